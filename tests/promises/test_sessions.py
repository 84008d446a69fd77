"""The release's sessions and journals, against today's runtime and simulators."""

import shutil
import signal
import sqlite3
from collections import Counter
from contextlib import closing

import pytest

from release import missing
from specwire.simulators.fix import FixSimulator
from specwire.simulators.server import Server
from specwire.simulators.spb import SpbSimulator
from specwire.simulators.twime import TwimeSimulator

SIMULATORS = {
    "moex_fix": lambda: FixSimulator(rate=0, logon_interval=0),
    "moex_twime": lambda: TwimeSimulator(rate=0),
    "spb_risk": lambda: SpbSimulator(rate=0),
}
SHIPPED, OWN = "specwire_protocols.{}", "myapp.my_{}"
pytestmark = pytest.mark.once


def read_format_1(journal, scratch):
    """The state and the messages. It reads a copy, since opening a journal folds in its -wal."""
    scratch.mkdir()
    for path in journal.parent.glob(f"{journal.name}*"):
        shutil.copy(path, scratch)
    with closing(sqlite3.connect(scratch / journal.name)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)
        rows = db.execute("SELECT id, outbound, seq, frame, repeated FROM messages ORDER BY id")
        return dict(db.execute("SELECT key, value FROM state")), rows.fetchall()


def stored_values(journal):
    """Every cell of every table, so that this holds for any later format."""
    with closing(sqlite3.connect(journal)) as db:
        tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        rows = [row for (name,) in tables for row in db.execute(f'SELECT * FROM "{name}"')]
    return Counter(value for row in rows for value in row)


@pytest.mark.parametrize("protocol", SIMULATORS)
def test_a_trading_program_sees_what_it_saw(old, today, protocol, tmp_path):
    seen = []
    for code, module in ((old, SHIPPED), (today, SHIPPED), (today, OWN)):
        with Server(SIMULATORS[protocol]()) as server:
            journal = tmp_path / f"{len(seen)}.db"
            seen.append(
                code.program("trader", module.format(protocol), server.port, journal, "close")
            )
    assert [list(missing(seen[0], each)) for each in seen[1:]] == [[], []]


@pytest.mark.parametrize("module", [SHIPPED, OWN], ids=["shipped", "the release's"])
def test_an_acceptor_takes_a_logon_and_a_message(today, module):
    seen = today.program("acceptor", module.format("moex_fix"))
    assert seen == [["C1"], "OrderStatusRequest", "SiZ6", "ACTIVE"]


@pytest.mark.parametrize(("ending", "module"), [("close", OWN), ("kill", SHIPPED)])
@pytest.mark.parametrize("protocol", SIMULATORS)
def test_a_journal_of_the_release_goes_on_whole(old, today, protocol, ending, module, tmp_path):
    journal, status = tmp_path / "journal.db", -signal.SIGKILL if ending == "kill" else 0
    with Server(SIMULATORS[protocol]()) as server:
        place = server.port, journal
        before = old.program("trader", SHIPPED.format(protocol), *place, ending, status=status)
        state, rows = read_format_1(journal, tmp_path / "copy")
        unhandled = [
            [frame.hex(), seq, bool(repeated) or state["seen"] is None or number <= state["seen"]]
            for number, outbound, seq, frame, repeated in rows
            if not outbound and number > state.get("handled", 0)
        ]
        assert len(unhandled) > 3 and (state["seen"] is None) == (ending == "kill")
        sent = []
        if protocol == "moex_fix":
            server.taps.append(lambda _, way, message, __: way == "in" and sent.append(message))

        now = today.program("trader", module.format(protocol), *place, "resume", len(unhandled))
        assert list(missing(before["state"], now["state"])) == []
        assert now["deliveries"] == unhandled
        assert now["next"] == ("LimitReport" if protocol == "spb_risk" else "CANCELED")
        if protocol == "moex_fix":
            assert sent[0].msg_seq_num == state["next_out"] and not sent[0].reset_seq_num_flag
            assert not {"ResendRequest", "SequenceReset"} & {type(m).__name__ for m in sent}
        elif protocol == "spb_risk":
            assert [request.seq for request in server.requests] == [1, 2, 3, state["next_out"]]
        assert not Counter(row[3] for row in rows) - stored_values(journal)

        # A migration that is right only in memory shows at the second start.
        again = today.program("trader", module.format(protocol), *place, "look")
        for key in ("position", "by id"):
            assert again["state"].get(key) == before["state"].get(key)
        assert [order["fills"] for order in again["state"].get("orders", ())] == [
            order["fills"] for order in before["state"].get("orders", ())
        ]
        assert again["delivery"][1] > unhandled[-1][1] and not again["delivery"][2]
