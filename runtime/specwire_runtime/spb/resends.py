"""Fetches what was missed with ResendRequests, one at a time, while live messages arrive."""

import logging
from typing import Any

from ..session.machine import NEVER
from .host import Host
from .topics import Topics

OLDEST, TODAY, TWO_DAYS = 0, -1, -2
_ACK, _MORE, _FINISH = 0, 1, 2
_NO_SUCH_NUMBER = (5208, 5303)
_TOO_LARGE = 5210
_PAUSE = 1.0


class Resends:
    def __init__(self, session: Host, topics: Topics, start: int | None) -> None:
        """`start` is the from_seq for a session that has no number yet; None asks for nothing."""
        self._session = session
        self._topics = topics
        self._order = session.order
        self._start = start
        self._page = 2**62
        self._at_logon = 0
        self._asked: tuple[int, int] | None = None
        self._from_oldest = False
        self._lowest = NEVER
        self._before = 0
        self._due = 0.0

    def begin(self, last_seq: int) -> None:
        """A session has been opened."""
        self._asked, self._from_oldest, self._due = None, False, 0.0
        self._at_logon = last_seq
        if not self._order.expected and (self._start is None or not last_seq):
            self._order.skip_to(last_seq + 1)

    def on_message(self, seq: int) -> None:
        """Call it before the sequencer sees the message."""
        if self._asked and seq <= (self._asked[1] or self._at_logon):
            self._lowest = min(self._lowest, seq)
            self._progress()
            if not self._order.expected:
                self._order.skip_to(seq)

    def on_gap_fill(self, next_seq: int) -> None:
        if self._asked:
            self._progress()
        self._session.skip_to(next_seq)

    def on_report(self, status: Any) -> None:
        if self._asked is None:
            return
        if status == _ACK:
            return self._progress()
        (_, last), order = self._asked, self._order
        self._asked, self._from_oldest, self._due = None, False, 0.0
        if status not in (_MORE, _FINISH):
            self._again_later(status.name)
        elif order.expected != self._before:
            pass
        elif not order.expected:
            order.skip_to(self._at_logon + 1)
        elif self._lowest < order.expected:
            self._again_later("it held nothing new")
        else:
            self._give_up(int(min(self._lowest, last + 1)))

    def on_reject(self, code: int) -> None:
        if self._asked is None:
            return
        (first, last), self._asked = self._asked, None
        self._again_later(self._session.package.error_text(code))
        if code == _TOO_LARGE and last > first > 0:
            self._page, self._due = (last - first + 1) // 2, 0.0
        elif first == TWO_DAYS:
            self._start = TODAY
        elif code in _NO_SUCH_NUMBER and first > 0:
            self._from_oldest = True
        elif code in _NO_SUCH_NUMBER:
            self._from_oldest = False
            self._give_up((last or self._at_logon) + 1)

    def poll(self, now: float, ready_at: float) -> float:
        session, order = self._session, self._order
        if self._asked:
            if now < self._due:
                return self._due
            session.reconnect(f"a resend stalled for {session.timeout:g} s")
        elif order.behind:
            if now < (due := max(self._due, ready_at)):
                return due
            first, last = order.missing()
            if not first:
                self._asked = self._start or OLDEST, 0
            else:
                self._asked = OLDEST if self._from_oldest else first, min(
                    last, first + self._page - 1
                )
            self._before, self._lowest = first, NEVER
            self._due = now + session.timeout
            session.ask(
                session.package.ResendRequest(from_seq=self._asked[0], till_seq=self._asked[1])
            )
            return self._due
        return NEVER

    def _progress(self) -> None:
        self._due = self._session.now() + self._session.timeout
        self._topics.progress()

    def _again_later(self, why: str) -> None:
        self._session.note(f"a resend failed, and will be tried again: {why}", logging.WARNING)
        self._due = self._session.now() + _PAUSE

    def _give_up(self, seq: int) -> None:
        if first := self._order.expected:
            self._session.lost.append(range(first, seq))
            text = f"the gateway no longer holds messages {first} to {seq - 1}"
            self._session.note(text, logging.ERROR)
        self._session.skip_to(seq)
