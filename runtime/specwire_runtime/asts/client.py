"""The awaitable face of a session. A generated package adds the typed methods."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future
from copy import deepcopy
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import Any, Generic, TypeVar

from ..asts_wire.layout import INPUT, layout_of, layouts_of
from ..asts_wire.writing import values_of
from ..errors import ValidationError
from ..native.client import NativeClient, refuse_async
from ..schema import Schema
from ..session.errors import NotSent, RequestTimeout, SessionClosed
from ..session.machine import NEVER
from ..session.state import State
from .interface import Result
from .mtesrl import Mtesrl
from .options import Settings, check_refresh
from .session import Session
from .view import Table

M = TypeVar("M")
T = TypeVar("T")


class AstsClient(NativeClient, Generic[M]):
    """Use it with `async with`; or await it, and `close` it later. M is any transaction."""

    def __init__(self, package: ModuleType, schema: Schema, settings: Settings) -> None:
        super().__init__("specwire-mtesrl")
        self._package, self._schema, self._settings = package, schema, settings
        self._refresh = settings.refresh
        self._session: Session | None = None

    @property
    def differences(self) -> list[str]:
        """How the server's structure differed from the package's, at the latest connection."""
        return list(self._session.differences) if self._session else []

    @property
    def refresh(self) -> float:
        """Seconds between requests for updates. It may be set at any time."""
        return self._refresh

    @refresh.setter
    def refresh(self, seconds: float) -> None:
        self._refresh = check_refresh(seconds)
        if self._thread and not self._closing:
            self._thread.submit(lambda: None)

    # On the library's thread.

    def _start(self) -> None:
        settings = replace(self._settings, on_state=self._on_state)
        self._session = Session(self._schema, settings, Mtesrl(settings.library), time, self._post)

    def _stop(self, error: Exception | None) -> None:
        if self._session:
            self._session.close(error)

    def _post(self, function: Callable[[], object]) -> None:
        assert self._thread
        self._thread.post(self._hear, function)

    def _poll(self) -> float | None:
        if self._session is None:
            return None
        self._session.tables.interval = self._refresh
        due = self._session.step()
        return None if due == NEVER else due - time.monotonic()

    # On the event loop.

    def _on_state(self, state: State, reason: str) -> None:
        self._state = state
        if state is State.CLOSED and self._session and self._session.error:
            self._fail(self._session.error)
        if self._settings.on_state:
            self._settings.on_state(state, reason)

    async def _ask(self, action: Callable[[Session], T]) -> T:
        thread, session = self._running(), self._session
        if session is None:
            raise SessionClosed("the session is not started: use `async with`, or await it")
        return await thread.call(partial(action, session))

    def _check(self, message: object) -> None:
        if found := self._package.validate(message):
            raise ValidationError(type(message).__name__, found)

    async def request(self, message: M) -> Result:
        """Send a transaction, once, and return its replies; or raise Rejected."""
        layout, asked_at = layout_of(self._schema, message), time.monotonic()
        if layout.updates or layout.name.endswith(INPUT):
            raise TypeError(f"{layout.name} is not a transaction")
        self._check(message)
        # A copy, since the caller may change the message while it waits its turn.
        copy, future = deepcopy(message), Future[Result]()
        # A turn and an answer may each take `timeout`, and a library may overstay even that.
        limit = asyncio.timeout(2 * self._settings.timeout + 1)
        try:
            async with limit:
                await self._ask(lambda session: session.request(copy, asked_at, future))
                return await asyncio.wrap_future(future)
        except TimeoutError:
            if not limit.expired():
                raise
            cause = "a call of the library has not returned"
            if future.cancel():
                raise NotSent(f"{layout.name} was not sent: {cause}") from None
            raise RequestTimeout(f"{layout.name} may have been carried out: {cause}") from None
        finally:
            future.cancel()

    async def change_password(self, new: str) -> Result:
        """Send CHANGE_PASSWORD. Later connections of this session log on with the new one."""
        current = await self._ask(lambda session: session.transactions.passwords[0])
        kind = self._schema.messages["CHANGE_PASSWORD"].type
        return await self.request(kind(currentpw=current, newpw=new))

    async def _subscribe(
        self,
        topic: str,
        on_update: Callable[[Any], object] | None,
        complete: bool,
        params: dict[str, Any],
    ) -> Table[Any]:
        refuse_async(on_update)
        layouts = layouts_of(self._schema)
        if topic not in layouts or not layouts[topic].updates:
            known = ", ".join(name for name, layout in layouts.items() if layout.updates)
            raise ValueError(f"the package has no table {topic!r}; it has {known}")
        if inputs := layouts.get(topic + INPUT):
            self._check(message := inputs.type(**params))
            params = values_of(inputs, message)
        elif params:
            raise TypeError(f"{topic} takes no parameters")
        waiting = await self._ask(
            lambda s: s.subscribe(topic, params, on_update, complete=complete)
        )
        table = await asyncio.wrap_future(waiting)
        if self._error:
            raise self._error
        return table

    async def unsubscribe(self, topic: str | Table[Any]) -> None:
        """Stop the updates of one table, or of all that have a name. They keep their rows."""
        await self._ask(lambda session: session.unsubscribe(topic))
