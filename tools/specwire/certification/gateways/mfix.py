"""MFIX Trade, Trade Capture and Drop Copy. In each mode, the service under test is the gateway."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, cast

from specwire_generator.language.problems import UsageError
from specwire_protocols import moex_mfix
from specwire_protocols.moex_mfix.session import DIALECT
from specwire_runtime.fix.asts_desk import DROP_COPY, TRADE, TRADE_CAPTURE
from specwire_runtime.fix.credentials import Credentials
from specwire_runtime.session.machine import Address, Clock, Link
from specwire_runtime.session.options import Options

from ...simulators.fix.login import Login
from ...simulators.mfix import MfixSimulator
from ...simulators.mfix.gateway import ACCOUNT, CLIENT_CODE, COMP_IDS, OWN_ACCOUNT
from ...simulators.mfix.login import MfixLogin
from ..exchange import Exchange
from ..performer import PATIENCE, OwnSession, Performer
from ..settings import Quote, Settings
from ..stage import pause
from ..steps import CLIENT, GATEWAY, Step
from ..wiretap import Listener
from .fix_family import FixGateway, FixPerformer, FixRequests, FixSession
from .mfix_trail import CHECKS, MfixTrail

_SERVICES = {"trade": TRADE, "trade-capture": TRADE_CAPTURE, "drop-copy": DROP_COPY}
_ELSEWHERE = "another service"
_KIND = "security"
_QUOTE = Quote("TQBR:SBER", Decimal("299.90"), Decimal("300.10"), Decimal("0.01"))
_PASSWORD, _NEW_PASSWORD = "MFIX_PASSWORD", "MFIX_NEW_PASSWORD"


@dataclass
class MfixSettings(Settings):
    target: str = ""
    """Empty for the simulator's usual one."""
    client_code: str = CLIENT_CODE
    password: str = field(default="secret", repr=False)
    new_password: str = field(default="changed", repr=False)
    service: str = TRADE

    @property
    def comp_id(self) -> str:
        return self.target or COMP_IDS[self.service]


class MfixExchange(Exchange, MfixSimulator):
    """It learns the password from the first Logon, and trades whenever the client has gone."""

    services = (GATEWAY,)

    def __init__(self, settings: MfixSettings, clock: Clock, listener: Listener) -> None:
        others = {name: f"{id}-2" for name, id in COMP_IDS.items() if id == settings.comp_id}
        super().__init__(
            moex_mfix,
            logins={settings.login: settings.password},
            accounts=[settings.account],
            own_accounts=[OWN_ACCOUNT] * (settings.account != OWN_ACCOUNT),
            client_codes=[settings.client_code],
            comp_ids=others | {settings.service: settings.comp_id},
            clock=clock,
        )
        self._settings = settings
        self._met = False
        self.tap(moex_mfix, listener)

    def channel_of(self, link: Link, first: Any) -> str:
        comp_id = self._settings.comp_id
        return GATEWAY if getattr(first, "target_comp_id", comp_id) == comp_id else _ELSEWHERE

    def login_for(self, logon: Any) -> Login | None:
        login = super().login_for(logon)
        if login and logon.password and not self._met:
            self.passwords[login.name], self._met = logon.password, True
        return login

    def departed(self, login: Login) -> None:
        super().departed(login)
        if login.sender == self._settings.comp_id:
            self.enter_elsewhere(login.name, "TQBR:GAZP", True, Decimal(151), 1)
            self.copy_to(cast("MfixLogin", login))


class _Requests(FixRequests):
    kinds = (_KIND,)

    def instrument(self, kind: str) -> dict[str, Any]:
        board, _, symbol = str(self.settings.quotes[kind].name).partition(":")
        code = cast("MfixSettings", self.settings).client_code
        return {
            "symbol": symbol,
            "trading_sessions": [{"trading_session_id": board}],
            "parties": [{"party_id": code, "party_id_source": "D", "party_role": 3}],
        }


class _Performer(FixPerformer):
    _changes: tuple[str | None, str | None] = (None, None)
    """The new password and the language of the next Logon."""

    def start(self, channel: str, address: Address, options: Options) -> OwnSession:
        settings = cast("MfixSettings", self.settings)
        credentials, self._changes = Credentials(settings.password, *self._changes), (None, None)
        return FixSession(
            DIALECT,
            address,
            options,
            self.stage.clock,
            sender=settings.login,
            target=settings.comp_id,
            credentials=credentials,
            service=settings.service,
        )

    def take(self, step: Step, test: str) -> None:
        if step.name == "ResendRequest":
            self._miss_a_message()
        elif step.name == "Logon" and {"new-password", "language"} & set(step.checks):
            self._log_on_with_a_change("new-password" in step.checks)
        else:
            super().take(step, test)
            if "client-code" in step.checks:
                super().take(Step("", CLIENT, "OrderCancelRequest", orders=(test,)), test)

    def _miss_a_message(self) -> None:
        """Hang up before the answer to a TestRequest, which makes a gap at a real server too."""
        session = cast("FixSession", self.session(GATEWAY))
        session.probe()
        assert session.link
        session.link.close("cut on purpose")
        self.stage.wait(lambda: session.closed, PATIENCE)
        self._come_back()

    def _log_on_with_a_change(self, of_password: bool) -> None:
        settings = cast("MfixSettings", self.settings)
        self._changes = (settings.new_password, None) if of_password else (None, "E")
        credentials = self._come_back().credentials
        if credentials and of_password and credentials.changed is not False:
            settings.password = settings.new_password

    def _come_back(self) -> FixSession:
        self.log_out(GATEWAY)
        pause(self.stage, 1)
        return cast("FixSession", self.session(GATEWAY))


class Mfix(FixGateway):
    package = moex_mfix
    modes = tuple(_SERVICES)
    kinds = (_KIND,)
    checks = {**FixGateway.checks, **CHECKS}
    trail, requests = MfixTrail, _Requests
    performer: type[Performer] = _Performer

    @property
    def _remote(self) -> bool:
        return self.asked.host is not None and not self.asked.listen

    @property
    def _service(self) -> str:
        return _SERVICES.get(self.asked.mode or "", TRADE)

    def settings(self) -> Settings:
        asked = self.asked
        settings = MfixSettings("TRADER1", "", ACCOUNT, {_KIND: _QUOTE}, kinds={_QUOTE.name: _KIND})
        settings.target, settings.service = asked.value("--target-comp-id"), self._service
        settings.client_code = asked.value("--client-code", CLIENT_CODE)
        if self._remote:
            settings.password = os.environ.get(_PASSWORD, "")
            settings.new_password = os.environ.get(_NEW_PASSWORD, "")
        return settings

    def check_settings(self, settings: Settings) -> None:
        assert isinstance(settings, MfixSettings)
        if self.asked.copy_login:
            raise UsageError("mfix tests one service at a time: give --mode and --login")
        trades = settings.service == TRADE
        for name, value, needed, longest in (
            ("--login", settings.login, True, 12),
            ("--account", settings.account, trades, 12),
            ("--target-comp-id", settings.target, True, 64),
            ("--client-code", self.asked.value("--client-code"), trades, 12),
            (f"the variable {_PASSWORD}", settings.password, True, 8),
            (f"the variable {_NEW_PASSWORD}", settings.new_password, trades, 8),
        ):
            if self._remote and needed and not value:
                raise UsageError(f"--host needs {name}")
            if len(value) > longest or not (value.isascii() and value.isprintable()):
                raise UsageError(f"{name} has at most {longest} characters of printable ASCII")

    def instrument(self, name: str) -> str:
        board, slash, symbol = name.partition("/")
        if not (slash and 0 < len(board) <= 4 and 0 < len(symbol) <= 12):
            raise ValueError("NAME is BOARD/SYMBOL, as in TQBR/SBER")
        return f"{board}:{symbol}"

    def exchange(
        self, settings: Settings, clock: Clock, listener: Listener, mode: str, channels: set[str]
    ) -> Exchange:
        assert isinstance(settings, MfixSettings)
        settings.service = _SERVICES.get(mode, TRADE)
        return MfixExchange(settings, clock, listener)

    def channel_of(self, requests: bool, received: Sequence[Any], channels: set[str]) -> str:
        reports = [each for each in received if isinstance(each, moex_mfix.ExecutionReport)]
        if requests or any(each.request_time or each.exec_type == "8" for each in reports):
            service = TRADE
        elif any(isinstance(each, moex_mfix.TradeCaptureReport) for each in received):
            service = TRADE_CAPTURE
        else:
            # Only Drop Copy names the trader.
            roles = {party.party_role for each in reports for party in each.parties}
            named = moex_mfix.PartyRole.ExecutingTrader in roles
            service = DROP_COPY if named else TRADE if reports else self._service
        return GATEWAY if service == self._service else _ELSEWHERE

    def introduce(self, settings: Settings, channels: set[str]) -> list[str]:
        assert isinstance(settings, MfixSettings)
        lines = [f"login {settings.login}, TargetCompID {settings.comp_id}, a password of your own"]
        if settings.service == TRADE:
            who = f"account {settings.account}, client code {settings.client_code}"
            lines.append(f"{who}; SBER on the board TQBR {_QUOTE.bid}/{_QUOTE.offer}")
        return [*lines, "to miss messages, disconnect and log on again with the next MsgSeqNum"]
