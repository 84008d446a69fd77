"""Our own client's requests, made from a step: what it demands, and usual values otherwise."""

import datetime
import itertools
from types import ModuleType
from typing import Any

from specwire_runtime import from_datetime
from specwire_runtime.orders import Order
from specwire_runtime.session.machine import Clock

from ..simulators.message_factory import Factory
from ..simulators.twime.trading import MOSCOW
from .expectations import Context
from .settings import Settings
from .steps import KINDS, Step

_GOOD_FOR = datetime.timedelta(days=1)
_BUY, _SELL, _DAY, _IOC, _LIMIT = 1, 2, 0, 3, 2


class Requests:
    """A gateway's subclass says how it writes a code, and names an instrument and an order.

    Values are by attribute, and those that a message has no field for are left out.
    """

    kinds: tuple[str, ...] = KINDS
    """The first is that of an order whose step names none."""

    def __init__(self, package: ModuleType, settings: Settings, clock: Clock) -> None:
        self.package, self.settings, self._clock = package, settings, clock
        self._make = Factory(package)
        self._ids = itertools.count(clock.time_ns() // 1000)

    def code(self, number: int) -> int | str:
        raise NotImplementedError

    def instrument(self, kind: str) -> dict[str, Any]:
        raise NotImplementedError

    def naming(self, step: Step, order: Order[Any]) -> dict[str, Any]:
        raise NotImplementedError

    def make(self, step: Step, order: Order[Any] | None, context: Context) -> Any:
        """`order` is the one that a cancel, a replace or a status request is about."""
        values: dict[str, Any] = {"account": self.settings.account}
        values["transact_time"] = self._clock.time_ns()
        values["cl_ord_id"] = self.code(next(self._ids))
        demanded = self.demanded(step, context)
        if order:
            values |= self.about(step, order)
        elif step.name.startswith("NewOrder"):
            values |= self.new(step, demanded.get("side") == self.code(_SELL))
        return self._make(step.name, **values | demanded)

    def demanded(self, step: Step, context: Context) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for expectation in step.expectations:
            field = expectation.field
            if field.kind in ("date", "time") and expectation.operator != "absent":
                assert context.today
                day = context.today + _GOOD_FOR * (expectation.operator != "=")
                noon = datetime.datetime.combine(day, datetime.time(12), MOSCOW)
                values[field.attribute] = day if field.kind == "date" else from_datetime(noon)
            elif expectation.operator in ("=", "in", "has", "at-most"):
                values[field.attribute] = expectation.wanted(context)[0]
            elif expectation.operator == "absent":
                values[field.attribute] = None
        return values

    def new(self, step: Step, sell: bool) -> dict[str, Any]:
        kind = step.instrument or next(iter(self.kinds))
        quote = self.settings.quotes[kind]
        return self.instrument(kind) | {
            "side": self.code(_BUY),
            "price": quote.offer if sell or step.take else quote.bid,
            "order_qty": step.take or 1,
            "ord_type": self.code(_LIMIT),
            "time_in_force": self.code(_IOC if step.take else _DAY),
        }

    def about(self, step: Step, order: Order[Any]) -> dict[str, Any]:
        kind = self.settings.kinds[order.instrument or ""]
        values = self.instrument(kind)
        values |= {"side": self.code(_BUY if order.buy else _SELL), "order_qty": order.quantity}
        if order.price is not None:
            values["price"] = order.price + self.settings.quotes[kind].step * (1 - 2 * order.buy)
        return values | self.naming(step, order)
