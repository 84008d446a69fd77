"""What a tab-separated file adds to the model."""

from dataclasses import dataclass

from ...model import Field, Record


@dataclass(eq=False)
class DelimitedField(Field):
    format: str = ""

    def own_limits(self) -> list[str]:
        return [f"a list of {self.format}"] * bool(self.format)


@dataclass(eq=False)
class DelimitedRecord(Record):
    file_prefix: str = ""
