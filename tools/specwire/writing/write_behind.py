"""Writes a file on a second core: that takes the system about as long as making JSON lines does.

The blocks are large, since the thread waits for the interpreter's lock after each. They are
used again, since fresh memory costs as much as the write.
"""

from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import BinaryIO, cast

BLOCK = 4 << 20


class _Blocks:
    def __init__(self, file: BinaryIO, thread: ThreadPoolExecutor) -> None:
        self._file, self._thread = file, thread
        self._block, self._spare = (memoryview(bytearray(BLOCK)) for _ in range(2))
        self._filled = 0
        self._writing: Future[int] | None = None

    def _send(self) -> None:
        if self._writing:
            self._writing.result()
        self._writing = self._thread.submit(self._file.write, self._block[: self._filled])
        self._block, self._spare, self._filled = self._spare, self._block, 0

    def write(self, data: bytes) -> None:
        rest = memoryview(data)
        while part := rest[: BLOCK - self._filled]:
            self._block[self._filled : self._filled + len(part)] = part
            self._filled, rest = self._filled + len(part), rest[len(part) :]
            if self._filled == BLOCK:
                self._send()

    def writelines(self, lines: Iterable[bytes]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        self._send()
        assert self._writing
        self._writing.result()
        self._file.flush()


@contextmanager
def written_behind(file: BinaryIO, cores: int) -> Iterator[BinaryIO]:
    if cores == 1:
        yield file
        return
    with ThreadPoolExecutor(1) as thread:
        blocks = _Blocks(file, thread)
        yield cast(BinaryIO, blocks)
        blocks.flush()
