"""A capture's UDP datagrams and in-order TCP bytes, in batches."""

import io
from collections.abc import Collection, Iterator

from .batch import Batch, Batcher, StreamSink
from .containers import records
from .faults import Fault, Report
from .network import Network
from .scanner import Scanner
from .tally import Tally
from .tcp import Connections
from .window import Window


def batches(
    stream: io.BufferedIOBase,
    report: Report,
    ports: Collection[int] = (),
    tally: Tally | None = None,
    *,
    tcp: bool = True,
) -> Iterator[Batch]:
    """`stream` is an unpacked capture.

    A fault is reported after the batch with the payloads before it. A batch is handed over before
    more input is waited for, so a pipe is followed live.
    """
    batcher, tally = Batcher(), tally or Tally()
    window, ready = Window(stream, batcher.report), batcher.ready
    network = Network(batcher.report, ports, tally, tcp)
    connections = Connections(
        lambda from_start: StreamSink(batcher, from_start), batcher.report, tally
    )
    scanner = Scanner(window, network, connections, batcher, tally)
    earlier = tally.packets

    def hand_over() -> Iterator[Batch]:
        tally.packets = earlier + window.number
        while ready:
            if isinstance(item := ready.popleft(), Fault):
                report(item)
            else:
                yield item

    for packet in records(window, tally):
        if packet is None:
            batcher.cut()
        elif segment := network.segment(packet):
            number, offset, time, flow, payload, header = segment
            if header:
                for _ in connections.add(segment, header):
                    pass
            else:
                batcher.add(number, offset, time, flow, payload)
        if packet:
            scanner.run()
        if ready:
            yield from hand_over()
    network.finish()
    for _ in connections.finish():
        yield from hand_over()
    batcher.cut()
    yield from hand_over()
