"""An open table: from the ledger's changes to the rows that its reader has yet to get."""

import random
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Literal

from .buffers import EMPTY_ROW, write_row
from .cells import Row
from .interface import Table
from .ledger import BOOK, Change, Ledger, clears, is_book

Style = Literal["mixed", "whole", "partial"]
ONCE = frozenset("ORDERS TRADES NEGDEALS ALL_TRADES POSITIONS HOLDINGS RM_INDICATIVE".split())
"""The tables that give their contents once in a session."""
_COLUMNS = {("SECURITIES", "MARKETID"): "MARKETCODE", ("SECURITIES", "BOARDID"): "SECBOARD"}
"""The inputs that select by a field of another name."""


@dataclass
class Reader:
    table: Table
    params: bytes
    wanted: Row
    """The values of the parameters."""
    place: int = 0
    """How many of the table's changes it has had."""

    def selects(self, row: Row, boards: Collection[str]) -> bool:
        if boards and row.get("SECBOARD") not in (None, *boards):
            return False
        return all(
            value in (None, row.get(_COLUMNS.get((self.table.name, name), name), value))
            for name, value in self.wanted.items()
        )


@dataclass
class Press:
    """Prints rows. With the style `mixed`, dice choose among the forms that the guide allows."""

    ledger: Ledger
    decimals: Callable[[Row], int]
    style: Style
    dice: random.Random

    def rows(self, reader: Reader, boards: Collection[str], room: float) -> list[bytes]:
        """Moves the reader on, until the rows fill `room` bytes. No book is given in part."""
        changes = self.ledger.changes[reader.table.name]
        if not room:
            return []
        if clears(reader.table):
            latest = {change.key: change for change in changes[reader.place :]}
            reader.place = len(changes)
            return [row for each in latest.values() for row in self._anew(reader, each, boards)]
        rows = []
        while reader.place < len(changes) and room > 0:
            change = changes[reader.place]
            reader.place += 1
            if reader.selects(change.rows[0], boards):
                printed = list(self._merge(reader.table, change))
                rows += printed
                room -= sum(map(len, printed))
        return rows

    def either(self) -> bool:
        """Whether to take the fuller of two forms."""
        return self.dice.random() < 0.5 if self.style == "mixed" else self.style == "whole"

    def _print(self, table: Table, row: Row, names: Collection[str] | None) -> bytes:
        """The named fields, or all. The ledger also has fields that an interface may lack."""
        values = row if names is None else {name: row.get(name) for name in names}
        return write_row(table, values, self.decimals(row), whole=names is None)

    def _merge(self, table: Table, change: Change) -> Iterator[bytes]:
        (row,) = change.rows
        if self.either():
            yield self._print(table, row, None)
        elif change.changed is not None:
            yield self._print(table, row, (*table.keys, *change.changed))
        elif table.name == "SECURITIES":
            # As the guide warns: what is fixed and what moves come as two rows of one key.
            names = [field.name for field in table.outputs if field.name in row]
            middle = names.index("DECIMALS") + 1 if "DECIMALS" in names else len(names)
            yield self._print(table, row, names[:middle])
            yield self._print(table, row, (*table.keys, *names[middle:]))
        else:
            yield self._print(table, row, (*table.keys, *row))

    def _anew(self, reader: Reader, change: Change, boards: Collection[str]) -> list[bytes]:
        table = reader.table
        if not is_book(table):
            rows = [row for row in change.rows if reader.selects(row, boards)]
            printed = [self._print(table, row, None if self.either() else row) for row in rows]
            return printed or [EMPTY_ROW]
        book: Row = dict(zip(BOOK, change.key, strict=True))
        if not reader.selects(book, boards):
            return []
        rows = _best(change.rows, reader.wanted.get("DEPTH"))
        if not rows:
            return [self._print(table, book, BOOK)]
        if self.either():
            return [self._print(table, row, None) for row in rows]
        return [
            self._print(table, row, [name for name in row if not (later and name in BOOK)])
            for later, row in enumerate(rows)
        ]


def _best(rows: tuple[Row, ...], depth: object) -> list[Row]:
    """The first `depth` rows of each side."""
    sides = ([row for row in rows if row.get("BUYSELL") == side] for side in "BS")
    if not (isinstance(depth, int) and depth > 0):
        return list(rows)
    return [row for side in sides for row in side[:depth]]
