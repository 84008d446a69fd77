"""Messages as Arrow tables and Parquet files."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from specwire_runtime.schema import Schema

from ..reading.capture import Report
from ..reading.placed_messages import Read, Row, fault_at
from .columns import Layout, Layouts, batches

try:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq
except ImportError as error:
    raise ImportError("Arrow and Parquet need pyarrow: pip install pyarrow") from error

from .arrow_buffers import Buffers
from .arrow_cells import NAMES, Cells
from .parquet_threads import Encoders, JoinedWriter

MAX_BUFFERED = 32 << 20
"""Bytes of columns, over all tables, that wait to fill a row group."""

_MAX_DICTIONARY = 1 << 17
"""Bytes of different values in a column, after which Parquet stops looking for repeats."""
_NUMBER = "_message"
_PANDAS_TYPES = {pa.int64(): "Int64", pa.uint64(): "UInt64"}


def _report_unfit(
    cells: Cells, layout: Layout, numbers: list[int], rows: list[Row], report: Report
) -> None:
    """Halves the rows until it is known which messages hold the values that do not fit."""
    causes, cells.unfit = cells.unfit, []
    if len(rows) == 1:
        for cause in causes:
            report(fault_at(rows[0], f"{layout.name}.{cause}"))
    elif causes:
        for part in (slice(len(rows) // 2), slice(len(rows) // 2, None)):
            layout.expand("", numbers[part], rows[part], cells)
            _report_unfit(cells, layout, numbers[part], rows[part], report)


def _schema(layout: Layout, columns: list[Any]) -> pa.Schema:
    """Unless it is told a nullable type, pandas rounds the integers of a column with a null."""
    fields = [(name, column.type) for name, column in zip(layout.columns, columns, strict=True)]
    integers = [
        {"name": name, "field_name": name, "pandas_type": str(type), "numpy_type": nullable}
        | {"metadata": None}
        for name, type in fields
        if (nullable := _PANDAS_TYPES.get(type))
    ]
    pandas = {"index_columns": [], "column_indexes": [], "columns": integers}
    return pa.schema(fields, {"specwire.format": "1", "pandas": json.dumps(pandas)})


def _renumbered(array: Any) -> Any:
    """With an enum's names in the order in which they first occur."""
    if array.type == NAMES:
        return array.dictionary_decode().dictionary_encode()
    if array.type == pa.list_(NAMES):
        items = [_renumbered(array.values)]
        buffers = array.buffers()[:2]
        return pa.Array.from_buffers(array.type, len(array), buffers, -1, array.offset, items)
    return array


def _in_order(parts: list[pa.Table]) -> pa.Table:
    """The rows that the engine took, among those that it left."""
    if len(parts) == 1:
        return parts[0]
    table = join(parts)
    table = table.take(pc.sort_indices(table[_NUMBER]))
    columns = [_renumbered(column.combine_chunks()) for column in table.columns]
    return pa.Table.from_arrays(columns, schema=table.schema)


def tables(
    schema: Schema, file: str, read: Read, report: Report, *, raw: bool, scale: int
) -> Iterator[tuple[str, pa.Table]]:
    """Pieces of tables, each with the name of its message."""
    cells, layouts = Cells(schema, raw, scale), Layouts(schema)
    file = file.encode(errors="backslashreplace").decode()
    buffers, schemas = Buffers(layouts, cells, file), {}
    for batch in batches(layouts, read(buffers.target), as_text=False):
        made = [(layout, buffers.arrays(layout, taken)) for _, layout, taken in batch.taken]
        for layout, numbers, held in batch.left:
            made.append((layout, layout.expand(file, numbers, held, cells)))
            _report_unfit(cells, layout, numbers, held, report)
        parts: dict[str, list[pa.Table]] = {}
        for layout, columns in sorted(made, key=lambda pair: pair[1][1][0].as_py()):
            if layout not in schemas:
                schemas[layout] = _schema(layout, columns)
            table = pa.Table.from_arrays(columns, schema=schemas[layout])
            parts.setdefault(layout.name, []).append(table)
        yield from ((name, _in_order(each)) for name, each in parts.items())


def join(pieces: list[pa.Table]) -> pa.Table:
    return pa.concat_tables(pieces, promote_options="default").unify_dictionaries()


def write_parquet(
    pieces: Iterable[tuple[str, pa.Table]], path_of: Callable[[str], Path], threads: int = 1
) -> None:
    writers: dict[str, pq.ParquetWriter | JoinedWriter] = {}
    waiting: dict[str, list[pa.Table]] = {}
    sizes: dict[str, int] = {}

    def flush(name: str) -> None:
        table = join(waiting.pop(name))
        del sizes[name]
        if name not in writers:
            # Numbers such as times and ids rarely repeat, and looking for repeats is slow.
            texts: Any = [
                field.name for field in table.schema if not pa.types.is_primitive(field.type)
            ]
            options: dict[str, Any] = {"use_dictionary": texts}
            options["dictionary_pagesize_limit"] = _MAX_DICTIONARY
            # Those numbers grow with time, so only their ranges let a reader skip row groups.
            options["write_statistics"] = [n for n in table.column_names if n not in texts]
            if encoders:
                writers[name] = stack.enter_context(JoinedWriter(encoders, path_of(name), options))
            else:
                writer = pq.ParquetWriter(path_of(name), table.schema, **options)
                writers[name] = stack.enter_context(writer)
        writers[name].write_table(table)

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
