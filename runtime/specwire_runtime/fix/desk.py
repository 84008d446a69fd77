"""Ties the FIX Gate's reports to the requests that they answer, and to the order tracker."""

from collections.abc import Hashable
from typing import Final, cast

from ..orders.events import ONE_SESSION, Event, Statement
from ..orders.identity import alike, forerunners, has_less
from ..orders.ledger import day_number
from ..orders.life import AnyOrder, Life
from ..orders.order import Order
from ..session.journal import Journal
from ..session.requests import Requests
from . import statements, wire
from .clerk import Clerk
from .codes import (
    CANCEL,
    MASS_CANCEL,
    NEW,
    REJECT,
    REPLACE,
    STATUS,
    CxlRejReason,
    ExecType,
    OrdRejReason,
    OrdStatus,
)
from .dialect import Dialect
from .inquiries import subject_of
from .interface import CancelReject, GateMessages, NewOrder, Reject, Report, Stamped
from .replays import Replays, mark_of, mark_of_other
from .tickets import Fate, Ticket

_ANSWERS: Final = {ExecType.Canceled: CANCEL, ExecType.Replaced: REPLACE}
_RECEIPTS: Final = {ExecType.PendingCancel: CANCEL, ExecType.PendingReplace: REPLACE}
UNDER_WAY: Final = (OrdStatus.PendingNew, OrdStatus.PendingCancel, OrdStatus.PendingReplace)
_NO_TRADES: Final = frozenset(
    [ExecType.New, ExecType.DoneForDay, ExecType.Rejected, ExecType.Expired, ExecType.OrderStatus]
    + [*_ANSWERS, *_RECEIPTS]
)


class Desk(Clerk):
    """What the messages themselves say. `Trading` adds what has to be inferred, or asked."""

    def __init__(
        self,
        dialect: Dialect,
        gate: GateMessages,
        journal: Journal,
        requests: Requests,
        timeout: float,
    ) -> None:
        super().__init__(dialect, journal, requests, timeout)
        self.gate = gate
        self.replays = Replays()
        self.marks: dict[int, int] = {}
        """Of each report, by its number in the gate's present numbering."""
        self.unseen = False
        """Whether a gap fill has hidden messages, which may have been another program's."""

    def inquire(self, life: Life) -> None:
        """The order is in doubt, and the gate should be asked about it."""
        raise NotImplementedError

    def status_came(self, ticket: Ticket, life: Life | None, report: Report) -> None:
        """A status request was answered: about `life`, or with None, about no order."""
        raise NotImplementedError

    def adopted(self, statement: Statement) -> None:
        """A report has come about an order that was not known."""
        raise NotImplementedError

    # Requests

    def sent(self, message: Stamped, now: float, after: int) -> Hashable:
        gate, tracker, seq = self.gate, self.tracker, message.msg_seq_num
        if isinstance(message, gate.new_order):
            ticket = self._enter(message)
        elif isinstance(message, gate.cancel) or isinstance(message, gate.replace):
            order_id = statements.order_number(message.order_id)
            buy, name = statements.side_of(message.side), message.cl_ord_id or ""
            life = tracker.subject(order_id, message.orig_cl_ord_id, message.symbol, buy)
            ticket = self.change(name, seq, life, cancels=isinstance(message, gate.cancel))
        elif isinstance(message, gate.status_request):
            order_id = statements.order_number(message.order_id)
            buy = statements.side_of(message.side)
            life = tracker.subject(order_id, message.cl_ord_id, message.symbol, buy)
            ticket = Ticket(STATUS, message.ord_status_req_id or "", seq, life)
            ticket.by_name, ticket.symbol = order_id is None, message.symbol
        elif isinstance(message, gate.mass_cancel):
            ticket = Ticket(MASS_CANCEL, message.cl_ord_id or "", seq, None)
        else:
            return None
        ticket.sent_at, ticket.after = now, after
        self.tickets.add(ticket)
        return ticket

    def _enter(self, message: NewOrder) -> Ticket:
        name, expiry = message.cl_ord_id or "", message.expire_date
        buy, size = bool(statements.side_of(message.side)), int(message.order_qty or 0)
        order: AnyOrder = Order(
            name, message.symbol, buy, message.price, size, message.account or ""
        )
        good_until = ONE_SESSION if expiry is None else day_number(expiry)
        return self.entry(name, message.msg_seq_num, order, good_until)

    def refuse(
        self,
        ticket: Ticket,
        code: int | None,
        text: str | None,
        answer: object,
        duplicate: bool = False,
    ) -> int:
        if subject_of(ticket) and code != OrdRejReason.UnknownOrder:
            # The cause may pass, so it is left to time out, and is then asked again.
            return 0
        duplicate = isinstance(answer, self.gate.report) and code == OrdRejReason.DuplicateOrder
        return super().refuse(ticket, code, text, answer, duplicate)

    # Answers

    def received(self, message: object, frame: bytes, seq: int, repeated: bool) -> int:
        """Returns our number of the request that the message answers, or 0."""
        gate, replays = self.gate, self.replays
        if isinstance(message, gate.report):
            flagged, mark = bool(message.poss_resend), mark_of(message)
            self.marks[seq] = mark
            if replays.is_repeat(mark, flagged):
                if statement := statements.of_report(message):
                    statement.repeat = statement.resent = True
                    self.tracker.respell(statement)
                return 0
            return self._report(message, seq, repeated or flagged)
        if isinstance(message, gate.cancel_reject):
            mark = mark_of_other(message.cl_ord_id, message.ord_status, message.cxl_rej_reason)
            return 0 if replays.is_repeat(mark, False) else self._too_late(message, seq, repeated)
        if isinstance(message, gate.mass_cancel_report):
            response = message.mass_cancel_response
            if replays.is_repeat(mark_of_other(message.cl_ord_id, response), False):
                return 0
            return self.mass_cancelled(message, seq)
        if isinstance(message, gate.business_reject):
            return self.by_number(message, message.business_reject_reason, seq, repeated)
        kind = self.dialect.kinds.get(type(message))
        if kind == REJECT:
            reject = cast("Reject", message)
            return self.by_number(reject, reject.session_reject_reason, seq, repeated)
        if kind is None:
            self._unreadable(message, frame, seq)
        return 0

    def _too_late(self, reject: CancelReject, seq: int, repeated: bool) -> int:
        ticket = self.tickets.answered_by(reject.cl_ord_id, CANCEL + REPLACE, seq, False)
        reason, asked = reject.cxl_rej_reason, ticket.life if ticket else None
        answered = self.refuse(ticket, reason, reject.text, reject) if ticket else 0
        life = asked
        if statement := statements.of_cancel_reject(reject):
            statement.repeat, statement.resent = repeated, bool(reject.poss_dup_flag)
            if asked is not None:
                statement.buy, statement.instrument = asked.order.buy, asked.order.instrument
            if life := self.tracker.find(statement, asked):
                self.tracker.take(statement, life)
        if life is not None and life.listings and not repeated:
            gone = reason in (CxlRejReason.TooLateToCancel, CxlRejReason.UnknownOrder)
            if life.doubtful or (gone and life.open and life is asked):
                self.inquire(life)
        return answered

    def _report(self, report: Report, seq: int, repeated: bool) -> int:
        change, statement = report.exec_type, statements.of_report(report)
        if statement is not None:
            statement.repeat = repeated
            statement.resent = repeated or bool(report.poss_dup_flag)
        if change == ExecType.OrderStatus:
            return self._status(report, statement, seq)
        if change != ExecType.Trade and change not in _NO_TRADES:
            # Such as a trade's correction, which the document does not have.
            self._touched(report.order_id, report.cl_ord_id, f"message {seq} has ExecType {change}")
        if statement is None:
            return 0
        if change == ExecType.Rejected:
            return self._rejected(report, statement, seq)
        if not statements.is_whole(report, statement):
            self.tracker.positions.lose(f"the trade in message {seq} lacks a size or a side")
        kinds = _ANSWERS.get(change) or _RECEIPTS.get(change)
        ticket = self.tickets.answered_by(report.cl_ord_id, kinds, seq, False) if kinds else None
        life = self._take(statement, ticket.life if ticket else None, seq)
        answered = self.entered(life, report, seq) if life else 0
        if ticket is None or (ticket.life is not None and ticket.life is not life):
            return answered
        if change in _ANSWERS:
            return self.settle(ticket, report)
        ticket.fate = Fate.RECEIVED
        return ticket.seq if ticket.after >= 0 else 0

    def _take(self, statement: Statement, asked: Life | None, seq: int) -> Life | None:
        life = self.tracker.find(statement, asked)
        if life is not None and not life.listings:
            entry = self.entry_of(life)
            if entry is not None and seq <= entry.after:
                life = self.tracker.find(statement, asked, sent=False)
        if life is None:
            if statement.order_id is None and statement.trade is None:
                return None
            self.adopted(statement)
            for other in forerunners(self.tracker.register, self.tracker.changing, statement):
                self.inquire(other)
        was_doubtful = life is not None and life.doubtful
        life = self.tracker.take(statement, life)
        if life.doubtful and not was_doubtful and life.open:
            self.inquire(life)
        return life

    def _rejected(self, report: Report, statement: Statement, seq: int) -> int:
        reason = report.ord_rej_reason
        repeats = reason == OrdRejReason.DuplicateOrder
        ticket = self.tickets.answered_by(report.cl_ord_id, NEW + CANCEL + REPLACE, seq, repeats)
        if not repeats:
            # A multi-day order that the next session refused may share a request's ClOrdID.
            statement.filled = None
            life = self.tracker.find(statement, sent=False)
            if life is not None and life.good_until != ONE_SESSION:
                listed = any([x.order_id == statement.order_id for x in life.listings])
                fits = listed or statement.good_until == life.good_until
                if ticket is None or (fits and not ticket.repeats):
                    self.tracker.conclude(life, Event.REJECTED, statement.reason)
                    return 0
                if fits:
                    self.inquire(life)
        if ticket is None or (ticket.life and not alike(ticket.life, statement, known=True)):
            return 0
        # It may answer another day's request, or another program's try under our ClOrdID.
        foreign = repeats and (self.unseen or not ticket.repeats)
        if statement.resent and (ticket.fate is Fate.FORGOTTEN or foreign):
            if ticket.life is not None and ticket.life.open:
                self.inquire(ticket.life)
            return 0
        # Its acceptance may have been lost, and this be the next session's refusal.
        unsure = statement.repeat or ticket.fate is Fate.FORGOTTEN
        entered = ticket.life if ticket.kind == NEW and unsure else None
        if entered is not None and entered.good_until != ONE_SESSION and not repeats:
            ticket.fate = Fate.FORGOTTEN
            self.inquire(entered)
            return 0
        return self.refuse(ticket, reason, report.text, report)

    def _status(self, report: Report, statement: Statement | None, seq: int) -> int:
        ticket = self.tickets.answered_by(report.ord_status_req_id, STATUS, seq, False)
        life, status = None, report.ord_status
        unknown = report.ord_rej_reason == OrdRejReason.UnknownOrder
        # Of an order that has been in the book, Rejected can only be said of the question.
        refused = status == OrdStatus.Rejected and not (
            ticket and ticket.life and not ticket.life.listings
        )
        if statement is not None and statement.order_id is not None and not (unknown or refused):
            statement.instrument = statement.instrument or (ticket.symbol if ticket else None)
            life = self._take(statement, self._meant(ticket, statement), seq)
        if life is not None:
            self.entered(life, report, seq)
        if ticket is None:
            return 0
        if ticket.life is not None and status in UNDER_WAY:
            for request in self.about(ticket.life):
                request.fate = Fate.IN_DOUBT if request.fate is Fate.LACKED else request.fate
        # OrdStatus Replaced says only that the id which was asked about is no longer the order's.
        if unknown or life is not None or status == OrdStatus.Replaced:
            self.status_came(ticket, life, report)
        if unknown or status == OrdStatus.Rejected and life is None:
            return self.refuse(ticket, report.ord_rej_reason, report.text, report)
        return self.settle(ticket, report)

    def _meant(self, ticket: Ticket | None, statement: Statement) -> Life | None:
        """The order that was asked about, unless the gate may have taken it for another."""
        life = ticket.life if ticket else None
        if ticket is None or life is None or not life.listings or has_less(statement, life):
            return None
        if ticket.by_name:
            lasts = life.day == self.tracker.day or life.good_until != ONE_SESSION
            return life if lasts and life.epoch == self.tracker.epoch else None
        return life if statement.order_id != life.order.order_id else None

    def _unreadable(self, message: object, frame: bytes, seq: int) -> None:
        values = {tag: value.decode("latin-1") for tag, value in wire.first_values(frame).items()}
        if self.dialect.classes.get(values[35]) in (self.gate.report, self.gate.cancel_reject):
            harmless = 150 not in values or values[150] in _NO_TRADES
            name = values.get(41) or values.get(11)
            ticket = self.tickets.answered_by(values.get(11), NEW + CANCEL + REPLACE, seq, False)
            if ticket is not None:
                # It has been answered, so nothing can prove any more that it was not sent.
                ticket.fate = Fate.FORGOTTEN
                if values.get(150) == ExecType.Rejected and name == ticket.name:
                    if len(self.tracker.register.named(name)) == 1:
                        self.refuse(ticket, None, "its refusal cannot be read", message)
                        return
            if values.get(150) == ExecType.New:
                # Unless it is of an order that shows as sent, one may be in the book unseen.
                harmless = ticket is not None and ticket.kind == NEW and not ticket.repeats
            self._touched(values.get(37), name, f"message {seq} cannot be read", harmless)

    def _touched(
        self, order_id: str | None, name: str | None, cause: str, harmless: bool = False
    ) -> None:
        """Doubt what a report may have been about. A `harmless` one was no trade."""
        register, number = self.tracker.register, statements.order_number(order_id)
        lives = [x for x in register.numbered(number) + register.named(name) if x.may_change]
        # What cannot be asked about may as well have been another order under the same id.
        if not harmless or not lives or any([life.copied for life in lives]):
            self.tracker.lose(cause)
        for life in lives or (list(self.tracker.changing) if number is None else []):
            self.inquire(life)
