"""Inbound application messages on their way to the user."""

from collections import deque
from collections.abc import Callable

from .delivery import Delivery
from .journal import Journal


class Inbox:
    """A message counts as handled when the next is asked for, or on a clean close.

    What does not fit in memory waits in the journal, or in its temporary file. So a slow reader
    never stops the session from reading, and orders and tables stay current.
    """

    def __init__(self, journal: Journal, decode: Callable[[bytes], object], size: int) -> None:
        self._journal = journal
        self._decode = decode
        self._size = size
        self._queue: deque[tuple[int, Delivery[object]]] = deque()
        self._handed = journal.number("handled")
        self._loaded = self._handed
        self._spilled = self._loaded < journal.last_id
        self._ending = False
        # Only a clean close records how far delivery went: that saves a commit for each message.
        self._seen = journal.number("seen", journal.last_id)
        journal.set("seen", None)

    @property
    def waiting(self) -> bool:
        """Whether `take` may have something."""
        return self._spilled or len(self._queue) > 0

    def put(self, message: object, seq: int, frame: bytes, repeated: bool) -> None:
        number = self._loaded
        self._spilled = self._spilled or len(self._queue) >= self._size
        if self._spilled or self._journal.durable:
            number = self._journal.add(False, seq, frame, repeated)
        if not self._spilled:
            self._queue.append((number, Delivery(message, seq, repeated)))
            self._loaded = number

    def _load(self) -> None:
        entries = self._journal.received(self._loaded, self._size)
        for entry in entries:
            again = entry.repeated or entry.id <= self._seen
            self._queue.append((entry.id, Delivery(self._decode(entry.frame), entry.seq, again)))
            self._loaded = entry.id
        self._spilled = len(entries) == self._size
        if self._ending and not self._spilled:
            self._journal.close()

    def take(self) -> Delivery[object] | None:
        self._journal.set("handled", self._handed, lazily=True)
        if self._spilled and not self._queue:
            self._load()
        if not self._queue:
            return None
        self._handed, delivery = self._queue.popleft()
        return delivery

    def record(self, *, handled: bool) -> None:
        """Note, at a clean close, how far delivery went."""
        if handled:
            self._journal.set("handled", self._handed)
        self._journal.set("seen", max(self._seen, self._handed))

    def close(self) -> None:
        """Close the journal. A file keeps the rest for the next process; else it can be taken."""
        if self._journal.durable:
            self._queue.clear()
            self._spilled = False
        self._ending = True
        if not self._spilled:
            self._journal.close()
