"""The simulators as a certification needs them: tapped, and with a backup address."""

from typing import Any

from specwire_runtime.session.machine import Address, Clock, Link

from ..simulators.simulator import Simulator
from ..simulators.spb import SpbSimulator
from .settings import Settings
from .steps import GATEWAY
from .wiretap import Listener, Tapped

BACKUP = "backup"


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


class SpbExchange(Exchange, SpbSimulator):
    def __init__(self, settings: Settings, clock: Clock, listener: Listener) -> None:
        super().__init__(logins={settings.login: None}, clock=clock)
        self.tap(self.package, listener)
