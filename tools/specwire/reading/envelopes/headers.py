"""Reads the fields of an envelope."""

import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from specwire_generator.language.sources import ENVELOPES, read_bytes
from specwire_generator.model import Compound, Field, Kind, Test
from specwire_runtime import DecodeError, decimals
from specwire_runtime.errors import Incomplete
from specwire_runtime.schema import FieldInfo

from ..placed_messages import ENVELOPE_NAMES

if TYPE_CHECKING:
    from specwire_generator.encodings.binary.envelope import Form, Slot

MAX_SIZE = 1 << 20

Values = dict[str, Any]
Order = Literal["big", "little"]


def _holds(condition: Test | Compound, values: Values) -> bool:
    if isinstance(condition, Compound):
        results = (_holds(part, values) for part in condition.parts)
        return all(results) if condition.operator == "and" else any(results)
    value = values.get(condition.path[0].name)
    if value is None:
        return False
    if condition.operator in ("has", "lacks"):
        mask = int(condition.values[0])
        return bool(value & mask == (mask if condition.operator == "has" else 0))
    return (value in condition.values) != (condition.operator == "!=")


def _reader(field: Field, order: Order) -> Callable[[bytes], Any]:
    type, signed, number = field.type, field.type.signed, int.from_bytes
    if type.kind is Kind.BYTES:
        return bytes
    if type.kind is Kind.DECIMAL:
        return lambda data: decimals.make(number(data, order, signed=signed), type.exponents[0])
    if type.kind is not Kind.TEXT:
        return lambda data: number(data, order, signed=signed)
    if type.spaces:
        strip = bytes.lstrip if type.spaces == "left" else bytes.rstrip
        return lambda data: strip(data, b" ").decode("ascii", "backslashreplace")
    return lambda data: data.partition(b"\0")[0].decode(type.charset, "backslashreplace")


def _shown(value: object) -> str:
    return hex(value) if isinstance(value, int) and value > 9 else repr(value)


class Header:
    """A `packet` or a `prefix` table. With no rows it takes no bytes."""

    def __init__(self, slots: "list[Slot]", order: Order) -> None:
        self.slots, self._order = slots, order
        self.roles = {slot.field.role: slot for slot in slots if slot.field.role}
        self.shortest = sum(slot.field.size for slot in slots if not slot.when)
        self.longest = sum(slot.field.size for slot in slots)
        self._steps = [
            (s.field, s.field.size, s.when, None if s.field.reserved else _reader(s.field, order))
            for s in slots
        ]
        self._size = self.roles["size"].field if "size" in self.roles else None

    def read(self, data: bytes, start: int, values: Values) -> tuple[int, int | None]:
        """Adds its fields to `values`. Returns where it ends, and where its size says all ends."""
        at = after_size = start
        for field, size, when, read in self._steps:
            if when and not _holds(when, values):
                continue
            if at + size > len(data):
                raise Incomplete("the bytes end inside its header", field.name, len(data))
            if read:
                values[field.name] = value = read(data[at : at + size])
                if field.values and value not in field.values:
                    cause = f"{_shown(value)} is not one of {', '.join(map(_shown, field.values))}"
                    raise DecodeError(cause, field.name, at)
            at += size
            if field is self._size:
                after_size = at
        if self._size is None:
            return at, None
        counts, stated = self._size.counts, values[self._size.name]
        if counts in ("", "body"):
            end = at + stated
        else:
            end = stated + (
                after_size
                if counts == "rest"
                else start if counts == "all" else start + int(counts)
            )
        if not at <= end <= at + MAX_SIZE:
            raise DecodeError(f"a size of {stated}", self._size.name, after_size - self._size.size)
        return at, end

    def signature(self) -> bytes | None:
        """A pattern for the first field that takes only some values, if its place is fixed."""
        for slot in self.slots:
            field = slot.field
            if slot.when:
                break
            if field.values and not field.reserved:
                forms = (
                    (
                        value.to_bytes(field.size, self._order, signed=field.type.signed)
                        if isinstance(value, int)
                        else value.encode(field.type.charset)
                    )
                    for value in field.values
                )
                return b".{%d} *(?:%b)" % (field.offset, b"|".join(map(re.escape, forms)))
        return None


class Layout:
    """One form of an envelope."""

    def __init__(self, form: "Form") -> None:
        order: Order = "big" if form.big_endian else "little"
        self.packet, self.prefix = Header(form.packet, order), Header(form.prefix, order)
        self.reset = form.reset
        self.signature = (self.packet if form.packet else self.prefix).signature()
        sized = "size" in self.prefix.roles
        counted = not form.packet or "count" in self.packet.roles
        self.delimited = "size" in self.packet.roles or (sized and counted)
        """Whether its end can be found in a stream."""


class Envelope:
    def __init__(self, forms: "list[Form]") -> None:
        self.name, self.layouts = forms[0].name, list(map(Layout, forms))
        self.forms = forms
        self.delimited = all(layout.delimited for layout in self.layouts)
        self.has_packets = any(form.packet for form in forms)
        # A prefix that announces the next number holds no message to show it with.
        shown = [s.field for form in forms for s in form.packet]
        shown += [s.field for form in forms for s in form.prefix if not (s.first and s.when)]
        infos = {field.name: _info(field) for field in shown if not field.reserved}
        self.fields = tuple(infos.values())


def _info(field: Field) -> FieldInfo:
    type = field.type
    return FieldInfo(
        field.name,
        field.name,
        type.kind.value,
        size=field.size,
        secret=field.secret,
        unit=type.unit,
        exponent=field.fixed_exponent if type.kind is Kind.DECIMAL else None,
        unsigned=not type.signed and type.size >= 8,
    )


@lru_cache(maxsize=32)
def _parsed(data: bytes, file: str) -> Envelope:
    # Slow to import, and most inputs have no envelope.
    from specwire_generator.encodings.binary.envelope import parse_envelope

    return Envelope(parse_envelope(data, file))


@lru_cache
def _shipped(name: str) -> Envelope:
    return _parsed(read_bytes(ENVELOPES / f"{name}.spec"), name)


def load_envelope(header: str) -> Envelope:
    """A shipped one by its name, or the one in a file. A bad file raises SpecError."""
    return (
        _shipped(header) if header in ENVELOPE_NAMES else _parsed(read_bytes(Path(header)), header)
    )
