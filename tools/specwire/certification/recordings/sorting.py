"""What the sorting of FIX and of TWIME records share."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from specwire_generator.language.problems import UsageError

from ..wiretap import Event
from .records import Record, Recording

SESSIONLESS = "a journal keeps no session messages"
ONE_WAY = "only one direction was recorded"


@dataclass
class Sorted:
    """One run's share of the recordings."""

    events: list[Event] = field(default_factory=list)
    logins: dict[str, str] = field(default_factory=dict)
    """By channel."""
    host: str = ""
    others: set[str] = field(default_factory=set)
    """The logins that were passed over."""
    records: list[Record] = field(default_factory=list)
    """For TWIME's log."""


def merged(
    recordings: list[Recording], clock: Callable[[Recording, Record], int | None]
) -> Iterator[tuple[Recording, Record]]:
    """By `clock`, and each file in its own order. A record with no time follows the one before."""

    def timed(recording: Recording) -> Iterator[tuple[int, Recording, Record]]:
        times = [clock(recording, record) for record in recording.records]
        latest = next(filter(None, times), 0)
        for time, record in zip(times, recording.records, strict=True):
            latest = max(latest, time or 0)
            yield latest, recording, record

    for _, recording, record in heapq.merge(*map(timed, recordings), key=lambda each: each[0]):
        yield recording, record


def choose(logins: dict[str, tuple[bool, ...]], named: str | None, option: str) -> str:
    """One login's tests never count for another. `logins` ranks each by how likely it is meant."""
    if named:
        if logins and named not in logins:
            found = ", ".join(map(repr, logins))
            raise UsageError(f"{option} {named}: the recording has only {found}")
        return named
    best = [login for login, rank in logins.items() if rank == max(logins.values())]
    if best[1:]:
        found = ", ".join(map(repr, best))
        raise UsageError(f"the recording has the logins {found}: choose one with {option}")
    return best[0] if best else ""
