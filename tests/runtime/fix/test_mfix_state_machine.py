"""Trading on MFIX through cuts and restarts. Each service must end with the engine's state."""

import itertools
import tempfile
from collections import Counter
from decimal import Decimal
from pathlib import Path

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from mfix_helpers import BUY, SELL, MfixWorld, cancel, mass_cancel, order, replace
from scripted_exchange import SEQUENCES
from specwire_runtime.session import NotSent, Rejected

SERVICES = ("trade", "trade_capture", "drop_copy")
BOARDS = st.sampled_from(["TQBR:SBER", "SMAL:SBER"])
PRICES = st.sampled_from(["299.95", "300", "300.05", "300.20"])
LOTS, PICK = st.integers(1, 60), st.integers(0, 99)


class MfixDay(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.world, self.sessions = tempfile.TemporaryDirectory(), None, {}
        self.names, self.asked = map(str, itertools.count()), []

    @initialize(seed=PICK, cancel_on_disconnect=st.booleans())
    def begin(self, seed, cancel_on_disconnect):
        self.world = MfixWorld(seed, cancel_on_disconnect=cancel_on_disconnect)
        self.engine = self.world.gate.engine
        for service in SERVICES:
            self.world.active(self.start(service))

    def start(self, service):
        options = {"journal": Path(self.folder.name, service)}
        self.sessions[service] = self.world.start(service, options)
        return self.sessions[service]

    def send(self, message):
        if self.sessions["trade"].can_send():
            self.asked.append((message, self.sessions["trade"].request(message)))

    def picked(self, pick):
        known = [x for x in self.sessions["trade"].trading.orders if x.instrument]
        return known[pick % len(known)] if known else None

    @rule(price=st.none() | PRICES, lots=LOTS, buy=st.booleans(), on=BOARDS, shared=st.booleans())
    def enter(self, price, lots, buy, on, shared):
        name = "CLIENT1/" if shared and lots % 3 == 0 else next(self.names)
        self.send(order(name, price, lots, BUY if buy else SELL, on))

    @rule(pick=PICK, by_id=st.booleans())
    def withdraw(self, pick, by_id):
        if known := self.picked(pick):
            number = str(known.order_id) if by_id and known.order_id else None
            self.send(cancel(next(self.names), known.cl_ord_id, order_id=number))

    @rule(pick=PICK, price=PRICES, lots=LOTS, or_cancel=st.booleans())
    def move(self, pick, price, lots, or_cancel):
        if known := self.picked(pick):
            terms = (price, lots, BUY if known.buy else SELL, known.instrument)
            name = next(self.names)
            self.send(replace(name, known.cl_ord_id, *terms, cancel_orig_on_reject=or_cancel))

    @rule()
    def withdraw_sales(self):
        self.send(mass_cancel(next(self.names), side=SELL))

    @rule(price=PRICES, lots=LOTS, buy=st.booleans(), on=BOARDS, ours=st.booleans())
    def somebody_trades(self, price, lots, buy, on, ours):
        if ours:
            self.world.gate.enter_elsewhere("TRADER1", on, buy, Decimal(price), lots)
        else:
            self.world.gate.hit(on, buy, Decimal(price), lots)

    @rule(within=st.integers(1, 900))
    def cut(self, within):
        self.world.network.cut_after(within)

    @rule(service=st.sampled_from(SERVICES))
    def restart(self, service):
        self.world.network.cut_after(None)
        self.world.network.kill(self.sessions[service])
        self.world.run(0.01)
        self.world.active(self.start(service))

    @rule(seconds=st.sampled_from([0.001, 0.01, 2]))
    def wait(self, seconds):
        self.world.run(seconds)

    def teardown(self):
        try:
            if self.world:
                self.world.network.cut_after(None)
                self.world.run(45)
                self.check()
        finally:
            for session in self.sessions.values():
                session.release()
            self.folder.cleanup()

    def check(self):
        truth = self.engine.orders()
        held = Counter()
        for real in truth:
            held[real.instrument.symbol] += real.filled if real.buy else -real.filled
        for service, session in self.sessions.items():
            orders = self.world.active(session).trading.orders
            assert orders.doubts == [] and {on: orders.position(on) for on in held} == held
            trades = [x.message for x in iter(session.take, None)]
            names = [x.exec_id for x in trades if getattr(x, "exec_type", "") == "F"]
            assert len(names) == len(set(names)) == sum(len(x.fills) for x in orders)
            if service != "trade_capture":
                known = sorted((x.order_id, x.filled, x.leaves) for x in orders if x.order_id)
                assert known == sorted((x.order_id, x.filled, x.leaves) for x in truth)
                assert orders.current
        entered = {x.extra["cl_ord_id"] for x in truth}
        for message, pending in self.asked:
            if isinstance(pending.error, NotSent | Rejected) and message.cl_ord_id.isdigit():
                assert message.cl_ord_id not in entered


TestMfixDay = MfixDay.TestCase
TestMfixDay.settings = SEQUENCES
