"""Who trades what, and where."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from specwire_runtime.session.machine import Address

LOGON_INTERVAL = 30.0


class Quote(NamedTuple):
    """A buy at `bid` rests, and so does a sell at `offer`. A buy at `offer` trades."""

    name: str | int
    bid: Decimal
    offer: Decimal
    step: Decimal = Decimal(1)


@dataclass
class Settings:
    login: str
    copy_login: str
    account: str
    """Empty if a recording leaves it unknown."""
    quotes: dict[str, Quote]
    """By kind of instrument."""
    addresses: dict[str, Address] = field(default_factory=dict)
    """By channel or service."""
    longest_wait: float | None = None
    kinds: dict[str | int, str] = field(default_factory=dict)
    """Of every instrument that is known, by its name."""

    @property
    def logon_interval(self) -> float:
        wait = self.longest_wait
        return LOGON_INTERVAL if wait is None else min(wait, LOGON_INTERVAL)
