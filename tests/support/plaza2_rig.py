"""A Plaza II session on simulated time, calling the stand-in library from the test's thread."""

from dataclasses import dataclass, field
from decimal import Decimal

from specwire.simulators.network import SimulatedClock
from specwire.simulators.plaza2 import Plaza2Simulator
from specwire.simulators.standin import Direct
from specwire_protocols import moex_plaza2 as p2
from specwire_runtime.plaza2.cgate import Environment
from specwire_runtime.plaza2.commands import Command
from specwire_runtime.plaza2.context import Context
from specwire_runtime.plaza2.layouts import Records, columns, table_name
from specwire_runtime.plaza2.options import Settings
from specwire_runtime.plaza2.replica import Replica
from specwire_runtime.plaza2.session import Session
from specwire_runtime.plaza2.store import Store
from specwire_runtime.plaza2.stream import Stream, Wish, count_rows

TRADE, POS, ORDLOG = "FORTS_TRADE_REPL", "FORTS_POS_REPL", "FORTS_ORDLOG_REPL"
ENVIRONMENT = "ini=cgate.ini;key=11111111"
RECORDS = Records(p2)


def order(price=89000, **fields):
    fields = {"isin_id": 1001, "client_code": "001", "amount": 1, "dir": p2.OrderSide.Buy} | fields
    return p2.AddOrder(type=p2.OrderType.Day, price=Decimal(price), **fields)


def new_exchange(**options):
    return Plaza2Simulator(p2, clock=SimulatedClock(), **options)


@dataclass
class Heard:
    """What a subscription's callbacks were given."""

    table: object = None
    rows: list = field(default_factory=list)
    clears: list = field(default_factory=list)


class Program:
    """One run of a program. What the client does on the event loop, `poll` does here."""

    def __init__(self, exchange, *, backups=(), **options):
        self.exchange, self.direct = exchange, Direct(exchange)
        self.log, self.states, self.unasked, self.error = [], [], [], None
        backups = [exchange.addresses[name] for name in backups]
        settings = Settings(
            address=exchange.addresses[""],
            app_name="test",
            backups=backups,
            **{"log": self.log.append} | options,
        )
        self.context = Context(settings, RECORDS, exchange.clock)
        environment = Environment(self.direct.library, ENVIRONMENT)
        self.session = Session(self.context, environment, self._show, self.unasked.append)
        self.store = settings.journal and Store(settings.journal, "test", RECORDS, fsync=False)

    def _show(self, state, reason, error):
        self.states.append(state.name)
        self.error = error

    def poll(self, seconds=0.0):
        self.exchange.clock.now += seconds
        self.session.poll()
        for item in self.context.take_news():
            item()

    def run(self, seconds=0.0, step=0.25):
        for _ in range(round(seconds / step)):
            self.poll(step)
        for _ in range(4):
            self.poll()

    def subscribe(self, name, *, tables=None, keep=True, on_update=None, on_clear=None):
        heard, wish = Heard(), Wish(name, *RECORDS.tables(name, tables), keep)
        on_clear = on_clear or (lambda *arguments: heard.clears.append(arguments))
        replica = Replica(wish, self.store, on_update or heard.rows.append, on_clear)
        heard.table = replica.table

        def apply(update):
            self.session.rows_applied += count_rows(update.steps)
            replica.apply(update)

        self.session.subscribe(Stream(self.context, wish, replica.position, apply))
        return heard

    def request(self, message, *, awaits_reply=True):
        """A list that gets the outcome."""
        outcome, info = [], RECORDS.schema.records[type(message)]
        self.session.send(
            Command(info, p2.pack(message), repr(message), outcome.append, awaits_reply)
        )
        return outcome

    def close(self):
        self.session.stop()
        self.run()
        self.kill()

    def kill(self):
        self.direct.close()
        if self.store:
            self.store.close()


def held(table):
    """In the form of `ledger`, less the times, which the simulator keeps in another form."""
    return {
        table_name(info): {
            row.repl_id: {f.name: getattr(row, f.attribute) for f in _compared(info)}
            for row in table.of(info.type)
        }
        for info in map(RECORDS.schema.records.get, table._rows)
    }


def ledger(exchange, table):
    return {
        table_name(info): {
            key: {field.name: row[field.name] for field in _compared(info)}
            for key, row in exchange.ledger(table.topic, table_name(info)).items()
        }
        for info in map(RECORDS.schema.records.get, table._rows)
    }


def _compared(info):
    return [field for field in columns(info) if field.wire_type != "t"]
