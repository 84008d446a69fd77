"""The columns and notes of a fixed layout in the reference."""

from ...model import Field, Record
from ...targets.reference.sections import Reference


class FixedReference(Reference):
    POSITION = ("Offset", "Size")

    def position(self, field: Field) -> list[str]:
        return [str(field.offset), str(field.size)] if field.size else ["", ""]

    def layout_facts(self, record: Record) -> list[str]:
        return [f"{record.size} bytes{' and group data' * record.dynamic}"]
