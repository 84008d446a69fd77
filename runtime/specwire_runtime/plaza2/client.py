"""The awaitable face of a session. A generated package adds the typed methods."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from functools import partial
from types import ModuleType
from typing import Any, Generic, TypeVar

from ..native.client import NativeClient, refuse_async
from ..native.thread import LibraryThread
from ..session.delivery import Delivery
from ..session.errors import NotSent, SessionClosed
from ..session.machine import Address
from ..session.options import refuse_unknown
from ..session.state import State
from .cgate import Environment
from .commands import Command
from .context import Context
from .layouts import Records, table_name
from .options import Options, Settings, StreamOptions, url_part
from .replica import Replica
from .session import Session
from .store import Store
from .stream import Stream, Update, Wish, count_rows
from .view import Table

M = TypeVar("M")


class Plaza2Client(NativeClient, Generic[M]):
    """Use it with `async with`; or await it, and `close` it later. M is the package's Message."""

    def __init__(
        self,
        package: ModuleType,
        address: Address,
        app_name: str,
        environment: str,
        options: Options,
    ) -> None:
        super().__init__("specwire-cgate")
        refuse_unknown("connect", options, Options.__optional_keys__)
        self._settings = Settings(address=address, app_name=app_name, **options)
        self._records, self._environment = Records(package), environment
        if self._settings.heartbeat and "CODHeartbeat" not in self._records.schema.messages:
            raise ValueError("heartbeat= needs CODHeartbeat, which the package lacks")
        self._parts: tuple[Session, Context] | None = None
        self._store: Store | None = None
        self._streams: dict[str, Stream] = {}
        self._replies: deque[M] = deque(maxlen=self._settings.queue_size)
        self._outcomes: set[asyncio.Future[Any]] = set()

    # On the library's thread.

    def _start(self) -> None:
        settings = self._settings
        if settings.journal is not None:
            owner = f"plaza2 {settings.app_name}"
            self._store = Store(settings.journal, owner, self._records, fsync=settings.fsync)
        context = Context(settings, self._records, time)
        try:
            environment = Environment(settings.library, self._environment)
        except BaseException:
            if context.log:
                context.log.close()
            raise
        self._parts = Session(context, environment, self._show, self._replies.append), context

    def _stop(self, error: Exception | None) -> None:
        if self._parts:
            self._parts[0].stop()

    def _poll(self) -> float | None:
        if self._parts is None or self._thread is None:
            return None
        session, context = self._parts
        try:
            return session.poll()
        finally:
            if news := context.take_news():
                self._thread.post(self._hear, *news)

    # On the event loop.

    async def _stopped(self) -> None:
        if self._parts:
            await self._until(lambda: False)
        if self._store:
            self._store.close()

    def _wake(self) -> None:
        super()._wake()
        for outcome in self._outcomes if self._state is State.CLOSED else ():
            if not outcome.done():
                outcome.set_result(self._error or SessionClosed("the session has ended"))

    def _show(self, state: State, reason: str, error: Exception | None) -> None:
        self._state = state
        if error:
            self._fail(error)
        if self._settings.on_state:
            self._settings.on_state(state, reason)

    def _lost(self, error: Exception) -> None:
        self._state = State.CLOSED
        super()._lost(error)
        self._wake()

    def _apply(self, replica: Replica, update: Update) -> None:
        assert self._parts
        self._parts[0].rows_applied += count_rows(update.steps)
        # After a failure, the journal must not move past rows that the callbacks missed.
        try:
            if self._error is None:
                replica.apply(update)
        except Exception as error:
            self._fail(error)
        replica.table.live &= self._error is None

    def _check_open(self) -> tuple[Session, Context, LibraryThread]:
        thread = self._running()
        if self._parts is None:
            raise SessionClosed("the session is not started: use `async with`, or await it")
        return *self._parts, thread

    async def _until(self, condition: Callable[[], object]) -> None:
        """Or until the session is closed."""
        while self._state is not State.CLOSED and not condition():
            await self._next_news()

    # Commands.

    async def send(self, message: M) -> None:
        """Post a command, once the connection and the rate allow. `receive` gets its reply."""
        await self._send(message, awaits_reply=False)

    async def _send(self, message: M, *, awaits_reply: bool) -> Any:
        session, _, thread = self._check_open()
        info = self._records.schema.records.get(type(message))
        if info is None or not any(info is command for command in self._records.commands):
            raise TypeError(f"{type(message).__name__} is not a command of this package")
        if awaits_reply and not info.replies:
            raise TypeError(f"{info.name} has no reply: use send")
        if not self._settings.commands:
            raise NotSent(f"{info.name} was not sent: the session has commands=False")
        outcome: asyncio.Future[Any] = asyncio.get_running_loop().create_future()
        text = repr(message) if self._settings.log is not None else ""

        def settle(result: object) -> None:
            if not outcome.done():
                outcome.set_result(result)

        command = Command(info, self._records.pack(message), text, settle, awaits_reply)
        thread.submit(partial(session.send, command))
        self._outcomes.add(outcome)
        try:
            result = await outcome
        except asyncio.CancelledError:
            command.withdrawn = True
            raise
        finally:
            self._outcomes.discard(outcome)
        if isinstance(result, Exception):
            raise result
        return result

    async def receive(self) -> Delivery[M]:
        """The next reply that no `request` waits for."""
        await self.wait_for(lambda: self._replies)
        return Delivery(self._replies.popleft(), 0, False)

    def __aiter__(self) -> AsyncIterator[Delivery[M]]:
        return self

    async def __anext__(self) -> Delivery[M]:
        try:
            return await self.receive()
        except SessionClosed:
            if self._parts is None:
                raise
            raise StopAsyncIteration from None

    # Streams.

    def _wish(self, name: str, options: StreamOptions) -> Wish:
        refuse_unknown("subscribe", options, StreamOptions.__optional_keys__)
        kinds, scheme, resume = options.get("tables"), options.get("scheme"), options.get("resume")
        tables, resumes = self._records.tables(url_part("a stream's name", name), kinds)
        parameters = f";tables={','.join(map(table_name, tables))}" * (kinds is not None)
        if scheme is not None:
            parameters = f";scheme={url_part('scheme', scheme)}"
        resume = resumes if resume is None else resume
        return Wish(name, tables, resume, options.get("keep", True), parameters)

    async def _take(self, wish: Wish, replica: Replica, *, once: bool) -> Table[Any]:
        session, context, thread = self._check_open()
        table, was_live = replica.table, False

        def apply(update: Update) -> None:
            nonlocal was_live
            self._apply(replica, update)
            was_live = was_live or table.live

        stream = Stream(context, wish, replica.position, apply)
        if not once:
            self._streams[wish.name] = stream
        thread.submit(partial(session.subscribe, stream))
        try:
            await self.wait_for(lambda: was_live or table.error)
            if table.error and not was_live:
                raise table.error
        except BaseException:
            once = True
            raise
        finally:
            if once:
                await self._drop(stream)
        return table

    async def _drop(self, stream: Stream) -> None:
        assert self._parts and self._thread
        (session, context), is_over = self._parts, []

        def forget() -> None:
            is_over.append(True)
            if self._streams.get(stream.wish.name) is stream:
                del self._streams[stream.wish.name]

        def drop() -> None:
            session.unsubscribe(stream)
            context.tell(forget)

        with suppress(SessionClosed):
            self._thread.submit(drop)
            await self._until(lambda: is_over)

    async def _subscribe(
        self, stream: str, on_update: Callable[[Any], object] | None, options: StreamOptions
    ) -> Table[Any]:
        self._check_open()
        if stream in self._streams:
            raise ValueError(f"{stream} is subscribed to already")
        wish, on_clear = self._wish(stream, options), options.get("on_clear")
        refuse_async(on_update, on_clear)
        replica = Replica(wish, self._store, on_update, on_clear)
        return await self._take(wish, replica, once=False)

    async def _snapshot(self, stream: str, options: StreamOptions) -> Table[Any]:
        wish = self._wish(stream, options)
        return await self._take(wish, Replica(wish, None), once=True)

    async def unsubscribe(self, stream: str) -> None:
        """Close a stream. Its table keeps its rows."""
        self._check_open()
        if stream not in self._streams:
            raise ValueError(f"{stream} is not subscribed to")
        await self._drop(self._streams[stream])
