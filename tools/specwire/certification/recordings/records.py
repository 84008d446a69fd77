"""What a recording holds, before it is known whose connection each message is."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from specwire_runtime import DecodeError, from_datetime
from specwire_runtime.errors import FixError, Incomplete

from ...simulators.twime.trading import MOSCOW
from ..wiretap import LOST, Connection, Event

CAPTURE, LOG, JOURNAL = "capture", "log", "journal"

_TIME = r"[ T-](?P<H>\d\d):(?P<M>\d\d):(?P<S>\d\d)(?:[.,](?P<f>\d{1,9}))?"
_ZONE = r"(?P<zone>Z|[+-]\d\d:?\d\d)?"
_STAMPS = [
    re.compile(rf"(?P<d>\d\d)\.(?P<m>\d\d)\.(?P<Y>\d{{4}}){_TIME}{_ZONE}"),
    re.compile(rf"(?P<Y>\d{{4}})[-/.]?(?P<m>\d\d)[-/.]?(?P<d>\d\d){_TIME}{_ZONE}"),
]


@dataclass(eq=False)
class Record:
    place: str
    name: str
    """The message's; or LOST, where something is missing; or CLOSED."""
    message: Any = None
    frame: bytes = b""
    trouble: str = ""
    time_ns: int | None = None
    sender: str = ""
    """Empty where the file does not say."""
    flow: tuple[str, str] | None = None
    """In a capture: from which address to which."""

    def get(self, attribute: str) -> Any:
        return getattr(self.message, attribute, None)


@dataclass(eq=False)
class Recording:
    name: str
    kind: str
    records: list[Record] = field(default_factory=list)
    login: str = ""
    """A journal's own."""


def record_of(place: str, message: Any, frame: bytes) -> Record:
    """Only a sound frame with a bad field is its sender's fault. Other damage may be the file's."""
    if not isinstance(message, DecodeError):
        return Record(place, type(message).__name__, message, frame)
    if frame.startswith(b"8=FIX"):
        sound = isinstance(message, FixError)
    else:
        sound = message.field != "frame" and not isinstance(message, Incomplete) and len(frame) >= 8
    if sound:
        return Record(place, message.message, None, frame, str(message))
    return Record(place, LOST, trouble=f"a message is damaged: {message.cause}")


def decoded(place: str, decode: Callable[[bytes], Any], frame: bytes) -> Record:
    try:
        return record_of(place, decode(frame), frame)
    except DecodeError as error:
        return record_of(place, error, frame)


def stamp_in(text: str, zone: datetime.tzinfo = MOSCOW) -> int | None:
    """The time in the text before a log's message. `zone` is that of one that names none."""
    found = next(filter(None, (pattern.search(text) for pattern in _STAMPS)), None)
    if not found:
        return None
    try:
        named = datetime.datetime.strptime(found["zone"], "%z").tzinfo if found["zone"] else zone
        year, month, day, hour, minute, second = (int(found[part]) for part in "YmdHMS")
        whole = datetime.datetime(year, month, day, hour, minute, second, tzinfo=named)
    except ValueError:
        return None
    fraction = int((found["f"] or "").ljust(9, "0"))
    return from_datetime(whole) + fraction if 1970 < year < 2262 else None


class Timeline:
    """Makes events of records."""

    def __init__(self) -> None:
        self._events: list[Event] = []

    def add(self, record: Record, connection: Connection, sender: str, doubt: str = "") -> None:
        seconds = record.time_ns / 1e9 if record.time_ns else None
        said = record.name, record.message, record.frame, record.trouble, record.place
        self._events.append(Event(seconds, record.time_ns, connection, sender, *said, doubt))

    def events(self) -> list[Event]:
        """One with no time takes the date of the next that has one, which is often its answer."""
        found, following = [], None
        for event in reversed(self._events):
            following = event.time_ns or following
            found.append(event if event.time_ns else replace(event, time_ns=following))
        return found[::-1]
