"""Transactions, and their replies."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from ..matching import Cause, Order, Reason, Refused, TimeInForce
from .buffers import write_row
from .cells import Malformed, Row, read_params
from .codes import Code
from .market import ACCOUNT, FIRM, Market

_LASTING = {"N": TimeInForce.FOK, "W": TimeInForce.IOC, "B": TimeInForce.BOC}
_CALLERS_FAULT = (Reason.BAD_PRICE, Reason.BAD_QUANTITY, Reason.BAD_ICEBERG)
_TEXTS = {
    160: ("Buy order #{} accepted", "Заявка на покупку N {} принята"),
    161: ("Sell order #{} accepted", "Заявка на продажу N {} принята"),
    162: ("Buy order #{} accepted ({} matched)", "Заявка на покупку N {} принята (сделки: {})"),
    163: ("Sell order #{} accepted ({} matched)", "Заявка на продажу N {} принята (сделки: {})"),
    209: ("Password successfully changed", "Пароль изменён"),
    # The numbers from here on are the simulator's own.
    9000: ("{} order(s) withdrawn", "Снято заявок: {}"),
    9001: ("Done", "Выполнено"),
    9100: ("Rejected: {}", "Отклонено: {}"),
    9101: ("Badly formed: {}", "Ошибка формата: {}"),
}
MALFORMED = 9101


class Reply(NamedTuple):
    code: Code
    number: int
    text: str
    params: tuple[tuple[str, str], ...] = ()


class Request(NamedTuple):
    """A transaction that reached the trading system."""

    login: str
    name: str
    values: Row
    """Empty if they could not be read."""
    replies: tuple[Reply, ...]


class _Rejected(Exception):
    """A request that is well formed, but cannot be carried out."""


class Desk:
    """One connection's. `passwords` is the server's; None lets any password in."""

    def __init__(
        self, market: Market, login: str, passwords: dict[str, str | None], russian: bool
    ) -> None:
        self._market, self._engine = market, market.engine
        self._login, self._passwords, self._russian = login, passwords, russian
        self._actions: dict[str, Callable[[Row], list[Reply]]] = {
            "ORDER": lambda values: [self._enter(values)],
            "ORDER_AMEND": self._amend,
            "WD_ORDER_BY_NUMBER": lambda values: [self._withdraw([self._resting(values)])],
            "WD_ORDERS": self._withdraw_all,
            "CHANGE_PASSWORD": self._change_password,
            "CHANGE_LANGUAGE": self._change_language,
            "USER_HEARTBEAT": lambda values: [self._reply(9001)],
        }

    def execute(self, name: str, params: bytes) -> Request:
        interface = self._market.interface
        values: Row = {}
        try:
            if name not in interface.transactions:
                raise Malformed("the interface has no such transaction")
            inputs = interface.transactions[name].inputs
            values = read_params(inputs, params, interface.enums, self._market.decimals)
            if name not in self._actions:
                raise _Rejected(f"the simulator does not carry out {name}")
            replies = self._actions[name](values)
        except (Malformed, Refused, _Rejected) as error:
            replies = [self._refusal(error)]
        self._market.quote()
        return Request(self._login, name, values, tuple(replies))

    def _reply(self, number: int, *words: object, **params: object) -> Reply:
        text = f"({number}) {_TEXTS[number][self._russian].format(*words)}"
        params["ST"] = f"{self._market.now():%H%M%S%f}"
        code = Code.TRANSREJECTED if number >= 9100 else Code.OK
        return Reply(code, number, text, tuple((name, str(v)) for name, v in params.items()))

    def _refusal(self, error: Exception) -> Reply:
        wrong = isinstance(error, Refused) and error.reason in _CALLERS_FAULT
        return self._reply(MALFORMED if wrong or isinstance(error, Malformed) else 9100, error)

    def _enter(self, values: Row) -> Reply:
        for name in ("ACCOUNT", "BUYSELL", "MKTLIMIT", "QUANTITY"):
            if values.get(name) is None:
                raise Malformed(f"{name} is blank")
        instrument = self._market.instrument(values)
        if instrument is None:
            raise Malformed(f"{values.get('SECBOARD')} has no security {values.get('SECCODE')}")
        if values["ACCOUNT"] != ACCOUNT:
            raise Malformed(f"the firm has no account {values['ACCOUNT']}, only {ACCOUNT}")
        buy, price, quantity = values["BUYSELL"] == "B", values.get("PRICE"), values["QUANTITY"]
        lasting = _LASTING.get(str(values.get("IMMCANCEL")), TimeInForce.DAY)
        if values["MKTLIMIT"] == "M":
            if price:
                raise Malformed("a market order has a PRICE")
            levels = self._engine.levels(instrument.security_id, not buy)
            price = levels[-1][0] if levels else instrument.price
            lasting = lasting if lasting is TimeInForce.FOK else TimeInForce.IOC
        elif values["MKTLIMIT"] != "L":
            raise _Rejected("the simulator takes only limit and market orders")
        if not (isinstance(price, Decimal) and isinstance(quantity, int)):
            raise Malformed("a limit order has no PRICE")
        if not instrument.price / 10 <= price <= instrument.price * 5:
            raise Malformed(f"PRICE {price} is far from {instrument.price}: is its scale right?")
        order = Order(self._login, "", ACCOUNT, instrument, buy, price, quantity, lasting)
        order.extra = values
        self._check_value(order)
        if isinstance(hidden := values.get("HIDDEN"), int) and hidden:
            order.display, order.quantity = quantity, quantity + hidden
        self._engine.submit(order)
        number = 160 + (not buy) + 2 * bool(order.filled)
        return self._reply(number, order.order_id, order.filled, ON=order.order_id)

    def _check_value(self, order: Order) -> None:
        if orders := self._market.interface.tables.get("ORDERS"):
            try:
                value = self._market.value(order.instrument, order.price, order.quantity)
                write_row(orders, {"VALUE": value}, 0)
            except (ValueError, ArithmeticError):
                raise Malformed("the order's value is out of range") from None

    def _resting(self, values: Row) -> Order:
        number = values.get("ORDERNO")
        if not isinstance(number, int):
            raise Malformed("ORDERNO is blank")
        order = self._engine.order(number)
        if order.end:
            raise Refused(Reason.TOO_LATE)
        return order

    def _withdraw(self, orders: list[Order]) -> Reply:
        return self._reply(9000, self._engine.mass_cancel(orders, cause=Cause.CANCEL))

    def _amend(self, values: Row) -> list[Reply]:
        """The old order is withdrawn, and a new one entered: a reply for each."""
        old = self._resting(values)
        terms = (old.extra if isinstance(old.extra, dict) else {}) | {"QUANTITY": old.leaves}
        for name in ("ACCOUNT", "BUYSELL", "SECBOARD", "SECCODE"):
            if values.get(name) != terms.get(name):
                raise Malformed(f"{name} is not that of order {old.order_id}")
        terms |= {"HIDDEN": None} | {name: v for name, v in values.items() if v is not None}
        try:
            entered = self._enter(terms)
        except (Malformed, Refused, _Rejected) as error:
            if values.get("CANCELORIGONREJECT") != "Y":
                raise
            entered = self._refusal(error)
        return [self._withdraw([old]), entered]

    def _withdraw_all(self, values: Row) -> list[Reply]:
        if (values.get("SECBOARD") is None) != (values.get("SECCODE") is None):
            raise Malformed("SECBOARD and SECCODE go together")

        def chosen(order: Order) -> bool:
            terms = order.extra if isinstance(order.extra, dict) else {}
            terms = terms | {"TRADERID": order.owner, "FIRMID": FIRM}
            return all(value in (None, terms.get(name)) for name, value in values.items())

        return [self._withdraw(list(filter(chosen, self._engine.open_orders())))]

    def _change_password(self, values: Row) -> list[Reply]:
        if self._passwords[self._login] not in (None, values.get("CURRENTPW") or ""):
            raise _Rejected("the current password is wrong")
        self._passwords[self._login] = str(values.get("NEWPW") or "")
        return [self._reply(209)]

    def _change_language(self, values: Row) -> list[Reply]:
        self._russian = values.get("LANGUAGEID") == "R"
        return [self._reply(9001)]
