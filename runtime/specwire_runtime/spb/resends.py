"""Fetches what was missed with ResendRequests, one at a time, beside the live messages (5.1.6)."""

import logging
from collections.abc import Callable
from typing import Final

from ..session.base import Session
from ..session.machine import NEVER
from ..session.sequencer import Sequencer
from .codes import OLDEST, TODAY, TWO_DAYS, Error, ResendStatus
from .interface import Code, Messages

_PAUSE: Final = 1.0
_NONE: Final = 2**63


class Asked:
    """A request in flight."""

    def __init__(self, first: int, last: int, expected: int, deadline: float) -> None:
        self.first = first
        self.last = last
        self.expected = expected
        """The first number that was missing."""
        self.deadline = deadline
        self.lowest = _NONE
        self.highest = 0
        """Of the numbers that it has brought."""


class Resends:
    """`start` is the from_seq for a session that has no number yet; None asks for nothing.

    `skip` moves on to a number, and is told whether the messages before it are lost.
    """

    def __init__(
        self,
        session: Session,
        messages: Messages,
        order: Sequencer[object],
        start: int | None,
        ask: Callable[[object], None],
        skip: Callable[[int, bool], None],
    ) -> None:
        self._session = session
        self._messages = messages
        self._order = order
        self._start = start
        self._ask = ask
        self._skip = skip
        self._page = _NONE
        self._at_logon = 0
        self._asked: Asked | None = None
        self._refused = 0
        """A from_seq that the gateway does not hold."""
        self._not_before = 0.0

    @property
    def running(self) -> bool:
        return self._asked is not None

    def begin(self, last_seq: int) -> None:
        """A session has been opened."""
        self._asked, self._refused, self._not_before = None, 0, 0.0
        self._at_logon = last_seq
        if not self._order.expected:
            journal = self._session.journal
            journal.set("joined", min(journal.number("joined", _NONE), last_seq + 1))
            if self._start is None or not last_seq:
                self._start_at(_NONE)

    def on_message(self, seq: int) -> bool:
        """Call it before the sequencer sees the message. Whether a Logon's gap has shrunk."""
        asked = self._asked
        if asked is None or seq > (asked.last or self._at_logon):
            return False
        asked.lowest = min(asked.lowest, seq)
        self._start_at(seq)
        return self._advance(asked, seq) and seq <= self._at_logon

    def on_gap_fill(self, next_seq: int) -> None:
        if self._asked is not None and next_seq > self._order.expected:
            self._advance(self._asked, next_seq - 1)
        if self._order.expected:
            self._skip(next_seq, False)
        else:
            self._start_at(next_seq)

    def on_report(self, status: Code) -> None:
        asked, order = self._asked, self._order
        if asked is None or int(status) == ResendStatus.ACK:
            return
        self._asked, self._refused = None, 0
        if int(status) not in (ResendStatus.MORE, ResendStatus.FINISH):
            self._again_later(status.name)
        elif order.expected != asked.expected:
            pass
        elif not order.expected:
            self._start_at(_NONE)
        elif asked.lowest < order.expected:
            self._again_later("it held nothing new")
        else:
            self._skip(min(asked.lowest, asked.last + 1), True)

    def on_reject(self, code: int) -> None:
        asked, self._asked = self._asked, None
        if asked is None:
            return
        self._again_later(self._messages.error_text(code))
        if code == Error.TOO_LARGE and asked.last > asked.first > 0:
            self._page, self._not_before = (asked.last - asked.first + 1) // 2, 0.0
        elif asked.first == TWO_DAYS:
            self._start = TODAY
        elif code in Error.NO_SUCH_NUMBER and asked.first > 0:
            self._refused = asked.first
        elif code in Error.NO_SUCH_NUMBER and asked.last:
            self._skip(asked.last + 1, True)
        elif code in Error.NO_SUCH_NUMBER:
            self._start_at(_NONE)

    def poll(self, reconnect: Callable[[str], None], now: float, ready_at: float) -> float:
        timeout = self._session.timeout
        if self._asked is not None:
            if now >= self._asked.deadline:
                reconnect(f"a resend stalled for {timeout:g} s")
                return now
            return self._asked.deadline
        if not self._order.behind:
            return NEVER
        due = max(self._not_before, ready_at)
        if now < due:
            return due
        expected, last = self._order.missing()
        if not expected:
            first, last = self._start or OLDEST, 0
        else:
            first = OLDEST if expected == self._refused else expected
            last = min(last, expected + self._page - 1)
        self._asked = Asked(first, last, expected, now + timeout)
        self._ask(self._messages.ask_again(first, last))
        return now + timeout

    def _start_at(self, seq: int) -> None:
        """However late a replay comes, all that followed our first Logon is wanted."""
        if not self._order.expected:
            self._order.skip_to(min(seq, self._session.journal.number("joined")))

    def _advance(self, asked: Asked, seq: int) -> bool:
        """Only a number that the request has not brought yet renews its time."""
        if seq <= asked.highest:
            return False
        asked.highest = seq
        asked.deadline = self._session.now() + self._session.timeout
        return True

    def _again_later(self, why: str) -> None:
        self._session.note(f"a resend failed, and will be tried again: {why}", logging.WARNING)
        self._not_before = self._session.now() + _PAUSE
