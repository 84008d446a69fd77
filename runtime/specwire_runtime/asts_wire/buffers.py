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

    def _row(self) -> RawRow:
        start, fields, size = self.at, self.take(1)[0], self.count()
        return RawRow(start, self.take(fields), self.take(size))

    def part(self) -> Part:
        return Part(self.integer(), [self._row() for _ in range(self.count())])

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


def cells_of(layout: Layout, row: RawRow) -> list[Cell]:
    columns, text = layout.columns, row.text.decode(CHARSET, "replace")
    if max(row.numbers, default=-1) >= len(columns):
        cause = f"the row has field {max(row.numbers)}, and the table's last is {len(columns) - 1}"
        raise DecodeError(cause, "", row.start, layout.name)
    cells, at, base = [], 0, row.end - len(text)
    for column in [columns[number] for number in row.numbers] or columns:
        short = column.short_null and text.startswith("#", at)
        cells.append(Cell(column, "" if short else text[at : at + column.size], base + at))
        at += 1 if short else column.size
    if at != len(text):
        cause = f"the row has {len(text)} characters, and its fields take {at}"
        raise DecodeError(
            f"{cause}; is it of another table or interface?", "", row.start, layout.name
        )
    return cells
