"""Messages as CSV, with the columns of the Arrow tables."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from operator import itemgetter
from pathlib import Path
from typing import BinaryIO

from specwire_runtime.schema import FieldInfo, RecordInfo, Schema

from ..engine import Target
from ..engine.table_plans import Field, Output, Table
from ..reading.placed_messages import Read
from .cell_sources import Sources
from .columns import Layout, Layouts, batches
from .csv_cells import Cells, text_cell
from .text_plans import utf8

_END = b"\r\n"


def _heading(names: Iterable[str]) -> bytes:
    return utf8(",".join(map(text_cell, names))) + _END


class _Lines:
    """The lines of one input, for a file of each type's own."""

    SHARED = False

    def __init__(self, schema: Schema, file: str, raw: bool) -> None:
        self._schema, self._file, self._cells = schema, file, Cells(schema, raw)
        self._layouts = Layouts(schema, self._place)
        self._shapes: dict[Layout, tuple[list[int | str], bytes]] = {}
        """A line's cells, each a column's index or fixed text, and what ends it."""

    def _place(self, layout: Layout) -> None:
        self._shapes[layout] = [*range(len(layout.columns))], _END

    def _table_of(self, envelope: tuple[FieldInfo, ...], info: RecordInfo) -> Table:
        layout = self._layouts.of(info.type, envelope)
        sources, (shape, end) = Sources(self._schema, layout, envelope), self._shapes[layout]
        fields: list[Field] = []
        fixed: list[str] = []
        for cell in shape:
            if isinstance(cell, str) or cell == 0:
                fixed.append(cell if isinstance(cell, str) else text_cell(self._file))
                continue
            source, before = sources.columns[cell - 1], utf8(",".join([*fixed, ""]))
            field = self._cells.field(source.info)
            fields.append(field._replace(scope=source.scope, cell=source.cell, before=before))
            fixed = [""]
        after = utf8(",".join(fixed)) + end
        return Table(tuple(fields), sources.scope, sources.scopes, after, layout, self.SHARED)

    def texts(self, read: Read) -> Iterator[list[tuple[int, Layout, bytes]]]:
        """Whole lines, in the order of the input."""
        for batch in batches(self._layouts, read(Target(Output.CSV, self._table_of)), as_text=True):
            # A run of the engine's lines sorts by its last message.
            texts = batch.taken
            for layout, numbers, held in batch.left:
                shape, end = self._shapes[layout]
                columns = layout.expand(self._file, numbers, held, self._cells)
                rows = len(columns[0])
                placed = (
                    [cell] * rows if isinstance(cell, str) else columns[cell] for cell in shape
                )
                for number, line in zip(columns[1], zip(*placed, strict=True), strict=True):
                    texts.append((int(number), layout, utf8(",".join(line)) + end))
            yield sorted(texts, key=itemgetter(0))


def write_tables(
    schema: Schema, file: str, read: Read, path_of: Callable[[str], Path], *, raw: bool
) -> None:
    """A file for each type of message."""
    outputs: dict[Layout, BinaryIO] = {}
    with ExitStack() as stack:
        for texts in _Lines(schema, file, raw).texts(read):
            for _, layout, text in texts:
                if layout not in outputs:
                    outputs[layout] = stack.enter_context(path_of(layout.name).open("wb"))
                    outputs[layout].write(_heading(layout.columns))
                outputs[layout].write(text)


def _mark(width: int) -> bytes:
    """Ends a line that has this many columns so far. UTF-8 has neither byte."""
    return b"\xff%d\xfe" % width


class _JoinedLines(_Lines):
    """Each type adds its new columns at the right, so earlier lines lack only commas."""

    SHARED = True

    def __init__(
        self, schema: Schema, file: str, raw: bool, names: dict[str, None], widths: set[int]
    ) -> None:
        super().__init__(schema, file, raw)
        self._names, self._widths = names, widths

    def _place(self, layout: Layout) -> None:
        self._names |= dict.fromkeys(layout.columns)
        self._widths.add(len(self._names))
        own = {name: index for index, name in enumerate(layout.columns)}
        shape = [text_cell(layout.name), *(own.get(name, "") for name in self._names)]
        self._shapes[layout] = shape, _mark(len(self._names))


def write_joined(
    schema: Schema, files: Iterable[tuple[str, Read]], output: BinaryIO, *, raw: bool
) -> None:
    """One table with the columns of every type that occurs, which are known only at the end."""
    names: dict[str, None] = {}
    widths: set[int] = set()
    sizes = []
    with tempfile.SpooledTemporaryFile(1 << 22) as held:
        for file, read in files:
            for texts in _JoinedLines(schema, file, raw, names, widths).texts(read):
                sizes.append(held.write(b"".join(text for _, _, text in texts)))
        output.write(_heading(["_type", *names]))
        held.seek(0)
        for text in map(held.read, sizes):
            for width in widths:
                text = text.replace(_mark(width), b"," * (len(names) - width) + _END)
            output.write(text)
