"""Messages of any revision of a protocol, from the values that matter."""

from decimal import Decimal
from enum import Flag
from types import ModuleType
from typing import Any

from specwire_runtime.schema import FieldInfo

from ..project.packages import schema_of

_ZEROS = {"integer": 0, "time": 0, "decimal": Decimal(0), "text": "", "bytes": b""}


class Factory:
    """Values that this revision has no field for are left out, and other fields are blank.

    A component may be given as a dict, and an enum as its wire value.
    """

    def __init__(self, package: ModuleType) -> None:
        self._schema = schema_of(package)
        self._fields = {
            kind: [f for f in info.fields if f.attribute and not f.constant]
            for kind, info in self._schema.records.items()
        }

    def __contains__(self, name: str) -> bool:
        return name in self._schema.messages

    def __call__(self, message: str, /, **values: Any) -> Any:
        return self._record(self._schema.messages[message].type, values)

    def _record(self, kind: type, given: dict[str, Any]) -> Any:
        values: dict[str, Any] = {}
        for field in self._fields[kind]:
            value = given.get(field.attribute)
            if field.repeated:
                values[field.attribute] = [self._value(field, item) for item in value or ()]
            elif value is not None:
                values[field.attribute] = self._value(field, value)
            elif field.optional:
                values[field.attribute] = None
            elif field.role not in ("unknown", "version"):
                values[field.attribute] = self._blank(field)
        return kind(**values)

    def _value(self, field: FieldInfo, value: Any) -> Any:
        if field.kind == "record":
            return self._record(field.type, value) if isinstance(value, dict) else value
        if field.type:
            return field.type(value)
        return Decimal(value) if field.kind == "decimal" else value

    def _blank(self, field: FieldInfo) -> Any:
        if field.kind == "record":
            return self._record(field.type, {})
        if field.type:
            return field.type(0) if issubclass(field.type, Flag) else next(iter(field.type))
        return _ZEROS[field.kind]
