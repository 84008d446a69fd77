"""Values in a Plaza II record, and the heading that names a record in a file."""

import codecs
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, Final, final

from librt.strings import BytesWriter, read_i64_be, read_u16_le, write_u16_le
from librt.vecs import vec
from mypy_extensions import i64

from specwire_runtime.errors import DecodeError, Incomplete

from ._values import COMPILED, to_decimal, to_mantissa

_MINUS: Final = 0x80
_NAN_MARK: Final = 0x65
_NAN: Final = Decimal("NaN")
_MOSCOW_MS: Final = 3 * 3_600_000
_EPOCH: Final = datetime(1970, 1, 1)
_MONTH_DAYS: Final = b"\x00\x1f\x1c\x1f\x1e\x1f\x1e\x1f\x1f\x1e\x1f\x1e\x1f"
_PRICE: Final = re.compile(r" *[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+) *")
_NAME: Final = re.compile(rb"[A-Za-z_][A-Za-z0-9_.]{0,127}")
# As Windows reads it: 0x98, which cp1251 lacks, is U+0098. So no text can fail to be read.
_LETTERS: Final = "".join([bytes([n]).decode("cp1251", "ignore") or chr(n) for n in range(256)])
_CODES: Final[Any] = codecs.charmap_build(_LETTERS)
_DECODE: Final[Any] = codecs.charmap_decode
# Accounts, logins and prices repeat, and finding a value is quicker than making it.
_RECENT: Final = 1021
_TEXT_KEYS: Final = vec[i64]([0] * (2 * _RECENT))
_TEXTS: Final[list[str]] = [""] * _RECENT
_DECIMAL_KEYS: Final = vec[i64]([0] * _RECENT)
_DECIMALS: Final[list[Decimal]] = [Decimal(0)] * _RECENT


@final
class RecordReader:
    """`least` is the record's size without the padding at its end."""

    def __init__(self, name: str, least: i64, size: i64, read: Callable[..., object]) -> None:
        self.name, self.least, self.size, self.read = name, least, size, read

    def whole(self, data: bytes, at: i64, end: i64, nulls: bytes) -> object:
        if end - at < self.least or end - at > self.size:
            cause = f"the record has {end - at} bytes, and the scheme says {self.size}"
            raise DecodeError(cause, "", at, self.name)
        try:
            return self.read(data, at, nulls)
        except DecodeError as error:
            error.message = self.name
            raise


def is_null(nulls: bytes, index: i64) -> bool:
    return index < len(nulls) and nulls[index] != 0


def _is_zero(data: bytes, at: i64, size: i64) -> bool:
    for index in range(at, at + size):
        if data[index] != 0:
            return False
    return True


def _from_cp1251(data: bytes) -> str:
    text: str = _DECODE(data, "strict", _LETTERS)[0]
    return text


def read_text(data: bytes, at: i64, length: i64) -> str:
    if data[at] == 0:
        return ""
    if not COMPILED:
        return _from_cp1251(data[at : at + length].partition(b"\0")[0])
    end = at
    high: i64 = 0
    low: i64 = 0
    seen: i64 = 0
    while end < at + length and data[end] != 0:
        high = high << 8 | low >> 56 & 0xFF
        low = low << 8 | data[end]
        seen |= data[end]
        end += 1
    # Up to 16 bytes are their own key.
    is_short, slot = end - at <= 16, (high ^ low) % _RECENT
    if is_short and _TEXT_KEYS[2 * slot] == high and _TEXT_KEYS[2 * slot + 1] == low:
        return _TEXTS[slot]
    text = data[at:end].decode("ascii") if seen < 0x80 else _from_cp1251(data[at:end])
    if is_short:
        _TEXTS[slot] = text
        _TEXT_KEYS[2 * slot] = high
        _TEXT_KEYS[2 * slot + 1] = low
    return text


def _recent_decimal(mantissa: i64, places: i64) -> Decimal:
    """For a mantissa of up to 16 digits."""
    if not COMPILED:
        return to_decimal(mantissa, -places)
    key = mantissa * 256 + places
    slot = key % _RECENT
    if _DECIMAL_KEYS[slot] != key:
        _DECIMALS[slot] = to_decimal(mantissa, -places)
        _DECIMAL_KEYS[slot] = key
    return _DECIMALS[slot]


def read_decimal(data: bytes, at: i64, digits: i64, places: i64, name: str) -> Decimal | None:
    """Two bytes that state the type, then a byte for each pair of digits."""
    end = at + 2 + (digits - places + 1 >> 1) + (places + 1 >> 1)
    if data[at] != places or data[at + 1] != digits:
        if _is_zero(data, at, end - at):
            return None
        cause = f"a decimal of type d{data[at + 1]}.{data[at]} stands for one of d{digits}.{places}"
        raise DecodeError(cause, name, at)
    first: i64 = data[at + 2]
    if end - at > 10 and first & ~_MINUS == 0 and _is_zero(data, at + 3, end - at - 11):
        # Nearly every value lies in its last eight pairs, which are added up side by side.
        pairs = read_i64_be(data, end - 8)
        even, odd = pairs & 0x00FF00FF00FF00FF, pairs >> 8 & 0x00FF00FF00FF00FF
        if (even + 0x009C009C009C009C | odd + 0x009C009C009C009C) & 0x0100010001000100 == 0:
            fours = odd * 100 + even
            eights = (fours >> 16 & 0x0000FFFF0000FFFF) * 10_000 + (fours & 0x0000FFFF0000FFFF)
            whole = (eights >> 32) * 100_000_000 + (eights & 0xFFFFFFFF)
            if places & 1 == 0 or whole % 10 == 0:
                whole = whole // 10 if places & 1 else whole
                return _recent_decimal(-whole if first else whole, places)
    return _read_pairs(data, int(at) + 2, int(end), int(places), name)


def _read_pairs(data: bytes, at: int, end: int, places: int, name: str) -> Decimal:
    mantissa = data[at] & ~_MINUS
    if mantissa > 99:
        return _NAN
    for index in range(at + 1, end):
        if data[index] > 99:
            raise DecodeError(f"0x{data[index]:02x} is no pair of decimal digits", name, index)
        mantissa = mantissa * 100 + data[index]
    if places & 1:
        if mantissa % 10:
            raise DecodeError(f"the decimal has more than {places} places", name, end - 1)
        mantissa //= 10
    return to_decimal(-mantissa if data[at] & _MINUS else mantissa, -places)


def read_price(data: bytes, at: i64, length: i64, name: str) -> Decimal | None:
    text = read_text(data, at, length)
    if text and not _PRICE.fullmatch(text):
        raise DecodeError(f"{text!r} is not a number", name, at)
    return Decimal(text) if text else None


def given(price: Decimal | None, at: i64, name: str) -> Decimal:
    if price is None:
        raise DecodeError("the price is empty", name, at)
    return price


def read_time(data: bytes, at: i64, name: str) -> int | None:
    """Moscow's calendar time, as milliseconds since 1970 in UTC."""
    year = i64(read_u16_le(data, at))
    month: i64 = data[at + 2]
    day: i64 = data[at + 3]
    hour: i64 = data[at + 4]
    minute: i64 = data[at + 5]
    second: i64 = data[at + 6]
    millisecond = i64(read_u16_le(data, at + 8))
    if year | month | day | hour | minute | second | millisecond == 0:
        return None
    longest: i64 = _MONTH_DAYS[month] if month <= 12 else 0
    if month == 2 and year % 4 == 0 and (year % 100 != 0 or year % 400 == 0):
        longest = 29
    is_date = year >= 1 and year <= 9999 and day >= 1 and day <= longest
    if not is_date or hour > 23 or minute > 59 or second > 59 or millisecond > 999:
        shown = f"{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{millisecond:03}"
        raise DecodeError(f"{shown} is no time", name, at)
    # In a year that starts in March, the leap day comes last.
    if month <= 2:
        year -= 1
        month += 12
    days = year * 365 + year // 4 - year // 100 + year // 400 + (153 * month - 457) // 5 + day
    minutes = ((days - 719469) * 24 + hour) * 60 + minute
    return int((minutes * 60 + second) * 1000 + millisecond - _MOSCOW_MS)


def write_zeros(out: BytesWriter, size: int) -> None:
    out.write(bytes(size))


def write_padded(out: BytesWriter, value: bytes, length: int, size: int) -> None:
    if len(value) > length:
        raise ValueError(f"{len(value)} bytes do not fit in {length}")
    out.write(value)
    write_zeros(out, size - len(value))


def write_text(out: BytesWriter, value: str, length: int, size: int) -> None:
    if "\0" in value:
        raise ValueError("a text holds a zero byte")
    data = value.encode() if value.isascii() else codecs.charmap_encode(value, "strict", _CODES)[0]
    write_padded(out, data, length, size)


def write_decimal(out: BytesWriter, value: Decimal | None, digits: int, places: int) -> None:
    size = (digits - places + 1) // 2 + (places + 1) // 2
    if value is None:
        write_zeros(out, 2 + size)
        return
    pairs = bytearray(size)
    if isinstance(value, Decimal) and value.is_nan():
        pairs[0] = _NAN_MARK
    else:
        mantissa = to_mantissa(value, -places)
        rest = abs(mantissa) * (10 if places & 1 else 1)
        for index in range(size):
            pairs[size - 1 - index] = rest % 100
            rest //= 100
        if rest:
            raise ValueError(f"{value} is out of range")
        pairs[0] |= _MINUS if mantissa < 0 else 0
    out.append(places)
    out.append(digits)
    out.write(pairs)


def write_price(out: BytesWriter, value: Decimal | None, length: int, places: int) -> None:
    text = ""
    if value is not None:
        text = format(to_decimal(to_mantissa(value, -places), -places), "f").rstrip("0").rstrip(".")
    write_text(out, text, length, length + 1)


def write_time(out: BytesWriter, value: int | None) -> None:
    if value is None:
        write_zeros(out, 10)
        return
    moment = _EPOCH + timedelta(milliseconds=value + _MOSCOW_MS)
    write_u16_le(out, moment.year)
    out.write(bytes([moment.month, moment.day, moment.hour, moment.minute, moment.second, 0]))
    write_u16_le(out, moment.microsecond // 1000)


def read_heading(data: bytes, start: i64) -> tuple[str, int, int, int]:
    """A record's name, and where the record starts, where its map of NULLs starts, and ends."""
    found = _NAME.match(data, start)
    after: int = found.end() if found else int(start)
    if after < len(data) and (found is None or data[after] != 0):
        raise DecodeError("no heading with a record's name starts here", "frame", start)
    name = data[start:after].decode("ascii")
    if after + 5 > len(data):
        raise Incomplete("the bytes end inside the heading", "frame", len(data))
    nulls = after + 5 + int(read_u16_le(data, after + 1))
    end = nulls + int(read_u16_le(data, after + 3))
    if end > len(data):
        raise Incomplete(f"the bytes end {end - len(data)} short", "", len(data), name)
    return name, after + 5, nulls, end


def with_heading(name: str, record: bytes, nulls: bytes) -> bytes:
    if not _NAME.fullmatch(name.encode()):
        raise ValueError(f"{name!r} is no record's name")
    sizes = len(record).to_bytes(2, "little") + len(nulls).to_bytes(2, "little")
    return name.encode() + b"\0" + sizes + record + nulls
