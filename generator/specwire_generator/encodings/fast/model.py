"""What FAST adds to the model."""

from dataclasses import dataclass

from ...model import Field, Record, Value
from ...model.describe import show


@dataclass(frozen=True)
class Operator:
    """A field operator. Fields with the same dictionary and key share a previous value."""

    name: str
    initial: Value | None = None
    dictionary: str = "global"
    key: str = ""


@dataclass(eq=False)
class FastField(Field):
    operator: Operator | None = None

    @property
    def constant_operator(self) -> Operator | None:
        """Unlike `constant`, this is set for an optional field too."""
        return self.operator if self.operator and self.operator.name == "constant" else None

    @property
    def fixed_exponent(self) -> int | None:
        part = self.parts.get("exponent")
        if part and part.constant_operator:
            return int(part.constant_operator.initial or 0)
        return super().fixed_exponent

    def describe_operators(self) -> str:
        """Its own and those of its parts, with their initial values."""
        shown = []
        parts: dict[str, FastField] = {"": self, **self.parts}
        for name, part in parts.items():
            if part.operator:
                initial = "" if part.operator.initial is None else f"={show(part.operator.initial)}"
                shown.append(f"{name} {part.operator.name}{initial}".strip())
        return ", ".join(shown)


@dataclass(eq=False)
class FastRecord(Record):
    resets: bool = False
