"""A change, its level and the rules that name it."""

import dataclasses
from enum import IntEnum
from typing import NamedTuple

from ..language.problems import Place


class Level(IntEnum):
    compatible = 0
    api = 1
    """The bytes are fine, but Python code must change."""
    wire = 2
    """A client built for OLD misreads NEW's bytes, or has its own refused."""


RULES = {
    "encoding-changed": "the encoding, byte order, character set or schema id",
    "frame-changed": "the header that starts every message",
    "message-added": "a new message",
    "message-removed": "a message is gone",
    "message-renamed": "a message keeps its id under another name",
    "message-id-changed": "a message keeps its name under another id",
    "message-behaviour-changed": "its keys, numbering, dictionary reset or file name",
    "type-renamed": "the Python class of a component or an enum",
    "type-removed": "an enum that no field used is gone",
    "field-added": "a new field",
    "field-removed": "a field is gone",
    "field-renamed": "a field keeps its tag or its place under another name",
    "field-moved": "fields come in another order",
    "field-tag-changed": "a field keeps its name under another tag",
    "field-type-changed": "a field's bytes, or its Python type",
    "field-presence-changed": "a field became optional or required",
    "field-constant-changed": "the value that a field always has",
    "field-default-changed": "the value that a Plaza II command's field has unless it is given",
    "field-operator-changed": "a FAST operator or its initial value",
    "field-dictionary-changed": "which FAST fields share a previous value",
    "padding-changed": "reserved bytes",
    "limit-narrowed": "a field takes fewer values",
    "limit-widened": "a field takes more values",
    "rule-added": "a new rule across fields",
    "rule-removed": "a rule across fields is gone",
    "value-added": "a new enum member or flag",
    "value-removed": "an enum member or flag is gone",
    "value-renamed": "a member keeps its value under another name",
    "value-changed": "a member keeps its name with another value",
    "annotation-changed": "a message's direction, or whether a field is secret",
    "topic-added": "a new topic",
    "topic-removed": "a topic is gone",
    "topic-changed": "a topic's messages or its kind of updates",
    "error-added": "a new error code",
    "error-removed": "an error code is gone",
    "error-changed": "the text of an error code",
}


class Finding(NamedTuple):
    rule: str
    level: Level
    old: str | int | None
    new: str | int | None
    text: str


def wire_if(condition: bool, otherwise: Level = Level.compatible) -> Level:
    return Level.wire if condition else otherwise


@dataclasses.dataclass
class Change:
    rule: str
    level: Level
    message: str
    """The message, or the component, enum or table that holds the change."""
    field: str
    old: str | int | None
    new: str | int | None
    text: str
    place: Place
    """In NEW; in OLD for something that is gone."""
    messages: list[str] = dataclasses.field(default_factory=list)
    """Every message that it reaches."""
    shifted: list[str] = dataclasses.field(default_factory=list)
    """Fields that merely lie at another offset because of it."""
    waived: bool = False
    also: list[str] = dataclasses.field(default_factory=list)
    """Other fields that change alike, through the same type or tag."""
    cause: object = None
    """Equal for changes that one edit may have made."""

    @property
    def where(self) -> str:
        return ".".join(filter(None, (self.message, self.field)))
