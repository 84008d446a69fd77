"""A journal that runs for days: closed days are not replayed, and nothing of them is lost."""

import datetime
import sqlite3
from contextlib import closing
from decimal import Decimal

import pytest

from fix_session_helpers import World, order
from session_helpers import Twime
from specwire_protocols import moex_fix as fix
from specwire_runtime.orders import OrderState
from specwire_runtime.session import JournalError

DAY = 86400


def shown(orders):
    return [(o.cl_ord_id, o.order_id, o.state, o.price, o.filled, o.fills) for o in orders]


def skip_a_day(network):
    network.run(0.1)
    network.clock.now += DAY
    network.run(0.1)


@pytest.fixture
def days(tmp_path):
    """Five days of one filled order each, and a multi-day order from the first."""
    world, options = World(), {"journal": tmp_path / "j"}
    for day in range(5):
        client = world.connect(options=options)
        if day == 0:
            lasting = {"time_in_force": fix.TimeInForce.GTD, "expire_date": datetime.date.max}
            world.ask(client, order("long", 89000, **lasting))
        world.ask(client, order(f"day{day}", 90010, 1))
        world.ask(client, order("daily", 90010, 1))
        world.gate.clearing()
        world.run(1)
        before = shown(client.trading.orders)
        client.release()
        skip_a_day(world.network)
    world.connect(options=options).release()
    world.run(31)
    return world, options, before


def test_only_the_open_day_is_replayed_and_every_order_is_still_there(days):
    world, options, before = days
    client = world.connect(options=options)
    orders = client.trading.orders
    assert len(list(client.journal.history())) < 10
    assert (len(orders), orders.position("SiZ6"), len(orders.open())) == (11, 10, 1)
    assert orders["day2"].state is OrderState.FILLED and "day9" not in orders
    assert orders.find(order_id=before[1][1]) is orders["day0"]
    assert orders["daily"].order_id == before[-1][1]
    assert shown(orders) == before


def test_closed_days_are_read_after_the_session_has_ended_but_not_from_under_another(days):
    world, options, before = days
    ended = world.start(options=options)
    ended.release()
    assert ended.trading.orders["day1"].filled == 1
    second = world.start(options=options)
    with pytest.raises(JournalError, match="another session is using it"):
        ended.trading.orders["day2"]
    second.release()
    assert shown(ended.trading.orders) == before


def test_the_messages_of_closed_days_stay_in_the_file(days):
    _, options, _ = days
    with closing(sqlite3.connect(options["journal"])) as database:
        closed = database.execute("SELECT day, last_id FROM days").fetchall()
        query = "SELECT frame FROM messages WHERE outbound AND id <= ?"
        first = [fix.decode(frame).cl_ord_id for (frame,) in database.execute(query, closed[0][1:])]
    assert [day for day, _ in closed] == [f"2026-10-0{day}" for day in range(1, 6)]
    assert first == ["long", "day0", "daily"]


def test_a_night_leaves_the_positions_in_doubt_until_they_are_reconciled(days):
    world, options, _ = days
    client = world.connect(options=options)
    assert "went with the gate's night" in client.trading.orders.doubts[0]
    assert client.trading.orders["long"].current
    client.trading.reconcile({"SiZ6": 12}, [client.trading.orders["long"].order_id])
    world.ask(client, order("more", 90010, 1))
    world.run(31)
    world.network.kill(client)
    orders = world.connect(options=options).trading.orders
    assert (orders.position("SiZ6"), orders.positions_current, orders.current) == (13, True, True)


def test_twime_carries_a_multi_day_order_its_position_and_its_ids_over_closed_days(tmp_path):
    twime = Twime()
    twime.connect(journal=tmp_path / "j")
    expiry = twime.network.clock.time_ns() + 30 * DAY * 10**9
    twime.ask(twime.order(89995, 9, cl_ord_id=2**62, time_in_force=6, expire_date=expiry))
    for _ in range(4):
        twime.simulator.hit("SiZ6", False, Decimal(89995), 1)
        twime.simulator.clearing()
        twime.run(1)
        twime.session.release()
        twime.simulator.next_day()
        skip_a_day(twime.network)
        twime.connect(journal=tmp_path / "j")
    assert [(o.filled, o.leaves) for o in twime.orders] == [(4, 5)]
    assert (twime.orders.position(1001), twime.session.next_id()) == (4, 2**62 + 1)
    assert [entry for entry in twime.session.journal.history() if entry.frame] == []
