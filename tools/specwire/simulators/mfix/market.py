"""The simulated firm and its instruments."""

from dataclasses import dataclass
from decimal import Decimal

from ..matching import Instrument, Kind

FIRM = "MC0000100000"
BAND = Decimal("0.1")
"""How far a price may lie from its instrument's, as a part of it."""

_CENT, _PIP = Decimal("0.01"), Decimal("0.0001")
_TODAY = Instrument("CETS:USD000000TOD", 11, Kind.SPOT, Decimal(90), _PIP)
_TOMORROW = Instrument("CETS:USD000UTSTOM", 12, Kind.SPOT, Decimal("90.03"), _PIP)
INSTRUMENTS = (
    Instrument("TQBR:SBER", 1, Kind.SPOT, Decimal(300), _CENT),
    Instrument("SMAL:SBER", 2, Kind.SPOT, Decimal(300), _CENT),
    Instrument("TQBR:GAZP", 3, Kind.SPOT, Decimal(150), _CENT),
    _TODAY,
    _TOMORROW,
    Instrument(
        "CETS:USD000TODTOM", 13, Kind.SPREAD, Decimal("0.03"), _PIP, legs=(_TODAY, _TOMORROW)
    ),
)


@dataclass(frozen=True)
class Firm:
    accounts: list[str]
    """Its clients' accounts. An order from one needs a client code."""
    own_accounts: list[str]
    client_codes: list[str]
