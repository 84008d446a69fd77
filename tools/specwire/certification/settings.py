"""Who trades what, and where. The defaults are the simulators'."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from specwire_runtime.session.machine import Address

from ..simulators.matching import INSTRUMENTS

LOGON_INTERVAL = 30.0
_SPREAD_TICKS = 10


class Quote(NamedTuple):
    """A buy at `bid` rests, and so does a sell at `offer`. A buy at `offer` trades."""

    name: str | int
    bid: Decimal
    offer: Decimal
    step: Decimal = Decimal(1)


def simulated_kinds(twime: bool) -> dict[str | int, str]:
    return {i.security_id if twime else i.symbol: i.kind.name.lower() for i in INSTRUMENTS}


def simulated_quotes(twime: bool) -> dict[str, Quote]:
    return {
        i.kind.name.lower(): Quote(
            i.security_id if twime else i.symbol,
            i.price - _SPREAD_TICKS * i.tick,
            i.price + _SPREAD_TICKS * i.tick,
            i.tick,
        )
        for i in reversed(INSTRUMENTS)
    }


@dataclass
class Settings:
    login: str
    copy_login: str
    account: str
    quotes: dict[str, Quote]
    """By kind of instrument."""
    addresses: dict[str, Address] = field(default_factory=dict)
    """By channel or service."""
    longest_wait: float | None = None

    @classmethod
    def simulated(cls, protocol: str) -> "Settings":
        """`protocol` is a package's name, or a mode of the recovery suite."""
        if "twime" in protocol:
            return cls("TWIME1", "", "A000001", simulated_quotes(twime=True))
        login = "RISK01" if "spb" in protocol else "CLIENT1"
        return cls(login, "DROPCOPY1", "001", simulated_quotes(twime=False))

    @property
    def logon_interval(self) -> float:
        wait = self.longest_wait
        return LOGON_INTERVAL if wait is None else min(wait, LOGON_INTERVAL)
