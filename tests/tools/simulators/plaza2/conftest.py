import contextlib

import pytest

from cgate_calls import ACTIVE, OK, PUBLISHER, Library, unpack
from specwire.simulators.network import SimulatedClock
from specwire.simulators.plaza2 import Plaza2Simulator
from specwire.simulators.standin import Direct
from specwire_protocols import moex_plaza2


class Reader:
    """A listener that keeps its messages, and its tables as the manual says to."""

    def __init__(self, rig, url):
        self.rig, self.messages, self.tables, self.react = rig, [], {}, lambda message: None
        self.replstate = ""
        self.handle = rig.cg.listener(rig.conn, url, self._take)

    def _take(self, message):
        self.messages.append(message)
        if message.kind == "LIFENUM":
            self.tables = {}
        elif message.kind == "OPEN":
            self.scheme = self.rig.cg.scheme("lsn", self.handle)
        elif message.kind == "BEGIN":
            self._pending = []
        elif message.kind == "ROW":
            self._pending.append((message.name, unpack(self.scheme[message.name], message.data)))
        elif message.kind == "COMMIT":
            for name, row in self._pending:
                self.tables.setdefault(name, {})[row["replID"]] = row
                if row["replAct"]:
                    del self.tables[name][row["replID"]]
        elif message.kind == "CLEARDELETED":
            name = list(self.scheme)[message.data[0]]
            floor = int.from_bytes(message.data[4:12], "little")
            rows = self.tables.get(name, {}).items()
            self.tables[name] = {key: row for key, row in rows if row["replRev"] >= floor}
        elif message.kind == "REPLSTATE":
            self.replstate = message.data.rstrip(b"\0").decode()
        return self.react(message)

    def open(self, settings=None):
        self.rig.cg.lsn_close(self.handle)
        self.messages.clear()
        assert self.rig.cg.lsn_open(self.handle, settings) == OK
        self.rig.settle()
        return self

    def resume(self):
        self.rig.cg.lsn_close(self.handle)
        return self.open(f"replstate={self.replstate}")

    @property
    def state(self):
        return self.rig.cg.state("lsn", self.handle)

    def kinds(self):
        kinds, self.messages = [message.kind for message in self.messages], []
        return " ".join(kinds)

    def rows(self, table, *names):
        return [tuple(row[name] for name in names) for row in self.tables.get(table, {}).values()]


class Rig:
    """A program with an active connection, on simulated time."""

    def __init__(self, simulator, program):
        self.simulator, self.clock, self.cg = simulator, simulator.clock, Library(program.library)
        assert self.cg.env_open("key=1") == OK
        self.conn = self.cg.new("conn", "p2tcp://127.0.0.1:4001;app_name=test")
        assert self.cg.conn_open(self.conn, None) == OK
        assert self.cg.state("conn", self.conn) == ACTIVE

    def settle(self, seconds=0):
        end = self.clock.now + seconds
        while self.cg.conn_process(self.conn, 1000 * (self.clock.now < end), None) == OK or (
            self.clock.now < end
        ):
            pass

    def reader(self, stream="FORTS_TRADE_REPL"):
        return Reader(self, f"p2repl://{stream}")

    def trade(self, parameters=""):
        self.pub = self.cg.new("pub", self.conn, PUBLISHER + parameters)
        assert self.cg.pub_open(self.pub, None) == OK
        self.replies = Reader(self, "p2mqreply://;ref=PUB").open()
        self.replies.messages.clear()
        return self

    def ask(self, name, **values):
        """The reply's msgid and values, or None."""
        self.replies.messages.clear()
        assert self.cg.post(self.pub, name, 77, scheme=self.replies.scheme, **values) == OK
        self.settle()
        for reply in self.replies.messages:
            assert reply.user_id == 77
            return {"msgid": reply.msgid, **unpack(self.replies.scheme[reply.name], reply.data)}

    def breaches(self):
        return [(breach.rule, breach.text) for breach in self.simulator.trace.breaches]


@pytest.fixture
def make_rig():
    with contextlib.ExitStack() as stack:

        def make(package=moex_plaza2, **options):
            simulator = Plaza2Simulator(package, clock=SimulatedClock(), **options)
            return Rig(simulator, stack.enter_context(Direct(simulator)))

        yield make


@pytest.fixture
def rig(make_rig):
    return make_rig()
