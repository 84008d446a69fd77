"""How often a program asks for data."""

from collections import defaultdict, deque
from itertools import pairwise

from ...simulators.asts.connection import Connection, Poll

ASKED = (2.0, 0.25)
"""The seconds between refreshes that the examiner asks for."""
_STEADY = 4
"""How many such gaps in a row show a setting."""
_ROUND = 0.05
"""Refreshes this close together are one round, as when tables are of several systems."""
_IDLE = 35.0
_MOST = 10
"""The exchange's limit on a table's refreshes in a second. Jitter may add one."""
_LARGE = 30_000
"""After a reply of more bytes, the next refresh may follow at once."""


class Pace:
    def __init__(self) -> None:
        self.worked = 0.0
        """The seconds in which some connection was being refreshed."""
        self.shown: dict[float, str] = {}
        """The intervals of `ASKED` that it has kept, each with the evidence."""
        self.excess = ""
        self._latest: float | None = None
        self._rounds: dict[Connection, deque[float]] = defaultdict(
            lambda: deque(maxlen=_STEADY + 1)
        )
        self._times: dict[tuple[Connection, int], deque[float]] = defaultdict(deque)
        self._sizes: dict[tuple[Connection, int], int] = {}

    def see(self, connection: Connection, poll: Poll) -> None:
        if self._latest is not None and poll.time - self._latest <= _IDLE:
            self.worked += poll.time - self._latest
        self._latest = poll.time
        for handle in poll.tables:
            self._limit(connection, handle, poll)
        rounds = self._rounds[connection]
        if rounds and poll.time - rounds[-1] < _ROUND:
            return
        rounds.append(poll.time)
        gaps = [later - earlier for earlier, later in pairwise(rounds)]
        for asked in ASKED:
            if len(gaps) == _STEADY and all(0.8 * asked <= gap <= 1.3 * asked for gap in gaps):
                listed = ", ".join(f"{gap:.2f}" for gap in gaps)
                self.shown.setdefault(asked, f"MTERefresh after {listed} s")

    def _limit(self, connection: Connection, handle: int, poll: Poll) -> None:
        key = connection, handle
        times = self._times[key]
        if self._sizes.get(key, 0) <= _LARGE:
            times.append(poll.time)
        self._sizes[key] = poll.size
        while times and times[0] <= poll.time - 1:
            times.popleft()
        if len(times) > _MOST + 1 and not self.excess:
            name = connection.tables.readers[handle].table.name
            self.excess = f"{name} was refreshed more than {_MOST} times in a second"
