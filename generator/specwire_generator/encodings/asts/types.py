"""The types, under the names of the exchange's descriptions, each with its width in characters."""

import re
from typing import Final

from ...model import Kind, Type

CHARSET: Final = "cp1251"
TYPES: Final = {
    "date": Type("date", Kind.DATE, 8),
    "time": Type("time", Kind.INTEGER, 6, 0, 235959),
}
_NUMBER: Final = re.compile(r"(integer|price|float|fixed)([1-9]|[12][0-9])(?:\.([0-9]|1[0-8]))?")


def type_named(name: str) -> Type | None:
    if re.fullmatch(r"char(0|[1-9][0-9]{0,4})", name):
        return Type(name, Kind.TEXT, int(name[4:]), length=int(name[4:]), charset=CHARSET)
    match = _NUMBER.fullmatch(name)
    if not match or (match[1] == "fixed") != (match[3] is not None):
        return TYPES.get(name)
    size = int(match[2])
    low, high = 1 - 10 ** (size - 1), 10**size - 1
    if match[1] == "integer":
        return Type(name, Kind.INTEGER, size, low, high)
    exponents = (-int(match[3]),) * 2 if match[3] else (-size, 0)
    return Type(name, Kind.DECIMAL, size, low, high, exponents=exponents)
