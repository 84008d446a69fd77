"""What Plaza II adds to the generated classes."""

from ...model import Field, Kind, Record, Type
from ...targets.python.classes import BYTES, UNKNOWN, Class, Package
from .model import Plaza2Field, Plaza2Record, is_table


class Plaza2Package(Package):
    def unknown_fields(self) -> list[Field]:
        return [self.extra("msgid", Type("name", Kind.TEXT)), self.extra("body", BYTES)]

    def extras(self, cls: Class) -> list[Field]:
        """The library's map of a row's NULL fields."""
        has_map = is_table(cls.record) and cls.record not in self.unknown
        return [self.extra("_nulls", BYTES, UNKNOWN)] * has_map

    def default(self, field: Field) -> str:
        value = Plaza2Field.of(field).default
        return super().default(field) if value is None else self.literal(field, value)

    def field_facts(self, field: Field) -> dict[str, object]:
        return {"wire_type": field.type.name if field.size else ""}

    def record_facts(self, record: Record) -> dict[str, object]:
        if record in self.unknown:
            return {}
        record = Plaza2Record.of(record)
        # A table has no number, so the tools know it by its name.
        msgid = record.name if is_table(record) else record.msgid
        return {"msgid": msgid, "size": record.size, "replies": record.replies or None}
