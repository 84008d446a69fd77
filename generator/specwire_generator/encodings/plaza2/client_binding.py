"""Gives a package `connect`, typed by its own streams and commands."""

from ...targets.python.bindings import Binding
from ...targets.python.classes import Package
from .model import REFUSALS, Plaza2Record


def plan(package: Package) -> Binding | None:
    named = {cls.record.name: f"messages.{cls.name}" for cls in package.messages}
    numbered = {cls.record.msgid: named[cls.record.name] for cls in package.messages}
    rows = {
        topic.name: " | ".join(named[name] for name in topic.messages)
        for topic in package.protocol.topics
        if topic.messages
    }
    replies = {}
    for cls in package.messages:
        ids = [msgid for msgid in Plaza2Record.of(cls.record).replies if msgid not in REFUSALS]
        if ids and all(msgid in numbered for msgid in ids):
            replies[named[cls.record.name]] = " | ".join(numbered[msgid] for msgid in ids)
    context: dict[str, object] = {"rows": rows, "replies": replies}
    return Binding("session", "plaza2_session.py.j2", ("Gateway", "connect"), context)
