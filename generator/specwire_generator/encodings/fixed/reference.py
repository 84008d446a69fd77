"""The columns and notes of a fixed layout in the reference."""

from functools import cached_property

from ...model import Field, Record
from ...targets.reference.sections import Reference
from .model import FixedField, FixedRecord


class FixedReference(Reference):
    POSITION = ("Offset", "Size")

    def position(self, field: Field) -> list[str]:
        return (
            [str(field.offset + self._origins.get(field, 0)), str(field.size)]
            if field.size
            else ["", ""]
        )

    @cached_property
    def _origins(self) -> dict[Field, int]:
        """Offsets are shown as the spec counts them."""
        return {f: FixedRecord.of(m).origin for m in self.protocol.messages for f in m.fields}

    def own_notes(self, field: Field) -> list[str]:
        counts, side = FixedField.of(field).counts, field.type.spaces
        return [f"counts {counts}"] * bool(counts) + ["spaces on the left"] * (side == "left")

    def layout_facts(self, record: Record) -> list[str]:
        size = record.size + FixedRecord.of(record).origin
        return [f"{size} bytes{' and group data' * record.dynamic}"]
