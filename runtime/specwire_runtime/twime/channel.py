"""One established connection, to the trading gateway or to the Recovery service."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Final

from ..session.base import Session
from ..session.machine import NEVER, Link
from .interface import Ack, Messages, Retransmission

Sink = Callable[[object, int, bytes], None]

_LAST_WORDS: Final = 2.0
"""Seconds for the gateway to close the connection, once it has answered our Terminate."""


class Stage(Enum):
    IDLE = auto()
    ASKING = auto()
    """A RetransmitRequest is out. The gateway takes no order, and no other such request."""
    RESENDING = auto()


class Channel:
    """Keeps the connection alive, numbers what arrives, and runs one retransmission at a time."""

    def __init__(
        self, session: Session, messages: Messages, link: Link, ack: Ack, page: int, live: Sink
    ) -> None:
        self.link = link
        self.stage = Stage.IDLE
        self.next_live = ack.next_seq_no or 1
        self.first_asked = 0
        self.terminated = False
        """Whether we have sent Terminate. A fill may still come, so reading goes on."""
        self._session = session
        self._messages = messages
        self._page = page
        self._silence = 2 * (ack.keepalive_interval or 60_000) / 1000
        self._live = live
        self._sink = live
        self._next_resent = 0
        self._last_resent = 0
        self._stalls_at = NEVER
        self._closes_at = NEVER

    def ask(self, first: int, last: int, sink: Sink) -> None:
        """Ask for the first page of these numbers."""
        session, count = self._session, min(last + 1 - first, self._page)
        self.stage, self.first_asked, self._sink = Stage.ASKING, first, sink
        self._stalls_at = session.now() + session.timeout
        session.write(self.link, self._messages.ask_again(session.clock.time_ns(), first, count))

    def terminate(self) -> None:
        if not self.terminated:
            self.terminated = True
            self._session.write(self.link, self._messages.finish())

    def await_close(self) -> None:
        self._closes_at = min(self._closes_at, self._session.now() + _LAST_WORDS)

    def on_retransmission(self, message: Retransmission) -> None:
        count = message.count or 0
        if self.stage is not Stage.ASKING or not count or message.next_seq_no != self.first_asked:
            return self.link.close("a Retransmission does not match what was asked for")
        self.stage, self._next_resent = Stage.RESENDING, self.first_asked
        self._last_resent = self.first_asked + count - 1

    def on_numbered(self, message: object, frame: bytes) -> None:
        if self.stage is Stage.RESENDING:
            self._next_resent += 1
            self._stalls_at = self._session.now() + self._session.timeout
            if self._next_resent > self._last_resent:
                self.stage, self._stalls_at = Stage.IDLE, NEVER
            self._sink(message, self._next_resent - 1, frame)
        elif self.link is self._session.link:
            self.next_live += 1
            self._live(message, self.next_live - 1, frame)

    def poll(self, now: float) -> float:
        session, link = self._session, self.link
        dead = link.last_heard + self._silence
        if now >= self._closes_at:
            link.close("terminated")
        elif now >= dead:
            link.close(f"nothing was heard for {self._silence:g} s")
        elif now >= self._stalls_at:
            link.close(f"a retransmission stalled for {session.timeout:g} s")
        elif now >= link.last_sent + session.heartbeat / 2 and not self.terminated:
            session.write(link, self._messages.heartbeat())
        beat = NEVER if self.terminated else link.last_sent + session.heartbeat / 2
        return NEVER if link.closed else min(min(dead, beat), min(self._stalls_at, self._closes_at))
