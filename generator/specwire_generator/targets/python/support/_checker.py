"""Collects the ways in which values break the spec."""

import datetime
import math
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final, final

from mypy_extensions import i64, mypyc_attr

from specwire_runtime import ValidationError, Violation, cells, decimals

from ._values import Members, to_decimal, to_mantissa

# Which characters a text may hold.
ANY: Final = 0
PADDED: Final = 1
STOP_BIT: Final = 2
TAG_VALUE: Final = 3
TAG_VALUE_OR_EMPTY: Final = 4
CELL: Final = 5

NO_LIMIT: Final = 1 << 40
WRITE_ERRORS: Final = (ValueError, TypeError, ArithmeticError, AttributeError, LookupError)
_FLOAT_MAX: Final = 3.4028234663852886e38


def refusal(message: object, found: list[Violation], error: Exception) -> ValidationError:
    """The error for a message that could not be written."""
    return ValidationError(type(message).__name__, found or [Violation("", str(error))])


def present(value: object) -> bool:
    if isinstance(value, str):
        return value != ""
    return len(value) > 0 if isinstance(value, list) else value is not None


def at_most(value: object, limit: object) -> bool:
    """True also where either is absent."""
    if isinstance(value, (int, Decimal)) and isinstance(limit, (int, Decimal)):
        return not (Decimal(value).is_finite() and Decimal(limit).is_finite() and value > limit)
    return True


def bits(value: object) -> int:
    return value + 0 if isinstance(value, int) else 0


def _text_fault(text: str, charset: str, style: i64) -> str:
    if style == PADDED:
        if charset == "ascii" and not text.isprintable():
            return "holds a control character"
        if "\0" in text:
            return "holds a zero byte"
    elif style == STOP_BIT:
        if len(text) > 1 and text.startswith("\0"):
            return "starts with a zero byte"
    elif style == CELL:
        return cells.text_fault(text)
    elif style != ANY and "\x01" in text:
        return "holds a SOH"
    return ""


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Checker:
    def __init__(self) -> None:
        self.found: list[Violation] = []

    def add(self, name: str, text: str) -> None:
        self.found.append(Violation(name, text))

    def _mistyped(self, name: str, value: object, wanted: str, optional: bool) -> None:
        if value is not None:
            self.add(name, f"is {type(value).__name__}, not {wanted}")
        elif not optional:
            self.add(name, "is required")

    def integer(
        self, name: str, value: object, low: int, high: int, optional: bool = False
    ) -> None:
        if not isinstance(value, int):
            self._mistyped(name, value, "int", optional)
        elif value < low or value > high:
            shown = str(value + 0) if value.bit_length() < 256 else "the value"
            self.add(name, f"{shown} is out of range ({low}..{high})")

    def not_null(self, name: str, value: object, null: object) -> None:
        if value == null:
            self.add(name, "is the value that stands for None")

    def real(self, name: str, value: object, size: i64, optional: bool = False) -> None:
        if not isinstance(value, float):
            self._mistyped(name, value, "float", optional)
        elif size == 4 and math.isfinite(value) and abs(value) > _FLOAT_MAX:
            self.add(name, f"{value} is out of range")

    def boolean(self, name: str, value: object, optional: bool = False) -> None:
        if not isinstance(value, bool):
            self._mistyped(name, value, "bool", optional)

    def date(self, name: str, value: object, first: i64, last: i64, optional: bool = False) -> None:
        if not isinstance(value, datetime.date) or isinstance(value, datetime.datetime):
            self._mistyped(name, value, "date", optional)
        elif not first <= value.year <= last:
            self.add(name, f"{value} is not in the years {first}..{last}")

    def fixed(
        self, name: str, value: object, exponent: i64, low: int, high: int, optional: bool = False
    ) -> None:
        """A decimal with one exponent; the bounds are its mantissa's."""
        if value is None:
            self._mistyped(name, value, "Decimal", optional)
            return
        try:
            mantissa = to_mantissa(value, exponent)
        except ValueError as error:
            self.add(name, str(error))
            return
        if mantissa < low or mantissa > high:
            bounds = f"{to_decimal(low, exponent):f}..{to_decimal(high, exponent):f}"
            self.add(name, f"{value} is out of range ({bounds})")

    def floating(
        self, name: str, value: object, bounds: tuple[int, int, int, int], optional: bool = False
    ) -> None:
        """A decimal that carries its exponent; the bounds are the exponent's and the mantissa's."""
        if not isinstance(value, Decimal):
            self._mistyped(name, value, "Decimal", optional)
            return
        try:
            decimals.split(value, *bounds)
        except ValueError as error:
            self.add(name, str(error))

    def between(self, name: str, value: object, low: str, high: str) -> None:
        if isinstance(value, Decimal) and value.is_finite():
            if value < Decimal(low):
                self.add(name, f"{value} is less than {low}")
            elif value > Decimal(high):
                self.add(name, f"{value} is more than {high}")

    def text(
        self,
        name: str,
        value: object,
        length: i64,
        charset: str,
        style: i64,
        optional: bool = False,
    ) -> None:
        if not isinstance(value, str):
            self._mistyped(name, value, "str", optional)
            return
        size = len(value)
        if size == 0:
            if style == TAG_VALUE or (style == CELL and not optional):
                self.add(name, "is empty; use None" if optional else "is required")
            return
        if not value.isascii():
            try:
                size = len(value.encode(charset))
            except UnicodeEncodeError:
                self.add(name, f"holds a character that {charset} lacks")
                return
        if size > length:
            self.add(name, f"takes {size} bytes; at most {length} fit")
        fault = _text_fault(value, charset, style)
        if fault:
            self.add(name, fault)

    def pattern(self, name: str, value: object, pattern: str) -> None:
        if isinstance(value, str) and value and not re.fullmatch(pattern, value):
            self.add(name, f"does not match {pattern}")

    def addresses(self, name: str, value: object) -> None:
        if isinstance(value, str) and value and cells.addresses_fault(value):
            self.add(name, cells.addresses_fault(value))

    def data(self, name: str, value: object, low: i64, high: i64, optional: bool = False) -> None:
        if not isinstance(value, bytes):
            self._mistyped(name, value, "bytes", optional)
        elif len(value) < low or len(value) > high:
            self.add(name, f"has {len(value)} bytes, not {low}..{high}")

    def member(
        self, name: str, value: object, members: Members[Any], optional: bool = False
    ) -> None:
        if not isinstance(value, int) and not isinstance(value, str):
            self._mistyped(name, value, members.enum.__name__, optional)
        elif value not in members.known:
            shown = getattr(value, "value", value)
            self.add(name, f"{shown!r} is not a known {members.enum.__name__}")

    def words(self, name: str, value: object, members: Members[Any]) -> None:
        if isinstance(value, str):
            for word in value.split():
                self.member(name, word, members)

    def flags(self, name: str, value: object, mask: int, optional: bool = False) -> None:
        if not isinstance(value, int):
            self._mistyped(name, value, "a flag set", optional)
        elif bits(value) & ~mask != 0:
            self.add(name, f"has unknown bits {hex(bits(value) & ~mask)}")

    def among(self, name: str, value: object, allowed: tuple[object, ...]) -> None:
        if value is not None and value not in allowed:
            self.add(name, f"is not one of {', '.join([str(item) for item in allowed])}")

    def nothing(self, name: str, value: object) -> None:
        if value:
            self.add(name, "holds content that this revision does not know")

    def items(
        self, name: str, value: object, low: i64, high: i64, optional: bool = False
    ) -> list[object]:
        if not isinstance(value, list):
            self._mistyped(name, value, "list", optional)
            return []
        if (len(value) < low or len(value) > high) and not (optional and len(value) == 0):
            self.add(name, f"has {len(value)} entries, not {low}..{high}")
        return value

    def record(
        self,
        name: str,
        value: object,
        kind: Any,
        check: Callable[..., None],
        optional: bool = False,
    ) -> None:
        if not isinstance(value, kind):
            self._mistyped(name, value, getattr(kind, "__name__", "a message"), optional)
            return
        mark = len(self.found)
        check(self, value)
        self._prefix(mark, name, -1)

    def records(
        self, name: str, values: list[object], kind: Any, check: Callable[..., None]
    ) -> None:
        for index, value in enumerate(values):
            mark = len(self.found)
            if isinstance(value, kind):
                check(self, value)
            else:
                self._mistyped("", value, kind.__name__, False)
            self._prefix(mark, name, index)

    def _prefix(self, mark: int, name: str, index: int) -> None:
        for at in range(mark, len(self.found)):
            inner = self.found[at]
            path = name if index < 0 else f"{name}[{index}]"
            self.found[at] = Violation(f"{path}.{inner.path}" if inner.path else path, inner.text)
