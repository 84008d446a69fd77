"""Protocol logic with no I/O.

A Machine is told what happened (`connection_made`, `data_received`, `connection_lost`) and acts
on its Links, which only record what it wants. Whoever runs it (`driver.Driver` on asyncio, or the
simulators' in-memory network) calls `step` after every event and at the time that `step` last
returned, and only then carries out the wishes of the links in `take_changed`.
"""

import math
import ssl
import time
from collections.abc import Callable
from typing import Any, Final, Protocol

from mypy_extensions import mypyc_attr

from .codec import Decoder

Address = tuple[str, int]
NEVER: Final[float] = math.inf


class Clock(Protocol):
    """The `time` module is one."""

    def monotonic(self) -> float: ...

    def time_ns(self) -> int: ...


class Link:
    """One connection, as its machine sees it."""

    def __init__(self, machine: "Machine", address: Address, service: str, dialled: bool) -> None:
        self.machine = machine
        self.address = address
        """Where it was dialled to; of an accepted link, the local address."""
        self.service = service
        """What it is for, where a machine has several kinds; empty for the main one."""
        self.dialled = dialled
        self.closed = False
        self.congested = False
        """The peer reads more slowly than we write. Set by the driver."""
        self.created = machine.clock.monotonic()
        self.last_sent = self.created
        self.last_received = self.created
        """Of any byte. Bytes may be the start of a message that never ends."""
        self.last_heard = self.created
        """Of a whole message. Only this shows that a Session's peer is alive."""
        self.decoder: Decoder | None = None
        """A Session's, from the time when the link is up."""
        self.outgoing: list[bytes] = []
        self.context: Any = None
        """For the machine's own use."""

    @property
    def place(self) -> str:
        """HOST:PORT. Journals hold it, to tell one gateway from another."""
        return f"{self.address[0]}:{self.address[1]}"

    def send(self, data: bytes) -> None:
        if not self.closed:
            self.outgoing.append(data)
            self.last_sent = self.machine.clock.monotonic()
            self.machine.changed[self] = None

    def close(self, reason: str = "") -> None:
        """Close after what was sent. `connection_lost` is called at once, and only once."""
        if not self.closed:
            self.closed = True
            self.machine.changed[self] = None
            del self.machine.links[self]
            self.machine.connection_lost(self, reason)


@mypyc_attr(allow_interpreted_subclasses=True)
class Machine:
    tls: ssl.SSLContext | None = None
    """For the links that it dials."""

    def __init__(self, clock: Clock | None = None) -> None:
        self.clock: Clock = clock or time
        self.links: dict[Link, None] = {}
        self.changed: dict[Link, None] = {}
        self.write_now: Callable[[], None] | None = None
        """The driver's way to serve the changed links ahead of the next step."""

    def open_link(self, address: Address, service: str = "", *, dialled: bool = True) -> Link:
        """Ask for a connection: `connection_made` or `connection_lost` follows."""
        link = Link(self, address, service, dialled)
        self.links[link] = self.changed[link] = None
        return link

    def take_changed(self) -> dict[Link, None]:
        changed, self.changed = self.changed, {}
        return changed

    def connection_made(self, link: Link) -> None:
        """A dialled link is up, or a peer has connected."""

    def data_received(self, link: Link, data: bytes) -> None:
        """Bytes, cut anywhere. `link.last_received` is already set."""

    def connection_lost(self, link: Link, reason: str) -> None:
        """A link could not be made, or either side has closed it."""

    def step(self) -> float:
        """Do whatever is due, and return the monotonic time of the next thing, or NEVER."""
        return NEVER

    def crashed(self, link: Link | None, error: Exception) -> None:
        """One of the calls above raised."""
        raise error
