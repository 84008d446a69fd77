"""The mfix suite: with our client, with QuickFIX, and with clients that write their own bytes."""

import re
import subprocess
import sys

import pytest

from certification_helpers import unpassed
from fix_session_helpers import Peer
from helpers import ROOT, run, shared
from mfix_logs import log_path
from specwire.certification.running import Run
from specwire.certification.scenarios import load_suite
from specwire.certification.stage import Simulated
from specwire.simulators.mfix import MfixSimulator
from specwire.simulators.server import Server

TARGETS = {"trade": "IFIX-EQ-UAT", "trade-capture": "IFIX-TC-EQ-UAT", "drop-copy": "IFIX-DC-EQ-UAT"}
CODE = "453=1|448=CLIENT1|447=D|452=3|"
RIGHT = f"""A 554=0ld-pass|925=n3w-pass|
D 11=a|1=L01-00000F00|{CODE}386=1|336=TQBR|55=SBER|54=1|38=1|40=2|44=299|60=20261001-09:00:00|
F 11=b|41=a|54=1|60=20261001-09:00:00|
5
A 554=n3w-pass|6936=E|
2 7=5|16=0|"""
COPY = "A 554=0ld-pass|\n5\nA 554=0ld-pass|\n2 7=2|16=0|"


def rehearse(script, mode="trade", target=None, frames=None):
    """What `--listen` does, on simulated time. A line is a MsgType and a body."""
    suite, stage = load_suite("mfix"), Simulated(0)
    judged = Run(suite, mode, suite.gateway.settings())
    exchange = judged.serve(stage, judged.observe().see)
    if frames is not None:
        exchange.taps.append(lambda *seen: frames.append(seen[3]))
    ids = f"49=TRADER1|56={target or TARGETS[mode]}"
    for seq, line in enumerate(script.splitlines(), 1):
        kind, _, body = line.partition(" ")
        if kind == "A":
            peer, body = (
                Peer(stage.network, exchange.addresses["gateway"], ids),
                f"98=0|108=30|{body}",
            )
        peer.say(kind, seq, body)
    assert not exchange.faults
    return judged.sheet


@pytest.mark.parametrize(
    "script, mode",
    [
        (RIGHT, "trade"),
        (RIGHT.replace("448=CLIENT1|447=D|452=3", "452=3|447=D|448=CLIENT1"), "trade"),
        (RIGHT.replace("54=1|60=20261001-09:00:00|", "").replace("60=", "100="), "trade"),
        (COPY, "trade-capture"),
        (COPY, "drop-copy"),
    ],
)
def test_a_client_whose_messages_the_exchange_takes_passes(script, mode):
    sheet = rehearse(script, mode)
    assert unpassed(sheet) == {} and "-pass" not in str([x.evidence for x in sheet.results])


@pytest.mark.parametrize(
    "right, wrong, failed, reason",
    [
        ("41=a", "41=z", "1 2", "which no order has"),
        ("386=1|336=TQBR", "336=TQBR|386=1", "1 2", "NoTradingSessions"),
        ("F 11=b", "F 11=a", "1 2", "Duplicate ClOrdID"),
        ("16=0|", "16=0|\nD 11=c|", "1", "badly formed"),
        ("448=CLIENT1", "448=OTHER", "1 2", "(533)"),
        ("1=L01", "1=S01", "2", "no client's account"),
        (f"1=L01-00000F00|{CODE}", "1=S01-00000F00|", "2", ""),
        ("\n2 7=5|16=0|", "", "3", "ResendRequest"),
        ("7=5", "7=6", "3", "the first message missed is 5"),
        ("16=0", "16=5", "3", "sent again"),
        ("16=0", "16=2005", "3", "may ask for 2000"),
        ("n3w-pass|\n", "too-long-1|\n", "3 4 5", "refused the new password"),
        ("0ld-pass|925=n3w-pass", "n3w-pass", "4", "NewPassword"),
        ("6936=E", "6936=X", "5", "(260)"),
        ("6936=E|", "", "5", "LanguageID"),
    ],
)
def test_a_client_with_one_mistake_does_not_pass(right, wrong, failed, reason):
    found = unpassed(rehearse(RIGHT.replace(right, wrong)))
    assert list(found) == failed.split() and reason in " ".join(found.values())


def test_a_logon_that_asks_for_no_change_is_held_against_no_test():
    assert {result.verdict.value for result in rehearse("A 554=x|").results} == {"waiting"}


@pytest.mark.parametrize("script, target", [(COPY, "IFIX-EQ-UAT"), ("A 554=x|\n2 7=1|16=0|", None)])
def test_a_resend_on_another_service_or_with_nothing_missed_does_not_count(script, target):
    assert list(unpassed(rehearse(script, "drop-copy", target))) == ["3"]


def verdicts(result):
    return dict(re.findall(r"(?m)^(\d) +(passed|FAILED|not shown) ", result.out))


@pytest.mark.once
def test_the_real_log_passes_what_its_client_did_and_not_the_rest(tmp_path):
    """It never cancelled or changed its password, and many of its orders were badly formed."""
    page = tmp_path / "report.html"
    result = run("certify", "mfix", "--from", log_path("trade-2022.log"), "--report", page)
    assert list(verdicts(result).values()) == ["FAILED", "passed", "passed", "not shown", "passed"]
    assert result.status == 1 and "first at line 44" in result.out
    assert "line 609" in page.read_text() and "xxxx" not in page.read_text()


@pytest.mark.once
@pytest.mark.parametrize(
    "script, mode, judged, status",
    [
        (RIGHT, "trade", "trade", 0),
        (COPY, "trade-capture", "trade-capture", 0),
        (COPY, "drop-copy", "drop-copy", 0),
        (RIGHT, "trade", "drop-copy", 1),
    ],
    ids=["trade", "trade-capture", "drop-copy", "another service"],
)
def test_a_log_of_a_right_run_passes_in_its_own_mode(script, mode, judged, status, tmp_path):
    rehearse(script, mode, frames=(frames := []))
    (tmp_path / "run.log").write_bytes(b"\n".join(frames))
    result = run("certify", "mfix", "--mode", judged, "--from", tmp_path / "run.log")
    assert result.status == status and verdicts(result), result.out


@pytest.mark.once
def test_our_client_passes_every_mode():
    result = run("certify", "mfix")
    assert result.status == 0 and "\n7 passed" in result.out


@pytest.mark.once
def test_our_client_passes_at_a_host_and_leaves_no_order_and_no_password_behind(tmp_path):
    simulator = MfixSimulator(logins={"ME": "0ld-pass"}, comp_ids={"trade": "THEM"})
    with Server(simulator) as server:
        arguments = [
            "certify",
            "mfix",
            "--host",
            "127.0.0.1",
            "--port",
            server.port,
            "--login",
            "ME",
        ]
        arguments += ["--account", "L01-00000F00", "--client-code", "CLIENT1"]
        arguments += ["--target-comp-id", "THEM", "--instrument", "security=TQBR/GAZP:149:151:0.01"]
        env = {"MFIX_PASSWORD": "0ld-pass", "MFIX_NEW_PASSWORD": "n3w-pass"}
        assert "MFIX_NEW_PASSWORD" in run(*arguments, env=env | {"MFIX_NEW_PASSWORD": ""}).err
        result = run(*arguments, "--junit", tmp_path / "junit.xml", env=env)
    assert result.status == 0 and "\n5 passed" in result.out, result.out
    assert (simulator.passwords, simulator.engine.open_orders()) == ({"ME": "n3w-pass"}, [])
    assert "-pass" not in result.out + result.err + (tmp_path / "junit.xml").read_text()


@pytest.mark.once
@pytest.mark.parametrize("mode", TARGETS)
def test_real_quickfix_passes_under_listen(mode, tmp_path):
    pytest.importorskip("quickfix")
    program = ROOT / "tests/tools/certification/quickfix_mfix_client.py"
    given = [tmp_path, shared("fix/quickfix/FIX44.xml"), TARGETS[mode]]
    command = ["-m", "specwire", "certify", "mfix", "--listen", "--mode", mode, "--timeout", "60"]
    with subprocess.Popen(
        [sys.executable, *command], stdout=subprocess.PIPE, text=True
    ) as exchange:
        port = exchange.stdout.readline().rpartition(":")[2].strip()
        subprocess.run([sys.executable, program, port, *given], timeout=60, check=True)
        out = exchange.stdout.read()
    assert exchange.returncode == 0 and "FAILED" not in out and "Reject" not in out, out
