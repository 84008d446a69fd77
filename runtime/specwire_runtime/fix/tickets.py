"""Requests that have had no answer, and what is known of each."""

from collections import deque
from enum import Enum, auto
from typing import Final

from ..orders.life import Life
from ..session.machine import NEVER


class Fate(Enum):
    IN_FLIGHT = auto()
    RECEIVED = auto()
    """The gate has said that it is pending."""
    OVERDUE = auto()
    """Its time is up, but its connection is not, so the gate has it and may yet answer."""
    LACKED = auto()
    """The gate has asked for its number, and got a gap fill."""
    IN_DOUBT = auto()
    FORGOTTEN = auto()
    """Its answer may have been lost or unreadable, so the gate's not knowing it proves nothing."""
    ANSWERED = auto()


class Ticket:
    def __init__(self, kind: str, name: str, seq: int, life: Life | None) -> None:
        self.kind = kind
        self.name = name
        self.seq = seq
        self.life = life
        """The order that it enters, or is about."""
        self.fate = Fate.IN_FLIGHT
        self.repeats = False
        """Its ClOrdID was in use, so a refusal is to be expected (section 4.2.10)."""
        self.turn = 0
        """Unlike `seq`, it never starts again."""
        self.after = 0
        """The gate's messages up to this number were made before it was sent."""
        self.sent_at = -NEVER
        self.time = 0
        """Its SendingTime."""
        self.by_name = False
        self.symbol: str | None = None
        """These two are of a status request."""

    def __str__(self) -> str:
        return self.name


_NONE: Final[list[Ticket]] = []


class Tickets:
    def __init__(self) -> None:
        self.by_seq: dict[int, Ticket] = {}
        """In our present numbering."""
        self._by_name: dict[str, list[Ticket]] = {}
        self._by_age: deque[Ticket] = deque()
        self._turn = 0

    def add(self, ticket: Ticket) -> None:
        self._turn += 1
        ticket.turn = self._turn
        self._by_name.setdefault(ticket.name, []).append(ticket)
        self.by_seq[ticket.seq] = ticket
        if ticket.sent_at > -NEVER:
            self._by_age.append(ticket)

    def close(self, ticket: Ticket) -> None:
        ticket.fate = Fate.ANSWERED
        if self.by_seq.get(ticket.seq) is ticket:
            del self.by_seq[ticket.seq]
        tickets = self._by_name[ticket.name]
        if len(tickets) == 1:
            del self._by_name[ticket.name]
        else:
            tickets.remove(ticket)

    def all(self) -> list[Ticket]:
        return [ticket for tickets in self._by_name.values() for ticket in tickets]

    def named(self, name: object) -> list[Ticket]:
        return self._by_name.get(name, _NONE) if isinstance(name, str) else _NONE

    def answered_by(self, name: str | None, kinds: str, seq: int, latest: bool) -> Ticket | None:
        """The gate answers in order, but a request that is in doubt may never have reached it."""
        found = None
        for ticket in self.named(name):
            if ticket.kind in kinds and seq > ticket.after:
                sure = ticket.fate is Fate.IN_FLIGHT or ticket.fate is Fate.RECEIVED
                if (sure or ticket.fate is Fate.OVERDUE) and not latest:
                    return ticket
                found = ticket
        return found

    def oldest(self) -> Ticket | None:
        """Of those sent by this process that have not been passed over."""
        while self._by_age and self._by_age[0].fate is Fate.ANSWERED:
            self._by_age.popleft()
        return self._by_age[0] if self._by_age else None

    def pass_over_oldest(self) -> None:
        self._by_age.popleft()
