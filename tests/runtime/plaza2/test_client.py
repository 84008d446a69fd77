"""The public interface, with its thread, against the stand-in library."""

import asyncio
import runpy
from decimal import Decimal

import pytest

from helpers import ROOT, package_from
from plaza2_files import ini, plaza2_file
from plaza2_rig import ENVIRONMENT, ORDLOG, POS, TRADE, order
from specwire.project.packages import load_package
from specwire.simulators.plaza2 import Plaza2Simulator
from specwire.simulators.server import Server
from specwire_protocols import moex_plaza2 as p2
from specwire_runtime.native import LibraryError
from specwire_runtime.plaza2 import SchemeError
from specwire_runtime.session import (
    ConnectError,
    JournalError,
    Rejected,
    RequestTimeout,
    SessionClosed,
    State,
)


@pytest.fixture
def server():
    with Server(Plaza2Simulator(p2)) as server:
        yield server


def connect(server, package=p2, **options):
    options = {"app_name": "test", "environment": ENVIRONMENT, "library": server.library} | options
    return package.connect(server.host, server.port, **options)


def run(coroutine):
    return asyncio.run(asyncio.wait_for(coroutine, 30))


def test_an_order_is_placed_filled_and_seen_in_the_tables(server):
    log, states = [], []

    async def main():
        options = {"log": log.append, "on_state": lambda state, _: states.append(state.name)}
        async with connect(server, local_pass="sesame", **options) as gateway:
            trades, positions = await gateway.subscribe(TRADE), await gateway.subscribe(POS)
            reply = await gateway.request(order(90000, amount=3, comment="тест"))
            server.hit("SiZ6", False, Decimal(90000), 2)
            await gateway.wait_for(lambda: trades.of(p2.UserDeal) and positions.of(p2.Position))
            (deal,) = trades.of(p2.UserDeal)
            assert (deal.public_order_id_buy, deal.comment_buy) == (reply.order_id, "тест")
            assert positions.get(deal.code_buy, 1001).xpos == 2
            cancel = p2.DelOrder(order_id=reply.order_id, client_code="001", isin_id=1001)
            await gateway.send(cancel)
            assert (await gateway.receive()).message.amount == 1
            with pytest.raises(Rejected) as refusal:
                await gateway.request(cancel)
            assert refusal.value.code == 14
            await gateway.unsubscribe(POS)
            assert trades.live and not positions.live
            listed = await gateway.snapshot("FORTS_REFDATA_REPL", tables=[p2.FutSessContents])
            assert "SiZ6" in {row.isin for row in listed} and not listed.live
        assert not trades.live and [reply async for reply in gateway] == []
        with pytest.raises(SessionClosed):
            await gateway.request(cancel)

    run(main())
    assert states == ["CONNECTING", "ACTIVE", "CLOSING", "CLOSED"]
    assert any(" out   #1 AddOrder(" in line for line in log)
    assert not any("sesame" in line or "11111111" in line for line in log)
    trace = server.simulator.trace
    assert list(trace.breaches) == [] and len({call.thread for call in trace}) == 1
    assert list(trace)[-1].function == "cg_env_close"


def test_the_example_trades(server, monkeypatch, capsys):
    monkeypatch.setenv("SPECWIRE_CGATE", str(server.library))
    example = runpy.run_path(str(ROOT / "examples" / "plaza2_order.py"))
    run(example["main"](server.host, server.port))
    assert capsys.readouterr().out.endswith("001 holds 1 SiZ6\n")


def test_a_flood_reaches_the_callback_whole_and_in_order_and_is_not_kept(server):
    revisions = []

    async def main():
        async with connect(server, commands=False, queue_size=100) as gateway:
            table = await gateway.subscribe(
                ORDLOG,
                tables=[p2.PublicOrdersLog],
                keep=False,
                on_update=lambda row: revisions.append(row.repl_rev),
            )
            server.flood(9000, per_transaction=4500)
            await gateway.wait_for(lambda: len(revisions) >= 9000)
            assert len(table) == 0

    run(main())
    assert len(revisions) == 9000 and revisions == sorted(set(revisions))


def test_rows_that_a_failed_callback_missed_come_again_after_a_restart(server, tmp_path):
    seen = []

    def fail(row):
        if isinstance(row, p2.OrdersLog):
            raise KeyError("mine")

    async def main():
        async with connect(server, journal=tmp_path / "j.db") as gateway:
            table = await gateway.subscribe(TRADE, on_update=fail)
            with pytest.raises(JournalError, match="another session is using it"):
                await connect(server, journal=tmp_path / "j.db")
            await gateway.send(order())
            with pytest.raises(KeyError, match="mine"):
                await gateway.wait_for(lambda: False)
        assert gateway.state is State.CLOSED and not table.live
        async with connect(server, journal=tmp_path / "j.db") as gateway:
            table = await gateway.subscribe(TRADE, on_update=seen.append)
            assert table.of(p2.SysEvents)

    run(main())
    assert {type(row) for row in seen} == {p2.OrdersLog, p2.Heartbeat}


def test_a_cancelled_request_that_waits_for_its_turn_is_not_sent(server):
    async def main():
        async with connect(server, rate=1) as gateway:
            await gateway.request(order(ext_id=1))
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(gateway.request(order(ext_id=2)), 0.05)
            await gateway.request(order(ext_id=3))

    run(main())
    assert [command.values["ext_id"] for command in server.simulator.commands] == [1, 3]


def test_subscribing_fails_with_the_cause_and_can_be_tried_again(server):
    async def main():
        async with connect(server, timeout=0.3) as gateway:
            server.change_scheme(POS, "position", {"xpos": "i4", "waprice": None})
            with pytest.raises(SchemeError, match="xpos is i4, not i8; position.waprice is gone"):
                await gateway.subscribe(POS)
            server.restore_schemes()
            assert (await gateway.subscribe(POS)).live
            with pytest.raises(ValueError, match="subscribed to already"):
                await gateway.subscribe(POS)
            with pytest.raises(ValueError, match="pass tables= for NO_REPL"):
                await gateway.subscribe("NO_REPL")
            with pytest.raises(RequestTimeout, match="is there such a stream"):
                await gateway.subscribe("NO_REPL", tables=[p2.Position])
            with pytest.raises(TypeError, match="CODHeartbeat has no reply"):
                await gateway.request(p2.CODHeartbeat())
            with pytest.raises(p2.ValidationError, match="client_code"):
                await gateway.request(order(client_code="too long"))

    run(main())


def test_two_sessions_share_the_librarys_one_environment(server):
    async def main():
        async with connect(server) as first:
            async with connect(server, app_name="other") as second:
                await second.request(order())
            with pytest.raises(LibraryError, match="another `environment`"):
                await connect(server, app_name="third", environment="key=2")
            await first.request(order())

    run(main())


def test_what_keeps_a_session_from_starting_is_named(server, tmp_path):
    async def fails(error, text, **options):
        with pytest.raises(error, match=text):
            await connect(server, **options)

    async def main():
        await fails(LibraryError, "CGate library .* no such file", library=tmp_path / "libcgate.so")
        await fails(LibraryError, "cg_env_open gave .* check the ini file", environment="ini=x")
        await fails(SchemeError, "CGate refuses p2mq://", commands="|FILE|missing.ini|message")
        await fails(ValueError, "app_name must be text", app_name="a;local_pass=b")
        await fails(ValueError, "rate must be a whole number", rate=0)
        await fails(TypeError, "unexpected keyword argument 'tls'", tls=True)
        server.stop_router()
        await fails(ConnectError, "no connection to the router at 127.0.0.1")

    run(main())


def test_a_scheme_of_books_serves_every_depth(server):
    text = ini(orders_aggr="replID,i8 replRev,i8 replAct,i8 volume,i8")
    package = package_from(f"; FORTS_AGGR50_REPL\n{text}", ".ini")

    async def main():
        async with connect(server, package) as gateway:
            return await gateway.snapshot("FORTS_AGGR5_REPL")

    assert any(level.volume for level in run(main()))


def test_a_callback_that_would_never_be_awaited_is_refused(server):
    async def callback(*_): ...

    async def main():
        async with connect(server) as gateway:
            for name in ("on_update", "on_clear"):
                with pytest.raises(TypeError, match="are not awaited"):
                    await gateway.subscribe(POS, **{name: callback})

    run(main())


def test_a_package_from_a_cut_down_and_renamed_scheme_reads_the_whole_stream(server):
    fields = "replID,i8 replRev,i8 replAct,i8 message,c64 event_type,i4"
    package = package_from(ini(sys_events=fields), ".ini")

    async def main():
        async with connect(server, package) as gateway:
            return list(await gateway.subscribe(TRADE))

    assert [(row.event_type, row.message) for row in run(main())] == [(1, "session_data_ready")]


def test_a_package_from_the_exchanges_own_files_trades(tmp_path):
    folder = plaza2_file("schemes/spectra-6.5")
    for name in ("forts_messages.ini", "deals.ini"):
        (tmp_path / name).write_bytes((folder / name).read_bytes())
    package = load_package(str(tmp_path))
    scheme = f"|FILE|{tmp_path / 'forts_messages.ini'}|message"

    async def main(server):
        async with connect(server, package, commands=scheme) as gateway:
            deals = await gateway.subscribe("FORTS_DEALS_REPL")
            fields = {"isin_id": 1001, "client_code": "001", "dir": 1, "type": 1, "amount": 1}
            await gateway.request(package.AddOrder(**fields, price=Decimal(99000)))
            await gateway.wait_for(lambda: deals.of(package.Deal))
            return deals.of(package.Deal)[0].xamount

    with Server(Plaza2Simulator(package)) as server:
        assert run(main(server)) == 1
