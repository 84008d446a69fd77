"""ExecutionReports, as the gate (section 4.1.6) and Drop Copy (5.2 and 5.3) lay them out."""

import itertools
from decimal import Context, Decimal
from typing import Any

from specwire_runtime.fix.codes import REPORT
from specwire_runtime.fix.dialect import Dialect

from ..matching import Cause, Change, Event, Kind, Order

PENDING_NEW, PENDING_CANCEL, PENDING_REPLACE = "A6E"
BUY, SELL = "12"

_EXEC_TYPES = {
    Change.ACCEPTED: "0",
    Change.RELISTED: "0",
    Change.TRADED: "F",
    Change.REPLACED: "5",
    Change.CANCELED: "4",
    Change.EXPIRED: "C",
    Change.REJECTED: "8",
}
_FEE = Decimal("0.50")
_ROUNDED = Context(prec=40)
_PLACES = Decimal("0.00001")
_ZERO = Decimal(0)

Values = dict[str, Any]


def status(order: Order) -> str:
    """The OrdStatus of an order that no request is pending on."""
    if order.end in (Change.TRADED, Change.REPLACED):
        return "2"
    if order.end:
        return _EXEC_TYPES[order.end]
    return "1" if order.filled else "0"


def segment(order: Order) -> str:
    return "O" if order.instrument.kind is Kind.OPTION else "F"


def _average(order: Order) -> Decimal:
    if not order.filled:
        return _ZERO
    return _ROUNDED.quantize(_ROUNDED.divide(order.turnover, order.filled), _PLACES)


class Reports:
    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._ids = itertools.count(1)

    def next_id(self) -> str:
        return str(next(self._ids))

    def make(self, values: Values) -> Any:
        return self._dialect.reflected.make(REPORT, exec_id=self.next_id(), **values)

    def refusal(self, request: Any, reason: int, text: str, **more: Any) -> Any:
        """An order that was not accepted, a repeated ClOrdID, or a status that is not known."""
        values = {
            "cl_ord_id": request.cl_ord_id or "",
            "exec_type": "8",
            "ord_status": "8",
            "order_id": "0",
            "symbol": request.symbol,
            "side": request.side,
            "order_qty": 0,
            "leaves_qty": 0,
            "cum_qty": 0,
            "avg_px": _ZERO,
            "ord_rej_reason": reason,
            "text": text,
        }
        return self.make(values | more)

    def state(self, order: Order) -> Values:
        """What every report says of an order."""
        # An order that came through another gateway has no FIX request.
        request = order.extra if type(order.extra) in self._dialect.kinds else None
        return {
            "cl_ord_id": str(order.cl_ord_id),
            "cl_ord_link_id": order.link_id,
            "ord_status": status(order),
            "order_id": str(order.order_id),
            "secondary_order_id": f"{segment(order)}:{order.order_id}",
            "account": order.account or None,
            "symbol": order.instrument.symbol,
            "side": BUY if order.buy else SELL,
            "price": order.price,
            "order_qty": order.quantity,
            "leaves_qty": order.leaves,
            "cum_qty": order.filled,
            "avg_px": _average(order),
            "ord_type": "2",
            "expire_date": order.expire_date,
            "secondary_cl_ord_id": getattr(request, "secondary_cl_ord_id", None),
            "ncc_request": getattr(request, "ncc_request", None),
            "compliance_id": getattr(request, "compliance_id", None),
            "md_entry_id": order.display_id or None,
        }

    def change(self, event: Event, session_id: int, now: int) -> Values:
        """The gate's report of an event."""
        order, trade = event.order, event.trade
        values = self.state(order)
        values["exec_type"] = _EXEC_TYPES[event.change]
        values["trading_session_id"] = session_id
        values["transact_time"] = now - now % 10**6
        values["flags"] = event.flags
        if event.cause:
            values["cl_ord_id"] = "" if event.request is None else str(event.request)
            before = event.previous_cl_ord_id
            values["orig_cl_ord_id"] = str(order.cl_ord_id if before is None else before)
        if event.cause is Cause.DISCONNECT:
            values["exec_restatement_reason"] = 100
        if event.change is Change.RELISTED:
            values["ord_status"] = "0"
        if event.change is Change.REJECTED:
            values |= {"ord_rej_reason": 3, "text": "The order failed the new session's checks"}
        if order.display and values["exec_type"] == "0":
            values["display_qty"], values["display_method"] = order.display, "3"
            values["display_variance_qty"] = order.variance
        if trade:
            fee = _ROUNDED.multiply(_FEE, trade.quantity)
            values["price"], values["last_px"] = _ZERO, trade.price
            values["last_qty"], values["secondary_exec_id"] = trade.quantity, trade.trade_id
            values["misc_fees"] = [self._entry("misc_fees", misc_fee_amt=fee, misc_fee_type=4)]
            if trade.leg_prices:
                sides = (SELL, BUY) if order.buy else (BUY, SELL)
                legs = zip(order.instrument.legs, sides, trade.leg_prices, strict=True)
                values["trd_match_id"] = trade.trade_id
                values["legs"] = [
                    self._entry(
                        "legs",
                        leg_symbol=leg.symbol,
                        leg_ratio_qty=1,
                        leg_side=side,
                        leg_last_price=price,
                    )
                    for leg, side, price in legs
                ]
        return values

    def copy(self, event: Event, gate: Values, now: int, *, with_orders: bool) -> Values:
        """Drop Copy's report, from the gate's."""
        order = event.order
        prefix = f"DC:{segment(order)}:"
        values = gate | {
            "cl_ord_id": gate["cl_ord_id"] or None,
            "order_id": f"{prefix}{order.order_id}",
            "transact_time": now,
            "avg_px": _ZERO,
            "ncc_request": bool(gate["ncc_request"]),
            "expire_date": None,
            "compliance_id": None,
            "exec_restatement_reason": None,
            "trd_match_id": None,
        }
        if event.trade:
            values |= {"avg_px": None, "ord_type": None}
            values |= {"solicited_flag": False, "copy_msg_indicator": True}
            if not with_orders:
                values |= {"order_id": str(order.order_id), "secondary_cl_ord_id": None}
                values |= {"order_qty": 0, "leaves_qty": 0, "cum_qty": 0}
        elif event.change is Change.RELISTED:
            values["first_order_id"] = f"{prefix}{order.first_order_id}"
        elif event.change is Change.REPLACED and order.leaves:
            values |= {"ord_status": "0", "orig_order_id": f"{prefix}{event.previous_order_id}"}
        elif event.change in (Change.REPLACED, Change.EXPIRED):
            # Drop Copy has one form for every order that leaves the book.
            values |= {"exec_type": "4", "ord_status": "4"}
        return values

    def _entry(self, group: str, **values: Any) -> Any:
        return self._dialect.reflected.make_entry(REPORT, group, **values)
