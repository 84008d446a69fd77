"""Pieces of Arrow tables as Parquet files, one for each type of message."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from .arrow import join, widened
from .parquet_threads import Encoders, JoinedWriter

MAX_BUFFERED = 32 << 20
"""Bytes of columns, over all tables, that wait to fill a row group."""

_MAX_DICTIONARY = 1 << 17
"""Bytes of different values in a column, after which Parquet stops looking for repeats."""
_VALUES_AT_ONCE = 4096


def _options(schema: pa.Schema) -> dict[str, Any]:
    # Numbers such as times and ids rarely repeat, and looking for repeats is slow.
    texts = [field.name for field in schema if not pa.types.is_primitive(field.type)]
    return {
        "use_dictionary": texts,
        "dictionary_pagesize_limit": _MAX_DICTIONARY,
        "write_batch_size": _VALUES_AT_ONCE,
    }


class _File:
    def __init__(self, path: Path, schema: pa.Schema, encoders: Encoders | None) -> None:
        self._path, self._encoders, self.stack = path, encoders, ExitStack()
        self._open(schema)

    def _open(self, schema: pa.Schema) -> None:
        self._schema, options = schema, _options(schema)
        self._writer: pq.ParquetWriter | JoinedWriter
        if self._encoders:
            self._writer = self.stack.enter_context(
                JoinedWriter(self._encoders, self._path, options)
            )
        else:
            self._writer = self.stack.enter_context(pq.ParquetWriter(self._path, schema, **options))

    def _widen(self, schema: pa.Schema) -> None:
        """A file's columns are fixed, so what it holds is written again."""
        self.stack.close()
        narrow = self._path.rename(self._path.with_name(f"{self._path.name}.narrow"))
        self._open(schema)
        with pq.ParquetFile(narrow) as file:
            for group in range(file.num_row_groups):
                self.write(file.read_row_group(group))
        narrow.unlink()

    def write(self, table: pa.Table) -> None:
        if table.num_columns > len(self._schema):
            self._widen(table.schema)
        if len(table):
            self._writer.write_table(widened(table, self._schema))


def write_parquet(
    pieces: Iterable[tuple[str, pa.Table]], path_of: Callable[[str], Path], threads: int = 1
) -> None:
    files: dict[str, _File] = {}
    waiting: dict[str, list[pa.Table]] = {}
    sizes: dict[str, int] = {}

    def flush(name: str) -> None:
        table = join(waiting.pop(name))
        del sizes[name]
        if name not in files:
            files[name] = _File(path_of(name), table.schema, encoders)
            stack.enter_context(files[name].stack)
        files[name].write(table)

    with ExitStack() as stack:
        encoders = stack.enter_context(closing(Encoders(threads))) if threads > 1 else None
        for name, table in pieces:
            waiting.setdefault(name, []).append(table)
            # A piece of a few rows takes far more memory than its buffers say.
            size = table.get_total_buffer_size() + 1024 * table.num_columns
            sizes[name] = sizes.get(name, 0) + size
            while sum(sizes.values()) > MAX_BUFFERED:
                flush(max(sizes, key=sizes.__getitem__))
        for name in list(waiting):
            flush(name)
