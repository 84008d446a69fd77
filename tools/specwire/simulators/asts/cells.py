"""Values as the trading system's fixed-width text, and back."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from specwire_runtime.decimals import EXACT

from .interface import CHARSET, NOT_NULL, REPEATED, Enumeration, Field, Type

Value = str | int | Decimal | datetime.date | datetime.time | None
Row = dict[str, Value]

_WHOLE = re.compile(r"-?[0-9]+")
_POINTED = re.compile(r"-?[0-9]+(\.[0-9]+)?")


class Malformed(ValueError):
    """A request that does not fit its description."""


def write_cell(field: Field, value: Value, decimals: int) -> bytes:
    """`decimals` are the security's. Raises ValueError for what the field cannot hold."""
    if value is None:
        text = ""
    elif isinstance(value, datetime.date):
        text = f"{value:%Y%m%d}"
    elif isinstance(value, datetime.time):
        text = f"{value:%H%M%S}"
    elif field.type is Type.CHAR:
        text = str(value)
    elif field.type is Type.FLOAT:
        text = f"{Decimal(value):0{field.size}f}"
    else:
        scaled = EXACT.scaleb(Decimal(value), _places(field, decimals))
        if scaled != int(scaled):
            raise ValueError(f"{field.name} cannot hold the decimals of {value}")
        text = f"{int(scaled):0{field.size}d}"
    if len(text) > field.size:
        raise ValueError(f"{field.name} cannot hold {value!r} in {field.size} characters")
    return text.ljust(field.size).encode(CHARSET)


def read_params(
    fields: Sequence[Field],
    params: bytes,
    enums: Mapping[str, Enumeration],
    decimals: Callable[[Row], int],
) -> Row:
    """A request's values; those of a repeated group are checked, and the last are kept.

    `decimals` gives the security's, from the other values. Raises Malformed.
    """
    text = params.decode(CHARSET, "replace")
    fields = _repeated(fields, text)
    if len(text) != (size := sum(field.size for field in fields)):
        raise Malformed(f"its fields take {size} characters, but {len(text)} came")
    values: Row = {}
    prices, at = [], 0
    for field in fields:
        cell, at = text[at : at + field.size], at + field.size
        if not cell.strip(" "):
            if field.flags & NOT_NULL:
                raise Malformed(f"{field.name} is blank")
            values[field.name] = None
        elif field.enum in enums and cell not in enums[field.enum].values:
            raise Malformed(f"{field.name} is {cell!r}, which is not in {field.enum}")
        elif field.type is Type.PRICE:
            prices.append((field, cell))
        else:
            values[field.name] = _read_cell(field, cell, 0)
    return values | {
        field.name: _read_cell(field, cell, decimals(values)) for field, cell in prices
    }


def _places(field: Field, decimals: int) -> int:
    return decimals if field.type is Type.PRICE else field.decimals


def _repeated(fields: Sequence[Field], text: str) -> Sequence[Field]:
    """The fields, with a repeated group as many times as the count before it says."""
    group = [field for field in fields if field.flags & REPEATED]
    if not group or not (start := fields.index(group[0])):
        return fields
    end = sum(field.size for field in fields[:start])
    count = text[end - fields[start - 1].size : end]
    if not (count.isascii() and count.isdigit() and int(count) <= len(text)):
        raise Malformed(f"{fields[start - 1].name} is {count!r}, which is not the count")
    return [*fields[:start], *group * int(count), *fields[start + len(group) :]]


def _read_cell(field: Field, cell: str, decimals: int) -> Value:
    if field.type is Type.CHAR:
        if any(letter < " " or letter == "\ufffd" for letter in cell):
            raise Malformed(f"{field.name} is {cell!r}, which is not text")
        return cell.rstrip(" ")
    if (_POINTED if field.type is Type.FLOAT else _WHOLE).fullmatch(cell):
        try:
            if field.type is Type.DATE:
                return datetime.date(int(cell[:4]), int(cell[4:6]), int(cell[6:]))
            if field.type is Type.TIME:
                return datetime.time(int(cell[:2]), int(cell[2:4]), int(cell[4:]))
            if field.type is Type.INTEGER:
                return int(cell)
            return EXACT.scaleb(Decimal(cell), -_places(field, decimals))
        except ValueError:
            pass
    raise Malformed(f"{field.name} is {cell!r}, which is not the text of a {field.type.name}")
