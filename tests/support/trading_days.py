"""The rules that the state machines of the trading protocols share."""

import itertools
import logging
import tempfile
from pathlib import Path

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from scripted_exchange import DAY, Audit, Clock, Wire
from specwire_runtime.session import Reconnect, State

PICK = st.integers(0, 5)
FAULTS = st.sampled_from([None] * 4 + ["out", "in", "lost", "text", "field"])
CHANGE = st.none() | st.tuples(st.sampled_from([10, 11, 12]), st.integers(1, 5))


def terms(instruments):
    """Instrument, side, price, size and days to last. The exchange refuses a price of 13."""
    prices, days = st.sampled_from([10, 10, 11, 12, 13]), st.sampled_from([0, 0, 1, 9])
    return st.tuples(st.sampled_from(instruments), st.booleans(), prices, st.integers(2, 4), days)


class Days(RuleBasedStateMachine):
    """A subclass adds `instruments`, `make_gate`, `make_session`, `mark_of`, `origin` and so on."""

    @initialize(journal=st.booleans(), variant=st.booleans())
    def begin(self, journal, variant):
        logging.getLogger("specwire.session").disabled = True
        self.folder = tempfile.TemporaryDirectory()
        self.journal = Path(self.folder.name, "0") if journal else None
        self.clock, self.tokens = Clock(), itertools.count(1)
        self.gate = self.make_gate(variant)
        self.wire, self.ledger = Wire(self.clock, self.gate), self.gate.ledger
        self.audit = Audit(self.ledger, self.instruments)
        self.met_the_gate = False
        self.start(False)
        self.wire.run(1)

    def teardown(self):
        logging.getLogger("specwire.session").disabled = False
        if hasattr(self, "folder"):
            try:
                self.comes_back()
            finally:
                self.session.abandon()
                self.folder.cleanup()

    def start(self, variant):
        options = {"journal": self.journal, "rate": None, "queue_size": 3}
        options["reconnect"] = Reconnect(delay=0.5, first_rounds=None)
        self.session, self.orders = self.make_session(options, variant)
        self.wire.session = self.session
        self.session.taps.append(self.meet)

    def meet(self, direction, message, frame):
        """What the gateway had forgotten before a client first came leaves no trace to find."""
        if direction == "in" and not self.met_the_gate:
            self.met_the_gate = True
            self.audit.begin(self.origin.first_trade, self.origin.earlier)

    def request(self, token, message):
        before = set(self.orders.open())
        pending = self.session.request(message)
        order = next(iter(set(self.orders.open()) - before), None)
        self.audit.requests.append((token, pending, order))

    def comes_back(self):
        self.gate.release()
        self.wire.run(45)
        assert self.session.state is State.ACTIVE
        self.agrees()

    def faulty(self, fault, action):
        """`out` and `in` lose what goes that way, and then the connection."""
        self.gate.spoil = fault
        self.wire.loses = {fault}
        action()
        self.wire.run()
        self.gate.spoil = None
        self.wire.drop() if fault in ("out", "in") else self.wire.loses.clear()

    def resting(self, pick):
        entries = self.ledger.resting()
        return entries[pick % len(entries)] if entries else None

    # The market

    @rule(pick=PICK, size=st.integers(1, 3), fault=FAULTS)
    def fill(self, pick, size, fault):
        if entry := self.resting(pick):
            self.faulty(fault, lambda: self.gate.fill(entry, size))

    @rule(pick=PICK, change=CHANGE, fault=FAULTS)
    def the_broker_acts(self, pick, change, fault):
        if entry := self.resting(pick):
            gate = self.gate
            self.faulty(
                fault, lambda: gate.replace(entry, *change) if change else gate.cancel(entry)
            )

    @rule(refuses=st.booleans(), fault=FAULTS)
    def clearing(self, refuses, fault):
        self.clock.now += 0.01
        self.faulty(fault, lambda: self.gate.clearing(refuses))

    @rule(away=st.booleans(), clears=st.booleans(), hours=st.sampled_from([24, 24, 0]))
    def night(self, away, clears, hours):
        """With no hours it is a night that the client's calendar does not have."""
        self.gate.release()
        self.wire.drop() if away else self.log_out()
        self.wire.run()
        self.wire.drop()
        if clears or not hours:
            self.gate.clearing(False)
        self.clock.now += hours * DAY / 24 + 0.01
        self.gate.night()
        if not hours:
            self.after_a_hidden_night()

    def after_a_hidden_night(self):
        pass

    @rule()
    def the_trading_system_stalls_or_goes_on(self):
        if self.gate.held is None:
            self.gate.held = []
        else:
            self.faulty(None, self.gate.release)

    # The connection

    @rule(seconds=st.sampled_from([0.7, 2, 12, 40]), arrivals=st.sampled_from([10**6] * 3 + [1, 3]))
    def time_passes(self, seconds, arrivals):
        self.wire.run(seconds, arrivals)
        if self.wire.inbound:
            self.wire.drop()

    @rule(killed=st.booleans(), variant=st.booleans(), loses_journal=st.sampled_from([0, 0, 1]))
    def the_client_restarts(self, killed, variant, loses_journal):
        if not killed:
            self.session.stop()
            self.wire.run(11)
            self.agrees()
            self.session.release()
        self.wire.kill()
        if self.journal and loses_journal:
            self.journal = self.journal.with_name(self.journal.name + "0")
        if loses_journal or not self.journal:
            self.gate.release()
            self.audit.begin()
            self.met_the_gate = False
        self.audit.forget_objects()
        self.start(variant)

    @rule(with_orders=st.booleans())
    def the_user_reconciles(self, with_orders):
        self.comes_back()
        ledger = self.ledger
        every = set(range(len(ledger.trades)))
        sums = {instrument: ledger.position(instrument, every) for instrument in self.instruments}
        resting = [entry.ids[-1] for entry in ledger.resting()]
        self.tracking.reconcile(sums, resting if with_orders else None)
        self.session.journal.commit()
        self.audit.reconciled = self.audit.knows_all = True
        assert self.orders.positions_current

    @invariant()
    def agrees(self):
        assert self.session.error is None
        marks = (self.mark_of(delivery.message) for delivery in iter(self.session.take, None))
        self.audit.received.update(mark for mark in marks if mark is not None)
        self.audit.check_outcomes()
        self.audit.check_orders(self.orders, self.is_spelling)
        self.audit.check_positions(self.position, self.orders.positions_current)

    def is_spelling(self, shown, instrument):
        return shown in (None, instrument)

    def position(self, instrument):
        return self.orders.position(instrument)
