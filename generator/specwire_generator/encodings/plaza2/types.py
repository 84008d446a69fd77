"""The types of a scheme, and where a record puts them."""

import re
from collections.abc import Iterable
from dataclasses import replace

from ...model import Kind, Type, integer_type

CHARSET = "cp1251"
PACKING = 4
"""The widest alignment, and what a record's size is rounded up to."""

# 0001-01-01 and the end of 9999, in Moscow.
_TIME = Type("t", Kind.TIME, 10, -62135607600000, 253402289999999, unit="ms")
_PRICE_PLACES = 5

TYPES = {
    type.name: type
    for type in (
        *(integer_type(f"i{size}", size, signed=True) for size in (1, 2, 4, 8)),
        *(integer_type(f"u{size}", size, signed=False) for size in (1, 2, 4, 8)),
        Type("f", Kind.FLOAT, 8),
        Type("a", Kind.TEXT, 1, length=1, charset=CHARSET),
        _TIME,
    )
}


def _with_digits(type: Type, digits: int, places: int) -> Type:
    most = 10**digits - 1
    return replace(type, kind=Kind.DECIMAL, low=-most, high=most, exponents=(-places, -places))


def type_named(name: str) -> Type | None:
    if match := re.fullmatch(r"c([1-9][0-9]{0,4})", name):
        return Type(name, Kind.TEXT, int(match[1]) + 1, length=int(match[1]), charset=CHARSET)
    if match := re.fullmatch(r"b([1-9][0-9]{0,4})", name):
        return Type(name, Kind.BYTES, int(match[1]), length=int(match[1]))
    if match := re.fullmatch(r"[ds]([1-9][0-9]?)\.([0-9]{1,2})", name):
        digits, places = int(match[1]), int(match[2])
        if places <= digits:
            size = 2 + (digits - places + 1) // 2 + (places + 1) // 2
            return _with_digits(Type(name, Kind.DECIMAL, size), digits, places)
    return TYPES.get(name)


def as_price(text: Type) -> Type | None:
    """Text that holds a number, if it has room for a sign, a point and a price's places."""
    digits = (text.length or 0) - 2
    fits = text.kind is Kind.TEXT and _PRICE_PLACES < digits < 100
    return _with_digits(text, digits, _PRICE_PLACES) if fits else None


def _aligned(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment


def place(types: Iterable[Type]) -> tuple[list[int], int]:
    """The offset of each field, and the size of the record."""
    offsets, end = [], 0
    for type in types:
        alignment = min(type.size, PACKING) if type.name[0] in "iuf" and type.size else 1
        offsets.append(_aligned(end, 2 if type.name == "t" else alignment))
        end = offsets[-1] + type.size
    return offsets, _aligned(end, PACKING)
