"""Fixed-offset binary messages with offset/count groups."""

import re
from dataclasses import replace
from typing import ClassVar

from ...language.options import Options
from ...language.syntax import Row
from ...model import Field, Kind, Record, Type, integer_type
from ..fixed.builder import FixedBuilder


def _time(name: str, size: int, unit: str) -> Type:
    return replace(integer_type(name, size, signed=True, kind=Kind.TIME), unit=unit)


def _decimal(name: str, exponents: tuple[int, int], sign: int = 0) -> Type:
    mantissa = integer_type(name, 8, signed=True, kind=Kind.DECIMAL)
    return replace(mantissa, exponents=exponents, exponent_sign=sign)


_TYPES = [
    *(integer_type(f"int{size}", size, signed=True) for size in range(1, 16)),
    *(integer_type(f"uint{size}", size, signed=False) for size in range(1, 16)),
    *(_decimal(f"dec{places}", (-places, -places)) for places in range(19)),
    _decimal("decn", (-8, 0), -1),
    _time("time4", 4, "s"),
    _time("time8m", 8, "ms"),
    _time("time8n", 8, "ns"),
    Type("char", Kind.TEXT, 1, length=1, charset="utf-8"),
]


class BinaryBuilder(FixedBuilder):
    TYPES: ClassVar = {type.name: type for type in _TYPES}
    EXAMPLES = (
        "ascii8",
        "ascii12",
        "ascii16",
        "ascii20",
        "ascii64",
        "char16+1",
        "char32+1",
        "alpha8",
        "bytes4",
    )
    HINTS: ClassVar = {
        f"{name}{bits}": f"; widths are in bytes here, so {bits} bits are {name}{bits // 8}"
        for name in ("int", "uint")
        for bits in (16, 32, 48, 64)
    }
    OPTIONAL = False
    POINTER_SIZE = 4
    ROLES: ClassVar[tuple[str, ...]] = ("size", "msgid")
    NEEDED_ROLES = ("msgid",)
    COUNTING_ROLE = "size"
    DEFAULT_FRAME = "frame\n 0 size int2 role=size\n 2 msgid int2 role=msgid\n 4 seq int8"

    def builtin(self, name: str) -> Type | None:
        if match := re.fullmatch(r"ascii([1-9][0-9]{0,4})", name):
            return Type(name, Kind.TEXT, int(match[1]), length=int(match[1]))
        if match := re.fullmatch(r"char([1-9][0-9]{0,4})\+1", name):
            return Type(name, Kind.TEXT, int(match[1]) + 1, length=int(match[1]), charset="utf-8")
        if match := re.fullmatch(r"alpha([1-9][0-9]{0,4})", name):
            return Type(name, Kind.TEXT, int(match[1]), length=int(match[1]), spaces="right")
        if match := re.fullmatch(r"bytes([1-9][0-9]{0,4})", name):
            return Type(name, Kind.BYTES, int(match[1]), length=int(match[1]))
        return super().builtin(name)

    def fits_role(self, field: Field) -> bool:
        letters = (
            field.role == "msgid" and field.type.kind is Kind.TEXT and field.type.spaces != "left"
        )
        return letters or super().fits_role(field)

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        if field.count:
            self.report(row.cells[2], "a group has no fixed length: write TYPE[]")
        if field.type.name == "char" and field.repeated:
            field.repeated, field.variable = False, True
            field.type = replace(field.type, length=0x7FFF)
        if field.repeated and field.record and not field.entry_size:
            self.report(row.cells[2], "the entries of a group cannot be empty")
        if field.type.exponent_sign and (scale := options.integer("scale")) is not None:
            field.type = replace(field.type, exponents=(-min(abs(scale), 255), 0))
        if field.type.spaces:
            field.type = replace(
                field.type, spaces=options.choice("spaces", ("left", "right"), "right")
            )
        self.read_scale(field, options)
        super().read_field(field, row, options, owner)

    def finish(self) -> None:
        super().finish()
        if self.frame().by_role("size") is None:
            for message in self.protocol.messages:
                if message.dynamic:
                    self.report(message, "a message with a group needs role=size in the frame")
        for enum in self.protocol.enums:
            if enum.type.spaces and enum.type.size > 1:
                enum.members = [replace(m, value=str(m.value).strip(" ")) for m in enum.members]
            elif enum.type.spaces:
                enum.members = [replace(m, value=m.value or " ") for m in enum.members]
