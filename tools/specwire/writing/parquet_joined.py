"""Messages of every type as one Parquet file."""

import json
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from .parquet import write_parquet

_TYPE = "_type"
_Part = tuple[str, pa.Schema]
"""A type of message and its columns, which an envelope adds to."""


def _column_names(parts: list[_Part]) -> list[list[str]]:
    """A name that stands for different Arrow types gets its message's name before it."""
    kinds = Counter(name for name, _ in {(f.name, f.type) for _, own in parts for f in own})
    return [
        [name if kinds[name] == 1 else f"{message}.{name}" for name in own.names]
        for message, own in parts
    ]


def _joined_schema(parts: list[_Part], names: list[list[str]]) -> pa.Schema:
    fields: dict[str, Any] = {}
    integers: dict[str, Any] = {}
    for (_, own), renamed in zip(parts, names, strict=True):
        fields |= dict(zip(renamed, own.types, strict=True))
        pandas = json.loads(own.metadata[b"pandas"])
        for column in pandas["columns"]:
            name = renamed[own.get_field_index(column["name"])]
            integers[name] = column | {"name": name, "field_name": name}
    pandas["columns"] = list(integers.values())
    metadata: Any = own.metadata | {b"pandas": json.dumps(pandas).encode()}
    return pa.schema(fields, metadata)


def _widened(parts: list[_Part], folder: Path) -> Iterator[tuple[str, pa.Table]]:
    names = _column_names(parts)
    schema = _joined_schema(parts, names)
    for index, renamed in enumerate(names):
        with pq.ParquetFile(folder / str(index)) as file:
            for batch in file.iter_batches(4096):
                own = dict(zip(renamed, batch.columns, strict=True))
                columns = [
                    own[f.name] if f.name in own else pa.nulls(len(batch), f.type) for f in schema
                ]
                yield "all", pa.Table.from_arrays(columns, schema=schema)


def write_one_file(
    pieces: Iterable[tuple[str, pa.Table]], output: BinaryIO, scratch: Path, threads: int
) -> None:
    """The columns are known only at the end, so each type first has a file in `scratch`."""
    parts: list[_Part] = []

    def typed() -> Iterator[tuple[str, pa.Table]]:
        for message, table in pieces:
            zeros = pa.repeat(pa.scalar(0, pa.int32()), len(table))
            table = table.add_column(0, _TYPE, pa.DictionaryArray.from_arrays(zeros, [message]))
            if (message, table.schema) not in parts:
                parts.append((message, table.schema))
            yield str(parts.index((message, table.schema))), table

    def path_of(name: str) -> Path:
        return scratch / name

    write_parquet(typed(), path_of, threads)
    if len(parts) > 1:
        write_parquet(_widened(parts, scratch), path_of, threads)
    elif not parts:
        pq.write_table(pa.table({_TYPE: pa.array([], pa.string())}), path_of("all"))
    with path_of("0" if len(parts) == 1 else "all").open("rb") as whole:
        shutil.copyfileobj(whole, output, 1 << 20)
