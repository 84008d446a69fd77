"""Random days through the stand-in's C functions. SPECWIRE_SEQUENCES says how many sequences."""

import itertools
import logging
import os
import shutil
import tempfile
from collections import Counter

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from plaza2_rig import ORDLOG, POS, TRADE, Program, held, ledger, new_exchange, order
from specwire_protocols import moex_plaza2 as p2
from specwire_runtime.plaza2.interface import EVERYTHING
from specwire_runtime.session import NotSent, Rejected

TABLES = {TRADE: "orders_log", POS: "position", ORDLOG: "orders_log"}
SEEN = Counter()
streams = st.sampled_from(list(TABLES))


class Days(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.mkdtemp()
        self.exchange = new_exchange()
        self.numbers = itertools.count(1)
        self.outcomes = {}
        self.mirror = {}
        """What a user who keeps no table makes of ORDLOG's callbacks, over all runs."""
        self.start()

    def start(self):
        options = {"journal": f"{self.folder}/j.db", "reply_timeout": 3, "log": None}
        self.program = Program(self.exchange, backups=["reserve"], timeout=4, **options)
        while self.program.states[-1:] != ["ACTIVE"]:
            self.program.poll(0.3)
        self.heard = [self.program.subscribe(name) for name in (TRADE, POS)]
        self.log = self.program.subscribe(
            ORDLOG, keep=False, on_update=self.mirror_row, on_clear=self.mirror_clear
        )
        self.program.poll()

    def mirror_row(self, row):
        key = type(row), row.repl_id
        assert self.mirror.get(key) != row.repl_rev, "a row came twice"
        self.mirror[key] = row.repl_rev

    def mirror_clear(self, kind, below):
        self.mirror = {k: rev for k, rev in self.mirror.items() if k[0] is not kind or rev >= below}

    @rule(
        price=st.sampled_from([89000, 99000, 1]),
        fate=st.sampled_from([None] * 5 + ["flood", "error", "error after", "lost", "unanswered"]),
    )
    def request(self, price, fate):
        if fate:
            self.exchange.mishandle(fate)
        number = next(self.numbers)
        self.outcomes[number] = self.program.request(order(price, ext_id=number))
        self.program.poll()

    @rule(code=st.sampled_from("ABC"), delete=st.booleans())
    def change_a_row(self, code, delete):
        for stream in (POS, TRADE):
            if delete:
                self.exchange.delete(stream, TABLES[stream], code)
            else:
                self.exchange.put(stream, TABLES[stream], code, isin_id=next(self.numbers))

    @rule(stream=streams, revision=st.sampled_from([2, 5, EVERYTHING]))
    def clear_deleted(self, stream, revision):
        self.exchange.clear_deleted(stream, TABLES[stream], revision)

    @rule(messages=st.integers(1, 25))
    def cut(self, messages):
        self.exchange.drop_after(messages)

    @rule(
        failure=st.sampled_from(["stop_router", "lose_network"]), which=st.sampled_from(["", None])
    )
    def outage(self, failure, which):
        getattr(self.exchange, failure)(which)

    @rule()
    def mend(self):
        self.exchange.start_router()
        self.exchange.restore_network()

    @rule(stream=streams, lower=st.booleans())
    def reload(self, stream, lower):
        self.exchange.reload(stream)
        if lower:
            self.exchange.exchange.streams[stream].life -= 1000

    @rule(keep_state=st.booleans())
    def restart_the_exchange(self, keep_state):
        self.exchange.restart(keep_state=keep_state)

    @rule(stream=streams)
    def add_a_field(self, stream):
        self.exchange.change_scheme(stream, TABLES[stream], {f"f{next(self.numbers)}": "c2"})

    @rule(killed=st.booleans())
    def restart_the_program(self, killed):
        self.program.kill() if killed else self.program.close()
        self.outcomes = {number: outcome for number, outcome in self.outcomes.items() if outcome}
        self.mend()
        self.start()

    @rule(polls=st.integers(1, 5), seconds=st.sampled_from([0, 0.2, 1.5]))
    def wait(self, polls, seconds):
        for _ in range(polls):
            self.program.poll(seconds)

    def mirrored(self):
        return {key: rev for (kind, key), rev in self.mirror.items() if kind is p2.PublicOrdersLog}

    @invariant()
    def a_live_table_equals_its_ledger(self):
        """Once the program has had all that there is, and the time to see a listener's state."""
        self.exchange.idle()
        self.program.poll(0.11)
        if not self.exchange.idle() or self.exchange.cgate.all(object) != self.sound():
            return
        for heard in self.heard:
            SEEN["live" if heard.table.live else "not live"] += 1
            assert not heard.table.live or held(heard.table) == ledger(self.exchange, heard.table)
        if self.log.table.live:
            rows = self.exchange.ledger(ORDLOG, "orders_log")
            assert self.mirrored() == {key: row["replRev"] for key, row in rows.items()}

    def sound(self):
        """Less those that a cut during the last poll has hit, which the next poll will tell of."""
        return [
            handle for handle in self.exchange.cgate.all(object) if handle.state.name != "ERROR"
        ]

    @invariant()
    def no_command_goes_twice_and_outcomes_are_true(self):
        posted = {command.values["ext_id"]: command for command in self.exchange.commands}
        assert len(posted) == len(self.exchange.commands)
        for number, outcomes in self.outcomes.items():
            assert len(outcomes) <= 1
            for outcome in outcomes:
                SEEN[type(outcome).__name__] += 1
                if isinstance(outcome, NotSent):
                    assert number not in posted
                elif isinstance(outcome, Rejected):
                    assert posted[number].executed == (outcome.code != 99)
                elif not isinstance(outcome, TimeoutError):
                    assert posted[number].executed and outcome.order_id

    def teardown(self):
        try:
            self.exchange.drop_after(0)
            self.mend()
            for _ in range(80):
                tables = [heard.table for heard in (*self.heard, self.log)]
                self.program.poll(1.1)
                if all(table.live for table in tables) and all(self.outcomes.values()):
                    break
            else:
                pytest.fail(f"it does not recover: {tables}, {self.program.error}")
            self.program.run()
            self.a_live_table_equals_its_ledger()
            self.no_command_goes_twice_and_outcomes_are_true()
            breaches = [breach.text for breach in self.exchange.trace.breaches]
            assert [text for text in breaches if "is above the server's" not in text] == []
        finally:
            self.program.kill()
            shutil.rmtree(self.folder)


def test_live_tables_equal_their_ledgers_and_no_command_goes_twice(caplog):
    caplog.set_level(logging.CRITICAL, "specwire.session")
    count = int(os.environ.get("SPECWIRE_SEQUENCES", "30"))
    run_state_machine_as_test(Days, settings=settings(max_examples=count, stateful_step_count=25))
    print(dict(SEEN))
    kinds = ("AddOrderReply", "Rejected", "RequestTimeout", "live", "not live")
    assert count < 30 or all(SEEN[kind] for kind in kinds)
