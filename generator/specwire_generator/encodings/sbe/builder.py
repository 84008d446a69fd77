"""Simple Binary Encoding 1.0."""

from dataclasses import replace
from typing import ClassVar

from ...language.options import Options, parse_integer
from ...language.syntax import Row
from ...model import Field, Kind, Record, Type, integer_type
from ..fixed.builder import FixedBuilder
from .model import SbeField, SbeProtocol

_TYPES = [
    *(integer_type(f"int{size * 8}", size, signed=True) for size in (1, 2, 4, 8)),
    *(integer_type(f"uint{size * 8}", size, signed=False) for size in (1, 2, 4, 8)),
    Type("float", Kind.FLOAT, 4),
    Type("double", Kind.FLOAT, 8),
    Type("char", Kind.TEXT, 1, length=1),
    Type("data", Kind.BYTES),
]


class SbeBuilder(FixedBuilder):
    TYPES: ClassVar = {type.name: type for type in _TYPES}
    INLINE = ("group",)
    POINTER_SIZE = 0
    ROLES = ("size", "msgid", "schema", "version")
    DEFAULT_FRAME = (
        "frame\n 0 blockLength uint16 role=size\n 2 templateId uint16 role=msgid\n"
        " 4 schemaId uint16 role=schema\n 6 version uint16 role=version"
    )

    def read_protocol(self, options: Options) -> None:
        super().read_protocol(options)
        SbeProtocol.of(self.protocol).schema_id = options.integer("schema") or 0
        if not self.protocol.revision.isdecimal():
            self.report(self.heading.cells[2], "an SBE revision is the schema's version number")

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        field = SbeField.of(field)
        field.tag = options.integer("id")
        since = row.value("since")
        field.since_version = (parse_integer(since.text) or 0) if since else 0
        if field.record and field.record.owner:
            self._read_group(field, field.record, row, options)
        elif field.type.name == "data":
            self._read_data(field, options)
        else:
            self._read_array(field, row, options)
            self._read_number(field, options)
            field.constant = self.value(options.cell("constant"), field)
            if field.optional and (field.record or field.repeated or field.constant is not None):
                field.optional = False
            if field.constant is None and any(other.trailing for other in owner.fields):
                self.report(field, "fixed fields come before groups and data")
            if field.record and field.record.dynamic:
                self.report(field, "a component holds no group or data")
        super().read_field(field, row, options, owner)

    def _read_group(self, field: SbeField, entry: Record, row: Row, options: Options) -> None:
        field.repeated, field.optional = True, False
        self.fill(entry, row.rows)
        self.read_size(entry, row, options)
        cell = options.cell("dimension")
        if cell is None:
            self.report(field, "a group needs dimension=COMPONENT")
        elif dimension := self.component(cell, cell.text):
            field.dimension = dimension
            for name in ("blockLength", "numInGroup"):
                part = dimension.find(name)
                if part is None or part.type.kind is not Kind.INTEGER:
                    self.report(cell, f"{cell.text} has no integer field {name}")

    def _read_data(self, field: SbeField, options: Options) -> None:
        name = options.choice("length", ("uint8", "uint16", "uint32"), "uint16")
        field.variable, field.optional = True, False
        field.parts["length"] = SbeField("length", self.TYPES[name], field.place)
        field.type = replace(field.type, length=self.TYPES[name].high)
        if charset := options.charset(""):
            field.type = replace(field.type, kind=Kind.TEXT, charset=charset)

    def _read_array(self, field: SbeField, row: Row, options: Options) -> None:
        type = field.type
        if field.repeated and (not field.count or field.record or field.enum):
            self.report(row.cells[2], "an array is a primitive type with a length, as char[7]")
        elif field.count and type.name in ("char", "uint8"):
            kind = Kind.TEXT if type.name == "char" else Kind.BYTES
            field.type = Type(f"{type.name}[{field.count}]", kind, field.count, length=field.count)
            field.repeated, field.count = False, 0
            field.optional = field.optional and kind is Kind.TEXT
        if field.type.kind is Kind.TEXT:
            field.type = replace(field.type, charset=options.charset("ascii"))

    def _read_number(self, field: SbeField, options: Options) -> None:
        type = field.type
        if type.kind is Kind.TEXT and field.optional:
            field.null = options.integer("null") or 0
        if type.kind is not Kind.INTEGER or type.low is None or type.high is None:
            return
        null = options.integer("null")
        if field.optional:
            field.null = null if null is not None else type.low if type.signed else type.high
            if not type.low <= field.null <= type.high:
                self.report(field, f"null {field.null} is out of range for {type.name}")
        if field.enum:
            return
        if unit := options.choice("time", ("s", "ms", "us", "ns")):
            field.type = replace(type, kind=Kind.TIME, unit=unit)
        elif (cell := options.cell("exponent")) and cell.text == "int8":
            field.type = replace(type, kind=Kind.DECIMAL, exponents=(-127, 127), exponent_sign=1)
        elif cell and (exponent := options.number(cell)) is not None:
            if abs(exponent) > 127:
                self.report(cell, "an exponent lies in -127..127")
            field.type = replace(type, kind=Kind.DECIMAL, exponents=(exponent, exponent))

    def finish(self) -> None:
        super().finish()
        if not 0 <= SbeProtocol.of(self.protocol).schema_id <= self.frame_limit("schema"):
            self.report(self.heading, "the schema id does not fit the frame")
