"""The feeds that repeat: snapshots and definitions. Each cycle is numbered from 1."""

from typing import Final, final

from ._book import slim
from ._context import Context
from ._entries import MARKET_EMPTIED
from ._packets import EMPTY_BOOK, Heartbeat, Packet, Security, Snapshot, Unknown
from ._recovery import Recovery
from ._statuses import StatusLedger
from ._track import Track

_RECENT: Final = 1024
_MAX_LAG: Final = 3.0
"""Seconds for which one line may bring only what is older than the other has."""


class Source:
    """Takes the datagrams of one feed, from A and B alike."""

    def __init__(self, context: Context, feed: str) -> None:
        self.context = context
        self.feed = feed

    def receive(self, data: bytes, number: int, now: float) -> None:
        raise NotImplementedError


class Cycles(Source):
    """A number alone does not tell a copy from the next cycle, so bytes and times do."""

    def __init__(self, context: Context, feed: str) -> None:
        super().__init__(context, feed)
        self._recent = [b""] * _RECENT
        self._opening = b""
        self._numbers: set[int] = set()
        self._highest = 0
        self._highest_sent = 0
        self._taken = 0.0
        self.closed = False
        """The cycle's last message so far is a heartbeat, so none after it can be missing."""
        self.began = 0
        """SendingTime of the cycle's first packet, or failing that an earlier one."""
        self.previous = 0
        """The same of the cycle before."""

    def _take(self, packet: Packet) -> None:
        raise NotImplementedError

    def _ended(self, unbroken: bool, opening: Packet) -> None:
        pass

    def receive(self, data: bytes, number: int, now: float) -> None:
        if data == (self._opening if number == 1 else self._recent[number % _RECENT]):
            self.context.counters.duplicates += 1
            return
        packet = self.context.decode(self.feed, data, number)
        if packet is None or isinstance(packet, Unknown):
            return
        sent = packet.sent
        repeated = number in self._numbers
        if (number <= self._highest and sent > self._highest_sent) or (
            repeated and number == 1 and sent >= self.began
        ):
            self._ended(len(self._numbers) == self._highest, packet)
            self.forget()
        elif (
            repeated or sent < self.began or (number > self._highest and sent < self._highest_sent)
        ):
            if now - self._taken < _MAX_LAG:
                self.context.counters.duplicates += 1
                return
            # The time that it is held against was wrong, or the exchange's clock was set back.
            self.forget()
            self.began = self.previous = 0
        self._taken = now
        self._recent[number % _RECENT] = data
        self._numbers.add(number)
        if number == 1:
            self.began, self._opening = sent, data
        if number > self._highest:
            self._highest, self._highest_sent = number, sent
            self.closed = isinstance(packet, Heartbeat)
        self._take(packet)

    def forget(self) -> None:
        """What comes next is of another cycle."""
        self.previous, self.began = self.began, self._highest_sent
        self._numbers = set()
        self._highest = 0


@final
class Definitions(Cycles):
    def __init__(self, context: Context, ledger: StatusLedger) -> None:
        super().__init__(context, "IDF")
        self._ledger = ledger

    def _take(self, packet: Packet) -> None:
        if isinstance(packet, Security):
            self._ledger.define(packet, self.began)


@final
class _Fragments:
    """The pieces of one instrument's snapshot, which may come in any order."""

    def __init__(self) -> None:
        self.pieces: dict[int, Snapshot] = {}
        self.first = 0
        self.last = 0

    def add(self, piece: Snapshot) -> Snapshot | None:
        """The whole snapshot, once there is no hole in it."""
        self.pieces[piece.number] = piece
        if piece.first:
            self.first = piece.number
        if piece.last:
            self.last = piece.number
        if not 0 < self.first <= self.last or len(self.pieces) != self.last - self.first + 1:
            return None
        whole = self.pieces[self.first]
        entries = list(whole.entries)
        for number in range(self.first + 1, self.last + 1):
            other = self.pieces.get(number)
            if other is None:
                return None
            if other.rpt_seq != whole.rpt_seq or other.processed != whole.processed:
                # A whole cycle was lost, and these are pieces of two snapshots.
                return None
            entries.extend(other.entries)
        whole.entries = entries
        return whole


@final
class Snapshots(Cycles):
    def __init__(self, context: Context, feed: str, recovery: Recovery) -> None:
        super().__init__(context, feed)
        self.recovery = recovery
        self.ledger = recovery.ledger
        self._emptied = False
        self._named: Track | None = None
        self._named_at = 0
        self._link = 0
        self._partial: dict[tuple[str, str], _Fragments] = {}

    def _take(self, packet: Packet) -> None:
        if not isinstance(packet, Snapshot):
            return
        self._link = packet.link
        if not packet.symbol:
            # Every cycle repeats it for as long as the market is empty.
            if not self._emptied and any([entry.type == EMPTY_BOOK for entry in packet.entries]):
                self._emptied = True
                self.ledger.reset_market(MARKET_EMPTIED, packet.sent)
            return
        self._emptied = False
        track = self.ledger.find(packet.symbol, packet.board)
        track.listed = packet.sent
        if self.feed == "OLS":
            for entry in packet.entries:
                slim(entry)
        if packet.number > self._named_at:
            if self._named is not None and self._named is not track:
                self._named.successor = track.index
            self._named, self._named_at = track, packet.number
        whole = packet if packet.first and packet.last else self._join(packet)
        if whole is not None:
            whole.previous_cycle = self.previous
            self.recovery.offer(track, whole)

    def _join(self, piece: Snapshot) -> Snapshot | None:
        key = piece.symbol, piece.board
        fragments = self._partial.get(key)
        if fragments is None:
            fragments = self._partial[key] = _Fragments()
        whole = fragments.add(piece)
        if whole is not None:
            del self._partial[key]
        return whole

    def _ended(self, unbroken: bool, opening: Packet) -> None:
        # A change in the link to the trading system may have cut the cycle short.
        cut = isinstance(opening, Snapshot) and 0 < self._link != opening.link > 0
        self.recovery.lap(self.began, unbroken and not cut, self.closed)

    def forget(self) -> None:
        super().forget()
        self._partial = {}
        self._named, self._named_at = None, 0
