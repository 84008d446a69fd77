"""Many payloads in one block of bytes, with their places in flat arrays."""

from array import array
from collections import deque
from collections.abc import Iterator
from typing import Any

from .faults import Fault
from .network import Flow, Segment

NO_TIME = -(1 << 63)
"""In `Batch.time`, for a packet that has none."""
BREAK = -1
"""In `Batch.size`: the stream's bytes end here, for good or for a gap. The entry has no place."""


class Stream:
    """One direction of one TCP connection. It is the same object in every batch."""

    __slots__ = ("flow", "from_start", "names", "state")

    def __init__(self, flow: Flow, from_start: bool) -> None:
        self.flow, self.names = flow, flow.names
        self.from_start = from_start
        """Whether its SYN was seen."""
        self.state: Any = None
        """For whoever reads the batches: it is freed with the stream."""


Entry = tuple[int, int, int | None, Flow | Stream, bytes | None]
"""Packet number, offset of its record, time, flow, and payload, which a BREAK lacks."""


class Batch:
    """Entry `n` is `data[start[n] : start[n] + size[n]]`, of `flows[flow[n]]`.

    For a Flow that is a UDP datagram, and for a Stream its next bytes in order, or a BREAK.
    The arrays hold 64-bit integers. The payloads lie in `data` back to back, in their order.
    """

    __slots__ = ("data", "flow", "flows", "offset", "packet", "size", "start", "time")

    def __init__(self) -> None:
        self.data = b""
        self.start, self.size, self.flow = array("q"), array("q"), array("q")
        self.packet, self.offset, self.time = array("q"), array("q"), array("q")
        self.flows: list[Flow | Stream] = []

    def __len__(self) -> int:
        return len(self.start)

    @property
    def arrays(self) -> "tuple[array[int], ...]":
        return self.start, self.size, self.packet, self.offset, self.time, self.flow

    def entry(self, index: int) -> Entry:
        start, size, packet, offset, time, flow = (each[index] for each in self.arrays)
        payload = None if size == BREAK else self.data[start : start + size]
        return packet, offset, None if time == NO_TIME else time, self.flows[flow], payload

    def __iter__(self) -> Iterator[Entry]:
        data, flows = self.data, self.flows
        for start, size, packet, offset, time, flow in zip(*self.arrays, strict=True):
            payload = None if size == BREAK else data[start : start + size]
            yield packet, offset, None if time == NO_TIME else time, flows[flow], payload


class Batcher:
    """Gathers payloads. A fault ends a batch, and so keeps its place among them."""

    def __init__(self) -> None:
        self.ready: deque[Batch | Fault] = deque()
        self._begin()

    def _begin(self) -> None:
        self._batch, self.size = Batch(), 0
        self._parts: list[bytes] = []
        self._indexes: dict[Flow | Stream, int] = {}

    def index(self, flow: Flow | Stream) -> int:
        return self._indexes.setdefault(flow, len(self._indexes))

    def add(
        self, packet: int, offset: int, time: int | None, flow: Flow | Stream, data: bytes | None
    ) -> None:
        batch = self._batch
        batch.start.append(self.size)
        batch.size.append(BREAK if data is None else len(data))
        batch.packet.append(packet)
        batch.offset.append(offset)
        batch.time.append(NO_TIME if time is None else time)
        batch.flow.append(self.index(flow))
        if data:
            self._parts.append(data)
            self.size += len(data)

    def extend(self, data: bytes, arrays: list[bytes]) -> None:
        """Many entries at once. `arrays` are the bytes to add to `Batch.arrays`."""
        for own, more in zip(self._batch.arrays, arrays, strict=True):
            own.frombytes(more)
        self._parts.append(data)
        self.size += len(data)

    def cut(self) -> None:
        if batch := self._batch:
            batch.data, batch.flows = b"".join(self._parts), list(self._indexes)
            self.ready.append(batch)
        self._begin()

    def report(self, fault: Fault) -> None:
        self.cut()
        self.ready.append(fault)


class StreamSink:
    """Puts a TCP direction's bytes into the batches."""

    def __init__(self, batcher: Batcher, from_start: bool) -> None:
        self._batcher, self._from_start = batcher, from_start
        self.stream: Stream | None = None

    def feed(self, data: bytes, segment: Segment) -> Iterator[None]:
        self.stream = self.stream or Stream(segment[3], self._from_start)
        self._batcher.add(segment[0], segment[1], segment[2], self.stream, data)
        yield None

    def interrupt(self) -> Iterator[None]:
        self._from_start = False
        if self.stream:
            self._batcher.add(0, 0, None, self.stream, None)
        yield None
