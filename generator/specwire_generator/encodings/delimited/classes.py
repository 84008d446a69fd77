"""What a tab-separated file adds to the generated classes."""

from ...model import Field, Record
from ...targets.python.classes import Class, Package
from .model import DelimitedRecord


class DelimitedPackage(Package):
    CODEC_ROLES = ("type", "count")

    def declare_unknown(self) -> list[Record]:
        """A file of an unknown type is an error."""
        return []

    def schema_fields(self, cls: Class) -> dict[Field, str]:
        """Every column, since the runtime reads and writes a line from the schema."""
        shown = super().schema_fields(cls)
        return {field: shown.get(field, "") for field in cls.record.fields}

    def record_facts(self, record: Record) -> dict[str, object]:
        return {"file_prefix": DelimitedRecord.of(record).file_prefix or None}
