"""The bytes of an ASTS Bridge row or transaction. Neither names itself, so `name` is given."""

from collections.abc import Iterator

from specwire_runtime.asts_wire.buffers import Cell, Cursor, RawRow, row_cells
from specwire_runtime.asts_wire.layout import CHARSET, layouts_of
from specwire_runtime.asts_wire.reading import request_cells

from .spans import Path, Span, Stop, Walk


class AstsWalk(Walk):
    def spans(self) -> Iterator[Span]:
        data, schema = self._data, self._codec.schema
        if (layout := layouts_of(schema).get(self.name)) is None:
            raise Stop
        if layout.updates:
            row = Cursor(data).row()
            yield from self._heading(row)
            cells = row_cells(layout, row) if row.numbers or row.text else []
        else:
            cells = request_cells(layout, data.decode(CHARSET, "replace"))
        secrets = {field.name for field in schema.messages[self.name].fields if field.secret}
        entries: dict[str, int] = {}
        for cell in cells:
            name = cell.column.name
            entries[name] = entries.get(name, -1) + 1
            path = (name, entries[name]) if cell.column.repeated else (name,)
            yield _span(cell, path, secret=name in secrets)

    @staticmethod
    def _heading(row: RawRow) -> Iterator[Span]:
        count, note = len(row.numbers), "all" * bool(row.text and not row.numbers)
        yield Span(0, 1, ("(row)", "fields"), str(count), note=note)
        yield Span(1, 5, ("(row)", "length"), str(len(row.text)))
        if count:
            yield Span(5, 5 + count, ("(row)", "numbers"), ", ".join(map(str, row.numbers)))


def _span(cell: Cell, path: Path, *, secret: bool) -> Span:
    text = cell.text.strip(" ")
    note = "" if text or secret else "blank"
    return Span(cell.offset, cell.end, path, text, secret, note, textual=True)
