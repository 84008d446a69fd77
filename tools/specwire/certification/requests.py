"""Our own client's requests, made from a step: what it demands, and usual values otherwise."""

import datetime
import itertools
from types import ModuleType
from typing import Any

from specwire_runtime import from_datetime
from specwire_runtime.orders import Order
from specwire_runtime.session.machine import Clock

from ..project.packages import schema_of
from ..project.traits import traits_of
from ..simulators.message_factory import Factory
from ..simulators.twime.trading import MOSCOW
from .expectations import Context
from .scenarios import Step
from .settings import Settings

_CFI_CODES = {"future": "FXXXXX", "option": "OXXXXX", "spread": "FMXXXS"}
_GOOD_FOR = datetime.timedelta(days=1)
_BUY, _SELL, _DAY, _IOC, _LIMIT = 1, 2, 0, 3, 2


class Requests:
    def __init__(self, package: ModuleType, settings: Settings, clock: Clock) -> None:
        self._make = Factory(package)
        self._fix = traits_of(schema_of(package)).tagged
        self._settings, self._clock = settings, clock
        self._kinds: dict[Any, str] = {quote.name: kind for kind, quote in settings.quotes.items()}
        self._ids = itertools.count(clock.time_ns() // 1000)

    def make(self, step: Step, order: Order[Any] | None, context: Context) -> Any:
        """`order` is the one that a cancel, a replace or a status request is about."""
        values: dict[str, Any] = {"account": self._settings.account}
        values["transact_time"] = self._clock.time_ns()
        values["cl_ord_id"] = self._code(next(self._ids))
        demanded = self.demanded(step, context)
        if order:
            values |= self._about(step, order)
        elif step.name.startswith("NewOrder"):
            values |= self._new(step, demanded.get("side") == self._code(_SELL))
        return self._make(step.name, **values | demanded)

    def demanded(self, step: Step, context: Context) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for expectation in step.expectations:
            field = expectation.field
            if field.kind in ("date", "time") and expectation.operator != "absent":
                day = context.today + _GOOD_FOR * (expectation.operator != "=")
                noon = datetime.datetime.combine(day, datetime.time(12), MOSCOW)
                values[field.attribute] = day if field.kind == "date" else from_datetime(noon)
            elif expectation.operator in ("=", "in", "has", "at-most"):
                values[field.attribute] = expectation.wanted(context)[0]
            elif expectation.operator == "absent":
                values[field.attribute] = None
        return values

    def _code(self, number: int) -> int | str:
        return str(number) if self._fix else number

    def _instrument(self, kind: str) -> dict[str, Any]:
        name = self._settings.quotes[kind].name
        if not self._fix:
            return {"security_id": name, "cl_ord_link_id": 0}
        spread = "MLEG" if kind == "spread" else None
        return {"symbol": name, "cfi_code": _CFI_CODES[kind], "security_type": spread}

    def _new(self, step: Step, sell: bool) -> dict[str, Any]:
        kind = step.instrument or "future"
        quote = self._settings.quotes[kind]
        return self._instrument(kind) | {
            "side": self._code(_BUY),
            "price": quote.offer if sell or step.take else quote.bid,
            "order_qty": step.take or 1,
            "ord_type": self._code(_LIMIT),
            "time_in_force": self._code(_IOC if step.take else _DAY),
        }

    def _about(self, step: Step, order: Order[Any]) -> dict[str, Any]:
        kind = self._kinds[order.instrument]
        values = self._instrument(kind)
        values |= {"side": self._code(_BUY if order.buy else _SELL), "order_qty": order.quantity}
        if order.price is not None:
            values["price"] = order.price + self._settings.quotes[kind].step * (1 - 2 * order.buy)
        if step.by == "OrderID" or not self._fix:
            return values | {"order_id": order.order_id}
        status = step.name == "OrderStatusRequest"
        return values | {"cl_ord_id" if status else "orig_cl_ord_id": order.cl_ord_id}
