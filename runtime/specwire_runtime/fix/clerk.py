"""What every FIX gateway's trading has in common: requests, their answers, and their loss."""

from collections.abc import Hashable
from typing import Any, Final, cast

from ..orders.events import Event
from ..orders.ledger import Ledger
from ..orders.life import AnyOrder, Life
from ..orders.order import OrderState
from ..session.errors import NotSent, Rejected
from ..session.journal import Entry, Journal
from ..session.machine import NEVER
from ..session.requests import Requests
from .codes import CANCEL, MASS_CANCEL, NEW, REPLACE, MassCancelResponse, OrdRejReason
from .dialect import Dialect
from .interface import MassCancelReport, Refusal, Stamped
from .tickets import Fate, Ticket, Tickets

_LOST: Final = "it never reached the gate"
UNHEARD: Final = (Fate.IN_FLIGHT, Fate.OVERDUE, Fate.IN_DOUBT)


class Clerk(Ledger):
    """A gateway's subclass reads its own messages. The initiator tells it what else happens.

    A method that takes an answer returns our number of the request that it answers, or 0.
    """

    def __init__(
        self, dialect: Dialect, journal: Journal, requests: Requests, timeout: float
    ) -> None:
        super().__init__(journal)
        self.dialect = dialect
        self.requests = requests
        self.timeout = timeout
        self.tickets = Tickets()
        self.recaps = False
        """Whether the peer follows its Logon with the day's earlier reports."""

    # What a gateway provides. A time is of the wall clock if it is an int.

    def sent(self, message: Stamped, now: float, after: int) -> Hashable:
        """Returns the key of its answer. The peer's messages up to `after` came before it."""
        raise NotImplementedError

    def received(self, message: object, frame: bytes, seq: int, repeated: bool) -> int:
        raise NotImplementedError

    def new_day(self, now: int) -> None:
        raise NotImplementedError

    def started_over(self, now: int) -> None:
        """The peer has numbered its messages anew, and all of them are being fetched."""
        raise NotImplementedError

    def reset(self, now: int, *, lossy: bool) -> None:
        """Both numberings have begun again, and the peer keeps nothing of the old one."""
        raise NotImplementedError

    def lacked(self, first: int, surely: int, last: int) -> None:
        """The peer lacked our messages `first` to `surely`, and perhaps up to `last`."""
        raise NotImplementedError

    def synchronised(self, now: float, time: int) -> None:
        """A logon is complete, so what has no answer yet may never get one."""
        raise NotImplementedError

    def unanswered(self, ticket: Ticket) -> None:
        """Its order is in doubt."""
        raise NotImplementedError

    def connected(self, resumed: bool) -> None:
        """A logon begins. If it is `resumed`, it goes on with the peer's numbering."""

    def suspect(self) -> None:
        """There were messages that we cannot see, or that show another program on the login."""

    def prepare(self, message: object, now: int) -> None:
        """It is about to be sent."""
        self.keep_time(now)

    def arrived(self, message: object) -> bool:
        """It has come from the peer, not from the journal. False if the user has had it already."""
        return True

    # The journal

    def replay(self, entry: Entry) -> None:
        self.replay_decoded(entry, self.dialect.decode(entry.frame))

    def replay_decoded(self, entry: Entry, message: object) -> None:
        if not entry.outbound:
            self.received(message, entry.frame, entry.seq, entry.repeated)
        elif type(message) in self.dialect.kinds:
            self.sent(cast("Stamped", message), -NEVER, 0)

    def apply(self, fact: str, values: list[Any]) -> None:
        tickets = self.tickets
        if fact == "day":
            for ticket in tickets.all():
                if ticket.fate in (Fate.OVERDUE, Fate.IN_DOUBT, Fate.FORGOTTEN):
                    tickets.close(ticket)
        elif fact == "restarted" or fact == "renumbered":
            for ticket in tickets.all():
                # A negative `after` also says that its own number means nothing any more.
                ticket.after = -1 if fact == "restarted" else min(ticket.after, 0)
                ticket.fate = Fate.IN_DOUBT if ticket.fate is Fate.LACKED else ticket.fate
            tickets.by_seq.clear()
        elif fact == "unsent" and (unsent := tickets.by_seq.get(values[0])):
            self.not_sent(unsent)
        elif fact == "lost" or fact == "unchecked":
            for ticket in tickets.all():
                ticket.fate = Fate.FORGOTTEN
        super().apply(fact, values)

    # Requests

    def entry(self, name: str, seq: int, order: AnyOrder, good_until: int) -> Ticket:
        life = self.tracker.send(name, order, good_until)
        ticket = Ticket(NEW, name, seq, life)
        ticket.repeats = not life.number
        return ticket

    def change(self, name: str, seq: int, life: Life | None, *, cancels: bool) -> Ticket:
        ticket = Ticket(CANCEL if cancels else REPLACE, name, seq, life)
        if life is not None:
            pending = OrderState.PENDING_CANCEL if cancels else OrderState.PENDING_REPLACE
            ticket.repeats = not self.tracker.request(life, name, pending)
        return ticket

    def about(self, life: Life) -> list[Ticket]:
        named = [ticket for name in life.names for ticket in self.tickets.named(name)]
        return [ticket for ticket in named if ticket.life is life]

    def entry_of(self, life: Life) -> Ticket | None:
        for ticket in self.tickets.named(life.names[0] if life.names else None):
            if ticket.life is life and ticket.kind == NEW:
                return ticket
        return None

    # Answers

    def settle(self, ticket: Ticket, answer: object) -> int:
        self.tickets.close(ticket)
        if ticket.life is not None and ticket.kind != NEW:
            self.tracker.withdraw(ticket.life, ticket.name)
        self.requests.settle(ticket, answer)
        return ticket.seq if ticket.after >= 0 else 0

    def refuse(
        self,
        ticket: Ticket,
        code: int | None,
        text: str | None,
        answer: object,
        duplicate: bool = False,
    ) -> int:
        code, text = OrdRejReason.Other if code is None else int(code), text or "refused"
        life = ticket.life
        self.tickets.close(ticket)
        if life is not None and ticket.kind == NEW:
            self.tracker.refuse(life, text, duplicate=duplicate)
        # The refusal of a repeated ClOrdID is not about the first request that had it.
        elif life is not None and not self.tickets.named(ticket.name):
            self.tracker.withdraw(life, ticket.name, text)
        self.requests.settle(ticket, error=Rejected(code, text, answer))
        return ticket.seq if ticket.after >= 0 else 0

    def entered(self, life: Life, report: object, seq: int) -> int:
        """Any report that the order is or was in the book answers the request that entered it."""
        ticket = self.entry_of(life)
        return self.settle(ticket, report) if ticket is not None and seq > ticket.after else 0

    def mass_cancelled(self, report: MassCancelReport, seq: int) -> int:
        ticket = self.tickets.answered_by(report.cl_ord_id, MASS_CANCEL, seq, False)
        if ticket is None:
            return 0
        if report.mass_cancel_response != MassCancelResponse.Rejected:
            return self.settle(ticket, report)
        return self.refuse(ticket, report.mass_cancel_reject_reason, report.text, report)

    def by_number(self, refusal: Refusal, code: int | None, seq: int, repeated: bool) -> int:
        # In a replay, the number may be of an earlier numbering, or of another program's.
        ticket = None if repeated else self.tickets.by_seq.get(refusal.ref_seq_num or 0)
        if ticket is None or seq <= ticket.after or refusal.ref_msg_type not in (None, ticket.kind):
            return 0
        return self.refuse(ticket, code, refusal.text, refusal)

    # No answer

    def not_sent(self, ticket: Ticket) -> None:
        self.tickets.close(ticket)
        life = ticket.life
        if life is not None and ticket.kind == NEW:
            self.tracker.conclude(life, Event.NEVER_ARRIVED, _LOST)
        elif life is not None and not self.tickets.named(ticket.name):
            self.tracker.withdraw(life, ticket.name, _LOST)
        self.requests.settle(ticket, error=NotSent(f"{ticket} was not carried out: {_LOST}"))

    def doubt(self, ticket: Ticket, fate: Fate = Fate.IN_DOUBT) -> None:
        if ticket.fate is Fate.IN_FLIGHT or ticket.fate is Fate.OVERDUE:
            ticket.fate = fate
        self.unanswered(ticket)

    def poll(self, now: float) -> float:
        """Call it only while no message is missing."""
        while (oldest := self.tickets.oldest()) is not None:
            if now < oldest.sent_at + self.timeout:
                return oldest.sent_at + self.timeout
            self.tickets.pass_over_oldest()
            self.doubt(oldest, Fate.OVERDUE)
        return NEVER
