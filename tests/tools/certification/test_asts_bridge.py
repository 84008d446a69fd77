"""The suite asts-bridge, with a program that shares no code with our client."""

import subprocess
import sys
from contextlib import closing, suppress
from dataclasses import replace

import pytest

from helpers import run
from mtesrl_program import ORDER, SHIPPED, Program, params
from specwire.certification.asts.client import OwnClient
from specwire.certification.asts.exam import BridgeExam
from specwire.certification.asts.sheet import new_sheet
from specwire.certification.results import Verdict
from specwire.certification.stage import Simulated, Stopped
from specwire.simulators.asts import AstsSimulator
from specwire.simulators.network import SimulatedClock
from specwire.simulators.standin import Direct
from specwire_runtime.asts.store import Store

pytestmark = pytest.mark.once
NOT_SHOWN = [f"general-{number}" for number in range(4, 8)]
STATS = replace(SHIPPED.tables["BOARDS"], name="STATS", flags=0)
INTERFACE = replace(SHIPPED, tables=SHIPPED.tables | {"STATS": STATS})


class Firm:
    """A program, the person who follows the checklist, and the stage of both."""

    settings = {}
    intervals = (2, 0.25)

    def __init__(self):
        self.clock, self.sheet = SimulatedClock(), new_sheet()
        self.simulator = AstsSimulator(interface=INTERFACE, clock=self.clock)
        self.password, self.run, self.turns = "old", None, 0
        self.start()

    def start(self):
        self.run = Direct(self.simulator)
        self.program = Program(self.run.library, self.simulator.interface)
        self.handle = None

    def wait(self, condition, limit):
        end = self.clock.now + limit
        while not condition():
            if self.clock.now >= end:
                return False
            if self.clock.now > 450:
                raise Stopped
            self.turns += 1
            self.clock.now += self.intervals[self.turns // 7] if self.turns < 14 else 1
            self.turn()
        return True

    def turn(self):
        if (
            "kill it" in self.sheet["recovery-2"].detail
            and self.sheet["recovery-2"].verdict is Verdict.WAITING
        ):
            self.run.close()
            self.restart()
        elif self.sheet["recovery-5"].verdict is not Verdict.WAITING:
            self.leave()
        elif self.handle is None:
            self.connect()
        elif (code := self.refresh()) < 0:
            self.lost(code)
        elif self.password == "old":
            self.change_password()
        elif not any(row["STATUS"] == "O" for row in self.orders.values()):
            if (code := self.order()) not in (0, -18):
                self.unanswered(code)

    def restart(self):
        self.start()

    def connect(self):
        if self.program.connect(**{"PASSWORD": self.password} | self.settings) >= 0:
            self.orders = {}
            self.open()

    def open(self):
        self.handle, rows = self.program.open("ORDERS")
        self.merge(rows)

    def merge(self, rows):
        for row in rows:
            self.orders.setdefault(row["ORDERNO"], {}).update(row)

    def refresh(self):
        code, rows = self.program.refresh(self.handle)
        self.merge(rows[self.handle])
        return code

    def lost(self, code):
        self.program.MTEDisconnect()
        self.handle = None

    def unanswered(self, code):
        self.lost(code)

    def change_password(self):
        self.program.send("CHANGE_PASSWORD", CURRENTPW="old", NEWPW="n3w-secret")
        self.password = "n3w-secret"

    def order(self):
        return self.program.order()[0]

    def leave(self):
        if self.handle is not None:
            self.lost(0)
        self.run.close()

    def sit(self, cycle=20):
        with suppress(Stopped):
            BridgeExam(self.sheet, self, self.simulator, None, cycle).run()
        self.run.close()
        self.sheet.close()
        return {r.test.number: r.detail for r in self.sheet.results if r.verdict is Verdict.FAILED}


def test_a_correct_program_passes_all_that_calls_can_show():
    firm = Firm()
    assert firm.sit(cycle=300) == {} and firm.sheet.passed
    others = {r.test.number: r.verdict for r in firm.sheet.results if r.verdict != Verdict.PASSED}
    assert others == dict.fromkeys(NOT_SHOWN, Verdict.NOT_SHOWN)
    assert "MTEExecTransEx(CHANGE_PASSWORD) = 0" in firm.sheet["bridge-5"].evidence[0]
    assert "n3w-secret" not in repr(firm.sheet)


def once(mistake):
    """It does this as well, at its first connection."""

    def open(self):
        Firm.open(self)
        if len(self.simulator.connections) == 1:
            mistake(self.program, self.handle)

    return {"open": open}


def interrupt(program, handle):
    program.MTEAddTable(handle, handle + 100)
    program.MTEConnectionStatus()
    program.ask("MTERefresh")


def reopen(program, handle):
    program.MTECloseTable(program.open("ORDERS")[0])


def flood(program, handle):
    for _ in range(12):
        program.refresh(handle)


def short_order(program, handle):
    program.send("ORDER", params(program.interface.transactions["ORDER"].inputs, ORDER).rstrip())


def short_password(self):
    self.program.send("CHANGE_PASSWORD", b"oldn3w-secret")
    self.password = "any"


def waits_out_a_restart(self, code):
    """It takes -20 for an error that passes."""
    verdicts = self.sheet["recovery-3"].verdict, self.sheet["recovery-4"].verdict
    if verdicts != (Verdict.PASSED, Verdict.WAITING):
        Firm.lost(self, code)


def exits_at_a_cut(self, code):
    if self.sheet["recovery-1"].verdict is Verdict.WAITING:
        self.run.close()
        self.start()
    else:
        Firm.lost(self, code)


def sends_again(self, code):
    self.lost(code)
    self.program.connect(PASSWORD=self.password)
    self.program.order()
    self.lost(0)


def forgets_orders(self):
    """After its own restart it watches only the clock."""
    if self.sheet["recovery-2"].verdict is Verdict.WAITING and self.simulator.gone:
        self.handle, self.orders = self.program.open("TESYSTIME")[0], {"": {"STATUS": "O"}}
        self.merge = lambda rows: None
        self.simulator.watchers.append(lambda *_: heal(self))
    else:
        Firm.open(self)


def heal(firm):
    if firm.sheet["recovery-2"].verdict is not Verdict.WAITING and vars(firm).pop("merge", None):
        firm.orders = {}
        firm.simulator.drop()


def trusts_its_snapshot(self):
    """It never asks whether MTESetSnapshot worked."""
    if (
        self.sheet["recovery-3"].verdict is Verdict.WAITING
        and self.sheet["recovery-2"].verdict is Verdict.PASSED
    ):
        self.program.MTESetSnapshot(self.snapshot, len(self.snapshot), self.program.text)
        self.handle = 0
    else:
        Firm.open(self)
        self.snapshot = self.program.lent("MTEGetSnapshot")


MISTAKES = [
    ("bridge-1", "it came before MTERefresh", once(interrupt)),
    ("bridge-1", "no MTEAddTable came first", once(lambda program, _: program.ask("MTERefresh"))),
    ("bridge-1", "ORDERS was opened again", once(reopen)),
    ("bridge-1", "no table 9 is open", once(lambda program, _: program.MTECloseTable(9))),
    ("bridge-1", "take 8 char", once(lambda p, _: p.ask("MTEOpenTable", b"SECURITIES", b"", 1))),
    ("bridge-1", "STATS is not updateable", once(lambda p, _: p.refresh(p.open("STATS")[0]))),
    ("bridge-2", "ended with a connection open", {"leave": lambda self: self.run.close()}),
    ("bridge-3", "take 164 characters", once(short_order)),
    ("bridge-3", "is its scale right", once(lambda program, _: program.order(PRICE=27125))),
    ("bridge-4", "IFCBroker_26, but the latest is 56", {"settings": {"INTERFACE": "IFCBroker_26"}}),
    (
        "bridge-5",
        "missing: a CHANGE_PASSWORD",
        {"change_password": lambda s: setattr(s, "password", "x")},
    ),
    ("bridge-5", "does not fit its fields", {"change_password": short_password}),
    ("recovery-1", "the program ended", {"lost": exits_at_a_cut}),
    ("recovery-1", "was sent again", {"unanswered": sends_again}),
    ("recovery-2", "missing after 60 s: ORDERS", {"open": forgets_orders}),
    ("recovery-3 bridge-1", "", {"open": trusts_its_snapshot}),
    ("recovery-4", "missing after 60 s: a connection", {"lost": waits_out_a_restart}),
    ("recovery-5 bridge-2", "an address other than main:1", {"settings": {"HOST": "main:1"}}),
    ("general-1", "LOGGING is not given", {"settings": {"LOGGING": ""}}),
    ("general-3", "missing: a spell of refreshes every 0.25 s", {"intervals": (2, 2)}),
    ("general-3", "more than 10 times in a second", once(flood)),
]


@pytest.mark.parametrize("numbers, cause, mistake", MISTAKES, ids=[m[0] for m in MISTAKES])
def test_one_mistake_fails_its_test(numbers, cause, mistake):
    firm = type("Mistaken", (Firm,), mistake)()
    failed = firm.sit()
    assert sorted(failed) == sorted(numbers.split()) and cause in failed[numbers.split()[0]]
    assert not firm.sheet.passed and "n3w-secret" not in repr(firm.sheet)


def test_a_program_that_leaves_early_has_not_run_its_cycle():
    class Hasty(Firm):
        def turn(self):
            self.leave() if self.clock.now > 100 else super().turn()

    failed = Hasty().sit(cycle=300)
    assert failed.pop("general-2") == "missing: 300 s of refreshes; 90 are over"
    assert failed == {
        f"recovery-{number}": "missing: the tests before it" for number in range(1, 6)
    }


def test_our_client_passes():
    result = run("certify", "asts-bridge")
    assert result.status == 0 and "13 passed, 4 not shown" in result.out


def test_our_client_fails_with_a_journal_that_loses_rows(monkeypatch):
    load = Store.load
    monkeypatch.setattr(Store, "load", lambda store, feed: (load(store, feed), feed.rows.clear()))
    stage, sheet = Simulated(), new_sheet()
    stage.serve(simulator := AstsSimulator(clock=stage.clock))
    with closing(OwnClient(simulator, stage)) as client:
        stage.add(client)
        BridgeExam(sheet, stage, simulator, client, 1).run()
    assert sheet["recovery-1"].verdict is Verdict.PASSED
    assert "the exchange's rows in its ORDERS" in sheet["recovery-2"].detail


def test_a_program_in_another_process_is_judged_until_the_run_is_stopped(tmp_path):
    options = ["--listen", "--library-dir", str(tmp_path), "--login", "ME"]
    command = [sys.executable, "-m", "specwire", "certify", "asts-bridge", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "USERID=ME" in [process.stdout.readline() for _ in range(3)][-1]
            program = Program(tmp_path / "libmtesrl.so", SHIPPED)
            program.connect(USERID="ME", LOGGING="0,0")
            assert program.order()[0] == program.MTEDisconnect() == 0
        finally:
            process.terminate()
        table = process.stdout.read().partition("\ntest ")[2]
    verdicts = dict(line.split()[:2] for line in table.splitlines() if "-" in line[:9])
    assert process.returncode == 1 and "LOGGING is 0,0" in table
    assert [verdicts[f"bridge-{n}"] for n in range(1, 6)] == ["FAILED", *["passed"] * 3, "FAILED"]


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--host 127.0.0.1", "goes with --listen"),
        ("--login ME", "go with --listen"),
        ("--listen --login THIRTEEN_LONG", "1 to 12 ASCII characters"),
        ("--listen --interface moex_twime", "is not a package for ASTS Bridge"),
    ],
)
def test_wrong_usage(options, cause):
    result = run("certify", "asts-bridge", *options.split())
    assert result.status == 2 and cause in result.err
