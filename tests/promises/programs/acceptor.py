"""A FIX package's `accept` and `connect` talk to each other. Prints what the acceptor received."""

import asyncio
import importlib
import json
import sys

fix = importlib.import_module(sys.argv[1])


async def main():
    logons = []
    accepting = fix.accept(
        "127.0.0.1",
        0,
        sender_comp_id="FG",
        target_comp_id="C1",
        authenticate=lambda logon: not logons.append(logon.sender_comp_id),
    )
    async with accepting as server:
        async with fix.connect("127.0.0.1", server.port, sender_comp_id="C1") as client:
            await client.send(fix.OrderStatusRequest(order_id=7, symbol="SiZ6", side=fix.Side.Buy))
            message = (await server.receive()).message
            print(json.dumps([logons, type(message).__name__, message.symbol, server.state.name]))


asyncio.run(main())
