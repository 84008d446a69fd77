"""Buy a future at the best offer through Plaza II, and show the position.

specwire simulate moex_plaza2 --port 4001 --library-dir lib &
SPECWIRE_CGATE=lib/libcgate.so python examples/plaza2_order.py 127.0.0.1 4001
"""

import asyncio
import sys

from specwire_protocols import moex_plaza2 as plaza2

ENVIRONMENT = "ini=cgate.ini;key=11111111"


async def main(host: str, port: int) -> None:
    async with plaza2.connect(host, port, app_name="example", environment=ENVIRONMENT) as gateway:
        listed = await gateway.snapshot("FORTS_REFDATA_REPL")
        future = next(row for row in listed.of(plaza2.FutSessContents) if row.short_isin == "SiZ6")
        book = await gateway.subscribe("FORTS_AGGR5_REPL")
        positions = await gateway.subscribe("FORTS_POS_REPL")

        offer = min(
            level.price
            for level in book.of(plaza2.OrdersAggr)
            if level.isin_id == future.isin_id and level.dir is plaza2.Side.Sell
            if level.volume and level.price is not None
        )
        await gateway.request(
            plaza2.AddOrder(
                isin_id=future.isin_id,
                client_code="001",
                dir=plaza2.OrderSide.Buy,
                type=plaza2.OrderType.ImmediateOrCancel,
                amount=1,
                price=offer,
            )
        )
        await gateway.wait_for(lambda: positions.of(plaza2.Position))
        for position in positions.of(plaza2.Position):
            print(f"{position.client_code} holds {position.xpos} {future.short_isin}")


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], int(sys.argv[2])))
