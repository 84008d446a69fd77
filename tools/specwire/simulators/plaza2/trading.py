"""The trading commands, as calls on the matching engine."""

import datetime
import re
from collections.abc import Callable
from decimal import Decimal

from specwire_runtime.session.machine import Clock

from ..matching import Cause, Engine, Kind, Order, Reason, Refused, TimeInForce
from .ledger import Values
from .records import moscow_time

LOGIN = "plaza2"
BROKER = "HB00"
"""The firm of an order that names none."""
TRADING_COMMANDS = {
    *("AddOrder", "DelOrder", "MoveOrder", "DelUserOrders"),
    *("IcebergAddOrder", "IcebergDelOrder", "IcebergMoveOrder"),
}
_TYPES = {1: TimeInForce.DAY, 2: TimeInForce.IOC, 3: TimeInForce.FOK, 4: TimeInForce.BOC}
_MASKS = {Kind.FUTURE: 1, Kind.OPTION: 2, Kind.SPREAD: 4}
_INVALID = 35
_CODES = {
    Reason.CLOSED: 3,
    Reason.UNKNOWN_ORDER: 14,
    Reason.TOO_LATE: 14,
    Reason.BAD_PRICE: 39,
    Reason.BAD_QUANTITY: 53,
    Reason.WOULD_TRADE: 82,
    Reason.NOT_FILLED: 4103,
    Reason.BAD_ICEBERG: 4261,
}


def _price(text: str) -> Decimal:
    if not re.fullmatch(r"-?[0-9]{1,11}(\.[0-9]{0,5})?", text):
        raise ValueError("the price is not written as nnnnnnnnnn.mmmmm")
    return Decimal(text)


class Desk:
    """An order's `cl_ord_id` is its `ext_id`, and its `extra` the values that it was added with."""

    def __init__(self, engine: Engine, clock: Clock) -> None:
        self._engine, self._clock = engine, clock
        self._handlers: dict[str, Callable[[Values], Values]] = {
            "AddOrder": self._add,
            "DelOrder": self._delete,
            "MoveOrder": self._move,
            "DelUserOrders": self._delete_many,
            "IcebergAddOrder": self._add,
            "IcebergDelOrder": self._delete,
            "IcebergMoveOrder": self._move_iceberg,
        }

    def execute(self, name: str, values: Values) -> Values:
        """The values of the command's reply."""
        if name not in self._handlers:
            return {"code": _INVALID, "message": f"The simulator does not carry out {name}."}
        try:
            return {"code": 0, "message": "Operation successful.", **self._handlers[name](values)}
        except Refused as refused:
            code = _CODES.get(refused.reason, _INVALID)
            return {"code": 50 if code == 14 and "Move" in name else code, "message": str(refused)}
        except KeyError as error:
            return {"code": _INVALID, "message": f"The simulator needs the field {error}."}
        except ValueError as error:
            return {"code": _INVALID, "message": f"Invalid input parameters: {error}."}

    def cancel_on_disconnect(self) -> None:
        self._engine.cancel_on_disconnect(LOGIN)

    def _add(self, values: Values) -> Values:
        if values["dir"] not in (1, 2) or values["type"] not in _TYPES:
            raise ValueError("dir must be 1 or 2, and type from 1 to 4")
        lasting, expiry = _TYPES[values["type"]], None
        if values["date_exp"]:
            expiry = datetime.datetime.strptime(values["date_exp"], "%Y%m%d").date()
            lasting = TimeInForce.GTD if lasting is TimeInForce.DAY else lasting
        if "iceberg_amount" in values and values["disclose_const_amount"] <= 0:
            raise ValueError("an iceberg needs a visible part")
        order = Order(
            LOGIN,
            values["ext_id"],
            (values["broker_code"] or BROKER) + values["client_code"],
            self._engine.instrument(values["isin_id"]),
            values["dir"] == 1,
            _price(values["price"]),
            values["iceberg_amount" if "iceberg_amount" in values else "amount"],
            lasting,
            expiry,
            display=values.get("disclose_const_amount", 0),
            variance=max(values.get("variance_amount", 0), 0),
            extra=values,
        )
        self._engine.submit(order, moscow_time(self._clock.time_ns()).date())
        return {"order_id": order.order_id, "iceberg_order_id": order.order_id}

    def _find(self, values: Values, name: str = "order_id") -> Order:
        for order in self._engine.open_orders(LOGIN):
            ids = (order.order_id, order.display_id or order.order_id)
            if values[name] in ids and values["isin_id"] == order.instrument.security_id:
                return order
        raise Refused(Reason.UNKNOWN_ORDER)

    def _delete(self, values: Values) -> Values:
        order = self._find(values)
        amount = order.leaves
        self._engine.cancel(order)
        return {"amount": amount}

    def _delete_many(self, values: Values) -> Values:
        if values["buy_sell"] not in (1, 2, 3) or values["non_system"] not in (0, 1, 2):
            raise ValueError("buy_sell must be from 1 to 3, and non_system from 0 to 2")

        def chosen(order: Order) -> bool:
            if values["code"] not in ("", "%%%", order.account[4:]):
                return False
            if values["ext_id"]:
                return bool(order.cl_ord_id == values["ext_id"])
            return bool(
                values["buy_sell"] & (1 if order.buy else 2)
                and values["non_system"] != 1
                and values["instrument_mask"] & _MASKS[order.instrument.kind]
                and values["base_contract_code"] in ("", "%", order.instrument.group)
                and values["isin_id"] in (0, order.instrument.security_id)
            )

        orders = filter(chosen, self._engine.open_orders(LOGIN))
        return {"num_orders": self._engine.mass_cancel(orders)}

    def _move(self, values: Values) -> Values:
        regime = values["regime"]
        if regime not in range(4) or values["order_id1"] == values["order_id2"]:
            raise ValueError("regime must be from 0 to 3, and the two orders must differ")
        moves = [
            (
                n,
                self._find(values, f"order_id{n}"),
                _price(values[f"price{n}"]),
                values[f"amount{n}"],
            )
            for n in (1, 2)
            if values[f"order_id{n}"]
        ]
        if any(price <= 0 or price % order.instrument.tick for _, order, price, _ in moves):
            raise Refused(Reason.BAD_PRICE)
        if regime == 1 and any(amount <= 0 for *_, amount in moves):
            raise Refused(Reason.BAD_QUANTITY)
        if any(
            amount != order.leaves if regime == 2 else regime == 3 and amount < order.filled
            for _, order, _, amount in moves
        ):
            self._engine.mass_cancel([move[1] for move in moves], cause=Cause.REPLACE)
            return {}
        reply = {}
        for n, order, price, amount in moves:
            leaves = {1: amount, 3: amount - order.filled}.get(regime)
            self._engine.replace(order, values[f"ext_id{n}"], price=price, leaves=leaves)
            reply[f"order_id{n}"] = order.order_id if leaves != 0 else 0
        return reply

    def _move_iceberg(self, values: Values) -> Values:
        order = self._find(values)
        self._engine.replace(order, values["ext_id"], price=_price(values["price"]))
        return {"order_id": order.order_id}
