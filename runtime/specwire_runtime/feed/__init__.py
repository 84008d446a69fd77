"""Market data from the KASE and Moscow Exchange FAST feeds: recovery, order books, trades.

A generated package's `feed_handler` and `listen` are the ways in. Only the names here are
public; the modules whose names start with an underscore are compiled.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = [
    "FEEDS",
    "BadPacket",
    "BookChanged",
    "ConfigError",
    "Counters",
    "Definition",
    "DefinitionChanged",
    "Event",
    "FeedClient",
    "FeedHandler",
    "FeedOptions",
    "Gap",
    "Instrument",
    "Level",
    "Line",
    "LinkChanged",
    "MarketConfig",
    "Order",
    "OrderBook",
    "Overrun",
    "Recovered",
    "ReplayFailed",
    "ReplayOptions",
    "ReplaySession",
    "Reset",
    "Side",
    "Silence",
    "Stale",
    "Statistic",
    "Statistics",
    "StatisticsChanged",
    "Status",
    "StatusChanged",
    "Tape",
    "Trade",
    "Traded",
    "read_config",
]

if TYPE_CHECKING:
    from ._book import Level, Order, OrderBook, Side
    from ._context import Counters
    from ._handler import FeedHandler
    from ._instrument import Definition, Instrument, Statistic, Statistics, Status, Tape, Trade
    from .client import FeedClient
    from .config import ConfigError, Line, MarketConfig, read_config
    from .events import (
        BadPacket,
        BookChanged,
        DefinitionChanged,
        Event,
        Gap,
        LinkChanged,
        Overrun,
        Recovered,
        ReplayFailed,
        Reset,
        Silence,
        Stale,
        StatisticsChanged,
        StatusChanged,
        Traded,
    )
    from .options import FEEDS, FeedOptions, ReplayOptions
    from .replay import ReplaySession
else:
    # A compiled package imports this one, and a program that only decodes should not pay for it.
    _MODULES = "options _book _instrument events _context replay _handler config client".split()

    def __getattr__(name):
        for module in _MODULES if name in __all__ else ():
            names = vars(importlib.import_module(f"{__name__}.{module}"))
            if name in names:
                return globals().setdefault(name, names[name])
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
