"""Runs `_scan.c` over the plain packets that follow, where it is compiled.

The C code keeps nothing between calls. It asks once a call about each flow that it meets, and
stops before the first record that is in any way unusual, which the Python reader then takes.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from .batch import Batcher, StreamSink
from .network import TCP, Flow, Network
from .tally import NO_DATA, OTHER_PORTS, Tally
from .tcp import Connections
from .window import Window

try:
    scan: Callable[..., Any] | None = import_module(f"{__package__}._scan").scan
except ImportError:
    scan = None

_UNWANTED, _NO_STREAM = -1, -2
_LONGEST_REST = 64


class Scanner:
    def __init__(
        self,
        window: Window,
        network: Network,
        connections: Connections[None],
        batcher: Batcher,
        tally: Tally,
    ) -> None:
        self._window, self._network, self._connections = window, network, connections
        self._batcher, self._tally = batcher, tally
        self._rest = self._resting = 0

    def _admit(self, key: bytes, protocol: int) -> tuple[int, int, int, Flow] | None:
        """The flow's index in the batch, and for TCP what `Connections.lend` says."""
        flow = self._network.flow(key)
        if not flow.wanted:
            return _UNWANTED, 0, 0, flow
        if protocol != TCP:
            return self._batcher.index(flow), 0, 0, flow
        if not (loan := self._connections.lend(flow)):
            return None
        sink, sequence, acknowledged = loan
        stream = sink.stream if isinstance(sink, StreamSink) else None
        return self._batcher.index(stream) if stream else _NO_STREAM, sequence, acknowledged, flow

    def run(self) -> None:
        if self._resting or scan is None:
            self._resting -= 1
            return
        window, batcher = self._window, self._batcher
        place = (window.data, window.at, window.base, window.number, batcher.size)
        found = scan(*place, *window.form, self._network.closed_tunnels, self._admit)
        if found is None:
            # Where packet after packet is unusual, asking every time would only slow them down.
            self._rest = min(2 * self._rest + 1, _LONGEST_REST)
            self._resting = self._rest // 2
            return
        window.at, window.number, window.seconds, unwanted, empty, loans, data, *arrays = found
        self._rest = 0
        batcher.extend(data, arrays)
        self._tally.pass_over(*OTHER_PORTS, unwanted)
        self._tally.pass_over(*NO_DATA, empty)
        for _, flow, size, acknowledged in sorted(loans, key=lambda loan: loan[0]):
            self._connections.take_back(flow, size, acknowledged if acknowledged[1] else None)
