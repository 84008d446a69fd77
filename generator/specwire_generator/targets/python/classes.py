"""The classes of a generated package: their names, attributes, annotations and defaults."""

from dataclasses import dataclass, field
from typing import ClassVar

from ...model import (
    Enum,
    Field,
    Kind,
    Member,
    Protocol,
    Record,
    Type,
    Value,
    integer_type,
)
from .names import (
    RESERVED_ATTRIBUTES,
    RESERVED_CLASSES,
    RESERVED_MEMBERS,
    Scope,
    camel_case,
    class_name,
    identifier,
    literal,
    snake_case,
)

_ANNOTATIONS = {
    Kind.INTEGER: "int",
    Kind.TIME: "int",
    Kind.FLOAT: "float",
    Kind.DECIMAL: "Decimal",
    Kind.TEXT: "str",
    Kind.BYTES: "bytes",
    Kind.BOOLEAN: "bool",
    Kind.DATE: "datetime.date",
    Kind.MESSAGE: "Message",
}
_ZEROS = {Kind.INTEGER: "0", Kind.TIME: "0", Kind.TEXT: '""', Kind.BYTES: 'b""'}
BYTES = Type("bytes", Kind.BYTES)
NUMBER = integer_type("number", 8, signed=True)

UNKNOWN = "unknown"
"""The role of an attribute that keeps what the spec does not describe."""


@dataclass
class Attribute:
    field: Field
    name: str
    annotation: str
    default: str = ""
    constant: str = ""
    parameter: str = ""
    assigned: str = ""


@dataclass
class Class:
    record: Record
    name: str
    stem: str
    """Names its functions."""
    is_message: bool
    attributes: list[Attribute] = field(default_factory=list)
    """Constants included; reserved fields and the codec's own are not."""

    @property
    def stored(self) -> list[Attribute]:
        return [attribute for attribute in self.attributes if not attribute.constant]

    @property
    def constants(self) -> list[Attribute]:
        return [attribute for attribute in self.attributes if attribute.constant]

    @property
    def secrets(self) -> tuple[str, ...]:
        return tuple(attribute.name for attribute in self.stored if attribute.field.secret)

    @property
    def own(self) -> list[Attribute]:
        """Those that are rows of its table."""
        return [a for a in self.attributes if a.field.role not in (UNKNOWN, "frame", "version")]

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self.attribute(key).name for key in self.record.keys)

    def attribute(self, name: str) -> Attribute:
        return next(attribute for attribute in self.attributes if attribute.field.name == name)

    def value(self, field: Field) -> str:
        return f"value.{self.attribute(field.name).name}"

    def label(self, field: Field) -> str:
        """A literal that names a field in an error."""
        path, record = [field.name], self.record
        while record.owner:
            path.insert(0, record.name)
            record = record.owner
        return repr(".".join(path))


@dataclass
class EnumClass:
    enum: Enum
    name: str
    base: str
    lookup: str
    members: list[tuple[str, str, Member]]
    """Python name, literal, member."""

    @property
    def renamed(self) -> dict[str, str]:
        return {name: member.name for name, _, member in self.members if name != member.name}


@dataclass
class Function:
    """A function for a template to print: statements, and keyword arguments to a constructor."""

    cls: Class
    lines: list[str] = field(default_factory=list)
    arguments: list[tuple[str, str]] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.cls.stem


class Package:
    """An encoding's hook for what its classes hold beside the rows of their tables."""

    MODULE: ClassVar[str] = "classes"
    CODEC_ROLES: ClassVar[tuple[str, ...]] = ()
    """Fields with these roles are filled in by the codec, and get no attribute."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self._scope = Scope(RESERVED_CLASSES)
        self._stems = Scope(())
        self.classes: dict[Record, Class] = {}
        for message in protocol.messages:
            self._declare(message, class_name(message.name, "Message"), "", True)
        self.enums = {enum: self._enum(enum) for enum in protocol.enums}
        records = list(protocol.records())
        for record in records:
            self._declare_part(record)
        self.unknown = self.declare_unknown()
        self.known = [self.classes[record] for record in records]
        unknown = [self.classes[record] for record in self.unknown]
        self.all = unknown + self.known
        self.messages = [self.classes[message] for message in protocol.messages]
        self.union = self.messages + [cls for cls in unknown if cls.is_message]
        for cls in self.all:
            self._add_attributes(cls)

    # What an encoding may override.

    def declare_unknown(self) -> list[Record]:
        """The records that hold what the spec lacks, UnknownMessage last."""
        record = self.synthetic("UnknownMessage", "A message of a type that the spec lacks.")
        record.fields = self.unknown_fields()
        return [record]

    def unknown_fields(self) -> list[Field]:
        """Those of UnknownMessage."""
        return [self.extra("msgid", NUMBER), self.extra("body", BYTES)]

    def extras(self, cls: Class) -> list[Field]:
        """What the encoding adds to the rows of a table."""
        return []

    def may_be_none(self, field: Field) -> bool:
        return field.optional

    def default(self, field: Field) -> str:
        """The default of a required attribute, if it has one."""
        if field.role in (UNKNOWN, "frame", "header") and not field.enum:
            return _ZEROS.get(field.type.kind, "")
        return ""

    def schema_fields(self, cls: Class) -> dict[Field, str]:
        """The fields that `schema.py` lists, each with its attribute."""
        return {attribute.field: attribute.name for attribute in cls.attributes}

    def field_facts(self, field: Field) -> dict[str, object]:
        """Further arguments of its FieldInfo."""
        return {}

    def record_facts(self, record: Record) -> dict[str, object]:
        """Further arguments of its RecordInfo."""
        return {}

    # The common part.

    def _declare(self, record: Record, name: str, suffix: str, is_message: bool) -> None:
        chosen = class_name(record.class_name, "Class") if record.class_name else name
        name = self._scope.claim(chosen, suffix)
        stem = self._stems.claim(snake_case(name))
        self.classes[record] = Class(record, name, stem, is_message)

    def _declare_part(self, record: Record) -> None:
        if record in self.classes:
            return
        name = camel_case(record.name, "Component")
        if record.owner:
            if record.owner.owner:
                self._declare_part(record.owner)
            owner = self.classes.get(record.owner)
            name = f"{owner.name if owner else class_name(record.owner.name, 'Group')}_{name}"
        self._declare(record, name, "Component", False)

    def _enum(self, enum: Enum) -> EnumClass:
        name = self._scope.claim(camel_case(enum.class_name or enum.name, "Enum"), "Enum")
        base = "Flags" if enum.flags else "StrEnum" if enum.type.kind is Kind.TEXT else "IntEnum"
        scope = Scope(RESERVED_MEMBERS)
        members = [
            (
                scope.claim(identifier(member.name, "VALUE_")),
                hex(int(member.value)) if enum.flags else repr(member.value),
                member,
            )
            for member in enum.members
        ]
        lookup = self._stems.claim(snake_case(name)).upper()
        return EnumClass(enum, name, base, f"lookups.{lookup}", members)

    def synthetic(self, name: str, description: str) -> Record:
        record = self.protocol.encoding.hook(Record)(name, self.protocol.place, description)
        stem = self._stems.claim(snake_case(name))
        self.classes[record] = Class(record, name, stem, name == "UnknownMessage")
        return record

    def extra(self, name: str, type: Type, role: str = "", attribute: str = "") -> Field:
        new_field = self.protocol.encoding.hook(Field)
        return new_field(name, type, self.protocol.place, role=role, attribute=attribute)

    def _add_attributes(self, cls: Class) -> None:
        scope = Scope(RESERVED_ATTRIBUTES)
        extras = self.extras(cls)
        shown = [f for f in cls.record.fields if not f.reserved and f.role not in self.CODEC_ROLES]
        # The templates name some attributes outright, so those claim their names first.
        named = [field for field in extras if field.name.startswith("_")]
        claims = dict.fromkeys([*named, *shown * (cls.record in self.unknown), *extras, *shown])
        attributes = {field: self._attribute(field, scope) for field in claims}
        cls.attributes = [attributes[field] for field in (*shown, *extras)]

    def _attribute(self, field: Field, scope: Scope) -> Attribute:
        name = scope.claim(snake_case(field.attribute or field.name))
        annotation = self.element_type(field)
        if field.repeated:
            annotation = f"list[{annotation}]"
        is_none = self.may_be_none(field)
        if is_none or (field.versioned and not field.repeated and field.constant is None):
            annotation += " | None"
        attribute = Attribute(field, name, annotation, parameter=annotation, assigned=name)
        if field.constant is not None:
            attribute.constant = self.literal(field, field.constant)
        elif is_none:
            attribute.default = "None"
        elif field.repeated and not field.count:
            attribute.default, attribute.parameter = "None", f"{annotation} | None"
            attribute.assigned = f"[] if {name} is None else {name}"
        else:
            attribute.default = self.default(field)
        return attribute

    def element_type(self, field: Field, module: str = "") -> str:
        if field.record:
            return module + self.classes[field.record].name
        if field.enum and not field.multiple:
            return f"enums.{self.enums[field.enum].name}"
        return _ANNOTATIONS[field.type.kind]

    def literal(self, field: Field, value: Value) -> str:
        """A value of the field, as an enum member where it is one."""
        if not field.enum or field.multiple:
            return literal(value)
        enum = self.enums[field.enum]
        for name, _, member in enum.members:
            if member.value == value:
                return f"enums.{enum.name}.{name}"
        return f"enums.{enum.name}({value!r})"

    def member(self, field: Field, expression: str, optional: bool = False) -> str:
        """An expression that makes a wire value into the field's enum, if it has one."""
        if not field.enum or field.multiple:
            return expression
        return f"{self.enums[field.enum].lookup}.get{'_optional' * optional}({expression})"

    def stem(self, field: Field) -> str:
        assert field.record
        return self.classes[field.record].stem


def is_large(protocol: Protocol) -> bool:
    """Whether its package takes seconds to make, and would take long to import."""
    return sum(len(record.fields) for record in protocol.records()) > 3000


def plan_package(protocol: Protocol) -> Package:
    return protocol.encoding.hook(Package)(protocol)
