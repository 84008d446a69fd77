"""FAST 1.1 templates."""

from dataclasses import replace
from decimal import Context, Decimal
from typing import ClassVar

from ...language.options import Options
from ...language.syntax import Cell, Row
from ...model import INVALID, Field, Kind, Record, Type, integer_type
from ...model.builder import Builder
from .model import FastField, FastRecord, Operator

OPERATORS = ("constant", "default", "copy", "increment", "delta", "tail")
RESET_TEMPLATE = 120

_INT64 = integer_type("int64", 8, signed=True)
_TYPES = [
    integer_type("int32", 4, signed=True),
    integer_type("uInt32", 4, signed=False),
    _INT64,
    integer_type("uInt64", 8, signed=False),
    replace(_INT64, name="decimal", kind=Kind.DECIMAL, exponents=(-63, 63)),
    Type("string", Kind.TEXT),
    Type("unicode", Kind.TEXT, charset="utf-8"),
    Type("byteVector", Kind.BYTES),
    Type("message", Kind.MESSAGE),
]
_PARTS = {
    "length": integer_type("uInt32", 4, signed=False),
    "exponent": Type("int32", Kind.INTEGER, 4, -63, 63),
    "mantissa": _INT64,
}


class FastBuilder(Builder):
    TYPES: ClassVar = {type.name: type for type in _TYPES}
    INLINE = ("sequence", "group")
    INCLUDES = True

    def read_protocol(self, options: Options) -> None:
        self._tags = {row.keyword: row for row in self.rows("tags")}
        self._classes = {row.keyword: row.cells[1].text for row in self.rows("classes")}
        self._scopes: list[tuple[str, str, str]] = []

    def record(self, table: Row) -> Record:
        # Dictionaries are scoped by where a field is written, not by who includes it.
        dictionary, type = table.value("dictionary"), table.value("type")
        name = table.cells[-1].text
        self._scopes.append(
            (dictionary.text if dictionary else "global", name, type.text if type else "any")
        )
        record = super().record(table)
        self._scopes.pop()
        return record

    def read_record(self, record: Record, table: Row, options: Options) -> None:
        options.text("dictionary")
        options.text("type")
        if table.keyword == "message":
            self.read_msgid(record, options, 0xFFFFFFFF)
            resets = options.flag("reset") or record.msgid == RESET_TEMPLATE
            FastRecord.of(record).resets = resets
            record.class_name = record.class_name or self._classes.get(record.name, "")

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        field = FastField.of(field)
        field.tag = self.read_tag(row, options, required=False)
        if field.repeated or (field.record and not field.record.owner):
            self.report(row.cells[2], "write a sequence or group on '>' rows, or use include")
        elif field.record:
            self._read_group(field, field.record, row, options)
        elif field.type.kind is Kind.MESSAGE:
            if field.optional:
                self.report(field, "a nested message cannot be optional")
        elif field.type.kind is Kind.DECIMAL and row.rows:
            self._read_parts(field, row.rows, ("exponent", "mantissa"), f"{field.name}.")
        else:
            self._read_operator(field, options, field.name)
        self._apply_dictionary(field)
        if field.operator and field.operator.name == "constant":
            initial = field.operator.initial
            field.constant = None if field.optional else initial

    def _read_group(self, field: FastField, entry: Record, row: Row, options: Options) -> None:
        dictionary, template, type = self._scopes[-1]
        self._scopes.append(
            (options.text("dictionary", dictionary), template, options.text("type", type))
        )
        rows = row.rows
        if row.cells[2].text == "sequence":
            field.repeated = True
            lengths = [r for r in rows[:1] if not r.demand and r.cells[2].text == "length"]
            self._read_parts(field, lengths, ("length",), f"{entry.path}.")
            rows = rows[len(lengths) :]
        self.fill(entry, rows)
        self._scopes.pop()

    def _read_parts(
        self, field: FastField, rows: list[Row], names: tuple[str, ...], key: str
    ) -> None:
        for name in names:
            optional = field.optional and name != "mantissa"
            field.parts[name] = FastField(field.name, _PARTS[name], field.place, optional=optional)
        for row in rows:
            if row.demand or row.cells[2].text not in names:
                self.report(row, f"the type of this row is {' or '.join(names)}")
                continue
            _, name_cell, role = row.cells
            part, options = field.parts[role.text], Options(row, self.problems)
            part.tag, part.place = self.read_tag(row, options, required=False), name_cell.place
            named = name_cell.text != "-"
            part.name = name_cell.text if named else field.name
            self._read_operator(part, options, part.name if named else key + role.text)
            options.finish()

    def _read_operator(self, field: FastField, options: Options, key: str) -> None:
        dictionary, template, type = self._scopes[-1]
        dictionary, key = options.text("dictionary", dictionary), options.text("key", key)
        scopes = {"template": f"template {template}", "type": f"type {type}"}
        given = [option for name in OPERATORS if (option := options.get(name))]
        for option in given[1:]:
            self.report(option.name, "a field has one operator")
        if not given or field.type is INVALID:
            return
        option, kind = given[0], field.type.kind
        name = option.name.text
        initial = self.value(options.cell(name), field) if option.values else None
        if isinstance(initial, Decimal):
            initial = self._normalize(initial, option.values[0])
        if not option.values and (name == "constant" or (name == "default" and not field.optional)):
            self.report(option.name, f"{name} needs a value here")
        if name == "increment" and kind is not Kind.INTEGER:
            self.report(option.name, "increment applies to integers only")
        if name == "tail" and kind not in (Kind.TEXT, Kind.BYTES):
            self.report(option.name, "tail applies to strings and byte vectors only")
        if name in ("constant", "default"):
            field.operator = Operator(name, initial)
        else:
            field.operator = Operator(name, initial, scopes.get(dictionary, dictionary), key)

    def _normalize(self, value: Decimal, cell: Cell) -> Decimal:
        """FAST 1.1 strips the trailing zeros of an initial value's mantissa."""
        value = value.normalize(Context(prec=1000))
        _, digits, exponent = value.as_tuple()
        if len(digits) > 19 or abs(int(exponent)) > 63:
            self.report(cell, f"{cell.text} is out of range for a FAST decimal")
        return value

    def _apply_dictionary(self, field: FastField) -> None:
        """Give the field what the `tags` table says of its tag."""
        row = self._tags.get(str(field.tag))
        if row is None or field.record:
            return
        options = Options(row, self.problems)
        cell = options.cell("enum")
        multiple, text = options.flag("multiple"), options.flag("text")
        field.secret = options.flag("secret") or field.secret
        options.finish()
        field.description = field.description or row.description
        enum = self.enums.get(cell.text) if cell else None
        if cell and not enum:
            self.report(cell, f"unknown enum {cell.text!r}")
        # A byte vector and a Unicode string are the same on the wire.
        text = text or bool(enum and enum.type.kind is Kind.TEXT)
        initial = field.operator.initial if field.operator else None
        if text and field.type.kind is Kind.BYTES and initial is None:
            field.type = self.TYPES["unicode"]
        if enum and not field.enum and enum.type.kind is field.type.kind:
            field.enum, field.multiple = enum, multiple
