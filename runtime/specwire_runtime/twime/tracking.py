"""Ties TWIME's reports to the requests that they answer, and to the order tracker."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, Final, cast

from ..orders.events import ONE_SESSION, Cause, Event, Statement, Trade, day_of
from ..orders.identity import by_order_id
from ..orders.ledger import Ledger
from ..orders.life import AnyOrder, Life
from ..orders.order import Order, OrderState
from ..session.errors import NotSent, Rejected
from ..session.journal import Entry, Journal
from ..session.requests import Requests
from .codes import SessionRejectReasonEnum, SideEnum
from .interface import Accepted, Execution, Keyed, Messages, Report, Terms

_LOST: Final = "it was lost with the connection"


class Kind(Enum):
    NEW = auto()
    CANCEL = auto()
    REPLACE = auto()
    OTHER = auto()


class Fate(Enum):
    IN_FLIGHT = auto()
    CUT_OFF = auto()
    """Its connection has ended. The gateway works in order, so a later answer shows it lost."""
    UNKNOWABLE = auto()
    """Its answer may be among messages that are gone, or with another gateway."""
    SETTLED = auto()


class Ticket:
    """A request with no answer yet."""

    def __init__(self, kind: Kind, key: int, name: str, life: Life | None, after: int) -> None:
        self.kind = kind
        self.key = key
        self.name = name
        self.life = life
        self.after = after
        """The gateway's messages up to this number were made before it was sent.

        It is -1 once the numbering has begun again, and its ClOrdID may be used anew.
        """
        self.order_id: int | None = None
        self.instrument: int | None = None
        self.fate = Fate.IN_FLIGHT

    def __str__(self) -> str:
        return str(self.key)


class Tracking(Ledger):
    def __init__(
        self,
        messages: Messages,
        journal: Journal,
        requests: Requests,
        decode: Callable[[bytes], object],
        key: str = "cl_ord_id",
    ) -> None:
        super().__init__(journal)
        self._key = key
        self.tickets: dict[int, Ticket] = {}
        self.highest_id = journal.number("highest_id")
        self.last_frame = b""
        """The last numbered one, of a journal of format 1."""
        self._messages = messages
        self._requests = requests
        self._decode = decode
        self._unknown = type(messages.unknown(0, b""))
        self._cut_off: list[Ticket] = []
        self.last_seq = 0
        self._undated: list[tuple[Keyed, int]] = []
        """Requests of a journal of format 1, whose day only the next answer can tell."""

    # The journal

    def replay(self, entry: Entry) -> None:
        message = self._decode(entry.frame)
        if self.is_old_format(entry):
            self._replay_old(entry, message)
        elif not entry.outbound:
            self.received(message, entry.seq, entry.repeated)
        elif type(message) is not self._unknown:
            self.sent(message, self.last_seq)

    def _replay_old(self, entry: Entry, message: object) -> None:
        if not entry.outbound:
            # The request that the day's first message answers is of that day, as are later ones.
            keys = [request.cl_ord_id for request, _ in self._undated]
            key = getattr(message, "cl_ord_id", None)
            self._date(keys.index(key) if key in keys else len(keys))
            if entry.seq:
                self._infer_notes(entry, getattr(message, "timestamp", None) or 0)
            self._date(len(keys))
            self.received(message, entry.seq, entry.repeated)
        elif type(message) is not self._unknown:
            self._undated.append((cast("Keyed", message), entry.seq))
        renumbered = entry.id == self.journal.get("renumbered")
        if renumbered or entry.id == self.journal.number("format_1_until"):
            self._date(len(self._undated))
        if renumbered:
            self._renumbered()
            self.last_frame = b""

    def _date(self, count: int) -> None:
        requests, self._undated = self._undated[:count], self._undated[count:]
        for request, after in requests:
            if earlier := self.tickets.get(request.cl_ord_id or 0):
                # That release let a ClOrdID go out again only when it had found it lost.
                self._not_sent(earlier)
            self.sent(request, max(after, self.last_seq))

    def _infer_notes(self, entry: Entry, time: int) -> None:
        self.last_frame = entry.frame
        if entry.seq <= self.last_seq and not entry.repeated:
            self._renumbered()
        if entry.seq > self.last_seq + 1:
            self.apply("lost", [f"the journal lacks messages before {entry.seq}"])
        if day_of(time) > self.tracker.day:
            self.apply("day", [day_of(time)])

    def _renumbered(self) -> None:
        self.apply("renumbered", [])
        self.apply("lost", ["the gateway's numbering began again"])

    def apply(self, fact: str, values: list[Any]) -> None:
        super().apply(fact, values)
        if fact == "day":
            for ticket in self.tickets.values():
                ticket.after = ticket.after if ticket.fate is Fate.IN_FLIGHT else -1
        elif fact == "connected":
            for ticket in self.tickets.values():
                if ticket.fate is Fate.IN_FLIGHT:
                    ticket.fate = Fate.CUT_OFF
                    self._cut_off.append(ticket)
                self.doubt(ticket)
        elif fact == "forgot" or fact == "lost":
            self._cut_off = []
            for ticket in self.tickets.values():
                ticket.fate = Fate.UNKNOWABLE
        elif fact == "renumbered":
            self.last_seq = 0
            for ticket in self.tickets.values():
                ticket.after = -1

    def doubt(self, ticket: Ticket) -> None:
        """An order with no answer may be in the book, or not."""
        if ticket.life is not None and ticket.kind is Kind.NEW:
            self.tracker.doubt(ticket.life)
        elif ticket.life is not None:
            self.tracker.cut_off(ticket.life)

    # Requests

    def sent(self, message: object, after: int) -> Ticket:
        messages, tracker = self._messages, self.tracker
        key: int = getattr(message, self._key) or 0
        if key > self.highest_id:
            self.highest_id = key
        ticket = Ticket(Kind.OTHER, key, type(message).__name__, None, after)
        if earlier := self.tickets.get(key):
            self._close(earlier, "")
        if isinstance(message, messages.new_orders):
            buy, size = message.side == SideEnum.Buy, message.order_qty or 0
            order: AnyOrder = Order(key, message.security_id, buy, message.price, size)
            order.account = message.account
            ticket.kind, ticket.life = Kind.NEW, tracker.send(
                key, order, _until(message.expire_date), False
            )
        elif isinstance(message, messages.cancels) or isinstance(message, messages.replaces):
            cancels = isinstance(message, messages.cancels)
            ticket.kind, ticket.order_id = (
                Kind.CANCEL if cancels else Kind.REPLACE
            ), message.order_id
            # Older schemas have the segment in the message's type instead.
            ticket.instrument = getattr(message, "security_id", None)
            ticket.life = life = tracker.subject(message.order_id, None, ticket.instrument, None)
            if life is not None:
                pending = OrderState.PENDING_CANCEL if cancels else OrderState.PENDING_REPLACE
                tracker.request(life, key, pending)
        self.tickets[key] = ticket
        return ticket

    def _close(self, ticket: Ticket, reason: str) -> None:
        ticket.fate = Fate.SETTLED
        del self.tickets[ticket.key]
        if ticket.life is not None and ticket.kind is not Kind.NEW:
            self.tracker.withdraw(ticket.life, ticket.key, reason)

    def _not_sent(self, ticket: Ticket) -> None:
        cause = f"{ticket.name} {ticket} was not carried out: {_LOST}"
        self._close(ticket, cause)
        if ticket.life is not None and ticket.kind is Kind.NEW:
            self.tracker.conclude(ticket.life, Event.NEVER_ARRIVED, cause)
        self._requests.settle(ticket, error=NotSent(cause))

    # Answers

    def received(self, message: object, seq: int, repeated: bool) -> None:
        messages, key = self._messages, getattr(message, self._key, None)
        self.last_seq = max(self.last_seq, seq)
        ticket = self.tickets.get(key) if isinstance(key, int) else None
        if ticket and 0 < seq <= ticket.after:
            ticket = None
        error = None
        if isinstance(message, messages.executions):
            return self._traded(message, seq, repeated)
        if isinstance(message, messages.accepted):
            life = self._accepted(message, repeated, ticket)
            if ticket and ticket.life is not life and ticket.fate is Fate.CUT_OFF and not repeated:
                # On other terms, it may still be the answer.
                ticket.fate = Fate.UNKNOWABLE
            ticket = ticket if ticket and ticket.life is life and ticket.kind is Kind.NEW else None
        elif isinstance(message, messages.canceled):
            statement = self._statement(Event.CANCELED, Cause.OTHER, message, repeated)
            ticket = ticket if ticket and ticket.order_id == message.order_id else None
            placed = self._place(statement, message.order_id, ticket)
            # Its ClOrdID is the cancel's, or the order's.
            statement.name = None
            if placed and (found := self.tracker.find(statement, sent=False)):
                self.tracker.take(statement, found)
        elif isinstance(message, messages.replaced):
            event = Event.WORKING if message.order_qty else Event.FILLED
            statement = self._statement(event, Cause.REPLACED, message, repeated)
            statement.earlier_id, statement.price = message.prev_order_id, message.price
            ticket = ticket if ticket and ticket.order_id == message.prev_order_id else None
            placed = self._place(statement, message.prev_order_id, ticket)
            self.tracker.take(
                statement, self.tracker.find(statement, sent=False) if placed else None
            )
        elif isinstance(message, messages.empty_books):
            self._empty(message.trading_session_id or 0)
            if not repeated:
                self._give_up()
        elif type(message) is self._unknown:
            self.apply("lost", [f"message {seq} cannot be read"])
        else:
            error = self.rejection(message)
            ticket = ticket if ticket and (error or ticket.kind is Kind.OTHER) else None
        if ticket is not None:
            self._answer(ticket, message, error)

    def _place(self, statement: Statement, order_id: int | None, ticket: Ticket | None) -> bool:
        """A cancel's or a replace's report has no instrument, and a future and an option may
        share its OrderID. False if nothing tells which is meant.
        """
        lives = [
            life
            for life in self.tracker.register.numbered(order_id)
            if life.open and life.order.order_id == order_id
            if life.listings[-1].session in (0, statement.session) or not statement.session
        ]
        if not lives or statement.repeat:
            return True
        if ticket is not None and ticket.instrument is not None:
            meant = [x for x in lives if x.order.instrument in (None, ticket.instrument)]
        else:
            meant = [x for x in lives if len(lives) == 1 or x.order.cl_ord_id == statement.name]
        if len(meant) == 1:
            statement.instrument = meant[0].order.instrument
            return True
        for life in lives:
            self.tracker.doubt(life)
        return False

    def _answer(self, ticket: Ticket, message: object, error: Rejected | None) -> None:
        messages, reason = self._messages, str(error or "")
        # The gateway makes these two itself, ahead of what the trading system has yet to answer.
        at_once = isinstance(message, (messages.flood_reject, messages.session_reject))
        fate = ticket.fate
        self._close(ticket, reason)
        if error and ticket.life is not None and ticket.kind is Kind.NEW:
            repeats = isinstance(message, messages.session_reject) and (
                error.code == SessionRejectReasonEnum.ClOrdIdIsNotUnique
            )
            self.tracker.refuse(ticket.life, reason, duplicate=repeats)
        self._requests.settle(ticket, message, error)
        if self._cut_off and fate is Fate.IN_FLIGHT and not at_once:
            cut_off, self._cut_off = self._cut_off, []
            for earlier in cut_off:
                if earlier.fate is Fate.CUT_OFF:
                    self._not_sent(earlier)

    def rejection(self, message: object) -> Rejected | None:
        """The error that a message stands for, if it is a refusal."""
        messages, name = self._messages, type(message).__name__
        if isinstance(message, messages.flood_reject):
            return Rejected(0, f"FloodReject: wait {message.penalty_remain} microseconds", message)
        if isinstance(message, messages.session_reject):
            reason = message.session_reject_reason
            tag = f", tag {message.ref_tag_id}" if message.ref_tag_id else ""
            return Rejected(int(reason), f"SessionReject: {reason.name}{tag}", message)
        code = (message.ord_rej_reason or 0) if isinstance(message, messages.verdicts) else 0
        if not code and not name.endswith("Reject"):
            return None
        error = Rejected(code, name, message)
        if meaning := messages.error_text(code):
            error.add_note(meaning)
        return error

    def _statement(self, event: Event, cause: Cause, report: Report, repeated: bool) -> Statement:
        time = report.timestamp or 0
        day = day_of(time) if time else self.tracker.day
        statement = Statement(event, cause, report.order_id, day)
        statement.time, statement.session = time, report.trading_session_id or 0
        statement.name, statement.leaves = report.cl_ord_id, report.order_qty
        statement.repeat = statement.resent = repeated
        return statement

    def _accepted(self, report: Accepted, repeated: bool, ticket: Ticket | None) -> Life:
        statement = self._statement(Event.WORKING, Cause.ACCEPTED, report, repeated)
        _add_terms(statement, report)
        statement.price, statement.good_until = report.price, _until(report.expire_date)
        # An order of ours that is waiting, and that this does not answer, was sent after it.
        ours = ticket is not None or report.cl_ord_id not in self.tickets
        return self.tracker.take(statement, self.tracker.find(statement, sent=ours))

    def _traded(self, report: Execution, seq: int, repeated: bool) -> None:
        event = Event.FILLED if report.order_qty == 0 else Event.WORKING
        statement = self._statement(event, Cause.OTHER, report, repeated)
        _add_terms(statement, report)
        price = report.last_px
        trade = Trade(report.trd_match_id or f"message {seq}", report.last_qty or 0, price)
        statement.trade = trade
        # With nothing lost, one that is fetched again was counted or is covered by `reconcile`.
        trade.counted = repeated and not self.tracker.positions.losses
        if statement.buy is None or statement.instrument is None or not trade.quantity:
            return self.apply("lost", [f"the trade in message {seq} lacks a size or a side"])
        ticket = self.tickets.get(report.cl_ord_id or 0)
        register = self.tracker.register
        life = by_order_id(register, statement, self.tracker.epoch)
        spread = None if life else _spread_in(register.numbered(statement.order_id), statement)
        if life is None and spread is None:
            life = self.tracker.find(statement, sent=ticket is None or seq > ticket.after)
            spread = None if life else _spread_in(register.named(statement.name), statement)
        trade.of_leg = spread is not None
        life = self.tracker.take(statement, life or spread)
        if ticket is not None and ticket.life is life and ticket.kind is Kind.NEW:
            self._answer(ticket, report, None)

    def _empty(self, session: int) -> None:
        for life in list(self.tracker.changing):
            if life.listings and (life.listings[-1].session <= session or not session):
                event = Event.EXPIRED if life.good_until == ONE_SESSION else Event.SESSION_ENDED
                self.tracker.conclude(life, event, "the trading session ended")

    def _give_up(self) -> None:
        """The book is empty, so what was sent on an earlier connection is not in it either."""
        self.tracker.whole = True
        waiting = []
        for ticket in self.tickets.values():
            if ticket.fate is Fate.IN_FLIGHT:
                waiting.append(ticket.life)
            elif ticket.life is not None:
                self.tracker.withdraw(ticket.life, ticket.key)
        for life in list(self.tracker.changing):
            if not life.listings and life.doubtful and life not in waiting:
                self.tracker.conclude(life, Event.VANISHED, "no answer to it was heard")


def _spread_in(lives: list[Life], statement: Statement) -> Life | None:
    """A leg's trade is reported under the spread order's ids, and the leg's instrument."""
    for life in reversed(lives):
        if life.listings and life.order.instrument not in (None, statement.instrument):
            if any([listing.session == statement.session for listing in life.listings]):
                return life
    return None


def _add_terms(statement: Statement, terms: Terms) -> None:
    statement.instrument = terms.security_id
    if terms.side == SideEnum.Buy or terms.side == SideEnum.Sell:
        statement.buy = terms.side == SideEnum.Buy


def _until(expiry: int | None) -> int:
    return day_of(expiry) if expiry else ONE_SESSION
