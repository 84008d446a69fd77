"""The session on simulated time, through real C calls into the stand-in library."""

import sqlite3
import struct
from contextlib import ExitStack, closing
from decimal import Decimal

import pytest

from specwire.project.packages import schema_of
from specwire.simulators.asts import ACCOUNT, USER, AstsSimulator, Field, Type
from specwire.simulators.network import SimulatedClock
from specwire.simulators.standin import Direct
from specwire_protocols import moex_asts
from specwire_runtime import DecodeError, ValidationError
from specwire_runtime.asts import Reply, Result, StructureError
from specwire_runtime.asts.mtesrl import Mtesrl
from specwire_runtime.asts.options import Settings
from specwire_runtime.asts.session import Session
from specwire_runtime.session import (
    ConnectError,
    JournalError,
    LoginRefused,
    NotSent,
    Rejected,
    RequestTimeout,
    State,
)

pytestmark = pytest.mark.once


class Bench:
    def __init__(self, stack):
        self.clock, self.stack, self.log = SimulatedClock(), stack, []
        self.server = AstsSimulator(clock=self.clock, logins={USER: "hunter2"}, depth=2)

    def start(self, **options):
        self.program = self.stack.enter_context(Direct(self.server))
        usual = dict(address=("127.0.0.1", 1), login=USER, password="hunter2", log=self.log.append)
        settings = Settings(server="EQ_TEST", interface="IFCBroker", **usual | options)
        self.bridge = Mtesrl(self.program.library)
        self.session = Session(schema_of(moex_asts), settings, self.bridge, self.clock)
        self.stack.callback(self.session.close)
        self.run(0)
        return self.session

    def run(self, seconds):
        end = self.clock.now + seconds
        while (due := self.session.step()) <= max(end, self.clock.now):
            self.clock.now = max(self.clock.now, due)
        self.clock.now = max(self.clock.now, end)

    def outcome(self, future, seconds=0):
        self.run(seconds)
        return future.result(0)

    def table(self, name, **more):
        return self.outcome(self.session.subscribe(name, **more), 1)

    def order(self, price="270", **fields):
        usual = dict(account=ACCOUNT, buysell="B", mktlimit="L", secboard="TQBR", seccode="SBER")
        return self.session.request(
            moex_asts.ORDER(**usual | fields, price=Decimal(price), quantity=2)
        )

    def calls(self, function):
        return [line for line in self.log if f" out   {function}" in line]

    def agrees(self, table, *names):
        ours = [[getattr(row, name.lower()) for name in names] for row in table]
        theirs = [[row[name] for name in names] for row in self.server.rows(table.topic)]
        return table.live and sorted(ours) == sorted(theirs)


@pytest.fixture
def bench():
    with ExitStack() as stack:
        yield (bench := Bench(stack))
    assert not bench.server.trace.breaches


def test_rows_are_merged_by_key_and_books_are_replaced(bench):
    session, seen = bench.start(), []
    orders, books = bench.table("ORDERS", on_update=seen.append), bench.table("EXT_ORDERBOOK")
    number = bench.outcome(bench.order("271.30")).order_number
    bench.run(1)
    assert books.book("TQBR", "SBER").bids[0].price == Decimal("271.30")
    bench.server.hit("SBER", False, Decimal("271.30"), 1)
    bench.run(1)
    assert [(row.balance, row.price, row.carried) for row in seen] == [
        (balance, Decimal("271.30"), None) for balance in (2, 1)
    ]
    assert orders.get(number) is seen[-1] and orders.get(number + 1) is None
    assert bench.agrees(books, "SECCODE", "BUYSELL", "PRICE", "QUANTITY")
    bids, asks = books.book("TQBR", "GAZP")
    assert bids[1].price < bids[0].price < asks[0].price < asks[1].price
    assert books.get("TQBR", "GAZP", "S", asks[0].price, None) is asks[0]
    session.close()
    assert not orders.live and bench.server.connections[0].disconnected


def test_a_book_that_empties_is_told_of(bench):
    bench.start()
    seen, params = [], dict(secboard="TQBR", seccode="RARE")
    books = bench.table("EXT_ORDERBOOK", params=params, on_update=seen.append)
    whose = {"SECBOARD": "TQBR", "SECCODE": "RARE"}
    for rows, count in ((whose | {"BUYSELL": "B", "PRICE": Decimal(5)}, 1), (whose, 0)):
        bench.server.publish("EXT_ORDERBOOK", rows)
        bench.run(1)
        assert len(books) == len(books.book("TQBR", "RARE").bids) == count
    assert seen[1:] == [moex_asts.EXT_ORDERBOOK(**params)]


def test_refreshes_keep_the_set_rate_and_each_has_one_subsystem(bench):
    bench.server.change_interface(bench.server.interface.with_system("TESYSTIME", 1))
    session = bench.start(refresh=0.5)
    clock = bench.table("TESYSTIME")
    bench.run(4)
    session.tables.interval = 2
    bench.run(8)
    times = [float(line[17:26]) for line in bench.calls("MTERefresh")]
    assert [b - a for a, b in zip(times, times[1:], strict=False)] == [0.5] * 10 + [2] * 4
    assert [row.time // 100 for row in clock] == [1200]


def test_a_long_table_comes_in_parts_and_is_live_only_when_whole(bench):
    for number in range(600):
        bench.server.publish(
            "ALL_TRADES", {"TRADENO": number, "SETTLECODE": "Y1", "BENCHMARK": "B"}
        )
    session = bench.start(refresh=5)
    waiting = session.subscribe("ALL_TRADES", complete=False)
    table = bench.outcome(waiting, 10)
    assert len(table) == 600 and len(bench.calls("MTERefresh ALL_TRADES")) >= 1


@pytest.mark.parametrize(
    ("failure", "resumed"),
    [
        (lambda server: server.drop(), True),
        (lambda server: server.fail_over(), True),
        (lambda server: server.fail_next("MTERefresh", -8, done=True), True),
        (lambda server: server.fail_next("MTEGetSnapshot"), False),
        (lambda server: server.restart(), False),
        (lambda server: server.restart(keep_state=False), False),
    ],
)
def test_tables_recover(bench, failure, resumed):
    states, seen = [], []
    bench.start(backups=[("127.0.0.1", 2)], on_state=lambda state, _: states.append(state))
    orders = bench.table("ORDERS", on_update=seen.append)
    bench.order("269")
    bench.run(1.1)
    bench.outcome(bench.order("270"))
    failure(bench.server)
    bench.run(0.5)
    assert not orders.live
    bench.run(5)
    assert bench.agrees(orders, "ORDERNO", "PRICE") and len(seen) == max(len(orders), 1)
    assert bool(bench.calls("MTEOpenTableAtSnapshot ORDERS")) == resumed
    assert states[:3] == [State.CONNECTING, State.ACTIVE, State.DISCONNECTED]
    assert states[-1] is State.ACTIVE


def test_a_table_that_is_given_once_survives_unsubscribing_and_a_lost_opening(bench):
    session = bench.start()
    bench.order()
    bench.server.fail_next("MTEOpenTable", -8, done=True)
    with pytest.raises(Rejected, match="ORDERS: "):
        bench.table("ORDERS")
    orders = bench.table("ORDERS")
    assert len(orders) == 1 and len(bench.server.connections) == 2
    session.unsubscribe("ORDERS")
    bench.order()
    bench.run(1)
    assert len(orders) == 1 and not orders.live
    assert len(bench.table("ORDERS")) == 2 and len(bench.server.connections) == 2


def test_a_journal_resumes_after_a_kill_but_not_in_another_trading_session(bench, tmp_path):
    def restarted():
        bench.program.close()
        bench.session.close()
        bench.log.clear()
        bench.start(journal=tmp_path / "j")
        return bench.table("ORDERS"), bench.table("BCMESSAGES")

    bench.start(journal=tmp_path / "j")
    bench.order(brokerref="Заявка")
    bench.server.publish("BCMESSAGES", {"MSGTEXT": "one"})
    before, _ = list(bench.table("ORDERS")), bench.table("BCMESSAGES")
    bench.outcome(bench.order("269"))
    bench.server.publish("BCMESSAGES", {"MSGTEXT": "two"})
    orders, notices = restarted()
    assert len(bench.calls("MTEOpenTableAtSnapshot")) == 2 and list(orders)[:1] == before
    assert bench.agrees(orders, "ORDERNO", "PRICE") and bench.agrees(notices, "MSGTEXT")
    bench.server.strict_snapshots = False
    bench.server.restart(keep_state=False)
    assert [len(table) for table in restarted()] == [0, 0]
    assert not bench.calls("MTEOpenTableAtSnapshot")
    bench.session.close()
    assert b"hunter2" not in (tmp_path / "j").read_bytes()
    with closing(sqlite3.connect(tmp_path / "j")) as database:
        assert database.execute("SELECT count(*) FROM rows").fetchone() == (0,)
        assert database.execute("PRAGMA user_version").fetchone() == (1,)
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(JournalError, match="has format 2"):
        bench.start(journal=tmp_path / "j")


def test_a_write_that_fails_leaves_the_earlier_snapshot_with_its_rows(bench, tmp_path):
    session = bench.start(journal=tmp_path / "j")
    bench.order()
    bench.table("ORDERS")
    session.tables._store._database.execute(
        "CREATE TEMP TRIGGER full BEFORE INSERT ON tables BEGIN SELECT raise(ABORT, 'full'); END"
    )
    bench.order("269")
    bench.run(1)
    assert isinstance(session.error, JournalError) and bench.server.connections[0].disconnected
    with closing(sqlite3.connect(tmp_path / "j")) as database:
        assert database.execute("SELECT count(*) FROM rows").fetchone() == (1,)
    bench.start(journal=tmp_path / "j")
    assert len(bench.table("ORDERS")) == 2 and bench.calls("MTEOpenTableAtSnapshot")


def test_an_amendment_has_two_replies_and_a_rejection_keeps_both(bench):
    session = bench.start()
    terms = dict(account=ACCOUNT, buysell="B", secboard="TQBR", seccode="SBER")
    first = bench.outcome(bench.order(immcancel="B"))
    assert (first.replies[0].number, first.text[:5]) == (160, "(160)")
    amend = moex_asts.ORDER_AMEND(orderno=first.order_number, price=Decimal(269), **terms)
    second = bench.outcome(session.request(amend))
    assert len(second.replies) == 2 and second.order_number > first.order_number
    amend.orderno, amend.price, amend.cancelorigonreject = second.order_number, Decimal(280), "Y"
    with pytest.raises(Rejected) as caught:
        bench.outcome(session.request(amend))
    assert [reply.accepted for reply in caught.value.answer.replies] == [True, False]


def test_a_bad_price_is_never_sent(bench):
    bench.start()
    with pytest.raises(ValidationError, match="would be cut"):
        bench.outcome(bench.order("270.001"))
    with pytest.raises(ValidationError, match="TQBR/NONE is unknown"):
        bench.outcome(bench.order(seccode="NONE"))
    assert not bench.server.requests


@pytest.mark.parametrize("code", [-5, -7, -8, -19, -20])
def test_a_lost_reply_is_an_unknown_outcome_and_is_never_sent_again(bench, code):
    bench.start()
    bench.server.fail_next("MTEExecTrans", code, done=True)
    lost, behind = bench.order(extref="lost"), bench.order(extref="behind")
    with pytest.raises(RequestTimeout, match="may have been carried out"):
        bench.outcome(lost)
    assert bench.outcome(behind, 5).order_number
    assert [request.values["EXTREF"] for request in bench.server.requests] == ["lost", "behind"]


def test_what_waits_too_long_or_is_cancelled_is_not_sent(bench):
    session = bench.start(timeout=3, rate=1)
    bench.order(), bench.order().cancel()
    paced = bench.order()
    bench.run(1)
    assert not paced.done() and bench.outcome(paced, 0.2)
    bench.server.pause()
    bench.run(1)
    stale, table = bench.order(), session.subscribe("TRADES")
    with pytest.raises(NotSent):
        bench.outcome(stale, 3.1)
    with pytest.raises(RequestTimeout):
        table.result(0)
    bench.server.resume()
    bench.run(40)
    assert session.state is State.ACTIVE and len(bench.server.requests) == 2


@pytest.mark.parametrize("lost", [None, "before", "after"])
def test_the_next_logon_finds_the_password_and_no_log_has_it(bench, lost):
    session = bench.start()
    if lost:
        bench.server.fail_next("MTEExecTrans", done=lost == "after")
    change = session.request(moex_asts.CHANGE_PASSWORD(currentpw="hunter2", newpw="hunter3"))
    bench.run(0)
    bench.server.drop()
    bench.run(5)
    assert session.state is State.ACTIVE
    assert session.transactions.passwords == ["hunter2" if lost == "before" else "hunter3"]
    assert "hunter" not in f"{bench.log} {change.exception()!r}"
    assert "LOGGING=2,1" in bench.calls("MTEConnect")[0]


def test_a_failed_first_connection_says_why(bench):
    assert isinstance(bench.start(password="wrong").error, LoginRefused)
    bench.server.pause()
    error = bench.start().error
    assert type(error) is ConnectError and "127.0.0.1:1: MTEConnect: " in str(error)


def test_new_moved_and_wider_fields_are_read_past_and_sent_blank(bench):
    interface = bench.server.interface
    for name in ("ORDERS", "ORDER"):
        interface = interface.with_field(name, Field("EXTRA", Type.INTEGER, 3), at=1)
        interface = interface.with_field(name, Field("PRICE", Type.PRICE, 9))
    bench.server.change_interface(interface.without_field("ORDER", "COMPLIANCEID"))
    session = bench.start()
    number = bench.outcome(bench.order("270.05")).order_number
    assert bench.table("ORDERS").get(number).price == Decimal("270.05")
    assert {"ORDERS: EXTRA is new", "ORDER: PRICE is price9, not float17"} < {*session.differences}
    with pytest.raises(StructureError, match="server's ORDER .*: COMPLIANCEID is gone"):
        bench.outcome(bench.order(complianceid="R"))


def test_a_removed_or_retyped_field_is_named_at_each_connection(bench):
    session, usual = bench.start(), bench.server.interface
    orders = bench.table("ORDERS")
    changed = usual.without_field("ORDERS", "BALANCE")
    changed = changed.with_field("TRADES", Field("QUANTITY", Type.CHAR, 16))
    bench.server.change_interface(changed.with_field("ORDER", Field("NEW", Type.CHAR, 1, flags=4)))
    bench.run(5)
    assert not orders.live and "BALANCE is gone" in str(orders.error)
    with pytest.raises(StructureError, match="QUANTITY is char16, not integer16"):
        bench.table("TRADES")
    with pytest.raises(StructureError, match="NEW is new, and required"):
        bench.outcome(bench.order())
    bench.server.change_interface(usual)
    bench.run(5)
    assert orders.live and not orders.error and not session.differences
    bench.server.change_interface(usual.without_field("SECURITIES", "DECIMALS"))
    assert "DECIMALS is gone" in str(bench.start().error)


def test_a_row_that_cannot_be_read_is_shown_until_the_table_is_taken_anew(bench, monkeypatch):
    bench.start()
    orders, refresh = bench.table("ORDERS"), bench.bridge.refresh
    number = b"%012d" % bench.outcome(bench.order()).order_number
    monkeypatch.setattr(bench.bridge, "refresh", lambda *a: refresh(*a).replace(number, b"?" * 12))
    bench.run(1)
    assert not orders.live and isinstance(orders.error, DecodeError) and not len(orders)
    bench.run(6)
    assert bench.agrees(orders, "ORDERNO") and len(orders) == 1 and not orders.error


def notices(bench, count):
    bench.server.publish("BCMESSAGES", *[{"MSGTEXT": "Торги идут"}] * count)


def test_a_resumed_table_is_not_live_while_small_replies_still_come(bench):
    bench.server.packet = 1
    session = bench.start()
    table = bench.table("BCMESSAGES")
    bench.server.drop()
    notices(bench, 80)
    bench.run(0.5)
    while len(table) < 80:
        assert not table.live and session.state is not State.ACTIVE
        bench.run(0.2)
    bench.run(0.2)
    assert table.live and session.state is State.ACTIVE


def test_a_table_that_is_never_quiet_is_live_once_a_reply_has_room_to_spare(bench):
    session = bench.start(timeout=2)
    waiting = session.subscribe("BCMESSAGES", complete=False)
    for _ in range(15):
        notices(bench, 9)
        bench.run(0.2)
    table = waiting.result(0)
    assert not table.live and "BCMESSAGES is not live: it may still be behind" in str(bench.log)
    notices(bench, 1)
    bench.run(0.2)
    assert table.live and len(table) == 136


def test_no_row_in_a_full_reply_proves_nothing(bench, monkeypatch):
    session, refresh = bench.start(), bench.bridge.refresh
    notices(bench, 3)
    bench.server.packet = 1
    row = moex_asts.encode(moex_asts.SECURITIES(secboard="TQBR", seccode="SBER"))[8:]
    crowded = struct.pack("<iii", 1, 0, 30) + row * 30
    monkeypatch.setattr(
        bench.bridge, "refresh", lambda c, tables: crowded if tables[1:] else refresh(c, tables)
    )
    assert len(bench.outcome(session.subscribe("BCMESSAGES", complete=False), 2)) == 3


def test_a_live_table_says_when_it_has_fallen_behind(bench):
    bench.start()
    seen = []
    trades = bench.table("ALL_TRADES", on_update=lambda _: seen.append(trades.live))
    bench.server.publish("ALL_TRADES", *({"TRADENO": number} for number in range(2000)))
    bench.run(0.2)
    assert len(seen) == 2000 and not any(seen) and trades.live


def test_an_empty_row_does_not_empty_a_table_that_merges(bench, monkeypatch):
    bench.start()
    bench.outcome(bench.order())
    orders = bench.table("ORDERS")
    monkeypatch.setattr(bench.bridge, "refresh", lambda *_: struct.pack("<iii5x", 1, 1, 1))
    bench.run(0.2)
    assert len(orders.of(moex_asts.ORDERS)) == 1 and not orders.live
    assert "an empty row came" in str(orders.error)


@pytest.mark.parametrize("code", [-8, -34])
def test_a_server_that_gives_no_snapshots_is_still_of_use(bench, monkeypatch, code):
    bench.start()
    call = bench.bridge._call
    monkeypatch.setattr(
        bench.bridge, "_call", lambda name, *a: code if name == "MTEGetSnapshot" else call(name, *a)
    )
    orders = bench.table("ORDERS")
    bench.outcome(bench.order(), 1)
    assert len(orders) == 1 and orders.live and len(bench.server.connections) == 1
    bench.server.drop()
    bench.run(3)
    assert bench.agrees(orders, "ORDERNO") and not bench.calls("MTEOpenTableAtSnapshot")


@pytest.mark.parametrize("code", [0, -18])
def test_a_reply_that_says_the_trading_system_was_lost_is_no_rejection(bench, monkeypatch, code):
    bench.start()
    call = bench.bridge._call

    def lost(function, *arguments):
        call(function, *arguments)
        arguments[-1].replies[0].code = -8
        monkeypatch.undo()
        return code

    monkeypatch.setattr(bench.bridge, "_call", lost)
    with pytest.raises(RequestTimeout, match="may have been carried out"):
        bench.outcome(bench.order())


def test_an_orders_number_is_found_in_any_order_of_replies_and_without_on():
    old, new = Reply(True, 210, "", {"ON": "7"}), Reply(
        True, 160, "(160) Buy order #9 accepted", {}
    )
    assert Result((old, new)).order_number == Result((new, old)).order_number == 9
    assert Result((Reply(True, 210, "(210) 3 orders withdrawn", {}),)).order_number is None


def test_spaces_after_a_new_password_are_padding(bench):
    session = bench.start()
    bench.outcome(session.request(moex_asts.CHANGE_PASSWORD(currentpw="hunter2", newpw="new ")))
    assert session.transactions.passwords == [bench.server.passwords[USER]] == ["new"]
