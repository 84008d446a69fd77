"""What a session must remember across a crash: its counters, and its application messages.

Changes gather in memory, and `commit` stores them all or none. Session commits before any byte
goes out and before any message is handed over. Reading messages back commits too, so read
before changing anything. docs/sessions.md describes the format.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from .errors import JournalError

FORMAT = 1
APPLICATION_ID = 0x53504A4C

_TABLES = (
    "CREATE TABLE state (key TEXT PRIMARY KEY, value) WITHOUT ROWID",
    "CREATE TABLE messages (id INTEGER PRIMARY KEY, outbound INTEGER NOT NULL,"
    " seq INTEGER NOT NULL, frame BLOB NOT NULL, repeated INTEGER NOT NULL)",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
)
_PAGE = 1000

Value = int | str | bytes | None


class Entry(NamedTuple):
    id: int
    outbound: bool
    seq: int
    frame: bytes
    repeated: bool


class Journal:
    """With no path it is kept in memory. `owner` names the session, which alone may use it."""

    def __init__(
        self, path: str | os.PathLike[str] | None, owner: str, *, fsync: bool = False
    ) -> None:
        self.durable = path is not None
        self._name = ":memory:" if path is None else os.path.abspath(path)
        self._rows: list[tuple[int, bool, int, bytes, bool]] = []
        self._unsaved: dict[str, Value] = {}
        self._state: dict[str, Value] = {}
        self.dirty = False
        with self._explained("opened"):
            if self.durable:
                with suppress(FileExistsError):
                    os.close(os.open(self._name, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
            self._db = sqlite3.connect(
                self._name, timeout=0, isolation_level=None, check_same_thread=False
            )
            try:
                self._open(owner, fsync)
            except BaseException:
                self._db.close()
                raise

    def _open(self, owner: str, fsync: bool) -> None:
        run = self._db.execute
        # The lock is held until the file is closed, or the process dies.
        run("PRAGMA locking_mode = EXCLUSIVE")
        run("PRAGMA page_size = 1024")
        run("BEGIN EXCLUSIVE")
        if not run("SELECT 1 FROM sqlite_master").fetchone():
            for statement in _TABLES:
                run(statement)
            run("INSERT INTO state VALUES ('owner', ?)", (owner,))
        if run("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise JournalError(f"{self._name} is a database, but not a specwire journal")
        if (found := run("PRAGMA user_version").fetchone()[0]) != FORMAT:
            raise JournalError(
                f"the journal {self._name} has format {found}, and this specwire reads "
                f"format {FORMAT}: upgrade specwire"
            )
        self._state = dict(run("SELECT key, value FROM state"))
        if self.get("owner") != owner:
            raise JournalError(
                f"the journal {self._name} belongs to {self.get('owner')!r}, not to {owner!r}"
            )
        self.last_id: int = run("SELECT coalesce(max(id), 0) FROM messages").fetchone()[0]
        run("COMMIT")
        run("PRAGMA journal_mode = WAL")
        run(f"PRAGMA synchronous = {'FULL' if fsync else 'NORMAL'}")
        run("PRAGMA wal_autocheckpoint = 16000")

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise self._failure(verb, error) from error

    def _failure(self, verb: str, error: Exception) -> JournalError:
        code = getattr(error, "sqlite_errorname", "")
        cause = getattr(error, "strerror", None) or str(error)
        if code == "SQLITE_BUSY":
            cause = "another session is using it"
        elif code.startswith("SQLITE_IOERR"):
            cause += "; is the disk full?"
        return JournalError(f"the journal {self._name} cannot be {verb}: {cause}")

    def get(self, key: str, default: Value = None) -> Any:
        return self._state.get(key, default)

    def set(self, key: str, value: Value, *, lazily: bool = False) -> None:
        """A lazy change causes no commit of its own: it goes with the next one."""
        self._state[key] = value
        if self.durable:
            self._unsaved[key] = value
            self.dirty = self.dirty or not lazily

    def add(self, outbound: bool, seq: int, frame: bytes, repeated: bool = False) -> int:
        """Store an application message, and return its id. Never store one with a password."""
        self.last_id += 1
        self._rows.append((self.last_id, outbound, seq, frame, repeated))
        self.dirty = self.durable or len(self._rows) >= _PAGE
        return self.last_id

    def commit(self) -> None:
        if not self._rows and not self._unsaved:
            return
        db = self._db
        try:
            db.execute("BEGIN")
            if self._rows:
                db.executemany("INSERT INTO messages VALUES (?, ?, ?, ?, ?)", self._rows)
            if self._unsaved:
                db.executemany("REPLACE INTO state VALUES (?, ?)", self._unsaved.items())
            db.execute("COMMIT")
        except sqlite3.Error as error:
            with suppress(sqlite3.Error):
                db.rollback()
            raise self._failure("written", error) from error
        self._rows.clear()
        self._unsaved.clear()
        self.dirty = False

    def _select(self, after: int, condition: str, *values: int) -> Iterator[Entry]:
        self.commit()
        query = f"SELECT * FROM messages WHERE id > ? AND {condition} ORDER BY id LIMIT {_PAGE}"
        while True:
            with self._explained("read"):
                rows = self._db.execute(query, (after, *values)).fetchall()
            yield from (Entry(row[0], bool(row[1]), row[2], row[3], bool(row[4])) for row in rows)
            if len(rows) < _PAGE:
                return
            after = rows[-1][0]

    def history(self) -> Iterator[Entry]:
        """Every message in both directions, oldest first: for rebuilding state after a restart."""
        return self._select(0, "1")

    def received(self, after: int) -> Iterator[Entry]:
        """The inbound messages with an id above `after`."""
        return self._select(after, "NOT outbound")

    def sent(self, first: int, last: int) -> Iterator[Entry]:
        """The outbound messages with these numbers, since the last `renumber`."""
        return self._select(self.get("epoch", 0), "outbound AND seq BETWEEN ? AND ?", first, last)

    def renumber(self) -> None:
        """Our numbering starts again, so `sent` must not find the earlier messages."""
        self.set("epoch", self.last_id)
        if not self.durable:
            self._rows.clear()
            self._db.execute("DELETE FROM messages")

    def close(self) -> None:
        """Release the file. What was not committed is dropped, as in a crash."""
        self._db.close()
