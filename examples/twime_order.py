"""Buy a future at the market's offer, then rest an order and cancel it.

specwire simulate moex_twime --port 9001 &
python examples/twime_order.py 127.0.0.1 9001
"""

import asyncio
import sys
from decimal import Decimal

from specwire_protocols import moex_twime as twime

SIZ6, ACCOUNT, NO_FLAGS = 1001, "A000001", twime.ClientFlagsSet(0)


def buy(cl_ord_id: int, price: int) -> twime.NewOrderSingle:
    return twime.NewOrderSingle(
        cl_ord_id=cl_ord_id,
        security_id=SIZ6,
        side=twime.SideEnum.Buy,
        price=Decimal(price),
        order_qty=5,
        time_in_force=twime.TimeInForceEnum.Day,
        compliance_id=twime.ComplianceIDEnum.Algorithm,
        client_flags=NO_FLAGS,
        account=ACCOUNT,
    )


async def main(host: str, port: int) -> None:
    async with twime.connect(host, port, login="TWIME1") as gateway:
        taker, maker = gateway.next_id(), gateway.next_id()
        await gateway.request(buy(taker, 90010))
        async for delivery in gateway:
            match delivery.message:
                case twime.ExecutionSingleReport(last_qty=quantity, last_px=price):
                    print(f"bought {quantity} at {price:.0f}")
                    break

        await gateway.request(buy(maker, 89000))
        order = gateway.orders[maker]
        await gateway.request(
            twime.OrderCancelRequest(
                order_id=order.order_id, security_id=SIZ6, client_flags=NO_FLAGS, account=ACCOUNT
            )
        )
        print(f"{order.state.name}; position {gateway.orders.position(SIZ6)}")


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], int(sys.argv[2])))
