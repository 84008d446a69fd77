"""Picks one revision out of tables that span several."""

import re
from collections.abc import Iterator
from dataclasses import replace

from .problems import Problem
from .syntax import Cell, Option, Row

MOVED = "(moved)"
"""Marks a row that lives on in a later revision, which its stated offset and size describe."""


def order(revision: str) -> tuple[tuple[int, str], ...]:
    """Sorts 1.9.0 before 1.10.0."""
    return tuple(
        (int(part), "") if part.isdecimal() else (-1, part)
        for part in re.findall(r"\d{1,30}|[^\W\d]+", revision)
    )


def _bounds(rows: list[Row]) -> Iterator[Cell]:
    for row in rows:
        yield from filter(None, (row.value("since"), row.value("until")))
        yield from _bounds(row.rows)


def known_revisions(tables: list[Row], current: str, problems: list[Problem]) -> list[str]:
    """Oldest first: those that a `revisions` table lists, or else those that rows mention.

    Only one that has a package of its own may be later than the protocol's revision.
    """
    rows = [row for table in tables if table.keyword == "revisions" for row in table.rows]
    listed, packaged = [r.cells[0] for r in rows], [r.keyword for r in rows if r.has("packaged")]
    known = {current, *(cell.text for cell in listed)}
    for cell in [*listed, *_bounds(tables)]:
        if order(cell.text) > order(current) and cell.text not in packaged:
            cause = f"{cell.text} is later than the protocol's revision, {current}"
            problems.append(Problem(cell.place, cause))
            known.discard(cell.text)
        elif listed and cell.text not in known:
            problems.append(Problem(cell.place, f"{cell.text} is not in the revisions table"))
        else:
            known.add(cell.text)
    return sorted(known, key=order)


def select(rows: list[Row], revision: str, last: str, problems: list[Problem]) -> list[Row]:
    """The rows that exist in `revision`. `since` and `until` are both inclusive."""
    chosen = []
    for row in rows:
        since, until = row.value("since"), row.value("until")
        if since and until and order(since.text) > order(until.text):
            problems.append(Problem(until.place, "until is earlier than since"))
        end = min(until.text, last, key=order) if until else last
        if order(end) < order(revision) or (since and order(since.text) > order(revision)):
            continue
        moved = [Option(Cell(MOVED, row.place))] if order(end) != order(revision) else []
        children = select(row.rows, revision, end, problems)
        chosen.append(replace(row, rows=children, options=row.options + moved))
    return chosen
