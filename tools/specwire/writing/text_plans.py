"""How the column engine writes a value as text. What is not plain, it asks a Printer for."""

import json
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from specwire_runtime.schema import MASK, FieldInfo, RecordInfo
from specwire_runtime.times import NANOSECONDS

from ..engine.table_plans import Field, Form, Omit
from ..engine.wire_plans import width_of
from ..project.traits import traits_of
from .json_values import DIGITS, Printer

_MAX_FLAG_SETS = 4096


def utf8(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def json_text(value: Any) -> bytes:
    return utf8(json.dumps(value, ensure_ascii=False))


def from_wire(info: FieldInfo, value: Any) -> Any:
    """What a message would hold for the integer or the bytes of a cell."""
    if info.kind == "date":
        return date(1970, 1, 1) + timedelta(value)
    if info.kind == "boolean":
        return bool(value)
    value = value.decode() if info.kind == "text" else value
    if info.type is None:
        return value
    # A flag class remembers every combination, and damaged bytes must not grow it for ever.
    known = info.type._value2member_map_
    is_new, member = value not in known, info.type(value)
    if is_new and len(known) > _MAX_FLAG_SETS:
        known.pop(value, None)
    return member


def plain_field(info: FieldInfo, form: Form) -> Field:
    is_text = info.kind in ("text", "bytes")
    tick, digits = NANOSECONDS.get(info.unit, 1), DIGITS.get(info.unit, 0)
    return Field(form, is_unsigned=info.unsigned, is_text=is_text, tick=tick, digits=digits)


def _form(printer: Printer, info: FieldInfo) -> Form:
    if info.type or info.kind in ("boolean", "date"):
        return Form.NAME
    if info.kind == "time" and printer.raw:
        return Form.ASKED if traits_of(printer.schema).tagged else Form.INTEGER
    if info.kind == "bytes" and info.role == "unknown":
        return Form.ASKED
    return Form[info.kind.upper()]


def scalar_field(printer: Printer, info: FieldInfo, show: Callable[[Any], bytes]) -> Field:
    """`show` gives the text of a value as a message holds it."""
    field = plain_field(info, _form(printer, info))
    return field._replace(ask=lambda value: show(from_wire(info, value)))


def _item(printer: Printer, info: FieldInfo) -> Field:
    if printer.mask and info.secret:
        return Field(Form.ASKED, ask=lambda _: json_text(MASK))
    if info.kind == "record":
        return json_record(printer, printer.schema.records[info.type])
    return scalar_field(printer, info, lambda value: json_text(printer.value(info, value)))


def json_field(printer: Printer, info: FieldInfo) -> Field:
    if not info.repeated:
        return _item(printer, info)
    width = width_of(printer.schema.records[info.type]) if info.kind == "record" else 1
    return Field(Form.LIST, width=width, fields=(_item(printer, info),))


def json_key(name: str) -> bytes:
    return b", %b: " % json_text(name)


def json_record(printer: Printer, record: RecordInfo) -> Field:
    """As `Printer.record` has it."""
    members, tagged = [], traits_of(printer.schema).tagged
    for cell, info in enumerate(record.fields):
        field = json_field(printer, info)._replace(cell=cell, before=json_key(info.name))
        if info.role == "version":
            field = field._replace(omit=Omit.USUAL, usual=int(printer.schema.revision))
        elif info.role == "unknown" or (info.repeated and info.optional and tagged):
            field = field._replace(omit=Omit.EMPTY)
        members.append(field)
    return Field(Form.RECORD, fields=tuple(members))
