"""Ties the FIX Gate's reports to the requests that they answer, and to the order tracker."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from ..orders import Fill, Order, OrderState, OrderTracker
from ..session.errors import NotSent, Rejected
from ..session.requests import Requests
from .dialect import REJECT, SEQUENCE_RESET, Dialect

NEW, CANCEL, REPLACE, MASS_CANCEL, STATUS = "DFGqH"
REPORT, CANCEL_REJECT, MASS_CANCEL_REPORT, BUSINESS_REJECT = "89rj"
REQUESTS = frozenset("DFGqH")

_ANSWERS = {"0": NEW, "4": CANCEL, "5": REPLACE, "8": NEW + CANCEL + REPLACE}
"""The kinds of request that an ExecType may answer."""
_ENDS = {
    "2": OrderState.FILLED,
    "4": OrderState.CANCELED,
    "8": OrderState.REJECTED,
    "C": OrderState.EXPIRED,
}
_UNKNOWN_ORDER, _DUPLICATE, _OTHER, _CANCEL_ON_DISCONNECT = 5, 6, 99, 100
_LOST = "it never reached the gate"


@dataclass(eq=False, slots=True)
class _Ticket:
    """A request with no answer yet."""

    kind: str
    name: str
    seq: int
    turn: int
    """Unlike `seq`, it never starts again."""
    subject: str | None = None
    """The ClOrdID that a status request asks about."""

    def __str__(self) -> str:
        return self.name


def _order_id(text: str | None) -> int | None:
    """The number in `123` or `DC:F:123`."""
    digits = (text or "").rpartition(":")[2]
    return (
        int(digits) or None if digits.isascii() and digits.isdigit() and len(digits) < 20 else None
    )


class Trading:
    def __init__(self, dialect: Dialect, requests: Requests) -> None:
        self.orders: OrderTracker[str] = OrderTracker()
        self._kinds = dialect.kinds
        self._requests = requests
        self._by_name: dict[str, list[_Ticket]] = {}
        self._by_seq: dict[int, _Ticket] = {}
        self._last_status = self._turn = 0

    def replay(self, outbound: bool, message: Any) -> None:
        """Take a journal's entry. A SequenceReset of ours there marks a message as lost."""
        if not outbound:
            self.received(message)
        elif self._kinds.get(type(message)) != SEQUENCE_RESET:
            self.sent(message)
        elif ticket := self._by_seq.get(message.msg_seq_num):
            self._refuse(ticket, NotSent(f"{ticket} was not carried out: {_LOST}"), _LOST)

    def prepare(self, message: Any, now: int) -> None:
        """Give a status request the id by which its answer is known."""
        if self._kinds.get(type(message)) == STATUS and message.ord_status_req_id is None:
            self._last_status = max(self._last_status + 1, now)
            message.ord_status_req_id = str(self._last_status)

    def sent(self, message: Any) -> Hashable:
        kind, orders = self._kinds.get(type(message), ""), self.orders
        if kind not in REQUESTS:
            return None
        name = message.cl_ord_id
        self._turn += 1
        if kind == STATUS:
            ticket = _Ticket(kind, message.ord_status_req_id, message.msg_seq_num, self._turn, name)
        else:
            ticket = _Ticket(kind, name, message.msg_seq_num, self._turn)
        if kind == NEW:
            buy, size = message.side == "1", message.order_qty
            orders.sent_new(Order(name, message.symbol, buy, message.price, size, message.account))
        elif kind in (CANCEL, REPLACE):
            order = orders.find(order_id=message.order_id, cl_ord_id=message.orig_cl_ord_id)
            (orders.sent_cancel if kind == CANCEL else orders.sent_replace)(order, name)
        self._by_name.setdefault(ticket.name, []).append(ticket)
        self._by_seq[ticket.seq] = ticket
        return ticket

    def received(self, message: Any) -> int:
        """Returns the number of the request that the message answers, or 0."""
        kind, ticket, code = self._kinds.get(type(message)), None, None
        if kind == REPORT:
            ticket, code = self._report(message)
        elif kind == CANCEL_REJECT:
            ticket = self._ticket(message.cl_ord_id, CANCEL + REPLACE)
            code = _code(message.cxl_rej_reason)
        elif kind == MASS_CANCEL_REPORT:
            ticket = self._ticket(message.cl_ord_id, MASS_CANCEL)
            if message.mass_cancel_response == "0":
                code = _code(message.mass_cancel_reject_reason)
        elif kind == REJECT or kind == BUSINESS_REJECT:
            ticket = self._by_seq.get(message.ref_seq_num)
            own = "session_reject_reason" if kind == REJECT else "business_reject_reason"
            code = _code(getattr(message, own))
        if ticket is None:
            return 0
        if code is None:
            self._close(ticket)
            self._requests.settle(ticket, message)
        else:
            text = message.text or "refused"
            self._refuse(ticket, Rejected(code, text, message), text)
        return ticket.seq

    def _ticket(self, name: str | None, kinds: str, *, latest: bool = False) -> _Ticket | None:
        tickets = self._by_name.get(name or "", [])
        for ticket in reversed(tickets) if latest else tickets:
            if ticket.kind in kinds:
                return ticket
        return None

    def _close(self, ticket: _Ticket) -> None:
        if self._by_seq.get(ticket.seq) is ticket:
            del self._by_seq[ticket.seq]
        tickets = self._by_name[ticket.name]
        tickets.remove(ticket)
        if not tickets:
            del self._by_name[ticket.name]

    def _refuse(self, ticket: _Ticket, error: Exception, reason: str) -> None:
        self._close(ticket)
        # The refusal of a repeated ClOrdID is not about the first request that had it.
        if ticket.kind != STATUS and ticket.name not in self._by_name:
            self.orders.refused(ticket.name, reason)
        self._requests.settle(ticket, error=error)

    def _report(self, report: Any) -> tuple[_Ticket | None, int | None]:
        """Track it, and return the request that it answers, and the code if that is refused."""
        change = report.exec_type
        if change == "I":
            return self._status(report)
        repeated = report.ord_rej_reason == _DUPLICATE
        ticket = self._ticket(report.cl_ord_id, _ANSWERS.get(change, ""), latest=repeated)
        if change != "8":
            self._track(report, ticket)
            return ticket, None
        # With no request to answer, it is a multi-day order that the next session refused.
        if not ticket and not repeated and (order := self._find(report)) and order.order_id:
            self.orders.ended(order, OrderState.REJECTED, report.text or "")
        return ticket, _code(report.ord_rej_reason)

    def _status(self, report: Any) -> tuple[_Ticket | None, int | None]:
        ticket = self._ticket(report.ord_status_req_id, STATUS)
        if report.ord_rej_reason == _UNKNOWN_ORDER:
            lost = self._ticket(ticket.subject, NEW) if ticket else None
            if ticket and lost and lost.turn < ticket.turn:
                self._refuse(lost, NotSent(f"{lost} was not carried out: {_LOST}"), _LOST)
            return ticket, _UNKNOWN_ORDER
        # This is how a client learns what reports that were lost for good would have said.
        order_id, order = _order_id(report.order_id), self._find(report)
        if order and order_id and report.ord_status != "A":
            self.orders.accepted(order, order_id)
            self.orders.restate(order, report.price, report.cum_qty, report.leaves_qty)
            if end := _ENDS.get(report.ord_status):
                self.orders.ended(order, end)
            if ticket and report.ord_status not in ("6", "E"):
                self._give_up(order, ticket.turn)
        return ticket, None

    def _give_up(self, order: Order[str], before: int) -> None:
        """Nothing is pending on the order, so earlier requests about it will get no answer."""
        for ticket in [ticket for tickets in self._by_name.values() for ticket in tickets]:
            if ticket.turn < before and self.orders.find(cl_ord_id=ticket.name) is order:
                self._close(ticket)
                self.orders.refused(ticket.name, order.reason)

    def _find(self, report: Any) -> Order[str] | None:
        find = self.orders.find
        for text in (report.order_id, report.orig_order_id, report.first_order_id):
            if text and (order := find(order_id=_order_id(text))):
                return order
        if report.order_id.startswith("DC:") or report.copy_msg_indicator:
            # Drop Copy shows many logins, which may use the same ClOrdIDs.
            return None
        order = find(cl_ord_id=report.orig_cl_ord_id) or find(cl_ord_id=report.cl_ord_id)
        return None if order and order.done and order.order_id else order

    def _track(self, report: Any, ticket: _Ticket | None) -> None:
        orders, change, order_id = self.orders, report.exec_type, _order_id(report.order_id)
        if order_id is None or change not in ("0", "4", "5", "C", "F"):
            return
        name, size = report.cl_ord_id or None, report.order_qty or 0
        order = self._find(report)
        if ticket and (change == "0" or (change == "5" and name in orders)):
            # The OrderID is new, whichever order may have had it before.
            named = orders.find(cl_ord_id=ticket.name)
            order = named if named and not (named.done and named.order_id) else None
        if order is None:
            price = None if change == "F" else report.price
            first_name = report.orig_cl_ord_id or name
            order = orders.adopt(Order(first_name, report.symbol, report.side == "1", price, size))
        order.account = report.account or order.account
        if report.cum_qty > order.filled:
            orders.restate(order, None, report.cum_qty, None)
        if change == "0":
            orders.accepted(order, order_id, report.leaves_qty)
        elif change == "F":
            trade_id = report.secondary_exec_id or report.trd_match_id or report.exec_id
            fill = Fill(trade_id, report.last_qty or 0, report.last_px)
            # Where Drop Copy sends trades alone, all their sizes but LastQty are 0.
            current = report.leaves_qty and report.cum_qty >= order.filled
            known = current or report.ord_status == "2"
            orders.traded(order, order_id, fill, report.leaves_qty if known else None)
        elif change == "5":
            orders.replaced(order, order_id, name, report.price, report.leaves_qty)
            if not report.poss_dup_flag:
                # The tracker takes an unsolicited replace that keeps its OrderID for a repeat.
                orders.restate(order, report.price, 0, report.leaves_qty)
        else:
            if order.order_id is None:
                orders.accepted(order, order_id)
            automatic = report.exec_restatement_reason == _CANCEL_ON_DISCONNECT
            reason = report.text or ("cancel on disconnect" if automatic else "")
            orders.ended(order, _ENDS[change], reason)


def _code(reason: int | None) -> int:
    return _OTHER if reason is None else int(reason)
