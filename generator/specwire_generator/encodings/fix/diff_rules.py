"""Which changes break the wire of FIX."""

from ...diff.changes import Level
from ...diff.wire_rules import Pair, TextRules
from ...model import Field, Kind, Record
from .model import FixField


def _tags(field: Field) -> set[int | None]:
    inner = field.record.fields if field.record else []
    return {field.tag}.union(*map(_tags, inner))


def _holds_data(field: Field) -> bool:
    if field.record:
        return any(map(_holds_data, field.record.fields))
    return field.type.kind is Kind.BYTES


class FixRules(TextRules):
    TAG_CHANGE = Level.wire

    def refuses_more(self, old: Field, new: Field) -> bool:
        old, new = FixField.of(old), FixField.of(new)
        closed = old.open and not new.open and new.enum is not None
        return closed or (old.may_be_empty and not new.may_be_empty)

    def removal_breaks(self, pair: Pair, field: Field) -> bool:
        first = field is pair.before[0] and pair.old.msgid is None
        return pair.reach.sent or not field.optional or first

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        if pair.reach.sent and not field.optional:
            return Level.wire, "an old client does not send it"
        if field is pair.after[0] and pair.new.msgid is None:
            return Level.wire, "it starts each entry now"
        if pair.reach.read and (_tags(field) & self._tags_around(pair.old) or _holds_data(field)):
            return Level.wire, "an old decoder takes its bytes for other fields"
        return Level.compatible, ""

    def order_matters(self, pair: Pair) -> bool:
        """Only inside a group."""
        return pair.new.msgid is None

    def _tags_around(self, record: Record) -> set[int | None]:
        """The tags of the old messages that hold the record, at any depth."""
        holders = self.old.messages
        records = self.old.protocol.records()
        inside = (r for r in records if holders[r].keys() & holders[record].keys())
        return {field.tag for part in inside for field in part.fields}
