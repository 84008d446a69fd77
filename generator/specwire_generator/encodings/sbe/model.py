"""What SBE adds to the model."""

from dataclasses import dataclass

from ...model import Protocol, Record
from ..fixed.model import FixedField, FixedRecord


@dataclass(eq=False)
class SbeField(FixedField):
    null: int | None = None
    since_version: int = 0
    """Senders on an earlier schema version lack it."""
    dimension: Record | None = None
    """The header of a group."""

    @property
    def versioned(self) -> bool:
        return bool(self.since_version)

    @property
    def null_number(self) -> int | None:
        return self.null


class SbeRecord(FixedRecord):
    """Every fixed layout's attributes, and no others."""


@dataclass(eq=False)
class SbeProtocol(Protocol):
    schema_id: int = 0
