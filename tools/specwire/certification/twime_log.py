"""TWIME's log, in the strict form that the exchange asks for."""

import re
from contextlib import suppress
from pathlib import Path

from specwire_runtime.schema import Schema
from specwire_runtime.text import printable
from specwire_runtime.twime.describing import describe

from .recordings.records import Record
from .wiretap import Event

_NUMBER_OR_TEXT = re.compile(r'"(?:[^"\\]|\\.)*"|(?<==)(\d{19,})')


def log_line(schema: Schema, event: Event | Record) -> str:
    """As in the procedure's example, where a number too big for an int64 ends in L."""
    return _NUMBER_OR_TEXT.sub(
        lambda found: found[0] + "L" * (int(found[1] or 0) >= 2**63),
        printable(describe(schema, event.message, event.frame)),
    )


class TwimeLog:
    """Each message of either side, written as it passes. An older log stays until the first."""

    def __init__(self, path: Path, schema: Schema) -> None:
        self._schema = schema
        self._file = path.open("a", encoding="utf-8", newline="\n")
        self._stale = path.is_file()
        self.error: OSError | None = None

    def __call__(self, event: Event | Record) -> None:
        if event.message is not None and not self.error:
            try:
                if self._stale:
                    self._stale = False
                    self._file.truncate(0)
                print(log_line(self._schema, event), file=self._file, flush=True)
            except OSError as error:
                self.error = error

    def close(self) -> None:
        with suppress(OSError):  # Each line was flushed, so `error` has it already.
            self._file.close()
