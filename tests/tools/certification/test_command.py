"""`specwire certify` as a user runs it. All traffic stays on 127.0.0.1."""

import asyncio
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from certification_helpers import FIX_SCRIPT
from doc_pages import blocks
from fix_session_helpers import framed, order
from helpers import ROOT, run, shared
from specwire.certification.twime_log import log_line
from specwire.cli import main
from specwire.project.packages import schema_of
from specwire.simulators.fix import FixSimulator
from specwire.simulators.message_factory import Factory
from specwire.simulators.server import Server
from specwire.simulators.twime import TwimeSimulator
from specwire_protocols import moex_fix, moex_twime_2

once = pytest.mark.once
FIX_HOST = "--host 127.0.0.1 --login CLIENT1 --account 001 --wait 0".split()
FUTURE, OPTION = "--instrument=future=SiZ6:89990:90010", "--instrument=option=Si90000BL6:1190:1210"
LOGON = "8=FIX.4.4|35=A|49=CLIENT1|56=FG|34=1|52=20261001-09:00:00|98=0|108=30|"


@contextmanager
def started(*command, **more):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, *map(str, command)], text=True, **pipes | more) as child:
        try:
            yield child
        finally:
            child.kill()


@contextmanager
def listening(*arguments):
    with started("-m", "specwire", "certify", *arguments, "--listen", "--timeout", 120) as child:
        yield child, int(
            re.fullmatch(r"listening on 127.0.0.1:(\d+)\n", child.stdout.readline())[1]
        )


def until(child, text):
    for line in child.stdout:
        if text in line:
            return line
    raise AssertionError(f"{text!r} was never printed: {child.stderr.read()}")


def finish(child):
    out, err = child.stdout.read(), child.stderr.read()
    assert err == ""
    return child.wait(), out


def cases(path):
    found = ElementTree.parse(path).iter("testcase")
    return {(c.get("classname"), c.get("name").split()[0]): [e.tag for e in c] for c in found}


@pytest.mark.parametrize(
    ("suite", "count"), [("fix", 10), ("drop-copy", 16), ("twime", 17), ("recovery", 25)]
)
def test_each_suite_passes_against_the_simulator(suite, count, tmp_path):
    done = run("certify", suite, "--junit", tmp_path / "junit.xml")
    assert (done.status, done.err) == (0, "")
    assert done.out.endswith(f"\n{count} passed: every mandatory test passed\n")
    assert list(cases(tmp_path / "junit.xml").values()) == [[]] * count


def test_the_log_line_is_the_procedures_example():
    values = {"cl_ord_id": 102, "price": 1, "security_id": 347990, "cl_ord_link_id": 7895424}
    values |= {"order_qty": 5, "side": 1, "client_flags": 1, "account": "AAAA"}
    message = Factory(moex_twime_2)("NewOrderSingle", **values)
    event = SimpleNamespace(message=message, frame=moex_twime_2.encode(message))
    # The example is marked as version 2, but has version 1's name, CheckLimit, for ClientFlags.
    assert log_line(schema_of(moex_twime_2), event) == (
        "NewOrderSingle (blockLength=46, templateId=6000, schemaId=19781, version=2, ClOrdID=102, "
        "ExpireDate=18446744073709551615L, Price=100000, SecurityID=347990, ClOrdLinkID=7895424, "
        'OrderQty=5, TimeInForce=0, Side=1, ClientFlags=1, Account="AAAA")'
    )


@once
def test_twime_against_a_host_writes_the_log_and_leaves_no_order(tmp_path):
    with Server(TwimeSimulator(logins=["MINE"])) as server:
        done = run(
            *"certify twime --host 127.0.0.1 --login MINE --account B000002 --wait 0".split(),
            *("--port", server.port, "--service", f"recovery={server.ports['recovery']}"),
            *("--instrument", "future=1002:91400:91600", "--instrument", "option=2001:1100:1300:5"),
            *("--optional", "--log", tmp_path / "twime.log"),
        )
        assert server.engine.orders() and not server.engine.open_orders()
    assert done.status == 0, done.out
    assert "it needs --instrument spread=NAME:BID:OFFER" in done.out
    lines = (tmp_path / "twime.log").read_text().splitlines()
    header = r"blockLength=\d+, templateId=\d+, schemaId=19781, version=7"
    shape = rf'\w+ \({header}(, \w+=(-?\d+L?|".*?"))+\)'
    assert [line for line in lines if not re.fullmatch(shape, line)] == []
    assert lines[0].startswith("Establish (") and lines[-1].startswith("Terminate (")
    assert sum(line.startswith("Retransmission (") for line in lines) >= 2
    assert run("certify", "twime", "--from", tmp_path / "twime.log", "--wait", 0).status == 0


@once
def test_drop_copy_against_a_host_sends_no_optional_test_unasked():
    with Server(FixSimulator(logon_interval=0)) as server:
        done = run(
            *("certify", "drop-copy", *FIX_HOST, "--port", server.port, FUTURE, "--mode", "trades"),
            *("--copy-login", "DROPCOPY2", "--instrument", "spread=SiZ6SiH7:1490:1510"),
        )
        assert {each.instrument.symbol for each in server.engine.orders()} == {"SiZ6"}
    assert done.status == 0 and "4 passed, 1 skipped" in done.out, done.out


@once
def test_a_hosts_refusals_and_absence_are_failures(tmp_path):
    arguments = "certify", "fix", *FIX_HOST, FUTURE, OPTION, "--junit", tmp_path / "junit.xml"
    with Server(FixSimulator(logon_interval=0, accounts=["002"])) as server:
        done = run(*arguments, "--port", server.port)
    assert done.status == 1 and "with ExecutionReport, Unknown account" in done.out
    found = cases(tmp_path / "junit.xml")
    assert [found["fix", n] for n in ("1-2", "2-1", "2-6")] == [[], ["failure"], ["skipped"]]
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        done = run(*arguments, "--port", unheard.getsockname()[1])
    assert done.status == 1 and "Connection refused" in done.out


@once
def test_a_real_quickfix_initiator_passes_fix(tmp_path):
    pytest.importorskip("quickfix")
    program, dictionary = (
        ROOT / "tests/tools/certification/quickfix_client.py",
        "fix/quickfix/FIX44.xml",
    )
    requests = [line for number, lines in FIX_SCRIPT.items() if number > "2" for line in lines]
    with (
        listening("fix", "--wait", 1) as (exchange, port),
        started(program, port, tmp_path, shared(dictionary), 2, *requests),
    ):
        status, out = finish(exchange)
    assert status == 0 and "\n10 passed: every mandatory test passed" in out, out
    assert "FAILED" not in out and "Reject" not in out


@once
def test_the_checklist_is_live_and_an_interrupt_still_gives_the_reports(tmp_path):
    wrong = FIX_SCRIPT["2-1"][0].replace("38=5", "38=4").replace("11=a", "11=[b]\x1b<")
    header = LOGON.replace("34=1", "34=2").replace("35=A|", "").partition("98=")[0]
    with listening("fix", "--junit", tmp_path / "junit.xml") as (exchange, port):
        with socket.create_connection(("127.0.0.1", port), 30) as refused:
            refused.sendall(framed(LOGON.replace("CLIENT1", "X") + "553=me|554=hunter2|"))
            refused.recv(1)
        with socket.create_connection(("127.0.0.1", port), 30) as client:
            client.sendall(
                framed(LOGON) + framed(header.replace("|", "|35=D|", 1) + wrong[5:] + "|")
            )
            assert "OrderQty is 4, but must be 5" in until(exchange, "2-1 FAILED")
            exchange.send_signal(signal.SIGINT)
            status, out = finish(exchange)
    assert status == 1 and "missing: Heartbeat" in out and r"[b]\x1b<" in out
    assert cases(tmp_path / "junit.xml")["fix", "2-1"] == ["failure"]
    assert "hunter2" not in out + (tmp_path / "junit.xml").read_text()


@once
def test_a_terminal_gets_a_redrawn_table():
    ours, theirs = os.openpty()
    command = "-m", "specwire", "certify", "twime", "--listen", "--timeout", 0.2
    with started(*command, stdout=theirs, env=os.environ | {"TERM": "xterm"}) as child:
        os.close(theirs)
        shown = b""
        while b"mandatory test" not in shown:
            shown += os.read(ours, 1 << 16)
        assert child.wait() == 1
    os.close(ours)
    assert b"\x1b[2K" in shown and b"waiting" in shown and b"missing: Establish" in shown


@once
def test_a_program_that_only_reads_drop_copy_passes_with_our_trader():
    async def read(port, exchange):
        options = {"sender_comp_id": "DROPCOPY1", "logon_interval": 0, "heartbeat": 1}
        for last in ("2-9 passed", "1-2 passed"):
            async with moex_fix.connect("127.0.0.1", port, **options):
                await asyncio.to_thread(until, exchange, last)

    with listening("drop-copy", "--trader", "--wait", 0) as (exchange, port):
        asyncio.run(read(port, exchange))
        status, out = finish(exchange)
    assert status == 0 and "11 passed" in out, out


@once
def test_a_users_program_passes_recovery(tmp_path):
    async def trade(port, backup, exchange):
        options = {"logon_interval": 0, "journal": tmp_path / "journal", "backups": [backup]}
        for names in ("ab", "cdef"):
            async with moex_fix.connect(
                "127.0.0.1", port, sender_comp_id="CLIENT1", **options
            ) as gate:
                for name in names:
                    await gate.wait_for(lambda: not gate.orders.open())
                    await gate.request(order(name))

    with listening("recovery", "--mode", "fix", "--wait", 0) as (exchange, port):
        backup = "127.0.0.1", int(until(exchange, "backup at").rpartition(":")[2])
        asyncio.run(asyncio.wait_for(trade(port, backup, exchange), 60))
        status, out = finish(exchange)
    assert status == 0 and "5 passed" in out, out


def test_a_scenario_file_of_ones_own_runs_fails_and_has_its_faults_named(tmp_path):
    path = tmp_path / "mine.spec"
    (text,) = blocks(ROOT / "docs" / "certification.md", "scenario")
    path.write_text(text + "test 3\n 1 client MarketDataRequest\ntest 4\n 1 system Reject\n")
    done = run("certify", path)
    assert done.status == 1 and "2 passed, 2 failed" in done.out
    path.write_text(text.replace("Sell and", "Sel and"))
    done = run("certify", path)
    assert done.status == 1 and "mine.spec:4:60: 'Sel' is no value of Side" in done.err


@once
def test_a_log_is_replaced_only_by_a_run_that_starts(tmp_path):
    log = tmp_path / "twime.log"
    log.write_text("yesterday\n")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("certify", "twime", "--listen", "--port", taken.getsockname()[1], "--log", log)
    assert done.status == 1 and "in use" in done.err and log.read_text() == "yesterday\n"
    assert run("certify", "twime", "--log", log).status == 0
    assert log.read_text().startswith("Establish (")


HOST = "--host 127.0.0.1 --port 1 --login A --account 001"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fixx", "did you mean 'fix'?"),
        ("nothing", "the suites are "),
        ("fix --port 1", "give both --host and --port"),
        ("fix --host 127.0.0.1 --port 1", "needs your --login and --account"),
        (f"fix {HOST}", "test 2-1 needs --instrument future="),
        (f"fix {HOST} --instrument future=A", "write KIND=NAME:BID:OFFER"),
        (f"fix {HOST} --instrument future=A:2:1", "BID must be below OFFER"),
        (f"twime {HOST} --instrument future=A:1:2", "by its SecurityID"),
        (f"twime {HOST} --instrument future=1:1:2 --instrument option=2:1:2", "--service recov"),
        (f"recovery {HOST}", "cannot be made to fail"),
        ("recovery --listen", "say with --mode"),
        ("recovery --listen --mode feed", "never show on the wire"),
        ("twime --listen --service backup=1", "the services here are recovery"),
        ("twime --listen --service recovery=70000", "write NAME=PORT"),
        ("drop-copy --mode x", "its modes are orders, trades"),
        ("fix --log x", "--log is for TWIME"),
        ("fix more", "does not take the argument 'more'"),
        ("fix --trader", "--trader goes with"),
        ("fix --account 12345", "three characters"),
        ("twime --login 123456789012345678901", "--login: "),
        ("fix --wait inf", "finite"),
        ("fix --junit nowhere/x.xml", "is in none"),
    ],
)
def test_wrong_usage(arguments, cause, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["certify", *arguments.split()])
    assert stopped.value.code == 2 and cause in capsys.readouterr().err
