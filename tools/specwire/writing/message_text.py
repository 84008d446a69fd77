"""Messages as text: JSON lines, or for a person a block each, with a line for a group entry."""

import json
from collections.abc import Callable, Iterable, Iterator
from types import ModuleType
from typing import Any, BinaryIO

from specwire_runtime.text import printable

from ..project.packages import schema_of
from ..project.traits import traits_of
from ..reading.placed_messages import Enclosed, Item, Row
from .columns import CAPTURE_TIME
from .json_values import Printer


def inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + _pairs(value) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    return printable(str(value)) or '""'


def _pairs(fields: dict[str, Any]) -> str:
    return "  ".join(f"{printable(name)}={inline(value)}" for name, value in fields.items())


def _rows(fields: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in fields.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield from ((f"{name}[{index}]", _pairs(entry)) for index, entry in enumerate(value))
        else:
            yield name, _pairs(value) if isinstance(value, dict) else inline(value)


def field_lines(fields: dict[str, Any]) -> str:
    rows = list(_rows(fields))
    width = max((len(name) for name, _ in rows), default=0)
    return "".join(f"  {printable(name):{width}}  {value}\n" for name, value in rows)


def origin_of(printer: Printer, file: str, row: Row) -> dict[str, Any]:
    origin = {"file": file} | Item._make(row[:-1]).origin
    if "time" in origin and not printer.raw:
        origin["time"] = printer.value(CAPTURE_TIME, origin["time"])
    if isinstance(raw := row[-1], Enclosed):
        given = (field for field in raw.fields if field.name in raw.values)
        origin["envelope"] = {f.name: printer.value(f, raw.values[f.name]) for f in given}
    return origin


def heading(printer: Printer, name: str, file: str, row: Row) -> str:
    return f"{printable(name)}  ({_pairs(origin_of(printer, file, row))})\n"


def write_text(
    show: Callable[[str, Row], str],
    file: str,
    rows: Iterable[Row],
    output: BinaryIO,
    *,
    live: bool = False,
) -> None:
    for row in rows:
        output.write(show(file, row).encode(errors="backslashreplace"))
        if live:
            output.flush()


class JsonFormat:
    def __init__(self, package: ModuleType, *, raw: bool) -> None:
        self._printer = Printer(schema_of(package), raw=raw)

    def __call__(self, file: str, row: Row) -> str:
        line = self._printer.message(row[0]) | origin_of(self._printer, file, row)
        return json.dumps(line, ensure_ascii=False) + "\n"


class TableFormat:
    def __init__(self, package: ModuleType, *, raw: bool) -> None:
        self._package = package
        self._printer = Printer(schema_of(package), raw=raw, mask=True)

    def _add_results(self, message: Any, fields: dict[str, Any]) -> None:
        """Put each result code of an answer file beside its text."""
        records = self._printer.schema.records
        for holder in records[type(message)].fields:
            value, shown = getattr(message, holder.attribute), fields[holder.name]
            for record, row in (
                zip(value, shown, strict=True) if holder.repeated else [(value, shown)]
            ):
                if results := self._package.results(record):
                    for field in records[holder.type].fields:
                        if field.role in ("codes", "texts"):
                            row.pop(field.name, None)
                    row["results"] = [f"{code}: {text}".strip(": ") for code, text in results]

    def __call__(self, file: str, row: Row) -> str:
        line = self._printer.message(row[0])
        if traits_of(self._printer.schema).tabular:
            self._add_results(row[0], line["fields"])
        return heading(self._printer, line["message"], file, row) + field_lines(line["fields"])
