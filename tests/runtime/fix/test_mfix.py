"""MFIX sessions and orders: with the simulator, and with reports written from the document."""

import asyncio
import logging
from decimal import Decimal

import pytest

from fix_session_helpers import taken
from mfix_helpers import SELL, MfixWorld, Script, cancel, mass_cancel, order, replace
from specwire_protocols import moex_mfix as mfix
from specwire_runtime.orders import OrderState
from specwire_runtime.session import ConnectError, NotSent, Rejected, SessionError, State

CHANGE = ("secret", "n3w-pass")
ABOUT = "1=L01-00000F00|55=SBER|336=TQBR|54=1|38=5|40=2|44=299.95|"
DIRECT = "5979=20261001-09:00:00.000000001|"


def logons(world):
    return [(x.password, x.new_password) for x in world.got(mfix.Logon)]


def test_a_password_is_changed_once_and_the_new_one_serves_every_later_logon(tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    world, options = MfixWorld(), {"journal": tmp_path / "journal", "log": tmp_path / "log"}
    client = world.connect(secrets=(*CHANGE, "E"), options=options)
    world.gate.drop()
    world.network.wait(world.active(client).reset_sequence())
    assert logons(world) == [CHANGE, ("n3w-pass", None), ("n3w-pass", None)]
    assert client.credentials.changed and world.got(mfix.Logon)[1].language_id == "E"
    client.release()
    written = caplog.text.encode() + b"".join(path.read_bytes() for path in tmp_path.iterdir())
    assert b"554=***" in written and not any(word.encode() in written for word in CHANGE)


def test_a_change_whose_answer_was_lost_is_found_out_at_the_next_attempt():
    world = MfixWorld(logins={"TRADER1": "n3w-pass"})
    assert world.connect(secrets=CHANGE).credentials.changed
    assert logons(world) == [CHANGE, ("n3w-pass", None)]


def test_a_wrong_password_is_tried_once_and_named_as_a_possible_cause():
    world = MfixWorld(logins={"TRADER1": "other"})
    for secrets in (("secret",), CHANGE):
        client = world.start(secrets=secrets)
        world.run(60)
        assert isinstance(client.error, ConnectError) and "a wrong password" in str(client.error)
    assert logons(world) == [("secret", None), CHANGE, ("n3w-pass", None)]


@pytest.mark.parametrize(
    "answer, changed, following",
    [
        ("1409=0|", True, "n3w-pass"),
        ("58=(209) Password successfully changed|", True, "n3w-pass"),
        ("1409=3|", False, "secret"),
        ("", None, "n3w-pass"),
        ("1409=0|58=ERROR: Invalid new password|", None, "n3w-pass"),
    ],
)
def test_the_answer_to_a_change_decides_the_next_password(answer, changed, following):
    script = Script(secrets=CHANGE)
    script.log_on(answer)
    assert script.client.credentials.changed is changed
    script.cut()
    logon = script.log_on()
    assert (logon[554], logon.get(925)) == (following, None)


def test_a_logon_that_was_numbered_too_low_may_have_changed_the_password():
    script = Script(secrets=CHANGE)
    script.peer.hear()
    script.say("A", "98=0|108=30|58=MsgSeqNum too low, expecting 9 but received 1|")
    script.cut()
    assert script.log_on()[554] == "n3w-pass" and script.client.credentials.changed


def test_a_refused_language_is_a_warning(caplog):
    Script(secrets=("secret", None, "R")).log_on("58=(261) Language is not available|")
    assert "the language was not changed: (261)" in caplog.text


def test_a_logout_for_a_wrong_password_brings_the_other_one():
    script = Script(secrets=CHANGE)
    script.peer.hear()
    script.say("5", "58=ERROR: (207) Invalid password.|")
    script.seq = 0
    assert script.log_on()[554] == "n3w-pass"


@pytest.mark.parametrize(
    "wrong",
    [
        {"password": "hunter2-too-long"},
        {"password": "hunter\x01"},
        {"password": "hunter€é"},
        {"password": b"hunter2"},
        {"new_password": "hunter2-too-long"},
        {"new_password": b"hunter2"},
        {"language": "German"},
        {"heartbeat": 61},
        {"service": "copy"},
    ],
)
def test_what_cannot_be_sent_in_a_logon_is_refused_at_once_and_not_quoted(wrong):
    given = {"sender_comp_id": "A", "target_comp_id": "B", "password": "hunter2"} | wrong
    with pytest.raises((ValueError, TypeError), match=next(iter(wrong))[:5]) as refusal:
        mfix.connect("127.0.0.1", 1, **given)
    assert "hunter" not in str(refusal.value)


def test_a_long_gap_is_asked_for_in_pieces_of_2000():
    script = Script()
    script.log_on()
    script.seq, asked = 4500, []
    heard = script.say("0")
    while heard:
        asked.append((int(heard[0][7]), int(heard[0][16])))
        fill = f"43=Y|122={script.peer.time()}|123=Y|36={asked[-1][1] + 1}|"
        heard = script.peer.say("4", asked[-1][0], fill)
    assert asked == [(2, 2001), (2002, 4001), (4002, 4500)]
    assert script.client.state is State.ACTIVE


def test_a_lower_limit_is_learnt_from_the_servers_reject():
    script = Script()
    script.log_on()
    script.seq = 4500
    script.say("0")
    (asked,) = script.say("3", "45=2|373=5|58=Requested range to be resent exceeds the limit 500|")
    assert (asked[7], asked[16]) == ("2", "501")


def test_a_client_that_lost_its_numbers_takes_the_servers_and_gets_the_day_back():
    world = MfixWorld()
    first = world.connect()
    world.ask(first, order("a", None))
    world.network.kill(first)
    world.run(1)
    orders = world.connect().trading.orders
    assert orders.position("SBER") == 5 and orders.positions_current


def test_a_replace_gives_a_new_order_id_and_fails_once_the_order_has_traded():
    world = MfixWorld()
    client, copy = world.connect(), world.connect("drop_copy")
    first = int(world.ask(client, order("a")).order_id)
    second = int(world.ask(client, replace("b", "a", "299.96", 7)).order_id)
    world.gate.hit("TQBR:SBER", False, Decimal("299.96"), 2)
    with pytest.raises(Rejected, match="900"):
        world.ask(client, replace("c", "b"))
    assert client.trading.orders["a"].state is OrderState.PARTIALLY_FILLED
    with pytest.raises(Rejected, match="900"):
        world.ask(client, replace("d", "b", cancel_orig_on_reject=True))
    world.run(1)
    for orders in (client.trading.orders, copy.trading.orders):
        (only,) = orders
        assert orders.find(order_id=first) is only and only.order_id == second != first
        assert (only.state, only.quantity, only.filled) == (OrderState.CANCELED, 7, 2)
        assert (only.cl_ord_id, only.price, orders.current) == ("b", Decimal("299.96"), True)


def test_one_symbol_has_a_position_on_each_board_and_a_mass_cancel_keeps_to_one():
    world = MfixWorld()
    client = world.connect()
    orders = client.trading.orders
    for message in [order("a", None), order("b", None, 2, SELL, "SMAL:SBER"), order("c")]:
        world.ask(client, message)
    world.ask(client, order("d", on="SMAL:SBER"))
    world.ask(client, mass_cancel("e", "1", trading_session_id="SMAL", symbol="SBER"))
    assert [(x.cl_ord_id, x.instrument) for x in orders.open()] == [("c", "TQBR:SBER")]
    assert (orders.position("TQBR:SBER"), orders.position("SMAL:SBER")) == (5, -2)
    with pytest.raises(ValueError, match="TQBR:SBER"):
        orders.position("SBER")


@pytest.mark.parametrize("service", ["trade", "trade_capture", "drop_copy"])
def test_a_swaps_three_reports_fill_its_order_once_and_move_both_legs(service):
    world = MfixWorld()
    client = world.connect()
    watcher = client if service == "trade" else world.connect(service)
    world.ask(client, order("a", "0.031", 3, on="CETS:USD000TODTOM"))
    world.gate.drop()
    orders = world.active(watcher).trading.orders
    world.run(31)
    (swap,) = orders
    assert (swap.instrument, swap.filled, len(swap.fills)) == ("CETS:USD000TODTOM", 3, 1)
    held = [orders.position(name) for name in ("USD000TODTOM", "USD000000TOD", "USD000UTSTOM")]
    assert held == [3, -3, 3] and orders.positions_current
    assert sum(getattr(x.message, "exec_type", "") == "F" for x in taken(watcher)) == 3


def test_a_request_that_never_arrived_is_not_sent_and_one_that_did_gets_its_answer():
    world = MfixWorld()
    client = world.connect()
    world.network.cut_after(10)
    lost = client.request(order("a"))
    with pytest.raises(NotSent):
        world.network.wait(lost)
    world.active(client)
    world.gate.hold()
    held = client.request(order("b"))
    world.run(0.1)
    world.gate.drop()
    world.active(client)
    assert not client.trading.orders["b"].current and not client.trading.orders.positions_current
    world.gate.release()
    assert world.network.wait(held).exec_type == "0" and client.trading.orders.current


@pytest.mark.parametrize(
    "service, whole", [("trade", False), ("drop_copy", False), ("trade_capture", True)]
)
def test_a_reset_loses_reports_except_on_trade_capture(service, whole):
    world = MfixWorld()
    orders = world.connect(service, reset=True).trading.orders
    world.run(31)
    assert orders.positions_current is whole


def copied(number, time="20261001-08:00:00"):
    return f"37={number}|11=c|17={number},B,1|150=F|39=2|{ABOUT}32=5|31=1|14=5|60={time}|"


def test_a_copys_positions_are_not_current_until_the_days_reports_have_come_and_paused():
    script = Script("drop_copy")
    script.log_on()
    for number, pause in enumerate([11, 0.5, 0.5], 1):
        script.network.run(pause)
        assert "earlier reports" in script.orders.doubts[0] and not script.orders.current
        script.say("8", copied(number))
    script.network.run(1)
    assert (script.orders.position("SBER"), script.orders.doubts) == (15, [])


def test_a_report_of_something_more_recent_ends_the_days_reports_with_no_pause():
    script = Script("drop_copy")
    script.log_on()
    for number in range(1, 13):
        script.say("8", copied(number, script.peer.time()) if number < 8 else copied(number))
        script.network.run(0.6)
    assert not script.orders.positions_current
    script.say("8", copied(13, script.peer.time()))
    assert script.orders.positions_current


def test_a_copy_refuses_an_order_and_an_early_reconcile(mfix_simulator):
    async def main():
        ids = {"sender_comp_id": "TRADER1", "target_comp_id": "IFIX-DC-EQ-UAT"}
        address = mfix_simulator.host, mfix_simulator.port
        async with mfix.connect(*address, **ids, password="secret", service="drop_copy") as gate:
            with pytest.raises(SessionError, match="earlier reports"):
                gate.reconcile({"TQBR:SBER": 5})
            for call in (gate.send, gate.request):
                with pytest.raises(TypeError, match="no requests"):
                    await call(order("a"))
            assert len(gate.orders) == 0

    asyncio.run(main())


def test_nothing_is_current_while_the_gateway_has_no_link_to_the_trading_system():
    world = MfixWorld()
    client = world.connect()
    world.gate.set_link(False)
    with pytest.raises(Rejected):
        world.ask(client, order("a"))
    assert "lost its link" in client.trading.orders.doubts[0]
    world.gate.set_link(True)
    world.run(1)
    assert client.trading.orders.positions_current


def test_no_order_outlives_its_day_and_its_cl_ord_id_is_free_again(tmp_path):
    world, options = MfixWorld(), {"journal": tmp_path / "journal"}
    client = world.connect(options=options)
    world.ask(client, order("a"))
    world.network.kill(client)
    world.run(86400)
    client = world.connect(options=options)
    orders = client.trading.orders
    assert orders.open() == [] and not orders["a"].current and not orders.positions_current
    world.ask(client, order("a"))
    assert [x.state for x in orders] == [OrderState.EXPIRED, OrderState.NEW]


@pytest.fixture
def resting():
    """The order `a` rests as number 7."""
    script = Script()
    script.log_on()
    script.client.request(order("a"))
    script.say("8", f"37=7|11=a|17=a,0,7|150=0|39=0|{ABOUT}151=5|14=0|{DIRECT}")
    return script


def test_a_pre_matched_trade_counts_only_once_it_is_confirmed(resting):
    ours = resting.orders["a"]
    resting.say("8", f"37=7|11=a|17=1,B,1|150=L|39=0|{ABOUT}32=5|31=299|151=0|14=0|18181=5|")
    assert (ours.state, ours.leaves, resting.orders.position("SBER")) == (OrderState.NEW, 5, 0)
    resting.say("8", f"37=7|11=a|17=1,B,1|150=H|39=0|{ABOUT}32=5|31=299|151=5|14=0|18181=0|")
    resting.say("8", f"37=7|11=a|17=2,B,1|150=L|39=0|{ABOUT}32=5|31=299|151=0|14=0|18181=5|")
    resting.say("8", f"37=7|11=a|17=3,B,1|150=F|39=2|{ABOUT}32=5|31=299|151=0|14=5|9580=2|")
    assert (ours.state, ours.fills) == (OrderState.FILLED, [(3, 5, 299)])


def test_a_repos_legs_in_its_own_symbol_fill_nothing(resting):
    fill = "37=7|11=a|150=F|39=1|55=SBER|336=TQBR|32=2|31=16|14=2|"
    resting.say("8", f"{fill}17=1,B,1|54=1|151=3|")
    resting.say("8", f"{fill}17=2,S,1|54=2|151=0|9580=1|")
    resting.say("8", f"{fill}17=2,B,1|54=1|151=0|9580=1|")
    ours = resting.orders["a"]
    assert (ours.filled, ours.leaves, resting.orders.position("SBER")) == (2, 3, 2)


def test_a_pending_cancels_zero_sizes_change_nothing_and_its_end_answers_the_request(resting):
    pending, ours = resting.client.request(cancel("b", "a")), resting.orders["a"]
    resting.say("8", f"37=7|11=b|41=a|17=b,6,7|150=6|39=6|{ABOUT}151=0|14=0|84=3|{DIRECT}")
    assert (ours.state, ours.leaves, pending.done) == (OrderState.PENDING_CANCEL, 5, False)
    resting.say("8", f"37=7|11=a|17=1,B,1|150=F|39=1|{ABOUT}32=2|31=299|151=3|14=2|")
    resting.say("8", f"37=7|11=a|17=a,4,7|150=4|39=4|{ABOUT}151=0|14=2|")
    assert (pending.result().exec_type, ours.state, ours.filled) == ("4", OrderState.CANCELED, 2)


@pytest.mark.parametrize(
    "end, state, lots", [("39=2|", OrderState.FILLED, 5), ("39=4|84=3|", OrderState.CANCELED, 2)]
)
def test_a_cancel_reject_may_end_an_order_before_its_fill_comes(resting, end, state, lots):
    resting.client.request(replace("b", "a"))
    resting.say("9", f"37=7|11=b|41=a|434=2|102=0|{end}")
    ours = resting.orders["a"]
    assert (ours.state, ours.filled, resting.orders.positions_current) == (state, lots, False)
    sizes = f"32={lots}|31=299|151={5 - lots}|14={lots}|39={2 if lots == 5 else 1}|"
    resting.say("8", f"97=Y|37=7|11=a|17=1,B,1|150=F|{ABOUT}{sizes}")
    assert (ours.state, ours.current, resting.orders.positions_current) == (state, True, True)


def test_a_cancel_ends_the_doubt_about_an_order_that_got_no_answer(tmp_path):
    options = {"journal": tmp_path / "journal"}
    script = Script(options=options)
    script.log_on()
    script.client.request(order("a"))
    script.network.run(11)
    assert not script.orders.positions_current
    script.client.request(cancel("b", "a"))
    script.say("9", "37=NONE|11=b|41=a|39=8|434=1|102=1|58=cannot find order|")
    assert script.orders.positions_current and script.orders.open() == []
    script.network.kill(script.client)
    assert Script(options=options).orders["a"].state is OrderState.REJECTED


@pytest.mark.parametrize("number", ["NONE", "8"])
def test_an_order_that_the_gateway_found_was_entered_though_it_got_no_answer(resting, number):
    resting.client.request(order("b"))
    resting.network.run(11)
    resting.client.request(cancel("c", "b"))
    resting.say("9", f"37={number}|11=c|41=b|39=8|434=1|102=1|58=(219) No orders withdrawn|")
    assert not resting.orders["b"].done and not resting.orders.positions_current


@pytest.mark.parametrize(
    "ids, current", [("37=7|", False), ("37=NONE|41=a|", False), ("37=6|41=a|", True)]
)
def test_an_order_that_is_not_in_the_book_is_not_current(resting, ids, current):
    resting.client.request(cancel("b", "a"))
    resting.say("9", f"{ids}11=b|39=8|434=1|102=1|58=(219) No orders withdrawn|")
    assert resting.orders["a"].current is current


def test_a_request_that_is_carried_out_shows_that_the_link_is_back(resting):
    resting.say("h", "336=FOND|340=103|")
    assert not resting.orders["a"].current
    resting.client.request(order("b"))
    resting.say("8", f"37=8|11=b|17=b,0,8|150=0|39=0|{ABOUT}151=5|14=0|{DIRECT}")
    assert resting.orders.current and resting.orders.positions_current


def test_whole_lots_may_be_written_with_a_point(resting):
    resting.say("8", f"37=7|11=a|17=1,B,1|150=F|39=1|{ABOUT}32=2.0|31=299.0|151=3.00|14=2.|")
    assert (resting.orders.position("SBER"), resting.orders["a"].leaves) == (2, 3)
    assert resting.orders.positions_current


def test_an_order_from_elsewhere_does_not_answer_ours_of_the_same_cl_ord_id(resting):
    pending = resting.client.request(order("C1/"))
    new = f"11=C1/|150=0|39=0|{ABOUT}151=5|14=0|"
    resting.say("8", f"97=Y|37=8|17=C1/,0,8|{new}60=20261001-08:00:00|")
    resting.say("8", f"37=9|17=C1/,0,9|{new}{DIRECT}")
    assert pending.result().order_id == "9"
    assert sorted(x.order_id for x in resting.orders.open()) == [7, 8, 9]


def test_a_cancel_of_another_sessions_order_needs_none_of_its_terms(resting):
    pending = resting.client.request(cancel("b", order_id="55"))
    resting.say("8", f"37=55|11=b|17=b,4,55|150=4|39=4|{DIRECT}")
    assert pending.done and resting.orders.find(order_id=55).state is OrderState.CANCELED


@pytest.mark.parametrize("body", ["150=F|32=1.5|31=1|", "150=F|31=1|", "150=G|"])
def test_a_report_that_cannot_be_understood_puts_the_positions_in_doubt(resting, body):
    resting.say("8", f"37=7|11=a|17=1,B,1|39=1|{ABOUT}{body}")
    assert not resting.orders.positions_current and len(taken(resting.client)) == 2
