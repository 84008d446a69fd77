"""The TWIME session against its simulator."""

from decimal import Decimal

import pytest

from helpers import shared
from session_helpers import Raw, Twime, order_states
from specwire.project.packages import load_package
from specwire_generator.diff import compare
from specwire_generator.loading import load
from specwire_protocols import moex_twime, moex_twime_2
from specwire_runtime.orders import OrderState
from specwire_runtime.session import LoginRefused, NotSent, Reconnect, Rejected, SessionError, State

WEEK = 7 * 86400 * 10**9


@pytest.fixture
def twime():
    return Twime()


@pytest.fixture(params=[moex_twime, moex_twime_2, "sbe/twime/twime_spectra-7.7.xml"])
def any_version(request):
    package = request.param
    twime = Twime(package=load_package(str(shared(package))) if type(package) is str else package)
    twime.connect()
    return twime


def pages(twime):
    return [(m.from_seq_no, m.count) for m in twime.seen("out", "RetransmitRequest")]


def outage(twime, count):
    twime.simulator.drop()
    twime.notify(count)
    twime.run(5)


def test_an_order_is_filled_replaced_and_cancelled(any_version):
    twime = any_version
    response = twime.ask(twime.order(89995, 5, cl_ord_id=1))
    order = twime.orders[1]
    assert (order.state, order.order_id) == (OrderState.NEW, response.order_id)
    twime.simulator.hit("SiZ6", False, Decimal(89995), 2)
    twime.ask(twime.about("OrderReplaceRequest", order.order_id, price=89000, order_qty=7, mode=3))
    assert (order.filled, order.leaves, order.price) == (2, 5, 89000)
    assert twime.ask(twime.about("OrderCancelRequest", order.order_id)).order_qty == 5
    assert order.state is OrderState.CANCELED and twime.orders.position(1001) == 2
    with pytest.raises(Rejected, match="Reject"):
        twime.ask(twime.about("OrderCancelRequest", order.order_id))


def test_the_certifications_orders_and_mass_cancels(any_version):
    twime = any_version
    old, expiry = "NewOrderMultileg" in twime.make, twime.network.clock.time_ns() + WEEK
    twime.ask(twime.order())
    assert (
        twime.ask(twime.order(quantity=6, time_in_force=6, expire_date=expiry)).expire_date
        == expiry
    )
    twime.ask(twime.order(1000, 1, security_id=2001))
    twime.ask(
        twime.order(1000, 10, "NewOrderMultileg" if old else "NewOrderSingle", security_id=3001)
    )
    for kind, count in ((0 if old else 1, 2), (1 if old else 2, 1)):
        cancel = twime.make(
            "OrderMassCancelRequest", side=89, security_type=kind, account="A000001"
        )
        assert twime.ask(cancel).total_affected_orders == count
    assert [order.instrument for order in twime.orders.open()] == [3001]
    limit = twime.make("OrderMassCancelByBFLimitRequest", account="A000001")
    assert twime.ask(limit).total_affected_orders == 0
    twime.simulator.hit(3001, False, Decimal(1), 10**4)
    twime.run(1)
    assert twime.seen("in", "ExecutionMultilegReport")[0].leg_price == 90000
    assert twime.orders.open() == []
    delivered = [delivery.message for delivery in twime.drain()]
    assert twime.wait(twime.session.retransmit(len(delivered) - 4, 5)) == delivered[-5:]
    assert twime.drain() == []


def test_ioc_fok_boc_and_icebergs(twime):
    twime.connect()
    offered = twime.simulator.engine.levels("SiZ6", False)[0][1]
    twime.ask(twime.order(90010, 100, time_in_force=3, cl_ord_id=1))
    for refused in (
        twime.order(90010, 999, time_in_force=4),
        twime.order(90010, time_in_force=122),
    ):
        with pytest.raises(Rejected, match="BusinessMessageReject"):
            twime.ask(refused)
    iceberg = twime.ask(twime.order(90000, 30, "NewOrderIceberg", display_qty=4, cl_ord_id=2))
    assert twime.simulator.engine.levels("SiZ6", True)[0] == (90000, 4)
    moved = twime.ask(twime.about("OrderIcebergReplaceRequest", iceberg.order_id, price=90001))
    twime.simulator.hit("SiZ6", False, Decimal(90001), 9)
    twime.ask(twime.about("OrderIcebergCancelRequest", moved.order_id))
    assert [(order.state.name, order.filled) for order in twime.orders] == [
        ("CANCELED", offered),
        ("REJECTED", 0),
        ("REJECTED", 0),
        ("CANCELED", 9),
    ]


@pytest.mark.parametrize(
    ("mode", "quantity", "leaves"), [(0, 9, 5), (1, 9, 9), (2, 5, 5), (2, 4, 0)]
)
def test_the_modes_of_a_replace(twime, mode, quantity, leaves):
    twime.connect()
    order_id = twime.ask(twime.order(cl_ord_id=1)).order_id
    twime.ask(
        twime.about("OrderReplaceRequest", order_id, price=88000, order_qty=quantity, mode=mode)
    )
    assert twime.orders[1].leaves == leaves


def test_clearing_ends_day_orders_and_lists_others_again(twime):
    twime.connect()
    twime.ask(twime.order(cl_ord_id=1))
    expiry = twime.network.clock.time_ns() + WEEK
    first = twime.ask(twime.order(cl_ord_id=2, time_in_force=6, expire_date=expiry)).order_id
    twime.simulator.clearing()
    twime.run(1)
    assert [order.state for order in twime.orders] == [OrderState.EXPIRED, OrderState.NEW]
    assert twime.orders[2].order_id != first


def test_cancel_on_disconnect_is_learnt_after_the_reconnect():
    twime = Twime(cancel_on_disconnect=True)
    twime.connect()
    twime.ask(twime.order(cl_ord_id=1))
    outage(twime, 0)
    (cancel,) = twime.seen("in", "OrderCancelResponse")
    assert cancel.cl_ord_id is None and moex_twime.FlagsSet.COD in cancel.flags
    assert twime.orders[1].state is OrderState.CANCELED


def test_a_repeated_cl_ord_id_is_refused_and_leaves_the_order_alone(twime):
    twime.connect()
    twime.ask(twime.order(cl_ord_id=1))
    with pytest.raises(Rejected, match=r"ClOrdIdIsNotUnique, tag 11 \(code 101\)"):
        twime.ask(twime.order(cl_ord_id=1))
    assert twime.orders[1].state is OrderState.NEW
    assert [delivery.seq for delivery in twime.drain()] == [1, 0]


def test_the_default_rate_never_meets_flood_control(twime):
    twime.connect()
    for _ in range(100):
        twime.ask(twime.order())
    assert not twime.seen("in", "FloodReject") and 3 < twime.network.clock.now < 3.5


def test_a_flood_reject_raises_and_its_penalty_is_served():
    twime = Twime(rate=2)
    twime.connect(rate=None)
    twime.ask(twime.order()), twime.ask(twime.order())
    with pytest.raises(Rejected, match="FloodReject") as caught:
        twime.ask(twime.order(cl_ord_id=7))
    penalty = caught.value.answer.penalty_remain / 1e6
    assert twime.session.ready_at() == pytest.approx(twime.network.clock.now + penalty)
    assert twime.orders[7].state is OrderState.REJECTED and twime.ask(twime.order()).order_id


def test_a_short_gap_is_fetched_from_the_gateway_ten_at_a_time(twime):
    twime.connect(recovery=twime.simulator.addresses["recovery"])
    outage(twime, 25)
    assert pages(twime) == [(1, 10), (11, 10), (21, 5)]
    assert [d.message.timestamp for d in twime.drain()] == list(range(1, 26))


def test_a_long_gap_is_fetched_from_recovery_while_live_messages_wait(twime):
    twime.connect(recovery=twime.simulator.addresses["recovery"])
    twime.simulator.drop()
    twime.notify(2100)
    twime.network.run_until(lambda: twime.session.behind() and twime.session.logons == 2)
    twime.notify(3)
    twime.run(1)
    assert pages(twime) == [(1, 1000), (1001, 1000), (2001, 100)]
    assert [d.seq for d in twime.drain()] == list(range(1, 2104))
    assert len(twime.seen("in", "Terminate")) == 1 and len(twime.session.links) == 1


def test_the_gateway_stands_in_for_a_recovery_service_that_is_down(twime):
    twime.connect(recovery=("127.0.0.1", 1))
    outage(twime, 80)
    assert len(twime.drain()) == 80


def test_a_session_with_the_recovery_service_itself(twime):
    twime.notify(1500)
    session = twime.connect(address=twime.simulator.addresses["recovery"], page=1000)
    assert len(twime.wait(session.retransmit(1, 1500))) == 1500
    assert pages(twime) == [(1, 1000), (1001, 500)]
    with pytest.raises(ValueError, match="1 to 1500"):
        session.retransmit(1500, 2)


def test_a_gap_that_cannot_be_fetched_ends_the_session_and_says_what_to_do(twime):
    twime.connect(page=11)
    outage(twime, 11)
    with pytest.raises(SessionError, match="messages 1 to 11: pass recovery=, or from_seq=12"):
        twime.session.check_open()


def test_from_seq_fetches_history_and_marks_what_the_journal_had(twime, tmp_path):
    twime.connect(journal=tmp_path / "j")
    twime.ask(twime.order(90010, 1))
    twime.run(1)
    twime.drain()
    twime.session.release()
    twime.run(0.1)
    twime.notify(1)
    twime.connect(journal=tmp_path / "j", from_seq=1)
    twime.run(1)
    assert [(d.seq, d.redelivered) for d in twime.drain()] == [(1, True), (2, True), (3, False)]
    assert twime.orders.position(1001) == 1


def test_a_client_with_no_journal_learns_its_orders_from_history(twime):
    twime.connect()
    twime.ask(twime.order(90010, 100))
    twime.network.kill(twime.session)
    twime.connect(from_seq=1)
    twime.run(1)
    assert order_states(twime.orders) == order_states(twime.simulator.engine.orders())


@pytest.mark.parametrize("overnight", [1, 3, 5])
def test_the_nightly_reset_is_noticed_however_far_the_new_numbers_have_got(tmp_path, overnight):
    twime = Twime()
    twime.connect(journal=tmp_path / "j")
    for _ in range(3):
        twime.ask(twime.order())
    twime.drain()
    twime.session.release()
    twime.run(8 * 3600)
    twime.simulator.next_day()
    twime.notify(overnight)
    twime.connect(journal=tmp_path / "j")
    twime.run(1)
    assert [d.message.timestamp for d in twime.drain()] == list(range(1, overnight + 1))


def test_a_long_absence_alone_is_no_reset(twime, tmp_path):
    twime.connect(journal=tmp_path / "j")
    twime.ask(twime.order())
    twime.drain()
    twime.session.release()
    twime.run(3600)
    twime.notify(1)
    twime.connect(journal=tmp_path / "j")
    twime.run(1)
    assert [d.seq for d in twime.drain()] == [2]


def test_a_reset_during_the_session(twime):
    twime.connect()
    twime.ask(twime.order())
    twime.simulator.next_day()
    twime.notify(2)
    twime.run(3)
    assert [d.seq for d in twime.drain()] == [1, 1, 2]


def test_an_order_that_was_cut_off_is_shown_lost_by_a_later_answer_and_may_be_sent_again(twime):
    twime.connect()
    twime.notify(1)
    twime.run(1)
    twime.network.cut_after(20)
    pending = twime.session.request(twime.order(cl_ord_id=1))
    twime.run(8)
    assert (pending.done, twime.orders[1].current, twime.simulator.requests) == (False, False, [])
    twime.ask(twime.order(cl_ord_id=2))
    with pytest.raises(NotSent, match="NewOrderSingle 1 was not carried out"):
        pending.result()
    assert twime.orders[1].state is OrderState.REJECTED
    twime.ask(twime.order(cl_ord_id=1))
    assert twime.orders[1].state is OrderState.NEW


def test_an_unknown_message_is_counted_unless_it_is_of_the_session_level(twime):
    twime.connect()
    twime.simulator.notify(None, moex_twime.UnknownMessage(msgid=7999, body=b"new"))
    next(iter(twime.simulator.clients)).send(bytes.fromhex("00006f17454d0700"))
    twime.notify(1)
    twime.run(30)
    assert [d.seq for d in twime.drain()] == [1, 2] and twime.session.logons == 1


def test_terminate_is_a_handshake(twime):
    twime.connect().stop()
    twime.run(0.0015)
    assert twime.session.state is State.CLOSING
    twime.run(0.01)
    assert twime.session.state is State.CLOSED and len(twime.seen("out", "Terminate")) == 1


def test_an_unknown_login_is_refused(twime):
    with pytest.raises(LoginRefused, match="Credentials"):
        twime.connect(login="NOBODY")


def test_a_start_within_a_second_of_the_last_waits_and_tries_again(twime):
    twime.connect().stop()
    twime.run(0.1)
    twime.connect()
    assert twime.seen("in", "EstablishmentReject")[0].establishment_reject_code == 6


def test_the_log_has_the_certifications_form():
    twime, lines = Twime(package=moex_twime_2), []
    twime.connect(log=lines.append)
    twime.ask(twime.order(1, cl_ord_id=102, cl_ord_link_id=7895424, account="AAAA"))
    assert (
        "out   NewOrderSingle (blockLength=46, templateId=6000, schemaId=19781, version=2, "
        "ClOrdID=102, ExpireDate=18446744073709551615, Price=100000, SecurityID=1001, "
        'ClOrdLinkID=7895424, OrderQty=5, TimeInForce=0, Side=1, ClientFlags=0, Account="AAAA")'
    ) in [line.partition(" ")[2] for line in lines]


def test_the_tracker_reads_frames_that_we_did_not_make(twime):
    tracking = twime.connect().tracking
    lines = shared("sbe/twime/frames.tsv").read_text().splitlines()
    messages = [moex_twime.decode(bytes.fromhex(x.split("\t")[-1])) for x in lines if x[0] != "#"]
    for message in messages:
        if type(message) is moex_twime.NewOrderSingleResponse:
            response = message
            tracking.received(message, 1, False)
    (order,) = tracking.orders
    assert (order.order_id, order.leaves) == (response.order_id, response.order_qty)


def established(twime, service="gateway"):
    raw = Raw(twime, service)
    (ack,) = raw.send(twime.make("Establish", keepalive_interval=1000, credentials="TWIME1"))
    assert isinstance(ack, moex_twime.EstablishmentAck)
    return raw


def retransmit(first, count):
    return moex_twime.RetransmitRequest(from_seq_no=first, count=count)


@pytest.mark.parametrize(
    ("sent", "code"),
    [
        ([moex_twime.Sequence(next_seq_no=1)], 9),
        ([moex_twime.Sequence()] * 4, 4),
        ([retransmit(1, 11)], 2),
        ([retransmit(20, 2)], 2),
        ([moex_twime.EmptyBook()], 7),
        ([bytes(8)], 7),
        ([Twime().order(cl_ord_id=number) for number in range(60)], 4),
    ],
)
def test_the_simulator_terminates_a_client_that_breaks_a_rule(twime, sent, code):
    twime.notify(20)
    raw = established(twime)
    assert raw.send(*sent)[-1].termination_code == code
    twime.run(1)
    assert raw.link.closed


def test_the_simulator_terminates_overlapping_retransmissions(twime):
    twime.notify(2)
    raw = established(twime)
    (link,) = twime.simulator.clients
    twime.simulator.data_received(link, moex_twime.encode(retransmit(1, 1)) * 2)
    assert raw.send()[-1].termination_code == 3


def test_the_simulator_times_clients_out(twime):
    mute, raw = Raw(twime, "gateway"), established(twime)
    twime.run(1)
    assert raw.send()[-1].termination_code == 6 and not mute.link.closed
    twime.run(9)
    assert mute.link.closed


def test_the_simulator_checks_establish_and_enums(twime):
    def refusal(interval):
        establish = twime.make("Establish", keepalive_interval=interval, credentials="TWIME1")
        return Raw(twime, "gateway").send(establish)[0].establishment_reject_code

    raw = established(twime)
    (reject,) = raw.send(twime.order(cl_ord_id=1, time_in_force=77))
    assert (reject.session_reject_reason, reject.ref_tag_id) == (5, 59)
    assert (refusal(999), refusal(1000)) == (3, 1)
    assert [type(message) for message in raw.send()] == [moex_twime.Terminate]


def report(twime, name, **values):
    values = {"order_id": 7, "security_id": 1001, "side": 1, "trading_session_id": 1} | values
    twime.simulator.notify("TWIME1", twime.make(name, **values))
    twime.run(0.1)


def test_a_slow_answer_after_a_reconnect_is_still_the_answer(twime):
    twime.connect()
    twime.notify(1)
    twime.run(1)
    twime.network.cut_after(0)
    pending = twime.session.request(twime.order(cl_ord_id=1))
    twime.run(8)
    with pytest.raises(ValueError, match="waiting for its answer"):
        twime.session.send(twime.order(cl_ord_id=1))
    report(twime, "NewOrderSingleResponse", cl_ord_id=1, price=89000, order_qty=5)
    assert (pending.result().order_id, twime.orders[1].current) == (7, True)


@pytest.mark.parametrize("overnight", [1, 3])
def test_a_reset_during_a_short_absence_is_noticed(twime, overnight):
    twime.connect()
    twime.ask(twime.order())
    twime.drain()
    twime.simulator.drop()
    twime.simulator.next_day()
    twime.notify(overnight)
    twime.run(3)
    assert [d.seq for d in twime.drain()] == list(range(1, overnight + 1))
    assert not twime.orders.open()[0].current and not twime.orders.positions_current


def test_a_spreads_legs_move_their_own_positions_and_fill_nothing(twime):
    twime.connect()
    order_id = twime.ask(twime.order(1000, 5, security_id=3001, cl_ord_id=1)).order_id
    trade = {"cl_ord_id": 1, "order_id": order_id, "trd_match_id": 1, "last_qty": 2}
    report(twime, "ExecutionMultilegReport", security_id=3001, order_qty=3, **trade)
    report(twime, "ExecutionSingleReport", security_id=1001, side=2, order_qty=0, **trade)
    report(twime, "ExecutionSingleReport", security_id=1002, side=1, order_qty=0, **trade)
    assert [twime.orders.position(held) for held in (3001, 1001, 1002)] == [2, -2, 2]
    assert [(o.filled, o.leaves) for o in twime.orders] == [(2, 3)]


def test_a_replaced_order_ends_with_its_trading_session(twime):
    twime.connect()
    order_id = twime.ask(twime.order(cl_ord_id=1)).order_id
    twime.ask(twime.about("OrderReplaceRequest", order_id, price=88000, order_qty=5, mode=1))
    twime.simulator.clearing()
    twime.run(1)
    assert twime.orders[1].state is OrderState.EXPIRED


def test_fetching_the_day_again_leaves_a_partly_filled_order_as_it_was(twime, tmp_path):
    twime.connect(journal=tmp_path / "j")
    twime.ask(twime.order(90010, 100, cl_ord_id=1))
    twime.run(2)
    before = order_states(twime.orders)
    twime.session.release()
    twime.run(0.1)
    twime.connect(journal=tmp_path / "j", from_seq=1)
    assert order_states(twime.orders) == before and twime.orders.current


def test_a_late_join_says_that_it_lacks_trades(twime):
    twime.notify(2)
    twime.connect()
    assert "messages 1 to 2 were not fetched" in twime.orders.doubts[0]


def test_a_report_that_cannot_be_read_is_delivered_and_leaves_the_orders_in_doubt(twime):
    twime.connect()
    twime.ask(twime.order(cl_ord_id=1))
    twime.simulator.notify("TWIME1", moex_twime.UnknownMessage(msgid=7019, body=b"short"))
    twime.run(1)
    assert (twime.drain()[-1].message.body, twime.session.logons) == (b"short", 1)
    assert (twime.orders[1].current, twime.orders.positions_current) == (False, False)


def test_trades_that_reconcile_covered_are_not_counted_when_they_are_fetched(twime, tmp_path):
    report(twime, "ExecutionSingleReport", trd_match_id=1, last_qty=7, order_qty=0)
    twime.connect(journal=tmp_path / "j")
    twime.session.tracking.reconcile({1001: 7}, None)
    twime.ask(twime.order())
    twime.session.release()
    twime.run(0.1)
    twime.connect(journal=tmp_path / "j", from_seq=1)
    assert (twime.orders.position(1001), twime.orders.positions_current) == (7, True)


@pytest.mark.parametrize(("resting", "whole"), [(None, False), ([7], False), ([], True)])
def test_reconcile_vouches_for_the_open_orders_only_if_it_is_given_them(twime, resting, whole):
    twime.connect()
    twime.ask(twime.order(cl_ord_id=1))
    twime.simulator.drop()
    twime.simulator.next_day()
    twime.run(3)
    twime.session.tracking.reconcile({}, resting)
    orders = twime.orders
    assert (orders.positions_current, orders.current, orders[1].done) == (True, whole, whole)


def test_a_cancel_of_a_future_leaves_the_option_with_its_number(twime):
    twime.connect()
    future = twime.ask(twime.order(cl_ord_id=1))
    same = {"order_id": future.order_id, "trading_session_id": future.trading_session_id}
    report(twime, "NewOrderSingleResponse", cl_ord_id=2, security_id=2001, order_qty=4, **same)
    twime.ask(twime.about("OrderCancelRequest", future.order_id))
    assert [(o.done, o.current) for o in twime.orders] == [(True, True), (False, True)]


def test_requests_that_a_cut_left_unanswered_show_and_are_not_current(twime):
    twime.connect()
    order_id = twime.ask(twime.order(cl_ord_id=1)).order_id
    twime.network.cut_after(0)
    twime.session.send(twime.about("OrderCancelRequest", order_id))
    twime.session.send(twime.order(quantity=50, side=2, cl_ord_id=1))
    twime.run(8)
    assert [(o.leaves, o.current) for o in twime.orders.open()] == [(5, False), (50, False)]


def test_an_acceptance_on_other_terms_leaves_no_proof_that_the_order_was_lost(twime):
    twime.connect(timeout=60)
    twime.notify(1)
    twime.run(1)
    twime.network.cut_after(0)
    pending = twime.session.request(twime.order(cl_ord_id=1))
    twime.run(8)
    report(twime, "NewOrderSingleResponse", cl_ord_id=1, price=88999, order_qty=5)
    twime.ask(twime.order(cl_ord_id=2))
    assert not pending.done


def test_no_order_goes_out_during_a_retransmission(twime):
    twime.notify(1)
    session = twime.connect()
    pending = session.retransmit(1, 1)
    twime.run(0)
    with pytest.raises(NotSent):
        session.send(twime.order())
    assert twime.wait(pending) and twime.ask(twime.order())


def test_a_gap_is_fetched_before_terminate(twime):
    session = twime.connect()
    twime.simulator.drop()
    twime.notify(25)
    twime.network.run_until(lambda: session.logons == 2)
    session.stop()
    twime.run(1)
    assert (len(twime.drain()), session.state) == (25, State.CLOSED)


def test_a_reject_has_the_exchanges_code_and_its_meaning(twime):
    twime.connect()
    with pytest.raises(Rejected) as caught:
        twime.ask(twime.about("OrderCancelRequest", 1))
    assert (caught.value.code, caught.value.__notes__) == (14, ["No such order"])


def test_an_address_is_dialled_once_a_second_at_most(twime):
    times = []
    twime.connect(
        reconnect=Reconnect(delay=0.01, max_delay=0.01),
        on_state=lambda state, _: state is State.CONNECTING and times.append(twime.session.now()),
        wait=False,
    )
    twime.until_active()
    twime.network.listeners.clear()
    twime.simulator.drop()
    twime.run(5)
    assert len(times) == 5


@pytest.mark.once
def test_revision_2_has_all_that_the_exchanges_schema_has():
    changes = compare(
        load("moex_twime@2"), load(str(shared("../systems/twime/schemas/twime-3.4.xml")))
    )
    kinds = {change.rule for change in changes if change.field != "ClientFlags"}
    assert kinds == {"value-removed", "value-renamed"}


@pytest.mark.once
@pytest.mark.parametrize("release", ["twime-2.0", "twime-4.1", "twime_spectra-6.3"])
def test_the_exchanges_other_schemas_trade(release):
    twime = Twime(package=load_package(str(shared(f"../systems/twime/schemas/{release}.xml"))))
    twime.connect()
    twime.ask(twime.order(90010, 1, cl_ord_id=1, client_flags=0))
    twime.run(1)
    assert (twime.orders[1].state, twime.orders.position(1001)) == (OrderState.FILLED, 1)
