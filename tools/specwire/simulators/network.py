"""Machines joined in memory, on simulated time: an hour passes in milliseconds.

    network = Network(seed=1)
    address = network.serve(SomeSimulator(package, clock=network.clock))
    session = network.add(SomeSession(package, address, clock=network.clock))
    network.run_until(lambda: session.state is State.ACTIVE)
    answer = network.request(session, message)
    network.cut_within(500)     # the connection dies at a random byte among the next 500
    network.run(60)

Bytes arrive after `latency`, in pieces of random size. The same seed gives the same run.
"""

import heapq
import itertools
import random
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from specwire_runtime.session.base import Session
from specwire_runtime.session.errors import JournalError
from specwire_runtime.session.machine import NEVER, Address, Link, Machine
from specwire_runtime.session.requests import Pending

from .simulator import Simulator

M = TypeVar("M", bound=Machine)


class SimulatedClock:
    def __init__(self, epoch_ns: int = 1_790_845_200 * 10**9) -> None:
        """By default it starts on a Thursday at noon in Moscow: 2026-10-01 09:00 UTC."""
        self.now = 0.0
        self._epoch_ns = epoch_ns

    def monotonic(self) -> float:
        return self.now

    def time_ns(self) -> int:
        return self._epoch_ns + round(self.now * 1e9)


class Network:
    def __init__(self, seed: int = 0, *, latency: float = 0.001) -> None:
        self.clock = SimulatedClock()
        self.random = random.Random(seed)
        self.latency = latency
        self.listeners: dict[Address, tuple[Machine, str]] = {}
        self.cuts = 0
        """How many cuts have happened."""
        self._machines: dict[Machine, None] = {}
        self._peers: dict[Link, Link | None] = {}
        self._events: list[tuple[float, int, Link, Callable[[], object]]] = []
        self._order = itertools.count()
        self._ports = itertools.count(9000)
        self._budget: int | None = None

    def add(self, machine: M) -> M:
        self._machines[machine] = None
        return machine

    def listen(self, machine: Machine, service: str = "") -> Address:
        address = ("127.0.0.1", next(self._ports))
        self.listeners[address] = (self.add(machine), service)
        return address

    def serve(self, simulator: Simulator) -> Address:
        """Listen on each of a simulator's services, and return the main one's address."""
        for service in simulator.services:
            simulator.addresses[service] = self.listen(simulator, service)
        return simulator.addresses[simulator.services[0]]

    def cut_after(self, count: int | None) -> None:
        """Cut the connection that carries the byte after the next `count`; None calls it off."""
        self._budget = count

    def cut_within(self, count: int) -> None:
        self.cut_after(self.random.randrange(count))

    def kill(self, session: Session) -> None:
        """As `kill -9`: what the session has not committed or sent is gone."""
        del self._machines[session]
        for link in [*session.links, *session.changed]:
            link.closed = True
            self._hang_up(link)
        session.abandon()

    def run(self, seconds: float) -> None:
        self._run(lambda: False, self.clock.now + seconds)

    def run_until(self, condition: Callable[[], object], limit: float = 600) -> None:
        if not self._run(condition, self.clock.now + limit):
            raise TimeoutError(f"it did not happen in {limit:g} simulated seconds")

    def wait(self, pending: Pending) -> Any:
        """Run until a request is settled, and return its answer or raise its error."""
        self.run_until(lambda: pending.done)
        return pending.result()

    def request(self, session: Session, message: Any) -> Any:
        """Wait for the connection and the rate limit, send, and `wait` for the answer."""
        while (ready := session.ready_at(message)) > self.clock.now:
            self.run_until(lambda: session.ready_at(message) < NEVER or session.closed)
            session.check_open()
            self.run(ready - self.clock.now + 1e-9 if ready < NEVER else 0)
        return self.wait(session.request(message))

    def _run(self, condition: Callable[[], object], end: float) -> bool:
        idle = 0
        while True:
            due = min([self._step(machine) for machine in self._machines], default=NEVER)
            if condition():
                return True
            arrival = self._events[0][0] if self._events else NEVER
            if min(due, arrival) > end:
                self.clock.now = end
                return False
            idle = idle + 1 if due <= self.clock.now < arrival else 0
            if idle > 1000:
                raise RuntimeError("a machine keeps asking for a time that has passed")
            # Like a real timer, it fires a little late: rounding cannot make it early.
            self.clock.now = max(self.clock.now, min(due + 1e-9, arrival))
            if arrival <= self.clock.now:
                _, _, link, action = heapq.heappop(self._events)
                if not link.closed:
                    action()

    def _later(self, link: Link, action: Callable[[], object]) -> None:
        event = (self.clock.now + self.latency, next(self._order), link, action)
        heapq.heappush(self._events, event)

    def _step(self, machine: Machine) -> float:
        # Any other exception is a fault, which a test should see where it happened.
        try:
            due = machine.step()
        except JournalError as error:
            machine.crashed(None, error)
            due = NEVER
        for link in machine.take_changed():
            if link not in self._peers and not link.closed:
                self._peers[link] = None
                self._later(link, partial(self._connect, link))
            data, peer = b"".join(link.outgoing), self._peers.get(link)
            link.outgoing.clear()
            while data and peer:
                size = self.random.choice((len(data), self.random.randint(1, len(data))))
                self._later(peer, partial(self._arrive, link, peer, data[:size]))
                data = data[size:]
            if link.closed:
                self._hang_up(link)
        return due

    def _hang_up(self, link: Link) -> None:
        if peer := self._peers.pop(link, None):
            self._later(peer, partial(peer.close, "the peer closed the connection"))

    def _connect(self, link: Link) -> None:
        if link.address not in self.listeners:
            return link.close("Connection refused")
        server, service = self.listeners[link.address]
        peer = server.open_link(link.address, service, dialled=False)
        self._peers[link], self._peers[peer] = peer, link
        server.connection_made(peer)
        link.machine.connection_made(link)

    def _arrive(self, source: Link, link: Link, data: bytes) -> None:
        cut = self._budget is not None and self._budget < len(data)
        if cut:
            data, self._budget = data[: self._budget], None
        elif self._budget is not None:
            self._budget -= len(data)
        if data:
            link.last_received = self.clock.now
            link.machine.data_received(link, data)
        if cut:
            self.cuts += 1
            link.close("the connection was cut")
            source.close("the connection was cut")
