"""The names of instruments.

A future has two symbols: the FIX Gate takes SiZ6, and its backup and its legs say Si-12.26.
A security has one, but is another instrument on each board, with lots of another size: TQBR:SBER.
"""

import re
from typing import Final

from .events import Name

_MONTHS: Final = "FGHJKMNQUVXZ"
_LONG: Final = re.compile(r"(\w+)-([1-9]|1[0-2])\.\d(\d)", re.ASCII)
_SHORT: Final = re.compile(rf"\w\w[{_MONTHS}]\d", re.ASCII)


def on_board(board: str | None, symbol: str | None) -> str | None:
    return f"{board}:{symbol}" if board and symbol else None


def has_board(instrument: str) -> bool:
    return ":" in instrument


def _parts(symbol: str) -> tuple[str, str]:
    """The asset of a long symbol, and its expiry as a short one has it."""
    match = _LONG.fullmatch(symbol)
    return (match[1], _MONTHS[int(match[2]) - 1] + match[3]) if match else ("", "")


def shortened(symbol: Name) -> Name:
    """The short symbol, where the long one tells it. RTS-12.26 does not tell RIZ6."""
    if isinstance(symbol, str) and symbol[2:3] == "-" and (parts := _parts(symbol))[0]:
        return parts[0] + parts[1]
    return symbol


def respelt(one: Name | None, other: Name | None) -> bool:
    """Whether two different symbols may be one instrument's."""
    if not isinstance(one, str) or not isinstance(other, str) or ("-" in one) == ("-" in other):
        return False
    if has_board(one):
        return False
    long, short = (one, other) if "-" in one else (other, one)
    asset, expiry = _parts(long)
    if not asset or not _SHORT.fullmatch(short):
        # An option's or a spread's two symbols cannot be compared, but neither is a future's.
        return not asset and not _SHORT.fullmatch(short)
    return short[2:] == expiry and (len(asset) != 2 or short[:2] == asset)
