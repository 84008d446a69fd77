"""FAST transfer encoding and operators: reading."""

from decimal import Decimal
from typing import Any, Final, TypeVar, final

from librt.strings import StringWriter
from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr

from specwire_runtime import decimals
from specwire_runtime.errors import DecodeError, Incomplete

from ._fast_state import INT64_MAX, INT64_MIN, MAX_NESTING, OTHER_TYPE, UNDEFINED
from ._values import COMPILED, to_decimal

T = TypeVar("T")

_MAX_EMPTY_ENTRIES: Final = 1 << 16
_MAX_REUSED_BYTES: Final = 1 << 26
_LONG: Final = 1 << 60
_SEVEN_BITS: Final = bytes(range(128)) * 2
# Symbols, codes, prices and sizes repeat, and finding a value is quicker than making it.
_RECENT: Final = 4093
_STRING_KEYS: Final = vec[i64]([0] * _RECENT)
_STRINGS: Final[list[str]] = [""] * _RECENT
_DECIMAL_KEYS: Final = vec[i64]([0] * _RECENT)
_DECIMALS: Final[list[Decimal]] = [Decimal(0)] * _RECENT


def _build(data: bytes, start: i64, end: i64) -> str:
    text = StringWriter()
    for at in range(start, end):
        text.append(data[at] & 0x7F)
    return text.getvalue()


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class PresenceMap:
    def __init__(self, data: bytes, start: i64, end: i64) -> None:
        self._data = data
        self._next = start
        self._end = end
        self._byte: i64 = 0
        self._mask: i64 = 0

    def bit(self) -> bool:
        """The next bit. Those past the end are zero."""
        if self._mask == 0:
            if self._next == self._end:
                return False
            self._byte = self._data[self._next]
            self._next += 1
            self._mask = 0x40
        mask = self._mask
        self._mask = mask >> 1
        return self._byte & mask != 0


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Reader:
    """A position in the bytes, and the dictionary. `slot` is a field's entry in that.

    The dictionary is copied at the first write, so that a message cut short changes nothing.
    """

    def __init__(self, data: bytes, at: i64, previous: list[Any], template: i64) -> None:
        self.data: Final = data
        self.at = at
        self.previous = previous
        self._borrowed = True
        self.template = template
        self.depth: i64 = 0
        self._empty_entries: i64 = 0
        self._reused_bytes: i64 = 0

    def fail(self, name: str, cause: str) -> DecodeError:
        return DecodeError(cause, name, self.at)

    def _cut(self, name: str) -> DecodeError:
        return Incomplete("the bytes end inside this field", name, self.at)

    def _stop(self, name: str) -> i64:
        """The offset after the next byte with a stop bit."""
        data, at = self.data, self.at
        size: i64 = len(data)
        while at < size:
            byte: i64 = data[at]
            at += 1
            if byte >= 0x80:
                return at
        raise self._cut(name)

    def presence_map(self, name: str) -> PresenceMap:
        start = self.at
        self.at = self._stop(name)
        return PresenceMap(self.data, start, self.at)

    def template_id(self, pmap: PresenceMap) -> i64:
        if self.depth >= MAX_NESTING:
            raise self.fail("", f"messages nest deeper than {MAX_NESTING} levels")
        if pmap.bit():
            self.template = self.integer("template id", 0, 0xFFFFFFFF)
        elif self.template < 0:
            raise self.fail("template id", "it is omitted, and there is no previous one")
        return self.template

    def reset(self) -> None:
        self.previous = [UNDEFINED] * len(self.previous)

    # Values.

    def _null(self) -> bool:
        at = self.at
        size: i64 = len(self.data)
        if at < size and self.data[at] == 0x80:
            self.at = at + 1
            return True
        return False

    def _number(self, name: str, signed: bool) -> int:
        data, at = self.data, self.at
        size: i64 = len(data)
        if at >= size:
            raise self._cut(name)
        byte: i64 = data[at]
        value: i64 = -(byte >> 6 & 1) if signed else 0
        # Nine bytes are 63 bits, which native arithmetic still holds.
        limit = min(size, at + 9)
        while at < limit:
            byte = data[at]
            at += 1
            value = value * 128 + (byte & 0x7F)
            if byte >= 0x80:
                self.at = at
                return int(value)
        if at >= size:
            raise self._cut(name)
        if data[at] < 0x80:
            raise self.fail(name, "an integer is longer than ten bytes")
        self.at = at + 1
        return int(value) * 128 + (int(data[at]) & 0x7F)

    def _in_range(self, name: str, value: int, low: int, high: int) -> int:
        if value < low or value > high:
            raise self.fail(name, f"{value} is out of range ({low}..{high})")
        return value

    def _short(self, signed: bool) -> i64:
        """An integer of up to eight bytes. For any other, `_LONG`, and nothing is read."""
        at = self.at
        size: i64 = len(self.data)
        if at >= size:
            return _LONG
        limit = at + 8
        byte: i64 = self.data[at]
        value: i64 = byte & 0x7F
        if signed:
            value -= (byte & 0x40) * 2
        at += 1
        while byte < 0x80:
            if at == limit or at == size:
                return _LONG
            byte = self.data[at]
            at += 1
            value = value * 128 + (byte & 0x7F)
        self.at = at
        return value

    def integer(self, name: str, low: int, high: int) -> int:
        short = self._short(low < 0)
        value = self._number(name, low < 0) if short == _LONG else int(short)
        return value if low <= value <= high else self._in_range(name, value, low, high)

    def integer_or_null(self, name: str, low: int, high: int) -> int | None:
        short = self._short(low < 0)
        if short == 0:
            return None
        value = self._number(name, low < 0) if short == _LONG else int(short)
        if value == 0:
            return None
        if value > 0:
            value -= 1
        return value if low <= value <= high else self._in_range(name, value, low, high)

    def _mantissa(self, name: str, exponent: i64) -> Decimal:
        mantissa = self._short(True)
        if mantissa == _LONG:
            long = self._in_range(name, self._number(name, True), INT64_MIN, INT64_MAX)
            return to_decimal(long, exponent)
        if not COMPILED or mantissa < 0:
            return to_decimal(mantissa, exponent)
        key = mantissa << 7 | exponent + 64
        slot = key % _RECENT
        if _DECIMAL_KEYS[slot] != key:
            _DECIMALS[slot] = to_decimal(mantissa, exponent)
            _DECIMAL_KEYS[slot] = key
        return _DECIMALS[slot]

    def decimal(self, name: str) -> Decimal:
        return self._mantissa(name, self.integer(name, -63, 63))

    def decimal_or_null(self, name: str) -> Decimal | None:
        start = self.at
        exponent = self._short(True)
        if exponent == 0:
            return None
        if -63 <= exponent <= 64:
            return self._mantissa(name, exponent - 1 if exponent > 0 else exponent)
        # The exponent is padded to over eight bytes, or is out of range.
        self.at = start
        padded = self.integer_or_null(name, -63, 63)
        return None if padded is None else self._mantissa(name, padded)

    def join(self, exponent: int, mantissa: int) -> Decimal:
        """A decimal whose parts have operators of their own."""
        return to_decimal(mantissa, self._in_range("exponent", exponent, -63, 63))

    def _characters(self, start: i64, end: i64) -> str:
        data = self.data
        self.at = end
        if data[start] & 0x7F == 0:
            # A leading zero byte only tells the empty string from "\0".
            start += 1
        if not COMPILED:
            return data[start:end].translate(_SEVEN_BITS).decode()
        return _build(data, start, end)

    def _recent(self) -> str | None:
        """A string of up to seven characters that does not start with a zero byte."""
        start = at = self.at
        size: i64 = len(self.data)
        limit = min(size, at + 7)
        if at >= limit:
            return None
        byte: i64 = self.data[at]
        if byte & 0x7F == 0:
            return None
        key = byte
        at += 1
        while byte < 0x80:
            if at == limit:
                return None
            byte = self.data[at]
            at += 1
            key = key << 8 | byte
        self.at = at
        slot = key % _RECENT
        if _STRING_KEYS[slot] != key:
            _STRINGS[slot] = _build(self.data, start, at)
            _STRING_KEYS[slot] = key
        return _STRINGS[slot]

    def string(self, name: str) -> str:
        text = self._recent() if COMPILED else None
        return self._characters(self.at, self._stop(name)) if text is None else text

    def string_or_null(self, name: str) -> str | None:
        text = self._recent() if COMPILED else None
        if text is not None or self._null():
            return text
        start, end = self.at, self._stop(name)
        first: i64 = self.data[start]
        return self._characters(start + 1 if first == 0 else start, end)

    def _octets(self, name: str, size: i64) -> bytes:
        start = self.at
        if start + size > len(self.data):
            raise self._cut(name)
        self.at = start + size
        return self.data[start : self.at]

    def vector(self, name: str) -> bytes:
        return self._octets(name, self.integer(name, 0, 0xFFFFFFFF))

    def vector_or_null(self, name: str) -> bytes | None:
        size = self.integer_or_null(name, 0, 0xFFFFFFFF)
        return None if size is None else self._octets(name, size)

    def unicode(self, name: str, value: bytes) -> str:
        self._reuse(name, len(value))
        try:
            return value.decode()
        except UnicodeDecodeError:
            raise self.fail(name, "not UTF-8 text") from None

    def unicode_or_null(self, name: str, value: bytes | None) -> str | None:
        return None if value is None else self.unicode(name, value)

    def count(self, name: str, length: int, empty_entries: bool) -> i64:
        """A sequence's length, refused before anything is allocated if it cannot be true."""
        if empty_entries:
            self._empty_entries += length
            if self._empty_entries > _MAX_EMPTY_ENTRIES:
                raise self.fail(name, f"{length} entries that take no bytes")
        elif length > len(self.data) - int(self.at):
            raise Incomplete(f"the bytes end before {length} entries do", name, self.at)
        return length

    # Operators.

    def keep(self, slot: i64, value: T) -> T:
        if self._borrowed:
            self.previous, self._borrowed = self.previous.copy(), False
        self.previous[slot] = value
        return value

    def share(self, slots: tuple[int, ...], value: T) -> T:
        """Spoil the entries that have this field's key and another type."""
        for slot in slots:
            self.keep(slot, OTHER_TYPE)
        return value

    def _recall(self, name: str, slot: i64) -> Any:
        value = self.previous[slot]
        if value is OTHER_TYPE:
            raise self.fail(name, "the previous value under its key has another type")
        return value

    def copy(self, name: str, slot: i64, initial: object, optional: bool) -> Any:
        value = self._recall(name, slot)
        if value is UNDEFINED:
            value = self.keep(slot, initial)
        if value is None and not optional:
            raise self.fail(name, "it is omitted, and there is no previous value")
        return value

    def increment(
        self, name: str, slot: i64, initial: object, optional: bool, low: int, high: int
    ) -> Any:
        value = self._recall(name, slot)
        if isinstance(value, int):
            return self.keep(slot, low if value == high else value + 1)
        return self.copy(name, slot, initial, optional)

    def _base(self, name: str, slot: i64, initial: object) -> Any:
        base = self._recall(name, slot)
        if base is None:
            raise self.fail(name, "a delta follows an empty previous value")
        return initial if base is UNDEFINED else base

    def _difference(self, name: str, optional: bool) -> int | None:
        value = self._number(name, True)
        if not optional or value < 0:
            return value
        return None if value == 0 else value - 1

    def integer_delta(
        self, name: str, slot: i64, initial: int, optional: bool, low: int, high: int
    ) -> Any:
        difference = self._difference(name, optional)
        if difference is None:
            return None
        base: int = self._base(name, slot, initial)
        return self.keep(slot, self._in_range(name, base + difference, low, high))

    def decimal_delta(self, name: str, slot: i64, initial: Decimal, optional: bool) -> Any:
        difference = self._difference(name, optional)
        if difference is None:
            return None
        base = self._base(name, slot, initial)
        mantissa, exponent = decimals.split(base, -63, 63, INT64_MIN, INT64_MAX)
        mantissa = self._in_range(name, mantissa + self._number(name, True), INT64_MIN, INT64_MAX)
        exponent = self._in_range(name, exponent + difference, -63, 63)
        return self.keep(slot, to_decimal(mantissa, exponent))

    def _reuse(self, name: str, size: i64) -> None:
        """A few bytes can repeat a long previous value: bound what one message expands to."""
        self._reused_bytes += size
        if self._reused_bytes > _MAX_REUSED_BYTES:
            raise self.fail(name, f"the message expands to more than {_MAX_REUSED_BYTES} bytes")

    def text_delta(self, name: str, slot: i64, initial: str | bytes, optional: bool) -> Any:
        cut = self._difference(name, optional)
        if cut is None:
            return None
        part: Any = self.string(name) if isinstance(initial, str) else self.vector(name)
        base = self._base(name, slot, initial)
        count = cut if cut >= 0 else -cut - 1
        if count > len(base):
            raise self.fail(name, f"a delta removes {count} of {len(base)} characters")
        self._reuse(name, len(base))
        return self.keep(
            slot, base[: len(base) - count] + part if cut >= 0 else part + base[count:]
        )

    def tail(self, name: str, slot: i64, initial: str | bytes, part: Any) -> Any:
        if part is None:
            return self.keep(slot, None)
        base = self._recall(name, slot)
        if base is None or base is UNDEFINED:
            base = initial
        self._reuse(name, len(base))
        return self.keep(slot, base[: max(len(base) - len(part), 0)] + part)
