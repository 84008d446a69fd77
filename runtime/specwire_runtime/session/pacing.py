"""How fast to send, and how soon to connect again."""

from collections import deque
from dataclasses import dataclass


class RateLimiter:
    """At most `limit` events in any `window` seconds; None is no limit."""

    def __init__(self, limit: int | None, window: float = 1.0) -> None:
        self._times: deque[float] = deque(maxlen=limit or 0)
        self._limit = limit
        self._window = window
        self._held_until = 0.0

    def ready_at(self) -> float:
        """The monotonic time from which the next event is allowed."""
        if len(self._times) == self._limit:
            return max(self._times[0] + self._window, self._held_until)
        return self._held_until

    def record(self, now: float) -> None:
        self._times.append(now)

    def admit(self, now: float) -> bool:
        """Record an event, if it is allowed."""
        if now < self.ready_at():
            return False
        self._times.append(now)
        return True

    def hold(self, until: float) -> None:
        """Serve a penalty that the exchange has set."""
        self._held_until = max(self._held_until, until)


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
