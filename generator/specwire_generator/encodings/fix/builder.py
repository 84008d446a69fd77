"""FIX tag=value."""

import re
from dataclasses import replace
from typing import ClassVar

from ...language.options import Options
from ...language.syntax import Row
from ...model import Field, Kind, Record, Type, integer_type
from ...model.builder import Builder
from ...model.checks import duplicates
from .model import FixField, FixProtocol, FixRecord, SessionRules
from .repeats import merge_repeats

FRAMING_TAGS = {8: "BeginString", 9: "BodyLength", 35: "MsgType", 10: "CheckSum"}
DEFAULT_CHARSET = "iso8859-1"

_TYPES = [
    Type("Int", Kind.INTEGER, 0, -(1 << 63), (1 << 64) - 1),
    integer_type("Int32", 4, signed=True),
    integer_type("Int64", 8, signed=True),
    Type("SeqNum", Kind.INTEGER, 4, 0, (1 << 31) - 1),
    Type("Length", Kind.INTEGER, 4, 0, (1 << 31) - 1),
    Type("float", Kind.DECIMAL, 0, 1 - 10**60, 10**60 - 1, exponents=(-60, 0)),
    Type("char", Kind.TEXT, length=1),
    Type("String", Kind.TEXT),
    Type("Boolean", Kind.BOOLEAN),
    Type("UTCTimestamp", Kind.TIME, 0, -62135596800 * 10**9, 253402300800 * 10**9 - 1, unit="ns"),
    Type("LocalMktDate", Kind.DATE),
    Type("data", Kind.BYTES),
]


def _count(options: Options, name: str, default: int) -> int:
    cell = options.cell(name)
    number = options.number(cell) if cell else None
    if cell and number is not None and not 0 <= number < 1 << 31:
        options.report(cell, f"{name} cannot be {number}")
    return default if number is None else number


class FixBuilder(Builder):
    TYPES: ClassVar = {type.name: type for type in _TYPES}
    EXAMPLES = ("String20", "String64", "Price16.5")
    INLINE = ("group",)
    INCLUDES = True

    def builtin(self, name: str) -> Type | None:
        type = super().builtin(name)
        if match := re.fullmatch(r"String([1-9][0-9]{0,6})", name):
            type = Type(name, Kind.TEXT, length=int(match[1]))
        elif match := re.fullmatch(r"Price([1-2]?[0-9])\.([1-2]?[0-9])", name):
            high, exponent = 10 ** (int(match[1]) + int(match[2])) - 1, -int(match[2])
            type = Type(name, Kind.DECIMAL, 0, -high, high, exponents=(exponent, exponent))
        if type and type.kind is Kind.TEXT:
            return replace(type, charset=self.protocol.charset)
        return type

    def read_protocol(self, options: Options) -> None:
        self._begin = options.text("begin", "FIX.4.4")
        self.protocol.charset = options.charset(DEFAULT_CHARSET)
        FixProtocol.of(self.protocol).application = options.text("application")
        self._repeats = options.flag("repeats")
        self._micros = options.flag("micros")
        usual = SessionRules()
        target = options.text("target", usual.target)
        FixProtocol.of(self.protocol).session = SessionRules(
            "" if target == "none" else target,
            _count(options, "rate", usual.rate),
            _count(options, "logon-interval", usual.logon_interval),
            _count(options, "resend-limit", usual.resend_limit),
            options.choice("reports", ("asts",)),
        )

    def fill(self, record: Record, rows: list[Row]) -> None:
        super().fill(record, rows)
        if self._repeats:
            self.problems += merge_repeats(record)

    def read_record(self, record: Record, table: Row, options: Options) -> None:
        if table.keyword == "message":
            record = FixRecord.of(record)
            self.read_msgid(record, options, None)
            record.begin_string = options.text("begin", self._begin)
            if not re.fullmatch(r"FIX[!-~]{1,12}", record.begin_string):
                self.report(record, f"{record.begin_string!r} is no BeginString")
            if not re.fullmatch(r"[!-~]+", str(record.msgid)):
                self.report(record, f"{record.msgid!r} is no MsgType")
        elif role := options.choice("role", ("header", "trailer")):
            for field in record.fields:
                field.role = role
                # These default to zero so that a session can fill them in; zero is not sent.
                if not field.optional and field.type.kind in (Kind.INTEGER, Kind.TIME):
                    field.low = field.low or 1

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        field = FixField.of(field)
        field.tag = self.read_tag(row, options, required=True)
        if field.tag in FRAMING_TAGS:
            self.report(row, f"the codec writes {FRAMING_TAGS[field.tag]}: leave the row out")
        if field.record and field.record.owner:
            field.repeated = True
            self.fill(field.record, row.rows)
        if bool(field.record) != field.repeated or field.count:
            self.report(row.cells[2], "a group is COMPONENT[], or `group` with '>' rows")
        elif field.record and not field.record.fields:
            self.report(field, "a group needs a first field to start its entries")
        kind = field.type.kind
        if field.enum:
            field.open = options.flag("open")
        if kind is Kind.TEXT:
            field.may_be_empty = options.flag("empty")
            field.multiple = options.flag("multiple")
        elif kind is Kind.TIME:
            field.digits = int(options.choice("digits", ("0", "3", "6", "9"), "3"))
            field.micros = self._micros
            field.or_date = options.flag("or-date")
        elif kind is Kind.INTEGER:
            field.digits = int(options.choice("digits", tuple("123456789"), "0"))
        elif kind is Kind.DECIMAL:
            field.width = _count(options, "width", 0)
        elif kind is Kind.BYTES:
            tag = options.integer("length")
            if tag is None:
                self.report(field, "a data field needs length=TAG")
            field.parts["length"] = FixField(f"{field.name}Len", self.TYPES["Length"], field.place)
            field.parts["length"].tag = tag

    def read_include(self, options: Options) -> bool:
        return options.flag("optional")

    def finish(self) -> None:
        for record in {*self.protocol.records(), *self.protocol.components}:
            wire = [part for field in record.fields for part in (*field.parts.values(), field)]
            self.problems += duplicates("tag", ((f.tag, f.place) for f in wire if f.tag))
