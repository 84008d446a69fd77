"""Arrow tables from the buffers that the column engine fills."""

from functools import partial
from typing import Any

import pyarrow as pa

from specwire_runtime.schema import FieldInfo, RecordInfo

from ..engine import Target
from ..engine.table_plans import Field, Form, Output, Table
from . import columns
from .arrow_cells import NAMES, Cells
from .cell_sources import Source, Sources
from .columns import Layout, Layouts
from .text_plans import from_wire, json_field, plain_field

_FORMS = {pa.string(): Form.TEXT, pa.binary(): Form.BYTES, pa.bool_(): Form.BOOLEAN}
_FORMS |= {pa.float64(): Form.FLOAT, pa.date32(): Form.DATE, NAMES: Form.NAME}
_FORMS |= {pa.int64(): Form.INTEGER, pa.uint64(): Form.INTEGER}


class Buffers:
    def __init__(self, layouts: Layouts, cells: Cells, file: str) -> None:
        self._layouts, self._cells, self._file = layouts, cells, file
        self._makers: dict[Layout, list[Any]] = {}
        """For each column, the value of its every cell, or what makes it from its buffers."""
        self._uniform: dict[Any, Any] = {}
        self.target = Target(Output.ARROW, self._table_of, self._scale, 4 * columns.BATCH_BYTES)

    def _scale(self, info: FieldInfo) -> int:
        return int(getattr(self._cells.type_of(info), "scale", -1))

    def _field(self, source: Source) -> Field:
        info, type = source.info, self._cells.type_of(source.info)
        if info.secret:
            field = Field(Form.MASK)
        elif info.kind == "record":
            field = Field(Form.JSON, fields=(json_field(self._cells.printer, info),))
        elif pa.types.is_decimal(type):
            field = Field(Form.DECIMAL, scale=type.scale)
        else:
            field = plain_field(info, _FORMS.get(type, Form.TIME))
        if self._cells.is_list(info):
            field = Field(Form.LIST, fields=(field,))
        return field._replace(scope=source.scope, cell=source.cell)

    def _table_of(self, info: RecordInfo) -> Table:
        layout = self._layouts.of(info.type)
        sources = Sources(self._layouts.schema, layout)
        makers: list[Any] = [pa.scalar(self._file)]
        for source in sources.columns:
            type = self._cells.type_of(source.info)
            make = partial(self._array, source.info, type)
            makers.append(partial(self._list, make) if self._cells.is_list(source.info) else make)
        makers += (pa.scalar(None, self._cells.type_of(each)) for each in layout.envelope)
        self._makers[layout] = makers
        fields = tuple(map(self._field, sources.columns))
        return Table(fields, sources.scope, sources.scopes, key=layout)

    def _repeated(self, value: Any, type: Any, rows: int) -> Any:
        """All columns of one value share their memory."""
        if len(self._uniform.get((value, type), ())) < rows or not rows:
            room = rows + rows // 8
            array = pa.nulls(room, type) if value is None else pa.repeat(value, room)
            self._uniform[value, type] = array
        return self._uniform[value, type].slice(0, rows)

    def _array(self, info: FieldInfo, type: Any, column: tuple[Any, ...]) -> Any:
        rows, nulls, validity, offsets, values, names = column
        if rows == nulls:
            return self._repeated(None, type, rows)
        parts = [offsets, values] if offsets else [values]
        buffers: Any = [pa.py_buffer(validity) if nulls else None, *map(pa.py_buffer, parts)]
        if type is NAMES:
            shown = (self._cells.printer.value(info, from_wire(info, name)) for name in names)
            indices: Any = pa.Array.from_buffers(pa.int32(), rows, buffers, nulls)
            dictionary = pa.array(map(str, shown), pa.string())
            return pa.DictionaryArray.from_arrays(indices, dictionary, safe=False)
        if pa.types.is_boolean(type):
            return pa.Array.from_buffers(pa.uint8(), rows, buffers, nulls).cast(type)
        return pa.Array.from_buffers(type, rows, buffers, nulls)

    @staticmethod
    def _list(make: Any, column: tuple[Any, ...]) -> Any:
        rows, nulls, validity, offsets, _, items = column
        buffers: Any = [pa.py_buffer(validity) if nulls else None, pa.py_buffer(offsets)]
        items = make(items)
        return pa.Array.from_buffers(pa.list_(items.type), rows, buffers, nulls, children=[items])

    def arrays(self, layout: Layout, taken: list[tuple[Any, ...]]) -> list[Any]:
        rows, each = taken[0][0], iter(taken)
        return [
            make(next(each)) if callable(make) else self._repeated(make.as_py(), make.type, rows)
            for make in self._makers[layout]
        ]
