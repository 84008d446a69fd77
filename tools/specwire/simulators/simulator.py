"""What every simulator shares. `server` runs one on sockets, and `network` in memory."""

import logging
from collections.abc import Iterator
from typing import Any

from specwire_runtime import DecodeError
from specwire_runtime.session.machine import NEVER, Address, Clock, Link, Machine

logger = logging.getLogger("specwire.simulator")


class Simulator(Machine):
    """The exchange's side of a protocol, with no I/O.

    A subclass fills in `accepted`, `received`, `lost`, `poll` and `reset`, and acts through
    `link.send` and `link.close`. It keeps what it knows of a connection in `link.context`.
    An exception while serving a client costs that client its connection, and nobody else's.
    """

    services: tuple[str, ...] = ("",)
    """It listens on a port for each; `link.service` says which. The first is the main one."""

    def __init__(self, clock: Clock | None = None) -> None:
        super().__init__(clock)
        self.addresses: dict[str, Address] = {}
        """Where each service listens, once it does."""
        self.clients: dict[Link, None] = {}
        """The links being served."""
        self.faults: list[Exception] = []
        """The latest exceptions that it survived. Each is a fault of the simulator's own."""
        self._silent = False

    def accepted(self, link: Link) -> None:
        """A client has connected."""

    def received(self, link: Link, data: bytes) -> None:
        raise NotImplementedError

    def lost(self, link: Link) -> None:
        """Called once for each accepted link, whichever side ended it. Do not use it again."""

    def poll(self, now: float) -> float:
        """Do whatever is due, and return the monotonic time of the next thing, or NEVER."""
        return NEVER

    def reset(self) -> None:
        """Forget all that has happened. No client is connected."""
        raise NotImplementedError

    def drop(self) -> None:
        """Cut every connection, with no goodbye."""
        for link in list(self.links):
            link.close("dropped")

    def go_silent(self) -> None:
        """Keep connections open, and accept new ones, but neither read nor send on any."""
        self._silent = True
        for link in list(self.clients):
            self.connection_lost(link, "silent")

    def resume(self) -> None:
        """End the silence. The connections that met it are cut."""
        if self._silent:
            self._silent = False
            self.drop()

    def restart(self, *, keep_state: bool = True) -> None:
        """Cut every connection, and come back with or without numbers, messages and orders."""
        self._silent = False
        self.drop()
        if not keep_state:
            self.reset()

    def connection_made(self, link: Link) -> None:
        if not self._silent:
            self.clients[link] = None
            self.accepted(link)

    def data_received(self, link: Link, data: bytes) -> None:
        if link in self.clients:
            self.received(link, data)

    def connection_lost(self, link: Link, reason: str) -> None:
        if link in self.clients:
            logger.info("a connection ended: %s", reason)
            del self.clients[link]
            self.lost(link)

    def step(self) -> float:
        return self.poll(self.clock.monotonic())

    def crashed(self, link: Link | None, error: Exception) -> None:
        logger.error("the simulator could not serve a client: %r", error)
        self.faults = [*self.faults[-99:], error]
        if link:
            link.close(repr(error))


def read_messages(link: Link, decoder: Any, data: bytes) -> Iterator[Any]:
    """The messages that `data` completes, while the link is open. Bad bytes close it."""
    decoder.push(data)
    try:
        while not link.closed and (message := decoder.pull()) is not None:
            yield message
    except DecodeError as error:
        link.close(str(error))
