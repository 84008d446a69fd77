"""Literals in a spec, read as a field's type."""

from decimal import Decimal, InvalidOperation

from ..language.options import parse_integer
from ..language.problems import Problem, suggest
from ..language.syntax import Cell
from .protocol import Enum, Kind, Type, Value


def _literal(text: str, type: Type) -> Value:
    if type.kind in (Kind.INTEGER, Kind.TIME):
        number = parse_integer(text)
        if number is None:
            raise ValueError(f"{text!r} is not an integer")
        if type.low is not None and type.high is not None and not type.low <= number <= type.high:
            raise ValueError(f"{text} is out of range for {type.name} ({type.low}..{type.high})")
        return number
    if type.kind in (Kind.DECIMAL, Kind.FLOAT):
        try:
            amount = Decimal(text)
        except InvalidOperation:
            amount = Decimal("NaN")
        if not amount.is_finite() or abs(amount.adjusted()) > 308:
            raise ValueError(f"{text!r} is not a decimal number")
        return amount if type.kind is Kind.DECIMAL else float(amount)
    if type.kind is Kind.BOOLEAN:
        if text not in ("Y", "N"):
            raise ValueError(f"{text!r} is neither Y nor N")
        return text == "Y"
    if type.kind is Kind.BYTES:
        try:
            return bytes.fromhex(text)
        except ValueError:
            raise ValueError(f"{text!r} is not hexadecimal bytes") from None
    if type.kind is not Kind.TEXT:
        raise ValueError(f"a value of type {type.name} cannot be written in a spec")
    try:
        size = len(text.encode(type.charset))
    except UnicodeEncodeError:
        raise ValueError(f"{text!r} is not {type.charset} text") from None
    if type.length is not None and size > type.length:
        raise ValueError(f"{text!r} is too long for {type.name}")
    return text


def read_value(cell: Cell, type: Type, enum: Enum | None, problems: list[Problem]) -> Value | None:
    """A literal, or the name of one of the enum's members."""
    names = {member.name: member.value for member in enum.members} if enum else {}
    if cell.text in names:
        return names[cell.text]
    if type.kind is Kind.INVALID:
        return None
    try:
        value = _literal(cell.text, type)
        if enum and not enum.flags and value not in names.values():
            raise ValueError
    except ValueError as error:
        cause = str(error)
        if enum:
            cause = f"{enum.name} has no member {cell.text!r}{suggest(cell.text, names)}"
        problems.append(Problem(cell.place, cause))
        return None
    return value
