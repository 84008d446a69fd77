"""What a tab-separated file adds to the model."""

from dataclasses import dataclass

from ...model import Field, Record, Rule


@dataclass(eq=False)
class DelimitedField(Field):
    format: str = ""
    titles: tuple[str, ...] = ()
    """What a spreadsheet may call its column, beside its name."""
    default: str = ""
    """What stands in where a spreadsheet and the options give nothing."""
    digits: tuple[int, ...] = ()
    """The lengths that it may have, where it is a number."""
    success: tuple[str, ...] = ()
    """The result codes that are no refusal."""
    label: bool = False
    """Whether its value goes into the file's name."""

    def own_limits(self) -> list[str]:
        digits = f"{' or '.join(map(str, self.digits))} digits, if it is a number"
        return [f"a list of {self.format}"] * bool(self.format) + [digits] * bool(self.digits)


@dataclass(frozen=True)
class FileRule(Rule):
    """It binds a file that is to be sent, and not the message as such."""


@dataclass(frozen=True)
class CountRule(Rule):
    """A limit on a field's different values among the rows that agree in other fields.

    The demand's one value is the limit, and its `others` are those fields.
    """


@dataclass(eq=False)
class DelimitedRecord(Record):
    file_prefix: str = ""
