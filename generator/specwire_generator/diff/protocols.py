"""Compares two protocols: their messages, enums, topics and error codes."""

from collections import defaultdict
from collections.abc import Iterable

from ..model import Encoding, Enum, Protocol, Record
from ..targets.python.usage import Reach, Usage
from .changes import Change, Level
from .context import Context, Key
from .fields import Finding, wire_if
from .matching import match
from .records import RecordDiff


def _wire_settings(protocol: Protocol) -> str:
    facts = [protocol.encoding.value, *["big-endian"] * protocol.big_endian]
    facts += [protocol.charset] * (protocol.charset != "ascii")
    return " ".join(facts + [f"schema {protocol.schema_id}"] * bool(protocol.schema_id))


def _frame(protocol: Protocol) -> str:
    fields = protocol.frame.fields if protocol.frame else []
    return ", ".join(
        f"{'reserved' if f.reserved else f.role or f.name} {f.type.name}" for f in fields
    )


def _msgid(message: Record) -> str | int | None:
    return f"{message.msgid} in {message.begin_string}" if message.begin_string else message.msgid


def _behaviour(message: Record, keys: Iterable[str], encoding: Encoding) -> str:
    facts = [f"keys {', '.join(sorted(keys))}"] * bool(message.keys)
    # Only in the binary encoding does the mark decide what is in the frame.
    facts += ["not numbered"] * (message.session and encoding is Encoding.BINARY)
    facts += ["reset"] * message.resets + [message.file_prefix] * bool(message.file_prefix)
    return "; ".join(facts) or "plain"


def _message(context: Context, old: Record, new: Record) -> None:
    reach = context.reach(old, new)

    def add(
        rule: str, level: Level, before: str | int | None, after: str | int | None, text: str
    ) -> None:
        context.add(Finding(rule, level, before, after, text), new.name, "", new.place, reach)

    classes = context.old.package.classes[old].name, context.new.package.classes[new].name
    if old.name != new.name or classes[0] != classes[1]:
        before, after = (old.name, new.name) if old.name != new.name else classes
        level = wire_if(old.name != new.name and context.encoding is Encoding.DELIMITED, Level.api)
        add("message-renamed", level, before, after, f"was {before}")
    if _msgid(old) != _msgid(new):
        add(
            "message-id-changed",
            Level.wire,
            _msgid(old),
            _msgid(new),
            f"id {_msgid(old)} became {_msgid(new)}",
        )
    if old.sender != new.sender and context.old.states_direction and context.new.states_direction:
        add(
            "annotation-changed",
            Level.compatible,
            old.sender,
            new.sender,
            f"sent by {new.sender}, was {old.sender}",
        )
    diff = RecordDiff(context, old, new)
    renamed = {before.name: after.name for before, after in diff.match.pairs}
    before = _behaviour(old, (renamed.get(key, key) for key in old.keys), context.encoding)
    after = _behaviour(new, new.keys, context.encoding)
    if before != after:
        add("message-behaviour-changed", Level.wire, before, after, f"{before} became {after}")
    diff.run()


def _messages(context: Context) -> None:
    messages = match(
        context.old.protocol.messages, context.new.protocol.messages, lambda m: m.name, _msgid
    )
    for old, new in messages.pairs:
        _message(context, old, new)
    for message in messages.removed:
        reach = Reach.of([message])
        finding = Finding(
            "message-removed", wire_if(reach.sent, Level.api), _msgid(message), None, "removed"
        )
        context.add(finding, message.name, "", message.place, reach)
    for message in messages.added:
        text = "added" if message.msgid is None else f"added with id {message.msgid}"
        finding = Finding("message-added", Level.compatible, None, _msgid(message), text)
        context.add(finding, message.name, "", message.place, Reach.of([message]))


def _enum(context: Context, old: Enum, new: Enum) -> None:
    reach = context.reach(old, new)

    def show(value: int | str) -> str | int:
        return hex(int(value)) if new.flags and old.flags else value

    names = context.old.package.enums[old].name, context.new.package.enums[new].name
    if names[0] != names[1]:
        finding = Finding("type-renamed", Level.api, *names, f"class {names[0]} became {names[1]}")
        context.add(finding, new.name, "", new.place, reach)
    members = match(old.members, new.members, lambda m: m.name, lambda m: m.value)
    for a, b in members.pairs:
        if a.name != b.name:
            finding = Finding("value-renamed", Level.api, a.name, b.name, f"was {a.name}")
            context.add(finding, new.name, b.name, b.place, reach)
        elif a.value != b.value:
            before, after = show(a.value), show(b.value)
            finding = Finding(
                "value-changed", Level.wire, before, after, f"{before} became {after}"
            )
            context.add(finding, new.name, b.name, b.place, reach)
    for member in members.removed:
        value = show(member.value)
        finding = Finding(
            "value-removed", wire_if(reach.sent, Level.api), value, None, f"removed ({value})"
        )
        context.add(finding, new.name, member.name, member.place, reach)
    for member in members.added:
        value = show(member.value)
        finding = Finding("value-added", Level.compatible, None, value, f"added ({value})")
        context.add(finding, new.name, member.name, member.place, reach)


def _enums(context: Context) -> None:
    """An enum that comes or goes with its fields is part of their change."""
    by_name = match(context.old.protocol.enums, context.new.protocol.enums, lambda enum: enum.name)
    for old, new in dict.fromkeys([*context.enums, *by_name.pairs]):
        if old.flags == new.flags:
            _enum(context, old, new)
    for enum in by_name.removed:
        if not context.old.reach(enum):
            context.add(
                Finding("type-removed", Level.api, enum.name, None, "removed"),
                enum.name,
                "",
                enum.place,
            )


def _dictionaries(context: Context) -> None:
    """Keys may be renamed freely, as long as the same fields share them."""
    targets: dict[Key, set[Key]] = defaultdict(set)
    sources: dict[Key, set[Key]] = defaultdict(set)
    for old, new, *_ in context.keys:
        targets[old].add(new)
        sources[new].add(old)
    for old, new, holder, name, place, reach in context.keys:
        if old != new and (len(targets[old]) > 1 or len(sources[new]) > 1):
            before, after = "/".join(old), "/".join(new)
            text = f"shares its previous value differently: {before} became {after}"
            context.add(
                Finding("field-dictionary-changed", Level.wire, before, after, text),
                holder,
                name,
                place,
                reach,
            )


def _catalogs(context: Context) -> None:
    old, new = context.old.protocol, context.new.protocol
    renamed = {c.old: c.new for c in context.changes.values() if c.rule == "message-renamed"}
    topics = match(old.topics, new.topics, lambda topic: topic.name)
    for a, b in topics.pairs:
        had = {renamed.get(name, name) for name in a.messages}
        if a.updates != b.updates or had != set(b.messages):
            before, after = (f"{t.updates} of {', '.join(t.messages)}" for t in (a, b))
            level = wire_if(a.updates != b.updates or bool(had - set(b.messages)))
            context.add(
                Finding("topic-changed", level, before, after, f"{before} became {after}"),
                "topics",
                b.name,
                b.place,
            )
    for topic in topics.removed:
        context.add(
            Finding("topic-removed", Level.wire, topic.name, None, "removed"),
            "topics",
            topic.name,
            topic.place,
        )
    for topic in topics.added:
        context.add(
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
        context.add(
            Finding(rule, Level.compatible, was, now, text), "errors", str(error.first), error.place
        )


def compare(old: Protocol, new: Protocol) -> list[Change]:
    """The worst changes first; within a level, table by table."""
    context = Context(Usage(old), Usage(new))
    for rule, show in (("encoding-changed", _wire_settings), ("frame-changed", _frame)):
        if show(old) != show(new):
            finding = Finding(
                rule, Level.wire, show(old), show(new), f"{show(old)} became {show(new)}"
            )
            context.add(finding, new.name, "", new.place, Reach.of(new.messages))
        if old.encoding is not new.encoding:
            return list(context.changes.values())
    _messages(context)
    _enums(context)
    _dictionaries(context)
    _catalogs(context)
    holders = {
        name: n for n, name in enumerate(dict.fromkeys(c.message for c in context.changes.values()))
    }
    return sorted(context.changes.values(), key=lambda c: (-c.level, holders[c.message], c.place))
