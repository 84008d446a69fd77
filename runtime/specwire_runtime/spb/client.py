"""The awaitable face of the risk session. A generated package adds the typed methods."""

import asyncio
from collections.abc import AsyncIterator, Callable
from typing import Any, TypeVar, cast

from ..session.client import Client
from ..session.delivery import Delivery
from .session import SpbSession
from .view import Table

M = TypeVar("M")


class SpbClient(Client[M]):
    _session: SpbSession

    @property
    def unsent(self) -> list[M]:
        """Requests, an earlier process's too, that are proved never to have arrived."""
        return cast("list[M]", self._session.unsent)

    @property
    def lost(self) -> list[range]:
        """Numbers of inbound messages that the gateway no longer holds."""
        return self._session.lost

    async def request(self, message: M) -> M:
        """Send any request, and return its report. An empty clorder_id is filled in."""
        answer: M = await self._request(message)
        return answer

    async def _request(self, message: object) -> Any:
        """Each of a generated package's methods knows the type of its own report."""
        pending = await self._in_turn(self._session.request, message)
        try:
            return await self._outcome(pending)
        except asyncio.CancelledError:
            self._driver.run(None, lambda: self._session.walk_away(pending))
            raise

    async def unsubscribe(self, topic: str) -> None:
        """Stop a topic's updates. Its table keeps its rows."""
        await self._outcome(self._now(self._session.topics.unsubscribe, topic))

    async def reset_sequence(self, next_seq: int) -> None:
        """Send SequenceReset: the next request gets this number."""
        self._now(self._session.reset_sequence, next_seq)

    async def receive(self) -> Delivery[M]:
        self._session.queues_messages = True
        return await super().receive()

    def __aiter__(self) -> AsyncIterator[Delivery[M]]:
        self._session.queues_messages = True
        return super().__aiter__()

    async def _subscribe(self, topic: str, on_update: Callable[[Any], object] | None) -> Table[Any]:
        pending = self._now(self._session.topics.subscribe, topic, on_update)
        return cast("Table[Any]", await self._outcome(pending))

    async def _snapshot(self, topic: str, first: int, last: int) -> Table[Any]:
        pending = self._now(self._session.topics.snapshot, topic, first, last)
        return cast("Table[Any]", await self._outcome(pending))
