"""FAST transfer encoding and operators: writing."""

from __future__ import annotations

from decimal import Decimal
from typing import Any, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from specwire_runtime import decimals

from ._fast_state import INT64_MAX, INT64_MIN, MAX_NESTING, OTHER_TYPE, UNDEFINED
from ._values import required


def _split(value: Decimal) -> tuple[int, int]:
    return decimals.split(value, -63, 63, INT64_MIN, INT64_MAX)


def split_decimal(value: Decimal | None, exponent: int | None) -> tuple[int | None, int | None]:
    """Mantissa and exponent. `exponent` is given where the template fixes it."""
    if value is None:
        return None, None
    if exponent is None:
        return _split(value)
    return decimals.split(value, exponent, exponent, INT64_MIN, INT64_MAX)


def utf8(value: str | None) -> bytes | None:
    return None if value is None else value.encode()


def _same(value: object, other: object) -> bool:
    """Equal on the wire: 1.0 and 1.00 are not."""
    if isinstance(value, Decimal) and isinstance(other, Decimal):
        return value.as_tuple() == other.as_tuple()
    return value == other


def _common_prefix(one: Any, other: Any) -> int:
    size = 0
    limit = min(len(one), len(other))
    while size < limit and one[size] == other[size]:
        size += 1
    return size


@final
class State:
    """The dictionary, and the last template id."""

    def __init__(self, previous: list[Any], template: i64) -> None:
        self.previous = previous
        self.template = template
        self.depth: i64 = 0

    def reset(self) -> None:
        self.previous = [UNDEFINED] * len(self.previous)
        self.template = -1


@final
class Segment:
    """A presence map and the fields after it."""

    def __init__(self, state: State) -> None:
        self.state = state
        self._bits: list[bool] = []
        self._body = BytesWriter()

    def bit(self, value: bool) -> bool:
        self._bits.append(value)
        return value

    def finish(self) -> bytes:
        """The segment's bytes, with no surplus zero byte in its map."""
        used: i64 = len(self._bits)
        while used > 0 and not self._bits[used - 1]:
            used -= 1
        size = max((used + 6) // 7, 1)
        out = BytesWriter()
        for index in range(size):
            byte: i64 = 0x80 if index == size - 1 else 0
            for at in range(index * 7, min(index * 7 + 7, used)):
                if self._bits[at]:
                    byte |= 0x40 >> at % 7
            out.append(byte)
        out.write(self._body.getvalue())
        return out.getvalue()

    def write(self, data: bytes) -> None:
        self._body.write(data)

    def template_id(self, template: i64) -> None:
        if self.state.depth >= MAX_NESTING:
            raise ValueError(f"messages nest deeper than {MAX_NESTING} levels")
        if self.bit(template != self.state.template):
            self._number(template, False, False)
        self.state.template = template

    # Values.

    def _number(self, value: int, signed: bool, optional: bool) -> None:
        if optional and value >= 0:
            value += 1
        magnitude = (~value if value < 0 else value) * (2 if signed else 1)
        shift = 0
        while magnitude >> shift + 7:
            shift += 7
        while shift > 0:
            self._body.append(value >> shift & 0x7F)
            shift -= 7
        self._body.append(value & 0x7F | 0x80)

    def _null(self, value: object, optional: bool) -> bool:
        if value is None and optional:
            self._body.append(0x80)
            return True
        required(value)
        return False

    def integer(self, value: Any, optional: bool, low: int, high: int) -> None:
        if not self._null(value, optional):
            self._number(_in_range(value, low, high), low < 0, optional)

    def decimal(self, value: Any, optional: bool) -> None:
        if not self._null(value, optional):
            mantissa, exponent = _split(value)
            self._number(exponent, True, optional)
            self._number(mantissa, True, False)

    def string(self, value: Any, optional: bool) -> None:
        if self._null(value, optional):
            return
        data: bytes = value.encode("ascii")
        if len(data) == 0 or data[0] == 0:
            if len(data) > 1:
                raise ValueError("a string starts with a zero byte")
            data = (b"\0\0" if optional else b"\0") + data
        self._body.write(data[:-1])
        self._body.append(data[-1] | 0x80)

    def vector(self, value: Any, optional: bool) -> None:
        if not self._null(value, optional):
            self._number(len(value), False, optional)
            self._body.write(value)

    # Operators. Those that return a bool say whether the value must be written.

    def share(self, slots: tuple[int, ...]) -> None:
        for slot in slots:
            self.state.previous[slot] = OTHER_TYPE

    def constant(self, value: object, constant: object, optional: bool) -> None:
        if optional:
            self.bit(value is not None)
        if (value is not None or not optional) and value != constant:
            raise ValueError(f"{value!r} is not the template's constant, {constant!r}")

    def default(self, value: object, default: object) -> bool:
        return self.bit(not _same(value, default))

    def copy(self, value: object, slot: i64, initial: object, optional: bool) -> bool:
        known = self.state.previous[slot]
        if known is UNDEFINED and initial is not None:
            known = initial
        self.state.previous[slot] = value if optional else required(value)
        return self.bit(not _same(value, known))

    def increment(
        self, value: object, slot: i64, initial: object, optional: bool, low: int, high: int
    ) -> bool:
        known = self.state.previous[slot]
        if isinstance(known, int):
            self.state.previous[slot] = low if known == high else known + 1
        return self.copy(value, slot, initial, optional)

    def _base(self, value: object, slot: i64, initial: object) -> Any:
        base = self.state.previous[slot]
        if base is None or base is OTHER_TYPE:
            raise ValueError("a delta has no previous value of its type to start from")
        self.state.previous[slot] = value
        return initial if base is UNDEFINED else base

    def integer_delta(
        self, value: Any, slot: i64, initial: int, optional: bool, low: int, high: int
    ) -> None:
        if not self._null(value, optional):
            base: int = self._base(value, slot, initial)
            self._number(_in_range(value, low, high) - base, True, optional)

    def decimal_delta(self, value: Any, slot: i64, initial: Decimal, optional: bool) -> None:
        if not self._null(value, optional):
            mantissa, exponent = _split(value)
            base_mantissa, base_exponent = _split(self._base(value, slot, initial))
            self._number(exponent - base_exponent, True, optional)
            self._number(mantissa - base_mantissa, True, False)

    def _part(self, part: Any, optional: bool) -> None:
        if isinstance(part, str):
            self.string(part, optional)
        else:
            self.vector(part, optional)

    def text_delta(self, value: Any, slot: i64, initial: str | bytes, optional: bool) -> None:
        if self._null(value, optional):
            return
        base = self._base(value, slot, initial)
        front = _unambiguous(value, _common_prefix(base, value))
        back = _common_prefix(base[::-1], value[::-1])
        if front >= back:
            self._number(len(base) - front, True, optional)
            self._part(value[front:], False)
        else:
            self._number(back - len(base) - 1, True, optional)
            self._part(value[: len(value) - back], False)

    def tail(self, value: Any, slot: i64, initial: Any, empty: str | bytes, optional: bool) -> None:
        base = self.state.previous[slot]
        if base is OTHER_TYPE:
            raise ValueError("a tail has no previous value of its type to start from")
        if not self.copy(value, slot, initial, optional) or self._null(value, optional):
            return
        if base is None or base is UNDEFINED:
            base = empty if initial is None else initial
        if len(value) < len(base):
            raise ValueError(f"the tail operator cannot shorten {base!r} to {value!r}")
        kept = _unambiguous(value, _common_prefix(base, value)) if len(value) == len(base) else 0
        self._part(value[kept:], optional)


def _in_range(value: Any, low: int, high: int) -> int:
    if not isinstance(value, int) or value < low or value > high:
        raise ValueError(f"{value!r} is not an integer in {low}..{high}")
    return value + 0


def _unambiguous(value: Any, kept: int) -> int:
    """Step back so that the rest of a string does not start with a zero byte."""
    while kept > 0 and value[kept : kept + 1] == "\0":
        kept -= 1
    return kept
