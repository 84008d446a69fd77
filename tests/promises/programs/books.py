"""Plays captures into a package's feed handler, and prints the events and the final state."""

import importlib
import json
import sys

from plain import attributes, plain

import specwire
from specwire_protocols import moex_fast
from specwire_runtime.feed import read_config


def state(instrument):
    book, statistics = instrument.book, instrument.statistics
    order = "id side price size active amount time".split()
    return {
        "book": attributes(book, "stale", "best_bid", "best_ask"),
        "levels": plain([book.bids(), book.asks(depth=3)]),
        "orders": sorted((attributes(each, *order) for each in book.orders.values()), key=str),
        "queues": [[each.id for each in book.queue("buy", level.price)] for level in book.bids()],
        "trades": [
            attributes(trade, "id", "price", "size", "aggressor", "time")
            for trade in instrument.trades
        ],
        "today": sorted([kind, *plain(each[:2])] for kind, each in statistics.today.items()),
        "status": attributes(instrument.status, "trading_status", "period", "stale"),
        "definition": attributes(instrument.definition, "isin", "name", "lot", "price_step"),
    }


def play(package, capture):
    feeds = {line.port: feed for feed, lines in config.feeds.items() for line in lines}
    handler, events = package.feed_handler(), []
    for item in specwire.read(moex_fast, capture):
        feed, now = feeds[int(item.destination.rpartition(":")[2])], item.time / 1e9
        events += handler.tick(now)
        if feed in handler.wanted:
            events += handler.receive(feed, moex_fast.encode(item.message), now)
    events += handler.finish()
    return {
        "events": [
            [type(event).__name__, event.instrument.symbol if hasattr(event, "instrument") else ""]
            for event in events
        ],
        "instruments": {" ".join(key): state(each) for key, each in handler.instruments.items()},
        "position": handler.position("OLR"),
    }


config = read_config("feed.xml")
package = importlib.import_module(sys.argv[1])
print(json.dumps({name: play(package, f"{name}.pcap") for name in ("clean", "lossy")}))
