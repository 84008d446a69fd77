"""What the two fixed-offset encodings share: byte order, the frame and stated offsets."""

from typing import ClassVar

from ...language.options import Options
from ...language.parser import parse
from ...language.revisions import MOVED
from ...language.syntax import Row
from ...model import Field, Kind, Record
from ...model.builder import Builder
from .model import FixedField, FixedRecord
from .offsets import lay_out


class FixedBuilder(Builder):
    POINTER_SIZE: ClassVar[int]
    DEFAULT_FRAME: ClassVar[str]
    ROLES: ClassVar[tuple[str, ...]]

    def read_protocol(self, options: Options) -> None:
        options.flag("little-endian")
        self.protocol.big_endian = options.flag("big-endian")
        tables = list(self.each("frame")) or parse(self.DEFAULT_FRAME, "<frame>", self.problems)
        for table in tables[1:]:
            self.report(table, "a protocol has one frame table")
        self._frame = tables[0]

    def frame(self) -> Record:
        if self.protocol.frame is None:
            self.protocol.frame = frame = self.record(self._frame)
            for role in self.ROLES:
                if sum(field.role == role for field in frame.fields) != 1:
                    self.report(frame, f"the frame needs one field with role={role}")
            for field in frame.fields:
                if field.type.kind is not Kind.INTEGER or field.enum or field.repeated:
                    self.report(field, "a frame holds plain integers")
        return self.protocol.frame

    def frame_limit(self, role: str) -> int:
        field = self.frame().by_role(role)
        return (field.type.high if field else None) or 0xFFFF

    def read_record(self, record: Record, table: Row, options: Options) -> None:
        self.read_size(record, table, options)
        if table.keyword == "message":
            self.read_msgid(record, options, self.frame_limit("msgid"))
            if record.size > self.frame_limit("size"):
                self.report(record, f"{record.size} bytes are more than the frame can state")

    def read_size(self, record: Record, row: Row, options: Options) -> None:
        record, cell = FixedRecord.of(record), options.cell("size")
        if cell and not row.has(MOVED):
            if cell.text == "dynamic":
                record.stated_size = (None, cell.place)
            elif (size := options.number(cell)) is not None:
                record.stated_size = (size, cell.place)
        lay_out(record, self.POINTER_SIZE, self.problems)

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        offset = None if row.keyword == "-" else options.number(row.cells[0])
        if offset is not None and not row.has(MOVED):
            FixedField.of(field).stated_offset = (offset, row.place)
        field.reserved = options.flag("reserved")
        field.role = options.choice("role", self.ROLES)
        if field.reserved and field.trailing:
            self.report(field, "a group cannot be reserved")

    def finish(self) -> None:
        self.frame()
