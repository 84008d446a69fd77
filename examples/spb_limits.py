"""Raise a client's limit, and see its position follow.

specwire simulate spb_risk --port 9000 &
SPB_PASSWORD=secret python examples/spb_limits.py 127.0.0.1 9000
"""

import asyncio
import os
import sys
from decimal import Decimal

from specwire_protocols import spb_risk
from specwire_runtime.session import Rejected

USD = 1000
CLIENT = spb_risk.AccountEntity(
    member_id=1, entity_id="CLIENT1", entity_type=spb_risk.EntityType.CLIENT
)


async def main(host: str, port: int) -> None:
    password = os.environ["SPB_PASSWORD"]
    async with spb_risk.connect(host, port, login="RISK01", password=password) as gateway:
        positions = await gateway.subscribe("Pos.PositionUpdate")
        report = await gateway.change_limit(
            entity=CLIENT, balance_id=USD, mode=spb_risk.LimitMode.Enrolment, amount=Decimal("0.50")
        )
        print("the limit is now", report.amount_rest)
        for row in positions:
            print(row.entity.entity_id, row.balance_id, row.clear_amount)
        try:
            await gateway.change_limit(
                entity=CLIENT,
                balance_id=USD,
                mode=spb_risk.LimitMode.Withdrawal,
                amount=Decimal(10**9),
            )
        except Rejected as error:
            print("refused:", error)


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], int(sys.argv[2])))
