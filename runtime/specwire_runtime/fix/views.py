"""For dictionaries whose session fields differ from the interfaces', as FIX 4.0's and 4.1's do.

There a flag may be text, a time may be text, and a field may be missing. The package then wraps
each message in a view, which has the interface's attributes and converts them.
"""

import datetime
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Protocol

from ..times import from_datetime, to_datetime

_TIME = re.compile(r"(\d{8})-(\d\d:\d\d):([0-5]\d|60)(?:\.(\d{1,9}))?", re.A)


class _Tag(Protocol):
    @property
    def tag(self) -> int: ...
    @property
    def value(self) -> bytes: ...


class _Message(Protocol):
    @property
    def unknown(self) -> Sequence[_Tag]: ...


class View:
    message: _Message

    def __init__(self, message: _Message) -> None:
        self.message = message

    def unknown(self, tag: int) -> str | None:
        """A peer may send a standard field that the dictionary lacks."""
        found = (field.value for field in self.message.unknown if field.tag == tag)
        return next((value.decode("latin-1") for value in found), None)


def read_text(value: object) -> str | None:
    return None if value is None else str(value)


def read_number(value: object) -> int | None:
    if isinstance(value, str):
        return int(value) if re.fullmatch(r"-?[0-9]{1,18}", value) else None
    return int(value) if isinstance(value, int | Decimal) else None


def read_flag(value: object) -> bool | None:
    return None if value is None else value in (True, "Y")


def read_time(value: object) -> int | None:
    if not isinstance(value, str):
        return read_number(value)
    if not (match := _TIME.fullmatch(value)):
        return None
    try:
        minute = from_datetime(datetime.datetime.fromisoformat(f"{match[1]}T{match[2]}Z"))
    except ValueError:
        return None
    return minute + int(match[3] + (match[4] or "").ljust(9, "0"))


def time_text(time: int) -> str:
    """With milliseconds only where it has some."""
    moment = to_datetime(time)
    return f"{moment:%Y%m%d-%H:%M:%S}.{moment.microsecond // 1000:03}".removesuffix(".000")
