"""The rules that only a file has: across its rows (`per=`), and for sending it (`file`)."""

from dataclasses import replace

from ...language.options import Options
from ...language.problems import Problem
from ...language.syntax import Check, Row
from ...model import Record, Rule, Test
from ...model.rules import bind_rule
from .model import CountRule, FileRule


def is_own_rule(row: Row) -> bool:
    return row.demand is not None and (row.has("per") or row.has("file"))


def bind_own_rule(row: Row, record: Record, problems: list[Problem]) -> Rule | None:
    """None if a fault was reported in its place."""
    options, demand = Options(row, problems), row.demand
    if not row.has("per"):
        options.flag("file")
        options.finish()
        return FileRule(**vars(bind_rule(row, record, problems)))
    per = options.cells("per")
    options.finish()
    if not isinstance(demand, Check) or demand.operator != "at-most":
        problems.append(Problem(row.place, "per= goes with `rule FIELD at-most NUMBER`"))
        return None
    most = options.number(demand.values[0])
    if most is not None and most < 1:
        options.report(demand.values[0], "the limit is at least 1")
    names = bind_rule(replace(row, demand=Check(demand.subject, "at-most", per)), record, problems)
    if any(field.role for field in (*names.subject.path, *names.subject.others)):
        options.report(demand.subject, "per= does not count fields that have a role")
    text = f"{demand} per {', '.join(cell.text for cell in per)}"
    return CountRule(
        Test(names.subject.path, "at-most", (most or 1,), names.subject.others),
        names.when,
        f"{text} if {row.when}" if row.when else text,
        row.place,
        row.description,
    )
