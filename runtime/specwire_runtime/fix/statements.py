"""The gate's and Drop Copy's reports as statements for the order tracker (sections 4.1 and 5)."""

from typing import Final

from ..orders.events import Cause, Event, Statement, Trade, day_of
from ..orders.ledger import day_number
from ..orders.order import OrderState
from .codes import ExecRestatementReason, ExecType, OrdStatus, Side
from .interface import CancelReject, Report, Stamped

_EVENTS: Final = {
    OrdStatus.New: Event.WORKING,
    OrdStatus.PartiallyFilled: Event.WORKING,
    OrdStatus.PendingCancel: Event.WORKING,
    OrdStatus.PendingReplace: Event.WORKING,
    OrdStatus.Filled: Event.FILLED,
    OrdStatus.Canceled: Event.CANCELED,
    OrdStatus.Expired: Event.EXPIRED,
    OrdStatus.Rejected: Event.REJECTED,
}
_ENDS: Final = {
    ExecType.Canceled: Event.CANCELED,
    ExecType.Expired: Event.EXPIRED,
    ExecType.Rejected: Event.REJECTED,
}
_PENDING: Final = {
    OrdStatus.PendingCancel: OrderState.PENDING_CANCEL,
    OrdStatus.PendingReplace: OrderState.PENDING_REPLACE,
}
_NO_SYMBOL: Final = "N/A"


def order_number(value: int | str | None) -> int | None:
    """The number in `123` or `DC:F:123`."""
    if not isinstance(value, str):
        return value or None
    digits = value[value.rfind(":") + 1 :]
    return (
        int(digits) or None if len(digits) < 20 and digits.isascii() and digits.isdigit() else None
    )


def _segment(order_id: str, secondary: str | None) -> str:
    """The F of `DC:F:123`, or else of `F:123`."""
    spelt = order_id if ":" in order_id else secondary or ""
    return spelt.split(":")[-2] if ":" in spelt else ""


def side_of(side: str | None) -> bool | None:
    return True if side == Side.Buy else False if side == Side.Sell else None


def first_sent(message: Stamped) -> int:
    return message.orig_sending_time or message.sending_time


def of_report(report: Report) -> Statement | None:
    """None if it says nothing that is known of an order's state."""
    change, status = report.exec_type, report.ord_status
    event = _ENDS.get(change) or _EVENTS.get(status)
    cause = Cause.OTHER
    filled, leaves = int(report.cum_qty), int(report.leaves_qty)
    if change == ExecType.New:
        cause, event = Cause.ACCEPTED, event or Event.WORKING
    elif change == ExecType.Replaced:
        cause, event = Cause.REPLACED, Event.WORKING if leaves else Event.FILLED
    elif event is Event.FILLED and leaves:
        # An iceberg is called Filled each time that its visible part is (section 4.2.9.1).
        event = Event.WORKING
    elif change == ExecType.Trade:
        event = event or Event.WORKING
    if event is None:
        return None
    time, order_id = report.transact_time or 0, report.order_id
    statement = Statement(event, cause, order_number(order_id), day_of(time or first_sent(report)))
    statement.time, statement.session = time, report.trading_session_id or 0
    statement.segment = _segment(order_id, report.secondary_order_id)
    earlier = order_number(report.orig_order_id or report.first_order_id)
    statement.earlier_id = None if earlier == statement.order_id else earlier
    statement.name, statement.earlier_name = report.cl_ord_id or None, report.orig_cl_ord_id or None
    symbol = report.symbol
    statement.instrument = None if symbol == _NO_SYMBOL else symbol or None
    statement.buy, statement.account = side_of(report.side), report.account or ""
    statement.copy = order_id.startswith("DC:") or bool(report.copy_msg_indicator)
    if change == ExecType.Trade and not filled and statement.name is None:
        statement.copy = True
    statement.quantity, statement.pending = int(report.order_qty or 0), _PENDING.get(status)
    if (expiry := report.expire_date) is not None:
        statement.good_until = day_number(expiry)
    # Where Drop Copy sends trades alone, all their sizes but LastQty are 0.
    if filled or event is not Event.FILLED and change != ExecType.Trade:
        statement.filled = filled
    if leaves and event is Event.WORKING:
        statement.leaves = leaves
    if change == ExecType.Trade:
        statement.trade = _trade(report)
    elif change == ExecType.PendingCancel or change == ExecType.PendingReplace:
        # Its price and size may be those that are asked for.
        statement.leaves = None
    else:
        statement.price = report.price
    if event is not Event.WORKING:
        automatic = report.exec_restatement_reason == ExecRestatementReason.CancelOnDisconnect
        statement.reason = report.text or ("cancel on disconnect" if automatic else "")
    return statement


def _trade(report: Report) -> Trade:
    quantity, price = int(report.last_qty or 0), report.last_px
    name = report.secondary_exec_id or report.trd_match_id or report.exec_id
    trade = Trade(name, quantity, price)
    for leg in report.legs:
        buy, size = side_of(leg.leg_side), quantity * abs(int(leg.leg_ratio_qty or 1))
        if buy is not None and leg.leg_symbol:
            trade.legs.append((leg.leg_symbol, size if buy else -size))
    return trade


def is_whole(report: Report, statement: Statement) -> bool:
    """Whether a report says all that the positions need of it."""
    trade = statement.trade
    if trade is None:
        return True
    placed = statement.buy is not None and statement.instrument is not None
    return placed and trade.quantity > 0 and len(trade.legs) == len(report.legs)


def of_cancel_reject(reject: CancelReject) -> Statement | None:
    """It gives the order's OrdStatus. Rejected there means only that the order is not known."""
    event = _EVENTS.get(reject.ord_status)
    if event is None or event is Event.REJECTED:
        return None
    day = day_of(first_sent(reject))
    statement = Statement(event, Cause.OTHER, order_number(reject.order_id), day)
    statement.segment = _segment(reject.order_id, reject.secondary_order_id)
    statement.earlier_name = reject.orig_cl_ord_id or None
    statement.pending = _PENDING.get(reject.ord_status)
    return statement
