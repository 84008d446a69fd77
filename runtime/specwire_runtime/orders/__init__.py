"""The state of a client's orders, whatever the protocol.

Users read `Orders`. A session owns an `OrderTracker`, and tells it two kinds of fact:

- what it sent: `sent_new`, `sent_cancel`, `sent_replace`;
- what came back: `accepted`, `traded`, `replaced`, `ended`, `refused`.

For a report, look the order up with `find` (or `adopt` one that this client never sent, as on
Drop Copy) and pass it to the method for that report. Telling a fact twice changes nothing, so
a journal can be replayed and a redelivery does no harm.

The type parameter is that of ClOrdIDs and instruments: `str` for FIX, `int` for TWIME.
"""

import enum
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Generic, NamedTuple, TypeVar

K = TypeVar("K", str, int)


class OrderState(enum.Enum):
    PENDING_NEW = enum.auto()
    NEW = enum.auto()
    PARTIALLY_FILLED = enum.auto()
    PENDING_CANCEL = enum.auto()
    PENDING_REPLACE = enum.auto()
    FILLED = enum.auto()
    CANCELED = enum.auto()
    EXPIRED = enum.auto()
    REJECTED = enum.auto()
    """Refused by the exchange, or known never to have reached it: see `Order.reason`."""


class Fill(NamedTuple):
    trade_id: int | str
    quantity: int
    price: Decimal


@dataclass(eq=False, slots=True)
class Order(Generic[K]):
    """One order through all its replaces. The tracker updates it in place."""

    cl_ord_id: K | None
    """Of the order, or of its last accepted replace."""
    instrument: K | None
    buy: bool
    price: Decimal | None
    quantity: int
    """With what has traded. 0 where only trades are known."""
    account: str = ""
    order_id: int | None = None
    """The exchange's latest. A replace and the evening clearing each give a new one."""
    filled: int = 0
    fills: list[Fill] = field(default_factory=list)
    reason: str = ""
    """Why it ended, or why the last request about it was refused."""
    _end: OrderState | None = field(default=None, repr=False)
    _traded: int = field(default=0, repr=False)
    _requests: dict[K, OrderState] = field(default_factory=dict, repr=False)

    @property
    def state(self) -> OrderState:
        if self._end:
            return self._end
        if self.order_id is None:
            return OrderState.PENDING_NEW
        for pending in self._requests.values():
            return pending
        return OrderState.PARTIALLY_FILLED if self.filled else OrderState.NEW

    @property
    def done(self) -> bool:
        """Whether it is filled, cancelled, expired or rejected."""
        return self._end is not None

    @property
    def leaves(self) -> int:
        """What may still trade."""
        return 0 if self._end else max(self.quantity - self.filled, 0)


class Orders(Generic[K]):
    """Every order seen, oldest first. `orders[x]` takes any ClOrdID that an order has had."""

    def __init__(self) -> None:
        self._all: list[Order[K]] = []
        self._by_cl_ord_id: dict[K, Order[K]] = {}
        self._by_order_id: dict[int, Order[K]] = {}
        self._positions: dict[K | None, int] = {}

    def __getitem__(self, cl_ord_id: K) -> Order[K]:
        return self._by_cl_ord_id[cl_ord_id]

    def __contains__(self, cl_ord_id: object) -> bool:
        return cl_ord_id in self._by_cl_ord_id

    def __iter__(self) -> Iterator[Order[K]]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def find(self, *, order_id: int | None = None, cl_ord_id: K | None = None) -> Order[K] | None:
        """The order that has or had this OrderID, or else this ClOrdID."""
        order = None if order_id is None else self._by_order_id.get(order_id)
        return order or (None if cl_ord_id is None else self._by_cl_ord_id.get(cl_ord_id))

    def open(self) -> list[Order[K]]:
        """Those that are not done."""
        return [order for order in self._all if not order.done]

    def position(self, instrument: K) -> int:
        """Contracts bought less contracts sold, in the trades seen."""
        return self._positions.get(instrument, 0)


class OrderTracker(Orders[K]):
    def __init__(self) -> None:
        super().__init__()
        self._trades: set[tuple[Order[K], int | str]] = set()

    def adopt(self, order: Order[K]) -> Order[K]:
        """Follow an order first seen in a report. Then apply that report to it."""
        self._all.append(order)
        if order.cl_ord_id is not None:
            holder = self._by_cl_ord_id.get(order.cl_ord_id)
            if holder is None or holder.done:
                self._by_cl_ord_id[order.cl_ord_id] = order
        return order

    def sent_new(self, order: Order[K]) -> None:
        """An order went out. One with a ClOrdID in use is left out: the exchange refuses it.

        The ClOrdID of an order that never entered the book may be tried again.
        """
        holder = self.find(cl_ord_id=order.cl_ord_id)
        if order.cl_ord_id is not None and (not holder or (holder.done and not holder.order_id)):
            self.adopt(order)._requests[order.cl_ord_id] = OrderState.PENDING_NEW

    def sent_cancel(self, order: Order[K] | None, request: K) -> None:
        """A cancel went out under the ClOrdID `request`. `order` is None if it is not known."""
        self._sent(order, request, OrderState.PENDING_CANCEL)

    def sent_replace(self, order: Order[K] | None, request: K) -> None:
        """As `sent_cancel`. Price and size change only once the exchange agrees."""
        self._sent(order, request, OrderState.PENDING_REPLACE)

    def accepted(self, order: Order[K], order_id: int, leaves: int | None = None) -> None:
        """The order is in the book. Also for a multi-day order listed again under a new id."""
        if self._knows(order, order_id):
            return
        self._identify(order, order_id)
        order._end, order.reason = None, ""
        if leaves is not None:
            order.quantity = order.filled + leaves

    def traded(self, order: Order[K], order_id: int, fill: Fill, leaves: int | None) -> None:
        """A trade, after which `leaves` is left; None where the report does not say."""
        if (order, fill.trade_id) in self._trades:
            return
        self._trades.add((order, fill.trade_id))
        self._identify(order, order_id)
        order.fills.append(fill)
        order._traded += fill.quantity
        order.filled = max(order.filled, order._traded)
        change = fill.quantity if order.buy else -fill.quantity
        self._positions[order.instrument] = self._positions.get(order.instrument, 0) + change
        if leaves is not None and not order.done:
            self._resize(order, leaves)

    def replaced(
        self, order: Order[K], order_id: int, request: K | None, price: Decimal | None, leaves: int
    ) -> None:
        """The order now has this id and price, and `leaves` to trade; with 0 it is filled.

        `request` is the replace's ClOrdID, or None when somebody else replaced the order.
        """
        if order.done or (order_id != order.order_id and self._knows(order, order_id)):
            return
        if order_id == order.order_id and leaves and request in (None, order.cl_ord_id):
            return
        self._identify(order, order_id)
        if request is not None:
            order._requests.pop(request, None)
            order.cl_ord_id = request
            self._by_cl_ord_id.setdefault(request, order)
        order.price = order.price if price is None else price
        self._resize(order, leaves)

    def restate(
        self, order: Order[K], price: Decimal | None, filled: int, leaves: int | None
    ) -> None:
        """The exchange's own totals, which may count trades that were never reported."""
        order.filled = max(order.filled, filled)
        if not order.done:
            order.price = price or order.price
            order.quantity = order.filled + leaves if leaves else order.quantity

    def ended(self, order: Order[K], state: OrderState, reason: str = "") -> None:
        """The order is CANCELED, EXPIRED, FILLED or REJECTED, whoever caused it."""
        if not order.done:
            order._end, order.reason = state, reason
            order._requests.clear()

    def refused(self, request: K, reason: str) -> None:
        """The request with this ClOrdID was refused, or never reached the exchange.

        A new order becomes REJECTED; after a cancel or a replace the order is as it was.
        """
        order = self._by_cl_ord_id.get(request)
        if order is not None and (pending := order._requests.pop(request, None)):
            order.reason = reason
            if pending is OrderState.PENDING_NEW:
                self.ended(order, OrderState.REJECTED, reason)

    def _sent(self, order: Order[K] | None, request: K, pending: OrderState) -> None:
        if order is not None and request not in self._by_cl_ord_id:
            self._by_cl_ord_id.setdefault(request, order)
            if not order.done:
                order._requests[request] = pending

    def _knows(self, order: Order[K], order_id: int) -> bool:
        return self._by_order_id.get(order_id) is order

    def _identify(self, order: Order[K], order_id: int) -> None:
        # A restarted test system gives its ids out again, so the latest holder wins.
        if not self._knows(order, order_id):
            if order.order_id is None and order.cl_ord_id is not None:
                order._requests.pop(order.cl_ord_id, None)
            self._by_order_id[order_id] = order
            order.order_id = order_id

    def _resize(self, order: Order[K], leaves: int) -> None:
        order.quantity = order.filled + leaves
        if not leaves:
            self.ended(order, OrderState.FILLED)
