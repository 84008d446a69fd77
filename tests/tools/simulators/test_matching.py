import datetime
import random
from decimal import Decimal

import pytest

from specwire.simulators.matching import (
    Cause,
    Change,
    Engine,
    Flood,
    Order,
    Reason,
    Refused,
    Requests,
    TimeInForce,
)
from specwire_runtime.orders import Orders, events
from specwire_runtime.orders.events import Event, Statement, Trade
from specwire_runtime.orders.tracker import Tracker

TODAY = datetime.date(2026, 11, 2)
TOMORROW = datetime.date(2026, 11, 3)


def enter(engine, buy, price, quantity, *rest, symbol="SiZ6", name="x", **more):
    order = Order("A", name, "1", engine.instrument(symbol), buy, Decimal(price), quantity, *rest)
    for key, value in more.items():
        setattr(order, key, value)
    return engine.submit(order, TODAY)


def test_price_then_time_and_a_replace_loses_its_place():
    engine = Engine(depth=0)
    first, second, best = (enter(engine, False, price, 2) for price in (101, 101, 100))
    engine.replace(first, "r", price=Decimal(101))
    taker = enter(engine, True, 101, 5)
    assert (best.filled, second.filled, first.filled) == (2, 2, 1)
    assert taker.turnover == 503
    assert first.order_id != first.first_order_id


def test_an_iceberg_shows_a_part_and_its_next_part_queues_again():
    engine = Engine(depth=0)
    iceberg, plain = enter(engine, False, 100, 10, display=3), enter(engine, False, 100, 2)
    assert engine.levels("SiZ6", False) == [(100, 5)]
    assert engine.hit("SiZ6", True, Decimal(100), 6) == 6
    assert (iceberg.filled, plain.filled) == (4, 2)
    assert enter(engine, True, 100, 6, TimeInForce.FOK).filled == 6


@pytest.mark.parametrize(
    "arguments, reason",
    [
        ((90010, 1000, TimeInForce.FOK), Reason.NOT_FILLED),
        ((90010, 1, TimeInForce.BOC), Reason.WOULD_TRADE),
        ((90000, 1, TimeInForce.GTD), Reason.BAD_EXPIRY),
        ((90000, 1, TimeInForce.GTD, datetime.date(2026, 11, 1)), Reason.BAD_EXPIRY),
        ((90000, 1, TimeInForce.DAY, None, 2), Reason.BAD_ICEBERG),
        (("90000.5", 1), Reason.BAD_PRICE),
        ((0, 1), Reason.BAD_PRICE),
        ((90000, 0), Reason.BAD_QUANTITY),
    ],
)
def test_a_refused_order_changes_nothing(arguments, reason):
    engine = Engine()
    with pytest.raises(Refused) as caught:
        enter(engine, True, *arguments)
    assert caught.value.reason is reason
    assert engine.levels("SiZ6", False) == Engine().levels("SiZ6", False)
    assert engine.orders() == []


def test_the_market_comes_back_once_it_would_not_trade():
    engine = Engine()
    price, size = engine.levels("SiZ6", False)[0]
    order = enter(engine, True, price, size + 5)
    assert (price, order.leaves, engine.levels("SiZ6", False)[0][0]) == (90010, 5, 90020)
    engine.cancel(order)
    assert engine.levels("SiZ6", False)[0][0] == 90010


def test_a_spread_trade_has_leg_prices():
    engine, events = Engine(), []
    engine.listeners.append(events.append)
    enter(engine, True, 1510, 1, symbol="SiZ6SiH7")
    assert events[-1].trade.leg_prices == (90000, 91510)
    assert events[-1].flags == 0x20008000001


def test_disconnect_and_clearing_spare_multi_day_orders():
    engine, events = Engine(), []
    engine.listeners.append(events.append)
    enter(engine, True, 89000, 1)
    lasting = enter(engine, True, 89000, 1, TimeInForce.GTD, TOMORROW)
    assert engine.cancel_on_disconnect("A") == 1
    assert events[-1].cause is Cause.DISCONNECT
    engine.clearing(TODAY)
    assert (events[-1].change, events[-1].previous_order_id) == (
        Change.RELISTED,
        lasting.first_order_id,
    )
    engine.clearing(TOMORROW)
    assert lasting.end is Change.EXPIRED


def test_refused_messages_count_towards_the_flood():
    flood, tenth = Flood(2), 10**8
    assert [flood.penalty(at * tenth) // tenth for at in (0, 1, 2, 10, 12)] == [0, 0, 9, 2, 0]
    requests = Requests()
    assert [requests.repeated(name) for name in "aba"] == [False, False, True]


@pytest.mark.parametrize("seed", range(20))
def test_the_tracker_follows_the_engine_even_when_told_everything_twice(seed):
    chance, engine, tracker, facts = random.Random(seed), Engine(seed=seed), Tracker(), []

    def tell(statement):
        tracker.take(statement, tracker.find(statement))

    def listen(event):
        order, ended = event.order, event.change is Change.CANCELED
        kind = Event.CANCELED if ended else Event.WORKING if order.leaves else Event.FILLED
        causes = {Change.ACCEPTED: events.Cause.ACCEPTED, Change.REPLACED: events.Cause.REPLACED}
        fact = Statement(kind, causes.get(event.change, events.Cause.OTHER), order.order_id, 0)
        fact.instrument, fact.buy, fact.price = "SiZ6", order.buy, order.price
        fact.earlier_id, fact.leaves = event.previous_order_id, order.leaves
        fact.trade = Trade(*event.trade[:3]) if event.trade else None
        facts.append(fact)
        tell(fact)

    engine.listeners.append(listen)
    for step in range(150):
        price, resting = Decimal(chance.randrange(89980, 90021)), engine.open_orders()
        if resting and step % 3 == 0:
            engine.replace(chance.choice(resting), f"r{step}", price=price, leaves=step % 7)
        elif resting and step % 5 == 0:
            engine.cancel(chance.choice(resting))
        else:
            lasting = chance.choice([TimeInForce.DAY, TimeInForce.IOC])
            enter(engine, chance.random() < 0.5, price, chance.randint(1, 60), lasting, name=step)
        assert engine.levels("SiZ6", True)[0][0] < engine.levels("SiZ6", False)[0][0]
    for fact in facts:
        fact.repeat = fact.resent = True
        tell(fact)
    assert [(o.order_id, o.filled, o.leaves) for o in Orders(tracker)] == [
        (o.order_id, o.filled, o.leaves) for o in engine.orders()
    ]
    assert Orders(tracker).position("SiZ6") == sum(
        o.filled * (o.buy * 2 - 1) for o in engine.orders()
    )
