"""Applies updates and snapshots to books, tapes and statistics."""

from typing import Final, final

from ._context import Context
from ._instrument import Instrument
from ._ledger import Ledger, Track
from ._packets import EMPTY_BOOK, LINK_DOWN, Entry, Packet, Snapshot, Update
from .events import BookChanged, StatisticsChanged, Traded

MARKET_EMPTIED: Final = "the exchange emptied the market"
_ANY: Final = -1
"""The RptSeq of a part that is known to be empty, though not since which update."""
_NEVER: Final = 1 << 40
_RECONNECTED: Final = 102
_MAX_LAPS: Final = 3


@final
class EntryLedger(Ledger):
    """A stale part still takes updates, as the best guess there is.

    They are queued as well, to be applied again on top of a snapshot.
    """

    def __init__(self, context: Context, feed: str) -> None:
        super().__init__(context, feed)
        self._is_tape = feed == "TLR"
        self._queue_limit = context.options.queue_limit
        self._queued = 0
        self._waiting: list[Track] = []
        """Those with early snapshots."""
        self._due = _NEVER
        self._laps_left = 0
        """Cycles still to search for instruments that no update has named."""
        self._whole_laps = 0

    def _track_for(self, instrument: Instrument) -> Track:
        if self.feed == "OLR":
            return Track(instrument, instrument.book, BookChanged(instrument))
        if self._is_tape:
            return Track(instrument, instrument.trades, None)
        return Track(instrument, instrument.statistics, StatisticsChanged(instrument))

    def wants_snapshots(self) -> bool:
        searching = self._laps_left > 0 and not self.context.all_defined()
        return self.started and (self.unsynced > 0 or searching)

    def _lost(self) -> None:
        self._laps_left, self._whole_laps = _MAX_LAPS, 0

    # Updates.

    def _apply(self, packet: Packet) -> None:
        if isinstance(packet, Update):
            if self.link == LINK_DOWN:
                self.set_link(_RECONNECTED, "", packet.sent)
            for entry in packet.entries:
                if entry.type == EMPTY_BOOK:
                    self._empty_book(entry)
                elif entry.symbol:
                    self._update(self.find(entry.symbol, entry.board), entry)
                elif entry.id and self.tracks and self.tracks[0].part._takes(entry):
                    self.lose(self.position, self.sent, True)
        if self.position >= self._due:
            self.release(self.position)

    def _update(self, track: Track, entry: Entry) -> None:
        rpt_seq = entry.rpt_seq
        if rpt_seq == 0:
            track.chained = track.synced
            track.rpt_seq = _ANY
        elif (rpt_seq == track.rpt_seq + 1 and track.chained) or (
            track.rpt_seq == _ANY and track.synced
        ):
            track.rpt_seq, track.covered = rpt_seq, 0
            if not track.synced:
                self.set_synced(track, True)
        elif rpt_seq <= track.covered:
            return
        else:
            self._break(track, rpt_seq <= track.rpt_seq)
            track.rpt_seq = rpt_seq
        part = track.part
        if part._takes(entry):
            if not part._apply(entry):
                self._break(track, True)
            elif self._is_tape:
                trade = track.instrument.trades.last
                assert trade is not None
                self.context.events.append(Traded(track.instrument, trade))
            else:
                self.announce(track)
        if not track.synced:
            self._enqueue(track, entry)

    def _break(self, track: Track, needs_later_snapshot: bool) -> None:
        if track.synced:
            self.context.counters.instrument_gaps += 1
        if needs_later_snapshot:
            track.floor = self.position
        track.chained, track.covered = False, 0
        self.set_synced(track, False)

    def _empty_book(self, entry: Entry) -> None:
        if not entry.symbol:
            self.reset_market(MARKET_EMPTIED, self.sent)
        elif entry.board:
            self._known_empty(self.find(entry.symbol, entry.board), entry.rpt_seq or _ANY)
        else:
            for track in self.boards(entry.symbol):
                self._known_empty(track, _ANY)

    def _known_empty(self, track: Track, rpt_seq: int) -> None:
        self.empty(track)
        track.rpt_seq, track.chained = rpt_seq, True
        self.set_synced(track, True)

    def _enqueue(self, track: Track, entry: Entry) -> None:
        entry.number = self.position
        if self.feed == "OLR":
            entry.source = None  # A book does not keep it, and it is most of the queue's memory.
        track.listed = True
        track.queue.append(entry)
        self._queued += 1
        if self._queued > self._queue_limit:
            # Only a snapshot from after this message will do now.
            self.floor, self.floor_sent = self.position, self.sent
            for other in self.tracks:
                self.forget_queue(other)

    def forget_queue(self, track: Track) -> None:
        self._queued -= len(track.queue)
        track.queue = []

    # Snapshots.

    def offer(self, snapshot: Snapshot) -> None:
        """One that is ahead of the updates waits, so that all parts are as of one message."""
        if snapshot.sent < self.not_before:
            return
        track = self.find(snapshot.symbol, snapshot.board)
        if track.synced:
            # It will be needed if a gap that is still open cannot be closed.
            snapshot.due = max(snapshot.processed, self.horizon)
        if self.started and snapshot.due <= self.position:
            self._restore(track, snapshot)
            return
        if not track.early:
            self._waiting.append(track)
        # The oldest is due first, and the newest is the likeliest to be of use.
        track.early = [*track.early[:1], snapshot]
        self._due = min(self._due, snapshot.due)

    def release(self, position: int) -> None:
        """Apply the early snapshots that go no further than this message."""
        waiting, self._waiting, self._due = self._waiting, [], _NEVER
        for track in waiting:
            ready = [early for early in track.early if early.due <= position]
            track.early = [early for early in track.early if early.due > position]
            for snapshot in reversed(ready):
                if snapshot.sent >= self.not_before:
                    self._restore(track, snapshot)
            if track.early:
                self._waiting.append(track)
                self._due = min(self._due, min([early.due for early in track.early]))

    def finish(self) -> None:
        """No more updates will come, so the latest snapshots are the best that is known."""
        self.release(_NEVER)

    def _restore(self, track: Track, snapshot: Snapshot) -> None:
        self.hint_link(snapshot.link, snapshot.sent)
        if track.synced and (
            snapshot.processed <= self.position or snapshot.rpt_seq <= track.rpt_seq
        ):
            return
        later = self._updates_after(track, snapshot)
        if later is None:
            return
        self.empty(track)
        sound = True
        for entry in snapshot.entries + later:
            if track.part._takes(entry) and not track.part._apply(entry):
                sound = False
        self.context.counters.snapshots += 1
        track.rpt_seq = (later[-1].rpt_seq or _ANY) if later else snapshot.rpt_seq
        track.covered = 0 if later else snapshot.rpt_seq
        track.chained, track.floor = sound, 0 if sound else self.position
        self.set_synced(track, sound)

    def _updates_after(self, track: Track, snapshot: Snapshot) -> list[Entry] | None:
        """The queued updates that bring a snapshot up to date; None if some may be missing."""
        if 0 < snapshot.processed < track.floor:
            return None
        # Tag 369 counts no heartbeats, so on a quiet feed only its time can prove a snapshot.
        proven = snapshot.processed >= self.floor or snapshot.taken_after > self.floor_sent
        later: list[Entry] = []
        for entry in track.queue:
            if entry.number <= snapshot.processed or 0 < entry.rpt_seq <= snapshot.rpt_seq:
                continue
            if entry.rpt_seq == 0:
                if not proven:
                    return None
            elif entry.rpt_seq != snapshot.rpt_seq + len(later) + 1:
                return None
            later.append(entry)
        return later if proven or (later and later[-1].number > self.floor) else None

    def lap(self, began: int, unbroken: bool, closed: bool) -> None:
        """A cycle of snapshots has ended. `closed` says that its very end was seen."""
        self._laps_left = 0 if unbroken else max(self._laps_left - 1, 0)
        if not (unbroken and closed and self.started and began > self.floor_sent):
            return
        self._whole_laps += 1
        if self._whole_laps >= 2 and not self.complete:
            # What two whole cycles left out has no data.
            self.complete = True
            for track in self.tracks:
                if not track.synced and not track.listed:
                    self._known_empty(track, _ANY)
