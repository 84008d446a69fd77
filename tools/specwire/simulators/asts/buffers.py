"""The buffers of the API guide's appendices. The client's code has no part in them."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from .cells import Value, write_cell
from .interface import (
    CHARSET,
    ORDER_BOOK,
    REPEATED,
    SHORT_NULL,
    Field,
    Interface,
    Table,
    Type,
)

LOCALIZED = 0x100
VERSIONS = (0, 1, 2, 3, 4, 3 | LOCALIZED, 4 | LOCALIZED)
EMPTY_ROW = bytes(5)
_OLD_DECIMALS = {1: 0x10, 3: 0x20, 4: 0x30}
"""Before version 2, a fixed field's flags hold its decimals, unless they are two."""


def integer(value: int) -> bytes:
    return struct.pack("<i", value)


def counted(items: Iterable[bytes]) -> bytes:
    parts = list(items)
    return integer(len(parts)) + b"".join(parts)


def _string(text: str) -> bytes:
    data = text.encode(CHARSET)
    return integer(len(data)) + data


@lru_cache(maxsize=8)
def write_structure(interface: Interface, version: int) -> bytes:
    """What MTEStructureEx gives. Titles and texts are made up."""
    localized, version = version & LOCALIZED, version & ~LOCALIZED

    def since(first: int, data: bytes) -> bytes:
        return data if version >= first else b""

    def text(words: str) -> bytes:
        if localized:
            return counted([_string(f"ru:Имя {words}"), _string(f"en:{words}")])
        return _string(words)

    def head(name: str) -> bytes:
        return _string(name) + text(name.lower()) + since(2, text(""))

    def constant(value: str) -> bytes:
        if version < 2:
            return _string(f"{value}=long")
        return _string(value) + text("long") + text("short")

    def field(each: Field) -> bytes:
        kind = Type.CHAR if each.type is Type.FLOAT and version < 3 else each.type
        flags = each.flags
        if version < 2:
            flags &= ~REPEATED
            flags |= _OLD_DECIMALS.get(each.decimals, 0) if kind is Type.FIXED else 0
        sizes = integer(each.size) + integer(kind) + since(2, integer(each.decimals))
        return head(each.name) + sizes + integer(flags) + _string(each.enum)

    def inputs(fields: Iterable[Field]) -> bytes:
        return counted(field(each) + _string(each.default) for each in fields)

    def table(each: Table) -> bytes:
        flags = each.flags if version >= 2 else each.flags & ~ORDER_BOOK
        start = head(each.name) + since(2, integer(each.system)) + integer(flags)
        return start + inputs(each.inputs) + counted(map(field, each.outputs))

    enums = counted(
        head(each.name)
        + integer(each.size)
        + integer(each.kind)
        + counted(map(constant, each.values))
        for each in interface.enums.values()
    )
    tables = counted(map(table, interface.tables.values()))
    transactions = counted(
        head(each.name) + since(2, integer(each.system)) + inputs(each.inputs)
        for each in interface.transactions.values()
    )
    return head(interface.name) + since(4, _string("1")) + enums + tables + transactions


def write_row(
    table: Table, values: Mapping[str, Value], decimals: int, *, whole: bool = False
) -> bytes:
    """A row of the fields that `values` names, or of all. `decimals` are the security's."""
    chosen = [(n, field) for n, field in enumerate(table.outputs) if whole or field.name in values]
    data = b"".join(
        (
            b"#"
            if field.flags & SHORT_NULL and values.get(field.name) is None
            else write_cell(field, values.get(field.name), decimals)
        )
        for _, field in chosen
    )
    numbers = b"" if whole else bytes(number for number, _ in chosen)
    return bytes([len(numbers)]) + integer(len(data)) + numbers + data


def write_table(ref: int, rows: Sequence[bytes]) -> bytes:
    return integer(ref) + counted(rows)
