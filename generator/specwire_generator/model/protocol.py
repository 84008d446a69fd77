"""One revision of a protocol. Code, docs, dissectors and the diff are made from this."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import ClassVar, Self

from ..language.problems import Place
from .encoding import Encoding

Value = int | float | str | bytes | Decimal


class Kind(StrEnum):
    """What a value means, whatever its bytes."""

    INTEGER = "integer"
    FLOAT = "float"
    DECIMAL = "decimal"
    TEXT = "text"
    BYTES = "bytes"
    BOOLEAN = "boolean"
    TIME = "time"
    DATE = "date"
    RECORD = "record"
    MESSAGE = "message"
    INVALID = "invalid"


@dataclass(frozen=True)
class Type:
    name: str
    kind: Kind
    size: int = 0
    """Bytes in a fixed layout; for a decimal, those of its mantissa."""
    low: int | None = None
    high: int | None = None
    """The range of the wire integer; for a decimal, of its mantissa."""
    length: int | None = None
    """The longest text, in bytes."""
    charset: str = "ascii"
    exponents: tuple[int, int] = (0, 0)
    """The powers of ten that a decimal may be sent with."""
    exponent_sign: int = 0
    """1 or -1 where a byte after the mantissa holds the exponent or its negation."""
    unit: str = ""
    """Of a time: s, ms, us or ns."""
    spaces: str = ""
    """Of a text that spaces fill up, and not zeros: on the `left` or the `right`."""

    @property
    def signed(self) -> bool:
        return self.low is None or self.low < 0


def integer_type(name: str, size: int, *, signed: bool, kind: Kind = Kind.INTEGER) -> Type:
    low = -(1 << size * 8 - 1) if signed else 0
    return Type(name, kind, size, low, low + (1 << size * 8) - 1)


RECORD = Type("record", Kind.RECORD)
INVALID = Type("invalid", Kind.INVALID)


@dataclass(frozen=True)
class Member:
    name: str
    value: int | str
    place: Place
    description: str = ""


@dataclass(eq=False)
class Enum:
    """Named values, or with `flags` named bits."""

    name: str
    type: Type
    flags: bool
    place: Place
    description: str = ""
    class_name: str = ""
    members: list[Member] = field(default_factory=list)

    @property
    def mask(self) -> int:
        mask = 0
        for member in self.members:
            mask |= int(member.value)
        return mask


class _Extensible:
    """A class to which an encoding adds attributes of its own, in a subclass."""

    MODULE: ClassVar[str] = "model"

    @classmethod
    def of(cls, item: _Extensible) -> Self:
        """`item` as the encoding's subclass, which it is known to be."""
        assert isinstance(item, cls)
        return item


@dataclass(eq=False)
class Field(_Extensible):
    name: str
    type: Type
    place: Place
    description: str = ""
    attribute: str = ""
    """A Python name chosen in the spec."""
    enum: Enum | None = None
    record: Record | None = None
    tag: int | None = None
    """The number that the spec gives it: a tag, an id or a column."""
    offset: int = 0
    size: int = 0
    """Offset and size in a fixed block, set by the layout pass."""
    optional: bool = False
    repeated: bool = False
    """A list; for text and bytes in a fixed layout, `variable` is set instead."""
    variable: bool = False
    count: int = 0
    """The length of a fixed array."""
    constant: Value | None = None
    reserved: bool = False
    secret: bool = False
    role: str = ""
    """What the codec or the session does with it: size, msgid, header, count, ..."""
    origin: str = ""
    """The component that it was included from."""
    alias: str = ""
    """The row of the `types` table that it takes its type from."""
    low: int | Decimal | None = None
    high: int | Decimal | None = None
    entries: tuple[int, int] | None = None
    values: tuple[int | str, ...] = ()
    """The only values allowed here, where they are fewer than the type's."""
    multiple: bool = False
    """Text that holds enum values with spaces between."""
    pattern: str = ""
    parts: dict[str, Self] = field(default_factory=dict)
    """Wire fields that belong to it: length, exponent, mantissa."""

    @property
    def trailing(self) -> bool:
        """Whether its content lies outside the fixed block."""
        return self.variable or (self.repeated and not self.count)

    @property
    def entry_size(self) -> int:
        """Bytes of one value, or of one entry of a list, in a fixed layout."""
        if self.record:
            return self.record.size
        return self.type.size + abs(self.type.exponent_sign)

    # What an encoding may override.

    @property
    def versioned(self) -> bool:
        """Whether a sender on an earlier revision leaves it out."""
        return False

    @property
    def null_number(self) -> int | None:
        """The wire integer that stands for no value."""
        return None

    @property
    def fixed_exponent(self) -> int | None:
        """The one exponent that a decimal is sent with, if there is one."""
        lowest, highest = self.type.exponents
        return lowest if lowest == highest and not self.type.exponent_sign else None

    def own_limits(self) -> list[str]:
        """In words, what the encoding's own options ask of a value."""
        return []


@dataclass(frozen=True)
class Test:
    """One test on a field. The path leads through components, and groups (every entry)."""

    path: tuple[Field, ...]
    operator: str
    values: tuple[Value, ...] = ()
    others: tuple[Field, ...] = ()


@dataclass(frozen=True)
class Compound:
    operator: str
    parts: tuple[Test | Compound, ...]


@dataclass(frozen=True)
class Rule:
    demand: Test | Compound
    when: Test | Compound | None
    text: str
    place: Place
    description: str = ""

    @property
    def explained(self) -> str:
        return f"{self.description} ({self.text})" if self.description else self.text

    @property
    def subject(self) -> Test:
        """The test whose field a violation is reported on."""
        test = self.demand
        while isinstance(test, Compound):
            test = test.parts[0]
        return test


@dataclass(eq=False)
class Record(_Extensible):
    """A message, a component, or the entry of a group."""

    name: str
    place: Place
    description: str = ""
    class_name: str = ""
    source: str = ""
    fields: list[Field] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    owner: Record | None = None
    """The record in whose table an inline group is written."""
    msgid: int | str | None = None
    size: int = 0
    keys: tuple[str, ...] = ()
    sender: str = "both"
    session: bool = False

    @property
    def id_scope(self) -> str:
        """Where an encoding has several numberings of messages, the one that `msgid` is in."""
        return ""

    @property
    def path(self) -> str:
        return f"{self.owner.path}.{self.name}" if self.owner else self.name

    @property
    def dynamic(self) -> bool:
        return any(f.trailing or (f.record and f.record.dynamic) for f in self.fields)

    def find(self, name: str) -> Field | None:
        return next((f for f in self.fields if f.name == name), None)

    def by_role(self, role: str) -> Field | None:
        return next((f for f in self.fields if f.role == role), None)


@dataclass(frozen=True)
class Topic:
    name: str
    messages: tuple[str, ...]
    updates: str
    place: Place
    description: str = ""


@dataclass(frozen=True)
class ErrorCode:
    first: int
    last: int
    text: str
    place: Place


@dataclass(eq=False)
class Protocol(_Extensible):
    name: str
    revision: str
    encoding: Encoding
    place: Place
    description: str = ""
    big_endian: bool = False
    charset: str = "ascii"
    frame: Record | None = None
    enums: list[Enum] = field(default_factory=list)
    components: list[Record] = field(default_factory=list)
    messages: list[Record] = field(default_factory=list)
    topics: list[Topic] = field(default_factory=list)
    errors: list[ErrorCode] = field(default_factory=list)
    from_xml: bool = False
    """If so it has no topics and no error codes, since XML cannot state them."""

    def records(self) -> Iterator[Record]:
        """Every message and what it holds, once each, contents before their holder."""
        seen: set[Record] = set()

        def visit(record: Record) -> Iterator[Record]:
            if record not in seen:
                seen.add(record)
                for member in record.fields:
                    if member.record:
                        yield from visit(member.record)
                yield record

        for message in self.messages:
            yield from visit(message)
