"""The keyword arguments that every `connect` takes."""

import os
import ssl
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypedDict

from .machine import NEVER, Address
from .state import State


@dataclass(frozen=True, kw_only=True)
class Reconnect:
    """When to connect again. A round tries each address once, starting with the last good one."""

    delay: float = 1.0
    """Seconds before the first round after a loss. It doubles with each round that fails."""
    max_delay: float = 30.0
    rounds: int | None = None
    """Rounds after a loss before giving up: None never does, and 0 does not reconnect."""
    first_rounds: int | None = 1
    """The same for the first connection."""

    def __post_init__(self) -> None:
        if not (self.delay > 0 and self.max_delay > 0):
            raise ValueError("delay and max_delay must be above 0")
        if (self.rounds or 0) < 0 or (self.first_rounds is not None and self.first_rounds < 1):
            raise ValueError("rounds must be at least 0, and first_rounds at least 1")

    def pause(self, failed_rounds: int) -> float:
        return min(self.delay * 2.0 ** min(failed_rounds, 64), max(self.max_delay, self.delay))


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
    """The most unread messages held in memory; the rest wait on disk."""
    log: str | os.PathLike[str] | Callable[[str], object] | None
    """A file to append a line to for each message, or a function that takes the line."""
    tls: ssl.SSLContext | bool | None
    """True verifies the server against the system's certificates."""
    on_state: Callable[[State, str], object] | None
    """Called with each new state and the reason for it."""


def check_address(address: object) -> Address:
    match address:
        case (str(host), int(port)) if host and 0 < port < 65536:
            return host, port
    raise ValueError(f"{address!r} is not a (host, port) pair")


def addresses_of(address: object, options: Options) -> list[Address]:
    """The main address and its backups; none for a session that only accepts."""
    given = [] if address is None else [address, *options.get("backups", ())]
    return [check_address(address) for address in given]


def refuse_unknown(function: str, given: Iterable[str], known: frozenset[str]) -> None:
    for name in sorted(set(given) - known):
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")


def check_positive(name: str, value: object) -> None:
    whole = name in ("queue_size", "rate")
    if not isinstance(value, int if whole else int | float) or not 0 < value < NEVER:
        raise ValueError(f"{name} must be a {'whole ' * whole}number above 0, not {value!r}")


def check_options(options: Options) -> None:
    refuse_unknown("connect", options, Options.__optional_keys__)
    for name in ("heartbeat", "timeout", "queue_size", "rate"):
        value = options.get(name, 1)
        if value is not None or name != "rate":
            check_positive(name, value)


def tls_context(tls: ssl.SSLContext | bool | None) -> ssl.SSLContext | None:
    return ssl.create_default_context() if tls is True else tls or None
