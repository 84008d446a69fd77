"""The awaitable face of a session."""

import asyncio
from collections.abc import AsyncIterator, Callable, Generator
from contextlib import suppress
from typing import Generic, Self, TypeVar, cast

from .base import Session
from .delivery import Delivery
from .driver import Driver
from .errors import NotSent, SessionClosed
from .machine import NEVER
from .requests import Pending
from .state import Phase, State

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
        self._queued = 0
        """How many senders are waiting."""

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
            self._running = driver = Driver(session)
            try:
                driver.pump()
                await driver.until(lambda: session.logons or session.closed)
                if not session.logons:
                    session.check_open()
                if session.phase is Phase.RECOVERING:
                    with suppress(TimeoutError):
                        async with asyncio.timeout(session.timeout):
                            await driver.until(
                                lambda: session.state in (State.ACTIVE, State.CLOSED)
                            )
                    session.check_open()
            except BaseException:
                await self._close(handled=False)
                raise
        else:
            session.check_open()
        return self

    def __await__(self) -> Generator[object, None, Self]:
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
        session = self._session
        if self._queued or session.ready_at(message) > session.now():
            await self._in_turn(session.send, message)
        else:
            self._now(session.send, message)

    async def receive(self) -> Delivery[M]:
        """The next application message. Asking for it marks the one before as handled."""
        session, driver = self._session, self._driver
        while (delivery := session.take()) is None:
            if session.closed:
                session.check_open()
            await driver.when(session.has_news)
        return cast("Delivery[M]", delivery)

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

    async def _request(self, message: object) -> M:
        """Send a message, and return its answer."""
        return cast("M", await self._outcome(await self._in_turn(self._session.request, message)))

    async def _outcome(self, pending: Pending) -> object:
        if not pending.done:
            future = asyncio.get_running_loop().create_future()
            pending.on_done = lambda: None if future.done() else future.set_result(None)
            await future
        return pending.result()

    def _now(self, action: Callable[..., T], *arguments: object) -> T:
        """Act on the session, then commit and send what that caused."""
        driver = self._driver
        result = action(*arguments)
        driver.pump()
        if self._session.error:
            raise self._session.error
        return result

    async def _in_turn(self, action: Callable[[object], T], message: object) -> T:
        """Senders go in the order in which they came."""
        self._queued += 1
        try:
            async with self._turn:
                await self._wait_to_send(message)
                return self._now(action, message)
        finally:
            self._queued -= 1

    async def _wait_to_send(self, message: object) -> None:
        session, name = self._session, type(message).__name__
        while (ready := session.ready_at(message)) > (now := session.now()):
            session.check_open()
            if ready < NEVER:
                penalty = session.limiter_for(message).held_until - now
                if penalty > session.timeout:
                    raise NotSent(
                        f"{name} was not sent: a flood penalty lasts {penalty:.1f} s more"
                    )
                await asyncio.sleep(min(ready - now, 0.25))
                continue
            # The time runs from the start of the outage, so that those behind us do not each
            # wait it out again, and then send what has gone stale.
            try:
                async with asyncio.timeout(session.usable_at + session.timeout - now):
                    await self._driver.until(lambda: session.can_send() or session.closed)
            except TimeoutError:
                cause = f"there has been no usable connection for {session.timeout:g} s"
                raise NotSent(f"{name} was not sent: {cause}") from None
