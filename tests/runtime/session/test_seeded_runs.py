"""Connections cut at random bytes and processes killed, on simulated time."""

import random
from decimal import Decimal

import pytest

from session_helpers import POSITIONS, Spb, Twime, contents, order_states
from specwire_protocols import moex_twime, moex_twime_2
from specwire_runtime.session import Reconnect

TOPICS = ("Trades", POSITIONS, "Funds.FundsUpdate")
SEEDS = pytest.mark.parametrize("seeds", [range(at, at + 50) for at in range(0, 200, 50)], ids=str)


def run(pair, dice, connect, act, message, durable):
    """Returns the numbers delivered, having checked their order and their marks."""
    numbers = []

    def take(count):
        for _ in range(count):
            if (delivery := pair.session.take()) is None:
                return
            if delivery.seq and (not numbers or delivery.seq > numbers[-1]):
                numbers.append(delivery.seq)
            else:
                assert not delivery.seq or (delivery.redelivered and delivery.seq in numbers)

    connect()
    pair.until_active()
    for _ in range(30):
        if dice.random() < 0.3:
            pair.network.cut_within(dice.choice((60, 300, 1500)))
        if dice.random() < 0.5:
            act()
        if pair.session.ready_at() <= pair.network.clock.now:
            pair.session.request(message())
        pair.run(dice.choice((0, 0.001, 0.002, 0.005, 0.3, 1.2)))
        take(dice.randrange(4))
        if durable and dice.random() < 0.07:
            pair.network.kill(pair.session)
            connect()
    pair.network.cut_after(None)
    pair.run(20)
    take(10**6)
    pair.session.check_open()
    return numbers


def options(seed, folder):
    patient = {"reconnect": Reconnect(max_delay=2, first_rounds=None), "timeout": 600}
    return patient | ({"journal": folder / str(seed), "queue_size": 4} if seed % 3 == 0 else {})


def spb_run(seed, folder):
    spb, dice = Spb(seed, page=7, gap_fill=seed % 4 == 1), random.Random(seed)
    tables, simulator = {}, spb.simulator

    def connect():
        session = spb.connect(wait=False, **options(seed, folder))
        tables.update({name: session.topics.subscribe(name) for name in TOPICS})

    numbers = run(spb, dice, connect, simulator.trade, spb.limit, seed % 3 == 0)
    for name in TOPICS:
        assert contents(tables[name].result()) == contents(simulator.rows(name)), seed
    sent = simulator.accounts["RISK01"].sent
    due = [seq for seq, (_, is_row) in enumerate(sent, 1) if not (is_row and simulator.gap_fill)]
    assert set(due) <= set(numbers), seed
    ids = [request.user_header.clorder_id for request in simulator.requests]
    assert len(ids) == len(set(ids)), seed
    assert not {m.user_header.clorder_id for m in spb.session.unsent} & set(ids), seed
    spb.session.release()
    return spb.network.cuts


def twime_run(seed, folder):
    twime, dice = Twime(seed, moex_twime_2 if seed % 5 == 0 else moex_twime), random.Random(seed)
    simulator = twime.simulator
    simulator.cancel_on_disconnect = seed % 4 == 1

    def connect():
        twime.connect(wait=False, recovery=simulator.addresses["recovery"], **options(seed, folder))

    def act():
        simulator.hit("SiZ6", dice.random() < 0.5, Decimal(90000), dice.randint(1, 9))
        twime.notify(60 * (dice.random() < 0.1))

    def message():
        price, resting = dice.randint(89995, 90005), [o for o in twime.orders.open() if o.order_id]
        if not resting or dice.random() < 0.6:
            return twime.order(price, dice.randint(1, 9), side=dice.choice((1, 2)))
        name = dice.choice(("OrderCancelRequest", "OrderReplaceRequest"))
        return twime.about(name, dice.choice(resting).order_id, price=price, order_qty=4, mode=1)

    numbers = run(twime, dice, connect, act, message, seed % 3 == 0)
    assert numbers == list(range(1, len(simulator.accounts["TWIME1"].sent) + 1)), seed
    assert order_states(twime.orders) == order_states(simulator.engine.orders()), seed
    assert all(o.current != o.state.name.startswith("PENDING") for o in twime.orders.open()), seed
    ids = [request.cl_ord_id for request in simulator.requests]
    assert len(ids) == len(set(ids)), seed
    twime.session.release()
    return twime.network.cuts


@SEEDS
@pytest.mark.parametrize("one_run", [spb_run, twime_run])
def test_client_and_simulator_end_in_the_same_state(one_run, seeds, tmp_path):
    assert sum(one_run(seed, tmp_path) for seed in seeds) > 2 * len(seeds)
