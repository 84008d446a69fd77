"""What the diff asks an encoding: which changes break its wire."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import ClassVar

from ..language.problems import Place
from ..model import Field, Kind, Protocol, Record
from ..targets.python.usage import Reach, Usage
from .changes import Finding, Level

Located = tuple[Finding, str, str, Place, Reach]
"""A finding, with the names of its holder and its field."""


@dataclass
class Pair:
    """A record in both revisions."""

    old: Record
    new: Record
    before: list[Field]
    after: list[Field]
    """Their fields, less the reserved ones."""
    reach: Reach


class WireRules:
    """An encoding's hook. One is made for each comparison. The defaults suit fields in order."""

    MODULE: ClassVar[str] = "diff_rules"
    FIXED_OFFSETS: ClassVar[bool] = False
    """Whether changes of offsets and sizes are followed up."""
    ENTRY_SIZE_IS_SENT: ClassVar[bool] = False
    """Whether a reader learns the size of a group's entries from the wire."""
    MESSAGE_RENAME: ClassVar[Level] = Level.api
    TAG_CHANGE: ClassVar[Level | None] = Level.compatible
    """None where a tag is only a position."""
    FIELDS_GO_BY_NAME: ClassVar[bool] = False
    """Whether a reader finds fields by name, so that another name is another field."""

    def __init__(self, old: Usage) -> None:
        self.old = old

    @staticmethod
    def settings(protocol: Protocol) -> list[str]:
        """The encoding's own options on the protocol line."""
        return []

    @staticmethod
    def frame_field(field: Field) -> str:
        """What both sides must agree on of a field of the frame, in words."""
        return f"{'reserved' if field.reserved else field.role or field.name} {field.type.name}"

    @staticmethod
    def identities(message: Record, protocol: Protocol) -> list[Hashable]:
        """What pairs a message with its other revision, the surest first. None pairs nothing."""
        msgid = message.msgid
        return [message.name, None if msgid is None else (message.id_scope, msgid)]

    def behaviour(self, message: Record) -> list[str]:
        """Marks on a message that both sides must agree on."""
        return []

    def form(self, field: Field) -> Hashable:
        """Equal for two fields whose bytes mean the same."""
        type, flags = field.type, field.enum and field.enum.flags
        return (
            Kind.INTEGER if type.kind is Kind.TIME else type.kind,
            *(type.size, type.length, type.charset, type.signed and not flags),
            *(type.exponent_sign or type.exponents, type.exponent_sign, type.spaces),
            *(field.repeated, field.count, field.variable, field.constant is None),
        )

    def details(self, field: Field) -> str:
        """In words, what `form` holds that the name of the type does not tell."""
        facts = [field.type.charset] * (field.type.charset != "ascii")
        facts += ["constant"] * (field.constant is not None)
        facts += ["spaces on the left"] * (field.type.spaces == "left")
        return ", ".join(
            facts + [f"length {p.type.name}" for p in field.parts.values() if field.variable]
        )

    def refuses_more(self, old: Field, new: Field) -> bool:
        """Whether the encoding's own options refuse a value that they took."""
        return False

    def presence_breaks(self, new: Field, reach: Reach) -> bool:
        """Of a field that became optional or required."""
        return True

    def null_breaks(self, old: Field, new: Field, reach: Reach) -> bool:
        """Of a field whose presence or null changed."""
        return self.presence_breaks(new, reach)

    def null_text(self, field: Field) -> str:
        """What stands for no value, in words."""
        return "" if field.null_number is None else f"null {field.null_number}"

    def shared_type(self, field: Field) -> str:
        """The named definition that its type comes from, if other fields may have it too."""
        return field.alias or (field.enum.name if field.enum else "")

    def own_changes(self, old: Field, new: Field) -> Iterable[Finding]:
        """Changes to the encoding's own options on a field."""
        return ()

    def removal_breaks(self, pair: Pair, field: Field) -> bool:
        return field.constant is None

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        """The level of a new field that is no constant, and the reason if it is not plain."""
        return Level.wire, ""

    def order_matters(self, pair: Pair) -> bool:
        return True

    def takes_old_size(self, pair: Pair) -> bool:
        """Whether a receiver takes the old block where the new one is longer."""
        return False

    def paired(self, pair: Pair, old: Field, new: Field) -> None:
        """Hears of each field that both revisions have."""

    def topic_changes(self, new: Protocol) -> Iterable[Located] | None:
        """In place of the usual comparison of topics, unless it is None."""
        return None

    def finish(self) -> Iterable[Located]:
        """Changes that show only across records."""
        return ()


class TextRules(WireRules):
    """For encodings that write values as text, where sizes are limits and not layout."""

    def form(self, field: Field) -> Hashable:
        length = field.parts.get("length")
        return field.type.kind, field.repeated, length and length.tag

    def presence_breaks(self, new: Field, reach: Reach) -> bool:
        return reach.read if new.optional else reach.sent
