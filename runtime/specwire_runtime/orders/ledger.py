"""A tracker with its journal: replaying it at the start, and closing each finished day."""

import datetime
import json
from collections.abc import Mapping
from typing import Any, Final

from ..session.journal import Entry, Journal
from ..times import to_datetime
from . import days
from .events import DAY, MOSCOW, Name, day_of
from .register import Register
from .tracker import Tracker
from .view import Orders

_EPOCH: Final = datetime.date(1970, 1, 1)


def day_number(date: datetime.date) -> int:
    return (date - _EPOCH).days


def stamped(now: int, cause: str) -> str:
    return to_datetime(now).strftime("%Y-%m-%dT%H:%M:%SZ: ") + cause


class Ledger:
    """A protocol's subclass turns its messages into calls on `tracker`.

    Whatever else it finds out goes through `record`, so that a restart knows it too.
    """

    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self.tracker = Tracker(Register(journal.closed_orders))
        self.orders: Orders[Any] = Orders(self.tracker)
        self._day_ends = 0

    def replay(self, entry: Entry) -> None:
        """Take a message of the journal."""
        raise NotImplementedError

    def apply(self, fact: str, values: list[Any]) -> None:
        """Act on a fact, now or when it is replayed. These are part of the journal's format."""
        tracker = self.tracker
        if fact == "day":
            days.begin_day(tracker, values[0])
        elif fact == "renumbered":
            tracker.epoch += 1
        elif fact == "lost":
            tracker.lose(values[0])
            tracker.doubt_all()
        elif fact == "reconciled":
            tracker.reconcile(dict(values[0]), values[1])

    def record(self, fact: str, *values: object) -> None:
        self.journal.note(json.dumps([fact, *values]))
        self.apply(fact, list(values))

    def load(self, now: int) -> None:
        carried = self.journal.get("carried")
        if isinstance(carried, str):
            days.restore(self.tracker, carried)
        for entry in self.journal.history():
            if entry.note:
                fact, *values = json.loads(entry.note)
                self.apply(fact, values)
            else:
                self.replay(entry)
        self.keep_time(now)

    def is_old_format(self, entry: Entry) -> bool:
        """Format 1 has no notes, so days and numberings have to be told from its messages."""
        return entry.id <= self.journal.number("format_1_until")

    def just_migrated(self) -> bool:
        """True once for a journal of format 1 that has messages."""
        news = self.journal.number("format_1_until") > 0 and not self.journal.number("migrated")
        if news:
            self.journal.set("migrated", 1)
        return news

    def keep_time(self, now: int) -> None:
        """Close the day if it is over. `now` is the wall clock."""
        if self._day_ends - DAY <= now < self._day_ends:
            return
        today, tracker = day_of(now), self.tracker
        self._day_ends, ended = (today + 1) * DAY - MOSCOW, tracker.day
        if today != ended:
            self.record("day", today)
            if ended and self.journal.durable:
                carried, orders = days.save(tracker)
                self.journal.close_day(str(_EPOCH + datetime.timedelta(ended)), carried, orders)

    def lose(self, now: int, cause: str) -> None:
        """Reports may be gone for good."""
        self.record("lost", stamped(now, cause))

    def reconcile(self, positions: Mapping[Name, int], resting: list[int] | None) -> None:
        self.record("reconciled", list(positions.items()), resting)
