"""The journal: each table's snapshot, with the rows that it stands for.

docs/asts-bridge.md has the format.
"""

import datetime
import json
import os
from decimal import Decimal
from typing import Any, Final

from ..asts_wire.layout import Column, Values
from ..asts_wire.writing import values_of
from ..native.store import TableStore
from ..session.journal_file import Format
from .feed import Feed

FORMAT: Final = Format(
    0x53504153,
    (
        (
            "CREATE TABLE state (key TEXT PRIMARY KEY, value) WITHOUT ROWID",
            "CREATE TABLE tables (name TEXT PRIMARY KEY, fields TEXT NOT NULL,"
            " origin TEXT NOT NULL, snapshot BLOB NOT NULL)",
            "CREATE TABLE rows (name TEXT, key TEXT, row TEXT NOT NULL, UNIQUE (name, key))",
        ),
    ),
)
_PUT: Final = (
    "INSERT INTO rows VALUES (?, ?, ?) ON CONFLICT (name, key) DO UPDATE SET row = excluded.row"
)


def _json(value: object) -> str:
    return json.dumps(value, default=str, ensure_ascii=False, separators=(",", ":"))


def _given(values: Values) -> Values:
    return {name: value for name, value in values.items() if value is not None}


def _name(feed: Feed) -> str:
    return f"{feed.name} {_json(_given(feed.params))}"


def _fields(feed: Feed) -> str:
    return _json([[c.attribute, str(c), c.key] for c in feed.own.columns])


def _value(column: Column, stored: Any) -> Any:
    if column.enum:
        return column.enum(stored)
    if column.type in ("char", "integer", "time"):
        return stored
    return datetime.date.fromisoformat(stored) if column.type == "date" else Decimal(stored)


class Store(TableStore):
    def __init__(self, path: str | os.PathLike[str], owner: str, *, fsync: bool) -> None:
        super().__init__(path, owner, FORMAT, fsync=fsync)

    def load(self, feed: Feed) -> None:
        """Rows that were stored by a package with other fields are passed over."""
        run, name = self._database.execute, _name(feed)
        columns = {column.attribute: column for column in feed.own.columns}
        with self._transaction("read"):
            query = "SELECT origin, snapshot FROM tables WHERE name = ? AND fields = ?"
            if found := run(query, (name, _fields(feed))).fetchone():
                for (text,) in run("SELECT row FROM rows WHERE name = ? ORDER BY rowid", (name,)):
                    values = {n: _value(columns[n], v) for n, v in json.loads(text).items()}
                    feed.rows[feed.key(values, len(feed.rows))] = feed.own.type(**values)
                (feed.origin, feed.snapshot), feed.unsaved = found, {}

    def save(self, feeds: list[Feed]) -> None:
        with self._transaction("written"):
            for feed in feeds:
                self._save(feed, _name(feed))
        for feed in feeds:
            feed.unsaved = {}

    def _save(self, feed: Feed, name: str) -> None:
        run = self._database.execute
        if feed.unsaved is None:
            run("DELETE FROM rows WHERE name = ?", (name,))
        for key in feed.rows if feed.unsaved is None else feed.unsaved:
            run(_PUT, (name, _json(key), _json(_given(values_of(feed.own, feed.rows[key])))))
        table = name, _fields(feed), feed.origin, feed.snapshot
        run("REPLACE INTO tables VALUES (?, ?, ?, ?)", table)
