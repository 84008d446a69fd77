"""TWIME's messages as facts for the order tracker, in every schema version."""

from typing import Any

from ..orders import Fill, Order, OrderState, OrderTracker
from ..session.errors import Rejected

_NEW = {"NewOrderSingle", "NewOrderMultileg", "NewOrderIceberg", "NewOrderIcebergX"}
_ACCEPTED = {"NewOrderSingleResponse", "NewOrderMultilegResponse", "NewOrderIcebergResponse"}
_BUY = 1


def rejection(message: Any) -> Rejected | None:
    """The error that a message stands for, if it is a refusal."""
    name = type(message).__name__
    if name == "FloodReject":
        return Rejected(0, f"FloodReject: wait {message.penalty_remain} microseconds", message)
    if name == "SessionReject":
        reason = message.session_reject_reason
        tag = f", tag {message.ref_tag_id}" if message.ref_tag_id else ""
        return Rejected(int(reason), f"SessionReject: {reason.name}{tag}", message)
    code = getattr(message, "ord_rej_reason", None)
    return Rejected(code or 0, name, message) if code or name.endswith("Reject") else None


class Tracking:
    def __init__(self) -> None:
        self.orders: OrderTracker[int] = OrderTracker()
        self.unanswered: dict[int, str] = {}
        """The name of each request that has had no answer, by ClOrdID."""
        self.highest_id = 0
        self._sessions: dict[Order[int], int | None] = {}

    def sent(self, message: Any) -> None:
        name, key, orders = type(message).__name__, message.cl_ord_id, self.orders
        self.unanswered[key] = name
        self.highest_id = max(self.highest_id, key)
        if name in _NEW:
            buy, quantity = message.side == _BUY, message.order_qty or 0
            order = Order(key, message.security_id, buy, message.price, quantity, message.account)
            orders.sent_new(order)
        elif name.endswith("ReplaceRequest"):
            orders.sent_replace(orders.find(order_id=message.order_id), key)
        elif hasattr(message, "order_id"):
            orders.sent_cancel(orders.find(order_id=message.order_id), key)

    def received(self, message: Any) -> tuple[int, Rejected | None] | None:
        """If this answers a request: its ClOrdID, and the error if it was refused."""
        name, key = type(message).__name__, getattr(message, "cl_ord_id", None)
        orders, error = self.orders, None
        if name in _ACCEPTED:
            order = self._order(message)
            orders.accepted(order, message.order_id, message.order_qty)
            self._sessions[order] = message.trading_session_id
        elif name.startswith("Execution"):
            self._traded(message)
            return None
        elif name == "OrderCancelResponse":
            if found := orders.find(order_id=message.order_id):
                orders.ended(found, OrderState.CANCELED)
            if "MassCancel" in self.unanswered.get(key or 0, ""):
                return None
        elif name == "OrderReplaceResponse":
            if found := orders.find(order_id=message.prev_order_id):
                orders.replaced(found, message.order_id, key, message.price, message.order_qty or 0)
        elif name == "EmptyBook":
            self._empty(message.trading_session_id)
        elif (error := rejection(message)) and key is not None:
            orders.refused(key, str(error))
        if key is None or self.unanswered.pop(key, None) is None:
            return None
        return key, error

    def _order(self, report: Any) -> Order[int]:
        found = self.orders.find(order_id=report.order_id, cl_ord_id=report.cl_ord_id)
        if found:
            return found
        price = getattr(report, "price", None)
        order = Order(report.cl_ord_id, report.security_id, report.side == _BUY, price, 0)
        return self.orders.adopt(order)

    def _traded(self, report: Any) -> None:
        order = self._order(report)
        if order.instrument == report.security_id:  # Else it is one leg of a spread's trade.
            fill = Fill(report.trd_match_id, report.last_qty or 0, report.last_px)
            self.orders.traded(order, order.order_id or report.order_id, fill, report.order_qty)

    def _empty(self, session: int | None) -> None:
        for order, listed_in in list(self._sessions.items()):
            if listed_in == session:
                self.orders.ended(order, OrderState.EXPIRED, "the trading session ended")
                del self._sessions[order]
