"""Checks on the model that hold for every encoding."""

from collections.abc import Hashable, Iterable, Iterator

from ..language.problems import Place, Problem
from .protocol import Protocol, Record


def duplicates(what: str, items: Iterable[tuple[Hashable, Place]]) -> Iterator[Problem]:
    seen: dict[Hashable, Place] = {}
    for key, place in items:
        if key in seen:
            shown = key[-1] if isinstance(key, tuple) else key
            yield Problem(place, f"duplicate {what} {shown!r}, first used at {seen[key]}")
        seen.setdefault(key, place)


def _record(record: Record) -> Iterator[Problem]:
    named = [field for field in record.fields if not field.reserved]
    yield from duplicates("field", ((field.name, field.place) for field in named))


def _ids(messages: list[Record]) -> Iterator[Problem]:
    seen: dict[Hashable, Record] = {}
    for message in messages:
        first = seen.setdefault((message.id_scope, message.msgid), message)
        if first is not message:
            cause = f"duplicate msgid {message.msgid!r}, first used at {first.place}"
            if {first.sender, message.sender} == {"client", "server"}:
                cause += "; a decoder cannot tell who sent it, so write a spec for each direction"
            yield Problem(message.place, cause)


def check(protocol: Protocol) -> Iterator[Problem]:
    if not protocol.messages:
        yield Problem(protocol.place, "the protocol has no message")
    yield from _ids([message for message in protocol.messages if message.msgid is not None])
    yield from duplicates("error code", ((e.first, e.place) for e in protocol.errors))
    yield from duplicates("topic", ((topic.name, topic.place) for topic in protocol.topics))
    for enum in protocol.enums:
        yield from duplicates("member", ((m.name, m.place) for m in enum.members))
        yield from duplicates("value", ((m.value, m.place) for m in enum.members))
    for record in {*protocol.records(), *protocol.components}:
        yield from _record(record)
    keys = {message.name: message.keys for message in protocol.messages}
    for topic in protocol.topics:
        for name in topic.messages:
            if topic.updates == "replace" and keys.get(name) == ():
                yield Problem(topic.place, f"the topic replaces by key, but {name} has no keys=")
