"""Runs a Machine on asyncio. This is the only place where sessions touch the network."""

import asyncio
import os
import ssl
from collections.abc import Callable
from functools import partial
from typing import Final, cast

from mypy_extensions import mypyc_attr

from .machine import NEVER, Address, Link, Machine

_LINGER: Final = 2.0
_MAX_UNSENT: Final = 64 << 20


def _explain(error: BaseException | None) -> str:
    if error is None:
        return "the peer closed the connection"
    if isinstance(error, ConnectionError) and error.errno:
        return os.strerror(error.errno)
    return str(error) or type(error).__name__


@mypyc_attr(native_class=False)
class _Wire(asyncio.BufferedProtocol):
    def __init__(self, driver: "Driver", link: Link | None, service: str = "") -> None:
        self.driver = driver
        self.link = link
        self.service = service
        self.transport: asyncio.Transport | None = None
        self.dialling: asyncio.Task[None] | None = None
        # A plain Protocol would allocate 256 KiB for each read.
        self.buffer = memoryview(bytearray(1 << 16))

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        driver = self.driver
        driver.transports.add(self.transport)
        if self.link is None:
            address = transport.get_extra_info("sockname")[:2]
            self.link = driver.machine.open_link(address, self.service, dialled=False)
            driver.wires[self.link] = self
        if self.link.closed:
            self.transport.abort()
        else:
            driver.run(self.link, driver.machine.connection_made, self.link)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self.buffer

    def buffer_updated(self, nbytes: int) -> None:
        if self.link:
            self.driver.received(self.link, self.buffer[:nbytes].tobytes())

    def connection_lost(self, error: Exception | None) -> None:
        if self.link and self.transport:
            self.driver.transports.discard(self.transport)
            self.driver.run(self.link, self.link.close, _explain(error))

    def pause_writing(self) -> None:
        if self.link:
            self.link.congested = True

    def resume_writing(self) -> None:
        if self.link:
            self.link.congested = False
            asyncio.get_running_loop().call_soon(self.driver.pump)


class Driver:
    """Call `pump` after acting on the machine from outside. Make it inside the running loop."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.wires: dict[Link, _Wire] = {}
        self.transports: set[asyncio.Transport] = set()
        self._loop = asyncio.get_running_loop()
        self._servers: list[asyncio.Server] = []
        self._waiters: list[tuple[Callable[[], object], asyncio.Future[None]]] = []
        self._timer: asyncio.TimerHandle | None = None
        self._timer_due = NEVER
        self._stopped = False
        machine.write_now = self._serve_changed

    async def listen(
        self, host: str, port: int, service: str = "", tls: ssl.SSLContext | None = None
    ) -> Address:
        """Accept links for the machine, and return the address that was bound."""
        factory = partial(_Wire, self, None, service)
        self._servers.append(await self._loop.create_server(factory, host, port, ssl=tls))
        bound = self._servers[-1].sockets[0].getsockname()
        return bound[0], bound[1]

    def run(self, link: Link | None, action: Callable[..., object], *arguments: object) -> None:
        try:
            action(*arguments)
        except Exception as error:
            self.machine.crashed(link, error)
        self.pump()

    def received(self, link: Link, data: bytes) -> None:
        if not link.closed:
            link.last_received = self.machine.clock.monotonic()
            try:
                self.machine.data_received(link, data)
            except Exception as error:
                self.machine.crashed(link, error)
            self.pump()

    def pump(self) -> None:
        machine = self.machine
        try:
            due = machine.step()
        except Exception as error:
            machine.crashed(None, error)
            due = machine.clock.monotonic() + 1
        if machine.changed:
            self._serve_changed()
        # A timer that fires early costs one idle step, which is cheaper than moving it each time.
        if due < self._timer_due and not self._stopped:
            if self._timer:
                self._timer.cancel()
            self._timer_due = due
            self._timer = self._loop.call_later(due - machine.clock.monotonic(), self._wake)
        if self._waiters:
            waiters, self._waiters = self._waiters, []
            for condition, future in waiters:
                if future.done():
                    continue
                if condition():
                    future.set_result(None)
                else:
                    self._waiters.append((condition, future))

    def _serve_changed(self) -> None:
        for link in self.machine.take_changed():
            self._serve(link)

    def _wake(self) -> None:
        self._timer_due = NEVER
        self.pump()

    def _serve(self, link: Link) -> None:
        wire = self.wires.get(link)
        if wire is None:
            if not link.closed:
                wire = self.wires[link] = _Wire(self, link)
                wire.dialling = self._loop.create_task(self._dial(wire, link))
            return
        transport = wire.transport
        if transport and link.outgoing:
            if not transport.is_closing():
                transport.write(b"".join(link.outgoing))
            link.outgoing.clear()
            if link.congested and transport.get_write_buffer_size() > _MAX_UNSENT:
                transport.abort()
        if link.closed:
            del self.wires[link]
            if transport is None:
                if wire.dialling:
                    wire.dialling.cancel()
            elif link.congested:
                # Bytes that a stalled peer has not taken must not trickle out later.
                transport.abort()
            elif not transport.is_closing():
                transport.close()
                self._loop.call_later(_LINGER, self._abort, transport)

    def _abort(self, transport: asyncio.Transport) -> None:
        if transport in self.transports:
            transport.abort()

    async def _dial(self, wire: _Wire, link: Link) -> None:
        try:
            await self._loop.create_connection(lambda: wire, *link.address, ssl=self.machine.tls)
        except (OSError, ValueError) as error:
            wire.dialling = None
            self.run(link, link.close, _explain(error))

    def when(self, condition: Callable[[], object]) -> "asyncio.Future[None]":
        """Done after the first step that leaves something about the machine true."""
        future: asyncio.Future[None] = self._loop.create_future()
        self._waiters.append((condition, future))
        return future

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            await self.when(condition)

    async def close(self) -> None:
        """Stop listening, and close every link."""
        self._stopped = True
        if self._timer:
            self._timer.cancel()
        for server in self._servers:
            server.close()
        for link in list(self.machine.links):
            self.run(link, link.close, "shut down")
        self.pump()
        await self.until(lambda: not self.transports)
