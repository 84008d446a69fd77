"""Buy a share at the market's offer, then rest an order and cancel it.

specwire simulate moex_asts --library-dir standin &
python examples/asts_order.py standin/libmtesrl.so
"""

import asyncio
import os
import sys
from decimal import Decimal

from specwire_protocols import moex_asts as asts

BOARD, SECURITY, ACCOUNT = "TQBR", "SBER", "L01-00000F00"


def buy(price: Decimal | None, reference: str) -> asts.ORDER:
    return asts.ORDER(
        account=ACCOUNT,
        buysell=asts.TBuySell.B,
        mktlimit=asts.TMktLimit.L,
        secboard=BOARD,
        seccode=SECURITY,
        price=price,
        quantity=1,
        extref=reference,
    )


async def main(library: str) -> None:
    async with asts.connect(
        "127.0.0.1",
        15005,
        login="MU0000100001",
        password=os.environ.get("SPECWIRE_PASSWORD", ""),
        server="EQ_TEST",
        interface="IFCBroker56",
        boards=[BOARD],
        library=library,
    ) as gateway:
        orders, trades = await gateway.subscribe("ORDERS"), await gateway.subscribe("TRADES")
        books = await gateway.subscribe("EXT_ORDERBOOK", secboard=BOARD, seccode=SECURITY)
        bids, asks = books.book(BOARD, SECURITY)

        taker = (await gateway.request(buy(asks[-1].price, "taker"))).order_number
        await gateway.wait_for(lambda: any(trade.orderno == taker for trade in trades))
        trade = next(trade for trade in trades if trade.orderno == taker)
        print(f"bought {trade.quantity} at {trade.price}")

        maker = (await gateway.request(buy(bids[-1].price, "maker"))).order_number
        await gateway.request(asts.WD_ORDER_BY_NUMBER(orderno=maker))
        await gateway.wait_for(lambda: (row := orders.get(maker)) and row.status == "W")
        print(f"order {maker} is cancelled")


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))
