"""Enter, move and cancel an order on the FIX Gate, then trade.

specwire simulate moex_fix --port 9001
python examples/fix_orders.py 9001
"""

import asyncio
import sys
import time
from decimal import Decimal

from specwire_protocols import moex_fix as fix


def buy(cl_ord_id: str, price: Decimal) -> fix.NewOrderSingle:
    return fix.NewOrderSingle(
        cl_ord_id=cl_ord_id,
        account="001",
        symbol="SiZ6",
        side=fix.Side.Buy,
        ord_type=fix.OrdType.Limit,
        price=price,
        order_qty=5,
        transact_time=time.time_ns(),
    )


async def main(port: int) -> None:
    run = time.time_ns() // 10**6  # A ClOrdID may be used only once.
    async with fix.connect("127.0.0.1", port, sender_comp_id="CLIENT1") as gate:
        await gate.request(buy(f"{run}-1", Decimal(89900)))
        await gate.request(
            fix.OrderCancelReplaceRequest(
                cl_ord_id=f"{run}-2",
                orig_cl_ord_id=f"{run}-1",
                symbol="SiZ6",
                side=fix.Side.Buy,
                price=Decimal(89950),
                order_qty=5,
                transact_time=time.time_ns(),
            )
        )
        await gate.request(
            fix.OrderCancelRequest(
                cl_ord_id=f"{run}-3",
                orig_cl_ord_id=f"{run}-2",
                symbol="SiZ6",
                side=fix.Side.Buy,
                order_qty=5,
                transact_time=time.time_ns(),
            )
        )

        await gate.request(buy(f"{run}-4", Decimal(90100)))
        while not gate.orders[f"{run}-4"].done:
            await gate.receive()

        for order in gate.orders:
            print(order.state.name, f"{order.filled} of {order.quantity}, limit {order.price}")
        print("position", gate.orders.position("SiZ6"))


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1])))
