"""The rows that the matching engine's events become."""

import datetime
import itertools
from collections.abc import Hashable, Mapping
from decimal import Decimal
from typing import Any

from specwire_runtime.session.machine import Clock

from ..matching import Engine, Event, Instrument, Kind, Order, Trade
from .ledger import ORDER_ID, Stream, Values
from .records import moscow_time
from .trading import BROKER

TRADE, ORDLOG, DEALS = "FORTS_TRADE_REPL", "FORTS_ORDLOG_REPL", "FORTS_DEALS_REPL"
REFDATA, POS = "FORTS_REFDATA_REPL", "FORTS_POS_REPL"
_BOOKS = ("FORTS_USERORDERBOOK_REPL", "FORTS_ORDBOOK_REPL")
_CANCEL, _ADD, _TRADE, _NEXT_PART = range(4)
_DATA_READY, _CLEARING_STARTED = (1, "session_data_ready"), (5, "clearing_started")
_FIRST_SESSION = 11_708
_FLOOD_PRICES = 32


class Market:
    """Writes by names, so any release's schemes do: what they lack is left out."""

    def __init__(self, engine: Engine, streams: Mapping[str, Stream], clock: Clock) -> None:
        self._engine, self._streams, self._clock = engine, streams, clock
        self._logged: dict[Order, dict[str, Any]] = {}
        self._deals: dict[int, dict[str, Any]] = {}
        self._positions: dict[tuple[str, int], dict[str, Any]] = {}
        self._touched = dict.fromkeys(engine.instruments)
        self._event_ids = itertools.count(678_982)
        engine.listeners.append(self._report)
        funds = dict.fromkeys(("money_amount", "money_free", "money_old"), Decimal("1000000.00"))
        self._put("FORTS_PART_REPL", "part", BROKER, {"client_code": BROKER, **funds})
        self._open_session()

    def _put(self, stream: str, table: str, key: Hashable, values: Values) -> None:
        if stream in self._streams:
            self._streams[stream].put(table, key, values)

    def _now(self) -> dict[str, Any]:
        now = self._clock.time_ns()
        moment, session = moscow_time(now), _FIRST_SESSION + self._engine.session_id
        return {"sess_id": session, "moment": moment, "server_time": moment, "moment_ns": now}

    def announce(self, kind: int, message: str) -> None:
        """Add a row to each stream's `sys_events`."""
        event = {"event_id": next(self._event_ids), "event_type": kind, "message": message}
        for stream in self._streams:
            self._put(stream, "sys_events", None, self._now() | event)

    def _open_session(self) -> None:
        now = self._now()
        end = now["moment"] + datetime.timedelta(hours=12)
        session = {**now, "begin": now["moment"], "end": end, "state": 1}
        self._put(REFDATA, "session", now["sess_id"], session)
        for instrument in self._engine.instruments:
            row = now | _description(instrument)
            key = now["sess_id"], instrument.security_id
            if instrument.kind is Kind.OPTION:
                self._put(REFDATA, "opt_sess_contents", key, row)
            else:
                self._put(REFDATA, "fut_sess_contents", key, row)
                self._put(REFDATA, "fut_instruments", instrument.security_id, row)
        self._touched = dict.fromkeys(self._engine.instruments)
        self.commit()
        self.announce(*_DATA_READY)
        self.commit()

    def clearing(self) -> None:
        """End the trading session and start the next."""
        self.announce(*_CLEARING_STARTED)
        self.commit()
        self._engine.clearing(self._now()["moment"].date())
        self._open_session()

    def commit(self) -> None:
        """Finish the transaction of whatever the engine has done."""
        if self._touched:
            now, touched, self._touched = self._now(), self._touched, {}
            deals, self._deals = self._deals, {}
            for deal in deals.values():
                self._put(TRADE, "user_deal", None, deal)
                self._put(DEALS, "deal", None, deal)
            for instrument in touched:
                self._show_book(instrument, now)
            for stream in (TRADE, ORDLOG, DEALS):
                self._put(stream, "heartbeat", 0, now)
            self._bind(now)
        for changed in self._streams.values():
            changed.commit()

    def touch(self) -> None:
        """The books may have changed without an event, as when the market trades with itself."""
        self._touched = dict.fromkeys(self._engine.instruments)

    def _bind(self, now: Values) -> None:
        """Tell the snapshots' readers where in the logs to go on."""
        sources = [(_BOOKS[0], TRADE, "orders_log"), (_BOOKS[1], ORDLOG, "orders_log")]
        for stream, log, table in (*sources, (POS, TRADE, "user_deal")):
            if (source := self._streams.get(log)) and table in source.tables:
                place = {"trades_rev": source.tables[table].revision, "trades_lifenum": source.life}
                self._put(stream, "info", 0, {**now, **place, "infoID": 1, "publication_state": 1})

    def _show_book(self, instrument: Instrument, now: Values) -> None:
        isin = instrument.security_id
        best: dict[str, Any] = {"isin_id": isin, "sess_id": now["sess_id"]}
        for direction, side in ((1, "buy"), (2, "sell")):
            levels = self._engine.levels(isin, direction == 1)
            if levels:
                best[f"best_{side}"], best[f"xamount_{side}"] = levels[0]
            for depth in (5, 20, 50):
                if stream := self._streams.get(f"FORTS_AGGR{depth}_REPL"):
                    _show_side(stream, (isin, direction), dict(levels[:depth]), now)
        self._put("FORTS_COMMON_REPL", "common", isin, best)

    def _report(self, event: Event) -> None:
        order = event.order
        self._touched[order.instrument] = None
        if event.trade:
            self._trade(event, event.trade)
        else:
            if before := self._logged.get(order):
                amounts = {f"{v}_amount": before[f"{v}_amount_rest"] for v in ("public", "private")}
                self._log(event, before | amounts, _CANCEL, 0, 0)
            if not order.end:
                row = _order_row(order)
                self._log(event, row, _ADD, order.visible, order.leaves)

    def _trade(self, event: Event, trade: Trade) -> None:
        order, before = event.order, self._logged[event.order]
        if order.display_id not in (0, before[ORDER_ID]):
            # The engine has no event for an iceberg's next part, so it is logged when it trades.
            part = order.visible + trade.quantity
            before = before | {ORDER_ID: order.display_id, "public_amount": part}
            self._log(event, before, _NEXT_PART, part, order.leaves + trade.quantity)
        filled = dict.fromkeys(("public_amount", "private_amount"), trade.quantity)
        row = before | filled | {"id_deal": trade.trade_id, "deal_price": trade.price}
        self._log(event, row, _TRADE, max(order.visible, 0), order.leaves)
        side, isin = "buy" if order.buy else "sell", order.instrument.security_id
        deal = self._deals.setdefault(trade.trade_id, self._now())
        deal.update(isin_id=isin, id_deal=trade.trade_id, xamount=trade.quantity, price=trade.price)
        own = {"code": order.account, "login": order.owner, "xstatus": event.flags}
        own |= {name: row[name] for name in (ORDER_ID, "private_order_id", "ext_id", "comment")}
        deal.update({f"{name}_{side}": value for name, value in own.items()})
        empty = {"client_code": order.account, "isin_id": isin, "xbuys_qty": 0, "xsells_qty": 0}
        position = self._positions.setdefault((order.account, isin), empty)
        position[f"x{side}s_qty"] += trade.quantity
        position["xpos"] = position["xbuys_qty"] - position["xsells_qty"]
        position["last_deal_id"] = trade.trade_id
        self._put(POS, "position", (order.account, isin), dict(position))

    def _log(self, event: Event, row: Values, action: int, visible: int, left: int) -> None:
        order = event.order
        row = {**row, **self._now(), "xstatus": event.flags, "private_action": action}
        row["public_action"] = _ADD if action == _NEXT_PART else action
        row |= {"public_amount_rest": visible, "private_amount_rest": left}
        for stream in (TRADE, ORDLOG):
            self._put(stream, "orders_log", None, row)
        if left:
            self._logged[order] = row | {"id_deal": 0, "deal_price": Decimal(0)}
        else:
            del self._logged[order]
        for book in filter(None, map(self._streams.get, _BOOKS)):
            if left:
                book.put("orders", order, row)
            else:
                book.delete("orders", order)

    def flood(self, stream: Stream, count: int, per_transaction: int) -> None:
        """Log orders that the engine never sees, each added and then cancelled."""
        instrument = self._engine.instruments[0]
        first = 10**12 + stream.tables["orders_log"].last_id
        common = self._now() | {"isin_id": instrument.security_id, ORDER_ID: first, "xstatus": 1}
        patterns = tuple(
            common
            | {"dir": 1 + n % 2, "price": instrument.price + instrument.tick * (n - 16)}
            | {"public_amount": n + 1, "public_amount_rest": (n + 1) * action}
            | {"public_action": action}
            for n in range(_FLOOD_PRICES)
            for action in (_ADD, _CANCEL)
        )
        for start in range(0, count, per_transaction):
            stream.append("orders_log", patterns, start, min(start + per_transaction, count))
            stream.commit()


def _description(instrument: Instrument) -> dict[str, Any]:
    return {
        **dict.fromkeys(("isin", "short_isin", "name"), instrument.symbol),
        **dict.fromkeys(("settlement_price", "settlement_price_open"), instrument.price),
        **dict.fromkeys(("min_step", "step_price"), instrument.tick),
        **dict.fromkeys(("limit_up", "limit_down"), instrument.price // 10),
        "isin_id": instrument.security_id,
        "base_contract_code": instrument.group,
        "lot_volume": 1000,
        "state": 1,
    }


def _order_row(order: Order) -> dict[str, Any]:
    added = order.extra if isinstance(order.extra, Mapping) else {}
    expiry = order.expire_date
    return {
        **{name: added.get(name, "") for name in ("comment", "compliance_id")},
        ORDER_ID: order.display_id or order.order_id,
        "private_order_id": order.order_id,
        "id_ord1": order.first_order_id if expiry else 0,
        "isin_id": order.instrument.security_id,
        "dir": 1 if order.buy else 2,
        "price": order.price,
        "public_amount": order.visible,
        "private_amount": order.leaves,
        "disclose_const_amount": order.display,
        "variance_amount": order.variance,
        "client_code": order.account,
        "login_from": order.owner,
        "ext_id": order.cl_ord_id,
        "date_exp": expiry and datetime.datetime(expiry.year, expiry.month, expiry.day),
    }


def _show_side(
    stream: Stream, side: tuple[int, int], levels: dict[Decimal, int], now: Values
) -> None:
    if rows := stream.tables.get("orders_aggr"):
        shown = {
            key[1]: run.patterns[0]["volume"]
            for key, run in rows.runs.items()
            if isinstance(key, tuple) and key[0] == side
        }
        for price in sorted(shown.keys() - levels.keys()):
            stream.delete("orders_aggr", (side, price))
        for price, volume in levels.items():
            if shown.get(price) != volume:
                row = {**now, "isin_id": side[0], "dir": side[1], "price": price, "volume": volume}
                stream.put("orders_aggr", (side, price), row)
