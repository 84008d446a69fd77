"""What the FIX Gate's messages leave open: proof that a request was lost, and status requests."""

from collections.abc import Hashable
from typing import Any, Final, cast

from ..orders.events import Event, Statement, day_of
from ..orders.ledger import stamped
from ..orders.life import Life
from ..session.journal import Entry, Journal
from ..session.machine import NEVER
from ..session.requests import Requests
from .clerk import UNHEARD
from .codes import CANCEL, NEW, REPLACE, SEQUENCE_RESET, STATUS
from .desk import UNDER_WAY, Desk
from .dialect import Dialect, Inbound
from .inquiries import Inquiries, subject_of
from .interface import GateMessages, Report, SequenceReset, Stamped
from .replays import Replays, mark_of
from .tickets import Fate, Ticket

_GONE: Final = "the gate no longer knows it, and how it ended was not heard"
_SUSPECTED: Final = "another program may have reset the gate's numbering"
_BEGAN_AGAIN: Final = "the gate began again, and may lack reports that we never had"


class Trading(Desk):
    """A request is NotSent on one of two proofs, and otherwise its outcome is unknown.

    - The gate that it was sent to asks for its number, and a status request does not contradict it.
    - After a cut, a status request finds no such order, and no report can have been lost since.
    """

    def __init__(
        self,
        dialect: Dialect,
        gate: GateMessages,
        journal: Journal,
        requests: Requests,
        timeout: float,
    ) -> None:
        super().__init__(dialect, gate, journal, requests, timeout)
        self.inquiries = Inquiries(gate, timeout)
        self._lacked: list[Ticket] = []
        self._verdict_at = NEVER
        """When the gate's asking for them is proof enough, though it gives no status."""
        self._lost = False
        """Whether reports are known to have been lost since the last logon."""
        self.audit = 0
        """The number of a report of ours to ask for again. Another program may have reset the
        gate's numbering, and once the new numbers have passed ours no logon shows that."""
        self._last_report = 0
        self._resumed_after = -1
        """During a logon that goes on with the gate's numbering: its last report then, or 0."""
        self._last_id = 0
        self._old_numbers = (0, 0)

    # The journal

    def replay_decoded(self, entry: Entry, message: object) -> None:
        old = type(message) in self.dialect.kinds and self.is_old_format(entry)
        if not (old and self._replay_old(entry, cast("Stamped", message))):
            super().replay_decoded(entry, message)

    def _replay_old(self, entry: Entry, message: Stamped) -> bool:
        """Infer the notes that format 1 lacks. True if the entry was one in itself."""
        if entry.outbound and self.dialect.kinds[type(message)] == SEQUENCE_RESET:
            self.apply("unsent", [message.msg_seq_num])
            return True
        (last_in, last_out), day = self._old_numbers, day_of(message.sending_time)
        if self.replays.under_way and (entry.outbound or not entry.repeated):
            self.apply("replayed", [])
        if day > self.tracker.day:
            if self.tracker.day:
                self.apply("lost", ["reports may have been lost between the journal's days"])
            self.apply("day", [day])
            last_in = last_out = 0
        if entry.seq <= (last_out if entry.outbound else last_in):
            self.apply("restarted" if entry.outbound else "renumbered", [])
        self._old_numbers = (last_in, entry.seq) if entry.outbound else (entry.seq, last_out)
        return False

    def apply(self, fact: str, values: list[Any]) -> None:
        if fact == "day":
            if self.replays.under_way:
                self.apply("replayed", [])
            if self.audit:
                self.apply("lost", [_SUSPECTED])
            self.replays = Replays()
            self.apply("reset", [])
        elif fact == "renumbered":
            self.replays.begin()
            self.apply("reset", [])
        elif fact == "reset":
            self._last_report, self._resumed_after, self.marks = 0, -1, {}
            self.apply("audited", [])
        elif fact == "replayed" and not self.replays.end():
            self.apply("lost", values or [_BEGAN_AGAIN])
        elif fact == "audit":
            self.audit, self.tracker.checking = values[0], _SUSPECTED
        elif fact == "unchecked":
            self.tracker.lose(_SUSPECTED)
        elif fact == "migrated":
            self.tracker.lose("a journal of format 1 does not say whether reports were dropped")
        elif fact == "audited":
            self.audit, self.tracker.checking = 0, ""
        elif fact == "unseen":
            self.unseen = True
            for life in list(self.tracker.changing):
                if not life.copied:
                    life.reconciled = False
                    self.inquire(life)
        super().apply(fact, values)
        if fact == "lost" or fact == "reconciled":
            self._lost = self._lost or fact == "lost"
            self._ask_about_doubts()

    # What the session finds out

    def new_day(self, now: int) -> None:
        self.lose(now, "reports made since the last session went with the gate's night")
        self.record("renumbered")
        self.replays.end()

    def started_over(self, now: int) -> None:
        self.record("renumbered")

    def suspect(self) -> None:
        self.record("unseen")
        report, self._resumed_after = self._resumed_after, -1
        if report > 0 and not self.audit:
            self.record("audit", report)
        elif report == 0 and not self.audit:
            self.record("unchecked")

    def adopted(self, statement: Statement) -> None:
        if self._resumed_after >= 0 and not statement.copy:
            self.suspect()

    def received(self, message: object, frame: bytes, seq: int, repeated: bool) -> int:
        self._last_report = seq
        return super().received(message, frame, seq, repeated)

    def came_again(self, item: Inbound, now: int) -> None:
        message, same = item.message, False
        if item.kind == SEQUENCE_RESET and item.typed:
            if not item.seq <= self.audit < cast("SequenceReset", message).new_seq_no:
                return
        elif item.seq != self.audit:
            return
        else:
            mark = mark_of(message) if isinstance(message, self.gate.report) else None
            same = self.marks.get(item.seq) == mark
        self.record("audited")
        if not same:
            self.lose(now, "the gate's numbering was reset while we were away")

    def load(self, now: int) -> None:
        super().load(now)
        if self.just_migrated():
            self.record("migrated")
            if self.tracker.epoch or self.journal.number("epoch"):
                self.lose(now, "the numbering has been reset")
        # What the last process had yet to ask shows in its orders, and is asked after the logon.
        self.inquiries = Inquiries(self.gate, self.timeout)
        self._lost = self.unseen = False

    def connected(self, resumed: bool) -> None:
        self._resumed_after = self._last_report if resumed else -1

    def reset(self, now: int, *, lossy: bool) -> None:
        if lossy or self.audit:
            self.lose(now, "a sequence reset dropped undelivered reports")
        self.record("reset")

    def lacked(self, first: int, surely: int, last: int) -> None:
        for seq, ticket in list(self.tickets.by_seq.items()):
            if first <= seq <= last and ticket.fate in UNHEARD:
                if seq <= surely:
                    ticket.fate = Fate.LACKED
                    self._lacked.append(ticket)
                    self._verdict_at = -NEVER
                else:
                    self.doubt(ticket)

    def synchronised(self, now: float, time: int) -> None:
        if self.replays.under_way:
            self.record("replayed", stamped(time, _BEGAN_AGAIN))
        self._resumed_after = -1
        unanswered = self.tickets.all()
        for ticket in unanswered:
            self.doubt(ticket)
        self._ask_about_doubts()
        self.inquiries.begin(now, urgent=self._lost or len(unanswered) > 0 or not self.unseen)
        self._lost = False
        if self._lacked:
            self._verdict_at = now + min(1.0, self.timeout / 4)
            # Another program may have lowered the gate's count, so only a status can tell.
            for ticket in self._lacked:
                if ticket.fate is Fate.LACKED and self.unseen and ticket.life is None:
                    ticket.fate = Fate.IN_DOUBT
            self._lacked = [] if self.unseen else self._lacked
        self.unseen = False

    def poll(self, now: float) -> float:
        if now >= self._verdict_at:
            lacked, self._lacked, self._verdict_at = self._lacked, [], NEVER
            for ticket in lacked:
                if ticket.fate is Fate.LACKED:
                    self.record("unsent", ticket.seq)
        return min(super().poll(now), self._verdict_at)

    def unanswered(self, ticket: Ticket) -> None:
        life = ticket.life
        if ticket.kind != STATUS:
            if life is not None and life.open:
                self.inquire(life)
        elif subject_of(ticket):
            self.tickets.close(ticket)
            self.inquiries.unanswered(ticket)

    # Status requests

    def inquire(self, life: Life) -> None:
        self.tracker.doubt(life)
        self.inquiries.add(life)

    def _ask_about_doubts(self) -> None:
        for life in list(self.tracker.changing):
            if life.doubtful:
                self.inquire(life)

    def prepare(self, message: object, now: int) -> None:
        """Give a status request the id by which its answer is known."""
        super().prepare(message, now)
        if isinstance(message, self.gate.status_request) and message.ord_status_req_id is None:
            self._last_id = max(self._last_id + 1, now)
            message.ord_status_req_id = str(self._last_id)

    def sent(self, message: Stamped, now: float, after: int) -> Hashable:
        ticket = super().sent(message, now, after)
        if isinstance(ticket, Ticket) and (number := subject_of(ticket)):
            ticket.life = self.tracker.register.lives.get(number)
            self.inquiries.sent(ticket)
        return ticket

    def status_came(self, ticket: Ticket, life: Life | None, report: Report) -> None:
        asked = ticket.life
        if asked is None:
            return
        earlier = [x for x in self.about(asked) if x.turn < ticket.turn]
        if life is asked:
            if report.ord_status not in UNDER_WAY:
                for request in earlier:
                    self._judge(request, asked, report)
        elif not asked.listings:
            entry = next((request for request in earlier if request.kind == NEW), None)
            self._unknown_entry(entry, asked, ticket, life)
        elif asked.open:
            self._unknown_order(asked, ticket)

    def _judge(self, request: Ticket, life: Life, report: Report) -> None:
        """Nothing is pending on the order, so an earlier request about it will get no answer."""
        if (
            request.kind == REPLACE
            and request.name != life.order.cl_ord_id
            and report.cl_ord_id == request.name
        ):
            life.order.cl_ord_id = request.name
            self.settle(request, report)
        elif request.kind == CANCEL and report.cl_ord_id == request.name and not life.open:
            self.settle(request, report)
        elif request.fate is Fate.LACKED and (life.open or request.kind != CANCEL):
            self.not_sent(request)
        else:
            request.fate = Fate.FORGOTTEN
            self.tracker.withdraw(life, request.name)

    def _unknown_entry(
        self, entry: Ticket | None, life: Life, asking: Ticket, other: Life | None
    ) -> None:
        if entry is None and any([request.kind == NEW for request in self.about(life)]):
            return
        if entry is not None and entry.fate is Fate.OVERDUE and other is None:
            # It may be on its way from the gate to the trading system.
            return self.inquiries.unanswered(asking)
        same_day = life.day == self.tracker.day and not self.audit
        if entry is not None and entry.fate is not Fate.FORGOTTEN and same_day:
            # If the ClOrdID is another order's, the gate may have had ours, and refused it.
            if other is None or (entry.fate is Fate.LACKED and not other.joined_late):
                return self.not_sent(entry)
            self.tickets.close(entry)
            self.tracker.refuse(life, "its ClOrdID is another order's", duplicate=True)
            if other.joined_late:
                self.tracker.doubt(life)
        else:
            self._unknown_order(life, asking)

    def _unknown_order(self, life: Life, asking: Ticket) -> None:
        lasts = life.good_until >= self.tracker.day
        if not subject_of(asking):
            self.inquire(life)
        elif not asking.by_name and life.order.cl_ord_id is not None:
            self.inquiries.add_by_name(life)
        elif not lasts:
            self.tracker.conclude(life, Event.VANISHED, _GONE)
