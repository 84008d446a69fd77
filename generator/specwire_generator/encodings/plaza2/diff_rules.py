"""Which changes to a scheme break a client.

A client finds the fields of a row or a reply by name, in the scheme that the library reports, so
additions and moves there break nothing. A command must have the exchange's very layout.
"""

from collections.abc import Hashable, Iterable

from ...diff.changes import Finding, Level
from ...diff.wire_rules import Located, Pair, WireRules
from ...model import Field, Protocol, Record, describe
from ...targets.python.usage import Reach
from .model import Plaza2Field, Plaza2Record


def _tables(protocol: Protocol) -> dict[str, list[str]]:
    names = {message.name: Plaza2Record.of(message).table for message in protocol.messages}
    return {topic.name: [names[name] for name in topic.messages] for topic in protocol.topics}


class Plaza2Rules(WireRules):
    FIELDS_GO_BY_NAME = True

    @staticmethod
    def identities(message: Record, protocol: Protocol) -> list[Hashable]:
        """A table is first sought in the same stream. A command's id changes with its fields."""
        table = Plaza2Record.of(message).table
        stream = next((t.name for t in protocol.topics if message.name in t.messages), None)
        fields = tuple(field.name for field in message.fields)
        return [(table, stream), (table, fields), message.name, table, message.msgid]

    def behaviour(self, message: Record) -> list[str]:
        replies = sorted(Plaza2Record.of(message).replies)
        return [f"replies {', '.join(map(str, replies))}"] * bool(replies)

    def form(self, field: Field) -> Hashable:
        return field.type.name.replace("s", "d")

    def presence_breaks(self, new: Field, reach: Reach) -> bool:
        return False

    def own_changes(self, old: Field, new: Field) -> Iterable[Finding]:
        defaults = Plaza2Field.of(old).default, Plaza2Field.of(new).default
        if defaults[0] != defaults[1]:
            before, after = ("none" if d is None else describe.show(d) for d in defaults)
            level = Level.compatible if defaults[0] is None else Level.api
            text = f"default {before} became {after}"
            yield Finding("field-default-changed", level, before, after, text)

    def addition(self, pair: Pair, field: Field) -> tuple[Level, str]:
        return Level.wire if pair.reach.sent else Level.compatible, ""

    def order_matters(self, pair: Pair) -> bool:
        return pair.reach.sent

    def topic_changes(self, new: Protocol) -> Iterable[Located]:
        """Users rename schemes, so a stream that comes or goes is told by its tables alone."""
        before, after = _tables(self.old.protocol), _tables(new)
        for topic in new.topics:
            had, has = before.get(topic.name, []), after[topic.name]
            if lost := [table for table in had if table not in has]:
                text = f"no longer has {', '.join(lost)}"
                finding = Finding("topic-changed", Level.wire, ", ".join(had), ", ".join(has), text)
                yield finding, "topics", topic.name, topic.place, Reach.of([])
