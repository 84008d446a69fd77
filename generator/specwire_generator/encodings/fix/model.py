"""What FIX adds to the model."""

from dataclasses import dataclass, field

from ...model import Field, Protocol, Record


@dataclass(eq=False)
class FixField(Field):
    may_be_empty: bool = False
    digits: int = 0
    """The fewest decimals that a time is sent with, or the fewest digits of an integer."""
    width: int = 0
    """The most characters that a decimal may take; 0 for any number."""
    or_date: bool = False
    """A time may come as a date alone."""
    micros: bool = False
    """A time that needs four to six decimals is sent with six, not nine."""
    open: bool = False
    """Values that its enum lacks are sent too."""

    def own_limits(self) -> list[str]:
        limits = ["may be empty"] * self.may_be_empty + ["or any other value"] * self.open
        return limits + [f"at most {self.width} characters"] * bool(self.width)


@dataclass
class SessionRules:
    """A gateway's rules for a client. A spec that states none gets the derivatives FIX Gate's."""

    target: str = "FG"
    """Empty where it differs from server to server."""
    rate: int = 30
    logon_interval: int = 30
    resend_limit: int = 0
    """Like the two before it, 0 for no limit."""
    reports: str = ""
    """The trading system whose reports the order tracker is to read, if not SPECTRA."""


@dataclass(eq=False)
class FixProtocol(Protocol):
    application: str = ""
    """Over FIXT, the ApplVerID of its messages."""
    session: SessionRules = field(default_factory=SessionRules)


@dataclass(eq=False)
class FixRecord(Record):
    begin_string: str = ""

    @property
    def id_scope(self) -> str:
        return self.begin_string
