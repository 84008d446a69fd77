"""One value as the trading system's fixed-width text, and back. Faults are ValueErrors."""

import datetime
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final

from .layout import CHARSET, Column

_WHOLE: Final = re.compile(r"[-+]?[0-9]+")
_POINTED: Final = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)")
_CONTROL: Final = re.compile(r"[\0-\x1f\x7f]")

Complain = Callable[[str, str], object]


def check_text(complain: Complain, name: str, value: object) -> None:
    if isinstance(value, str) and _CONTROL.search(value):
        complain(name, "holds a control character")


def check_time(complain: Complain, name: str, value: object) -> None:
    if isinstance(value, int) and (value % 100 > 59 or value // 100 % 100 > 59):
        complain(name, f"{value} is no time of day, as HHMMSS")


def read_cell(column: Column, cell: str, decimals: int = 0) -> Any:
    """`decimals` are the security's, for the type `price`."""
    text = cell.rstrip(" ")
    if column.enum and column.type == "char":
        member = column.enum(text or " ")
        return member if text or member.known else None
    if column.type == "char" or column.as_text or not text:
        return text or None
    text = text.lstrip(" ")
    if (_POINTED if column.type == "float" else _WHOLE).fullmatch(text):
        if column.type in ("integer", "time"):
            return int(text)
        if column.type != "date":
            places = {"float": 0, "fixed": column.decimals}.get(column.type, decimals)
            return Decimal(f"{text}E{-places}")
        try:
            return datetime.date.fromisoformat(text) if int(text) else None
        except ValueError:
            pass
    raise ValueError(f"{cell!r} is not the text of the type {column}")


def _pointed(value: object, least: int, most: int | None, whose: str) -> tuple[str, str]:
    """The signed whole part, and at least `least` decimals. Nothing is ever rounded."""
    if not isinstance(value, Decimal):
        raise ValueError(f"is {type(value).__name__}, not Decimal")
    if not value.is_finite() or (value and abs(value.adjusted()) > 99):
        raise ValueError(f"{value} is out of range")
    whole, _, fraction = (format(value, "f") if value else "0").partition(".")
    fraction = fraction.rstrip("0")
    if most is not None and len(fraction) > most:
        raise ValueError(f"{value} would be cut: {whose} has {most} decimal{'s' * (most != 1)}")
    return whole, fraction.ljust(least, "0")


def _number(column: Column, value: Any, decimals: int | None) -> str:
    if column.type == "date":
        if type(value) is not datetime.date:
            raise ValueError(f"is {type(value).__name__}, not date")
        return value.isoformat().replace("-", "")
    if column.type in ("integer", "time"):
        if not isinstance(value, int):
            raise ValueError(f"is {type(value).__name__}, not int")
        return str(value + 0)
    if column.type == "float":
        if column.as_text and isinstance(value, str) and _POINTED.fullmatch(value):
            value = Decimal(value)
        most = decimals if column.role == "price" else None
        whole, fraction = _pointed(value, decimals or 0, most, "its security")
        if len(whole) + 1 + len(fraction) > column.size:
            fraction = fraction.rstrip("0")
        return f"{whole}.{fraction}".rstrip(".")
    fixed = column.type == "fixed"
    places = column.decimals if fixed else decimals or 0
    return str(int("".join(_pointed(value, places, places, "it" if fixed else "its security"))))


def write_cell(column: Column, value: object, decimals: int | None) -> bytes:
    """`decimals` are the security's, if it is known. No fault shows a text: it may be secret."""
    if value is None:
        return b" " * column.size
    if column.type != "char":
        data = _number(column, value, decimals).zfill(column.size).encode()
    elif not isinstance(value, str):
        raise ValueError(f"is {type(value).__name__}, not str")
    elif _CONTROL.search(value):
        raise ValueError("holds a control character")
    else:
        data = value.encode(CHARSET, "ignore")
        if len(data) < len(value):
            raise ValueError(f"holds a character that {CHARSET} lacks")
    if len(data) > column.size:
        raise ValueError(f"takes {len(data)} characters; at most {column.size} fit")
    return data.ljust(column.size)
