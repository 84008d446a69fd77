"""Simple Binary Encoding 1.0."""

import math
from dataclasses import replace
from decimal import Decimal
from typing import ClassVar

from ...language.options import Options, parse_integer
from ...language.syntax import Row
from ...model import Field, Kind, Record, Type, integer_type
from ..fixed.builder import FixedBuilder
from .model import DIMENSION_NAMES, SbeField, SbeProtocol, SbeRecord, dimension_part
from .nulls import deciding_size, default_null, null_of, packed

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
    ROLES = ("size", "msgid", "schema", "version", "groups", "data", "length")
    NEEDED_ROLES = ("size", "msgid")
    COUNTING_ROLE = "length"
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
            self._read_meaning(field, options)
            constant = options.cell("constant")
            field.constant = self.value(constant, field)
            if constant and field.constant is None:
                # It is reported, and takes no bytes all the same: later offsets are not at fault.
                field.constant = constant.text
            if field.constant is not None and field.repeated:
                self.report(field, "an array of numbers cannot be a constant")
            field.optional = field.optional and field.constant is None
            self._read_null(field, options)
            if field.constant is None and any(other.trailing for other in owner.fields):
                self.report(field, "fixed fields come before groups and data")
            if field.record and field.record.dynamic:
                self.report(field, "a component holds no group or data")
        super().read_field(field, row, options, owner)
        if field.role == "length":
            field.counts = field.counts or "all"

    def read_record(self, record: Record, table: Row, options: Options) -> None:
        super().read_record(record, table, options)
        if table.keyword == "message":
            SbeRecord.of(record).header = frame = self.frame()
            self._check_size(record, frame.by_role("size"))

    def _check_size(self, block: Record, size: Field | None) -> None:
        if size and size.constant not in (None, block.size):
            self.report(
                block,
                f"{block.name} has {block.size} bytes, but {size.name} is always {size.constant!r}",
            )
        elif size and block.owner and block.size > (size.type.high or block.size):
            self.report(block, f"{block.size} bytes are more than {size.name} can state")

    def _read_group(self, field: SbeField, entry: Record, row: Row, options: Options) -> None:
        field.repeated, field.optional = True, False
        self.fill(entry, row.rows)
        self.read_size(entry, row, options)
        cell = options.cell("dimension")
        if cell is None:
            self.report(field, "a group needs dimension=COMPONENT")
        elif dimension := self.component(cell, cell.text):
            field.dimension = SbeRecord.of(entry).header = dimension
            for role, name in DIMENSION_NAMES.items():
                part = dimension_part(dimension, role)
                if (part and not self.fits_role(part)) or (not part and role in ("size", "count")):
                    self.report(cell, f"{cell.text} has no integer field {name}")
            if any(part.record or part.repeated or part.variable for part in dimension.fields):
                self.report(cell, f"{cell.text} may hold only single values: no component or array")
            self._check_size(entry, dimension_part(dimension, "size"))

    def fits_role(self, field: Field) -> bool:
        """A header's own numbers are never null, whatever their type allows."""
        return field.type.kind is Kind.INTEGER and not field.repeated

    def _read_data(self, field: SbeField, options: Options) -> None:
        name = options.choice("length", ("uint8", "uint16", "uint32", "uint64"), "uint16")
        field.variable, field.optional = True, False
        field.parts["length"] = length = SbeField("length", self.TYPES[name], field.place)
        shortest, longest = (self.value(options.cell(bound), length) for bound in ("min", "max"))
        field.shortest = shortest if isinstance(shortest, int) else 0
        longest = longest if isinstance(longest, int) else length.type.high or 0
        field.type = replace(field.type, length=min(longest, 1 << 40))
        if charset := options.charset("", wide=True):
            field.type = replace(field.type, kind=Kind.TEXT, charset=charset)

    def _read_array(self, field: SbeField, row: Row, options: Options) -> None:
        type = field.type
        if field.repeated and (not field.count or field.record or field.enum):
            self.report(row.cells[2], "an array is a primitive type with a length, as char[7]")
        elif field.count and type.name in ("char", "uint8"):
            kind = Kind.TEXT if type.name == "char" else Kind.BYTES
            field.type = Type(f"{type.name}[{field.count}]", kind, field.count, length=field.count)
            field.repeated, field.count = False, 0
        if field.type.kind is Kind.TEXT:
            field.type = replace(field.type, charset=options.charset("ascii"))

    def _read_meaning(self, field: SbeField, options: Options) -> None:
        type = field.type
        if field.enum and field.enum.flags:
            field.empty = options.flag("empty")
        if type.kind is Kind.FLOAT:
            bounds = (self.value(options.cell(name), field) for name in ("min", "max"))
            field.low, field.high = (None if b is None else Decimal(repr(b)) for b in bounds)
        elif type.kind is Kind.INTEGER and not field.enum:
            if (cell := options.cell("exponent")) and cell.text == "int8":
                field.type = replace(
                    type, kind=Kind.DECIMAL, exponents=(-128, 127), exponent_sign=1
                )
            else:
                self.read_scale(field, options)

    def _read_null(self, field: SbeField, options: Options) -> None:
        """An array or a component is None only where its row states a null."""
        type, cell = field.type, options.cell("null")
        exponent = options.integer("exponent-null") if type.exponent_sign else None
        if cell is None and (field.record or field.repeated or type.kind is Kind.BYTES):
            field.optional = False
        if not field.optional or type.kind is Kind.INVALID:
            return
        try:
            if field.record:
                options.choice("null", ("first",))
                self._composite_null(field, field.record)
            elif type.kind is Kind.FLOAT:
                self._real_null(field, float(cell.text) if cell else math.nan)
            else:
                self._whole_null(field, options.number(cell) if cell else None, exponent)
        except (OverflowError, ValueError):
            shown = cell.text if cell and exponent is None else "or exponent-null"
            self.report(field, f"null {shown} is out of range for {type.name}")

    def _composite_null(self, field: SbeField, composite: Record) -> None:
        field.null_size = deciding_size(composite)
        if field.null_size:
            field.null_bytes = null_of(field, self.protocol.big_endian)
        else:
            cause = (
                f"{composite.name} starts with padding, a NaN or nothing, so it cannot be optional"
            )
            self.report(field, cause)

    def _real_null(self, field: SbeField, null: float) -> None:
        if field.count or not math.isnan(null):
            field.null_bytes = packed(field, null, self.protocol.big_endian) * (field.count or 1)
            field.null_size = len(field.null_bytes)

    def _whole_null(self, field: SbeField, null: int | None, exponent: int | None) -> None:
        type = field.type
        if type.kind is Kind.TEXT:
            field.null = null or 0
            field.null_bytes = bytes([field.null]) * type.size if null else None
        elif type.kind is Kind.BYTES:
            field.null_bytes, field.null_size = bytes([null or 0]) * type.size, type.size
        else:
            null = default_null(field) if null is None else null
            value = packed(field, null, self.protocol.big_endian)
            if field.count:
                field.null_bytes, field.null_size = value * field.count, type.size * field.count
                return
            field.null = null
            if exponent is not None:
                field.null_bytes = value + exponent.to_bytes(1, signed=True)

    def finish(self) -> None:
        super().finish()
        schema_id, frame = SbeProtocol.of(self.protocol).schema_id, self.frame()
        lengths = (row.value("length") for row in self.rows("types") if row.cells[1].text == "data")
        types = (self.TYPES.get(cell.text if cell else "uint16") for cell in lengths)
        SbeProtocol.of(self.protocol).data_lengths = {type.size for type in types if type}
        if not 0 <= schema_id <= self.frame_limit("schema"):
            self.report(self.heading, "the schema id does not fit the frame")
        if self.protocol.revision.isdecimal():
            if len(self.protocol.revision) > 19 or int(self.protocol.revision) > self.frame_limit(
                "version"
            ):
                self.report(self.heading, "the version does not fit the frame")
        for field in frame.fields:
            if field.constant is None:
                continue
            if field.role in ("groups", "data", "length"):
                self.report(field, f"the field with role={field.role} cannot be a constant")
            elif field.role == "msgid" and any(
                m.msgid != field.constant for m in self.protocol.messages
            ):
                self.report(field, f"{field.name} is a constant, but a message has another id")
            elif field.role == "schema" and field.constant != schema_id:
                self.report(field, f"{field.name} is a constant, but not the schema's id")
