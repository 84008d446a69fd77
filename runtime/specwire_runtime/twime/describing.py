"""A message in the form that the exchange's certification asks logs to have."""

from typing import Final

from ..schema import Schema
from .codes import HEADER

HEADER_NAMES: Final = ("blockLength", "templateId", "schemaId", "version")


def describe(schema: Schema, message: object, frame: bytes) -> str:
    """`Name (field=value, ...)`, with wire values: a null is its number, a price its mantissa."""
    info = schema.records[type(message)]
    shown = [
        f"{n}={value}" for n, value in zip(HEADER_NAMES, HEADER.unpack_from(frame), strict=True)
    ]
    for field in info.fields:
        if not field.attribute or field.role:
            continue
        value, at = getattr(message, field.attribute), HEADER.size + field.offset
        if field.secret:
            value = "***"
        elif field.size and (value is None or field.kind == "decimal"):
            value = int.from_bytes(frame[at : at + field.size], "little", signed=value is not None)
        if isinstance(value, str):
            value = '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        shown.append(f"{field.name}={int(value) if isinstance(value, int) else value}")
    return f"{info.name} ({', '.join(shown)})"
