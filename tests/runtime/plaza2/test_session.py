"""Connections, streams and commands on simulated time, through the stand-in's C functions."""

import json
import sqlite3
import struct
from contextlib import closing
from decimal import Decimal

import pytest

from plaza2_rig import ORDLOG, POS, TRADE, Program, held, ledger, new_exchange, order
from specwire.simulators.plaza2.constants import Message
from specwire.simulators.plaza2.replication import Subscription
from specwire_protocols import moex_plaza2 as p2
from specwire_runtime import DecodeError
from specwire_runtime.plaza2 import SchemeError, cgate
from specwire_runtime.plaza2.interface import EVERYTHING
from specwire_runtime.session import ConnectError, JournalError, NotSent, Rejected, RequestTimeout


@pytest.fixture
def exchange():
    return new_exchange()


@pytest.fixture
def start(exchange):
    programs = []

    def start(**options):
        programs.append(Program(exchange, **options))
        programs[-1].run()
        return programs[-1]

    yield start
    for program in programs:
        program.kill()


def openings(exchange, stream):
    """The names of the settings of each cg_lsn_open, less its mode."""
    texts = (each.call.text(1) for each in exchange.cgate.openings if each.stream == stream)
    return [" ".join(part.split("=")[0] for part in text.split(";")[1:2]) for text in texts]


def is_current(exchange, heard):
    return heard.table.live and held(heard.table) == ledger(exchange, heard.table)


def put_position(exchange, code, xpos):
    exchange.put(POS, "position", code, client_code=code, isin_id=1, xpos=xpos)


# The connection.


def test_it_waits_for_a_router_with_no_network_and_follows_it(exchange, start):
    exchange.lose_network()
    program = start()
    heard = program.subscribe(POS)
    program.run(40, step=4)
    assert (program.states, heard.table.live, heard.table.error) == (["CONNECTING"], False, None)
    exchange.restore_network()
    program.run(1)
    assert program.states[-1] == "ACTIVE" and heard.table.live
    exchange.stop_router()
    program.run(0.25)
    assert program.states[-1] == "DISCONNECTED" and not heard.table.live
    exchange.start_router()
    program.run(2)
    assert program.states[-1] == "ACTIVE" and is_current(exchange, heard)
    program.close()
    assert list(exchange.trace.breaches) == [] and exchange.cgate.handles == {}


@pytest.mark.parametrize("failure", ["stop_router", "lose_network"])
def test_it_moves_to_the_reserve_router(exchange, start, failure):
    program = start(backups=["reserve"])
    getattr(exchange, failure)("")
    program.run(13, step=0.5)
    outcome = program.request(order())
    program.run()
    assert outcome[0].code == 0 and any(":4002;" in line for line in program.log)


def test_the_first_connection_is_tried_once(exchange, start):
    exchange.stop_router()
    assert isinstance(start().error, ConnectError)


# Streams.


@pytest.mark.parametrize("in_c", [True, False])
def test_a_cut_transaction_is_not_shown_and_no_row_comes_twice(exchange, start, in_c, monkeypatch):
    if not in_c:
        monkeypatch.setattr(cgate, "_in_c", None)
    program = start()
    heard = program.subscribe(ORDLOG)
    program.run()
    exchange.flood(5000, per_transaction=5000)
    exchange.drop_after(2)
    program.poll()
    program.poll()
    assert heard.table.of(p2.PublicOrdersLog) == [] and not heard.table.live
    program.run(2)
    assert len(heard.table.of(p2.PublicOrdersLog)) == 5000 and heard.table.live
    assert len({(type(row), row.repl_rev) for row in heard.rows}) == len(heard.rows)
    assert openings(exchange, ORDLOG) == ["", "replstate"]


def test_a_stream_that_is_taken_anew_keeps_its_old_rows_until_the_new_are_whole(exchange, start):
    program = start()
    put_position(exchange, "A", 1)
    put_position(exchange, "B", 2)
    heard = program.subscribe(POS)
    program.run()
    exchange.lose_network()
    program.run()
    exchange.delete(POS, "position", "A")
    put_position(exchange, "B", 3)
    exchange.restore_network()
    exchange.drop_after(8)
    seen = set()
    for _ in range(20):
        program.poll(0.25)
        seen.add((heard.table.live, *(row.xpos for row in heard.table.of(p2.Position))))
    assert seen == {(False, 1, 2), (True, 3)}
    assert heard.table.get("A", 1) is None and heard.table.get("B", 1).xpos == 3
    assert set(openings(exchange, POS)) == {""}


def test_clear_deleted_and_a_new_life(exchange, start):
    program = start()
    heard = program.subscribe(ORDLOG)
    exchange.flood(10)
    program.run()
    exchange.clear_deleted(ORDLOG, "orders_log", 8)
    program.run()
    assert [row.repl_rev for row in heard.table.of(p2.PublicOrdersLog)] == [8, 9, 10]
    exchange.clear_deleted(ORDLOG, "orders_log")
    exchange.flood(2)
    program.run()
    assert [row.repl_rev for row in heard.table.of(p2.PublicOrdersLog)] == [1, 2]
    assert heard.clears[-2:] == [(p2.PublicOrdersLog, 8), (p2.PublicOrdersLog, EVERYTHING)]
    exchange.reload(ORDLOG)
    program.run(2)
    assert is_current(exchange, heard) and len(heard.table.of(p2.PublicOrdersLog)) == 2


@pytest.mark.parametrize("name", [TRADE, POS])
def test_a_new_life_in_an_open_stream_voids_its_rows_at_once(exchange, start, name):
    program = start()
    heard = program.subscribe(name)
    program.run()
    stream = exchange.exchange.streams[name]
    (listener,) = exchange.cgate.all(Subscription)
    stream.renew(keep_rows=True)
    listener.tell(Message.LIFENUM, struct.pack("<II", stream.life, 0))
    program.poll()
    assert (len(heard.table), heard.table.live) == (0, False)
    program.run()
    assert is_current(exchange, heard) and len(heard.table) > 0


def test_a_server_whose_life_number_is_below_ours_is_taken_anew(exchange, start):
    program = start()
    heard = program.subscribe(TRADE)
    program.run()
    exchange.reload(TRADE)
    exchange.exchange.streams[TRADE].life -= 5
    program.run(5)
    assert is_current(exchange, heard)
    assert openings(exchange, TRADE) == ["", "replstate", "lifenum", ""]


def test_a_stream_that_is_away_for_a_while_is_still_resumed(exchange, start):
    program = start()
    heard = program.subscribe(TRADE)
    program.run()
    before = len(heard.rows)
    exchange.reload(POS)
    exchange.drop()
    stream = exchange.exchange.streams.pop(TRADE)
    while openings(exchange, TRADE)[-1] != "lifenum":
        program.poll(0.25)
    exchange.exchange.streams[TRADE] = stream
    program.run(3)
    assert openings(exchange, TRADE) == ["", "replstate", "lifenum", "", "lifenum"]
    assert heard.table.live and len(heard.rows) == before


def test_added_fields_and_tables_are_read_past_and_nulls_follow_their_fields(exchange, start):
    program = start()
    exchange.change_scheme(POS, "position", {"new": "c5", "newer": "d16.2"})
    exchange.change_scheme(POS, "other", {"x": "i4"})
    exchange.put(POS, "other", x=1)
    values = {"client_code": "A", "isin_id": 1, "xpos": None, "net_volume_rur": Decimal("-2.50")}
    exchange.put(POS, "position", new="abcde", newer=None, waprice=None, **values)
    heard = program.subscribe(POS)
    program.run()
    row = heard.table.get("A", 1)
    assert (row.xpos, row.waprice, row.net_volume_rur) == (0, None, Decimal("-2.50"))
    assert [at for at, null in enumerate(row.nulls) if null] == [5, 12]


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        (None, "user_deal is gone"),
        ({"xamount": None}, "user_deal.xamount is gone"),
        ({"price": "d16.6"}, "user_deal.price is d16.6, not d16.5"),
    ],
)
def test_the_scheme_is_checked_at_each_open(exchange, start, fields, text, caplog):
    program = start()
    heard = program.subscribe(TRADE)
    program.run()
    exchange.change_scheme(TRADE, "user_deal", fields)
    outcome = program.request(order())
    program.run(3)
    assert isinstance(heard.table.error, SchemeError) and text in str(heard.table.error)
    assert not heard.table.live and text in caplog.text and outcome[0].code == 0
    exchange.restore_schemes()
    program.run(6)
    assert is_current(exchange, heard) and heard.table.error is None


def test_a_row_that_cannot_be_read_stops_the_stream_and_loses_nothing(exchange, start, monkeypatch):
    program = start()
    read, broken = p2.decoding.READERS["orders_log"], [True]

    def reader(data, at, nulls):
        return read(data[: at + 80] + b"\xff" * len(data) if broken else data, at, nulls)

    monkeypatch.setitem(p2.decoding.READERS, "orders_log", reader)
    heard = program.subscribe(TRADE)
    program.run()
    program.request(order())
    program.run(2)
    assert isinstance(heard.table.error, DecodeError) and not heard.table.live
    assert str(heard.table.error).startswith("FORTS_TRADE_REPL.orders_log.price at byte 80")
    broken.clear()
    program.run(4)
    assert is_current(exchange, heard) and len(heard.table.of(p2.OrdersLog)) == 1


def test_the_library_holds_the_rows_while_the_event_loop_lags(exchange, start):
    program = start(queue_size=100, log=None)
    program.subscribe(ORDLOG, keep=False)
    program.run()
    exchange.flood(40_000, per_transaction=500)
    for _ in range(50):
        program.session.poll()
    told = program.context.rows_told
    assert 100 < told < 6000
    exchange.clock.now += 5
    program.session.poll()
    assert program.context.rows_told > told


# The journal.


@pytest.mark.parametrize(("ending", "way"), [("close", "replstate"), ("kill", "lifenum")])
def test_a_restart_resumes_with_the_stored_rows(exchange, start, tmp_path, ending, way):
    program = start(journal=tmp_path / "j.db")
    program.subscribe(TRADE)
    program.request(order(comment="ёж"))
    program.run()
    getattr(program, ending)()
    exchange.put(TRADE, "sys_events", event_type=77)
    program = start(journal=tmp_path / "j.db")
    heard = program.subscribe(TRADE)
    assert [row.comment for row in heard.table.of(p2.OrdersLog)] == ["ёж"] and not heard.table.live
    program.run()
    assert is_current(exchange, heard) and [row.event_type for row in heard.rows] == [77]
    assert openings(exchange, TRADE) == ["", way]


def test_rows_stored_for_other_tables_are_taken_anew(exchange, start, tmp_path):
    for tables in ([p2.Heartbeat], None):
        program = start(journal=tmp_path / "j.db")
        heard = program.subscribe(TRADE, tables=tables)
        program.run()
        assert is_current(exchange, heard)
        program.close()
    assert openings(exchange, TRADE) == ["", ""]


def test_the_journal_has_the_documented_format_and_a_later_one_is_refused(start, tmp_path):
    program = start(journal=tmp_path / "j.db")
    heard = program.subscribe(TRADE, tables=[p2.SysEvents])
    program.run()
    (row,) = heard.rows
    program.close()
    with closing(sqlite3.connect(tmp_path / "j.db")) as database:
        run = database.execute
        assert [*run("PRAGMA application_id"), *run("PRAGMA user_version")] == [(0x53505032,), (1,)]
        stored = (TRADE, "sys_events", row.repl_id, row.repl_rev, p2.pack(row), b"")
        assert [*run("SELECT * FROM rows")] == [stored]
        ((revisions, replstate),) = run("SELECT revisions, replstate FROM streams")
        assert json.loads(revisions)["sys_events"] == row.repl_rev and replstate
        run("PRAGMA user_version = 2")
    with pytest.raises(JournalError, match="has format 2, .* up to 1"):
        start(journal=tmp_path / "j.db")


def test_a_full_disk_leaves_the_position_with_its_rows(exchange, start, tmp_path):
    program = start(journal=tmp_path / "j.db")
    program.subscribe(ORDLOG)
    program.run()
    program.store._database.execute("PRAGMA max_page_count = 30")
    exchange.flood(1000)
    with pytest.raises(JournalError, match="cannot be written"):
        program.run()
    program.kill()
    program = start(journal=tmp_path / "j.db")
    heard = program.subscribe(ORDLOG)
    program.run()
    assert is_current(exchange, heard) and len(heard.rows) == 1000


# Commands.


def test_no_second_holds_more_commands_than_the_rate(exchange, start):
    program = start(rate=30)
    outcomes = [program.request(order(ext_id=n)) for n in range(70)]
    program.run(3, step=0.05)
    times = [command.call.time for command in exchange.commands]
    assert [outcome[0].code for outcome in outcomes] == [0] * 70
    assert [command.values["ext_id"] for command in exchange.commands] == list(range(70))
    assert min(later - first for first, later in zip(times, times[30:], strict=False)) > 1


@pytest.mark.parametrize(
    ("fate", "error", "text"),
    [
        ("flood", Rejected, "code 99"),
        ("error", RequestTimeout, "may have been carried out: reply 100"),
        ("error after", RequestTimeout, "may have been carried out: reply 100"),
        ("lost", RequestTimeout, "may have been carried out: no reply came"),
        ("unanswered", RequestTimeout, "may have been carried out: no reply came"),
    ],
)
def test_a_mishandled_command_has_its_error_and_is_not_sent_again(
    exchange, start, fate, error, text
):
    program = start(reply_timeout=3)
    exchange.mishandle(fate)
    outcome = program.request(order())
    program.run(8, step=1)
    assert [type(each) for each in outcome] == [error] and text in str(outcome[0])
    assert len(exchange.commands) == 1


def test_a_penalty_holds_the_next_command(exchange, start):
    program = start()
    exchange.mishandle("flood")
    refused = program.request(order())
    program.run()
    program.request(order())
    program.run(3, step=0.05)
    first, second = (command.call.time for command in exchange.commands)
    assert second - first >= refused[0].answer.penalty_remain / 1000 > 0


def test_an_outage_makes_posted_commands_unknown_and_waiting_ones_unsent(exchange, start):
    program = start()
    exchange.mishandle("unanswered")
    posted = program.request(order())
    program.run()
    exchange.lose_network()
    waiting = program.request(order())
    program.run(11, step=1)
    assert [type(posted[0]), type(waiting[0])] == [RequestTimeout, NotSent]
    exchange.restore_network()
    program.run(2)
    assert len(exchange.commands) == 1 and program.states[-1] == "ACTIVE"


def test_a_command_that_differs_in_the_users_scheme_is_refused_by_name(exchange, start, tmp_path):
    text = start().context.records.command_scheme()
    (tmp_path / "m.ini").write_text(text.replace("msgid=474", "field=hedge,i4\nmsgid=480"))
    exchange.cgate.ended(next(iter(exchange.trace)).program)
    program = start(commands=f"|FILE|{tmp_path / 'm.ini'}|message")
    outcome = program.request(order())
    program.run()
    assert isinstance(outcome[0], SchemeError) and exchange.commands == []
    assert "AddOrder.hedge is new; the id of AddOrder is 480, not 474" in str(outcome[0])


def test_heartbeats_fill_the_silence_and_ask_for_no_reply(exchange, start):
    program = start(heartbeat=5, reply_timeout=1)
    program.run(16, step=1)
    assert [command.name for command in exchange.commands] == ["CODHeartbeat"] * 3
    assert not any("may have been" in line for line in program.log)


def test_a_command_that_cannot_be_logged_is_not_posted(exchange, start):
    def log(line):
        if "AddOrder(" in line:
            raise OSError("full")

    program = start(log=log)
    program.request(order())
    program.run()
    assert isinstance(program.error, OSError) and exchange.commands == []
