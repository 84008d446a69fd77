"""A saved MTEStructureEx buffer as spec tables. A place's column is its byte, counted from 1."""

import re
from typing import Final

from ...language.importing import Importer, Offer
from ...language.problems import Place, Problem, SpecError
from ...language.syntax import FORMAT, Cell, Option, Row
from .model import INPUT
from .structure import Column, Damaged, Entry, Enumeration, Head, is_structure, read_structure
from .types import type_named

_KEY, _SECURITY, _NOT_NULL, _REPEATED, _SHORT_NULL = 1, 2, 4, 8, 0x80
_UPDATEABLE, _CLEARS, _BOOK = 1, 2, 4
_TYPES: Final = ("char{}", "integer{}", "fixed{}.{}", "price{}", "date", "time", "float{}")
# What the API guide says in words, and the structure does not.
_ONCE: Final = "ORDERS TRADES NEGDEALS ALL_TRADES POSITIONS HOLDINGS RM_INDICATIVE".split()
_SECRET: Final = re.compile(r".*(PW|PWD|PASSWORD)")


def _roles(columns: list[Column], *, sent: bool) -> dict[str, str]:
    """By name, the fields that say how the others are scaled or repeated."""
    codes = [c.head.name for c in columns if c.flags & _SECURITY and c.type == 0]
    integers = [c.head.name for c in columns if c.type == 1]
    roles = {
        "SECBOARD": "board",
        "SECCODE" if "SECCODE" in codes else "".join(codes[:1]): "security",
    }
    if not sent:
        return roles | {name: "decimals" for name in integers if name == "DECIMALS"}
    if codes and any(c.head.name == "SECBOARD" for c in columns):
        roles |= {c.head.name: "price" for c in columns if c.type == 6 and c.head.name == "PRICE"}
    first = next((at for at, c in enumerate(columns) if c.flags & _REPEATED), 0)
    before = [c.head.name for c in columns[:first] if c.type == 1]
    counts = [name for name in before if name.startswith("NUM")] or before
    return roles | dict.fromkeys(counts[-1:], "count")


def _updates(table: Entry) -> str:
    if not table.flags & _UPDATEABLE:
        return "none"
    # Before version 2 there is no flag for a book.
    is_book = table.flags & _BOOK or table.head.name == "EXT_ORDERBOOK"
    if is_book and "security" in map(
        _roles(table.outputs, sent=False).get, (c.head.name for c in table.outputs)
    ):
        return "book"
    return "replace" if table.flags & _CLEARS else "merge"


class StructureImporter(Importer):
    READS = "a saved ASTS structure"

    def __init__(self, offer: Offer) -> None:
        super().__init__(offer)
        self._enums: dict[str, Enumeration] = {}

    @classmethod
    def accepts(cls, offer: Offer) -> bool:
        return is_structure(offer.data)

    def tables(self) -> list[Row]:
        try:
            structure = read_structure(self.offer.data)
        except Damaged as error:
            raise SpecError([Problem(self._place(error.offset), str(error))]) from None
        head = structure.head
        name = re.sub(r"[^a-z0-9]+", "_", head.name.lower()).strip("_") or "asts"
        revision = [*re.findall(r"[0-9]+", head.name), "1"][:1]
        self._enums = {e.head.name: e for e in structure.enums if type_named(f"char{e.size}")}
        rows = [self._row(head, "protocol", name, *revision, "asts", format=FORMAT)]
        rows += map(self._enum, self._enums.values())
        for table in structure.tables:
            rows += self._table(table)
        taken = {table.head.name for table in structure.tables}
        for entry in structure.transactions:
            name = entry.head.name + ".transaction" * (entry.head.name in taken)
            rows.append(self._request(entry.head, name, entry.inputs, entry.system))
        return rows

    def _place(self, offset: int) -> Place:
        return Place(self.offer.name, 1, offset + 1)

    def _row(self, head: Head, *cells: object, **options: object) -> Row:
        """An option whose value is false or empty is left out."""
        place = self._place(head.offset)
        row = Row([Cell(str(cell), place) for cell in cells], description=head.text)
        for name, value in options.items():
            values = value if isinstance(value, list) else [value] * (value is not True)
            given = tuple(Cell(str(each), place) for each in values)
            row.options += [Option(Cell(name, place), given)] * bool(value)
        return row

    def _enum(self, enum: Enumeration) -> Row:
        table = self._row(enum.head, "enum", enum.head.name, f"char{enum.size}")
        values = {constant.name.rstrip(" ") or " ": constant for constant in enum.constants}
        for value, constant in values.items():
            plain = value.isascii() and value.isalnum()
            name = value if plain else f"X{value.encode().hex()}" if value != " " else "BLANK"
            table.rows.append(self._row(constant, value, name))
        return table

    def _type(self, column: Column) -> str:
        text = f"char{column.size}"
        if column.type == 0:
            enum = self._enums.get(column.enum)
            return column.enum if enum and enum.size == column.size else text
        known = 0 < column.type < len(_TYPES)
        name = _TYPES[column.type].format(column.size, column.decimals) if known else ""
        if (type := type_named(name)) and type.size == column.size:
            return name
        cause = f"{column.head.name} has type {column.type} and size {column.size}; read as text"
        self.offer.problems.append(Problem(self._place(column.head.offset), cause, warning=True))
        return text

    def _fields(self, columns: list[Column], *, sent: bool) -> list[Row]:
        roles = _roles(columns, sent=sent)
        return [
            self._row(
                column.head,
                *(number, column.head.name),
                self._type(column) + "[]" * bool(sent and column.flags & _REPEATED),
                role=roles.get(column.head.name),
                required=sent and bool(column.flags & _NOT_NULL),
                secret=column.type == 0 and bool(_SECRET.fullmatch(column.head.name)),
                short_null=not sent and bool(column.flags & _SHORT_NULL),
            )
            for number, column in enumerate(columns)
        ]

    def _request(self, head: Head, name: str, columns: list[Column], system: int = 0) -> Row:
        row = self._row(head, "message", name, **{"from": "client"}, system=system)
        row.rows = self._fields(columns, sent=True)
        return row

    def _table(self, table: Entry) -> list[Row]:
        name = table.head.name
        row = self._row(
            table.head,
            *("message", name),
            updates=_updates(table),
            keys=[column.head.name for column in table.outputs if column.flags & _KEY],
            once=name in _ONCE,
            system=table.system,
        )
        row.rows = self._fields(table.outputs, sent=False)
        head = table.head._replace(text=f"What {name} is opened with")
        return [row, *[self._request(head, name + INPUT, table.inputs)] * bool(table.inputs)]
