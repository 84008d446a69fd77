"""A spreadsheet's rows and the header's options, as a request. Faults have the sheet's places."""

import datetime
import re
from dataclasses import dataclass, field
from pathlib import PurePath
from types import ModuleType
from typing import Any, NamedTuple

from specwire_generator.language.problems import UsageError, suggest
from specwire_runtime import DecodeError, cells
from specwire_runtime.schema import FieldInfo, Schema

from ...project.packages import schema_of
from ..capture.tally import counted
from .csv_files import read_csv
from .layouts import Form, Layout, Row, column_letter, find_layout, forms_of
from .sheets import Cell, Sheet, SheetError, is_workbook, refuse_other_formats, require_excel
from .values import field_text, folded

_STAND_IN = "?"
"""For a value that has a fault already. It keeps a row from being empty."""


class Asked(NamedTuple):
    message: str = ""
    values: tuple[tuple[str, str], ...] = ()
    """Fields' names and values: of the header, or for the empty cells of a column."""
    sheet: str = ""
    needs_header: bool = True
    check: bool = True


@dataclass
class Request:
    message: Any = None
    """None if there are faults, or if the header is incomplete."""
    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    has_header_line: bool = False


class _Place(NamedTuple):
    row: int
    column: int
    words: str


def form_named(schema: Schema, name: str) -> Form:
    forms = forms_of(schema)
    for form in forms.values():
        if folded(form.info.name) == folded(name):
            return forms.get(name, form)
    hint = suggest(name.upper(), forms) or f"; the requests are {', '.join(forms)}"
    raise UsageError(f"there is no request {name!r}{hint}")


def _sheets(schema: Schema, data: bytes) -> list[Sheet]:
    refuse_other_formats(data)
    if is_workbook(data):
        require_excel()
        from .xlsx_files import read_xlsx

        return read_xlsx(data)
    known = {word for n, form in forms_of(schema).items() for word in (folded(n), *form.titles)}
    return [read_csv(data, schema.charset, lambda text: folded(text) in known)]


def _chosen(sheets: list[Sheet], name: str) -> list[Sheet]:
    """A hidden sheet is read only by its name."""
    if not name:
        return [sheet for sheet in sheets if not sheet.is_hidden]
    chosen = [sheet for sheet in sheets if sheet.name.strip().casefold() == name.strip().casefold()]
    if not chosen:
        names = ", ".join(repr(sheet.name) for sheet in sheets if sheet.name) or "none"
        raise SheetError(f"there is no sheet {name!r}; it has {names}")
    return chosen


def _given(form: Form, values: tuple[tuple[str, str], ...]) -> dict[FieldInfo, str]:
    known = form.titles | {folded(f.name): f for f in form.header_fields}
    given: dict[FieldInfo, str] = {}
    for name, value in values:
        if (found := known.get(folded(name))) is None:
            names = [f.name for f in (*form.header_fields, *form.columns)]
            hint = suggest(name, names) or f"; it takes {', '.join(names)}"
            raise UsageError(f"--set: {form.info.name} has no field {name!r} to set{hint}")
        if given.setdefault(found, value) != value:
            raise UsageError(f"--set gives {found.name} twice")
    return given


def _plain(cause: str) -> str:
    """The commonest rules, in an operator's words."""
    cause = re.sub(r"^\w+ absent\b", "must be empty", cause)
    cause = re.sub(r"^\w+ required\b", "is required", cause)
    return re.sub(r"^takes (\d+) bytes; (at most \d+) fit", r"is too long: \1, where \2 fit", cause)


class _Builder:
    """Writes the file's lines, has the package check them, and leads each fault back."""

    def __init__(self, package: ModuleType, layout: Layout, asked: Asked) -> None:
        self.package, self.schema, self.layout = package, schema_of(package), layout
        self.form, self.sheet, self.asked = layout.form, layout.sheet, asked
        self.given = _given(self.form, asked.values)
        self.lines: list[list[str]] = []
        self.places: dict[tuple[int, int], _Place] = {}
        """By line and field of the file. One whose fault is known already has none."""
        self.faults: list[tuple[_Place, str]] = []
        self.remarks: list[str] = []
        self.unset: list[str] = []

    def _place(self, row: int, column: int) -> _Place:
        known = self.layout.columns.get(column)
        title = self.layout.title(column) or (known.name if known else "")
        name = column_letter(column) + f" ({title})" * bool(title)
        return _Place(row, column, f"row {row}, column {name}")

    def _fault(self, row: int, cause: str) -> None:
        self.faults.append((_Place(row, 0, f"row {row}" * bool(row)), cause))

    def _add(self, info: FieldInfo, cell: Cell, place: _Place) -> None:
        try:
            text = field_text(self.schema, info, cell)
            self.places[len(self.lines), info.tag] = place
        except ValueError as error:
            self.faults.append((place, str(error)))
            text = _STAND_IN
        self.lines[-1].append(text or cells.EMPTY)

    def _option(self, info: FieldInfo) -> tuple[Cell, _Place]:
        return Cell(self.given[info]).trimmed(), _Place(0, info.tag, f"--set {info.name}")

    def _header(self, fields: tuple[FieldInfo, ...], number: int, count: int) -> None:
        row = self.sheet.rows.get(number, {})
        if max(row, default=0) > len(fields):
            self._fault(number, f"has more than the {len(fields)} fields of the header line")
        self.lines.append([])
        for info in fields:
            today = datetime.date.today().isoformat() * (info.kind == "date" and not info.optional)
            usual = {"count": str(count)}.get(info.role, info.default or today)
            words = f"row {number}, column {column_letter(info.tag)} ({info.name})"
            place = _Place(number, info.tag, words if number else f"--set {info.name}")
            if info.role == "type":
                self.lines[-1].append(self.form.info.name)
            elif info in self.given:
                self._add(info, *self._option(info))
            elif info.tag in row or usual or info.optional or number:
                self._add(info, row.get(info.tag, Cell(usual)), place)
            else:
                self.unset.append(info.name)
                self.lines[-1].append(_STAND_IN)
                if self.asked.needs_header:
                    about = self._about(len(self.lines), info.tag)
                    self._fault(0, f"the header needs --set {info.name}=VALUE{about}")

    def _row(self, number: int, row: Row, columns: dict[FieldInfo, int]) -> None:
        self.lines.append([])
        for info in self.form.columns:
            column = columns.get(info, 0)
            if column not in row and info in self.given:
                cell, place = self._option(info)
                self._add(info, cell, place)
                if self.places.get(at := (len(self.lines), info.tag)):
                    self.places[at] = _Place(number, 0, f"row {number}, {place.words}")
            else:
                absent = _Place(number, 0, f"row {number}, {info.name} (it has no column)")
                place = self._place(number, column) if column else absent
                self._add(info, row.get(column, Cell(info.default)), place)

    def _check_titles(self) -> None:
        layout, first = self.layout, dict[FieldInfo, int]()
        for column, info in layout.columns.items():
            if first.setdefault(info, column) != column:
                cause = f"column {column_letter(first[info])} is {info.name} too; keep one of them"
                self.faults.append((self._place(layout.title_row, column), cause))
        meant, titles = [], self.sheet.rows.get(layout.title_row, {})
        for column in layout.unread:
            title = layout.title(column)
            if close := layout.meant(title):
                meant.append(close)
                cause = f"is no known title; did you mean {close.name!r}?"
                self.faults.append((self._place(layout.title_row, column), cause))
            elif titles and not (self.sheet.is_csv and column > max(titles)):
                name = column_letter(column) + f" ({title})" * bool(title)
                self.remarks.append(f"column {name} is no field of the request, and is left out")
        for info in layout.missing({info.name for info in self.given}):
            if info not in meant:
                cause = f"no column is titled {' or '.join(map(repr, (info.name, *info.titles)))}"
                advice = f"add one, or give every row the same with --set {info.name}=VALUE"
                self._fault(layout.title_row, f"{cause}; {advice}")

    def _rows(self) -> dict[int, Row]:
        layout, forms = self.layout, forms_of(self.schema).values()
        rows: dict[int, Row] = {}
        titles = self.sheet.rows.get(layout.title_row, {})
        for number, row in layout.body.items():
            repeats = len(self.form.titled(row)) >= max(len(layout.columns) - 1, 2)
            if not rows and row != titles and self.form.titled(row) == layout.columns:
                continue  # The titles again, in another language.
            if repeats or row == titles or any(form.is_header(row) for form in forms):
                self._fault(number, "another table starts here; each request needs its own file")
                break
            loose = [c for c in row if c not in layout.columns and c not in titles]
            if loose and (not titles or (self.sheet.is_csv and loose[-1] > max(titles))):
                cause = "has a value but no title; a separator in a value may have split its cell"
                self.faults.append((self._place(number, loose[-1]), cause))
            elif any(row[c].value != cells.EMPTY for c in row.keys() & layout.columns.keys()):
                rows[number] = row
            else:
                self.remarks.append(f"row {number} fills no field of the request, and is left out")
        return rows

    def _remark_on(self, rows: dict[int, Row]) -> None:
        layout = self.layout
        top = min(filter(None, [layout.title_row, *layout.header_rows]))
        if above := [str(n) for n, row in self.sheet.rows.items() if n < top and len(row) > 1]:
            self.remarks.append(f"above the table, and left out: row {', '.join(above)}")
        for kind, marked in (("hidden", self.sheet.hidden), ("crossed-out", self.sheet.struck)):
            if found := sorted(marked & rows.keys()):
                count = counted(len(found), f"{kind} row")
                self.remarks.append(f"the request includes {count}, from row {found[0]}")
        for column in sorted(self.sheet.hidden_columns & layout.columns.keys()):
            name = f"{column_letter(column)} ({layout.columns[column].name})"
            self.remarks.append(f"the request includes the hidden column {name}")
        first: dict[tuple[str, ...], int] = {}
        lines = zip(rows, self.lines[len(self.form.headers) :], strict=True)
        repeats = [(n, at) for n, line in lines if (at := first.setdefault(tuple(line), n)) != n]
        if repeats and not self.faults:
            count, (number, at) = counted(len(repeats), "repeated row"), repeats[0]
            self.remarks.append(f"the request includes {count}: row {number} is row {at} again")
        for column, info in layout.columns.items():
            if info.kind != "text" or info.type or info.lengths or info.default:
                continue
            for number, row in rows.items():
                cell = row.get(column, Cell(""))
                if type(cell.value) in (int, float) and not cell.number_format.startswith("00"):
                    self.remarks.append(
                        f"{self._place(number, column).words}: from here the column has numbers, "
                        "not text; check that none has lost a leading zero"
                    )
                    break

    def _about(self, line: int, tag: int) -> str:
        """The first line of a header field's note."""
        headers = self.form.headers
        note = headers[line - 1][tag - 1].note if line <= len(headers) else ""
        return note and f". {note.splitlines()[0]}"

    def _check(self) -> Any:
        data = "".join("\t".join(line) + "\r\n" for line in self.lines).encode(
            "utf-8-sig", "replace"
        )
        if not self.asked.check:
            try:
                return self.package.decode(data)
            except DecodeError:
                pass  # The check says where.
        unread = {place.row for place, _ in self.faults}
        for fault in self.package.check_file(data, form=False):
            place = self.places.get((fault.line, fault.column))
            # A rule's verdict means little in a row that could not be read.
            if place and not (place.row and place.row in unread and " if " in fault.text):
                about = self._about(fault.line, fault.column) * fault.text.startswith("does not")
                self.faults.append((place, _plain(fault.text) + about))
            elif not fault.column:
                self._fault(0, fault.text)
        return None if self.faults or self.unset else self.package.decode(data)

    def build(self) -> Request:
        layout, message = self.layout, None
        self._check_titles()
        if not self.faults:
            rows = self._rows()
            if not rows and not self.faults:
                self._fault(0, "the table has no rows")
            # Beside a row that is refused whole, a stated count cannot be judged.
            unsure = ("count",) * bool(self.faults)
            for index, fields in enumerate(self.form.headers):
                self._header(fields, (layout.header_rows[index:] or [0])[0], len(rows))
                for info in fields:
                    if info.role in unsure:
                        self.places.pop((index + 1, info.tag), None)
            columns = {info: column for column, info in layout.columns.items()}
            for number, row in rows.items():
                self._row(number, row, columns)
            self._remark_on(rows)
            message = self._check()
        if self.unset and not self.asked.needs_header:
            self.remarks.append(f"only the rows are checked: no --set for {', '.join(self.unset)}")
        ordered = sorted(dict.fromkeys(self.faults), key=lambda pair: pair[0][:2])
        faults = [f"{place.words}: {cause}" if place.words else cause for place, cause in ordered]
        return Request(None if faults else message, faults, self.remarks, bool(layout.header_rows))


def read_request(package: ModuleType, data: bytes, file_name: str, asked: Asked) -> Request:
    """Raises SheetError if the file has no table to read."""
    schema = schema_of(package)
    message = asked.message and form_named(schema, asked.message).info.name
    named = {folded(name) for name, _ in asked.values}
    forms = forms_of(schema).values()
    given = {f.name for form in forms for title, f in form.titles.items() if title in named}
    every = _sheets(schema, data)
    sheets = _chosen(every, asked.sheet)
    layout, others = find_layout(schema, sheets, message, PurePath(file_name).name, given)
    request = _Builder(package, layout, asked).build()
    if not asked.sheet:
        titled = (s for s in every if s.is_hidden and any(map(layout.form.titled, s.rows.values())))
        others += titled
    if others:
        left = ", ".join(repr(sheet.name) + " (hidden)" * sheet.is_hidden for sheet in others)
        request.remarks.insert(0, f"sheet {layout.sheet.name!r} is read, and not {left}")
    return request


def file_name_of(schema: Schema, message: Any) -> str:
    """The document's prefix, and the header's fields that the spec marks as `label`."""
    info = schema.records[type(message)]
    lines = [getattr(message, holder.attribute) for holder in info.fields[:-1]]
    fields = [(line, f) for line in lines for f in schema.records[type(line)].fields if f.attribute]
    marked = [(line, f) for line, f in fields if f.label] or fields
    parts = ("".join(filter(str.isalnum, str(getattr(x, f.attribute) or ""))) for x, f in marked)
    return f"{info.file_prefix}{'_'.join(filter(None, parts))}.txt"
