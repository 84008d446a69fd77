"""The interface that a generated package describes."""

from collections.abc import Iterable
from types import ModuleType

from specwire_runtime.asts_wire.layout import INPUT, Column, layouts_of

from ...project.packages import schema_of
from .interface import (
    CLEAR_ON_UPDATE,
    KEY,
    NOT_NULL,
    ORDER_BOOK,
    REPEATED,
    SECURITY,
    SHORT_NULL,
    UPDATEABLE,
    Enumeration,
    Field,
    Interface,
    Table,
    Transaction,
    Type,
)

_FLAGS = {
    "none": 0,
    "merge": UPDATEABLE,
    "replace": UPDATEABLE | CLEAR_ON_UPDATE,
    "book": UPDATEABLE | CLEAR_ON_UPDATE | ORDER_BOOK,
}
_LIST = 2
"""The kind of enumeration that a form shows as a list."""


def interface_of(package: ModuleType) -> Interface:
    schema = schema_of(package)
    if schema.encoding != "asts":
        raise ValueError(f"{package.__name__} is not a package for ASTS Bridge")
    layouts = layouts_of(schema)
    enums, tables, transactions = {}, {}, {}
    for name, layout in layouts.items():
        for column in (each for each in layout.columns if each.enum):
            values = tuple(str(member.value).ljust(column.size) for member in column.enum)
            enum = Enumeration(column.enum.__name__, column.size, _LIST, values)
            enums[enum.name] = enum
        fields = _fields(layout.columns)
        if name == "ORDER" and any(f.name == "PRICE" and f.type is Type.CHAR for f in fields):
            raise ValueError("the package has prices as text: use a structure of version 3 or 4")
        if layout.updates:
            inputs = _fields(layouts[name + INPUT].columns) if name + INPUT in layouts else ()
            tables[name] = Table(name, _FLAGS[layout.updates], inputs, fields, layout.system)
        elif not name.endswith(INPUT):
            transactions[name] = Transaction(name, fields, layout.system)
    return Interface(f"IFCBroker{schema.revision}", enums, tables, transactions)


def _fields(columns: Iterable[Column]) -> tuple[Field, ...]:
    return tuple(
        Field(
            each.name,
            Type[each.type.upper()],
            each.size,
            each.decimals if each.type == "fixed" else 0,
            KEY * each.key
            + SECURITY * (each.role == "security")
            + NOT_NULL * each.required
            + REPEATED * each.repeated
            + SHORT_NULL * each.short_null,
            each.enum.__name__ if each.enum else "",
        )
        for each in columns
    )
