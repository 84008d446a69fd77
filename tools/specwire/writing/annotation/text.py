"""The walks of the steps of FIX messages and of tab-separated files."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from specwire_generator.encodings.fix.builder import FRAMING_TAGS
from specwire_generator.model.steps import Block, Step
from specwire_runtime.fix_values import DATA_TAGS, PASSWORD_TAGS
from specwire_runtime.text import guess_charset

from .spans import Path, Span, Walk

_TAG = re.compile(rb"(\d{1,9})=")


def _tags(block: Block) -> dict[int | None, Step]:
    return {part.tag: part for step in block.steps for part in (step, *step.parts)}


@dataclass
class _Scope:
    fields: dict[int | None, Step]
    path: Path
    index: int = -1


class FixWalk(Walk):
    def _pairs(self) -> Iterator[tuple[int, int, int | None, bytes]]:
        data, at = self._data, 0
        steps = (step for block in self._steps.blocks for step in block.steps)
        lengths = DATA_TAGS | {step.length.tag: step.tag for step in steps if step.length}
        sized: tuple[int | None, int] = (None, 0)
        while at < len(data):
            head = _TAG.match(data, at)
            tag, start = (int(head[1]), head.end()) if head else (None, at)
            end = data.find(1, start + (sized[1] if tag and tag == sized[0] else 0))
            end = len(data) if end < 0 else end
            value = data[start:end]
            sized = (
                (lengths.get(tag or 0), int(value))
                if value.isdigit() and len(value) < 9
                else (None, 0)
            )
            yield at, min(end + 1, len(data)), tag, value
            at = end + 1

    def spans(self) -> Iterator[Span]:
        pairs = list(self._pairs())
        head = {tag: value.decode("latin-1") for _, _, tag, value in reversed(pairs)}
        typed = self._with_msgid(head.get(35))
        typed.sort(key=lambda message: message.begin_string != head.get(8))
        self.name = typed[0].name if typed else ""
        anywhere = {tag: s for block in self._steps.blocks for tag, s in _tags(block).items()}
        scopes = [_Scope(_tags(typed[0]) if typed else {}, ())]
        for start, end, tag, value in pairs:
            text = value.decode(self._codec.schema.charset, "backslashreplace")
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
            if entry := self._inner(field):
                scopes.append(_Scope(_tags(entry), path))
                path = (*path, "(count)")
            number = int(value) if value.isdigit() and len(value) < 20 else text
            shown = self._named(field, number if field.kind == "integer" else text)
            yield Span(start, end, path, shown, secret)


class DelimitedWalk(Walk):
    places: dict[tuple[int, int], Path]
    """The field at each line and column."""

    def _cells(self) -> Iterator[tuple[int, list[tuple[int, int, str]]]]:
        """Each line's number, and its cells with the separators that close them."""
        data, charset, at = self._data, guess_charset(self._data, self._codec.schema.charset), 0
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
        holders: tuple[Step, ...] = ()
        filled, self.places = 0, {}
        for number, cells in self._cells():
            texts = {text.strip('"') for _, _, text in cells} - {""}
            if not texts:
                yield Span(cells[0][0], cells[-1][1], ("(empty line)",))
                continue
            if not filled:
                found = next((m for m in self._steps.messages if m.name in texts), None)
                self.name, holders = (found.name, found.steps) if found else ("", ())
            fields: tuple[Step, ...] = ()
            path: Path = (f"(line {number})",)
            if holders:
                holder = holders[min(filled, len(holders) - 1)]
                fields = line.steps if (line := self._inner(holder)) else ()
                path = (holder.name, filled - len(holders) + 1)[: 1 + holder.repeated]
            filled += 1
            for column, (start, end, text) in enumerate(cells, 1):
                field = fields[column - 1] if column <= len(fields) else None
                here = (*path, field.name if field else f"(field {column})")
                self.places[number, column] = here
                yield Span(start, end, here, text, bool(field and field.secret))
