"""A ledger and a wire for the sessions' state machines. They share no code with the simulators."""

import itertools
import os
from collections import Counter
from dataclasses import dataclass, field

from hypothesis import settings

from specwire_runtime.orders import OrderState
from specwire_runtime.session import NotSent, Rejected, RequestTimeout, SessionClosed

DAY = 86400
SEQUENCES = settings(
    max_examples=int(os.environ.get("SPECWIRE_SEQUENCES", "60")), stateful_step_count=40
)


class Clock:
    """It starts at 10:00 in Moscow."""

    now = 0.0

    def monotonic(self):
        return self.now

    def time_ns(self):
        return (1_790_838_000 * 10**6 + round(self.now * 1e6)) * 1000

    @property
    def day(self):
        return (self.time_ns() // 10**9 + 3 * 3600) // DAY


@dataclass(eq=False)
class Entry:
    """An order as the exchange knows it."""

    name: object
    instrument: object
    buy: bool
    price: int
    leaves: int
    until: int
    token: int
    filled: int = 0
    session: int = 0
    relisted: bool = False
    end: OrderState | None = None
    ids: list = field(default_factory=list)
    names: list = field(default_factory=list)


class Ledger:
    """Order ids are counted apart for each segment. They and trade ids start again each night."""

    def __init__(self, segment_of, states_totals):
        self.segment_of, self.states_totals = segment_of, states_totals
        self.entries, self.trades = [], []
        """A trade is a list of changes in position. Its index marks its reports."""
        self.carried_out = set()
        self.session = 1
        self.night()

    def night(self):
        self.last_ids, self.trade_ids = Counter(), itertools.count(1)
        for entry in self.entries:
            # The evening's ids last until their trading session ends.
            if entry.session == self.session:
                segment = self.segment_of(entry.instrument)
                self.last_ids[segment] = max(self.last_ids[segment], entry.ids[-1])

    def resting(self):
        return [entry for entry in self.entries if not entry.end]

    def number(self, entry):
        segment = self.segment_of(entry.instrument)
        self.last_ids[segment] += 1
        entry.relisted |= 0 < entry.session < self.session
        entry.session = self.session
        entry.ids.append(self.last_ids[segment])

    def enter(self, entry):
        entry.names.append(entry.name)
        self.number(entry)
        self.entries.append(entry)
        self.carried_out.add(entry.token)

    def fill(self, entry, size, legs=()):
        """Returns the trade's id, and its mark."""
        entry.filled, entry.leaves = entry.filled + size, entry.leaves - size
        entry.end = None if entry.leaves else OrderState.FILLED
        change = size if entry.buy else -size
        self.trades.append([(entry.instrument, change), *((x, change * k) for x, k in legs)])
        return next(self.trade_ids), len(self.trades) - 1

    def position(self, instrument, marks):
        return sum(size for mark in marks for held, size in self.trades[mark] if held == instrument)


class Wire:
    """Joins a session to a gateway, which has the methods `opened`, `heard` and `closed`."""

    def __init__(self, clock, gateway):
        self.clock, self.gateway = clock, gateway
        self.session, self.links, self.inbound = None, [], []
        self.loses = set()
        """"in" or "out": the connection is dying, and nothing arrives that way."""
        self.listens = lambda address: True
        gateway.wire = self

    def say(self, link, data):
        """The gateway sends bytes, or with None hangs up."""
        self.inbound.append((link, data))

    def cut(self):
        links, self.links, self.inbound, self.loses = self.links, [], [], set()
        for link in links:
            self.gateway.closed(link)
        return links

    def drop(self):
        for link in self.cut():
            link.close("the connection was cut")

    def kill(self):
        self.cut()
        self.session.abandon()

    def _step(self):
        due, changed = self.session.step(), self.session.take_changed()
        for link in changed:
            if link not in self.links and not link.closed and not self.listens(link.address):
                link.close("the connection was refused")
            elif link not in self.links and not link.closed:
                self.links.append(link)
                self.gateway.opened(link)
                self.session.connection_made(link)
                continue
            data, link.outgoing = b"".join(link.outgoing), []
            if data and link in self.links and "out" not in self.loses:
                self.gateway.heard(link, data)
            if link.closed and link in self.links:
                self.links.remove(link)
                self.gateway.closed(link)
                self.loses = self.loses if self.links else set()
        return self.clock.now if changed else due

    def run(self, seconds=0.0, arrivals=10**6):
        """It stops early once so many pieces have arrived."""
        end = self.clock.now + seconds
        for _ in range(100_000):
            due = self._step()
            if self.inbound:
                if (arrivals := arrivals - 1) < 0:
                    return
                link, data = self.inbound.pop(0)
                if link.closed or "in" in self.loses:
                    continue
                if data is None:
                    link.close("the peer closed the connection")
                else:
                    link.last_received = self.clock.now
                    self.session.data_received(link, data)
            elif due > end:
                self.clock.now = end
                return
            elif due > self.clock.now:
                self.clock.now = due + 1e-7
        raise AssertionError("the session never comes to rest")


class Audit:
    """Holds a client against the ledger."""

    def __init__(self, ledger, instruments):
        self.ledger, self.instruments = ledger, instruments
        self.requests = []
        """Each request's token, its outcome, and for a new order the client's Order."""
        self.begin()

    def begin(self, first_trade=0, hidden=()):
        """A client with no memory starts. It cannot know what came before these."""
        self.received, self.reconciled = set(), False
        self.excuse(first_trade, hidden)
        self.forget_objects()

    def excuse(self, first_trade, hidden):
        self.first_trade, self.hidden = first_trade, set(hidden)
        self.knows_all = False

    def forget_objects(self):
        self.requests = [(token, pending, None) for token, pending, _ in self.requests]

    def check_outcomes(self):
        for token, pending, _ in self.requests:
            if isinstance(pending.error, NotSent | Rejected):
                assert token not in self.ledger.carried_out, f"{pending.error!r}, but it was done"
            elif pending.error:
                assert isinstance(pending.error, RequestTimeout | SessionClosed)
            elif pending.done and not self.has_twin(pending.value):
                assert (
                    token in self.ledger.carried_out
                ), f"{pending.value} answered what was not done"

    def has_twin(self, answer):
        """Nothing tells our order from another with its ClOrdID and its terms."""
        alike = (x for x in self.ledger.entries if answer.cl_ord_id in x.names[:1])
        return any(getattr(answer, "price", None) in (x.price, 0) for x in alike)

    def check_positions(self, position, current):
        ledger = self.ledger
        if self.reconciled:
            every = set(range(len(ledger.trades)))
            for instrument in self.instruments if current and self.knows_all else ():
                assert position(instrument) == ledger.position(instrument, every)
            return
        for instrument in self.instruments:
            assert position(instrument) == ledger.position(instrument, self.received)
        if current:
            assert self.received >= set(range(self.first_trade, len(ledger.trades)))

    def check_orders(self, orders, same_instrument):
        def agrees(order, entry):
            if (order.order_id, order.buy) != (entry.ids[-1], entry.buy):
                return False
            if not same_instrument(order.instrument, entry.instrument):
                return False
            # With no totals stated, an order first seen after a clearing counts from there.
            partial = not self.ledger.states_totals and entry.relisted
            partial = partial and (orders.doubts or self.reconciled)
            if order.filled != entry.filled and not (partial or entry in self.hidden):
                return False
            if order.done:
                return order.state is entry.end
            return not entry.end and (order.price, order.leaves) == (entry.price, entry.leaves)

        free = list(self.ledger.entries)
        for order in orders:
            if order.current and order.order_id:
                entry = next((entry for entry in free if agrees(order, entry)), None)
                assert entry, f"{order} {order.state} is current, and not in {self.ledger.entries}"
                free.remove(entry)
        if orders.current:
            assert [x for x in free if not x.end and x not in self.hidden] == []
        for token, _, order in self.requests:
            if (
                order
                and order.current
                and order.state is OrderState.REJECTED
                and not order.order_id
            ):
                assert token not in self.ledger.carried_out, f"{order} was entered"
