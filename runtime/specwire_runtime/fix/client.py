"""What `connect` and `accept` return."""

import ssl
from collections.abc import Iterable, Mapping
from typing import Self, TypeVar

from ..orders.client import TradingClient
from ..orders.symbols import has_board
from ..session.client import Client
from ..session.driver import Driver
from ..session.errors import SessionError
from ..session.machine import Address
from .acceptor import Acceptor
from .asts_desk import TRADE, AstsDesk
from .codes import REQUESTS, STATUS
from .initiator import Initiator

M = TypeVar("M")


class SessionClient(Client[M]):
    """`send` fills in the header of the message that it is given."""

    _session: Initiator

    async def reset_sequence(self) -> None:
        """Start both sides' numbering again at 1, without leaving the session."""
        await self._outcome(self._now(self._session.reset_sequence))


class GateClient(SessionClient[M], TradingClient[M, str]):
    def __init__(self, session: Initiator) -> None:
        assert session.trading
        super().__init__(session, session.trading, str)

    async def _ask(self, message: M) -> M:
        if self._session.dialect.kinds.get(type(message)) not in REQUESTS:
            raise TypeError(f"{type(message).__name__} is not a request that the gate answers")
        return await self._request(message)


class AstsClient(GateClient[M]):
    @property
    def password_changed(self) -> bool | None:
        """What came of `new_password`; None with none, or while the server has not said."""
        credentials = self._session.credentials
        return credentials.changed if credentials else None

    def reconcile(self, positions: Mapping[str, int], resting: Iterable[int] | None = None) -> None:
        for instrument in positions:
            if isinstance(instrument, str) and not has_board(instrument):
                raise ValueError(f"name the board too, as in 'TQBR:SBER', and not {instrument!r}")
        self._session.check_open()
        if cause := self._ledger.tracker.blind:
            raise SessionError(f"{cause}, so trades that the positions include may follow")
        super().reconcile(positions, resting)

    async def send(self, message: M) -> None:
        self._check_taken(message)
        await super().send(message)

    async def _ask(self, message: M) -> M:
        self._check_taken(message)
        return await super()._ask(message)

    def _check_taken(self, message: M) -> None:
        desk, kind = self._session.trading, self._session.dialect.kinds.get(type(message))
        if kind in REQUESTS and isinstance(desk, AstsDesk) and desk.service != TRADE:
            raise TypeError(f"the {desk.service} service takes no requests")
        if kind == STATUS:
            raise TypeError("MFIX no longer answers an OrderStatusRequest")


class FixServer(Client[M]):
    """Entering it starts to listen, and does not wait for the peer."""

    def __init__(self, session: Acceptor, address: Address, tls: ssl.SSLContext | None) -> None:
        super().__init__(session)
        self._host, self.port = address
        """Once it listens, the port that was bound."""
        self._tls = tls

    async def __aenter__(self) -> Self:
        if self._running is None:
            self._running = Driver(self._session)
            try:
                _, self.port = await self._running.listen(self._host, self.port, tls=self._tls)
            except BaseException:
                await self._close(handled=False)
                raise
        return self
