"""An Excel workbook as sheets. It needs the extra `excel`."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl

from .sheets import SAVE_AS, Cell, Sheet, SheetError

_MAX_UNPACKED = 64 << 20
_LAST_COLUMN = 16_384
_NOT_COMPUTED = (
    "is a formula with no saved result; open the workbook, recalculate it and save it, "
    "or paste the values"
)


def _load(data: bytes, *, results: bool) -> Any:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= _MAX_UNPACKED:
            with warnings.catch_warnings(action="ignore"):
                return openpyxl.load_workbook(io.BytesIO(data), data_only=results, keep_links=False)
    except Exception as error:  # A damaged part raises whatever its reader happens to.
        raise SheetError(f"this is no .xlsx workbook, or it is damaged; {SAVE_AS}") from error
    raise SheetError(f"the workbook unpacks to more than {_MAX_UNPACKED >> 20} MiB")


def _cell(saved: Any) -> Cell:
    value = saved.value
    if isinstance(value, str):
        # Excel writes a control character so, and openpyxl leaves it.
        value = re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    return Cell(value, saved.number_format)


def _has_stand_ins(data: bytes) -> bool:
    """Whether a program saved 0 for each formula. openpyxl says so of a file that does not."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        return any(re.search(rb'fullCalcOnLoad="(?:1|true)"', part) for part in parts)


def _result(saved: Any, has_stand_ins: bool) -> Cell:
    if (saved.value is None and saved.data_type == "n") or (saved.value == 0 and has_stand_ins):
        return Cell(None, fault=_NOT_COMPUTED)
    return _cell(saved)._replace(is_computed=True)


def read_xlsx(data: bytes) -> list[Sheet]:
    book, results, sheets = _load(data, results=False), None, []
    has_stand_ins = _has_stand_ins(data)
    for source in book.worksheets:
        sheet = Sheet(source.title, is_hidden=source.sheet_state != "visible")
        # iter_rows would make every cell up to the last formatted one.
        for (row, column), cell in sorted(source._cells.items()):
            if cell.data_type == "f":
                results = results or _load(data, results=True)
                value = _result(results[source.title].cell(row, column), has_stand_ins)
            else:
                value = _cell(cell)
            sheet.put(row, column, value)
            if cell.value is not None and cell.has_style and cell.font.strike:
                sheet.struck.add(row)
        for merged in source.merged_cells.ranges:
            first = sheet.rows.get(merged.min_row, {}).get(merged.min_col)
            if first and merged.min_col == merged.max_col:
                for row in range(merged.min_row + 1, merged.max_row + 1):
                    if row in sheet.rows:
                        sheet.put(row, merged.min_col, first)
        sheet.hidden = {row for row, shape in source.row_dimensions.items() if shape.hidden}
        for shape in source.column_dimensions.values():
            if shape.hidden and shape.min and shape.max:
                sheet.hidden_columns.update(range(shape.min, min(shape.max, _LAST_COLUMN) + 1))
        sheets.append(sheet)
    return sheets
