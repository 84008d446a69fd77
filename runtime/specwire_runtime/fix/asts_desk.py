"""Ties MFIX's reports to the requests that they answer, and to the order tracker.

The market never uses an OrderID again, so that alone names an order. A ClOrdID serves only to
find the request, since orders that were entered elsewhere share theirs.
"""

from collections.abc import Hashable
from typing import Any, Final, cast

from ..orders import records
from ..orders.events import ONE_SESSION, Cause, Event, Statement
from ..orders.identity import alike, trade_key
from ..orders.life import AnyOrder, Life
from ..orders.order import Order
from ..orders.symbols import on_board
from ..session.journal import Journal
from ..session.requests import Requests
from . import asts_statements, wire
from .asts_interface import AstsMessages, CancelReject, Report, TradeReport
from .asts_recap import Recap
from .asts_statements import LEGS, trade_number
from .clerk import UNHEARD, Clerk
from .codes import (
    CANCEL,
    MASS_CANCEL,
    NEW,
    REJECT,
    REPLACE,
    CxlRejReason,
    OrdRejReason,
    TradSesStatus,
)
from .codes import AstsExecType as ExecType
from .dialect import Dialect
from .interface import Reject, Stamped
from .statements import order_number, side_of
from .tickets import Fate, Ticket

TRADE: Final = "trade"
TRADE_CAPTURE: Final = "trade_capture"
DROP_COPY: Final = "drop_copy"
SERVICES: Final = (TRADE, TRADE_CAPTURE, DROP_COPY)

_ASKED_BY: Final = {
    ExecType.Canceled: CANCEL,
    ExecType.PendingCancel: CANCEL,
    ExecType.Replaced: REPLACE,
}
_OTHERS: Final = (ExecType.New, ExecType.Trade, ExecType.PreMatched, ExecType.PreMatchCanceled)
_SKEW: Final = 120 * 10**9
"""By how much our clock may be ahead of the exchange's."""
_CUT_OFF: Final = "the gateway has lost its link to the trading system"
_RECAP: Final = "the day's earlier reports may still be on their way"
_NOT_IN_BOOK: Final = "(219)"
"""The trading system was asked to cancel an OrderID, and has no such order in its book."""


class AstsDesk(Clerk):
    """MFIX cannot be asked about an order. So a request is NotSent only if the server asks for its
    number, or cannot find the order that it was to enter. Any other doubt lasts until a report.
    """

    def __init__(
        self,
        dialect: Dialect,
        messages: AstsMessages,
        journal: Journal,
        requests: Requests,
        timeout: float,
        service: str,
    ) -> None:
        super().__init__(dialect, journal, requests, timeout)
        self._messages = messages
        self.service = service
        self.recaps = service != TRADE
        self.recap = Recap()
        self._linked = True
        self._seen: set[str] = set()
        """Today's reports that the tracker keeps no trade for."""
        self._pre_matched: set[str] = set()
        """The numbers of today's pre-matched trades, and of their orders."""

    # What the session finds out

    def apply(self, fact: str, values: list[Any]) -> None:
        super().apply(fact, values)
        if fact == "day":
            self._seen, self._pre_matched = set(), set()
            for life in [life for life in self.tracker.changing if life.open]:
                self.tracker.conclude(life, Event.VANISHED, "its day has ended")
        elif fact == "restarted" or fact == "renumbered":
            self._set_linked(True)

    def connected(self, resumed: bool) -> None:
        if self.recaps:
            self.recap.expect()
            self._show()

    def poll(self, now: float) -> float:
        due = super().poll(now)
        if self.recap.awaited:
            due = min(due, self.recap.poll(now))
            self._show()
        return due

    def _set_linked(self, linked: bool) -> None:
        self._linked = linked
        self._show()

    def _show(self) -> None:
        self.tracker.set_blind(
            _CUT_OFF if not self._linked else _RECAP if self.recap.awaited else ""
        )

    def new_day(self, now: int) -> None:
        self.lose(now, "reports made since the last session went with the gateway's night")
        self.record("renumbered")

    def started_over(self, now: int) -> None:
        if self.service != TRADE_CAPTURE and self.journal.number("confirmed"):
            self.lose(now, "the server began its numbering again, and may have dropped reports")
        self.record("renumbered")

    def reset(self, now: int, *, lossy: bool) -> None:
        # Trade Capture sends all the day's trades after every logon.
        if lossy and self.service != TRADE_CAPTURE:
            self.lose(now, "a sequence reset dropped undelivered reports")

    def lacked(self, first: int, surely: int, last: int) -> None:
        for seq, ticket in list(self.tickets.by_seq.items()):
            if first <= seq <= last and ticket.fate in UNHEARD:
                if seq <= surely:
                    self.record("unsent", seq)
                else:
                    self.doubt(ticket)

    def synchronised(self, now: float, time: int) -> None:
        for ticket in self.tickets.all():
            self.doubt(ticket)

    def unanswered(self, ticket: Ticket) -> None:
        life = ticket.life
        if life is not None and life.open:
            if ticket.kind == NEW:
                self.tracker.doubt(life)
            else:
                self.tracker.cut_off(life)

    # Requests

    def sent(self, message: Stamped, now: float, after: int) -> Hashable:
        messages, seq = self._messages, message.msg_seq_num
        if isinstance(message, messages.new_order):
            name, buy = message.cl_ord_id or "", bool(side_of(message.side))
            instrument = on_board(message.trading_sessions[0].trading_session_id, message.symbol)
            size = message.order_qty or 0
            order: AnyOrder = Order(name, instrument, buy, message.price, size, message.account)
            ticket = self.entry(name, seq, order, ONE_SESSION)
        elif isinstance(message, messages.cancel) or isinstance(message, messages.replace):
            number, cancels = order_number(message.order_id), isinstance(message, messages.cancel)
            life = self.tracker.subject(number, message.orig_cl_ord_id, None, None)
            ticket = self.change(message.cl_ord_id or "", seq, life, cancels=cancels)
        elif isinstance(message, messages.mass_cancel):
            ticket = Ticket(MASS_CANCEL, message.cl_ord_id or "", seq, None)
        else:
            return None
        ticket.sent_at, ticket.after, ticket.time = now, after, message.sending_time
        self.tickets.add(ticket)
        return ticket

    # Repeats

    def arrived(self, message: object) -> bool:
        messages = self._messages
        if isinstance(message, messages.report) or isinstance(message, messages.trade_report):
            if self.recap.awaited and not message.poss_dup_flag:
                self.recap.heard(message.sending_time, message.transact_time or 0)
                self._show()
        return not self._is_repeat(message)

    def _is_repeat(self, message: object) -> bool:
        """Neither flag tells: news may have PossResend, and Trade Capture's repeats have none."""
        if isinstance(message, self._messages.report):
            if message.exec_type == ExecType.Trade and message.last_qty:
                return self._has_trade(self._of_report(message))
            return message.request_time is None and _mark(message) in self._seen
        if isinstance(message, self._messages.trade_report):
            if statements := self._of_trade(message):
                return all([self._has_trade(statement) for statement in statements])
            return _trade_mark(message) in self._seen
        return False

    def _has_trade(self, statement: Statement) -> bool:
        life, trade = self._listed(statement, statement.order_id), statement.trade
        return life is not None and trade is not None and trade_key(statement, trade) in life.trades

    # Answers

    def received(self, message: object, frame: bytes, seq: int, repeated: bool) -> int:
        messages = self._messages
        if isinstance(message, messages.report):
            return self._report(message, seq, repeated)
        if isinstance(message, messages.cancel_reject):
            return self._too_late(message, seq)
        if isinstance(message, messages.mass_cancel_report):
            return self.mass_cancelled(message, seq)
        if isinstance(message, messages.business_reject):
            return self.by_number(message, message.business_reject_reason, seq, repeated)
        kind = self.dialect.kinds.get(type(message))
        if kind == REJECT:
            reject = cast("Reject", message)
            return self.by_number(reject, reject.session_reject_reason, seq, repeated)
        if isinstance(message, messages.trade_report):
            self._captured(message, seq)
        elif isinstance(message, messages.link_status):
            self._link(message.trad_ses_status)
        elif kind is None:
            cls = self.dialect.classes.get(wire.first_values(frame)[35].decode("latin-1"))
            if cls in (messages.report, messages.trade_report, messages.cancel_reject):
                self.apply("lost", [f"message {seq} cannot be read"])
        return 0

    def _link(self, status: int) -> None:
        if status == TradSesStatus.Restarted:
            self.tracker.doubt_all()
        else:
            self._set_linked(status == TradSesStatus.Connected)

    def _report(self, report: Report, seq: int, repeated: bool) -> int:
        change, tickets = report.exec_type, self.tickets
        if change == ExecType.Rejected:
            reason = report.ord_rej_reason
            duplicate = reason == OrdRejReason.DuplicateOrder
            refused = tickets.answered_by(report.cl_ord_id, NEW + CANCEL + REPLACE, seq, duplicate)
            return self.refuse(refused, reason, report.text, report, duplicate) if refused else 0
        if not self._linked and report.request_time is not None:
            # A request was carried out. Trade does not state the link's status at a logon.
            self._set_linked(True)
        kind = _ASKED_BY.get(change)
        if kind is None and change not in _OTHERS:
            self.apply("lost", [f"message {seq} has ExecType {change}"])
            return 0
        if change == ExecType.PreMatched:
            self._pre_matched.update([report.order_id, trade_number(report.exec_id)])
        if change != ExecType.Trade or not report.last_qty:
            self._seen.add(_mark(report))
            if change == ExecType.Trade:
                return self._no_trade(report.last_qty, seq)
        statement = self._of_report(report)
        statement.repeat = repeated or bool(report.poss_resend)
        statement.resent = statement.repeat or bool(report.poss_dup_flag)
        ticket = tickets.answered_by(report.cl_ord_id, kind, seq, False) if kind else None
        life = self._find(statement, report, seq) or (ticket.life if ticket else None)
        if life is None and statement.order_id is None and statement.trade is None:
            return 0
        _size_by_cancel(statement, life, report.cxl_qty)
        life = self._take(statement, life, seq)
        answered = self.entered(life, report, seq)
        if ticket is None and change == ExecType.Canceled:
            # The end of a cancel that was pending may come under the order's own ClOrdID.
            ticket = next((x for x in self.about(life) if x.fate is Fate.RECEIVED), None)
        if ticket is None or (ticket.life is not None and ticket.life is not life):
            return answered
        if change != ExecType.PendingCancel:
            return self.settle(ticket, report)
        ticket.fate = Fate.RECEIVED
        return ticket.seq if ticket.after >= 0 else 0

    def _no_trade(self, quantity: int | None, seq: int) -> int:
        if quantity is None:
            self.tracker.positions.lose(f"the trade in message {seq} lacks a size")
        return 0

    def _too_late(self, reject: CancelReject, seq: int) -> int:
        ticket = self.tickets.answered_by(reject.cl_ord_id, CANCEL + REPLACE, seq, False)
        answered = self.refuse(ticket, reject.cxl_rej_reason, reject.text, reject) if ticket else 0
        if ticket and ticket.life and ticket.life.open:
            self._not_found(ticket.life, reject)
        if statement := asts_statements.of_cancel_reject(reject):
            life = self._listed(statement, statement.order_id) if statement.order_id else None
            if life is not None and life.open:
                filled = statement.event is Event.FILLED
                _size_by_cancel(statement, life, 0 if filled else reject.cxl_qty)
                self.tracker.take(statement, life)
        return answered

    def _not_found(self, life: Life, reject: CancelReject) -> None:
        """Section 5.1.3: the gateway looks for the OrderID, and then the trading system does."""
        number, order = order_number(reject.order_id), life.order
        if _NOT_IN_BOOK in (reject.text or ""):
            # An id from before a replace is not in the book either.
            named = reject.orig_cl_ord_id in (None, order.cl_ord_id)
            if number == order.order_id if number else named:
                self.tracker.doubt(life)
        elif not number and reject.cxl_rej_reason == CxlRejReason.UnknownOrder:
            # The gateway takes a login's requests one at a time.
            entry = self.entry_of(life)
            if entry and entry.fate in (Fate.OVERDUE, Fate.IN_DOUBT) and entry.after >= 0:
                self.record("unsent", entry.seq)

    def _captured(self, report: TradeReport, seq: int) -> None:
        if report.exec_type == ExecType.PreMatched:
            self._pre_matched.add(trade_number(report.exec_id))
            self._pre_matched.update([side.order_id for side in report.sides if side.order_id])
        elif report.exec_type != ExecType.Trade or not report.sides:
            self.tracker.positions.lose(f"message {seq} is no trade that is known")
        statements = self._of_trade(report)
        for statement in statements:
            self._take(statement, self._listed(statement, statement.order_id), seq)
        if not statements:
            self._seen.add(_trade_mark(report))

    def _take(self, statement: Statement, life: Life | None, seq: int) -> Life:
        tracker, trade = self.tracker, statement.trade
        if trade is not None and (statement.instrument is None or statement.buy is None):
            tracker.positions.lose(f"the trade in message {seq} lacks an instrument or a side")
        if life is None and trade is not None and trade.of_leg and statement.order_id:
            # A leg does not say what its order is in.
            bare = Statement(Event.WORKING, Cause.OTHER, statement.order_id, statement.day)
            bare.name, bare.copy = statement.name, statement.copy
            life = tracker.take(bare, None)
        return tracker.take(statement, life)

    # Which order, and whether it is a leg

    def _of_report(self, report: Report) -> Statement:
        statement = asts_statements.of_report(report)
        statement.copy = self.service != TRADE
        parent = report.parent_id
        # A trade that a liquidity provider has confirmed has a ParentID too.
        confirmed = parent in self._pre_matched or report.order_id in self._pre_matched
        self._mark_leg(statement, bool(parent) and not confirmed and not report.leaves_qty)
        return statement

    def _of_trade(self, report: TradeReport) -> list[Statement]:
        """None for a pre-matched trade, or for a transfer of money, which has no size."""
        if report.exec_type != ExecType.Trade or not report.last_qty:
            return []
        statements = [asts_statements.of_trade(report, side) for side in report.sides]
        for statement in statements:
            self._mark_leg(statement, bool(report.parent_id) or report.trd_sub_type in LEGS)
        return statements

    def _mark_leg(self, statement: Statement, stated: bool) -> None:
        if (trade := statement.trade) is not None:
            life = self._listed(statement, statement.order_id) if statement.order_id else None
            trade.of_leg = stated or (life is not None and not alike(life, statement, known=False))
            if trade.of_leg:
                # The two legs of a repo may differ in nothing else.
                trade.id = f"{trade.id}|{'B' if statement.buy else 'S'}"

    def _listed(self, statement: Statement, order_id: int | None) -> Life | None:
        tracker = self.tracker
        if order_id is None:
            return tracker.find(statement, sent=False) if statement.trade else None
        if statement.day < tracker.day and not tracker.register.numbered(order_id):
            tracker.register.recall(records.id_key(order_id))
        holders = tracker.register.numbered(order_id)
        return holders[-1] if holders else None

    def _find(self, statement: Statement, report: Report, seq: int) -> Life | None:
        listed = self._listed(statement, statement.order_id)
        # A test system that starts again does give its OrderIDs out again.
        fresh = statement.cause is Cause.ACCEPTED and not statement.resent
        if listed is not None and not fresh:
            return listed
        for ticket in self.tickets.named(statement.name):
            if seq > ticket.after and _is_first_news(ticket, statement, report):
                return ticket.life
        return listed or (
            self._listed(statement, statement.earlier_id) if statement.earlier_id else None
        )


def _is_first_news(ticket: Ticket, statement: Statement, report: Report) -> bool:
    """Whether an OrderID that is not known is the one that a request of ours has got."""
    life = ticket.life
    if life is None or ticket.kind == CANCEL or not alike(life, statement, known=False):
        return False
    if ticket.kind == NEW and (life.listings or statement.cause is Cause.REPLACED):
        return False
    if report.request_time is not None:
        return True
    if 0 < (report.transact_time or 0) < ticket.time - _SKEW and statement.resent:
        return False
    order = life.order
    same_size = not order.quantity or statement.quantity in (0, order.quantity)
    same_price = statement.price is None or statement.price == order.price
    same_account = statement.account in ("", order.account)
    return same_account and (ticket.kind == REPLACE or (same_size and same_price))


def _size_by_cancel(statement: Statement, life: Life | None, cancelled: int | None) -> None:
    """An order's end may come before its fills, and say only how much did not trade."""
    if statement.filled is None and statement.event is not Event.WORKING and cancelled is not None:
        if life is not None and not life.doubtful and cancelled <= life.order.quantity:
            statement.filled = life.order.quantity - cancelled


def _mark(report: Report) -> str:
    ids = f"{report.order_id} {report.exec_id} {report.cl_ord_id} {report.md_entry_id}"
    state = f"{report.exec_type} {report.ord_status} {report.working_indicator}"
    return f"{ids} {state} {report.cum_qty} {report.leaves_qty}"


def _trade_mark(report: TradeReport) -> str:
    return f"{report.exec_type} {report.exec_id} {[side.side for side in report.sides]}"
