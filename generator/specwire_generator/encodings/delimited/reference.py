"""The columns and notes of a tab-separated file in the reference."""

from ...model import Record
from ...targets.reference.sections import Reference
from .model import DelimitedRecord


class DelimitedReference(Reference):
    POSITION = ("Column",)
    HAS_TAGS = False

    def behaviour_facts(self, record: Record) -> list[str]:
        prefix = DelimitedRecord.of(record).file_prefix
        return super().behaviour_facts(record) + [f"file name {prefix}*.txt"] * bool(prefix)
