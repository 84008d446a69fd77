"""The fields of binary and SBE messages."""

import struct
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

from specwire_generator.encodings.fixed.model import FixedField
from specwire_generator.encodings.sbe.model import COUNTERS, SbeField, SbeProtocol, SbeRecord
from specwire_generator.model import Field, Kind, Protocol, Record

from .spans import Path, Span, Stop, named


def _is_null(field: FixedField, octets: bytes) -> bool:
    """Of an optional field that is no plain number."""
    if not field.optional or field.count:
        return False
    if field.null_number is not None:
        return field.type.kind is Kind.TEXT and octets[0] == field.null_number
    return field.null_bytes is not None and octets.startswith(field.null_bytes[: field.null_size])


class FixedWalker:
    def __init__(self, protocol: Protocol, data: bytes) -> None:
        self._protocol, self._data = protocol, data
        self._order: Literal["big", "little"] = "big" if protocol.big_endian else "little"
        self._version = 0
        self.name = ""

    def _number(self, field: Field, at: int) -> int:
        if isinstance(field.constant, int):
            return field.constant
        if at + field.type.size > len(self._data):
            raise Stop
        octets = self._data[at : at + field.type.size]
        return int.from_bytes(octets, self._order, signed=field.type.signed)

    def _text(self, field: Field, start: int, end: int) -> str:
        octets, type = self._data[start:end], field.type
        if end > len(self._data):
            return ""
        if _is_null(FixedField.of(field), octets):
            return "null"
        if type.kind is Kind.BYTES:
            return ""
        if type.spaces:
            text = octets.decode(type.charset, "backslashreplace")
            return named(field, text.strip(" ") or text[:1] * bool(field.enum))
        if type.kind is Kind.TEXT and field.variable:
            return octets.decode(type.charset, "backslashreplace")
        if type.kind is Kind.TEXT:
            return named(field, octets.partition(b"\0")[0].decode(type.charset, "backslashreplace"))
        if type.kind is Kind.FLOAT:
            layout = "<>"[self._protocol.big_endian] + "fd"[type.size == 8]
            return str(struct.unpack(layout, octets)[0])
        number = self._number(field, start)
        if field.optional and number == field.null_number:
            return "null"
        if type.kind is not Kind.DECIMAL:
            return named(field, number)
        exponents = {1: int.from_bytes(octets[-1:], signed=True), -1: -octets[-1]}
        return f"{Decimal(f'{number}E{exponents.get(type.exponent_sign, type.exponents[0])}'):f}"

    def _span(self, field: Field, start: int, size: int, path: Path) -> Span:
        text = self._text(field, start, start + size)
        return Span(start, start + size, path, text, field.secret, reserved=field.reserved)

    def _value(self, field: Field, at: int, path: Path) -> Iterator[Span]:
        if field.record and not field.secret:
            yield from self._block(field.record, at, field.record.size, path)
        else:
            yield self._span(field, at, field.entry_size, path)

    def _block(self, record: Record, start: int, length: int, path: Path) -> Iterator[Span]:
        for field in record.fields:
            at, here = start + field.offset, (*path, field.name)
            if not field.size or field.offset >= length or at >= len(self._data):
                continue
            if field.trailing:
                yield from self._pointer(field, at, here)
            elif field.count:
                for index in range(field.count):
                    yield from self._value(field, at + index * field.entry_size, (*here, index))
            else:
                yield from self._value(field, at, here)

    def _pointer(self, field: Field, at: int, path: Path) -> Iterator[Span]:
        layout = "<>"[self._protocol.big_endian] + "hh"
        offset, count = struct.unpack(layout, self._data[at : at + 4].ljust(4, b"\0"))
        yield Span(at, at + 2, (*path, "(offset)"), str(offset))
        yield Span(at + 2, at + 4, (*path, "(count)"), str(count))
        size = field.entry_size
        if offset < 4 or count <= 0 or at + offset + count * size > len(self._data):
            return
        if field.variable:
            yield self._span(field, at + offset, count, path)
        else:
            for index in range(count):
                yield from self._value(field, at + offset + index * size, (*path, index))

    def _entry(self, record: Record, length: int, path: Path, head: int = 0) -> Iterator[Span]:
        """An SBE block at the cursor, and then its groups and data. Its header is at `head`."""
        yield from self._block(record, self._at, length, path)
        self._at += max(length, 0)
        for field in map(SbeField.of, record.fields):
            at, here = self._at, (*path, field.name)
            if not field.trailing or field.since_version > self._version:
                continue
            if field.variable:
                self._stop_at_newer(record, "groups", head)
            if field.record and field.dimension:
                yield from self._block(field.dimension, at, field.dimension.size, here)
                parts = {part.name: part for part in field.dimension.fields}
                size, count = (
                    self._number(parts[name], at + parts[name].offset)
                    for name in ("blockLength", "numInGroup")
                )
                self._at += field.dimension.size
                for index in range(min(count, len(self._data) - at)):
                    yield from self._entry(field.record, size, (*here, index), at)
            else:
                prefix = field.parts["length"]
                yield self._span(prefix, at, prefix.type.size, (*here, "(length)"))
                size = self._number(prefix, at)
                yield self._span(field, at + prefix.type.size, size, here)
                self._at += prefix.type.size + size
        for role in COUNTERS:
            self._stop_at_newer(record, role, head)

    def _stop_at_newer(self, record: Record, role: str, head: int) -> None:
        """What follows a group or data that the spec lacks is shown as plain bytes."""
        if counter := SbeRecord.of(record).counter(role):
            fields = (f for f in record.fields if f.trailing and f.variable == (role == "data"))
            known = sum(SbeField.of(field).since_version <= self._version for field in fields)
            if self._number(counter, head + counter.offset) > known:
                raise Stop

    def spans(self) -> Iterator[Span]:
        frame = self._protocol.frame
        assert frame
        yield from self._block(frame, 0, frame.size, ("(frame)",))
        head = {
            field.role: self._number(field, field.offset) for field in frame.fields if field.role
        }
        slot = frame.by_role("msgid")
        msgid: int | str = head["msgid"]
        if slot and slot.type.kind is Kind.TEXT:
            msgid = (
                self._data[slot.offset : slot.offset + slot.size].decode("latin-1").rstrip(" \0")
            )
        record = next((m for m in self._protocol.messages if m.msgid == msgid), None)
        if record is None:
            return
        self.name, self._at, self._version = record.name, frame.size, head.get("version", 1 << 64)
        if isinstance(self._protocol, SbeProtocol):
            yield from self._entry(record, head["size"], ())
        else:
            yield from self._block(record, frame.size, record.size, ())
