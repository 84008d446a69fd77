"""How fast to send."""

from collections import deque
from typing import Final

# Messages that left evenly may arrive bunched, so our second is longer than the exchange's.
RATE_WINDOW: Final = 1.1


class RateLimiter:
    """At most `limit` events in any `window` seconds; None is no limit."""

    def __init__(self, limit: int | None, window: float = 1.0) -> None:
        self._times: deque[float] = deque(maxlen=limit or 0)
        self._limit = limit
        self._window = window
        self.held_until = 0.0
        """The end of a penalty."""

    def ready_at(self) -> float:
        """The monotonic time from which the next event is allowed."""
        if self._limit and len(self._times) == self._limit:
            return max(self._times[0] + self._window, self.held_until)
        return self.held_until

    def record(self, now: float) -> None:
        if self._limit:
            self._times.append(now)

    def admit(self, now: float) -> bool:
        """Record an event, if it is allowed."""
        if now < self.ready_at():
            return False
        self._times.append(now)
        return True

    def hold(self, until: float) -> None:
        """Serve a penalty that the exchange has set."""
        self.held_until = max(self.held_until, until)
