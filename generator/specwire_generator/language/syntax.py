"""Tables as written: what the parser and the importers produce."""

from __future__ import annotations

from dataclasses import dataclass, field

from .problems import Place

FORMAT = 1
MAX_DEPTH = 32


@dataclass(frozen=True)
class Cell:
    text: str
    place: Place


@dataclass(frozen=True)
class Option:
    """`name`, or `name=value,value`."""

    name: Cell
    values: tuple[Cell, ...] = ()


@dataclass(frozen=True)
class Check:
    """One test in a rule, such as `TimeInForce = GTD`."""

    subject: Cell
    operator: str
    values: tuple[Cell, ...] = ()

    def __str__(self) -> str:
        values = ", ".join(value.text for value in self.values)
        if self.operator == "together":
            return f"together ({values})"
        if self.operator in ("in", "only", "exclusive"):
            values = f"({values})"
        return f"{self.subject.text} {self.operator} {values}".rstrip()


@dataclass(frozen=True)
class Junction:
    operator: str
    parts: tuple[Check | Junction, ...]

    def __str__(self) -> str:
        return f" {self.operator} ".join(
            f"({part})" if isinstance(part, Junction) else str(part) for part in self.parts
        )


Condition = Check | Junction


@dataclass
class Row:
    """A line and the lines under it. A table is a row whose first cell is a keyword."""

    cells: list[Cell]
    options: list[Option] = field(default_factory=list)
    description: str = ""
    rows: list[Row] = field(default_factory=list)
    demand: Condition | None = None
    when: Condition | None = None

    @property
    def keyword(self) -> str:
        return self.cells[0].text

    @property
    def place(self) -> Place:
        return self.cells[0].place

    def value(self, name: str) -> Cell | None:
        """The first value of an option."""
        for option in self.options:
            if option.name.text == name and option.values:
                return option.values[0]
        return None

    def has(self, name: str) -> bool:
        return any(option.name.text == name for option in self.options)
