"""Spec text to tables."""

import json
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from .problems import Place, Problem, SpecError, suggest
from .syntax import MAX_DEPTH, Cell, Check, Condition, Junction, Option, Row

_MAX_LINES = 100_000
_ROW_RULES = {
    "message": "field",
    "component": "field",
    "frame": "field",
    "packet": "field",
    "prefix": "field",
    "enum": "pair",
    "flags": "pair",
    "types": "pair",
    "tags": "pair",
    "classes": "pair",
    "errors": "single",
    "topics": "single",
    "revisions": "single",
}
_KEYWORDS = [*_ROW_RULES, "protocol", "use", "envelope"]
ENVELOPE_KEYWORDS = ("envelope", "packet", "prefix")
_ROW_RULES["test"] = "step"
SCENARIO_KEYWORDS = ("suite", "test")
_ROW_RULES["api"] = "call"
WEB_KEYWORDS = ("api",)
_SHAPES = {
    "call": 'NAME METHOD PATH [options] ["description"]',
    "field": 'POSITION NAME TYPE [options] ["description"]',
    "step": 'STEP SENDER MESSAGE [options] [if condition] ["description"]',
    "pair": 'two cells, then [options] ["description"]',
    "single": 'one cell, then [options] ["description"]',
}


@cache
def _lark() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", start=["heading", *_SHAPES], maybe_placeholders=False)


class _BadLine(Exception):
    def __init__(self, column: int, cause: str) -> None:
        self.column, self.cause = column, cause


class _Line:
    def __init__(self, file: str, number: int, text: str) -> None:
        self.file, self.number, self.text = file, number, text

    def place(self, column: int) -> Place:
        return Place(self.file, self.number, column, self.text)

    def read(self, start: str) -> tuple[Row, int]:
        """The line as a row, and how many `>` marks it has."""
        try:
            tree = _lark().parse(self.text, start=start)
        except UnexpectedInput as error:
            raise self._explain(error, start) from None
        row, depth = Row([]), 0
        for child in tree.children:
            if isinstance(child, Token):
                if child.type == "DEPTH":
                    depth += 1
                else:
                    row.cells.append(self._cell(child))
            elif child.data == "option":
                name, *values = map(self._cell, child.children)
                row.options.append(Option(name, tuple(values)))
            elif child.data == "description":
                row.description = self._cell(child.children[0]).text
            elif child.data == "when":
                row.when = self._condition(child.children[0], 0)
            else:
                row.demand = self._condition(child, 0)
        return row, depth

    def heading(self, keywords: Sequence[str]) -> Row:
        first = self.text.split()[0]
        try:
            row = self.read("heading")[0]
            if row.keyword in keywords:
                return row
        except _BadLine:
            if first in keywords:
                raise
        hint = suggest(first, keywords) or "; the rows of a table are indented"
        raise _BadLine(1, f"unknown table {first!r}{hint}")

    def _explain(self, error: UnexpectedInput, start: str) -> _BadLine:
        shape = f"; a row here is {_SHAPES[start]}" if start in _SHAPES else ""
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            return _BadLine(len(self.text.rstrip()) + 1, f"the line ends too early{shape}")
        rest = self.text[error.column - 1 :]
        if rest.startswith('"') and rest.count('"') == 1:
            return _BadLine(error.column, "the quotation mark is never closed")
        return _BadLine(error.column, f"unexpected {rest.split()[0]!r}{shape}")

    def _cell(self, token: Any) -> Cell:
        text = str(token)
        if token.type == "STRING":
            try:
                text = json.loads(text, strict=False)
                text.encode()
            except ValueError:
                cause = r"bad escape in quotes; write \\, \", \n, \t or \uXXXX"
                raise _BadLine(token.column, cause) from None
        return Cell(text, self.place(token.column))

    def _condition(self, tree: Any, depth: int) -> Condition:
        assert isinstance(tree, Tree)
        if depth > MAX_DEPTH:
            raise _BadLine(1, f"the rule nests deeper than {MAX_DEPTH} levels")
        if tree.data in ("either", "both"):
            parts = tuple(self._condition(part, depth + 1) for part in tree.children)
            return Junction("or" if tree.data == "either" else "and", parts)
        cells = [self._cell(child) for child in tree.children]
        if tree.data == "together":
            return Check(cells[0], "together", tuple(cells))
        return Check(cells[0], cells[1].text, tuple(cells[2:]))


def _attach(table: Row, row: Row, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise _BadLine(row.place.column, f"rows nest deeper than {MAX_DEPTH} levels")
    parent = table
    for _ in range(depth):
        if not parent.rows:
            raise _BadLine(row.place.column, "this row has more '>' marks than fit here")
        parent = parent.rows[-1]
    parent.rows.append(row)


def parse(
    text: str, file: str, problems: list[Problem], keywords: Sequence[str] = _KEYWORDS
) -> list[Row]:
    """The tables of one file. Bad lines are reported and left out."""
    tables: list[Row] = []
    table: Row | None = None
    under_bad_heading = False
    lines = re.split(r"\r\n|\r|\n", text, maxsplit=_MAX_LINES)
    if len(lines) > _MAX_LINES and lines[-1]:
        place = Place(file, _MAX_LINES + 1, 1, "")
        raise SpecError([Problem(place, f"the file has more than {_MAX_LINES} lines")])
    for number, source in enumerate(lines, 1):
        if not source.strip() or source.lstrip().startswith("#"):
            continue
        line = _Line(file, number, source)
        try:
            if not source[0].isspace():
                table, under_bad_heading = None, True
                table, under_bad_heading = line.heading(keywords), False
                tables.append(table)
            elif table is not None and table.keyword in _ROW_RULES:
                _attach(table, *line.read(_ROW_RULES[table.keyword]))
            elif not under_bad_heading:
                raise _BadLine(1, "this row is in no table; a heading is not indented")
        except _BadLine as bad:
            problems.append(Problem(line.place(bad.column), bad.cause))
    return tables
