"""The simulated derivatives market, which the FIX Gate and TWIME share."""

from ...simulators.matching import INSTRUMENTS
from ..settings import Quote, Settings

CFI_CODES = {"future": "FXXXXX", "option": "OXXXXX", "spread": "FMXXXS"}
_SPREAD_TICKS = 10


def simulated_settings(login: str, copy_login: str, account: str, naming: str) -> Settings:
    """`naming` is the attribute by which the gateway names an instrument."""
    settings = Settings(login, copy_login, account, {})
    for each in INSTRUMENTS:
        name, kind, half = getattr(each, naming), each.kind.name.lower(), _SPREAD_TICKS * each.tick
        settings.kinds[name] = kind
        quote = Quote(name, each.price - half, each.price + half, each.tick)
        settings.quotes.setdefault(kind, quote)
    return settings


def market(settings: Settings) -> str:
    quotes = (f"{k} {q.name} {q.bid}/{q.offer}" for k, q in sorted(settings.quotes.items()))
    return f"{', '.join(quotes)}; 10 to 50 contracts a price level"
