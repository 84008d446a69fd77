import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from session_helpers import Twime
from specwire_runtime.orders import OrderState
from specwire_runtime.session import JournalError
from specwire_runtime.session.journal import Journal

# A format-1 journal as a killed process leaves it: an order, its response, which was handled,
# and a trade, which was not. Never edit it: such files exist.
FORMAT_1 = """
PRAGMA application_id = 1397770828;
PRAGMA user_version = 1;
CREATE TABLE state (key TEXT PRIMARY KEY, value) WITHOUT ROWID;
CREATE TABLE messages (id INTEGER PRIMARY KEY, outbound INTEGER NOT NULL,
    seq INTEGER NOT NULL, frame BLOB NOT NULL, repeated INTEGER NOT NULL);
INSERT INTO state VALUES ('owner', 'TWIME TWIME1'), ('next_in', 3), ('handled', 2), ('seen', NULL),
    ('heard_at', 1790845200000000000);
INSERT INTO messages VALUES (1, 1, 0, CAST(
    X'2f007017454d07000700000000000000ffffffffffffffff405c801802000000e9030000ffffff7f' ||
    X'050000002000010041303030303031' AS BLOB), 0);
INSERT INTO messages VALUES (2, 0, 1, CAST(
    X'4a00671b454d0700070000000000000000a9f399385cda18ffffffffffffffff91420f0000000000' ||
    X'01000000000000000000000000000000405c801802000000e90300000500000001000000ffffff7f' ||
    X'0120' AS BLOB), 0);
INSERT INTO messages VALUES (3, 0, 2, CAST(
    X'4d006b1b454d0700070000000000000000a9f399385cda1891420f0000000000414b4c0000000000' ||
    X'01000000000200000000000000000000405c801802000000050000000000000001000000ffffff7f' ||
    X'e903000001' AS BLOB), 0);
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal"


def execute(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def test_a_format_1_journal_opens_and_its_session_goes_on(path):
    execute(path, FORMAT_1)
    twime = Twime()
    with closing(sqlite3.connect(path)) as database:
        stored = database.execute("SELECT frame FROM messages WHERE NOT outbound ORDER BY id")
        twime.simulator.accounts["TWIME1"].sent += [frame for (frame,) in stored]
    twime.notify(1)
    twime.connect(journal=path)
    twime.run(1)
    assert [(d.seq, d.redelivered) for d in twime.drain()] == [(2, True), (3, False)]
    assert (twime.orders[7].state, twime.orders.position(1001)) == (OrderState.FILLED, 5)
    assert twime.simulator.requests == []


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (FORMAT_1 + "PRAGMA user_version = 3;", "has format 3.*upgrade specwire"),
        (FORMAT_1, "belongs to 'TWIME TWIME1', not to 'someone'"),
        ("CREATE TABLE mine (x);", "not a specwire journal"),
    ],
    ids=["newer", "another's", "foreign"],
)
def test_a_file_that_is_not_ours_to_use_is_refused_and_left_alone(path, script, cause):
    execute(path, script)
    before = path.read_bytes()
    with pytest.raises(JournalError, match=cause):
        Journal(path, "someone")
    assert path.read_bytes() == before


def test_a_text_file_and_a_missing_folder_are_refused(path):
    path.write_text("my notes\n" * 100)
    with pytest.raises(JournalError, match="not a database"):
        Journal(path, "a")
    assert path.read_text() == "my notes\n" * 100
    with pytest.raises(JournalError, match="No such file"):
        Journal(path.with_name("missing") / "journal", "a")


def test_it_is_private_and_locked_against_this_process_and_others(path):
    Journal(path, "a").close()
    journal = Journal(path, "a")
    assert path.stat().st_mode & 0o777 == 0o600
    with pytest.raises(JournalError, match="another session is using it"):
        Journal(path, "a")
    code = "import sys, specwire_runtime.session.journal as j; j.Journal(sys.argv[1], 'a')"
    other = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert "another session is using it" in other.stderr
    journal.close()
    Journal(path, "a").close()


def test_only_what_was_committed_is_kept(path):
    journal = Journal(path, "a")
    for seq in range(1, 2502):
        journal.commit() if seq == 2501 else None
        journal.add(True, seq, b"x")
        journal.set("last", seq)
    journal.close()
    with closing(Journal(path, "a")) as journal:
        assert journal.get("last") == len(list(journal.history())) == 2500
        assert [entry.seq for entry in journal.sent(7, 9)] == [7, 8, 9]
        journal.renumber()
        assert list(journal.sent(7, 9)) == []


@pytest.mark.parametrize(
    ("ending", "again"),
    [
        ("clean", [(3, False)]),
        ("exception", [(2, True), (3, False)]),
        ("killed", [(2, True), (3, True)]),
    ],
)
def test_what_the_next_process_is_handed(path, ending, again):
    twime = Twime()
    session = twime.connect(journal=path)
    twime.notify(3)
    twime.run(1)
    assert [session.take().seq, session.take().seq] == [1, 2]
    twime.run(6)
    (
        twime.network.kill(session)
        if ending == "killed"
        else session.release(handled=ending == "clean")
    )
    twime.run(1)
    twime.connect(journal=path)
    assert [(d.seq, d.redelivered) for d in twime.drain()] == again
