"""The life of a session that runs on a library's thread, as the event loop sees it."""

import asyncio
import inspect
from collections.abc import Callable, Generator
from typing import Self

from ..session.errors import SessionClosed
from ..session.state import State
from .thread import LibraryThread


def refuse_async(*callbacks: object) -> None:
    if any(map(inspect.iscoroutinefunction, callbacks)):
        raise TypeError("callbacks are not awaited: give plain functions")


class NativeClient:
    """Use it with `async with`; or await it, and `close` it later."""

    def __init__(self, thread_name: str) -> None:
        self._thread_name = thread_name
        self._state = State.DISCONNECTED
        self._error: Exception | None = None
        self._thread: LibraryThread | None = None
        self._closing: asyncio.Task[None] | None = None
        self._waiters: set[asyncio.Future[None]] = set()

    # What a gateway supplies. The first three run on the library's thread.

    def _start(self) -> None:
        raise NotImplementedError

    def _poll(self) -> float | None:
        raise NotImplementedError

    def _stop(self, error: Exception | None) -> None:
        raise NotImplementedError

    async def _stopped(self) -> None:
        """Whatever is left to do after `_stop`, while the thread still polls."""

    # The common part.

    @property
    def state(self) -> State:
        return self._state

    async def __aenter__(self) -> Self:
        if self._thread is None and self._state is not State.CLOSED:
            self._thread = LibraryThread(self._thread_name, self._poll, self._lost)
            try:
                await self._thread.call(self._start)
                await self.wait_for(lambda: self._state is State.ACTIVE)
            except BaseException:
                await self.close()
                raise
        self._running()
        return self

    def __await__(self) -> Generator[object, None, Self]:
        return self.__aenter__().__await__()

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Close all that is open in the library, and release the journal."""
        if self._thread:
            await asyncio.shield(self._begin_closing(self._thread))
        self._state = State.CLOSED

    async def wait_for(self, condition: Callable[[], object]) -> None:
        """Wait until something about the session's tables or state is true."""
        while not condition():
            if self._error or self._thread is None or self._state is State.CLOSED:
                self._running()
            await self._next_news()

    def _begin_closing(self, thread: LibraryThread) -> "asyncio.Task[None]":
        """It goes on if its caller is cancelled: the exchange asks for a proper disconnect."""

        async def wind_up() -> None:
            try:
                await asyncio.wrap_future(stopped)
                await self._stopped()
            finally:
                await thread.stop()
                self._state = State.CLOSED
                self._wake()

        if self._closing is None:
            error = self._error
            stopped = thread.submit(lambda: self._stop(error))
            self._closing = asyncio.create_task(wind_up())
        return self._closing

    def _fail(self, error: Exception) -> None:
        """The session closes, and the user's next call raises the error."""
        self._error = self._error or error
        if self._thread:
            self._begin_closing(self._thread)

    def _lost(self, error: Exception) -> None:
        """`_poll` has raised, and is not run again."""
        self._fail(error)

    def _running(self) -> LibraryThread:
        if self._error:
            raise self._error
        if self._closing or self._state is State.CLOSED:
            raise SessionClosed("the session has ended")
        if self._thread is None:
            raise SessionClosed("the session is not started: use `async with`, or await it")
        return self._thread

    def _hear(self, *news: Callable[[], object]) -> None:
        """Run on the event loop what the library's thread has posted."""
        for function in news:
            try:
                function()
            except Exception as error:
                self._fail(error)
        self._wake()

    def _wake(self) -> None:
        for waiter in self._waiters:
            if not waiter.done():
                waiter.set_result(None)

    async def _next_news(self) -> None:
        self._waiters.add(waiter := asyncio.get_running_loop().create_future())
        try:
            await waiter
        finally:
            self._waiters.discard(waiter)
