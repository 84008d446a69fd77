"""The feed handler: its cost over decoding, on deep books, over time, and on sockets.

`python benchmarks/bench_feed.py books cold` runs some of its parts.
"""

import asyncio
import gc
import json
import multiprocessing
import random
import socket
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from harness import Result, Skip, best_times, shared
from specwire.simulators.feed.outlets import free_ports
from specwire_protocols import moex_fast, moex_fast_2017_03
from specwire_runtime.feed import FeedHandler, Line, MarketConfig

CERTIFICATION_RATE = 100_000
_FLOW = 20_000
_ROUNDS = 9
_SECONDS = 3


def _order(
    action: int, number: int, id: int, ticks: int, rpt_seq: int | None, symbol: str = "SBER"
) -> bytes:
    """One entry to a message, which is the handler's worst case against decoding."""
    row = moex_fast.X_OLR_FOND_GroupMDEntries(
        md_update_action=moex_fast.MDUpdateAction(action),
        md_entry_type=moex_fast.MDEntryType("0" if ticks < 0 else "1"),
        md_entry_id=str(id),
        symbol=symbol,
        rpt_seq=rpt_seq,
        md_entry_px=Decimal(30000 + ticks).scaleb(-2),
        md_entry_size=None if action else Decimal(1 + id % 200),
        md_entry_time=101331000,
        orig_time=378674,
        order_status=None if action else moex_fast.OrderStatus.Active,
        trading_session_id="TQBR",
        trading_session_sub_id=moex_fast.TradingSessionSubID.NormalTrading,
    )
    message = moex_fast.X_OLR_FOND(
        msg_seq_num=number, sending_time=261001090000000000 + number, group_md_entries=[row]
    )
    return moex_fast.encode(message)


def _order_log(resting: int, flow: int, reach: int) -> tuple[list[bytes], list[bytes]]:
    """Packets that fill a book, 20 orders to a level, and packets that keep it at that size.

    A random one of the best `reach` orders goes, and a new one comes at a random price among
    theirs. With the whole book in reach, no part of it stays in the processor's cache.
    """
    luck = random.Random(1)
    orders: list[tuple[int, int]] = []
    packets = []
    for number in range(1, resting + flow + 1):
        if number > resting and number % 2:
            at = luck.randrange(max(len(orders) - reach, 0), len(orders))
            orders[at], orders[-1] = orders[-1], orders[at]
            packets.append(_order(2, number, *orders.pop(), number))
        else:
            levels = (reach if number > resting - reach else resting) // 40
            orders.append((number, luck.randrange(-levels, levels)))
            packets.append(_order(0, number, *orders[-1], number))
    return packets[:resting], packets[resting:]


def _play(handler: FeedHandler, packets: list[bytes], feed: str = "OLR") -> FeedHandler:
    receive = handler.receive
    for packet in packets:
        receive(feed, packet, 0.0)
    return handler


def _decode(package: object, packets: list[bytes]) -> None:
    decode = package.decode
    for packet in packets:
        decode(packet)


def _steady(resting: int, reach: int) -> Callable[[], None]:
    """A job that plays the next part of the flow into one book of this size."""
    fill, flow = _order_log(resting, _ROUNDS * _FLOW, reach)
    handler = _play(moex_fast.feed_handler(["OLR"]), fill)
    book = handler.instruments["SBER", "TQBR"].book
    parts = [flow[at : at + _FLOW] for at in range(0, len(flow), _FLOW)]

    def job() -> None:
        _play(handler, parts.pop(0))
        assert len(book.orders) == resting and not book.stale

    return job


def _books() -> Iterator[Result]:
    sample = _order_log(1000, _FLOW, 1000)[1]
    jobs = _steady(1000, 1000), _steady(100_000, 1000), _steady(100_000, 100_000)
    decoding, shallow, deep, scattered = best_times(
        lambda: _decode(moex_fast, sample), *jobs, rounds=_ROUNDS
    )
    rates = f"{_FLOW / shallow:,.0f} against {_FLOW / decoding:,.0f} messages/s"
    yield Result("packets to books, against decoding alone", decoding / shallow, rates, floor=0.5)
    for where, cost, limit in (("near the top", deep, 1.5), ("anywhere", scattered, 2.5)):
        name = f"an update {where} among 100,000 resting orders, against 1,000"
        costs = f"{cost / _FLOW * 1e9:.0f} against {shallow / _FLOW * 1e9:.0f} ns a packet"
        yield Result(name, cost / shallow, costs, floor=limit, lower_is_better=True)


def _real_packets() -> list[bytes]:
    lines = shared("fast/asts-packets/packets.jsonl").read_text(encoding="utf-8").splitlines()
    return [bytes.fromhex(json.loads(line)["hex"]) for line in lines[:311]]


def _from_new(name: str, package: object, packets: list[bytes], times: int = 1) -> Result:
    def books() -> None:
        for _ in range(times):
            _play(package.feed_handler(["OLR"]), packets)

    decoding, cost = best_times(lambda: _decode(package, packets * times), books, rounds=5)
    count = len(packets) * times
    rates = f"{count / cost:,.0f} against {count / decoding:,.0f} messages/s"
    return Result(f"a cold handler, {name}, against decoding alone", decoding / cost, rates)


def _cold() -> Iterator[Result]:
    """Nothing is warmed up, and making and freeing the handler count too."""
    packets = [_order(0, n, n, -n % 50, 1, f"S{n}") for n in range(1, 40_001)]
    yield _from_new("each packet the first of one of 40,000 instruments", moex_fast, packets)
    with suppress(Skip):
        name = "joining late with the 311 real packets"
        yield _from_new(name, moex_fast_2017_03, _real_packets(), 50)


def _real_orders() -> Result:
    """The 311 real packets over and over, renumbered from 1 so that the books are not stale."""
    package = moex_fast_2017_03
    messages = list(map(package.decode, _real_packets()))
    packets, rpt_seqs = [], Counter[str]()
    for number, message in enumerate(messages * 100, 1):
        message.msg_seq_num = number
        for entry in message.group_md_entries:
            rpt_seqs[entry.symbol] += 1
            entry.rpt_seq = rpt_seqs[entry.symbol]
        packets.append(package.encode(message))
    decoding, books = best_times(
        lambda: _decode(package, packets), lambda: _play(package.feed_handler(["OLR"]), packets)
    )
    rates = f"{len(packets) / books:,.0f} against {len(packets) / decoding:,.0f} messages/s"
    return Result("real packets to books, against decoding alone", decoding / books, rates, 0.5)


def _endless_log() -> Iterator[bytes]:
    """Encoding is slower than the handler, so new numbers are written into ready packets."""

    def field(value: int) -> bytes:
        # Every value here takes four bytes: it is at least 2**21 and below 2**27.
        return bytes((value >> 21, value >> 14 & 127, value >> 7 & 127, value & 127 | 128))

    marks = 70_000_001, 70_000_002, 77_777_777
    forms = {}
    for action in (0, 2):
        for ticks in range(-500, 500):
            data = _order(action, marks[0], marks[2], ticks, marks[1])[4:].replace(b"%", b"%%")
            data = data.replace(field(marks[0]), b"%(n)s").replace(field(marks[1] + 1), b"%(r)s")
            forms[action, ticks] = data.replace(b"7777777\xb7", b"%(i)d\xb0")
    number, luck, resting = 1 << 22, random.Random(1), deque[tuple[int, int]]()
    while True:
        number += 1
        if len(resting) < 10_000:
            resting.append((number, luck.randrange(-500, 500)))
            action, (id, ticks) = 0, resting[-1]
        else:
            action, (id, ticks) = 2, resting.popleft()
        values = {b"n": field(number), b"r": field(number + 1), b"i": id}
        yield number.to_bytes(4, "little") + forms[action, ticks] % values


def _resident() -> int:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096


def _live_long(count: int, results: "multiprocessing.Queue[tuple[int, int]]") -> None:
    """A late join that never gets a snapshot, so the recovery queue is in use all the time."""
    handler, log = moex_fast.feed_handler(["OLR"]), _endless_log()
    peaks = [0, 0]
    for part in range(100):
        for _ in range(count // 100):
            handler.receive("OLR", next(log), 0.0)
        peaks[part >= 10] = max(peaks[part >= 10], _resident())
    counters, book = handler.counters, handler.instruments["SBER", "TQBR"].book
    sound = not counters.bad_packets and not counters.reordered and len(book.orders) >= 9999
    results.put((peaks[0], peaks[1]) if sound else (0, 0))


def _memory() -> Result:
    count = 10_000_000 if moex_fast.COMPILED else 1_000_000
    context = multiprocessing.get_context("spawn")
    results = context.Queue()
    process = context.Process(target=_live_long, args=(count, results))
    process.start()
    process.join()
    early, late = results.get(timeout=5)
    name = f"peak memory over {count:,} messages, against the first tenth"
    detail = f"{late / 2**20:.0f} against {early / 2**20:.0f} MiB"
    return Result(name, late / early, detail, floor=1.1, lower_is_better=True)


def _send(packets: list[bytes], ports: list[int], rate: float) -> None:
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        addresses, start = [("127.0.0.1", port) for port in ports], time.perf_counter()
        for at in range(0, len(packets), 100):
            while time.perf_counter() < start + at / rate:
                pass
            for packet in packets[at : at + 100]:
                for address in addresses:
                    sock.sendto(packet, address)


async def _received_rate(packets: list[bytes], lines: int, rate: float) -> tuple[float, float]:
    """Messages a second from another process into the book, and the share of a core that took.

    Both are 0 if any was lost.
    """
    first = free_ports("127.0.0.1")
    ports = list(range(first, first + lines))
    config = MarketConfig("FOND", {"OLR": tuple(Line("A", "127.0.0.1", port) for port in ports)})
    sender = multiprocessing.get_context("fork").Process(target=_send, args=(packets, ports, rate))
    async with moex_fast.listen(config) as client:
        sender.start()
        start, cpu = time.perf_counter(), time.process_time()
        with suppress(TimeoutError):
            async with asyncio.timeout(4 * len(packets) / rate + 1):
                while client.handler.position("OLR") < len(packets) and not client.counters.gaps:
                    await asyncio.sleep(0.002)
        elapsed, cpu = time.perf_counter() - start, time.process_time() - cpu
        whole = client.handler.position("OLR") == len(packets) and not client.counters.gaps
    sender.join()
    return (len(packets) / elapsed, cpu / elapsed) if whole else (0, 0)


def _loopback() -> Iterator[Result]:
    fill, flow = _order_log(
        1000, _SECONDS * 4 * CERTIFICATION_RATE if moex_fast.COMPILED else 100_000, 1000
    )
    packets = fill + flow
    for lines, name in ((1, "one line"), (2, "A and B")):
        best = 0.0, 0.0
        for share in (0.1, 0.25, 0.5, 1.05, 1.5, 2, 3, 4):
            rate = share * CERTIFICATION_RATE
            run = packets[: int(rate * _SECONDS)]
            # One more try, since any other program can take the core for long enough to lose some.
            tries = (asyncio.run(_received_rate(run, lines, rate)) for _ in range(2))
            reached = next((reached for reached in tries if reached[0]), (0, 0))
            best = max(best, reached)
            if reached[0] < 0.9 * rate:
                break
        yield Result(
            f"loopback with no loss, {name}, against the certification's 100,000 messages/s",
            best[0] / CERTIFICATION_RATE,
            f"{best[0]:,.0f} messages/s for up to {_SECONDS} s, on {best[1]:.0%} of a core",
            goal=1,
        )


_PARTS: dict[str, Callable[[], Iterable[Result]]] = {
    "books": _books,
    "cold": _cold,
    "real": lambda: [_real_orders()],
    "memory": lambda: [_memory()],
    "loopback": _loopback,
}


def run() -> Iterator[Result]:
    yield from _books()
    yield from _cold()
    with suppress(Skip):
        yield _real_orders()
    if sys.platform != "linux":
        raise Skip("memory and loopback are measured on Linux only")
    yield _memory()
    yield from _loopback()


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(_PARTS):
        sys.exit(f"the parts are {', '.join(_PARTS)}")
    for part in sys.argv[1:] or _PARTS:
        for result in _PARTS[part]():
            print(f"{result.ratio:9.2f}  {result.name} ({result.detail})", flush=True)
