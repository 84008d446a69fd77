"""What a session must remember across a crash: counters, application messages and closed days.

Changes gather in memory, and `commit` stores them all or none. Session commits before any byte
goes out and before any message is handed over. Reading messages back commits too, so read
before changing anything.
"""

import json
import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from typing import Any, Final

from .journal_file import failure, open_file

_PAGE: Final = 1000
_ADD_MESSAGE: Final = "INSERT INTO messages VALUES (?, ?, ?, ?, ?, ?)"
_MESSAGES: Final = "SELECT id, outbound, seq, frame, repeated, '' FROM messages WHERE id > ?1"
_NOTES: Final = "SELECT id, 0, 0, X'', 0, note FROM notes WHERE id > ?1"

Value = int | str | bytes | None


class Entry:
    """A message, or else a `note`: something that the session found out, and no message says."""

    def __init__(
        self, id: int, outbound: int, seq: int, frame: bytes, repeated: int, note: str
    ) -> None:
        self.id = id
        self.outbound = bool(outbound)
        self.seq = seq
        self.frame = frame
        self.repeated = bool(repeated)
        self.note = note


class Journal:
    """With no path nothing outlives it. `owner` names the session, which alone may use it."""

    def __init__(
        self, path: str | os.PathLike[str] | None, owner: str, *, fsync: bool = False
    ) -> None:
        self.durable = path is not None
        self.dirty = False
        self._name = "" if path is None else os.path.abspath(path)
        self._owner = owner
        self._rows: list[tuple[int, int, int, bytes, int, str | None]] = []
        self._statements: list[tuple[str, Sequence[Sequence[object]]]] = []
        self._counters: dict[str, int] = {}
        """Numbers that have changed since the `state` table was last written."""
        self._others: dict[str, Value] = {}
        self._state: dict[str, Value] = {}
        self.last_id = 0
        self._closed = False
        self._db = open_file(self._name, owner, fsync=fsync)
        self._cursor = self._db.cursor()
        try:
            self._load()
        except BaseException:
            self.close()
            raise

    def _load(self) -> None:
        self._state.update(self._read("SELECT key, value FROM state"))
        for number, counters in self._read(
            "SELECT id, counters FROM messages ORDER BY id DESC LIMIT 1"
        ):
            self.last_id = number
            if counters and number > self.number("state_at"):
                self._counters = json.loads(counters)
                self._state.update(self._counters)
        self.last_id = max(self.last_id, self.number("state_at"))

    # Counters

    def get(self, key: str, default: Value = None) -> Value:
        return self._state.get(key, default)

    def number(self, key: str, default: int = 0) -> int:
        value = self._state.get(key)
        return value if isinstance(value, int) else default

    def set(self, key: str, value: Value, lazily: bool = False) -> None:
        """A lazy change causes no commit of its own: it goes with the next one.

        A key is the program's own word, never a peer's: it is written into JSON as it stands.
        """
        self._state[key] = value
        if self.durable:
            if isinstance(value, int) and not self._others:
                self._counters[key] = int(value)
            else:
                self._others[key] = value
            self.dirty = self.dirty or not lazily

    # Messages and notes

    def add(self, outbound: bool, seq: int, frame: bytes, repeated: bool = False) -> int:
        """Store an application message, and return its id. Never store one with a password."""
        self.last_id += 1
        self._rows.append((self.last_id, int(outbound), seq, frame, int(repeated), None))
        self.dirty = self.durable or len(self._rows) >= _PAGE
        return self.last_id

    def note(self, text: str) -> None:
        """Put a fact between the messages, for `history` to give back."""
        if self.durable:
            self.last_id += 1
            self._later("INSERT INTO notes VALUES (?, ?)", [(self.last_id, text)])

    def history(self) -> Iterator[Entry]:
        """Messages and notes since the last closed day, oldest first: for rebuilding state."""
        return self._select(f"{_MESSAGES} UNION ALL {_NOTES}", self.number("closed_at"))

    def received(self, after: int, count: int) -> list[Entry]:
        """The first inbound messages with an id above `after`. Without a file, only once."""
        self.commit()
        query = f"{_MESSAGES} AND NOT outbound ORDER BY id LIMIT ?2"
        entries = [Entry(*row) for row in self._read(query, after, count)]
        if entries and not self.durable:
            span = (after, entries[-1].id)
            self._later("DELETE FROM messages WHERE id > ? AND id <= ? AND NOT outbound", [span])
        return entries

    def sent(self, first: int, last: int) -> Iterator[Entry]:
        """The outbound messages with these numbers, since the last `renumber`."""
        query = f"{_MESSAGES} AND outbound AND seq BETWEEN ?2 AND ?3"
        return self._select(query, self.number("epoch"), first, last)

    def renumber(self) -> None:
        """Our numbering starts again, so `sent` must not find the earlier messages."""
        self.set("epoch", self.last_id)
        if not self.durable:
            self._later("DELETE FROM messages WHERE id <= ? AND outbound", [(self.last_id,)])

    # Closed days

    def close_day(self, day: str, carried: str, orders: list[tuple[int, list[str], str]]) -> None:
        """From now on `history` starts here, and `get("carried")` stands for all before it.

        The messages stay. Each of the day's `orders` is a number, keys to find it by, and a record.
        """
        self.set("closed_at", self.last_id)
        self.set("carried", carried)
        self._later("INSERT INTO days VALUES (?, ?)", [(self.last_id, day)])
        self._later("REPLACE INTO orders VALUES (?, ?)", [(n, text) for n, _, text in orders])
        keys = [(key, number) for number, names, _ in orders for key in names]
        self._later("REPLACE INTO order_keys VALUES (?, ?)", keys)

    def closed_orders(self, key: str | None = None) -> list[str]:
        """The records of closed days' orders, oldest first: all of them, or those with a key."""
        if key is None:
            rows = self._read("SELECT record FROM orders ORDER BY number")
        else:
            query = "SELECT record FROM order_keys JOIN orders USING (number) WHERE key = ?"
            rows = self._read(f"{query} ORDER BY number", key)
        return [row[0] for row in rows]

    # Storing

    def commit(self) -> None:
        try:
            if len(self._rows) == 1 and not self._others and not self._statements:
                # Nearly every commit is one message and a few numbers. As one row it is one page.
                number, outbound, seq, frame, repeated, _ = self._rows[0]
                pairs = ",".join([f'"{key}":{value}' for key, value in self._counters.items()])
                row = (number, outbound, seq, frame, repeated, "{" + pairs + "}")
                self._cursor.execute(_ADD_MESSAGE, row)
            elif self._rows or self._others or self._statements or self._counters:
                self._commit_all()
        except sqlite3.Error as error:
            with suppress(sqlite3.Error):
                self._db.rollback()
            raise failure(self._name, "written", error) from error
        self._rows.clear()
        self.dirty = False

    def _commit_all(self) -> None:
        cursor = self._cursor
        cursor.execute("BEGIN")
        cursor.executemany(_ADD_MESSAGE, self._rows)
        for statement, rows in self._statements:
            cursor.executemany(statement, rows)
        changes = {**self._counters, **self._others, "state_at": self.last_id}
        cursor.executemany("REPLACE INTO state VALUES (?, ?)", changes.items())
        cursor.execute("COMMIT")
        self._statements.clear()
        self._counters.clear()
        self._others.clear()

    def _later(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        self._statements.append((statement, rows))
        self.dirty = True

    def _select(self, query: str, after: int, *values: int) -> Iterator[Entry]:
        self.commit()
        while True:
            rows = self._read(f"{query} ORDER BY id LIMIT {_PAGE}", after, *values)
            for row in rows:
                yield Entry(*row)
            if len(rows) < _PAGE:
                return
            after = rows[-1][0]

    def _read(self, query: str, *values: object) -> list[Any]:
        try:
            if self._closed and self.durable:
                # The orders of closed days are still asked for when the session has ended.
                with closing(open_file(self._name, self._owner, fsync=False)) as database:
                    return database.execute(query, values).fetchall()
            return self._db.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise failure(self._name, "read", error) from error

    def close(self) -> None:
        """Release the file. What was not committed is dropped, as in a crash."""
        if not self._closed:
            self._closed = True
            # While a cursor holds a statement, SQLite keeps the file locked.
            self._cursor.close()
            self._db.close()
