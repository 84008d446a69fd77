"""What ASTS Bridge adds to the model."""

from dataclasses import dataclass
from typing import Final

from ...model import Field, Record

INPUT: Final = ".input"
"""After a table's name, it names the message of the parameters that the table is opened with."""
UPDATES: Final = {
    "none": "is not updated",
    "merge": "updates are merged by key",
    "replace": "an update replaces every row",
    "book": "an update replaces one security's rows",
}


@dataclass(eq=False)
class AstsField(Field):
    short_null: bool = False


@dataclass(eq=False)
class AstsRecord(Record):
    updates: str = ""
    """Of a table, a key of UPDATES. Other messages have none."""
    once: bool = False
    """The table gives its contents once in a connection."""
    system: int = 0
