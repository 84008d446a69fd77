"""The risk session against its simulator."""

from decimal import Decimal

import pytest

from session_helpers import CLIENT1, POSITIONS, Raw, Spb, contents
from specwire.project.packages import load_package
from specwire_protocols import spb_risk
from specwire_runtime import ValidationError
from specwire_runtime.session import LoginRefused, NotSent, Rejected, SessionClosed, State


@pytest.fixture
def spb():
    return Spb()


def resend_requests(spb):
    return [(m.from_seq, m.till_seq) for m in spb.seen("out", "ResendRequest")]


def test_every_topic_has_rows_and_one_request_runs_at_a_time(spb):
    session = spb.connect()
    pending = {name: session.topics.subscribe(name) for name in spb_risk.TOPICS}
    for name in pending:
        table = spb.wait(pending[name])
        assert len(table) and contents(table) == contents(spb.simulator.rows(name))
        assert table.live == (name != "Instruments.CurrencyRates")
    kinds = (spb_risk.TopicRequest, spb_risk.TopicReport)
    steps = [getattr(m, "marker", None) for _, m in spb.traffic if isinstance(m, kinds)]
    assert steps == [None, 0, 2] * len(pending)
    assert {type(d.message) for d in spb.drain()} == {
        kind for topic in spb_risk.TOPICS.values() for kind in topic.messages
    }


@pytest.mark.once
@pytest.mark.parametrize("revision", ["1.14.2", "1.15.2"])
def test_an_earlier_revision_has_the_session_too(revision):
    spb = Spb(package=load_package(f"spb_risk@{revision}"))
    spb.connect()
    assert callable(spb.package.connect) and spb.subscribe("Participants").of(spb.package.Client)
    assert spb.ask(spb.limit(7)).amount == 7


def test_a_limit_change_shows_in_the_live_tables(spb):
    spb.connect()
    updates = []
    positions, funds = spb.subscribe(POSITIONS), spb.subscribe("Funds.FundsUpdate", updates.append)
    entity = spb.limit().entity
    before = positions.get(entity, 1000, 0).clear_amount
    report = spb.ask(spb.limit("0.25"))
    assert report.amount_rest == before + Decimal("0.25")
    assert (
        positions.get(entity, 1000, 0).clear_amount == funds.get(entity).free == report.amount_rest
    )
    assert len(updates) == len(funds) + 1 and updates[-1] is funds.get(entity)
    assert positions.get(entity, 5, 0) is None
    with pytest.raises(TypeError, match="entity, balance_id, extra_key"):
        positions.get(entity)


def test_a_table_of_several_types_is_read_by_type(spb):
    spb.connect()
    table = spb.subscribe("Instruments")
    assert [row.code for row in table.of(spb_risk.Currency) if row.balance_id == 1000] == ["USD"]
    assert table.get(2000, kind=spb_risk.Instrument).symbol == "DEMO"
    with pytest.raises(TypeError, match="kind="):
        table.get(2000)


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"amount": 10**7, "mode": 2}, 2700),
        ({"amount": 0}, 1103),
        ({"balance_id": 5}, 1001),
        ({"balance_id": 5000}, 1313),
        ({"entity": CLIENT1 | {"entity_id": "NOBODY"}}, 1002),
    ],
)
def test_a_rejection_raises_with_the_codes_text(spb, values, code):
    spb.connect()
    with pytest.raises(Rejected) as caught:
        spb.ask(spb.limit(**values))
    assert (caught.value.code, caught.value.text) == (code, spb_risk.ERRORS[code])


def test_a_request_id_is_good_once_a_day(spb):
    session = spb.connect()
    pending = session.request(spb.limit(key="a"))
    with pytest.raises(ValueError, match="waiting for its answer"):
        session.request(spb.limit(key="a"))
    spb.wait(pending)
    with pytest.raises(Rejected, match="1301"):
        spb.ask(spb.limit(key="a"))
    spb.simulator.next_day()
    assert spb.ask(spb.limit(key="a")).gate_header.clorder_id == "a"


def test_a_bad_request_uses_no_number(spb):
    session = spb.connect()
    with pytest.raises(ValidationError):
        session.send(spb.limit(mode=9))
    with pytest.raises(TypeError, match="Logout is not a request"):
        session.send(spb_risk.Logout(login="RISK01"))
    spb.ask(spb.limit())
    assert [request.seq for request in spb.simulator.requests] == [1]


def test_topic_faults(spb):
    topics = spb.connect().topics
    with pytest.raises(ValueError, match="did you mean 'Trades'"):
        topics.subscribe("Trade")
    with pytest.raises(Rejected, match="BAD_SEQ"):
        spb.wait(topics.snapshot("Trades", 10**6))
    spb.simulator.unavailable.add("Trades")
    with pytest.raises(Rejected, match="DATA_NOT_AVAILABLE: The requested data does not exist"):
        spb.subscribe("Trades")
    spb.simulator.unavailable.clear()
    assert spb.subscribe("Trades") is spb.subscribe("Trades")


def test_a_snapshot_takes_a_range_and_leaves_a_subscription_alone(spb):
    topics = spb.connect().topics
    live = spb.subscribe("Trades.Trade")
    numbers = sorted(row.header.topic_seq for row in live)
    part = spb.wait(topics.snapshot("Trades.Trade", numbers[1], numbers[2]))
    spb.simulator.trade()
    spb.run(1)
    assert sorted(row.header.topic_seq for row in part) == numbers[1:3]
    assert len(live) == len(numbers) + 1 and live.live and not part.live


def test_subscriptions_resume_after_an_outage(spb):
    spb.connect()
    added = []
    trades, positions = spb.subscribe("Trades", added.append), spb.subscribe(POSITIONS)
    gone = spb.subscribe("RiskRates")
    spb.wait(spb.session.topics.unsubscribe("RiskRates"))
    spb.simulator.drop()
    spb.run(0.5)
    spb.simulator.trade()
    assert not trades.live and len(positions) == 9
    spb.run(2)
    assert [(m.topic, m.topic_seq) for m in spb.seen("out", "TopicRequest")[3:]] == [
        ("Trades", 0),
        (POSITIONS, 0),
    ]
    assert contents(trades) == contents(added) == contents(spb.simulator.rows("Trades"))
    assert contents(positions) == contents(spb.simulator.rows(POSITIONS))
    assert trades.live and positions.live and not gone.live


def test_a_resumed_topic_that_is_unavailable_is_asked_for_until_it_is_back(spb):
    spb.connect()
    table = spb.subscribe("Trades")
    spb.simulator.unavailable.add("Trades")
    spb.simulator.drop()
    spb.run(60)
    assert not table.live
    spb.simulator.unavailable.clear()
    spb.run(6)
    assert table.live


def test_a_gateway_that_lost_its_state_is_followed(spb):
    spb.connect()
    trades = spb.subscribe("Trades")
    spb.simulator.trade()
    spb.ask(spb.limit())
    spb.simulator.restart(keep_state=False)
    spb.run(3)
    assert spb.ask(spb.limit()).amount == 1 and spb.session.unsent == []
    assert contents(trades) == contents(spb.simulator.rows("Trades"))


def test_rows_that_a_later_process_gets_again_are_marked(spb, tmp_path):
    spb.connect(journal=tmp_path / "j")
    count = len(spb.subscribe("Trades"))
    assert [d.redelivered for d in spb.drain()] == [False] * count
    spb.session.release()
    spb.run(1)
    spb.simulator.trade()
    spb.connect(journal=tmp_path / "j")
    spb.subscribe("Trades")
    assert sorted(d.redelivered for d in spb.drain()) == [False] + [True] * count


def test_the_entry_server_is_asked_before_each_connection(spb):
    spb.connect()
    spb.simulator.drop()
    spb.run(2)
    sent = [type(m).__name__ for way, m in spb.traffic if way == "out"]
    assert sent == ["Hello", "Login"] * 2


def test_a_gateway_is_tried_three_times_half_a_second_apart_and_then_its_backup(spb):
    del spb.network.listeners[spb.simulator.addresses["gateway"]]
    assert spb.connect().link.address == spb.simulator.addresses["backup"]
    assert spb.network.clock.now == pytest.approx(1.5, abs=0.05)


@pytest.mark.parametrize("wrong", [{"login": "NOBODY"}, {"password": "guess"}])
def test_a_wrong_login_or_password_is_not_tried_again(wrong):
    spb = Spb(logins={"RISK01": "secret"})
    with pytest.raises(LoginRefused, match="Wrong login or password"):
        spb.connect(**wrong)
    assert len(spb.seen("out", "Hello")) == 1


def test_a_second_session_of_a_login_is_refused(spb):
    first = spb.connect()
    with pytest.raises(ConnectionError, match="active session already"):
        spb.connect()
    assert first.state is State.ACTIVE and first.logons == 1


@pytest.mark.parametrize(
    ("replay", "asked", "numbers"),
    [
        ("none", [], []),
        ("today", [(-1, 0)], [6, 7]),
        ("two_days", [(-2, 0), (6, 7)], [3, 4, 5, 6, 7]),
        ("all", [(0, 0), (6, 7)], [3, 4, 5, 6, 7]),
    ],
)
def test_a_first_session_replays_what_it_is_told_to(replay, asked, numbers):
    spb = Spb(page=3)
    for count in (2, 3):
        spb.notify(count)
        spb.simulator.next_day()
    spb.notify(2)
    spb.connect(replay=replay)
    spb.run(1)
    assert resend_requests(spb) == asked and [d.seq for d in spb.drain()] == numbers


def test_two_days_falls_back_to_today_when_there_is_no_yesterday(spb):
    spb.notify(2)
    spb.connect(replay="two_days")
    spb.run(2)
    assert resend_requests(spb) == [(-2, 0), (-1, 0)] and len(spb.drain()) == 2


def test_messages_that_the_gateway_no_longer_holds_are_reported(spb):
    spb.connect()
    spb.simulator.drop()
    for _ in range(2):
        spb.notify(2)
        spb.simulator.next_day()
    spb.run(5)
    assert spb.session.lost == [range(1, 3)] and [d.seq for d in spb.drain()] == [3, 4]


def test_a_long_gap_is_recovered_with_little_memory_while_live_messages_come(tmp_path):
    spb = Spb(page=50)
    spb.connect(queue_size=5, journal=tmp_path / "j")
    spb.simulator.drop()
    spb.notify(300)
    spb.run(0.1)
    spb.until_active()
    for _ in range(40):
        spb.notify(1)
        spb.run(0.002)
    spb.run(1)
    assert [d.seq for d in spb.drain()] == list(range(1, 341))


def test_reset_seq_applies_to_the_first_logon_only(spb):
    spb.notify(3)
    spb.connect(reset_seq=True)
    assert spb.ask(spb.limit()).seq == 1
    spb.simulator.drop()
    spb.run(2)
    assert spb.ask(spb.limit()).seq == 2


def test_sequence_reset_moves_our_numbers_forward_only(spb):
    spb.connect().reset_sequence(50)
    spb.ask(spb.limit())
    assert spb.simulator.requests[0].seq == 50
    with pytest.raises(ValueError, match="below 51"):
        spb.session.reset_sequence(7)


def test_a_request_that_was_cut_off_is_reported_and_not_sent_again(spb):
    spb.connect()
    spb.ask(spb.limit())
    spb.network.cut_after(20)
    with pytest.raises(NotSent, match="LimitRequest a never reached"):
        spb.ask(spb.limit(key="a"))
    spb.run(60)
    assert len(spb.simulator.requests) == len(spb.session.unsent) == 1


def test_an_answer_that_was_cut_off_arrives_after_the_reconnect(spb):
    spb.connect()
    spb.network.cut_after(12 + 67 + 5)
    assert spb.ask(spb.limit(3)).amount == 3
    assert (spb.session.logons, len(spb.simulator.requests)) == (2, 1)


def test_stopping_logs_out_and_fails_what_waits(spb):
    pending = spb.connect().topics.subscribe("Trades")
    spb.session.stop()
    with pytest.raises(SessionClosed):
        spb.wait(pending)
    assert spb.seen("out", "Logout") and spb.session.error is None


def raw_login(spb, heartbeat_ms=1000):
    Raw(spb, "entry").send(spb.make("Hello", login="RISK01"))
    raw = Raw(spb, "gateway")
    (logon,) = raw.send(spb.make("Login", login="RISK01", heartbeat_ms=heartbeat_ms))
    assert isinstance(logon, spb_risk.Logon)
    return raw


def test_the_simulator_wants_the_entry_server_asked_first(spb):
    raw = Raw(spb, "gateway")
    assert raw.send(spb.make("Login", login="RISK01", heartbeat_ms=1000)) == [] and raw.link.closed


@pytest.mark.parametrize(
    "bad",
    [
        spb_risk.UnknownMessage(msgid=9999, body=b""),
        spb_risk.UnknownMessage(msgid=8005, body=b"short"),
        spb_risk.Heartbeat(unknown=b"long"),
        spb_risk.Heartbeat(seq=1),
        spb_risk.GapFill(next_seq=1),
        Spb().limit(seq=2),
    ],
)
def test_the_simulator_hangs_up_on_a_wrong_type_size_or_number(spb, bad):
    raw = raw_login(spb)
    assert raw.send(bad) == [] and raw.link.closed


def test_the_simulator_hangs_up_on_a_silent_client(spb):
    raw = raw_login(spb)
    spb.run(0.9)
    assert not raw.link.closed
    spb.run(0.1)
    assert raw.link.closed


def test_the_simulator_refuses_overlapping_requests(spb):
    spb.notify(500)
    raw, resend = raw_login(spb), spb.make("ResendRequest")
    subscribe = spb.make("TopicRequest", topic="Trades", mode=1)
    got = raw.send(resend, resend, subscribe, subscribe, spb.make("TopicCancel", topic="RiskRates"))
    assert [m.status for m in got if isinstance(m, spb_risk.ResendReport)][:2] == [0, 3]
    assert [m.reason for m in got if isinstance(m, spb_risk.TopicReject)] == [2, 3]


def test_the_simulator_refuses_a_flood_and_then_ends_the_session():
    spb = Spb(rate=3)
    raw = raw_login(spb)
    got = raw.send(*(spb.limit(key=str(seq), seq=seq) for seq in range(1, 8)))
    assert [getattr(m, "reason", 0) for m in got[:-1]] == [0, 0, 0, 5401, 5401]
    assert isinstance(got[-1], spb_risk.Logout) and raw.link.closed
