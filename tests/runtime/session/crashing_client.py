"""Sends and receives until it is killed, and prints each delivery. With a count, stops there."""

import asyncio
import os
import sys
from decimal import Decimal

from specwire_protocols import moex_twime, spb_risk
from specwire_runtime.session import Reconnect

protocol, port, journal, *count = sys.argv[1:]
options = {"journal": journal, "rate": 300, "reconnect": Reconnect(delay=0.1, first_rounds=None)}

if protocol == "spb":
    gateway = spb_risk.connect("127.0.0.1", int(port), login="RISK01", password="x", **options)
    message = spb_risk.LimitRequest(
        user_header=spb_risk.UserHeader(clorder_id=""),
        balance_id=1000,
        entity=spb_risk.AccountEntity(
            member_id=1, entity_id="CLIENT1", entity_type=spb_risk.EntityType.CLIENT
        ),
        mode=spb_risk.LimitMode.Enrolment,
        flags=spb_risk.LimitFlags(0),
        amount=Decimal(1),
    )
else:
    gateway = moex_twime.connect("127.0.0.1", int(port), login="TWIME1", **options)
    message = moex_twime.NewOrderSingle(
        price=Decimal(90010),
        security_id=1001,
        order_qty=1,
        compliance_id=moex_twime.ComplianceIDEnum.Manual,
        time_in_force=moex_twime.TimeInForceEnum.Day,
        side=moex_twime.SideEnum.Buy,
        client_flags=moex_twime.ClientFlagsSet(0),
        account="A000001",
    )


async def send():
    while not count:
        await gateway.send(message)
        await asyncio.sleep(0)


async def main():
    async with gateway:
        sender = asyncio.create_task(send())
        async for delivery in gateway:
            os.write(1, b"%d %d\n" % (delivery.seq, delivery.redelivered))
            if count == [str(delivery.seq)]:
                break
        await sender
        if protocol == "twime":
            print(gateway.orders.position(1001), file=sys.stderr)


asyncio.run(main())
