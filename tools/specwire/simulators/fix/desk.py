"""What the gate does with one login's trading requests (sections 4.2 to 4.4)."""

import datetime
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, Protocol, cast

from specwire_runtime.fix.codes import (
    BUSINESS_REJECT,
    CANCEL,
    CANCEL_REJECT,
    MASS_CANCEL,
    MASS_CANCEL_REPORT,
    NEW,
    REQUESTS,
    STATUS,
    SessionRejectReason,
)
from specwire_runtime.fix.dialect import Fault, Inbound
from specwire_runtime.session.machine import Clock

from ..matching import (
    Cause,
    Engine,
    Flood,
    Instrument,
    Kind,
    Order,
    Reason,
    Refused,
    Requests,
    TimeInForce,
)
from .login import Login
from .reports import (
    BUY,
    PENDING_CANCEL,
    PENDING_NEW,
    PENDING_REPLACE,
    SELL,
    Reports,
    segment,
    status,
)

FIRM = "A000"
"""Reports give an account as the broker's code and the client's."""

_OTHER_RATE = 500
_OTHER = 99
_REJECT_REASONS = {Reason.UNKNOWN_INSTRUMENT: 1, Reason.CLOSED: 2}
_CANCEL_REASONS = {Reason.TOO_LATE: 0, Reason.UNKNOWN_ORDER: 1, Reason.UNKNOWN_INSTRUMENT: 1}
_CLASSES = {Kind.FUTURE: ("FXXXXX", None), Kind.OPTION: ("OXXXXX",), Kind.SPREAD: ("FMXXXS",)}
_CONTRA_FIRM, _NEGOTIATED, _EVERY_ACCOUNT, _COLLATERAL = 17, 0x20, "%%%", "Z"


Outage = Literal["unavailable", "system error"]


class Gate(Protocol):
    """What a desk uses of the simulator."""

    clock: Clock
    engine: Engine
    reports: Reports
    accounts: list[str]
    outage: Outage | None
    short_of_collateral: bool

    @property
    def today(self) -> datetime.date: ...

    def forward(self, action: Callable[[], object]) -> None: ...


class Desk:
    def __init__(self, gate: Gate, login: Login, rate: int) -> None:
        self._gate = gate
        self._login = login
        self._make = login.dialect.reflected.make
        self._floods = Flood(rate), Flood(_OTHER_RATE)
        self.used = Requests()
        self._named: dict[str, Order] = {}
        self._pending: dict[Order, str] = {}
        """The OrdStatus of each order with a request on its way to the trading system."""

    def handle(self, item: Inbound) -> None:
        kind, request, gate, login = item.kind, cast("Any", item.message), self._gate, self._login
        if kind not in REQUESTS:
            return login.reject(
                item,
                Fault(SessionRejectReason.InvalidMsgType, "The gate does not take this message"),
            )
        flood = self._floods[kind == STATUS]
        if penalty := flood.penalty(gate.clock.time_ns()):
            wait = -(-penalty // 10**6)
            text = f"penalty_remain={wait};queue_size={flood.count};message=Flood control"
            login.reject(item, Fault(7100, text))
        elif gate.outage == "system error":
            login.reject(item, Fault(7101, "code=1;message=System error"))
        elif gate.outage:
            values = {"business_reject_reason": 4, "text": "Application not available"}
            seq = request.msg_seq_num
            login.post(self._make(BUSINESS_REJECT, ref_seq_num=seq, ref_msg_type=kind, **values))
        elif kind == STATUS:
            self._status(request)
        elif kind == MASS_CANCEL:
            repeated = self.used.repeated(request.cl_ord_id)
            gate.forward(partial(self._mass_cancel, request, repeated))
        elif self.used.repeated(request.cl_ord_id):
            login.post(gate.reports.refusal(request, 6, "Duplicate ClOrdID"))
        elif kind == NEW:
            self._new(request)
        else:
            self._change(item)

    def _instrument(self, request: Any) -> Instrument:
        instrument = self._gate.engine.instrument(request.symbol)
        if request.cfi_code not in _CLASSES[instrument.kind]:
            raise Refused(Reason.UNKNOWN_INSTRUMENT)
        return instrument

    def _find(self, order_id: int | None, cl_ord_id: str | None, request: Any) -> Order:
        order = self._named.get(cl_ord_id or "")
        if order_id:
            order = self._gate.engine.order(order_id, self._login.name)
        wanted = request.symbol, request.side == BUY
        if order is None or (order.instrument.symbol, order.buy) != wanted:
            raise Refused(Reason.UNKNOWN_ORDER)
        return order

    def _refuse_order(self, request: Any, reason: Reason | str) -> None:
        text = reason.value if isinstance(reason, Reason) else reason
        code = _REJECT_REASONS.get(reason, _OTHER) if isinstance(reason, Reason) else _OTHER
        more = {"order_qty": request.order_qty, "price": request.price}
        self._login.post(self._gate.reports.refusal(request, code, text, **more))

    def _new(self, request: Any) -> None:
        if request.account not in self._gate.accounts:
            return self._refuse_order(request, "Unknown account")
        if any(party.party_role == _CONTRA_FIRM for party in request.parties):
            return self._refuse_order(request, "The simulator takes no negotiated orders")
        try:
            instrument = self._instrument(request)
        except Refused as refused:
            return self._refuse_order(request, refused.reason)
        lasting = request.time_in_force or "0"
        order = Order(
            self._login.name,
            request.cl_ord_id,
            FIRM + request.account,
            instrument,
            request.side == BUY,
            request.price,
            request.order_qty,
            TimeInForce.BOC if lasting == "z" else TimeInForce(int(lasting)),
            request.expire_date,
            request.display_qty or 0,
            request.display_variance_qty or 0,
            request.cl_ord_link_id,
            request,
        )
        self._named[request.cl_ord_id], self._pending[order] = order, PENDING_NEW
        self._gate.forward(partial(self._submit, order, request))

    def _submit(self, order: Order, request: Any) -> None:
        del self._pending[order]
        try:
            self._gate.engine.submit(order, self._gate.today)
        except Refused as refused:
            self._named.pop(request.cl_ord_id, None)
            self._refuse_order(request, refused.reason)

    def _change(self, item: Inbound) -> None:
        request, cancel, gate = cast("Any", item.message), item.kind == CANCEL, self._gate
        try:
            self._instrument(request)
            order = self._find(request.order_id, request.orig_cl_ord_id, request)
        except Refused as refused:
            return self._refuse_change(item, None, refused.reason)
        if not cancel and order.display and request.order_qty is not None:
            text = "Change of OrderQty of the Iceberg order is not supported"
            return self._login.reject(item, Fault(SessionRejectReason.ValueIsIncorrect, text, 38))
        if not cancel and not order.display and request.order_qty is None:
            return self._login.reject(
                item, Fault(SessionRejectReason.RequiredTagMissing, "OrderQty is required", 38)
            )
        if order in self._pending or order.end:
            return self._refuse_change(item, order, Reason.TOO_LATE if order.end else None)
        self._pending[order] = pending = PENDING_CANCEL if cancel else PENDING_REPLACE
        # The table for a replace to no more than has traded shows no pending report.
        if cancel or order.display or request.order_qty > order.filled:
            ids = {"cl_ord_id": request.cl_ord_id, "orig_cl_ord_id": order.cl_ord_id}
            values = gate.reports.state(order) | ids | {"exec_type": pending, "ord_status": pending}
            self._login.post(gate.reports.make(values))
        gate.forward(partial(self._apply, item, order))

    def _apply(self, item: Inbound, order: Order) -> None:
        request, engine = cast("Any", item.message), self._gate.engine
        del self._pending[order]
        try:
            if item.kind == CANCEL:
                return engine.cancel(order, request.cl_ord_id)
            engine.replace(
                order,
                request.cl_ord_id,
                price=request.price,
                leaves=None if order.display else request.order_qty - order.filled,
                link_id=request.cl_ord_link_id,
            )
            self._named[request.cl_ord_id] = order
        except Refused as refused:
            self._refuse_change(item, order, refused.reason)

    def _refuse_change(self, item: Inbound, order: Order | None, reason: Reason | None) -> None:
        """No reason stands for another request that is pending."""
        request = cast("Any", item.message)
        reject = self._make(
            CANCEL_REJECT,
            order_id=str(order.order_id) if order and order.order_id else "NONE",
            cl_ord_id=request.cl_ord_id,
            orig_cl_ord_id=order.cl_ord_id if order else request.orig_cl_ord_id,
            ord_status=self._state(order) if order else "8",
            cxl_rej_response_to="1" if item.kind == CANCEL else "2",
            cxl_rej_reason=_CANCEL_REASONS.get(reason, _OTHER) if reason else 3,
            text=reason.value if reason else "Another request about the order is pending",
        )
        self._login.post(reject)

    def _state(self, order: Order) -> str:
        return status(order) if order.end else self._pending.get(order) or status(order)

    def _status(self, request: Any) -> None:
        reports = self._gate.reports
        more = {"exec_type": "I", "symbol": "N/A", "ord_status_req_id": request.ord_status_req_id}
        try:
            order = self._find(request.order_id, request.cl_ord_id, request)
        except Refused as refused:
            self._login.post(reports.refusal(request, 5, refused.reason.value, **more))
        else:
            more["ord_status"] = self._state(order)
            self._login.post(reports.make(reports.state(order) | more))

    def _mass_cancel(self, request: Any, repeated: bool) -> None:
        gate, kind = self._gate, request.mass_cancel_request_type
        outcome: dict[str, Any]
        try:
            if repeated:
                raise LookupError("Duplicate ClOrdID")
            picked = filter(self._selection(request), gate.engine.open_orders(self._login.name))
        except (Refused, LookupError) as error:
            outcome = {"mass_cancel_response": "0", "mass_cancel_reject_reason": _OTHER}
            outcome["text"] = str(error)
        else:
            cause = Cause.COLLATERAL if kind == _COLLATERAL else Cause.MASS_CANCEL
            outcome = {
                "mass_cancel_response": "8" if kind == _COLLATERAL else kind,
                "total_affected_orders": gate.engine.mass_cancel(picked, request.cl_ord_id, cause),
            }
        ids = {"cl_ord_id": request.cl_ord_id, "order_id": gate.reports.next_id()}
        report = self._make(MASS_CANCEL_REPORT, mass_cancel_request_type=kind, **ids, **outcome)
        self._login.post(report)

    def _selection(self, request: Any) -> Callable[[Order], bool]:
        gate, kind, account = self._gate, request.mass_cancel_request_type, request.account
        if kind == _COLLATERAL:
            return lambda order: gate.short_of_collateral
        everyone = account in (None, _EVERY_ACCOUNT)
        if not everyone and account not in gate.accounts:
            raise LookupError("Unknown account")
        link_id = request.cl_ord_link_id
        only = gate.engine.instrument(request.symbol) if kind == "1" and not link_id else None

        def matches(order: Order) -> bool:
            if order.instrument.legs or segment(order) != request.market_segment_id:
                return False
            if not everyone and order.account != FIRM + account:
                return False
            if link_id:
                return bool(order.link_id == link_id)
            other_side = request.side == (SELL if order.buy else BUY)
            return (
                only in (None, order.instrument) and not other_side and request.flags != _NEGOTIATED
            )

        return matches
