"""Packets and the time go in; events come out."""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import final

from ._arbiter import NEVER, Allowance, Arbiter
from ._context import PREAMBLE, Context, Counters
from ._cycles import Definitions, Snapshots, Source
from ._entries import EntryLedger
from ._instrument import Instrument
from ._packets import Dialect
from ._recovery import Recovery
from ._statuses import StatusLedger
from .events import Event
from .options import FEEDS, RECOVERY, FeedOptions, ReplayOptions
from .replay import ReplaySession


@final
class FeedHandler:
    """The state of one market. It does no I/O, and `now` is any steady clock in seconds."""

    def __init__(
        self,
        dialect: Dialect,
        feeds: Iterable[str] = FEEDS,
        options: FeedOptions | None = None,
        replay: ReplayOptions | None = None,
        wall_clock: Callable[[], float] | None = None,
    ) -> None:
        names = [feeds] if isinstance(feeds, str) else list(feeds)
        if not names or not set(names) <= set(FEEDS):
            raise ValueError(f"feeds must be some of {', '.join(FEEDS)}, not {names}")
        self._dialect = dialect
        self._names = names
        self._context = Context(dialect, options or FeedOptions())
        self._replay = replay or ReplayOptions()
        self._wall_clock = wall_clock or time.time
        most = self._replay.max_messages if replay and dialect.replays else 0
        self._allowance = Allowance(most, self._replay.max_per_day, float(self._replay.timeout))
        self._session: ReplaySession | None = None
        self._follow()

    def _follow(self) -> None:
        """Make all that remembers anything of the feeds."""
        context, names = self._context, self._names
        context.listeners = []
        self._arbiters: dict[str, Arbiter] = {}
        self._snapshots: list[Snapshots] = []
        self._joined: set[str] = set()
        self._sources: dict[str, Source] = {}
        for feed in ("OLR", "TLR", "MSR"):
            if feed in names:
                ledger = EntryLedger(context, feed)
                self._arbiters[feed] = Arbiter(context, ledger, self._allowance)
                self._snapshots.append(Snapshots(context, RECOVERY[feed], Recovery(ledger)))
                self._sources[RECOVERY[feed]] = self._snapshots[-1]
        if "ISF" in names or "IDF" in names:
            statuses = StatusLedger(context)
            self._sources["IDF"] = Definitions(context, statuses)
            if "ISF" in names:
                self._arbiters["ISF"] = Arbiter(context, statuses, self._allowance)
        self._sources.update(self._arbiters)
        for listener in context.listeners:
            for instrument in context.instruments.values():
                listener.adopt(instrument)

    @property
    def instruments(self) -> Mapping[tuple[str, str], Instrument]:
        """By Symbol and TradingSessionID."""
        return self._context.instruments

    @property
    def counters(self) -> Counters:
        return self._context.counters

    @property
    def feeds(self) -> frozenset[str]:
        """Every feed that `receive` takes, the snapshot feeds included."""
        return frozenset(self._sources)

    @property
    def wanted(self) -> frozenset[str]:
        """The feeds to listen to now: a snapshot feed only while something is to be recovered."""
        idle = [source.feed for source in self._snapshots if not source.recovery.is_wanted()]
        return frozenset(self._sources).difference(idle)

    @property
    def deadline(self) -> float | None:
        """When `tick` next has something to do."""
        earliest = min([NEVER, *[arbiter.deadline() for arbiter in self._arbiters.values()]])
        if self._session is not None and not self._session.done:
            earliest = min(earliest, self._session._deadline)
        return earliest if earliest < NEVER else None

    def position(self, feed: str) -> int:
        """The MsgSeqNum as of which this incremental feed's data is right, unless it is stale."""
        if feed not in self._arbiters:
            raise ValueError(f"{feed!r} is none of this handler's incremental feeds")
        return self._arbiters[feed].ledger.position

    def receive(self, feed: str, packet: bytes, now: float) -> list[Event]:
        """Take one datagram, from A or B. Bad bytes are an event, never an exception."""
        context = self._context
        source = self._sources.get(feed)
        if source is None:
            raise ValueError(f"{feed!r} is none of {', '.join(sorted(self._sources))}")
        context.counters.packets += 1
        if len(packet) <= PREAMBLE:
            context.refuse(feed, f"{len(packet)} bytes are too few for a message", packet)
        else:
            number = packet[0] | packet[1] << 8 | packet[2] << 16 | packet[3] << 24
            source.receive(packet, number, now)
        return context.take_events()

    def tick(self, now: float) -> list[Event]:
        """Let time pass: gaps are declared, silence is noticed, a replay times out."""
        if self._session is not None and now >= self._session._deadline:
            self._session.fail("no answer came in time")
        for arbiter in self._arbiters.values():
            arbiter.tick(now)
        for source in self._snapshots:
            if source.recovery.is_wanted():
                self._joined.add(source.feed)
            elif source.feed in self._joined:
                self._joined.remove(source.feed)
                source.forget()
        return self._context.take_events()

    def finish(self) -> list[Event]:
        """The input has ended: apply all that was waiting for something."""
        for arbiter in self._arbiters.values():
            arbiter.finish()
        for source in self._snapshots:
            source.recovery.finish()
        return self._context.take_events()

    def reset(self) -> list[Event]:
        """Forget all that the feeds have said, their numbers and their clock, and join again.

        The instruments stay the same objects, empty and stale, and the counters go on.
        """
        self._context.start_over(None, "the user asked for it", 0)
        if self._session is not None:
            self._session.fail("the handler was reset")
            self._session._received.clear()
        self._follow()
        return self._context.take_events()

    def _suspend(self) -> None:
        for arbiter in self._arbiters.values():
            arbiter.suspend()

    def start_replay(self, now: float) -> ReplaySession | None:
        """A session to run on a new TCP connection, if a gap awaits one. One runs at a time."""
        if self._session is not None:
            return None
        for arbiter in self._arbiters.values():
            wanted = arbiter.wanted_range()
            if wanted is not None and self._allowance.allows(1, now):
                self._allowance.use(now)
                self._session = ReplaySession(
                    self._dialect, self._replay, arbiter.feed, wanted, now, self._wall_clock
                )
                break
        return self._session

    def end_replay(self, now: float) -> list[Event]:
        """The session is done, or its connection is gone: apply what it brought."""
        session, self._session = self._session, None
        if session is not None:
            session.fail("the connection closed")
            self._arbiters[session.feed].replayed(session, now)
        return self._context.take_events()
