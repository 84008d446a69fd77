"""Puts numbered messages in order, where resent and live ones arrive mixed."""

from collections.abc import Callable
from typing import Generic, TypeVar

from .journal import Journal

T = TypeVar("T")


class Sequencer(Generic[T]):
    """Calls `release` once for each number, in order. The next number is kept in the journal.

    At most `size` early messages are held. Others are dropped, and so become missing in turn.
    """

    def __init__(
        self, journal: Journal, size: int, release: Callable[[T, int, bytes], object]
    ) -> None:
        self._journal = journal
        self._size = size
        self._release = release
        self._held: dict[int, tuple[T, bytes]] = {}
        self.expected = journal.number("next_in")
        """0 until the starting point is known."""
        self.newest = 0
        """The highest number known to exist."""

    @property
    def behind(self) -> bool:
        return self.expected <= self.newest

    def missing(self) -> tuple[int, int]:
        """The first and last number of the first gap, while `behind`."""
        return self.expected, min(self._held, default=self.newest + 1) - 1

    def lacks_any_below(self, seq: int) -> bool:
        return sum([number < seq for number in self._held]) < seq - self.expected

    def restart(self, newest: int, expected: int | None = None) -> None:
        """A new connection. What was held is dropped: its numbers may mean something else now."""
        self._held.clear()
        self.newest = newest
        if expected is not None:
            self._move(expected)

    def accept(self, message: T, seq: int, frame: bytes) -> None:
        if seq > self.newest:
            self.newest = seq
        if seq == self.expected:
            self._move(seq + 1)
            self._release(message, seq, frame)
            if self._held:
                self._drain()
        elif seq > self.expected and len(self._held) < self._size:
            self._held[seq] = message, frame

    def skip_to(self, seq: int) -> None:
        """Stop waiting for the numbers below `seq`."""
        for early in sorted(number for number in self._held if number < seq):
            message, frame = self._held.pop(early)
            self._release(message, early, frame)
        self._move(max(seq, self.expected))
        self._drain()

    def _drain(self) -> None:
        while (seq := self.expected) in self._held:
            message, frame = self._held.pop(seq)
            self._move(seq + 1)
            self._release(message, seq, frame)

    def _move(self, expected: int) -> None:
        self.expected = expected
        self._journal.set("next_in", expected)
