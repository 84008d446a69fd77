"""Writes a file on another core, while the next text is made."""

import io
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, BinaryIO

BLOCK = 8 << 20
"""The thread waits for the interpreter after each call, so the calls must be few."""


class WriteBehind(io.RawIOBase):
    """An error in writing is raised by a later call. Closing it leaves `file` open."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._pool = file, ThreadPoolExecutor(1)
        self._parts: list[bytes] = []
        self._size = 0
        self._running: Future[int] | None = None

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._parts.append(bytes(data))
        self._size += len(data)
        if self._size >= BLOCK:
            self._pass_on()
        return len(data)

    def _wait(self) -> None:
        running, self._running = self._running, None
        if running:
            running.result()

    def _pass_on(self) -> None:
        parts, self._parts, self._size = self._parts, [], 0
        self._wait()
        if parts:
            self._running = self._pool.submit(lambda: self._file.write(b"".join(parts)))

    def flush(self) -> None:
        self._pass_on()
        self._wait()

    def close(self) -> None:
        with self._pool:
            super().close()
