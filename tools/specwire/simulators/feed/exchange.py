"""The exchange's side of the market data feeds, with no I/O."""

import random
from collections.abc import Callable, Iterator
from decimal import Decimal
from types import ModuleType

from specwire_runtime.feed.options import RECOVERY
from specwire_runtime.session.machine import NEVER, Clock, Link

from ...project.feed_templates import ROWS
from ..simulator import Simulator
from .habits import Habits
from .market import Kind, Market, Row, Security, status_row
from .publisher import Publisher
from .replay import ReplayLimits, ReplayServer
from .wire import Datagram, Faults, Wire

CONNECTED, DISCONNECTED, RECONNECTED, RESTARTED = 100, 101, 102, 103
HEARTBEAT = 1.0
_BETWEEN_INSTRUMENTS = 0.005
_LONGEST_CYCLE = 20.0
_LONGEST_PREPARED = 0.5
_SHARED_MESSAGES = 0.05
_MAX_STEPS = 200
"""Events in one call, so that a rate beyond the machine's does not starve the rest."""
_INCREMENTAL = {snapshots: feed for feed, snapshots in RECOVERY.items()}


class FeedSimulator(Simulator):
    """Datagrams go to each of `subscribers`; its one service is the replay server.

    Two made with the same seed at the same time publish the same messages, as a backup does.
    During `go_silent` the market goes on and its datagrams are lost.
    """

    def __init__(
        self,
        package: ModuleType,
        *,
        seed: int = 0,
        market: str | None = None,
        instruments: int = 3,
        rate: float = 100.0,
        faults: Faults | None = None,
        limits: ReplayLimits | None = None,
        pause: float = 1.0,
        fragment: int = 20,
        delay: float = 0.0,
        duration: float = NEVER,
        clock: Clock | None = None,
        habits: Habits | None = None,
    ) -> None:
        """`rate` is events a second, from `delay` on and for `duration`. `pause` is the time
        between snapshot cycles, or is spread over one; `fragment` the most entries in a message."""
        super().__init__(clock)
        self.subscribers: list[Callable[[Datagram], object]] = []
        self.wire = Wire(seed, faults or Faults())
        self.publisher = Publisher(package, market, self.clock, self._send)
        self.replay = ReplayServer(self.publisher, limits or ReplayLimits())
        self.market = Market(seed, instruments, self.publisher.market)
        self.link_status = CONNECTED
        self.habits = habits or Habits.of(seed)
        self._luck = random.Random(f"batches {seed}")
        self.cycle_time = min(instruments * _BETWEEN_INSTRUMENTS, _LONGEST_CYCLE) + pause
        self._seed, self._interval, self._pause, self._fragment = seed, 1 / rate, pause, fragment
        self._opens = self._next_event = self.clock.monotonic() + delay
        self.closes = self._opens + duration
        """When trading stops; heartbeats and snapshots go on."""
        self._opened = False
        self._cycles: dict[str, tuple[float, Iterator[float]]] = {}
        self._pausing: set[str] = set()

    # What a test or a certification may make happen.

    def restart(self, *, keep_state: bool = True, renumber: bool = False) -> None:
        """The trading system comes back with or without its data; the feed's server
        goes on counting, or with `renumber` starts from 1."""
        super().restart(keep_state=keep_state)
        if renumber:
            self.publisher.renumber()
        self.set_link(RECONNECTED if keep_state else RESTARTED)
        self._start_cycles()

    def reset(self) -> None:
        self._seed += 1
        self.market = Market(self._seed, len(self.market.securities), self.publisher.market)
        self.replay.counts.clear()

    def set_link(self, status: int) -> None:
        """Announce a TradSesStatus. Nothing is traded while it is DISCONNECTED."""
        self.link_status = status
        for feed in RECOVERY:
            self.publisher.publish(feed, {340: status, 336: self.publisher.market}, "h")

    # The replay server.

    def accepted(self, link: Link) -> None:
        self.replay.accepted(link, self.clock.monotonic())

    def received(self, link: Link, data: bytes) -> None:
        self.replay.received(link, data, self.clock.monotonic())

    def lost(self, link: Link) -> None:
        self.replay.lost(link)

    # The feeds.

    def _send(self, feed: str, data: bytes) -> None:
        self.wire.put(feed, data, self.clock.monotonic())

    def poll(self, now: float) -> float:
        if now < self._opens:
            return min(self._opens, self.replay.poll(now))
        if not self._opened:
            self._opened = True
            self.set_link(self.link_status)
            self._start_cycles()
        due = min(self._trade(now), self._repeat(now), self._beat(now), self.replay.poll(now))
        for datagram in self.wire.take(now):
            for subscriber in () if self._silent else self.subscribers:
                subscriber(datagram)
        return min(due, self.wire.due)

    def _trade(self, now: float) -> float:
        self._next_event = max(self._next_event, now - HEARTBEAT)
        for _ in range(_MAX_STEPS):
            if self._next_event > now or self._next_event >= self.closes:
                break
            crowded = self._luck.random() < _SHARED_MESSAGES
            events = self._luck.randint(1, self.habits.batch) if crowded else 1
            self._next_event += self._interval
            if self.link_status != DISCONNECTED:
                self._publish_events(events)
        return self._next_event if self._next_event < self.closes else NEVER

    def _publish_events(self, count: int) -> None:
        sent = self.publisher.sending_time()
        stamp = {273: sent // 10**6 % 10**6 * 1000, 9412: sent % 10**6}
        by_feed: dict[str, list[Row]] = {}
        for _ in range(count):
            for feed, rows in self.market.step(stamp).items():
                by_feed.setdefault(feed, []).extend(rows)
        for status in by_feed.pop("ISF", []):
            self.publisher.publish("ISF", status)
        for feed, rows in by_feed.items():
            for at in range(0, len(rows), self._fragment):
                self.publisher.publish(feed, {779: sent, ROWS: rows[at : at + self._fragment]})

    def _beat(self, now: float) -> float:
        last_sent = self.publisher.last_sent
        # A heartbeat inside a cycle would pass for its end.
        idle = [feed for feed in last_sent if feed not in self._cycles or feed in self._pausing]
        for feed in idle:
            if now >= last_sent[feed] + HEARTBEAT:
                self.publisher.publish(feed, {}, "0")
        return min((last_sent[feed] for feed in idle), default=NEVER) + HEARTBEAT

    def _start_cycles(self) -> None:
        feeds = (feed for feed in self.publisher.feeds if feed in _INCREMENTAL)
        self._cycles = {feed: (self.clock.monotonic(), self._cycle(feed)) for feed in feeds}

    def _repeat(self, now: float) -> float:
        for feed, (due, cycle) in self._cycles.items():
            if now >= due:
                self._cycles[feed] = now + next(cycle), cycle
        return min((due for due, _ in self._cycles.values()), default=NEVER)

    def _cycle(self, feed: str) -> Iterator[float]:
        """Publishes a repeating feed, and yields the time to wait."""
        while True:
            self._pausing.discard(feed)
            self.publisher.numbers[feed] = 0
            securities, habits = self.market.securities, self.habits
            turn = (self.cycle_time - self._pause * (not habits.back_to_back)) / len(securities)
            prepared = habits.prepared and turn < _LONGEST_PREPARED and feed != "IDF"
            # A definition has the status that held when its cycle began.
            statuses = [status_row(security) for security in securities]
            for security, status in zip(securities, statuses, strict=True):
                pieces = [] if feed == "IDF" else self._snapshot(feed, security)
                if feed == "IDF":
                    self._define(security, status)
                if prepared:
                    yield turn
                for piece in pieces:
                    self.publisher.publish(feed, piece | {340: self.link_status})
                if not prepared:
                    yield turn
            if not habits.back_to_back or not self.publisher.numbers[feed]:
                self.publisher.publish(feed, {}, "0")
            if not habits.back_to_back:
                self._pausing.add(feed)
                yield self._pause

    def _define(self, security: Security, status: Row) -> None:
        fields = {
            911: len(self.market.securities),
            107: f"Simulated {security.symbol}",
            15: "RUB",
            969: Decimal("0.01"),
            ROWS: [{561: None if security.kind is Kind.INDEX else 10, ROWS: [status]}],
        }
        self.publisher.publish("IDF", fields | status)

    def _processed(self, feed: str, security: Security) -> int:
        publisher = self.publisher
        if not security.rpt_seq[feed]:
            return 0
        if self.habits.tag_369 == "instrument":
            return publisher.last_named.get((feed, security.symbol, security.board), 0)
        counted = publisher.numbers if self.habits.tag_369 == "messages" else publisher.last_update
        return counted.get(feed, 0)

    def _snapshot(self, feed: str, security: Security) -> list[Row]:
        """Its fragments; none if the cycle leaves it out."""
        incremental = _INCREMENTAL[feed]
        rpt_seq = security.rpt_seq[incremental]
        if not security.is_on(incremental) or not (rpt_seq or self.habits.lists_untouched):
            return []
        rows, size = security.rows(incremental) or [{269: "J"}], self._fragment
        fields = {
            55: security.symbol,
            336: security.board,
            83: rpt_seq,
            369: self._processed(incremental, security),
            1682: security.phase[1],
        }
        return [
            fields
            | {7944: int(at == 0), 893: int(at + size >= len(rows)), ROWS: rows[at : at + size]}
            for at in range(0, len(rows), size)
        ]
