"""Print the best bid and offer of each instrument as they change, and every trade.

specwire simulate moex_fast@2025-10 --config feed.xml --loss 0.1 &
python examples/top_of_book.py feed.xml
"""

import asyncio
import sys
from contextlib import suppress

from specwire_protocols import moex_fast_2025_10 as moex_fast
from specwire_runtime.feed import BadPacket, BookChanged, Level, Recovered, Stale, Traded


def show(level: Level | None) -> str:
    return f"{level.size:f} at {level.price:f}" if level else "none"


async def main(config: str, market: str | None = None) -> None:
    shown: dict[object, str] = {}
    async with moex_fast.listen(config, market, feeds=["OLR", "TLR"]) as feed:
        async for event in feed:
            match event:
                case Traded(instrument, trade):
                    print(f"{instrument.symbol} traded {trade.size:f} at {trade.price:f}")
                case BadPacket(name, reason) if reason != shown.get(name):
                    shown[name] = reason
                    print(f"{name}: {reason}", file=sys.stderr)
                case BookChanged(instrument) | Stale(instrument) | Recovered(instrument):
                    book = instrument.book
                    top = f"bid {show(book.best_bid)}, ask {show(book.best_ask)}"
                    line = f"{instrument.symbol} {'is stale' if book.stale else top}"
                    if line != shown.get(instrument):
                        shown[instrument] = line
                        print(line, flush=True)


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit("usage: top_of_book.py CONFIG.xml [MARKET]")
    with suppress(KeyboardInterrupt):
        asyncio.run(main(*sys.argv[1:]))
