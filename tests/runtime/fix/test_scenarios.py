"""Each table of sections 4.2 to 4.5 and 5, as the client sees it and as its tracker follows it."""

import datetime
from decimal import Decimal

import pytest

from fix_session_helpers import SELL, World, cancel, mass_cancel, order, replace, status, taken
from specwire.simulators.matching import Cause, Engine, Order
from specwire_protocols import moex_fix as fix
from specwire_runtime.orders import OrderState as S
from specwire_runtime.session import Rejected

TIF = fix.TimeInForce
ICEBERG = {"display_qty": 2, "display_variance_qty": 1, "display_method": fix.DisplayMethod.Random}
SPREAD = {
    "symbol": "SiZ6SiH7",
    "cfi_code": fix.CFICode.CalendarSpread,
    "security_type": fix.SecurityType.MultiLeg,
}
OPTION = {"symbol": "Si90000BL6", "cfi_code": fix.CFICode.Option}
LATER = datetime.date(2026, 12, 1)
plain_and_iceberg = pytest.mark.parametrize("kind", [{}, ICEBERG], ids=["plain", "iceberg"])


def brief(message):
    """A step as the tables give it: ExecType/OrdStatus, or a reject and its reason."""
    match message:
        case fix.ExecutionReport():
            return f"{message.exec_type}/{message.ord_status}"
        case fix.OrderCancelReject():
            return f"CancelReject {message.cxl_rej_reason}/{message.ord_status}"
        case fix.OrderMassCancelReport():
            return f"MassCancel {message.mass_cancel_request_type}/{message.total_affected_orders}"
        case fix.Reject():
            return f"Reject {message.session_reject_reason}"
    return type(message).__name__


class Table(World):
    def __init__(self, **settings):
        super().__init__(**settings)
        self.client = self.connect()
        self.orders, self.engine = self.client.trading.orders, self.gate.engine

    def steps(self, *requests):
        for request in requests:
            self.client.send(request)
        self.run(0.1)
        self.messages = [delivery.message for delivery in taken(self.client)]
        return [brief(message) for message in self.messages]

    def fill(self, quantity):
        assert self.gate.hit("SiZ6", False, Decimal(89995), quantity) == quantity

    def state(self, name="a"):
        found = self.orders[name]
        return found.state, found.filled, found.leaves


@pytest.fixture
def t():
    return Table()


def change(kind, *arguments):
    return replace(*arguments, quantity=None if kind else 5)


@plain_and_iceberg
def test_4_2_1_and_4_2_9_1_an_order_is_accepted_and_trades(t, kind):
    t.client.send(order("a", **kind))
    assert t.state() == (S.PENDING_NEW, 0, 5)
    assert t.steps() == ["0/0"]
    new = t.messages[0]
    assert (new.display_qty, bool(new.md_entry_id)) == ((2, True) if kind else (None, False))
    t.fill(1)
    assert t.steps() == ["F/1"]
    assert t.state() == (S.PARTIALLY_FILLED, 1, 4)
    t.fill(4)
    *before, last = t.steps()
    assert (set(before), last) == ({"F/1"} if kind else set(), "F/2")
    assert (t.messages[-1].price, t.messages[-1].avg_px) == (0, 89995)
    assert (t.state(), t.orders.position("SiZ6")) == ((S.FILLED, 5, 0), 5)


@pytest.mark.parametrize(
    "more, reason",
    [
        ({"symbol": "NONE"}, 1),
        ({"symbol": "NONE", **ICEBERG}, 1),
        ({"symbol": "Si90000BL6"}, 1),
        ({"account": "002"}, 99),
        ({"price": 90010, "time_in_force": TIF.BOC}, 99),
        ({"price": 90010, "quantity": 999, "time_in_force": TIF.FOK}, 99),
    ],
)
def test_4_2_1_and_4_2_9_1_and_4_2_11_an_order_is_rejected(t, more, reason):
    with pytest.raises(Rejected) as caught:
        t.ask(t.client, order("a", **more))
    assert (caught.value.code, t.steps(), t.state()) == (reason, ["8/8"], (S.REJECTED, 0, 0))
    assert (t.messages[0].transact_time, t.orders["a"].reason) == (None, caught.value.text)


@pytest.mark.parametrize(
    "price, quantity, steps, end",
    [
        (90010, 5, ["0/0", "F/2"], S.FILLED),
        (90010, 999, ["0/0", "F/1", "4/4"], S.CANCELED),
        (90000, 5, ["0/0", "4/4"], S.CANCELED),
    ],
)
def test_4_2_1_ioc(t, price, quantity, steps, end):
    assert t.steps(order("a", price, quantity, time_in_force=TIF.IOC)) == steps
    assert t.state() == (end, t.messages[-1].cum_qty, 0)


@plain_and_iceberg
@pytest.mark.parametrize("by_order_id", [False, True])
def test_4_2_2_1_and_4_2_9_2_cancel(t, kind, by_order_id):
    t.steps(order("a", **kind))
    t.fill(1)
    assert t.steps() == ["F/1"]
    request = cancel("c", order_id=t.orders["a"].order_id) if by_order_id else cancel("c", "a")
    pending = t.client.request(request)
    assert t.state() == (S.PENDING_CANCEL, 1, 4)
    assert (t.steps(), t.state()) == (["6/6", "4/4"], (S.CANCELED, 1, 0))
    assert pending.result() is t.messages[1]


@plain_and_iceberg
@pytest.mark.parametrize("cancels", [True, False], ids=["cancel", "replace"])
def test_4_2_2_1_and_4_2_5_1_and_4_2_9_too_late(t, kind, cancels):
    t.steps(order("a", quantity=2, **kind | ({"display_variance_qty": 0} if kind else {})))
    t.client.send(cancel("c", "a") if cancels else change(kind, "c", "a"))
    t.fill(2)
    assert (t.steps(), t.state()) == (["F/2", "CancelReject 0/2"], (S.FILLED, 2, 0))
    assert t.messages[1].cxl_rej_response_to == ("1" if cancels else "2")


@pytest.mark.parametrize("second", [cancel, replace])
def test_4_2_2_1_and_4_2_5_1_while_the_order_is_being_entered(t, second):
    t.gate.hold()
    assert t.steps(order("a"), second("c", "a")) == ["CancelReject 3/A"]
    assert t.state() == (S.PENDING_NEW, 0, 5)
    t.gate.release()
    assert (t.steps(), t.state()) == (["0/0"], (S.NEW, 0, 5))


@pytest.mark.parametrize("second", [cancel, replace])
@pytest.mark.parametrize(
    "first, code, pending, end",
    [(cancel, "6", S.PENDING_CANCEL, S.CANCELED), (replace, "E", S.PENDING_REPLACE, S.NEW)],
)
def test_4_2_2_1_and_4_2_5_1_while_another_request_is_pending(t, second, first, code, pending, end):
    t.steps(order("a"))
    t.gate.hold()
    steps = t.steps(first("b", "a"), second("c", "a"))
    assert (steps, t.state()[0]) == ([f"{code}/{code}", f"CancelReject 3/{code}"], pending)
    t.gate.release()
    t.steps()
    assert t.state()[0] is end


@pytest.mark.parametrize("count, cause", [(1, Cause.CANCEL), (3, Cause.MASS_CANCEL)])
def test_4_2_2_2_and_4_2_3_2_the_broker_cancels(t, count, cause):
    t.steps(*(order(name) for name in "abc"[:count]))
    t.engine.mass_cancel(t.engine.open_orders(), None, cause)
    assert (t.steps(), t.orders.open()) == (["4/4"] * count, [])
    assert {report.cl_ord_id for report in t.messages} == {""}


def test_4_2_3_1_mass_cancel_leaves_other_segments_and_spreads(t):
    t.steps(*map(order, "abc"), order("o", 1000, **OPTION), order("s", 1400, **SPREAD))
    assert t.steps(mass_cancel("m")) == ["4/4"] * 3 + ["MassCancel 8/3"]
    assert [left.cl_ord_id for left in t.orders.open()] == ["o", "s"]
    assert t.ask(t.client, mass_cancel("n", segment="O")).total_affected_orders == 1


@pytest.mark.parametrize(
    "more, left",
    [
        ({"side": SELL}, "ac"),
        ({"cl_ord_link_id": 7, "side": SELL}, "bc"),
        ({"kind": "1", "symbol": "SiH7"}, "ab"),
        ({"flags": fix.MassCancelFlags.Negotiated}, "abc"),
        ({"account": "%%%"}, ""),
    ],
)
def test_4_1_3_mass_cancel_filters(t, more, left):
    t.steps(order("a", cl_ord_link_id=7), order("b", 90005, side=SELL), order("c", symbol="SiH7"))
    t.steps(mass_cancel("m", **more))
    assert "".join(resting.cl_ord_id for resting in t.orders.open()) == left


def test_4_2_4_the_collateral_check(t):
    t.steps(*map(order, "abc"))
    assert t.steps(mass_cancel("m", "Z")) == ["MassCancel Z/0"]
    t.gate.short_of_collateral = True
    assert t.steps(mass_cancel("n", "Z")) == ["4/4"] * 3 + ["MassCancel Z/3"]
    assert t.orders.open() == []


@plain_and_iceberg
@pytest.mark.parametrize("filled, state", [(0, S.NEW), (1, S.PARTIALLY_FILLED)])
def test_4_2_5_1_and_4_2_9_3_replace(t, kind, filled, state):
    t.steps(order("a", **kind))
    first_id = t.orders["a"].order_id
    if filled:
        t.fill(filled)
        t.steps()
    assert t.steps(change(kind, "b", "a")) == ["E/E", f"5/{filled}"]
    assert (t.state("b"), t.orders["a"].price) == ((state, filled, 5 - filled), 89996)
    assert t.orders["a"].order_id != first_id
    assert t.steps(cancel("c", "b")) == ["6/6", "4/4"]


def test_4_2_5_1_a_replace_to_what_has_traded_ends_the_order(t):
    t.steps(order("a"))
    t.fill(2)
    t.steps()
    assert (t.steps(replace("b", "a", quantity=1)), t.state()) == (["5/2"], (S.FILLED, 2, 0))


def test_4_2_5_2_the_broker_replaces(t):
    t.steps(order("a"))
    t.engine.replace(t.engine.open_orders()[0], price=Decimal(89000), leaves=9)
    assert (t.steps(), t.messages[0].cl_ord_id) == (["5/0"], "")
    assert (t.state(), t.orders["a"].price, len(t.orders)) == ((S.NEW, 0, 9), 89000, 1)


def test_4_2_6_status(t):
    t.steps(order("a"))
    assert t.ask(t.client, status("a")).symbol == "N/A"
    with pytest.raises(Rejected, match="code 5"):
        t.ask(t.client, status("b"))
    assert (t.steps(), t.state()) == (["I/0", "I/8"], (S.NEW, 0, 5))


@pytest.mark.parametrize("lasting, daily", [(TIF.GTD, TIF.Day), (TIF.BOC, TIF.BOC)])
def test_4_2_7_and_4_2_8_and_4_2_11_the_clearing(t, lasting, daily):
    long = {"time_in_force": lasting, "expire_date": LATER}
    entered = t.steps(order("a", **long), order("b", **long), order("c", time_in_force=daily))
    assert entered == ["0/0"] * 3
    first_id = t.orders["a"].order_id
    t.engine.clearing(t.gate.today, refuse=[t.engine.open_orders()[1]])
    assert t.steps() == ["C/C", "0/0", "8/8"]
    assert [each.state for each in t.orders] == [S.NEW, S.REJECTED, S.EXPIRED]
    assert t.orders["a"].order_id == int(t.messages[1].order_id) != first_id


def test_4_2_9_3_an_icebergs_size_cannot_change(t):
    t.steps(order("a", **ICEBERG))
    with pytest.raises(Rejected, match="Change of OrderQty of the Iceberg order is not supported"):
        t.ask(t.client, replace("b", "a"))
    assert (t.steps(), t.state()) == (["Reject 5"], (S.NEW, 0, 5))


@plain_and_iceberg
@pytest.mark.parametrize("again", [order("a", 1), cancel("a", "a"), replace("a", "a")])
def test_4_2_10_a_repeated_id_is_refused_and_the_first_order_stands(t, kind, again):
    first, second = t.client.request(order("a", **kind)), t.client.request(again)
    assert (t.steps(), t.state(), len(t.orders)) == (["0/0", "8/8"], (S.NEW, 0, 5), 1)
    refusal = t.messages[1]
    assert (refusal.order_qty, refusal.leaves_qty, refusal.cum_qty) == (0, 0, 0)
    assert (first.error, second.error.code) == (None, 6)


def test_4_3_the_client_serves_a_flood_penalty():
    t = Table(rate=2)
    assert t.steps(*map(order, "abc")) == ["0/0", "0/0", "Reject 7100"]
    assert (fix.reject_details(t.messages[2]).penalty_remain, t.state("c")[0]) == (1000, S.REJECTED)
    wait = t.client.ready_at() - t.network.clock.now
    assert wait == pytest.approx(0.9, abs=0.01)
    t.run(wait)
    assert (t.steps(order("c")), t.state("c")) == (["0/0"], (S.NEW, 0, 5))


@pytest.mark.parametrize(
    "outage, step", [("unavailable", "BusinessMessageReject"), ("system error", "Reject 7101")]
)
def test_4_4_an_outage(t, outage, step):
    t.gate.set_outage(outage)
    assert (t.steps(order("a")), t.state()[0]) == ([step], S.REJECTED)


def test_4_5_cancel_on_disconnect_spares_multi_day_orders():
    t = Table(cancel_on_disconnect=True)
    t.steps(order("a"), order("b", time_in_force=TIF.GTD, expire_date=LATER))
    t.gate.drop()
    t.active(t.client)
    assert (t.steps(), t.messages[0].exec_restatement_reason) == (["4/4"], 100)
    assert (t.orders["a"].reason, t.state("b")[0]) == ("cancel on disconnect", S.NEW)


def test_5_drop_copy_shows_the_orders_of_other_gateways():
    t = Table(engine=Engine())
    copy = t.connect("DROPCOPY1")
    future = t.engine.instrument(1001)
    t.engine.submit(Order("TWIME1", 2**64 - 2, "A000001", future, False, Decimal(89990), 3))
    assert t.steps() == []
    assert copy.trading.orders[str(2**64 - 2)].filled == 3


def test_5_drop_copy_in_both_modes():
    t = Table(logins=["CLIENT1", "CLIENT2"])
    other, full, trades = map(t.connect, ("CLIENT2", "DROPCOPY1", "DROPCOPY2"))
    t.ask(other, order("a", 1000, **OPTION))
    t.steps(order("a", time_in_force=TIF.GTD, expire_date=LATER), order("x", symbol="NONE"))
    t.fill(2)
    t.steps(replace("b", "a"), order("s", 1510, **SPREAD))
    t.gate.clearing()
    t.steps(cancel("c", "b"))
    copies = [delivery.message for delivery in taken(full)]
    assert " ".join(map(brief, copies)) == "0/0 0/0 F/1 5/0 0/0 F/2 4/4 0/0 4/4"
    assert [copy.order_id[:5] for copy in copies[:2]] == ["DC:O:", "DC:F:"]
    assert copies[3].orig_order_id == copies[7].first_order_id == copies[1].order_id
    assert [(o.instrument, o.state, o.filled) for o in full.trading.orders] == [
        ("Si90000BL6", S.CANCELED, 0),
        ("SiZ6", S.CANCELED, 2),
        ("SiZ6SiH7", S.FILLED, 5),
    ]
    plain, spread = (delivery.message for delivery in taken(trades))
    assert (plain.order_qty, plain.cum_qty, plain.avg_px, plain.last_qty) == (0, 0, None, 2)
    assert [(leg.leg_symbol, leg.leg_side) for leg in spread.legs] == [("SiZ6", "2"), ("SiH7", "1")]
    assert [o.state for o in trades.trading.orders] == [S.PARTIALLY_FILLED, S.FILLED]
    held = [trades.trading.orders.position(name) for name in ("SiZ6", "SiH7", "SiZ6SiH7")]
    assert held == [2 - 5, 5, 5]
    with pytest.raises(Rejected, match="cannot trade"):
        t.ask(full, order("z"))
