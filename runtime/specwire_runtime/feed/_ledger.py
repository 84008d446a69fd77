"""Which instruments one feed has kept right, and which it must recover."""

from typing import Any, Final, final

from ._context import Context, Listener
from ._instrument import Instrument
from ._packets import LINK_DOWN, RESTARTED, Link, Packet
from ._proof import Loss
from ._track import CHAINED, NO_SNAPSHOTS, PROVEN, STALE, Track
from ._unseen import unseen
from .events import Event, LinkChanged, Recovered, Reset, Stale


@final
class _Notices:
    """Fills an event's slots directly: a frozen dataclass's own `__init__` is slow."""

    def __init__(self, kind: Any) -> None:
        self._kind, self._new = kind, kind.__new__
        self._set_instrument, self._set_feed = kind.instrument.__set__, kind.feed.__set__

    def make(self, instrument: Instrument, feed: str) -> Any:
        event = self._new(self._kind)
        self._set_instrument(event, instrument)
        self._set_feed(event, feed)
        return unseen(event)


_STALE: Final = _Notices(Stale)
_RECOVERED: Final = _Notices(Recovered)


class Ledger(Listener):
    """A part is stale while its own track is out of step, or the whole feed is paused."""

    def __init__(self, context: Context, feed: str) -> None:
        self.context = context
        self.feed = feed
        self.tracks: list[Track] = unseen([])
        self._by_symbol: dict[str, Track] = {}
        self.started = False
        self.position = 0
        """MsgSeqNum of the last message that was applied or given up."""
        self.sent = 0
        self.horizon = 0
        """The highest MsgSeqNum that has come out of turn."""
        self.loss = Loss()
        self.losses = 0
        self.not_before = 0
        """Whatever was sent earlier describes a market that no longer exists."""
        self.complete = False
        """An instrument that was never named has no data."""
        self.chains_count = context.options.trust_rpt_seq
        """An unbroken RptSeq shows that a loss has left its instrument alone."""
        self.unproven = 0
        self.link = 0
        self._link_sent = 0
        self.link_news = 0
        """When the feed itself last spoke of its link, which may cut a cycle short."""
        self._first = 0
        self._reset_due = False
        self._interrupted = False
        self._paused = False
        context.listeners.append(self)

    def _track_for(self, instrument: Instrument) -> Track:
        raise NotImplementedError

    def _change_of(self, instrument: Instrument) -> Event | None:
        raise NotImplementedError

    def _apply(self, packet: Packet) -> None:
        raise NotImplementedError

    def _lost(self) -> None:
        """Every track has just fallen out of step."""

    def adopt(self, instrument: Instrument) -> None:
        track = self._track_for(instrument)
        track.state = PROVEN if self.complete else STALE
        track.chained = self.complete or self.loss.fresh
        track.part.stale = self._paused or not self.complete
        if not self.complete:
            self.unproven += 1
        track.index, track.sibling = len(self.tracks), self._by_symbol.get(instrument.symbol)
        self.tracks.append(track)
        self._by_symbol[instrument.symbol] = track

    def find(self, symbol: str, board: str) -> Track:
        track = self._by_symbol.get(symbol)
        while track is not None:
            if track.instrument.board == board:
                return track
            track = track.sibling
        self.context.instrument(symbol, board)
        return self.tracks[-1]

    def boards(self, symbol: str) -> list[Track]:
        found: list[Track] = []
        track = self._by_symbol.get(symbol)
        while track is not None:
            found.append(track)
            track = track.sibling
        return found[::-1]

    def join(self, packet: Packet) -> None:
        """The first packet is about to be delivered."""
        if packet.number == 1 and not self.started and self.not_before == 0:
            self.complete, self.not_before = True, packet.sent
            for track in self.tracks:
                self.set_state(track, PROVEN)
        else:
            self.lose(packet.number - 1, packet.sent)
            self.loss.join = 0 if self.started else self.loss.last
        self.started, self._first = True, packet.number

    def deliver(self, packet: Packet) -> None:
        self.position = packet.number
        self.sent = packet.sent
        if packet.sent < self.loss.sent:
            self.loss.sent = packet.sent
        if isinstance(packet, Link):
            self.link_news = packet.sent
            self.set_link(packet.status, packet.text, packet.sent)
        self._apply(packet)

    def lose(self, last: int, sent: int) -> None:
        """Messages up to `last` will never come, and any instrument may have been in them."""
        loss, before = self.loss, self.position
        loss.earlier = loss.unexplained if last == before + 1 else last
        self.position = loss.last = loss.unexplained = last
        loss.sent, loss.join = sent, 0
        self.losses += 1
        self.complete = False
        for track in self.tracks:
            if track.state != STALE:
                track.known = before
                self.set_state(track, STALE)
        if not self.chains_count:
            self._unchain()
        self._lost()

    def explain_loss(self) -> None:
        """The last loss held a plain update. If it was one message, it hid nothing else."""
        loss = self.loss
        if loss.earlier < loss.unexplained:
            loss.unexplained = loss.earlier
            for track in self.tracks:
                waiting = track.state == STALE and track.chained and track.number > loss.last
                if waiting and track.known >= loss.unexplained and not track.early:
                    self.set_state(track, CHAINED)

    def suspect_restart(self) -> None:
        """What was lost may have emptied the market, or numbered its updates anew."""
        if self.loss.suspect <= self.loss.last:
            self.loss.suspect = self.loss.last + 1
            self._unchain()

    def _unchain(self) -> None:
        self.loss.unchained, self.loss.fresh = self.loss.last, False
        for track in self.tracks:
            if track.state != PROVEN:
                track.chained = False
                self.set_state(track, STALE)

    def set_link(self, status: int, text: str, sent: int) -> None:
        self.link, self._link_sent = status, sent
        self.context.events.append(LinkChanged(self.feed, int(status), text))
        if status == RESTARTED:
            self.reset_market("the trading system restarted", sent)
        self.interrupt(self._interrupted)

    def hint_link(self, status: int, sent: int) -> None:
        """Snapshots repeat the status, which matters when the message that set it was missed."""
        if status and status != self.link and sent > max(self._link_sent, self.not_before):
            if status == RESTARTED and not self.link and self.loss.last < self._first:
                self.link = status  # It was before we joined.
            elif self.link or status == LINK_DOWN or status == RESTARTED:
                # A restart was in what we lost, so no snapshot may lack an update from after that.
                since = [(t, t.number) for t in self.tracks if t.number > self.loss.last]
                self.set_link(status, "", sent)
                for track, number in since:
                    track.number = number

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
        loss = self.loss
        loss.unchained, loss.fresh, loss.suspect = self.position, fresh_chains, 0
        for track in self.tracks:
            self.empty(track)
            track.forget_updates()
            track.chained = fresh_chains
            track.early = NO_SNAPSHOTS
        self.lose(self.position, self.sent or sent)

    def empty(self, track: Track) -> None:
        self.forget_queue(track)
        track.overlap = None
        if not track.part._matches([]):
            track.part._clear()
            self.announce(track)

    def forget_queue(self, track: Track) -> None:
        pass

    def announce(self, track: Track) -> None:
        if track.announced != self.context.batch:
            track.announced = self.context.batch
            event = track.changed
            if event is None:
                event = track.changed = unseen(self._change_of(track.instrument))
            if event is not None:
                self.context.events.append(event)

    def interrupt(self, interrupted: bool) -> None:
        """Say whether messages are overdue."""
        self._interrupted = interrupted
        paused = interrupted or self.link == LINK_DOWN
        if paused != self._paused:
            self._paused = paused
            for track in self.tracks:
                self._show(track)

    def set_state(self, track: Track, state: int) -> None:
        if state == track.state:
            return
        if state == PROVEN:
            self.unproven -= 1
            self.forget_queue(track)
        elif track.state == PROVEN:
            self.unproven += 1
        track.state = state
        self._show(track)

    def _show(self, track: Track) -> None:
        stale = self._paused or track.state == STALE
        if stale == track.part.stale:
            return
        track.part.stale = stale
        if track.went_stale is None:
            # Both are made once, so that a pause of the whole market only has to list them.
            track.went_stale = _STALE.make(track.instrument, self.feed)
            track.recovered = _RECOVERED.make(track.instrument, self.feed)
        if not stale:
            self.context.counters.recoveries += 1
        self.context.events.append(track.went_stale if stale else track.recovered)
