"""Packets written field by field, and a model of the market that shares no code with ours."""

import itertools
from decimal import Decimal

from specwire.simulators.feed.exchange import FeedSimulator
from specwire.simulators.feed.receiver import Receiver
from specwire.simulators.network import Network
from specwire_protocols import moex_fast as m
from specwire_runtime.feed import ReplayOptions

SBER, GAZP = ("SBER", "TQBR"), ("GAZP", "TQBR")
_times = itertools.count(261001090000000000)


def packet(cls, number, sent=None, **fields):
    """Each one is sent later than the one made before it."""
    return m.encode(
        cls(msg_seq_num=number, sending_time=sent or next(_times), **fields), check=False
    )


def _fields(kind, id=None, price=None, size=None, status=None, **more):
    return dict(
        md_entry_type=kind and m.MDEntryType(kind),
        md_entry_id=id and str(id),
        md_entry_px=None if price is None else Decimal(price),
        md_entry_size=None if size is None else Decimal(size),
        order_status=status and m.OrderStatus(status),
        **more,
    )


def row(rpt_seq, kind, id=None, price=None, size=None, *, action=0, on=SBER, **more):
    return m.X_Generic_GroupMDEntries(
        md_update_action=m.MDUpdateAction(action),
        rpt_seq=rpt_seq,
        symbol=on[0],
        trading_session_id=on[1],
        **_fields(kind, id, price, size, **more),
    )


def bid(rpt_seq, price=100, size=1, on=SBER):
    """A new order whose id is its RptSeq."""
    return row(rpt_seq, "0", rpt_seq, price, size, on=on)


def update(number, *rows, sent=None):
    return packet(m.X_Generic, number, sent, group_md_entries=list(rows))


def heartbeat(number, sent=None):
    return packet(m.Heartbeat, number, sent)


def link(number, status):
    status = m.TradSesStatus(status)
    return packet(m.TradingSessionStatus, number, trad_ses_status=status, trading_session_id="FOND")


def snapshot(
    number, ids, rpt_seq, processed, *, on=SBER, first=True, last=True, status=None, sent=None
):
    """Bids with these ids, or the empty book."""
    rows = [_fields("0", id, 100, 1) for id in ids] or [_fields("J")]
    return packet(
        m.W_Generic,
        number,
        sent,
        symbol=on[0],
        trading_session_id=on[1],
        rpt_seq=rpt_seq,
        last_msg_seq_num_processed=processed,
        route_first=m.YesNo(int(first)),
        last_fragment=m.YesNo(int(last)),
        trad_ses_status=status and m.TradSesStatus(status),
        group_md_entries=[m.W_Generic_GroupMDEntries(**fields) for fields in rows],
    )


class Rig:
    """A handler with a clock, and all the events so far."""

    def __init__(self, *feeds, **options):
        self.handler = m.feed_handler(feeds or ["OLR"], **options)
        self.now, self.events = 0.0, []
        self.counters = self.handler.counters

    def send(self, *packets, feed="OLR"):
        new = [event for data in packets for event in self.handler.receive(feed, data, self.now)]
        self.events += new
        return new

    def snapshots(self, *packets):
        return self.send(*packets, feed="OLS")

    def wait(self, seconds=0.1):
        self.now += seconds
        new = self.handler.tick(self.now)
        self.events += new
        return new

    def book(self, key=SBER):
        return self.handler.instruments[key].book

    def state(self, key=SBER):
        """Order ids, and whether they are stale."""
        return sorted(map(int, self.book(key).orders)), self.book(key).stale

    def of(self, cls):
        return [event for event in self.events if isinstance(event, cls)]


class Model:
    """Reads every message of the orders feed once and in order, into plain dictionaries."""

    def __init__(self, package, packets):
        self.package, self.packets = package, packets
        self.position, self.books, self._views = 0, {}, {}

    def advance(self, position):
        assert position >= self.position
        for data in self.packets[self.position : position]:
            message = self.package.decode(data)
            if getattr(message, "trad_ses_status", None) == 103:
                self.books, self._views = {}, {}
            for entry in getattr(message, "group_md_entries", []):
                self._apply(entry)
        self.position = position

    def _apply(self, entry):
        key, id = (entry.symbol, entry.trading_session_id), entry.md_entry_id
        orders = self.books.setdefault(key, {})
        self._views.pop(key, None)
        if entry.md_entry_type == "J":
            orders.clear()
        elif entry.md_update_action == 2:
            del orders[id]
        else:
            assert (id in orders) == (entry.md_update_action == 1)
            side = "buy" if entry.md_entry_type in "0f" else "sell"
            orders[id] = (side, entry.md_entry_px, entry.md_entry_size, entry.order_status == "O")

    def view(self, key):
        if key not in self._views:
            orders = self.books.get(key, {})
            sizes = {"buy": {}, "sell": {}}
            for side, price, size, active in orders.values():
                if active and price is not None:
                    sizes[side].setdefault(price, []).append(size)
            bids, asks = ([(p, sum(s), len(s)) for p, s in sizes[x].items()] for x in sizes)
            self._views[key] = dict(orders), sorted(bids, reverse=True), sorted(asks)
        return self._views[key]


def view(book):
    orders = {o.id: (o.side, o.price, o.size, o.active) for o in book.orders.values()}
    return orders, book.bids(), book.asks()


def differences(handler, exchange, feeds=("OLR", "TLR", "MSR", "ISF")):
    """Where a handler is stale, or differs from the simulator's own market."""
    found = []
    for security in exchange.market.securities:
        ours = handler.instruments.get((security.symbol, security.board))
        if ours is None:
            return [f"{security.symbol} is unknown"]
        statistics = {kind: s[:2] for kind, s in ours.statistics.today.items()}
        pairs = {
            "OLR": (
                ours.book,
                {o.id: (o.price, o.size) for o in ours.book.orders.values()},
                {r[278]: (r.get(270), r[271]) for r in security.rows("OLR")},
            ),
            "TLR": (
                ours.trades,
                [(t.id, t.price, t.size) for t in ours.trades],
                [(r[278], r[270], r[271]) for r in security.rows("TLR")],
            ),
            "MSR": (
                ours.statistics,
                statistics,
                {r[269]: (r.get(270), r.get(271)) for r in security.rows("MSR")},
            ),
            "ISF": (ours.status, (ours.status.period, ours.status.trading_status), security.phase),
        }
        for feed in feeds:
            part, got, wanted = pairs[feed]
            if part.stale or got != wanted:
                found.append(f"{security.symbol} {feed} is {'stale' if part.stale else 'WRONG'}")
    return found


class Venue:
    """A simulator on simulated time. Its clients' books are held against the model at each step."""

    def __init__(self, package=m, seed=0, **options):
        self.package, self.network = package, Network(seed)
        self.exchange = FeedSimulator(package, seed=seed, clock=self.network.clock, **options)
        self.address = self.network.serve(self.exchange)
        self.events, self.checked = [], 0

    def join(self, feeds=None, replay=True, check=True, **options):
        feeds = feeds or ["OLR", "TLR", "MSR", "ISF", "IDF"]
        replay = ReplayOptions() if replay is True else replay
        handler = self.package.feed_handler(feeds, replay=replay or None, **options)
        model = Model(self.package, _Slices(self.exchange.publisher.history["OLR"]))
        seen = {}

        def on_events(events):
            self.events += events
            if not check:
                return
            model.advance(handler.position("OLR"))
            for key, instrument in handler.instruments.items():
                # A book that nothing has touched on either side need not be compared again.
                wanted = model.view(key)
                if not instrument.book.stale and (events or seen.get(key) is not wanted):
                    assert view(instrument.book) == wanted, (key, model.position)
                    seen[key] = wanted
                    self.checked += 1

        self.receiver = Receiver(handler, self.address, self.network.clock, on_events)
        self.exchange.subscribers.append(self.network.add(self.receiver).hear)
        return handler

    def settle(self, handler, feeds=("OLR", "TLR", "MSR", "ISF")):
        """Stop the trading, and run until the handler has it all and has left the snapshots."""
        self.exchange.closes = 0
        for _ in range(240):
            self.network.run(0.25)
            found = differences(handler, self.exchange, feeds)
            if not found and not handler.wanted & {"OLS", "TLS", "MSS"}:
                assert not self.exchange.faults
                return
        raise AssertionError(f"{found}; listening to {sorted(handler.wanted)}")


class _Slices:
    def __init__(self, packets):
        self._packets = packets

    def __getitem__(self, part):
        return [self._packets[index] for index in range(part.start, part.stop)]
