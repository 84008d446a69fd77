"""What FIX adds to the model."""

from dataclasses import dataclass

from ...model import Field, Protocol, Record


@dataclass(eq=False)
class FixField(Field):
    may_be_empty: bool = False
    digits: int = 0
    """The fewest decimals that a time is sent with."""
    micros: bool = False
    """A time that needs four to six decimals is sent with six, not nine."""
    open: bool = False
    """Values that its enum lacks are sent too."""

    def own_limits(self) -> list[str]:
        return ["may be empty"] * self.may_be_empty + ["or any other value"] * self.open


@dataclass(eq=False)
class FixProtocol(Protocol):
    application: str = ""
    """Over FIXT, the ApplVerID of its messages."""


@dataclass(eq=False)
class FixRecord(Record):
    begin_string: str = ""

    @property
    def id_scope(self) -> str:
        return self.begin_string
