"""A journal of tables: rows, and the position in the exchange's data that they stand for."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..session.journal_file import Format, failure, open_file

_DAMAGE = (sqlite3.Error, ValueError, LookupError, ArithmeticError)


class TableStore:
    def __init__(
        self, path: str | os.PathLike[str], owner: str, format: Format, *, fsync: bool
    ) -> None:
        self._name = os.fspath(path)
        self._database = open_file(self._name, owner, fsync=fsync, format=format)

    @contextmanager
    def _transaction(self, verb: str) -> Iterator[sqlite3.Connection]:
        """So that no position is ever stored without its rows. A failure is a JournalError."""
        database = self._database
        try:
            database.execute("BEGIN")
            yield database
            database.execute("COMMIT")
        except _DAMAGE as error:
            raise failure(self._name, verb, error) from error
        finally:
            with suppress(sqlite3.Error):
                database.rollback()

    def close(self) -> None:
        with suppress(sqlite3.Error):
            self._database.close()
