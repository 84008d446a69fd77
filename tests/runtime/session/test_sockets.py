"""The same sessions on real sockets, and in real processes."""

import asyncio
import os
import random
import shutil
import socket
import ssl
import subprocess
import sys
import time
import typing
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import pytest

from helpers import ROOT, run
from session_helpers import POSITIONS, Spb, Twime
from specwire.simulators.server import Server
from specwire.simulators.spb import SpbSimulator
from specwire.simulators.twime import TwimeSimulator
from specwire_protocols import moex_twime, spb_risk
from specwire_runtime.session import (
    ConnectError,
    LoginRefused,
    NotSent,
    Reconnect,
    SessionClosed,
    State,
)

LOGIN = {"login": "RISK01", "password": "secret", "timeout": 60}
ACCOUNT = spb_risk.Account(member_id=1, account="ACC1", client_id="CLIENT1")


def within_a_minute(coroutine):
    return asyncio.run(asyncio.wait_for(coroutine, 60))


@pytest.fixture
def spb():
    with Server(SpbSimulator()) as server:
        yield server
        assert server.faults == []


@pytest.fixture
def twime():
    with Server(TwimeSimulator(rate=0)) as server:
        yield server
        assert server.faults == []


def test_every_awaitable_of_the_risk_gateway(spb):
    async def main():
        async with spb_risk.connect(spb.host, spb.port, **LOGIN) as gateway:
            positions, rates = await asyncio.gather(
                gateway.subscribe(POSITIONS), gateway.snapshot("Instruments.CurrencyRates")
            )
            assert rates.get(1).rate == 90
            converted = await gateway.convert_yield(
                instrument=spb_risk.InstrumentKey(market_id=0, instrument_id=3000),
                conversion_dir=spb_risk.ConversionDir.PRICE_TO_YIELD,
                yield_type=spb_risk.YieldType.YTM,
                value=Decimal(80),
            )
            assert converted.result == 25
            await gateway.reset_sequence(10)
            await gateway.exercise_cash(balance_id=5000, account=ACCOUNT, amount=3)
            report = await gateway.convert_equity(balance_id=5000, account=ACCOUNT, amount=2)
            assert report.state is spb_risk.ExerciseState.Accepted
            assert positions.get(Spb().limit().entity, 5000, 0).clear_amount == 5
            messages = aiter(gateway)
            spb.trade()
            assert isinstance((await anext(messages)).message, spb_risk.PositionUpdate)
            await gateway.unsubscribe(POSITIONS)
        assert gateway.state is State.CLOSED and [d async for d in gateway] == []
        with pytest.raises(SessionClosed):
            await gateway.subscribe("Trades")

    within_a_minute(main())


def test_tables_come_back_after_a_drop_and_a_sender_waits_for_it(spb):
    async def main():
        gateway = await spb_risk.connect(
            spb.host, spb.port, reconnect=Reconnect(delay=0.05), **LOGIN
        )
        trades = await gateway.subscribe("Trades.Trade")
        spb.drop()
        spb.trade()
        await gateway.wait_for(lambda: not trades.live)
        assert (await gateway.request(Spb().limit(4))).amount == 4
        await gateway.wait_for(lambda: len(trades) == 6)
        with pytest.raises(KeyError):
            await gateway.wait_for(lambda: len(trades) and {}[0])
        await gateway.close()

    within_a_minute(main())


def test_senders_give_up_together_in_an_outage(spb):
    async def main():
        never = Reconnect(delay=600)
        async with spb_risk.connect(spb.host, spb.port, reconnect=never, **LOGIN) as gateway:
            gateway._session.timeout = 0.05
            spb.drop()
            await gateway.wait_for(lambda: gateway.state is State.DISCONNECTED)
            sends = (gateway.send(Spb().limit()) for _ in range(3))
            return await asyncio.gather(*sends, return_exceptions=True)

    assert [type(error) for error in within_a_minute(main())] == [NotSent] * 3


def test_an_exception_in_a_callback_ends_the_session_and_is_raised(spb):
    async def main():
        async with spb_risk.connect(spb.host, spb.port, **LOGIN) as gateway:
            await gateway.subscribe(POSITIONS, on_update=lambda row: 1 / 0)

    with pytest.raises(ZeroDivisionError):
        within_a_minute(main())


def test_a_failed_connect_says_why_and_frees_the_journal(spb, tmp_path):
    async def main(port, login):
        await spb_risk.connect(spb.host, port, login=login, password="", journal=tmp_path / "j")

    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(ConnectError, match="Connection refused"):
            within_a_minute(main(unused.getsockname()[1], "NOBODY"))
    with pytest.raises(LoginRefused):
        within_a_minute(main(spb.port, "NOBODY"))


def test_concurrent_orders_keep_their_order_and_a_slow_reader_gets_everything(twime):
    order = Twime().order

    async def main():
        options = {"login": "TWIME1", "rate": None, "queue_size": 10, "timeout": 60}
        async with moex_twime.connect(twime.host, twime.port, **options) as gateway:
            await asyncio.gather(*(gateway.send(order(cl_ord_id=n)) for n in range(1, 301)))
            ids = [(await gateway.receive()).message.cl_ord_id for _ in range(300)]
            assert len(await gateway.retransmit(gateway.next_seq - 25, 25)) == 25
            return ids

    assert within_a_minute(main()) == list(range(1, 301))


def test_tls_is_verified(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key"
    command += " -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert", tmp_path / "key")

    async def main(tls):
        async with spb_risk.connect(server.host, server.port, tls=tls, **LOGIN) as gateway:
            return len(await gateway.subscribe(POSITIONS))

    trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    trusting.load_verify_locations(tmp_path / "cert")
    with Server(SpbSimulator(), tls=context) as server:
        assert within_a_minute(main(trusting)) == 9
        with pytest.raises(ConnectError, match="CERTIFICATE_VERIFY_FAILED"):
            within_a_minute(main(True))


def client_command(protocol, server, journal):
    program = Path(__file__).with_name("crashing_client.py")
    return [sys.executable, program, protocol, str(server.port), journal]


def finish(command, server, protocol):
    """Run the client once more, until it has a message sent after everything else."""
    while server.clients:
        time.sleep(0.01)
    pair, login = (Spb(), "RISK01") if protocol == "spb" else (Twime(), "TWIME1")
    server.notify(login, pair.make("RejectReport" if protocol == "spb" else "SystemEvent"))
    total = len(server.accounts[login].sent)
    return total, subprocess.run(
        [*command, str(total)], capture_output=True, timeout=60, check=True
    )


def check_deliveries(lines, total):
    newest = 0
    for seq, redelivered in (map(int, line.split()) for line in lines):
        assert seq == newest + 1 or (seq <= newest and redelivered)
        newest = max(newest, seq)
    assert newest == total


@pytest.mark.parametrize("protocol", ["spb", "twime"])
def test_kill_9_loses_nothing_and_sends_nothing_twice(protocol, request, tmp_path):
    server, dice, lines = request.getfixturevalue(protocol), random.Random(1), []
    server.simulator.rate = 0
    command = client_command(protocol, server, tmp_path / "j")
    for _ in range(3):
        with subprocess.Popen(command, stdout=subprocess.PIPE) as client:
            lines += [client.stdout.readline() for _ in range(dice.randint(20, 120))]
            client.kill()
            lines += client.stdout.readlines()
        assert client.returncode == -9
    total, last = finish(command, server, protocol)
    check_deliveries(lines + last.stdout.splitlines(), total)
    ids = [r.user_header.clorder_id if protocol == "spb" else r.cl_ord_id for r in server.requests]
    assert len(set(ids)) == len(ids) > 20
    if protocol == "twime":
        assert int(last.stderr) == sum(order.filled for order in server.engine.orders())


def test_a_file_that_cannot_grow_stops_the_client_and_nothing_is_lost(spb, tmp_path):
    spb.simulator.rate = 0
    command = client_command("spb", spb, tmp_path / "j")
    limited = ["sh", "-c", 'ulimit -f 200; exec "$@"', "sh", *command]
    first = subprocess.run(limited, capture_output=True, timeout=60)
    assert b"JournalError: the journal" in first.stderr and b"full" in first.stderr
    total, last = finish(command, spb, "spb")
    check_deliveries((first.stdout + last.stdout).splitlines(), total)
    assert total > 2


@contextmanager
def simulate(*arguments):
    command = [sys.executable, "-m", "specwire", "simulate", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            line = process.stdout.readline()
            assert line.startswith("listening on 127.0.0.1:")
            yield line.strip().rpartition(":")[2]
        finally:
            process.terminate()
            process.wait(30)
    assert process.returncode == 0


def python(*arguments, **keywords):
    env = os.environ | {"SPB_PASSWORD": "secret"}
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=env, **keywords
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.once
@pytest.mark.parametrize(
    ("protocol", "example", "expected"),
    [
        ("spb_risk", "spb_limits.py", "refused: The client has too little money (code 2700)\n"),
        ("moex_twime", "twime_order.py", "bought 5 at 90010\nCANCELED; position 5\n"),
    ],
)
def test_an_example_runs_against_the_command_after_a_bad_client(protocol, example, expected):
    with simulate(protocol) as port:
        with socket.create_connection(("127.0.0.1", int(port))) as bad:
            bad.sendall(b"GET / HTTP/1.1\r\n\r\n")
        assert python(ROOT / "examples" / example, "127.0.0.1", port).endswith(expected)


@pytest.mark.once
def test_a_package_generated_elsewhere_under_another_name_has_the_session(tmp_path):
    assert run("generate", "spb_risk@1.15.0", "--out", tmp_path, "--name", "mine").status == 0
    source = (ROOT / "examples/spb_limits.py").read_text()
    source = source.replace("from specwire_protocols import spb_risk", "import mine as spb_risk")
    (tmp_path / "program.py").write_text(source)
    with simulate("spb_risk@1.15.0", "--login", "RISK01:secret") as port:
        assert "the limit is now" in python("program.py", "127.0.0.1", port, cwd=tmp_path)


def test_each_topic_has_its_own_row_type():
    rows = {}
    for overload in typing.get_overloads(spb_risk.Gateway.subscribe)[:-1]:
        hints = typing.get_type_hints(overload)
        (row,) = typing.get_args(hints["return"])
        rows[typing.get_args(hints["topic"])[0]] = typing.get_args(row) or (row,)
    assert rows == {name: topic.messages for name, topic in spb_risk.TOPICS.items()}


@pytest.mark.once
def test_the_command_refuses_what_it_cannot_simulate(spb):
    assert run("simulate", "spb_registration").status == 2
    assert run("simulate", "spb_risk", "--login", "x" * 17).status == 2
    taken = run("simulate", "spb_risk", "--port", spb.port)
    assert taken.status == 1 and "address already in use" in taken.err


USERS_TEST = """
import asyncio, pytest, socket
from specwire_protocols import moex_twime

@pytest.mark.simulator(logins=["MINE"])
def test_a_marker(twime_simulator):
    async def main():
        async with moex_twime.connect("127.0.0.1", twime_simulator.port, login="MINE") as gateway:
            twime_simulator.clearing()
            return (await gateway.receive()).message
    assert isinstance(asyncio.run(main()), moex_twime.SystemEvent)

def test_the_others(spb_simulator, fix_simulator):
    for server in (spb_simulator, fix_simulator):
        socket.create_connection((server.host, server.port)).close()
"""


@pytest.mark.once
def test_the_fixtures_serve_a_users_tests(tmp_path):
    (tmp_path / "test_mine.py").write_text(USERS_TEST)
    arguments = ["-m", "pytest", "-p", "specwire.pytest_plugin", "--strict-markers"]
    assert "2 passed" in python(*arguments, cwd=tmp_path)
