"""A journal of format 1 has no notes of what was lost. Its messages have to tell."""

import sqlite3
from contextlib import closing

import pytest

from fix_session_helpers import World, framed
from session_helpers import Twime
from specwire_protocols import moex_twime

DAY = 86400 * 10**9


def format_1(path, state, messages):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE state (key TEXT PRIMARY KEY, value) WITHOUT ROWID")
        db.execute("CREATE TABLE messages (id INTEGER PRIMARY KEY, outbound, seq, frame, repeated)")
        db.execute("PRAGMA application_id = 0x53504A4C")
        db.execute("PRAGMA user_version = 1")
        db.executemany("INSERT INTO state VALUES (?, ?)", state.items())
        db.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?, 0)", messages)
    return path


def opened(twime, path, next_in, messages):
    rows = [(seq == 0, seq, moex_twime.encode(message)) for seq, message in messages]
    state = {"owner": "TWIME TWIME1", "next_in": next_in}
    twime.connect(wait=False, journal=format_1(path, state, rows))
    return twime.orders


@pytest.mark.parametrize(
    ("numbers", "next_in", "whole"),
    [([1, 2], 3, True), ([3], 4, False), ([1, 4], 5, False), ([1], 4, False), ([], 4, False)],
)
def test_twime_numbers_that_are_missing_are_a_doubt(tmp_path, numbers, next_in, whole):
    twime = Twime()
    event = twime.make("SystemEvent", timestamp=twime.network.clock.time_ns())
    orders = opened(twime, tmp_path / "j", next_in, [(seq, event) for seq in numbers])
    assert any("the journal lacks messages" in doubt for doubt in orders.doubts) != whole


def test_an_order_before_its_days_first_message_is_of_that_day(tmp_path):
    twime, messages = Twime(), []
    for day in (1, 2):
        terms = {"cl_ord_id": day, "order_id": day, "trading_session_id": day}
        time = twime.network.clock.time_ns() + (day - 2) * DAY
        answer = twime.order(name="NewOrderSingleResponse", timestamp=time, **terms)
        messages += [(0, twime.order(cl_ord_id=day)), (1, answer)]
    assert [o.order_id for o in opened(twime, tmp_path / "j", 2, messages)] == [1, 2]


def test_a_fix_journal_cannot_say_that_no_reset_dropped_a_report(tmp_path):
    world = World()
    owner = "FIX CLIENT1->FG"
    report = framed("8=FIX.4.4|35=j|49=FG|56=CLIENT1|34=2|52=20260101-00:00:00|372=D|380=4|")
    path = format_1(tmp_path / "j", {"owner": owner}, [(0, 2, report)])
    orders = world.connect(options={"journal": path}).trading.orders
    assert "format 1" in orders.doubts[0]
