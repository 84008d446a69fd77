"""Short words for what a field is, shared by the diff and the reference."""

from decimal import Decimal

from .protocol import Field, Kind, Value


def show(value: Value | None) -> str:
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, Decimal):
        return format(value, "f")
    return repr(value) if isinstance(value, str) and value.strip() != (value or "?") else str(value)


def wire_type(field: Field) -> str:
    """The type without the names of the spec's own enums."""
    type = field.type
    name = ("group" if field.record.owner else field.record.name) if field.record else type.name
    if type.kind is Kind.DECIMAL and type.name.startswith(("int", "uint")):
        name += " x 10^" + ("int8" if type.exponent_sign else str(type.exponents[0]))
    elif type.kind is Kind.TIME and type.name.startswith(("int", "uint")):
        name += f" time in {type.unit}"
    if field.repeated or (field.variable and type.name == "char"):
        name += f"[{field.count or ''}]"
    return name


def type_of(field: Field) -> str:
    if not field.enum:
        return wire_type(field)
    return f"{field.enum.name} ({wire_type(field)})"


def limits(field: Field) -> list[str]:
    """What a row asks of a value beyond its type."""
    names = {member.value: member.name for member in field.enum.members} if field.enum else {}
    shown = [
        f"{word} {show(bound)}"
        for word, bound in (("min", field.low), ("max", field.high))
        if bound is not None
    ]
    if field.entries:
        shown.append(" to ".join(map(str, dict.fromkeys(field.entries))) + " entries")
    if field.values:
        shown.append("one of " + ", ".join(names.get(value, show(value)) for value in field.values))
    if field.pattern:
        shown.append(f"matches {field.pattern}")
    return shown + field.own_limits()
