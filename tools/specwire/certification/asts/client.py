"""Our own client as the exam's subject: its session, stepped on simulated time."""

import datetime
import enum
import itertools
import tempfile
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from specwire_protocols import moex_asts as package
from specwire_protocols.moex_asts.schema import SCHEMA
from specwire_runtime.asts import Result, Table
from specwire_runtime.asts.mtesrl import Mtesrl
from specwire_runtime.asts.options import Settings
from specwire_runtime.asts.session import Session
from specwire_runtime.session.errors import RequestTimeout
from specwire_runtime.session.machine import NEVER, Machine
from specwire_runtime.session.options import Reconnect

from ...simulators.asts import ACCOUNT, USER, AstsSimulator
from ...simulators.asts.cells import Row
from ...simulators.standin import Direct
from ..native.exam import PATIENCE
from ..stage import Stage, pause
from .pace import ASKED

_TABLES = ("SECURITIES", "ORDERS", "TRADES", "ALL_TRADES", "EXT_ORDERBOOK")
_TURN = 30.0
"""Seconds between the orders of the usual cycle."""


def same_rows(table: Table[Any], ledger: Iterable[Row]) -> bool:
    """Whether a client's table holds the simulator's rows, in every field of `moex_asts`."""
    fields = [field for field in SCHEMA.messages[table.topic].fields if field.wire_type]

    def plain(value: object) -> object:
        if isinstance(value, datetime.time):
            return int(f"{value:%H%M%S}")
        return value.value.strip() or None if isinstance(value, enum.Enum) else value

    held = Counter(tuple(plain(getattr(row, f.attribute)) for f in fields) for row in table)
    return held == Counter(tuple(plain(row[f.name]) for f in fields) for row in ledger)


class OwnClient(Machine):
    def __init__(self, simulator: AstsSimulator, stage: Stage) -> None:
        super().__init__(simulator.clock)
        self._simulator, self._stage = simulator, stage
        self._scratch = tempfile.TemporaryDirectory(prefix="specwire-")
        self._running: tuple[Direct, Session] | None = None
        self._tables: dict[str, Future[Table[Any]]] = {}
        self._answers: list[Future[Result]] = []
        self._password, self._references = "first", itertools.count(1)

    def start(self) -> None:
        direct = Direct(self._simulator)
        settings = Settings(
            address=("127.0.0.1", 15005),
            backups=[("127.0.0.1", 15006)],
            login=USER,
            password=self._password,
            server="EQ_TEST",
            interface=self._simulator.interface.name,
            refresh=1,
            journal=Path(self._scratch.name, "journal"),
            reconnect=Reconnect(max_delay=5),
        )
        session = Session(SCHEMA, settings, Mtesrl(direct.library), self.clock)
        self._running = direct, session
        self._tables = {name: session.subscribe(name) for name in _TABLES}

    def work(self, seconds: float) -> None:
        self.start()
        assert self._running
        tables = self._running[1].tables
        if self._ask(package.CHANGE_PASSWORD(currentpw=self._password, newpw="second")):
            self._password = "second"
        for interval in ASKED:
            tables.interval = interval
            pause(self._stage, 6 * interval)
        tables.interval = 1
        for _ in range(int(seconds // _TURN) + 1):
            self._simulator.trade()
            self._amend_and_withdraw(self._ask(self._new_order()))
            pause(self._stage, min(_TURN, seconds))

    def order(self) -> None:
        self._ask(self._new_order())

    def leave(self) -> None:
        if self._running:
            self._running[1].close()

    def kill(self) -> None:
        if self._running:
            (direct, session), self._running = self._running, None
            direct.close()
            session.close()  # Its calls now reach nobody. This only frees its journal.

    def close(self) -> None:
        self.kill()
        self._scratch.cleanup()

    def step(self) -> float:
        while self._running:
            if (due := self._running[1].step()) > self.clock.monotonic():
                return due
        return NEVER

    def differences(self) -> list[str]:
        errors = (answer.exception() for answer in self._answers if answer.done())
        found = [f"an answer, not {e!r}" for e in errors if e and not isinstance(e, RequestTimeout)]
        for name, table in self._tables.items():
            if not table.done() or table.exception() or not table.result().live:
                found.append(f"a live {name}")
            elif not same_rows(table.result(), self._simulator.rows(name)):
                found.append(f"the exchange's rows in its {name}")
        return found

    def _ask(self, transaction: object) -> Result | None:
        if self._running is None:
            return None
        self._answers.append(answer := self._running[1].request(transaction))
        answered = self._stage.wait(answer.done, PATIENCE) and not answer.exception()
        return answer.result() if answered else None

    def _terms(self, steps: int) -> dict[str, Any]:
        """Of a buy that rests so many price steps below the middle."""
        security = self._simulator.market.securities[0]
        return {
            "account": ACCOUNT,
            "buysell": package.TBuySell.B,
            "secboard": security.board,
            "seccode": security.code,
            "price": security.price - steps * security.step,
            "quantity": 5,
            "extref": str(next(self._references)),
        }

    def _new_order(self) -> package.ORDER:
        return package.ORDER(mktlimit=package.TMktLimit.L, **self._terms(5))

    def _amend_and_withdraw(self, placed: Result | None) -> None:
        if placed:
            amended = self._ask(package.ORDER_AMEND(orderno=placed.order_number, **self._terms(6)))
            if amended:
                self._ask(package.WD_ORDER_BY_NUMBER(orderno=amended.order_number))
