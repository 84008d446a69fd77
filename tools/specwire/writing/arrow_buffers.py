"""Arrow tables from the buffers that the column engine fills."""

from functools import cache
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
_STORED = {NAMES: pa.int32(), pa.bool_(): pa.uint8()}
_EMPTY = pa.py_buffer(b"")
_SHARED_NULLS = 1 << 16


@cache
def _many_nulls(type: Any) -> Any:
    return pa.nulls(_SHARED_NULLS, type)


def _nulls(rows: int, type: Any) -> Any:
    return (
        _many_nulls(type).slice(0, rows) if 1024 < rows <= _SHARED_NULLS else pa.nulls(rows, type)
    )


class _Uniform:
    """A column with one value shares its memory with the same column of the batch before."""

    def __init__(self) -> None:
        self._one: Any = None
        self._many: Any = ()

    def repeat(self, one: Any, rows: int) -> Any:
        if rows == 1:
            return one
        # Arrow takes -0.0 for 0.0.
        if len(self._many) < rows or pa.types.is_floating(one.type) or not one.equals(self._one):
            self._one, self._many = one, pa.repeat(one[0], rows + rows // 8)
        return self._many.slice(0, rows)


class _Column:
    def __init__(self, cells: Cells, info: FieldInfo) -> None:
        self._printer, self._info, self._type = cells.printer, info, cells.type_of(info)
        self._is_list, self._uniform = cells.is_list(info), _Uniform()

    def _values(self, taken: tuple[Any, ...]) -> Any:
        rows, nulls, varies, validity, offsets, values, names = taken
        type, info, count = self._type, self._info, rows if varies else 1
        if rows == nulls:
            return _nulls(rows, type)
        buffers = [validity, values] if offsets is None else [validity, offsets, values or _EMPTY]
        array: Any = pa.Array.from_buffers(_STORED.get(type, type), count, buffers, nulls)
        if type is NAMES:
            shown = (str(self._printer.value(info, from_wire(info, name))) for name in names)
            array = pa.DictionaryArray.from_arrays(array, pa.array(shown, pa.string()), safe=False)
        elif pa.types.is_boolean(type):
            array = array.cast(type)
        return array if varies else self._uniform.repeat(array, rows)

    def array(self, taken: tuple[Any, ...]) -> Any:
        if not self._is_list:
            return self._values(taken)
        rows, nulls, _, validity, offsets, _, items = taken
        type, children = pa.list_(self._type), [self._values(items)]
        return pa.Array.from_buffers(type, rows, [validity, offsets], nulls, children=children)


class Buffers:
    def __init__(self, layouts: Layouts, cells: Cells, file: str) -> None:
        self._layouts, self._cells, self._file = layouts, cells, pa.array([file])
        self._columns: dict[Layout, list[_Column]] = {}
        self._files = _Uniform()
        self.target = Target(Output.ARROW, self._table_of, self._scale, 8 * columns.BATCH_BYTES)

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
        field = field._replace(allocate=pa.allocate_buffer)
        if self._cells.is_list(info):
            field = Field(Form.LIST, fields=(field,), allocate=pa.allocate_buffer)
        return field._replace(scope=source.scope, cell=source.cell)

    def _table_of(self, envelope: tuple[FieldInfo, ...], info: RecordInfo) -> Table:
        layout = self._layouts.of(info.type, envelope)
        sources = Sources(self._layouts.schema, layout, envelope)
        self._columns[layout] = [_Column(self._cells, each.info) for each in sources.columns]
        fields = tuple(map(self._field, sources.columns))
        return Table(fields, sources.scope, sources.scopes, key=layout)

    def arrays(self, layout: Layout, taken: list[tuple[Any, ...]]) -> list[Any]:
        rows = taken[0][0]
        arrays = map(_Column.array, self._columns[layout], taken)
        return [self._files.repeat(self._file, rows), *arrays]
