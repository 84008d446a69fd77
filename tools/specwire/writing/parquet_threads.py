"""Encodes the row groups of Parquet files on several cores.

pyarrow writes one file on one core, and that is most of a conversion's time. So each row group is
written as a file of its own in memory, and its bytes are then added to the real file. Only the
offsets in the footer change.
"""

import io
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, Self

import pyarrow as pa
import pyarrow.parquet as pq

from .thrift import Struct, read_struct, struct_bytes

_MAGIC = b"PAR1"
# Field numbers in parquet.thrift.
_ROWS, _GROUPS = 3, 4
_COLUMNS, _GROUP_OFFSET, _ORDINAL = 1, 5, 7
_CHUNK_OFFSET, _CHUNK_METADATA = 2, 3
_PAGE_OFFSETS = (9, 10, 11)


def _shift(fields: Struct, numbers: tuple[int, ...], distance: int) -> None:
    for number in numbers:
        if number in fields and fields[number][1]:
            fields[number][1] += distance


def _encode(table: pa.Table, options: dict[str, Any]) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    # A page index would hold offsets outside the footer.
    with pq.ParquetWriter(sink, table.schema, write_page_index=False, **options) as writer:
        writer.write_table(table)
    return sink.getvalue()


class Encoders:
    """Threads that all the files of one conversion share. No more groups wait than there are."""

    def __init__(self, count: int) -> None:
        self._count, self._pool = count, ThreadPoolExecutor(count)
        self._running: deque[tuple[JoinedWriter, Future[pa.Buffer]]] = deque()

    def submit(self, writer: "JoinedWriter", table: pa.Table, options: dict[str, Any]) -> None:
        self.settle(self._count - 1)
        self._running.append((writer, self._pool.submit(_encode, table, options)))

    def settle(self, leaving: int = 0) -> None:
        while len(self._running) > leaving:
            writer, future = self._running.popleft()
            writer.append(memoryview(future.result()).cast("B"))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


class JoinedWriter:
    """Stands in for a ParquetWriter, and writes the same file."""

    def __init__(self, encoders: Encoders, path: Path, options: dict[str, Any]) -> None:
        self._encoders, self._options = encoders, options
        self._footer: Struct = {}
        self._file = path.open("wb")
        self._file.write(_MAGIC)

    def write_table(self, table: pa.Table) -> None:
        self._encoders.submit(self, table, self._options)

    def append(self, part: memoryview) -> None:
        end = len(part) - 8 - int.from_bytes(part[-8:-4], "little")
        footer, distance = read_struct(io.BytesIO(part[end:])), self._file.tell() - len(_MAGIC)
        self._file.write(part[len(_MAGIC) : end])
        if not self._footer:
            self._footer = footer
            return
        self._footer[_ROWS][1] += footer[_ROWS][1]
        groups = self._footer[_GROUPS][1][1]
        for group in footer[_GROUPS][1][1]:
            _shift(group, (_GROUP_OFFSET,), distance)
            if _ORDINAL in group:
                group[_ORDINAL][1] = len(groups)
            for chunk in group[_COLUMNS][1][1]:
                _shift(chunk, (_CHUNK_OFFSET,), distance)
                _shift(chunk[_CHUNK_METADATA][1], _PAGE_OFFSETS, distance)
            groups.append(group)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        with self._file:
            if error is None:
                self._encoders.settle()
                footer = struct_bytes(self._footer)
                self._file.write(footer + len(footer).to_bytes(4, "little") + _MAGIC)
