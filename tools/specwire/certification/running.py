"""One mode of one suite, from start to finish."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from specwire_runtime.session import SessionError
from specwire_runtime.session.machine import NEVER

from .drill import SessionVenue, drill
from .drill_clients import SessionSubject
from .exchange import Exchange
from .gateway import Gateway
from .observer import Observer
from .performer import Performer, Stuck
from .results import Result, Sheet, Verdict
from .scenarios import Suite
from .settings import LOGON_INTERVAL, Settings
from .stage import Real, Simulated, Stage, Stopped
from .steps import COPY, GATEWAY
from .wiretap import Event, Listener

_QUIET = 2.0
_FAREWELL = 10.0


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="specwire-") as folder:
        yield Path(folder)


class Run:
    """Fills in `sheet`. `listeners` hear all the traffic of a suite that has a protocol."""

    def __init__(self, suite: Suite, mode: str, settings: Settings) -> None:
        self.suite, self.mode, self.settings = suite, mode, settings
        self.listeners: list[Listener] = []
        results = [Result(test) for test in suite.select(mode, settings.longest_wait)]
        name, title = suite.name, suite.title or suite.name
        self.sheet = Sheet(f"{name}.{mode}".rstrip("."), f"{title}: {mode}".rstrip(": "), results)

    @property
    def gateway(self) -> Gateway:
        assert self.suite.gateway
        return self.suite.gateway

    @property
    def channels(self) -> set[str]:
        used = {step.channel for result in self.sheet.results for step in result.test.steps}
        return used if self.suite.gateway or self.mode != "drop-copy" else {COPY}

    @property
    def logins(self) -> str:
        """For the reports."""
        settings = self.settings
        copy = [f"{settings.copy_login} on Drop Copy"] * (COPY in self.channels)
        return ", ".join([settings.login] * (self.channels != {COPY}) + copy)

    @property
    def shortened(self) -> str:
        """For the reports."""
        wait = self.settings.longest_wait
        tests = [result.test for result in self.sheet.results]
        if wait is None or (wait >= LOGON_INTERVAL and tests == self.suite.select(self.mode)):
            return ""
        return f"waits were cut to {wait:g} s: the exchange expects them in full"

    def simulate(self, seed: int = 0) -> None:
        """Our client against our simulator, on simulated time."""
        stage = Simulated(seed)
        if self.suite.protocol:
            self.settings.addresses = self.serve(stage, lambda event: None).addresses
            self.drive(stage)
        elif self.mode == "feed":
            from .feeds import FeedSubject, FeedVenue

            feed = FeedVenue(stage)
            drill(self.sheet, stage, feed, FeedSubject(stage, feed))
        else:
            venue = SessionVenue(self.mode, self.settings, stage, self.sheet.notices)
            with _scratch() as folder:
                subject = SessionSubject(self.mode, self.settings, stage, venue.exchange, folder)
                try:
                    drill(self.sheet, stage, venue, subject)
                finally:
                    subject.release()

    def drive(self, stage: Stage) -> list[str]:
        """Our client against the addresses of the settings. Returns the orders left open."""
        observer = self.observe()
        with self._performer(stage, self._hear) as performer:
            with suppress(Stopped):
                troubles = performer.perform(self.sheet)
                for result, trouble in troubles.items():
                    if result.verdict is Verdict.WAITING:
                        result.set(Verdict.FAILED, trouble)
            observer.stopped = True
            if isinstance(stage, Real):
                stage.deadline = NEVER
            with suppress(Stopped):
                return performer.leave()
        return ["the run was stopped before its orders were cancelled"]

    def listen(self, stage: Real, ready: Callable[[Exchange], object], trader: bool) -> None:
        """Play the exchange until the client is done with it."""
        with suppress(Stopped):
            if not self.suite.protocol:
                venue = SessionVenue(self.mode, self.settings, stage, self.sheet.notices)
                ready(venue.exchange)
                drill(self.sheet, stage, venue, None)
                stage.wait(lambda: not venue.exchange.clients, _QUIET)
                return
            observer = self.observe()
            exchange = self.serve(stage, self._hear)
            ready(exchange)
            try:
                if trader:
                    self._trade_for(stage, exchange)
                self._see_out(stage, observer)
            finally:
                observer.stopped = True

    def observe(self) -> Observer:
        observer = Observer(self.sheet, self.gateway, self.settings)
        self.listeners.append(observer.see)
        return observer

    def serve(self, stage: Stage, listener: Listener) -> Exchange:
        gateway, clock = self.gateway, stage.clock
        exchange = gateway.exchange(self.settings, clock, listener, self.mode, self.channels)
        stage.serve(exchange)
        return exchange

    def _hear(self, event: Event) -> None:
        for listener in self.listeners:
            listener(event)

    @contextmanager
    def _performer(self, stage: Stage, listener: Listener) -> Iterator[Performer]:
        with _scratch() as folder:
            gateway, settings = self.gateway, self.settings
            requests = gateway.requests(gateway.package, settings, stage.clock)
            performer = gateway.performer(requests, settings, stage, folder, listener)
            with closing(performer):
                yield performer

    def _trade_for(self, stage: Stage, exchange: Exchange) -> None:
        """Send the orders whose copies the user's program is to get, once it has a session."""
        results = self.sheet.results
        own = [r for r in results if all(step.channel == COPY for step in r.test.steps)]
        stage.wait(lambda: all(r.verdict is Verdict.PASSED for r in own[:1]), NEVER)
        self.settings.addresses = exchange.addresses
        with self._performer(stage, lambda event: None) as performer:
            for result in results:
                with suppress(Stuck, SessionError, ValueError):
                    performer.attempt(result, only=GATEWAY)
            performer.leave()

    def _see_out(self, stage: Stage, observer: Observer) -> None:
        """It ends when the client has passed and gone, or has nothing left to try."""
        sheet = self.sheet

        def complete() -> bool:
            return all(result.verdict is Verdict.PASSED for result in sheet.results)

        while True:
            stage.wait(lambda: complete() or (sheet.passed and not observer.connections), NEVER)
            if complete():
                stage.wait(lambda: not observer.connections or not complete(), _FAREWELL)
                if complete():
                    return
            elif not stage.wait(lambda: observer.connections, _QUIET):
                return
