"""Tab-separated files: a message is a file, and a component is one kind of line in it."""

import re
from typing import ClassVar

from ...language.options import Options
from ...language.problems import Problem
from ...language.revisions import MOVED
from ...language.syntax import Row
from ...model import Field, Kind, Record, Type, integer_type
from ...model.builder import Builder
from .model import CountRule, DelimitedField, DelimitedRecord
from .rules import bind_own_rule, is_own_rule

_TYPES = [integer_type("int", 8, signed=True), Type("date", Kind.DATE)]


class DelimitedBuilder(Builder):
    TYPES: ClassVar = {type.name: type for type in _TYPES}
    EXAMPLES = ("c1", "c12", "c15", "w255")

    def builtin(self, name: str) -> Type | None:
        if match := re.fullmatch(r"([cw])([1-9][0-9]{0,4})", name):
            charset = self.protocol.charset if match[1] == "w" else "ascii"
            return Type(name, Kind.TEXT, length=int(match[2]), charset=charset)
        return super().builtin(name)

    def read_protocol(self, options: Options) -> None:
        self.protocol.charset = options.charset("cp1251")

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        field.tag = self.read_tag(row, options, required=False)
        field.role = options.choice("role", ("type", "count", "accepted", "codes", "texts"))
        field = DelimitedField.of(field)
        field.format = options.choice("format", ("addresses",))
        field.titles = tuple(cell.text for cell in options.cells("title"))
        field.label = options.flag("label")
        if (default := self.value(options.cell("default"), field)) is not None:
            field.default = str(default)
        if field.type.kind is Kind.TEXT:
            field.digits = tuple(options.number(cell) or 0 for cell in options.cells("digits"))
        if field.role == "codes":
            field.success = tuple(cell.text for cell in options.cells("success"))
        if field.role == "accepted" and field.type.kind not in (Kind.INTEGER, Kind.INVALID):
            self.report(field, "role=accepted is for an int")

    def fill(self, record: Record, rows: list[Row]) -> None:
        super().fill(record, [row for row in rows if not is_own_rule(row)])
        bound = (bind_own_rule(row, record, self.problems) for row in rows if is_own_rule(row))
        record.rules += filter(None, bound)

    def read_record(self, record: Record, table: Row, options: Options) -> None:
        if table.keyword == "message":
            DelimitedRecord.of(record).file_prefix = options.text("prefix", f"{record.name}_")
            self._check_file(record)
            return
        for column, field in enumerate(record.fields, 1):
            if field.record or field.repeated:
                self.report(field, "a line holds plain values")
            if field.tag is not None and field.tag != column and not table.has(MOVED):
                self.report(field, f"{field.name} is stated as column {field.tag}, not {column}")
            field.tag = column

    def _check_file(self, record: Record) -> None:
        for index, field in enumerate(record.fields, 1):
            last = index == len(record.fields)
            if field.type.kind is not Kind.INVALID and (
                not field.record or field.optional or field.repeated != last
            ):
                self.report(field, "a file is header components, then one COMPONENT[] of rows")
        for line in (record, *(f.record for f in record.fields if f.record and not f.repeated)):
            for rule in line.rules:
                if isinstance(rule, CountRule):
                    self.problems.append(Problem(rule.place, "per= is for a component of rows"))
        first = record.fields[0].record if len(record.fields) > 1 else None
        if first is None or first.by_role("type") is None:
            self.report(record, "the first line of a file needs a field with role=type")
