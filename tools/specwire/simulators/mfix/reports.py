"""The reports of the three services, with the tags that the real ones have."""

import datetime
import itertools
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from specwire_runtime import to_datetime
from specwire_runtime.decimals import EXACT
from specwire_runtime.fix.codes import REPORT, AstsExecType, OrdStatus, Side
from specwire_runtime.fix.dialect import Dialect

from ..matching import Cause, Change, Event, Instrument, Order, Trade
from .market import FIRM
from .requests import CLIENT_ID, Request

Values = dict[str, Any]

TRADE_REPORT = "AE"
_EXEC_TYPES = {
    Change.ACCEPTED: AstsExecType.New,
    Change.TRADED: AstsExecType.Trade,
    Change.REPLACED: AstsExecType.Replaced,
    Change.CANCELED: AstsExecType.Canceled,
    Change.EXPIRED: AstsExecType.Canceled,
}
_ECHOED = ("secondary_cl_ord_id", "account", "symbol", "side", "order_qty", "ord_type", "price")
_SETTLEMENT = {
    "option_settl_type": "Y1",
    "currency_code": "SUR",
    "institution_id": "NCC",
    "client_acc_id": "10001",
    "stipulation_value": False,
}
_FEES = {98: Decimal("0.15"), 4: Decimal("0.20"), 99: Decimal(0)}
"""For each lot, by MiscFeeType."""
_FIRM_ROLE, _TRADER_ROLE, _SWAP_LEG = 1, 12, 3
_MOSCOW = datetime.timezone(datetime.timedelta(hours=3))
_ZERO = Decimal(0)


def status(order: Order) -> str:
    if order.end:
        return OrdStatus.Filled if order.end is Change.TRADED else OrdStatus.Canceled
    return OrdStatus.PartiallyFilled if order.filled else OrdStatus.New


def times(now: int) -> Values:
    """Of what the trading system did."""
    return {"transact_time": now - now % 10**9, "orig_time": now % 10**9 // 1000}


def echo(request: Request) -> Values:
    values = {name: request[name] for name in _ECHOED}
    return values | {"parties": request.parties, "trading_session_id": request.board}


def _party(name: str, role: int) -> Values:
    return {"party_id": name, "party_id_source": "D", "party_role": role}


def _named(instrument: Instrument) -> Values:
    board, _, symbol = instrument.symbol.partition(":")
    return {"trading_session_id": board, "symbol": symbol}


def changes(event: Event, now: int) -> Iterator[Values]:
    """What every service says of an event: one report, or three for a swap's trade."""
    order, request = event.order, event.order.extra
    assert isinstance(request, Request)
    change, code = _EXEC_TYPES[event.change], request.party(CLIENT_ID)
    values = echo(request) | times(now)
    values |= {
        "order_id": str(order.order_id),
        "cl_ord_id": order.cl_ord_id,
        "parties": [_party(FIRM, _FIRM_ROLE), *([_party(code, CLIENT_ID)] if code else [])],
        "exec_id": f"{order.cl_ord_id}|{change}|{order.order_id}",
        "exec_type": change,
        "ord_status": status(order),
        "time_in_force": request["time_in_force"],
        "leaves_qty": order.leaves,
        "cum_qty": order.filled,
        "avg_px": _ZERO,
        "md_entry_id": str(order.display_id or order.order_id),
    }
    if event.change is Change.REPLACED:
        values["orig_cl_ord_id"] = event.previous_cl_ord_id
        values["orig_order_id"] = str(event.previous_order_id)
    elif change == AstsExecType.Canceled:
        reasons = {Cause.DISCONNECT: 100, Cause.NONE: 98 if event.change is Change.EXPIRED else 97}
        values["exec_restatement_reason"] = reasons.get(event.cause)
    if event.trade is None:
        yield values
    else:
        yield from _fills(values, order, event.trade, now)


def _fills(values: Values, order: Order, trade: Trade, now: int) -> Iterator[Values]:
    moment = to_datetime(now).astimezone(_MOSCOW)
    settles = moment.date() + datetime.timedelta(1)
    values = values | _SETTLEMENT
    values |= {
        "settl_date": settles,
        "option_settl_date": settles,
        "last_qty": trade.quantity,
        "trading_session_sub_id": "NORM",
        "yield_": _ZERO,
        "accrued_interest_amt": _ZERO,
        "last_liquidity_ind": 2 if trade.active else 1,
        "pre_matched_cum_qty": 0,
        "stipulation_value": bool(order.display),
    }

    def terms(number: str, buy: bool, price: Decimal) -> Values:
        exec_id = f"{number}|{'B' if buy else 'S'}|{moment:%H%M%S}"
        return {"exec_id": exec_id, "side": Side.Buy if buy else Side.Sell, "last_px": price}

    yield values | terms(str(trade.trade_id), order.buy, trade.price)
    values |= {"parent_id": str(trade.trade_id), "leaves_qty": 0, "cum_qty": trade.quantity}
    for index, leg in enumerate(order.instrument.legs):
        number, buy = f"{trade.trade_id}0{index + 1}", order.buy == bool(index)
        yield values | _named(leg) | terms(number, buy, trade.leg_prices[index])


def unasked(values: Values) -> Values:
    """The form of a report that answers no request."""
    more = {"last_qty": 0, "last_px": _ZERO, "price_type": 2, "pre_matched_cum_qty": 0}
    return values if "last_qty" in values else values | more | {"trading_session_sub_id": "NORM"}


def copied(values: Values, trader: str) -> Values:
    """Drop Copy's, which names the trader and has the fees."""
    values = unasked(values) | {"parties": [*values["parties"], _party(trader, _TRADER_ROLE)]}
    if lots := values["last_qty"]:
        fees = {kind: EXACT.multiply(fee, lots) for kind, fee in _FEES.items()}
        values["misc_fees"] = [{"misc_fee_amt": x, "misc_fee_type": k} for k, x in fees.items()]
        values |= {"commission": EXACT.multiply(sum(_FEES.values()), lots), "comm_type": "3"}
    return values


def captured(copy: Values) -> Values:
    """Trade Capture's, from Drop Copy's of a fill. It lacks only a TradeReportID."""
    number, _, clock = copy["exec_id"].split("|")
    of_side = "side order_id cl_ord_id secondary_cl_ord_id parties account trading_session_id"
    of_side += " commission comm_type accrued_interest_amt misc_fees"
    side = {name: copy[name] for name in of_side.split()}
    side["trading_session_sub_id"] = "N"
    side["gross_trade_amt"] = EXACT.multiply(copy["last_px"], copy["last_qty"])
    kept = "exec_type symbol yield_ last_qty last_px transact_time settl_date last_liquidity_ind"
    return {name: copy.get(name) for name in (*kept.split(), *_SETTLEMENT, "parent_id")} | {
        "trd_type": "0",
        "trd_sub_type": _SWAP_LEG if "parent_id" in copy else None,
        "exec_id": f"{number}|{copy['side']}|{clock}",
        "previously_reported": False,
        "trade_date": to_datetime(copy["transact_time"]).astimezone(_MOSCOW).date(),
        "settl_type": "2",
        "sides": [side],
        "calculated_ccy_last_qty": Decimal(copy["last_qty"]),
    }


class Maker:
    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._ids = itertools.count(1)

    def next_id(self) -> str:
        return str(next(self._ids))

    def __call__(self, values: Values, kind: str = REPORT) -> Any:
        """Whatever a wrong request gave, and the table cannot hold, is left out."""
        message = self._record(self._dialect.classes[kind], values)
        fields = self._dialect.reflected.fields[type(message)]
        for violation in self._dialect.package.validate(message):
            field = fields[violation.path.partition("[")[0]]
            if field.optional and field.role != "header":
                setattr(message, field.attribute, [] if field.repeated else None)
        return message

    def _record(self, cls: type, values: Values) -> Any:
        fields, typed = self._dialect.reflected.fields[cls], {}
        for name, value in values.items():
            if (field := fields.get(name)) and value is not None:
                if field.repeated:
                    typed[name] = [self._record(field.type, entry) for entry in value]
                else:
                    typed[name] = field.type(value) if field.type else value
        return cls(**typed)
