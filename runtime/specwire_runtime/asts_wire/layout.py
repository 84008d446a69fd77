"""The fields of a table or a request, as a package or a server has them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Final, NamedTuple

from ..schema import FieldInfo, RecordInfo, Schema

CHARSET: Final = "cp1251"
SECURITIES: Final = "SECURITIES"
INPUT: Final = ".input"
"""After a table's name, it names the message of the parameters that the table is opened with."""

Values = dict[str, Any]
"""By attribute. A field that a partial row lacks is not in it, and a null is None."""


class Column(NamedTuple):
    name: str
    type: str
    """char, integer, fixed, price, date, time or float."""
    size: int
    decimals: int = 0
    key: bool = False
    required: bool = False
    repeated: bool = False
    short_null: bool = False
    attribute: str = ""
    """Empty for a count, and for a server's field that the package lacks."""
    role: str = ""
    enum: Any = None
    as_text: bool = False
    """A float that the package has as text, as structures before version 3 do."""

    def __str__(self) -> str:
        size = "" if self.type in ("date", "time") else str(self.size)
        decimals = f".{self.decimals}" * (self.type == "fixed")
        return f"{self.type}{size}{decimals}{'[]' * self.repeated}"


@dataclass(frozen=True)
class Layout:
    name: str
    columns: tuple[Column, ...]
    updates: str = ""
    """Of a table: none, merge, replace or book."""
    system: int = 0
    once: bool = False
    type: Any = None
    """The package's class."""
    carried: str = ""
    """The attribute that lists a partial row's fields."""

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(column.attribute for column in self.columns if column.key)

    @cached_property
    def roles(self) -> Mapping[str, str]:
        """The attribute that has each role."""
        return {column.role: column.attribute for column in self.columns if column.role}

    def security(self, values: Values) -> tuple[str, str]:
        """A row's board and code; empty where it has none."""
        board, code = (values.get(self.roles.get(role, "")) for role in ("board", "security"))
        return board or "", code or ""


def _column(info: RecordInfo, field: FieldInfo) -> Column:
    return Column(
        field.name,
        re.sub(r"[0-9.]+", "", field.wire_type),
        field.size,
        -(field.exponent or 0),
        key=field.attribute in info.keys,
        required=not (field.optional or field.repeated),
        repeated=field.repeated,
        short_null=field.short_null,
        attribute=field.attribute,
        role=field.role,
        enum=field.type,
    )


@cache
def layouts_of(schema: Schema) -> Mapping[str, Layout]:
    """By the messages' names in the spec."""
    return {
        name: Layout(
            name,
            tuple(_column(info, field) for field in info.fields if field.wire_type),
            *(info.updates, info.system, info.once, info.type),
            "".join(field.attribute for field in info.fields if field.role == "carried"),
        )
        for name, info in schema.messages.items()
    }


def layout_of(schema: Schema, message: object) -> Layout:
    if type(message) not in schema.records:
        raise TypeError(f"{type(message).__name__} is not a message of this package")
    return layouts_of(schema)[schema.records[type(message)].name]
