"""The FIX Gate: who may log on, and who hears of each event."""

import importlib
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from specwire_runtime.fix.codes import SessionRejectReason
from specwire_runtime.fix.dialect import Dialect, Fault, Inbound
from specwire_runtime.session.machine import Clock

from ..matching import Engine, Event, Requests
from .desk import Desk, Outage
from .front import Front, dialect_of, is_code, listed
from .login import Login
from .reports import Reports


def gate_dialect(package: ModuleType) -> Dialect | None:
    dialect = dialect_of(package)
    return dialect if dialect and dialect.gate else None


class FixSimulator(Front):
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
        package = package or importlib.import_module("specwire_protocols.moex_fix")
        dialect = gate_dialect(package)
        if dialect is None:
            raise ValueError(f"{package.PROTOCOL} lacks the FIX Gate's messages")
        super().__init__(
            dialect, clock, logon_interval=logon_interval, cancel_on_disconnect=cancel_on_disconnect
        )
        self._traders, self._with_orders = listed(logins), listed(drop_copy)
        self._copies = self._with_orders + listed(trade_copy)
        self.accounts = listed(accounts)
        names = self._traders + self._copies
        for name in names:
            if names.count(name) > 1 or not is_code(name, 1, 64):
                raise ValueError(f"the login {name!r} is named twice, or is no SenderCompID")
        for account in self.accounts:
            if not is_code(account, 3, 3):
                raise ValueError(f"the account {account!r} is not three ASCII characters")
        self._rate, self._seed = rate, seed
        self._refuse_low_logon = refuse_low_logon
        self.short_of_collateral = False
        """Whether a mass cancel of type Z finds cause to cancel."""
        self.outage: Outage | None = None
        self.reports = Reports(dialect)
        self._shared = engine
        self.start()

    # Controls, beside those of every FIX simulator

    def clearing(self) -> None:
        """The evening clearing: day orders expire, and multi-day ones get new ids."""
        self.engine.clearing(self.today)

    def set_outage(self, outage: Outage | None) -> None:
        """Refuse each request with a BusinessMessageReject, or with Reject 7101; None ends it."""
        self.outage = outage

    def fail_over(self) -> None:
        """Cut every connection, and go on as the backup server, with numbers of its own."""
        self.restart()
        for login in self._logins.values():
            login.start_again(keep_reports=True)

    def next_day(self) -> None:
        super().next_day()
        for desk in self._desks.values():
            desk.used = Requests()

    # The trading system

    def start(self) -> None:
        self._logins = {
            name: Login(self.dialect, name, self.clock, self._request, self._refuse_low_logon)
            for name in self._traders + self._copies
        }
        self.begin(self._shared or Engine(seed=self._seed), self._logins.values())
        self._desks = {name: Desk(self, self._logins[name], self._rate) for name in self._traders}

    def login_for(self, logon: Any) -> Login | None:
        return self._logins.get(logon.sender_comp_id)

    def _request(self, login: Login, item: Inbound) -> None:
        if desk := self._desks.get(login.name):
            desk.handle(item)
        else:
            login.reject(
                item, Fault(SessionRejectReason.InvalidMsgType, "A Drop Copy login cannot trade")
            )

    def report(self, event: Event) -> None:
        reports, now = self.reports, self.clock.time_ns()
        values = reports.change(event, self.engine.session_id, now)
        if event.order.owner in self._desks:
            self._logins[event.order.owner].post(reports.make(values))
        for name in self._copies:
            with_orders = name in self._with_orders
            if with_orders or event.trade:
                copy = reports.copy(event, values, now, with_orders=with_orders)
                self._logins[name].post(reports.make(copy))
