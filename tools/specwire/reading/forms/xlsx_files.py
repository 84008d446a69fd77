"""An Excel workbook as sheets. It needs the extra `excel`."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl

from .sheets import SAVE_AS, Cell, Sheet, SheetError

_MAX_UNPACKED = 64 << 20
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


def _result(saved: Any) -> Cell:
    if saved.value is None and saved.data_type == "n":
        return Cell(None, fault=_NOT_COMPUTED)
    return _cell(saved)


def read_xlsx(data: bytes) -> list[Sheet]:
    """The visible sheets."""
    book, results, sheets = _load(data, results=False), None, []
    for source in book.worksheets:
        if source.sheet_state != "visible":
            continue
        sheet = Sheet(source.title)
        # iter_rows would make every cell up to the last formatted one.
        for (row, column), cell in sorted(source._cells.items()):
            if cell.data_type != "f":
                sheet.put(row, column, _cell(cell))
                continue
            results = results or _load(data, results=True)
            result = _result(results[source.title].cell(row, column))
            if result.value == 0 and book.calculation and book.calculation.fullCalcOnLoad:
                result = Cell(None, fault=_NOT_COMPUTED)  # A program's stand-in for the result.
            sheet.put(row, column, result)
        for merged in source.merged_cells.ranges:
            first = sheet.rows.get(merged.min_row, {}).get(merged.min_col)
            if first and merged.min_col == merged.max_col:
                for row in range(merged.min_row + 1, merged.max_row + 1):
                    if row in sheet.rows:
                        sheet.put(row, merged.min_col, first)
        sheet.hidden = {row for row, shape in source.row_dimensions.items() if shape.hidden}
        sheets.append(sheet)
    return sheets
