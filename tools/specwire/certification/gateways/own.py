"""FX OTC, FX RFS and IQS. They have no public specification, so the user brings the messages."""

from collections.abc import Mapping
from typing import Any

from specwire_generator.language.problems import UsageError

from ...project.packages import load_package
from ...project.traits import traits_of
from ..asked import Asked
from ..gateway import Gateway
from ..order_trail import Trail
from ..settings import Settings
from ..wiretap import Event
from .fix_family import FixGateway, FixTrail
from .own_checks import CHECKS, client_code
from .own_trail import OwnTrail
from .twime_family import TwimeGateway, TwimeTrail

_FORM_REASONS = ("1", "6", "11", "13", "15")
"""Standard FIX's for an unknown symbol, a repeat, an unsupported term, a size and an account."""
_SESSION = ("0", "1", "2", "3", "4", "5", "A")


class _FixTrail(FixTrail, OwnTrail):
    def blames_form(self, event: Event) -> bool:
        if event.get("poss_dup_flag") or not self.refusal(event):
            return False
        if event.name == "Reject":
            return self.value(event, "RefMsgType") not in _SESSION
        # The other business reasons are a gateway's absence, and a login's rights.
        business = str(self.value(event, "BusinessRejectReason")) in ("1", "2", "3", "5")
        return business or str(self.value(event, "OrdRejReason")) in _FORM_REASONS


class _TwimeTrail(TwimeTrail, OwnTrail):
    def meaning(self, code: Any) -> str:
        return Trail.meaning(self, code)


class _Own(Gateway):
    users_file = True
    _wanted: str
    _opener: str

    def __init__(self, asked: Asked) -> None:
        super().__init__(asked)
        if not (argument := asked.value("--protocol")):
            cause = f"no specification is public, so give the exchange's {self._wanted}"
            raise UsageError(f"{asked.suite}: {cause} with --protocol FILE")
        self.package = load_package(argument)
        traits = traits_of(self.schema)
        if not (traits.versioned if self.has_log else traits.tagged) or (
            self._opener not in self.schema.messages
        ):
            raise UsageError(f"{argument} is no {self._wanted} with the message {self._opener}")
        code = client_code(asked.value("--client-code"), asked.account)
        self.checks = {**self.checks, **CHECKS, "client-code": code}

    def settings(self) -> Settings:
        return Settings("", "", "", {})

    def new_trail(self, kinds: Mapping[Any, str]) -> Trail:
        trail = super().new_trail(kinds)
        assert isinstance(trail, OwnTrail)
        trail.read_by(self.schema)
        return trail


class OwnFix(_Own, FixGateway):
    trail = _FixTrail
    _wanted, _opener = "FIX dictionary", "Logon"


class OwnTwime(_Own, TwimeGateway):
    trail = _TwimeTrail
    _wanted, _opener = "TWIME schema", "Establish"
