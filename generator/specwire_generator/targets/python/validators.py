"""The statements of each generated validator."""

from collections.abc import Iterator
from decimal import Context, Decimal
from typing import ClassVar

from ...model import Compound, Field, Kind, Rule, Test, Value
from .classes import UNKNOWN, Attribute, Class, Function, Package
from .names import literal

_WIDE = Context(prec=1000)


def wire_bounds(field: Field) -> tuple[int, int]:
    """The range of the wire integer, narrowed by the row's min and max, less a null at its edge."""
    low, high = field.type.low or 0, field.type.high or 0
    low, high = low + (field.null_number == low), high - (field.null_number == high)
    exponent = field.type.exponents[0]
    if field.low is not None:
        low = max(low, int(_WIDE.scaleb(field.low, -exponent).to_integral("ROUND_CEILING")))
    if field.high is not None:
        high = min(high, int(_WIDE.scaleb(field.high, -exponent).to_integral("ROUND_FLOOR")))
    return low, high


def decimal_bounds(field: Field) -> str:
    return literal((*field.type.exponents, field.type.low, field.type.high))


class Validator:
    """An encoding's hook for what its wire can hold."""

    MODULE: ClassVar[str] = "validator"
    TEXT_STYLE: ClassVar[str] = "ANY"
    """The constant of `_checker.py` that says which characters a text may have."""
    MAX_ENTRIES: ClassVar[int | str] = "NO_LIMIT"
    YEARS: ClassVar[tuple[int, int]] = (1, 9999)

    def __init__(self, package: Package, cls: Class) -> None:
        self.package, self.cls = package, cls

    # What an encoding may override.

    def entries(self, field: Field) -> tuple[int, int | str]:
        """The fewest and the most entries of a list."""
        if field.count:
            return field.count, field.count
        return field.entries or (0, self.MAX_ENTRIES)

    def allowed(self, field: Field) -> tuple[Value | None, ...]:
        """The only values that the field takes, or nothing if it takes all of its type."""
        return field.values

    def text_style(self, field: Field) -> str:
        return "ANY" if field.variable else self.TEXT_STYLE

    def as_member(self, field: Field, start: str) -> str:
        """The first arguments of an enum's check. `start` is the name and the value."""
        return start

    def nothing(self, name: str, value: str) -> list[str]:
        """Statements for an attribute that keeps what the spec lacks."""
        return [f"check.nothing({name}, {value})"]

    def must_be_zero(self, field: Field) -> bool:
        return False

    def own_checks(self, field: Field, start: str) -> list[str]:
        """Statements for the encoding's own options."""
        return []

    def rules(self) -> list[Rule]:
        """Those of the record's rules that its validator holds it to."""
        return self.cls.record.rules

    # The common part.

    def lines(self) -> Iterator[str]:
        for attribute in self.cls.stored:
            yield from self._attribute(attribute)
        for rule in self.rules():
            yield from self.rule_lines(rule)

    def rule_lines(self, rule: Rule) -> Iterator[str]:
        broken = f"not ({self._condition(rule.demand)})"
        yield f"if ({self._condition(rule.when)}) and {broken}:" if rule.when else f"if {broken}:"
        path = self.cls.attribute(rule.subject.path[0].name).name
        yield f"    check.add({path!r}, {rule.explained!r})"

    def _attribute(self, attribute: Attribute) -> Iterator[str]:
        field, name, value = attribute.field, repr(attribute.name), f"value.{attribute.name}"
        optional = ", optional=True" * field.optional
        if field.role == UNKNOWN:
            yield from self.nothing(name, value)
        elif self.must_be_zero(field):
            yield f"check.integer({name}, {value}, 0, 0)"
        elif field.repeated:
            low, high = self.entries(field)
            items = f"check.items({name}, {value}, {low}, {high}{optional})"
            if field.record:
                kind = self.package.element_type(field, "messages.")
                yield f"check.records({name}, {items}, {kind}, _check_{self.package.stem(field)})"
            else:
                yield f"for index, item in enumerate({items}):"
                label = f'f"{attribute.name}[{{index}}]"'
                yield from (f"    {line}" for line in self._value(field, label, "item", ""))
        elif field.role != "version":
            yield from self._value(field, name, value, optional)

    def _value(self, field: Field, name: str, value: str, optional: str) -> Iterator[str]:
        start = f"{name}, {value}"
        yield from self._by_kind(field, start, optional)
        if allowed := self.allowed(field):
            yield f"check.among({start}, {literal(allowed)})"
        if field.enum and field.multiple:
            yield f"check.words({start}, {self.package.enums[field.enum].lookup})"
        if field.pattern:
            yield f"check.pattern({start}, {field.pattern!r})"
        yield from self.own_checks(field, start)

    def _by_kind(self, field: Field, start: str, optional: str) -> Iterator[str]:
        type, kind = field.type, field.type.kind
        if field.record:
            cls = self.package.element_type(field, "messages.")
            yield f"check.record({start}, {cls}, _check_{self.package.stem(field)}{optional})"
        elif kind is Kind.MESSAGE:
            yield f"check.record({start}, messages.Message, _message)"
        elif field.enum and field.enum.flags:
            yield f"check.flags({start}, {hex(field.enum.mask)}{optional})"
        elif field.enum and not field.multiple:
            start = self.as_member(field, start)
            yield f"check.member({start}, {self.package.enums[field.enum].lookup}{optional})"
        elif kind in (Kind.INTEGER, Kind.TIME):
            low, high = wire_bounds(field)
            yield f"check.integer({start}, {low}, {high}{optional})"
            if field.null_number is not None and low <= field.null_number <= high:
                yield f"check.not_null({start}, {field.null_number})"
        elif kind is Kind.DECIMAL:
            yield from self._decimal(field, start, optional)
        elif kind is Kind.TEXT:
            limit = "NO_LIMIT" if type.length is None else type.length
            style = self.text_style(field)
            yield f"check.text({start}, {limit}, {type.charset!r}, {style}{optional})"
        elif kind is Kind.BYTES:
            yield f"check.data({start}, {type.size}, {type.length or 'NO_LIMIT'}{optional})"
        elif kind is Kind.FLOAT:
            yield f"check.real({start}, {type.size}{optional})"
        elif kind is Kind.DATE:
            yield f"check.date({start}, {self.YEARS[0]}, {self.YEARS[1]}{optional})"
        else:
            yield f"check.boolean({start}{optional})"

    def _decimal(self, field: Field, start: str, optional: str) -> Iterator[str]:
        exponent = field.fixed_exponent
        if exponent is not None and not field.parts:
            low, high = wire_bounds(field)
            yield f"check.fixed({start}, {exponent}, {low}, {high}{optional})"
            if field.null_number is not None and low <= field.null_number <= high:
                null = Decimal(f"{field.null_number}E{exponent}")
                yield f"check.not_null({start}, {literal(null)})"
            return
        bounds = decimal_bounds(field)
        if exponent is not None:
            bounds = literal((exponent, exponent, field.type.low, field.type.high))
        yield f"check.floating({start}, {bounds}{optional})"
        if field.low is not None or field.high is not None:
            least = "-Infinity" if field.low is None else str(field.low)
            most = "Infinity" if field.high is None else str(field.high)
            yield f"check.between({start}, {least!r}, {most!r})"

    def _condition(self, condition: Test | Compound) -> str:
        if isinstance(condition, Compound):
            parts = (f"({self._condition(part)})" for part in condition.parts)
            return f" {condition.operator} ".join(parts)
        if condition.operator == "together":
            return " == ".join(f"present({self.cls.value(field)})" for field in condition.others)
        if condition.operator == "at-most":
            values = (self.cls.value(field) for field in (*condition.path, *condition.others))
            return f"at_most({', '.join(values)})"
        return self._test(condition, self.cls, "value", 0)

    def _test(self, test: Test, cls: Class, holder: str, depth: int) -> str:
        attribute = cls.attribute(test.path[depth].name)
        field, value = attribute.field, f"{holder}.{attribute.name}"
        if field.record and depth + 1 < len(test.path):
            inner = self.package.classes[field.record]
            if field.repeated:
                entry = f"entry{depth or ''}"
                return (
                    f"all({self._test(test, inner, entry, depth + 1)} for {entry} in {value} or [])"
                )
            guard = f"{value} is None or " * attribute.annotation.endswith("None")
            return guard + self._test(test, inner, value, depth + 1)
        if test.operator in ("present", "absent"):
            return f"{'not ' * (test.operator == 'absent')}present({value})"
        values = [self.package.literal(field, value) for value in test.values]
        if test.operator == "in":
            return f"{value} in ({', '.join(values)}{',' * (len(values) == 1)})"
        if test.operator in ("=", "!=") and field.type.kind is Kind.BOOLEAN:
            return f"{value} {'is' if test.operator == '=' else 'is not'} {values[0]}"
        if test.operator in ("=", "!="):
            return f"{value} {'==' if test.operator == '=' else '!='} {values[0]}"
        mask = 0
        for bit in test.values:
            mask |= int(bit)
        return {
            "has": f"bits({value}) & {mask:#x} == {mask:#x}",
            "lacks": f"bits({value}) & {mask:#x} == 0",
            "only": f"bits({value}) & ~{mask:#x} == 0",
            "exclusive": f"(bits({value}) & {mask:#x}).bit_count() < 2",
        }[test.operator]


def plan_validators(package: Package) -> list[Function]:
    validator = package.protocol.encoding.hook(Validator)
    return [Function(cls, list(validator(package, cls).lines())) for cls in package.known]
