"""The awaitable face of the TWIME session."""

from typing import TypeVar, cast

from ..orders.client import TradingClient
from .session import TwimeSession

M = TypeVar("M")


class TwimeClient(TradingClient[M, int]):
    _session: TwimeSession

    def __init__(self, session: TwimeSession) -> None:
        super().__init__(session, session.tracking, int)

    @property
    def recovering(self) -> bool:
        """Whether missed messages are still being fetched, so that `orders` is behind."""
        return self._session.numbering.behind

    @property
    def next_seq(self) -> int:
        """The number of the gateway's next message."""
        return self._session.numbering.order.newest + 1

    def next_id(self) -> int:
        """A ClOrdID that has not been used. A request sent without one gets one from here."""
        return self._session.next_id()

    async def request(self, message: M) -> M:
        """Send a request, and return its response, or raise Rejected."""
        return await self._request(message)

    async def retransmit(self, first: int, count: int) -> list[M]:
        """Fetch earlier messages again. They are returned, and neither delivered nor tracked."""
        pending = self._now(self._session.retransmit, first, count)
        return cast("list[M]", await self._outcome(pending))
