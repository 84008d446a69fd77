"""Messages as text: JSON lines, or for a person a block each, with a line for a group entry."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType
from typing import Any, BinaryIO

from specwire_runtime.schema import FieldInfo, RecordInfo
from specwire_runtime.text import printable

from ..engine import Taken, Target
from ..engine.table_plans import ENVELOPE_CELL, Field, Form, Output, Table
from ..project.packages import schema_of
from ..project.traits import traits_of
from ..reading.placed_messages import Enclosed, Item, Read, Row
from .columns import CAPTURE_TIME, ORIGIN
from .json_values import Printer
from .text_plans import json_field, json_key, json_record, json_text, utf8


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


class JsonFormat:
    def __init__(self, package: ModuleType, *, raw: bool) -> None:
        self._printer = Printer(schema_of(package), raw=raw)

    def __call__(self, file: str, row: Row) -> str:
        line = self._printer.message(row[0]) | origin_of(self._printer, file, row)
        return json.dumps(line, ensure_ascii=False) + "\n"

    def _table_of(self, file: str, envelope: tuple[FieldInfo, ...], info: RecordInfo) -> Table:
        """The same line, as the engine writes it."""
        head = b'{"message": %b, "fields": ' % json_text(info.name)
        fields = [json_record(self._printer, info)._replace(scope=1, cell=-1, before=head)]
        # The message's number is always there, and only brings the file's name along.
        named = json_key("file") + json_text(file)
        fields.append(Field(Form.NOTHING, before=named))
        for cell, place in enumerate(ORIGIN[2:], 1):
            plain = place._replace(kind="integer") if self._printer.raw and place.unit else place
            field = json_field(self._printer, plain)
            fields.append(field._replace(cell=cell, before=json_key(place.name[1:])))
        around = json_record(self._printer, RecordInfo("", None, envelope))
        fields.append(around._replace(cell=ENVELOPE_CELL, before=json_key("envelope")))
        return Table(tuple(fields), after=b"}\n", shares_text=True)

    def target(self, file: str) -> Target:
        return Target(Output.JSON, partial(self._table_of, file))


def write_text(
    show: Callable[[str, Row], str], file: str, read: Read, output: BinaryIO, *, live: bool = False
) -> None:
    for row in read(show.target(file) if isinstance(show, JsonFormat) else None):
        if type(row[0]) is Taken:
            output.writelines(text for _, text in row[0].engine.native.take())
        else:
            output.write(utf8(show(file, row)))
        if live:
            output.flush()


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
