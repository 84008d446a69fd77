"""When a book is current.

This is the document's "Recovery from the Recovery feeds". A snapshot holds its instrument's
updates up to RptSeq (83), which are those in messages up to LastMsgSeqNumProcessed (369). It is
current if `updates_after` joins it to the latest update that we hold, and `proof` shows that no
lost message can have changed the instrument since.

The document also trusts an unbroken RptSeq. But a restart or an emptying need not break it, so
`follows_on` asks for a sign that the loss hid neither.
"""

from typing import Final, final

from ._packets import Entry, Snapshot, microseconds_between
from ._track import CHAINED, PROVEN, STALE, Track

UNKNOWN_TIME: Final = 1 << 61


@final
class Loss:
    """What one incremental feed has missed."""

    def __init__(self) -> None:
        self.last = 0
        """MsgSeqNum of the last message that was missed."""
        self.sent = 0
        """A SendingTime from after it."""
        self.unchained = 0
        """RptSeq proves nothing across this message."""
        self.fresh = True
        """Even so, RptSeq 1 follows an empty book."""
        self.suspect = 0
        """The exchange may have restarted unseen, up to this message."""
        self.unexplained = 0
        """The last missed message that may have been a restart or an emptying."""
        self.earlier = 0
        """The same, should the last loss prove to be one plain update."""
        self.join = 0
        """The last message before we joined."""


def has_369(snapshot: Snapshot) -> bool:
    """The tag is optional, and an instrument with no update has 0 in both tags."""
    return snapshot.processed > 0 or snapshot.rpt_seq == 0


def updates_after(snapshot: Snapshot, track: Track) -> list[Entry] | None:
    """The queued updates that bring a snapshot up to what we hold; None if they do not."""
    stated, processed, reached = has_369(snapshot), snapshot.processed, snapshot.rpt_seq
    if stated and processed < (track.before_queue if track.queue else track.number):
        return None
    later: list[Entry] = []
    for entry in track.queue:
        if entry.rpt_seq == 0:
            if not stated:
                return None
            if entry.number > processed:
                later.append(entry)
        elif entry.rpt_seq == reached + 1:
            reached += 1
            later.append(entry)
        elif entry.rpt_seq > reached or (stated and entry.number > processed):
            return None
    return later if reached >= track.rpt_seq or (track.loose and stated) else None


def proof(snapshot: Snapshot, later: list[Entry], track: Track, loss: Loss, recent: bool) -> int:
    """The state of a part that is built from these. `recent`: taken after the loss, by time."""
    if not later or later[0].number > loss.last:
        # No message that comes after the snapshot is missing.
        if snapshot.processed >= loss.last or recent:
            return PROVEN
    elif later[0].number <= snapshot.processed:
        # It lacks an update that it claims, so RptSeq started again in what was lost.
        return STALE
    # Some are, but the instrument's RptSeq runs on unbroken past them.
    numbered = not track.loose and all([entry.rpt_seq > 0 for entry in later])
    joining = loss.last == loss.join and snapshot.sent >= loss.sent
    trusted = snapshot.processed >= max(loss.unchained, 0 if joining else loss.unexplained)
    trusted = trusted or (snapshot.rpt_seq == 0 and loss.fresh)
    return CHAINED if track.number > loss.last and numbered and trusted else STALE


def follows_on(entry: Entry, track: Track, loss: Loss) -> bool:
    """Whether this update, which has the next RptSeq, makes a stale part current."""
    if track.rpt_seq == 0 or track.known >= loss.unexplained:
        return True
    # An order from before the loss is still there, so the loss did not empty the book.
    return track.part._had(entry, track.known)


@final
class Age:
    """How old a feed's snapshots may be when they are sent.

    Tag 369 counts no heartbeats, and is 0 for an instrument with no update, so for a quiet one
    only time can show that a snapshot was taken after a loss. A snapshot is assumed to be taken
    after the cycle before its own began, and at most `allowed` before it is sent, until one is
    seen to be older.
    """

    def __init__(self, allowed: float) -> None:
        self._allowed = int(min(allowed, 1e9) * 1e6)
        self._this_cycle = 0
        self._last_cycle = 0
        self.behind = False
        """This cycle has had a snapshot from before the previous one began."""

    def _limit(self) -> int:
        return max(self._allowed, self._this_cycle, self._last_cycle)

    def is_after(self, time: int, sent: int, previous_cycle: int) -> bool:
        if previous_cycle > time and not self.behind:
            return True
        return sent > time and microseconds_between(time, sent) > self._limit()

    def lacks(self, snapshot: Snapshot, updated: int) -> bool:
        """Note that it lacks an update sent at this time. True if that is older than assumed."""
        surprise = self.is_after(updated, snapshot.sent, snapshot.previous_cycle)
        age = microseconds_between(updated, snapshot.sent)
        if age > self._this_cycle and (surprise or 2 * age > self._allowed):
            self._this_cycle = 2 * age
        self.behind = self.behind or snapshot.previous_cycle > updated
        return surprise

    def lap(self) -> None:
        self._last_cycle, self._this_cycle, self.behind = self._this_cycle, 0, False
