"""The record of a program's calls into a stand-in library."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(eq=False, slots=True)
class Call:
    function: str
    arguments: tuple[Any, ...]
    """Integers, bytes and None, as the C function passed them on."""
    program: int
    """From 1. A program that starts again has a new number."""
    thread: int
    """From 1, in order of first appearance."""
    depth: int
    """How many callbacks it was made inside."""
    time: float
    """On the simulator's monotonic clock."""
    result: int | None = None
    """None until it returns."""
    count: int = 1
    """How many like calls it stands for: see `Trace`."""
    last: float = 0.0
    """When the last of them returned."""
    quiet: bool = False
    """Set by the simulator on a poll that found nothing new."""

    def text(self, index: int) -> str:
        """An argument that is a C string, in both libraries' code page; empty for a null one."""
        data: bytes = self.arguments[index] or b""
        return data.decode("cp1251", "replace")


class Breach(NamedTuple):
    """A call broke one of the library's documented rules."""

    rule: str
    text: str
    call: Call


class Trace:
    """Calls in the order in which they returned, and the breaches among them.

    A program may poll without a pause, so a quiet call is only counted if the same one has been
    made since the last call that was not quiet. Beyond `limit` the oldest calls are forgotten.
    """

    def __init__(self, limit: int = 200_000) -> None:
        self.calls: deque[Call] = deque(maxlen=limit)
        self.breaches: deque[Breach] = deque(maxlen=limit)
        self.forgotten = 0
        self._quiet: dict[object, Call] = {}

    def __iter__(self) -> Iterator[Call]:
        return iter(self.calls)

    def add(self, call: Call) -> None:
        if call.quiet:
            key = call.function, call.arguments, call.program, call.thread, call.result
            first = self._quiet.setdefault(key, call)
            if first is not call:
                first.count += 1
                first.last = call.last
                return
        else:
            self._quiet.clear()
        self.forgotten += len(self.calls) == self.calls.maxlen
        self.calls.append(call)

    def breach(self, call: Call, rule: str, text: str) -> None:
        self.breaches.append(Breach(rule, text, call))

    def of(self, *functions: str, since: float = float("-inf")) -> list[Call]:
        """The calls of these functions, or of all, that began at `since` or later."""
        later = (call for call in self.calls if call.time >= since)
        return [call for call in later if not functions or call.function in functions]
