"""A CSV file as a sheet."""

import csv
import io
import re
from collections.abc import Callable

from specwire_runtime.text import guess_charset

from .sheets import SAVE_AS, Cell, Sheet, SheetError

_SEPARATORS = ";,\t|"
_JOINED = "a quotation mark joins the next rows to this cell; remove it, or save the list as .xlsx"


def _text(data: bytes, legacy: str) -> str:
    charset = guess_charset(data, legacy)
    if charset == legacy and re.search(rb"(?:[\xd0\xd1][\x80-\xbf]){4}", data):
        # UTF-8 with some bytes that are not: only their cells are damaged.
        charset = "utf-8"
    text = data.decode(charset, "replace").lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise SheetError(f"this is neither a workbook nor text; {SAVE_AS}")
    return re.sub(r"\r+\n", "\n", text)


def _holds_rows(value: str, separator: str, width: int, is_spaced: bool) -> bool:
    """Prose has a space after its commas; a row has none, unless the file's rows are spaced."""
    sign = f"[{separator}]" + "(?! )" * (not is_spaced)
    return len(re.findall(sign, value)) >= max(width - 1, 2)


def _split(text: str, separator: str) -> tuple[Sheet, str]:
    """As much as could be read, and what stopped it."""
    sheet, number, is_spaced = Sheet(is_csv=True), 0, False
    # A space beside a quoted cell belongs to no value.
    text = re.sub(f'(?<![" ])" +(?=[{separator}\\r\\n])', '"', text)
    lines, start = list(io.StringIO(text, newline="")), 0
    try:
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        for number, row in enumerate(rows, 1):
            # The reader drops the spaces before a value, which matter in a password.
            parts = "".join(lines[start : rows.line_num]).rstrip("\r\n").split(separator)
            padded, start = {part.lstrip(" ") for part in parts if part[:1] == " "}, rows.line_num
            is_spaced = is_spaced or (len(parts) == len(row) and len(padded) > 1)
            for column, value in enumerate(row, 1):
                cell = Cell(re.sub(r'^="([^"]*)"$', r"\1", value), is_padded=value in padded)
                sheet.put(number, column, cell)
                # Two stray marks, as for inches or "the same", make one cell of the rows between.
                if "\n" in value and _holds_rows(value, separator, len(row), is_spaced):
                    return sheet, f"row {number}: {_JOINED}"
    except csv.Error:
        return sheet, f"row {number + 1}: a quotation mark is not closed at the end of its cell"
    return sheet, ""


def read_csv(data: bytes, legacy: str, is_known: Callable[[str], bool]) -> Sheet:
    """The separator is the one that gives a row with the most known words.

    `legacy` is the code page of a file that is not Unicode.
    """
    text, separators = _text(data, legacy), _SEPARATORS
    if stated := re.match(f'"?sep=([{separators}])"?[^\\r\\n]*(?:\\n|\\r)', text, re.IGNORECASE):
        text, separators = text[stated.end() :], stated[1]

    def score(separator: str) -> tuple[int, int]:
        rows = _split(text[:20_000], separator)[0].rows.values()
        known = (sum(is_known(str(cell.value)) for cell in row.values()) for row in rows)
        return max(known, default=0), text.count(separator)

    sheet, fault = _split(text, max(separators, key=score))
    if fault:
        raise SheetError(fault)
    return sheet
