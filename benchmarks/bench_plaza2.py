"""A Plaza II record against ctypes, and a flood of them through the library's callback."""

import asyncio
import ctypes
import re
import struct
import time
from decimal import Decimal
from pathlib import Path

from harness import Result, Skip, speedup
from specwire.simulators.plaza2 import Plaza2Simulator
from specwire.simulators.server import Server
from specwire_protocols import moex_plaza2 as p2
from specwire_protocols.moex_plaza2.schema import SCHEMA

CERTIFIED_RATE = 100_000
ROWS = 3_000_000
_INTEGERS = {"i1": ctypes.c_int8, "i4": ctypes.c_int32, "i8": ctypes.c_int64, "u8": ctypes.c_uint64}


class _Time(ctypes.Structure):
    _fields_ = [
        ("year", ctypes.c_uint16),
        *((name, ctypes.c_uint8) for name in ("month", "day", "hour", "minute", "second")),
        ("msec", ctypes.c_uint16),
    ]


def _decimal(data: bytes) -> Decimal:
    mantissa = data[2] & 0x7F
    for pair in data[3:]:
        mantissa = mantissa * 100 + pair
    return Decimal(-mantissa if data[2] & 0x80 else mantissa).scaleb(-(data[0] + 1 & ~1))


def _peer(kind: type):
    """What a user writes by hand: a Structure, and one expression that reads each of its fields."""
    fields, reads = [], []
    for field in (field for field in SCHEMA.records[kind].fields if field.wire_type):
        name, letter = field.attribute, field.wire_type[0]
        others = {"c": ctypes.c_char * field.size, "d": ctypes.c_uint8 * field.size, "t": _Time}
        fields.append((name, _INTEGERS.get(field.wire_type) or others[letter]))
        reads.append(f"decimal(bytes(row.{name}))" if letter == "d" else f"row.{name}")
    structure = type("Row", (ctypes.Structure,), {"_pack_": 4, "_fields_": fields})
    source = f"def read(data):\n row = copy(data)\n return {', '.join(reads)}"
    names = {"copy": structure.from_buffer_copy, "decimal": _decimal}
    exec(source, names)
    return names["read"]


def _records(kind: type, count: int) -> list[bytes]:
    values = {
        "integer": 10**12,
        "time": 1_790_845_200_000,
        "decimal": Decimal("90123.45"),
        "text": "",
    }
    fields = {
        field.attribute: 1 if field.size == 1 else 11_708 if field.size == 4 else values[field.kind]
        for field in SCHEMA.records[kind].fields
        if field.wire_type and field.kind != "text"
    }
    if kind is p2.OrdersLog:
        texts = (field.attribute for field in SCHEMA.records[kind].fields if field.kind == "text")
        fields |= dict.fromkeys(texts, "") | {"client_code": "AB00001", "login_from": "ab00_robot"}
    row = kind(**fields | {"dir": p2.Side.Buy, "public_action": p2.Action.Added})
    row.moment_ns *= 10**6
    return [struct.pack("<qq", n, n) + p2.pack(row)[16:] for n in range(10**9, 10**9 + count)]


def _decoding(title: str, kind: type) -> Result:
    records, peer, unpack = _records(kind, 5000), _peer(kind), p2.unpack
    assert unpack(kind, records[0]).price in peer(records[0])

    def ours() -> None:
        for record in records:
            unpack(kind, record)

    def theirs() -> None:
        for record in records:
            peer(record)

    return speedup(f"Plaza II: {title} against ctypes", ours, theirs, len(records), floor=10)


def _resident_mib() -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


async def _flood(server: Server) -> tuple[float, float, list[float]]:
    """Seconds of CPU and of the clock, and the memory in use at each tenth of the rows."""
    count, memory = 0, []

    def on_update(row: p2.PublicOrdersLog) -> None:
        nonlocal count
        count += 1

    settings = {"app_name": "bench", "environment": "key=1", "library": server.library}
    async with p2.connect(server.host, server.port, commands=False, **settings) as gateway:
        await gateway.subscribe(
            "FORTS_ORDLOG_REPL", tables=[p2.PublicOrdersLog], keep=False, on_update=on_update
        )
        cpu, clock = time.process_time(), time.perf_counter()
        server.flood(ROWS)
        for tenth in range(1, 11):
            await gateway.wait_for(lambda goal=ROWS * tenth // 10: count >= goal)
            memory.append(_resident_mib())
        return time.process_time() - cpu, time.perf_counter() - clock, memory


def run():
    yield _decoding("a public orders_log record", p2.PublicOrdersLog)
    yield _decoding("an own orders_log record", p2.OrdersLog)
    if not Path("/proc/self/status").exists():
        raise Skip("the flood reads its memory from /proc")
    with Server(Plaza2Simulator(p2)) as server:
        cpu, clock, memory = asyncio.run(_flood(server))
    name = "Plaza II: rows through the C callback, against certification's 100,000 a second"
    detail = f"{ROWS / clock:,.0f} a second by the clock; {ROWS / cpu:,.0f} a second of CPU"
    yield Result(name, ROWS / clock / CERTIFIED_RATE, detail, floor=3)
    yield Result(
        "Plaza II: peak memory in that flood, against that after its first tenth",
        max(memory) / memory[0],
        f"{max(memory):.0f} MiB against {memory[0]:.0f} MiB, over {ROWS:,} rows",
        floor=1.1,
        lower_is_better=True,
    )
