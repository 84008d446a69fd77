"""Excel workbooks: an empty form for a request, and an exchange's answer. They need `excel`."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from specwire_runtime.schema import Schema
from specwire_runtime.text import printable

from ..reading.forms.answers import Answer
from ..reading.forms.layouts import Form, column_letter
from ..reading.forms.values import is_flags, members

_TEXT = "@"
_LAST_ROW = 1_048_576
_MAX_LIST = 255
"""Excel's limit on a drop-down's own list, and on a prompt."""
_REQUIRED, _OPTIONAL, _REFUSED = (
    PatternFill("solid", fgColor=colour) for colour in ("FFBDD7EE", "FFEDEDED", "FFFFC7CE")
)


def _text(text: str) -> str:
    """XML cannot hold a control character, and Excel would read _x0041_ as a letter."""
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)
    return "".join(c if c in "\n\xa0" else printable(c) for c in text)


def _put(sheet: Any, row: int, texts: Iterable[str], fill: PatternFill | None = None) -> None:
    for column, text in enumerate(texts, 1):
        cell = sheet.cell(row, column, _text(text) or None)
        if text:
            cell.data_type = "s"  # Not a formula or an error, whatever it looks like.
        cell.number_format = _TEXT
        if fill:
            cell.fill = fill


def _titles(sheet: Any, titles: Sequence[str]) -> None:
    _put(sheet, 1, titles, _OPTIONAL)
    for cell in sheet[1]:
        cell.font = Font(bold=True)
    sheet.freeze_panes = "A2"


def _fit(sheet: Any, least: int) -> None:
    for number, cells in enumerate(sheet.columns, 1):
        longest = max(len(cell.value or "") for cell in cells)
        sheet.column_dimensions[column_letter(number)].width = min(max(longest + 4, least), 80)


def _new_book(name: str) -> tuple[Any, Any]:
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = re.sub(r"[^\w -]", "_", name)[:31]
    return book, sheet


def _choices(book: Any, names: list[str]) -> str:
    """The formula of a drop-down. A list that cannot stand in it goes to a hidden sheet."""
    listed = ",".join(names)
    if len(listed) <= _MAX_LIST and all(re.fullmatch(r"\w+", name) for name in names):
        return f'"{listed}"'
    sheet = book["lists"] if "lists" in book else book.create_sheet("lists")
    sheet.sheet_state = "hidden"
    row = sheet.max_row + 1
    _put(sheet, row, names)
    return f"lists!$A${row}:${column_letter(len(names))}${row}"


def write_template(schema: Schema, form: Form, output: BinaryIO) -> None:
    book, sheet = _new_book(form.info.name)
    _titles(sheet, [field.name for field in form.columns])
    _fit(sheet, 18)
    for field, title in zip(form.columns, sheet[1], strict=True):
        letter, note = title.column_letter, _text(field.note)
        sheet.column_dimensions[letter].number_format = _TEXT
        height = sum(20 * (1 + len(line) // 55) for line in note.splitlines()) + 20
        title.comment = Comment(note, "specwire", height=height, width=420)
        if not (field.optional or field.default):
            title.fill = _REQUIRED
        prompt = note if len(note) <= _MAX_LIST else "Point at the column's title for its note."
        rule = DataValidation(allow_blank=True, showInputMessage=True, prompt=prompt)
        if field.type:
            names = [n for n, value in members(schema, field).items() if value not in field.refused]
            rule.type, rule.formula1 = "list", _choices(book, names)
            # Flags combine, so their list only suggests.
            rule.showErrorMessage = not is_flags(field)
            rule.error = _text(f"Choose one of: {', '.join(names)}")[:_MAX_LIST]
        rule.add(f"{letter}2:{letter}{_LAST_ROW}")
        sheet.add_data_validation(rule)
    book.save(output)


def write_answer(answer: Answer, output: BinaryIO) -> None:
    """Each cell has the text of the file, right or wrong."""
    book, sheet = _new_book(answer.name)
    added = ["status", "reason"] * bool(answer.verdict)
    _titles(sheet, [field.name for field in answer.columns] + added)
    for number, row in enumerate(answer.rows, 2):
        verdict = [row.status, row.reason if row.refused is not False else ""]
        texts = row.masked + verdict[: len(added)]
        _put(sheet, number, texts, _REFUSED if row.refused else None)
    sheet.auto_filter.ref = sheet.dimensions
    summary = book.create_sheet("summary")
    lines = [["result", answer.verdict]] * bool(answer.verdict)
    lines += [["fault", fault] for fault in answer.faults]
    lines += [["note", remark] for remark in answer.remarks]
    for header in answer.headers:
        pairs = zip(header.fields, header.masked, strict=True)
        lines += [[], *([field.name, text] for field, text in pairs)]
    for number, texts in enumerate(lines, 1):
        _put(summary, number, texts)
    if answer.faults or not answer.rows:
        book.move_sheet(summary, -1)
    for each in (sheet, summary):
        _fit(each, 10)
    book.save(output)
