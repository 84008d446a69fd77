"""Limits and nulls that only SBE states."""

import math
import struct

from ._checker import Checker


def _single(value: float) -> float:
    rounded: float = struct.unpack("f", struct.pack("f", value))[0] if abs(value) < 3e38 else value
    return rounded


def check_real(
    check: Checker, name: str, value: object, low: float, high: float, size: int
) -> None:
    """A float of four bytes is compared as it will be sent."""
    if isinstance(value, float) and not math.isnan(value):
        within = (
            _single(low) <= _single(value) <= _single(high) if size == 4 else low <= value <= high
        )
        if not within:
            check.add(name, f"{value} is out of range ({low}..{high})")


def check_length(check: Checker, name: str, value: object, shortest: int, charset: str) -> None:
    octets = value.encode(charset, "replace") if isinstance(value, str) else value
    if isinstance(octets, bytes) and len(octets) < shortest:
        check.add(name, f"takes {len(octets)} bytes; at least {shortest} are needed")


def check_first(check: Checker, name: str, value: object, null: int, charset: str) -> None:
    if isinstance(value, str) and value.encode(charset, "replace")[:1] == bytes([null]):
        check.add(name, "starts with the character that stands for None")


def check_packed(check: Checker, name: str, value: object, layout: str, null: bytes) -> None:
    if isinstance(value, float) and (layout[1] == "d" or not 3.4028235e38 < abs(value) < math.inf):
        check.not_null(name, struct.pack(layout, value), null)
