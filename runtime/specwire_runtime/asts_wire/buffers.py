"""A buffer cut into tables and rows, and a row into cells. Offsets count from its start."""

from typing import NamedTuple

from ..errors import DecodeError, Incomplete
from .layout import CHARSET, Column, Layout


class RawRow(NamedTuple):
    start: int
    numbers: bytes
    """Of the fields that it has; none for a whole row."""
    text: bytes

    @property
    def end(self) -> int:
        return self.start + 5 + len(self.numbers) + len(self.text)


class Part(NamedTuple):
    """One table's rows."""

    ref: int
    rows: list[RawRow]


class Cell(NamedTuple):
    column: Column
    text: str
    offset: int
    end: int


class Cursor:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, size: int) -> bytes:
        if size > (left := len(self.data) - self.at):
            raise Incomplete(f"{size} bytes should follow, and {left} are left", "", self.at)
        self.at += size
        return self.data[self.at - size : self.at]

    def integer(self) -> int:
        return int.from_bytes(self.take(4), "little", signed=True)

    def count(self) -> int:
        if (count := self.integer()) < 0:
            raise DecodeError(f"a length or a count is {count}", "", self.at - 4)
        return count

    def row(self) -> RawRow:
        start, fields, size = self.at, self.take(1)[0], self.count()
        return RawRow(start, self.take(fields), self.take(size))

    def part(self) -> Part:
        return Part(self.integer(), [self.row() for _ in range(self.count())])

    def parts(self) -> list[Part]:
        return [self.part() for _ in range(self.count())]

    def finish(self) -> None:
        if left := len(self.data) - self.at:
            raise DecodeError(f"{left} bytes follow the buffer's end", "", self.at)


def split(data: bytes, *, refresh: bool) -> list[Part]:
    """The data of MTERefresh, or of MTEOpenTable, which has one part."""
    cursor = Cursor(data)
    parts = cursor.parts() if refresh else [cursor.part()]
    cursor.finish()
    return parts


def row_cells(layout: Layout, row: RawRow) -> list[Cell]:
    """Where its fields would lie, as far as the table has them, whether or not the row fits."""
    columns, text = layout.columns, row.text.decode(CHARSET, "replace")
    cells, at, base = [], 0, row.end - len(text)
    for number in row.numbers or range(len(columns)):
        if number >= len(columns):
            break
        column = columns[number]
        short = column.short_null and text.startswith("#", at)
        end = at + (1 if short else column.size)
        cells.append(Cell(column, "" if short else text[at:end], base + at, base + end))
        at = end
    return cells


def cells_of(layout: Layout, row: RawRow) -> list[Cell]:
    if (highest := max(row.numbers, default=-1)) >= len(layout.columns):
        cause = f"the row has field {highest}, and the table's last is {len(layout.columns) - 1}"
        raise DecodeError(cause, "", row.start, layout.name)
    cells = row_cells(layout, row)
    if (taken := cells[-1].end - cells[0].offset if cells else 0) != len(row.text):
        cause = f"the row has {len(row.text)} characters, and its fields take {taken}"
        raise DecodeError(
            f"{cause}; is it of another table or interface?", "", row.start, layout.name
        )
    return cells
