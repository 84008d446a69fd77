"""The journal: each resumed stream's position, with the rows that it stands for.

docs/plaza2.md has the format.
"""

import json
import os
from typing import Any, Final

from ..native.store import TableStore
from ..session.journal_file import Format
from .layouts import Records, columns, table_name
from .stream import Clear, Position, Update, Wish

FORMAT: Final = Format(
    0x53505032,
    (
        (
            "CREATE TABLE state (key TEXT PRIMARY KEY, value) WITHOUT ROWID",
            "CREATE TABLE streams (stream TEXT PRIMARY KEY, tables TEXT NOT NULL, life INTEGER,"
            " revisions TEXT NOT NULL, replstate TEXT NOT NULL) WITHOUT ROWID",
            "CREATE TABLE rows (stream TEXT, name TEXT, id INTEGER, revision INTEGER NOT NULL,"
            " record BLOB NOT NULL, nulls BLOB NOT NULL, UNIQUE (stream, name, id))",
        ),
    ),
)
_PUT: Final = (
    "INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (stream, name, id) DO UPDATE"
    " SET revision = excluded.revision, record = excluded.record, nulls = excluded.nulls"
)


def _description(wish: Wish) -> str:
    """All that stored rows depend on."""
    tables = {
        table_name(info): [f"{field.name},{field.wire_type}" for field in columns(info)]
        for info in wish.tables
    }
    return json.dumps({"kept": wish.keep, "tables": tables}, sort_keys=True)


class Store(TableStore):
    def __init__(
        self, path: str | os.PathLike[str], owner: str, records: Records, *, fsync: bool
    ) -> None:
        super().__init__(path, owner, FORMAT, fsync=fsync)
        self._records = records

    def load(self, wish: Wish) -> tuple[Position, list[Any]]:
        """Rows that were stored for other tables or fields are dropped, with their position."""
        readers = {table_name(info): self._records.readers[info.name] for info in wish.tables}
        name, description = wish.name, _description(wish)
        with self._transaction("read") as database:
            query = "SELECT life, revisions, replstate FROM streams WHERE stream = ? AND tables = ?"
            if found := database.execute(query, (name, description)).fetchone():
                query = "SELECT name, record, nulls FROM rows WHERE stream = ? ORDER BY rowid"
                stored = database.execute(query, (name,))
                rows = [readers[table](record, 0, nulls) for table, record, nulls in stored]
                return Position(found[0], json.loads(found[1]), found[2]), rows
            database.execute("DELETE FROM rows WHERE stream = ?", (name,))
            statement = "REPLACE INTO streams VALUES (?, ?, NULL, '{}', '')"
            database.execute(statement, (name, description))
            return Position(), []

    def save(self, wish: Wish, update: Update) -> None:
        stream, pack = wish.name, self._records.pack
        names = {info.type: table_name(info) for info in wish.tables}
        life, revisions, replstate = update.position
        with self._transaction("written") as database:
            run = database.execute
            for step in update.steps if wish.keep else ():
                if isinstance(step, Clear):
                    statement = "DELETE FROM rows WHERE stream = ? AND name = ? AND revision < ?"
                    run(statement, (stream, names[step.kind], step.below))
                    continue
                for row in step:
                    key = stream, names[type(row)], row.repl_id
                    if row.repl_act:
                        run("DELETE FROM rows WHERE stream = ? AND name = ? AND id = ?", key)
                    else:
                        run(_PUT, (*key, row.repl_rev, pack(row, check=False), row.nulls))
            statement = "UPDATE streams SET life = ?, revisions = ?, replstate = ? WHERE stream = ?"
            run(statement, (life, json.dumps(revisions), replstate, stream))
