"""An instrument on one board, and what the feeds other than orders say of it."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Final, NamedTuple, final

from mypy_extensions import mypyc_attr

from ._book import OrderBook, Part, Side
from ._packets import DELETE, Entry, time_of_day

_STATISTICS: Final = frozenset("012345789ABNOQWcefgijhklmopqrvwsxyu")
"""The entry types that the exchange's document lists."""
_PREVIOUS_DAY: Final = "4"


@final
class Trade:
    def __init__(self, entry: Entry, price: Decimal, size: Decimal) -> None:
        self.id = entry.id
        self.price = price
        self.size = size
        self.entry: Any = entry.source
        """The decoded entry, with every field of its template."""
        self._aggressor = entry.aggressor
        self._time = entry.time
        self._microseconds = entry.microseconds

    @property
    def aggressor(self) -> Side | None:
        if self._aggressor == "B" or self._aggressor == "1":
            return "buy"
        return "sell" if self._aggressor == "S" or self._aggressor == "2" else None

    @property
    def time(self) -> int:
        """Nanoseconds since midnight UTC."""
        return time_of_day(self._time, self._microseconds)

    def __repr__(self) -> str:
        return f"<Trade {self.id}: {self.size:f} at {self.price:f}>"


@final
@mypyc_attr(acyclic=True)
class Tape(Part):
    """The latest trades, oldest first."""

    def __init__(self, length: int) -> None:
        super().__init__()
        self._length = length
        # Most instruments never trade, and an empty deque is large.
        self._trades: deque[Trade] | None = None
        self.last: Trade | None = None

    def __len__(self) -> int:
        return 0 if self._trades is None else len(self._trades)

    def __iter__(self) -> Iterator[Trade]:
        return iter([] if self._trades is None else list(self._trades))

    def _takes(self, entry: Entry) -> bool:
        return entry.type == "z"

    def _apply(self, entry: Entry) -> bool:
        price, size = entry.price, entry.size
        if price is None or size is None or entry.action != 0:
            return False
        if self._trades is None:
            self._trades = deque(maxlen=self._length)
        trade = self.last = Trade(entry, price, size)
        self._trades.append(trade)
        return True

    def _matches(self, entries: list[Entry]) -> bool:
        # A snapshot may reach further back than the tape, or less far.
        theirs = [entry.id for entry in entries if self._takes(entry)]
        ours = [trade.id for trade in self._trades] if self._trades else []
        count = min(len(theirs), len(ours))
        return theirs[-count:] == ours[-count:]

    def _clear(self) -> None:
        self._trades = self.last = None


class Statistic(NamedTuple):
    price: Decimal | None
    size: Decimal | None
    entry: Any
    """The decoded entry, with every field of its template."""


@final
@mypyc_attr(acyclic=True)
class Statistics(Part):
    """The latest entry of each MDEntryType."""

    def __init__(self) -> None:
        super().__init__()
        self._today: dict[str, Statistic] = {}
        self._previous_day: dict[str, Statistic] = {}

    @property
    def today(self) -> Mapping[str, Statistic]:
        return self._today

    @property
    def previous_day(self) -> Mapping[str, Statistic]:
        return self._previous_day

    def _takes(self, entry: Entry) -> bool:
        return entry.type in _STATISTICS

    def _apply(self, entry: Entry) -> bool:
        values = self._day_of(entry)
        if entry.action == DELETE:
            values.pop(entry.type, None)
        else:
            values[entry.type] = Statistic(entry.price, entry.size, entry.source)
        return True

    def _day_of(self, entry: Entry) -> dict[str, Statistic]:
        earlier = entry.day_flag != "" and _PREVIOUS_DAY in entry.day_flag.split()
        return self._previous_day if earlier else self._today

    def _holds(self, entry: Entry) -> bool:
        return entry.type in self._day_of(entry)

    def _matches(self, entries: list[Entry]) -> bool:
        taken = [entry for entry in entries if self._takes(entry)]
        for entry in taken:
            ours = self._day_of(entry).get(entry.type)
            if ours is None or ours.price != entry.price or ours.size != entry.size:
                return False
        return len(taken) == len(self._today) + len(self._previous_day)

    def _clear(self) -> None:
        self._today.clear()
        self._previous_day.clear()


@final
@mypyc_attr(acyclic=True)
class Status(Part):
    def __init__(self) -> None:
        super().__init__()
        self.trading_status: int | None = None
        """SecurityTradingStatus."""
        self.period: str | None = None
        """TradingSessionSubID."""
        self._as_of = 0

    def _set(self, status: int, period: str, as_of: int) -> bool:
        """Take a status unless a later one is known. True if that changed anything."""
        if as_of < self._as_of:
            return False
        changed = status != (self.trading_status or 0) or period != (self.period or "")
        self.trading_status, self.period, self._as_of = (
            int(status) or None,
            str(period) or None,
            as_of,
        )
        return changed

    def _matches(self, entries: list[Entry]) -> bool:
        return self.trading_status is None and self.period is None and not self._as_of

    def _clear(self) -> None:
        self.trading_status = self.period = None
        self._as_of = 0


@dataclass(frozen=True)
class Definition:
    isin: str
    name: str
    currency: str
    lot: Decimal | None
    price_step: Decimal | None
    message: Any = field(compare=False, repr=False)
    """The decoded message, with every field of its template."""


@final
@mypyc_attr(acyclic=True)
class Instrument:
    """It is the same object for as long as its handler lives."""

    def __init__(self, symbol: str, board: str, tape_length: int) -> None:
        self.symbol = symbol
        self.board = board
        """TradingSessionID."""
        self.book = OrderBook()
        self.trades = Tape(tape_length)
        self.statistics = Statistics()
        self.status = Status()
        self.definition: Definition | None = None

    def __repr__(self) -> str:
        return f"<Instrument {self.symbol} on {self.board}>"
