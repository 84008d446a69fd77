"""Requests that have no answer yet: which answer is whose, and what a Logon proves of them."""

import copy
import logging
from enum import Enum, auto
from typing import Final, cast

from ..session.base import Session
from ..session.errors import NotSent, Rejected
from .codes import MODULES_DIFFER, Error, ExerciseState, day_of
from .interface import Answer, Messages, Request
from .reflected import Pairs

_CLOCKS_DIFFER: Final = 600 * 10**9
"""The most by which our clock and the gateway's are taken to differ."""


class Fate(Enum):
    IN_FLIGHT = auto()
    """Sent since the last Logon."""
    TAKEN = auto()
    """A Logon showed its number as used: by it, or by another program's request."""
    UNSEEN = auto()
    """A Logon proved that it did not arrive. The missed messages might still say otherwise."""
    DOUBTED = auto()
    """Nothing shows whether it arrived, or its answer may be among lost messages."""
    ADRIFT = auto()
    """The numbering that it was sent in has ended."""
    ANSWERED = auto()
    UNSENT = auto()
    UNKNOWN = auto()


class News(Enum):
    ANSWER = auto()
    NUMBER_USED = auto()
    NUMBER_FREE = auto()
    NO_PROOF = auto()
    LOSS = auto()
    RENUMBERED = auto()
    CAUGHT_UP = auto()
    ID_REUSED = auto()
    DAY_OVER = auto()


_OPEN: Final = {
    News.ANSWER: Fate.ANSWERED,
    News.RENUMBERED: Fate.ADRIFT,
    News.DAY_OVER: Fate.UNKNOWN,
}
_FATES: Final = {
    Fate.IN_FLIGHT: {
        **_OPEN,
        News.NUMBER_USED: Fate.TAKEN,
        News.NUMBER_FREE: Fate.UNSEEN,
        News.NO_PROOF: Fate.DOUBTED,
    },
    Fate.TAKEN: {**_OPEN, News.NO_PROOF: Fate.DOUBTED, News.LOSS: Fate.DOUBTED},
    Fate.UNSEEN: {**_OPEN, News.LOSS: Fate.DOUBTED, News.CAUGHT_UP: Fate.UNSENT},
    Fate.DOUBTED: {**_OPEN, News.ID_REUSED: Fate.UNKNOWN},
    Fate.ADRIFT: {**_OPEN, News.ID_REUSED: Fate.UNKNOWN},
}
"""A fate with no row is final. News that a row does not list changes nothing."""


class Ticket:
    def __init__(self, request: Request, floor: int, sent_at: int) -> None:
        self.request = request
        self.id = request.user_header.clorder_id
        self.seq = request.seq
        self.floor = floor
        """Messages up to this number were made before it was sent."""
        self.ceiling = 0
        """While it is UNSEEN, later messages than this are about other requests."""
        self.sent_at = sent_at
        self.after = 0
        """When the last answer before it was made, by the gateway's clock."""
        self.unique = False
        """Whether we made its id, which no other request has had."""
        self.fate = Fate.IN_FLIGHT

    def __str__(self) -> str:
        return self.id


class Ledger:
    """In the journal, `taken` is the least that the gateway may expect next. The requests after
    `arrived` and up to `last_sent` are those that the next Logon will speak of."""

    def __init__(self, session: Session, messages: Messages) -> None:
        self._session = session
        self._journal = session.journal
        self._messages = messages
        self._pairs = Pairs(session.codec.schema)
        self._tickets: dict[str, list[Ticket]] = {}
        self._running: set[str] = set()
        """The ids of accepted exercises, whose later reports answer no new request."""
        self._unseen: list[Ticket] = []
        self._day = 0
        self.unsent: list[Request] = []

    def load(self) -> None:
        journal, session = self._journal, self._session
        first, last = journal.number("arrived") + 1, journal.number("last_sent")
        if first <= last:
            for entry in journal.sent(first, last):
                request = cast("Request", session.decode_stored(entry.frame))
                ticket = Ticket(request, journal.number("next_in") - 1, session.clock.time_ns())
                self._tickets.setdefault(ticket.id, []).append(ticket)

    def is_awaited(self, clorder_id: str) -> bool:
        waiting = self._session.requests.waiting
        return any(ticket in waiting for ticket in self._tickets.get(clorder_id, []))

    def sent(self, request: Request, frame: bytes, newest: int) -> Ticket:
        journal, ticket = self._journal, Ticket(request, newest, self._session.clock.time_ns())
        for earlier in list(self._tickets.get(ticket.id, [])):
            self._apply(earlier, News.ID_REUSED)
        if journal.durable:
            if journal.number("last_sent") <= journal.number("arrived"):
                # So a start reads nothing from before the oldest request that is in flight.
                journal.renumber()
            journal.add(True, ticket.seq, frame)
        journal.set("last_sent", ticket.seq)
        journal.set("next_out", ticket.seq + 1)
        self._tickets.setdefault(ticket.id, []).append(ticket)
        if self.unsent:
            # A new list, since the user may be going through the old one.
            self.unsent = [old for old in self.unsent if not _repeats(request, old)]
        return ticket

    # Answers

    def on_answer(self, answer: Answer, seq: int, error: Rejected | None) -> bool:
        """Settle the request that it answers. Whether anybody was waiting for that."""
        key = answer.gate_header.clorder_id
        if isinstance(answer, self._messages.progress):
            if answer.state == ExerciseState.Accepted:
                self._running.add(key)
            elif key in self._running:
                self._running.remove(key)
                return False
        tickets = self._tickets.get(key, [])
        fitting = [t for t in tickets if self._fits(t, answer, seq, error)]
        if not fitting:
            return False
        ticket = fitting[0]
        if error is None or error.code == Error.ID_USED:
            # Either is true of a repeat, whatever became of the same id on an earlier connection.
            ticket = next((t for t in fitting if t.fate is Fate.IN_FLIGHT), ticket)
        if ticket.fate is Fate.IN_FLIGHT:
            self._raise("taken", ticket.seq + 1)
        last = fitting[-1]
        if error is not None and error.code == Error.ID_USED and last.fate is Fate.IN_FLIGHT:
            # It is true of the day's last repeat too, and an earlier answer may never come.
            ticket = last if day_of(last.sent_at) == day_of(ticket.sent_at) else ticket
        return self._settle(ticket, answer, error)

    def is_plain(self, answer: Answer) -> bool:
        """Whether no missing message could change whose answer this is."""
        tickets = self._tickets.get(answer.gate_header.clorder_id, [])
        several = isinstance(answer, self._messages.progress)
        return len(tickets) == 1 and tickets[0].fate is Fate.IN_FLIGHT and not several

    def on_reject(self, seq: int, error: Rejected) -> bool:
        """As `on_answer`, for a Reject, which names a number of this connection."""
        for ticket in self._all():
            if ticket.seq == seq and ticket.fate is Fate.IN_FLIGHT:
                return self._settle(ticket, None, error)
        return False

    def _fits(self, ticket: Ticket, answer: Answer, seq: int, error: Rejected | None) -> bool:
        fate, made = ticket.fate, answer.gate_header.system_time
        if ticket.unique:
            return True
        if 0 < made < ticket.after - MODULES_DIFFER:
            return False
        timely = ticket.sent_at <= made <= self._session.clock.time_ns()
        if 0 < seq <= ticket.floor and not (fate is Fate.ADRIFT and timely):
            return False
        if fate is Fate.UNSEEN and not 0 < seq <= ticket.ceiling:
            return False
        if fate is Fate.IN_FLIGHT:
            return error is not None or self._pairs.echoes(ticket.request, answer)
        # Since it was sent, another program may have used the login, and this id.
        unsure = fate is Fate.DOUBTED or fate is Fate.ADRIFT
        if error is not None:
            return error.code != Error.ID_USED and (timely or not unsure)
        stale = unsure and made < ticket.sent_at - _CLOCKS_DIFFER
        return not stale and self._pairs.echoes(ticket.request, answer)

    def _settle(self, ticket: Ticket, answer: object, error: Exception | None) -> bool:
        requests = self._session.requests
        awaited = ticket in requests.waiting and not requests.waiting[ticket].done
        self._apply(ticket, News.ANSWER)
        requests.settle(ticket, answer, error)
        return awaited

    # What the numbering shows

    def in_flight_from(self, seq: int) -> bool:
        return any(t.fate is Fate.IN_FLIGHT and t.seq >= seq for t in self._all())

    def on_logon(self, expected: int, last_seq: int, *, trusted: bool, proved: bool) -> None:
        """`trusted`: nothing suggests another numbering. `proved`: this gateway has kept ours."""
        for ticket in self._all():
            if ticket.fate is not Fate.IN_FLIGHT:
                if not trusted:
                    self._apply(ticket, News.NO_PROOF)
            elif ticket.seq < expected:
                self._apply(ticket, News.NUMBER_USED if trusted else News.NO_PROOF)
            else:
                ticket.ceiling = last_seq
                self._unseen.append(ticket)
                self._apply(ticket, News.NUMBER_FREE if proved else News.NO_PROOF)
        journal = self._journal
        journal.set("next_out", expected)
        journal.set("taken", expected)
        journal.set("arrived", 0)
        journal.set("last_sent", 0)

    def on_renumbered(self, last_seq: int, *, in_flight: bool) -> None:
        """`in_flight`: whether the requests in flight were sent in the old numbering too."""
        for ticket in self._all():
            if in_flight or ticket.fate is not Fate.IN_FLIGHT:
                ticket.floor = last_seq
                self._apply(ticket, News.RENUMBERED)

    def on_loss(self) -> None:
        for ticket in self._all():
            self._apply(ticket, News.LOSS)

    def on_caught_up(self) -> None:
        while self._unseen:
            ticket = self._unseen.pop(0)
            if ticket.fate in _FATES:
                self._apply(ticket, News.CAUGHT_UP)

    def keep_time(self) -> None:
        """Forget the requests of earlier days. Call it only while nothing is missing."""
        session = self._session
        day = day_of(session.clock.time_ns() - round(session.timeout * 1e9))
        if day != self._day:
            self._day = day
            for ticket in self._all():
                if day_of(ticket.sent_at) < day:
                    self._apply(ticket, News.DAY_OVER)

    def _all(self) -> list[Ticket]:
        return sorted([t for tickets in self._tickets.values() for t in tickets], key=_order)

    def _raise(self, key: str, number: int) -> None:
        if number > self._journal.number(key):
            self._journal.set(key, number)

    def _apply(self, ticket: Ticket, news: News) -> None:
        before = ticket.fate
        ticket.fate = _FATES[before].get(news, before)
        if ticket.fate in _FATES:
            return
        self._tickets[ticket.id].remove(ticket)
        if not self._tickets[ticket.id]:
            del self._tickets[ticket.id]
        if before is Fate.IN_FLIGHT:
            self._raise("arrived", ticket.seq)
        if ticket.fate is Fate.UNSENT:
            cause = f"{type(ticket.request).__name__} {ticket.id} never reached the gateway"
            self._session.note(cause, logging.WARNING)
            self.unsent.append(ticket.request)
            self._session.requests.settle(ticket, error=NotSent(cause))


def _repeats(request: Request, earlier: Request) -> bool:
    if request.user_header.clorder_id != earlier.user_header.clorder_id:
        return False
    earlier = copy.copy(earlier)
    earlier.seq = request.seq
    return earlier == request


def _order(ticket: Ticket) -> tuple[int, int]:
    return ticket.sent_at, ticket.seq
