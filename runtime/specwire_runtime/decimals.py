"""Exact arithmetic that no caller's decimal context can touch."""

from contextlib import suppress
from decimal import Context, Decimal, Inexact, InvalidOperation, Overflow

EXACT = Context(
    prec=400, Emin=-800, Emax=800, capitals=1, clamp=0, traps=[Inexact, InvalidOperation, Overflow]
)
LOWEST_EXPONENT = -255
UNITS = [Decimal((0, (1,), exponent)) for exponent in range(LOWEST_EXPONENT, 128)]
"""1E-255 to 1E+127."""


def _make(mantissa: int, exponent: int, /) -> Decimal:
    return EXACT.multiply(mantissa, UNITS[exponent - LOWEST_EXPONENT])


def _units(value: object, exponent: int, /) -> int | None:
    return None


make = _make
"""mantissa * 10**exponent, with that very exponent."""
units = _units
"""A value in units of 10**exponent where that is quick to tell; else None."""

with suppress(ImportError):
    from . import _decimals

    make, units = _decimals.make, _decimals.units


def split(value: Decimal, lowest: int, highest: int, low: int, high: int) -> tuple[int, int]:
    """A mantissa and an exponent within these bounds, as near to the value's own as they allow."""
    exponent = value.as_tuple().exponent
    if not isinstance(exponent, int):
        raise ValueError(f"{value} is not a finite number")
    if not value:
        return 0, min(max(exponent, lowest), highest)
    if value.adjusted() > highest + 100:
        raise ValueError(f"{value} is out of range")
    exponent = min(max(exponent, lowest), highest)
    try:
        mantissa = int(EXACT.to_integral_exact(EXACT.scaleb(value, -exponent)))
    except ArithmeticError:
        raise ValueError(f"{value} has more than {-lowest} decimal places") from None
    while not low <= mantissa <= high:
        if mantissa % 10 or exponent == highest:
            raise ValueError(f"{value} is out of range")
        mantissa, exponent = mantissa // 10, exponent + 1
    return mantissa, exponent
