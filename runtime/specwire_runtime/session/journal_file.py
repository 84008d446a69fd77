"""The journal's SQLite file: making, locking and migrating it. docs/sessions.md has the format."""

import os
import sqlite3
from contextlib import suppress
from typing import Final, NamedTuple

from .errors import JournalError

APPLICATION_ID: Final = 0x53504A4C

_STEPS: Final = (
    (
        "CREATE TABLE state (key TEXT PRIMARY KEY, value) WITHOUT ROWID",
        "CREATE TABLE messages (id INTEGER PRIMARY KEY, outbound INTEGER NOT NULL,"
        " seq INTEGER NOT NULL, frame BLOB NOT NULL, repeated INTEGER NOT NULL)",
    ),
    (
        "ALTER TABLE messages ADD COLUMN counters TEXT",
        "CREATE TABLE notes (id INTEGER PRIMARY KEY, note TEXT NOT NULL)",
        "CREATE TABLE days (last_id INTEGER NOT NULL, day TEXT NOT NULL)",
        "CREATE TABLE orders (number INTEGER PRIMARY KEY, record TEXT NOT NULL)",
        "CREATE TABLE order_keys (key TEXT, number INTEGER, PRIMARY KEY (key, number))"
        " WITHOUT ROWID",
        "INSERT INTO state SELECT 'format_1_until', coalesce(max(id), 0) FROM messages",
    ),
)
"""Each makes a format from the one before. They only add, so nothing stored is rewritten."""


class Format(NamedTuple):
    """A kind of journal. Its first step makes the table `state`; its version counts its steps."""

    application_id: int
    steps: tuple[tuple[str, ...], ...]


_SESSION: Final = Format(APPLICATION_ID, _STEPS)


def failure(name: str, verb: str, error: Exception) -> JournalError:
    code = getattr(error, "sqlite_errorname", "")
    cause = getattr(error, "strerror", None) or str(error)
    if code == "SQLITE_BUSY":
        cause = "another session is using it"
    elif code.startswith("SQLITE_IOERR"):
        cause += "; is the disk full?"
    what = f"the journal {name}" if name else "the temporary file of unread messages"
    return JournalError(f"{what} cannot be {verb}: {cause}")


def open_file(
    name: str, owner: str, *, fsync: bool, format: Format = _SESSION
) -> sqlite3.Connection:
    """With an empty name SQLite works in memory, and overflows into a file that it deletes."""
    try:
        if name:
            with suppress(FileExistsError):
                os.close(os.open(name, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
        database = sqlite3.connect(name, timeout=0, isolation_level=None, check_same_thread=False)
        try:
            _prepare(database, name, owner, fsync, format)
        except BaseException:
            database.close()
            raise
    except (sqlite3.Error, OSError) as error:
        raise failure(name, "opened", error) from error
    return database


def _prepare(
    database: sqlite3.Connection, name: str, owner: str, fsync: bool, format: Format
) -> None:
    run = database.execute
    # The lock is held until the file is closed, or the process dies.
    run("PRAGMA locking_mode = EXCLUSIVE")
    run("PRAGMA page_size = 1024")
    run("BEGIN EXCLUSIVE")
    is_new = not run("SELECT 1 FROM sqlite_master").fetchone()
    found = 0 if is_new else _version(database, name, owner, format)
    if found < len(format.steps):
        for statements in format.steps[found:]:
            for statement in statements:
                run(statement)
        run("REPLACE INTO state VALUES ('owner', ?)", (owner,))
        run(f"PRAGMA application_id = {format.application_id}")
        run(f"PRAGMA user_version = {len(format.steps)}")
    run("COMMIT")
    if name:
        run("PRAGMA journal_mode = WAL")
        run(f"PRAGMA synchronous = {'FULL' if fsync else 'NORMAL'}")
        run("PRAGMA wal_autocheckpoint = 16000")


def _version(database: sqlite3.Connection, name: str, owner: str, format: Format) -> int:
    found: int = database.execute("PRAGMA user_version").fetchone()[0]
    if (
        database.execute("PRAGMA application_id").fetchone()[0] != format.application_id
        or found < 1
    ):
        raise JournalError(f"{name} is a database, but not a specwire journal of this gateway")
    if found > len(format.steps):
        raise JournalError(
            f"the journal {name} has format {found}, and this specwire reads "
            f"formats up to {len(format.steps)}: upgrade specwire"
        )
    holder = database.execute("SELECT max(value) FROM state WHERE key = 'owner'").fetchone()[0]
    if holder != owner:
        raise JournalError(f"the journal {name} belongs to {holder!r}, not to {owner!r}")
    return found
