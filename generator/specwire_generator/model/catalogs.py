"""The `errors` and `topics` tables."""

from collections.abc import Collection

from ..language.options import Options, parse_integer
from ..language.problems import Problem, suggest
from ..language.syntax import Row
from .protocol import ErrorCode, Topic


def read_errors(rows: list[Row], problems: list[Problem]) -> list[ErrorCode]:
    errors = []
    for row in rows:
        Options(row, problems).finish()
        start, _, end = row.keyword.partition("..")
        first, last = parse_integer(start), parse_integer(end or start)
        if first is None or last is None or last < first:
            problems.append(Problem(row.place, "an error code is a number, or FIRST..LAST"))
        else:
            errors.append(ErrorCode(first, last, row.description, row.place))
    return errors


def read_topics(rows: list[Row], messages: Collection[str], problems: list[Problem]) -> list[Topic]:
    topics = []
    for row in rows:
        options = Options(row, problems)
        cells = options.cells("messages")
        updates = options.choice("updates", ("append", "replace", "none"), "append")
        options.finish()
        for cell in cells:
            if cell.text not in messages:
                options.report(cell, f"unknown message {cell.text!r}{suggest(cell.text, messages)}")
        names = tuple(cell.text for cell in cells)
        topics.append(Topic(row.keyword, names, updates, row.place, row.description))
    return topics
