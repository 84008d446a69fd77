"""Gives a package readers of its tables that are quick without being compiled."""

from ...targets.python.bindings import Binding
from ...targets.python.classes import Package
from .model import is_table
from .values import reading

_NUMBERS = dict(zip("i1 i2 i4 i8 u1 u2 u4 u8 f".split(), "bhiqBHIQd", strict=True))


def plan(package: Package) -> Binding:
    conversions: dict[str, str] = {}
    tables = []
    for cls in (cls for cls in package.messages if is_table(cls.record)):
        format, end, converted = "<", 0, {}
        for attribute in cls.own:
            field = attribute.field
            format += "x" * (field.offset - end)
            end = field.offset + field.size
            if field.type.name in _NUMBERS and not field.enum:
                format += _NUMBERS[field.type.name]
            else:
                format += f"{field.size}s"
                expression = reading(package, field, "0", '""')
                name = conversions.setdefault(expression, f"_value{len(conversions)}")
                converted[attribute.name] = name
        tables.append((cls, format, converted))
    return Binding("rows", "plaza2_rows.py.j2", (), {"conversions": conversions, "tables": tables})
