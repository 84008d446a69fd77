"""Whatever byte a connection or the client dies at, both sides end in the same state."""

from decimal import Decimal

import pytest

from fix_session_helpers import (
    World,
    cancel,
    client_state,
    gate_state,
    mass_cancel,
    order,
    replace,
    taken,
)
from specwire_protocols import moex_fix as fix
from specwire_runtime.orders import OrderState
from specwire_runtime.session import Reconnect

SETTLED = {OrderState.NEW, OrderState.PARTIALLY_FILLED}


def request(chance, name, orders):
    price, size, resting = chance.randrange(89991, 90015), chance.randint(1, 30), orders.open()
    roll = chance.random()
    if resting and roll < 0.2:
        return cancel(name, chance.choice(resting).cl_ord_id)
    if resting and roll < 0.4:
        return replace(name, chance.choice(resting).cl_ord_id, price, size)
    return mass_cancel(name) if roll > 0.95 else order(name, price, size)


@pytest.mark.parametrize("seed", range(200))
def test_cuts_at_random_bytes(seed, tmp_path):
    world = World(seed, cancel_on_disconnect=seed % 2 == 0)
    network, chance = world.network, world.network.random
    options = (
        {"journal": tmp_path / "j", "reconnect": Reconnect(first_rounds=None)}
        if seed % 4 < 2
        else {}
    )
    client, copy = world.connect(options=options), world.connect("DROPCOPY1")
    handled = []
    for turn in range(3):
        network.cut_within(2000)
        for step in range(4):
            network.run_until(lambda client=client: client.ready_at() <= network.clock.now)
            client.send(request(chance, f"{turn}.{step}", client.trading.orders))
            world.run(chance.choice([0, 0.0015, 0.1]))
            world.gate.hit("SiZ6", False, Decimal(89991), chance.randint(1, 9))
        handled += taken(client)
        if options and chance.random() < 0.4:
            network.kill(client)
            client = world.start(options=options)
        # The next cut often falls inside the recovery from this one.
        network.cut_within(1500)
        world.run(chance.choice([0, 35]))
    world.run(40)
    network.cut_after(None)
    world.run(100)
    handled += taken(client)

    assert network.cuts
    truth = gate_state(world.gate.engine)
    assert client_state(client.trading.orders) == truth
    assert [(row[0], *row[2:]) for row in client_state(copy.trading.orders)] == [
        (row[0], *row[2:]) for row in truth
    ]
    assert {each.state for each in client.trading.orders.open()} <= SETTLED
    names = [m.cl_ord_id for _, way, m in world.seen if way == "in" and hasattr(m, "transact_time")]
    assert len(names) == len(set(names))
    stored = world.gate._logins["CLIENT1"].journal.sent(1, 10**6)
    seen = []
    for delivery in handled:
        assert delivery.redelivered or delivery.seq not in seen
        seen += [delivery.seq] * (delivery.seq not in seen)
    assert seen == [entry.seq for entry in stored]
    assert world.got(fix.Reject, "out") == world.got(fix.Reject) == []
