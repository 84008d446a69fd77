"""Puts the bytes of each direction of a TCP connection in order."""

import heapq
from collections.abc import Callable, Iterator
from typing import Generic, Protocol, TypeVar

from .faults import Fault, Report
from .network import Flow, Segment, TcpHeader

MAX_DIRECTIONS = 4096
MAX_HELD = 32 << 20
"""Bytes that wait behind gaps, over all connections."""

_OVERHEAD = 400
_FIN, _SYN, _RST, _ACK = 1, 2, 4, 16
_FAR = 1 << 26
"""A segment this far outside a connection's bytes belongs to a new one on the same ports."""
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
        self.first = self.next = self.acknowledged = first
        self.waiting: list[tuple[int, int, Segment]] = []
        self.held = 0
        self.closed = False

    def position(self, sequence: int) -> int:
        return self.next + (sequence - self.next + (1 << 31)) % (1 << 32) - (1 << 31)


class Connections(Generic[T]):
    """`open_sink` is told whether the direction is seen from its first byte."""

    def __init__(self, open_sink: Callable[[bool], Sink[T]], report: Report) -> None:
        self._open_sink, self._report = open_sink, report
        self._directions: dict[bytes, _Direction[T]] = {}
        self._settling: dict[_Direction[T], int] = {}
        self._held = 0

    def add(self, segment: Segment, header: TcpHeader) -> Iterator[T]:
        number, _, time, flow, payload, _ = segment
        sequence, acknowledged, flags = header
        time = time or 0
        while (
            self._settling and time - (oldest := next(iter(self._settling.items())))[1] > _SETTLING
        ):
            yield from self._deliver(oldest[0])
        if peer := self._directions.get(flow.reverse_key):
            if flags & _ACK:
                peer.acknowledged = peer.position(acknowledged)
            yield from self._deliver(peer)
            while peer.waiting and peer.acknowledged >= peer.waiting[0][0]:
                if time - (peer.waiting[0][2][2] or 0) <= _LATE:
                    break
                yield from self._skip_gap(peer)
        if flags & _RST or not (payload or flags & (_SYN | _FIN)):
            return
        sequence += bool(flags & _SYN)
        direction = self._directions.pop(flow.key, None)
        if direction:
            at = direction.position(sequence)
            far = at < direction.first - _FAR or (direction.closed and at > direction.next + 1)
            if direction in self._settling and flags & _SYN and 0 <= direction.first - at < _FAR:
                direction.sink, direction.first, direction.next = self._open_sink(True), at, at
                del self._settling[direction]
            elif far or (flags & _SYN and at != direction.first):
                yield from self._finish(direction)
                direction = None
        if direction is None:
            direction = _Direction(flow, sequence, self._open_sink(bool(flags & _SYN)))
            if not flags & _SYN:
                self._settling[direction] = time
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

    def finish(self) -> Iterator[T]:
        for direction in self._directions.values():
            yield from self._finish(direction)

    def _count(self, direction: _Direction[T], size: int) -> None:
        direction.held += size
        self._held += size

    def _fault(self, segment: Segment, cause: str) -> None:
        self._report(Fault(f"TCP {' > '.join(segment[3].names)}: {cause}", *segment[:2]))

    def _deliver(self, direction: _Direction[T]) -> Iterator[T]:
        self._settling.pop(direction, None)
        while direction.waiting and direction.waiting[0][0] <= direction.next:
            at, _, segment = heapq.heappop(direction.waiting)
            payload, header = segment[4:]
            self._count(direction, -len(payload) - _OVERHEAD)
            if new := payload[direction.next - at :]:
                direction.next += len(new)
                yield from direction.sink.feed(new, segment)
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
