"""The classes of a generated package: their names, attributes, annotations and defaults."""

from dataclasses import dataclass, field, replace

from ...model import (
    RECORD,
    Encoding,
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
from . import names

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
_BYTES = Type("bytes", Kind.BYTES)
_TEXT = Type("text", Kind.TEXT)
_NUMBER = integer_type("number", 8, signed=True)
_CODEC_ROLES = ("type", "count")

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
    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self._scope = names.Scope(names.RESERVED_CLASSES)
        self._stems = names.Scope(())
        self.classes: dict[Record, Class] = {}
        for message in protocol.messages:
            self._declare(message, names.class_name(message.name, "Message"), "", True)
        self.enums = {enum: self._enum(enum) for enum in protocol.enums}
        records = list(protocol.records())
        for record in records:
            self._declare_part(record)
        self._unknown_tag = self._synthetic("UnknownTag", "A field that the spec lacks here.")
        self._unknown_tag.fields = [self._extra("tag", _NUMBER), self._extra("value", _BYTES)]
        self.unknown_message = self._unknown_message()
        self.known = [self.classes[record] for record in records]
        extra = [self._unknown_tag] * (protocol.encoding is Encoding.FIX)
        extra += [self.unknown_message] * (protocol.encoding is not Encoding.DELIMITED)
        self.all = [self.classes[record] for record in extra] + self.known
        self.messages = [self.classes[message] for message in protocol.messages]
        self.union = [cls for cls in self.all[: len(extra)] if cls.is_message]
        self.union[:0] = self.messages
        for cls in self.all:
            self._add_attributes(cls)

    def _declare(self, record: Record, name: str, suffix: str, is_message: bool) -> None:
        chosen = names.class_name(record.class_name, "Class") if record.class_name else name
        name = self._scope.claim(chosen, suffix)
        stem = self._stems.claim(names.snake_case(name))
        self.classes[record] = Class(record, name, stem, is_message)

    def _declare_part(self, record: Record) -> None:
        if record in self.classes:
            return
        name = names.camel_case(record.name, "Component")
        if record.owner:
            if record.owner.owner:
                self._declare_part(record.owner)
            owner = self.classes.get(record.owner)
            name = f"{owner.name if owner else names.class_name(record.owner.name, 'Group')}_{name}"
        self._declare(record, name, "Component", False)

    def _enum(self, enum: Enum) -> EnumClass:
        name = self._scope.claim(names.camel_case(enum.class_name or enum.name, "Enum"), "Enum")
        base = "Flags" if enum.flags else "StrEnum" if enum.type.kind is Kind.TEXT else "IntEnum"
        scope = names.Scope(names.RESERVED_MEMBERS)
        members = [
            (
                scope.claim(names.identifier(member.name, "VALUE_")),
                hex(int(member.value)) if enum.flags else repr(member.value),
                member,
            )
            for member in enum.members
        ]
        lookup = self._stems.claim(names.snake_case(name)).upper()
        return EnumClass(enum, name, base, f"lookups.{lookup}", members)

    def _synthetic(self, name: str, description: str) -> Record:
        record = Record(name, self.protocol.place, description)
        stem = self._stems.claim(names.snake_case(name))
        self.classes[record] = Class(record, name, stem, name == "UnknownMessage")
        return record

    def _extra(self, name: str, type: Type, role: str = "", attribute: str = "") -> Field:
        return Field(name, type, self.protocol.place, role=role, attribute=attribute)

    def _tag_list(self, name: str, role: str) -> Field:
        return replace(self._extra(name, RECORD, role), record=self._unknown_tag, repeated=True)

    def _unknown_message(self) -> Record:
        record = self._synthetic("UnknownMessage", "A message of a type that the spec lacks.")
        record.fields = [self._extra("msgid", _NUMBER), self._extra("body", _BYTES)]
        if self.protocol.encoding is Encoding.SBE:
            record.fields.append(self._extra("groups", _BYTES, UNKNOWN))
        elif self.protocol.encoding is Encoding.FAST:
            record.fields.append(self._extra("sequence", _NUMBER, "frame"))
        elif self.protocol.encoding is Encoding.FIX:
            record.fields = [self._extra(name, _TEXT) for name in ("begin_string", "msgid")]
            record.fields.append(self._tag_list("fields", ""))
        return record

    def _extras(self, cls: Class) -> list[Field]:
        """What the encoding adds to the rows of a table."""
        record, encoding, frame = cls.record, self.protocol.encoding, self.protocol.frame
        extras = []
        if cls.is_message and frame:
            shown = [field for field in frame.fields if not field.role and not field.reserved]
            extras += [replace(field, role="frame", size=0) for field in shown]
            if encoding is Encoding.SBE:
                extras.append(self._extra("_version", _NUMBER, "version", "sender_version"))
        if record in (self.unknown_message, self._unknown_tag):
            return extras
        if encoding is Encoding.FIX:
            extras.append(self._tag_list("_unknown", UNKNOWN))
        elif frame and (cls.is_message or record.owner):
            extras.append(self._extra("_unknown", _BYTES, UNKNOWN))
            if encoding is Encoding.BINARY and record.dynamic:
                extras.append(self._extra("_unknown_tail", _BYTES, UNKNOWN))
        return extras

    def _add_attributes(self, cls: Class) -> None:
        scope = names.Scope(names.RESERVED_ATTRIBUTES)
        extras = [self._attribute(field, scope) for field in self._extras(cls)]
        shown = (f for f in cls.record.fields if not f.reserved and f.role not in _CODEC_ROLES)
        cls.attributes = [self._attribute(field, scope) for field in shown] + extras

    def _attribute(self, field: Field, scope: names.Scope) -> Attribute:
        name = scope.claim(names.snake_case(field.attribute or field.name))
        annotation = self.element_type(field)
        if field.repeated:
            annotation = f"list[{annotation}]"
        is_none = field.optional and not (field.repeated and self.protocol.encoding is Encoding.FIX)
        if is_none or (field.since_version and not field.repeated and field.constant is None):
            annotation += " | None"
        attribute = Attribute(field, name, annotation, parameter=annotation, assigned=name)
        if field.constant is not None:
            attribute.constant = self.literal(field, field.constant)
        elif is_none:
            attribute.default = "None"
        elif field.repeated and not field.count:
            attribute.default, attribute.parameter = "None", f"{annotation} | None"
            attribute.assigned = f"[] if {name} is None else {name}"
        elif field.role == "version":
            attribute.default = str(int(self.protocol.revision))
        elif field.role in (UNKNOWN, "frame", "header") and not field.enum:
            attribute.default = _ZEROS.get(field.type.kind, "")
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
            return names.literal(value)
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
