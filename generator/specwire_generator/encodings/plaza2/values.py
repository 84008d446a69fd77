"""How a field's value is read."""

from ...model import Field, Kind
from ...targets.python.classes import Package
from .model import is_calendar_time, is_decimal_text


def number(field: Field) -> str:
    type = field.type
    letter = "f" if type.kind is Kind.FLOAT else "i" if type.signed else "u"
    return f"{letter}{type.size * 8}" + "_le" * (type.size > 1)


def digits(field: Field) -> str:
    """The digits of a decimal, and how many of them follow the point."""
    return f"{len(str(field.type.high))}, {-field.type.exponents[0]}"


def reading(package: Package, field: Field, at: str, name: str) -> str:
    """An expression for the value at `at` in `data`. Its errors call the field `name`."""
    type = field.type
    if is_calendar_time(field):
        return f"read_time(data, {at}, {name})"
    if is_decimal_text(field):
        value = f"read_price(data, {at}, {type.length}, {name})"
        return value if field.optional else f"given({value}, {at}, {name})"
    if type.kind is Kind.DECIMAL:
        return f"read_decimal(data, {at}, {digits(field)}, {name})"
    if type.kind is Kind.BYTES:
        return f"data[{at} : {at} + {field.size}]"
    if type.kind is Kind.TEXT:
        value = f"read_text(data, {at}, {type.length})"
    else:
        value = f"data[{at}]" if type.name == "u1" else f"read_{number(field)}(data, {at})"
    return package.member(field, value)
