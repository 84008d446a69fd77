"""What FIX adds to the model."""

from dataclasses import dataclass

from ...model import Field, Protocol, Record


@dataclass(eq=False)
class FixField(Field):
    may_be_empty: bool = False
    digits: int = 0
    """The fewest decimals that a time is sent with."""

    def own_limits(self) -> list[str]:
        return ["may be empty"] * self.may_be_empty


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
