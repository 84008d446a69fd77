"""Which instruments one feed has kept right, and which it must recover."""

from typing import final

from ._book import Part
from ._context import Context, Listener
from ._instrument import Instrument
from ._packets import LINK_DOWN, RESTARTED, Entry, Link, Packet, Snapshot
from .events import Event, LinkChanged, Recovered, Reset, Stale


@final
class Track:
    """One instrument on one feed."""

    def __init__(self, instrument: Instrument, part: Part, changed: Event | None) -> None:
        self.instrument = instrument
        self.part = part
        self.changed = changed
        self.announced = 0
        self.synced = False
        """The part is the exchange's as of the last message applied."""
        self.rpt_seq = 0
        self.chained = False
        """The part is the exchange's as of `rpt_seq`, so the next update can prove it right."""
        self.covered = 0
        """Updates up to this RptSeq were in the snapshot, and may still come."""
        self.floor = 0
        """A snapshot must include this message."""
        self.listed = False
        """The snapshot feed or an update has named it since the last loss."""
        self.queue: list[Entry] = []
        self.early: list[Snapshot] = []
        """Snapshots that are ahead of the incremental feed."""


class Ledger(Listener):
    """A part is stale while its own track is out of step, or the whole feed is paused."""

    def __init__(self, context: Context, feed: str) -> None:
        self.context = context
        self.feed = feed
        self.tracks: list[Track] = []
        self._by_symbol: dict[str, list[Track]] = {}
        self.started = False
        self.position = 0
        """MsgSeqNum of the last message that was applied or given up."""
        self.sent = 0
        self.horizon = 0
        """The highest MsgSeqNum that has come out of turn."""
        self.floor = 0
        """The last message that was missed."""
        self.floor_sent = 0
        """A SendingTime from after it."""
        self.not_before = 0
        """Whatever was sent earlier describes a market that no longer exists."""
        self.complete = False
        """An instrument that was never named has no data."""
        self.fresh_chains = True
        """RptSeq 1 is an instrument's first update."""
        self.unsynced = 0
        self.link = 0
        self._link_sent = 0
        self._reset_due = False
        self._interrupted = False
        self._paused = False
        context.listeners.append(self)

    def _track_for(self, instrument: Instrument) -> Track:
        raise NotImplementedError

    def _apply(self, packet: Packet) -> None:
        raise NotImplementedError

    def _lost(self) -> None:
        """Every track has just fallen out of step."""

    def adopt(self, instrument: Instrument) -> None:
        track = self._track_for(instrument)
        track.synced, track.chained = self.complete, self.fresh_chains
        track.part.stale = self._paused or not track.synced
        if not track.synced:
            self.unsynced += 1
        self.tracks.append(track)
        self._by_symbol.setdefault(instrument.symbol, []).append(track)

    def find(self, symbol: str, board: str) -> Track:
        tracks = self._by_symbol.get(symbol)
        if tracks is not None:
            for track in tracks:
                if track.instrument.board == board:
                    return track
        self.context.instrument(symbol, board)
        return self.tracks[-1]

    def boards(self, symbol: str) -> list[Track]:
        return self._by_symbol.get(symbol, [])

    def join(self, packet: Packet) -> None:
        """The first packet is about to be delivered."""
        if packet.number == 1 and not self.started and self.not_before == 0:
            self.complete = True
            for track in self.tracks:
                self.set_synced(track, True)
        else:
            self.lose(packet.number - 1, packet.sent, True)
        self.started = True

    def deliver(self, packet: Packet) -> None:
        self.position = packet.number
        self.sent = packet.sent
        if isinstance(packet, Link):
            self.set_link(packet.status, packet.text, packet.sent)
        self._apply(packet)

    def lose(self, last: int, sent: int, keep_chains: bool) -> None:
        """Messages up to `last` will never come, and any instrument may have been in them."""
        self.position = self.floor = last
        self.floor_sent = sent
        self.complete = False
        if not keep_chains:
            self.fresh_chains = False
        for track in self.tracks:
            track.listed = False
            if not keep_chains:
                track.chained = False
            self.set_synced(track, False)
        self._lost()

    def set_link(self, status: int, text: str, sent: int) -> None:
        self.link, self._link_sent = status, sent
        self.context.events.append(LinkChanged(self.feed, int(status), text))
        if status == RESTARTED:
            self.reset_market("the trading system restarted", sent)
        self.interrupt(self._interrupted)

    def hint_link(self, status: int, sent: int) -> None:
        """Snapshots repeat the status, which matters when the message that set it was missed."""
        if status and status != self.link and sent > max(self._link_sent, self.not_before):
            if self.link or status == LINK_DOWN or status == RESTARTED:
                self.set_link(status, "", sent)

    def reset_market(self, reason: str, sent: int) -> None:
        """Each feed carries the news. Only the first to bring it resets the others."""
        if self._reset_due:
            self.start_over(self, reason, sent)
        else:
            self.context.start_over(self, reason, sent)

    def start_over(self, origin: Listener | None, reason: str, sent: int) -> None:
        self._reset_due = origin is not None and origin is not self
        self.wipe(reason, sent, origin is not None)

    def wipe(self, reason: str, sent: int, fresh_chains: bool) -> None:
        if self.started:
            self.context.counters.resets += 1
            self.context.events.append(Reset(self.feed, reason))
        self.not_before = max(self.not_before, sent)
        self.fresh_chains = fresh_chains
        for track in self.tracks:
            self.empty(track)
            track.rpt_seq = track.floor = 0
            track.chained = fresh_chains
            track.early = []
        self.lose(self.position, max(sent, self.sent), True)

    def empty(self, track: Track) -> None:
        track.part._clear()
        track.covered = 0
        self.forget_queue(track)
        self.announce(track)

    def forget_queue(self, track: Track) -> None:
        pass

    def announce(self, track: Track) -> None:
        if track.announced != self.context.batch and track.changed is not None:
            track.announced = self.context.batch
            self.context.events.append(track.changed)

    def interrupt(self, interrupted: bool) -> None:
        """Say whether messages are overdue."""
        self._interrupted = interrupted
        paused = interrupted or self.link == LINK_DOWN
        if paused != self._paused:
            self._paused = paused
            for track in self.tracks:
                self._show(track)

    def set_synced(self, track: Track, synced: bool) -> None:
        if synced != track.synced:
            track.synced = synced
            self.unsynced += -1 if synced else 1
            if synced:
                self.forget_queue(track)
            self._show(track)

    def _show(self, track: Track) -> None:
        stale = self._paused or not track.synced
        if stale == track.part.stale:
            return
        track.part.stale = stale
        if stale:
            self.context.events.append(Stale(track.instrument, self.feed))
        else:
            self.context.counters.recoveries += 1
            self.context.events.append(Recovered(track.instrument, self.feed))
