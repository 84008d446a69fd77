"""Opens inputs. What a pipe has given cannot be read again, so Ctrl-C ends it and keeps that."""

import io
import os
import select
import signal
import stat
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
_POLL = 0.1
_GRACE = 0.5
"""Seconds for which a pipe is still read: its writer has the signal too, and may flush."""
_MAX_BACKLOG = 1 << 20
"""Bytes that are still taken after that, if they are waiting in the pipe."""
_ECHO = 2.0
"""Seconds in which another signal is taken for the same wish, and does not abort."""


@dataclass
class Stop:
    """A request to end the pipes."""

    signal: int = 0
    time: float = 0.0
    has_pipe: bool = False

    def handle(self, number: int, _: object) -> None:
        if not self.has_pipe or (self.signal and time.monotonic() - self.time > _ECHO):
            self.signal = number
            raise KeyboardInterrupt
        if not self.signal:
            self.signal, self.time = number, time.monotonic()
            with suppress(OSError):  # A handler cannot use sys.stderr, which may be in use.
                os.write(2, b"specwire: finishing; interrupt again to abandon the output\n")


_stops: list[Stop] = []


@contextmanager
def stoppable() -> Iterator[Stop]:
    """In here, a signal to stop ends the input once a pipe has been opened."""
    stop, before = Stop(), {}
    if threading.current_thread() is threading.main_thread():
        for number in _SIGNALS:
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                before[number] = signal.signal(number, stop.handle)
    _stops.append(stop)
    try:
        yield stop
    finally:
        _stops.pop()
        for number, handler in before.items():
            signal.signal(number, handler)


class _Pipe(io.RawIOBase):
    def __init__(self, file: io.FileIO, stop: Stop) -> None:
        self._file, self._stop, self._left = file, stop, _MAX_BACKLOG
        stop.has_pipe = True

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._file.fileno()

    def readinto(self, buffer: Any) -> int:
        while self._left > 0:
            late = self._stop.signal and time.monotonic() - self._stop.time > _GRACE
            # Windows cannot wait for a pipe with a time limit.
            if os.name == "nt" or select.select([self._file], [], [], 0 if late else _POLL)[0]:
                count = self._file.readinto(buffer) or 0
                self._left -= count if late else 0
                return count
            if late:
                break
        return 0


@contextmanager
def open_input(name: str | os.PathLike[str]) -> Iterator[io.BufferedReader]:
    """`-` is standard input."""
    with io.FileIO(sys.stdin.fileno() if name == "-" else name, closefd=name != "-") as file:
        is_live = _stops and not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        yield io.BufferedReader(_Pipe(file, _stops[-1]) if is_live else file, 1 << 16)
