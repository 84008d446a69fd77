"""A generated package's FAST templates, read and written by FIX tag."""

import re
from collections.abc import Mapping
from decimal import Decimal
from types import ModuleType
from typing import Any, NamedTuple

from specwire_runtime.schema import FieldInfo, RecordInfo

from .packages import schema_of

Fields = Mapping[int, Any]
"""Values by tag. The rows of a message's sequence are under ROWS."""
ROWS = -1

_MESSAGE_TYPE, _ENTRY_TYPE, _BOARD = 35, 269, 336
_NAME = re.compile(r"[XW][-_]([A-Z]{3})(?:[-_](\w+))?")
_ZEROS = {"integer": 0, "text": "", "bytes": b"", "decimal": Decimal(0)}


class Template(NamedTuple):
    info: RecordInfo
    message_type: str
    feed: str
    """As the exchange's name for it says, like X-OLR-FOND; empty for a generic one."""
    market: str


def has_feed(package: ModuleType) -> bool:
    return "feed_handler" in package.__all__


class Templates:
    def __init__(self, package: ModuleType) -> None:
        self._schema = schema_of(package)
        self._sequences = {
            info.type: next((field for field in info.fields if self._has_rows(field)), None)
            for info in self._schema.records.values()
        }
        self.by_class = {
            info.type: self._template(info)
            for info in self._schema.messages.values()
            if info.msgid is not None
        }

    def _has_rows(self, field: FieldInfo) -> bool:
        if field.kind != "record" or not field.repeated:
            return False
        inner = self._schema.records[field.type].fields
        return any(f.tag in (_ENTRY_TYPE, _BOARD) or self._has_rows(f) for f in inner)

    def _template(self, info: RecordInfo) -> Template:
        named = _NAME.fullmatch(info.name)
        feed, market = (named[1], named[2] or "") if named else ("", "")
        return Template(info, self.value(self.build(info, {}), _MESSAGE_TYPE) or "", feed, market)

    @property
    def markets(self) -> list[str]:
        return list(dict.fromkeys(t.market for t in self.by_class.values() if t.market))

    def find(self, message_type: str, feed: str = "", market: str = "") -> RecordInfo | None:
        """The template of this feed and market, or else the generic one."""
        for wanted in ((feed, market), (feed, ""), ("", "")):
            for template in self.by_class.values():
                if template[1:] == (message_type, *wanted):
                    return template.info
        return None

    def value(self, record: Any, tag: int) -> Any:
        """A field of a message or of a row; bytes as text, and None if it is not there."""
        for field in self._schema.records[type(record)].fields:
            if field.tag == tag and field.attribute:
                value = getattr(record, field.attribute)
                return value.decode(errors="replace") if isinstance(value, bytes) else value
        return None

    def rows(self, message: Any) -> list[Any]:
        field = self._sequences[type(message)]
        return (field and getattr(message, field.attribute)) or []

    def build(self, info: RecordInfo, fields: Fields) -> Any:
        """Values that the template has no field for are left out."""
        arguments = {}
        sequence = self._sequences[info.type]
        for field in info.fields:
            if field is sequence:
                row = self._schema.records[field.type]
                arguments[field.attribute] = [self.build(row, r) for r in fields.get(ROWS, ())]
            elif field.constant or not field.attribute:
                continue
            elif (value := fields.get(field.tag)) is not None:
                arguments[field.attribute] = _converted(field, value)
            elif not field.optional:
                arguments[field.attribute] = self._zero(field)
        return info.type(**arguments)

    def _zero(self, field: FieldInfo) -> Any:
        if field.repeated:
            return []
        if field.kind == "record":
            return self.build(self._schema.records[field.type], {})
        return _converted(field, _ZEROS.get(field.kind))


def _converted(field: FieldInfo, value: Any) -> Any:
    if field.kind == "bytes":
        return value.encode() if isinstance(value, str) else value
    if field.kind == "integer":
        value = int(value)
    elif field.kind == "decimal":
        value = Decimal(value)
    elif field.kind == "text":
        value = str(value)
    return field.type(value) if field.type else value
