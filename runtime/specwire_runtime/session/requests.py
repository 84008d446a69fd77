"""Requests that wait for an answer."""

from collections import OrderedDict
from collections.abc import Callable, Hashable

from .errors import RequestTimeout
from .machine import NEVER


class Pending:
    """A future with no event loop."""

    def __init__(self, what: str = "") -> None:
        self.what = what
        self.deadline = NEVER
        self.done = False
        self.value: object = None
        self.error: Exception | None = None
        self.on_done: Callable[[], object] | None = None

    def settle(self, value: object = None, error: Exception | None = None) -> None:
        if not self.done:
            self.done, self.value, self.error = True, value, error
            if self.on_done:
                self.on_done()

    def result(self) -> object:
        assert self.done, f"{self.what} has no answer yet"
        if self.error:
            raise self.error
        return self.value


class Requests:
    """Pending requests by key. They outlive a reconnect, since their answers may be resent."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self.waiting: OrderedDict[Hashable, Pending] = OrderedDict()

    def expect(self, key: Hashable, what: str, now: float) -> Pending:
        """The caller sees to it that no request with this key is waiting."""
        pending = self.waiting[key] = Pending(what)
        pending.deadline = now + self._timeout
        return pending

    def settle(self, key: Hashable, value: object = None, error: Exception | None = None) -> None:
        """Answer a request, if it is still waiting."""
        if self.waiting and (pending := self.waiting.pop(key, None)):
            pending.settle(value, error)

    def expire(self, now: float) -> float:
        """Time out the overdue ones, and return the next deadline."""
        while self.waiting:
            key, pending = next(iter(self.waiting.items()))
            if pending.deadline > now:
                return pending.deadline
            cause = f"no answer to {pending.what} in {self._timeout:g} s; its outcome is unknown"
            self.settle(key, error=RequestTimeout(cause))
        return NEVER

    def fail_all(self, error: Exception) -> None:
        for key in list(self.waiting):
            self.settle(key, error=error)
