"""Trades until it is killed, and prints each delivery: `killed_client.py PORT JOURNAL [last]`."""

import asyncio
import os
import sys

from fix_session_helpers import client_state, order
from specwire_protocols import moex_fix as fix


async def show(gate):
    async for delivery in gate:
        os.write(1, f"{delivery.seq} {delivery.redelivered:d}\n".encode())


async def main(port, journal, last=False):
    settings = {"journal": journal, "logon_interval": 0, "new_day": None, "rate": None}
    async with fix.connect("127.0.0.1", int(port), sender_comp_id="CLIENT1", **settings) as gate:
        reader = asyncio.create_task(show(gate))
        while not last:
            count = len(gate.orders)
            await (gate.send if count % 5 else gate.request)(order(str(count), 90010 - count % 30))
        await asyncio.sleep(0)
    await reader
    print(client_state(gate.orders), {each.state.name for each in gate.orders if not each.order_id})


asyncio.run(main(*sys.argv[1:]))
