"""The keyword arguments of `connect` and `subscribe`."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Final, Literal, TypedDict

from ..session.machine import Address
from ..session.options import Reconnect, check_address, check_positive
from ..session.state import State

_Log = str | os.PathLike[str] | Callable[[str], object] | None
_PART: Final = re.compile(r"[^;\0]+")


class Options(TypedDict, total=False):
    library: str | os.PathLike[str] | None
    """The CGate library. By default SPECWIRE_CGATE names it, or the system finds it."""
    local_pass: str | None
    """The router's password for programs, if it has one."""
    transport: Literal["p2tcp", "p2lrpcq"]
    backups: Sequence[Address]
    """More routers, tried in turn."""
    commands: bool | str
    """False opens no publisher. Text is its scheme, as `|FILE|forts_messages.ini|message`."""
    journal: str | os.PathLike[str] | None
    """An SQLite file for the streams that are resumed. With None, nothing outlives the process."""
    fsync: bool
    heartbeat: float | None
    """Seconds without a command after which CODHeartbeat is sent."""
    rate: int | None
    """The most commands in a second; None is no limit."""
    reconnect: Reconnect
    timeout: float
    """Seconds to wait for a stream's next rows in `subscribe`, or for a publisher to send on."""
    reply_timeout: float
    poll: float
    """Seconds between looks at an idle connection."""
    queue_size: int
    """The most rows that wait for the event loop, and the most unread replies."""
    log: _Log
    on_state: Callable[[State, str], object] | None


class StreamOptions(TypedDict, total=False):
    tables: Iterable[type] | None
    """The classes of the tables to take, if not all that the package lists for the stream."""
    scheme: str | None
    """A client's scheme, as `|FILE|trades.ini|CustReplScheme`, in place of the server's."""
    resume: bool | None
    """Whether to go on after a break, and not take all anew. By default the spec says."""
    keep: bool
    """With False, rows go to `on_update` only."""
    on_clear: Callable[[type, int], object] | None
    """Called when a table's rows below a revision are void."""


def url_part(name: str, value: object) -> str:
    """Text that cannot end its own setting in a URL, and so add another."""
    if not isinstance(value, str) or not _PART.fullmatch(value):
        raise ValueError(f"{name} must be text that is not empty and has no `;`")
    return value


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`Options`, checked and with their defaults."""

    address: Address
    app_name: str
    library: str | os.PathLike[str] | None = None
    local_pass: str | None = field(default=None, repr=False)
    transport: str = "p2tcp"
    backups: Sequence[Address] = ()
    commands: bool | str = True
    journal: str | os.PathLike[str] | None = None
    fsync: bool = False
    heartbeat: float | None = None
    rate: int | None = 30
    reconnect: Reconnect = Reconnect()
    timeout: float = 10.0
    reply_timeout: float = 60.0
    poll: float = 0.001
    queue_size: int = 10_000
    log: _Log = None
    on_state: Callable[[State, str], object] | None = None

    def __post_init__(self) -> None:
        for host, _ in map(check_address, self.addresses):
            url_part("a host", host)
        url_part("app_name", self.app_name)
        for name in ("local_pass", "commands"):
            if not isinstance(getattr(self, name), bool | None):
                url_part(name, getattr(self, name))
        if self.transport not in ("p2tcp", "p2lrpcq"):
            raise ValueError(f"transport is p2tcp or p2lrpcq, not {self.transport!r}")
        for name in ("heartbeat", "rate", "timeout", "reply_timeout", "queue_size"):
            if (value := getattr(self, name)) is not None or name not in ("heartbeat", "rate"):
                check_positive(name, value)
        if not 0 <= self.poll <= 1:
            raise ValueError(f"poll must be from 0 to 1 second, not {self.poll!r}")

    @property
    def addresses(self) -> list[Address]:
        return [self.address, *self.backups]

    def url(self, address: Address, *, masked: bool = False) -> str:
        url = f"{self.transport}://{address[0]}:{address[1]};app_name={self.app_name}"
        return url + f";local_pass={'***' if masked else self.local_pass}" * bool(self.local_pass)
