"""What the clients of trading sessions share."""

from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

from ..session.base import Session
from ..session.client import Client
from ..session.errors import SessionError
from ..session.state import State
from .events import Name
from .ledger import Ledger
from .order import K
from .view import Orders

M = TypeVar("M")


class TradingClient(Client[M], Generic[M, K]):
    def __init__(self, session: Session, ledger: Ledger, instruments: type[K]) -> None:
        super().__init__(session)
        self._ledger = ledger
        self._instruments: type[K] = instruments

    @property
    def orders(self) -> Orders[K]:
        """Up to date with all that has arrived, whether or not it has been taken by `receive`."""
        return self._ledger.orders

    def reconcile(self, positions: Mapping[K, int], resting: Iterable[int] | None = None) -> None:
        """Replace every position by the true one, as of now. That ends their doubts of the past.

        `resting` has the OrderID of every order in the book, and does the same for `orders.open()`.
        """
        ids = None if resting is None else list(resting)
        if ids and not all(isinstance(order_id, int) for order_id in ids):
            raise TypeError(f"resting has OrderIDs, as int, not {ids!r}")
        sums: dict[Name, int] = {}
        for instrument, size in positions.items():
            if not isinstance(instrument, self._instruments) or not isinstance(size, int):
                kind = self._instruments.__name__
                raise TypeError(f"a position is {kind}: int, not {instrument!r}: {size!r}")
            sums[instrument] = size
        self._session.check_open()
        if self.state is not State.ACTIVE:
            raise SessionError("the session is not ACTIVE, so trades that they include may follow")
        self._now(self._ledger.reconcile, sums, ids)
