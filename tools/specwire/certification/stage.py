"""Where machines run: in memory on simulated time, or on sockets. A script waits on either."""

import asyncio
import time
from collections.abc import Callable
from typing import Protocol

from specwire_runtime.session.base import Session
from specwire_runtime.session.driver import Driver
from specwire_runtime.session.machine import NEVER, Address, Clock, Machine

from ..simulators.network import Network
from ..simulators.simulator import Simulator

_TICK = 0.1


class Stopped(Exception):
    """The run was interrupted, or its time is up."""


class Stage(Protocol):
    @property
    def clock(self) -> Clock: ...

    def add(self, machine: Machine) -> None: ...

    def serve(self, simulator: Simulator) -> None: ...

    def wait(self, condition: Callable[[], object], limit: float) -> bool:
        """Run until the condition holds, or for `limit` seconds, and say whether it held."""


def pause(stage: Stage, seconds: float) -> None:
    stage.wait(lambda: False, seconds)


class Simulated:
    def __init__(self, seed: int = 0) -> None:
        self.network = Network(seed)
        self.clock = self.network.clock

    def add(self, machine: Machine) -> None:
        self.network.add(machine)

    def serve(self, simulator: Simulator) -> None:
        self.network.serve(simulator)

    def kill(self, session: Session) -> None:
        self.network.kill(session)

    def wait(self, condition: Callable[[], object], limit: float) -> bool:
        try:
            self.network.run_until(condition, limit)
        except TimeoutError:
            return False
        return True


class Real:
    """`addresses` are where a simulator's services listen. Those not named take a free port."""

    def __init__(self, host: str, addresses: dict[str, Address]) -> None:
        self.clock: Clock = time
        self.deadline = NEVER
        self.on_tick: Callable[[], object] = lambda: None
        self._host, self._addresses = host, addresses
        self._loop = asyncio.new_event_loop()
        self._drivers: list[Driver] = []
        self._watchers: list[asyncio.Task[None]] = []
        self._condition: Callable[[], object] | None = None
        self._closing = False

    def add(self, machine: Machine) -> None:
        async def start() -> None:
            self._drivers.append(Driver(machine))
            self._watchers.append(asyncio.create_task(self._drivers[-1].until(self._watch)))

        self._loop.run_until_complete(start())

    def serve(self, simulator: Simulator) -> None:
        self.add(simulator)
        for index, service in enumerate(simulator.services):
            address = self._addresses.get(service if index else "", (self._host, 0))
            listening = self._drivers[-1].listen(*address, service)
            simulator.addresses[service] = self._loop.run_until_complete(listening)

    def wait(self, condition: Callable[[], object], limit: float) -> bool:
        end = time.monotonic() + limit
        while True:
            for driver in self._drivers:
                driver.pump()
            if condition():
                return True
            self.on_tick()
            if time.monotonic() >= self.deadline:
                raise Stopped
            if (left := end - time.monotonic()) <= 0:
                return False
            timer = self._loop.call_later(min(left, _TICK), self._loop.stop)
            self._condition = condition
            self._loop.run_forever()
            self._condition = None
            timer.cancel()

    def _watch(self) -> bool:
        """Called after each event, so that a script acts before the peer's next message is read."""
        if self._condition and self._condition():
            self._loop.stop()
        return self._closing

    def close(self) -> None:
        self._condition, self._closing = None, True
        for driver in self._drivers:
            self._loop.run_until_complete(driver.close())
        for watcher in self._watchers:
            self._loop.run_until_complete(watcher)
        self._loop.close()
