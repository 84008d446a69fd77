"""What a handler tells its user. `feed` is a name from the configuration file, such as OLR."""

from dataclasses import dataclass
from typing import TypeAlias

from ._instrument import Instrument, Trade


@dataclass(frozen=True, slots=True)
class BookChanged:
    """Orders came or went. The book may be stale."""

    instrument: Instrument


@dataclass(slots=True)
class Traded:
    instrument: Instrument
    trade: Trade


@dataclass(frozen=True, slots=True)
class StatisticsChanged:
    instrument: Instrument


@dataclass(frozen=True, slots=True)
class StatusChanged:
    instrument: Instrument


@dataclass(frozen=True, slots=True)
class DefinitionChanged:
    instrument: Instrument


@dataclass(frozen=True, slots=True)
class Stale:
    """What this feed says of the instrument may now be wrong."""

    instrument: Instrument
    feed: str


@dataclass(frozen=True, slots=True)
class Recovered:
    """What this feed says of the instrument is right again."""

    instrument: Instrument
    feed: str


@dataclass(frozen=True, slots=True)
class Gap:
    """Neither A nor B brought these messages in time."""

    feed: str
    first: int
    last: int


@dataclass(frozen=True, slots=True)
class Silence:
    """Not even a heartbeat has come."""

    feed: str


@dataclass(frozen=True, slots=True)
class LinkChanged:
    """The feed's own link to the trading system; `status` is TradSesStatus."""

    feed: str
    status: int
    text: str


@dataclass(frozen=True, slots=True)
class Reset:
    """All that this feed had said was dropped."""

    feed: str
    reason: str


@dataclass(frozen=True, slots=True)
class ReplayFailed:
    """The gap is left to the snapshots."""

    feed: str
    reason: str


@dataclass(frozen=True, slots=True)
class BadPacket:
    feed: str
    reason: str
    data: bytes


@dataclass(frozen=True, slots=True)
class Overrun:
    """A client's events were read too slowly, and old ones were dropped. Books are unharmed."""

    dropped: int


Event: TypeAlias = (
    BookChanged
    | Traded
    | StatisticsChanged
    | StatusChanged
    | DefinitionChanged
    | Stale
    | Recovered
    | Gap
    | Silence
    | LinkChanged
    | Reset
    | ReplayFailed
    | BadPacket
    | Overrun
)
