"""The simulators as a certification needs them: tapped, and with a backup address."""

from collections.abc import Callable
from typing import Any

from specwire_protocols import moex_fix
from specwire_runtime.session.machine import Address, Clock, Link

from ..simulators.fix import FixSimulator
from ..simulators.matching import Engine
from ..simulators.simulator import Simulator
from ..simulators.spb import SpbSimulator
from ..simulators.twime import TwimeSimulator
from .scenarios import COPY, GATEWAY
from .settings import Settings
from .wiretap import Event, Tapped

BACKUP = "backup"
Listener = Callable[[Event], object]


class Exchange(Tapped, Simulator):
    """The backup address serves as the gateway's does, and takes no client until `switch`."""

    switched = False
    knocked = False
    """Whether the gateway has turned a client away since the switch."""
    _turned_away: Link | None = None

    def offer_backup(self) -> None:
        self.services = tuple(dict.fromkeys((*self.services, BACKUP)))

    def switch(self) -> None:
        self.switched = True
        self.drop()

    def open_link(self, address: Address, service: str = "", *, dialled: bool = True) -> Link:
        link = super().open_link(
            address, GATEWAY if service == BACKUP else service, dialled=dialled
        )
        if service == (GATEWAY if self.switched else BACKUP):
            self._turned_away = link
        return link

    def connection_made(self, link: Link) -> None:
        if link is self._turned_away:
            self.knocked = self.switched
            link.close("this server is not in service")
        else:
            super().connection_made(link)

    def channel_of(self, link: Link, first: Any) -> str:
        return link.service


class FixExchange(Exchange, FixSimulator):
    """`copy` is the Drop Copy login's mode, if there is such a login."""

    services = (GATEWAY,)

    def __init__(self, settings: Settings, clock: Clock, listener: Listener, copy: str) -> None:
        super().__init__(
            moex_fix,
            logins=[settings.login],
            accounts=[settings.account],
            drop_copy=[settings.copy_login] * (copy == "orders"),
            trade_copy=[settings.copy_login] * (copy == "trades"),
            logon_interval=settings.logon_interval,
            engine=Engine(),
            clock=clock,
        )
        self._trader, self._has_copy = settings.login, bool(copy)
        self.tap(moex_fix, listener)

    def switch(self) -> None:
        super().switch()
        self.fail_over()

    def channel_of(self, link: Link, first: Any) -> str:
        trades = getattr(first, "sender_comp_id", None) == self._trader
        return COPY if self._has_copy and not trades else GATEWAY


class TwimeExchange(Exchange, TwimeSimulator):
    def __init__(self, settings: Settings, clock: Clock, listener: Listener) -> None:
        super().__init__(logins=[settings.login], engine=Engine(), clock=clock)
        self.tap(self.package, listener)


class SpbExchange(Exchange, SpbSimulator):
    def __init__(self, settings: Settings, clock: Clock, listener: Listener) -> None:
        super().__init__(logins={settings.login: None}, clock=clock)
        self.tap(self.package, listener)
