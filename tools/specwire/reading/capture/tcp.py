"""Puts the bytes of each direction of a TCP connection in order."""

import heapq
from collections.abc import Callable, Iterator
from typing import Generic, Protocol, TypeVar

from .faults import Fault, Report
from .network import Flow, Segment, TcpHeader
from .sides import FAR, Mark, Side, ahead, lost_at_end, lost_at_start
from .tally import NO_DATA, Tally

MAX_DIRECTIONS = 4096
MAX_HELD = 32 << 20
"""Bytes that wait behind gaps, over all connections."""

_REPEATS = ("packet", "of TCP with data repeated or late")
_EARLIER = ("byte", "of TCP that the capture began too late for")
_UNSEEN = ("acknowledged byte", "missing with a TCP direction that was not captured")
_OVERHEAD = 400
_FIN, _SYN, _RST, _ACK = 1, 2, 4, 16
_SETTLING = 10**8
"""Nanoseconds for which a stream with no SYN waits for earlier bytes that come late."""
_LATE = 10**9
"""Nanoseconds after which bytes that the peer has acknowledged are taken as not captured."""

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Sink(Protocol[T_co]):
    """Takes the bytes of one direction."""

    def feed(self, data: bytes, segment: Segment) -> Iterator[T_co]: ...

    def interrupt(self) -> Iterator[T_co]:
        """The bytes end here, for good or for a gap."""


class _Direction(Generic[T]):
    """Positions are sequence numbers that do not wrap."""

    def __init__(self, flow: Flow, first: int, sink: Sink[T]) -> None:
        self.flow, self.sink = flow, sink
        self.first = self.next = first
        self.expected: int | None = None
        """Where earlier headers have put its first byte."""
        self.under_way: int | None = None
        """The same, by an acknowledgement so recent that the bytes may precede the capture."""
        self.waiting: list[tuple[int, int, Segment]] = []
        self.held = 0
        self.closed = False

    def position(self, sequence: int) -> int:
        return self.next + ahead(sequence, self.next)


class Connections(Generic[T]):
    """`open_sink` is told whether the direction is seen from its first byte."""

    def __init__(
        self, open_sink: Callable[[bool], Sink[T]], report: Report, tally: Tally | None = None
    ) -> None:
        self._open_sink, self._report, self._tally = open_sink, report, tally or Tally()
        self._sides: dict[bytes, Side] = {}
        self._directions: dict[bytes, _Direction[T]] = {}
        self._settling: dict[_Direction[T], int] = {}
        self._held = 0

    def add(self, segment: Segment, header: TcpHeader) -> Iterator[T]:
        number, offset, time, flow, payload, _ = segment
        sequence, acknowledged, flags, blocks = header
        time = time or 0
        while (
            self._settling and time - (oldest := next(iter(self._settling.items())))[1] > _SETTLING
        ):
            yield from self._deliver(oldest[0])
        side = self._side(flow)
        if flags & _ACK and (not flags & _RST or self._is_near(flow.reverse_key, acknowledged)):
            side.acknowledge((acknowledged, number, offset), bool(flags & _SYN), time)
            for end in blocks:
                side.acknowledge_block((end, number, offset))
        if peer := self._directions.get(flow.reverse_key):
            yield from self._deliver(peer)
            taken = side.acknowledged
            while peer.waiting and taken and peer.position(taken[0]) >= peer.waiting[0][0]:
                if time - (peer.waiting[0][2][2] or 0) <= _LATE:
                    break
                yield from self._skip_gap(peer)
        if not payload:
            self._tally.pass_over(*NO_DATA)
        elif flags & _RST:
            self._tally.pass_over("packet", "of TCP with a reset's text")
        if flags & _RST or not (payload or flags & (_SYN | _FIN)):
            known = self._directions.get(flow.key)
            if not known and side.idle is None and not flags & _RST:
                side.idle = sequence
            seen = known.next if known else side.idle
            if seen is not None and (sequence or not flags & _RST):
                side.stand_at((sequence, number, offset), seen)
            return
        sequence += bool(flags & _SYN)
        direction = self._directions.pop(flow.key, None)
        if direction:
            at = direction.position(sequence)
            far = at < direction.first - FAR or (direction.closed and at > direction.next + 1)
            if direction in self._settling and flags & _SYN and 0 <= direction.first - at < FAR:
                direction.sink, direction.first, direction.next = self._open_sink(True), at, at
                del self._settling[direction]
            elif far or (flags & _SYN and at != direction.first):
                yield from self._finish(direction)
                direction = None
        if direction is None:
            direction = _Direction(flow, sequence, self._open_sink(bool(flags & _SYN)))
            if not flags & _SYN:
                self._settling[direction] = time
                self._expect(direction, side, time)
            side.idle = None
        # Put back last, so that the first is the one that has been idle longest.
        self._directions[flow.key] = direction
        at = direction.position(sequence)
        if direction in self._settling:
            direction.first = direction.next = min(at, direction.next)
        elif at < direction.first and len(payload) > 1:
            count = min(direction.first - at, len(payload))
            self._fault(segment, f"{count} bytes come too late: those after them are read already")
        heapq.heappush(direction.waiting, (at, number, segment))
        self._count(direction, len(payload) + _OVERHEAD)
        if direction not in self._settling:
            yield from self._deliver(direction)
        while self._held > MAX_HELD:
            fullest = max(self._directions.values(), key=lambda other: other.held)
            goal = fullest.held // 2
            while fullest.held > goal:
                yield from self._skip_gap(fullest)
        if len(self._directions) > MAX_DIRECTIONS:
            yield from self._finish(self._directions.pop(next(iter(self._directions))))

    def _is_near(self, key: bytes, sequence: int) -> bool:
        """A reset may come from a firewall, with any numbers."""
        direction = self._directions.get(key)
        return bool(direction and 0 <= ahead(sequence, direction.next) < FAR)

    def _expect(self, direction: _Direction[T], side: Side, time: int) -> None:
        peer = self._sides.get(side.peer)
        direction.expected = side.idle if not peer or peer.answered is None else peer.answered
        if peer and direction.expected is None:
            if time - peer.first_time > _LATE:
                direction.expected = peer.first_acknowledged
            else:
                direction.under_way = peer.first_acknowledged

    def finish(self) -> Iterator[T]:
        for direction in self._directions.values():
            yield from self._finish(direction)
        for side in self._sides.values():
            self._leave(side)

    def lend(self, flow: Flow) -> tuple[Sink[T] | None, int, int] | None:
        """Lets the caller take the segments that are in order, if nothing else hangs on them.

        Gives the sink, the next sequence number, and the flow's last acknowledgement or -1.
        """
        side, own = self._sides.get(flow.key), self._directions.get(flow.key)
        peer = self._directions.get(flow.reverse_key)
        if not side or self._settling or (peer and peer.waiting):
            return None
        acknowledged = side.acknowledged[0] if side.acknowledged else -1
        if own:
            usable = not (own.waiting or own.closed)
            return (own.sink, own.next % (1 << 32), acknowledged) if usable else None
        return None if side.idle is None else (None, side.idle, acknowledged)

    def take_back(self, flow: Flow, size: int, acknowledged: Mark | None) -> None:
        """The caller has given the sink `size` bytes."""
        if acknowledged:
            self._sides[flow.key].acknowledge(acknowledged)
        if size:
            direction = self._directions[flow.key] = self._directions.pop(flow.key)
            direction.next += size

    def _side(self, flow: Flow) -> Side:
        if flow.key not in self._sides:
            if len(self._sides) >= 2 * MAX_DIRECTIONS:
                self._leave(self._sides.pop(next(iter(self._sides))))
            self._sides[flow.key] = Side(flow.names, flow.reverse_key)
        return self._sides[flow.key]

    def _leave(self, side: Side) -> None:
        """Accounts for the directions of which no byte was seen."""
        peer = self._sides.get(side.peer)
        if side.idle is not None:
            self._report_end(side.names, lost_at_end(side.idle, side.idle, side, peer))
        if not peer and side.peer not in self._directions and side.acknowledged:
            # A filter or a tap that keeps one direction does this, so it is no fault.
            count = ahead(side.acknowledged[0], side.first_acknowledged or side.acknowledged[0])
            self._tally.pass_over(*_UNSEEN, count if count > 1 else 0)

    def _report_end(self, names: tuple[str, str], lost: Mark | None) -> None:
        if lost:
            cause = f"the last {lost[0]} bytes that were sent before this packet are missing"
            self._report(Fault(f"TCP {' > '.join(names)}: {cause}", *lost[1:]))

    def _count(self, direction: _Direction[T], size: int) -> None:
        direction.held += size
        self._held += size

    def _fault(self, segment: Segment, cause: str) -> None:
        self._report(Fault(f"TCP {' > '.join(segment[3].names)}: {cause}", *segment[:2]))

    def _deliver(self, direction: _Direction[T]) -> Iterator[T]:
        if self._settling.pop(direction, None) is not None:
            if count := lost_at_start(direction.first, direction.expected):
                cause = f"the {count} bytes before this packet are missing"
                self._fault(direction.waiting[0][2], cause)
            self._tally.pass_over(*_EARLIER, lost_at_start(direction.first, direction.under_way))
        while direction.waiting and direction.waiting[0][0] <= direction.next:
            at, _, segment = heapq.heappop(direction.waiting)
            payload, header = segment[4:]
            self._count(direction, -len(payload) - _OVERHEAD)
            if new := payload[direction.next - at :]:
                direction.next += len(new)
                yield from direction.sink.feed(new, segment)
            elif payload:
                self._tally.pass_over(*_REPEATS)
            if header and header[2] & _FIN and not direction.closed:
                direction.closed = True
                yield from direction.sink.interrupt()

    def _skip_gap(self, direction: _Direction[T]) -> Iterator[T]:
        at, _, segment = direction.waiting[0]
        if at > direction.next and not direction.closed:
            yield from direction.sink.interrupt()
            self._fault(segment, f"the {at - direction.next} bytes before this packet are missing")
        direction.next = max(at, direction.next)
        yield from self._deliver(direction)

    def _finish(self, direction: _Direction[T]) -> Iterator[T]:
        while direction.waiting:
            yield from self._skip_gap(direction)
        yield from direction.sink.interrupt()
        flow = direction.flow
        own, peer = self._sides.get(flow.key), self._sides.get(flow.reverse_key)
        if not direction.closed:
            self._report_end(flow.names, lost_at_end(direction.first, direction.next, own, peer))
        if own:
            own.sent = None
        if peer:
            peer.forget_peer()
