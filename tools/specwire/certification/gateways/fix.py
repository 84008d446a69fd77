"""The derivatives market's FIX Gate, and its Drop Copy."""

from collections.abc import Sequence
from typing import Any

from specwire_generator.language.problems import UsageError
from specwire_protocols import moex_fix
from specwire_protocols.moex_fix.session import DIALECT
from specwire_runtime.session.machine import Address, Clock, Link
from specwire_runtime.session.options import Options

from ...simulators.fix import FixSimulator
from ...simulators.matching import Engine
from ..exchange import Exchange
from ..performer import OwnSession
from ..settings import Settings
from ..steps import COPY, GATEWAY
from ..wiretap import Event, Listener
from .derivatives import CFI_CODES, market, simulated_settings
from .drop_copy import with_requests
from .fix_family import FixGateway, FixPerformer, FixRequests, FixSession, FixTrail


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


class _Requests(FixRequests):
    def instrument(self, kind: str) -> dict[str, Any]:
        spread = "MLEG" if kind == "spread" else None
        name = self.settings.quotes[kind].name
        return {"symbol": name, "cfi_code": CFI_CODES[kind], "security_type": spread}


class _Performer(FixPerformer):
    def start(self, channel: str, address: Address, options: Options) -> OwnSession:
        settings, clock = self.settings, self.stage.clock
        sender = settings.copy_login if channel == COPY else settings.login
        interval = settings.logon_interval
        return FixSession(DIALECT, address, options, clock, sender=sender, logon_interval=interval)


class _Trail(FixTrail):
    def kind_of(self, event: Event) -> str | None:
        """The gate takes an order with no CFICode for a future's."""
        if self.instrument_of(event) in self.kinds or not self.recorded:
            return super().kind_of(event)
        if not self.is_new_order(event):
            return None
        code = event.get("cfi_code") or CFI_CODES["future"]
        return {"FX": "future", "FM": "spread"}.get(code[:2], "option" * (code[0] == "O")) or None


class FixGate(FixGateway):
    package = moex_fix
    channels = (GATEWAY, COPY)
    modes = ("orders", "trades")
    trail, requests, performer = _Trail, _Requests, _Performer

    def settings(self) -> Settings:
        return simulated_settings("CLIENT1", "DROPCOPY1", "001", "symbol")

    def check_settings(self, settings: Settings) -> None:
        if len(settings.account) != 3:
            raise UsageError("--account: the FIX Gate takes a client code of three characters")
        super().check_settings(settings)

    def exchange(
        self, settings: Settings, clock: Clock, listener: Listener, mode: str, channels: set[str]
    ) -> Exchange:
        return FixExchange(settings, clock, listener, (mode or "orders") * (COPY in channels))

    def channel_of(self, requests: bool, received: Sequence[Any], channels: set[str]) -> str:
        copied = any(str(getattr(each, "order_id", "")).startswith("DC:") for each in received)
        return COPY if copied and not requests else GATEWAY

    def imply_requests(self, events: list[Event]) -> list[Event] | None:
        return with_requests(events)

    def introduce(self, settings: Settings, channels: set[str]) -> list[str]:
        facts = [f"login {settings.login}", f"account {settings.account}"]
        if COPY in channels:
            facts.append(f"Drop Copy login {settings.copy_login} on the same port")
        facts += ["TargetCompID FG", f"{settings.logon_interval:g} s between logons"]
        return [", ".join(facts), market(settings)]
