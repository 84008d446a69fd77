"""The bytes on a machine's connections as events. It sees the same from either end."""

from collections.abc import Callable
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from specwire_runtime import DecodeError
from specwire_runtime.session.machine import Link, Machine

from .steps import CLIENT, SYSTEM

CLOSED = "closed"
LOST = "lost"
"""In a recording: something that the sender sent here is missing."""


@dataclass(eq=False)
class Connection:
    channel: str
    decoders: dict[str, Any] = field(default_factory=dict)
    """By sender. One that cannot read on is None."""
    host: str = ""
    """The exchange's address, in a capture."""
    unseen: str = ""
    """Why a recording may lack any of its session messages, such as a Reject or a Logout."""


@dataclass(frozen=True, eq=False)
class Event:
    time: float | None
    """Seconds, to measure a wait by. A recording may not show them."""
    time_ns: int | None
    connection: Connection
    sender: str
    name: str
    """The message's, CLOSED or LOST."""
    message: Any = None
    frame: bytes = b""
    trouble: str = ""
    """Why there is no message: it did not decode, or the connection ended."""
    place: str = ""
    """Where a recording has it."""
    doubt: str = ""
    """Why it may be another connection's; or for CLOSED, why the last messages may be missing."""
    implied: bool = False
    """Whether a recording lacks it, and only a later message shows that it was sent."""

    def get(self, attribute: str) -> Any:
        return getattr(self.message, attribute, None)


Listener = Callable[[Event], object]


class Tapped(Machine):
    """Put it before a session or a simulator among the bases, and call `tap`."""

    def tap(self, package: ModuleType, listener: Listener) -> None:
        self.tapped, self._listener = package, listener
        self._connections: dict[Link, Connection] = {}
        self._endings: dict[Link, str] = {}

    def channel_of(self, link: Link, first: Any) -> str:
        """What a connection is for, given its first message, or None if there is no good one."""
        raise NotImplementedError

    def data_received(self, link: Link, data: bytes) -> None:
        self._carried(link, SYSTEM if link.dialled else CLIENT, data)
        super().data_received(link, data)

    def connection_lost(self, link: Link, reason: str) -> None:
        self._endings[link] = reason
        super().connection_lost(link, reason)

    def take_changed(self) -> dict[Link, None]:
        changed = super().take_changed()
        for link in changed:
            if link.outgoing:
                self._carried(link, CLIENT if link.dialled else SYSTEM, b"".join(link.outgoing))
            if link in self._endings:
                self._emit(link, SYSTEM, CLOSED, trouble=self._endings.pop(link) or "closed")
                del self._connections[link]
        return changed

    def _connection(self, link: Link) -> Connection:
        if link not in self._connections:
            decoders = {sender: self.tapped.Decoder() for sender in (CLIENT, SYSTEM)}
            self._connections[link] = Connection("", decoders)
        return self._connections[link]

    def _carried(self, link: Link, sender: str, data: bytes) -> None:
        decoders, failure = self._connection(link).decoders, None
        if (decoder := decoders[sender]) is None:
            return
        decoder.push(data)
        while True:
            try:
                message = decoder.pull()
            except DecodeError as error:
                if error is failure:
                    decoders[sender] = None
                    return
                failure = error
                self._emit(link, sender, error.message, None, decoder.raw, str(error))
                continue
            if message is None:
                return
            self._emit(link, sender, type(message).__name__, message, decoder.raw)

    def _emit(
        self,
        link: Link,
        sender: str,
        name: str,
        message: Any = None,
        frame: bytes = b"",
        trouble: str = "",
    ) -> None:
        connection, clock = self._connection(link), self.clock
        connection.channel = connection.channel or self.channel_of(link, message)
        times = clock.monotonic(), clock.time_ns()
        self._listener(Event(*times, connection, sender, name, message, frame, trouble))
