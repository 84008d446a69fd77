"""Tables, the parameters that they are opened with, and transactions."""

from typing import ClassVar

from ...language.options import Options
from ...language.revisions import MOVED
from ...language.syntax import Row
from ...model import Field, Kind, Record, Type
from ...model.builder import Builder
from . import types
from .model import INPUT, UPDATES, AstsField, AstsRecord

_ROLES = {
    "board": Kind.TEXT,
    "security": Kind.TEXT,
    "decimals": Kind.INTEGER,
    "price": Kind.DECIMAL,
    "count": Kind.INTEGER,
}


class AstsBuilder(Builder):
    TYPES: ClassVar = types.TYPES
    EXAMPLES = ("char1", "char12", "integer12", "fixed16.2", "price9", "float17")
    OPTIONAL = False

    def builtin(self, name: str) -> Type | None:
        return types.type_named(name)

    def read_protocol(self, options: Options) -> None:
        self.protocol.charset = types.CHARSET

    def read_field(self, field: Field, row: Row, options: Options, owner: Record) -> None:
        number = self.read_tag(row, options, required=False)
        if number not in (None, len(owner.fields)) and not row.has(MOVED):
            self.report(row, f"{field.name} is stated as field {number}, not {len(owner.fields)}")
        if field.record or field.count:
            self.report(row.cells[2], "a field holds a value, or a list of them as TYPE[]")
        if field.enum and field.type.kind is not Kind.TEXT:
            self.report(row.cells[2], "an enum of the asts encoding is of type charN")
        field.size = field.type.size
        field.optional = (not options.flag("required") or bool(row.when)) and not field.repeated
        AstsField.of(field).short_null = options.flag("short_null")
        field.role = options.choice("role", _ROLES)
        if field.role and field.type.kind not in (_ROLES[field.role], Kind.INVALID):
            self.report(field, f"role={field.role} is for a field that holds {_ROLES[field.role]}")

    def read_record(self, record: Record, table: Row, options: Options) -> None:
        record = AstsRecord.of(record)
        if table.keyword != "message":
            return self.report(table, "the asts encoding has no components")
        record.system = options.integer("system") or 0
        lists = [at for at, field in enumerate(record.fields) if field.repeated]
        if record.sender != "client":
            self._read_table(record, options)
        elif lists and lists[-1] - lists[0] >= len(lists):
            self.report(
                record, "the lists of a transaction repeat together, so they are neighbours"
            )
        elif count := record.by_role("count"):
            if not lists or record.fields.index(count) > lists[0]:
                self.report(count, "a count comes before the lists that it counts")
            for at in lists:
                field = record.fields[at]
                field.entries = field.entries or (0, count.type.high or 0)

    def _read_table(self, record: AstsRecord, options: Options) -> None:
        record.sender, record.once = "server", options.flag("once")
        record.updates = options.choice("updates", UPDATES)
        if not options.get("updates"):
            self.report(record, "a table needs updates=, and a transaction from=client")
        if record.updates == "book" and not record.by_role("security"):
            self.report(record, "updates=book needs a field with role=security")
        for field in record.fields:
            if not field.optional or field.role == "count":
                self.report(
                    field, "a table's field may be absent, so it is never required or a list"
                )

    def finish(self) -> None:
        tables = {m.name for m in self.protocol.messages if m.sender == "server"}
        for message in self.protocol.messages:
            table = message.name.removesuffix(INPUT)
            if table != message.name and (table not in tables or message.sender != "client"):
                self.report(message, f"{message.name} needs from=client, and a table {table}")
