"""What a gateway checks for each login before the engine sees a request."""

from collections import deque

_SECOND = 10**9


class Requests:
    """The ClOrdIDs that a login has used."""

    def __init__(self) -> None:
        self._used: set[str | int] = set()

    def repeated(self, cl_ord_id: str | int) -> bool:
        """Whether it was used before. From now on it has been."""
        seen = cl_ord_id in self._used
        self._used.add(cl_ord_id)
        return seen


class Flood:
    """At most `limit` messages in any second; 0 for no limit.

    Refused messages count too, so a client that never slows down gets nothing through.
    """

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._times: deque[int] = deque()

    @property
    def count(self) -> int:
        """Messages in the second up to the last one."""
        return len(self._times)

    def penalty(self, now: int) -> int:
        """Count a message: 0 if it passes, else the wait until one will. Both in nanoseconds."""
        if not self.limit:
            return 0
        times = self._times
        while times and times[0] <= now - _SECOND:
            times.popleft()
        times.append(now)
        return times[-self.limit] + _SECOND - now if len(times) > self.limit else 0
