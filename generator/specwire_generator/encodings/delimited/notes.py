"""What to tell the person who fills in a field."""

from ...model import Field, Kind, Record, Test
from .model import DelimitedField


def refused_values(field: Field, line: Record) -> tuple[object, ...]:
    """The members of its enum that a rule forbids in every row."""
    demands = (rule.demand for rule in line.rules if field.enum and not rule.when)
    tests = (test for test in demands if isinstance(test, Test) and test.path == (field,))
    return tuple(v for test in tests if test.operator in ("!=", "lacks") for v in test.values)


def _value(field: DelimitedField, refused: tuple[object, ...]) -> list[str]:
    if field.enum:
        start = "A number, or any of these with commas between:" if field.enum.flags else "One of:"
        return [start] + [
            f"  {m.name} ({m.value}){': ' * bool(m.description)}{m.description}"
            for m in field.enum.members
            if (not field.values or m.value in field.values) and m.value not in refused
        ]
    if field.type.kind is Kind.TEXT:
        script = ", with no Russian letters" * (field.type.charset == "ascii")
        return [f"At most {field.type.length} character{'s' * (field.type.length != 1)}{script}."]
    return ["A date, such as 2026-12-20." if field.type.kind is Kind.DATE else "A whole number."]


def note(field: Field, line: Record) -> str:
    field = DelimitedField.of(field)
    rules = [rule for rule in line.rules if rule.subject.path[0] is field]
    if any(rule.demand == Test((field,), "absent") and not rule.when for rule in rules):
        return "Leave it empty."
    presence = "Required." if not field.optional else "" if rules else "May be left empty."
    if field.default:
        presence = f"If left empty, it is {field.default}."
    lines = [*field.titles[:1], field.description, presence]
    lines += _value(field, refused_values(field, line))
    lines += [f"{limit[0].upper()}{limit[1:]}." for limit in field.own_limits()]
    return "\n".join(filter(None, lines + [f"Rule: {rule.explained}" for rule in rules]))
