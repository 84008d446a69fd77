import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from xml.etree import ElementTree

import pytest

from specwire.certification.asked import Asked
from specwire.certification.plaza2 import exam, running
from specwire.certification.results import Verdict
from specwire_generator.language.problems import UsageError
from specwire_runtime.plaza2.stream import Stream

GENERAL = {f"general-{number}" for number in range(1, 6)}


@pytest.fixture
def own(monkeypatch):
    """The rate of the flood is a benchmark's business."""
    monkeypatch.setattr(exam, "FLOOD_ROWS", 3000)
    monkeypatch.setattr(exam, "LEAST_RATE", 100)
    return lambda **options: next(running.run(Asked("plaza2", extra={"--rate": ["3"]}, **options)))


def unpassed(sheet):
    return {r.test.number: r.detail for r in sheet.results if r.verdict is not Verdict.PASSED}


def test_our_client_passes(own):
    sheet = own()
    assert unpassed(sheet).keys() == GENERAL and sheet.passed
    assert sheet.notices == sheet.warnings == []
    assert "in the scheme of FORTS_TRADE_REPL" in sheet["replication-5"].evidence[0]


@pytest.mark.once
def test_our_client_fails_with_a_part_disabled(own, monkeypatch):
    monkeypatch.setattr(Stream, "_clear", lambda *_: None)
    sheet = own(mode="streams", wait=1)
    assert "is not the exchange's" in unpassed(sheet)["replication-8"] and not sheet.passed


@pytest.mark.parametrize(
    "options, text",
    [
        ({"host": "127.0.0.1"}, "--host goes with --listen"),
        ({"mode": "fix"}, "the modes of plaza2 are full, streams, commands"),
        ({"extra": {"--rate": ["0"]}}, "from 1 to 3000"),
        ({"listen": True, "service": ["backup=1"]}, "the services here are reserve"),
    ],
)
def test_wrong_usage(options, text):
    with pytest.raises(UsageError, match=text):
        next(running.run(Asked("plaza2", **options)))


@pytest.mark.once
def test_a_program_in_another_process_passes_under_listen(tmp_path):
    command = [sys.executable, "-m", "specwire", "certify", "plaza2", "--listen", "--rate", "8"]
    command += ["--wait", "0.2", "--timeout", "120", "--junit", tmp_path / "report.xml"]
    with ExitStack() as stack:

        def start(*arguments, **options):
            process = stack.enter_context(subprocess.Popen(arguments, text=True, **options))
            stack.callback(process.kill)
            return process

        certify = start(*command, stdout=subprocess.PIPE)
        main, reserve, library = (certify.stdout.readline().split()[-1] for _ in range(3))
        ports = (address.split(":")[1] for address in (main, reserve))
        arguments = sys.executable, Path(__file__).with_name("trader.py"), library, *ports
        trader, lines = start(*arguments, stderr=subprocess.DEVNULL), []
        for line in certify.stdout:
            lines.append(line)
            if "kill it, and start it again" in line:
                trader.kill()
            elif line.startswith("recovery-2") and "your program: start it" in line:
                trader = start(*arguments, stderr=subprocess.DEVNULL)
        assert certify.wait() == 0, "".join(lines)
    assert any("give your program that many orders at once" in line for line in lines)
    cases = ElementTree.parse(tmp_path / "report.xml").iter("testcase")
    unshown = {case.get("name").split()[0] for case in cases if case.find("skipped") is not None}
    assert unshown == GENERAL | {"connection-3", *(f"replication-{n}" for n in (3, 7, 8))}
    assert lines[-1] == "24 passed, 9 not shown: every mandatory test that can be shown passed\n"
