"""The matching engine's orders, trades and books, as rows of the ledger."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, cast

from specwire_runtime.decimals import EXACT
from specwire_runtime.session.machine import Clock

from ..matching import Cause, Change, Engine, Event, Instrument, Kind, Order, TimeInForce, Trade
from .buffers import write_row
from .cells import Row, Value
from .interface import Interface
from .ledger import BOOK, Ledger, clears, is_book

FIRM = "MC0000100000"
ACCOUNT = "L01-00000F00"
_MARKET = "FOND"
_OTHERS = "*"
"""The owner of other firms' orders, whose trades are public."""
_MOSCOW = datetime.timezone(datetime.timedelta(hours=3))
_KOPECK = Decimal("0.01")


class Security(NamedTuple):
    board: str
    code: str
    name: str
    price: Decimal
    """The middle of the seeded market."""
    step: Decimal
    lot: int = 1

    @property
    def decimals(self) -> int:
        return max(0, -int(self.step.as_tuple().exponent))


SECURITIES = (
    Security("TQBR", "SBER", "Сбербанк", Decimal("271.30"), Decimal("0.01"), 10),
    Security("TQBR", "GAZP", "ГАЗПРОМ ао", Decimal("128.50"), Decimal("0.01"), 10),
    Security("TQBR", "VTBR", "ВТБ ао", Decimal("0.023450"), Decimal("0.000005"), 10000),
    Security("TQOB", "SU26238RMFS4", "ОФЗ 26238", Decimal("58.250"), Decimal("0.001")),
)


class Market:
    """All logins are of one firm, so each sees every order in ORDERS."""

    def __init__(
        self,
        interface: Interface,
        securities: Sequence[Security],
        logins: Iterable[str],
        clock: Clock,
        seed: int,
        depth: int,
    ) -> None:
        self.interface, self.clock, self.securities = interface, clock, securities
        self.ledger = Ledger()
        instruments = [
            Instrument(each.code, number, Kind.FUTURE, each.price, each.step, each.board)
            for number, each in enumerate(securities)
        ]
        self._listed = {(each.group, each.symbol): each for each in instruments}
        self.engine = Engine(instruments, seed=seed, depth=depth)
        self.engine.listeners.append(self._hear)
        self._write("MARKETS", MARKETID=_MARKET, MARKETNAME="Фондовый рынок", STATUS="A")
        for board in dict.fromkeys(each.board for each in securities):
            self._write("BOARDS", BOARDID=board, BOARDNAME=board, STATUS="A", MARKETID=_MARKET)
        self._write("FIRMS", FIRMID=FIRM, FIRMNAME="Брокер", STATUS="A")
        self._write("TRDACC", TRDACCID=ACCOUNT, FIRMID=FIRM, STATUS="A")
        for login in logins:
            self._write("USERS", USERID=login, USERNAME=login, FIRMID=FIRM, STATUS="A")
        for each in securities:
            fixed: Row = {"SECNAME": each.name, "SHORTNAME": each.name[:10], "LOTSIZE": each.lot}
            fixed |= {"STATUS": "A", "TRADINGSTATUS": "T", "MARKETCODE": _MARKET}
            fixed |= {"MINSTEP": each.step, "DECIMALS": each.decimals, "PREVPRICE": each.price}
            self._write("SECURITIES", SECBOARD=each.board, SECCODE=each.code, **fixed)
        self.quote()
        self.tick()

    def now(self) -> datetime.datetime:
        seconds, nanoseconds = divmod(self.clock.time_ns(), 10**9)
        moment = datetime.datetime.fromtimestamp(seconds, _MOSCOW)
        return moment.replace(microsecond=nanoseconds // 1000)

    def instrument(self, row: Mapping[str, Value]) -> Instrument | None:
        return self._listed.get((str(row.get("SECBOARD")), str(row.get("SECCODE"))))

    def decimals(self, row: Row) -> int:
        instrument = self.instrument(row)
        return self.securities[instrument.security_id].decimals if instrument else 0

    def put(self, name: str, *rows: Row) -> None:
        """Merge rows by key, or replace what clears on update. ValueError if one cannot be sent."""
        table, ledger = self.interface.tables[name], self.ledger
        for row in rows:
            write_row(table, row, self.decimals(row))
        if is_book(table):
            for key in dict.fromkeys(tuple(row.get(each) for each in BOOK) for row in rows):
                book = [row for row in rows if tuple(map(row.get, BOOK)) == key and len(row) > 2]
                ledger.apply(table, ledger.replaced(table, book, key))
        elif clears(table):
            ledger.apply(table, ledger.replaced(table, rows))
        else:
            for row in rows:
                ledger.apply(table, ledger.merged(table, row))

    def hit(self, name: str | int, buy: bool, price: Decimal, quantity: int) -> int:
        instrument = self.engine.instrument(name)
        order = Order(_OTHERS, "", "", instrument, buy, price, quantity, TimeInForce.IOC)
        filled = self.engine.submit(order).filled
        self.quote()
        return filled

    def tick(self) -> None:
        now = self.now()
        self._write("TESYSTIME", TIME=_time(now), DATE=now.date(), MICROSECONDS=now.microsecond)

    def quote(self) -> None:
        """Bring the books, and the best prices in SECURITIES, up to the engine's."""
        book = self.interface.tables.get("EXT_ORDERBOOK")
        for key, instrument in self._listed.items():
            where: Row = dict(zip(BOOK, key, strict=True))
            bids, offers = (
                self.engine.levels(instrument.security_id, buy) for buy in (True, False)
            )
            rows: list[Row] = [
                {**where, "BUYSELL": side, "PRICE": price, "QUANTITY": quantity}
                for side, levels in (("B", bids), ("S", offers))
                for price, quantity in levels
            ]
            if book:
                self.ledger.apply(book, self.ledger.replaced(book, rows, key))
            bid, offer = (levels[0] if levels else (None, None) for levels in (bids, offers))
            best = {"BID": bid[0], "BIDDEPTH": bid[1], "OFFER": offer[0], "OFFERDEPTH": offer[1]}
            self._write("SECURITIES", **where, **best)

    def value(self, instrument: Instrument, price: Decimal, quantity: int) -> Decimal:
        lot = self.securities[instrument.security_id].lot
        return EXACT.multiply(price, quantity * lot).quantize(_KOPECK)

    def _write(self, name: str, /, **values: Value) -> None:
        """An interface need not have the table."""
        if table := self.interface.tables.get(name):
            if clears(table):
                self.ledger.apply(table, self.ledger.replaced(table, [values]))
            else:
                self.ledger.apply(table, self.ledger.merged(table, values))

    def _hear(self, event: Event) -> None:
        order, now = event.order, self.now()
        terms: Row = {"SECBOARD": order.instrument.group, "SECCODE": order.instrument.symbol}
        terms |= {"BUYSELL": "B" if order.buy else "S"}
        if event.trade and event.trade.active:
            trade = terms | self._traded(order, event.trade, now)
            self._write("ALL_TRADES", **trade)
            where = {name: terms[name] for name in BOOK}
            price, quantity = event.trade.price, event.trade.quantity
            self._write("SECURITIES", **where, LAST=price, QTY=quantity, TIME=_time(now))
        if order.owner == _OTHERS:
            return
        asked = cast(Row, order.extra or {})
        terms |= {"ORDERNO": order.order_id, "USERID": order.owner, "FIRMID": FIRM}
        terms |= {"ACCOUNT": order.account}
        terms |= {name: asked.get(name) for name in ("BROKERREF", "EXTREF", "CLIENTCODE")}
        if event.change is Change.ACCEPTED:
            row = terms | {name: asked.get(name) for name in ("MKTLIMIT", "SPLITFLAG", "IMMCANCEL")}
            row |= {"ORDERTIME": _time(now), "MICROSECONDS": now.microsecond}
            row |= {"STATUS": "O", "QUANTITY": order.quantity, "BALANCE": order.quantity}
            if asked.get("MKTLIMIT") != "M":
                value = self.value(order.instrument, order.price, order.quantity)
                row |= {"PRICE": order.price, "VALUE": value}
        elif event.trade:
            self._write("TRADES", **terms | self._traded(order, event.trade, now))
            row = {"STATUS": "O" if order.leaves else "M", "BALANCE": order.leaves}
        else:
            asked_for = event.cause in (Cause.CANCEL, Cause.MASS_CANCEL, Cause.REPLACE)
            row = {"STATUS": "W" if asked_for else "C", "UPDATETIME": _time(now)}
        self._write("ORDERS", **row | {"ORDERNO": order.order_id})
        if (one := self.interface.tables.get("ONEORDER")) and not clears(one):
            self._write("ONEORDER", **row | {"ORDERNO": order.order_id})

    def _traded(self, order: Order, trade: Trade, now: datetime.datetime) -> Row:
        row: Row = {"TRADENO": trade.trade_id, "PRICE": trade.price, "QUANTITY": trade.quantity}
        row |= {"VALUE": self.value(order.instrument, trade.price, trade.quantity)}
        return row | {"TRADETIME": _time(now), "MICROSECONDS": now.microsecond}


def _time(now: datetime.datetime) -> datetime.time:
    return now.time().replace(microsecond=0)
