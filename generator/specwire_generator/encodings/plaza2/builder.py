"""Tables, commands and replies, laid out as the library lays them out."""

import re
from dataclasses import replace
from typing import ClassVar

from ...language.options import Options
from ...language.revisions import MOVED
from ...language.syntax import Cell, Row
from ...model import Field, Kind, Record, Type
from ...model.builder import Builder
from ...targets.python.names import camel_case
from . import types
from .model import Plaza2Field, Plaza2Record, is_calendar_time, is_table

MAX_SIZE = 0xFFFF
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.]{0,127}")
_UNSUPPORTED = "; the types zN and wN are not supported, since their layout is not published"


class Plaza2Builder(Builder):
    TYPES: ClassVar = types.TYPES
    EXAMPLES = ("c4", "c20", "d16.5", "d26.2", "b8")
    OPTIONAL = False

    def builtin(self, name: str) -> Type | None:
        return types.type_named(name)

    def _unknown_type(self, cell: Cell, name: str) -> None:
        if re.fullmatch(r"[zw][0-9]+", name):
            self.report(cell, f"unknown type {name!r}{_UNSUPPORTED}")
        else:
            super()._unknown_type(cell, name)

    def read_protocol(self, options: Options) -> None:
        self.protocol.charset = types.CHARSET

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        field, type = Plaza2Field.of(field), field.type
        if field.record or field.repeated:
            self.report(row.cells[2], "a record holds single values: no component, array or group")
        offset = None if row.keyword == "-" else options.number(row.cells[0])
        if offset is not None and not row.has(MOVED):
            field.stated_offset = (offset, row.place)
        # Bytes that are all zero are no time and no decimal.
        field.optional = type.kind is Kind.DECIMAL or is_calendar_time(field)
        if type.kind is Kind.INTEGER and not field.enum:
            if unit := options.choice("time", ("s", "ms", "us", "ns")):
                field.type = replace(type, kind=Kind.TIME, unit=unit)
        elif type.kind is Kind.TEXT and not field.enum and options.flag("decimal"):
            field.type = types.as_price(type) or type
            field.optional = options.flag("optional")
            if field.type is type:
                self.report(row.cells[2], f"{type.name} cannot hold a price")
        if not field.optional:
            field.default = self.value(options.cell("default"), field)

    def read_record(self, record: Record, table: Row, options: Options) -> None:
        record = Plaza2Record.of(record)
        if table.keyword != "message":
            return self.report(table, "the plaza2 encoding has no components")
        if not _NAME.fullmatch(record.name):
            self.report(record, "a message's name has ASCII letters, digits, `_` and `.` only")
        if not record.class_name and not (record.name[:1].isupper() and "." not in record.name):
            words = (word.capitalize() for word in re.split(r"[_.]", record.name))
            record.class_name = camel_case("_".join(words), "Table")
        if options.get("msgid"):
            self.read_msgid(record, options, 0xFFFFFFFF)
            replies = (options.number(cell) for cell in options.cells("replies"))
            record.replies = tuple(reply for reply in replies if reply is not None)
        else:
            record.sender = "server"
            record.keys = record.keys or ("replID",) * bool(record.find("replID"))
        size = options.cell("size")
        self._lay_out(record)
        if size and not table.has(MOVED) and options.number(size) not in (None, record.size):
            if all(field.size for field in record.fields):
                cause = f"is stated as {size.text} bytes, but its fields take {record.size}"
                self.report(size, f"{record.name} {cause}")

    def _lay_out(self, record: Record) -> None:
        offsets, record.size = types.place(field.type for field in record.fields)
        trusted = True
        for field, offset in zip(map(Plaza2Field.of, record.fields), offsets, strict=True):
            field.offset, field.size = offset, field.type.size
            # One wrong type shifts every later row: report the first only.
            if trusted and field.stated_offset and field.stated_offset[0] != offset:
                stated, trusted = field.stated_offset[0], False
                self.report(
                    field, f"{field.name} is stated at offset {stated}, but lies at {offset}"
                )
            trusted = trusted and field.size > 0
        if not record.fields:
            self.report(record, f"{record.name} has no field")
        elif record.size > MAX_SIZE:
            self.report(record, f"{record.name} takes {record.size} bytes; at most {MAX_SIZE} fit")

    def finish(self) -> None:
        messages = {message.name: Plaza2Record.of(message) for message in self.protocol.messages}
        for topic in self.protocol.topics:
            members = [messages[name] for name in topic.messages if name in messages]
            names = [member.table for member in members]
            for member in members:
                if not is_table(member):
                    self.report(member, f"{topic.name} lists {member.name}, which has a msgid")
                elif names.count(member.table) > 1:
                    self.report(member, f"{topic.name} has two tables named {member.table}")
