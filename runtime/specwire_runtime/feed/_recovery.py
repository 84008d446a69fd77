"""Holds each snapshot against what the updates have built: it confirms, corrects or is refused."""

from heapq import heappop, heappush
from typing import Final, final

from ._entries import NEVER_DUE, EntryLedger, Waiter
from ._packets import EMPTY_BOOK, LINK_DOWN, Entry, Snapshot
from ._proof import Age, has_369, proof, updates_after
from ._track import NO_SNAPSHOTS, PROVEN, STALE, Overlap, Track

_MAX_LAPS: Final = 4
_LAPS_IN_DOUBT: Final = 5
_NEIGHBOURS: Final = 64


@final
class Recovery(Waiter):
    def __init__(self, ledger: EntryLedger) -> None:
        self.ledger = ledger
        ledger.waiter = self
        self._loss = ledger.loss
        self._age = Age(float(ledger.context.options.snapshot_age))
        self._dues: list[int] = []
        self._waiting: dict[int, list[Track]] = {}
        """Those with early snapshots, by the message that they wait for; `_dues` is its heap."""
        self._dated: list[Track] = []
        """Those that only time has proven, in this cycle."""
        self._losses = 0
        self._laps_left = 0
        """Cycles still to search for instruments that no update has named."""
        self._whole_laps: list[int] = []
        """When the last few unbroken cycles began."""
        self._closed = False
        self._lists_emptied = False
        """The feed has sent a snapshot of an instrument that had data, and has none now."""

    def is_wanted(self) -> bool:
        ledger = self.ledger
        searching = self._laps_left > 0 or self._losses != ledger.losses
        searching = searching and not ledger.context.all_defined()
        return ledger.started and (ledger.unproven > 0 or searching or ledger.link == LINK_DOWN)

    def offer(self, track: Track, snapshot: Snapshot) -> None:
        """One that is ahead of the updates waits, so that all parts are as of one message."""
        ledger = self.ledger
        if snapshot.sent < ledger.not_before:
            return
        if snapshot.rpt_seq and len(snapshot.entries) == 1:
            self._lists_emptied = self._lists_emptied or snapshot.entries[0].type == EMPTY_BOOK
        # With no tag 369, it may be as late as any message that we know of.
        reach = snapshot.processed if has_369(snapshot) else ledger.horizon
        arrived = ledger.started and reach <= ledger.position
        if not arrived and snapshot.rpt_seq > track.rpt_seq:
            ledger.set_state(track, STALE)
        # It will be needed if a gap that is still open cannot be closed.
        snapshot.due = max(snapshot.processed, ledger.horizon)
        if arrived and (track.state == STALE or snapshot.due <= ledger.position):
            self._judge(track, snapshot)
            if snapshot.due <= ledger.position or track.disputed:
                track.early = NO_SNAPSHOTS
                return
        # The oldest is due first, unless its number is one that this snapshot takes back.
        oldest = [early for early in track.early[:1] if early.processed <= snapshot.processed]
        track.early = [*oldest, snapshot]
        if snapshot.due not in self._waiting:
            self._waiting[snapshot.due] = []
            heappush(self._dues, snapshot.due)
        self._waiting[snapshot.due].append(track)
        ledger.due = self._dues[0]

    def release(self, position: int) -> None:
        """Judge the early snapshots that go no further than this message."""
        while self._dues and self._dues[0] <= position:
            for track in self._waiting.pop(heappop(self._dues)):
                ready = [early for early in track.early if early.due <= position]
                track.early = [
                    early for early in track.early if early.due > position
                ] or NO_SNAPSHOTS
                if ready and ready[-1].sent >= self.ledger.not_before:
                    self._judge(track, ready[-1])
        self.ledger.due = self._dues[0] if self._dues else NEVER_DUE

    def _judge(self, track: Track, snapshot: Snapshot) -> None:
        ledger, loss = self.ledger, self._loss
        ledger.hint_link(snapshot.link, snapshot.sent)
        recent = self._age.is_after(loss.sent, snapshot.sent, snapshot.previous_cycle)
        later = updates_after(snapshot, track)
        state = STALE if later is None else proof(snapshot, later, track, loss, recent)
        if later is not None and state != STALE:
            if later and track.sent and later[0].number > loss.last:
                self._is_older(snapshot, track.sent)
            self._take(track, snapshot, later, state)
        elif later is None or later:
            self._dispute(track, snapshot, recent)
        elif snapshot.rpt_seq > track.rpt_seq:
            # It has an update that we lack, though it may itself be too old.
            ledger.set_state(track, STALE)

    def _dispute(self, track: Track, snapshot: Snapshot, recent: bool) -> None:
        """The snapshot does not lead to what we hold. Either it is old, or RptSeq began again.

        One such snapshot never makes a part live. A second, which cannot be old, replaces it.
        """
        ledger, loss, processed = self.ledger, self._loss, snapshot.processed
        lower = snapshot.rpt_seq < track.rpt_seq
        claims_all = lower and processed >= track.number and processed > track.processed
        # A restart takes both tags back to 0, and a new numbering may take 369 anywhere.
        untouched = processed == 0 and snapshot.rpt_seq == 0
        missed = track.state != PROVEN and track.number <= loss.last
        missed = missed and (untouched or loss.suspect > track.number)
        if track.disputed and (
            (claims_all and (processed >= loss.last or recent)) or (missed and recent)
        ):
            ledger.forget_queue(track)
            track.forget_updates()
            self._take(track, snapshot, [], PROVEN)
            return
        track.disputed = claims_all or missed
        if claims_all or not (lower or track.loose or missed):
            # Or else we hold an update that came after a snapshot which is said to cover it.
            after_loss = track.state != PROVEN and track.number <= loss.last
            self._contradicted(track)
            if claims_all and after_loss:
                ledger.suspect_restart()
        elif lower and not missed and track.number > processed and has_369(snapshot):
            self._is_older(snapshot, track.sent)

    def _contradicted(self, track: Track) -> None:
        if track.state != STALE:
            self.ledger.context.counters.instrument_gaps += 1
        track.chained = False
        self.ledger.set_state(track, STALE)

    def _is_older(self, snapshot: Snapshot, updated: int) -> None:
        """It was taken before this time. That may undo what time has proven in this cycle."""
        if self._age.lacks(snapshot, updated):
            dated, self._dated = self._dated, []
            for track in dated:
                if self._age.is_after(self._loss.sent, track.listed, snapshot.previous_cycle):
                    self._dated.append(track)
                elif track.number <= self._loss.last:
                    self.ledger.set_state(track, STALE)

    def _take(self, track: Track, snapshot: Snapshot, later: list[Entry], state: int) -> None:
        ledger, part = self.ledger, track.part
        live, level = track.state != STALE, snapshot.rpt_seq <= track.rpt_seq
        if live and level and (state != PROVEN or snapshot.processed < track.processed):
            return
        if track.state != PROVEN and snapshot.processed < self._loss.last and state == PROVEN:
            self._dated.append(track)
        sound = True
        same = not later and part._matches(snapshot.entries)
        if not (live and level and same):
            refuted, seen = live and not later, track.rpt_seq
            if refuted:
                ledger.context.counters.instrument_gaps += 1
            if not (same and part._matches([])):
                ledger.announce(track)
            part._clear()
            ledger.context.counters.snapshots += 1
            for entry in snapshot.entries + later if later else snapshot.entries:
                if part._takes(entry) and not part._apply(entry):
                    sound = False
            if not later:
                track.rpt_seq, track.loose = snapshot.rpt_seq, False
                track.overlap = None if has_369(snapshot) else Overlap(seen, snapshot)
            if refuted and track.state != PROVEN:
                # Its RptSeq hid a change, so others' may have.
                ledger.suspect_restart()
        track.processed, track.disputed, track.chained = snapshot.processed, False, sound
        ledger.set_state(track, state if sound else STALE)

    def lap(self, began: int, unbroken: bool, closed: bool) -> None:
        """The cycle that began then has ended. `closed` says that its very end was seen."""
        ledger = self.ledger
        if self._losses != ledger.losses:
            self._losses, self._laps_left = ledger.losses, _MAX_LAPS
        self._laps_left = max(self._laps_left - 1, 0)
        trusted = unbroken and not self._age.behind and ledger.link_news <= began
        self._age.lap()
        self._dated = []
        if not trusted or not ledger.started:
            return
        self._whole_laps = [*self._whole_laps[1 - _LAPS_IN_DOUBT :], began]
        self._closed = closed
        self._find_left_out()

    def finish(self) -> None:
        """No more updates will come, so the latest snapshots are the best that is known."""
        self.release(NEVER_DUE)
        self._find_left_out()

    def _find_left_out(self) -> None:
        ledger, laps = self.ledger, self._whole_laps
        # One cycle is not enough: it may be old, and the loss of its end leaves no hole.
        if len(laps) < 2 or laps[-2] <= self._loss.sent:
            return
        self._laps_left, ledger.complete = 0, True
        for track in ledger.tracks if ledger.unproven else []:
            named = max(track.listed, track.sent)
            if track.state != PROVEN and named < laps[-2]:
                long_gone = len(laps) == _LAPS_IN_DOUBT and named < laps[0]
                if self._closed or long_gone or not self._may_be_cut_off(track, laps[-2]):
                    self._left_out(track)

    def _may_be_cut_off(self, track: Track, since: int) -> bool:
        """Whether we hold data of one that this feed would name even if empty, perhaps last."""
        if not self._lists_emptied or track.part._matches([]):
            return False
        for _ in range(_NEIGHBOURS):
            if track.successor < 0:
                break
            track = self.ledger.tracks[track.successor]
            if track.listed >= since:
                return False
        return True

    def _left_out(self, track: Track) -> None:
        """It has no data, unless updates that cannot have been undone say that it has."""
        for entry in track.queue:
            if entry.number > self._loss.last and track.part._holds(entry):
                return
        if not track.part._matches([]):
            # What emptied it took numbers: an update that follows on would show this to be wrong.
            track.rpt_seq, track.loose = 0, False
        self.ledger.empty(track)
        track.chained = True
        self.ledger.set_state(track, PROVEN)
