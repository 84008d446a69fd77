"""Enter, move and cancel an order on MFIX Trade, trade, and see the trade on Trade Capture.

specwire simulate moex_mfix --port 9001
python examples/mfix_orders.py 9001
"""

import asyncio
import sys
import time
from decimal import Decimal
from typing import Any

from specwire_protocols import moex_mfix as mfix

LOGIN: dict[str, Any] = {"sender_comp_id": "TRADER1", "password": "secret"}
CLIENT = mfix.Party(
    party_id="CLIENT1",
    party_id_source=mfix.PartyIDSource.Proprietary,
    party_role=mfix.PartyRole.ClientID,
)


def buy(price: str) -> dict[str, Any]:
    """A replace must repeat all of an order's terms."""
    return {
        "account": "L01-00000F00",
        "parties": [CLIENT],
        "trading_sessions": [mfix.TradingSession(trading_session_id="TQBR")],
        "symbol": "SBER",
        "side": mfix.Side.Buy,
        "ord_type": mfix.OrdType.Limit,
        "price": Decimal(price),
        "order_qty": 5,
        "transact_time": time.time_ns(),
    }


async def main(port: int) -> None:
    run = time.time_ns() // 10**6  # A ClOrdID may be used only once a day.
    async with mfix.connect("127.0.0.1", port, target_comp_id="IFIX-EQ-UAT", **LOGIN) as gate:
        await gate.request(mfix.NewOrderSingle(cl_ord_id=f"{run}-1", **buy("299.50")))
        await gate.request(
            mfix.OrderCancelReplaceRequest(
                cl_ord_id=f"{run}-2", orig_cl_ord_id=f"{run}-1", **buy("299.60")
            )
        )
        await gate.request(
            mfix.OrderCancelRequest(
                cl_ord_id=f"{run}-3",
                orig_cl_ord_id=f"{run}-2",
                side=mfix.Side.Buy,
                transact_time=time.time_ns(),
            )
        )
        await gate.request(mfix.NewOrderSingle(cl_ord_id=f"{run}-4", **buy("301.00")))
        await gate.wait_for(lambda: gate.orders[f"{run}-4"].done)
        for order in gate.orders:
            print(order.state.name, f"{order.filled} of {order.quantity}, limit {order.price}")

    async with mfix.connect(
        "127.0.0.1", port, target_comp_id="IFIX-TC-EQ-UAT", service="trade_capture", **LOGIN
    ) as capture:
        await capture.wait_for(lambda: capture.orders.positions_current)
        print("position", capture.orders.position("TQBR:SBER"))


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1])))
