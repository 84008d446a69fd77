"""Instruments, orders and what happens to them."""

import datetime
import enum
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

MARKET = ""
"""The owner of the seeded orders."""


class Kind(enum.Enum):
    FUTURE = enum.auto()
    OPTION = enum.auto()
    SPREAD = enum.auto()
    SPOT = enum.auto()
    """A security or a currency."""


@dataclass(frozen=True)
class Instrument:
    symbol: str
    security_id: int
    kind: Kind
    price: Decimal
    """The middle of the seeded market."""
    tick: Decimal = Decimal(1)
    group: str = "Si"
    """The underlying contract."""
    legs: tuple["Instrument", ...] = ()
    """Of a spread: the near and the far future. Buying it sells the near and buys the far."""


_NEAR = Instrument("SiZ6", 1001, Kind.FUTURE, Decimal(90000))
_FAR = Instrument("SiH7", 1002, Kind.FUTURE, Decimal(91500))
INSTRUMENTS = (
    _NEAR,
    _FAR,
    Instrument("Si90000BL6", 2001, Kind.OPTION, Decimal(1200)),
    Instrument("SiZ6SiH7", 3001, Kind.SPREAD, Decimal(1500), legs=(_NEAR, _FAR)),
)


class TimeInForce(enum.IntEnum):
    """The values are TWIME's."""

    DAY = 0
    IOC = 3
    FOK = 4
    GTD = 6
    BOC = 122


class Change(enum.Enum):
    ACCEPTED = enum.auto()
    TRADED = enum.auto()
    REPLACED = enum.auto()
    """The order has a new id; or it has nothing left, after a replace to no more than traded."""
    CANCELED = enum.auto()
    EXPIRED = enum.auto()
    RELISTED = enum.auto()
    """A multi-day order entered the next trading session under a new id."""
    REJECTED = enum.auto()
    """A multi-day order was refused by the next trading session."""


class Cause(enum.IntEnum):
    """Why an order was cancelled or replaced. The value is its bit in the exchange's flags."""

    NONE = 0
    """Also the rest of an IOC order."""
    REPLACE = 0x100000
    CANCEL = 0x200000
    MASS_CANCEL = 0x400000
    DISCONNECT = 0x100000000
    COLLATERAL = 0x8000000000


@dataclass(eq=False, slots=True)
class Order:
    """A gateway fills in the fields down to `extra`; the engine keeps the rest."""

    owner: str
    """The login. Logins must differ between the gateways of one engine."""
    cl_ord_id: str | int
    """A replace by the owner changes it."""
    account: str
    instrument: Instrument
    buy: bool
    price: Decimal
    quantity: int
    """With what has traded."""
    time_in_force: TimeInForce = TimeInForce.DAY
    expire_date: datetime.date | None = None
    """Needed for GTD, and makes a BOC order a multi-day one."""
    display: int = 0
    """An iceberg's visible size, which varies by up to `variance`. 0 for other orders."""
    variance: int = 0
    link_id: int | None = None
    extra: object = None
    """Whatever the gateway needs for its reports, such as the request."""
    order_id: int = 0
    first_order_id: int = 0
    display_id: int = 0
    """The id of an iceberg's visible part."""
    leaves: int = 0
    visible: int = 0
    filled: int = 0
    turnover: Decimal = Decimal(0)
    end: Change | None = None
    """What took it out of the book; TRADED or REPLACED if it counts as filled."""


class Trade(NamedTuple):
    trade_id: int
    quantity: int
    price: Decimal
    active: bool
    """Whether this side was the aggressor."""
    leg_prices: tuple[Decimal, ...]
    """Of a spread: near, then far."""


_TIME_FLAGS = {TimeInForce.IOC: 0x2, TimeInForce.FOK: 0x80000, TimeInForce.BOC: 1 << 60 | 0x1}


class Event(NamedTuple):
    """`order` is the live object, as it is just after the change: read it at once."""

    change: Change
    order: Order
    request: str | int | None = None
    """The ClOrdID of the cancel or replace; None if the owner did not ask for it."""
    cause: Cause = Cause.NONE
    trade: Trade | None = None
    removed: int = 0
    """What was left of an order that was cancelled, or otherwise taken out."""
    previous_order_id: int = 0
    """Before a replace or a relisting."""
    previous_cl_ord_id: str | int | None = None

    @property
    def flags(self) -> int:
        """FIX's tag 20008, which is also TWIME's Flags."""
        order = self.order
        flags = _TIME_FLAGS.get(order.time_in_force, 0x1) | self.cause
        if order.display:
            flags |= 0x800000000000
        if order.instrument.legs:
            flags |= 0x8000000
        if self.trade:
            flags |= 0x20000000000 if self.trade.active else 0x40000000000
        return flags


class Reason(enum.Enum):
    """The value is a text for the reject."""

    CLOSED = "The trading session is not running"
    UNKNOWN_INSTRUMENT = "Unknown instrument"
    UNKNOWN_ORDER = "Order not found"
    TOO_LATE = "The order is no longer active"
    BAD_PRICE = "The price is out of range, or not a multiple of the price step"
    BAD_QUANTITY = "The quantity is out of range"
    BAD_EXPIRY = "The expiry date is missing, past, or not allowed for this order"
    BAD_ICEBERG = "The iceberg's visible size or time in force is not allowed"
    NOT_FILLED = "The FOK order cannot be filled in full"
    WOULD_TRADE = "The BOC order would trade"


class Refused(Exception):
    """The engine changed nothing."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason.value)
        self.reason = reason
