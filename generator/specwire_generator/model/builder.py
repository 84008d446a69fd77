"""Tables of one revision to the model. Each encoding adds its own types and options."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import ClassVar

from ..language.options import Options
from ..language.problems import Problem, suggest
from ..language.syntax import MAX_DEPTH, Cell, Row
from .catalogs import read_errors, read_topics
from .encoding import Encoding
from .literals import read_value
from .protocol import (
    INVALID,
    RECORD,
    Enum,
    Field,
    Kind,
    Member,
    Protocol,
    Record,
    Type,
    Value,
    integer_type,
)
from .rules import bind_rule

MAX_FIELDS = 10_000
_LIST = re.compile(r"(.+)\[(\d{0,9})\]")


class Builder:
    """An encoding's hook for its types, options and checks."""

    MODULE: ClassVar[str] = "builder"
    TYPES: ClassVar[dict[str, Type]] = {}
    """Built-in types with a fixed name; `builtin` may know families of others."""
    EXAMPLES: ClassVar[tuple[str, ...]] = ()
    HINTS: ClassVar[dict[str, str]] = {}
    """What to say of a type that users may expect, where its nearest name would mislead."""
    INLINE: ClassVar[tuple[str, ...]] = ()
    """Types whose fields follow on `>` rows."""
    INCLUDES: ClassVar[bool] = False
    OPTIONAL: ClassVar[bool] = True

    def __init__(
        self,
        encoding: Encoding,
        heading: Row,
        revision: str,
        tables: list[Row],
        problems: list[Problem],
    ):
        self.heading, self.tables, self.problems = heading, tables, problems
        self._new_field, self._new_record = encoding.hook(Field), encoding.hook(Record)
        self.protocol = encoding.hook(Protocol)(
            heading.cells[1].text, revision, encoding, heading.place, heading.description
        )
        self.aliases: dict[str, Row] = {}
        self.enums: dict[str, Enum] = {}
        self._components: dict[str, Row] = {}
        self._messages: dict[str, Row] = {}
        self._built: dict[int, Record] = {}
        self._field_counts: dict[int, int] = {}
        self._building: list[Row] = []

    # What an encoding may override.

    def builtin(self, name: str) -> Type | None:
        return self.TYPES.get(name)

    def read_protocol(self, options: Options) -> None:
        """Options on the `protocol` line."""

    def read_record(self, record: Record, table: Row, options: Options) -> None:
        """Options on a heading, once the fields are built."""

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        """The position column, and options of the encoding's own."""

    def read_include(self, options: Options) -> bool:
        """Options on an `include` row. Says whether they make the included fields optional."""
        return False

    def finish(self) -> None:
        """Checks that need the whole protocol."""

    # The common part.

    def report(self, where: Cell | Row | Field | Record, cause: str) -> None:
        self.problems.append(Problem(where.place, cause))

    def warn(self, where: Cell | Row | Field | Record, cause: str) -> None:
        self.problems.append(Problem(where.place, cause, warning=True))

    def each(self, *keywords: str) -> Iterator[Row]:
        return (table for table in self.tables if table.keyword in keywords)

    def rows(self, keyword: str) -> list[Row]:
        return [row for table in self.each(keyword) for row in table.rows]

    def value(self, cell: Cell | None, field: Field) -> Value | None:
        return read_value(cell, field.type, field.enum, self.problems) if cell else None

    def build(self) -> Protocol:
        options = Options(self.heading, self.problems)
        options.integer("format")
        self.read_protocol(options)
        options.finish()
        self._declare()
        for table in self.each("enum", "flags"):
            self.enums.setdefault(table.cells[1].text, self._enum(table))
        self.protocol.enums = list(self.enums.values())
        self.protocol.components = [self.record(table) for table in self.each("component")]
        self.protocol.messages = [self.record(table) for table in self.each("message")]
        self.protocol.errors = read_errors(self.rows("errors"), self.problems)
        self.protocol.topics = read_topics(self.rows("topics"), self._messages, self.problems)
        self.finish()
        if self.protocol.frame is None:
            for table in self.each("frame"):
                self.report(table, f"the {self.protocol.encoding} encoding has no frame table")
        return self.protocol

    def _declare(self) -> None:
        types: dict[str, Row] = {}
        named = [(row.cells[0], row, types) for row in self.rows("types")]
        named += [(t.cells[1], t, types) for t in self.each("enum", "flags", "component")]
        named += [(table.cells[1], table, self._messages) for table in self.each("message")]
        for name, row, scope in named:
            if name.text in scope:
                self.report(name, f"{name.text!r} is already defined at {scope[name.text].place}")
            scope.setdefault(name.text, row)
        self.aliases = {row.keyword: row for row in self.rows("types")}
        self._components = {table.cells[1].text: table for table in self.each("component")}

    def _unknown_type(self, cell: Cell, name: str) -> None:
        known = [*self.TYPES, *self.EXAMPLES, *self.aliases, *self.enums, *self._components]
        hint = self.HINTS.get(name) or suggest(name, [*known, *self.INLINE])
        self.report(cell, f"unknown type {name!r}{hint}")

    def _enum(self, table: Row) -> Enum:
        keyword, name, base = table.cells
        flags = keyword.text == "flags"
        type = self.builtin(base.text) or INVALID
        if type is INVALID:
            self._unknown_type(base, base.text)
        elif type.kind is not Kind.INTEGER and (flags or type.kind is not Kind.TEXT):
            self.report(base, f"{keyword.text} cannot be of type {base.text}")
            type = INVALID
        elif flags and type.size:
            type = integer_type(type.name, type.size, signed=False)
        options = Options(table, self.problems)
        options.text("source")
        enum = Enum(name.text, type, flags, name.place, table.description, options.text("class"))
        options.finish()
        for row in table.rows:
            Options(row, self.problems).finish()
            value = read_value(row.cells[0], type, None, self.problems)
            if flags and isinstance(value, int) and value <= 0:
                self.report(row, "a flag is a positive bit mask")
            elif isinstance(value, int | str):
                enum.members.append(Member(row.cells[1].text, value, row.place, row.description))
        return enum

    def record(self, table: Row) -> Record:
        """The message, component or frame of a table, built once."""
        if id(table) not in self._built:
            name = table.cells[-1]
            options = Options(table, self.problems)
            record = self._new_record(
                name.text, name.place, table.description, options.text("class")
            )
            record.source = options.text("source")
            self._building.append(table)
            self.fill(record, table.rows)
            self._building.pop()
            if table.keyword == "message":
                record.session = options.flag("session")
                record.sender = options.choice("from", ("client", "server", "both"), "both")
                record.keys = self._keys(record, options.cells("keys"))
            self.read_record(record, table, options)
            options.finish()
            self._built[id(table)] = record
        return self._built[id(table)]

    def _keys(self, record: Record, cells: tuple[Cell, ...]) -> tuple[str, ...]:
        names = [field.name for field in record.fields if not field.reserved]
        for cell in cells:
            if cell.text not in names:
                self.report(cell, f"unknown key {cell.text!r}{suggest(cell.text, names)}")
        return tuple(cell.text for cell in cells)

    def component(self, cell: Cell, name: str, *, or_message: bool = False) -> Record | None:
        table = self._components.get(name) or (self._messages.get(name) if or_message else None)
        if table is None:
            self._unknown_type(cell, name)
        elif any(table is other for other in self._building):
            names = [other.cells[-1].text for other in self._building]
            cycle = " -> ".join([*names[names.index(name) :], name])
            self.report(cell, f"component cycle: {cycle}")
        elif len(self._building) > MAX_DEPTH:
            self.report(cell, f"components nest deeper than {MAX_DEPTH} levels")
        else:
            return self.record(table)
        return None

    def fill(self, record: Record, rows: list[Row]) -> None:
        for row in rows:
            if row.demand:
                Options(row, self.problems).finish()
            elif self.INCLUDES and row.cells[2].text == "include":
                self._include(record, row)
            else:
                record.fields.append(self.field(row, record))
        # Components can double at each level, so theirs count too.
        nested = (f.record for f in record.fields if f.record and not f.repeated)
        total = len(record.fields) + sum(self._field_counts.get(id(r), 0) for r in nested)
        if total > MAX_FIELDS:
            self.report(record, f"{record.name} has more than {MAX_FIELDS} fields")
            record.fields.clear()
        self._field_counts[id(record)] = total if record.fields else 0
        record.rules += [bind_rule(r, record, self.problems) for r in rows if r.demand or r.when]

    def _include(self, record: Record, row: Row) -> None:
        options = Options(row, self.problems)
        optional = self.read_include(options)
        options.finish()
        included = self.component(row.cells[1], row.cells[1].text, or_message=True)
        if included:
            record.rules += included.rules
            record.fields += [
                replace(f, origin=f.origin or included.name, optional=f.optional or optional)
                for f in included.fields
            ]

    def field(self, row: Row, owner: Record) -> Field:
        _, name, type_cell = row.cells
        options = Options(row, self.problems)
        field = self._new_field(
            name.text, INVALID, name.place, row.description, options.text("attr")
        )
        self._read_type(field, row, type_cell, options, owner)
        if self.OPTIONAL:
            required = options.flag("required")
            field.optional = bool(row.when) or (options.flag("optional") and not required)
            options.get("optional")
        if row.when and not row.has("required"):
            self.report(name, "a condition on a field is written `required if ...`")
        field.secret = options.flag("secret")
        self.read_field(field, row, options, owner)
        self._read_limits(field, options)
        if field.type is not INVALID:
            options.finish()
        if row.rows and not field.parts and not (field.record and field.record.owner):
            self.report(row.rows[0], f"{field.name} takes no '>' rows")
        return field

    def _read_type(
        self, field: Field, row: Row, cell: Cell, options: Options, owner: Record
    ) -> None:
        name = self._strip_list(field, cell.text)
        if name in self.aliases:
            field.alias = name
            options.inherit(self.aliases[name])
            cell = self.aliases[name].cells[1]
            name = self._strip_list(field, cell.text)
        if name in self.enums:
            field.type = self.enums[name].type
            field.enum = self.enums[name] if self.enums[name].members else None
        elif name in self.INLINE:
            field.type = RECORD
            field.record = self._new_record(field.name, field.place, field.description, owner=owner)
            field.record.class_name = options.text("class")
        elif name not in self._components and (type := self.builtin(name)):
            field.type = type
        else:
            field.record = self.component(cell, name)
            field.type = RECORD if field.record else INVALID

    @staticmethod
    def _strip_list(field: Field, name: str) -> str:
        match = _LIST.fullmatch(name)
        if not match:
            return name
        field.repeated, field.count = True, int(match[2] or 0)
        return match[1]

    def _read_limits(self, field: Field, options: Options) -> None:
        kind = field.type.kind
        if kind in (Kind.INTEGER, Kind.TIME, Kind.DECIMAL) and not field.enum:
            low, high = (self.value(options.cell(name), field) for name in ("min", "max"))
            field.low = low if isinstance(low, int | Decimal) else field.low
            field.high = high if isinstance(high, int | Decimal) else field.high
        if kind is Kind.INTEGER or kind is Kind.TEXT:
            values = (self.value(cell, field) for cell in options.cells("values"))
            field.values = tuple(value for value in values if isinstance(value, int | str))
        if kind is Kind.TEXT and (pattern := options.cell("pattern")):
            try:
                field.pattern = re.compile(pattern.text).pattern
            except (re.error, OverflowError, RecursionError) as error:
                self.report(pattern, f"bad pattern: {error}")
        if field.repeated and (cells := options.cells("entries")):
            bounds = [options.number(cell) or 0 for cell in cells]
            field.entries = (min(bounds), max(bounds))

    def read_tag(self, row: Row, options: Options, *, required: bool) -> int | None:
        """The position column as a tag or column number; `-` for none."""
        if row.keyword == "-" and not required:
            return None
        tag = options.number(row.cells[0])
        if tag is not None and not (1 if required else 0) <= tag < 10**9:
            self.report(row, f"{tag} is out of range for a tag")
        return tag

    def read_msgid(self, record: Record, options: Options, high: int | None) -> None:
        cell = options.cell("msgid")
        if cell is None:
            self.report(record, f"message {record.name} needs msgid=")
        elif high is None:
            record.msgid = cell.text
        else:
            record.msgid = number = options.number(cell)
            if number is not None and not 0 <= number <= high:
                self.report(cell, f"msgid {number} is out of range (0..{high})")
