"""The client on asyncio and its own thread, through the stand-in library."""

import asyncio
import re
import runpy
import threading
from decimal import Decimal

import pytest
import typer

from asts_files import asts_file
from helpers import ROOT, run
from specwire.cli.save_structure import save_structure
from specwire.project.packages import load_package
from specwire.simulators.asts import ACCOUNT, USER, AstsSimulator
from specwire.simulators.server import Server
from specwire_protocols import moex_asts
from specwire_runtime import ValidationError
from specwire_runtime.asts.mtesrl import Mtesrl
from specwire_runtime.native import LibraryError
from specwire_runtime.session import (
    JournalError,
    LoginRefused,
    NotSent,
    RequestTimeout,
    SessionClosed,
    State,
)

pytestmark = pytest.mark.once

LOGIN = dict(login=USER, password="hunter2", server="EQ_TEST", interface="IFCBroker")


@pytest.fixture
def server():
    with Server(AstsSimulator(logins={USER: "hunter2"})) as server:
        yield server
    assert not server.trace.breaches and all(each.disconnected for each in server.connections)


def connect(server, package=moex_asts, **options):
    options = LOGIN | dict(library=server.library, refresh=0.1) | options
    return package.connect("127.0.0.1", 1, **options)


async def trade(gateway, package, price):
    threads = set()
    orders = await gateway.subscribe(
        "ORDERS", on_update=lambda _: threads.add(threading.get_ident())
    )
    terms = dict(account=ACCOUNT, buysell="B", mktlimit="L", secboard="TQBR", seccode="SBER")
    result = await gateway.request(package.ORDER(price=price, quantity=1, **terms))
    await gateway.wait_for(lambda: orders.get(result.order_number))
    assert threads == {threading.get_ident()}
    return Decimal(orders.get(result.order_number).price)


def test_a_whole_session(server, tmp_path):
    async def main():
        async with connect(server, log=tmp_path / "log") as gateway:
            assert gateway.state is State.ACTIVE and not gateway.differences
            assert await trade(gateway, moex_asts, Decimal(270)) == 270
            books = await gateway.subscribe(
                "EXT_ORDERBOOK", secboard="TQBR", seccode="GAZP", depth=1
            )
            assert len(books) == 2
            await gateway.unsubscribe(books)
            assert not books.live
            await gateway.change_password("hunter3")
            with pytest.raises(ValidationError, match="account"):
                await gateway.request(moex_asts.ORDER(quantity=1))
            with pytest.raises(ValidationError, match="quantity: -1 is"):
                await gateway.request(moex_asts.ORDER(quantity=-1))
            with pytest.raises(TypeError, match="not a transaction"):
                await gateway.request(moex_asts.ORDERS())
            with pytest.raises(ValueError, match="no table 'ORDER'"):
                await gateway.subscribe("ORDER")
        assert gateway.state is State.CLOSED
        with pytest.raises(SessionClosed):
            await gateway.subscribe("ORDERS")
        with pytest.raises(LoginRefused):
            await connect(server)

    asyncio.run(main())
    log = (tmp_path / "log").read_text()
    assert "accepted (160) " in log and "MTEDisconnect: done" in log and "hunter" not in log


def test_an_exception_in_a_callback_closes_the_session(server):
    async def main():
        async with connect(server) as gateway:
            with pytest.raises(ZeroDivisionError):
                await gateway.subscribe("SECURITIES", on_update=lambda _: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                await gateway.request(moex_asts.USER_HEARTBEAT())

    asyncio.run(main())
    assert not server.requests


def test_a_callback_that_would_never_be_awaited_is_refused(server):
    async def callback(_): ...

    async def main():
        async with connect(server) as gateway:
            with pytest.raises(TypeError, match="are not awaited"):
                await gateway.subscribe("SECURITIES", on_update=callback)

    asyncio.run(main())


def test_what_cannot_be_opened_is_said_before_any_connection(server, tmp_path):
    async def main():
        with pytest.raises(LibraryError, match="ASTS Bridge library .* no such file"):
            await connect(server, library=tmp_path / "libmtesrl.so")
        with pytest.raises(JournalError):
            await connect(server, journal=tmp_path / "nowhere" / "journal")

    asyncio.run(main())
    assert not server.connections


@pytest.mark.parametrize(
    "options",
    [
        dict(password="hunter2\r\nHOST=127.0.0.1:2"),
        dict(settings={"password": "hunter2"}),
        dict(settings={"A=B": "C"}),
        dict(refresh=0.01),
        dict(boards="TQBR"),
        dict(heartbeat=1),
    ],
)
def test_a_bad_argument_is_refused_without_showing_the_password(options):
    with pytest.raises((ValueError, TypeError)) as caught:
        moex_asts.connect("127.0.0.1", 1, **LOGIN | options)
    assert "hunter2" not in str(caught.value)


def test_a_package_from_a_structure_that_the_command_saved(server, tmp_path):
    names = (f"--{name}={LOGIN[name]}" for name in ("login", "server", "interface"))
    command = "save-structure", "127.0.0.1:1", *names, "--out", tmp_path / "mine.hex"
    place = {"SPECWIRE_MTESRL": str(server.library)}
    refused = run(*command, env=place | {"SPECWIRE_PASSWORD": "hunter9"})
    assert refused.status == 1 and "(code -30)" in refused.err and not list(tmp_path.iterdir())
    assert run(*command, env=place | {"SPECWIRE_PASSWORD": "hunter2"}).status == 0
    package = load_package(str(tmp_path / "mine.hex"))

    async def main():
        async with connect(server, package) as gateway:
            assert not gateway.differences
            assert await trade(gateway, package, Decimal("270.1")) == Decimal("270.1")

    asyncio.run(main())


@pytest.mark.parametrize(
    ("ours", "theirs", "kind"),
    [
        ("gko15-broker.v3", "gko15-broker.v3", Decimal),
        ("currency56-broker.v0", "currency56-broker.v4", str),
    ],
    ids=["the old price type", "prices that version 0 shows as text"],
)
def test_packages_of_other_interfaces(ours, theirs, kind):
    ours, theirs = (load_package(str(asts_file(f"structures/{n}.hex"))) for n in (ours, theirs))

    async def main(server):
        async with connect(server, ours) as gateway:
            assert await trade(gateway, ours, kind("270.1")) == Decimal("270.1")
            with pytest.raises(ValidationError, match="would be cut"):
                await trade(gateway, ours, kind("270.101"))

    with Server(AstsSimulator(package=theirs)) as server:
        asyncio.run(main(server))


def test_a_structure_that_cannot_be_read_is_saved_with_a_fault(
    server, tmp_path, monkeypatch, capsys
):
    structure, out = Mtesrl.structure, tmp_path / "cut"
    monkeypatch.setattr(Mtesrl, "structure", lambda *a: structure(*a)[:999])
    monkeypatch.setenv("SPECWIRE_PASSWORD", "hunter2")
    with pytest.raises(typer.Exit):
        save_structure("127.0.0.1:1", USER, "EQ_TEST", "IFCBroker", out, server.library)
    assert "cannot be read at byte" in capsys.readouterr().err and out.stat().st_size == 999


def test_the_example(capsys):
    with Server(AstsSimulator()) as server:
        asyncio.run(runpy.run_path(str(ROOT / "examples/asts_order.py"))["main"](server.library))
    assert re.fullmatch(r"bought 1 at 271\.\d+\norder \d+ is cancelled\n", capsys.readouterr().out)


def test_a_call_that_hangs_does_not_hang_a_request(server, monkeypatch):
    released, execute = threading.Event(), Mtesrl.execute
    monkeypatch.setattr(Mtesrl, "execute", lambda *a: released.wait(30) and execute(*a))
    real = asyncio.timeout

    async def main():
        async with connect(server) as gateway:
            monkeypatch.setattr(asyncio, "timeout", lambda seconds: real(seconds / 200))
            for error in (RequestTimeout, NotSent):
                with pytest.raises(error, match="a call of the library has not returned"):
                    await gateway.request(moex_asts.USER_HEARTBEAT())
            released.set()
            await gateway.subscribe("ORDERS")

    asyncio.run(main())
    assert len(server.requests) == 1
