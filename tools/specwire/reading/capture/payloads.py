"""A capture's UDP datagrams and in-order TCP bytes, in batches."""

import io
from collections.abc import Collection, Iterator

from .batch import Batch, Batcher, Stream
from .containers import Records
from .faults import Fault, Report
from .network import Network, Segment
from .tally import Tally
from .tcp import Connections


class _Sink:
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


def batches(
    stream: io.BufferedIOBase,
    report: Report,
    ports: Collection[int] = (),
    tally: Tally | None = None,
) -> Iterator[Batch]:
    """`stream` is an unpacked capture.

    A fault is reported after the batch with the payloads before it. A batch is handed over before
    more input is waited for, so a pipe is followed live.
    """
    batcher, tally = Batcher(), tally or Tally()
    records, ready = Records(stream, batcher.report, tally), batcher.ready
    network = Network(batcher.report, ports, tally)
    connections = Connections(lambda from_start: _Sink(batcher, from_start), batcher.report)

    def hand_over() -> Iterator[Batch]:
        while ready:
            if isinstance(item := ready.popleft(), Fault):
                report(item)
            else:
                yield item

    for packet in records:
        if packet is None:
            batcher.cut()
        elif segment := network.segment(packet):
            number, offset, time, flow, payload, header = segment
            if header:
                for _ in connections.add(segment, header):
                    pass
            else:
                batcher.add(number, offset, time, flow, payload)
        if ready:
            yield from hand_over()
    network.finish()
    for _ in connections.finish():
        yield from hand_over()
    batcher.cut()
    yield from hand_over()
