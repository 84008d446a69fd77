"""Typed reading of a row's options."""

import codecs
from collections.abc import Collection

from .problems import Problem, suggest
from .revisions import MOVED
from .syntax import Cell, Option, Row


def parse_integer(text: str) -> int | None:
    """Decimal or 0x hexadecimal."""
    if not text.isascii() or "_" in text or len(text) > 40:
        return None
    try:
        return int(text, 16 if "x" in text.lower() else 10)
    except ValueError:
        return None


class Options:
    """Remembers what was asked for, so that `finish` can refuse the rest."""

    def __init__(self, row: Row, problems: list[Problem]) -> None:
        self._problems = problems
        self._given: dict[str, Option] = {}
        self._asked = {"since", "until", MOVED}
        for option in row.options:
            if option.name.text in self._given:
                self.report(option.name, f"option {option.name.text!r} is given twice")
            self._given[option.name.text] = option

    def report(self, cell: Cell, cause: str) -> None:
        self._problems.append(Problem(cell.place, cause))

    def inherit(self, row: Row) -> None:
        """Take a named type's options where the row has none of that name."""
        for option in row.options:
            self._given.setdefault(option.name.text, option)

    def get(self, name: str) -> Option | None:
        self._asked.add(name)
        return self._given.get(name)

    def flag(self, name: str) -> bool:
        option = self.get(name)
        if option and option.values:
            self.report(option.values[0], f"option {name!r} takes no value")
        return option is not None

    def cells(self, name: str) -> tuple[Cell, ...]:
        option = self.get(name)
        if option and not option.values:
            self.report(option.name, f"option {name!r} needs a value")
        return option.values if option else ()

    def cell(self, name: str) -> Cell | None:
        cells = self.cells(name)
        if len(cells) > 1:
            self.report(cells[1], f"option {name!r} takes one value")
        return cells[0] if cells else None

    def text(self, name: str, default: str = "") -> str:
        cell = self.cell(name)
        return cell.text if cell else default

    def choice(self, name: str, allowed: Collection[str], default: str = "") -> str:
        cell = self.cell(name)
        if cell and cell.text not in allowed:
            self.report(cell, f"{name} is one of {', '.join(allowed)}, not {cell.text!r}")
            return default
        return cell.text if cell else default

    def number(self, cell: Cell) -> int | None:
        value = parse_integer(cell.text)
        if value is None:
            self.report(cell, f"{cell.text!r} is not an integer")
        return value

    def integer(self, name: str) -> int | None:
        cell = self.cell(name)
        return self.number(cell) if cell else None

    def charset(self, default: str, *, wide: bool = False) -> str:
        """With `wide`, UTF-16 and its like will do too."""
        cell = self.cell("charset")
        if cell is None:
            return default
        try:
            if "A=1".encode(cell.text) == b"A=1" or wide:
                return codecs.lookup(cell.text).name
        except (LookupError, ValueError):
            pass
        self.report(cell, f"{cell.text!r} is no known character set that extends ASCII")
        return default

    def finish(self) -> None:
        for name, option in self._given.items():
            if name not in self._asked:
                self.report(option.name, f"unknown option {name!r}{suggest(name, self._asked)}")
