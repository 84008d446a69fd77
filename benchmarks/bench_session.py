"""Order round trips over loopback: our FIX client with a journal, and QuickFIX with a file store.

Each client runs in a process of its own, sends an order, and sends the next when the report
has reached its Python code. Both check what they read against their dictionary. They talk to
the same canned responder, so that the figures are the clients' and not a simulator's.

Ours decodes every field and tracks the order. QuickFIX is timed twice: `typed` uses its field
classes and keeps the six fields that our tracker reads; `bare` sets strings by tag number and
reads two.
"""

import asyncio
import importlib.util
import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from harness import Result, Skip, shared

ORDERS, WARM_UP, ROUNDS = 3000, 300, 5
_ORDER = ((1, "001"), (55, "SiZ6"), (54, "1"), (40, "2"), (44, "89995"), (38, "5"))
_TRACKED = ("ClOrdID", "ExecType", "OrderID", "Account", "LeavesQty", "CumQty")


def respond(listener: socket.socket) -> None:
    connection, _ = listener.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    seq, data = 0, b""

    def value(tag: bytes) -> bytes:
        return frame.partition(b"\x01%b=" % tag)[2].partition(b"\x01")[0]

    with connection:
        while chunk := connection.recv(65536):
            data += chunk
            while 0 <= (end := data.find(b"\x0110=")) <= len(data) - 8:
                frame, data, seq = data[: end + 8], data[end + 8 :], seq + 1
                kind, body = value(b"35"), b""
                if kind == b"D":
                    kind = b"8"
                    body = b"11=%b|150=0|39=0|17=%d|37=%d|1=A000001|" % (value(b"11"), seq, seq)
                    body += b"55=SiZ6|54=1|44=89995|38=5|151=5|14=0|6=0|"
                elif kind == b"A":
                    body = b"98=0|108=30|"
                elif kind == b"1":
                    kind, body = b"0", b"112=%b|" % value(b"112")
                body = b"35=%b|49=FG|56=CLIENT1|34=%d|52=%b|%b" % (kind, seq, value(b"52"), body)
                answer = (b"8=FIX.4.4|9=%d|%b" % (len(body), body)).replace(b"|", b"\x01")
                connection.sendall(b"%b10=%03d\x01" % (answer, sum(answer) % 256))


async def ours(port: int, folder: Path) -> list[float]:
    from specwire_protocols import moex_fix as fix

    marks, price = [], Decimal(89995)
    async with fix.connect(
        "127.0.0.1", port, sender_comp_id="CLIENT1", journal=folder / "journal", rate=None
    ) as gate:
        for number in range(WARM_UP + ORDERS):
            await gate.send(
                fix.NewOrderSingle(
                    cl_ord_id=str(number),
                    account="001",
                    symbol="SiZ6",
                    side=fix.Side.Buy,
                    ord_type=fix.OrdType.Limit,
                    price=price,
                    order_qty=5,
                    transact_time=time.time_ns(),
                )
            )
            report = (await gate.receive()).message
            assert isinstance(report, fix.ExecutionReport)
            assert report.cl_ord_id == str(number) and report.exec_type == "0"
            marks.append(time.perf_counter())
    return marks


def theirs(port: int, folder: Path, typed: bool) -> list[float]:
    import quickfix

    marks: list[float] = []
    orders: dict[object, object] = {}
    finished = threading.Event()

    def send(session: object) -> None:
        order, name = quickfix.Message(), str(len(marks))
        if typed:
            order.getHeader().setField(quickfix.MsgType(quickfix.MsgType_NewOrderSingle))
            order.setField(quickfix.ClOrdID(name))
            order.setField(quickfix.Account("001"))
            order.setField(quickfix.Symbol("SiZ6"))
            order.setField(quickfix.Side(quickfix.Side_BUY))
            order.setField(quickfix.OrdType(quickfix.OrdType_LIMIT))
            order.setField(quickfix.Price(89995))
            order.setField(quickfix.OrderQty(5))
        else:
            order.getHeader().setField(35, "D")
            for tag, text in ((11, name), *_ORDER):
                order.setField(tag, text)
        order.setField(quickfix.TransactTime())
        quickfix.Session.sendToTarget(order, session)

    def value(message: quickfix.Message, field: quickfix.FieldBase) -> object:
        message.getField(field)
        return field.getValue()

    def report(_: object, message: quickfix.Message, session: object) -> None:
        if typed:
            name, change, *state = (value(message, getattr(quickfix, f)()) for f in _TRACKED)
            orders[name] = state
        else:
            name, change = message.getField(11), message.getField(150)
        assert name == str(len(marks)) and change == "0"
        marks.append(time.perf_counter())
        send(session) if len(marks) < WARM_UP + ORDERS else finished.set()

    callbacks = dict.fromkeys(
        ("onCreate", "onLogout", "toAdmin", "fromAdmin", "toApp"), lambda *_: None
    ) | {"onLogon": lambda _, session: send(session), "fromApp": report}
    application = type("Application", (quickfix.Application,), callbacks)()
    (folder / "settings").write_text(
        "[SESSION]\nConnectionType=initiator\nBeginString=FIX.4.4\nSenderCompID=CLIENT1\n"
        f"TargetCompID=FG\nSocketConnectHost=127.0.0.1\nSocketConnectPort={port}\n"
        f"SocketNodelay=Y\nHeartBtInt=30\nStartTime=00:00:00\nEndTime=00:00:00\n"
        f"FileStorePath={folder}\nDataDictionary={shared('fix/quickfix/FIX44.xml')}\n"
    )
    settings = quickfix.SessionSettings(str(folder / "settings"))
    store = quickfix.FileStoreFactory(settings)
    _KEPT.extend([application, settings, store])
    _KEPT.append(initiator := quickfix.SocketInitiator(application, store, settings))
    initiator.start()
    if not finished.wait(120):
        raise TimeoutError("QuickFIX did not finish")
    return marks


_KEPT: list[object] = []
"""QuickFIX's thread uses these until the process ends."""


def measure(client: str) -> tuple[float, float, float]:
    """Round trips a second, and the median and 99th percentile in microseconds."""
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        tempfile.TemporaryDirectory() as folder,
    ):
        threading.Thread(target=respond, args=(listener,), daemon=True).start()
        command = [sys.executable, __file__, client, str(listener.getsockname()[1]), folder]
        marks = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    trips = [b - a for a, b in zip(marks[WARM_UP - 1 : -1], marks[WARM_UP:], strict=True)]
    cuts = statistics.quantiles(trips, n=100)
    return len(trips) / sum(trips), cuts[49] * 1e6, cuts[98] * 1e6


def run() -> Iterator[Result]:
    if importlib.util.find_spec("quickfix") is None:
        raise Skip("quickfix-py is not installed")
    shared("fix/quickfix/FIX44.xml")
    rounds = [[measure(client) for client in ("ours", "typed", "bare")] for _ in range(ROUNDS)]
    we, *peers = (max(client) for client in zip(*rounds, strict=True))
    figures = "{:,.0f}/s, p50 {:.0f} us, p99 {:.0f} us".format
    for style, they in zip(("typed", "bare"), peers, strict=True):
        yield Result(
            f"FIX order round trips, against {style} QuickFIX",
            we[0] / they[0],
            f"{figures(*we)}; QuickFIX {figures(*they)}",
            floor=1.0 if style == "typed" else 0.8,
            goal=1.2 if style == "bare" else None,
        )


if __name__ == "__main__":
    where = int(sys.argv[2]), Path(sys.argv[3])
    times = (
        asyncio.run(ours(*where))
        if sys.argv[1] == "ours"
        else theirs(*where, sys.argv[1] == "typed")
    )
    print(json.dumps(times), flush=True)
    os._exit(0)
