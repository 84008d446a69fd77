"""Runs a feed handler on the simulators' in-memory network, as `listen` does on sockets.

network = Network(seed=1)
exchange = FeedSimulator(moex_fast, faults=Faults(loss=0.2), clock=network.clock)
handler = moex_fast.feed_handler(replay=ReplayOptions())
receiver = network.add(Receiver(handler, network.serve(exchange), network.clock))
exchange.subscribers.append(receiver.hear)
network.run(60)
"""

from collections.abc import Callable

from specwire_runtime.feed import Event, FeedHandler, ReplaySession
from specwire_runtime.session.machine import NEVER, Address, Clock, Link, Machine

from .wire import Datagram


class Receiver(Machine):
    def __init__(
        self,
        handler: FeedHandler,
        replay_server: Address,
        clock: Clock,
        on_events: Callable[[list[Event]], object] = lambda events: None,
    ) -> None:
        """`on_events` is called after every call into the handler, even with none."""
        super().__init__(clock)
        self.handler = handler
        self.replay_server = replay_server
        self._on_events = on_events
        self._joined = handler.wanted
        self._session: ReplaySession | None = None

    def hear(self, datagram: Datagram) -> None:
        if datagram.feed in self._joined:
            now = self.clock.monotonic()
            self._on_events(self.handler.receive(datagram.feed, datagram.data, now))

    def step(self) -> float:
        now = self.clock.monotonic()
        self._on_events(self.handler.tick(now))
        self._joined = self.handler.wanted
        if self._session and self._session.done:
            for link in list(self.links):
                link.close()
        if session := self.handler.start_replay(now):
            self._session = session
            self.open_link(self.replay_server)
        deadline = self.handler.deadline
        return NEVER if deadline is None else deadline

    def connection_made(self, link: Link) -> None:
        self.data_received(link, b"")

    def data_received(self, link: Link, data: bytes) -> None:
        if self._session:
            self._session.receive(data)
            link.send(self._session.outgoing())

    def connection_lost(self, link: Link, reason: str) -> None:
        if self._session:
            self._session.fail(reason)
            self._session = None
            self._on_events(self.handler.end_replay(self.clock.monotonic()))
