"""The made-up member that the simulator serves: rows for every topic."""

import random
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

MEMBER = 1
ACCOUNT = "ACC1"
CLIENTS = ("CLIENT1", "CLIENT2", "CLIENT3")
USD, RUB, SHARE, BOND, SPOT, OPTION = 1000, 1001, 2000, 3000, 4000, 5000
"""Balance instruments. The share, the bond and the option are traded under the same ids."""

_YEAR_MS = 365 * 86_400_000

Row = tuple[str, dict[str, Any]]


def entity(client: str) -> dict[str, Any]:
    return {"member_id": MEMBER, "entity_id": client, "entity_type": 0}


def account(client: str) -> dict[str, Any]:
    return {"member_id": MEMBER, "account": ACCOUNT, "client_id": client}


def _row(message: str, /, **values: Any) -> Row:
    return message, values


def participants(logins: list[str]) -> Iterator[Row]:
    yield _row("Member", member_id=MEMBER, member_code="DEMO", name="Demo broker", name_ru="Брокер")
    yield _row("OTCCode", code="DEMO", market_id=1000, member_id=MEMBER)
    yield _row("ClearingAccount", code=ACCOUNT, clearing_member_id=MEMBER, trade_member_id=MEMBER)
    yield _row("ClientGroup", code="GROUP1", trade_member_id=MEMBER, name="Demo group")
    for login in logins:
        yield _row("User", user_id=login, member_id=MEMBER, clearing_account=[ACCOUNT])
    for client in CLIENTS:
        yield _row("Client", code=client, trade_member_id=MEMBER, name=client.title())


def instruments(now_ms: int) -> Iterator[Row]:
    due = now_ms + _YEAR_MS
    yield _row("Currency", balance_id=USD, code="USD", desc="US dollar", min_volume="0.01")
    yield _row("Currency", balance_id=RUB, code="RUB", desc="Rouble", min_volume="0.01")
    yield _row(
        "CurrencyRate", rate_id=1, name="USDRUB", base_currency_id=USD, currency_id=RUB, rate=90
    )
    yield _row("Issue", balance_id=SHARE, code="DEMO", desc="Demo share", min_volume=1)
    yield _row("Spot", balance_id=SPOT, code="DEMO_T1", lot=1, shift=1, underlying_id=SHARE)
    yield _row("OptionSeries", series_id=1, code="DEMO_Z", date_expire=due, underlying_id=SHARE)
    yield _row("Option", balance_id=OPTION, series_id=1, code="DEMO_Z0", strike=0)
    yield _row("Bond", balance_id=BOND, code="DEMO_B", date_maturity=due, face_value=1000)
    yield _row("BondAccruedInterest", balance_id=BOND, accrued_interest=[{"date": now_ms}])
    yield _row("TradeModes", trade_mode_id=1, name="Main")
    yield _row("Market", market_id=1000, desc="SPB Exchange")
    for number, symbol, kind in (
        (SHARE, "DEMO", "t"),
        (BOND, "DEMO_B", "t"),
        (OPTION, "DEMO_Z0", "o"),
    ):
        period = {"start": now_ms, "finish": due, "currency_id": USD, "markets": [1000]}
        yield _row(
            "Instrument",
            instrument_id=number,
            symbol=symbol,
            type=kind,
            status={"trading_status": 17},
            price_increment="0.01",
            trade_mode_id=1,
            fee_rate=["0.01", 0, "0.0001", "0.0001", 2],
            curr_price="USD",
            limit_up=200,
            limit_down=50,
            periods=[period | {"underlying": [{"balance_id": number, "qty": 1}]}],
        )
        key = {"market_id": 1000, "instrument_id": number}
        yield _row("TradingInstrumentStatus", instrument=key, trading_status=17)
        yield _row("TradingInstrumentLimits", instrument_id=number, limit_up=200, limit_down=50)
        yield _row("BorrowingStatus", instrument_id=number)
    yield _row("SysProperties", key=1, data="20:45:00")
    yield _row("SysProperties", key=2, data="07:00:00")


def holdings(dice: random.Random, now_ms: int) -> Iterator[Row]:
    for number, client in enumerate(CLIENTS, 1):
        cash, owner = Decimal(dice.randrange(100_000, 1_000_000)), entity(client)
        yield _row("FundsUpdate", entity=owner, free=cash, current=cash)
        for balance, amount in ((USD, cash), (SHARE, dice.randrange(100, 1000)), (OPTION, 10)):
            yield _row("PositionUpdate", entity=owner, balance_id=balance, clear_amount=amount)
        yield _row("RiskParams", entity=owner, params=[{"result": 1}])
        yield _row("VarMargin", account=account(client), balance_instrument_id=OPTION, pos=10)
        transfer = {"transfer_id": number, "balance_id": USD, "dir": 1, "amount": cash}
        yield _row("Transfer", account=account(client), transfer=transfer)
        yield _row("ExtraFeeTransfer", account=account(client), currency_id=USD, extra_fee="0.05")
    for balance in (SHARE, BOND):
        rates = {"price": 100, "rate_down": "0.15", "rate_up": "0.15"}
        yield _row("RiskRates", balance_id=balance, currency_id=USD, time=now_ms, **rates)
