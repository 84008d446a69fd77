"""The orders and positions of a session, as a user reads them."""

from collections.abc import Iterator
from typing import Generic

from . import records
from .events import Name
from .life import Life
from .order import K, Order
from .tracker import Tracker


class Orders(Generic[K]):
    """Every order seen, oldest first. `orders[x]` takes any ClOrdID that an order has had.

    An id that was given out again means its latest order.
    """

    def __init__(self, tracker: Tracker | None = None) -> None:
        self._tracker = tracker or Tracker()
        self._register = self._tracker.register

    def __getitem__(self, cl_ord_id: K) -> Order[K]:
        life = self._named(cl_ord_id)
        if life is None:
            raise KeyError(cl_ord_id)
        return life.order

    def __contains__(self, cl_ord_id: object) -> bool:
        return isinstance(cl_ord_id, str | int) and self._named(cl_ord_id) is not None

    def __iter__(self) -> Iterator[Order[K]]:
        self._register.recall(None)
        lives = self._register.lives
        return iter([lives[number].order for number in sorted(lives)])

    def __len__(self) -> int:
        return self._register.count

    def find(self, *, order_id: int | None = None, cl_ord_id: K | None = None) -> Order[K] | None:
        """The order that has or had this OrderID, or else this ClOrdID."""
        if order_id is not None:
            if not self._register.numbered(order_id):
                self._register.recall(records.id_key(order_id))
            holders = self._register.numbered(order_id)
            # Two segments may have the number at once.
            named = [life for life in holders if cl_ord_id in life.names]
            if holders:
                return (named or holders)[-1].order
        life = None if cl_ord_id is None else self._named(cl_ord_id)
        return life.order if life else None

    def open(self) -> list[Order[K]]:
        """Those that are not done."""
        lives = sorted(self._tracker.changing, key=lambda life: life.number)
        return [life.order for life in lives if life.open]

    def position(self, instrument: K) -> int:
        """Contracts or lots bought less those sold, in the trades seen.

        On MFIX an instrument is `BOARD:SYMBOL`. The symbol will do while one board has a position.
        """
        return self._tracker.positions.of(instrument)

    @property
    def current(self) -> bool:
        """Whether `open()` is known to be whole, and each order in it to be right."""
        tracker = self._tracker
        whole = tracker.live and tracker.whole and not (tracker.checking or tracker.blind)
        return whole and all(life.order.current for life in tracker.changing)

    @property
    def positions_current(self) -> bool:
        """Whether every trade is known to have been seen."""
        return not self.doubts

    @property
    def doubts(self) -> list[str]:
        """Each reason why a trade may be missing from the positions."""
        return self._tracker.doubts()

    def _named(self, name: Name) -> Life | None:
        register = self._register
        if not any(life.number for life in register.named(name)):
            register.recall(records.name_key(name))
        return next((life for life in reversed(register.named(name)) if life.number), None)
