"""The gateway's numbering: where to resume it, and whether it has begun again."""

import logging
import zlib
from enum import Enum, auto

from ..orders.events import day_of
from ..session.base import Session
from ..session.sequencer import Sequencer
from .tracking import Tracking


class Trust(Enum):
    SAME = auto()
    """The numbers mean what they did."""
    UNCHECKED = auto()
    """A count that was reset may have passed ours since. Our last message tells: it is fetched
    again and compared, and nothing is taken before that."""


def _sum_of(frame: bytes) -> int:
    return zlib.crc32(frame) << 30 ^ zlib.adler32(frame) | 1


class Numbering:
    """Beside `next_in` the journal holds:

    - `last_sum`: a checksum of the newest message that we have had, or 0;
    - `known`: messages below this number have been delivered before;
    - `heard_at`: when the numbering was last known to be ours.
    """

    def __init__(self, session: Session, tracking: Tracking, from_seq: int | None) -> None:
        self.order: Sequencer[object] = Sequencer(
            session.journal, session.queue_size, self._release
        )
        self.trust = Trust.SAME
        self._session = session
        self._journal = session.journal
        self._tracking = tracking
        self._from_seq = from_seq
        if self._journal.get("last_sum") is None:
            frame = tracking.last_frame
            skipped = self.order.expected > tracking.last_seq + 1
            self._journal.set("last_sum", _sum_of(frame) if frame and not skipped else 0)
            if skipped:
                self._lose(f"the journal lacks messages before {self.order.expected}")

    @property
    def behind(self) -> bool:
        return self.trust is Trust.UNCHECKED or self.order.behind

    def missing(self) -> tuple[int, int]:
        """The first and last number to fetch next, while `behind`."""
        order = self.order
        if self.trust is Trust.SAME:
            return order.missing()
        follows = not self._from_seq and self._last == order.expected - 1
        return self._last, order.newest if follows else self._last

    @property
    def _last(self) -> int:
        return max(self.order.expected, self._journal.number("known")) - 1

    def established(self, next_live: int) -> None:
        order, journal = self.order, self._journal
        order.restart(next_live - 1)
        if next_live <= self._last:
            self.begin_again()
        elif self._last > 0 and journal.number("last_sum"):
            self.trust = Trust.UNCHECKED
            return
        elif order.expected:
            self.cannot_check()
        self._resume()

    def cannot_check(self) -> None:
        """With no message to compare, only the calendar says whether there has been a night."""
        self.trust = Trust.SAME
        self._tracking.record("forgot")
        if day_of(self._journal.number("heard_at")) != day_of(self._session.clock.time_ns()):
            self.begin_again()
        elif not self._journal.number("last_sum") and self._tracking.tracker.has_listed():
            self._lose("it cannot be told whether the gateway's numbering began again")
        self._resume()

    def begin_again(self) -> None:
        self._session.note("the gateway's numbering starts again", logging.WARNING)
        self.order.restart(self.order.newest, 1)
        self.trust = Trust.SAME
        self._journal.set("known", 0)
        self._journal.set("last_sum", 0)
        self._tracking.record("renumbered")
        self._lose("the gateway's numbering began again, and what it had not delivered is gone")

    def heard(self, lazily: bool) -> None:
        if self.trust is Trust.SAME:
            self._journal.set("heard_at", self._session.clock.time_ns(), lazily)

    def accept(self, message: object, seq: int, frame: bytes) -> None:
        order = self.order
        if self.trust is Trust.SAME:
            order.accept(message, seq, frame)
        elif seq != self._last:
            order.newest = max(order.newest, seq)
        else:
            self.trust = Trust.SAME
            if _sum_of(frame) != self._journal.number("last_sum"):
                self.begin_again()
            self._resume()
            order.accept(message, seq, frame)

    def _resume(self) -> None:
        order, wanted = self.order, self._from_seq
        self._from_seq = None
        self.heard(False)
        if wanted or not order.expected:
            start = min(wanted or order.newest + 1, order.newest + 1)
            if start > (first := max(self._last + 1, 1)):
                self._lose(f"messages {first} to {start - 1} were not fetched")
            self._journal.set("known", max(order.expected, self._journal.number("known")))
            if start > self._last + 1:
                self._journal.set("last_sum", 0)
            order.restart(order.newest, start)

    def _lose(self, cause: str) -> None:
        self._tracking.lose(self._session.clock.time_ns(), cause)

    def _release(self, message: object, seq: int, frame: bytes) -> None:
        repeated = seq < self._journal.number("known")
        if seq >= self._journal.number("known") - 1:
            self._journal.set("last_sum", _sum_of(frame))
        self.heard(True)
        self._tracking.received(message, seq, repeated)
        self._session.deliver(message, seq, frame, repeated)
