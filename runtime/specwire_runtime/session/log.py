"""A line for each message and each event. A message's repr masks its secrets."""

import os
from collections.abc import Callable
from contextlib import suppress

from ..text import printable
from ..times import to_datetime
from .errors import JournalError


class MessageLog:
    def __init__(self, target: str | os.PathLike[str] | Callable[[str], object]) -> None:
        self._target = target
        self._lines: list[str] = []
        self._file = None
        if not callable(target):
            try:
                self._file = open(target, "ab", opener=lambda p, flags: os.open(p, flags, 0o600))
            except OSError as error:
                raise JournalError(f"the log {target} cannot be opened: {error.strerror}") from None

    def add(self, time_ns: int, kind: str, text: str) -> None:
        text = printable(text)
        self._lines.append(f"{to_datetime(time_ns):%Y-%m-%dT%H:%M:%S.%f}Z {kind:5} {text}")

    def flush(self) -> None:
        lines, self._lines = self._lines, []
        if callable(self._target):
            for line in lines:
                self._target(line)
        elif lines and self._file and not self._file.closed:
            try:
                self._file.write("\n".join([*lines, ""]).encode())
                self._file.flush()
            except OSError as error:
                cause = f"the log {self._target} cannot be written: {error.strerror}"
                raise JournalError(cause) from None

    def close(self) -> None:
        with suppress(OSError, JournalError):
            self.flush()
        if self._file:
            with suppress(OSError):
                self._file.close()
