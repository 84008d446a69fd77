"""Writes typed values as FIX fields. A value of None writes nothing."""

import datetime
from decimal import Decimal
from typing import Any, Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from specwire_runtime import decimals
from specwire_runtime.fix_values import DATA_TAGS, CountedGroup

from ._fix_frame import checksum
from ._stream import MAX_MESSAGE
from ._values import COMPILED

_TO_TEXT: Final[Any] = decimals.EXACT.to_sci_string


def _write_digits(out: BytesWriter, value: i64, width: i64) -> None:
    """A number below 10**18, padded with zeros to the width."""
    if not COMPILED:
        out.write(b"%0*d" % (width, value))
        return
    size: i64 = 1
    rest = value
    while rest >= 10:
        rest //= 10
        size += 1
    size = max(size, width)
    for _ in range(size):
        out.append(48)
    at: i64 = len(out)
    while value > 0:
        at -= 1
        out[at] = int(48 + value % 10)
        value //= 10


def write_time(out: BytesWriter, value: int, least_digits: i64, micros: bool) -> None:
    """YYYYMMDD-HH:MM:SS, with more decimals than `least_digits` only where they are needed."""
    seconds: i64 = value // 1_000_000_000
    fraction: i64 = value % 1_000_000_000
    days = seconds // 86400 + 719468
    if days < 306 or days > 3652364:
        raise ValueError("a time lies outside the years 1 to 9999")
    era_day = days % 146097
    year = (era_day - era_day // 1460 + era_day // 36524 - era_day // 146096) // 365
    day = era_day - (365 * year + year // 4 - year // 100)
    month = (5 * day + 2) // 153
    _write_digits(out, year + days // 146097 * 400 + month // 10, 4)
    _write_digits(out, (month + 2) % 12 + 1, 2)
    _write_digits(out, day - (153 * month + 2) // 5 + 1, 2)
    out.append(45)
    _write_digits(out, seconds // 3600 % 24, 2)
    out.append(58)
    _write_digits(out, seconds // 60 % 60, 2)
    out.append(58)
    _write_digits(out, seconds % 60, 2)
    if least_digits == 0 and fraction == 0:
        return
    out.append(46)
    if least_digits <= 3 and fraction % 1_000_000 == 0:
        _write_digits(out, fraction // 1_000_000, 3)
    elif (least_digits == 6 or (micros and least_digits < 6)) and fraction % 1000 == 0:
        _write_digits(out, fraction // 1000, 6)
    else:
        _write_digits(out, fraction, 9)


@final
class Writer:
    """Each method takes the tag with its equals sign, as `b"55="`."""

    def __init__(self, charset: str) -> None:
        self._out = BytesWriter()
        self._charset = charset

    def _field(self, tag: bytes, value: bytes) -> None:
        self._out.write(tag)
        self._out.write(value)
        self._out.append(1)

    def text(self, tag: bytes, value: str | None) -> None:
        if value is not None:
            if "\x01" in value:
                raise ValueError("a text holds a SOH")
            self._field(tag, value.encode() if value.isascii() else value.encode(self._charset))

    def integer(self, tag: bytes, value: object) -> None:
        if value is None:
            return
        if not isinstance(value, int):
            raise TypeError(f"{value!r} is not an integer")
        if 0 <= value < 10**18:
            self._out.write(tag)
            _write_digits(self._out, value, 1)
            self._out.append(1)
        else:
            self._field(tag, b"%d" % value)

    def padded(self, tag: bytes, value: object, digits: int) -> None:
        if isinstance(value, int):
            self._field(tag, str(int(value)).zfill(digits).encode())
        else:
            self.integer(tag, value)

    def decimal(self, tag: bytes, value: Decimal | None, places: i64) -> None:
        if value is None:
            return
        if not isinstance(value, Decimal):
            raise TypeError(f"{value!r} is not a Decimal")
        text: str = _TO_TEXT(value)
        if "E" in text or "N" in text or "I" in text:
            if not value.is_finite() or abs(value.adjusted()) > 100:
                raise ValueError(f"{value} is out of range")
            text = format(value, "f")
        point = text.find(".")
        while point >= 0 and len(text) - point - 1 > places and text.endswith("0"):
            text = text[:-1]
        self._field(tag, text.encode())

    def time(self, tag: bytes, value: int | None, least_digits: i64, micros: bool = False) -> None:
        if value is not None:
            self._out.write(tag)
            write_time(self._out, value, least_digits, micros)
            self._out.append(1)

    def boolean(self, tag: bytes, value: bool | None) -> None:
        if value is not None:
            self._field(tag, b"Y" if value else b"N")

    def date(self, tag: bytes, value: datetime.date | None) -> None:
        if value is not None:
            self._field(tag, b"%04d%02d%02d" % (value.year, value.month, value.day))

    def data(self, length_tag: bytes, tag: bytes, value: bytes | None) -> None:
        if value is not None:
            self.integer(length_tag, len(value))
            self._field(tag, value)

    def count(self, tag: bytes, entries: list[Any], optional: bool) -> None:
        if entries or not optional or type(entries) is CountedGroup:
            self.integer(tag, len(entries))

    def unknown(self, fields: list[Any]) -> None:
        """A SOH is let through only in a standard data field that follows its true length."""
        before: Any = None
        for field in fields:
            value: bytes = field.value
            counted = before is not None and DATA_TAGS.get(before.tag) == field.tag
            if counted and not (before.value.isdigit() and int(before.value) == len(value)):
                raise ValueError(f"tag {before.tag} is not the length of tag {field.tag}")
            if field.tag < 1 or (b"\x01" in value and not counted):
                raise ValueError(f"tag {field.tag} is not positive, or its value holds a SOH")
            self._field(b"%d=" % field.tag, value)
            before = field

    def finish(self, begin_string: str) -> bytes:
        body = self._out.getvalue()
        if len(body) > MAX_MESSAGE:
            raise ValueError(f"the message is longer than {MAX_MESSAGE} bytes")
        self._out = out = BytesWriter()
        self.text(b"8=", begin_string)
        self.integer(b"9=", len(body))
        head = out.getvalue()
        out.write(body)
        out.write(b"10=")
        _write_digits(out, checksum(head, 0, len(head)) + checksum(body, 0, len(body)) & 0xFF, 3)
        out.append(1)
        return out.getvalue()
