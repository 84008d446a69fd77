"""Inbound application messages on their way to the user."""

from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

from .journal import Journal

M = TypeVar("M")


class Delivery(NamedTuple, Generic[M]):
    message: M
    seq: int
    """Its number in the session; 0 if it has none."""
    redelivered: bool
    """It may have been handed over before, to this process or an earlier one."""


class Inbox(Generic[M]):
    """A message counts as handled when the next is asked for, or on a clean close.

    With a journal file, what does not fit in memory waits there. Without one the inbox
    gets `full`, and the session stops reading.
    """

    def __init__(self, journal: Journal, decode: Callable[[bytes], M], size: int) -> None:
        self._journal = journal
        self._decode = decode
        self._size = size
        self._queue: deque[tuple[int, Delivery[M]]] = deque()
        self._handed: int = journal.get("handled", 0)
        self._loaded = self._handed
        self._spilled = self._loaded < journal.last_id
        # Only a clean close records how far delivery went: that saves a commit for each message.
        seen = journal.get("seen")
        self._seen: int = journal.last_id if seen is None else seen
        journal.set("seen", None)

    def __bool__(self) -> bool:
        return bool(self._queue) or self._spilled

    @property
    def full(self) -> bool:
        return len(self._queue) >= self._size and not self._journal.durable

    def put(self, message: M, seq: int, frame: bytes, repeated: bool) -> None:
        number = 0
        if self._journal.durable:
            number = self._journal.add(False, seq, frame, repeated)
            self._spilled = self._spilled or len(self._queue) >= self._size
        if not self._spilled:
            self._queue.append((number, Delivery(message, seq, repeated)))
            self._loaded = number

    def _load(self) -> None:
        for entry in islice(self._journal.received(self._loaded), self._size):
            again = entry.repeated or entry.id <= self._seen
            delivery = Delivery(self._decode(entry.frame), entry.seq, again)
            self._queue.append((entry.id, delivery))
            self._loaded = entry.id
        self._spilled = len(self._queue) == self._size

    def take(self) -> Delivery[M] | None:
        self._journal.set("handled", self._handed, lazily=True)
        if not self._queue and self._spilled:
            self._load()
        if not self._queue:
            return None
        self._handed, delivery = self._queue.popleft()
        return delivery

    def forget(self) -> None:
        """Hand over nothing more: the journal is closed, and the next process has the rest."""
        if self._journal.durable:
            self._queue.clear()
            self._spilled = False

    def close(self, *, handled: bool) -> None:
        if handled:
            self._journal.set("handled", self._handed)
        self._journal.set("seen", max(self._seen, self._handed))
