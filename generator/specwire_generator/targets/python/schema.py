"""The entries of a generated package's `schema.py`."""

from ...model import Field, Kind
from .classes import Class, Function, Package
from .names import literal


def _call(name: str, *positional: str, **keywords: object) -> str:
    given = (f"{key}={literal(value)}" for key, value in keywords.items() if value)
    return f"{name}({', '.join([*positional, *given])})"


def _field(package: Package, field: Field, attribute: str) -> str:
    arguments = [repr(field.name), repr(attribute), repr(field.type.kind.value)]
    if field.record or (field.enum and not field.multiple):
        arguments.append(package.element_type(field, "messages."))
    if field.type.kind is Kind.DECIMAL and field.fixed_exponent is not None:
        arguments.append(f"exponent={field.fixed_exponent}")
    length = field.parts.get("length")
    return _call(
        "FieldInfo",
        *arguments,
        tag=field.tag or (length and length.tag),
        offset=field.offset,
        size=field.size,
        optional=field.optional or field.versioned,
        repeated=field.repeated,
        constant=field.constant is not None,
        secret=field.secret,
        role=field.role,
        unit=field.type.unit,
        **package.field_facts(field),
        unsigned=not field.type.signed and (field.type.high or 0) >= 1 << 63,
    )


def _record(package: Package, cls: Class) -> Function:
    record = cls.record
    fields = package.schema_fields(cls)
    facts = {
        "msgid": record.msgid,
        "keys": cls.keys or None,
        "sender": None if record.sender == "both" else record.sender,
        "session": record.session or None,
        **package.record_facts(record),
    }
    return Function(
        cls,
        [_field(package, field, attribute) for field, attribute in fields.items()],
        [(name, literal(value)) for name, value in facts.items() if value is not None],
    )


def plan_schema(package: Package) -> list[Function]:
    return [_record(package, cls) for cls in package.all]
