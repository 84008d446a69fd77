import pytest

from cgate_calls import OK, ORDER
from plaza2_files import plaza2_file

LOG = "ext_id", "private_action", "private_amount", "private_amount_rest"


def test_an_orders_life_reaches_every_stream(rig):
    names = "TRADE", "ORDLOG", "DEALS", "POS", "AGGR5"
    own, public, deals, positions, book = (rig.reader(f"FORTS_{n}_REPL").open() for n in names)
    first = rig.trade().ask("AddOrder", **ORDER | {"price": "89995"})["order_id"]
    price = bytes([5, 16, 0, 0, 0, 8, 99, 95, 0, 0, 0])
    assert (price, 5) in book.rows("orders_aggr", "price", "volume")
    assert rig.simulator.hit("SiZ6", False, 89995, 2) == 2
    moved = rig.ask("MoveOrder", order_id1=first, price1="89000", ext_id1=8, isin_id=1001)
    assert rig.ask("DelOrder", order_id=first, isin_id=1001)["code"] == 14
    assert rig.ask("DelOrder", order_id=moved["order_id1"], isin_id=1001)["amount"] == 3
    life = [(7, 1, 5, 5), (7, 2, 2, 3), (7, 0, 3, 0), (8, 1, 3, 3), (8, 0, 3, 0)]
    assert own.rows("orders_log", *LOG) == life
    assert (
        public.rows("orders_log", "public_order_id") == [(first,)] * 3 + [(moved["order_id1"],)] * 2
    )
    assert own.rows("user_deal", "code_buy", "code_sell", "price") == [("HB00001", "", price)]
    assert deals.rows("deal", "public_order_id_buy", "xamount") == [(first, 2)]
    assert positions.rows("position", "client_code", "xpos") == [("HB00001", 2)]
    assert len(book.rows("orders_aggr")) == 30 and (price,) not in book.rows("orders_aggr", "price")


def test_an_iceberg_shows_its_parts(rig):
    own = rig.trade().reader().open()
    order = {name: value for name, value in ORDER.items() if name != "amount"} | {"price": "89995"}
    reply = rig.ask("IcebergAddOrder", **order, iceberg_amount=10, disclose_const_amount=4)
    rig.simulator.hit("SiZ6", False, 89995, 5)
    assert (
        rig.ask("IcebergDelOrder", order_id=reply["iceberg_order_id"], isin_id=1001)["amount"] == 5
    )
    rows = own.rows("orders_log", "private_action", "public_amount_rest", "private_amount_rest")
    assert rows == [(1, 4, 10), (2, 0, 6), (3, 4, 6), (2, 3, 5), (0, 0, 0)]


def test_orders_are_cancelled_by_ext_id_or_by_kind(rig):
    rig.trade()
    for ext_id in (1, 2, 3):
        rig.ask("AddOrder", **ORDER | {"ext_id": ext_id})
    assert rig.ask("DelUserOrders", buy_sell=2, ext_id=2)["num_orders"] == 1
    assert rig.ask("DelUserOrders", buy_sell=3, instrument_mask=2)["num_orders"] == 0
    assert rig.ask("DelUserOrders", buy_sell=1, instrument_mask=1)["num_orders"] == 2


@pytest.mark.parametrize(
    "change, code",
    [
        ({"price": "89000.5"}, 39),
        ({"price": "8e4"}, 35),
        ({"amount": 0}, 53),
        ({"dir": 3}, 35),
        ({"date_exp": "tomorrow"}, 35),
        ({"type": 3}, 4103),
        ({"type": 4, "price": "91000"}, 82),
    ],
)
def test_a_bad_order_gets_the_manuals_code(rig, change, code):
    reply = rig.trade().ask("AddOrder", **ORDER | change)
    assert (reply["msgid"], reply["code"]) == (179, code) and not rig.simulator.engine.orders()


def test_a_command_over_the_rate_gets_99(make_rig):
    rig = make_rig(rate=2).trade()
    *passed, refused = (rig.ask("AddOrder", **ORDER) for _ in range(3))
    assert [reply["msgid"] for reply in passed] == [179, 179]
    assert (refused["msgid"], refused["queue_size"], refused["penalty_remain"]) == (99, 3, 1000)
    rig.settle(1)
    assert rig.ask("AddOrder", **ORDER)["code"] == 0
    assert rig.breaches() == [("rate", "3 commands in one second, where 2 are allowed")]


@pytest.mark.parametrize(
    "fate, msgid, orders",
    [("flood", 99, 0), ("error", 100, 0), ("error after", 100, 1), ("lost", None, 0)]
    + [("unanswered", None, 1)],
)
def test_a_command_can_be_mishandled(rig, fate, msgid, orders):
    rig.trade(";timeout=5000").simulator.mishandle(fate)
    reply = rig.ask("AddOrder", **ORDER)
    assert (reply and reply["msgid"], len(rig.simulator.engine.orders())) == (msgid, orders)
    rig.replies.kinds()
    rig.settle(4)
    assert rig.replies.messages == []
    rig.settle(2)
    assert [(m.kind, m.user_id) for m in rig.replies.messages] == [("TIMEOUT", 77)] * (not msgid)
    assert [command.executed for command in rig.simulator.commands] == [bool(orders)]


def test_a_reply_on_its_way_becomes_a_timeout_when_the_connection_closes(rig):
    assert rig.trade().cg.post(rig.pub, "AddOrder", 5, **ORDER) == OK
    rig.cg.conn_close(rig.conn)
    assert [(m.kind, m.user_id) for m in rig.replies.messages] == [("TIMEOUT", 5), ("CLOSE", None)]


def test_heartbeats_keep_orders_with_cancel_on_disconnect(make_rig):
    rig = make_rig(cancel_on_disconnect=True).trade()
    rig.ask("AddOrder", **ORDER)
    for _ in range(3):
        rig.settle(10)
        assert rig.ask("CODHeartbeat", flags=0) is None
    assert rig.simulator.engine.open_orders()
    rig.settle(21)
    assert not rig.simulator.engine.open_orders()


def test_a_clearing_ends_day_orders_and_relists_the_others(rig):
    own = rig.trade().reader().open()
    rig.ask("AddOrder", **ORDER)
    rig.ask("AddOrder", **ORDER | {"ext_id": 8, "date_exp": "20261201"})
    rig.simulator.clearing()
    rig.settle()
    assert own.rows("orders_log", *LOG)[2:] == [(7, 0, 5, 0), (8, 0, 5, 0), (8, 1, 5, 5)]
    assert own.rows("sys_events", "event_type", "sess_id") == [(1, 11709), (5, 11709), (1, 11710)]


def test_an_earlier_releases_command_gets_100(rig):
    rig.trade(f";scheme=|FILE|{plaza2_file('schemes/spectra-6.5/forts_messages.ini')}|message")
    assert rig.replies.scheme["DelOrder"].hints == {"request": "1", "replies": "177,99,100"}
    reply = rig.ask("DelOrder", order_id=1)
    assert (reply["msgid"], reply["code"]) == (100, 10001)
    assert rig.breaches() == [
        ("command scheme", "DelOrder has msgid 436, which the server does not know")
    ]
