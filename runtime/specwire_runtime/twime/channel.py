"""One established connection, to the trading gateway or to the Recovery service."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..session.base import Session
from ..session.machine import NEVER, Link
from ..session.requests import Pending

Sink = Callable[[Any, int, bytes], None]


@dataclass
class Fetch:
    """A user's request to see messages again."""

    first: int
    count: int
    pending: Pending
    messages: list[Any] = field(default_factory=list)


class Channel:
    """Keeps the connection alive, numbers what arrives, and runs one retransmission at a time."""

    def __init__(self, session: Session, link: Link, ack: Any, page: int, live: Sink) -> None:
        self.link = link
        self.next_live: int = ack.next_seq_no or 1
        self.asked: range | None = None
        self._session = session
        self._page = page
        self._silence: float = 2 * ack.keepalive_interval / 1000
        self._sink = self._live = live
        self._resending = range(0)
        self._due = NEVER

    def ask(self, first: int, last: int, sink: Sink) -> None:
        """Ask for the first page of these numbers."""
        session = self._session
        self.asked, self._sink = range(first, min(last + 1, first + self._page)), sink
        self._due = session.now() + session.timeout
        request = session.package.RetransmitRequest(
            timestamp=session.clock.time_ns(), from_seq_no=first, count=len(self.asked)
        )
        session.write(self.link, request)

    def on_retransmission(self, message: Any) -> None:
        if self.asked is None or not message.count or message.next_seq_no != self.asked.start:
            return self.link.close("a Retransmission does not match what was asked for")
        self._resending = range(message.next_seq_no, message.next_seq_no + message.count)

    def on_numbered(self, message: Any, frame: bytes) -> None:
        if self._resending:
            seq, self._resending = self._resending[0], self._resending[1:]
            self._due = self._session.now() + self._session.timeout
            if not self._resending:
                self.asked = None
            self._sink(message, seq, frame)
        elif self.link is self._session.link:
            self.next_live += 1
            self._live(message, self.next_live - 1, frame)

    def poll(self, now: float) -> float:
        session, link = self._session, self.link
        if session.paused:
            self._due = now + session.timeout
        stalled, dead = self._due if self.asked else NEVER, link.last_received + self._silence
        if now >= dead:
            link.close(f"nothing was heard for {self._silence:g} s")
        elif now >= stalled:
            link.close(f"a retransmission stalled for {session.timeout:g} s")
        elif now >= link.last_sent + session.heartbeat / 2:
            session.write(link, session.package.Sequence())
        return NEVER if link.closed else min(dead, stalled, link.last_sent + session.heartbeat / 2)
