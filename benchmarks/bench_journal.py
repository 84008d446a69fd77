"""Opening a journal of 100 days against one of 10: each day has the same trading.

The journals are written by a session, on simulated time, and each day ends with it closed. What is
timed is all that `connect` does before it dials: opening the file, and rebuilding the orders.
"""

import logging
import tempfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from harness import Result, best_times
from specwire.simulators.fix import FixSimulator
from specwire.simulators.message_factory import Factory
from specwire.simulators.network import Network
from specwire.simulators.twime import TwimeSimulator
from specwire_protocols import moex_fix, moex_twime
from specwire_protocols.moex_fix.session import DIALECT
from specwire_runtime.fix.initiator import Initiator
from specwire_runtime.twime.session import TwimeSession

ORDERS_A_DAY = 200
_MAKE = Factory(moex_twime)
_TERMS = {"side": 1, "price": Decimal(90100), "order_qty": 1}


def fix_session(address, path, clock):
    return Initiator(DIALECT, address, {"journal": path, "rate": None}, clock, sender="CLIENT1")


def twime_session(address, path, clock):
    options = {"journal": path, "rate": None}
    return TwimeSession(moex_twime, address, login="TWIME1", options=options, clock=clock)


def fix_order(number):
    terms = _TERMS | {"side": "1", "ord_type": "2", "transact_time": 1}
    return DIALECT.reflected.make("D", cl_ord_id=str(number), account="001", symbol="SiZ6", **terms)


def twime_order(number):
    return _MAKE("NewOrderSingle", cl_ord_id=number, account="A000001", security_id=1001, **_TERMS)


def trade(days, path, simulator_class, session_of, order_of):
    """Returns a job that opens the journal on its last day."""
    network = Network()
    simulator = simulator_class(rate=0, clock=network.clock)
    address = network.serve(simulator)
    for day in range(days):
        network.clock.now = day * 86400
        simulator.next_day()
        session = network.add(session_of(address, path, network.clock))
        for number in range(1, ORDERS_A_DAY + 1):
            network.request(session, order_of(number))
        network.run(1)
        assert len(list(iter(session.take, None))) >= 2 * ORDERS_A_DAY
        session.release()
        network.kill(session)
        network.run(1)
    return lambda: session_of(address, path, network.clock).release()


def run() -> Iterator[Result]:
    logging.getLogger("specwire.session").setLevel(logging.ERROR)
    for name, *protocol in (
        (moex_fix.PROTOCOL, FixSimulator, fix_session, fix_order),
        (moex_twime.PROTOCOL, TwimeSimulator, twime_session, twime_order),
    ):
        with tempfile.TemporaryDirectory() as folder:
            jobs = [trade(days, Path(folder, str(days)), *protocol) for days in (10, 100)]
            short, long = best_times(*jobs)
        yield Result(
            f"Opening a {name} journal of 100 days, against 10",
            long / short,
            f"{long * 1e3:.1f} ms against {short * 1e3:.1f} ms",
            floor=2.0,
            lower_is_better=True,
        )
