"""Our copy of a stream: its table, the user's callbacks, and the journal."""

from collections.abc import Callable
from typing import Any

from .store import Store
from .stream import Clear, Position, Update, Wish
from .view import Table


class Replica:
    def __init__(
        self,
        wish: Wish,
        store: Store | None,
        on_update: Callable[[Any], object] | None = None,
        on_clear: Callable[[type, int], object] | None = None,
    ) -> None:
        self.table: Table[Any] = Table(wish.name, wish.tables)
        self._wish, self._on_update, self._on_clear = wish, on_update, on_clear
        self._store = store if wish.resume else None
        self.position, rows = self._store.load(wish) if self._store else (Position(), [])
        self._put(rows)

    def _put(self, rows: list[Any]) -> None:
        tables = self.table._rows
        for row in rows:
            tables[type(row)].put(row)

    def apply(self, update: Update) -> None:
        """The callbacks see whole transactions. A row is stored only once they have had it."""
        table, on_update = self.table, self._on_update
        for step in update.steps if self._wish.keep else ():
            if isinstance(step, Clear):
                table._rows[step.kind].clear(step.below)
            else:
                self._put(step)
        table.live, table.error = update.live, update.error
        for step in update.steps:
            if isinstance(step, Clear):
                if self._on_clear:
                    self._on_clear(*step)
            elif on_update:
                for row in step:
                    on_update(row)
        if self._store and (update.steps or update.position != self.position):
            self._store.save(self._wish, update)
        self.position = update.position
