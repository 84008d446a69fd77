"""Plain JSON values to messages. Reads what `json_values.Printer` writes, raw or not."""

import re
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from enum import Flag
from typing import Any

from specwire_generator.language.options import parse_integer
from specwire_generator.language.problems import suggest
from specwire_runtime import cells, from_datetime
from specwire_runtime.schema import FieldInfo, RecordInfo, Schema
from specwire_runtime.times import NANOSECONDS

from ..project.packages import member_names

_TIME = re.compile(r"(\d{4}-?\d\d-?\d\d)[T -](\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:?\d\d)?")
_DEFAULTED_ROLES = ("unknown", "frame", "version", "header")


class FieldError(ValueError):
    def __init__(self, path: str, cause: str) -> None:
        super().__init__(f"{path}: {cause}" if path else cause)


def _time(value: str, unit: str) -> int:
    match = _TIME.fullmatch(value)
    if not match:
        raise ValueError(f"{value!r} is not an ISO 8601 time")
    moment = datetime.fromisoformat(f"{match[1].replace('-', '')}T{match[2]}{match[4] or 'Z'}")
    ticks, rest = divmod(
        from_datetime(moment) + int((match[3] or "").ljust(9, "0")), NANOSECONDS[unit]
    )
    if rest:
        raise ValueError(f"{value!r} is finer than the field's unit, {unit}")
    return ticks


def _decimal(value: str | int | Decimal) -> Decimal:
    try:
        return Decimal(value)
    except InvalidOperation:
        raise ValueError(f"{value!r} is not a decimal number") from None


class Reader:
    def __init__(self, schema: Schema) -> None:
        self.schema = schema

    def message(self, line: Any, path: str = "") -> Any:
        if not isinstance(line, dict) or not isinstance(line.get("message"), str):
            raise FieldError(path, 'expected {"message": NAME, "fields": {...}}')
        name, known = line["message"], self.schema.messages
        info = known.get(name) or next((i for i in known.values() if i.type.__name__ == name), None)
        if info is None:
            raise FieldError(path, f"unknown message {name!r}{suggest(name, known)}")
        return self._record(info, line.get("fields", {}), path or name)

    def _record(self, info: RecordInfo, given: Any, path: str) -> Any:
        if not isinstance(given, dict):
            raise FieldError(path, "expected an object")
        fields = {field.name: field for field in info.fields if field.attribute}
        for name in sorted(given.keys() - fields.keys()):
            raise FieldError(path, f"unknown field {name!r}{suggest(name, fields)}")
        values: dict[str, Any] = {}
        constants: dict[str, Any] = {}
        for name, field in fields.items():
            if given.get(name) is not None:
                value = self._field(field, given[name], f"{path}.{name}")
                (constants if field.constant else values)[field.attribute] = value
            elif field.optional and not field.constant and not field.repeated:
                values[field.attribute] = None
            elif not (field.constant or field.repeated or field.role in _DEFAULTED_ROLES):
                raise FieldError(f"{path}.{name}", "is missing")
        try:
            record = info.type(**values)
        except TypeError as error:
            raise FieldError(path, str(error)) from None
        for attribute, value in constants.items():
            if getattr(record, attribute) != value:
                raise FieldError(path, f"{attribute} is always {getattr(record, attribute)!r}")
        return record

    def _field(self, field: FieldInfo, value: Any, path: str) -> Any:
        if not field.repeated:
            return self._value(field, value, path)
        if not isinstance(value, list):
            raise FieldError(path, "expected a list")
        return [self._value(field, item, f"{path}[{index}]") for index, item in enumerate(value)]

    def _value(self, field: FieldInfo, value: Any, path: str) -> Any:
        if field.kind == "record":
            return self._record(self.schema.records[field.type], value, path)
        if field.kind == "message":
            return self.message(value, path)
        try:
            return self._member(field, value) if field.type else _scalar(field, value)
        except (ValueError, OverflowError) as error:
            raise FieldError(path, str(error)) from None

    def _member(self, field: FieldInfo, value: Any) -> Any:
        enum, names = field.type, member_names(self.schema, field.type)
        if issubclass(enum, Flag) and isinstance(value, list):
            bits = 0
            for item in value:
                bits |= self._member(field, item)
            return enum(bits)
        if isinstance(value, str) and value not in names.values() and value in names:
            return names[value]
        if isinstance(value, str) and field.kind == "integer":
            if parse_integer(value) is None:
                raise ValueError(f"{value!r} is no {enum.__name__}{suggest(value, names)}")
            value = parse_integer(value)
        if issubclass(enum, Flag) and isinstance(value, int) and value < 0:
            raise ValueError("a set of flags is not negative")
        return enum(_scalar(field, value))


def _scalar(field: FieldInfo, value: Any) -> Any:
    match field.kind, value:
        case "boolean", bool() | "Y" | "N":
            return value in (True, "Y")
        case _, bool():
            pass
        case ("integer" | "time", int()) | ("text", str()):
            return value
        case "time", str():
            return _time(value, field.unit)
        case "decimal", str() | int() | Decimal():
            return _decimal(value)
        case "float", str() | int() | Decimal() | float():
            return float(value)
        case "date", str():
            return cells.read_date(value) if "." in value else date.fromisoformat(value)
        case "bytes", str():
            return value.encode()
        case "bytes", {"hex": str(digits)}:
            return bytes.fromhex(digits)
    raise ValueError(
        f"expected {field.kind}, not {value if isinstance(value, Decimal) else repr(value)}"
    )
