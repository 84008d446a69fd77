"""Faults and warnings in a spec, each with its place."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, order=True)
class Place:
    file: str = ""
    line: int = 1
    column: int = 1
    text: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True, order=True)
class Problem:
    place: Place
    cause: str
    warning: bool = False
    """A slip that leaves the spec usable. Its cause says what was made of it."""

    def __str__(self) -> str:
        """`file:line:column: cause`, then the source line with a caret."""
        first = f"{self.place}: {'warning: ' * self.warning}{self.cause}"
        text, column = self.place.text, self.place.column - 1
        if not text:
            return first
        start = max(0, column - 120)
        shown = "".join(c if c.isprintable() else " " for c in text[start : start + 200])
        return f"{first}\n    {shown}\n    {' ' * (column - start)}^"


def faults_in(problems: Iterable[Problem]) -> list[Problem]:
    return sorted({problem for problem in problems if not problem.warning})


def warnings_in(problems: Iterable[Problem]) -> list[Problem]:
    return sorted({problem for problem in problems if problem.warning})


class SpecError(Exception):
    """A spec cannot be used. Holds every fault that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = faults_in(problems)
        super().__init__("\n".join(map(str, self.problems)))


class UsageError(Exception):
    """The request names something that does not exist or does not apply."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A "did you mean" ending for a cause, or nothing."""
    by_lower = {name.lower(): name for name in sorted(known)}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1)
    return f"; did you mean {by_lower[close[0]]!r}?" if close else ""
