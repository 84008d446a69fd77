"""The trading system's tables: what each holds, and every change that led there."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .cells import Row, Value
from .interface import CLEAR_ON_UPDATE, ORDER_BOOK, Table

BOOK = ("SECBOARD", "SECCODE")
Key = tuple[Value, ...]


class Change(NamedTuple):
    key: Key
    """Of the row; of the book, in an order book; empty in another table that clears on update."""
    rows: tuple[Row, ...]
    """All that the key stands for after the change."""
    changed: tuple[str, ...] | None = None
    """The fields that changed in a row that was there."""


class Ledger:
    """A reader's place in a table is the number of `changes` that it has had."""

    def __init__(self) -> None:
        self.changes: defaultdict[str, list[Change]] = defaultdict(list)
        self._held: defaultdict[str, dict[Key, tuple[Row, ...]]] = defaultdict(dict)

    def rows(self, name: str) -> list[Row]:
        return [row for rows in self._held[name].values() for row in rows]

    def merged(self, table: Table, values: Mapping[str, Value]) -> Change | None:
        """The change that merges values into the row of their key, if they alter it."""
        held = self._held[table.name]
        key = tuple(values.get(name) for name in table.keys) or (len(held),)
        if key not in held:
            return Change(key, (dict(values),))
        (old,) = held[key]
        changed = tuple(name for name, value in values.items() if old.get(name) != value)
        return Change(key, (old | dict(values),), changed) if changed else None

    def replaced(self, table: Table, rows: Sequence[Row], key: Key = ()) -> Change | None:
        """The change that gives a book, or a table that clears on update, these rows."""
        same = self._held[table.name].get(key, ()) == tuple(rows)
        return None if same else Change(key, tuple(rows))

    def apply(self, table: Table, change: Change | None) -> None:
        if change:
            self._held[table.name][change.key] = change.rows
            self.changes[table.name].append(change)


def is_book(table: Table) -> bool:
    return bool(table.flags & ORDER_BOOK) or table.name == "EXT_ORDERBOOK"


def clears(table: Table) -> bool:
    return bool(table.flags & CLEAR_ON_UPDATE)
