"""Two unreliable lines, A and B."""

import heapq
import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from specwire_runtime.session.machine import NEVER

LINES = ("A", "B")


@dataclass(frozen=True, kw_only=True)
class Faults:
    """The chance of each, for every packet on each line."""

    loss: float = 0.0
    duplication: float = 0.0
    reordering: float = 0.0
    delay: float = 0.02
    """The longest that a reordered or duplicated packet is late, in seconds."""


class Datagram(NamedTuple):
    feed: str
    line: str
    data: bytes


class Wire:
    def __init__(self, seed: int, faults: Faults) -> None:
        self.faults = faults
        self._random = random.Random(f"wire {seed}")
        self._queue: list[tuple[float, int, Datagram]] = []
        self._order = itertools.count()

    def put(self, feed: str, data: bytes, now: float) -> None:
        faults, chance = self.faults, self._random.random
        for line in LINES:
            if chance() < faults.loss:
                continue
            delays = [chance() * faults.delay if chance() < faults.reordering else 0.0]
            if chance() < faults.duplication:
                delays.append(chance() * faults.delay)
            for delay in delays:
                entry = now + delay, next(self._order), Datagram(feed, line, data)
                heapq.heappush(self._queue, entry)

    def take(self, now: float) -> Iterator[Datagram]:
        while self._queue and self._queue[0][0] <= now:
            yield heapq.heappop(self._queue)[2]

    @property
    def due(self) -> float:
        return self._queue[0][0] if self._queue else NEVER
