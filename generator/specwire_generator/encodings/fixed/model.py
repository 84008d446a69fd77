"""What a fixed layout adds to the model."""

from dataclasses import dataclass

from ...language.problems import Place
from ...model import Field, Record


@dataclass(eq=False)
class FixedField(Field):
    stated_offset: tuple[int, Place] | None = None


@dataclass(eq=False)
class FixedRecord(Record):
    stated_size: tuple[int | None, Place] | None = None
    """None in the pair stands for `size=dynamic`."""
