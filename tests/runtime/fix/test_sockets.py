"""`connect`, `accept` and the simulator over loopback, and against real QuickFIX."""

import asyncio
import os
import random
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import pytest

from fix_session_helpers import gate_state, order, stock_package
from helpers import ROOT, package_from, run, shared
from specwire.simulators.fix import FixSimulator
from specwire.simulators.network import SimulatedClock
from specwire.simulators.server import Server
from specwire_protocols import moex_fix as fix
from specwire_runtime.orders import OrderState
from specwire_runtime.session import ConnectError, Rejected

HERE = Path(__file__).parent
QUICK = {"sender_comp_id": "CLIENT1", "logon_interval": 0, "new_day": None, "timeout": 60}


class Noon:
    """Real time, moved to the middle of a day, so that no test meets the nightly reset."""

    monotonic = staticmethod(time.monotonic)

    def __init__(self):
        self._shift = SimulatedClock().time_ns() - time.time_ns()

    def time_ns(self):
        return time.time_ns() + self._shift


@pytest.fixture
def server():
    with Server(FixSimulator(fix, logon_interval=0, rate=0, clock=Noon())) as running:
        yield running
    assert running.faults == []


def within_a_minute(coroutine):
    return asyncio.run(asyncio.wait_for(coroutine, 60))


@contextmanager
def process(*arguments):
    path = os.pathsep.join([str(ROOT / "tests/support"), os.environ.get("PYTHONPATH", "")])
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": path},
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def quickfix(role, port, folder, version="44"):
    pytest.importorskip("quickfix")
    return process(
        HERE / "quickfix_peer.py", role, port, folder, shared(f"fix/quickfix/FIX{version}.xml")
    )


def tell(peer, line, answers=1):
    print(line, file=peer.stdin, flush=True)
    return [peer.stdout.readline().strip() for _ in range(answers)]


def test_a_client_trades_and_outlives_bad_neighbours(server):
    async def trade():
        async with fix.connect("127.0.0.1", server.port, **QUICK) as gate:
            for junk in (b"GET / HTTP/1.1\r\n\r\n", b"8=FIX.4.4\x019=999999\x01" + b"x" * 5000):
                with socket.create_connection(("127.0.0.1", server.port), 30) as neighbour:
                    neighbour.sendall(junk)
                    assert neighbour.recv(1) == b""
            await gate.request(order("a"))
            with pytest.raises(Rejected, match="Duplicate"):
                await gate.request(order("a"))
            with pytest.raises(fix.ValidationError):
                await gate.request(order("b\x0135=5"))
            with pytest.raises(ValueError, match="not an application message"):
                await gate.send(fix.Logout())
            await gate.reset_sequence()
            server.drop()
            server.hit("SiZ6", False, Decimal(89995), 5)
            steps = [(await gate.receive()).message.exec_type for _ in range(3)]
            return steps, [each.state for each in gate.orders]

    assert within_a_minute(trade()) == (["0", "8", "F"], [OrderState.FILLED])


@pytest.mark.once
def test_connect_meets_accept_on_the_stock_dictionary():
    stock, lines = stock_package(), []

    def connect(port, password):
        logon = stock.Logon(
            encrypt_method=stock.EncryptMethod(0), heart_bt_int=0, username="u", password=password
        )
        return stock.connect("127.0.0.1", port, **QUICK, logon=logon, log=lines.append)

    async def talk():
        async with stock.accept(
            "127.0.0.1",
            0,
            sender_comp_id="FG",
            target_comp_id="CLIENT1",
            authenticate=lambda logon: logon.password == "sesame",
        ) as acceptor:
            with pytest.raises(ConnectError):
                await connect(acceptor.port, "wrong")
            async with connect(acceptor.port, "sesame") as client:
                assert not hasattr(client, "orders")
                await client.send(stock.QuoteStatusRequest(quote_status_req_id="q", symbol="X"))
                await acceptor.send((await acceptor.receive()).message)
                return (await client.receive()).message

    echo = within_a_minute(talk())
    assert (echo.quote_status_req_id, echo.sender_comp_id) == ("q", "FG")
    assert "sesame" not in "".join(lines)


def test_a_spec_without_session_messages_gets_no_connect():
    package = package_from("protocol p revision 1 encoding fix\nmessage M msgid=B\n 58 Text String")
    assert not hasattr(package, "connect")


@pytest.mark.once
def test_a_package_regenerated_elsewhere_trades(server, tmp_path):
    spec = tmp_path / "mine"
    spec.mkdir()
    for file in (ROOT / "spec/moex_fix").iterdir():
        text = file.read_text().replace("protocol moex_fix", "protocol mine")
        (spec / file.name).write_text(text)
    assert run("generate", spec, "--out", tmp_path / "out").status == 0
    source = (ROOT / "examples/fix_orders.py").read_text()
    program = tmp_path / "out/program.py"
    program.write_text(source.replace("from specwire_protocols import moex_fix", "import mine"))
    with process(program, server.port) as child:
        assert child.stdout.read().splitlines()[-1] == "position 5"


def test_the_example_against_the_command():
    with process("-m", "specwire", "simulate", "moex_fix") as simulator:
        port = re.fullmatch(r"listening on 127.0.0.1:(\d+)\n", simulator.stdout.readline())[1]
        with process(ROOT / "examples/fix_orders.py", port) as example:
            assert example.stdout.read().splitlines() == [
                "CANCELED 0 of 5, limit 89950",
                "FILLED 5 of 5, limit 90100",
                "position 5",
            ]


@pytest.mark.once
def test_the_command_names_a_bad_account():
    result = run("simulate", "moex_fix", "--account", "1")
    assert (result.status, "three ASCII characters" in result.err) == (2, True)


@pytest.mark.once
def test_quickfix_as_initiator_trades_with_the_simulator(tmp_path):
    """It checks our messages against the stock dictionary, and would print its Rejects."""
    about = "55=SiZ6|54=1|38=5|60=20261001-09:00:00.000"
    with Server(FixSimulator(fix)) as server, quickfix("initiator", server.port, tmp_path) as peer:
        assert peer.stdout.readline() == "logon\n"
        reports = tell(peer, f"35=D|11=a|1=001|40=2|44=90010|{about}", 2)
        reports += tell(peer, f"35=D|11=b|1=001|40=2|44=89000|{about}")
        reports += tell(peer, f"35=G|11=c|41=b|44=89001|{about}", 2)
        reports += tell(peer, f"35=F|11=d|41=c|{about}", 2)
    assert "".join(re.findall(r"\|150=(.)\|", "".join(reports))) == "0F0E564", reports
    assert "|31=90010|" in reports[1]


@pytest.mark.once
def test_our_client_recovers_a_gap_from_quickfix_and_fills_one(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    report = "35=8|11=a|37=7|55=SiZ6|54=1|6=0"

    def connect():
        return fix.connect("127.0.0.1", port, **QUICK, journal=tmp_path / "journal")

    async def trade(peer):
        async with connect() as gate:
            await gate.send(order("a"))
            assert (peer.stdout.readline(), "|11=a|" in peer.stdout.readline()) == ("logon\n", True)
            tell(peer, f"{report}|17=0|150=0|39=0|151=5|14=0")
            await gate.receive()
        assert peer.stdout.readline() == "logout\n"
        for n in (1, 2, 3):
            tell(peer, f"{report}|17={n}|150=F|39=1|151={5 - n}|14={n}|32=1|31=89995")
        tell(peer, 2)
        async with connect() as gate:
            assert (gate.orders["a"].filled, gate.orders["a"].leaves) == (3, 2)
            missed = [(await gate.receive()).message for _ in range(3)]
            await gate.send(order("b"))
            assert (peer.stdout.readline(), "|11=b|" in peer.stdout.readline()) == ("logon\n", True)
        return [(message.exec_id, message.poss_dup_flag) for message in missed]

    with quickfix("acceptor", port, tmp_path) as peer:
        assert peer.stdout.readline() == "ready\n"
        assert within_a_minute(trade(peer)) == [("1", True), ("2", True), ("3", True)]


def an_order(package):
    about = {"cl_ord_id": "a", "symbol": "X", "side": package.Side("1"), "order_qty": Decimal(5)}
    about |= {"handl_inst": package.HandlInst("1"), "ord_type": package.OrdType("1")}
    if package.REVISION == "4.0":
        about["order_qty"] = 5
    elif package.REVISION == "4.1":
        del about["order_qty"]
    else:
        about["transact_time"] = 10**18
    return package.NewOrderSingle(**about)


@pytest.mark.once
@pytest.mark.parametrize("version", ["40", "41", "42", "43", "50SP2"])
def test_each_version_logs_on_to_quickfix_and_both_sides_resend(version, tmp_path):
    """QuickFIX checks our messages against the same dictionary, and would print its Rejects."""
    package = stock_package(version)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    settings = QUICK | {"journal": tmp_path / "journal", "resend": True, "sender_sub_id": "DESK"}

    async def talk(peer):
        async with package.connect("127.0.0.1", port, **settings) as session:
            await session.send(an_order(package))
            assert peer.stdout.readline() == "logon\n"
            assert re.search(r"\|35=D\|.*\|50=DESK\|", peer.stdout.readline())
        assert peer.stdout.readline() == "logout\n"
        tell(peer, "35=K|66=missed" + "|60=20261001-09:00:00" * (version > "41"))
        tell(peer, 2)
        async with package.connect("127.0.0.1", port, **settings) as session:
            missed = (await session.receive()).message
            assert peer.stdout.readline() == "logon\n"
            assert re.search(r"\|35=D\|.*\|43=Y\|", peer.stdout.readline())
        assert peer.stdout.readline() == "logout\n"
        return missed

    with quickfix("acceptor", port, tmp_path, version) as peer:
        assert peer.stdout.readline() == "ready\n"
        missed = within_a_minute(talk(peer))
    assert missed.list_id == "missed" and missed.poss_dup_flag in ("Y", True)


@pytest.mark.once
@pytest.mark.parametrize("version", ["40", "41", "42", "50SP2"])
def test_quickfix_logs_on_to_each_versions_acceptor(version, tmp_path):
    package, ids = stock_package(version), {"sender_comp_id": "FG", "target_comp_id": "CLIENT1"}

    async def talk():
        async with package.accept("127.0.0.1", 0, **ids, new_day=None, timeout=60) as acceptor:
            with quickfix("initiator", acceptor.port, tmp_path, version) as peer:
                await acceptor.send(an_order(package))
                return [await asyncio.to_thread(peer.stdout.readline) for _ in range(2)]

    logon, line = within_a_minute(talk())
    assert logon == "logon\n" and "|35=D|" in line


@pytest.mark.once
def test_kill_9_loses_nothing_and_sends_nothing_twice(server, tmp_path):
    chance, lines, seen = random.Random(0), [], []
    server.taps.append(lambda *tapped: seen.append(tapped[1:3]))
    client = (HERE / "killed_client.py", server.port, tmp_path / "journal")
    for _ in range(4):
        with process(*client) as child:
            lines += [child.stdout.readline() for _ in range(chance.randint(20, 120))]
            child.kill()
            lines += child.stdout.readlines()
        while server.clients:
            time.sleep(0.01)
    with process(*client, "last") as child:
        *rest, state = child.stdout.readlines()

    truth = str(gate_state(server.engine))
    assert state in (f"{truth} set()\n", f"{truth} {{'REJECTED'}}\n")
    names = [message.cl_ord_id for _, message in seen if type(message) is fix.NewOrderSingle]
    assert len(names) == len(set(names)) > 10
    delivered = {}
    for seq, marked in map(str.split, lines + rest):
        assert marked == "1" or int(seq) not in delivered
        delivered[int(seq)] = None
    reports = {message.msg_seq_num for _, message in seen if type(message) is fix.ExecutionReport}
    assert list(delivered) == sorted(reports)
