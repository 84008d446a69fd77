"""What a run has read, and what it has passed over."""

from collections import Counter
from dataclasses import dataclass, field

OTHER_TYPES = ("message", "of other types")
OTHER_PORTS = ("packet", "of other ports")
NO_DATA = ("packet", "of TCP with no data")
COPIES = ("datagram", "that the other feed sent first")

_MAX_SHOWN = 12


def counted(count: int, unit: str) -> str:
    return f"{count:,} {unit}{'s' * (count != 1)}"


@dataclass
class Tally:
    """Packets read, messages handed on, faults reported, and what was passed over."""

    packets: int = 0
    messages: int = 0
    faults: int = 0
    passed_over: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By unit and reason, such as `("packet", "of other ports")`. Faults are not among them."""

    def pass_over(self, unit: str, reason: str, count: int = 1) -> None:
        if count:
            self.passed_over[unit, reason] += count

    def add(self, other: "Tally") -> None:
        self.packets += other.packets
        self.messages += other.messages
        self.faults += other.faults
        self.passed_over.update(other.passed_over)

    @property
    def is_blank(self) -> bool:
        """Whether there was no message, not even one of an unwanted type, and no fault says why."""
        return not (self.messages or self.faults or self.passed_over[OTHER_TYPES])

    @property
    def unopened(self) -> int:
        """Packets that gave neither UDP nor TCP."""
        opened = (OTHER_PORTS, NO_DATA)
        kinds = (kind for kind in self.passed_over if kind[0] == "packet" and kind not in opened)
        return sum(self.passed_over[kind] for kind in kinds)

    @property
    def reasons(self) -> str:
        """The most frequent first."""
        ranked = sorted(self.passed_over.items(), key=lambda pair: (-pair[1], pair[0]))
        shown = [f"{counted(count, unit)} {why}" for (unit, why), count in ranked[:_MAX_SHOWN]]
        rest = sum(count for _, count in ranked[_MAX_SHOWN:])
        return ", ".join(shown + [f"{rest:,} more for other reasons"] * bool(rest))

    def __str__(self) -> str:
        packets = f"{counted(self.packets, 'packet')} read, " if self.packets else ""
        passed = f"; passed over: {self.reasons}" if self.passed_over else ""
        faults = f", {counted(self.faults, 'fault')}" if self.faults else ""
        return f"{packets}{counted(self.messages, 'message')}{faults}{passed}"
