"""The exchange's side of the market data feeds, with no I/O."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from types import ModuleType

from specwire_runtime.feed.options import RECOVERY
from specwire_runtime.session.machine import NEVER, Clock, Link

from ...project.feed_templates import ROWS
from ..simulator import Simulator
from .market import Market, Row, Security, status_row
from .publisher import Publisher
from .replay import ReplayLimits, ReplayServer
from .wire import Datagram, Faults, Wire

CONNECTED, DISCONNECTED, RECONNECTED, RESTARTED = 100, 101, 102, 103
HEARTBEAT = 1.0
_BETWEEN_INSTRUMENTS = 0.005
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
    ) -> None:
        """`rate` is events a second, from `delay` on and for `duration`. `pause` is the time
        between snapshot cycles, and `fragment` the most entries in a message."""
        super().__init__(clock)
        self.subscribers: list[Callable[[Datagram], object]] = []
        self.wire = Wire(seed, faults or Faults())
        self.publisher = Publisher(package, market, self.clock, self._send)
        self.replay = ReplayServer(self.publisher, limits or ReplayLimits())
        self.market = Market(seed, instruments, self.publisher.market)
        self.link_status = CONNECTED
        self._seed, self._interval, self._pause, self._fragment = seed, 1 / rate, pause, fragment
        self._opens = self._next_event = self.clock.monotonic() + delay
        self.closes = self._opens + duration
        """When trading stops; heartbeats and snapshots go on."""
        self._opened = False
        self._cycles: dict[str, tuple[float, Iterator[float]]] = {}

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
            self._next_event += self._interval
            if self.link_status != DISCONNECTED:
                self._publish_event()
        return self._next_event if self._next_event < self.closes else NEVER

    def _publish_event(self) -> None:
        sent = self.publisher.sending_time()
        stamp = {273: sent // 10**6 % 10**6 * 1000, 9412: sent % 10**6}
        for feed, rows in self.market.step(stamp).items():
            if feed == "ISF":
                self.publisher.publish(feed, rows[0])
                continue
            for at in range(0, len(rows), self._fragment):
                self.publisher.publish(feed, {779: sent, ROWS: rows[at : at + self._fragment]})

    def _beat(self, now: float) -> float:
        last_sent = self.publisher.last_sent
        for feed, sent in last_sent.items():
            if now >= sent + HEARTBEAT:
                self.publisher.publish(feed, {}, "0")
        return min(last_sent.values(), default=NEVER) + HEARTBEAT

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
            self.publisher.numbers[feed] = 0
            securities = self.market.securities
            # A definition has the status that held when its cycle began.
            statuses = [status_row(security) for security in securities]
            for security, status in zip(securities, statuses, strict=True):
                if feed == "IDF":
                    self._define(security, status)
                else:
                    self._snapshot(feed, security)
                yield _BETWEEN_INSTRUMENTS
            self.publisher.publish(feed, {}, "0")
            yield self._pause

    def _define(self, security: Security, status: Row) -> None:
        fields = {
            911: len(self.market.securities),
            107: f"Simulated {security.symbol}",
            15: "RUB",
            969: Decimal("0.01"),
            ROWS: [{561: 10, ROWS: [status]}],
        }
        self.publisher.publish("IDF", fields | status)

    def _snapshot(self, feed: str, security: Security) -> None:
        incremental = _INCREMENTAL[feed]
        rows = security.rows(incremental) or [{269: "J"}]
        fields = {
            55: security.symbol,
            336: security.board,
            83: security.rpt_seq[incremental],
            369: self.publisher.last_update.get(incremental, 0),
            340: self.link_status,
            1682: security.phase[1],
        }
        for at in range(0, len(rows), self._fragment):
            end = at + self._fragment
            piece = {7944: int(at == 0), 893: int(end >= len(rows)), ROWS: rows[at:end]}
            self.publisher.publish(feed, fields | piece)
