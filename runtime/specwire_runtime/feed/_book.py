"""An order-by-order book with price levels."""

from bisect import bisect_left
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Final, Literal, NamedTuple, TypeAlias, final

from mypy_extensions import mypyc_attr

from ..decimals import EXACT, units
from ._packets import CHANGE, DELETE, NEW, Entry, time_of_day
from ._unseen import unseen

Side: TypeAlias = Literal["buy", "sell"]

_UNITS: Final[Any] = units
_BISECT: Final[Any] = bisect_left
_ZERO: Final = Decimal(0)
_PRICE_PLACES: Final = 8
_SIZES: Final[list[Decimal | None]] = [None] * 4096
_SAME_EXPONENT: Final[Any] = EXACT.same_quantum


def _whole(value: Decimal, places: int) -> int | None:
    """The value in units of its last place, if it has no more places.

    To hash or add Decimals costs more than the rest of an update, so books count in integers.
    """
    quick: int | None = _UNITS(value, -places)
    if quick is not None:
        return quick
    scaled = EXACT.scaleb(value, places)
    whole = int(scaled)
    return whole if whole == scaled else None


def slim(entry: Entry) -> None:
    """Drop the decoded row, which no book keeps, and share a common size with other orders."""
    entry.source = None
    lots: int | None = None if entry.size is None else _UNITS(entry.size, 0)
    if lots is not None and 0 <= lots < len(_SIZES):
        known = _SIZES[lots]
        if known is not None and _SAME_EXPONENT(known, entry.size):
            entry.size = known
        else:
            _SIZES[lots] = entry.size


def _key(price: Decimal) -> Any:
    """An exact number that orders as the price does."""
    whole = _whole(price, _PRICE_PLACES)
    return Fraction(price) * 10**_PRICE_PLACES if whole is None else whole


@mypyc_attr(acyclic=True)
class Part:
    """What one feed says of one instrument."""

    def __init__(self) -> None:
        self.stale = True
        """Whether it may differ from the exchange's."""

    def _takes(self, entry: Entry) -> bool:
        """Whether the entry is of a type that belongs here."""
        return False

    def _apply(self, entry: Entry) -> bool:
        """False if the entry makes no sense, so that this part can no longer be trusted."""
        return True

    def _expects(self, entry: Entry) -> bool:
        """False if the entry shows that this part was not the exchange's."""
        return True

    def _had(self, entry: Entry, number: int) -> bool:
        """Whether the entry is about something that has been here since that message."""
        return False

    def _holds(self, entry: Entry) -> bool:
        """Whether what the entry brought is still here."""
        return self._takes(entry)

    def _matches(self, entries: list[Entry]) -> bool:
        """Whether a snapshot with these entries says what this part does."""
        return False

    def _clear(self) -> None:
        pass


class Level(NamedTuple):
    price: Decimal
    size: Decimal
    orders: int


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Order:
    """An order as one message left it; a change makes a new one."""

    def __init__(
        self, entry: Entry, buy: bool, price: Decimal | None, size: Decimal, active: bool
    ) -> None:
        self.id = entry.id
        self.price = price
        """None for a market order in an auction."""
        self.size = size
        self.amount = entry.amount
        """The money that a market order offers in place of a size."""
        self.active = active
        self._buy = buy
        self._since = entry.number
        """The message that brought it, if the book was not proven then; else 0."""
        self._time = entry.time
        self._microseconds = entry.microseconds
        self._queue: _Queue | None = None
        self._before: Order | None = None
        self._after: Order | None = None

    @property
    def side(self) -> Side:
        return "buy" if self._buy else "sell"

    @property
    def time(self) -> int:
        """Nanoseconds since midnight UTC."""
        return time_of_day(self._time, self._microseconds)

    def __repr__(self) -> str:
        price = "market" if self.price is None else f"{self.price:f}"
        state = "" if self.active else ", not yet active"
        return f"<Order {self.id}: {self.side} {self.size:f} at {price}{state}>"


@final
@mypyc_attr(acyclic=True)
class _Queue:
    """The orders at one price, as a linked list: a deletion then needs no look-up."""

    def __init__(self, key: Any, price: Decimal) -> None:
        self.key = key
        self.price = price
        self.lots = 0
        self.rest = _ZERO
        """The sum of the sizes that are no whole numbers."""
        self.count = 0
        self.newest: Order | None = None

    def level(self) -> Level:
        size = EXACT.add(self.lots, self.rest) if self.rest else Decimal(self.lots)
        return Level(self.price, size, self.count)

    def link(self, order: Order, before: Order | None, after: Order | None) -> None:
        # One Decimal for the whole level keeps a deep book small.
        order.price = self.price
        order._queue = self
        order._before = before
        order._after = after
        self.count += 1
        lots = _whole(order.size, 0)
        if lots is None:
            self.rest = EXACT.add(self.rest, order.size)
        else:
            self.lots += lots
        if before is not None:
            before._after = order
        if after is None:
            self.newest = order
        else:
            after._before = order

    def unlink(self, order: Order) -> None:
        before, after = order._before, order._after
        order._queue = None
        order._before = order._after = None
        self.count -= 1
        lots = _whole(order.size, 0)
        if lots is None:
            self.rest = EXACT.subtract(self.rest, order.size)
        else:
            self.lots -= lots
        if before is not None:
            before._after = after
        if after is None:
            self.newest = before
        else:
            after._before = before

    def orders(self) -> list[Order]:
        found: list[Order] = []
        order = self.newest
        while order is not None:
            found.append(order)
            order = order._before
        found.reverse()
        return found


@final
@mypyc_attr(acyclic=True)
class _Ladder:
    """One side. The best price is last, where a list is cheap to change."""

    def __init__(self, buy: bool) -> None:
        self.buy = buy
        self.by_key: dict[Any, _Queue] = {}
        self.ranks: list[Any] = unseen([])
        self.queues: list[_Queue] = unseen([])

    def add(self, order: Order, price: Decimal) -> None:
        key = _key(price)
        queue = self.by_key.get(key)
        if queue is None:
            queue = self.by_key[key] = _Queue(key, price)
            rank = key if self.buy else -key
            at: int = _BISECT(self.ranks, rank)
            self.ranks.insert(at, rank)
            self.queues.insert(at, queue)
        queue.link(order, queue.newest, None)

    def remove(self, order: Order, queue: _Queue) -> None:
        queue.unlink(order)
        if not queue.count:
            del self.by_key[queue.key]
            at: int = _BISECT(self.ranks, queue.key if self.buy else -queue.key)
            self.ranks.pop(at)
            self.queues.pop(at)

    def levels(self, depth: int | None) -> list[Level]:
        count = len(self.queues) if depth is None else min(depth, len(self.queues))
        return [self.queues[-1 - index].level() for index in range(count)]

    def best(self) -> Level | None:
        return self.queues[-1].level() if self.queues else None


_UNUSED: Final = _Ladder(True)
"""Stands for a side that has had no order, as most books never do."""


@final
@mypyc_attr(acyclic=True)
class OrderBook(Part):
    """Market orders and those not yet active are in `orders`, and in no level."""

    def __init__(self) -> None:
        super().__init__()
        self._orders: dict[str, Order] = {}
        self._bids = _UNUSED
        self._asks = _UNUSED

    @property
    def orders(self) -> Mapping[str, Order]:
        """By MDEntryID."""
        return self._orders

    @property
    def best_bid(self) -> Level | None:
        return self._bids.best()

    @property
    def best_ask(self) -> Level | None:
        return self._asks.best()

    def bids(self, depth: int | None = None) -> list[Level]:
        """The best first."""
        return self._bids.levels(depth)

    def asks(self, depth: int | None = None) -> list[Level]:
        return self._asks.levels(depth)

    def queue(self, side: Side, price: Decimal) -> list[Order]:
        """The orders of one level, oldest first."""
        if side not in ("buy", "sell"):
            raise ValueError(f"side is 'buy' or 'sell', not {side!r}")
        queue = (self._bids if side == "buy" else self._asks).by_key.get(_key(price))
        return [] if queue is None else queue.orders()

    def __repr__(self) -> str:
        state = ", stale" if self.stale else ""
        return f"<OrderBook of {len(self._orders)} orders{state}>"

    def _takes(self, entry: Entry) -> bool:
        # A change or a deletion may leave out the type.
        kind = entry.type
        return kind == "0" or kind == "1" or kind == "f" or kind == "g" or kind == ""

    def _apply(self, entry: Entry) -> bool:
        if not entry.id:
            return False
        old = self._orders.get(entry.id)
        if entry.action == DELETE:
            if old is not None:
                del self._orders[entry.id]
                self._unlist(old)
            return True
        if entry.action == CHANGE and old is not None:
            self._replace(old, _changed(old, entry))
            return True
        kind, size = entry.type, entry.size
        market = _is_market(entry)
        if not kind or (entry.action != NEW and entry.action != CHANGE):
            return False
        if not market and (entry.price is None or size is None):
            return False
        if old is not None:
            self._unlist(old)
        price = None if market else entry.price
        buy, active = kind == "0" or kind == "f", entry.order_status != "T"
        self._list(Order(entry, buy, price, _ZERO if size is None else size, active))
        return True

    def _expects(self, entry: Entry) -> bool:
        return not self._takes(entry) or (entry.id in self._orders) == (entry.action != NEW)

    def _had(self, entry: Entry, number: int) -> bool:
        order = self._orders.get(entry.id)
        if order is None or order._since > number or not self._takes(entry):
            return False
        # After a restart, another order may have its id.
        return entry.price is None or entry.price == order.price

    def _holds(self, entry: Entry) -> bool:
        return entry.id in self._orders

    def _matches(self, entries: list[Entry]) -> bool:
        count = 0
        for entry in entries:
            if self._takes(entry):
                count += 1
                order = self._orders.get(entry.id)
                if order is None or order.size != (entry.size or _ZERO):
                    return False
                if order.price != (None if _is_market(entry) else entry.price):
                    return False
                buy, active = entry.type == "0" or entry.type == "f", entry.order_status != "T"
                if order._buy != buy or order.active != active:
                    return False
        return count == len(self._orders)

    def _replace(self, old: Order, new: Order) -> None:
        queue = old._queue
        if queue is not None and new.active and new._buy == old._buy and new.price == old.price:
            # It keeps its place.
            before, after = old._before, old._after
            queue.unlink(old)
            queue.link(new, before, after)
            self._orders[new.id] = new
        else:
            self._unlist(old)
            self._list(new)

    def _list(self, order: Order) -> None:
        self._orders[order.id] = order
        price = order.price
        if price is None or not order.active:
            return
        if order._buy:
            if self._bids is _UNUSED:
                self._bids = _Ladder(True)
            self._bids.add(order, price)
        else:
            if self._asks is _UNUSED:
                self._asks = _Ladder(False)
            self._asks.add(order, price)

    def _unlist(self, order: Order) -> None:
        queue = order._queue
        if queue is not None:
            (self._bids if order._buy else self._asks).remove(order, queue)

    def _clear(self) -> None:
        if self._orders:
            self._unlink_all()
            self._orders.clear()
            self._bids = self._asks = _UNUSED

    def _unlink_all(self) -> None:
        for order in self._orders.values():
            order._queue = None
            order._before = order._after = None

    def __del__(self) -> None:
        # Compiled orders are hidden from the garbage collector, whose pauses would otherwise
        # grow with every resting order. So nothing else would undo their cycles.
        self._unlink_all()


def _is_market(entry: Entry) -> bool:
    return entry.type == "f" or entry.type == "g" or entry.order_type == "1"


def _changed(old: Order, entry: Entry) -> Order:
    """What the entry leaves out stays as it was."""
    price = old.price if entry.price is None else entry.price
    if _is_market(entry) or (not entry.type and old.price is None):
        price = None
    new = Order(
        entry,
        (entry.type == "0" or entry.type == "f") if entry.type else old._buy,
        price,
        old.size if entry.size is None else entry.size,
        entry.order_status != "T" if entry.order_status else old.active,
    )
    new._since = old._since
    if new.amount is None:
        new.amount = old.amount
    if not entry.time:
        new._time, new._microseconds = old._time, old._microseconds
    return new
