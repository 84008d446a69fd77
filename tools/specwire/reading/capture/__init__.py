"""Packets of pcap and pcapng files, plain or compressed."""

import io
from collections.abc import Collection, Iterator
from typing import NamedTuple

from .batch import BREAK, NO_TIME, Batch, Stream
from .compression import unpacked
from .faults import Fault, Report
from .network import Endpoint, Flow
from .payloads import batches
from .tally import Tally
from .window import is_capture

__all__ = [
    "BREAK",
    "NO_TIME",
    "Batch",
    "Datagram",
    "Endpoint",
    "Fault",
    "Flow",
    "Report",
    "Stream",
    "Tally",
    "batches",
    "datagrams",
    "is_capture",
    "unpacked",
]


class Datagram(NamedTuple):
    packet: int
    """Its number in the file, from 1, as Wireshark counts."""
    offset: int
    """Where its record starts in the uncompressed file."""
    time: int | None
    """Nanoseconds since the epoch; None in a pcapng simple packet block."""
    source: Endpoint
    destination: Endpoint
    payload: bytes


def datagrams(
    stream: io.BufferedIOBase, report: Report, ports: Collection[int] = ()
) -> Iterator[Datagram]:
    """The UDP datagrams of a capture, to or from `ports` if any are given.

    Each fault goes to `report`, and reading goes on. To tell a capture from a raw file first:
    `stream = unpacked(stream, report)`, then `is_capture(stream.peek())`.
    """
    for batch in batches(unpacked(stream, report), report, ports, tcp=False):
        for number, offset, time, flow, payload in batch:
            assert isinstance(flow, Flow) and payload is not None
            yield Datagram(number, offset, time, flow.source, flow.destination, payload)
