"""Random days against a scripted gateway. SPECWIRE_SEQUENCES says how many sequences."""

import itertools
import logging
import os
import shutil
import struct
import tempfile
from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

import spb_script as script
from spb_script import BACKUP, ENTRY, FUNDS, INSTRUMENTS, MAIN, TOPICS, TRADES, Exchange, Stream
from specwire_protocols import spb_risk
from specwire_protocols.spb_risk.session import MESSAGES
from specwire_runtime.session import NotSent, Reconnect, Rejected, RequestTimeout, State
from specwire_runtime.spb.session import SpbSession

TIMEOUT = 10
IDS = st.sampled_from(["A", "B", "C", ""])
PAUSES = st.sampled_from([1.5, 0, 0, 6, 11])
JOURNEYS = st.sampled_from(["answer", "cut before", "cut after", "report lost", "late", "hole"])
SEEN = Counter()


class Days(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.mkdtemp()
        self.exchange = None
        self.values = itertools.count(1)
        self.funds, self.trades, self.instruments = {}, set(), {1: (17, 0), 2: (17, 0)}
        self.all_trades, self.unreadable = set(), set()
        self.fresh = set()
        """Amounts of the requests whose reports this process, or its journal, must deliver."""
        self.delivered = Counter()

    @initialize(journal=st.booleans(), skew=st.sampled_from([0, -5, 5]), warm=st.booleans())
    def begin(self, journal, skew, warm):
        self.exchange = Exchange(skew * 10**9)
        self.journal = f"{self.folder}/journal" if journal else None
        for number in self.instruments:
            self.exchange.make(INSTRUMENTS, number, script.instrument(number, 17, 0))
        self.start("none")
        self.exchange.run(0.1)
        if warm:
            self.request("", 1, "answer", 0)

    def start(self, replay, reset=False):
        options = {"journal": self.journal, "timeout": TIMEOUT, "queue_size": 5}
        options["reconnect"] = Reconnect(max_delay=2, first_rounds=None)
        self.session = self.exchange.session = SpbSession(
            spb_risk,
            ENTRY,
            login="L",
            password="P",
            replay=replay,
            reset_seq=reset,
            options=options,
            clock=self.exchange.clock,
            messages=MESSAGES,
        )
        self.session.queues_messages = True
        self.subscriptions = {name: self.session.topics.subscribe(name) for name in TOPICS}
        self.requests = {}
        if not self.journal:
            self.delivered.clear()

    # The user

    @rule(key=IDS, mode=st.sampled_from([1, 1, 2]), journey=JOURNEYS, pause=PAUSES)
    def request(self, key, mode, journey, pause):
        exchange, session = self.exchange, self.session
        if session.ready_at() > exchange.clock.now:
            exchange.run(1.5)
        if session.ready_at() <= exchange.clock.now and not session.ledger.is_awaited(key):
            amount = next(self.values)
            message = spb_risk.LimitRequest(
                user_header=spb_risk.UserHeader(clorder_id=key),
                balance_id=1,
                entity=spb_risk.AccountEntity(
                    member_id=1, entity_id="K", entity_type=spb_risk.EntityType.CLIENT
                ),
                mode=spb_risk.LimitMode(mode),
                flags=spb_risk.LimitFlags(0),
                amount=Decimal(amount),
            )
            exchange.next_request = journey
            self.requests[amount] = session.request(message), exchange.clock.now
            self.fresh.add(amount)
        exchange.run(pause)

    @rule(key=IDS, first=JOURNEYS, second=JOURNEYS, pause=PAUSES)
    def request_again(self, key, first, second, pause):
        self.request("", 1, "answer", 0)
        self.request(key, 1, first, TIMEOUT + 1)
        self.request(key, 1, second, pause)

    @rule(
        clean=st.booleans(),
        replay=st.sampled_from(["none", "today", "all"]),
        reset=st.sampled_from([False, False, True]),
        pause=PAUSES,
    )
    def restart(self, clean, replay, reset, pause):
        if clean:
            self.session.stop()
            self.exchange.run(TIMEOUT)
            assert self.session.state is State.CLOSED
            self.session.release()
        else:
            self.session.abandon()
        self.exchange.cut()
        self.exchange.wire.clear()
        if not self.journal:
            self.fresh.clear()
        self.start(replay, reset)
        self.exchange.run(pause)

    # The exchange

    @rule(
        topic=st.sampled_from(TOPICS),
        key=st.sampled_from([1, 2]),
        how=st.sampled_from(["plain", "hole", "swapped", "odd byte"]),
    )
    def update(self, topic, key, how):
        exchange = self.exchange
        first, second = (self.change(topic, key, how == "odd byte" and not n) for n in range(2))
        if topic in exchange.subscribed:
            first, second = (second, first) if how == "swapped" else (first, second)
            exchange.post(*first, arrives=how != "hole")
            exchange.post(*second)
        exchange.run()

    def change(self, topic, key, odd):
        value, make = next(self.values), self.exchange.make
        if topic == FUNDS:
            if odd:
                return make(FUNDS, key, script.funds(b"\xff%d" % key, value))
            self.funds[f"K{key}"] = value
            return make(FUNDS, key, script.funds(b"K%d" % key, value))
        if topic == TRADES:
            self.trades.add(value)
            self.all_trades.add(value)
            if odd and key == 2:
                self.unreadable.add(value)
            return make(TRADES, value, script.transfer(value, b"\xff"[: value in self.unreadable]))
        (status, limit), text = self.instruments[key], b"\xd0"[:odd]
        if value % 3 == 0:
            self.instruments[key] = 17, value
            return make(topic, key, script.instrument(key, 17, value, text))
        if value % 3 == 1:
            self.instruments[key] = 19 - status, limit
            return make(topic, (key, 1), script.status_notice(key, 19 - status, comment=text))
        self.instruments[key] = status, value
        return make(topic, (key, 2), script.limits_notice(key, value))

    @rule(logout=st.booleans(), pause=PAUSES)
    def drop(self, logout, pause):
        self.exchange.say(script.frame(8002, bytes(16))) if logout else self.exchange.cut()
        self.exchange.run(pause)

    @rule(fault=st.sampled_from(["down", "drop", "hang", None]), own=st.booleans(), pause=PAUSES)
    def fail_over(self, fault, own, pause):
        exchange = self.exchange
        exchange.answer_late()
        exchange.cut()
        exchange.faults = {MAIN: fault} if fault else {}
        if own:
            exchange.streams[BACKUP] = Stream()
        exchange.run(pause)

    @rule(reset=st.booleans(), keys=st.lists(IDS, max_size=3), mode=st.integers(1, 2), pause=PAUSES)
    def second_program(self, reset, keys, mode, pause):
        exchange = self.exchange
        exchange.answer_late()
        exchange.cut()
        if reset:
            exchange.reset()
        for key in keys:
            amount = next(self.values)
            exchange.other_program(key.encode() or b"%d" % amount, amount, mode)
        exchange.run(pause)

    @rule(renumber=st.booleans(), connected=st.booleans(), pause=PAUSES)
    def next_day(self, renumber, connected, pause):
        exchange = self.exchange
        exchange.run(TIMEOUT * 0.6)
        if not connected:
            exchange.cut()
        exchange.next_day()
        self.trades.clear()
        if renumber:
            exchange.restart_topics()
        exchange.run(pause)

    @rule(page=st.sampled_from([1000, 2]), gap_fill=st.booleans(), up=st.booleans(), pause=PAUSES)
    def resend_service(self, page, gap_fill, up, pause):
        exchange = self.exchange
        exchange.page, exchange.gap_fill, exchange.resends = page, gap_fill, up
        exchange.answer_late()
        exchange.run(pause)

    # What must hold

    @invariant()
    def outcomes_are_true_or_unknown(self):
        exchange = self.exchange
        assert self.session.error is None
        for amount, (pending, sent) in list(self.requests.items()):
            if not pending.done:
                assert exchange.clock.now <= sent + TIMEOUT + 1e-6
                continue
            del self.requests[amount]
            SEEN[type(pending.error or pending.value).__name__] += 1
            if pending.error is None:
                assert pending.value.amount == amount and amount in exchange.done
            elif isinstance(pending.error, NotSent):
                assert amount not in exchange.arrived
            elif isinstance(pending.error, Rejected):
                assert amount not in exchange.done
            else:
                assert isinstance(pending.error, RequestTimeout)
        assert not {request.amount for request in self.session.unsent} & exchange.arrived

    @invariant()
    def no_report_comes_twice_unmarked(self):
        for message, _, redelivered in iter(self.session.take, None):
            if isinstance(message, spb_risk.LimitReport):
                assert redelivered or not self.delivered[message.amount]
                self.delivered[message.amount] += 1

    @invariant()
    def live_tables_equal_the_ledger(self):
        for name, pending in self.subscriptions.items():
            if pending.error:
                assert isinstance(pending.error, RequestTimeout)
                self.subscriptions[name] = self.session.topics.subscribe(name)
            elif pending.done:
                SEEN["live" if pending.value.live else "not live"] += 1
                if pending.value.live:
                    assert self.session.state is State.ACTIVE
                    self.compare(name, pending.value)

    def compare(self, name, table):
        if name == FUNDS:
            assert {row.entity.entity_id: row.free for row in table} == self.funds
        elif name == TRADES:
            ids = [row.transfer.transfer_id for row in table]
            assert len(ids) == len(set(ids)) and self.trades <= set(ids) <= self.all_trades
        else:
            rows = table.of(spb_risk.Instrument)
            found = {r.instrument_id: (r.status.trading_status, r.limit_up) for r in rows}
            assert found == self.instruments

    def teardown(self):
        try:
            if self.exchange:
                self.all_comes_back()
        finally:
            if self.exchange:
                self.session.abandon()
            shutil.rmtree(self.folder)

    def all_comes_back(self):
        """Saying "I don't know" for ever would pass every check above."""
        exchange = self.exchange
        exchange.resends = True
        exchange.answer_late()
        for _ in range(40):
            exchange.run(11)
            self.live_tables_equal_the_ledger()
            flawed = {TRADES} if self.trades & self.unreadable else set()
            tables = [self.subscriptions[name].value for name in set(TOPICS) - flawed]
            if all(table is not None and table.live for table in tables):
                break
        else:
            raise AssertionError(f"not live: {tables}")
        self.request("", 1, "answer", 0)
        assert self.requests[max(self.requests)][0].value is not None
        self.outcomes_are_true_or_unknown()
        self.no_report_comes_twice_unmarked()
        reports = [data for data in exchange.stream.held if data and data[2:4] == b"\x59\2"]
        held = {struct.unpack_from("<q", data, 96)[0] for data in reports}
        assert held & self.fresh <= set(self.delivered)
        SEEN["sequences"] += 1


@pytest.fixture
def quiet():
    logging.disable()
    yield
    logging.disable(logging.NOTSET)


def test_tables_and_outcomes_equal_the_ledger_or_say_that_they_may_not(quiet):
    count = int(os.environ.get("SPECWIRE_SEQUENCES", "100"))
    run_state_machine_as_test(Days, settings=settings(max_examples=count, stateful_step_count=20))
    print(dict(SEEN))
    kinds = ("LimitReport", "Rejected", "RequestTimeout", "NotSent", "live", "not live")
    assert count < 100 or all(SEEN[kind] for kind in kinds)
