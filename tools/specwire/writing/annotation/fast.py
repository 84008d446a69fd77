"""The fields of a FAST message."""

from collections.abc import Generator, Iterator
from typing import Any

from specwire_generator.encodings.fast.codec import has_map
from specwire_generator.encodings.fast.model import FastField
from specwire_generator.model import Field, Kind, Protocol, Record

from .spans import Path, Span, Stop, named

_MAX_DEPTH = 32


class FastWalker:
    """Finds which bytes each field took.

    How many entries follow, and whether a mantissa does, may depend on earlier messages: those
    facts come from `decoded` where the message decodes, and else from a fresh dictionary.
    """

    def __init__(
        self, protocol: Protocol, data: bytes, preamble: bool, decoded: dict[str, Any] | None
    ) -> None:
        self._protocol, self._data, self._preamble = protocol, data, preamble
        self._decoded = decoded
        self._previous: dict[tuple[str, str], Any] = {}
        self._at = 0
        self.name = ""

    def _take(self) -> bytes:
        start = self._at
        end = next((at for at in range(start, len(self._data)) if self._data[at] & 0x80), None)
        if end is None:
            raise Stop
        self._at = end + 1
        return bytes(byte & 0x7F for byte in self._data[start : self._at])

    def _number(self, signed: bool, nullable: bool = False) -> int | None:
        digits = self._take()
        if len(digits) > 10:
            raise Stop
        value = -1 if signed and digits[0] & 0x40 else 0
        for digit in digits:
            value = value * 128 + digit
        return value if not nullable or value < 0 else None if value == 0 else value - 1

    def _presence_map(self, path: Path) -> Generator[Span, None, Iterator[bool]]:
        start = self._at
        bits = "".join(f"{digit:07b}" for digit in self._take())
        yield Span(start, self._at, (*path, "(presence map)"), bits)
        return (bit == "1" for bit in bits)

    def _wire(self, field: Field, nullable: bool, delta: bool) -> Any:
        kind = field.type.kind
        if kind is Kind.INTEGER:
            return self._number(delta or field.type.signed, nullable)
        if kind is Kind.DECIMAL or delta:
            first = self._number(True, nullable)
            if first is None or kind is Kind.DECIMAL:
                return None if first is None else f"{self._number(True)}E{first}"
            return f"{first}, {self._wire(field, False, False)}"
        if field.type.name == "string":
            text = self._take()
            return None if nullable and text == b"\0" else text.lstrip(b"\0").decode()
        size = self._number(False, nullable)
        if size is None:
            return None
        self._at += size
        return self._data[self._at - size : self._at].decode(errors="backslashreplace")

    def _scalar(
        self, field: Field, bits: Iterator[bool], path: Path, secret: bool
    ) -> Generator[Span, None, Any]:
        start, operator = self._at, FastField.of(field).operator
        name = operator.name if operator else ""
        key = (operator.dictionary, operator.key) if operator else ("", "")
        initial: Any = operator.initial if operator else None
        previous, note = self._previous.get(key, initial), ""
        if name == "constant":
            value, note = initial if not field.optional or next(bits, False) else None, name
        elif name in ("", "delta") or next(bits, False):
            value = self._wire(field, field.optional, name == "delta")
            note = name if name in ("delta", "tail") else ""
            if name == "delta" and isinstance(value, int):
                value += previous or 0
        else:
            value, note = initial if name == "default" else previous, name
            if name == "increment" and key in self._previous and value is not None:
                value += 1
        if name in ("copy", "increment", "tail") or (name == "delta" and value is not None):
            self._previous[key] = value
        yield Span(
            start, self._at, path, "null" if value is None else named(field, value), secret, note
        )
        return value

    def _fields(
        self, record: Record, bits: Iterator[bool], path: Path, known: Any
    ) -> Iterator[Span]:
        for field in record.fields:
            here = (*path, field.name)
            value = None if known is None else known.get(field.name)
            if field.type.kind is Kind.MESSAGE:
                yield from self._message((*here, "fields"), value)
            elif field.record and field.repeated:
                count = yield from self._scalar(
                    field.parts["length"], bits, (*here, "(length)"), False
                )
                for index in range(count or 0 if known is None else len(value or ())):
                    yield from self._group(field.record, (*here, index), value and value[index])
            elif field.record:
                if not field.optional or next(bits, False):
                    yield from self._group(field.record, here, value)
            elif field.parts:
                exponent, mantissa = field.parts.values()
                sent = yield from self._scalar(exponent, bits, (*here, "(exponent)"), field.secret)
                if (sent if known is None else value) is not None:
                    yield from self._scalar(mantissa, bits, here, field.secret)
            else:
                yield from self._scalar(field, bits, here, field.secret)

    def _group(self, record: Record, path: Path, known: Any) -> Iterator[Span]:
        bits: Iterator[bool] = iter(())
        if has_map(record):
            bits = yield from self._presence_map(path)
        elif not record.fields:
            yield Span(self._at, self._at, path)
        yield from self._fields(record, bits, path, known)

    def _message(self, path: Path, decoded: dict[str, Any] | None) -> Iterator[Span]:
        bits = yield from self._presence_map(path)
        start, messages = self._at, self._protocol.messages
        if next(bits, False):
            msgid = self._number(False)
            record = next((message for message in messages if message.msgid == msgid), None)
            yield Span(start, self._at, (*path, "(template id)"), str(msgid))
        else:
            record = next((m for m in messages if decoded and m.name == decoded["message"]), None)
        if record is None or len(path) > _MAX_DEPTH:
            raise Stop
        self.name = self.name or record.name
        yield from self._fields(record, bits, path, decoded and decoded["fields"])

    def spans(self) -> Iterator[Span]:
        if self._preamble:
            self._at = 4
            yield Span(0, 4, ("(preamble)",), str(int.from_bytes(self._data[:4], "little")))
        yield from self._message((), self._decoded)
