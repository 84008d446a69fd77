"""Order books for the eye and as JSON."""

import asyncio
import heapq
from collections.abc import Iterable
from decimal import Decimal
from itertools import zip_longest
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from specwire_protocols.kase_fast import SecurityTradingStatus
from specwire_runtime.feed import Instrument, Level
from specwire_runtime.text import printable

if TYPE_CHECKING:
    from specwire_runtime.feed import FeedClient

_REFRESH = 0.2
_STATUSES = {int(status): status.name for status in SecurityTradingStatus}
_NAME = attrgetter("symbol", "board")
_HEADINGS = ("orders", "size", "bid", "ask", "size", "orders")


def chosen(instruments: Iterable[Instrument], symbols: list[str]) -> list[Instrument]:
    """Those asked for as SYMBOL or SYMBOL@BOARD; with no symbols, all."""
    found = (
        each
        for each in instruments
        if not symbols or each.symbol in symbols or f"{each.symbol}@{each.board}" in symbols
    )
    return sorted(found, key=_NAME)


def _number(value: Decimal) -> str:
    return format(value, "f")


def _levels(levels: list[Level]) -> list[dict[str, Any]]:
    return [
        {"price": _number(level.price), "size": _number(level.size), "orders": level.orders}
        for level in levels
    ]


def as_json(instrument: Instrument, depth: int | None) -> dict[str, Any]:
    book, trade = instrument.book, instrument.trades.last
    line: dict[str, Any] = {
        "symbol": instrument.symbol,
        "board": instrument.board,
        "stale": book.stale,
        "bids": _levels(book.bids(depth)),
        "asks": _levels(book.asks(depth)),
    }
    if trade is not None:
        line["last_trade"] = {
            "id": trade.id,
            "price": _number(trade.price),
            "size": _number(trade.size),
            "stale": instrument.trades.stale,
        }
    return line


def _cells(level: Level | None) -> list[str]:
    return [_number(level.price), _number(level.size), str(level.orders)] if level else [""] * 3


def as_text(instrument: Instrument, depth: int | None) -> str:
    book, trade, status = instrument.book, instrument.trades.last, instrument.status.trading_status
    title = [printable(f"{instrument.symbol} {instrument.board}".strip())]
    title += ["STALE"] * book.stale
    if status is not None:
        title.append(_STATUSES.get(status, f"status {status}"))
    if trade is not None:
        title.append(f"last {trade.size:f} at {trade.price:f}")
    pairs = zip_longest(book.bids(depth), book.asks(depth))
    rows = [(*reversed(_cells(bid)), *_cells(ask)) for bid, ask in pairs]
    lines = ["  ".join(title)]
    if rows:
        widths = [max(map(len, column)) for column in zip(_HEADINGS, *rows, strict=True)]
        for row in (_HEADINGS, *rows):
            cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
            lines.append(f"  {'  '.join(cells[:3])} | {'  '.join(cells[3:])}".rstrip())
    return "\n".join(lines) + "\n"


def _screen(client: "FeedClient", symbols: list[str], depth: int, height: int) -> str:
    counters = client.counters
    text = (
        f"{printable(client.config.name)}: {counters.packets} packets, "
        f"{counters.duplicates} duplicates, {counters.gaps} gaps, {counters.replays} replays, "
        f"{counters.snapshots} snapshots, {counters.bad_packets} bad\n"
    )
    # The sockets wait meanwhile, so of a whole market only a screenful is sorted.
    instruments = client.instruments.values()
    busy = (each for each in instruments if each.book.orders)
    shown = chosen(instruments, symbols) if symbols else heapq.nsmallest(height, busy, _NAME)
    for instrument in shown:
        if text.count("\n") >= height:
            break
        text += "\n" + as_text(instrument, depth)
    return text


async def watch(client: "FeedClient", symbols: list[str], depth: int) -> None:
    """Redraw the ladders for as long as the client listens."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console()
    with Live(console=console, auto_refresh=False, screen=True) as display:
        while client.listening:
            text = Text(_screen(client, symbols, depth, console.height), no_wrap=True)
            text.highlight_words(["STALE"], "bold red")
            display.update(text, refresh=True)
            await asyncio.sleep(_REFRESH)


async def wait(client: "FeedClient") -> None:
    while client.listening:
        await asyncio.sleep(_REFRESH)
