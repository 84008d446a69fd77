"""Messages as Arrow tables."""

import json
from collections.abc import Iterator
from typing import Any

from specwire_runtime.schema import Schema

from ..reading.capture import Report
from ..reading.placed_messages import Read
from .columns import Layout, Layouts, batches

try:
    import pyarrow as pa
    import pyarrow.compute as pc
except ImportError as error:
    raise ImportError("Arrow and Parquet need pyarrow: pip install pyarrow") from error

from .arrow_buffers import Buffers
from .arrow_cells import NAMES, Cells
from .unfit_values import UnfitValues

_NUMBER = "_message"
_PANDAS_TYPES = {pa.int64(): "Int64", pa.uint64(): "UInt64"}


def _schema(names: list[str], types: list[Any]) -> pa.Schema:
    """Unless it is told a nullable type, pandas rounds the integers of a column with a null."""
    fields = list(zip(names, types, strict=True))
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
    """Pieces of tables, each with the name of its message. A later one may have more columns."""
    cells, layouts = Cells(schema, raw, scale), Layouts(schema)
    file = file.encode(errors="backslashreplace").decode()
    buffers, unfit = Buffers(layouts, cells, file), UnfitValues(cells, report)
    schemas: dict[Layout, pa.Schema] = {}
    for batch in batches(layouts, read(buffers.target), as_text=False):
        made = [(layout, buffers.arrays(layout, taken)) for _, layout, taken in batch.taken]
        for layout, numbers, held in batch.left:
            made.append((layout, layout.expand(file, numbers, held, cells)))
            unfit.find(layout, numbers, held)
        parts: dict[str, list[pa.Table]] = {}
        for layout, columns in sorted(made, key=lambda pair: pair[1][1][0].as_py()):
            if layout not in schemas:
                schemas[layout] = _schema(layout.columns, [column.type for column in columns])
            table = pa.Table.from_arrays(columns, schema=schemas[layout])
            parts.setdefault(layout.name, []).append(table)
        pieces = {name: _in_order(each) for name, each in parts.items()}
        unfit.end_batch({name: table[_NUMBER] for name, table in pieces.items()}, batch.last)
        yield from pieces.items()
    unfit.report()
    # A type that came only before an envelope was recognised gets that envelope's columns too.
    for layout, known in schemas.items():
        if (widest := layouts.of(layout.info.type)) not in schemas:
            added = map(cells.type_of, widest.envelope[len(layout.envelope) :])
            yield layout.name, _schema(widest.columns, [*known.types, *added]).empty_table()


def widened(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """With empty cells in the last columns of the schema, which it lacks."""
    if table.num_columns == len(schema):
        return table
    types: list[Any] = schema.types[table.num_columns :]
    added: list[Any] = [pa.nulls(len(table), type) for type in types]
    return pa.Table.from_arrays(table.columns + added, schema=schema)


def join(pieces: list[pa.Table]) -> pa.Table:
    schema = max((piece.schema for piece in pieces), key=len)
    return pa.concat_tables([widened(piece, schema) for piece in pieces]).unify_dictionaries()
