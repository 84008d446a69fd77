"""The columns and notes of FAST in the reference."""

from ...model import Field, Record
from ...targets.reference.sections import Reference
from .model import FastField, FastRecord


class FastReference(Reference):
    def own_notes(self, field: Field) -> list[str]:
        return [FastField.of(field).describe_operators()] * (field.constant is None)

    def behaviour_facts(self, record: Record) -> list[str]:
        resets = ["resets the dictionary"] * FastRecord.of(record).resets
        return resets + super().behaviour_facts(record)
