"""What ASTS Bridge adds to the generated classes."""

from ...model import Field, Kind, Record, Type
from ...targets.python.classes import Class, Package
from .model import AstsField, AstsRecord


class AstsPackage(Package):
    CODEC_ROLES = ("count",)

    def declare_unknown(self) -> list[Record]:
        """No buffer names its table, so none can be of an unknown one."""
        return []

    def extras(self, cls: Class) -> list[Field]:
        if cls.record.sender == "client":
            return []
        field = self.extra("carried", Type("name", Kind.TEXT), "carried")
        field.repeated = field.optional = True
        field.description = "The names of the fields that a partial row has; None if it is whole."
        return [field]

    def schema_fields(self, cls: Class) -> dict[Field, str]:
        """A count too, since the runtime reads and writes from the schema."""
        return dict.fromkeys(cls.record.fields, "") | super().schema_fields(cls)

    def field_facts(self, field: Field) -> dict[str, object]:
        wire_type = field.type.name if field.role != "carried" else ""
        return {"wire_type": wire_type, "short_null": AstsField.of(field).short_null}

    def record_facts(self, record: Record) -> dict[str, object]:
        record = AstsRecord.of(record)
        facts = {"updates": record.updates, "once": record.once, "system": record.system}
        return {name: value for name, value in facts.items() if value}
