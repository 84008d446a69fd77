"""What Plaza II adds to the model."""

from dataclasses import dataclass

from ...model import Field, Kind, Record, Value
from ..fixed.model import FixedField, FixedRecord

REFUSALS = (99, 100)
"""The replies that may answer any command. The client raises each as an error."""


@dataclass(eq=False)
class Plaza2Field(FixedField):
    default: Value | None = None


@dataclass(eq=False)
class Plaza2Record(FixedRecord):
    replies: tuple[int, ...] = ()
    """Of a command: the ids of the messages that may answer it."""

    @property
    def table(self) -> str:
        """What the exchange calls it: `SCHEME.table` tells two layouts of one name apart."""
        return self.name.rpartition(".")[2]


def is_table(record: Record) -> bool:
    """Whether it is a row of a stream, and neither a command nor a reply."""
    return record.msgid is None


def is_calendar_time(field: Field) -> bool:
    return field.type.name == "t"


def is_decimal_text(field: Field) -> bool:
    return field.type.kind is Kind.DECIMAL and field.type.name.startswith("c")
