"""What the two fixed-offset encodings share: byte order, the frame and stated offsets."""

from dataclasses import replace
from typing import ClassVar

from ...language.options import Options
from ...language.parser import parse
from ...language.revisions import MOVED
from ...language.syntax import Row
from ...model import Field, Kind, Record
from ...model.builder import Builder
from .model import FixedField, FixedRecord, included
from .offsets import lay_out


class FixedBuilder(Builder):
    POINTER_SIZE: ClassVar[int]
    DEFAULT_FRAME: ClassVar[str]
    ROLES: ClassVar[tuple[str, ...]]
    NEEDED_ROLES: ClassVar[tuple[str, ...]]
    COUNTING_ROLE: ClassVar[str]
    """The role of the size that may count a part of the frame."""

    def read_protocol(self, options: Options) -> None:
        little, self.protocol.big_endian = options.flag("little-endian"), options.flag("big-endian")
        if little and self.protocol.big_endian:
            self.warn(self.heading, "both byte orders are given; big-endian is taken")
        self._from_frame = options.choice("offsets", ("body", "frame")) == "frame"
        tables = list(self.each("frame")) or parse(self.DEFAULT_FRAME, "<frame>", self.problems)
        for table in tables[1:]:
            self.report(table, "a protocol has one frame table")
        self._frame = tables[0]

    def fits_role(self, field: Field) -> bool:
        return field.type.kind is Kind.INTEGER and not (field.repeated or field.optional)

    def frame(self) -> Record:
        if self.protocol.frame is None:
            self.protocol.frame = frame = self.record(self._frame)
            for role in self.ROLES:
                count = sum(field.role == role for field in frame.fields)
                if count > 1 or (not count and role in self.NEEDED_ROLES):
                    self.report(frame, f"the frame needs one field with role={role}")
            for field in map(FixedField.of, frame.fields):
                if field.record or field.repeated or field.variable:
                    self.report(field, "a frame holds single values: no component, array or group")
                elif field.role and not self.fits_role(field):
                    self.report(field, f"the field with role={field.role} is a plain integer")
                elif field.role:
                    field.enum = None
                self.check_counts(field, frame)
        return self.protocol.frame

    def check_counts(self, field: FixedField, header: Record) -> None:
        if field.counted_from(header.size) > header.size:
            self.report(field, f"counts={field.counts} lies past the header's {header.size} bytes")

    def frame_limit(self, role: str) -> int:
        field = self.frame().by_role(role)
        return (field.type.high or 0xFFFF) if field else 1 << 63

    def read_record(self, record: Record, table: Row, options: Options) -> None:
        if table.keyword != "frame":
            for field in record.fields:
                if field.role in self.ROLES:
                    self.warn(field, f"role={field.role} has no effect outside the frame")
        if table.keyword != "message":
            return self.read_size(record, table, options)
        frame = self.frame()
        FixedRecord.of(record).origin = frame.size * self._from_frame
        self.read_size(record, table, options)
        self._read_id(record, options)
        if record.size + included(frame) > self.frame_limit("size"):
            self.report(record, f"{record.size} bytes are more than the frame can state")

    def _read_id(self, message: Record, options: Options) -> None:
        slot = self.frame().by_role("msgid")
        letters = slot is not None and slot.type.kind is Kind.TEXT
        self.read_msgid(message, options, None if letters else self.frame_limit("msgid"))
        if slot and letters and (cell := options.cell("msgid")):
            self.value(cell, slot)
            if not (cell.text.isascii() and cell.text.isprintable() and cell.text[-1:].strip()):
                self.report(cell, "a msgid is printable ASCII, and ends with no space")

    def read_size(self, record: Record, row: Row, options: Options) -> None:
        record, cell = FixedRecord.of(record), options.cell("size")
        if cell and not row.has(MOVED):
            if cell.text == "dynamic":
                record.stated_size = (None, cell.place)
            elif (size := options.number(cell)) is not None:
                record.stated_size = (size, cell.place)
        lay_out(record, self.POINTER_SIZE, self.problems)

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        field = FixedField.of(field)
        offset = None if row.keyword == "-" else options.number(row.cells[0])
        if offset is not None and not row.has(MOVED):
            field.stated_offset = (offset, row.place)
        field.reserved = options.flag("reserved")
        field.role = options.choice("role", self.ROLES)
        if field.role == self.COUNTING_ROLE and (cell := options.cell("counts")):
            if cell.text in ("all", "rest", "body") or (
                cell.text.isdecimal() and len(cell.text) < 9
            ):
                field.counts = cell.text
            else:
                self.report(cell, f"counts is all, rest, body or an offset, not {cell.text!r}")
        if field.reserved and field.trailing:
            self.report(field, "a group cannot be reserved")

    def read_scale(self, field: Field, options: Options) -> None:
        """`time=` or `exponent=` gives an integer another meaning."""
        type = field.type
        if type.kind is not Kind.INTEGER or field.enum:
            return
        if unit := options.choice("time", ("s", "ms", "us", "ns")):
            field.type = replace(type, kind=Kind.TIME, unit=unit)
        elif (cell := options.cell("exponent")) and (exponent := options.number(cell)) is not None:
            if not -128 <= exponent <= 127:
                self.report(cell, "an exponent lies in -128..127")
            field.type = replace(type, kind=Kind.DECIMAL, exponents=(exponent, exponent))

    def finish(self) -> None:
        shown = {f.name for f in self.frame().fields if not f.role and not f.reserved}
        for message in self.protocol.messages:
            for field in message.fields:
                if field.name in shown and not field.reserved:
                    self.report(field, f"{field.name!r} is a field of the frame already")
