"""Saved ASTS Bridge buffers. None names its table, so each is tried on the tables in question."""

import io
import re
from collections.abc import Iterator
from typing import Any
from weakref import WeakKeyDictionary

from specwire_runtime import DecodeError
from specwire_runtime.asts_wire.buffers import Cursor, Part
from specwire_runtime.asts_wire.layout import Layout
from specwire_runtime.asts_wire.reading import Reader

from .capture import Fault, Report
from .hex_text import hex_lines
from .package_decoder import Codec
from .placed_messages import Row

MAX_FILE = 256 << 20
# What SECURITIES says in one file scales the prices in the next.
_READERS: WeakKeyDictionary[Codec, Reader] = WeakKeyDictionary()


def _row(message: Any, raw: bytes, offset: int) -> Row:
    return message, None, None, offset, None, None, None, None, raw


def _split(data: bytes, refresh: bool, counted: bool) -> tuple[list[Part], DecodeError | None]:
    cursor, parts = Cursor(data), list[Part]()
    try:
        while cursor.at < len(data):
            size = cursor.count() if counted else 0
            start = cursor.at
            found = cursor.parts() if refresh else [cursor.part()]
            if counted and size != cursor.at - start:
                raise DecodeError(f"DataLen is {size}, not {cursor.at - start}", "", start - 4)
            parts += found
    except DecodeError as error:
        return parts, error
    return parts, None


def _parts(data: bytes) -> tuple[list[Part], DecodeError | None]:
    """A file's buffers are all of MTEOpenTable or all of MTERefresh, with DataLen or without."""
    forms = [(refresh, counted) for counted in (True, False) for refresh in (False, True)]
    readings = (_split(data, *form) for form in forms)
    return max(readings, key=lambda r: (not r[1], len(r[0]) * bool(r[1]), r[1] and r[1].offset))


def _table_of(reader: Reader, tables: list[Layout], part: Part) -> Layout:
    if len(tables) == 1:
        return tables[0]
    fitting, faults = [], []
    for table in tables:
        try:
            reader.rows(table, part.rows, trial=True)
            fitting.append(table)
        except DecodeError as error:
            faults.append(error)
    if len(fitting) == 1:
        return fitting[0]
    names = ", ".join(table.name for table in fitting[:5]) + ", ..." * (len(fitting) > 5)
    nearest = max(faults, key=lambda fault: fault.offset, default=None)
    cause = f"the rows fit {names or f'no table (the nearest: {nearest})'}"
    raise DecodeError(f"{cause}; name their table with --message", "", part.rows[0].start)


def _tables(reader: Reader, tables: list[Layout], data: bytes, report: Report) -> Iterator[Row]:
    if data and b"\0" not in data:
        report(Fault("this is no table's buffer; if it is a transaction, name it with --message"))
        return
    parts, damage = _parts(data)
    for part in (part for part in parts if part.rows):
        try:
            table = _table_of(reader, tables, part)
            messages = reader.rows(table, part.rows)
        except DecodeError as error:
            row = next(row for row in reversed(part.rows) if row.start <= error.offset)
            cause = f"{error.cause}; rows skipped with it: {len(part.rows)}"
            fault = DecodeError(cause, error.field, error.offset - row.start, error.message)
            yield _row(fault, data[row.start : row.end], row.start)
            continue
        for message, row in zip(messages, part.rows, strict=True):
            yield _row(message, data[row.start : row.end], row.start)
    if damage:
        report(Fault(str(damage)))


def _width(layout: Layout) -> int:
    """Of a request that has no lists."""
    has_lists = any(column.repeated for column in layout.columns)
    return 0 if has_lists else sum(column.size for column in layout.columns)


def _requests(reader: Reader, layout: Layout, data: bytes) -> Iterator[Row]:
    """A line each, or one after another where they have one width."""
    for found in re.finditer(rb"[^\r\n]{1,%d}" % (_width(layout) or MAX_FILE), data):
        try:
            message = reader.read(found[0], layout.name)[0]
        except DecodeError as error:
            message = error.with_traceback(None)
        yield _row(message, found[0], found.start())


def buffer_rows(
    codec: Codec, stream: io.BufferedReader, report: Report, wanted: set[type], *, is_hex: bool
) -> Iterator[Row]:
    """`wanted` has the tables that the file may hold, or one transaction; empty is any table."""
    raw = stream.read(MAX_FILE + 1)
    if len(raw) > MAX_FILE:
        report(Fault(f"the file is larger than {MAX_FILE >> 20} MiB"))
        return
    reader = _READERS.setdefault(codec, Reader(codec.schema))
    named = [layout for layout in reader.layouts.values() if layout.type in wanted]
    requests = [layout for layout in named if not layout.updates]
    if requests and len(named) > 1:
        report(Fault(f"{requests[0].name} is no table, so it must be the only --message"))
        return
    # A transaction of digits alone looks like hex.
    if is_hex and not (requests and len(raw.splitlines()[0]) == _width(requests[0])):
        lines = []
        for number, line in hex_lines(io.BufferedReader(io.BytesIO(raw))):
            if isinstance(line, ValueError):
                report(Fault(f"{line}; the rest is skipped", line=number))
                break
            lines.append(line)
        raw = (b"\n" if requests else b"").join(lines)
    if requests:
        yield from _requests(reader, requests[0], raw)
    else:
        tables = named or [layout for layout in reader.layouts.values() if layout.updates]
        yield from _tables(reader, tables, raw, report)
