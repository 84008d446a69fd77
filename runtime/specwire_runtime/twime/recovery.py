"""Fetches missed messages, from the gateway or the Recovery service, and old ones for a user."""

import logging
from collections import deque
from enum import Enum, auto
from typing import Final

from ..session.base import Session
from ..session.errors import RequestTimeout, SessionError
from ..session.machine import NEVER, Address, Link
from ..session.requests import Pending
from .channel import Channel, Stage
from .codes import GATEWAY_PAGE
from .numbering import Numbering, Trust

REDIAL: Final = 1.1
"""The exchange takes a connection a second."""
_LONG_GAP: Final = 5 * GATEWAY_PAGE


class Source(Enum):
    EITHER = auto()
    GATEWAY = auto()
    """The Recovery service has failed on this connection, or there is none."""
    SERVICE = auto()
    """The gateway has refused the gap."""


class Fetch:
    """A user's request to see messages again."""

    def __init__(self, first: int, count: int, deadline: float) -> None:
        self.first = first
        self.count = count
        self.deadline = deadline
        self.pending = Pending("RetransmitRequest")
        self.messages: list[object] = []


class Recovery:
    def __init__(self, session: Session, numbering: Numbering, address: Address | None) -> None:
        self.link: Link | None = None
        """To the Recovery service."""
        self.channel: Channel | None = None
        self._session = session
        self._numbering = numbering
        self._address = address
        self._source = Source.EITHER if address else Source.GATEWAY
        self._dialled_at = -NEVER
        self._fetches: deque[Fetch] = deque()

    @property
    def wanted(self) -> bool:
        return self.link is not None or len(self._fetches) > 0 or self._numbering.behind

    def fetch(self, first: int, count: int) -> Pending:
        self._fetches.append(Fetch(first, count, self._session.now() + self._session.timeout))
        return self._fetches[-1].pending

    def poll(self, main: Channel, now: float) -> float:
        numbering, due = self._numbering, NEVER
        while self._fetches and now >= self._fetches[0].deadline:
            cause = f"nothing was resent for {self._session.timeout:g} s"
            self._fetches.popleft().pending.settle(error=RequestTimeout(cause))
        idle = main.stage is Stage.IDLE and (not self.channel or self.channel.stage is Stage.IDLE)
        if idle and numbering.behind:
            due = self._ask_for_gap(main, now)
        elif idle:
            self._source = Source.EITHER if self._source is Source.SERVICE else self._source
            self.leave()
            if self._fetches:
                fetch = self._fetches[0]
                main.ask(
                    fetch.first + len(fetch.messages), fetch.first + fetch.count - 1, self._got
                )
        return min(due, self._fetches[0].deadline) if self._fetches else due

    def _ask_for_gap(self, main: Channel, now: float) -> float:
        numbering = self._numbering
        first, last = numbering.missing()
        long = self._source is Source.EITHER and last - first >= _LONG_GAP
        if self.channel is not None:
            self.channel.ask(first, last, numbering.accept)
        elif self.link is None:
            if self._address is None or not (long or self._source is Source.SERVICE):
                main.ask(first, last, numbering.accept)
            elif now < self._dialled_at + REDIAL:
                return self._dialled_at + REDIAL
            else:
                self._dialled_at = now
                self.link = self._session.open_link(self._address, "recovery")
        return NEVER

    def _got(self, message: object, seq: int, frame: bytes) -> None:
        deadline = self._session.now() + self._session.timeout
        for waiting in self._fetches:
            waiting.deadline = deadline
        if self._fetches and seq == self._fetches[0].first + len(self._fetches[0].messages):
            fetch = self._fetches[0]
            fetch.messages.append(message)
            if len(fetch.messages) == fetch.count:
                self._fetches.popleft().pending.settle(fetch.messages)

    def refused(self, main: Channel) -> None:
        """The gateway has said that what was asked for is out of bounds."""
        numbering = self._numbering
        if main.stage is not Stage.ASKING or not numbering.behind:
            return
        if numbering.trust is Trust.UNCHECKED:
            return numbering.cannot_check()
        first, last = numbering.missing()
        if main.first_asked != first:
            return
        if self._address is None or self._source is Source.GATEWAY:
            cause = f"the gateway will not resend messages {first} to {last}"
            hint = f"pass recovery=, or from_seq={last + 1} to go on without them"
            self._session.fail(SessionError(f"{cause}: {hint}"))
        self._source = Source.SERVICE

    def leave(self) -> None:
        link, channel = self.link, self.channel
        self.link = self.channel = None
        if channel is not None:
            channel.terminate()
        elif link is not None:
            link.close()

    def service_lost(self, reason: str) -> None:
        self.link = self.channel = None
        self._source = Source.GATEWAY
        self._session.note(f"the Recovery service failed: {reason}", logging.WARNING)

    def disconnected(self, error: Exception) -> None:
        self.link = self.channel = None
        if self._source is Source.GATEWAY and self._address is not None:
            self._source = Source.EITHER
        while self._fetches:
            self._fetches.pop().pending.settle(error=error)
