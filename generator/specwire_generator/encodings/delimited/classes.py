"""What a tab-separated file adds to the generated classes."""

from functools import cached_property

from ...model import Field, Kind, Record
from ...targets.python.classes import Class, Package
from .model import DelimitedField, DelimitedRecord
from .notes import note, refused_values


class DelimitedPackage(Package):
    CODEC_ROLES = ("type", "count")

    def declare_unknown(self) -> list[Record]:
        """A request of an unknown type is an error; the spec has a message for its answer."""
        return []

    def schema_fields(self, cls: Class) -> dict[Field, str]:
        """Every column, since the runtime reads and writes a line from the schema."""
        shown = super().schema_fields(cls)
        return {field: shown.get(field, "") for field in cls.record.fields}

    @cached_property
    def _lines(self) -> dict[Field, Record]:
        """Each field of a request, with its line."""
        requests = (message for message in self.protocol.messages if message.sender != "server")
        lines = [field.record for message in requests for field in message.fields if field.record]
        return {field: line for line in lines for field in line.fields}

    def field_facts(self, field: Field) -> dict[str, object]:
        field = DelimitedField.of(field)
        is_ascii = field.type.kind is Kind.TEXT and field.type.charset == "ascii"
        line = self._lines.get(field)
        return {
            "titles": field.titles,
            "note": note(field, line) if line else None,
            "refused": refused_values(field, line) if line else (),
            "ascii": is_ascii and line is not None,
            "default": field.default,
            "choices": field.values,
            "lengths": field.digits,
            "success": field.success,
            "label": field.label,
        }

    def record_facts(self, record: Record) -> dict[str, object]:
        return {"file_prefix": DelimitedRecord.of(record).file_prefix or None}
