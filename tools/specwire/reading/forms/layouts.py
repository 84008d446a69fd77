"""Finds a request's table in a workbook: the sheet, the row of titles, and each field's column."""

import difflib
from dataclasses import dataclass, field
from itertools import islice

from specwire_runtime.code_pages import misread
from specwire_runtime.schema import FieldInfo, RecordInfo, Schema

from .sheets import Cell, Sheet, SheetError
from .values import folded

_ROWS_SEARCHED = 50
Row = dict[int, Cell]


def column_letter(column: int) -> str:
    return column_letter((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


class Form:
    """A request: its header lines, and the fields of its rows."""

    def __init__(self, schema: Schema, info: RecordInfo) -> None:
        self.info = info
        *self.headers, self.columns = (schema.records[f.type].fields for f in info.fields)
        self.titles = {folded(t): f for f in self.columns for t in (*f.titles, f.name)}
        self.type_column = next(f.tag for f in self.headers[0] if f.role == "type")

    @property
    def header_fields(self) -> list[FieldInfo]:
        """Those that a person gives."""
        return [f for line in self.headers for f in line if f.role not in ("type", "count")]

    def titled(self, row: Row) -> dict[int, FieldInfo]:
        found = {column: self.titles.get(folded(str(cell.value))) for column, cell in row.items()}
        return {column: each for column, each in found.items() if each}

    def is_header(self, row: Row) -> bool:
        cell = row.get(self.type_column)
        return cell is not None and str(cell.value).upper() == self.info.name.upper()


def forms_of(schema: Schema) -> dict[str, Form]:
    requests = (info for info in schema.messages.values() if info.sender != "server")
    return {info.name: Form(schema, info) for info in requests}


@dataclass
class Layout:
    form: Form
    sheet: Sheet
    header_rows: list[int] = field(default_factory=list)
    """Where the sheet has the file's own header lines, if it does."""
    title_row: int = 0
    columns: dict[int, FieldInfo] = field(default_factory=dict)

    @property
    def start(self) -> int:
        return max([self.title_row, *self.header_rows]) + 1

    @property
    def body(self) -> dict[int, Row]:
        start = self.start
        return {number: row for number, row in self.sheet.rows.items() if number >= start}

    def title(self, column: int) -> str:
        cell = self.sheet.rows.get(self.title_row, {}).get(column)
        return " ".join(str(cell.value).split()) if cell else ""

    def missing(self, given: set[str]) -> list[FieldInfo]:
        """Required fields with no column, and nothing else to fill them."""
        absent = (f for f in self.form.columns if f not in self.columns.values())
        return [f for f in absent if not (f.optional or f.default or f.name in given)]

    @property
    def unread(self) -> list[int]:
        """The columns that hold something, and are no field's."""
        return sorted({column for row in self.body.values() for column in row} - {*self.columns})

    def meant(self, title: str) -> FieldInfo | None:
        """The field with no column of which this may be the misspelt title."""
        free = {t: f for t, f in self.form.titles.items() if f not in self.columns.values()}
        close = difflib.get_close_matches(folded(title), free, n=1, cutoff=0.8)
        return free[close[0]] if close else None


def _layout(form: Form, sheet: Sheet) -> Layout | None:
    top = dict(islice(sheet.rows.items(), _ROWS_SEARCHED))
    titled = {number: form.titled(row) for number, row in top.items()}
    best = max(titled, key=lambda number: len(set(titled[number].values())), default=0)
    first = next((number for number, row in top.items() if form.is_header(row)), 0)
    has_titles = bool(best and titled[best])
    if not first or (len(titled[best]) > 1 and best < first):
        return Layout(form, sheet, [], best, titled[best]) if has_titles else None
    *headers, after = ([n for n in top if n >= first] + [0] * len(form.headers))[
        : len(form.headers) + 1
    ]
    if after and len(titled[after]) > 1:
        return Layout(form, sheet, headers, after, titled[after])
    return Layout(form, sheet, headers, 0, dict(enumerate(form.columns, 1)))


def _no_table(forms: list[Form], sheets: list[Sheet], charset: str) -> SheetError:
    rows = [row for sheet in sheets for row in islice(sheet.rows.values(), _ROWS_SEARCHED)]
    if not rows:
        return SheetError("the file is empty")
    texts = [" ".join(str(cell.value) for cell in row.values()) for row in rows[:3]]
    if cause := next(filter(None, (misread(text, charset) for text in texts)), ""):
        return SheetError(f"no row has the columns' titles: a row at the top {cause}")
    if len(forms) > 1:
        return SheetError("no row has a request's column titles; name the request with --message")
    names = ", ".join(f.name for f in forms[0].columns)
    return SheetError(f"no row has the titles of {forms[0].info.name}'s columns; add them: {names}")


def _likeliest(found: list[Layout], file_name: str, given: set[str]) -> list[Layout]:
    """The requests that one sheet may hold."""
    most = max(len(layout.columns) for layout in found)

    def rank(layout: Layout) -> tuple[bool, bool, bool, bool, int]:
        info = layout.form.info
        return (
            bool(layout.header_rows),
            folded(layout.sheet.name) == folded(info.name),
            file_name.upper().startswith(info.name.upper()) and len(layout.columns) == most,
            not layout.missing(given),
            len(layout.columns),
        )

    best = max(found, key=rank)
    if not best.unread or any(rank(best)[:3]):
        return [layout for layout in found if rank(layout) == rank(best)]
    # An unknown title may be the one that tells a longer request from a shorter one.
    rivals = [x for x in found if rank(x) == rank(best) or x.columns.keys() >= best.columns.keys()]
    titles = [len(x.columns) + sum(bool(x.meant(x.title(c))) for c in x.unread) for x in rivals]
    return [layout for layout, count in zip(rivals, titles, strict=True) if count == max(titles)]


def find_layout(
    schema: Schema, sheets: list[Sheet], message: str, file_name: str, given: set[str]
) -> tuple[Layout, list[Sheet]]:
    """The one table, and the other sheets that hold something."""
    forms = forms_of(schema)
    asked = [forms[message]] if message else list(forms.values())
    tables: list[list[Layout]] = []
    for sheet in sheets:
        found = [layout for form in forms.values() if (layout := _layout(form, sheet))]
        stated = next((each.form for each in found if each.header_rows), None)
        if stated and stated not in asked and len(sheets) == 1:
            raise SheetError(f"its header line says {stated.info.name}, not {message}")
        found = [layout for layout in found if layout.form in asked]
        if found:
            tables.append(_likeliest(found, file_name, given))
    if not tables:
        raise _no_table(asked, sheets, schema.charset)
    # A sheet that lacks a column is the table only if no sheet has them all.
    whole = [each for each in tables if not any(layout.missing(given) for layout in each)]
    tables = whole or [max(tables, key=lambda each: len(each[0].columns))]
    filled = [each for each in tables if each[0].body] or tables[:1]
    if len(filled) > 1:
        names = ", ".join(repr(each[0].sheet.name) for each in filled)
        raise SheetError(f"sheets {names} each hold a request; choose one with --sheet NAME")
    first, *rivals = filled[0]
    if rivals:
        names = " or ".join(layout.form.info.name for layout in filled[0])
        raise SheetError(f"the titles may be those of {names}; name the request with --message")
    return first, [sheet for sheet in sheets if sheet.rows and sheet is not first.sheet]
