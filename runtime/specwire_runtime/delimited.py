"""Tab-separated files: written exactly, and read as people save them."""

import difflib
import re
from collections.abc import Callable
from datetime import date
from itertools import zip_longest
from pathlib import PurePath
from typing import Any, NamedTuple

from . import cells
from .errors import DecodeError, Violation
from .schema import FieldInfo, RecordInfo, Schema
from .text import guess_charset

_CODES = re.compile(r"-?[0-9]+(?:\s*;\s*-?[0-9]+)*;?")
_PLACEHOLDERS = {"text": "", "integer": 0, "date": date(2000, 1, 1)}
_CODEC_ROLES = ("type", "count")


class Fault(NamedTuple):
    """Something wrong in a file. Line and column count from 1; 0 stands for none."""

    line: int
    column: int
    field: str
    text: str

    def __str__(self) -> str:
        where = f"line {self.line}" if self.line else "file"
        if self.column:
            where += f", field {self.column} ({self.field})"
        return f"{where}: {self.text}"


class _Line(NamedTuple):
    number: int
    offset: int
    cells: list[str]


class _Reader:
    """Reads on past a bad value, so that one pass finds every fault."""

    def __init__(self, schema: Schema, data: bytes) -> None:
        self.schema = schema
        self.faults: list[Fault] = []
        self.charset = guess_charset(data, schema.charset)
        self.lines = self._split(data)
        self.info = self._identify()
        self.places: dict[str, tuple[_Line, RecordInfo]] = {}
        self.message = self._message()

    def _split(self, data: bytes) -> list[_Line]:
        try:
            text = data.decode(self.charset).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeDecodeError as error:
            raise DecodeError(f"the file is not {self.charset} text", "", error.start) from None
        empty = len("".encode(self.charset))
        lines, offset, quoted = [], 0, None
        for number, match in enumerate(re.finditer(r"([^\r\n]*)(?:\r*\n|\r|$)", text), 1):
            parts = [part.strip() for part in match[1].split("\t")]
            if any(parts):
                if quoted is None:
                    quoted = any(part.startswith('"') for part in parts)
                parts = [cells.unquote(part, always=quoted).strip() for part in parts]
                lines.append(_Line(number, offset, ["" if p == cells.EMPTY else p for p in parts]))
            offset += len(match[0].encode(self.charset)) - empty
        return lines

    def _identify(self) -> RecordInfo:
        if not self.lines:
            raise DecodeError("the file is empty")
        first, named = self.lines[0], []
        for info in self.schema.messages.values():
            header = self.schema.records[info.fields[0].type]
            column = next(field.tag for field in header.fields if field.role == "type")
            named.append(first.cells[column - 1] if column <= len(first.cells) else "")
            if named[-1] == info.name:
                return info
        cause = f"line {first.number} is no header: its fields are not separated by tabs"
        if len(first.cells) > 1:
            close = difflib.get_close_matches(named[0].upper(), self.schema.messages, n=1)
            cause = f"line {first.number}: unknown document type {named[0]!r}"
            cause += f"; did you mean {close[0]!r}?" if close else ""
        raise DecodeError(cause, "", first.offset)

    def _message(self) -> Any:
        *headers, body = self.info.fields
        if len(self.lines) < len(headers):
            name = headers[len(self.lines)].name
            raise DecodeError(
                "a header line is missing", name, self.lines[-1].offset, self.info.name
            )
        rows = self.lines[len(headers) :]
        values: dict[str, Any] = {
            field.attribute: self._record(line, field, field.attribute, len(rows))
            for line, field in zip(self.lines, headers, strict=False)
        }
        values[body.attribute] = [
            self._record(line, body, f"{body.attribute}[{index}]", len(rows))
            for index, line in enumerate(rows)
        ]
        return self.info.type(**values)

    def _record(self, line: _Line, holder: FieldInfo, path: str, row_count: int) -> Any:
        info = self.schema.records[holder.type]
        self.places[path] = (line, info)
        texts = _align(line.cells, info)
        if any(texts[len(info.fields) :]):
            cause = f"has more than the {len(info.fields)} fields of {info.name}"
            self.faults.append(Fault(line.number, 0, "", cause))
        values = {}
        for field, text in zip(info.fields, texts + [""] * len(info.fields), strict=False):
            try:
                value = _value(field, text)
                if field.role == "count" and value != row_count:
                    raise ValueError(f"states {value} rows, but the file has {row_count}")
            except ValueError as error:
                self.faults.append(Fault(line.number, field.tag, field.name, str(error)))
                value = None if field.optional else _PLACEHOLDERS[field.kind]
            if field.role not in _CODEC_ROLES:
                values[field.attribute] = (
                    field.type(value) if field.type and value is not None else value
                )
        return info.type(**values)

    def place(self, violation: Violation) -> Fault:
        path, _, attribute = violation.path.partition(".")
        if path not in self.places:
            return Fault(0, 0, "", str(violation))
        line, info = self.places[path]
        field = next(field for field in info.fields if field.attribute == attribute)
        return Fault(line.number, field.tag, field.name, violation.text)


def _align(texts: list[str], info: RecordInfo) -> list[str]:
    """The result codes and texts are a row's last two fields, however many come before."""
    start = len(info.fields) - 2
    if len(texts) <= len(info.fields) or start < 0 or info.fields[start].role != "codes":
        return texts
    tail = [text for text in texts[start:] if text]
    return texts[:start] + (tail[-1:] if tail and _CODES.fullmatch(tail[-1]) else tail[-2:])


def _value(field: FieldInfo, text: str) -> Any:
    if not text and field.optional:
        return None
    if field.kind == "text":
        return text
    if not text:
        raise ValueError("is required")
    return cells.read_date(text) if field.kind == "date" else cells.read_integer(text)


def read(schema: Schema, data: bytes) -> Any:
    reader = _Reader(schema, data)
    if reader.faults:
        fault = reader.faults[0]
        offset = next(line.offset for line in reader.lines if line.number == fault.line)
        raise DecodeError(str(fault), fault.field, offset, reader.info.name)
    return reader.message


def _cell(value: object) -> str:
    if isinstance(value, date):
        if not 2000 <= value.year <= 2099:
            raise ValueError(f"{value} cannot be written with a two-digit year")
        return f"{value:%d.%m.%y}"
    if isinstance(value, int):
        return str(int(value))
    if not isinstance(value, str | None) or (value and cells.text_fault(value)):
        raise ValueError(f"{value!r} cannot stand in a cell")
    return value or ""


def write(schema: Schema, message: Any) -> bytes:
    info = schema.records[type(message)]
    *headers, rows = (getattr(message, field.attribute) for field in info.fields)
    computed = {"type": info.name, "count": len(rows)}
    lines = (
        "\t".join(
            _cell(computed[f.role] if f.role in computed else getattr(record, f.attribute))
            for f in schema.records[type(record)].fields
        )
        for record in (*headers, *rows)
    )
    return "".join(f"{line}\r\n" for line in (*lines, "")).encode(schema.charset)


def _form_faults(reader: _Reader, data: bytes) -> list[str]:
    """How the bytes differ from the form that the exchange takes."""
    text = data.decode(reader.charset)
    charset = reader.schema.charset
    parts = [part for line in text.splitlines() for part in line.split("\t")]
    widths = ((len(line.cells), len(info.fields)) for line, info in reader.places.values())
    faults = {
        f"is saved as {reader.charset}, not {charset}": data != text.encode(charset, "replace"),
        "has line ends other than CRLF": re.search(r"\r(?!\n)|(?<!\r)\n", text),
        "does not end with exactly one empty line": not re.search(r"[^\r\n](\r?\n){2}\Z", text),
        "has an empty line before its end": reader.lines[-1].number != len(reader.lines),
        "has tabs after a line's last field": any(got > wanted for got, wanted in widths),
        "has spaces around a value": any(part != part.strip() for part in parts),
        "has a spreadsheet's quotes around a value": text.lstrip().startswith('"')
        or any(part != cells.unquote(part) for part in parts),
        "has a date that is not written DD.MM.YY": any(
            field.kind == "date" and len(cell) > 0 and not re.fullmatch(r"(\d\d\.){2}\d\d", cell)
            for line, info in reader.places.values()
            for field, cell in zip(info.fields, line.cells, strict=False)
        ),
    }
    return [cause for cause, found in faults.items() if found]


def check_file(
    schema: Schema, validate: Callable[[Any], list[Violation]], data: bytes, name: str, form: bool
) -> list[Fault]:
    try:
        reader = _Reader(schema, data)
    except DecodeError as error:
        return [Fault(0, 0, "", error.cause)]
    unread = {fault[:2] for fault in reader.faults}
    placed = map(reader.place, validate(reader.message))
    faults = reader.faults + [fault for fault in placed if fault[:2] not in unread]
    causes = _form_faults(reader, data) if form else []
    name, prefix = PurePath(name).name, reader.info.file_prefix
    if name and not (name.startswith(prefix) and name.lower().endswith(".txt")):
        causes.append(f"is named {name!r}, not {prefix}*.txt")
    return sorted(faults + [Fault(0, 0, "", cause) for cause in causes])


def results(schema: Schema, record: Any) -> list[tuple[str, str]]:
    by_role = {field.role: field.attribute for field in schema.records[type(record)].fields}
    if "codes" not in by_role or "texts" not in by_role:
        return []
    codes, texts = (getattr(record, by_role[role]) or "" for role in ("codes", "texts"))
    codes = [code.strip() for code in codes.split(";") if code.strip()]
    # A text may hold a semicolon itself: the last code takes what is left.
    texts = [text.strip() for text in texts.split(";", max(len(codes) - 1, 0)) if texts]
    return list(zip_longest(codes, texts, fillvalue=""))
