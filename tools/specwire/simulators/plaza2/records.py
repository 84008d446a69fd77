"""Tables as the library lays them out.

It shares no code with the generated codecs, so each checks the other.
"""

import datetime
import re
import struct
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

_NUMBERS = dict(zip("i1 i2 i4 i8 u1 u2 u4 u8 f".split(), "bhiqBHIQd", strict=True))
_TIME = struct.Struct("<H5BxH")


class Field(NamedTuple):
    name: str
    type: str
    default: str | None = None


def _precision(kind: str) -> tuple[int, int]:
    digits, _, scale = kind[1:].partition(".")
    return int(digits), int(scale or 0)


def measure(kind: str) -> tuple[int, int]:
    """A type's size and alignment."""
    if kind in _NUMBERS:
        size = struct.calcsize(_NUMBERS[kind])
        return size, min(size, 4)
    if kind in ("t", "a"):
        return (_TIME.size, 2) if kind == "t" else (1, 1)
    if re.fullmatch(r"[cb]\d{1,5}", kind):
        return int(kind[1:]) + (kind[0] == "c"), 1
    if re.fullmatch(r"[ds]\d{1,2}(\.\d{1,2})?", kind):
        digits, scale = _precision(kind)
        if digits >= max(scale, 1):
            return 2 + (digits - scale + 1) // 2 + (scale + 1) // 2, 1
    raise ValueError(f"{kind!r} is not a type that the stand-in knows")


def blank(kind: str) -> Any:
    """The value of a field that a row does not set."""
    return {"t": None, "c": "", "a": "", "b": b"", "d": Decimal(0), "s": Decimal(0)}.get(kind[0], 0)


def pack_value(kind: str, value: Any) -> bytes:
    size = measure(kind)[0]
    if value is None:
        return bytes(size)
    if kind in _NUMBERS:
        return struct.pack("<" + _NUMBERS[kind], float(value) if kind == "f" else int(value))
    if kind == "t":
        return _TIME.pack(*value.timetuple()[:6], value.microsecond // 1000)
    if kind[0] in "cab":
        data = value if isinstance(value, bytes) else str(value).encode("cp1251")
        return data[: size - (kind[0] == "c")].ljust(size, b"\0")
    digits, scale = _precision(kind)
    number = Decimal(value)
    text = f"{number.copy_abs():.{scale}f}".replace(".", "") + "0" * (scale % 2)
    pairs = text.lstrip("0").rjust(2 * (size - 2), "0")
    body = bytearray(int(pairs[at : at + 2]) for at in range(0, len(pairs), 2))
    if len(body) > size - 2:
        raise ValueError(f"{value} does not fit {kind}")
    body[0] |= 0x80 * (number < 0)
    return bytes([scale, digits]) + body


def packed_or_none(kind: str, value: Any) -> bytes | None:
    try:
        return pack_value(kind, value)
    except (ValueError, TypeError, AttributeError, ArithmeticError, struct.error):
        return None


def holds(kind: str, value: Any) -> bool:
    """Whether a reader would get the same value back; a time loses its microseconds."""
    data = packed_or_none(kind, value)
    if data is None or value is None or kind == "t" or kind[0] == "b":
        return data is not None
    if kind[0] in "ds":
        return Decimal(f"{Decimal(value):.{_precision(kind)[1]}f}") == Decimal(value)
    return bool(_unpack_value(kind, data) == value)


def _unpack_value(kind: str, data: bytes) -> Any:
    """Of the types that commands have; any other stays bytes."""
    if kind in _NUMBERS:
        return struct.unpack("<" + _NUMBERS[kind], data)[0]
    return data.partition(b"\0")[0].decode("cp1251", "replace") if kind[0] in "ca" else data


@dataclass(frozen=True)
class Table:
    """A replicated table, a command or a reply."""

    name: str
    fields: tuple[Field, ...]
    msgid: int = 0
    replies: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if not self.size:
            raise ValueError(f"the table {self.name} has no fields")

    @cached_property
    def places(self) -> dict[str, slice]:
        places, end = {}, 0
        for field in self.fields:
            size, alignment = measure(field.type)
            start = end + -end % alignment
            places[field.name] = slice(start, end := start + size)
        return places

    @cached_property
    def size(self) -> int:
        end: int = max((place.stop for place in self.places.values()), default=0)
        return end + -end % 4

    @cached_property
    def types(self) -> dict[str, str]:
        return {field.name: field.type for field in self.fields}

    @cached_property
    def _blank(self) -> bytes:
        record = bytearray(self.size)
        for name, kind in self.types.items():
            record[self.places[name]] = pack_value(kind, blank(kind))
        return bytes(record)

    def pack(self, values: Mapping[str, Any]) -> bytes:
        """Values for which it has no field are left out. So is one that a changed type rejects."""
        record = bytearray(self._blank)
        for name in values.keys() & self.types.keys():
            if data := packed_or_none(self.types[name], values[name]):
                record[self.places[name]] = data
        return bytes(record)

    def nulls(self, values: Mapping[str, Any]) -> bytes | None:
        """A byte for each field, 1 where the value is None; or None if there is no such field."""
        marks = bytes(values.get(name, 0) is None for name in self.types)
        return marks if any(marks) else None

    def unpack(self, record: bytes) -> dict[str, Any]:
        return {n: _unpack_value(kind, record[self.places[n]]) for n, kind in self.types.items()}


Scheme = tuple[Table, ...]


def by_name(scheme: Iterable[Table]) -> dict[str, Table]:
    return {table.name: table for table in scheme}


def moscow_time(time_ns: int) -> datetime.datetime:
    """As a field of type `t` holds it: with no zone, to the millisecond."""
    return datetime.datetime(1970, 1, 1, 3) + datetime.timedelta(milliseconds=time_ns // 10**6)
