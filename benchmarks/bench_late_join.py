"""A late join at the stock market's real size, against a tenth of it."""

import gc
import marshal
import multiprocessing
import os
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from pathlib import Path

from harness import Result, Skip
from specwire_protocols import moex_fast as fast

_SIZES = (4_000, 40_000) if fast.COMPILED else (400, 4_000)
_ORDERS_AN_INSTRUMENT = 25
_FRAGMENT = 40
_CYCLE = 30_000_000
"""Microseconds."""
_ROUNDS = 3


def _sending_time(clock: int) -> int:
    seconds, fraction = divmod(clock, 10**6)
    return 261001100000000000 + (seconds // 60 * 100 + seconds % 60) * 10**6 + fraction


def _book_sizes(instruments: int) -> list[int]:
    """One instrument in a hundred has 1,550 orders, 19 have 50, and the rest none."""
    sizes = [1550 if n % 100 == 0 else 50 * (n % 100 < 20) for n in range(instruments)]
    random.Random(1).shuffle(sizes)
    return sizes


def _traffic(instruments: int) -> list[tuple[str, bytes]]:
    """One cycle and a half from the middle of one, with an update after each instrument."""
    luck, sizes = random.Random(2), _book_sizes(instruments)
    busy = [n for n, size in enumerate(sizes) if size]
    rpt_seqs, sides = sizes[:], [fast.MDEntryType.Bid, fast.MDEntryType.Offer]
    packets, number, in_cycle = [], 1_000_000, instruments
    for turn in range(instruments // 2, 2 * instruments):
        sent, n = _sending_time(turn * _CYCLE // instruments), turn % instruments
        touched, number = luck.choice(busy), number + 1
        rows = [
            fast.X_OLR_FOND_GroupMDEntries(
                md_update_action=fast.MDUpdateAction(action),
                md_entry_type=sides[0],
                md_entry_id=str(number),
                symbol=f"S{touched}",
                trading_session_id="TQBR",
                rpt_seq=rpt_seqs[touched] + step,
                md_entry_px=Decimal(299),
                md_entry_size=Decimal(1),
            )
            for step, action in ((1, 0), (2, 2))
        ]
        rpt_seqs[touched] += 2
        update = fast.X_OLR_FOND(msg_seq_num=number, sending_time=sent, group_md_entries=rows)
        packets.append(("OLR", fast.encode(update)))
        orders = [
            fast.W_OLS_FOND_GroupMDEntries(
                md_entry_type=sides[id % 2],
                md_entry_id=str(10**7 + n * 2000 + id),
                md_entry_px=Decimal(30000 + (id % 2 * 2 - 1) * (1 + id // 10)).scaleb(-2),
                md_entry_size=Decimal(1 + id % 200),
            )
            for id in range(sizes[n])
        ] or [fast.W_OLS_FOND_GroupMDEntries(md_entry_type=fast.MDEntryType.EmptyBook)]
        in_cycle *= n > 0
        for at in range(0, len(orders), _FRAGMENT):
            in_cycle += 1
            snapshot = fast.W_OLS_FOND(
                msg_seq_num=in_cycle,
                sending_time=sent + at // _FRAGMENT,
                last_msg_seq_num_processed=number if sizes[n] else 0,
                rpt_seq=rpt_seqs[n],
                route_first=fast.YesNo(at == 0),
                last_fragment=fast.YesNo(at + _FRAGMENT >= len(orders)),
                symbol=f"S{n}",
                trading_session_id="TQBR",
                group_md_entries=orders[at : at + _FRAGMENT],
            )
            packets.append(("OLS", fast.encode(snapshot)))
    packets.append(("OLR", fast.encode(fast.Heartbeat(msg_seq_num=number + 1, sending_time=sent))))
    return packets


def _resident() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def _join(path: Path, instruments: int) -> tuple[float, ...]:
    """CPU seconds until all are live, the longest call, the bytes taken, and a full collection.

    The longest call includes a silence that makes every book stale, and any garbage collection
    that happens to fall in the run. A full one comes sooner or later, so it is also timed alone.
    """
    data = path.read_bytes()
    *packets, (_, heartbeat) = marshal.loads(data)
    handler, clock, before = fast.feed_handler(["OLR"]), time.thread_time, _resident()
    start = last = clock()
    longest, live_after = 0.0, 0.0
    for feed, packet in packets:
        handler.receive(feed, packet, 0.0)
        now = clock()
        longest, last = max(longest, now - last), now
        if not live_after and handler.counters.recoveries == instruments:
            live_after = now - start
    for call in (lambda: handler.tick(9.0), lambda: handler.receive("OLR", heartbeat, 9.0)):
        last = clock()
        assert len(call()) >= instruments
        longest = max(longest, clock() - last)
    memory = _resident() - before
    books = [each.book for each in handler.instruments.values()]
    assert live_after and not any(book.stale for book in books)
    assert sum(len(book.orders) for book in books) == instruments * _ORDERS_AN_INSTRUMENT
    last = clock()
    gc.collect()
    return live_after, longest, memory, clock() - last


def run() -> Iterator[Result]:
    if sys.platform != "linux":
        raise Skip("memory is measured on Linux only")
    runs: dict[int, list[tuple[float, ...]]] = {size: [] for size in _SIZES}
    with tempfile.TemporaryDirectory() as folder:
        for size in _SIZES:
            Path(folder, str(size)).write_bytes(marshal.dumps(_traffic(size)))
        for size in _SIZES * _ROUNDS:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                runs[size].append(process.submit(_join, Path(folder, str(size)), size).result())
    small, large = ([min(each) for each in zip(*runs[size], strict=True)] for size in _SIZES)
    measures = (
        ("CPU time until all books are live", 1, "s"),
        ("longest pause", 1e-3, "ms"),
        ("memory", 2**20, "MiB"),
        ("a full garbage collection", 1e-3, "ms"),
    )
    for (name, unit, symbol), few, many in zip(measures, small, large, strict=True):
        name = f"late join, {name}: {_SIZES[1]:,} instruments against {_SIZES[0]:,}"
        detail = f"{many / unit:.3g} against {few / unit:.3g} {symbol}"
        yield Result(name, many / few, detail, floor=12, lower_is_better=True)
