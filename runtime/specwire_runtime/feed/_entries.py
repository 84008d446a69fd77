"""Applies updates to books, tapes and statistics, and follows each instrument's RptSeq."""

from typing import Final, final

from ._context import Context
from ._instrument import Instrument
from ._ledger import Ledger
from ._packets import EMPTY_BOOK, LINK_DOWN, Entry, Packet, Update
from ._proof import follows_on
from ._track import CHAINED, NO_ENTRIES, PROVEN, STALE, Track
from ._unseen import unseen
from .events import BookChanged, Event, StatisticsChanged, Traded

MARKET_EMPTIED: Final = "the exchange emptied the market"
NEVER_DUE: Final = 1 << 40
_RECONNECTED: Final = 102


class Waiter:
    """Holds snapshots until the updates have caught up with them."""

    def release(self, position: int) -> None:
        pass


@final
class EntryLedger(Ledger):
    """A stale part still takes updates, as the best guess there is.

    Until a part is proven they are queued as well, to be applied again on top of a snapshot.
    """

    def __init__(self, context: Context, feed: str) -> None:
        super().__init__(context, feed)
        self._is_tape = feed == "TLR"
        self._is_book = feed == "OLR"
        self._queue_limit = context.options.queue_limit
        self._queued = 0
        self.waiter = Waiter()
        self.due = NEVER_DUE
        """The message after which the waiter has something to release."""

    def _track_for(self, instrument: Instrument) -> Track:
        if self._is_book:
            return Track(instrument, instrument.book)
        return Track(instrument, instrument.trades if self._is_tape else instrument.statistics)

    def _change_of(self, instrument: Instrument) -> Event | None:
        if self._is_tape:
            return None
        return BookChanged(instrument) if self._is_book else StatisticsChanged(instrument)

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
                    self.lose(self.position, self.sent)
        if self.position >= self.due:
            self.waiter.release(self.position)

    def _update(self, track: Track, entry: Entry) -> None:
        if track.state == PROVEN and entry.rpt_seq == track.rpt_seq + 1:
            track.rpt_seq, track.loose = entry.rpt_seq, False
        elif not self._admit(track, entry):
            return
        track.number, track.sent = self.position, self.sent
        part = track.part
        if part._takes(entry):
            if not part._apply(entry):
                self._break(track)
            elif self._is_tape:
                trade = track.instrument.trades.last
                assert trade is not None
                self.context.events.append(Traded(track.instrument, trade))
            else:
                self.announce(track)

    def _admit(self, track: Track, entry: Entry) -> bool:
        """Judge an update that is not simply the next of a proven part. False to skip it."""
        rpt_seq, overlap = entry.rpt_seq, track.overlap
        if overlap is not None and overlap.last == track.rpt_seq:
            if overlap.takes(rpt_seq, self.sent):
                return False
        usable = True
        if rpt_seq == 0 or track.loose:
            if track.state == STALE:
                track.chained = False
                if 0 < rpt_seq <= track.rpt_seq:
                    self.forget_queue(track)
        elif rpt_seq == track.rpt_seq + 1:
            if track.chained and not track.part._expects(entry):
                self._break(track)
                self.suspect_restart()
            elif track.chained and track.state == STALE and follows_on(entry, track, self.loss):
                self.set_state(track, CHAINED)
        else:
            # After a step back, no snapshot from before this message is in the same numbering.
            usable = rpt_seq > track.rpt_seq
            after_loss = track.state != PROVEN and track.number <= self.loss.last
            # An empty part's RptSeq may be a guess, so a skip in it shows nothing.
            was_live = track.chained and track.known == self.loss.last - 1
            was_live = was_live and not track.part._matches([])
            self._break(track)
            if after_loss and not usable:
                self.suspect_restart()
            elif after_loss and was_live:
                self.explain_loss()
        track.rpt_seq, track.loose = rpt_seq or track.rpt_seq, rpt_seq == 0
        track.disputed = False
        if usable and track.state != PROVEN:
            self._enqueue(track, entry)
        return True

    def _break(self, track: Track) -> None:
        if track.state != STALE:
            self.context.counters.instrument_gaps += 1
        track.chained, track.overlap = False, None
        self.forget_queue(track)
        self.set_state(track, STALE)

    def _empty_book(self, entry: Entry) -> None:
        if not entry.symbol:
            self.reset_market(MARKET_EMPTIED, self.sent)
            return
        rpt_seq = entry.rpt_seq if entry.board else 0
        if not rpt_seq:
            # The loss of such a message would leave no trace in the instrument's numbers.
            self.chains_count = False
        tracks = [self.find(entry.symbol, entry.board)] if entry.board else None
        for track in tracks or self.boards(entry.symbol):
            self.empty(track)
            track.rpt_seq, track.loose = rpt_seq or track.rpt_seq, rpt_seq == 0
            track.number, track.sent = self.position, self.sent
            track.chained, track.disputed = True, False
            self.set_state(track, PROVEN)

    def _enqueue(self, track: Track, entry: Entry) -> None:
        entry.number = self.position
        if self._is_book:
            entry.source = None  # A book does not keep it, and it is most of the queue's memory.
        if track.queue:
            track.queue.append(entry)
        else:
            track.queue, track.before_queue = unseen([entry]), track.number
        self._queued += 1
        if self._queued > self._queue_limit:
            for other in self.tracks:
                self.forget_queue(other)

    def forget_queue(self, track: Track) -> None:
        if track.queue:
            self._queued -= len(track.queue)
            track.queue = NO_ENTRIES
