"""What the FIX simulators share: handing a connection to its login, and the turn of the day."""

import datetime
import importlib
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import partial
from types import ModuleType
from typing import Any

from specwire_runtime import DecodeError, to_datetime
from specwire_runtime.fix.codes import LOGON
from specwire_runtime.fix.dialect import Dialect
from specwire_runtime.session import State
from specwire_runtime.session.machine import Clock, Link

from ..matching import Engine, Event
from ..simulator import Simulator
from .login import Login

_LOGON_TIMEOUT = 10.0
_MAX_LOGON = 4096
_DAY = 86400 * 10**9
_MOSCOW = 3 * 3600 * 10**9


def dialect_of(package: ModuleType) -> Dialect | None:
    if not hasattr(package, "accept"):
        return None
    dialect: Dialect = importlib.import_module(f"{package.__name__}.session").DIALECT
    return dialect


def listed(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def is_code(text: str, shortest: int, longest: int) -> bool:
    return text.isascii() and text.isprintable() and shortest <= len(text) <= longest


class Front(Simulator):
    """A subclass calls its own `start` once. That calls `begin`, and is repeated at a `reset`."""

    def __init__(
        self,
        dialect: Dialect,
        clock: Clock | None,
        *,
        logon_interval: float,
        cancel_on_disconnect: bool,
    ) -> None:
        super().__init__(clock)
        self.dialect = dialect
        self.taps: list[Callable[[str, str, Any, bytes], object]] = []
        """Each is called with the login, "in" or "out", the message and its frame."""
        self._logon_interval = logon_interval
        self._cancel_on_disconnect = cancel_on_disconnect
        self._held: list[Callable[[], object]] | None = None
        self._routes: dict[Link, Login] = {}
        self._strangers: dict[Link, bytes] = {}

    # What a gateway provides

    def start(self) -> None:
        raise NotImplementedError

    def report(self, event: Event) -> None:
        raise NotImplementedError

    def login_for(self, logon: Any) -> Login | None:
        raise NotImplementedError

    def trades(self, login: Login) -> bool:
        """Whether its orders go when it does, under cancel on disconnect."""
        return True

    # Controls, beside those of every simulator

    def hit(self, symbol: str, buy: bool, price: Decimal, quantity: int) -> int:
        """The market sends an IOC order, as to fill a resting one. Returns what traded."""
        return self.engine.hit(symbol, buy, price, quantity)

    def hold(self) -> None:
        """Keep requests pending between the gate and the trading system, until `release`."""
        self._held = self._held or []

    def release(self) -> None:
        held, self._held = self._held or [], None
        for action in held:
            action()

    def next_day(self) -> None:
        """Log everyone out, and forget numbers and ClOrdIDs, as at each midnight in Moscow."""
        for link, login in list(self._routes.items()):
            login.leave(link, "The trading day has ended")
        for login in self.sessions:
            login.start_again(keep_reports=False)

    # The trading system

    @property
    def today(self) -> datetime.date:
        return to_datetime(self._day * _DAY).date()

    def forward(self, action: Callable[[], object]) -> None:
        action() if self._held is None else self._held.append(action)

    def reset(self) -> None:
        self.engine.listeners.remove(self.report)
        for login in self.sessions:
            login.release()
        self.start()

    def begin(self, engine: Engine, sessions: Iterable[Login]) -> None:
        self.engine = engine
        engine.listeners.append(self.report)
        self._day = (self.clock.time_ns() + _MOSCOW) // _DAY
        self._held = None
        self.sessions = list(sessions)
        for login in self.sessions:
            login.taps.append(partial(self._tap, login.name))

    def _tap(self, name: str, direction: str, message: Any, frame: bytes) -> None:
        for tap in self.taps:
            tap(name, direction, message, frame)

    # Connections

    def accepted(self, link: Link) -> None:
        self._strangers[link] = b""

    def received(self, link: Link, data: bytes) -> None:
        if link in self._strangers:
            self._strangers[link] = data = self._strangers[link] + data
            self._route(link, data)
        if login := self._routes.get(link):
            login.data_received(link, data)

    def _route(self, link: Link, data: bytes) -> None:
        """Hand a link to the login that its first message names, or hang up without a word."""
        faults: list[DecodeError] = []
        decoder = self.dialect.package.Decoder(on_error=faults.append)
        decoder.push(data[:_MAX_LOGON])
        first = decoder.pull()
        if first is None and not faults and len(data) < _MAX_LOGON:
            return
        if faults or self.dialect.kinds.get(type(first)) != LOGON:
            return link.close("the first message is no Logon")
        login, now = self.login_for(first), self.clock.monotonic()
        if login is None:
            return link.close(f"the login {first.sender_comp_id!r} is not known")
        since, login.last_attempt = now - login.last_attempt, now
        if since < self._logon_interval:
            return link.close(f"{login.name} tried again after {since:.1f} s")
        if login.state is not State.DISCONNECTED:
            return link.close(f"{login.name} is logged on already")
        del self._strangers[link]
        self._routes[link] = login
        login.connection_made(link)

    def lost(self, link: Link) -> None:
        self._strangers.pop(link, None)
        if login := self._routes.pop(link, None):
            was_on = login.established
            login.connection_lost(link, "")
            if was_on:
                self.departed(login)

    def departed(self, login: Login) -> None:
        if self._cancel_on_disconnect and self.trades(login):
            self.forward(partial(self.engine.cancel_on_disconnect, login.name))

    def poll(self, now: float) -> float:
        day, into = divmod(self.clock.time_ns() + _MOSCOW, _DAY)
        if day > self._day:
            self._day = day
            self.next_day()
        due = now + (_DAY - into) / 1e9 + 1e-3
        for link in list(self._strangers):
            if now >= link.created + _LOGON_TIMEOUT:
                link.close("no Logon came")
            else:
                due = min(due, link.created + _LOGON_TIMEOUT)
        for login in self.sessions:
            if login.link or login.journal.dirty:
                due = min(due, login.step())
        return due
