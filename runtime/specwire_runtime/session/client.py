"""The awaitable face of a session."""

import asyncio
from collections.abc import AsyncIterator, Callable, Generator
from typing import Any, Generic, Self, TypeVar

from .base import Session
from .driver import Driver
from .errors import NotSent, SessionClosed
from .inbox import Delivery
from .machine import NEVER
from .requests import Pending
from .state import State

M = TypeVar("M")
T = TypeVar("T")


def _holds_or_raises(condition: Callable[[], object]) -> object:
    """The user's exception belongs in the user's task, which tests the condition again."""
    try:
        return condition()
    except Exception:
        return True


class Client(Generic[M]):
    """Use it with `async with`; or await it, and `close` it later. M is the package's Message."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._running: Driver | None = None
        self._turn = asyncio.Lock()

    @property
    def _driver(self) -> Driver:
        if self._running is None:
            raise SessionClosed("the session is not started: use `async with`, or await it")
        return self._running

    @property
    def state(self) -> State:
        return self._session.state

    async def __aenter__(self) -> Self:
        session = self._session
        if self._running is None:
            self._running = Driver(session)
            try:
                self._running.pump()
                await self._running.until(lambda: session.logons or session.closed)
                if not session.logons:
                    session.check_open()
                await self._settle_in()
            except BaseException:
                await self._close(handled=False)
                raise
        else:
            session.check_open()
        return self

    async def _settle_in(self) -> None:
        """What a protocol waits for after the first logon, before the user gets the session."""

    def __await__(self) -> Generator[Any, None, Self]:
        return self.__aenter__().__await__()

    async def __aexit__(self, kind: type[BaseException] | None, *_: object) -> None:
        await self._close(handled=kind is None)

    async def close(self) -> None:
        """Log out, and release the journal."""
        await self._close(handled=True)

    async def _close(self, *, handled: bool) -> None:
        session, driver = self._session, self._running
        try:
            if driver:
                driver.run(None, session.stop)
                await driver.until(lambda: session.closed)
        finally:
            try:
                session.release(handled=handled)
            finally:
                if driver:
                    await driver.close()

    async def send(self, message: M) -> None:
        """Journal and send a message, after waiting for the connection and the rate limit."""
        await self._in_turn(self._session.send, message)

    async def receive(self) -> Delivery[M]:
        """The next application message. Asking for it marks the one before as handled."""
        session, driver = self._session, self._driver
        while (delivery := session.take()) is None:
            if session.closed:
                session.check_open()
            await driver.until(lambda: session.inbox or session.closed)
        if session.paused and not session.inbox.full:
            driver.pump()
        return delivery

    async def wait_for(self, condition: Callable[[], object]) -> None:
        """Wait until something about the session's tables, orders or state is true."""
        session = self._session
        await self._driver.until(lambda: session.closed or _holds_or_raises(condition))
        if not condition():
            session.check_open()

    def __aiter__(self) -> AsyncIterator[Delivery[M]]:
        return self

    async def __anext__(self) -> Delivery[M]:
        try:
            return await self.receive()
        except SessionClosed:
            if self._running is None or self._session.error:
                raise
            raise StopAsyncIteration from None

    async def _request(self, message: Any) -> Any:
        """Send a message, and return its answer."""
        return await self._outcome(await self._in_turn(self._session.request, message))

    async def _outcome(self, pending: Pending) -> Any:
        if not pending.done:
            future = asyncio.get_running_loop().create_future()
            pending.on_done = lambda: None if future.done() else future.set_result(None)
            await future
        return pending.result()

    def _now(self, action: Callable[..., T], *arguments: Any) -> T:
        """Act on the session, then commit and send what that caused."""
        driver = self._driver
        result = action(*arguments)
        driver.pump()
        if self._session.error:
            raise self._session.error
        return result

    async def _in_turn(self, action: Callable[[Any], T], message: Any) -> T:
        """Senders go in the order in which they came."""
        session = self._session
        async with self._turn:
            if session.ready_at() > session.now():
                await self._wait_to_send(type(message).__name__)
            return self._now(action, message)

    async def _wait_to_send(self, name: str) -> None:
        session = self._session
        while (ready := session.ready_at()) > session.now():
            session.check_open()
            if ready < NEVER:
                await asyncio.sleep(min(ready - session.now(), 0.25))
                continue
            # The time runs from the start of the outage, so that those behind us do not each
            # wait it out again, and then send what has gone stale.
            try:
                async with asyncio.timeout(session.usable_at + session.timeout - session.now()):
                    await self._driver.until(lambda: session.ready_at() < NEVER or session.closed)
            except TimeoutError:
                cause = f"there has been no usable connection for {session.timeout:g} s"
                raise NotSent(f"{name} was not sent: {cause}") from None
