"""What the exchange's streams hold, and how it changes."""

import itertools
import random
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, NamedTuple

from .records import Scheme, blank, by_name

Values = Mapping[str, Any]
EVERYTHING = 2**63 - 1
"""As ClearDeleted's revision: all rows go, and revisions start again."""
ORDER_ID = "public_order_id"


class Run(NamedTuple):
    """One row, or many of a flood: those numbered from `start` up to `stop`.

    Row n has the values of the nth pattern, in a circle, and n added to its ID and revision.
    If there are several patterns, each two rows also have an order number of their own.
    """

    repl_id: int
    revision: int
    patterns: tuple[Values, ...]
    start: int = 0
    stop: int = 1

    @property
    def last_revision(self) -> int:
        return self.revision + self.stop - 1

    def after(self, revision: int) -> "Run":
        return self._replace(start=max(self.start, revision + 1 - self.revision))

    def rows(self) -> Iterator[dict[str, Any]]:
        for n in range(self.start, self.stop):
            row = {**self.patterns[n % len(self.patterns)]}
            if len(self.patterns) > 1:
                row[ORDER_ID] += n // 2
            yield {**row, "replID": self.repl_id + n, "replRev": self.revision + n}


class Rows:
    """A table's rows by the writer's own keys, in order of revision. Deleted ones stay, marked."""

    def __init__(self) -> None:
        self.runs: dict[Hashable, Run] = {}
        self.revision = 0
        self.floor = 1
        """Rows of earlier revisions have been cleared."""
        self.era = 0
        """How many times revisions have started again in this life."""
        self.last_id = 0

    def after(self, revision: int) -> list[Run]:
        return [run.after(revision) for run in self.runs.values() if run.last_revision > revision]


class Cleared(NamedTuple):
    table: str
    revision: int
    era: int


Transaction = list[tuple[str, Run]]


class Stream:
    """Changes gather until `commit`, which passes them to each of `readers`."""

    def __init__(self, name: str, scheme: Scheme, life: int, chance: random.Random) -> None:
        self.name = name
        self.life = life
        self.tables: dict[str, Rows] = {}
        self.readers: dict[Callable[[Transaction | Cleared], None], None] = {}
        self._pending: Transaction = []
        self._chance = chance
        self.serve(scheme)

    def serve(self, scheme: Scheme) -> None:
        """A table that leaves the scheme keeps its rows, in case it comes back."""
        self.scheme = scheme
        self.tables = {table.name: Rows() for table in scheme} | self.tables

    def put(self, table: str, key: Hashable, values: Values) -> None:
        """Add or change a row; a key of None always adds. A table that it lacks is passed over."""
        if rows := self.tables.get(table):
            old = rows.runs.get(key)
            if old is None:
                self.append(table, (values,), 0, 1, key)
            elif old.patterns[0] != values:
                self._write(table, key, old._replace(patterns=(values,)))

    def append(
        self, table: str, patterns: tuple[Values, ...], start: int, stop: int, key: Hashable = None
    ) -> None:
        rows = self.tables[table]
        self._write(table, key, Run(rows.last_id + 1 - start, 0, patterns, start, stop))
        rows.last_id += stop - start

    def delete(self, table: str, key: Hashable) -> None:
        rows = self.tables.get(table)
        if rows and (old := rows.runs.pop(key, None)):
            gone = {**old.patterns[0], "replAct": old.repl_id}
            self._write(table, None, old._replace(patterns=(gone,)))

    def _write(self, table: str, key: Hashable, run: Run) -> None:
        rows = self.tables[table]
        gap = self._chance.choice((0, 0, 0, 0, 0, 1, 3)) if rows.revision else 0
        run = run._replace(revision=rows.revision + 1 + gap - run.start)
        rows.revision = run.last_revision
        rows.runs.pop(key, None)
        rows.runs[object() if key is None else key] = run
        self._pending.append((table, run))

    def commit(self) -> None:
        if self._pending:
            transaction, self._pending = self._pending, []
            self._tell(transaction)

    def _tell(self, change: Transaction | Cleared) -> None:
        for reader in self.readers:
            reader(change)

    def clear(self, table: str, revision: int) -> None:
        """Drop the rows below a revision."""
        self.commit()
        rows = self.tables[table]
        if revision == EVERYTHING:
            rows.runs, rows.revision, rows.floor, rows.era = {}, 0, 1, rows.era + 1
        else:
            revision = rows.floor = max(rows.floor, min(revision, rows.revision + 1))
            kept = ((key, run) for key, run in rows.runs.items() if run.last_revision >= revision)
            rows.runs = {key: run.after(revision - 1) for key, run in kept}
        self._tell(Cleared(table, revision, rows.era))

    def renew(self, *, keep_rows: bool) -> None:
        """Start a new life, in which any rows have other IDs and revisions. It has no readers."""
        self.life += 1
        for table, old in self.tables.items():
            rows = self.tables[table] = Rows()
            rows.last_id = old.last_id
            for key, run in old.runs.items():
                if keep_rows and not run.patterns[0].get("replAct"):
                    self.append(table, run.patterns, run.start, run.stop, key)
        self._pending = []

    def rows(self, table: str) -> dict[int, dict[str, Any]]:
        """The rows that are not deleted, by replID, with every field of the server's scheme."""
        types = by_name(self.scheme)[table].types
        every = itertools.chain.from_iterable(r.rows() for r in self.tables[table].runs.values())
        return {
            row["replID"]: {name: row.get(name, blank(kind)) for name, kind in types.items()}
            for row in every
            if not row.get("replAct")
        }
