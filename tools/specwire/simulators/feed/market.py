"""A seeded market. It knows nothing of packets: it yields the rows of updates, by FIX tag."""

import random
from collections import deque
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from typing import Any

from specwire_runtime.decimals import EXACT

Row = dict[int, Any]

NEW, CHANGE, DELETE = 0, 1, 2
TRADING, AUCTION = ("N", 17), ("I", 107)
"""TradingSessionSubID and SecurityTradingStatus."""
KEPT_TRADES = 1000
_NAMES = {
    "CURR": ("CETS", ("USD000UTSTOM", "EUR_RUB__TOM", "CNYRUB_TOM")),
    "": ("TQBR", ("SBER", "GAZP", "LKOH")),
}
_USUAL_ORDERS = 30


def _shortest(digits: int, exponent: int = 0) -> Decimal:
    """The real feed sends no trailing zeros, so an exponent may be positive."""
    return Decimal(f"{digits}E{exponent}").normalize(EXACT)


class Kind(Enum):
    USUAL = auto()
    UNTOUCHED = auto()
    REPO = auto()
    """Its prices are rates, which may be negative."""
    NEGOTIATED = auto()
    """It has trades and no orders, and the order snapshots leave it out."""
    INDEX = auto()
    """It has only statistics: no status, and no lot."""


_FURTHER = (Kind.UNTOUCHED, Kind.NEGOTIATED, Kind.REPO, Kind.INDEX, Kind.USUAL, Kind.USUAL)
"""The kinds of those after the named three, in turn."""
_BOARDS = {Kind.NEGOTIATED: "PSEQ", Kind.REPO: "EQRP"}
_ABSENT_FROM = {Kind.NEGOTIATED: ("OLR",), Kind.INDEX: ("OLR", "TLR")}


@dataclass
class Order:
    id: int
    buy: bool
    ticks: int | None
    """None for a market order."""
    size: int
    active: bool
    stamp: Row
    price: Decimal | None

    def row(self) -> Row:
        row: Row = {
            278: str(self.id),
            271: _shortest(self.size),
            10505: "O" if self.active else "T",
        }
        if self.ticks is None:
            return row | {269: "f" if self.buy else "g", 40: "1"} | self.stamp
        return row | {269: "0" if self.buy else "1", 270: self.price} | self.stamp


@dataclass
class Security:
    symbol: str
    board: str
    middle: int
    kind: Kind = Kind.USUAL
    phase: tuple[str | None, int | None] = TRADING
    orders: dict[int, Order] = field(default_factory=dict)
    """In order of priority."""
    trades: deque[Row] = field(default_factory=lambda: deque(maxlen=KEPT_TRADES))
    statistics: dict[str, Row] = field(default_factory=dict)
    rpt_seq: dict[str, int] = field(default_factory=lambda: {"OLR": 0, "TLR": 0, "MSR": 0})
    volume: int = 0
    zero: int = 0
    """The ticks of a price of nothing."""

    def price(self, ticks: int) -> Decimal:
        return _shortest(ticks - self.zero, -2)

    def is_on(self, feed: str) -> bool:
        return feed not in _ABSENT_FROM.get(self.kind, ())

    def best(self, buy: bool) -> Order | None:
        sign = -1 if buy else 1
        resting = (o for o in self.orders.values() if o.buy == buy and o.active and o.ticks)
        return min(resting, key=lambda order: sign * (order.ticks or 0), default=None)

    def crosses(self, buy: bool, ticks: int) -> bool:
        other = self.best(not buy)
        if other is None or other.ticks is None:
            return False
        return ticks >= other.ticks if buy else ticks <= other.ticks

    def rows(self, feed: str) -> list[Row]:
        """What a snapshot of an incremental feed holds."""
        if feed == "OLR":
            return [order.row() for order in self.orders.values()]
        return list(self.trades if feed == "TLR" else self.statistics.values())


class Market:
    """Books never cross, and each trade takes from a resting order."""

    def __init__(self, seed: int, instruments: int, name: str) -> None:
        self._random = random.Random(seed)
        board, symbols = _NAMES.get(name, _NAMES[""])
        self.securities: list[Security] = []
        for n in range(instruments):
            named = n < len(symbols)
            kind = Kind.USUAL if named else _FURTHER[(n - len(symbols)) % len(_FURTHER)]
            # One symbol may be on several boards.
            symbol = symbols[n] if named else f"SIM{n:04}"
            symbol = self.securities[-1].symbol if kind in _BOARDS else symbol
            middle = self._random.randrange(5000, 50000)
            security = Security(symbol, _BOARDS.get(kind, board), middle, kind)
            security.zero = middle * (kind is Kind.REPO)
            security.phase = (None, None) if kind is Kind.INDEX else TRADING
            self.securities.append(security)
        self._active = [each for each in self.securities if each.kind is not Kind.UNTOUCHED]
        self._last_id = 0
        self._stamp: Row = {}
        self._rows: dict[str, list[Row]] = {}

    def step(self, stamp: Row) -> dict[str, list[Row]]:
        """One event, and the rows that it puts on each feed. `stamp` holds its time's tags."""
        self._stamp, self._rows = stamp, {}
        security = self._random.choice(self._active)
        luck = self._random.random()
        crowded = len(security.orders) / (2 * _USUAL_ORDERS)
        if security.kind is Kind.INDEX:
            security.middle += self._random.choice([-1, 1])
            self._set(security, "3", {270: security.price(security.middle)})
        elif security.kind is Kind.NEGOTIATED:
            size = self._random.randint(1, 1000)
            self._trade(security, luck < 0.5, security.price(security.middle), size, None)
        elif luck < (0.01 if security.phase == TRADING else 0.1):
            self._change_phase(security)
        elif luck > 0.999:
            security.orders.clear()
            self._emit("OLR", security, {279: NEW, 269: "J"})
        elif luck > 0.85 and security.phase == TRADING and security.orders:
            self._take(security, self._random.random() < 0.5)
        elif luck > 0.75 and security.orders:
            self._amend(security, self._random.choice(list(security.orders.values())))
        elif self._random.random() < crowded:
            self._delete(security, self._random.choice(list(security.orders.values())))
        else:
            self._add(security)
        self._quote(security)
        return self._rows

    def _emit(self, feed: str, security: Security, row: Row) -> None:
        security.rpt_seq[feed] += 1
        key = {55: security.symbol, 336: security.board, 83: security.rpt_seq[feed]}
        key |= {} if feed == "MSR" else {625: security.phase[0]}
        self._rows.setdefault(feed, []).append(row | key)

    def _add(self, security: Security) -> None:
        buy = self._random.random() < 0.5
        away = int(self._random.expovariate(0.25))
        ticks = max(security.middle + (-away if buy else away + 1), 1)
        at_market = security.phase == AUCTION and self._random.random() < 0.4
        active = at_market or (self._random.random() > 0.05 and not security.crosses(buy, ticks))
        self._last_id += 1
        size = self._random.randint(1, 200)
        limit, price = (None, None) if at_market else (ticks, security.price(ticks))
        order = Order(self._last_id, buy, limit, size, active, self._stamp, price)
        security.orders[order.id] = order
        self._emit("OLR", security, {279: NEW} | order.row())

    def _delete(self, security: Security, order: Order) -> None:
        del security.orders[order.id]
        # As on the real feed, a deletion has no size and no status.
        row = {tag: value for tag, value in order.row().items() if tag not in (271, 10505)}
        self._emit("OLR", security, {279: DELETE} | row)

    def _amend(self, security: Security, order: Order) -> None:
        if not order.active and order.ticks and not security.crosses(order.buy, order.ticks):
            order.active = True
            security.orders[order.id] = security.orders.pop(order.id)
        else:
            order.size = self._random.randint(1, order.size)
        self._emit("OLR", security, {279: CHANGE} | order.row())

    def _take(self, security: Security, buy: bool) -> None:
        wanted = self._random.randint(1, 150)
        for _ in range(5):
            order = security.best(not buy)
            if order is None or order.ticks is None or not wanted:
                return
            size = min(wanted, order.size)
            wanted -= size
            order.size -= size
            security.middle = max(order.ticks - (not buy), 100)
            if order.size:
                self._emit("OLR", security, {279: CHANGE} | order.row())
            else:
                self._delete(security, order)
            self._trade(security, buy, security.price(order.ticks), size, str(order.id))

    def _trade(
        self, security: Security, buy: bool, price: Decimal, size: int, order: str | None
    ) -> None:
        self._last_id += 1
        deal = {270: price, 271: size}
        row = {269: "z", 278: str(self._last_id), 10504: "B" if buy else "S", 1080: order}
        security.trades.append(row | deal | {6143: EXACT.multiply(price, size)} | self._stamp)
        self._emit("TLR", security, {279: NEW} | security.trades[-1])
        security.volume += size
        high, low = (security.statistics.get(kind, deal)[270] for kind in "78")
        self._set(security, "2", deal)
        self._set(security, "7", {270: max(high, price)})
        self._set(security, "8", {270: min(low, price)})
        self._set(security, "B", {271: security.volume})

    def _quote(self, security: Security) -> None:
        for kind, buy in (("0", True), ("1", False)):
            best = security.best(buy)
            if best is None or best.ticks is None:
                if security.statistics.pop(kind, None):
                    self._emit("MSR", security, {279: DELETE, 269: kind})
                continue
            level = (o for o in security.orders.values() if o.active and o.ticks == best.ticks)
            quote = {270: best.price, 271: sum(o.size for o in level), 276: "C"}
            self._set(security, kind, quote)

    def _set(self, security: Security, kind: str, values: Row) -> None:
        old, row = security.statistics.get(kind), {269: kind} | values
        if row != old:
            security.statistics[kind] = row
            self._emit("MSR", security, {279: CHANGE if old else NEW} | row)

    def _change_phase(self, security: Security) -> None:
        security.phase = AUCTION if security.phase == TRADING else TRADING
        for order in [order for order in security.orders.values() if order.ticks is None]:
            self._delete(security, order)
        self._rows["ISF"] = [status_row(security)]


def status_row(security: Security) -> Row:
    period, status = security.phase
    return {55: security.symbol, 336: security.board, 625: period, 326: status}
