"""Import and generation times, and how the generator grows with a spec."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc

from harness import ROOT, Result, Skip, best_times, shared
from specwire_generator.language.sources import shipped_names
from specwire_generator.loading import parse_spec
from specwire_generator.targets.python.render import render

RELEASE = "5c457bf"
IMPORT = """
import time
start = time.perf_counter()
from specwire_protocols.{} import decode, encode
print(time.perf_counter() - start)
"""


def spec_of(messages):
    """With 50 messages, about the size of the largest shipped spec."""
    rows = "".join(f" - f{n} {kind}\n" for n, kind in enumerate(["int4", "dec8", "ascii16"] * 4))
    tables = (
        f"component c{n}\n - x int8\nmessage M{n} msgid={n}\n{rows} - g c{n}[]\n"
        for n in range(messages)
    )
    return f"protocol p revision 1 encoding binary\n{''.join(tables)}".encode()


def generate(data):
    return render(parse_spec([("p.spec", data)]).protocol())


def peak_memory(data):
    tracemalloc.start()
    render(parse_spec([("p.spec", data)]).protocol(), formatted=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def python(*arguments, **options):
    """The CPU seconds of one run."""
    before = os.times()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, **options)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def dictionaries(folder):
    release = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if release.returncode:
        raise Skip(f"commit {RELEASE} is not in the git history")
    subprocess.run(["tar", "-x"], input=release.stdout, cwd=folder, check=True)
    roots = (f"{folder}/{root}" for root in ("generator", "generated", "runtime", "tools"))
    command = ("-m", "specwire", "generate", "--out")
    fix44 = shared("fix/quickfix/FIX44.xml")
    old = os.environ | {"PYTHONPATH": os.pathsep.join(roots)}
    before = python(*command, f"{folder}/old", fix44, env=old)
    now = python(*command, f"{folder}/new", fix44)
    detail = f"{now:.1f} s against {before:.1f} s"
    yield Result(f"generate FIX44.xml, against {RELEASE}", now / before, detail, None, 1 / 3, True)
    making = python(*command, f"{folder}/new", shared("fix/quickfix/FIX50SP2.xml"))
    script = (
        f"import sys; sys.path.append({folder + '/new'!r}); from fix50sp2 import decode, encode"
    )
    first = python("-c", script)
    detail = f"the first time, with Python's start; generated in {making:.0f} s"
    yield Result("s to import FIX 5.0 SP2", first, detail, None, 1, True)


def run():
    imports = {
        name: min(
            float(subprocess.check_output([sys.executable, "-c", IMPORT.format(name)]))
            for _ in range(5)
        )
        for name in shipped_names()
    }
    slowest = max(imports, key=imports.get)
    yield Result(
        "ms to import a protocol",
        imports[slowest] * 1000,
        f"the slowest, {slowest}",
        None,
        100,
        True,
    )
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.check_output([sys.executable, "-m", "specwire", "generate", "--out", folder])
        yield Result(
            "s to generate every shipped protocol",
            time.perf_counter() - start,
            "wall clock",
            None,
            15,
            True,
        )
    usual, large = spec_of(50), spec_of(500)
    generate(spec_of(1))
    small, big = best_times(lambda: generate(usual), lambda: generate(large), rounds=1)
    yield Result(
        "generator time at ten times the spec",
        big / small,
        f"{big:.1f} s against {small:.1f} s",
        None,
        11,
        True,
    )
    small, big = peak_memory(usual), peak_memory(large)
    detail = f"{big >> 20} MiB against {small >> 20} MiB, before black"
    yield Result("generator memory at ten times the spec", big / small, detail, None, 11, True)
    with tempfile.TemporaryDirectory() as folder:
        yield from dictionaries(folder)
