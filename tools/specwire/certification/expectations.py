"""What a step demands of a message's fields, and how a message falls short."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, Flag
from typing import Any, NamedTuple

from specwire_generator.language.problems import Problem, suggest
from specwire_generator.language.syntax import Cell, Check, Condition
from specwire_runtime import to_datetime
from specwire_runtime.schema import FieldInfo, RecordInfo, Schema

from ..project.packages import member_names
from ..simulators.twime.trading import MOSCOW

_OPERATORS = {
    "=": "",
    "in": "",
    "!=": "other than ",
    "at-most": "at most ",
    "has": "with ",
    "lacks": "without ",
    "present": "given",
    "absent": "left out",
}
_NAMED = {
    "text": "ACCOUNT",
    "decimal": "PREVIOUS",
    "date": "TODAY",
    "time": "TODAY",
    "integer": r"LAST(-\d{1,9})?",
}
_MEANINGS = {"ACCOUNT": "your account", "PREVIOUS": "the order's price", "TODAY": "today"}
UNKNOWN = {
    "ACCOUNT": "it is not known which account is yours: give --account",
    "TODAY": "the recording does not show the date",
    "LAST": "the recording does not show the number of the exchange's last message",
}


class Doubt(str):
    """In place of a fault: why it cannot be told whether a demand is met."""


class Context(NamedTuple):
    """What the named values stand for at one moment. A recording may leave any unknown."""

    account: str | None
    today: datetime.date | None
    last: int | None
    previous: Decimal | None


class Named(NamedTuple):
    name: str

    def __str__(self) -> str:
        return _MEANINGS.get(self.name) or self.name.replace("LAST", "N")

    def resolve(self, context: Context) -> Any:
        name, _, less = self.name.lower().partition("-")
        value = getattr(context, name)
        return value - int(less) if less and value is not None else value


def moscow_date(time_ns: int) -> datetime.date:
    return to_datetime(min(time_ns, 2**63)).astimezone(MOSCOW).date()


def show(value: object) -> str:
    if value is None or value == "":
        return "absent"
    if isinstance(value, Flag):
        return value.name or hex(value.value)
    if isinstance(value, Enum):
        return value.name if getattr(value, "known", True) else str(value.value)
    return format(value.normalize(), "f") if isinstance(value, Decimal) else str(value)


@dataclass(frozen=True)
class Expectation:
    field: FieldInfo
    operator: str
    values: tuple[Any, ...]

    def __str__(self) -> str:
        words = _OPERATORS[self.operator] or "= "
        return f"{self.field.name} {words}{' or '.join(map(show, self.values))}"

    def wanted(self, context: Context) -> list[Any]:
        return [v.resolve(context) if isinstance(v, Named) else v for v in self.values]

    def fault(self, message: Any, context: Context) -> str | None:
        got, wanted = getattr(message, self.field.attribute), self.wanted(context)
        if self.field.kind == "time" and got is not None:
            got = moscow_date(got)
        got = None if got in ("", []) else got
        for value, meant in zip(self.values, wanted, strict=True):
            if isinstance(value, Named) and meant is None and value.name != "PREVIOUS" and got:
                return Doubt(UNKNOWN[value.name.partition("-")[0]])
        if self._holds(got, wanted):
            return None
        if got is not None and (self.field.secret or self.field.repeated):
            got = "given"
        return f"{self.field.name} is {show(got)}, but must be {self.demand(wanted)}"

    def demand(self, wanted: list[Any]) -> str:
        shown = (
            f"{value} ({show(meant)})" if isinstance(value, Named) else show(value)
            for value, meant in zip(self.values, wanted, strict=True)
        )
        return _OPERATORS[self.operator] + " or ".join(shown)

    def _holds(self, got: Any, wanted: list[Any]) -> bool:
        match self.operator:
            case "=" | "in":
                return got in wanted
            case "!=":
                return got not in wanted
            case "at-most":
                return got is not None and wanted[0] is not None and got <= wanted[0]
            case "has" | "lacks":
                return (got is not None and wanted[0] in got) == (self.operator == "has")
        return (got is None) == (self.operator == "absent")


def read_expectations(
    condition: Condition | None, schema: Schema, info: RecordInfo, problems: list[Problem]
) -> tuple[Expectation, ...]:
    fields = {field.name: field for field in info.fields if field.attribute}
    found = []
    for check in checks_of(condition, problems):
        name, operator = check.subject.text, check.operator
        field = fields.get(name)
        if field is None:
            cause = f"{info.name} has no field {name!r}{suggest(name, fields)}"
        elif not _applies(operator, field):
            cause = f"a step cannot test {name} with {operator!r}"
        else:
            values = tuple(_value(cell, schema, field, problems) for cell in check.values)
            found.append(Expectation(field, operator, values))
            continue
        problems.append(Problem(check.subject.place, cause))
    return tuple(found)


def _applies(operator: str, field: FieldInfo) -> bool:
    if operator in ("present", "absent"):
        return True
    if field.repeated or field.secret or field.kind not in _NAMED:
        return False
    if operator in ("has", "lacks"):
        return issubclass(field.type, Flag) if field.type else field.kind == "text"
    if operator == "at-most":
        return field.kind in ("integer", "decimal") and not field.type
    return operator in _OPERATORS


def checks_of(condition: Condition | None, problems: list[Problem]) -> Iterator[Check]:
    if isinstance(condition, Check):
        yield condition
    elif condition:
        checks = [check for part in condition.parts for check in checks_of(part, problems)]
        if condition.operator == "or":
            cause = "a step's tests are joined by `and`; for a choice write `FIELD in (A, B)`"
            problems.append(Problem(checks[0].subject.place, cause))
        yield from checks


def _value(cell: Cell, schema: Schema, field: FieldInfo, problems: list[Problem]) -> Any:
    text, hint = cell.text, ""
    if field.type:
        members = member_names(schema, field.type)
        if text in members:
            return members[text]
        hint = suggest(text, members)
    elif re.fullmatch(_NAMED[field.kind], text):
        return Named(text)
    elif field.kind == "text":
        return text
    elif field.kind == "integer" and re.fullmatch(r"-?[0-9]{1,20}", text):
        return int(text)
    elif field.kind == "decimal" and re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]{1,8})?", text):
        return Decimal(text)
    problems.append(Problem(cell.place, f"{text!r} is no value of {field.name}{hint}"))
    return None
