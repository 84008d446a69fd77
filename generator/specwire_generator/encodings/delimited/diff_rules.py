"""Which changes break the wire of a tab-separated file."""

from collections.abc import Iterator

from ...diff.changes import Finding, Level, wire_if
from ...diff.wire_rules import Pair, TextRules
from ...model import Field, Record
from .model import DelimitedField, DelimitedRecord


class DelimitedRules(TextRules):
    MESSAGE_RENAME = Level.wire
    TAG_CHANGE = None

    def behaviour(self, message: Record) -> list[str]:
        prefix = DelimitedRecord.of(message).file_prefix
        return [prefix] * bool(prefix)

    def refuses_more(self, old: Field, new: Field) -> bool:
        old, new = DelimitedField.of(old), DelimitedField.of(new)
        fewer_lengths = bool(new.digits) and not (old.digits and {*old.digits} <= {*new.digits})
        return new.format not in ("", old.format) or fewer_lengths

    def own_changes(self, old: Field, new: Field) -> Iterator[Finding]:
        if old.role != new.role and {old.role, new.role} != {"", "accepted"}:
            yield Finding("field-type-changed", Level.wire, old.role, new.role, "has another role")

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        harmless = field.optional and not pair.reach.read and (field.tag or 0) > len(pair.before)
        return wire_if(not harmless), ""
