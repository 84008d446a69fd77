"""The statements of each generated validator."""

from collections.abc import Iterator
from decimal import Context, Decimal

from ...model import Compound, Encoding, Field, Kind, Test
from .names import literal
from .plan import UNKNOWN, Attribute, Class, Function, Package

_WIDE = Context(prec=1000)
_STYLES = {
    Encoding.BINARY: "PADDED",
    Encoding.SBE: "PADDED",
    Encoding.FAST: "STOP_BIT",
    Encoding.FIX: "TAG_VALUE",
    Encoding.DELIMITED: "CELL",
}


def wire_bounds(field: Field) -> tuple[int, int]:
    """The range of the wire integer, narrowed by the row's min and max, less a null at its edge."""
    low, high = field.type.low or 0, field.type.high or 0
    low, high = low + (field.null == low), high - (field.null == high)
    exponent = field.type.exponents[0]
    if field.low is not None:
        low = max(low, int(_WIDE.scaleb(field.low, -exponent).to_integral("ROUND_CEILING")))
    if field.high is not None:
        high = min(high, int(_WIDE.scaleb(field.high, -exponent).to_integral("ROUND_FLOOR")))
    return low, high


def fixed_exponent(field: Field) -> int | None:
    """The one exponent that a decimal is sent with, if there is one."""
    part = field.parts.get("exponent")
    if part and part.operator and part.operator.name == "constant":
        return int(part.operator.initial or 0)
    lowest, highest = field.type.exponents
    return lowest if lowest == highest and not field.type.exponent_sign else None


def decimal_bounds(field: Field) -> str:
    return literal((*field.type.exponents, field.type.low, field.type.high))


class _Validator:
    def __init__(self, package: Package, cls: Class) -> None:
        self.package, self.cls = package, cls
        self.encoding = package.protocol.encoding

    def lines(self) -> Iterator[str]:
        for attribute in self.cls.stored:
            yield from self._attribute(attribute)
        for rule in self.cls.record.rules:
            broken = f"not ({self._condition(rule.demand)})"
            yield (
                f"if ({self._condition(rule.when)}) and {broken}:" if rule.when else f"if {broken}:"
            )
            path = self.cls.attribute(rule.subject.path[0].name).name
            text = f"{rule.description} ({rule.text})" if rule.description else rule.text
            yield f"    check.add({path!r}, {text!r})"

    def _attribute(self, attribute: Attribute) -> Iterator[str]:
        field, name, value = attribute.field, repr(attribute.name), f"value.{attribute.name}"
        optional = ", optional=True" * field.optional
        if field.role == UNKNOWN:
            yield f"check.nothing({name}, {value})"
        elif field.role == "frame" and self.cls.record.session:
            yield f"check.integer({name}, {value}, 0, 0)"
        elif field.repeated:
            low, high = self._entries(field)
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

    def _entries(self, field: Field) -> tuple[int, int | str]:
        length = field.parts.get("length")
        count = field.dimension.find("numInGroup") if field.dimension else None
        if field.count:
            return field.count, field.count
        if length and length.operator and length.operator.name == "constant":
            return int(length.operator.initial or 0), int(length.operator.initial or 0)
        if field.entries:
            return field.entries
        if count:
            return 0, min(wire_bounds(count)[1], 1 << 32)
        return 0, 0x7FFF if self.encoding is Encoding.BINARY else "NO_LIMIT"

    def _value(self, field: Field, name: str, value: str, optional: str) -> Iterator[str]:
        start = f"{name}, {value}"
        yield from self._by_kind(field, start, optional)
        if field.operator and field.operator.name == "constant":
            yield f"check.among({start}, {literal((field.operator.initial,))})"
        elif field.values:
            yield f"check.among({start}, {literal(field.values)})"
        if field.enum and field.multiple:
            yield f"check.words({start}, {self.package.enums[field.enum].lookup})"
        if field.pattern:
            yield f"check.pattern({start}, {field.pattern!r})"
        if field.format:
            yield f"check.{field.format}({start})"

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
            start += " or None" * field.may_be_empty
            yield f"check.member({start}, {self.package.enums[field.enum].lookup}{optional})"
        elif kind in (Kind.INTEGER, Kind.TIME):
            low, high = wire_bounds(field)
            yield f"check.integer({start}, {low}, {high}{optional})"
            if field.null is not None and low <= field.null <= high:
                yield f"check.not_null({start}, {field.null})"
        elif kind is Kind.DECIMAL:
            yield from self._decimal(field, start, optional)
        elif kind is Kind.TEXT:
            limit = "NO_LIMIT" if type.length is None else type.length
            yield f"check.text({start}, {limit}, {type.charset!r}, {self._style(field)}{optional})"
        elif kind is Kind.BYTES:
            yield f"check.data({start}, {type.size}, {type.length or 'NO_LIMIT'}{optional})"
        elif kind is Kind.FLOAT:
            yield f"check.real({start}, {type.size}{optional})"
        elif kind is Kind.DATE:
            years = "2000, 2099" if self.encoding is Encoding.DELIMITED else "1, 9999"
            yield f"check.date({start}, {years}{optional})"
        else:
            yield f"check.boolean({start}{optional})"

    def _style(self, field: Field) -> str:
        if field.variable or field.type.name == "unicode":
            return "ANY"
        return "TAG_VALUE_OR_EMPTY" if field.may_be_empty else _STYLES[self.encoding]

    def _decimal(self, field: Field, start: str, optional: str) -> Iterator[str]:
        exponent = fixed_exponent(field)
        if exponent is not None and not field.parts:
            low, high = wire_bounds(field)
            yield f"check.fixed({start}, {exponent}, {low}, {high}{optional})"
            if field.null is not None and low <= field.null <= high:
                yield f"check.not_null({start}, {literal(Decimal(f'{field.null}E{exponent}'))})"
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
    return [Function(cls, list(_Validator(package, cls).lines())) for cls in package.known]
