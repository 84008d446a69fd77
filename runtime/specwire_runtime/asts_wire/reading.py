"""Rows and requests as values, and as messages."""

from collections import ChainMap
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

from ..errors import DecodeError
from ..schema import Schema
from .buffers import Cell, RawRow, cells_of, split
from .cells import read_cell
from .layout import CHARSET, Layout, Values, layouts_of
from .scales import Decimals, decimals_of, learn, unknown_security

Earlier = Callable[[Values], Values]
"""What is known of the row that has the same key as these values."""


def _key(layout: Layout, values: Values) -> Hashable:
    return layout.name, *map(values.get, layout.keys)


def _is_scaled(cell: Cell) -> bool:
    return cell.column.type == "price" and bool(cell.text.strip(" "))


def _value(layout: Layout, cell: Cell, decimals: int = 0) -> Any:
    try:
        return read_cell(cell.column, cell.text, decimals)
    except ValueError as error:
        raise DecodeError(str(error), cell.column.name, cell.offset, layout.name) from None


def _price(layout: Layout, cell: Cell, values: Values, known: Decimals) -> Any:
    if (decimals := decimals_of(layout, values, known)) is None:
        cause = unknown_security(layout, values)
        raise DecodeError(cause, cell.column.name, cell.offset, layout.name)
    return _value(layout, cell, decimals)


def read_rows(
    layout: Layout, rows: list[RawRow], known: dict[tuple[str, str], int], earlier: Earlier
) -> Iterator[Values | None]:
    """Each row's values, or None for the row that empties the table. SECURITIES adds to `known`.

    A partial row may lack what its prices are scaled by, which then comes from `earlier`.
    """
    book: Values = {}
    names = [layout.roles[role] for role in ("board", "security") if role in layout.roles]
    for row in rows:
        if not row.numbers and not row.text:
            yield None
            continue
        cells = [cell for cell in cells_of(layout, row) if cell.column.attribute]
        values = {c.column.attribute: _value(layout, c) for c in cells if not _is_scaled(c)}
        if layout.updates == "book":
            # Only a book's first row need say whose it is.
            book |= {name: values[name] for name in names if values.get(name)}
            values |= book
            if layout.roles["security"] not in book:
                raise DecodeError(
                    "a book's first row names no security", "", row.start, layout.name
                )
        if prices := list(filter(_is_scaled, cells)):
            context = earlier(values) | values
            values |= {c.column.attribute: _price(layout, c, context, known) for c in prices}
        if layout.updates == "merge":
            for column in layout.columns:
                if column.key and column.attribute not in values:
                    raise DecodeError("the row lacks this key", column.name, row.start, layout.name)
        learn(layout, values, known)
        yield values


def request_cells(layout: Layout, text: str) -> list[Cell]:
    """Where its fields would lie. The text's length says how long its lists are."""
    group = [column for column in layout.columns if column.repeated]
    single = [column for column in layout.columns if not column.repeated]
    spare = max(len(text) - sum(column.size for column in single), 0)
    times = spare // (sum(column.size for column in group) or len(text) + 1)
    first = layout.columns.index(group[0]) if group else 0
    cells, at = [], 0
    for column in single[:first] + group * times + single[first:]:
        cells.append(Cell(column, text[at : at + column.size], at, at + column.size))
        at += column.size
    return cells


def read_request(layout: Layout, data: bytes, known: Decimals) -> Any:
    """A transaction, or a table's parameters."""
    text = data.decode(CHARSET, "replace")
    cells = request_cells(layout, text)
    group = [column for column in layout.columns if column.repeated]
    times = sum(cell.column.repeated for cell in cells) // (len(group) or 1)
    if (at := cells[-1].end if cells else 0) != len(text):
        cause = f"the text has {len(text)} characters, and its fields take {at}"
        raise DecodeError(cause, "", min(at, len(text)), layout.name)
    values: Values = {column.attribute: [] for column in group}
    for cell in sorted(cells, key=lambda cell: cell.column.type == "price"):
        column = cell.column
        value = _price(layout, cell, values, known) if _is_scaled(cell) else _value(layout, cell)
        if column.role == "count" and value != times:
            cause = f"is {value}, and the text has {times} entries"
            raise DecodeError(cause, column.name, cell.offset, layout.name)
        if value is None and (column.required or column.repeated):
            raise DecodeError("is blank", column.name, cell.offset, layout.name)
        if column.repeated:
            values[column.attribute].append(value)
        elif column.attribute:
            values[column.attribute] = value
    return layout.type(**values)


class Reader:
    """Reads buffers as they came: a partial row stays partial."""

    def __init__(self, schema: Schema, decimals: Decimals | None = None) -> None:
        self.layouts = layouts_of(schema)
        self.decimals = dict(decimals or {})
        self._scales: dict[Hashable, Values] = {}

    def _layout(self, name: str) -> Layout:
        if name not in self.layouts:
            raise ValueError(f"the package has no table or transaction {name!r}")
        return self.layouts[name]

    def read(self, data: bytes, name: str) -> list[Any]:
        layout = self._layout(name)
        if not layout.updates:
            return [read_request(layout, data, self.decimals)]
        try:
            return self.rows(layout, split(data, refresh=False)[0].rows)
        except DecodeError as error:
            error.message = name
            raise

    def refresh(self, data: bytes, names: Mapping[int, str]) -> list[Any]:
        rows = []
        for part in split(data, refresh=True):
            if part.ref not in names:
                raise DecodeError(f"no table is named for the Ref {part.ref}")
            rows += self.rows(self._layout(names[part.ref]), part.rows)
        return rows

    def rows(self, layout: Layout, rows: list[RawRow], *, trial: bool = False) -> list[Any]:
        """A `trial` teaches it nothing. The row that empties a table is one that has no field."""
        scales = ChainMap({}, self._scales)
        known = dict(self.decimals) if trial else self.decimals
        has_prices = layout.keys and any(column.type == "price" for column in layout.columns)
        messages = []
        for found in read_rows(layout, rows, known, lambda v: scales.get(_key(layout, v), {})):
            values = found or {}
            if has_prices:
                key = _key(layout, values)
                scale = {name: values[name] for name in layout.roles.values() if name in values}
                scales[key] = scales.get(key, {}) | scale
            names = [column.name for column in layout.columns if column.attribute in values]
            carried = None if len(names) == len(layout.columns) else names
            messages.append(layout.type(**values, **{layout.carried: carried}))
        if not trial:
            self._scales |= scales.maps[0]
        return messages
