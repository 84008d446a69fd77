"""The bytes that stand for no value."""

import math
import struct

from ...model import Field, Kind, Record
from .model import SbeField


def packed(field: Field, number: int | float, big_endian: bool) -> bytes:
    """One value of the field's primitive type. OverflowError if it does not fit."""
    type = field.type
    if type.kind is Kind.FLOAT:
        return struct.pack("<>"[big_endian] + "fd"[type.size == 8], number)
    return int(number).to_bytes(type.size, "big" if big_endian else "little", signed=type.signed)


def default_null(field: Field) -> int:
    """Of an integer: the lowest if it is signed, else the highest."""
    return (field.type.low if field.type.signed else field.type.high) or 0


def null_of(field: Field, big_endian: bool) -> bytes:
    """Its own null if it has one, and else its type's."""
    field, kind = SbeField.of(field), field.type.kind
    if field.null_bytes is not None:
        return field.null_bytes
    if field.record:
        return b"".join(null_of(part, big_endian) for part in field.record.fields)
    if not field.size or field.reserved or kind is Kind.TEXT or (field.enum and field.enum.flags):
        return bytes(field.size)
    if kind is Kind.BYTES:
        return b"\xff" * field.size
    null = default_null(field) if field.null is None else field.null
    value = packed(field, math.nan if kind is Kind.FLOAT else null, big_endian)
    return (value + b"\x80" * abs(field.type.exponent_sign)) * (field.count or 1)


def deciding_size(composite: Record) -> int:
    """The bytes of the first element, whose null is the composite's; 0 if it cannot tell."""
    first = next((SbeField.of(part) for part in composite.fields if part.size), None)
    if first is None or first.reserved:
        return 0
    if first.record:
        return deciding_size(first.record)
    if first.type.kind is Kind.FLOAT and first.null_bytes is None:
        return 0
    return 1 if first.type.kind is Kind.TEXT else first.type.size * (first.count or 1)
