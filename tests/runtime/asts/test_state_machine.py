"""Days of trading through real C calls. A live table equals its ledger; nothing is sent twice."""

import itertools
import logging
import tempfile
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from mtesrl_program import SHIPPED
from scripted_exchange import SEQUENCES
from specwire.certification.asts.client import same_rows
from specwire.simulators.asts import ACCOUNT, USER, AstsSimulator, Field, Type
from specwire.simulators.asts.market import SECURITIES
from specwire.simulators.network import SimulatedClock
from specwire.simulators.standin import Direct
from specwire_protocols import moex_asts as asts
from specwire_protocols.moex_asts.schema import SCHEMA
from specwire_runtime.asts.mtesrl import Mtesrl
from specwire_runtime.asts.options import Settings
from specwire_runtime.asts.session import Session
from specwire_runtime.session import NotSent, Reconnect, Rejected, RequestTimeout, State

pytestmark = pytest.mark.once

LISTED = SECURITIES[0], SECURITIES[2]
NAMES = st.sampled_from("ORDERS ORDERS TRADES ALL_TRADES EXT_ORDERBOOK BCMESSAGES BOARDS".split())
TERMS = st.tuples(st.sampled_from(LISTED), st.booleans(), st.sampled_from([-5, 0, 10]))
CALLS = "MTEConnect MTEStructure MTEGetServInfo MTEOpenTable MTERefresh MTEGetSnapshot MTEClose"
FAULT = st.tuples(st.sampled_from([-7, -8, -19, -20]), st.booleans())
STEPS = st.sampled_from([0, 1, 2, 3, 5, 8, 12])


def old_prices(interface):
    """As before interface 40, where a price is scaled by its security."""
    for name in ("SECURITIES", "ORDERS", "TRADES", "EXT_ORDERBOOK", "ORDER", "ORDER_AMEND"):
        flags = int(name == "EXT_ORDERBOOK")
        price = Field("LAST" if name == "SECURITIES" else "PRICE", Type.PRICE, 9, flags=flags)
        interface = interface.with_field(name, price)
    return interface


SERVED = {
    "shipped": SHIPPED,
    "old prices": old_prices(SHIPPED),
    "moved": SHIPPED.with_system("TRADES", 1).with_field("ORDERS", Field("NEW", Type.CHAR, 3), 1),
}
INTERFACES = st.sampled_from(list(SERVED))


class Trader(RuleBasedStateMachine):
    """Each rule ends with a few of the session's steps, so the next may fall in mid-recovery."""

    session = None

    @initialize(
        journal=st.booleans(),
        strict=st.booleans(),
        packet=st.sampled_from([1000, 60_000]),
        interface=INTERFACES,
        seed=st.integers(0, 3),
    )
    def begin(self, journal, strict, packet, interface, seed):
        logging.getLogger("specwire.session").disabled = True
        self.folder, self.clock = tempfile.TemporaryDirectory(), SimulatedClock()
        self.journal = Path(self.folder.name, "journal") if journal else None
        options = {"securities": LISTED, "depth": 1, "packet": packet, "seed": seed}
        options |= {"interface": SERVED[interface], "logins": {USER: "0"}, "clock": self.clock}
        self.server = AstsSimulator(**options)
        self.server.strict_snapshots = strict
        self.tokens, self.answers = itertools.count(1), {}
        self.wanted = {"ORDERS": True, "BCMESSAGES": False}
        """Each table's `complete`."""
        self.start()
        self.run(8)

    def start(self):
        self.program = Direct(self.server)
        options = Settings(
            address=("main", 1),
            backups=[("reserve", 1)],
            login=USER,
            password=self.server.passwords[USER],
            server="EQ_TEST",
            interface="IFCBroker56",
            refresh=1,
            timeout=10,
            journal=self.journal,
            reconnect=Reconnect(max_delay=2, first_rounds=None),
        )
        self.session = Session(SCHEMA, options, Mtesrl(self.program.library), self.clock)
        self.tables = {"SECURITIES": self.session.subscribe("SECURITIES")}
        for name, complete in self.wanted.items():
            self.tables[name] = self.session.subscribe(name, complete=complete)

    def teardown(self):
        logging.getLogger("specwire.session").disabled = False
        if self.session:
            self.session.close()
            self.program.close()
            self.folder.cleanup()

    def live(self):
        given = (f.result() for f in self.tables.values() if f.done() and not f.exception())
        return {table.topic: table for table in given if table.live}

    def check(self, table):
        assert same_rows(table, self.server.rows(table.topic)), table.topic

    def run(self, steps):
        """A table is polled, so it lags. But it has every row at the moment that it turns live."""
        for _ in range(steps):
            before = self.live()
            due = self.session.step()
            for name, table in self.live().items():
                if name not in before:
                    self.check(table)
            assert self.session.state is not State.CLOSED, self.session.error
            self.clock.now = max(self.clock.now, due)

    def behind(self):
        return [
            reader.table.name
            for connection in self.server.connections[-1:]
            for reader in connection.tables.readers.values()
            if reader.table.name in self.tables and connection.tables.behind(reader)
        ]

    def send(self, token, message, fault, steps):
        if fault:
            self.server.fail_next(type(message).__name__, fault[0], done=fault[1])
        self.answers[token] = self.session.request(message)
        self.run(steps)

    def terms(self, token, security, buy, ticks):
        price = security.price + (ticks if buy else -ticks) * security.step
        where = {"secboard": security.board, "seccode": security.code, "account": ACCOUNT}
        side = asts.TBuySell.B if buy else asts.TBuySell.S
        return where | {"buysell": side, "price": price, "quantity": 4, "extref": token}

    # The program.

    @rule(terms=TERMS, fault=st.none() | FAULT, steps=STEPS)
    def order(self, terms, fault, steps):
        token = str(next(self.tokens))
        message = asts.ORDER(mktlimit=asts.TMktLimit.L, **self.terms(token, *terms))
        self.send(token, message, fault, steps)

    @precondition(lambda self: self.server.engine.open_orders())
    @rule(amend=st.booleans(), fault=st.none() | FAULT, steps=STEPS)
    def change(self, amend, fault, steps):
        order, token = self.server.engine.open_orders()[0], str(next(self.tokens))
        terms = self.terms(token, LISTED[order.instrument.security_id], order.buy, -3)
        if amend:
            self.send(token, asts.ORDER_AMEND(orderno=order.order_id, **terms), fault, steps)
        else:
            self.session.request(asts.WD_ORDER_BY_NUMBER(orderno=order.order_id))
            self.run(steps)

    @rule(fault=st.none() | FAULT, steps=STEPS)
    def change_password(self, fault, steps):
        token, current = str(next(self.tokens)), self.session.transactions.passwords[0]
        self.send(token, asts.CHANGE_PASSWORD(currentpw=current, newpw=token), fault, steps)

    @rule(name=NAMES, complete=st.booleans(), steps=STEPS)
    def subscribe(self, name, complete, steps):
        self.wanted[name] = complete
        self.tables[name] = self.session.subscribe(name, complete=complete)
        self.run(steps)

    @rule(name=NAMES, steps=STEPS)
    def unsubscribe(self, name, steps):
        self.wanted.pop(name, None)
        self.tables.pop(name, None)
        self.session.unsubscribe(name)
        self.run(steps)

    @rule(killed=st.booleans(), steps=STEPS)
    def the_program_restarts(self, killed, steps):
        for part in (self.program, self.session)[:: 1 if killed else -1]:
            part.close()
        self.start()
        self.run(steps)

    # The exchange.

    @rule(security=st.sampled_from(LISTED), buy=st.booleans(), lots=st.sampled_from([1, 200]))
    def others_trade(self, security, buy, lots):
        price = security.price + Decimal(10 if buy else -10) * security.step
        self.server.hit(security.code, buy, price, lots)
        # Several replies' worth.
        if len(self.server.rows("BCMESSAGES")) < 60:
            self.server.publish("BCMESSAGES", *[{"MSGTEXT": "Торги идут"}] * 12)

    @rule(call=st.sampled_from(CALLS.split()), fault=FAULT, steps=STEPS)
    def a_call_fails(self, call, fault, steps):
        self.server.fail_next(call, fault[0], done=fault[1])
        self.run(steps)

    @rule(failure=st.sampled_from(["drop", "drop", "restart", "fail_over"]), steps=STEPS)
    def the_connection_ends(self, failure, steps):
        self.server.down.clear()
        getattr(self.server, failure)()
        self.run(steps)

    @rule(failure=st.sampled_from(["go_silent", "pause"]), steps=STEPS)
    def the_exchange_is_away(self, failure, steps):
        getattr(self.server, failure)()
        self.run(steps)
        self.server.resume()

    @rule(interface=st.none() | INTERFACES, steps=STEPS)
    def the_exchange_reloads(self, interface, steps):
        self.server.change_interface(SERVED.get(interface, self.server.interface))
        self.run(steps)

    @rule()
    def all_is_quiet(self):
        """Every table that was asked for comes back, and then holds the ledger."""
        for _ in range(100):
            self.run(6)
            for name, future in self.tables.items():
                if future.done() and future.exception():
                    assert isinstance(future.exception(), RequestTimeout | Rejected)
                    self.tables[name] = self.session.subscribe(name)
            online = any(connection.alive for connection in self.server.connections)
            if online and self.live().keys() == self.tables.keys() and not self.behind():
                break
        assert self.live().keys() == self.tables.keys() and self.session.state is State.ACTIVE
        for table in self.live().values():
            self.check(table)

    @invariant()
    def nothing_is_sent_twice_and_each_answer_is_true(self):
        named = [(r.values.get("EXTREF") or r.values.get("NEWPW"), r) for r in self.server.requests]
        counts = Counter(token for token, _ in named if token)
        assert set(counts.values()) <= {1}
        done = {token for token, r in named if all(reply.code == 0 for reply in r.replies)}
        for token, answer in self.answers.items():
            if answer.done() and not isinstance(error := answer.exception(), RequestTimeout):
                assert error is None or isinstance(error, NotSent | Rejected), error
                assert (token in done, counts[token]) == (not error, not isinstance(error, NotSent))

    @invariant()
    def the_librarys_rules_are_kept(self):
        assert [breach.text for breach in self.server.trace.breaches] == []


TestTrader = Trader.TestCase
TestTrader.settings = settings(SEQUENCES, max_examples=max(SEQUENCES.max_examples // 4, 1))
