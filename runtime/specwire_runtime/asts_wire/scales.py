"""How many decimals a price has: its row's DECIMALS, or else its security's in SECURITIES."""

from collections.abc import Mapping

from .layout import SECURITIES, Layout, Values

Decimals = Mapping[tuple[str, str], int]
"""SECURITIES.DECIMALS, by board and code."""


def decimals_of(layout: Layout, values: Values, known: Decimals) -> int | None:
    board, code = layout.security(values)
    found: int | None = values.get(layout.roles.get("decimals", ""))
    if found is None and "board" in layout.roles:
        found = known.get((board, code))
    elif found is None:
        # With no board, the code alone will do if its boards agree.
        seen = {places for (_, other), places in known.items() if other == code}
        found = seen.pop() if len(seen) == 1 else None
    return found if found is not None and 0 <= found < 100 else None


def unknown_security(layout: Layout, values: Values) -> str:
    name = "/".join(filter(None, layout.security(values)))
    if not name:
        return "a price needs its security's decimals, and no security is named"
    return f"the security {name} is unknown, and a price needs its DECIMALS from {SECURITIES}"


def learn(layout: Layout, values: Values, known: dict[tuple[str, str], int]) -> None:
    if layout.name == SECURITIES:
        if (places := values.get(layout.roles.get("decimals", ""))) is not None:
            known[layout.security(values)] = places
