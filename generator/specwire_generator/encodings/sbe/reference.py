"""The columns and notes of SBE in the reference."""

from ...model import Field
from ..fixed.reference import FixedReference
from .model import SbeField


class SbeReference(FixedReference):
    def own_notes(self, field: Field) -> list[str]:
        field = SbeField.of(field)
        notes = super().own_notes(field) + [f"null {field.null}"] * (field.null is not None)
        if field.null is None and field.null_bytes:
            notes.append(f"null 0x{field.null_bytes[: field.null_size].hex()}")
        return notes + [f"since version {field.since_version}"] * field.versioned
