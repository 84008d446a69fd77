"""What the client asks of the CGate library, and what a listener hears from it."""

import struct
from collections.abc import Mapping
from enum import IntEnum
from typing import Final, NamedTuple, Protocol

EVERYTHING: Final = 2**63 - 1
"""As the revision of `Cleared`: all rows go, and revisions start again."""

HEAD: Final = struct.Struct("<HHI")
"""Before each entry of `Rows`: a table's index, the size of its map of NULLs, and its own."""
BEGIN: Final = 0xFFFE
COMMIT: Final = 0xFFFF


class Status(IntEnum):
    CLOSED = 0
    ERROR = 1
    OPENING = 2
    ACTIVE = 3


class CallFailed(Exception):
    """A function of the library gave an error. `harmless` says that it surely did nothing."""

    def __init__(self, text: str, harmless: bool = True) -> None:
        super().__init__(text)
        self.harmless = harmless


class Column(NamedTuple):
    type: str
    offset: int
    size: int


class Layout(NamedTuple):
    name: str
    msgid: int
    size: int
    columns: Mapping[str, Column]


class Opened(NamedTuple):
    layouts: list[Layout]


class Rows(NamedTuple):
    """Entries: `HEAD`, a record, then its map. `BEGIN` and `COMMIT` are a `HEAD` alone."""

    data: bytes


class Life(NamedTuple):
    number: int
    flags: int


class Cleared(NamedTuple):
    table: int
    revision: int


class ReplState(NamedTuple):
    text: str


class Reply(NamedTuple):
    user_id: int
    msgid: int
    record: bytes


class TimedOut(NamedTuple):
    user_id: int


class Online(NamedTuple):
    pass


class Closed(NamedTuple):
    reason: str


Event = Opened | Rows | Life | Cleared | ReplState | Reply | TimedOut | Online | Closed


class Handle(Protocol):
    def open(self, settings: str = "") -> None: ...

    def status(self) -> Status: ...

    def release(self) -> None:
        """Close it and destroy it. This never fails."""


class Listener(Handle, Protocol):
    def take(self) -> list[Event]:
        """What it has heard since the last call; after `release`, its last words."""


class Publisher(Handle, Protocol):
    def post(self, name: str, record: bytes, user_id: int, wants_reply: bool) -> None: ...


class Connection(Handle, Protocol):
    def listener(self, url: str) -> Listener: ...

    def publisher(self, url: str) -> Publisher: ...

    def process(self) -> bool:
        """Let the listeners hear what has come, without waiting. True if more may be there."""


class Environment(Protocol):
    def connection(self, url: str) -> Connection: ...

    def scheme_file(self, text: str) -> str:
        """The path of a file that holds this text until `release`."""

    def release(self) -> None: ...
