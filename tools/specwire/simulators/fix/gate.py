"""The FIX Gate: who may log on, and who hears of each event."""

import datetime
import importlib
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import partial
from types import ModuleType
from typing import Any

from specwire_runtime import DecodeError, to_datetime
from specwire_runtime.fix.codes import LOGON, SessionRejectReason
from specwire_runtime.fix.dialect import Dialect, Fault, Inbound
from specwire_runtime.session import State
from specwire_runtime.session.machine import Clock, Link

from ..matching import Engine, Event, Requests
from ..simulator import Simulator
from .desk import Desk, Outage
from .login import Login
from .reports import Reports

_LOGON_TIMEOUT = 10.0
_MAX_LOGON = 4096
_DAY = 86400 * 10**9
_MOSCOW = 3 * 3600 * 10**9


def gate_dialect(package: ModuleType) -> Dialect | None:
    if not hasattr(package, "accept"):
        return None
    dialect: Dialect = importlib.import_module(f"{package.__name__}.session").DIALECT
    return dialect if dialect.gate else None


class FixSimulator(Simulator):
    """`drop_copy` logins get orders and trades, and `trade_copy` logins trades alone.

    They hear of every client of `engine`, so of TWIME's too if the engine is shared.
    """

    def __init__(
        self,
        package: ModuleType | None = None,
        *,
        logins: Iterable[str] = ("CLIENT1",),
        accounts: Iterable[str] = ("001",),
        drop_copy: Iterable[str] = ("DROPCOPY1",),
        trade_copy: Iterable[str] = ("DROPCOPY2",),
        rate: int = 30,
        logon_interval: float = 30,
        cancel_on_disconnect: bool = False,
        refuse_low_logon: bool = False,
        seed: int = 0,
        engine: Engine | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(clock)
        package = package or importlib.import_module("specwire_protocols.moex_fix")
        dialect = gate_dialect(package)
        if dialect is None:
            raise ValueError(f"{package.PROTOCOL} lacks the FIX Gate's messages")
        self._dialect = dialect
        self._traders, self._with_orders = _listed(logins), _listed(drop_copy)
        self._copies = self._with_orders + _listed(trade_copy)
        self.accounts = _listed(accounts)
        names = self._traders + self._copies
        for name in names:
            if names.count(name) > 1 or not _is_code(name, 1, 64):
                raise ValueError(f"the login {name!r} is named twice, or is no SenderCompID")
        for account in self.accounts:
            if not _is_code(account, 3, 3):
                raise ValueError(f"the account {account!r} is not three ASCII characters")
        self._rate, self._logon_interval, self._seed = rate, logon_interval, seed
        self._cancel_on_disconnect = cancel_on_disconnect
        self._refuse_low_logon = refuse_low_logon
        self.taps: list[Callable[[str, str, Any, bytes], object]] = []
        """Each is called with the login, "in" or "out", the message and its frame."""
        self.short_of_collateral = False
        """Whether a mass cancel of type Z finds cause to cancel."""
        self.outage: Outage | None = None
        self.reports = Reports(dialect)
        self._held: list[Callable[[], object]] | None = None
        self._routes: dict[Link, Login] = {}
        self._strangers: dict[Link, bytes] = {}
        self._shared = engine
        self._start()

    # Controls, beside those of every simulator

    def hit(self, symbol: str, buy: bool, price: Decimal, quantity: int) -> int:
        """The market sends an IOC order, as to fill a resting one. Returns what traded."""
        return self.engine.hit(symbol, buy, price, quantity)

    def clearing(self) -> None:
        """The evening clearing: day orders expire, and multi-day ones get new ids."""
        self.engine.clearing(self.today)

    def hold(self) -> None:
        """Keep requests pending between the gate and the trading system, until `release`."""
        self._held = self._held or []

    def release(self) -> None:
        held, self._held = self._held or [], None
        for action in held:
            action()

    def set_outage(self, outage: Outage | None) -> None:
        """Refuse each request with a BusinessMessageReject, or with Reject 7101; None ends it."""
        self.outage = outage

    def fail_over(self) -> None:
        """Cut every connection, and go on as the backup server, with numbers of its own."""
        self.restart()
        for login in self._logins.values():
            login.start_again(keep_reports=True)

    def next_day(self) -> None:
        """Log everyone out, and forget numbers and ClOrdIDs, as at each midnight in Moscow."""
        for link, login in list(self._routes.items()):
            login.leave(link, "The trading day has ended")
        for login in self._logins.values():
            login.start_again(keep_reports=False)
        for desk in self._desks.values():
            desk.used = Requests()

    # The trading system

    @property
    def today(self) -> datetime.date:
        return to_datetime(self._day * _DAY).date()

    def forward(self, action: Callable[[], object]) -> None:
        action() if self._held is None else self._held.append(action)

    def reset(self) -> None:
        self.engine.listeners.remove(self._report)
        for login in self._logins.values():
            login.release()
        self._start()

    def _start(self) -> None:
        self.engine: Engine = self._shared or Engine(seed=self._seed)
        self.engine.listeners.append(self._report)
        self._day = (self.clock.time_ns() + _MOSCOW) // _DAY
        self._held = None
        self._logins: dict[str, Login] = {}
        for name in self._traders + self._copies:
            login = Login(self._dialect, name, self.clock, self._request, self._refuse_low_logon)
            login.taps.append(partial(self._tap, name))
            self._logins[name] = login
        self._desks = {name: Desk(self, self._logins[name], self._rate) for name in self._traders}

    def _tap(self, name: str, direction: str, message: Any, frame: bytes) -> None:
        for tap in self.taps:
            tap(name, direction, message, frame)

    def _request(self, login: Login, item: Inbound) -> None:
        if desk := self._desks.get(login.name):
            desk.handle(item)
        else:
            login.reject(
                item, Fault(SessionRejectReason.InvalidMsgType, "A Drop Copy login cannot trade")
            )

    def _report(self, event: Event) -> None:
        reports, now = self.reports, self.clock.time_ns()
        values = reports.change(event, self.engine.session_id, now)
        if event.order.owner in self._desks:
            self._logins[event.order.owner].post(reports.make(values))
        for name in self._copies:
            with_orders = name in self._with_orders
            if with_orders or event.trade:
                copy = reports.copy(event, values, now, with_orders=with_orders)
                self._logins[name].post(reports.make(copy))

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
        decoder = self._dialect.package.Decoder(on_error=faults.append)
        decoder.push(data[:_MAX_LOGON])
        first = decoder.pull()
        if first is None and not faults and len(data) < _MAX_LOGON:
            return
        if faults or self._dialect.kinds.get(type(first)) != LOGON:
            return link.close("the first message is no Logon")
        login, now = self._logins.get(first.sender_comp_id), self.clock.monotonic()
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
            if was_on and self._cancel_on_disconnect:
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
        for login in self._logins.values():
            if login.link or login.journal.dirty:
                due = min(due, login.step())
        return due


def _listed(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _is_code(text: str, shortest: int, longest: int) -> bool:
    return text.isascii() and text.isprintable() and shortest <= len(text) <= longest
