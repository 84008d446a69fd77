"""What MFIX Trade does with one login's requests (section 5.1), in the order of its real checks."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Protocol

from specwire_runtime.decimals import EXACT
from specwire_runtime.fix.codes import (
    CANCEL,
    CANCEL_REJECT,
    MASS_CANCEL,
    MASS_CANCEL_REPORT,
    NEW,
    AstsExecType,
    OrdStatus,
    Side,
)
from specwire_runtime.session.machine import Clock

from ..fix.login import Login
from ..matching import Engine, Instrument, Order, Reason, Refused, TimeInForce
from .market import BAND, FIRM, Firm
from .reports import Maker, Values, echo, status, times
from .requests import CLIENT_ID, Request

MARKET, LIMIT = "12"
_MAX_NAME = 20
_TOO_LATE, _UNKNOWN, _DUPLICATE, _UNSUPPORTED, _QUANTITY, _ACCOUNT, _OTHER = 0, 1, 6, 11, 13, 15, 99
_NOT_SIMULATED = ("cash_order_qty", "effective_time", "trade_thru_time", "max_price_levels")
_FIXED = ("account", "symbol", "side", "ord_type")
"""What a replace must repeat, beside the board and the client code."""
_REFUSALS = {
    Reason.CLOSED: (_OTHER, "ERROR: (134) Trading in security is finished"),
    Reason.BAD_QUANTITY: (_QUANTITY, "ERROR: (144) Invalid quantity"),
    Reason.BAD_PRICE: (_OTHER, "ERROR: (167) The price is not a multiple of the price step"),
    Reason.NOT_FILLED: (_OTHER, "ERROR: (187) Unable to match order"),
    Reason.BAD_ICEBERG: (_OTHER, "ERROR: (164) The visible quantity is not allowed"),
}


class Denied(Exception):
    """A text that starts with ERROR is the trading system's, and any other the gateway's own."""

    def __init__(self, code: int, text: str, order: Order | None = None) -> None:
        self.code, self.text, self.order = code, text, order
        self.cancels = False
        """Whether CancelOrigOnReject applies."""


class Gateway(Protocol):
    """What a desk uses of the simulator."""

    clock: Clock
    engine: Engine
    make: Maker
    firm: Firm
    linked: bool

    def answer(self, action: Callable[[], object], reply: Callable[[Values, int], Values]) -> None:
        """Act on the engine. `reply` gets the first report and the count of fills."""


class Desk:
    def __init__(self, gateway: Gateway, login: Login) -> None:
        self._gateway = gateway
        self._login = login
        self._used: set[str] = set()
        self._named: dict[str, Order] = {}

    def handle(self, request: Request) -> None:
        kind = request.kind
        try:
            if not self._gateway.linked:
                raise Denied(_OTHER, "The gateway has no link to the trading system")
            if len(request["cl_ord_id"]) > _MAX_NAME:
                raise Denied(_UNSUPPORTED, "ClOrdID is too long")
            if kind == NEW:
                self._new(request)
            else:
                self._check_unused(request)
                self._used.add(request["cl_ord_id"])
                actions = {CANCEL: self._cancel, MASS_CANCEL: self._mass_cancel}
                actions.get(kind, self._replace)(request)
        except Denied as denied:
            refusals = {NEW: self._refuse_order, MASS_CANCEL: self._refuse_mass_cancel}
            refusals.get(kind, self._refuse_change)(request, denied)

    def _check_unused(self, request: Request) -> None:
        if request["cl_ord_id"] in self._used:
            raise Denied(_DUPLICATE, "Duplicate ClOrdID (11) received")

    def _instrument(self, request: Request) -> Instrument:
        try:
            return self._gateway.engine.instrument(f"{request.board}:{request['symbol']}")
        except Refused:
            raise Denied(_UNKNOWN, "unknown security") from None

    def _outcome(self, request: Request, text: str) -> Values:
        values = times(self._gateway.clock.time_ns())
        values |= {"cl_ord_id": request["cl_ord_id"], "text": text, "request_time": request.time}
        return values if text.startswith(("ERROR", "(")) else values | {"orig_time": None}

    # New orders

    def _new(self, request: Request) -> None:
        if request["ord_type"] not in (MARKET, LIMIT, "W"):
            raise Denied(_UNSUPPORTED, "OrdType is invalid")
        if len(request.boards) != 1:
            raise Denied(_OTHER, "TradingSessions group should contain only one element")
        self._check_unused(request)
        instrument = self._instrument(request)
        # What the gateway itself refuses leaves its ClOrdID free.
        self._used.add(request["cl_ord_id"])
        special = request["ord_type"] == "W" or request["liquidity_type"] == "E"
        if (
            special
            or request["time_in_force"] == "7"
            or any(map(request.values.get, _NOT_SIMULATED))
        ):
            raise Denied(_UNSUPPORTED, "The simulator does not take this kind of order")
        order = self._order(request, instrument)

        def reply(values: Values, fills: int) -> Values:
            code = 160 + (not order.buy) + 2 * bool(fills)
            text = f"({code}) {'Buy' if order.buy else 'Sell'} order #{order.order_id} accepted"
            text += f" ({fills} matched)" * bool(fills)
            return values | self._outcome(request, text) | {"parties": request.parties}

        self._act(lambda: self._gateway.engine.submit(order), reply)
        self._named[request["cl_ord_id"]] = order

    def _order(self, request: Request, instrument: Instrument) -> Order:
        firm, account, buy = self._gateway.firm, request["account"], request["side"] == Side.Buy
        if account not in firm.accounts + firm.own_accounts:
            raise Denied(_ACCOUNT, "ERROR: (145) Invalid trading account")
        if request["side"] not in (Side.Buy, Side.Sell):
            raise Denied(_OTHER, "ERROR: (140) Invalid buy or sell indicator")
        if (request["order_qty"] or 0) < 1:
            raise Denied(*_REFUSALS[Reason.BAD_QUANTITY])
        if not self._gateway.engine.trading:
            raise Denied(*_REFUSALS[Reason.CLOSED])
        if account in firm.own_accounts:
            request = replace(request, parties=[])
        elif request.party(CLIENT_ID) not in firm.client_codes:
            raise Denied(_OTHER, "ERROR: (533) Invalid client code")
        lasting = TimeInForce(int(request["time_in_force"] or 0))
        if request["ord_type"] == LIMIT:
            price = _checked_price(request["price"], instrument)
        elif request["price"] or instrument.legs:
            raise Denied(_OTHER, "ERROR: (182) A market order has no price, and is not for a swap")
        else:
            price, lasting = _limits(instrument)[buy], lasting or TimeInForce.IOC
        name, size = request["cl_ord_id"], request["order_qty"]
        order = Order(self._login.name, name, account, instrument, buy, price, size, lasting)
        order.display, order.extra = request["max_floor"] or 0, request
        return order

    def _act(self, action: Callable[[], object], reply: Callable[[Values, int], Values]) -> None:
        try:
            self._gateway.answer(action, reply)
        except Refused as refused:
            raise Denied(*_REFUSALS[refused.reason]) from None

    def _refuse_order(self, request: Request, denied: Denied) -> None:
        values = echo(request) | self._outcome(request, denied.text)
        values |= {"order_id": "NONE", "exec_id": f"{request['cl_ord_id']}|8|NONE"}
        values |= {"exec_type": AstsExecType.Rejected, "ord_status": OrdStatus.Rejected}
        values |= {"ord_rej_reason": denied.code, "leaves_qty": 0, "cum_qty": 0}
        self._login.post(self._gateway.make(values | {"avg_px": Decimal(0)}))

    # Cancels and replaces

    def _find(self, request: Request) -> Order:
        number = request["order_id"]
        if number is None:
            if (order := self._named.get(request["orig_cl_ord_id"])) is None:
                raise Denied(_UNKNOWN, "cannot find order")
            current = order.cl_ord_id == request["orig_cl_ord_id"]
        else:
            mine = self._gateway.engine.orders(self._login.name)
            order = next((order for order in mine if str(order.order_id) == number), None)
            current = True
        if order is None or not current:
            raise Denied(_UNKNOWN, "(219) No orders withdrawn, 0 rejection(s)")
        if order.end:
            raise Denied(_TOO_LATE, "ERROR: (219) The order is filled or withdrawn already", order)
        return order

    def _cancel(self, request: Request) -> None:
        order = self._find(request)
        more = {"orig_cl_ord_id": order.cl_ord_id, "cxl_qty": order.leaves}
        more |= self._outcome(request, _withdrawn([order]))
        engine = self._gateway.engine
        self._act(lambda: engine.cancel(order, request["cl_ord_id"]), lambda x, _: x | more)

    def _replace(self, request: Request) -> None:
        order, name = self._find(request), request["cl_ord_id"]
        before = order.extra
        assert isinstance(before, Request)
        terms = [
            (x.board, x.party(CLIENT_ID), *map(x.values.get, _FIXED)) for x in (before, request)
        ]
        if terms[0] != terms[1] or order.display:
            raise Denied(_OTHER, "ERROR: The order is an iceberg, or has other terms", order)
        try:
            if order.filled:
                raise Denied(_OTHER, "ERROR: (900) A partly filled order cannot be replaced")
            if (size := request["order_qty"] or 0) < 1:
                raise Denied(*_REFUSALS[Reason.BAD_QUANTITY])
            price, engine = _checked_price(request["price"], order.instrument), self._gateway.engine
            order.extra = request
            self._act(
                lambda: engine.replace(order, name, price=price, leaves=size),
                lambda values, _: values | {"request_time": request.time},
            )
        except Denied as denied:
            order.extra, denied.order = before, order
            denied.cancels = request["cancel_orig_on_reject"] == "Y"
            raise
        self._named[name] = order

    def _refuse_change(self, request: Request, denied: Denied) -> None:
        order, make = denied.order, self._gateway.make
        values = self._outcome(request, denied.text) | {
            "order_id": str(order.order_id) if order else "NONE",
            "orig_cl_ord_id": order.cl_ord_id if order else request["orig_cl_ord_id"],
            "ord_status": status(order) if order and order.end else OrdStatus.Rejected,
            "cxl_rej_response_to": "1" if request.kind == CANCEL else "2",
            "cxl_rej_reason": _OTHER if denied.code == _QUANTITY else denied.code,
        }
        if order and denied.cancels:
            values |= {"ord_status": OrdStatus.Canceled, "cxl_qty": order.leaves}
        self._login.post(make(values, CANCEL_REJECT))
        if order and denied.cancels:
            self._gateway.engine.cancel(order)

    def _mass_cancel(self, request: Request) -> None:
        kind, engine = request["mass_cancel_request_type"], self._gateway.engine
        if kind not in ("1", "7"):
            raise Denied(0, "MassCancelRequestType is invalid")
        only = self._instrument(request) if kind == "1" else None

        def matches(order: Order) -> bool:
            entry = order.extra
            assert isinstance(entry, Request)
            owners = {1: FIRM, 12: order.owner, CLIENT_ID: entry.party(CLIENT_ID)}
            names = ("side", "account", "secondary_cl_ord_id")
            return (
                only in (None, order.instrument)
                and all(request[name] in (None, entry[name]) for name in names)
                and all(request.party(role) in (None, name) for role, name in owners.items())
            )

        picked = list(filter(matches, engine.open_orders(self._login.name)))
        outcome = self._outcome(request, _withdrawn(picked))
        engine.mass_cancel(picked)
        self._report_mass_cancel(request, kind, outcome | {"mass_cancel_response": kind})

    def _refuse_mass_cancel(self, request: Request, denied: Denied) -> None:
        reason = denied.code if denied.code in (0, _UNKNOWN) else _OTHER
        values = {"mass_cancel_response": "0", "mass_cancel_reject_reason": reason}
        self._report_mass_cancel(request, "0", self._outcome(request, denied.text) | values)

    def _report_mass_cancel(self, request: Request, kind: str, outcome: Values) -> None:
        make = self._gateway.make
        values = {"order_id": make.next_id(), "mass_cancel_request_type": kind}
        self._login.post(make(echo(request) | values | outcome, MASS_CANCEL_REPORT))


def _withdrawn(orders: list[Order]) -> str:
    balance = sum(order.leaves for order in orders)
    if not orders:
        return "(219) No orders withdrawn, 0 rejection(s)"
    done = f"{len(orders)} order(s) with total balance {balance} withdrawn"
    return f"(210) {done}, 0 order(s) not withdrawn"


def _limits(instrument: Instrument) -> tuple[Decimal, Decimal]:
    ticks = EXACT.divide_int(EXACT.multiply(instrument.price, BAND), instrument.tick)
    reach = EXACT.multiply(ticks, instrument.tick)
    return EXACT.subtract(instrument.price, reach), EXACT.add(instrument.price, reach)


def _checked_price(price: Decimal | None, instrument: Instrument) -> Decimal:
    if price is not None and instrument.legs:
        return price
    if not price:
        raise Denied(_OTHER, "ERROR: (180) Price may not be 0 for a limit order")
    low, high = _limits(instrument)
    if price < low:
        raise Denied(_OTHER, f"ERROR: (579) For this instrument price can not be less than {low}")
    if price > high:
        raise Denied(_OTHER, "ERROR: (182) Price is out of range")
    return price
