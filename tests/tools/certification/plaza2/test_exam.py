"""Each test of the suite, against a program that is right and against one with that mistake."""

from contextlib import suppress

import pytest

from cgate_program import ORDLOG, Crash, Program
from specwire.certification.plaza2 import exam
from specwire.certification.plaza2.checklist import new_sheet
from specwire.certification.results import Verdict
from specwire.certification.stage import Simulated, Stopped
from specwire.simulators.plaza2 import Plaza2Simulator
from specwire.simulators.standin import Direct
from specwire_protocols import moex_plaza2
from specwire_runtime.session.machine import NEVER, Machine

pytestmark = pytest.mark.once

SERVICE = "field=replID,i8\nfield=replRev,i8\nfield=replAct,i8\n"
SCHEMES = f"""
[dbscheme:Log]\ntable=orders_log\n[table:Log:orders_log]\n{SERVICE}field=public_order_id,i8
[dbscheme:OldLog]\ntable=orders_log\n[table:OldLog:orders_log]\n{SERVICE}field=id_ord,i8
[dbscheme:Commands]\ntable=AddOrder\n[table:Commands:AddOrder]\nmsgid=465\nfield=isin_id,i4
field=client_code,c3\nfield=dir,i4\nfield=type,i4\nfield=amount,i4\nfield=price,c17\nfield=ext_id,i4
"""


class Firm(Machine):
    """Runs the program on simulated time. With `seen`, the exam may look at its tables."""

    def __init__(self, simulator, schemes, mistake, seen, done):
        super().__init__(simulator.clock)
        self.simulator, self.schemes, self.mistake, self.seen = simulator, schemes, mistake, seen
        self.program, self.done, self.ext_id, self.due = None, done, 0, 0

    def start(self):
        self.direct = Direct(self.simulator)
        ports = [port for _, port in self.simulator.addresses.values()]
        options = 2, self.mistake, self.schemes, self.ext_id
        self.program = Program(self.direct.library, ports, self.clock, *options)
        if self.ext_id and self.mistake == "starts from the present":
            for stream in self.program.streams:
                stream.settings = lambda: "mode=online"

    def kill(self):
        if self.program:
            self.ext_id, self.program = self.program.ext_id, None
            self.direct.close()

    def order(self):
        if self.program:
            self.program.order()

    def complaints(self):
        return self.program.complaints if self.seen and self.program else None

    def differences(self):
        if not (self.seen and self.program):
            return None
        found = []
        for stream in self.program.streams:
            for table in stream.scheme.keys() - {"added_table"}:
                ledger = self.simulator.ledger(stream.name, table)
                held = {key: rev for (name, key), rev in stream.rows.items() if name == table}
                if held != {key: row["replRev"] for key, row in ledger.items()}:
                    found.append(f"its {table} is not the exchange's")
        return found

    def step(self):
        if self.done():
            raise Stopped
        if not self.program:
            return NEVER
        try:
            self.program.step()
        except Crash:
            self.kill()
        busy = not self.simulator.idle()
        return self.clock.now + (
            0.01 if busy else 0.2 if self.program and self.program.queue else 1
        )


@pytest.fixture
def examine(tmp_path, monkeypatch):
    monkeypatch.setattr(exam, "FLOOD_ROWS", 200)
    monkeypatch.setattr(exam, "LEAST_RATE", 100)
    (tmp_path / "own.ini").write_text(SCHEMES)

    def examine(mistake="", until=None, seen=False, mode="full"):
        stage, sheet = Simulated(), new_sheet(mode)
        simulator = Plaza2Simulator(moex_plaza2, rate=2, clock=stage.clock)
        stage.serve(simulator)

        def done():
            return until and sheet[until].verdict is Verdict.FAILED

        firm = Firm(simulator, tmp_path / "own.ini", mistake, seen, done)
        stage.add(firm)
        with suppress(Stopped):
            exam.Plaza2Exam(sheet, stage, simulator, firm, 45).run()
        firm.kill()
        return sheet

    return examine


def unpassed(sheet):
    results = (r for r in sheet.results if not r.test.number.startswith("general"))
    return {
        r.test.number: (r.verdict, r.detail) for r in results if r.verdict is not Verdict.PASSED
    }


def test_a_right_program_passes_all_that_can_be_shown(examine):
    sheet = examine(seen=True)
    assert unpassed(sheet) == {} and sheet.passed and not sheet.warnings
    assert [r.verdict for r in sheet.results[-5:]] == [Verdict.NOT_SHOWN] * 5
    evidence = "\n".join(line for result in sheet.results for line in result.evidence)
    assert "app_name=firm;local_pass=***: 1 thread(s)" in evidence and "secret" not in evidence
    assert f"cg_lsn_open(p2repl://{ORDLOG}, 'lifenum=66740;rev.orders_log=" in evidence


def test_what_only_its_tables_and_its_log_show_is_never_passed(examine):
    assert {n: v for n, (v, _) in unpassed(examine("reports nothing")).items()} == {
        "replication-5": Verdict.NOT_SHOWN,
        "replication-8": Verdict.NOT_SHOWN,
    }


@pytest.mark.parametrize(
    "number, mistake, reason",
    [
        ("connection-1", "misspells a parameter", "p2tcp has no parameter 'timout'"),
        ("connection-2", "shares a conn", "cg_conn_getstate: another thread was in"),
        ("connection-3", "sleeps when idle", "not called for 30 seconds"),
        ("connection-4", "connects once", "an active connection"),
        ("connection-5", "exits without a network", "the program ended"),
        ("connection-6", "looks for the network once", "a stream that is online"),
        ("connection-7", "sends without a network", "though its connection was not active"),
        ("connection-8", "leaves a failed connection", "cg_conn_close of the failed connection"),
        ("replication-1", "names a missing table", "the server has no table positions"),
        ("replication-2", "shares a lsn", "another thread was in the listener's connection"),
        ("replication-3", "has an old stream scheme", "orders_log.id_ord is i8, but the server's"),
        ("replication-4", "reads the scheme once", "without calling cg_lsn_getscheme"),
        ("replication-4", "refuses additions", "FORTS_TRADE_REPL failed at OPEN"),
        ("replication-5", "crashes at a removal", "it crashed at removed fields"),
        ("replication-6", "reopens online", "mode=online, which skips what it missed"),
        ("replication-6", "is only ever online", "FORTS_TRADE_REPL with mode=online"),
        ("replication-6", "resumes positions", "says to take anew"),
        ("replication-6", "leaves a failed lsn", "FORTS_TRADE_REPL online"),
        ("replication-8", "ignores ClearDeleted", "but the last one committed to it was 0"),
        ("replication-8", "keeps its first life number", "after LifeNum"),
        ("commands-1", "misspells the publisher", "p2mq has no parameter 'retries'"),
        ("commands-2", "closes a publisher in a callback", "it was called from a callback"),
        ("commands-3", "has no limit", "3 commands in one second, where 2 are allowed"),
        ("commands-4", "has old commands", "msgid 465, which the server does not know"),
        ("commands-5", "sends again at a timeout", "was placed twice"),
        ("commands-5", "crashes at a timeout", "the program ended"),
        ("commands-6", "fails at 99", "the callback of p2mqreply:// failed at DATA"),
        ("commands-6", "sends again at 100", "was placed twice"),
        ("commands-7", "leaves a failed pub", "an active publisher"),
        ("recovery-1", "counts rows before their commit", "but the last one committed to it was"),
        ("recovery-2", "starts from the present", "mode=online, which skips what it missed"),
        ("recovery-3", "stops at a new life", "online"),
        ("recovery-4", "reopens online", "mode=online, which skips what it missed"),
        ("recovery-5", "knows no reserve", "an active connection to the reserve router"),
    ],
)
def test_a_mistake_that_its_calls_show(examine, number, mistake, reason):
    result = examine(mistake, number)[number]
    assert result.verdict is Verdict.FAILED and reason in result.detail


@pytest.mark.parametrize(
    "number, mistake, reason",
    [
        ("replication-5", "reports nothing", "it did not report removed fields"),
        ("replication-8", "ignores ClearDeleted", "is not the exchange's"),
        ("replication-8", "ignores LifeNum", "is not the exchange's"),
        ("recovery-3", "ignores LifeNum", "is not the exchange's"),
    ],
)
def test_a_mistake_that_only_its_own_state_shows(examine, number, mistake, reason):
    result = examine(mistake, number, seen=True)[number]
    assert result.verdict is Verdict.FAILED and reason in result.detail


def test_a_slow_reader_fails(examine, monkeypatch):
    monkeypatch.setattr(exam, "LEAST_RATE", 100_000)
    assert "rows a second" in examine("slow", "replication-7")["replication-7"].detail


@pytest.mark.parametrize("mode, absent", [("streams", "commands"), ("commands", "replication")])
def test_a_mode_leaves_out_what_a_program_does_not_do(examine, mode, absent):
    sheet = examine(seen=True, mode=mode)
    assert unpassed(sheet) == {}
    assert not any(result.test.number.startswith(absent) for result in sheet.results)
