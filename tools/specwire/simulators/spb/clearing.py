"""What lies behind the gateway: the topics' data, and the effect of each request on it."""

import copy
import random
from collections.abc import Callable, Hashable
from decimal import Context, Decimal
from types import ModuleType
from typing import Any

from specwire_runtime.decimals import EXACT
from specwire_runtime.session.machine import Clock
from specwire_runtime.spb.view import row_key

from ..message_factory import Factory
from . import seeds

_ROUNDED = Context(prec=40)
_FORCED_ASSET_UPDATE = 0x400
_LARGEST = 10**10


class Refusal(Exception):
    """Its argument is the error code."""


class Clearing:
    def __init__(
        self,
        package: ModuleType,
        clock: Clock,
        seed: int,
        logins: list[str],
        on_row: Callable[[Any], None],
    ) -> None:
        self._package = package
        self._clock = clock
        self._on_row = on_row
        self._make = Factory(package)
        self._dice = random.Random(seed)
        self._topic_of = {k: topic for topic in package.TOPICS.values() for k in topic.messages}
        self._rows: dict[Hashable, Any] = {}
        self.last_seq = 0
        now_ms = clock.time_ns() // 10**6
        for name, values in (
            *seeds.participants(logins),
            *seeds.instruments(now_ms),
            *seeds.holdings(self._dice, now_ms),
        ):
            if name in self._make:
                self.publish(self._make(name, **values))
        for _ in range(5):
            self.trade()

    def rows(self, topic: str) -> list[Any]:
        kinds = self._package.TOPICS[topic].messages
        return [row for row in self._rows.values() if type(row) in kinds]

    def publish(self, row: Any) -> None:
        if type(row) not in self._topic_of:
            raise TypeError(f"no topic holds {type(row).__name__}")
        row = copy.copy(row)
        # One counter serves every topic, so each sees gaps, as on the real gateway.
        row.header = self._package.Header(
            topic_id=0, topic_seq=self.last_seq + 1, system_time=self._clock.time_ns(), source_id=0
        )
        self._package.encode(row)
        self.last_seq += 1
        self._rows[row_key(self._topic_of[type(row)], row)] = row
        self._on_row(row)

    def trade(self) -> None:
        client, amount = self._dice.choice(seeds.CLIENTS), self._dice.randint(1, 20)
        price, number = EXACT.scaleb(self._dice.randint(9900, 10100), -2), self.last_seq
        value = EXACT.multiply(price, amount)
        trade = self._make(
            "ClearingTrade",
            account=seeds.account(client),
            instrument={"market_id": 1000, "instrument_id": seeds.SHARE},
            price=price,
            match_id=number,
            order_id=number,
            dir=1,
            deals=[{"deal_price": price, "deal_id": number, "amount": amount}],
            clr_deals=[{"deal_id": number, "amount": amount, "volume": value, "dir": 1}],
        )
        self.publish(trade)
        position = self._current("PositionUpdate", seeds.entity(client), seeds.SHARE)
        self._add(position, amount_buy=Decimal(amount), value_buy=value)

    def answer(self, request: Any) -> tuple[str, dict[str, Any]]:
        """Carry a request out, and return its report's name and own values; or raise Refusal."""
        name = type(request).__name__
        if name == "LimitRequest":
            values = {"amount_rest": self._change_limit(request)}
        elif name == "YieldConversionRequest":
            values = {"result": _convert(request)}
        elif name in ("CashExerciseRequest", "EquityConversionRequest"):
            self._exercise(request, into_shares=name == "EquityConversionRequest")
            values = {}
        else:
            raise Refusal(5000)
        return name.replace("Request", "Report"), values

    def _current(self, name: str, entity: Any, balance_id: int = 0) -> Any:
        blank = self._make(name, entity=entity, balance_id=balance_id)
        return self._rows.get(row_key(self._topic_of[type(blank)], blank), blank)

    def _add(self, row: Any, **changes: Decimal) -> None:
        row = copy.copy(row)
        for name, change in changes.items():
            setattr(row, name, EXACT.add(getattr(row, name), change))
        self.publish(row)

    def _change_limit(self, request: Any) -> Decimal:
        entity, balance = request.entity, request.balance_id
        codes = {0: (seeds.CLIENTS, 1002), 1: (("GROUP1",), 1005)}
        known, code = codes.get(entity.entity_type, ((seeds.ACCOUNT,), 1004))
        _require(entity.member_id == seeds.MEMBER, 1003)
        _require(entity.entity_id in known, code)
        _require(balance not in (seeds.SPOT, seeds.OPTION), 1313)
        _require(balance in (seeds.USD, seeds.RUB, seeds.SHARE, seeds.BOND), 1001)
        position = self._current("PositionUpdate", entity, balance)
        change = request.amount if request.mode == 1 else request.amount.copy_negate()
        rest = EXACT.add(position.clear_amount, change)
        _require(request.amount > 0 and rest.copy_abs() < _LARGEST, 1103)
        if rest < 0 and change < 0 and not request.flags & _FORCED_ASSET_UPDATE:
            money = balance in (seeds.USD, seeds.RUB)
            raise Refusal(2700 + 2 * min(int(entity.entity_type), 3) + (not money))
        self._add(position, clear_amount=change)
        if balance == seeds.USD:
            self._add(self._current("FundsUpdate", entity), free=change, current=change)
        return rest

    def _exercise(self, request: Any, *, into_shares: bool) -> None:
        account = request.account
        _require(account.member_id == seeds.MEMBER, 1003)
        _require(account.account == seeds.ACCOUNT, 1004)
        _require(account.client_id in seeds.CLIENTS, 1002)
        _require(request.balance_id == seeds.OPTION, 1001)
        _require(request.amount != 0, 1103)
        entity, amount = seeds.entity(account.client_id), Decimal(request.amount)
        option = self._current("PositionUpdate", entity, seeds.OPTION)
        self._add(option, clear_amount=amount.copy_negate())
        if into_shares:
            self._add(self._current("PositionUpdate", entity, seeds.SHARE), clear_amount=amount)


def _require(condition: bool, code: int) -> None:
    if not condition:
        raise Refusal(code)


def _convert(request: Any) -> Decimal:
    """The bond pays no coupon and matures in a year. Prices and yields are percentages."""
    _require(request.instrument.instrument_id == seeds.BOND, 1001)
    _require(request.yield_type == 0, 2603)
    to_yield = request.conversion_dir == 1
    divisor = request.value if to_yield else _ROUNDED.add(request.value, 100)
    _require(divisor >= 1, 2604)
    result = _ROUNDED.subtract(_ROUNDED.divide(10_000, divisor), 100 * to_yield)
    return _ROUNDED.quantize(result, Decimal("1E-8"))
