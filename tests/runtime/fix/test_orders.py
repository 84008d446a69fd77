"""Orders, positions and outcomes, on reports that our simulator would not make in that order."""

import datetime
from decimal import Decimal

import pytest

from fix_session_helpers import SELL, World, cancel, framed, order, replace, scripted, status, taken
from specwire.simulators.matching import Requests
from specwire_protocols import moex_fix as fix
from specwire_runtime.orders import OrderState as S
from specwire_runtime.orders.symbols import respelt
from specwire_runtime.session import NotSent, Rejected, RequestTimeout, State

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


EXPIRY = datetime.date(2030, 1, 1)
LASTING = NEW + "432=20300101|"
REFUSAL = f"11=a|150=8|39=8|37=0|{FUTURE}38=0|151=0|14=0|"
UNKNOWN = "150=I|39=8|37=0|55=N/A|54=1|151=0|14=0|103=5|"


@pytest.fixture
def lasting():
    gate = Gate()
    gate.client.send(order("a", expire_date=EXPIRY))
    gate.peer.hear()
    gate.say(LASTING)
    return gate


@pytest.mark.parametrize("change", ["150=0", "150=5|41=a"])
def test_a_shared_cl_ord_id_does_not_make_two_instruments_one(lasting, change):
    lasting.say(trade(2, 2))
    lasting.say(LASTING.replace("37=7|55=SiZ6", "37=8|55=RTS-12.26").replace("150=0", change))
    assert [lasting.orders.position(name) for name in ("SiZ6", "RTS-12.26")] == [2, 0]
    assert [(o.order_id, o.current) for o in lasting.orders][0] == (7, change == "150=0")


def test_a_legs_long_symbol_is_its_short_one(gate):
    gate.say(trade(2, 2))
    legs = "555=2|600=Si-12.26|624=2|600=Si-3.27|624=1|"
    gate.say(trade(2, 2, 2, "11=b|37=8|55=SiZ6SiH7|54=1|") + legs)
    assert [gate.orders.position(name) for name in ("SiZ6", "SiH7", "Si-3.27")] == [0, 2, 2]


def test_a_repeat_teaches_an_instruments_other_symbol():
    gate, fill = Gate(), trade(2, 2).replace("SiZ6", "RIZ6")
    gate.say(fill)
    gate.say("97=Y|" + fill.replace("RIZ6", "RTS-12.26"))
    assert [gate.orders.position(name) for name in ("RIZ6", "RTS-12.26")] == [2, 2]


def test_a_trade_with_no_order_counts_once():
    copy = Gate()
    for account in ("1", "2"):
        copy.say(f"37=0|{FUTURE}150=F|39=2|151=0|14=0|32=7|31=9|527=1|1={account}|")
    assert (copy.orders.position("SiZ6"), len(copy.orders)) == (7, 1)


def test_a_terse_drop_copy_is_asked_nothing():
    copy = Gate()
    copy.say(f"37=5|{FUTURE}150=F|39=1|151=0|14=0|32=2|31=9|527=1|")
    assert (copy.peer.hear(2), copy.orders.positions_current) == ([], True)


@pytest.mark.parametrize("again", [order("a", expire_date=EXPIRY), cancel("a", "a")])
def test_a_refused_repeat_with_no_reason_leaves_the_first_order_open(lasting, again):
    pending = lasting.client.request(again)
    lasting.say(REFUSAL + "432=20300101|")
    assert (type(pending.error), lasting.state()[:3]) == (Rejected, (S.NEW, 0, 5))


def test_a_refused_relisting_ends_a_partly_filled_order(lasting):
    lasting.say(trade(2, 2))
    lasting.say(REFUSAL + "432=20300101|103=3|")
    assert lasting.state() == (S.REJECTED, 2, 0, True)


def test_an_iceberg_is_not_filled_with_its_visible_part(gate):
    gate.say(trade(2, 2).replace("39=1", "39=2"))
    assert gate.state() == (S.PARTIALLY_FILLED, 2, 3, True)


def test_a_refused_status_request_is_no_refused_order(gate):
    pending = gate.client.request(status("a"))
    (asked,) = gate.peer.hear()
    gate.say(REFUSAL.replace("150=8", f"150=I|790={asked[790]}").replace("37=0", "37=7"))
    assert (type(pending.error), gate.state()) == (Rejected, (S.NEW, 0, 5, True))


def test_a_replace_that_names_no_order_has_the_likely_ones_asked_about(gate):
    (inquiry,) = gate.say(NEW.replace("11=a|150=0", "150=5").replace("37=7", "37=8"))
    assert (inquiry[37], gate.state()[3]) == ("7", False)


def test_a_copy_that_may_be_a_relisting_puts_the_first_in_doubt():
    copy = Gate()
    for number in (1, 2):
        copy.say(NEW.replace("37=7", f"37=DC:F:{number}"))
    assert [o.current for o in copy.orders] == [False, True]


def test_a_multi_day_order_whose_reports_have_no_date_stays_one_order():
    gate = Gate()
    gate.client.send(order("a", expire_date=EXPIRY))
    gate.say(NEW)
    gate.say(NEW.replace("37=7", "37=8|60=20290101-16:00:00"))
    assert [o.order_id for o in gate.orders] == [8]


def test_a_late_refusal_answers_the_first_try_and_not_the_second():
    gate = Gate()
    gate.client.request(order("a"))
    gate.peer.hear(10.5)
    second = gate.client.request(order("a"))
    gate.say(REFUSAL + "103=2|")
    gate.say(NEW)
    assert second.result().order_id == "7"


def test_an_order_that_the_gate_has_is_not_unsent_for_being_unknown():
    gate = Gate()
    gate.client.send(order("a"))
    _, inquiry = gate.peer.hear(10.5)
    gate.say(UNKNOWN + f"790={inquiry[790]}|")
    assert gate.state() == (S.PENDING_NEW, 0, 5, False)


def test_an_unreadable_refusal_is_still_a_refusal():
    gate = Gate()
    pending = gate.client.request(order("a"))
    gate.say(REFUSAL + "60=yesterday|")
    assert type(pending.error) is Rejected


def test_a_refused_inquiry_is_made_again_and_its_answer_needs_no_price(gate):
    _, inquiry = gate.say(trade("x", 4))
    gate.say(f"45={inquiry[34]}|372=H|380=4|", "j")
    (inquiry,) = gate.peer.hear(10.5)
    gate.say(NEW.replace("150=0", f"150=I|790={inquiry[790]}").replace("44=89995|", ""))
    assert gate.state() == (S.NEW, 0, 5, True)


def test_a_status_that_shows_a_cancel_done_answers_it(gate):
    pending = gate.client.request(cancel("c", "a"))
    gate.client.request(status("a"))
    _, asked = gate.peer.hear()
    gate.say(f"11=c|41=a|37=7|{FUTURE}150=I|39=4|151=0|14=0|790={asked[790]}|")
    assert pending.result().ord_status is fix.OrdStatus.Canceled


def test_a_restart_counts_the_logon_interval_from_the_end_of_the_last_session(tmp_path):
    world, options = World(), {"journal": tmp_path / "j"}
    client = world.connect(options=options)
    world.run(100)
    client.stop()
    world.run(1)
    client.release()
    ended = world.network.clock.now
    world.connect(options=options)
    assert 29 < world.network.clock.now - ended < 32


def test_a_trade_that_is_resent_after_reconcile_is_not_one_that_it_covered(gate):
    gate.say(trade(1, 3))
    gate.client.trading.reconcile({"SiZ6": 3}, None)
    gate.say(f"43=Y|122={gate.peer.time()}|" + trade(1, 4, 2))
    assert (gate.orders.position("SiZ6"), gate.orders.positions_current) == (4, True)


@pytest.mark.parametrize(
    ("long", "short", "may_be"),
    [
        ("Si-12.26", "SiZ6", True),
        ("RTS-12.26", "RIZ6", True),
        ("Si-12.26M171226CA90000", "Si90000BL6", True),
        ("Si-3.27", "SiZ6", False),
        ("Eu-12.26", "SiZ6", False),
        ("Si-12.26", "SiZ6SiH7", False),
        ("Si-12.26M171226CA90000", "SiZ6", False),
    ],
)
def test_which_two_symbols_may_be_one_instruments(long, short, may_be):
    assert respelt(long, short) == respelt(short, long) == may_be
