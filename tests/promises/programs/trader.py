"""A trading program: trader.py MODULE PORT JOURNAL ACTION [COUNT]. It prints what it saw.

`close` and `kill` trade, handle two messages, and end that way with the rest unhandled.
`resume` takes COUNT messages from the journal, and then makes one more request. `look` takes one.
"""

import asyncio
import importlib
import json
import os
import signal
import sys
import time
from contextlib import suppress
from decimal import Decimal

from plain import attributes, plain

from specwire_runtime.session import Reconnect, Rejected

module, port, journal, action, *count = sys.argv[1:]
package = importlib.import_module(module)
ADDRESS = "127.0.0.1", int(port)
states, lines = [], []
OPTIONS = {
    "journal": journal,
    "fsync": False,
    "backups": [],
    "reconnect": Reconnect(delay=0.05, max_delay=1, rounds=3, first_rounds=3),
    "heartbeat": 30,
    "rate": None,
    "timeout": 30,
    "queue_size": 1000,
    "log": lines.append,
    "tls": None,
    "on_state": lambda state, reason: states.append(state.name),
}
ORDER = "state done cl_ord_id order_id instrument buy account quantity filled leaves fills"


async def refusal(request):
    try:
        await request
    except Rejected as error:
        return [error.code, error.text, type(error.answer).__name__]


class Trading:
    async def trade(self, gateway):
        await gateway.request(self.order(1, 90100, 60))
        await gateway.request(self.order(2, 89900, 2, buy=False))
        for number in (3, 4, 5):
            await gateway.request(self.order(number, 89000 + number, 5))
        await gateway.request(self.replace(6, gateway.orders[self.id(4)]))
        await gateway.request(self.cancel(7, gateway.orders[self.id(5)]))
        await gateway.request(self.order(8, 90015, 400))
        return await refusal(gateway.request(self.order(9, 90000, 1, known=False)))

    async def go_on(self, gateway):
        order = gateway.orders[self.id(3)]
        await gateway.request(self.cancel(int(time.time_ns() % 10**12), order))
        return order.state.name

    def state(self, gateway):
        orders = gateway.orders
        return {
            "orders": [attributes(order, "reason", *ORDER.split()) for order in orders],
            "prices": [plain(order.price.normalize()) for order in orders],
            "by id": [orders[self.id(n)].order_id for n in range(1, 10) if self.id(n) in orders],
            "found": [orders.find(order_id=o.order_id) is o for o in orders if o.order_id],
            "open": len(orders.open()),
            "position": orders.position(self.instrument),
        }


class Fix(Trading):
    id, instrument = str, "SiZ6"

    def connect(self):
        return package.connect(*ADDRESS, sender_comp_id="CLIENT1", logon_interval=0, **OPTIONS)

    def common(self, number, buy=True, symbol="SiZ6"):
        side, now = package.Side.Buy if buy else package.Side.Sell, time.time_ns()
        return {"cl_ord_id": str(number), "symbol": symbol, "side": side, "transact_time": now}

    def order(self, number, price, size, buy=True, known=True):
        return package.NewOrderSingle(
            **self.common(number, buy, "SiZ6" if known else "NONE"),
            account="001",
            ord_type=package.OrdType.Limit,
            price=Decimal(price),
            order_qty=size,
        )

    def replace(self, number, order):
        return package.OrderCancelReplaceRequest(
            **self.common(number), orig_cl_ord_id=order.cl_ord_id, price=Decimal(89500), order_qty=7
        )

    def cancel(self, number, order):
        return package.OrderCancelRequest(
            **self.common(number), orig_cl_ord_id=order.cl_ord_id, order_qty=5
        )


class Twime(Trading):
    id, instrument = int, 1001

    def connect(self):
        return package.connect(*ADDRESS, login="TWIME1", **OPTIONS)

    def common(self, number, security=1001):
        own = {"client_flags": package.ClientFlagsSet(0), "account": "A000001"}
        return {"cl_ord_id": number, "security_id": security, **own}

    def order(self, number, price, size, buy=True, known=True):
        return package.NewOrderSingle(
            **self.common(number, 1001 if known else 9),
            side=package.SideEnum.Buy if buy else package.SideEnum.Sell,
            price=Decimal(price),
            order_qty=size,
            time_in_force=package.TimeInForceEnum.Day,
            compliance_id=package.ComplianceIDEnum.Algorithm,
        )

    def replace(self, number, order):
        return package.OrderReplaceRequest(
            **self.common(number),
            order_id=order.order_id,
            price=Decimal(89500),
            order_qty=7,
            mode=package.ModeEnum(1),
            compliance_id=package.ComplianceIDEnum.Algorithm,
        )

    def cancel(self, number, order):
        return package.OrderCancelRequest(**self.common(number), order_id=order.order_id)

    def state(self, gateway):
        return super().state(gateway) | {"next_seq": gateway.next_seq}


class Spb:
    def connect(self):
        return package.connect(*ADDRESS, login="RISK01", password="secret", **OPTIONS)

    def change(self, gateway, mode, amount):
        self.client = package.AccountEntity(
            member_id=1, entity_id="CLIENT1", entity_type=package.EntityType.CLIENT
        )
        return gateway.change_limit(
            entity=self.client,
            balance_id=1000,
            mode=package.LimitMode[mode],
            amount=Decimal(amount),
        )

    async def trade(self, gateway):
        updates = []
        funds = await gateway.subscribe("Funds.FundsUpdate", on_update=updates.append)
        reports = [await self.change(gateway, "Enrolment", amount) for amount in ("50", "0.25")]
        refused = await refusal(self.change(gateway, "Withdrawal", 10**9))
        return {
            "refused": refused,
            "limits": plain([report.amount_rest for report in reports]),
            "table": [
                funds.topic,
                funds.live,
                len(funds),
                len(list(funds.of(package.FundsUpdate))),
            ],
            "free": plain(funds.get(self.client).free),
            "updates": len(updates),
        }

    async def go_on(self, gateway):
        return type(await self.change(gateway, "Enrolment", 1)).__name__

    def state(self, gateway):
        return attributes(gateway, "unsent", "lost")


async def receive(gateway):
    message, seq, redelivered = await asyncio.wait_for(gateway.receive(), 30)
    return [package.encode(message, check=False).hex(), seq, redelivered]


async def main(program):
    async with program.connect() as gateway:
        if action == "resume":
            seen = {"state": program.state(gateway)}
            seen["deliveries"] = [await receive(gateway) for _ in range(int(count[0]))]
            with suppress(TimeoutError):
                seen["deliveries"].append(await asyncio.wait_for(receive(gateway), 0.05))
            seen["next"] = await program.go_on(gateway)
        elif action == "look":
            seen = {"state": program.state(gateway), "delivery": await receive(gateway)}
        else:
            seen = {"answers": await program.trade(gateway), "state": program.state(gateway)}
            seen["handled"] = [(await receive(gateway))[1:] for _ in range(2)]
            seen["session"] = [gateway.state.name, states[-1], bool(lines)]
        print(json.dumps(seen), flush=True)
        if action == "kill":
            os.kill(os.getpid(), signal.SIGKILL)


asyncio.run(main({"moex_fix": Fix, "moex_twime": Twime, "spb_risk": Spb}[package.PROTOCOL]()))
