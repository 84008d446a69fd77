"""A message's bytes beside the field that each belongs to.

The bytes are followed by the package's steps, which the column engine runs too. So a message that
does not decode is shown as far as it can be followed, and decoding pays nothing for this.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from specwire_generator.language.problems import UsageError
from specwire_generator.model.steps import Steps
from specwire_runtime import DecodeError
from specwire_runtime.schema import MASK
from specwire_runtime.text import printable

from ...project.steps import steps_of
from ...reading.package_decoder import Codec
from ...reading.placed_messages import Row
from ..json_values import Printer
from ..message_text import heading, inline
from .asts import AstsWalk
from .fast import FastWalk
from .fixed import FixedWalk
from .plaza2 import Plaza2Walk
from .spans import Path, Span, Stop, Walk, label
from .text import DelimitedWalk, FixWalk

MAX_SPANS = 1 << 17

_HEX_WIDTH = 12
_TEXT_WIDTH = 36
_ESCAPES = {1: "|", 9: "\\t", 10: "\\n", 13: "\\r", 92: "\\\\", 124: "\\x7c"}

_WALKS: dict[str, type[Walk]] = {
    "binary": FixedWalk,
    "sbe": FixedWalk,
    "fast": FastWalk,
    "fix": FixWalk,
    "delimited": DelimitedWalk,
    "plaza2": Plaza2Walk,
    "asts": AstsWalk,
}


def check_annotates(codec: Codec) -> Steps:
    # Buffers have no steps, and are followed by the schema.
    steps = Steps(codec.encoding) if codec.traits.buffered else steps_of(codec.package)
    if steps is None or steps.wire not in _WALKS:
        cause = f"--annotate follows the bytes of {', '.join(_WALKS)}, and not of {codec.encoding}"
        raise UsageError(cause)
    return steps


def _covering(spans: list[Span], size: int) -> Iterator[Span]:
    """In the order of the bytes, with those that no field claims."""
    at = 0
    for span in sorted(spans, key=lambda span: span.start):
        if span.start > size or span.start == size < span.end:
            continue
        if span.start > at:
            yield Span(at, span.start, ("(no field)",))
        yield span._replace(end=size, value="", note="cut off") if span.end > size else span
        at = max(at, span.end)
    if at < size:
        yield Span(at, size, ("(no field)",))


def _look_up(fields: Any, path: Path) -> Any:
    try:
        for step in path:
            fields = fields[step]
    except (LookupError, TypeError):
        return None
    return fields


class Annotator:
    def __init__(self, codec: Codec, *, raw: bool) -> None:
        self._steps, self._codec = check_annotates(codec), codec
        self._printer = Printer(codec.schema, raw=raw, mask=True)

    def _spec_path(self, message: Any, attributes: str) -> Path:
        """`deals[0].amount`, under the spec's names."""
        records = self._codec.schema.records
        info, path = records.get(type(message)), []
        for step in filter(None, attributes.replace("[", ".").replace("]", "").split(".")):
            field = next((f for f in info.fields if f.attribute == step), None) if info else None
            path.append(int(step) if step.isdecimal() else field.name if field else step)
            info = records.get(field.type) if field else info
        return tuple(path)

    def _faults(self, row: Row, walk: Walk, spans: list[Span]) -> Iterator[tuple[Path, str]]:
        message, package = row[0], self._codec.package
        if isinstance(walk, DelimitedWalk):
            for fault in package.check_file(row[-1]):
                path = walk.places.get(fault[:2], ())
                yield path, fault.text if path else str(fault)
        elif isinstance(message, DecodeError):
            # An error's offset may be the end of its field or of the message, so names go first.
            name = message.field.rpartition(".")[2]
            near = [s for s in spans if name in s.path and s.start <= message.offset <= s.end]
            yield (near[-1].path, message.cause) if near else ((), str(message))
        else:
            for violation in package.validate(message):
                yield self._spec_path(message, violation.path), violation.text

    def _bytes(self, data: bytes, span: Span) -> list[tuple[int, str]]:
        """Lines of the bytes' column, each with its offset in the span."""
        if span.secret and data:
            return [(0, MASK)]
        if not (span.textual or self._codec.traits.textual):
            starts = range(0, len(data) or 1, _HEX_WIDTH)
            return [(at, data[at : at + _HEX_WIDTH].hex(" ")) for at in starts]
        lines = [(0, "")]
        for at, byte in enumerate(data):
            text = _ESCAPES.get(byte) or (chr(byte) if 32 <= byte < 127 else f"\\x{byte:02x}")
            if len(lines[-1][1] + text) > _TEXT_WIDTH:
                lines.append((at, ""))
            lines[-1] = (lines[-1][0], lines[-1][1] + text)
        return lines

    def __call__(self, file: str, row: Row) -> str:
        message, data = row[0], row[-1]
        decoded = None if isinstance(message, DecodeError) else self._printer.message(message)
        walk, spans = _WALKS[self._steps.wire](self._steps, self._codec, data, decoded), []
        if self._codec.traits.buffered:
            walk.name = decoded["message"] if decoded else message.message
        with suppress(Stop):
            for span in islice(walk.spans(), MAX_SPANS):
                spans.append(span)
        faults: dict[Path, list[str]] = {}
        for path, text in self._faults(row, walk, spans):
            faults.setdefault(path, []).append(printable(text))
        spans = list(_covering(spans, len(data)))
        width = max((len(label(span.path)) for span in spans), default=0)
        lines = []
        for span in spans:
            # Reserved bytes may share their name with a field.
            value = None if span.reserved else _look_up(decoded and decoded["fields"], span.path)
            shown = printable(span.value) if value is None else inline(value)
            shown = f"{MASK if span.secret else shown}  {f'({span.note})' if span.note else ''}"
            beside = f"{printable(label(span.path)):{width}}  {shown}"
            for at, text in self._bytes(data[span.start : span.end], span):
                lines.append(f"{span.start + at:6}  {text:{_TEXT_WIDTH}}  {'' if at else beside}")
            lines += (f"{'!':>6}  {text}" for text in faults.pop(span.path, ()))
        for path, texts in faults.items():
            where = f"{printable(label(path))}: " if path else ""
            lines += (f"{'!':>6}  {where}{text}" for text in texts)
        name = decoded["message"] if decoded else f"{walk.name or 'Bytes'}, not decoded"
        return heading(self._printer, name, file, row) + "".join(f"{s.rstrip()}\n" for s in lines)
