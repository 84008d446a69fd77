"""Makes one ordered stream of an incremental feed's A and B, and finds what both have lost."""

from typing import Final, final

from ..errors import DecodeError
from ._context import Context
from ._cycles import Source
from ._ledger import Ledger
from ._packets import Packet, Unknown
from ._proof import UNKNOWN_TIME
from .events import Gap, ReplayFailed, Silence
from .replay import ReplaySession

NEVER: Final = 1e300
_RECENT: Final = 4096
_DAY: Final = 86400.0


@final
class Allowance:
    """Keeps the feeds of one handler within the replay server's limits."""

    def __init__(self, messages: int, per_day: int, timeout: float) -> None:
        self.messages = messages
        self.timeout = timeout
        self._per_day = per_day
        self._used: list[float] = []
        self._paused_until = -NEVER

    def allows(self, count: int, now: float) -> bool:
        if count > self.messages or now < self._paused_until:
            return False
        return len(self._used) < self._per_day or now - self._used[0] >= _DAY

    def use(self, now: float) -> None:
        self._used.append(now)
        del self._used[: -self._per_day]

    def back_off(self, now: float) -> None:
        self._paused_until = now + self.timeout


@final
class Arbiter(Source):
    def __init__(self, context: Context, ledger: Ledger, allowance: Allowance) -> None:
        super().__init__(context, ledger.feed)
        options = context.options
        self.ledger = ledger
        self._allowance = allowance
        self._gap_timeout = float(options.gap_timeout)
        self._silence_timeout = float(options.silence_timeout)
        self._reorder_limit = options.reorder_limit
        self._queue_limit = options.queue_limit
        self.next = 0
        """The number that is due; 0 before the first packet."""
        self._held: dict[int, Packet] = {}
        self._arrivals: dict[int, float] = {}
        self._recent = [b""] * _RECENT
        self._renumbered = 0
        self._heard = NEVER
        self._silent = False
        self._wanted_last = 0
        """While a replay is awaited: the end of the gap."""
        self._wanted_until = NEVER

    def receive(self, data: bytes, number: int, now: float) -> None:
        if number < self.next:
            if not self._is_renumbered(data, number):
                self.context.counters.duplicates += 1
                return
        elif len(self._held) and number in self._held:
            self.context.counters.duplicates += 1
            return
        packet = self.context.decode(self.feed, data, number)
        if packet is None:
            return
        self._recent[number % _RECENT] = data
        if isinstance(packet, Unknown):
            if number != self.next or number == 0:
                return
            # It may have changed any instrument.
            self.next += 1
            self.ledger.lose(number, UNKNOWN_TIME)
            # A restart or an emptying would have come in a template that we know.
            self.ledger.explain_loss()
        elif packet.sent < self._renumbered:
            self.context.counters.duplicates += 1
            return
        elif number == self.next and number > 0:
            self._deliver(packet)
        elif self.next == 0:
            self.ledger.join(packet)
            self._deliver(packet)
        else:
            self.context.counters.reordered += 1
            self._held[number] = packet
            self._arrivals[number] = now
            self.ledger.horizon = max(self.ledger.horizon, number)
        self._heard = now
        if len(self._held) or self._silent:
            self._silent = self._silent and number >= self.next
            self.poll(now)

    def _deliver(self, packet: Packet) -> None:
        self.next = packet.number + 1
        self.ledger.deliver(packet)

    def _is_renumbered(self, data: bytes, number: int) -> bool:
        """Whether an old number was sent later than all that came so far: a restarted feed."""
        if data == self._recent[number % _RECENT]:
            return False
        try:
            packet = self.context.read(data)
        except DecodeError:
            return False
        if packet.number != number or packet.sent <= self.ledger.sent:
            return False
        # The packet is taken as the first, whatever its number.
        self.next = self._wanted_last = self.ledger.position = self.ledger.horizon = 0
        self._held, self._arrivals = {}, {}
        self._renumbered = self.ledger.sent = packet.sent
        self.ledger.wipe("its numbering started again", packet.sent, False)
        self.ledger.interrupt(self._silent)
        return True

    def deadline(self) -> float:
        if self._wanted_last:
            return self._wanted_until
        for arrival in self._arrivals.values():
            return arrival + self._gap_timeout
        return NEVER if self._silent else self._heard + self._silence_timeout

    def tick(self, now: float) -> None:
        if self._heard == NEVER:
            self._heard = now
        if not self._silent and not self._held and now >= self.deadline():
            self._silent = True
            self.context.events.append(Silence(self.feed))
        self.poll(now)

    def poll(self, now: float) -> None:
        """Deliver what is due, and deal with the gaps whose time is up."""
        self._drain()
        if self._wanted_last and (now >= self._wanted_until or len(self._held) > self._queue_limit):
            self._give_up("no answer came in time", now)
        while self._held and not self._wanted_last:
            if len(self._held) <= self._reorder_limit and now < self.deadline():
                break
            last = self._declare()
            # Across a silence the exchange may have restarted, and its numbers prove nothing.
            if not self._silent and self._allowance.allows(last - self.next + 1, now):
                self._wanted_last, self._wanted_until = last, now + self._allowance.timeout
            else:
                self._skip()
        self.ledger.interrupt(self._silent or self._wanted_last > 0)

    def suspend(self) -> None:
        """Nobody is listening, which is a silence."""
        self._silent = True
        self.ledger.interrupt(True)

    def finish(self) -> None:
        """Wait for nothing more."""
        while self._held:
            if not self._wanted_last:
                self._declare()
            self._skip()
        self.ledger.interrupt(self._silent)

    def _declare(self) -> int:
        last = self._first_held() - 1
        self.context.counters.gaps += 1
        self.context.events.append(Gap(self.feed, self.next, last))
        return last

    def _first_held(self) -> int:
        for number in range(self.next, self.next + len(self._held)):
            if number in self._held:
                return number
        return min(self._held)

    def _drain(self) -> None:
        while self.next in self._held:
            self._arrivals.pop(self.next, None)
            self._deliver(self._held.pop(self.next))
            self._silent = False
        if self.next > self._wanted_last:
            self._wanted_last = 0

    def _skip(self) -> None:
        self.next = self._first_held()
        self.ledger.lose(self.next - 1, self._held[self.next].sent)
        if self._silent:
            self.ledger.suspect_restart()
        self._drain()

    # TCP replay.

    def wanted_range(self) -> tuple[int, int] | None:
        """What to ask for: this gap, and the later ones that the same request can hold."""
        if not self._wanted_last:
            return None
        last = min(max(self._held), self.next + self._allowance.messages - 1)
        while last in self._held:
            last -= 1
        return self.next, last

    def replayed(self, session: ReplaySession, now: float) -> None:
        first, last, failure = session.first, session.last, session._failure()
        if not first <= self._wanted_last <= last:
            # The gap was closed or given up meanwhile.
            return
        gap_end, highest = self._wanted_last, max(self._held)
        for packet in session._received.values():
            if self.next <= packet.number < highest and packet.sent >= self._renumbered:
                self._held.setdefault(packet.number, packet)
                self._arrivals.setdefault(packet.number, now)
        self._drain()
        if self.next > gap_end:
            self.context.counters.replays += 1
        elif failure:
            self._give_up(failure, now)
        self.poll(now)

    def _give_up(self, reason: str, now: float) -> None:
        self.context.counters.failed_replays += 1
        self.context.events.append(ReplayFailed(self.feed, reason))
        self._allowance.back_off(now)
        self._wanted_last = 0
        self._skip()
