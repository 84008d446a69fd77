"""What SBE adds to the model."""

from dataclasses import dataclass, field

from ...model import Field, Protocol, Record
from ..fixed.model import FixedField, FixedRecord

DIMENSION_NAMES = {
    "size": "blockLength",
    "count": "numInGroup",
    "groups": "numGroups",
    "data": "numVarDataFields",
}
COUNTERS = ("groups", "data")


@dataclass(eq=False)
class SbeField(FixedField):
    null: int | None = None
    since_version: int = 0
    """Senders on an earlier schema version lack it."""
    dimension: Record | None = None
    """The header of a group."""
    empty: bool = False
    """A set that may be left out, and then has no bit."""
    shortest: int = 0
    """The fewest bytes of variable data."""

    @property
    def versioned(self) -> bool:
        return bool(self.since_version)

    @property
    def null_number(self) -> int | None:
        return self.null


@dataclass(eq=False)
class SbeRecord(FixedRecord):
    header: Record | None = None
    """What stands before the block: the frame, or a group's dimension."""

    def counter(self, role: str) -> Field | None:
        """The field of the header that counts the block's `groups`, or its `data`."""
        if self.header is None:
            return None
        return dimension_part(self.header, role) if self.owner else self.header.by_role(role)


def dimension_part(dimension: Record, role: str) -> Field | None:
    part = dimension.find(DIMENSION_NAMES[role])
    return None if part and part.reserved and role in COUNTERS else part


def dimension_extras(dimension: Record) -> list[Field]:
    """Its fields that SBE gives no meaning."""
    return [
        f for f in dimension.fields if not f.reserved and f.name not in DIMENSION_NAMES.values()
    ]


@dataclass(eq=False)
class SbeProtocol(Protocol):
    schema_id: int = 0
    data_lengths: set[int] = field(default_factory=set)
    """The sizes of the lengths of the `data` types that it declares."""
