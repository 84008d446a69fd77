"""The previous values that FAST operators work from."""

from typing import Final

UNDEFINED: Final = object()
"""A dictionary entry that nothing has set since the reset. An empty one is None."""
OTHER_TYPE: Final = object()
"""An entry that a field of another type set last."""

MAX_NESTING: Final = 32
INT32_MIN: Final = -(1 << 31)
INT32_MAX: Final = (1 << 31) - 1
UINT32_MAX: Final = (1 << 32) - 1
UINT64_MAX: Final = (1 << 64) - 1
INT64_MIN: Final = -(1 << 63)
INT64_MAX: Final = (1 << 63) - 1


def has_preamble(framing: str) -> bool:
    if framing != "preamble" and framing != "none":
        raise ValueError(f"framing is 'preamble' or 'none', not {framing!r}")
    return framing == "preamble"
