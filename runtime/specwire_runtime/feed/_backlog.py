"""The events that a client's reader has not yet taken."""

from collections import deque
from collections.abc import Sized
from typing import Final, final

from .events import (
    BookChanged,
    DefinitionChanged,
    Event,
    Gap,
    Overrun,
    Recovered,
    Stale,
    StatisticsChanged,
    StatusChanged,
    Traded,
)

_CHANGES: Final = frozenset([BookChanged, StatisticsChanged, StatusChanged, DefinitionChanged])
_CHANGES_IN_A_RESET: Final = 3


@final
class _Lane:
    """Events of one kind, each with its place among all."""

    def __init__(self) -> None:
        self.places: deque[int] = deque()
        self.events: deque[Event] = deque()

    def trim(self, limit: int) -> int:
        surplus = max(len(self.events) - limit, 0)
        for _ in range(surplus):
            self.places.popleft()
            self.events.popleft()
        return surplus


@final
class Backlog:
    """One queue to the reader, but each kind of event has room of its own.

    A pause or a reset concerns every instrument at once, and must not push out a trade or a gap.
    """

    def __init__(self, limit: int, instruments: Sized) -> None:
        self._limit = limit
        self._instruments = instruments
        self._changes, self._notices, self._others = _Lane(), _Lane(), _Lane()
        self._own: dict[object, _Lane] = {Traded: _Lane(), Gap: _Lane()}
        self._lanes = [self._changes, self._notices, self._others, *self._own.values()]
        self._notice_limit = limit
        self._place = 0
        self._dropped = 0

    def add(self, events: list[Event]) -> None:
        for event in events:
            kind: object = type(event)
            if kind in _CHANGES:
                lane = self._changes
            elif kind is Stale or kind is Recovered:
                lane = self._notices
            else:
                lane = self._own.get(kind, self._others)
                self._dropped += lane.trim(self._limit - 1)
            self._place += 1
            lane.places.append(self._place)
            lane.events.append(event)
        room = max(self._limit, _CHANGES_IN_A_RESET * len(self._instruments))
        self._dropped += self._changes.trim(room)
        if len(self._notices.events) > max(self._notice_limit, 8 * len(self._instruments)):
            self._cancel_notices()

    def _cancel_notices(self) -> None:
        """Keep each part's last notice, and the one before if the reader has yet to see that."""
        lane = self._notices
        kept: dict[tuple[object, str], list[tuple[int, Event]]] = {}
        for place, event in zip(lane.places, lane.events, strict=True):
            assert isinstance(event, (Stale, Recovered))
            latest = kept.setdefault((event.instrument, event.feed), [])
            if len(latest) == 2:
                latest.clear()
            latest.append((place, event))
        by_place = {place: event for latest in kept.values() for place, event in latest}
        lane.places = deque(sorted(by_place))
        lane.events = deque([by_place[place] for place in lane.places])
        self._notice_limit = max(self._limit, 2 * len(by_place))

    def take(self) -> Event | None:
        if self._dropped:
            dropped, self._dropped = self._dropped, 0
            return Overrun(dropped)
        first: _Lane | None = None
        for lane in self._lanes:
            if lane.places and (first is None or lane.places[0] < first.places[0]):
                first = lane
        if first is None:
            return None
        first.places.popleft()
        return first.events.popleft()
