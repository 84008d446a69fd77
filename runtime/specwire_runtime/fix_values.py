"""Values that FIX writes as text."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

DATA_TAGS = {
    90: 91, 93: 89, 95: 96, 212: 213, 348: 349, 350: 351, 352: 353, 354: 355, 356: 357,
    358: 359, 360: 361, 362: 363, 364: 365, 445: 446, 618: 619, 621: 622,
}  # fmt: skip
"""FIX 4.4's length tags, each with the data tag that follows it and may hold a SOH."""
PASSWORD_TAGS = (554, 925, 1402, 1404)
"""Secret even where the dictionary lacks them, as FIX 4.2's does."""


class CountedGroup(list[Any]):
    """A group that came with a count of 0. It equals an absent one, but its count is sent again."""


def width_of(value: object) -> int:
    """The characters that a decimal is sent as; 0 for what cannot be sent at all."""
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) <= 100:
        return len(format(value, "f"))
    return 0


@dataclass(frozen=True)
class FloodControl:
    """Reject 7100: too many messages in the last second."""

    penalty_remain: int
    """Milliseconds until a message is accepted again."""
    queue_size: int
    message: str


@dataclass(frozen=True)
class SystemFault:
    """Reject 7101: the gate could not deliver or process the message."""

    code: int
    message: str


_FLOOD = re.compile(
    r"\s*penalty_remain=(-?\d{1,18});\s*queue_size=(-?\d{1,18});\s*message=(.*)", re.S
)
_FAULT = re.compile(r"\s*code=\s*(-?\d{1,18});\s*message=(.*)", re.S)


def parse_reject(reason: int | None, text: str | None) -> FloodControl | SystemFault | None:
    """The values in a Reject's Text, or None where its reason or its text is of another kind."""
    if reason == 7100 and (match := _FLOOD.fullmatch(text or "")):
        return FloodControl(int(match[1]), int(match[2]), match[3])
    if reason == 7101 and (match := _FAULT.fullmatch(text or "")):
        return SystemFault(int(match[1]), match[2])
    return None
