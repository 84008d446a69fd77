"""MFIX's reports as statements for the order tracker (sections 5.2 and 6.1)."""

from typing import Final

from ..orders.events import Cause, Event, Statement, Trade, day_of
from ..orders.order import OrderState
from ..orders.symbols import on_board
from .asts_interface import CancelReject, Report, TradeReport, TradeSide
from .codes import AstsExecType as ExecType
from .codes import OrdStatus
from .statements import first_sent, order_number, side_of

_ENDS: Final = {OrdStatus.Filled: Event.FILLED, OrdStatus.Canceled: Event.CANCELED}
_PENDING: Final = {
    OrdStatus.PendingCancel: OrderState.PENDING_CANCEL,
    OrdStatus.PendingReplace: OrderState.PENDING_REPLACE,
}
_CAUSES: Final = {ExecType.New: Cause.ACCEPTED, ExecType.Replaced: Cause.REPLACED}
_NO_NAME: Final = "N/A"
_MARKET: Final = "1"
LEGS: Final = frozenset([3, 4, 6, 7, 9, 10])
"""The TrdSubTypes of a trade that has a parent."""


def trade_number(exec_id: str) -> str:
    """The 123 of `123|B|103700`, which all three services give a trade."""
    return exec_id.partition("|")[0]


def _trade(exec_id: str, quantity: int, report: Report | TradeReport) -> Trade:
    number = trade_number(exec_id)
    return Trade(order_number(number) or exec_id, quantity, report.last_px)


def _name(cl_ord_id: str | None) -> str | None:
    return None if cl_ord_id == _NO_NAME else cl_ord_id or None


def of_report(report: Report) -> Statement:
    change, status = report.exec_type, report.ord_status
    # What is pre-matched has left LeavesQty, and may come back to it.
    leaves = (report.leaves_qty or 0) + (report.pre_matched_cum_qty or 0)
    event = Event.CANCELED if change == ExecType.Canceled else _ENDS.get(status, Event.WORKING)
    if event is Event.FILLED and (leaves or change == ExecType.PreMatched):
        event = Event.WORKING
    day = day_of(report.transact_time or first_sent(report))
    statement = Statement(
        event, _CAUSES.get(change, Cause.OTHER), order_number(report.order_id), day
    )
    statement.name, statement.earlier_name = _name(report.cl_ord_id), _name(report.orig_cl_ord_id)
    if change == ExecType.Replaced:
        statement.earlier_id = order_number(report.orig_order_id)
    statement.instrument = on_board(report.trading_session_id, report.symbol)
    statement.buy, statement.account = side_of(report.side), report.account or ""
    statement.quantity, statement.pending = report.order_qty or 0, _PENDING.get(status)
    if change == ExecType.PendingCancel:
        statement.pending = OrderState.PENDING_CANCEL
    # Both sizes are 0 while a cancel is pending.
    if statement.pending is not OrderState.PENDING_CANCEL:
        statement.filled = report.cum_qty
        statement.leaves = leaves if leaves and event is Event.WORKING else None
    if report.ord_type != _MARKET:
        statement.price = report.price
    if change == ExecType.Trade:
        statement.trade = _trade(report.exec_id, report.last_qty or 0, report)
    if event is Event.CANCELED:
        why = report.ord_cancel_reason or report.exec_restatement_reason
        statement.reason = report.text or str(getattr(why, "name", None) or why or "")
    return statement


def of_trade(report: TradeReport, side: TradeSide) -> Statement:
    """Trade Capture says nothing of an order but that it traded."""
    day = day_of(report.transact_time)
    statement = Statement(Event.WORKING, Cause.OTHER, order_number(side.order_id), day)
    statement.name, statement.copy = _name(side.cl_ord_id), True
    statement.instrument = on_board(side.trading_session_id, report.symbol)
    statement.buy, statement.account = side_of(side.side), side.account or ""
    statement.trade = _trade(report.exec_id, report.last_qty, report)
    return statement


def of_cancel_reject(reject: CancelReject) -> Statement | None:
    """None unless it says that the order has ended."""
    event = Event.CANCELED if reject.cxl_qty else _ENDS.get(reject.ord_status)
    if event is None:
        return None
    return Statement(event, Cause.OTHER, order_number(reject.order_id), day_of(first_sent(reject)))
