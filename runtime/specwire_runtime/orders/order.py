"""An order, as a user reads it."""

import enum
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Generic, NamedTuple, TypeVar

K = TypeVar("K", str, int)
"""The type of ClOrdIDs and instruments: `str` for FIX, `int` for TWIME."""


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


_ENDS = (OrderState.FILLED, OrderState.CANCELED, OrderState.EXPIRED, OrderState.REJECTED)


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
    current: bool = True
    """False while it may have changed unseen: with no ACTIVE session, or after lost reports."""
    _state: OrderState = field(default=OrderState.PENDING_NEW, repr=False)

    @property
    def state(self) -> OrderState:
        return self._state

    @property
    def done(self) -> bool:
        """Whether it is filled, cancelled, expired or rejected."""
        return self._state in _ENDS

    @property
    def leaves(self) -> int:
        """What may still trade."""
        return 0 if self.done else max(self.quantity - self.filled, 0)
