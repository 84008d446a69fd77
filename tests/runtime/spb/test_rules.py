"""What requests and tables may claim, one case at a time, against the scripted gateway."""

import asyncio
import sqlite3
import struct

import pytest

import spb_script as script
from spb_script import BACKUP, DAY, ENTRY, FUNDS, INSTRUMENTS, MAIN, TRADES, frame
from specwire.simulators.message_factory import Factory
from specwire_protocols import spb_risk
from specwire_protocols.spb_risk.session import MESSAGES
from specwire_runtime.session import (
    LoginRefused,
    NotSent,
    Rejected,
    RequestTimeout,
    SessionError,
    State,
)
from specwire_runtime.spb import codes
from specwire_runtime.spb.reflected import Reflected
from specwire_runtime.spb.session import SpbSession

make = Factory(spb_risk)


class Desk(script.Exchange):
    def connect(self, replay="none", **options):
        self.session = SpbSession(
            spb_risk,
            ENTRY,
            login="L",
            password="P",
            replay=replay,
            options=options,
            clock=self.clock,
            messages=MESSAGES,
        )
        self.run(0.1)
        return self.session

    def request(self, amount, key="", journey="answer", mode=1):
        self.next_request = journey
        header, entity = {"clorder_id": key}, {"member_id": 1, "entity_id": "K"}
        values = {"balance_id": 1, "entity": entity, "mode": mode, "amount": amount}
        pending = self.session.request(make("LimitRequest", user_header=header, **values))
        self.run()
        return pending

    def subscribe(self, topic, on_update=None):
        pending = self.session.topics.subscribe(topic, on_update)
        self.run()
        return pending.result()

    def sent(self, msgid):
        return [(address, body) for address, kind, body in self.heard if kind == msgid]

    def received(self):
        return list(iter(self.session.take, None))


@pytest.fixture
def desk():
    return Desk()


def test_the_codes_are_the_specs():
    classes = [c for n, c in vars(codes).items() if isinstance(c, type) and hasattr(spb_risk, n)]
    assert len(classes) == 8
    for ours in classes:
        values = {name: value for name, value in vars(ours).items() if name[0] != "_"}
        assert values == {name: getattr(spb_risk, ours.__name__)[name] for name in values}


def test_an_old_package_is_seen_as_a_new_one_is():
    reflected = Reflected(spb_risk, spb_risk.schema.SCHEMA)
    for name, value in vars(reflected).items():
        assert name == "_package" or getattr(MESSAGES, name) == value


# Requests


def test_not_sent_is_proved_by_an_earlier_answer_also_after_a_crash(desk, tmp_path):
    desk.connect(journal=tmp_path / "j")
    desk.request(1)
    desk.request(2, journey="cut before")
    desk.session.abandon()
    assert [request.amount for request in desk.connect(journal=tmp_path / "j").unsent] == [2]


def reset_and_refill(desk):
    desk.reset()
    desk.other_program(b"X", 50)


def move_to_a_copy(desk):
    desk.faults[MAIN] = "down"
    desk.streams[BACKUP] = script.Stream(2, desk.streams[MAIN].held[:1])


@pytest.mark.parametrize("event", [Desk.reset, reset_and_refill, move_to_a_copy])
def test_a_free_number_proves_nothing_after(desk, event):
    desk.connect()
    desk.request(1)
    pending = desk.request(2, journey="cut after")
    event(desk)
    desk.run(11)
    assert isinstance(pending.error, RequestTimeout) and desk.session.unsent == []
    assert desk.request(3).value.amount == 3


def test_a_logon_that_a_reset_would_give_proves_nothing(desk):
    desk.connect()
    pending = desk.request(1, journey="cut before")
    desk.run(11)
    assert isinstance(pending.error, RequestTimeout)


def test_an_answer_among_the_missed_messages_outweighs_the_logon(desk):
    desk.connect()
    desk.request(1)
    pending = desk.request(2, "A", "cut after")
    desk.stream.expected -= 1
    desk.run(2)
    assert pending.value.amount == 2 and desk.session.unsent == []


def test_a_second_programs_request_of_the_same_id_does_not_answer_ours(desk):
    desk.connect()
    pending = desk.request(1, "A", "cut before")
    desk.other_program(b"A", 50)
    desk.run(11)
    assert isinstance(pending.error, RequestTimeout)


def test_a_late_refusal_goes_to_the_request_that_timed_out(desk):
    desk.connect()
    desk.request(1, "A", "late", mode=2)
    desk.run(11)
    desk.ids.clear()
    assert desk.request(2, "A").value.amount == 2
    assert [d.message.reason for d in desk.received()] == [2700]


def test_a_refusal_stamped_before_the_request_does_not_answer_it(desk):
    desk.connect()
    desk.request(1)
    desk.late.append((201, struct.pack("<q2x20s18xh41x", desk.time() - DAY, b"A", 2700)))
    assert desk.request(2, "A").value.amount == 2


def test_an_answer_behind_a_gap_ends_the_wait_and_keeps_its_turn(desk):
    desk.connect().queues_messages = True
    desk.resends = False
    desk.request(1, journey="hole")
    assert desk.request(2).value.amount == 2 and desk.session.state is State.CONNECTING
    desk.resends = True
    desk.run(2)
    assert [d.message.amount for d in desk.received()] == [1, 2]


def test_a_bad_byte_in_a_refusals_text_does_not_hide_it(desk):
    desk.connect()
    pending = desk.request(1, "A", "late")
    desk.post(201, struct.pack("<q2x20s18xh33s8x", desk.time(), b"A", 2700, b"no \xd0"))
    desk.run()
    assert isinstance(pending.error, Rejected) and pending.error.text.endswith(": no ?")


def test_a_numbering_that_restarted_and_passed_ours_is_read_from_1(desk):
    desk.connect().queues_messages = True
    desk.request(1)
    desk.cut()
    desk.reset()
    for amount in (7, 8, 9):
        desk.other_program(b"%d" % amount, amount)
    desk.run(2)
    assert [(d.seq, d.message.amount) for d in desk.received()] == [(1, 1), (1, 7), (2, 8), (3, 9)]


@pytest.mark.parametrize("reset", [True, False])
def test_a_gap_waits_for_the_comparison_that_a_busy_gateway_put_off(desk, reset):
    desk.connect().queues_messages = True
    desk.request(1)
    desk.cut()
    desk.resends = False
    if reset:
        desk.reset()
    for amount in (7, 8):
        desk.other_program(b"%d" % amount, amount)
    desk.run(4)
    assert desk.request(2).value.amount == 2
    late = desk.request(3, "A", "late", mode=2)
    desk.resends = True
    desk.run(2)
    desk.answer_late()
    desk.run()
    *reports, _ = desk.received()
    assert [(d.message.amount, d.redelivered) for d in reports] == [(n, 0) for n in (1, 7, 8, 2)]
    assert late.error.code == 2700 and desk.session.lost == [] and desk.session.logons == 2


@pytest.mark.parametrize("busy", [True, False])
def test_a_gap_fill_in_place_of_our_last_answer_shows_a_reset(desk, busy):
    desk.connect().queues_messages = True
    desk.post(*desk.make(TRADES, 1, script.transfer(1)))
    desk.request(1)
    desk.received()
    desk.cut()
    desk.reset()
    desk.gap_fill, desk.resends = True, not busy
    desk.other_program(b"7", 7)
    desk.post(*desk.make(TRADES, 2, script.transfer(2)))
    desk.other_program(b"8", 8)
    desk.run(2)
    desk.resends = True
    desk.run(2)
    assert [d.message.amount for d in desk.received()] == [7, 8]


def test_a_request_leaves_unsent_when_it_is_sent_again(desk):
    session = desk.connect()
    desk.request(1)
    desk.run(11)
    for amount, key in ((2, "A"), (3, "B")):
        desk.request(amount, key, "cut before")
        desk.run(12)
    desk.request(4, "A")
    desk.ids.clear()
    assert [request.amount for request in session.unsent] == [2, 3]
    for request in session.unsent:
        session.request(request)
        desk.run(1)
    assert session.unsent == [] and desk.done == {1, 2, 3, 4}


def test_a_repeat_learns_of_1301_though_the_first_answer_was_unreadable(desk):
    desk.connect()
    desk.request(1, "A", "late")
    msgid, body = desk.late.pop()
    desk.post(msgid, body[:-4])
    desk.run(11)
    assert [desk.request(1, "A").error.code for _ in range(2)] == [1301, 1301]


@pytest.mark.parametrize("journey", ["late", "answer"])
@pytest.mark.parametrize(("mode", "kind"), [(1, spb_risk.LimitReport), (2, spb_risk.RejectReport)])
def test_the_answer_to_a_caller_who_stopped_waiting_is_queued(desk, journey, mode, kind):
    desk.connect().walk_away(desk.request(1, journey=journey, mode=mode))
    desk.answer_late()
    desk.run()
    assert [type(d.message) for d in desk.received()] == [kind]


def test_a_cancelled_call_leaves_its_answer_for_receive(spb_simulator):
    async def main():
        address = spb_simulator.host, spb_simulator.port
        async with spb_risk.connect(*address, login="RISK01", password="P") as gateway:
            request = make("LimitRequest", user_header={"clorder_id": "A"}, mode=1)
            call = asyncio.create_task(gateway.request(request))
            await asyncio.sleep(0)
            call.cancel()
            await gateway.snapshot(TRADES, first=1, last=1)
            return await asyncio.wait_for(gateway.receive(), 5)

    assert asyncio.run(main()).message.gate_header.clorder_id == "A"


@pytest.mark.parametrize("numbers", [(-5, 1), (2**63 - 1, 1), (0, 2**63 - 1)])
def test_a_logon_with_impossible_numbers_is_no_session(desk, numbers):
    desk.ignored = {8001}
    link = desk.connect().link
    desk.wire.append((link, frame(8101, struct.pack("<qq8x", *numbers))))
    desk.ignored = set()
    desk.run(1)
    assert desk.session.link.address == BACKUP and desk.request(1).value.amount == 1


def test_a_message_with_an_impossible_number_is_not_followed(desk, tmp_path):
    desk.connect(journal=tmp_path / "j")
    desk.say(frame(*desk.make(TRADES, 1, script.transfer(1)), 2**63 - 1))
    desk.run(2)
    assert desk.request(1).value.amount == 1 and desk.session.lost == []


def test_answers_that_come_again_after_a_stay_at_another_gateway_are_marked(desk):
    desk.connect().queues_messages = True
    desk.request(1)
    desk.streams[BACKUP] = script.Stream()
    for faults in ({MAIN: "drop"}, {}):
        desk.run(11)
        desk.faults = faults
        desk.cut()
    desk.run(2)
    assert [(d.message.amount, d.redelivered) for d in desk.received()] == [(1, False), (1, True)]


def test_a_numbering_that_restarts_within_a_connection_is_noticed(desk):
    desk.connect()
    table = desk.subscribe(FUNDS)
    desk.publish(FUNDS, 1, script.funds(b"K", 1))
    desk.reset()
    desk.publish(FUNDS, 1, script.funds(b"K", 2))
    desk.run()
    assert not table.live
    desk.run(2)
    assert table.live and [row.free for row in table] == [2]


def test_a_replay_that_comes_a_day_late_skips_nothing_since_the_first_logon(desk):
    desk.other_program(b"X", 50)
    desk.resends = False
    desk.connect("today")
    desk.request(1)
    desk.cut()
    desk.next_day()
    desk.resends = True
    desk.run(2)
    assert [d.message.amount for d in desk.received()] == [1]


def test_a_start_reads_no_more_of_100_days_than_of_10(tmp_path, monkeypatch):
    def steps(days):
        desk, count = Desk(), []
        desk.connect(journal=tmp_path / str(days), rate=None)
        desk.subscribe(TRADES)
        desk.request(1, journey="late")
        desk.late.clear()
        for day in range(days):
            desk.next_day()
            desk.publish(TRADES, day, script.transfer(day))
            desk.request(day + 2)
        desk.request(1000, journey="cut before")
        desk.session.abandon()
        connect = sqlite3.connect

        def counting(*arguments, **keywords):
            database = connect(*arguments, **keywords)
            database.set_progress_handler(lambda: count.append(1), 1)
            return database

        with monkeypatch.context() as patch:
            patch.setattr(sqlite3, "connect", counting)
            assert len(desk.connect(journal=tmp_path / str(days)).unsent) == 1
        return len(count)

    assert 0 < steps(100) <= steps(10)


# Tables


def test_a_table_is_not_live_while_a_message_is_missing(desk):
    desk.connect()
    table, desk.resends = desk.subscribe(FUNDS), False
    desk.publish(FUNDS, 1, script.funds(b"K1", 1), arrives=False)
    desk.publish(FUNDS, 2, script.funds(b"K2", 2))
    desk.run(3)
    assert not table.live
    desk.resends = True
    desk.run(1)
    assert table.live and len(table) == 2 and desk.session.logons == 1


@pytest.mark.parametrize("row", [script.funds(b"\xff", 2), (852, b"short"), (9999, b"new")])
def test_an_unreadable_update_has_the_topic_taken_again(desk, row):
    desk.connect()
    funds, trades = desk.subscribe(FUNDS), desk.subscribe(TRADES)
    desk.publish(FUNDS, 1, row)
    desk.run(60)
    assert not funds.live and trades.live and len(desk.sent(302)) == 4
    desk.publish(FUNDS, 1, script.funds(b"K", 3))
    desk.run(30)
    assert funds.live and [row.free for row in funds] == [3] and desk.session.logons == 1


def test_a_snapshot_that_lacks_a_row_raises(desk):
    desk.publish(FUNDS, 1, script.funds(b"\xff", 2))
    pending = desk.connect().topics.snapshot(FUNDS)
    desk.run()
    with pytest.raises(SessionError, match="a row of the slice cannot be read"):
        pending.result()


def test_notices_change_the_row_for_their_pool_unless_it_is_newer(desk):
    old = desk.make(INSTRUMENTS, "limits", script.limits_notice(7, 1))
    desk.publish(INSTRUMENTS, 7, script.instrument(7, 17, 100, b"\xd0", markets=(1000, 1010)))
    desk.connect()
    updates = []
    table = desk.subscribe(INSTRUMENTS, updates.append)
    before = table.get(7, kind=spb_risk.Instrument)

    def state(row):
        listings = [listing.status.trading_status for listing in row.exchange_instrument]
        return row.status.trading_status, listings, row.limit_up, row.borrowing_status

    desk.post(*old)
    desk.publish(INSTRUMENTS, "moex", script.status_notice(7, 2, market=1010))
    desk.run()
    assert state(updates[-1]) == (17, [17, 2], 100, 0)
    desk.publish(INSTRUMENTS, "spb", script.status_notice(7, 102))
    desk.publish(INSTRUMENTS, "limits", script.limits_notice(7, 60))
    desk.publish(INSTRUMENTS, "short", (2033, struct.pack("<ib", 7, 2)))
    desk.run()
    assert state(table.get(7, kind=spb_risk.Instrument)) == (102, [102, 2], 60, 2)
    assert state(before) == (17, [17, 17], 100, 0) and before.desc_ru == "?" and table.live


def test_a_lagging_gateways_slice_does_not_undo_a_newer_row(desk):
    desk.connect()
    table = desk.subscribe(FUNDS)
    desk.publish(FUNDS, 1, script.funds(b"K", 1))
    old = dict(desk.rows[FUNDS])
    desk.publish(FUNDS, 1, script.funds(b"K", 2))
    desk.cut()
    desk.rows[FUNDS], new = old, desk.rows[FUNDS]
    desk.run(2)
    assert not table.live and [row.free for row in table] == [2]
    desk.rows[FUNDS] = new
    desk.run(5)
    assert table.live and [row.free for row in table] == [2]


@pytest.mark.parametrize("topic", [FUNDS, TRADES])
@pytest.mark.parametrize("kept", [0, 1])
@pytest.mark.parametrize("catches_up", [True, False])
def test_a_slice_that_stops_short_of_our_rows_is_doubted_for_a_time(desk, topic, kept, catches_up):
    desk.connect()
    table = desk.subscribe(topic)
    for n in range(2):
        row = script.funds(b"K%d" % n, n) if topic == FUNDS else script.transfer(n)
        desk.publish(topic, n, row)
    desk.cut()
    whole = desk.rows[topic]
    desk.rows[topic], desk.numbers[topic] = dict(list(whole.items())[:kept]), 2 * kept
    desk.run(2)
    assert not table.live and len(table) == 2
    if catches_up:
        desk.rows[topic], desk.numbers[topic] = whole, 4
    desk.run(5 if catches_up else 900)
    assert table.live and len(table) == (2 if catches_up else kept)


def test_trades_that_come_again_under_higher_numbers_are_not_doubled(desk):
    desk.connect()
    table = desk.subscribe(TRADES)
    for number in (1, 2):
        desk.publish(TRADES, number, script.transfer(number))
    desk.cut()
    desk.make(TRADES, 2, script.transfer(2))
    del desk.rows[TRADES][1]
    desk.run(2)
    assert table.live and [row.transfer.transfer_id for row in table] == [1, 2]


def topic_reject(topic, status, reason):
    return frame(402, struct.pack("<46x64sihh24x", topic.encode(), 0, status, reason))


@pytest.mark.parametrize("how", ["reject", "end", "unreadable"])
def test_the_end_of_a_subscription_is_noticed_during_a_snapshot(desk, how):
    desk.connect()
    table, desk.ignored = desk.subscribe(FUNDS), {301}
    snapshot = desk.session.topics.snapshot(FUNDS)
    desk.run()
    desk.subscribed, desk.ignored = set(), set()
    desk.publish(FUNDS, 1, script.funds(b"K", 1))
    if how == "reject":
        desk.say(topic_reject(FUNDS, 2, 4))
    elif how == "end":
        desk.report(FUNDS, script.START, 0)
        desk.report(FUNDS, script.END)
    else:
        desk.post(401, b"short")
    desk.run()
    assert snapshot.value is None and (not table.live or len(table) == 1)
    desk.run(12)
    assert table.live and [row.free for row in table] == [1]


def test_a_subscription_that_only_the_gateway_knows_of_does_not_block_the_topic(desk):
    desk.ignored = {301}
    pending = desk.connect().topics.subscribe(FUNDS)
    desk.run()
    desk.ignored = set()
    desk.say(topic_reject(FUNDS, 1, 2))
    desk.run(2)
    assert pending.result().live and desk.session.logons == 2


def test_a_bad_byte_in_the_users_own_reference_does_not_hide_a_trade(desk):
    body = struct.pack("<142x12s44x8h", b"ref\xe0", 16, 0, 12, 0, 8, 0, 4, 0)
    desk.publish(TRADES, 1, (814, body))
    desk.connect()
    table = desk.subscribe(TRADES)
    assert table.live and [row.extra_ref for row in table] == ["ref?"]


def test_a_frame_over_32767_bytes_is_a_row_like_any_other(desk):
    desk.publish(INSTRUMENTS, 1, (937, struct.pack("<ihh", 1, 4, 4000) + bytes(16 * 4000)))
    desk.connect()
    assert [len(row.accrued_interest) for row in desk.subscribe(INSTRUMENTS)] == [4000]


# Waits, addresses and logouts


@pytest.mark.parametrize("noise", ["updates", "starts", "drops"])
def test_only_the_slices_own_rows_extend_its_time(desk, noise):
    desk.publish(TRADES, 0, script.transfer(0))
    desk.ignored = {301}
    pending = desk.connect(timeout=3).topics.subscribe(TRADES)
    for number in range(1, 20):
        if noise != "updates" or number == 1:
            desk.report(TRADES, script.START)
            desk.post(*desk.rows[TRADES][0])
        if noise == "updates":
            desk.post(*desk.make(TRADES, number, script.transfer(number)))
        if noise == "drops":
            desk.cut()
        desk.run(0.4)
    assert isinstance(pending.error, RequestTimeout)


def test_acks_and_repeats_do_not_extend_a_resend(desk):
    session = desk.connect(timeout=3)
    desk.ignored = {8005}
    desk.post(*desk.make(TRADES, 1, script.transfer(1)), arrives=False)
    desk.post(*desk.make(TRADES, 2, script.transfer(2)))
    for _ in range(7):
        desk.say(frame(8105, bytes(2)) + desk.stream.held[1])
        desk.run(0.5)
    assert session.state is State.DISCONNECTED


def test_a_frame_that_never_ends_is_no_sign_of_life(desk):
    session = desk.connect(heartbeat=2)
    desk.ignored = {8103}
    desk.say(struct.pack("<HHq", 5000, 852, 1))
    for _ in range(7):
        desk.say(b"\0")
        desk.run(0.5)
    assert session.state is State.DISCONNECTED


@pytest.mark.parametrize("fault", ["down", "hang", "drop", "refuse"])
def test_the_backup_gets_its_turn_at_the_first_connection(desk, fault):
    desk.faults[MAIN] = fault
    session = desk.connect(timeout=3)
    desk.run(4)
    assert session.state is State.ACTIVE and session.link.address == BACKUP


def test_a_login_that_every_gateway_refuses_is_refused(desk):
    desk.faults = {MAIN: "refuse", BACKUP: "refuse"}
    assert isinstance(desk.connect().error, LoginRefused)
    assert [address for address, _ in desk.sent(8001)] == [MAIN, BACKUP]


def test_a_gateway_whose_sessions_never_last_gives_way(desk):
    session = desk.connect()
    for _ in range(2):
        desk.cut()
        desk.run(2)
    assert session.link.address == BACKUP


@pytest.mark.parametrize("side", ["ours", "theirs"])
def test_a_gap_is_fetched_before_a_logout(desk, side):
    session = desk.connect()
    desk.resends = False
    desk.post(*desk.judge(struct.pack("<20s29xb17x", b"X", 1)), arrives=False)
    desk.other_program(b"Y", 2)
    desk.run()
    desk.resends = True
    session.stop() if side == "ours" else desk.say(frame(8002, bytes(16)))
    desk.run(1.5)
    assert [d.seq for d in desk.received()] == [1, 2] and session.logons == 1
    assert session.state is (State.CLOSED if side == "ours" else State.DISCONNECTED)


def test_no_request_is_sent_while_a_logon_is_being_judged(desk):
    desk.connect()
    desk.request(1)
    pending = desk.request(2, journey="cut before")
    desk.ignored = {8005}
    desk.run(1.5)
    with pytest.raises(NotSent):
        desk.request(3)
    desk.run(9)
    assert isinstance(pending.error, RequestTimeout) and desk.request(4).value.amount == 4
