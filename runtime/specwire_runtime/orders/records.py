"""A life as JSON. This is part of the journal's format: add keys, and never change one."""

import json
from decimal import Decimal

from .events import Name
from .life import Life, Listing, Stage
from .order import Fill, Order


def name_key(name: Name) -> str:
    return f"ClOrdID {name}"


def id_key(order_id: int) -> str:
    return f"OrderID {order_id}"


def keys(life: Life) -> list[str]:
    return [name_key(name) for name in life.names] + [id_key(x.order_id) for x in life.listings]


def write(life: Life) -> str:
    order = life.order
    record = {
        "number": life.number,
        "cl_ord_id": order.cl_ord_id,
        "instrument": order.instrument,
        "buy": order.buy,
        "price": None if order.price is None else str(order.price),
        "quantity": order.quantity,
        "account": order.account,
        "order_id": order.order_id,
        "filled": order.filled,
        "fills": [[fill.trade_id, fill.quantity, str(fill.price)] for fill in order.fills],
        "reason": order.reason,
        "stage": life.stage.name,
        "names": life.names,
        "listings": [
            [x.order_id, x.segment, x.session, x.first_day]
            + [x.day, x.epoch, x.accepted_at, x.filled, x.base, x.exact]
            for x in life.listings
        ],
        "trades": list(life.trades),
        "day": life.day,
        "epoch": life.epoch,
        "time": life.time,
        "good_until": life.good_until,
        "excused": life.excused,
        # Requests are not carried over, so what came of them has to be found out.
        "doubtful": life.doubtful or bool(life.requests) or life.stage is Stage.SENT,
        "reconciled": life.reconciled,
        "terse": life.terse,
        "copied": life.copied,
        "joined_late": life.joined_late,
    }
    return json.dumps(record, separators=(",", ":"))


def read(text: str) -> Life:
    record = json.loads(text)
    order = Order(
        record["cl_ord_id"],
        record["instrument"],
        record["buy"],
        None if record["price"] is None else Decimal(record["price"]),
        record["quantity"],
        record["account"],
        record["order_id"],
        record["filled"],
        [Fill(trade, size, Decimal(price)) for trade, size, price in record["fills"]],
        record["reason"],
    )
    life = Life(order, record["day"], record["epoch"])
    life.number, life.stage, life.names = record["number"], Stage[record["stage"]], record["names"]
    for row in record["listings"]:
        listing = Listing(*row[:4])
        listing.day, listing.epoch, listing.accepted_at, listing.filled, listing.base = row[4:9]
        listing.exact = row[9]
        life.listings.append(listing)
    life.trades = dict.fromkeys(record["trades"])
    life.traded = sum([fill.quantity for fill in order.fills])
    life.time, life.good_until = record["time"], record["good_until"]
    life.excused, life.doubtful = record["excused"], record["doubtful"]
    life.copied, life.joined_late = record["copied"], record["joined_late"]
    life.reconciled, life.terse = record["reconciled"], record["terse"]
    life.show(False)
    return life
