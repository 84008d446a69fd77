"""An event as a line of a report."""

import re
from typing import Any

from specwire_runtime import to_datetime
from specwire_runtime.schema import MASK, Schema

from .expectations import show
from .steps import CLIENT, GATEWAY
from .wiretap import Event

_SECRET = re.compile(r"(?i)passw|secret|RawData$|SecureData$")
"""A user's own dictionary may mark nothing as secret."""
_QUOTED = re.compile(r"\b(554|925|1402|1404)=[^\x01|\s]+")


def without_passwords(text: str) -> str:
    """A reject's text may quote the message that it refuses."""
    return _QUOTED.sub(rf"\1={MASK}", text)


def moment(time_ns: int) -> str:
    return f"{to_datetime(min(time_ns, 2**63)):%Y-%m-%d %H:%M:%S.%f}"[:-3]


def evidence_line(schema: Schema, event: Event) -> str:
    timed = event.time is not None and event.time_ns is not None
    when = moment(event.time_ns or 0) if timed else ""
    channel = event.connection.channel
    who = "client" if event.sender == CLIENT else "exchange"
    who += f" on {channel}" * (channel not in ("", GATEWAY))
    if event.message is None:
        said = f"[{event.name or 'unreadable'}: {event.trouble}]"
    elif event.implied:
        said = f"{who}: {event.name}"
    else:
        said = f"{who}: {event.name} {_record(schema, event.message)}"
    return without_passwords("  ".join(part for part in (event.place, when, said) if part))


def _record(schema: Schema, record: Any) -> str:
    shown: list[str] = []
    for field in schema.records[type(record)].fields:
        value = getattr(record, field.attribute) if field.attribute else None
        if value is None or value in ("", b"", []) or field.role == "version":
            continue
        if field.role == "unknown" and isinstance(value, list):
            # What a tag outside the dictionary holds is not known, so it may be a password.
            shown += (f"{each.tag}={MASK}" for each in value)
        elif field.secret or field.kind == "bytes" or _SECRET.search(field.name):
            shown.append(f"{field.name}={MASK}")
        elif field.kind == "record":
            entries = value if field.repeated else [value]
            shown.append(f"{field.name}={' '.join(_record(schema, each) for each in entries)}")
        elif field.kind == "time" and isinstance(value, int):
            shown.append(f"{field.name}={moment(value)}")
        else:
            shown.append(f"{field.name}={show(value)}")
    return f"({', '.join(shown)})"
