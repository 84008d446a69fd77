"""A test of the procedure, and its steps."""

from dataclasses import dataclass

from .expectations import Expectation

CLIENT, SYSTEM = "client", "system"
GATEWAY, COPY, RECOVERY = "gateway", "copy", "recovery"
KINDS = ("future", "option", "spread")

_CHANNEL_NAMES = {COPY: "Drop Copy", RECOVERY: "Recovery", "capture": "Trade Capture"}


@dataclass(frozen=True)
class Step:
    number: str
    sender: str
    name: str
    """A message, or in a suite with no protocol an action."""
    modes: tuple[str, ...] = ()
    channel: str = GATEWAY
    instrument: str = ""
    orders: tuple[str, ...] = ()
    """The tests whose order it may be about."""
    by: str = ""
    after: float = 0
    pause: float = 0
    take: int = 0
    expectations: tuple[Expectation, ...] = ()
    checks: tuple[str, ...] = ()
    """Names in the gateway's `checks`."""
    stands_for: frozenset[str] = frozenset()
    """The messages of a user's own file that `name` may mean."""
    lacking: str = ""
    """What it names and that file lacks."""

    def __str__(self) -> str:
        parts = [str(expectation) for expectation in self.expectations]
        if self.instrument:
            parts.insert(0, f"for {a_kind(self.instrument)}")
        if self.orders or self.by:
            about = f"the order of test {' or '.join(self.orders)}" if self.orders else "an order"
            parts.insert(0, f"for {about}" + f" by {self.by}" * bool(self.by))
        if self.take:
            parts.append("at a price that trades")
        if self.after:
            parts.append(f"{self.after:g} s or more after the first")
        where = f" on {channel_name(self.channel)}" * (self.channel != GATEWAY)
        whose = "the exchange's " * (self.sender == SYSTEM)
        return f"{whose}{self.name}{where}" + f" ({', '.join(parts)})" * bool(parts)


@dataclass(frozen=True)
class Scenario:
    """One of the procedure's tests."""

    number: str
    title: str
    optional: bool = False
    modes: tuple[str, ...] = ()
    steps: tuple[Step, ...] = ()
    """A suite with a runner of its own has none."""


def channel_name(channel: str) -> str:
    return _CHANNEL_NAMES.get(channel, f"the {channel}")


def a_kind(kind: str) -> str:
    return f"an {kind}" if kind[0] in "aeiou" else f"a {kind}"
