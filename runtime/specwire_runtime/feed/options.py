"""What a user may tune. Times are in seconds."""

from dataclasses import dataclass, field
from typing import Final, Literal

FEEDS: Final = ("OLR", "TLR", "MSR", "ISF", "IDF")
"""What a handler can follow: orders, trades, statistics, status and definitions."""
RECOVERY: Final = {"OLR": "OLS", "TLR": "TLS", "MSR": "MSS", "ISF": "IDF"}
"""Each incremental feed, and the feed that holds its snapshots."""


def _require_positive(options: object, *names: str) -> None:
    for name in names:
        if not (value := getattr(options, name)) > 0:
            raise ValueError(f"{name} must be above zero, not {value}")


@dataclass(frozen=True, kw_only=True)
class FeedOptions:
    gap_timeout: float = 0.05
    """How long a packet waits for the ones before it."""
    reorder_limit: int = 1000
    """How many packets may wait so."""
    silence_timeout: float = 3.0
    """A feed that sends nothing for this long is stale. An idle one sends once a second."""
    queue_limit: int = 200_000
    """How many updates of one feed are kept while a replay or a snapshot is awaited."""
    tape_length: int = 1000
    """How many trades are kept for each instrument."""
    snapshot_age: float = 1.0
    """How long before it is sent a snapshot may have been taken, until one proves older."""
    trust_rpt_seq: bool = True
    """After a loss, a book whose RptSeq follows on may be live before its snapshot comes."""

    def __post_init__(self) -> None:
        _require_positive(self, *(n for n in self.__dataclass_fields__ if n != "trust_rpt_seq"))


@dataclass(frozen=True, kw_only=True)
class ReplayOptions:
    """The TCP replay service. The exchange sets the limits, and does not publish them."""

    username: str = "user0"
    password: str = field(default="pass0", repr=False)
    sender: str = "specwire"
    """SenderCompID. The exchange asks that it name your firm."""
    target: str = ""
    """TargetCompID; by default the name that the exchange's templates give it."""
    max_messages: int = 500
    """A longer gap is recovered from snapshots."""
    max_per_day: int = 1000
    """Connections in any 24 hours."""
    timeout: float = 2.0
    """After this a gap is left to the snapshots. It is also the pause after a failure."""
    byte_order: Literal["little", "big"] = "little"
    """Of the length before each message."""

    def __post_init__(self) -> None:
        _require_positive(self, "max_messages", "max_per_day", "timeout")
        if self.byte_order not in ("little", "big"):
            raise ValueError(f"byte_order is 'little' or 'big', not {self.byte_order!r}")
        for name in ("username", "password", "sender", "target"):
            text = getattr(self, name)
            if not (text.isascii() and text.isprintable() and (text or name == "target")):
                raise ValueError(f"{name} must be printable ASCII, and not empty")
