"""TWIME requests as calls on the matching engine, and its events as TWIME messages."""

import datetime
from collections.abc import Callable
from typing import Any

from specwire_runtime import from_datetime, to_datetime
from specwire_runtime.session.machine import Clock

from ..matching import Change, Engine, Event, Kind, Order, Reason, Refused, TimeInForce
from ..message_factory import Factory

MOSCOW = datetime.timezone(datetime.timedelta(hours=3))
REJECT_CODES = {
    Reason.CLOSED: 3,
    Reason.UNKNOWN_INSTRUMENT: 4098,
    Reason.UNKNOWN_ORDER: 14,
    Reason.TOO_LATE: 14,
    Reason.BAD_PRICE: 39,
    Reason.BAD_QUANTITY: 53,
    Reason.BAD_EXPIRY: 35,
    Reason.BAD_ICEBERG: 4260,
    Reason.NOT_FILLED: 4103,
    Reason.WOULD_TRADE: 82,
}
"""The exchange's codes, each chosen by its text. It has none of its own for a bad expiry date."""

_BUY, _ALL_SIDES = 1, 89
_KEEP_QTY, _CHECK_QTY, _FIX_STYLE = 0, 2, 3
_TYPE_BITS = {Kind.FUTURE: 0x1, Kind.OPTION: 0x2, Kind.SPREAD: 0x4}
_CLEARING_STARTED, _SESSION_DATA_READY = 105, 101


def _date(time_ns: int) -> datetime.date:
    return to_datetime(time_ns).astimezone(MOSCOW).date()


class Trading:
    """`send` takes a login, or None for all of them, and a message."""

    def __init__(
        self, engine: Engine, make: Factory, clock: Clock, send: Callable[[str | None, Any], None]
    ) -> None:
        self._engine = engine
        self._make = make
        self._clock = clock
        self._send = send
        self._clearing = False

    def serve(self, login: str, request: Any) -> None:
        name = type(request).__name__
        try:
            if name.startswith("NewOrder"):
                self._enter(login, request)
            elif "MassCancel" in name:
                self._mass_cancel(login, request)
            else:
                self._change(login, request)
        except Refused as refused:
            self._refuse(login, request, REJECT_CODES[refused.reason])

    def clearing(self) -> None:
        engine = self._engine
        self._say(None, "SystemEvent", trad_ses_event=_CLEARING_STARTED)
        self._say(None, "EmptyBook")
        self._clearing = True
        engine.clearing(_date(self._clock.time_ns()))
        self._clearing = False
        self._say(None, "SystemEvent", trad_ses_event=_SESSION_DATA_READY)

    def report(self, event: Event) -> None:
        order, change = event.order, event.change
        values = {
            "cl_ord_id": order.cl_ord_id,
            "order_id": order.order_id,
            "flags": event.flags,
            "price": order.price,
            "security_id": order.instrument.security_id,
            "order_qty": order.leaves,
            "cl_ord_link_id": order.link_id,
            "side": 1 if order.buy else 2,
            "compliance_id": getattr(order.extra, "compliance_id", None),
        }
        if trade := event.trade:
            name = "ExecutionMultilegReport" if trade.leg_prices else "ExecutionSingleReport"
            values |= {"trd_match_id": trade.trade_id, "last_px": trade.price}
            values |= {"last_qty": trade.quantity, "leg_price": next(iter(trade.leg_prices), None)}
        elif change in (Change.ACCEPTED, Change.RELISTED):
            name = "NewOrderIcebergResponse" if order.display else "NewOrderSingleResponse"
            if order.instrument.legs and "NewOrderMultilegResponse" in self._make:
                name = "NewOrderMultilegResponse"
            if order.expire_date:
                midnight = datetime.datetime.combine(order.expire_date, datetime.time(), MOSCOW)
                values["expire_date"] = getattr(order.extra, "expire_date", from_datetime(midnight))
            values |= {"display_order_id": order.display_id, "display_qty": order.display}
            values["display_variance_qty"] = order.variance
        elif change is Change.REPLACED:
            name = "OrderReplaceResponse"
            values |= {"cl_ord_id": event.request, "prev_order_id": event.previous_order_id}
        elif change is Change.EXPIRED and self._clearing:
            return
        else:
            name = "OrderCancelResponse"
            own = change is Change.CANCELED and not event.cause
            values["cl_ord_id"] = order.cl_ord_id if own else event.request
            values["order_qty"] = event.removed
        self._say(order.owner, name, **values)

    def _say(self, login: str | None, name: str, /, **values: Any) -> None:
        now, session = self._clock.time_ns(), self._engine.session_id
        self._send(login, self._make(name, timestamp=now, trading_session_id=session, **values))

    def _refuse(self, login: str, request: Any, code: int) -> None:
        name = type(request).__name__
        if "BusinessMessageReject" in self._make:
            name = "BusinessMessageReject"
        elif name.startswith("NewOrder"):
            name = "NewOrderReject"
        else:
            name = name.replace("Request", "Response" if "MassCancel" in name else "Reject")
        self._say(login, name, cl_ord_id=request.cl_ord_id, ord_rej_reason=code)

    def _enter(self, login: str, request: Any) -> None:
        instrument = self._engine.instrument(request.security_id)
        as_spread = type(request).__name__ == "NewOrderMultileg"
        if "NewOrderMultileg" in self._make and as_spread != bool(instrument.legs):
            raise Refused(Reason.UNKNOWN_INSTRUMENT)
        if hasattr(request, "display_qty") and not request.display_qty:
            raise Refused(Reason.BAD_ICEBERG)
        expiry = None if request.expire_date is None else _date(request.expire_date)
        lasting = getattr(request, "time_in_force", TimeInForce.GTD if expiry else TimeInForce.DAY)
        order = Order(
            login,
            request.cl_ord_id,
            request.account,
            instrument,
            request.side == _BUY,
            request.price,
            request.order_qty or 0,
            TimeInForce(lasting),
            expiry,
            getattr(request, "display_qty", 0),
            getattr(request, "display_variance_qty", 0) or 0,
            request.cl_ord_link_id,
            request,
        )
        self._engine.submit(order, _date(self._clock.time_ns()))

    def _change(self, login: str, request: Any) -> None:
        engine, name = self._engine, type(request).__name__
        order = engine.order(request.order_id, login)
        security = order.instrument.security_id
        if (
            order.order_id != request.order_id
            or order.account != request.account
            or getattr(request, "security_id", security) != security
            or ("Iceberg" in name) != bool(order.display)
        ):
            raise Refused(Reason.UNKNOWN_ORDER)
        mode = getattr(request, "mode", _KEEP_QTY)
        if "Cancel" in name or (mode == _CHECK_QTY and request.order_qty != order.leaves):
            return engine.cancel(order, request.cl_ord_id)
        leaves = None
        if mode != _KEEP_QTY:
            if not request.order_qty:
                raise Refused(Reason.BAD_QUANTITY)
            leaves = request.order_qty - (order.filled if mode == _FIX_STYLE else 0)
        link_id = request.cl_ord_link_id
        engine.replace(
            order, request.cl_ord_id, price=request.price, leaves=leaves, link_id=link_id
        )

    def _mass_cancel(self, login: str, request: Any) -> None:
        # No account here lacks collateral, so a cancel by the broker firm's limit finds nothing.
        orders = self._engine.open_orders(login) if hasattr(request, "side") else []
        picked = [order for order in orders if _matches(request, order)]
        count = self._engine.mass_cancel(picked, request.cl_ord_id)
        name = type(request).__name__.replace("Request", "Response")
        name = name if name in self._make else "OrderMassCancelResponse"
        values = {"cl_ord_id": request.cl_ord_id, "total_affected_orders": count}
        self._say(login, name, ord_rej_reason=0, **values)


def _matches(request: Any, order: Order) -> bool:
    instrument, wanted = order.instrument, request.security_type
    # Before it became a bit set, the type was 0 for futures and 1 for options.
    bits = int(wanted) if type(wanted).__name__.endswith("Set") else 1 << wanted
    return (
        bool(bits & _TYPE_BITS[instrument.kind])
        and request.side in (_ALL_SIDES, 1 if order.buy else 2)
        and request.account in ("", order.account)
        and request.cl_ord_link_id in (None, 0, order.link_id)
        and request.security_id in (None, 0, instrument.security_id)
        and request.security_group in ("", "%", instrument.group)
    )
