"""Our own client as the exam's subject: its session, polled on simulated time."""

import itertools
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from specwire_protocols import moex_plaza2 as package
from specwire_runtime.plaza2.cgate import Environment
from specwire_runtime.plaza2.commands import Command
from specwire_runtime.plaza2.context import Context
from specwire_runtime.plaza2.layouts import Records, SchemeError, columns, table_name
from specwire_runtime.plaza2.options import Settings
from specwire_runtime.plaza2.replica import Replica
from specwire_runtime.plaza2.session import Session
from specwire_runtime.plaza2.store import Store
from specwire_runtime.plaza2.stream import Stream, Update, Wish, count_rows
from specwire_runtime.session.errors import Rejected, RequestTimeout
from specwire_runtime.session.machine import NEVER, Machine
from specwire_runtime.session.options import Reconnect
from specwire_runtime.session.state import State

from ...simulators.plaza2 import Plaza2Simulator
from ...simulators.plaza2.market import DEALS, ORDLOG, POS, REFDATA, TRADE
from ...simulators.standin import Direct

_STREAMS = (TRADE, ORDLOG, DEALS, REFDATA, POS, "FORTS_PART_REPL", "FORTS_AGGR20_REPL")
_POLL = 0.25
_OUTCOMES = {179: package.AddOrderReply, 99: Rejected, 100: RequestTimeout, None: RequestTimeout}


class OwnClient(Machine):
    """It reads DEALS through a scheme of its own, and keeps no rows of ORDLOG."""

    def __init__(self, simulator: Plaza2Simulator, mode: str) -> None:
        super().__init__(simulator.clock)
        self._simulator, self._mode, self._records = simulator, mode, Records(package)
        self._scratch = tempfile.TemporaryDirectory(prefix="specwire-")
        self._running: tuple[Direct, Context, Session, Store] | None = None
        self._replicas: list[Replica] = []
        self._errors: list[Exception] = []
        self._ext_ids = itertools.count(1)
        self._outcomes: dict[int, object] = {}

    def start(self) -> None:
        direct, addresses = Direct(self._simulator), self._simulator.addresses
        settings = Settings(
            address=addresses[""],
            app_name="specwire",
            backups=[addresses["reserve"]],
            commands=self._mode != "streams",
            rate=self._simulator.exchange.rate,
            reconnect=Reconnect(max_delay=5, first_rounds=None),
        )
        context = Context(settings, self._records, self.clock)
        environment = Environment(direct.library, "ini=cgate.ini;key=11111111")
        session = Session(context, environment, self._note_end, lambda reply: None)
        store = Store(Path(self._scratch.name, "journal"), "certify", self._records, fsync=False)
        self._running = direct, context, session, store
        self._replicas, self._errors, self._outcomes = [], [], {}
        for name in _STREAMS * (self._mode != "commands"):
            tables, resume = self._records.tables(name, None)
            own = f";scheme=|FILE|{self._write_scheme(tables)}|Own" if name == DEALS else ""
            wish = Wish(name, tables, resume, name != ORDLOG, own)
            self._replicas.append(replica := Replica(wish, store))
            apply = partial(self._apply, session, replica)
            session.subscribe(Stream(context, wish, replica.position, apply))

    def _write_scheme(self, tables: list[Any]) -> Path:
        lines = ["[dbscheme:Own]", *(f"table={table_name(info)}" for info in tables)]
        for info in tables:
            lines.append(f"[table:Own:{table_name(info)}]")
            lines += (f"field={field.name},{field.wire_type}" for field in columns(info))
        path = Path(self._scratch.name, "own.ini")
        path.write_text("\n".join(lines))
        return path

    def _note_end(self, state: State, reason: str, error: Exception | None) -> None:
        self._errors += [error] if error else []

    def _apply(self, session: Session, replica: Replica, update: Update) -> None:
        session.rows_applied += count_rows(update.steps)
        replica.apply(update)

    def kill(self) -> None:
        if self._running:
            (direct, _, session, store), self._running = self._running, None
            store.close()
            direct.close()
            # Its calls now reach nobody. This only frees what it holds in our process.
            session.stop()
            session.poll()

    def close(self) -> None:
        self.kill()
        self._scratch.cleanup()

    def order(self) -> None:
        if self._running:
            future, ext_id = self._simulator.engine.instruments[0], next(self._ext_ids)
            message = package.AddOrder(
                isin_id=future.security_id,
                client_code="001",
                dir=package.OrderSide.Buy,
                type=package.OrderType.Day,
                amount=1,
                price=future.price - 5 * future.tick,
                ext_id=ext_id,
            )
            self._outcomes[ext_id] = None
            info, settle = self._records.schema.records[type(message)], self._outcomes.__setitem__
            command = Command(info, package.pack(message), "", partial(settle, ext_id), True)
            self._running[2].send(command)

    def step(self) -> float:
        if not self._running:
            return NEVER
        _, context, session, _ = self._running
        pause = session.poll()
        for news in context.take_news():
            news()
        if pause is None:
            return NEVER
        return self.clock.monotonic() + (_POLL if pause and self._simulator.idle() else 0.001)

    def complaints(self) -> list[str]:
        errors = (replica.table.error for replica in self._replicas)
        return [str(error) for error in errors if isinstance(error, SchemeError)]

    def differences(self) -> list[str]:
        found = [f"the session ended: {error}" for error in self._errors]
        for command in self._simulator.exchange.commands:
            ext_id = command.values["ext_id"]
            outcome = self._outcomes.get(ext_id, ...)
            if outcome is not ... and not isinstance(outcome, _OUTCOMES[command.reply]):
                found.append(f"order {ext_id} got reply {command.reply}, and ended as {outcome!r}")
        for replica in self._replicas:
            if not replica.table.live:
                found.append(f"{replica.table.topic} is not live: {replica.table.error or 'yet'}")
            else:
                found += self._compare(replica)
        return found

    def _compare(self, replica: Replica) -> list[str]:
        name, found = replica.table.topic, []
        for info in self._records.tables(name, None)[0]:
            table = table_name(info)
            if name == ORDLOG:
                runs = self._simulator.exchange.streams[name].tables[table].runs.values()
                newest = max((run.last_revision for run in runs), default=None)
                same = newest in (None, replica.position.revisions.get(table))
            else:
                fields = [field for field in columns(info) if field.wire_type != "t"]
                rows = self._simulator.ledger(name, table).items()
                held: list[Any] = replica.table.of(info.type)
                same = {key: [row[f.name] for f in fields] for key, row in rows} == {
                    row.repl_id: [getattr(row, f.attribute) for f in fields] for row in held
                }
            found += [] if same else [f"its {name}.{table} is not the exchange's"]
        return found
