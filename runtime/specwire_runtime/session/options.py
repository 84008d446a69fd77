"""The keyword arguments that every `connect` takes."""

import os
import ssl
from collections.abc import Callable, Sequence
from typing import TypedDict

from .machine import NEVER, Address
from .pacing import Reconnect
from .state import State


class Options(TypedDict, total=False):
    backups: Sequence[Address]
    """More (host, port) pairs, tried in turn."""
    journal: str | os.PathLike[str] | None
    """An SQLite file. With None, nothing outlives the process."""
    fsync: bool
    """Wait for the disk at each commit, so that the journal outlives a power cut too."""
    heartbeat: float
    """Seconds."""
    rate: int | None
    """The most application messages in a second; None is no limit."""
    reconnect: Reconnect
    timeout: float
    """Seconds to wait for a logon, a logout, an answer or a turn to send."""
    queue_size: int
    """The most unread messages held in memory."""
    log: str | os.PathLike[str] | Callable[[str], object] | None
    """A file to append a line to for each message, or a function that takes the line."""
    tls: ssl.SSLContext | bool | None
    """True verifies the server against the system's certificates."""
    on_state: Callable[[State, str], object] | None
    """Called with each new state and the reason for it."""


def check_address(address: Address) -> Address:
    match address:
        case (str(host), int(port)) if host and 0 < port < 65536:
            return host, port
    raise ValueError(f"{address!r} is not a (host, port) pair")


def check_options(options: Options) -> None:
    for name in sorted(options.keys() - Options.__optional_keys__):
        raise TypeError(f"connect() got an unexpected keyword argument {name!r}")
    for name in ("heartbeat", "timeout", "queue_size", "rate"):
        value = options.get(name, 1)
        if value is None and name == "rate":
            continue
        whole = name in ("queue_size", "rate")
        if not isinstance(value, int if whole else int | float) or not 0 < value < NEVER:
            raise ValueError(f"{name} must be a {'whole ' * whole}number above 0, not {value!r}")


def tls_context(tls: ssl.SSLContext | bool | None) -> ssl.SSLContext | None:
    return ssl.create_default_context() if tls is True else tls or None
