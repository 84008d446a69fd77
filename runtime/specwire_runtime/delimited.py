"""Tab-separated files: written exactly, and read as people save them."""

import difflib
import os.path
import re
from collections.abc import Callable
from datetime import date
from itertools import zip_longest
from pathlib import PurePath
from typing import Any, NamedTuple

from . import cells
from .damage import damage
from .errors import DecodeError, Violation
from .schema import FieldInfo, RecordInfo, Schema
from .text import guess_charset

_CODES = re.compile(r"-?[0-9]+(?:\s*;\s*-?[0-9]+)*;?")
_ANY_LINE = re.compile(r"([^\r\n]*)(?:\r*\n|\r|$)")
_CRLF_LINE = re.compile(r"(.*?)(?:\r\n|\Z)", re.DOTALL)
_NO_TEXT = re.compile("[\udc80-\udcff]")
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
    is_whole: bool
    sent: tuple[str, ...] = ()
    """The cells with their spaces and quotes."""


class Document(NamedTuple):
    """As much of a file as there is, with the text of each line's fields as it stands there."""

    name: str
    """Its stated type. Where the spec lacks it, `message` is the answer that has only results."""
    message: Any
    lines: list[list[str]]
    faults: list[Fault]
    unread: list[Fault]
    """Echoed values that are not of their field's type, and are None in the message."""
    ends_midline: bool


class _Reader:
    """Reads on past a bad value, so that one pass finds every fault.

    With `partial`, it also reads an answer with a header line missing.
    """

    def __init__(self, schema: Schema, data: bytes, partial: bool = False) -> None:
        self.schema = schema
        self.faults: list[Fault] = []
        self.unread: list[Fault] = []
        self.charset = guess_charset(data, schema.charset)
        # An answer may echo any byte, so those that are no text count only in a request.
        self._errors = "replace" if self.charset.startswith("utf") else "surrogateescape"
        text = data.decode(self.charset, self._errors).lstrip("\ufeff").rstrip("\x1a")
        self.lines = self._split(text, _ANY_LINE)
        self._partial = partial
        named = self._named() or self._any_answer()
        self.is_answer = any(_is_answer(schema, info) for info in named)
        if not self.is_answer:
            try:
                data.decode(self.charset)
            except UnicodeDecodeError as error:
                raise DecodeError(f"the file is not {self.charset} text", "", error.start) from None
        if not named:
            raise self._unknown()
        self.info = named[0]
        self.name = self._stated(self.info, "type")
        if self.is_answer and not self._adds_up(self.lines):
            # It may echo a request's stray line ends too.
            if self._adds_up(lines := self._split(text, _CRLF_LINE)):
                self.lines = lines
        self.offsets = {line.number: line.offset for line in self.lines}
        if self.is_answer and not self._adds_up(self.lines):
            self._end_at_next_answer()
        self.places: dict[str, tuple[_Line, RecordInfo]] = {}
        self.records: dict[str, Any] = {}
        self.message = self._message()

    def _split(self, text: str, line: re.Pattern[str]) -> list[_Line]:
        empty = len("".encode(self.charset))
        lines, offset, quoted = [], 0, None
        for number, match in enumerate(line.finditer(text), 1):
            sent = tuple(_NO_TEXT.sub("\ufffd", match[1]).split("\t"))
            parts = [part.strip() for part in sent]
            if any(parts):
                if quoted is None:
                    quoted = any(part.startswith('"') for part in parts)
                parts = [cells.unquote(part, always=quoted).strip() for part in parts]
                parts = ["" if part == cells.EMPTY else part for part in parts]
                lines.append(_Line(number, offset, parts, match[0] != match[1], sent))
            offset += len(match[0].encode(self.charset, self._errors)) - empty
        return lines

    def _stated(self, info: RecordInfo, role: str) -> str:
        """What the first line has in the field with this role, if it is this message's."""
        fields = self.schema.records[info.fields[0].type].fields
        pairs = zip(fields, self.lines[0].cells if self.lines else (), strict=False)
        return next((text for field, text in pairs if field.role == role), "")

    def _named(self) -> list[RecordInfo]:
        messages = self.schema.messages.values()
        return [info for info in messages if self._stated(info, "type") == info.name]

    def _adds_up(self, lines: list[_Line]) -> bool:
        return self._stated(self.info, "count") == str(len(lines) - len(self.info.fields) + 1)

    def _any_answer(self) -> list[RecordInfo]:
        """An answer whose rows hold only results stands for any type that starts as answers do."""
        answers = [info for info in self.schema.messages.values() if _is_answer(self.schema, info)]
        start = os.path.commonprefix([info.name for info in answers]).rstrip("_")
        return [
            info
            for info in answers
            if start and self._stated(info, "type").startswith(start)
            if _has_only_results(self.schema.records[info.fields[-1].type])
        ]

    def _end_at_next_answer(self) -> None:
        answers = {n for n, info in self.schema.messages.items() if _is_answer(self.schema, info)}
        for at in range(len(self.info.fields) - 1, len(self.lines)):
            if answers.intersection(self.lines[at].cells):
                cause = "another answer starts here; each needs its own file"
                self.faults.append(Fault(self.lines[at].number, 0, "", cause))
                del self.lines[at:]
                return

    def _unknown(self) -> DecodeError:
        if not self.lines:
            return DecodeError("the file is empty")
        first, messages = self.lines[0], self.schema.messages
        cause = f"line {first.number} is no header: its fields are not separated by tabs"
        if len(first.cells) > 1:
            name = self._stated(next(iter(messages.values())), "type")
            close = difflib.get_close_matches(name.upper(), messages, n=1)
            cause = f"line {first.number}: unknown document type {name!r}"
            cause += f"; did you mean {close[0]!r}?" if close else ""
        return DecodeError(cause, "", first.offset)

    def _message(self) -> Any:
        *headers, body = self.info.fields
        while len(self.lines) < len(headers):
            cause, last = "a header line is missing", self.lines[-1]
            if not (self._partial and self.is_answer):
                raise DecodeError(cause, headers[len(self.lines)].name, last.offset, self.info.name)
            self.faults.append(Fault(0, 0, "", cause))
            self.lines.append(_Line(last.number + 1, last.offset, [], last.is_whole))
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
        texts, echoes = _align(line, info), _echoes(info)
        if any(texts[len(info.fields) :]):
            cause = f"has more than the {len(info.fields)} fields of {info.name}"
            self.faults.append(Fault(line.number, 0, "", cause))
        values = {}
        for field, text in zip(info.fields, texts + [""] * len(info.fields), strict=False):
            try:
                value = _value(field, text)
            except ValueError as error:
                # An answer's own header may repeat the request's date or count too.
                is_echo = echoes or (self.is_answer and (field.optional or field.role == "count"))
                faults = self.unread if is_echo else self.faults
                faults.append(Fault(line.number, field.tag, field.name, str(error)))
                value = None if field.optional else _PLACEHOLDERS[field.kind]
            else:
                if field.role == "count" and value != row_count:
                    cause = f"states {value} rows, but the file has {row_count}"
                    faults = self.unread if self._is_refused_whole() else self.faults
                    faults.append(Fault(line.number, field.tag, field.name, cause))
            if field.role not in _CODEC_ROLES:
                values[field.attribute] = (
                    field.type(value) if field.type and value is not None else value
                )
        self.records[path] = info.type(**values)
        return self.records[path]

    def _is_refused_whole(self) -> bool:
        """Such an answer has no rows to lose, whatever count it repeats."""
        headers = [self.schema.records[holder.type] for holder in self.info.fields[:-1]]
        return len(self.lines) == len(headers) and any(
            field.role == "codes" and line.is_whole and _is_refusal(field, text)
            for line, info in zip(self.lines, headers, strict=True)
            for field, text in zip(info.fields, _align(line, info), strict=False)
        )

    def damaged(self) -> list[Fault]:
        found = []
        for line, info in self.places.values():
            for field, text, sent in zip(info.fields, line.cells, line.sent, strict=False):
                if field.secret and text and sent.strip('"') != sent.strip('"').strip():
                    found.append(Fault(line.number, field.tag, field.name, cells.PADDED_SECRET))
                elif text and (cause := damage(text, field, self.schema.charset)):
                    found.append(Fault(line.number, field.tag, field.name, cause))
        return found

    def place(self, violation: Violation) -> Fault:
        path, _, attribute = violation.path.partition(".")
        if path not in self.places:
            return Fault(0, 0, "", str(violation))
        line, info = self.places[path]
        field = next(field for field in info.fields if field.attribute == attribute)
        is_lacking = not (field.optional or any(line.cells[field.tag - 1 : field.tag]))
        cause = "is required" if is_lacking and field.type else violation.text
        return Fault(line.number, field.tag, field.name, cause)


def _echoes(line: RecordInfo) -> bool:
    """A line with results repeats what was sent, right or wrong."""
    return any(field.role == "codes" for field in line.fields)


def _is_refusal(field: FieldInfo, codes: str) -> bool:
    return bool(_CODES.fullmatch(codes)) and codes not in field.success


def _has_only_results(line: RecordInfo) -> bool:
    return [field.role for field in line.fields] == ["codes", "texts"]


def _is_answer(schema: Schema, message: RecordInfo) -> bool:
    return any(_echoes(schema.records[field.type]) for field in message.fields)


def _align(line: _Line, info: RecordInfo) -> list[str]:
    """The result codes and texts are a row's last two fields, however many come before."""
    texts, start = line.cells, len(info.fields) - 2
    if start < 0 or info.fields[start].role != "codes" or len(texts) == len(info.fields):
        return texts
    if len(texts) > len(info.fields):
        return texts[:start] + _results_in(texts[start:], start == 0)
    # The echo of a short line. A last cell that is a code in its own place stays there.
    is_short = line.is_whole and len(texts) > 1 and not _CODES.fullmatch(texts[-1])
    if is_short and _CODES.fullmatch(texts[-2]) and (texts[-1] or not info.fields[start].optional):
        return texts[:-2] + [""] * (len(info.fields) - len(texts)) + texts[-2:]
    return texts


def _results_in(tail: list[str], has_echo: bool) -> list[str]:
    """The last cell that reads as codes, and as their text what follows, which may hold tabs."""
    filled = [text for text in tail if text]
    found = [at for at, text in enumerate(filled) if _CODES.fullmatch(text)]
    if not found:
        return [] if has_echo else filled[-2:]
    # A line that does not end with a tab ends with its text, even if that is a number.
    at = found[-2] if tail[-1] and found[1:] and found[-1] == len(filled) - 1 else found[-1]
    return [filled[at], " ".join(filled[at + 1 :])]


def _value(field: FieldInfo, text: str) -> Any:
    if not text and field.optional:
        return None
    if field.kind == "text":
        return text
    if not text:
        raise ValueError("is required")
    return cells.read_date(text) if field.kind == "date" else cells.read_integer(text)


def read(schema: Schema, data: bytes, partial: bool = False) -> Any:
    reader = _Reader(schema, data, partial)
    if reader.faults and not (partial and reader.is_answer):
        fault = reader.faults[0]
        raise DecodeError(str(fault), fault.field, reader.offsets[fault.line], reader.info.name)
    return reader.message


def read_document(schema: Schema, data: bytes) -> Document:
    reader = _Reader(schema, data, partial=True)
    lines = [
        (_align(line, info) + [""] * len(info.fields))[: len(info.fields)]
        for line, info in reader.places.values()
    ]
    midline = not reader.lines[-1].is_whole
    return Document(reader.name, reader.message, lines, reader.faults, reader.unread, midline)


def is_document(schema: Schema, data: bytes) -> bool:
    """Whether the first line is a header with tabs, whatever follows it."""
    text = data.decode(guess_charset(data, schema.charset), "replace").lstrip("\ufeff")
    first = next((line for line in text.splitlines() if line.strip()), "")
    named = [part.strip(' "') for part in first.split("\t")]
    return any(
        field.role == "type" and named[field.tag - 1 : field.tag] == [info.name]
        for info in schema.messages.values()
        for field in schema.records[info.fields[0].type].fields
    )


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


def over_limit(
    path: str,
    rows: object,
    counts: Callable[[object], bool],
    names: tuple[str, ...],
    most: int,
    rule: str,
) -> list[Violation]:
    """The rows that give attribute `names[0]` too many values, where the other `names` agree."""
    seen: dict[tuple[str, ...], list[str]] = {}
    found = []
    for index, row in enumerate(rows if isinstance(rows, list) else ()):
        if not counts(row) or any(getattr(row, name) in (None, "") for name in names):
            continue
        value, *key = (str(getattr(row, name)) for name in names)
        taken = seen.setdefault(tuple(key), [])
        if value not in taken and len(taken) < most:
            taken.append(value)
        elif value not in taken:
            who = ", ".join(f"{n} {text!r}" for n, text in zip(names[1:], key, strict=True))
            has = f"{names[0]} {taken[0]!r}" if most == 1 else f"{most} others"
            cause = f"{who} has {has} further up: {rule}"
            found.append(Violation(f"{path}[{index}].{names[0]}", cause))
    return found


def check_file(
    schema: Schema,
    validate: Callable[[Any], list[Violation]],
    data: bytes,
    name: str,
    form: bool,
    file_rules: Callable[[Any], list[Violation]] = lambda _: [],
) -> list[Fault]:
    try:
        reader = _Reader(schema, data)
    except DecodeError as error:
        return [Fault(0, 0, "", error.cause)]
    if reader.is_answer:
        return reader.faults
    violations = validate(reader.message) + file_rules(reader.message)
    for path, record in reader.records.items():
        violations += [Violation(f"{path}.{v.path}", v.text) for v in file_rules(record)]
    # A cell's first cause explains the others.
    faults: list[Fault] = []
    for found in (reader.damaged(), reader.faults, map(reader.place, violations)):
        explained = {fault[:2] for fault in faults}
        faults += [fault for fault in found if fault[:2] not in explained]
    causes = _form_faults(reader, data) if form else []
    name, prefix = PurePath(name).name, reader.info.file_prefix
    if name and not (name.startswith(prefix) and name.lower().endswith(".txt")):
        causes.append(f"is named {name!r}, not {prefix}*.txt")
    return sorted({*faults, *(Fault(0, 0, "", cause) for cause in causes)})


def results(schema: Schema, record: Any) -> list[tuple[str, str]]:
    by_role = {field.role: field.attribute for field in schema.records[type(record)].fields}
    if "codes" not in by_role or "texts" not in by_role:
        return []
    codes, texts = (getattr(record, by_role[role]) or "" for role in ("codes", "texts"))
    codes = [code.strip() for code in codes.split(";") if code.strip()]
    # A text may hold a semicolon itself: the last code takes what is left.
    texts = [text.strip() for text in texts.split(";", max(len(codes) - 1, 0)) if texts]
    return list(zip_longest(codes, texts, fillvalue=""))
