"""What is known of one instrument on one feed."""

from typing import Any, Final, final

from mypy_extensions import mypyc_attr

from ._book import Part
from ._instrument import Instrument
from ._packets import Entry, Snapshot
from .events import Event

STALE: Final = 0
CHAINED: Final = 1
"""Live by RptSeq alone, across a loss. A snapshot is still to confirm it."""
PROVEN: Final = 2
"""Live, and no message has been lost since it was known to be right."""
# Shared and never changed: every list that an instrument owns lengthens the collector's pauses.
NO_ENTRIES: Final[list[Entry]] = []
NO_SNAPSHOTS: Final[list[Snapshot]] = []


@final
@mypyc_attr(acyclic=True)
class Track:
    """Hidden from the garbage collector, so nothing here may lead back to a track."""

    def __init__(self, instrument: Instrument, part: Part) -> None:
        self.instrument = instrument
        self.part = part
        self.changed: Event | None = None
        self.went_stale: Any = None
        self.recovered: Any = None
        self.announced = 0
        self.index = 0
        """Its place in the ledger."""
        self.sibling: Track | None = None
        """The same symbol's, on the board that was met before this one."""
        self.state = STALE
        self.rpt_seq = 0
        """The latest RptSeq, of an update or of a snapshot that was taken."""
        self.loose = False
        """An update with no RptSeq came after that one, so the next may be any."""
        self.chained = False
        """The part is the exchange's as of `rpt_seq`, so the next update can prove it right."""
        self.known = 0
        """The message as of which it was live, before a loss."""
        self.number = 0
        """MsgSeqNum of its latest update."""
        self.sent = 0
        """SendingTime of that update."""
        self.queue = NO_ENTRIES
        """Until it is proven: its latest updates, as far back as their RptSeq is unbroken."""
        self.before_queue = 0
        """MsgSeqNum of the update before those."""
        self.processed = 0
        """Tag 369 of the last snapshot that was taken."""
        self.overlap: Overlap | None = None
        self.disputed = False
        """Its last snapshot did not fit the updates that we hold."""
        self.listed = 0
        """When the snapshot feed last named it."""
        self.successor = -1
        """The index of the one that it named next."""
        self.early = NO_SNAPSHOTS
        """Snapshots that are ahead of the incremental feed."""

    def forget_updates(self) -> None:
        self.rpt_seq = self.number = self.sent = self.processed = self.known = 0
        self.loose = self.disputed = False
        self.overlap = None


@final
class Overlap:
    """A snapshot with no tag 369 may hold updates that are still on their way."""

    def __init__(self, seen: int, snapshot: Snapshot) -> None:
        self.seen = seen
        self.last = snapshot.rpt_seq
        self.sent = snapshot.sent

    def takes(self, rpt_seq: int, sent: int) -> bool:
        follows = self.seen > 0 and rpt_seq == self.seen + 1
        if not self.seen < rpt_seq <= self.last or not (follows or sent <= self.sent):
            return False
        self.seen = rpt_seq
        return True
