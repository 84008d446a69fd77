"""The fields of FIX messages and of tab-separated files."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from specwire_generator.encodings.fix.builder import FRAMING_TAGS
from specwire_generator.encodings.fix.model import FixRecord
from specwire_generator.model import Field, Protocol, Record
from specwire_runtime.fix_values import DATA_TAGS, PASSWORD_TAGS
from specwire_runtime.text import guess_charset

from .spans import Path, Span, named

_TAG = re.compile(rb"(\d{1,9})=")


def _tags(record: Record) -> dict[int | None, Field]:
    fields = (part for field in record.fields for part in (field, *field.parts.values()))
    return {field.tag: field for field in fields}


@dataclass
class _Scope:
    fields: dict[int | None, Field]
    path: Path
    index: int = -1


class FixWalker:
    def __init__(self, protocol: Protocol, data: bytes) -> None:
        self._protocol, self._data = protocol, data
        self.name = ""

    def _pairs(self) -> Iterator[tuple[int, int, int | None, bytes]]:
        data, at = self._data, 0
        lengths = DATA_TAGS | {
            field.parts["length"].tag: field.tag
            for record in self._protocol.records()
            for field in record.fields
            if field.parts
        }
        sized: tuple[int | None, int] = (None, 0)
        while at < len(data):
            head = _TAG.match(data, at)
            tag, start = (int(head[1]), head.end()) if head else (None, at)
            end = data.find(1, start + (sized[1] if tag and tag == sized[0] else 0))
            end = len(data) if end < 0 else end
            value = data[start:end]
            sized = (
                (lengths.get(tag), int(value)) if value.isdigit() and len(value) < 9 else (None, 0)
            )
            yield at, min(end + 1, len(data)), tag, value
            at = end + 1

    def spans(self) -> Iterator[Span]:
        protocol, pairs = self._protocol, list(self._pairs())
        head = {tag: value.decode("latin-1") for _, _, tag, value in reversed(pairs)}
        typed = [message for message in protocol.messages if message.msgid == head.get(35)]
        typed.sort(key=lambda message: FixRecord.of(message).begin_string != head.get(8))
        self.name = typed[0].name if typed else ""
        anywhere = {tag: f for record in protocol.records() for tag, f in _tags(record).items()}
        scopes = [_Scope(_tags(typed[0]) if typed else {}, ())]
        for start, end, tag, value in pairs:
            text = value.decode(protocol.charset, "backslashreplace")
            depth = max(
                (at for at, scope in enumerate(scopes) if tag in scope.fields), default=None
            )
            field = anywhere.get(tag) if depth is None else scopes[depth].fields[tag]
            secret = tag in PASSWORD_TAGS or bool(field and field.secret)
            if field is None or depth is None:
                name = field.name if field else FRAMING_TAGS.get(tag or 0, "(unknown)")
                note = "not in this message" if typed and tag not in FRAMING_TAGS else ""
                yield Span(start, end, (name,), text, secret, note)
                continue
            del scopes[depth + 1 :]
            scope = scopes[-1]
            if depth and (scope.index < 0 or tag == next(iter(scope.fields))):
                scope.index += 1
            path = (*scope.path, scope.index, field.name) if depth else (field.name,)
            if field.record:
                scopes.append(_Scope(_tags(field.record), path))
                path = (*path, "(count)")
            number = int(value) if value.isdigit() and len(value) < 20 else text
            shown = named(field, number if field.type.kind == "integer" else text)
            yield Span(start, end, path, shown, secret)


class DelimitedWalker:
    def __init__(self, protocol: Protocol, data: bytes) -> None:
        self._protocol, self._data = protocol, data
        self.name = ""
        self.places: dict[tuple[int, int], Path] = {}
        """The field at each line and column."""

    def _cells(self) -> Iterator[tuple[int, list[tuple[int, int, str]]]]:
        """Each line's number, and its cells with the separators that close them."""
        data, charset, at = self._data, guess_charset(self._data, self._protocol.charset), 0
        for marked in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
            if data.startswith(mark := "\ufeff".encode(marked)):
                charset, at = marked, len(mark)
                break
        errors = "replace" if "-16" in charset or "-32" in charset else "surrogateescape"
        text = codecs.decode(data[at:], charset, errors)
        for number, line in enumerate(re.findall(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text), 1):
            cells = []
            for cell in re.findall(r"[^\t]*\t|[^\t]+", line):
                end = at + len(cell.encode(charset, errors))
                cells.append((at, end, cell.strip()))
                at = end
            yield number, cells

    def spans(self) -> Iterator[Span]:
        holders: list[Field] = []
        filled = 0
        for number, cells in self._cells():
            texts = {text.strip('"') for _, _, text in cells} - {""}
            if not texts:
                yield Span(cells[0][0], cells[-1][1], ("(empty line)",))
                continue
            if not filled:
                found = next((m for m in self._protocol.messages if m.name in texts), None)
                self.name, holders = (found.name, found.fields) if found else ("", [])
            fields: list[Field] = []
            path: Path = (f"(line {number})",)
            if holders:
                holder = holders[min(filled, len(holders) - 1)]
                fields = holder.record.fields if holder.record else []
                path = (holder.name, filled - len(holders) + 1)[: 1 + holder.repeated]
            filled += 1
            for column, (start, end, text) in enumerate(cells, 1):
                field = fields[column - 1] if column <= len(fields) else None
                here = (*path, field.name if field else f"(field {column})")
                self.places[number, column] = here
                yield Span(start, end, here, text, bool(field and field.secret))
