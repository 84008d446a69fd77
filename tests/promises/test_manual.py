"""The release's manual and examples run with today's code."""

import gzip
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

from doc_pages import blocks

try:
    from compression import zstd
except ImportError:
    from backports import zstd

pytestmark = pytest.mark.once
either_package = pytest.mark.parametrize("own", [False, True], ids=["shipped", "the release's"])


def shell(code, script, folder):
    tools = f'python() {{ "{sys.executable}" "$@"; }}\nspecwire() {{ python -m specwire "$@"; }}\n'
    return code.run("bash", "-ec", tools + script, cwd=folder)


def with_own_packages(program):
    def renamed(match):
        return f"from myapp import my_{match[1]} as {match[2] or match[1]}"

    return re.sub(r"from specwire_protocols import (\w+)(?: as (\w+))?", renamed, program)


@contextmanager
def running(code, *arguments, cwd=None):
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, env=code.env, cwd=cwd, stdout=subprocess.PIPE, text=True) as run:
        try:
            yield run
        finally:
            run.kill()


@contextmanager
def simulator(code, *arguments, cwd=None):
    with running(code, "-m", "specwire", "simulate", *arguments, cwd=cwd) as run:
        yield re.fullmatch(r"listening on 127\.0\.0\.1:(\d+)\n", run.stdout.readline())[1]


@either_package
def test_the_python_examples_run(today, tree, tmp_path, own):
    pages = [tree / "README.md", *sorted((tree / "docs").glob("*.md"))]
    scripts = ["\n".join(found) for page in pages if (found := blocks(page, "python"))]
    assert len(scripts) >= 5
    program = "".join(f"exec({with_own_packages(s) if own else s!r}, {{}})\n" for s in scripts)
    today.python("-c", program, cwd=tmp_path)


@pytest.mark.parametrize(
    ("name", "protocol", "host", "printed"),
    [
        ("fix_orders", "moex_fix", [], "FILLED 5 of 5, limit 90100\nposition 5\n"),
        ("twime_order", "moex_twime", ["127.0.0.1"], "bought 5 at 90010\nCANCELED; position 5\n"),
        ("spb_limits", "spb_risk", ["127.0.0.1"], "\nrefused: "),
    ],
    ids=["fix", "twime", "spb"],
)
def test_the_example_programs_run(today, tree, name, protocol, host, printed):
    with simulator(today, protocol) as port:
        example = tree / "examples" / f"{name}.py"
        assert printed in today.run("env", "SPB_PASSWORD=x", sys.executable, example, *host, port)


@either_package
def test_the_feed_example_listens(today, tree, tmp_path, own):
    program = (tree / "examples" / "top_of_book.py").read_text()
    program = with_own_packages(program) if own else program
    with running(
        today, "-m", "specwire", "simulate", "moex_fast", "--config", "feed.xml", cwd=tmp_path
    ) as exchange:
        assert exchange.stdout.readline().startswith("listening on 127.0.0.1:")
        stop = "import signal; signal.alarm(60)\n"
        with running(today, "-c", stop + program, "feed.xml", cwd=tmp_path) as example:
            assert any(line.startswith("SBER bid ") for line in example.stdout)
            assert any(" traded " in line for line in example.stdout)


def test_the_fixtures_serve_a_users_tests(today, tree, tmp_path):
    (example,) = blocks(tree / "docs" / "sessions.md", "py")
    (tmp_path / "test_mine.py").write_text(f"""
import socket
from decimal import Decimal
import pytest

def start_my_strategy(host, port):
    socket.create_connection((host, port)).close()

{example}
def test_the_others(spb_simulator, fix_simulator):
    assert set(spb_simulator.ports) == {{"entry", "gateway", "backup"}}
    assert fix_simulator.hit("SiZ6", True, Decimal(90010), 1) == 1
""")
    assert "2 passed" in today.python("-m", "pytest", "--strict-markers", cwd=tmp_path)


def test_the_command_line_page_runs(today, tree, tmp_path):
    (script,) = blocks(tree / "docs" / "cli.md", "sh")
    assert '"login": "RISK01"' in shell(today, script, tmp_path)


def test_the_version_bump_runs(today, tree, tmp_path):
    script = "\n".join(blocks(tree / "docs" / "version-bump.md", "sh"))
    # tests/packaging has mypy check this program, in a real install.
    output = shell(today, script.replace("python -m mypy --strict main.py", ""), tmp_path)
    for text in ("blocked: added decn", "blocked 12.50", "0 wire, 0 api, 1 compat"):
        assert text in output


def test_the_capture_and_certification_commands_run(today, tree, recording, tmp_path):
    capture = (recording / "clean.pcap").read_bytes()
    (tmp_path / "feed.pcap.zst").write_bytes(zstd.compress(capture))
    (tmp_path / "2024-01").mkdir()
    (tmp_path / "2024-01" / "feed.pcap.gz").write_bytes(gzip.compress(capture))
    shutil.copy(tree / "examples" / "funds.bin", tmp_path)
    order = "\n".join(blocks(tree / "docs" / "python.md", "python")[1:2])
    order += "open('gateway.log', 'wb').write(b'out ' + fix.encode(order, check=False) + b'\\n')"
    today.python("-c", order, cwd=tmp_path)
    # The other lines of these pages need a live network, or a user's own program or gateway.
    script = "tcpdump() { cat funds.bin; }\n" + blocks(tree / "docs" / "captures.md", "sh")[0]
    script += blocks(tree / "docs" / "certification.md", "sh")[0].splitlines()[0]
    output = shell(today, script, tmp_path)
    assert all(text in output for text in ("X-OLR-FOND", "NewOrderSingle", "FundsUpdate"))
    for made in ("trades/X-TLR-FOND/*.parquet", "twime.xml", "twime.log"):
        assert list(tmp_path.glob(made))
