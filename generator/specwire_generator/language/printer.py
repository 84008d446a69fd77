"""Tables to spec text, in aligned columns."""

import json
import re
from collections.abc import Iterator

from .syntax import Row

_WORD = re.compile(r'[^\s"#=,()>!]+')
_KEYWORDS = ("rule", "if", "and", "or", "together")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _atom(text: str) -> str:
    plain = _WORD.fullmatch(text) and text.isprintable() and text not in _KEYWORDS
    return text if plain else _quoted(text)


def _rest(row: Row) -> str:
    parts = [
        option.name.text
        + ("=" if option.values else "")
        + ",".join(_atom(value.text) for value in option.values)
        for option in row.options
    ]
    return "  ".join(parts + [_quoted(row.description)] * bool(row.description))


def _grid(rows: list[Row], depth: int) -> Iterator[tuple[str, list[str]]]:
    for row in rows:
        yield "> " * depth, [*(_atom(cell.text) for cell in row.cells), _rest(row)]
        yield from _grid(row.rows, depth + 1)


def _table(table: Row) -> Iterator[str]:
    cells = [_atom(cell.text) for cell in table.cells]
    heading = " ".join(cells)
    if table.keyword == "protocol":
        heading = "{} {}  revision {}  encoding {}".format(*cells)
    yield f"{heading}  {_rest(table)}".rstrip()
    grid = list(_grid(table.rows, 0))
    margin = max((len(marks) + len(line[0]) for marks, line in grid), default=0)
    widths = [max(map(len, column)) for column in zip(*(line for _, line in grid), strict=True)]
    for marks, (first, *others) in grid:
        if table.keyword in ("types", "classes", "topics"):
            start = first.ljust(margin)
        else:
            start = marks + first.rjust(margin - len(marks))
        padded = (text.ljust(width) for text, width in zip(others, widths[1:], strict=True))
        yield "  ".join(["", start, *padded]).rstrip()


def print_tables(tables: list[Row]) -> str:
    """Text that parses back to the same tables. Importers make no rules, so none is printed."""
    return "\n\n".join("\n".join(_table(table)) for table in tables) + "\n"
