"""Orders, positions and outcomes, on reports that our simulator would not make in that order."""

import datetime
from decimal import Decimal

import pytest

from fix_session_helpers import SELL, World, cancel, framed, order, replace, scripted, status, taken
from specwire.simulators.matching import Requests
from specwire_protocols import moex_fix as fix
from specwire_runtime.orders import OrderState as S
from specwire_runtime.session import NotSent, RequestTimeout, State

FUTURE = "55=SiZ6|54=1|"
NEW = f"11=a|150=0|39=0|37=7|{FUTURE}44=89995|38=5|151=5|14=0|"


def trade(size, total, number=1, about=f"11=a|37=7|{FUTURE}"):
    sizes = f"39={1 + (total == 5)}|151={5 - total}|14={total}|32={size}"
    return f"{about}150=F|{sizes}|31=9|527={number}|"


class Gate:
    def __init__(self, **options):
        self.peer, self.client = scripted(options)
        self.orders, self.seq = self.client.trading.orders, 1

    def say(self, body, kind="8"):
        self.seq += 1
        return self.peer.say(kind, self.seq, f"17={self.seq}|" * (kind == "8") + body)

    def state(self, name="a"):
        found = self.orders[name]
        return found.state, found.filled, found.leaves, found.current


@pytest.fixture
def gate():
    gate = Gate()
    gate.client.send(order("a"))
    gate.peer.hear()
    gate.say(NEW)
    return gate


@pytest.mark.parametrize("journal", [False, True])
def test_yesterdays_cl_ord_id_is_a_new_order(journal, tmp_path):
    world, options = World(), {"journal": tmp_path / "j" if journal else None}
    client = world.connect(options=options)
    world.ask(client, order("a", 89980, 2))
    client.release()
    world.gate.clearing()
    world.gate.next_day()
    world.run(31)
    client = world.connect(options=options)
    world.ask(client, order("a", 90000, 7, SELL))
    world.gate.hit("SiZ6", True, Decimal(90000), 7)
    world.run(1)
    orders = client.trading.orders
    assert (orders.position("SiZ6"), orders["a"].state, orders.open()) == (-7, S.FILLED, [])


def test_one_number_in_two_segments_is_two_orders():
    copy = Gate()
    copy.say(NEW.replace("37=7", "37=DC:F:7"))
    copy.say(NEW.replace("37=7", "37=DC:O:7").replace("SiZ6", "Si90000BL6"))
    copy.say(trade(2, 2, about="11=a|37=DC:O:7|55=Si90000BL6|54=1|"))
    assert [(o.instrument, o.filled) for o in copy.orders] == [("SiZ6", 0), ("Si90000BL6", 2)]


def test_both_sides_of_one_trade_count_and_each_counts_once():
    copy = Gate()
    for about in ("37=DC:F:1|55=SiZ6|54=1|", "37=DC:F:2|55=SiZ6|54=2|", "37=DC:F:2|55=SiZ6|54=2|"):
        copy.say(trade(5, 5, about=about))
    assert (copy.orders.position("SiZ6"), [len(o.fills) for o in copy.orders]) == (0, [1, 1])


def test_a_trade_counts_under_its_own_side_and_instrument(gate):
    gate.say(trade(2, 2, about="11=a|37=8|55=SiH7|54=2|"))
    assert [gate.orders.position(name) for name in ("SiZ6", "SiH7")] == [0, -2]
    assert gate.state() == (S.NEW, 0, 5, True)


def test_the_backups_spelling_of_a_symbol_is_the_same_instrument(gate):
    gate.say(trade(1, 1))
    gate.say(trade(2, 3, 2, "11=a|37=7|55=Si-12.26|54=1|"))
    assert [gate.orders.position(name) for name in ("SiZ6", "Si-12.26")] == [3, 3]
    assert len(gate.orders) == 1


def test_a_multi_day_order_is_one_order_for_a_late_reader_of_drop_copy():
    copy = Gate()
    copy.say("1=A1|336=2|" + trade(1, 1, about=f"11=a|37=DC:F:4|{FUTURE}"))
    for session, number in ((3, 9), (4, 15)):
        listed = f"37=DC:F:{number}|20038=DC:F:1|336={session}|1=A1"
        copy.say(NEW.replace("37=7", listed).replace("151=5|14=0", "151=4|14=1"))
    assert [(o.order_id, o.filled, o.leaves, o.current) for o in copy.orders] == [(15, 1, 4, True)]


def test_an_older_status_does_not_undo_a_trade_or_a_cancel(gate):
    stale = NEW.replace("150=0", "150=I")
    gate.say(trade(2, 2))
    gate.say(stale)
    assert gate.state() == (S.PARTIALLY_FILLED, 2, 3, True)
    gate.say(f"11=|41=a|37=7|{FUTURE}150=4|39=4|151=0|14=2|")
    gate.say(stale)
    assert gate.state() == (S.CANCELED, 2, 0, True)


def test_the_backups_copy_of_an_old_status_does_not_undo_a_replace():
    world = World()
    client = world.connect()
    for request in (order("a"), status("a"), replace("b", "a", 89971, 3)):
        world.ask(client, request)
    world.gate.fail_over()
    orders = world.active(client).trading.orders
    assert (orders["b"].price, orders["b"].leaves, orders.current) == (89971, 3, True)


def test_the_backups_copy_of_an_old_refusal_does_not_answer_a_new_request():
    world = World()
    client = world.connect(options={"timeout": 60})
    world.ask(client, order("x"))
    client.send(order("a", symbol="NONE"))
    world.run(1)
    world.gate._desks["CLIENT1"].used = Requests()
    world.gate.hold()
    pending = client.request(order("a"))
    world.run(1)
    world.gate.fail_over()
    world.active(client)
    world.gate.release()
    assert world.network.wait(pending).exec_type is fix.ExecType.New


@pytest.mark.parametrize("stated, state", [("4", S.CANCELED), ("C", S.EXPIRED), ("2", S.FILLED)])
def test_the_status_in_a_cancel_reject_counts(gate, stated, state):
    gate.client.send(cancel("c", "a"))
    gate.say(f"37=7|11=c|41=a|39={stated}|434=1|102=0|", "9")
    assert gate.orders["a"].state is state
    assert gate.orders.positions_current is (state is not S.FILLED)


def test_a_report_made_before_a_request_does_not_answer_it():
    gate = Gate()
    gate.peer.say("0", 3)
    assert gate.client.state is State.CONNECTING
    pending = gate.client.request(order("a"))
    gate.peer.say("8", 2, f"43=Y|122={gate.peer.time()}|17=1|{NEW}")
    assert (pending.done, gate.client.state, len(gate.orders)) == (False, State.ACTIVE, 2)


def test_an_order_that_the_gate_took_is_not_reported_lost_after_a_reset_and_a_failover():
    world = World()
    client = world.connect(options={"timeout": 60})
    world.network.wait(client.reset_sequence())
    world.gate.hold()
    pending = client.request(order("a", 90100))
    world.run(1)
    world.gate.fail_over()
    world.active(client)
    world.gate.release()
    assert world.network.wait(pending).cl_ord_id == "a"


def test_a_request_whose_answer_is_behind_a_gap_is_not_reported_lost():
    gate = Gate()
    pending = gate.client.request(order("a"))
    gate.peer.say("2", 3, "7=2|16=0|")
    gate.peer.say("8", 2, f"43=Y|122={gate.peer.time()}|17=1|{NEW}")
    assert pending.result().order_id == "7"


def test_an_unanswered_request_is_asked_about():
    gate = Gate()
    pending = gate.client.request(order("a"))
    _, inquiry = gate.peer.hear(10.5)
    assert (type(pending.error), inquiry[35], gate.state()[3]) == (RequestTimeout, "H", False)
    gate.say(NEW.replace("150=0", f"150=I|790={inquiry[790]}"))
    assert gate.state() == (S.NEW, 0, 5, True)


def test_an_order_that_a_new_day_does_not_know_is_gone_but_not_called_unsent():
    world = World()
    client = world.connect(options={"timeout": 60})
    world.network.cut_after(len(fix.encode(order("a"), check=False)) + 60)
    pending = client.request(order("a", 90010))
    world.run(1)
    world.gate.restart(keep_state=False)
    orders = world.active(client).trading.orders
    world.run(60)
    assert not isinstance(pending.error, NotSent)
    assert (orders["a"].done, orders["a"].current, orders.positions_current) == (True, False, False)


@pytest.mark.parametrize("text", ["\xd0\x98dea", "one\x01two", "\x98"])
@pytest.mark.parametrize("tag", [58, 526])
def test_a_bad_byte_in_free_text_hides_no_fill(gate, tag, text):
    assert gate.say(trade(4, 4) + f"{tag}={text}|") == []
    assert isinstance(taken(gate.client)[-1].message, fix.ExecutionReport)
    assert (gate.orders.position("SiZ6"), gate.orders.positions_current) == (4, True)


def test_an_unreadable_trade_leaves_its_order_and_the_positions_in_doubt(gate):
    gate.client.send(order("b"))
    gate.say(NEW.replace("11=a", "11=b").replace("37=7", "37=8"))
    reject, inquiry = gate.say(trade("x", 4))
    assert (reject[35], inquiry[35], inquiry[37]) == ("3", "H", "7")
    assert [o.current for o in gate.orders] == [False, True]
    assert "message 4 cannot be read" in gate.orders.doubts


def test_bytes_behind_a_bad_body_length_are_no_sign_of_life(gate):
    gate.peer.link.send(framed("8=FIX.4.4|9=9000|35=0|"))
    gate.seq += 1
    gate.say(trade(4, 4))
    asked = [m[35] for _ in range(4) for m in gate.say("", "0") + gate.peer.hear(10)]
    assert {"1", "2"} <= set(asked) and gate.client.state is State.CONNECTING


@pytest.mark.parametrize("resent", [True, False])
def test_a_gap_is_asked_for_before_a_logout_is_answered(gate, resent):
    assert [m[35] for m in gate.peer.say("5", 4)] == ["2"]
    again = f"43=Y|122={gate.peer.time()}|17=9|{trade(4, 4)}"
    answer = gate.peer.say("8", 3, again) if resent else gate.peer.hear(10.1)
    assert ([m[35] for m in answer], gate.orders.position("SiZ6")) == (["5"], 4 * resent)


def test_a_reset_that_gets_no_answer_ends_the_connection(gate):
    gate.client.reset_sequence()
    assert [m[35] for m in gate.peer.hear(10.1)] == ["1", "5"]


def test_status_requests_have_their_own_limit():
    world = World()
    client = world.connect(options={"rate": 1})
    client.send(order("a"))
    for _ in range(500):
        client.send(status("a"))
    with pytest.raises(NotSent, match="rate limit"):
        client.send(status("a"))
    world.run(1.1)
    assert world.ask(client, order("b")) and world.got(fix.Reject, "out") == []


def test_a_second_programs_reset_is_noticed_though_its_numbers_have_passed_ours():
    world = World(logon_interval=0)
    first = world.connect(logon_interval=40)
    world.ask(first, order("a", time_in_force=fix.TimeInForce.GTD, expire_date=datetime.date.max))
    world.gate.drop()
    second = world.connect(reset=True)
    for name in "bcd":
        world.ask(second, order(name, 90010, 1))
    second.release()
    orders = world.active(first).trading.orders
    assert not orders.positions_current
    world.run(2)
    assert "numbering was reset while we were away" in orders.doubts[0]
