"""Compares two protocols: their messages, enums, topics and error codes."""

from collections.abc import Iterable

from ..model import Enum, Protocol, Record
from ..targets.python.usage import Reach, Usage
from .changes import Change, Finding, Level, wire_if
from .comparison import Comparison
from .matching import match
from .records import RecordDiff
from .wire_rules import WireRules


def _wire_settings(protocol: Protocol) -> str:
    facts = [protocol.encoding.name, *["big-endian"] * protocol.big_endian]
    facts += [protocol.charset] * (protocol.charset != "ascii")
    return " ".join(facts + protocol.encoding.hook(WireRules).settings(protocol))


def _frame(protocol: Protocol) -> str:
    fields = protocol.frame.fields if protocol.frame else []
    return ", ".join(map(protocol.encoding.hook(WireRules).frame_field, fields))


def _msgid(message: Record) -> str | int | None:
    return f"{message.msgid} in {message.id_scope}" if message.id_scope else message.msgid


def _behaviour(message: Record, keys: Iterable[str], rules: WireRules) -> str:
    facts = [f"keys {', '.join(sorted(keys))}"] * bool(message.keys)
    return "; ".join(facts + rules.behaviour(message)) or "plain"


def _message(comparison: Comparison, old: Record, new: Record) -> None:
    reach = comparison.reach(old, new)

    def add(
        rule: str, level: Level, before: str | int | None, after: str | int | None, text: str
    ) -> None:
        comparison.add(Finding(rule, level, before, after, text), new.name, "", new.place, reach)

    classes = comparison.old.package.classes[old].name, comparison.new.package.classes[new].name
    if old.name != new.name or classes[0] != classes[1]:
        before, after = (old.name, new.name) if old.name != new.name else classes
        level = comparison.rules.MESSAGE_RENAME if old.name != new.name else Level.api
        add("message-renamed", level, before, after, f"was {before}")
    if _msgid(old) != _msgid(new):
        add(
            "message-id-changed",
            Level.wire,
            _msgid(old),
            _msgid(new),
            f"id {_msgid(old)} became {_msgid(new)}",
        )
    if (
        old.sender != new.sender
        and comparison.old.states_direction
        and comparison.new.states_direction
    ):
        add(
            "annotation-changed",
            Level.compatible,
            old.sender,
            new.sender,
            f"sent by {new.sender}, was {old.sender}",
        )
    diff = RecordDiff(comparison, old, new)
    renamed = {before.name: after.name for before, after in diff.match.pairs}
    before = _behaviour(old, (renamed.get(key, key) for key in old.keys), comparison.rules)
    after = _behaviour(new, new.keys, comparison.rules)
    if before != after:
        add("message-behaviour-changed", Level.wire, before, after, f"{before} became {after}")
    diff.run()


def _messages(comparison: Comparison) -> None:
    sides = comparison.old.protocol, comparison.new.protocol
    known = [{m: comparison.rules.identities(m, side) for m in side.messages} for side in sides]
    identities = known[0] | known[1]
    ranks = zip(*identities.values(), strict=True)
    keys = (dict(zip(identities, rank, strict=True)).get for rank in ranks)
    messages = match(sides[0].messages, sides[1].messages, *keys)
    for old, new in messages.pairs:
        _message(comparison, old, new)
    for message in messages.removed:
        reach = Reach.of([message])
        finding = Finding(
            "message-removed", wire_if(reach.sent, Level.api), _msgid(message), None, "removed"
        )
        comparison.add(finding, message.name, "", message.place, reach)
    for message in messages.added:
        text = "added" if message.msgid is None else f"added with id {message.msgid}"
        finding = Finding("message-added", Level.compatible, None, _msgid(message), text)
        comparison.add(finding, message.name, "", message.place, Reach.of([message]))


def _enum(comparison: Comparison, old: Enum, new: Enum) -> None:
    reach = comparison.reach(old, new)

    def show(value: int | str) -> str | int:
        return hex(int(value)) if new.flags and old.flags else value

    names = comparison.old.package.enums[old].name, comparison.new.package.enums[new].name
    if names[0] != names[1]:
        finding = Finding("type-renamed", Level.api, *names, f"class {names[0]} became {names[1]}")
        comparison.add(finding, new.name, "", new.place, reach)
    members = match(old.members, new.members, lambda m: m.name, lambda m: m.value)
    for a, b in members.pairs:
        if a.name != b.name:
            finding = Finding("value-renamed", Level.api, a.name, b.name, f"was {a.name}")
            comparison.add(finding, new.name, b.name, b.place, reach)
        # Where letters became numbers, the fields' change of type says it all.
        elif a.value != b.value and old.type.kind is new.type.kind:
            before, after = show(a.value), show(b.value)
            finding = Finding(
                "value-changed", Level.wire, before, after, f"{before} became {after}"
            )
            comparison.add(finding, new.name, b.name, b.place, reach)
    for member in members.removed:
        value = show(member.value)
        finding = Finding(
            "value-removed", wire_if(reach.sent, Level.api), value, None, f"removed ({value})"
        )
        comparison.add(finding, new.name, member.name, member.place, reach)
    for member in members.added:
        value = show(member.value)
        finding = Finding("value-added", Level.compatible, None, value, f"added ({value})")
        comparison.add(finding, new.name, member.name, member.place, reach)


def _enums(comparison: Comparison) -> None:
    """An enum that comes or goes with its fields is part of their change."""
    by_name = match(
        comparison.old.protocol.enums, comparison.new.protocol.enums, lambda enum: enum.name
    )
    for old, new in dict.fromkeys([*comparison.enums, *by_name.pairs]):
        if old.flags == new.flags:
            _enum(comparison, old, new)
    for enum in by_name.removed:
        if not comparison.old.reach(enum):
            comparison.add(
                Finding("type-removed", Level.api, enum.name, None, "removed"),
                enum.name,
                "",
                enum.place,
            )


def _catalogs(comparison: Comparison) -> None:
    old, new = comparison.old.protocol, comparison.new.protocol
    renamed = {c.old: c.new for c in comparison.changes.values() if c.rule == "message-renamed"}
    topics = match(old.topics, new.topics, lambda topic: topic.name)
    if (own := comparison.rules.topic_changes(new)) is not None:
        topics = match([], [])
        for located in own:
            comparison.add(*located)
    for a, b in topics.pairs:
        had = {renamed.get(name, name) for name in a.messages}
        if a.updates != b.updates or had != set(b.messages):
            before, after = (f"{t.updates} of {', '.join(t.messages)}" for t in (a, b))
            level = wire_if(a.updates != b.updates or bool(had - set(b.messages)))
            comparison.add(
                Finding("topic-changed", level, before, after, f"{before} became {after}"),
                "topics",
                b.name,
                b.place,
            )
    for topic in topics.removed:
        comparison.add(
            Finding("topic-removed", Level.wire, topic.name, None, "removed"),
            "topics",
            topic.name,
            topic.place,
        )
    for topic in topics.added:
        comparison.add(
            Finding("topic-added", Level.compatible, None, topic.name, "added"),
            "topics",
            topic.name,
            topic.place,
        )
    errors = match(old.errors, new.errors, lambda error: (error.first, error.last))
    findings = [(e, "error-added", None, e.text, f"added: {e.text}") for e in errors.added]
    for error, rule, was, now, text in (
        *findings,
        *((e, "error-removed", e.text, None, "removed") for e in errors.removed),
        *(
            (y, "error-changed", x.text, y.text, f"means: {y.text}")
            for x, y in errors.pairs
            if x.text != y.text
        ),
    ):
        comparison.add(
            Finding(rule, Level.compatible, was, now, text), "errors", str(error.first), error.place
        )


def compare(old: Protocol, new: Protocol) -> list[Change]:
    """The worst changes first; within a level, table by table."""
    before = Usage(old)
    comparison = Comparison(before, Usage(new), new.encoding.hook(WireRules)(before))
    for rule, show in (("encoding-changed", _wire_settings), ("frame-changed", _frame)):
        if show(old) != show(new):
            finding = Finding(
                rule, Level.wire, show(old), show(new), f"{show(old)} became {show(new)}"
            )
            comparison.add(finding, new.name, "", new.place, Reach.of(new.messages))
        if old.encoding != new.encoding:
            return list(comparison.changes.values())
    _messages(comparison)
    _enums(comparison)
    for located in comparison.rules.finish():
        comparison.add(*located)
    if not old.from_xml and not new.from_xml:
        _catalogs(comparison)
    comparison.merge_causes()
    holders = {
        name: n
        for n, name in enumerate(dict.fromkeys(c.message for c in comparison.changes.values()))
    }
    return sorted(
        comparison.changes.values(), key=lambda c: (-c.level, holders[c.message], c.place)
    )
