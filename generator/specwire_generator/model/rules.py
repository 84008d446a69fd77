"""Binds the names in a rule to fields and values."""

from ..language.problems import Problem, suggest
from ..language.syntax import Cell, Check, Condition, Junction, Row
from .literals import read_value
from .protocol import Compound, Field, Kind, Record, Rule, Test


class _Binder:
    def __init__(self, record: Record, problems: list[Problem]) -> None:
        self.record, self.problems = record, problems

    def path(self, cell: Cell) -> tuple[Field, ...]:
        record: Record | None = self.record
        path = []
        for name in [cell.text] if self.record.find(cell.text) else cell.text.split("."):
            field = record.find(name) if record else None
            if field is None or field.reserved:
                hint = suggest(name, (f.name for f in record.fields)) if record else ""
                self.problems.append(Problem(cell.place, f"unknown field {name!r}{hint}"))
                return ()
            path.append(field)
            record = field.record
        return tuple(path)

    def bind(self, condition: Condition) -> Test | Compound:
        if isinstance(condition, Junction):
            return Compound(condition.operator, tuple(map(self.bind, condition.parts)))
        path, operator = self.path(condition.subject), condition.operator
        if operator in ("together", "at-most"):
            others = [self.path(cell) for cell in condition.values]
            if any(len(other) > 1 for other in (path, *others)):
                self.problems.append(Problem(condition.subject.place, f"{operator} takes no paths"))
            return Test(path, operator, others=tuple(other[0] for other in others if other))
        if not path:
            return Test(path, operator)
        field = path[-1]
        if operator in ("has", "lacks", "only", "exclusive"):
            if field.type.kind not in (Kind.INTEGER, Kind.INVALID):
                cause = f"{operator!r} tests bits, and {field.name} holds none"
                self.problems.append(Problem(condition.subject.place, cause))
        elif field.repeated and condition.values:
            self.problems.append(Problem(condition.subject.place, f"{field.name} is a list"))
        values = (read_value(c, field.type, field.enum, self.problems) for c in condition.values)
        operator = "present" if operator == "required" else operator
        return Test(path, operator, tuple(value for value in values if value is not None))


def bind_rule(row: Row, record: Record, problems: list[Problem]) -> Rule:
    """The rule of a `rule` row, or of a field row that says `required if`."""
    demand = row.demand or Check(row.cells[1], "required")
    binder = _Binder(record, problems)
    return Rule(
        binder.bind(demand),
        binder.bind(row.when) if row.when else None,
        f"{demand} if {row.when}" if row.when else str(demand),
        row.place,
        row.description if row.demand else "",
    )
