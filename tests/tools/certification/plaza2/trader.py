"""A user's program on our client. It sends orders without end, as fast as it may."""

import asyncio
import itertools
import os
import sys
from contextlib import suppress
from decimal import Decimal

from specwire_protocols import moex_plaza2 as p2
from specwire_runtime.session import Reconnect, SessionError


async def main(library, port, reserve):
    async with p2.connect(
        "127.0.0.1",
        int(port),
        app_name="trader",
        environment="key=11111111",
        library=library,
        backups=[("127.0.0.1", int(reserve))],
        reconnect=Reconnect(delay=0.05, max_delay=0.05, first_rounds=None),
        rate=8,
        poll=0.02,
    ) as gateway:
        await gateway.subscribe("FORTS_TRADE_REPL")
        order = dict(isin_id=1001, client_code="001", amount=1, price=Decimal(89995))
        order |= dict(dir=p2.OrderSide.Buy, type=p2.OrderType.Day)

        async def place(ext_id):
            with suppress(SessionError):
                await gateway.request(p2.AddOrder(**order, ext_id=ext_id))

        for ext_id in itertools.count(os.getpid() % 10_000 * 10_000 + 1):
            await asyncio.wait([asyncio.create_task(place(ext_id))], timeout=0.15)
            await asyncio.sleep(0.13)


asyncio.run(main(*sys.argv[1:]))
