"""A price-time matching engine with no I/O and no clock, under the FIX and TWIME simulators.

A gateway turns a request into a call on `Engine`, and a `Refused` into its reject. Everything
that then happens to any order, the counterparty's too, reaches each of `engine.listeners` as an
`Event`; a gateway reports those whose `order.owner` is one of its logins::

    engine = Engine()
    engine.listeners.append(print)
    engine.submit(Order("CLIENT1", "a1", "A000001", engine.instrument("SiZ6"), True, price, 5))

`Requests` and `Flood` are the checks that a gateway makes for each login before that.
"""

from .engine import Engine
from .guards import Flood, Requests
from .model import (
    INSTRUMENTS,
    MARKET,
    Cause,
    Change,
    Event,
    Instrument,
    Kind,
    Order,
    Reason,
    Refused,
    TimeInForce,
    Trade,
)

__all__ = [
    "INSTRUMENTS",
    "MARKET",
    "Cause",
    "Change",
    "Engine",
    "Event",
    "Flood",
    "Instrument",
    "Kind",
    "Order",
    "Reason",
    "Refused",
    "Requests",
    "TimeInForce",
    "Trade",
]
