"""Messages as plain JSON values, under the spec's own names."""

import math
from datetime import date
from enum import Enum, Flag
from typing import Any

from specwire_runtime import to_datetime
from specwire_runtime.fix_values import PASSWORD_TAGS
from specwire_runtime.schema import MASK, FieldInfo, Schema
from specwire_runtime.times import NANOSECONDS

from ..project.packages import member_names
from ..project.traits import traits_of

DIGITS = {"s": 0, "ms": 3, "us": 6, "ns": 9}


def _split_time(value: int, unit: str) -> tuple[str, str] | None:
    seconds, fraction = divmod(value * NANOSECONDS[unit], 10**9)
    try:
        return to_datetime(seconds, "s").isoformat()[:19], f"{fraction:09}"
    except OverflowError:
        return None


def is_stray_password(record: Any) -> bool:
    """Whether it is a FIX password that has no place in its message."""
    return type(record).__name__ == "UnknownTag" and record.tag in PASSWORD_TAGS


class Printer:
    """`raw` keeps enums, flags and times as their wire values."""

    def __init__(self, schema: Schema, *, raw: bool = False, mask: bool = False) -> None:
        self.schema, self.raw, self.mask = schema, raw, mask
        self._tag_value = traits_of(schema).tagged
        self._dotted_dates = not (self._tag_value or traits_of(schema).buffered)
        self._names: dict[type, dict[Any, str]] = {}

    def message(self, message: Any) -> dict[str, Any]:
        return {"message": self.schema.records[type(message)].name, "fields": self.record(message)}

    def record(self, record: Any) -> dict[str, Any]:
        fields = {}
        for field in self.schema.records[type(record)].fields:
            value = getattr(record, field.attribute) if field.attribute else None
            if value is None or (field.role == "unknown" and not value):
                continue
            if field.role == "version" and value == int(self.schema.revision):
                continue
            if not field.repeated:
                fields[field.name] = self.value(field, value)
            elif value or not (self._tag_value and field.optional):
                fields[field.name] = [self.value(field, item) for item in value]
        return fields | {"value": MASK} if self.mask and is_stray_password(record) else fields

    def value(self, field: FieldInfo, value: Any) -> Any:
        if self.mask and field.secret:
            return MASK
        match field.kind:
            case "integer" | "text":
                return value if field.type is None else self._member(field.type(value))
            case "decimal":
                return format(value, "f")
            case "record":
                return self.record(value)
            case "message":
                return self.message(value)
            case "time":
                return self._time(field, value)
            case "date":
                return self._date(value)
            case "bytes":
                return self._bytes(field, value)
            case "boolean":
                return "NY"[value] if self.raw else value
        return value if math.isfinite(value) else str(value)

    def _member(self, member: Enum) -> Any:
        if self.raw:
            return member.value
        enum = type(member)
        if enum not in self._names:
            # A name that is another member's wire value would read back as that member.
            named = member_names(self.schema, enum).items()
            values = {item.value for item in enum}
            self._names[enum] = {m.value: n for n, m in named if n == m.value or n not in values}
        names = self._names[enum]
        if not isinstance(member, Flag):
            return names.get(member.value, member.value)
        shown, rest = [], member.value
        for bits, name in names.items():
            if member.value & bits == bits:
                shown.append(name)
                rest &= ~bits
        return shown + [hex(rest)] * bool(rest)

    def _time(self, field: FieldInfo, value: int) -> int | str:
        parts = _split_time(value, field.unit)
        if parts is None or (self.raw and not self._tag_value):
            return value
        clock, fraction = parts
        if not self.raw:
            return f"{clock}.{fraction[: DIGITS[field.unit]]}".rstrip(".") + "Z"
        needed = len(fraction.rstrip("0"))
        steps = (field.digits, 3, 6 if field.micros else 9, 9)
        digits = next(n for n in steps if n >= max(needed, field.digits))
        return f"{clock.replace('-', '').replace('T', '-')}.{fraction[:digits]}".rstrip(".")

    def _date(self, value: date) -> str:
        if not self.raw:
            return value.isoformat()
        return f"{value:%d.%m.%y}" if self._dotted_dates else value.isoformat().replace("-", "")

    @staticmethod
    def _bytes(field: FieldInfo, value: bytes) -> str | dict[str, str]:
        try:
            if field.role != "unknown" and b"\0" not in value:
                return value.decode()
        except UnicodeDecodeError:
            pass
        return {"hex": value.hex()}
