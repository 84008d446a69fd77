"""One order's life. It changes only by applying an event, through `MOVES`."""

from collections.abc import Mapping
from enum import IntEnum, auto
from typing import Any, Final, TypeAlias

from .events import NOT_STATED, ONE_SESSION, Cause, Event, Name, Statement, Trade
from .order import Fill, Order, OrderState

AnyOrder: TypeAlias = Order[Any]


class Stage(IntEnum):
    SENT = auto()
    RESTING = auto()
    DORMANT = auto()
    FILLED = auto()
    CANCELED = auto()
    EXPIRED = auto()
    REJECTED = auto()
    UNSENT = auto()
    VANISHED = auto()


_STATED: Final = {
    Event.LISTED: Stage.RESTING,
    Event.WORKING: Stage.RESTING,
    Event.FILLED: Stage.FILLED,
    Event.CANCELED: Stage.CANCELED,
    Event.EXPIRED: Stage.EXPIRED,
    Event.REJECTED: Stage.REJECTED,
}

MOVES: Final[Mapping[Stage, Mapping[Event, Stage]]] = {
    Stage.SENT: {**_STATED, Event.NEVER_ARRIVED: Stage.UNSENT, Event.VANISHED: Stage.VANISHED},
    Stage.RESTING: {**_STATED, Event.SESSION_ENDED: Stage.DORMANT, Event.VANISHED: Stage.VANISHED},
    Stage.DORMANT: {Event.LISTED: Stage.RESTING, Event.FILLED: Stage.FILLED},
    Stage.CANCELED: {Event.LISTED: Stage.RESTING},
    Stage.EXPIRED: {Event.LISTED: Stage.RESTING},
    Stage.FILLED: {},
    Stage.REJECTED: {},
    # These two ends are our own conclusions, so the exchange's word overrules them.
    Stage.UNSENT: _STATED,
    Stage.VANISHED: _STATED,
}
"""An event that a stage does not list is older than the one that led there, and changes nothing."""

# In Python 3.11 it takes a call to look up a member of an enum that is not compiled.
_PENDING_NEW: Final = OrderState.PENDING_NEW
_NEW: Final = OrderState.NEW
_PARTIALLY_FILLED: Final = OrderState.PARTIALLY_FILLED
_ENDS: Final = {
    Stage.DORMANT: OrderState.EXPIRED,
    Stage.FILLED: OrderState.FILLED,
    Stage.CANCELED: OrderState.CANCELED,
    Stage.EXPIRED: OrderState.EXPIRED,
    Stage.REJECTED: OrderState.REJECTED,
    Stage.UNSENT: OrderState.REJECTED,
    Stage.VANISHED: OrderState.EXPIRED,
}


class Listing:
    """An order's time under one OrderID."""

    def __init__(self, order_id: int, segment: str, session: int, day: int) -> None:
        self.order_id = order_id
        self.segment = segment
        self.session = session
        self.first_day = day
        self.day = day
        self.epoch = 0
        """With `day`, when the id was last known to mean this order."""
        self.accepted_at = 0
        self.filled = 0
        """The highest total that was stated under this id."""
        self.base = 0
        """What had traded before, if the exchange's total started again with this id."""
        self.exact = False
        """Whether the order's price and sizes were known when it got this id."""


class Life:
    def __init__(self, order: AnyOrder, day: int, epoch: int) -> None:
        self.order = order
        self.day = day
        self.epoch = epoch
        """With `day`, when its ClOrdID was given."""
        self.number = 0
        """Its place among all orders; 0 while it is not shown."""
        self.stage = Stage.SENT
        self.listings: list[Listing] = []
        self.names: list[Name] = []
        self.requests: dict[Name, OrderState] = {}
        """Our own cancels and replaces that have no answer."""
        self.pending: OrderState | None = None
        """What the exchange last said to be under way, whoever asked for it."""
        self.good_until = NOT_STATED
        self.doubtful = False
        self.reconciled = False
        """The positions that the user gave cover whatever it may have done unseen."""
        self.cut_off = False
        """Its `requests` went out on a connection that has ended, and may never be answered."""
        self.terse = False
        """It is a multi-day order whose acceptance did not say so."""
        self.copied = False
        """It is seen through copies of reports, so it cannot be asked about."""
        self.joined_late = False
        self.trades: dict[str, None] = {}
        self.traded = 0
        """The sum of the fills."""
        self.excused = 0
        """Trades that were never seen, and that a position given by the user covers."""
        self.time = 0

    @property
    def open(self) -> bool:
        return self.stage is Stage.RESTING or self.stage is Stage.SENT

    @property
    def may_change(self) -> bool:
        return self.open or self.stage is Stage.DORMANT

    @property
    def lacks_trades(self) -> bool:
        return self.order.filled > self.traded + self.excused

    def move(self, event: Event, reason: str = "") -> bool:
        """Apply an event, and say whether the table allows it."""
        stage = MOVES[self.stage].get(event)
        if stage is None:
            return False
        if stage is not self.stage:
            if stage is not Stage.RESTING or not self.open:
                self.order.reason = reason
                self.requests.clear()
                self.pending = None
            self.stage = stage
        return True

    def show(self, live: bool) -> None:
        """Bring the user's Order up to date. `live` is whether reports are arriving."""
        order = self.order
        self.cut_off = self.cut_off and len(self.requests) > 0
        order.current = not self.doubtful and not self.cut_off and (live or not self.may_change)
        if self.stage is Stage.SENT:
            order._state = _PENDING_NEW
        elif self.stage is not Stage.RESTING:
            order._state = _ENDS[self.stage]
        elif self.pending is not None or self.requests:
            order._state = self.pending or next(iter(self.requests.values()))
        else:
            order._state = _PARTIALLY_FILLED if order.filled else _NEW

    def add_trade(self, key: str, trade: Trade) -> bool:
        """Whether the trade is new."""
        if key in self.trades:
            return False
        self.trades[key] = None
        if not trade.of_leg:
            self.order.fills.append(Fill(trade.id, trade.quantity, trade.price))
            self.traded += trade.quantity
            self.order.filled = max(self.order.filled, self.traded)
        return True

    def absorb(self, earlier: "Life") -> None:
        """Another life has turned out to be this order's beginning."""
        self.listings[:0] = earlier.listings
        self.trades.update(earlier.trades)
        self.order.fills[:0] = earlier.order.fills
        self.traded += earlier.traded
        self.order.filled = max(self.order.filled, self.traded)
        self.doubtful = self.doubtful or self.open

    def predates(self, statement: Statement) -> bool:
        """Whether a statement is known to be older than one that was applied."""
        return statement.repeat and 0 < statement.time < self.time

    def add_listing(self, listing: Listing, statement: Statement) -> None:
        """A statement has an OrderID that this order has not had."""
        latest = self.listings[-1] if self.listings else None
        # Within a day the exchange's ids only grow.
        superseded = latest is not None and (
            self.predates(statement)
            or (
                statement.repeat
                and statement.day <= latest.first_day
                and listing.order_id < latest.order_id
            )
        )
        if superseded or not self.move(Event.LISTED):
            self.listings.insert(0, listing)
            return
        self.listings.append(listing)
        self.order.order_id = listing.order_id
        if statement.filled is not None:
            listing.base = max(self.order.filled - statement.filled, 0)
        first = latest is None and statement.cause is Cause.ACCEPTED
        if first:
            self.terse = statement.good_until == NOT_STATED and self.good_until > ONE_SESSION
        sure = not self.doubtful or (statement.cause is Cause.ACCEPTED and self._as_left(statement))
        listing.exact = first or (statement.cause is not Cause.OTHER and sure)
        # If this is no news of the listing itself, that news was missed, and the price with it.
        if latest is not None and statement.cause is Cause.OTHER:
            self.doubtful = True

    def _as_left(self, statement: Statement) -> bool:
        """Whether an order in doubt is listed again just as it was last known."""
        order = self.order
        same = statement.price == order.price and statement.name == order.cl_ord_id
        known = len(self.listings) > 1 and self.listings[-2].exact
        return same and known and statement.leaves == order.quantity - order.filled

    def apply(self, statement: Statement, listing: Listing | None, known: bool) -> None:
        """Take in all that a statement says, unless a newer one has said otherwise.

        `known` is whether an earlier statement had its OrderID.
        """
        order, filled, event = self.order, statement.filled, statement.event
        older = self.predates(statement)
        if known and statement.cause is not Cause.OTHER:
            # What gave the order an id comes before all else that is said under that id.
            again = statement.repeat and filled is None
            older = older or again or statement.cause is Cause.ACCEPTED
            order.price = statement.price if order.price is None else order.price
        if listing is not None:
            older = older or listing is not self.listings[-1]
            if filled is not None:
                older = older or (filled < listing.filled and event is Event.WORKING)
                listing.filled = max(listing.filled, filled)
                order.filled = max(order.filled, listing.base + filled)
        order.account = statement.account or order.account
        if older or not self.move(event, statement.reason):
            order.quantity = max(order.quantity, order.filled) if order.quantity else 0
            return
        self.time = max(self.time, statement.time)
        self.good_until = max(self.good_until, statement.good_until)
        price = statement.price
        # Many reports have a price of 0 for "none", and a spread's price may be 0.
        priced = price is not None and (
            statement.cause is not Cause.OTHER or bool(price) or order.price == 0
        )
        if priced:
            order.price = price
        exact = listing is not None and listing.exact
        if event is Event.WORKING:
            self._work(statement, priced, exact)
        elif event is Event.FILLED:
            self._fill(statement, exact)
        elif filled is not None or (exact and statement.leaves == order.quantity - order.filled):
            self.doubtful = False

    def _work(self, statement: Statement, priced: bool, exact: bool) -> None:
        order, leaves = self.order, statement.leaves
        if statement.trade is None:
            self.pending = statement.pending
        if leaves is None:
            return
        if statement.filled is None and exact:
            # With no total stated, what has gone from the size under one id has traded.
            if statement.trade is not None:
                order.filled = max(order.filled, order.quantity - leaves)
            self.doubtful = False
        elif statement.filled is not None and order.instrument is not None:
            whole = priced or exact or statement.cause is Cause.ACCEPTED
            self.doubtful = self.doubtful and not whole
        order.quantity = order.filled + leaves

    def _fill(self, statement: Statement, exact: bool) -> None:
        order = self.order
        if statement.filled is not None:
            self.doubtful = False
        elif statement.cause is not Cause.REPLACED:
            # Either trades were missed, or a replace to a smaller size was.
            self.doubtful = not exact or (order.filled < order.quantity and not statement.trade)
            order.filled = max(order.filled, order.quantity)
        order.quantity = order.filled
