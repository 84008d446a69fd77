"""MFIX: who may log on to which service, and who hears of each event."""

import importlib
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import partial
from types import ModuleType
from typing import Any, cast

from specwire_runtime.fix.asts_desk import DROP_COPY, SERVICES, TRADE, TRADE_CAPTURE
from specwire_runtime.fix.codes import (
    BUSINESS_REJECT,
    CANCEL,
    MASS_CANCEL,
    NEW,
    REPLACE,
    SessionRejectReason,
    Side,
    TradSesStatus,
)
from specwire_runtime.fix.dialect import Dialect, Fault, Inbound
from specwire_runtime.session.machine import Clock

from ..fix.front import Front, dialect_of, is_code, listed
from ..fix.login import Login
from ..matching import Engine, Event, Instrument, Order
from . import reports
from .desk import LIMIT, Desk
from .login import MAX_PASSWORD, MfixLogin
from .market import INSTRUMENTS, Firm
from .reports import Maker, Values
from .requests import CLIENT_ID, Malformed, Request, read_request

COMP_IDS = {TRADE: "IFIX-EQ-UAT", TRADE_CAPTURE: "IFIX-TC-EQ-UAT", DROP_COPY: "IFIX-DC-EQ-UAT"}
LOGINS = {"TRADER1": "secret"}
ACCOUNT, OWN_ACCOUNT, CLIENT_CODE = "L01-00000F00", "S01-00000F00", "CLIENT1"
_LINK_STATUS, _CONFIRMATION, _LINK_LOST = "h", "AR", 103


def mfix_dialect(package: ModuleType) -> Dialect | None:
    dialect = dialect_of(package)
    return dialect if dialect and dialect.asts else None


class MfixSimulator(Front):
    """All three services are on one port, and a Logon's TargetCompID picks one.

    Every login may use each service. Trade Capture and Drop Copy show the orders of all logins.
    """

    def __init__(
        self,
        package: ModuleType | None = None,
        *,
        logins: Mapping[str, str] = LOGINS,
        accounts: Iterable[str] = (ACCOUNT,),
        own_accounts: Iterable[str] = (OWN_ACCOUNT,),
        client_codes: Iterable[str] = (CLIENT_CODE,),
        comp_ids: Mapping[str, str] | None = None,
        instruments: Iterable[Instrument] = INSTRUMENTS,
        cancel_on_disconnect: bool = False,
        seed: int = 0,
        clock: Clock | None = None,
    ) -> None:
        package = package or importlib.import_module("specwire_protocols.moex_mfix")
        dialect = mfix_dialect(package)
        if dialect is None:
            raise ValueError(f"{package.PROTOCOL} lacks MFIX's messages")
        super().__init__(
            dialect, clock, logon_interval=0, cancel_on_disconnect=cancel_on_disconnect
        )
        self.firm = firm = Firm(listed(accounts), listed(own_accounts), listed(client_codes))
        ids = {**COMP_IDS, TRADE: dialect.rules.target or COMP_IDS[TRADE], **(comp_ids or {})}
        if not len(ids) == len(set(filter(None, ids.values()))) == len(SERVICES):
            raise ValueError(f"the services are {', '.join(SERVICES)}, each with a different id")
        self._comp_ids = ids
        for code in (*logins, *firm.accounts, *firm.own_accounts, *firm.client_codes):
            if not is_code(code, 1, 12):
                raise ValueError(f"{code!r} is not 1 to 12 ASCII characters")
        for name, password in logins.items():
            if not is_code(password, 1, MAX_PASSWORD):
                raise ValueError(f"the password of {name} is not 1 to 8 ASCII characters")
        self._first_passwords = dict(logins)
        self._instruments, self._seed = tuple(instruments), seed
        self.make = Maker(dialect)
        self._gathered: list[tuple[Order, Values]] | None = None
        self.start()

    def start(self) -> None:
        self.passwords = dict(self._first_passwords)
        """As they stand now, by login."""
        self.linked = True
        self._logins = {
            (name, comp_id): MfixLogin(
                self.dialect,
                name,
                self.clock,
                service=service,
                comp_id=comp_id,
                passwords=self.passwords,
                on_request=self._request,
                on_logon=self._recap,
            )
            for name in self.passwords
            for service, comp_id in self._comp_ids.items()
        }
        self.begin(Engine(self._instruments, seed=self._seed), self._logins.values())
        self._forget_day()

    def _forget_day(self) -> None:
        self._desks = {login.name: Desk(self, login) for login in self._of(TRADE)}
        self._copies: list[Values] = []
        self._elsewhere: set[Order] = set()
        for login in self._logins.values():
            login.copied = 0

    def _of(self, service: str) -> list[MfixLogin]:
        return [login for login in self._logins.values() if login.service == service]

    # Controls, beside those of every FIX simulator

    def enter_elsewhere(self, login: str, symbol: str, buy: bool, price: Decimal, lots: int) -> int:
        """The login enters an order at a terminal, from the first account. Returns its OrderID."""
        code, account = self.firm.client_codes[0], self.firm.accounts[0]
        board, _, security = symbol.partition(":")
        values = {"account": account, "symbol": security, "side": Side.Buy if buy else Side.Sell}
        terms = {"order_qty": lots, "ord_type": LIMIT, "price": price}
        parties = [{"party_id": code, "party_role": CLIENT_ID}]
        order = Order(login, f"{code}/", account, self.engine.instrument(symbol), buy, price, lots)
        order.extra = Request(NEW, self.clock.time_ns(), values | terms, [board], parties)
        self._elsewhere.add(order)
        return self.engine.submit(order).order_id

    def end_session(self) -> None:
        """The trading session ends, which cancels every order."""
        self.engine.clearing(self.today)

    def set_link(self, up: bool) -> None:
        """While the gateway has no link to the trading system, it refuses requests."""
        self.linked = up
        for login in self._logins.values():
            if login.established and login.service != DROP_COPY:
                self._tell_link(login)

    def next_day(self) -> None:
        self.end_session()
        super().next_day()
        self._forget_day()

    # Sessions

    def login_for(self, logon: Any) -> Login | None:
        return self._logins.get((logon.sender_comp_id, logon.target_comp_id))

    def trades(self, login: Login) -> bool:
        return cast("MfixLogin", login).service == TRADE

    def _tell_link(self, login: Login) -> None:
        text = f"Connection to MICEX market {'established' if self.linked else 'terminated'}"
        status = TradSesStatus.Connected if self.linked else _LINK_LOST
        values = {"trading_session_id": "FOND", "unsolicited_indicator": True, "text": text}
        login.post(self.make(values | {"trad_ses_status": status}, _LINK_STATUS))

    def _recap(self, login: MfixLogin) -> None:
        if login.service == TRADE_CAPTURE:
            self._tell_link(login)
            login.copied = 0
        self.copy_to(login)

    def copy_to(self, login: MfixLogin) -> None:
        news, login.copied = self._copies[login.copied :], len(self._copies)
        for values in news:
            if login.service == DROP_COPY:
                login.post(self.make(values))
            elif login.service == TRADE_CAPTURE and values["last_qty"]:
                trade = reports.captured(values) | {"trade_report_id": self.make.next_id()}
                login.post(self.make(trade, reports.TRADE_REPORT))

    def _request(self, login: Login, item: Inbound) -> None:
        if self.trades(login) and item.kind == _CONFIRMATION:
            values = {
                "ref_seq_num": item.seq,
                "ref_msg_type": item.kind,
                "business_reject_reason": 1,
            }
            login.post(self.make(values | {"text": "No such pre-matched trade"}, BUSINESS_REJECT))
        elif self.trades(login) and item.kind in (NEW, CANCEL, REPLACE, MASS_CANCEL):
            try:
                request = read_request(self.dialect, item, self.clock.time_ns())
            except Malformed as malformed:
                return login.reject(item, malformed.fault)
            self.forward(partial(self._desks[login.name].handle, request))
        else:
            text = "This service does not take this message"
            login.reject(item, Fault(SessionRejectReason.InvalidMsgType, text))

    # Reports

    def report(self, event: Event) -> None:
        for values in reports.changes(event, self.clock.time_ns()):
            if self._gathered is None:
                self._publish(event.order, values)
            else:
                self._gathered.append((event.order, values))

    def answer(self, action: Callable[[], object], reply: Callable[[Values, int], Values]) -> None:
        gathered = self._gathered = []
        try:
            action()
        finally:
            self._gathered = None
        asked, first = gathered[0]
        trades = [x for order, x in gathered if order is asked and "last_qty" in x]
        self._publish(asked, first, reply(first, sum("parent_id" not in x for x in trades)))
        for order, values in gathered[1:]:
            self._publish(order, values)

    def _publish(self, order: Order, values: Values, reply: Values | None = None) -> None:
        if reply is None and order in self._elsewhere:
            reply = reports.unasked(values) | {"poss_resend": True}
        self._logins[order.owner, self._comp_ids[TRADE]].post(self.make(reply or values))
        self._copies.append(reports.copied(values, order.owner))
        for login in self._logins.values():
            if login.established:
                self.copy_to(login)
