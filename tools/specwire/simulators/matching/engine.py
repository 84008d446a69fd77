"""Matching by price, then time."""

import datetime
import itertools
import random
from collections.abc import Callable, Iterable
from decimal import Decimal

from specwire_runtime.decimals import EXACT

from .book import BookSide
from .model import (
    INSTRUMENTS,
    MARKET,
    Cause,
    Change,
    Event,
    Instrument,
    Order,
    Reason,
    Refused,
    TimeInForce,
    Trade,
)

_MAX_QUANTITY = 2**31 - 1
_MAX_PRICE = 10**10
_STEP_TICKS = 10
_IMMEDIATE = (TimeInForce.IOC, TimeInForce.FOK)


class Engine:
    """The books of some instruments.

    The seeded market has `depth` levels on each side of an instrument's `price`, ten ticks
    apart, of 10 to 50 contracts each: SiZ6 is 89990 bid and 90010 offered. A level that has
    traded away comes back as soon as it would not trade, so the market never runs dry, and
    never takes a client's resting order: `hit` does that. `depth=0` gives empty books.

    Orders of one account may trade with each other. Listeners must not call the engine.
    """

    def __init__(
        self, instruments: Iterable[Instrument] = INSTRUMENTS, *, seed: int = 0, depth: int = 10
    ) -> None:
        self.instruments = tuple(instruments)
        self.listeners: list[Callable[[Event], object]] = []
        self.trading = True
        """Set it to False to have new orders and replaces refused as CLOSED."""
        self.session_id = 1
        """The TradingSessionID."""
        self._random = random.Random(seed)
        self._order_ids = itertools.count(1_000_001)
        self._trade_ids = itertools.count(5_000_001)
        self._named: dict[str | int, Instrument] = {}
        self._sides: dict[tuple[int, bool], BookSide] = {}
        self._orders: dict[int, Order] = {}
        self._open: dict[Order, None] = {}
        self._missing: list[tuple[Instrument, bool, Decimal]] = []
        for instrument in self.instruments:
            self._named[instrument.symbol] = self._named[instrument.security_id] = instrument
            for buy in (True, False):
                self._sides[instrument.security_id, buy] = BookSide(buy)
                for level in range(1, depth + 1):
                    ticks = level * (-_STEP_TICKS if buy else _STEP_TICKS)
                    price = EXACT.fma(instrument.tick, ticks, instrument.price)
                    if price > 0 or instrument.legs:
                        self._missing.append((instrument, buy, price))
        self._quote()

    def instrument(self, name: str | int | None) -> Instrument:
        """By symbol or SecurityID, or Refused."""
        if name is None or name not in self._named:
            raise Refused(Reason.UNKNOWN_INSTRUMENT)
        return self._named[name]

    def order(self, order_id: int | None, owner: str | None = None) -> Order:
        """The order, open or not, that has or had this id; Refused if it is another owner's."""
        order = self._orders.get(order_id or 0)
        if order is None or owner not in (None, order.owner):
            raise Refused(Reason.UNKNOWN_ORDER)
        return order

    def orders(self, owner: str | None = None) -> list[Order]:
        """A login's orders, or all clients', open or not, oldest first."""
        return [o for o in dict.fromkeys(self._orders.values()) if owner in (None, o.owner)]

    def open_orders(self, owner: str | None = None) -> list[Order]:
        """A login's resting orders, or all clients', oldest first."""
        return [order for order in self._open if owner in (None, order.owner)]

    def levels(self, name: str | int, buy: bool) -> list[tuple[Decimal, int]]:
        """The prices and visible sizes of one side, best first."""
        side = self._sides[self.instrument(name).security_id, buy]
        levels = itertools.groupby(side, lambda order: order.price)
        return [(price, sum(order.visible for order in level)) for price, level in levels]

    def submit(self, order: Order, today: datetime.date | None = None) -> Order:
        """Enter an order: ACCEPTED, any TRADED, and CANCELED for the rest of an IOC order.

        Raises Refused, also for a FOK order that cannot fill, a BOC order that would
        trade, and an expiry date before `today`.
        """
        self._check(order, order.price, order.quantity)
        lasting, expiry = order.time_in_force, order.expire_date
        if expiry is None:
            if lasting is TimeInForce.GTD:
                raise Refused(Reason.BAD_EXPIRY)
        elif lasting not in (TimeInForce.GTD, TimeInForce.BOC) or (today and expiry < today):
            raise Refused(Reason.BAD_EXPIRY)
        if order.display or order.variance:
            if lasting in _IMMEDIATE or not 0 < order.display <= order.quantity:
                raise Refused(Reason.BAD_ICEBERG)
        if lasting is TimeInForce.FOK:
            offered = self._side(order, opposite=True).within(order.price)
            if sum(other.leaves for other in offered) < order.quantity:
                raise Refused(Reason.NOT_FILLED)
        order.leaves = order.quantity
        self._number(order)
        order.first_order_id = order.order_id
        self._emit(Event(Change.ACCEPTED, order))
        self._match(order)
        return order

    def cancel(
        self, order: Order, request: str | int | None = None, cause: Cause = Cause.CANCEL
    ) -> None:
        """Cancel an order, or raise Refused. Without `request` it is unsolicited, as a broker's."""
        if order.end:
            raise Refused(Reason.TOO_LATE)
        self._remove(order, Change.CANCELED, request, cause)
        self._quote()

    def mass_cancel(
        self,
        orders: Iterable[Order],
        request: str | int | None = None,
        cause: Cause = Cause.MASS_CANCEL,
    ) -> int:
        """Cancel what the gateway picked from `open_orders`, and return how many."""
        picked = list(orders)
        for order in picked:
            self.cancel(order, request, cause)
        return len(picked)

    def cancel_on_disconnect(self, owner: str) -> int:
        """Cancel a login's orders, except those with an expiry date."""
        orders = (order for order in self.open_orders(owner) if order.expire_date is None)
        return self.mass_cancel(orders, None, Cause.DISCONNECT)

    def replace(
        self,
        order: Order,
        request: str | int | None = None,
        *,
        price: Decimal,
        leaves: int | None = None,
        link_id: int | None = None,
    ) -> None:
        """Move an order to the back of a price's queue under a new id: REPLACED, then any TRADED.

        `leaves` is the size left to trade: None keeps it, and FIX's OrderQty less
        `order.filled` gives it. With 0 or less the order ends, and keeps its id. Raises Refused.
        """
        if order.end:
            raise Refused(Reason.TOO_LATE)
        if order.display and leaves is not None:
            raise Refused(Reason.BAD_ICEBERG)
        leaves = order.leaves if leaves is None else max(leaves, 0)
        if leaves:
            self._check(order, price, leaves)
        before = order.order_id, order.cl_ord_id
        self._side(order).discard(order)
        order.cl_ord_id = order.cl_ord_id if request is None else request
        order.link_id = order.link_id if link_id is None else link_id
        removed, order.leaves, order.quantity = order.leaves, leaves, order.filled + leaves
        if leaves:
            order.price = price
            self._number(order)
        else:
            self._close(order, Change.REPLACED)
        self._emit(Event(Change.REPLACED, order, request, Cause.REPLACE, None, removed, *before))
        self._match(order)

    def hit(self, name: str | int, buy: bool, price: Decimal, quantity: int) -> int:
        """The market sends an IOC order, as to fill a client's resting one. Returns what traded."""
        order = Order(MARKET, "", "", self.instrument(name), buy, price, quantity, TimeInForce.IOC)
        return self.submit(order).filled

    def clearing(self, today: datetime.date, refuse: Iterable[Order] = ()) -> None:
        """End the trading session of `today`, and start the next.

        Orders with a later expiry date are RELISTED, or REJECTED if in `refuse`; others EXPIRED.
        """
        refused, carried = set(refuse), []
        for order in self.open_orders():
            if order.expire_date is None or order.expire_date <= today:
                self._remove(order, Change.EXPIRED)
            else:
                carried.append(order)
        self.session_id += 1
        for order in carried:
            if order in refused:
                self._remove(order, Change.REJECTED)
            else:
                previous = order.order_id
                self._number(order)
                self._emit(Event(Change.RELISTED, order, previous_order_id=previous))
        self._quote()

    def _side(self, order: Order, opposite: bool = False) -> BookSide:
        return self._sides[order.instrument.security_id, order.buy != opposite]

    def _best(self, order: Order, price: Decimal) -> Order | None:
        return next(self._side(order, opposite=True).within(price), None)

    def _check(self, order: Order, price: Decimal, quantity: int) -> None:
        if not self.trading:
            raise Refused(Reason.CLOSED)
        if not 0 < quantity <= _MAX_QUANTITY:
            raise Refused(Reason.BAD_QUANTITY)
        lowest = -_MAX_PRICE if order.instrument.legs else 0
        if not lowest < price < _MAX_PRICE or EXACT.remainder(price, order.instrument.tick):
            raise Refused(Reason.BAD_PRICE)
        if order.time_in_force is TimeInForce.BOC and self._best(order, price):
            raise Refused(Reason.WOULD_TRADE)

    def _emit(self, event: Event) -> None:
        if event.order.owner != MARKET:
            for listener in self.listeners:
                listener(event)

    def _number(self, order: Order) -> None:
        order.order_id = next(self._order_ids)
        if order.owner != MARKET:
            self._orders[order.order_id] = order
            self._open[order] = None
        self._show(order)

    def _show(self, order: Order) -> None:
        order.visible = order.leaves
        if order.display:
            part = order.display + self._random.randint(-order.variance, order.variance)
            order.visible = min(order.leaves, max(part, 1))
            order.display_id = next(self._order_ids)

    def _close(self, order: Order, end: Change) -> None:
        self._side(order).discard(order)
        self._open.pop(order, None)
        order.leaves, order.visible, order.end = 0, 0, end

    def _remove(
        self, order: Order, end: Change, request: str | int | None = None, cause: Cause = Cause.NONE
    ) -> None:
        removed = order.leaves
        self._close(order, end)
        self._emit(Event(end, order, request, cause, removed=removed))

    def _match(self, order: Order) -> None:
        while order.leaves and (resting := self._best(order, order.price)):
            quantity, price = min(order.leaves, resting.visible), resting.price
            legs = order.instrument.legs
            leg_prices = (legs[0].price, EXACT.add(legs[0].price, price)) if legs else ()
            trade_id = next(self._trade_ids)
            self._fill(order, Trade(trade_id, quantity, price, True, leg_prices))
            self._fill(resting, Trade(trade_id, quantity, price, False, leg_prices))
            if resting.end:
                if resting.owner == MARKET:
                    self._missing.append((resting.instrument, resting.buy, price))
            elif not resting.visible:
                # An iceberg's next part goes to the back of the queue.
                self._side(resting).discard(resting)
                self._show(resting)
                self._side(resting).add(resting)
        if order.leaves and order.time_in_force in _IMMEDIATE:
            self._remove(order, Change.CANCELED)
        elif order.leaves:
            if order.visible <= 0:
                self._show(order)
            self._side(order).add(order)
        self._quote()

    def _fill(self, order: Order, trade: Trade) -> None:
        order.leaves -= trade.quantity
        order.visible -= trade.quantity
        order.filled += trade.quantity
        order.turnover = EXACT.fma(trade.price, trade.quantity, order.turnover)
        if not order.leaves:
            self._close(order, Change.TRADED)
        self._emit(Event(Change.TRADED, order, trade=trade))

    def _quote(self) -> None:
        missing, self._missing = self._missing, []
        for instrument, buy, price in missing:
            order = Order(MARKET, "", "", instrument, buy, price, 0)
            if self._best(order, price):
                self._missing.append((instrument, buy, price))
            else:
                order.quantity = order.leaves = self._random.randint(10, 50)
                self._number(order)
                self._side(order).add(order)
