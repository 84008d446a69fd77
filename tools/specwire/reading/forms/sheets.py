"""Sheets of cells, whatever file they come from."""

import re
import unicodedata
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import NamedTuple

from specwire_generator.language.problems import UsageError

_EDGES = re.compile(r"^[\s\u200b-\u200f\u2060\ufeff]+|(?<!\s)[\s\u200b-\u200f\u2060\ufeff]+$")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "a compressed file",
}
_MARKED_FORMATS = {
    rb"PK.{28}mimetypeapplication/vnd\.oasis": "an OpenDocument file, such as .ods",
    rb"(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table)": "a web page or an XML file",
}
SAVE_AS = "save it as an Excel workbook (.xlsx) with no password, or as CSV"


class SheetError(ValueError):
    """The file as a whole cannot be used."""


class Cell(NamedTuple):
    value: object
    number_format: str = ""
    fault: str = ""
    is_computed: bool = False
    is_padded: bool = False
    """Whether spaces were taken from around it."""

    def trimmed(self) -> "Cell":
        """Without the spaces, visible or not, around a pasted value; and with й as one letter."""
        if not isinstance(self.value, str):
            return self
        text = _EDGES.sub("", self.value)
        is_padded = self.is_padded or text != self.value
        return self._replace(value=unicodedata.normalize("NFC", text), is_padded=is_padded)


@dataclass
class Sheet:
    """Only the cells that hold something, by row and column. Both count from 1."""

    name: str = ""
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    """Rows with a value that is crossed out."""
    is_hidden: bool = False
    is_csv: bool = False

    def put(self, row: int, column: int, cell: Cell) -> None:
        cell = cell.trimmed()
        if cell.value not in (None, "") or cell.fault:
            self.rows.setdefault(row, {})[column] = cell


def require_excel() -> None:
    if find_spec("openpyxl") is None:
        raise UsageError('.xlsx files need the extra "excel": pip install "specwire[excel]"')


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", *_OTHER_FORMATS))


def refuse_other_formats(data: bytes) -> None:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise SheetError(f"this is {kind}; {SAVE_AS}")
    for sign, kind in _MARKED_FORMATS.items():
        if re.match(sign, data[:4096], re.DOTALL | re.IGNORECASE):
            raise SheetError(f"this is {kind}; {SAVE_AS}")
