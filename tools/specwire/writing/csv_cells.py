"""Values as the cells of a CSV file, of which no spreadsheet makes a formula."""

import json
import re
from collections.abc import Sequence
from typing import Any

from specwire_runtime.schema import MASK, FieldInfo, Schema

from ..engine.table_plans import Field, Form, Omit
from .json_values import Printer
from .text_plans import json_field, scalar_field, utf8

_SIGNS = "[-=+@\uff0b\uff0d\uff1d\uff20]"
_FORMULA = re.compile(f"['\t\r\n]|\\s*{_SIGNS}")
# To a spreadsheet that splits on something else than commas, our quotes are plain characters.
_LATER_FORMULA = re.compile(f"[;|\t\r\n](?=(?:['\"]|[^\\S\t\r\n])*+{_SIGNS})")
_SEPARATOR = re.compile('[,;"\t\r\n]')
_NUMERIC = ("integer", "decimal", "float", "time")


def text_cell(text: str) -> str:
    """Puts ' before what a spreadsheet would run, and before ' itself, so it can be undone."""
    text = f"'{text}" if _FORMULA.match(text) else text
    text = _LATER_FORMULA.sub("\\g<0>'", text)
    return '"' + text.replace('"', '""') + '"' if _SEPARATOR.search(text) else text


class Cells:
    def __init__(self, schema: Schema, raw: bool) -> None:
        self._printer = Printer(schema, raw=raw, mask=True)

    def cell(self, info: FieldInfo, value: Any) -> str:
        if value is None or (not value and (info.repeated or info.role == "unknown")):
            return ""
        if info.secret:
            return MASK
        show = self._printer.value
        plain = [show(info, item) for item in value] if info.repeated else show(info, value)
        if isinstance(plain, list) and not info.repeated:
            plain = "|".join(plain)
        elif not isinstance(plain, str):
            text = json.dumps(plain, ensure_ascii=False)
            return text_cell(text) if isinstance(plain, list | dict) else text
        return plain if info.kind in _NUMERIC and not info.type else text_cell(plain)

    def column(self, name: str, info: FieldInfo, values: Sequence[Any]) -> list[str]:
        if info.kind == "integer" and not (info.type or info.repeated or info.secret):
            return ["" if value is None else str(value) for value in values]
        return [self.cell(info, value) for value in values]

    def take(self, columns: list[list[str]], rows: Sequence[int | None]) -> list[list[str]]:
        return [["" if at is None else column[at] for at in rows] for column in columns]

    def field(self, info: FieldInfo) -> Field:
        """The same cell, as the engine writes it."""
        if info.secret:
            field = Field(Form.MASK)
        elif info.repeated or info.kind == "record":
            inner = (json_field(self._printer, info),)
            field = Field(Form.JSON, fields=inner, ask=lambda text: utf8(text_cell(text.decode())))
        else:
            field = scalar_field(self._printer, info, lambda value: utf8(self.cell(info, value)))
        may_be_empty = info.repeated or info.role == "unknown"
        return field._replace(omit=Omit.EMPTY if may_be_empty else Omit.NOTHING)
