"""The columns and notes of SBE in the reference."""

from ...model import Field
from ..fixed.reference import FixedReference
from .model import SbeField


class SbeReference(FixedReference):
    def own_notes(self, field: Field) -> list[str]:
        field = SbeField.of(field)
        notes = [f"null {field.null}"] * (field.null is not None)
        return notes + [f"since version {field.since_version}"] * field.versioned
