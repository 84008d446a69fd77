"""Section 3: logging on, gaps, resets and silence, on simulated time."""

from decimal import Decimal

import pytest

from fix_session_helpers import (
    LOGON,
    Peer,
    World,
    cancel,
    fields_of,
    framed,
    order,
    scripted,
    status,
    taken,
)
from helpers import shared
from specwire.project.packages import load_package
from specwire.simulators.network import Network, SimulatedClock
from specwire_protocols import moex_fix as fix
from specwire_protocols.moex_fix.session import DIALECT
from specwire_runtime.fix import wire
from specwire_runtime.fix.initiator import Initiator
from specwire_runtime.orders import OrderState
from specwire_runtime.session import LoginRefused, NotSent, RequestTimeout, State

REPORT = "11=a|150=0|39=0|17=1|37=7|55=SiZ6|54=1|151=5|14=0|"


def kinds(messages):
    return [(message[35], int(message[34])) for message in messages]


def test_a_gap_is_asked_for_once_and_delivered_in_order():
    peer, client = scripted()
    [request] = peer.say("8", 4, REPORT)
    assert (request[35], request[7], request[16]) == ("2", "2", "3")
    assert (peer.say("8", 5, REPORT), taken(client)) == ([], [])
    for seq in (2, 3, 4):
        assert peer.say("8", seq, f"43=Y|122={peer.time()}|{REPORT}") == []
    assert [delivery.seq for delivery in taken(client)] == [2, 3, 4, 5]


def test_crossed_resend_requests_do_not_loop():
    peer, client = scripted()
    client.send(order("a"))
    peer.hear()
    fill, request = peer.say("2", 4, "7=2|16=0|")
    assert (fill[35], fill[34], fill[36], fill[123], request[35]) == ("4", "2", "3", "Y", "2")
    assert kinds(peer.say("2", 5, "7=3|16=0|")) == [("4", 3)]
    assert (peer.say("4", 2, "43=Y|123=Y|36=4|"), peer.hear(20), client.next_in) == ([], [], 6)


def test_a_gap_that_is_never_filled_ends_the_connection():
    peer, _ = scripted()
    assert [m[35] for m in peer.say("0", 3) + peer.hear(30.2)] == ["2", "2", "2", "5"]


def test_more_messages_behind_a_gap_than_fit_are_asked_for_again():
    peer, client = scripted({"queue_size": 2})
    for seq in range(3, 8):
        peer.say("0", seq)
    [request] = peer.say("4", 2, "43=Y|123=Y|36=3|")
    assert (request[7], request[16]) == ("5", "7")


def test_a_resend_has_the_stored_bytes():
    peer, client = scripted(resend=True)
    message = order("a", "89995.50", secondary_cl_ord_id="заявка")
    client.send(message)
    [first] = peer.hear(5)
    message.price = Decimal(1)
    fill, again = peer.say("2", 2, "7=1|16=0|")
    assert (fill[36], again.pop(43), again.pop(122)) == ("2", "Y", first[52])
    changed = {9: "", 10: "", 52: ""}
    assert list((again | changed).items()) == list((first | changed).items())


def test_only_an_order_known_to_be_lost_is_reported_as_not_sent():
    peer, client = scripted()
    missed, behind = client.request(order("a")), client.request(order("b"))
    peer.say("2", 2, "7=2|16=0|")
    peer.hear(11)
    assert (type(missed.error), type(behind.error)) == (NotSent, RequestTimeout)
    assert [o.state for o in client.trading.orders] == [OrderState.REJECTED, OrderState.PENDING_NEW]


def test_a_report_with_a_bad_field_is_rejected_but_not_lost():
    peer, client = scripted()
    [reject] = peer.say("8", 2, REPORT + "44=x|")
    assert (reject[45], reject[371], reject[373]) == ("2", "44", "6")
    assert peer.say("8", 3, REPORT + "9999=new|") == peer.say("U1", 4) == []
    bad, newer, unknown = (delivery.message for delivery in taken(client))
    assert (bad.msgid, bad.fields[-1].value, newer.unknown[0].tag) == ("8", b"x", 9999)
    assert unknown.msgid == "U1"


def test_a_silent_peer_is_tested_then_dropped():
    peer, client = scripted()
    assert [m[35] for m in peer.hear(65)] == ["0", "1"]
    peer.hear(1.5)
    assert client.state is State.DISCONNECTED


def test_a_low_number_in_mid_session_ends_it():
    peer, client = scripted()
    [logout] = peer.say("0", 1)
    assert (logout[58], peer.link.closed) == ("MsgSeqNum too low, expecting 2 but received 1", True)


def test_real_messages_of_the_gate_close_a_gap():
    fill, heartbeat, logon = shared("fix/moex-messages.fix").read_bytes().splitlines()[:3]
    network = Network()
    peer = Peer(network)
    client = network.add(
        Initiator(DIALECT, peer.address, {}, network.clock, sender="tgFZctx20008c")
    )
    peer.hear()
    peer.link.send(logon)
    assert peer.hear()[0][16] == "4"
    peer.link.send(fill + heartbeat)
    assert (peer.hear(), client.next_in, client.inbound.behind) == ([], 7, False)


def test_a_test_request_comes_before_the_logout():
    world = World()
    client = world.connect()
    client.stop()
    world.run(1)
    assert [type(message).__name__ for *_, message in world.seen[2:]] == [
        *("TestRequest", "Heartbeat", "Logout", "Logout")
    ]
    assert (client.state, client.error) == (State.CLOSED, None)


def test_logons_are_30_seconds_apart_even_across_a_restart(tmp_path):
    world, options = World(), {"journal": tmp_path / "j"}
    world.network.kill(world.connect(options=options))
    world.connect(options=options)
    first, second = world.got(fix.Logon)
    assert 30 <= (second.sending_time - first.sending_time) / 1e9 < 31
    assert second.msg_seq_num == 2


def test_an_order_lost_in_a_cut_is_gap_filled_and_stays_lost_after_a_restart(tmp_path):
    world, options = World(), {"journal": tmp_path / "j", "timeout": 60}
    client = world.connect(options=options)
    world.network.cut_after(20)
    with pytest.raises(NotSent):
        world.ask(client, order("a"))
    world.network.kill(world.active(client))
    assert world.got(fix.NewOrderSingle) == []
    assert world.start(options=options).trading.orders["a"].state is OrderState.REJECTED


@pytest.mark.parametrize("refuse", [False, True])
def test_a_client_that_lost_its_journal_gets_the_days_reports(refuse):
    world = World(refuse_low_logon=refuse)
    first = world.connect()
    world.ask(first, order("a"))
    world.network.kill(first)
    world.run(31)
    second = world.connect()
    assert [logon.msg_seq_num for logon in world.got(fix.Logon)] == [1, 1, 3][: 2 + refuse]
    assert second.trading.orders["a"].state is OrderState.NEW
    assert world.ask(second, order("b")).cl_ord_id == "b"


def test_a_logout_that_names_the_expected_number_sets_it():
    network = Network()
    peer = Peer(network, ids="49=FG|56=C")
    network.add(Initiator(DIALECT, peer.address, {}, network.clock, sender="C"))
    peer.hear()
    peer.say("5", 9, "58=MsgSeqNum too low, expecting 17 but received 1|")
    assert kinds(peer.hear(32)) == [("A", 17)]


@pytest.mark.parametrize("missed", [0, 1, 2, 5])
def test_the_backup_server_brings_what_was_missed_and_marks_what_may_be_old(missed):
    """With enough missed reports, its first number is not below the one expected."""
    world = World()
    client = world.connect()
    world.ask(client, order("a", quantity=9))
    taken(client)
    world.gate.drop()
    for _ in range(missed):
        world.gate.hit("SiZ6", False, Decimal(89995), 1)
    world.gate.fail_over()
    world.active(client)
    assert [delivery.redelivered for delivery in taken(client)] == [True] * (1 + missed)
    assert (client.trading.orders["a"].filled, len(world.gate.engine.orders())) == (missed, 1)
    world.ask(client, order("b"))
    assert not client.take().redelivered


def test_the_backup_asking_for_an_order_does_not_prove_it_lost():
    world = World()
    client = world.connect(options={"timeout": 60})
    world.gate.hold()
    pending = client.request(order("a"))
    world.run(1)
    world.gate.fail_over()
    world.active(client)
    world.gate.release()
    assert world.network.wait(pending).exec_type is fix.ExecType.New


def test_a_gate_that_forgot_everything_gives_its_ids_to_new_orders():
    world = World()
    client = world.connect()
    world.ask(client, order("a"))
    world.gate.restart(keep_state=False)
    world.ask(world.active(client), order("b", quantity=7))
    world.gate.hit("SiZ6", False, Decimal(89995), 7)
    world.run(1)
    assert [each.filled for each in client.trading.orders] == [0, 7]


def test_the_numbers_start_again_at_night():
    world = World()
    client = world.connect()
    world.ask(client, order("a", 90010))
    world.run(12 * 3600 + 60)
    assert [logon.msg_seq_num for logon in world.got(fix.Logon)] == [1, 1]
    assert world.got(fix.ResendRequest) == world.got(fix.ResendRequest, "out") == []
    world.ask(client, order("a"))
    assert [each.state for each in client.trading.orders] == [OrderState.FILLED, OrderState.NEW]


def test_a_night_that_the_client_did_not_expect():
    world = World()
    client = world.connect()
    world.ask(client, order("a"))
    world.gate.next_day()
    assert world.ask(world.active(client), order("b")).cl_ord_id == "b"
    assert [logon.msg_seq_num for logon in world.got(fix.Logon, "out")] == [1, 1]
    seen = [(d.message.cl_ord_id, d.message.exec_type, d.redelivered) for d in taken(client)]
    assert seen == [("a", "0", False), ("a", "I", False), ("b", "0", False)]


def test_a_reset_in_mid_session():
    world = World()
    client = world.connect()
    world.ask(client, order("a"))
    pending = client.reset_sequence()
    with pytest.raises(NotSent):
        client.send(order("b"))
    world.network.wait(pending)
    assert world.ask(client, order("b")).msg_seq_num == 2
    assert (len(world.got(fix.TestRequest)), client.logons) == (1, 1)


def test_a_reset_at_logon_loses_reports_and_the_session_asks_what_they_said(tmp_path):
    world, options = World(), {"journal": tmp_path / "j"}
    client = world.connect(options=options)
    world.ask(client, order("a"))
    client.release()
    world.gate.hit("SiZ6", False, Decimal(89995), 2)
    client = world.connect(options=options, reset=True)
    found = client.trading.orders["a"]
    assert (found.filled, found.leaves, found.current) == (2, 3, True)
    assert client.trading.orders.position("SiZ6") == 0
    assert "has traded 2, and 0 of that was seen" in client.trading.orders.doubts[-1]


def test_a_status_request_ends_the_doubt_about_earlier_requests_only():
    world = World()
    client = world.connect()
    world.ask(client, order("a"))
    world.network.cut_after(0)
    client.send(cancel("c", "a"))
    client.send(order("b"))
    world.run(1)
    world.gate.fail_over()
    orders = world.active(client).trading.orders
    assert [o.state for o in orders] == [OrderState.NEW, OrderState.REJECTED]
    for name in "abd":
        client.send(status(name))
    world.ask(client, order("d"))
    assert [o.state for o in orders] == [OrderState.NEW, OrderState.REJECTED, OrderState.NEW]


def test_the_backups_copy_of_a_brokers_replace_changes_nothing():
    world = World()
    client = world.connect()
    world.ask(client, order("a"))
    world.gate.engine.replace(world.gate.engine.open_orders()[0], price=Decimal(89996), leaves=9)
    world.gate.hit("SiZ6", False, Decimal(89996), 4)
    world.run(1)
    world.gate.fail_over()
    found = world.active(client).trading.orders["a"]
    assert (found.filled, found.leaves) == (4, 5)


def test_a_wrong_target_is_refused_for_good():
    world = World()
    client = world.start(target="XX")
    world.run(1)
    assert isinstance(client.error, LoginRefused)
    assert "FIX protocol violation" in str(client.error)


def test_the_gate_hangs_up_on_an_unknown_login_and_on_a_hasty_one():
    world = World()
    stranger = world.start("NOBODY")
    world.network.kill(world.connect())
    hasty = world.start()
    world.run(1)
    assert "unknown login" in str(stranger.error)
    assert "within 30 s" in str(hasty.error)
    assert len(world.got(fix.Logon, "out")) == 1


@pytest.mark.parametrize(
    "kind, body, tag, reason",
    [
        ("D", "11=a|", "60", "1"),
        ("H", "11=a|55=SiZ6|54=9|", "54", "5"),
        ("H", "55=SiZ6|54=1|", "37", "1"),
        ("H", "11=a|55=SiZ6|54=1|44=1|", "44", "2"),
        ("H", "11=a|55=SiZ6|54=1|97=Y|", "97", "14"),
        ("8", REPORT, None, "11"),
        ("\xff", "", None, "11"),
    ],
)
def test_the_gate_rejects_what_breaks_the_tables(kind, body, tag, reason):
    world = World()
    peer = Peer(world.network, world.address)
    peer.say("A", 1, LOGON)
    [reject] = peer.say(kind, 2, body)
    assert (reject[35], reject.get(371), reject[373]) == ("3", tag, reason)
    assert kinds(peer.say("1", 3, "112=x|")) == [("0", 3)]


@pytest.mark.parametrize("seed", range(30))
def test_the_gate_and_the_client_outlive_any_bad_field(seed):
    world = World(seed, rate=0, logon_interval=0)
    chance, peer = world.network.random, None
    values = [
        "",
        "0",
        "1",
        "2",
        "-1",
        "Y",
        "\x98",
        "9" * 30,
        "2147483646",
        "x=y",
        "0.000001",
        "DC:",
    ]
    bodies = [("D", "60=20261001-09:00:00|11=a|40=2|55=SiZ6|1=001|54=1|38=5|44=90010|")]
    bodies += [("2", "7=1|16=0|"), ("4", "123=Y|36=9|"), ("1", "112=x|"), ("A", LOGON + "141=Y|")]
    bodies += [("8", REPORT), ("8", REPORT.replace("150=0", "150=F")), ("3", "45=2|373=7100|")]
    gate, client = scripted()
    for _ in range(40):
        if peer is None or peer.link.closed:
            peer = Peer(world.network, world.address)
            peer.say("A", 1, LOGON + "141=Y|")
        if gate.link.closed:
            gate, client = scripted()
        kind, body = chance.choice(bodies)
        login = world.gate._logins["CLIENT1"]
        for side, session in ((peer, login), (gate, client)):
            text = f"35={kind}|{side.ids}|34={session.next_in}|52={side.time()}|{body}"
            fields = fields_of(text.replace("|", "\x01").encode())
            at = chance.randrange(len(fields))
            fields[at] = chance.choice([fields[at][0]] * 4 + values), chance.choice(values)
            side.link.send(framed("8=FIX.4.4|" + "".join(f"{t}={v}|" for t, v in fields)))
            side.hear()
    assert client.error is None
    assert [d.message.exec_type for d in taken(world.connect("DROPCOPY2"))].count("8") == 0


def test_a_password_is_masked_even_in_a_tag_that_the_spec_lacks():
    lines = []
    peer, _ = scripted({"log": lines.append})
    peer.say("U1", 2, "554=secret|")
    assert "554=***" in lines[-1]
    assert "secret" not in "".join(lines)


@pytest.mark.parametrize(
    "settings, error",
    [({"options": {"heartbeat": 0.5}}, "whole seconds"), ({"sender": ""}, "sender_comp_id")],
)
def test_bad_settings_are_named(settings, error):
    settings = {"options": {}, "sender": "C"} | settings
    with pytest.raises(ValueError, match=error):
        Initiator(DIALECT, ("127.0.0.1", 1), clock=SimulatedClock(), **settings)


@pytest.mark.once
@pytest.mark.parametrize("revision", ["1.15.0", "1.16.0", "1.19.0", "1.20.0"])
def test_every_revision_trades(revision):
    package = load_package(f"moex_fix@{revision}")
    world = World(package=package)
    client = world.connect()
    assert type(world.ask(client, order("a", 90010, package=package))) is package.ExecutionReport
    world.run(1)
    assert client.trading.orders["a"].state is OrderState.FILLED


@pytest.mark.parametrize(
    ("body", "secret"),
    [("A|95=4|96=pw|x", True), ("BE|1401=4|1402=pw|x", True), ("B|95=4|96=pw|x", False)],
)
def test_a_password_is_masked_in_whichever_field_it_is(body, secret):
    frame = framed(f"8=FIX.4.4|35={body}|")
    assert (wire.has_secret(frame), "pw|x" in wire.masked(frame)) == (secret, not secret)
