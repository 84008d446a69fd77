"""Messages as CSV, with the columns of the Arrow tables."""

import io
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from operator import itemgetter
from pathlib import Path
from typing import BinaryIO

from specwire_runtime.schema import FieldInfo, RecordInfo, Schema

from ..engine import Target
from ..engine.table_plans import Output, Table
from ..reading.placed_messages import Read
from .cell_sources import Sources
from .columns import Layout, Layouts, batches
from .csv_cells import Cells, text_cell
from .text_plans import utf8

_END = b"\r\n"

Part = tuple[list[int | str], bytes]
"""Cells of a line, each a column's index or fixed text, and what follows them."""


def _heading(names: Iterable[str]) -> bytes:
    return utf8(",".join(map(text_cell, names))) + _END


def _part_of_lines(part: Part, columns: list[list[str]]) -> Iterator[bytes]:
    (cells, end), rows = part, len(columns[0])
    placed = ([cell] * rows if isinstance(cell, str) else columns[cell] for cell in cells)
    return (utf8(",".join(line)) + end for line in zip(*placed, strict=True))


class _Lines:
    """The lines of one input, for a file of each type's own."""

    SHARED = False

    def __init__(self, schema: Schema, file: str, raw: bool) -> None:
        self._schema, self._file, self._cells = schema, file, Cells(schema, raw)
        self.layouts = Layouts(schema, self._place)
        self._shapes: dict[Layout, list[Part]] = {}

    def _place(self, layout: Layout) -> None:
        self._shapes[layout] = [([*range(len(layout.columns))], _END)]

    def _table_of(self, envelope: tuple[FieldInfo, ...], info: RecordInfo) -> Table:
        layout = self.layouts.of(info.type, envelope)
        sources = Sources(self._schema, layout, envelope)
        fields, fixed = [], b""
        for cells, end in self._shapes[layout]:
            for at, cell in enumerate(cells):
                fixed += b"," * (at > 0)
                if isinstance(cell, str) or cell == 0:
                    fixed += utf8(cell if isinstance(cell, str) else text_cell(self._file))
                    continue
                source = sources.columns[cell - 1]
                field = self._cells.field(source.info)
                fields.append(field._replace(scope=source.scope, cell=source.cell, before=fixed))
                fixed = b""
            fixed += end
        return Table(tuple(fields), sources.scope, sources.scopes, fixed, layout, self.SHARED)

    def texts(self, read: Read) -> Iterator[list[tuple[int, Layout, bytes]]]:
        """Whole lines, in the order of the input."""
        for batch in batches(self.layouts, read(Target(Output.CSV, self._table_of)), as_text=True):
            # A run of the engine's lines sorts by its last message.
            texts = batch.taken
            for layout, numbers, held in batch.left:
                columns = layout.expand(self._file, numbers, held, self._cells)
                parts = (_part_of_lines(part, columns) for part in self._shapes[layout])
                for number, *line in zip(columns[1], *parts, strict=True):
                    texts.append((int(number), layout, b"".join(line)))
            yield sorted(texts, key=itemgetter(0))


def _padded(lines: Iterable[bytes], cells: int) -> Iterator[bytes]:
    """With empty cells after each row. A line that ends inside quotes ends no row."""
    quotes = 0
    for line in lines:
        quotes += line.count(b'"')
        yield line if quotes % 2 else line.removesuffix(_END) + b"," * cells + _END


class _File:
    """The table of one type. It gains columns where an envelope is recognised late."""

    def __init__(self, path: Path, layout: Layout) -> None:
        self._path, self._output, self._width = path, path.open("wb"), len(layout.columns)
        self._output.write(_heading(layout.columns))

    def _widen(self, columns: list[str]) -> None:
        self.close()
        narrow = self._path.rename(self._path.with_name(f"{self._path.name}.narrow"))
        self._output = self._path.open("wb")
        self._output.write(_heading(columns))
        with narrow.open("rb") as lines:
            lines.seek(len(_heading(columns[: self._width])))
            self._output.writelines(_padded(lines, len(columns) - self._width))
        narrow.unlink()
        self._width = len(columns)

    def write(self, layout: Layout, text: bytes) -> None:
        lacking = self._width - len(layout.columns)
        if lacking < 0:
            self._widen(layout.columns)
        self._output.writelines(_padded(io.BytesIO(text), lacking) if lacking > 0 else [text])

    def close(self) -> None:
        self._output.close()


def write_tables(
    schema: Schema, file: str, read: Read, path_of: Callable[[str], Path], *, raw: bool
) -> None:
    """A file for each type of message."""
    lines = _Lines(schema, file, raw)
    files: dict[type, _File] = {}
    with ExitStack() as stack:
        for texts in lines.texts(read):
            for _, layout, text in texts:
                if (kind := layout.info.type) not in files:
                    files[kind] = stack.enter_context(closing(_File(path_of(layout.name), layout)))
                files[kind].write(layout, text)
        for kind, output in files.items():
            output.write(lines.layouts.of(kind), b"")


class _Columns:
    """They are added at the right, so earlier lines lack only commas, where they have a mark."""

    def __init__(self, letter: bytes) -> None:
        self.names: dict[str, None] = {}
        self._letter = letter
        self._widths: dict[bytes, int] = {}

    def add(self, names: list[str]) -> bytes:
        """Returns the mark of a line with the columns so far. Its ends are never in UTF-8."""
        self.names |= dict.fromkeys(names)
        mark = b"\xff%b%d\xfe" % (self._letter, len(self.names))
        self._widths[mark] = len(self.names)
        return mark

    def filled(self, text: bytes) -> bytes:
        for mark, width in self._widths.items():
            text = text.replace(mark, b"," * (len(self.names) - width))
        return text


class _JoinedLines(_Lines):
    SHARED = True

    def __init__(
        self, schema: Schema, file: str, raw: bool, own: _Columns, envelope: _Columns
    ) -> None:
        super().__init__(schema, file, raw)
        self._own, self._envelope = own, envelope

    def _place(self, layout: Layout) -> None:
        index = {name: at for at, name in enumerate(layout.columns)}

        def part(first: str, columns: _Columns, names: list[str], end: bytes) -> Part:
            mark = columns.add(names)
            return [first, *(index.get(name, "") for name in columns.names)], mark + end

        count = len(layout.columns) - len(layout.envelope)
        self._shapes[layout] = [
            part(text_cell(layout.name), self._own, layout.columns[:count], b""),
            part("", self._envelope, layout.columns[count:], _END),
        ]


def write_joined(
    schema: Schema, files: Iterable[tuple[str, Read]], output: BinaryIO, *, raw: bool
) -> None:
    """One table with the columns of every type that occurs, which are known only at the end."""
    own, envelope = _Columns(b"m"), _Columns(b"e")
    sizes = []
    with tempfile.SpooledTemporaryFile(1 << 22) as held:
        for file, read in files:
            for texts in _JoinedLines(schema, file, raw, own, envelope).texts(read):
                sizes.append(held.write(b"".join(text for _, _, text in texts)))
        output.write(_heading(["_type", *own.names, *envelope.names]))
        held.seek(0)
        for text in map(held.read, sizes):
            output.write(envelope.filled(own.filled(text)))
