"""Runs a handler on sockets, under asyncio."""

import asyncio
import ipaddress
import os
import socket
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Self

from ._backlog import Backlog
from ._context import Counters
from ._handler import FeedHandler
from ._instrument import Instrument
from ._packets import Dialect
from .config import ConfigError, MarketConfig, read_config
from .events import Event
from .options import FEEDS, FeedOptions, ReplayOptions
from .replay import ReplaySession
from .sockets import open_line

_BURST = 64
"""Datagrams read from one socket before the others have their turn."""
_MAX_DATAGRAM = 9000
_MAX_EVENTS = 100_000
_TURN = 256
"""Events handed to a reader before the sockets have their turn."""
_TICK = 0.01


class FeedClient:
    """Listens inside `async with`. Events go to `on_event` at once, and to `async for`."""

    def __init__(
        self,
        dialect: Dialect,
        config: str | os.PathLike[str] | MarketConfig,
        market: str | None,
        interface: str,
        feeds: Iterable[str] | None,
        options: FeedOptions | None,
        replay: ReplayOptions | bool,
        on_event: Callable[[Event], object] | None,
    ) -> None:
        self.config = config if isinstance(config, MarketConfig) else read_config(config, market)
        try:
            self._interface = str(ipaddress.IPv4Address(interface))
        except ValueError:
            raise ConfigError(f"give the interface's IPv4 address, not {interface!r}") from None
        offered = [feed for feed in FEEDS if feed in self.config.feeds]
        chosen = [feeds] if isinstance(feeds, str) else list(offered if feeds is None else feeds)
        if missing := [feed for feed in chosen or FEEDS if feed not in offered]:
            raise ConfigError(f"market {self.config.name} has no feed {', '.join(missing)}")
        self._replay = replay if isinstance(replay, ReplayOptions) else ReplayOptions()
        replays = self._replay if replay and self.config.replay else None
        self.handler = FeedHandler(dialect, chosen, options, replays)
        self._on_event = on_event
        self._sockets: dict[str, list[socket.socket]] = {}
        self._events: Backlog | None = None
        self._handed = 0
        self._wake = asyncio.Event()
        self._timer: asyncio.TimerHandle | None = None
        self._replaying: asyncio.Task[None] | None = None
        self._server = 0
        self._failure: Exception | None = None

    @property
    def instruments(self) -> Mapping[tuple[str, str], Instrument]:
        return self.handler.instruments

    @property
    def counters(self) -> Counters:
        return self.handler.counters

    @property
    def listening(self) -> bool:
        """False once a failure has stopped it; leaving `async with` then raises that."""
        return self._timer is not None

    async def __aenter__(self) -> Self:
        if self._timer is not None:
            raise RuntimeError("this client is listening already")
        self._loop = asyncio.get_running_loop()
        try:
            self._follow()
        except BaseException:
            self._stop()
            raise
        self._timer = self._loop.call_later(_TICK, self._guarded, self._tick)
        return self

    async def __aexit__(self, *exception: object) -> None:
        replaying = self._replaying
        self._stop()
        if replaying is not None:
            await asyncio.wait([replaying])
        failure, self._failure = self._failure, None
        if failure is not None and exception[0] is None:
            raise failure

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        if self._events is None:
            # A user who only reads the books has no events piling up.
            self._events = Backlog(_MAX_EVENTS, self.instruments)
        self._handed += 1
        if self._handed % _TURN == 0:
            await asyncio.sleep(0)
        while (event := self._events.take()) is None:
            failure, self._failure = self._failure, None
            if self._timer is None:
                raise failure or StopAsyncIteration
            self._wake.clear()
            await self._wake.wait()
        return event

    def _stop(self) -> None:
        for pending in (self._timer, self._replaying):
            if pending is not None:
                pending.cancel()
        self._timer = None
        for feed in list(self._sockets):
            self._leave(feed)
        # Nothing keeps the books right any more.
        self.handler._suspend()
        self._wake.set()

    def _guarded(self, job: Callable[..., object], *arguments: object) -> None:
        """A failure ends the listening, and is raised to the user rather than logged."""
        try:
            job(*arguments)
        except Exception as error:
            self._failure = error
            self._stop()

    def _follow(self) -> None:
        wanted = self.handler.wanted & self.config.feeds.keys()
        for feed in self._sockets.keys() - wanted:
            self._leave(feed)
        for feed in sorted(wanted - self._sockets.keys()):
            self._sockets[feed] = []
            for line in self.config.feeds[feed]:
                sock = open_line(feed, line, self._interface)
                self._sockets[feed].append(sock)
                self._loop.add_reader(sock, self._guarded, self._read, feed, sock)

    def _leave(self, feed: str) -> None:
        for sock in self._sockets.pop(feed):
            self._loop.remove_reader(sock)
            sock.close()

    def _read(self, feed: str, sock: socket.socket) -> None:
        receive, recv, now = self.handler.receive, sock.recv, self._loop.time()
        with suppress(BlockingIOError):
            for _ in range(_BURST):
                if events := receive(feed, recv(_MAX_DATAGRAM), now):
                    self._publish(events)

    def _publish(self, events: list[Event]) -> None:
        if self._on_event is not None:
            for event in events:
                self._on_event(event)
        if self._events is not None:
            self._events.add(events)
            self._wake.set()

    def _tick(self) -> None:
        # The loop runs readers before timers, so a stalled process does not take its own
        # absence for the feed's silence.
        now = self._loop.time()
        self._publish(self.handler.tick(now))
        self._follow()
        self._start_replay(now)
        self._timer = self._loop.call_later(_TICK, self._guarded, self._tick)

    def _start_replay(self, now: float) -> None:
        if session := self.handler.start_replay(now):
            self._replaying = self._loop.create_task(self._run_replay(session))

    async def _run_replay(self, session: ReplaySession) -> None:
        host, port = self.config.replay[self._server % len(self.config.replay)]
        try:
            async with asyncio.timeout(self._replay.timeout):
                await _converse(session, host, port)
        except OSError as error:
            self._server += 1
            cause = os.strerror(error.errno) if error.errno else "no answer came in time"
            session.fail(f"{host}:{port}: {cause}")
        finally:
            self._replaying = None
            events = self.handler.end_replay(self._loop.time())
        self._guarded(self._publish, events)


async def _converse(session: ReplaySession, host: str, port: int) -> None:
    reader, writer = await asyncio.open_connection(host, port)
    try:
        writer.write(session.outgoing())
        while not session.done and (data := await reader.read(1 << 16)):
            session.receive(data)
            writer.write(session.outgoing())
    finally:
        writer.close()
