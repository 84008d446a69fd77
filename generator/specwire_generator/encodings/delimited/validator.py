"""What the wire of a tab-separated file can hold."""

from collections.abc import Iterator

from ...model import Field, Rule
from ...targets.python.names import literal
from ...targets.python.validators import Validator
from .model import CountRule, DelimitedField, FileRule


class DelimitedValidator(Validator):
    TEXT_STYLE = "CELL"
    YEARS = (2000, 2099)

    def own_checks(self, field: Field, start: str) -> list[str]:
        format = DelimitedField.of(field).format
        return [f"check.{format}({start})"] * bool(format)

    def rules(self) -> list[Rule]:
        return [rule for rule in super().rules() if not isinstance(rule, FileRule | CountRule)]

    def file_lines(self) -> list[str]:
        rules = (rule for rule in self.cls.record.rules if isinstance(rule, FileRule))
        return [line for rule in rules for line in self.rule_lines(rule)]

    def lines(self) -> Iterator[str]:
        yield from super().lines()
        for holder in self.cls.stored:
            if (row := holder.field.record) and holder.field.repeated:
                inner = DelimitedValidator(self.package, self.package.classes[row])
                for rule in row.rules:
                    if isinstance(rule, CountRule):
                        yield inner.count_line(rule, holder.name)

    def count_line(self, rule: CountRule, rows: str) -> str:
        """The statement, in a message's validator, for a rule across its `rows`."""
        test = rule.subject
        names = tuple(self.cls.attribute(f.name).name for f in (*test.path, *test.others))
        counts = f"isinstance(value, messages.{self.cls.name})"
        counts += f" and ({self._condition(rule.when)})" if rule.when else ""
        return (
            f"check.found += delimited.over_limit({rows!r}, value.{rows}, lambda value: {counts}, "
            f"{literal(names)}, {test.values[0]!r}, {rule.explained!r})"
        )
