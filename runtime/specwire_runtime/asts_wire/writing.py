"""Messages as fixed-width text."""

import struct
from collections.abc import Iterable
from typing import Any

from ..errors import ValidationError, Violation
from ..schema import Schema
from .cells import write_cell
from .layout import Column, Layout, Values, layout_of
from .scales import Decimals, decimals_of, unknown_security


def values_of(layout: Layout, message: object) -> Values:
    return {c.attribute: getattr(message, c.attribute) for c in layout.columns if c.attribute}


def _text(
    layout: Layout, values: Values, cells: Iterable[tuple[Column, Any]], known: Decimals
) -> bytes:
    decimals = decimals_of(layout, values, known)
    parts, faults = [], []
    for column, value in cells:
        scaled = column.type == "price" or column.role == "price"
        try:
            if column.required and (value is None or value == ""):
                raise ValueError("is required")
            if scaled and value is not None and decimals is None:
                raise ValueError(unknown_security(layout, values))
            parts.append(write_cell(column, value, decimals))
        except ValueError as error:
            faults.append(Violation(column.attribute or column.name, str(error)))
    if faults:
        raise ValidationError(layout.name, faults)
    return b"".join(parts)


def write_request(layout: Layout, values: Values, known: Decimals) -> bytes:
    """A transaction, or a table's parameters. A field that `values` lacks is sent blank."""
    group = [column for column in layout.columns if column.repeated]
    lists = {c.attribute: values.get(c.attribute) or [] for c in group if c.attribute}
    times = max(map(len, lists.values()), default=0)
    for name, entries in lists.items():
        if len(entries) != times:
            fault = Violation(name, f"has {len(entries)} entries, and another list has {times}")
            raise ValidationError(layout.name, [fault])
    cells = []
    for column in layout.columns:
        if not column.repeated:
            cells.append(
                (column, times if column.role == "count" else values.get(column.attribute))
            )
        elif column is group[0]:
            for at in range(times):
                cells += [(c, lists[c.attribute][at] if c.attribute else None) for c in group]
    return _text(layout, values, cells, known)


def _write_row(layout: Layout, values: Values, carried: list[str] | None, known: Decimals) -> bytes:
    numbers = [at for at, c in enumerate(layout.columns) if carried is None or c.name in carried]
    if carried is not None:
        names = [layout.columns[at].name for at in numbers if at < 255]
        faults = [Violation(layout.carried, f"cannot name {n}") for n in carried if n not in names]
        faults += [
            Violation(c.attribute, f"has a value, and is not in {layout.carried}")
            for c in layout.columns
            if c.name not in carried and values[c.attribute] is not None
        ]
        if faults:
            raise ValidationError(layout.name, faults)
    columns = [layout.columns[at] for at in numbers]
    text = _text(layout, values, [(c, values[c.attribute]) for c in columns], known)
    listed = b"" if carried is None else bytes(numbers)
    return struct.pack("<iiBi", 0, 1, len(listed), len(text)) + listed + text


def write(schema: Schema, message: object, known: Decimals) -> bytes:
    layout = layout_of(schema, message)
    values = values_of(layout, message)
    if layout.updates:
        return _write_row(layout, values, getattr(message, layout.carried), known)
    return write_request(layout, values, known)
