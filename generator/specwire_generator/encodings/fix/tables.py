"""The tables of a FIX dictionary, by kind, until they are put together as a spec."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field, replace

from ...language.syntax import Cell, Option, Row
from .builder import FixBuilder

BUILT_IN = {*FixBuilder.TYPES, *FixBuilder.INLINE, "include"}


def free_name(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def walk(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        yield row
        yield from walk(row.rows)


def set_cell(row: Row, index: int, text: str) -> None:
    row.cells[index] = replace(row.cells[index], text=text)


def is_include(row: Row) -> bool:
    return row.cells[2].text == "include"


@dataclass
class Tables:
    enums: list[Row] = field(default_factory=list)
    components: list[Row] = field(default_factory=list)
    messages: list[Row] = field(default_factory=list)
    """Without the header and the trailer."""
    envelope: dict[str, list[Row]] = field(default_factory=dict)
    """The rows of the `header` and of the `trailer`."""

    def type_names(self) -> set[str]:
        return BUILT_IN | {table.cells[1].text for table in self.enums + self.components}

    def rows(self) -> Iterator[Row]:
        """Every field, group and include."""
        for rows in (*self.envelope.values(), *(t.rows for t in self.components + self.messages)):
            yield from walk(rows)

    def rename_component(self, old: str, new: str) -> None:
        for row in (*self.components, *filter(is_include, self.rows())):
            if row.cells[1].text == old:
                set_cell(row, 1, new)

    def rename_enum(self, table: Row, new: str) -> None:
        for row in self.rows():
            if row.cells[2].text == table.cells[1].text:
                set_cell(row, 2, new)
        set_cell(table, 1, new)

    def spec(self, heading: Row) -> list[Row]:
        """Each message takes in the header and the trailer."""

        def cells(*texts: str) -> list[Cell]:
            return [Cell(text, heading.place) for text in texts]

        envelope, around = [], {}
        for role, rows in self.envelope.items():
            name = free_name(f"Standard{role.title()}", self.type_names())
            option = Option(Cell("role", heading.place), tuple(cells(role)))
            envelope.append(Row(cells("component", name), [option], rows=rows))
            around[role] = [Row(cells("-", name, "include"))]
        messages = [
            replace(table, rows=around.get("header", []) + table.rows + around.get("trailer", []))
            for table in self.messages
        ]
        return [heading, *self.enums, *envelope, *self.components, *messages]
