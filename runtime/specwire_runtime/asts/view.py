"""A table's data, as the user sees it."""

from collections.abc import Callable, Hashable, Iterator
from decimal import Decimal
from typing import Any, Generic, NamedTuple, TypeVar

from ..asts_wire.layout import Layout

R = TypeVar("R")
K = TypeVar("K")

Rows = dict[Hashable, Any]
"""By key, or by number where the table has no keys."""
Groups = dict[tuple[str, str], Rows]
"""A table of books has a group for each board and security. Any other has one, under ALL."""
ALL = ("", "")


class Change(NamedTuple):
    groups: Groups
    clears: bool
    """Whether all earlier rows go first."""
    news: list[Any]
    """The rows that `on_update` is called with."""


class Book(NamedTuple, Generic[R]):
    """One security's rows, the best price first."""

    bids: list[R]
    asks: list[R]


class Table(Generic[R]):
    """The rows of a table, in the order in which they first came. Iterating takes a copy."""

    def __init__(self, layout: Layout) -> None:
        self.topic = layout.name
        self.live = False
        """Whether it is current: it is being refreshed, and no row is missing or unreadable."""
        self.error: Exception | None = None
        """The StructureError, DecodeError or Rejected that keeps it from being live, if any."""
        self._layout = layout
        self._groups: Groups = {}
        self._listeners: list[Callable[[R], object]] = []

    def __iter__(self) -> Iterator[R]:
        return iter([row for rows in self._groups.values() for row in rows.values()])

    def __len__(self) -> int:
        return sum(map(len, self._groups.values()))

    def __repr__(self) -> str:
        return f"<Table {self.topic}: {len(self)} rows{', live' * self.live}>"

    def of(self, kind: type[K]) -> list[K]:
        """The rows of one class, as at other gateways. Here a table has only one."""
        return [row for row in self if isinstance(row, kind)]

    def get(self, *key: object) -> R | None:
        """The row with these values of the spec's keys."""
        layout = self._layout
        if not key or len(key) != len(layout.keys):
            raise TypeError(f"the keys of {self.topic} are: {', '.join(layout.keys) or 'none'}")
        is_book = layout.updates == "book"
        group = layout.security(dict(zip(layout.keys, key, strict=True))) if is_book else ALL
        row: R | None = self._groups.get(group, {}).get(key)
        return row

    def book(self, board: str, security: str) -> Book[R]:
        """Of a table of order books. Rows with no price, as of market orders, come first."""
        if self._layout.updates != "book":
            raise TypeError(f"{self.topic} is not a table of order books")
        rows = self._groups.get((board, security), {}).values()

        def side(letter: str, best: Decimal) -> list[R]:
            found = [row for row in rows if row.buysell == letter]
            found.sort(
                key=lambda r: best if r.price is None else Decimal(r.price), reverse=best > 0
            )
            return found

        return Book(side("B", Decimal("Infinity")), side("S", Decimal("-Infinity")))

    # The session calls these, on the user's thread.

    def _apply(self, change: Change) -> None:
        if change.clears:
            self._groups = {}
        for group, rows in change.groups.items():
            if self._layout.updates == "book":
                self._groups[group] = rows
            else:
                self._groups.setdefault(group, {}).update(rows)
        for row in change.news:
            for listener in self._listeners:
                listener(row)

    def _listen(self, listener: Callable[[R], object]) -> None:
        self._listeners.append(listener)
        for row in self:
            listener(row)

    def _mark(self, live: bool, error: Exception | None) -> None:
        self.live, self.error = live, error

    def _forget_listeners(self) -> None:
        self._listeners = []
