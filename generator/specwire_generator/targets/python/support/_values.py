"""Decimals, enums and bytes, to and from their wire values."""

from decimal import Decimal
from enum import Enum, Flag
from types import FunctionType
from typing import Any, Final, Generic, TypeVar, final

from mypy_extensions import i64

from specwire_runtime import decimals

E = TypeVar("E", bound=Enum)
T = TypeVar("T")

_MULTIPLY: Final[Any] = decimals.EXACT.multiply
_MAKE: Final[Any] = decimals.make
_QUICK_UNITS: Final[Any] = decimals.units
_UNITS: Final[list[Any]] = decimals.UNITS
_ONE_AT: Final[i64] = -decimals.LOWEST_EXPONENT
_MAX_CACHED_FLAGS: Final = 4096


def as_bytes(data: bytes | bytearray | memoryview) -> bytes:
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


COMPILED: Final[bool] = not isinstance(as_bytes, FunctionType)


def to_decimal(mantissa: int, exponent: i64) -> Decimal:
    value: Decimal = _MAKE(mantissa, exponent)
    return value


def to_mantissa(value: object, exponent: i64) -> int:
    """The value in units of 10**exponent. Raises ValueError rather than round."""
    quick: int | None = _QUICK_UNITS(value, exponent)
    if quick is not None:
        return quick
    if not isinstance(value, Decimal):
        raise ValueError(f"is {type(value).__name__}, not Decimal")
    try:
        scaled = _MULTIPLY(value, _UNITS[_ONE_AT - exponent])
        mantissa = int(scaled)
    except (ArithmeticError, ValueError):
        raise ValueError(f"{value} is out of range") from None
    if scaled != mantissa:
        raise ValueError(f"{value} is not a multiple of {_UNITS[_ONE_AT + exponent]:f}")
    return mantissa


def required(value: T | None) -> T:
    if value is None:
        raise ValueError("a required value is None")
    return value


@final
class Members(Generic[E]):
    """Finds an enum's members by value, far faster than calling the enum."""

    def __init__(self, enum: type[E]) -> None:
        self.enum: Any = enum
        self.known: dict[Any, Any] = {member.value: member for member in enum.__members__.values()}
        self._last_value: object = self
        self._last: Any = None

    def get(self, value: object) -> E:
        member: E = self._last
        if value is self._last_value:
            return member
        member = self.known.get(value)  # type: ignore[assignment]
        if member is None:
            return self._unnamed(value)
        if COMPILED:  # where no other thread can come between these two lines
            self._last = member
            self._last_value = value
        return member

    def get_optional(self, value: object) -> E | None:
        return None if value is None else self.get(value)

    def _unnamed(self, value: object) -> E:
        member: E = self.enum(value)
        if isinstance(member, Flag):
            # A flag class remembers every combination; hostile bytes must not grow it for ever.
            if len(self.known) < _MAX_CACHED_FLAGS:
                self.known[value] = member
            else:
                self.enum._value2member_map_.pop(value, None)
        return member
