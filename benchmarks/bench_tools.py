"""Import and generation times, and how the generator grows with a spec."""

import subprocess
import sys
import tempfile
import time
import tracemalloc

from harness import Result, best_times
from specwire_generator.language.sources import shipped_names
from specwire_generator.loading import parse_spec
from specwire_generator.targets.python.render import render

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
