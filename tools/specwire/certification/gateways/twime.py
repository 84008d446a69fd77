"""The derivatives market's TWIME, and its Recovery service."""

from typing import Any

from specwire_protocols import moex_twime
from specwire_runtime.orders import Order, Orders
from specwire_runtime.session.base import Session
from specwire_runtime.session.machine import Address, Clock
from specwire_runtime.session.options import Options
from specwire_runtime.twime.codes import GATEWAY_PAGE, RECOVERY_PAGE
from specwire_runtime.twime.session import TwimeSession

from ...simulators.matching import Engine
from ...simulators.twime import TwimeSimulator
from ..exchange import Exchange
from ..expectations import Context
from ..performer import OwnSession, Performer, Stuck, outcome
from ..requests import Requests
from ..settings import Settings
from ..steps import RECOVERY, Step
from ..wiretap import Listener
from .derivatives import market, simulated_settings
from .twime_family import TwimeGateway


class TwimeExchange(Exchange, TwimeSimulator):
    def __init__(self, settings: Settings, clock: Clock, listener: Listener) -> None:
        super().__init__(logins=[settings.login], engine=Engine(), clock=clock)
        self.tap(self.package, listener)


class _Session(OwnSession, TwimeSession):
    pass


class _Requests(Requests):
    def code(self, number: int) -> int:
        return number

    def instrument(self, kind: str) -> dict[str, Any]:
        return {"security_id": self.settings.quotes[kind].name, "cl_ord_link_id": 0}

    def naming(self, step: Step, order: Order[Any]) -> dict[str, Any]:
        return {"order_id": order.order_id}


class _Performer(Performer):
    def start(self, channel: str, address: Address, options: Options) -> OwnSession:
        page = RECOVERY_PAGE if channel == RECOVERY else GATEWAY_PAGE
        login, clock = self.settings.login, self.stage.clock
        return _Session(moex_twime, address, login=login, page=page, options=options, clock=clock)

    def session(self, channel: str) -> Session:
        """One service at a time, since a log does not say which connection a line is from."""
        for other in set(self.sessions) - {channel}:
            self.log_out(other)
        return super().session(channel)

    @staticmethod
    def orders_of(session: Session) -> Orders[Any]:
        assert isinstance(session, TwimeSession)
        return session.tracking.orders

    def context(self, session: Session, order: Order[Any] | None) -> Context:
        assert isinstance(session, TwimeSession)
        return super().context(session, order)._replace(last=session.numbering.order.newest)

    def take(self, step: Step, test: str) -> None:
        if step.name != "RetransmitRequest":
            return super().take(step, test)
        session = self.session(step.channel)
        assert isinstance(session, TwimeSession)
        values = self.requests.demanded(step, self.context(session, None))
        try:
            first, count = values.get("from_seq_no") or 0, values.get("count") or 1
            fetch = session.retransmit(first, min(count, RECOVERY_PAGE))
        except ValueError as error:
            raise Stuck(f"there is too little to ask for: {error}") from None
        outcome(self.stage, fetch)


class Twime(TwimeGateway):
    package = moex_twime
    requests, performer = _Requests, _Performer

    def settings(self) -> Settings:
        return simulated_settings("TWIME1", "", "A000001", "security_id")

    def check_settings(self, settings: Settings) -> None:
        self.try_out("--login", "Establish", credentials=settings.login, keepalive_interval=1000)
        self.try_out("--account", "OrderMassCancelByBFLimitRequest", account=settings.account)

    def exchange(
        self, settings: Settings, clock: Clock, listener: Listener, mode: str, channels: set[str]
    ) -> Exchange:
        return TwimeExchange(settings, clock, listener)

    def introduce(self, settings: Settings, channels: set[str]) -> list[str]:
        return [f"login {settings.login}, account {settings.account}", market(settings)]
