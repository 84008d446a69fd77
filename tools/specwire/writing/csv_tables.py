"""Messages as CSV, with the columns of the Arrow tables."""

import csv
import io
import json
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from specwire_runtime.schema import MASK, FieldInfo, Schema

from ..reading.placed_messages import Row
from .columns import Layout, batches
from .json_values import Printer

_FORMULA = re.compile("['\t\r\n]|\\s*[-=+@\uff0b\uff0d\uff1d\uff20]")
_NUMERIC = ("integer", "decimal", "float", "time")


def as_text(text: str) -> str:
    """Puts ' before what a spreadsheet would run, and before ' itself, so it can be undone."""
    return f"'{text}" if _FORMULA.match(text) else text


class _Cells:
    def __init__(self, schema: Schema, raw: bool) -> None:
        self._printer = Printer(schema, raw=raw, mask=True)

    def _cell(self, info: FieldInfo, value: Any) -> str:
        if value is None or (not value and (info.repeated or info.role == "unknown")):
            return ""
        if info.secret:
            return MASK
        show = self._printer.value
        plain = [show(info, item) for item in value] if info.repeated else show(info, value)
        if isinstance(plain, list) and not info.repeated:
            plain = "|".join(plain)
        elif not isinstance(plain, str):
            return json.dumps(plain, ensure_ascii=False)
        return plain if info.kind in _NUMERIC and not info.type else as_text(plain)

    def column(self, name: str, info: FieldInfo, values: Sequence[Any]) -> list[str]:
        if info.kind == "integer" and not (info.type or info.repeated or info.secret):
            return ["" if value is None else str(value) for value in values]
        return [self._cell(info, value) for value in values]

    def take(self, columns: list[list[str]], rows: Sequence[int | None]) -> list[list[str]]:
        return [["" if at is None else column[at] for at in rows] for column in columns]


def _lines(
    schema: Schema, file: str, rows: Iterable[Row], raw: bool
) -> Iterator[tuple[Layout, tuple[str, ...]]]:
    """In the order of the input."""
    cells = _Cells(schema, raw)
    for batch in batches(schema, rows):
        lines = [
            (layout, line)
            for layout, numbers, held in batch
            for line in zip(*layout.expand(file, numbers, held, cells), strict=True)
        ]
        yield from sorted(lines, key=lambda pair: int(pair[1][1]))


def _text(output: BinaryIO) -> io.TextIOWrapper:
    return io.TextIOWrapper(output, "utf-8", "backslashreplace", newline="")


def write_tables(
    schema: Schema, file: str, rows: Iterable[Row], path_of: Callable[[str], Path], *, raw: bool
) -> None:
    """A file for each type of message."""
    writers = {}
    with ExitStack() as stack:
        for layout, line in _lines(schema, file, rows, raw):
            if layout not in writers:
                output = stack.enter_context(_text(path_of(layout.name).open("wb")))
                writers[layout] = csv.writer(output)
                writers[layout].writerow(map(as_text, layout.columns))
            writers[layout].writerow(line)


def write_joined(
    schema: Schema, files: Iterable[tuple[str, Iterable[Row]]], output: BinaryIO, *, raw: bool
) -> None:
    """One table with the columns of every type that occurs, which are known only at the end."""
    layouts: dict[Layout, int] = {}
    with tempfile.SpooledTemporaryFile(1 << 22, "w+") as held:
        for file, rows in files:
            for layout, line in _lines(schema, file, rows, raw):
                held.write(json.dumps([layouts.setdefault(layout, len(layouts)), line]) + "\n")
        numbered = list(layouts)
        names = list(dict.fromkeys(name for layout in layouts for name in layout.columns))
        text = _text(output)
        try:
            writer = csv.writer(text)
            writer.writerow(["_type", *map(as_text, names)])
            held.seek(0)
            for number, line in map(json.loads, held):
                layout = numbered[number]
                own = dict(zip(layout.columns, line, strict=True))
                writer.writerow([as_text(layout.name), *(own.get(name, "") for name in names)])
        finally:
            text.detach()
