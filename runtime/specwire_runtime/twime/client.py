"""The awaitable face of the TWIME session."""

import asyncio
from contextlib import suppress
from typing import TypeVar

from ..orders import Orders
from ..session.client import Client
from .session import TwimeSession

M = TypeVar("M")


class TwimeClient(Client[M]):
    _session: TwimeSession

    @property
    def orders(self) -> Orders[int]:
        """Every order, by ClOrdID. With a journal, an earlier process's too."""
        return self._session.tracking.orders

    @property
    def recovering(self) -> bool:
        """Whether missed messages are still being fetched, so that `orders` is behind."""
        return self._session.recovering

    @property
    def next_seq(self) -> int:
        """The number of the gateway's next message."""
        return self._session.order.newest + 1

    def next_id(self) -> int:
        """A ClOrdID that has not been used. A request sent without one gets one from here."""
        return self._session.next_id()

    async def request(self, message: M) -> M:
        """Send a request, and return its response, or raise Rejected."""
        answer: M = await self._request(message)
        return answer

    async def retransmit(self, first: int, count: int) -> list[M]:
        """Fetch earlier messages again. They are returned, and neither delivered nor tracked."""
        messages: list[M] = await self._outcome(self._now(self._session.retransmit, first, count))
        return messages

    async def _settle_in(self) -> None:
        session = self._session
        with suppress(TimeoutError):
            async with asyncio.timeout(session.timeout):
                await self.wait_for(lambda: not session.recovering or session.paused)
