"""What an exchange says of an order, in no protocol's terms."""

from decimal import Decimal
from enum import Enum, IntEnum, auto
from typing import Final, TypeAlias

from .order import OrderState

Name: TypeAlias = str | int
"""A ClOrdID, or an instrument."""

DAY: Final = 86400 * 10**9
MOSCOW: Final = 3 * 3600 * 10**9
ONE_SESSION: Final = 0
NOT_STATED: Final = -1
"""Beside a day's number, the values of `good_until`."""


def day_of(time: int) -> int:
    """Days since 1970 in Moscow, from nanoseconds."""
    return (time + MOSCOW) // DAY


class Event(IntEnum):
    LISTED = auto()
    """It has a new OrderID: it was accepted, replaced, or carried over a clearing."""
    WORKING = auto()
    """It is in the book."""
    FILLED = auto()
    CANCELED = auto()
    EXPIRED = auto()
    REJECTED = auto()
    SESSION_ENDED = auto()
    """The book was emptied, and a multi-day order may be listed again."""
    NEVER_ARRIVED = auto()
    VANISHED = auto()
    """The exchange no longer knows it, and how it ended was not heard."""


class Cause(Enum):
    """Why a statement was made."""

    ACCEPTED = auto()
    REPLACED = auto()
    OTHER = auto()


class Trade:
    def __init__(self, id: Name, quantity: int, price: Decimal | None) -> None:
        self.id = id
        self.quantity = quantity
        self.price = Decimal("NaN") if price is None else price
        self.legs: list[tuple[Name, int]] = []
        """Each instrument that a spread's trade also moves, and by how much."""
        self.of_leg = False
        """It is one leg's own report, so it fills nothing of the spread's order."""
        self.counted = False
        """The positions are known to hold it, whether or not it has been seen."""


class Statement:
    """One message about one order. Whatever is None, 0 or empty is not stated."""

    def __init__(self, event: Event, cause: Cause, order_id: int | None, day: int) -> None:
        self.event = event
        self.cause = cause
        self.order_id = order_id
        self.day = day
        """When it was first made."""
        self.segment = ""
        """Each segment of the market numbers its own orders."""
        self.earlier_id: int | None = None
        """An OrderID that it had before a replace or a clearing."""
        self.name: Name | None = None
        self.earlier_name: Name | None = None
        self.instrument: Name | None = None
        self.spellings: tuple[Name, ...] = ()
        """The symbols that are known to be the same instrument's."""
        self.buy: bool | None = None
        self.account = ""
        self.price: Decimal | None = None
        self.quantity = 0
        self.filled: int | None = None
        self.leaves: int | None = None
        self.good_until = NOT_STATED
        self.pending: OrderState | None = None
        self.trade: Trade | None = None
        self.reason = ""
        self.session = 0
        self.time = 0
        self.repeat = False
        """It may have been made long ago, and sent again under another number."""
        self.resent = False
        """It was fetched to fill a gap, or is a `repeat`."""
        self.copy = False
        """It is of any of many logins, so its ClOrdID may be several orders'."""
