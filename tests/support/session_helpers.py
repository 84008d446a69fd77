"""SPB and TWIME clients paired with their simulators, or with a script, on simulated time."""

import importlib
from dataclasses import replace
from decimal import Decimal

from specwire.simulators.message_factory import Factory
from specwire.simulators.network import Network
from specwire.simulators.simulator import Simulator
from specwire.simulators.spb import SpbSimulator
from specwire.simulators.twime import TwimeSimulator
from specwire_protocols import moex_twime, spb_risk
from specwire_runtime.session import State
from specwire_runtime.spb.session import SpbSession
from specwire_runtime.twime.session import TwimeSession

POSITIONS = "Pos.PositionUpdate"
CLIENT1 = {"member_id": 1, "entity_id": "CLIENT1", "entity_type": 0}


class Pair:
    def __init__(self, simulator, package, seed, settings):
        self.network = Network(seed)
        self.package = package
        self.make = Factory(package)
        self.simulator = simulator(package, clock=self.network.clock, **settings)
        self.address = self.network.serve(self.simulator)
        self.run, self.wait = self.network.run, self.network.wait
        self.traffic = []

    def start(self, session, wait):
        self.session = self.network.add(session)
        session.taps.append(lambda way, message, _: self.traffic.append((way, message)))
        if wait:
            self.until_active()
        return session

    def until_active(self):
        self.network.run_until(lambda: self.session.state in (State.ACTIVE, State.CLOSED))
        self.session.check_open()

    def ask(self, message):
        return self.network.request(self.session, message)

    def seen(self, way, name):
        return [m for w, m in self.traffic if w == way and type(m).__name__ == name]

    def drain(self):
        return list(iter(self.session.take, None))


class Spb(Pair):
    def __init__(self, seed=0, package=spb_risk, simulator=SpbSimulator, **settings):
        super().__init__(simulator, package, seed, settings)

    def connect(self, *, wait=True, login="RISK01", password="secret", address=None, **options):
        own = {name: options.pop(name) for name in ("reset_seq", "replay") if name in options}
        session = SpbSession(
            self.package,
            address or self.address,
            login=login,
            password=password,
            options=options,
            clock=self.network.clock,
            **own,
        )
        session.queues_messages = True
        return self.start(session, wait)

    def subscribe(self, topic, on_update=None):
        return self.wait(self.session.topics.subscribe(topic, on_update))

    def limit(self, amount=1, key="", **values):
        values = {"balance_id": 1000, "entity": CLIENT1, "mode": 1} | values
        return self.make("LimitRequest", user_header={"clorder_id": key}, amount=amount, **values)

    def notify(self, count):
        """Numbered messages whose amounts count up from 1."""
        for amount in range(1, count + 1):
            self.simulator.notify("RISK01", self.make("CashExerciseReport", amount=amount))


class Twime(Pair):
    def __init__(self, seed=0, package=moex_twime, **settings):
        super().__init__(TwimeSimulator, package, seed, settings)

    def connect(self, *, wait=True, login="TWIME1", address=None, **options):
        own = {n: options.pop(n) for n in ("recovery", "from_seq", "page") if n in options}
        own["messages"] = importlib.import_module(f"{self.package.__name__}.session").MESSAGES
        address, clock = address or self.address, self.network.clock
        session = TwimeSession(
            self.package, address, login=login, options=options, clock=clock, **own
        )
        self.orders = session.tracking.orders
        return self.start(session, wait)

    def order(self, price=89000, quantity=5, name="NewOrderSingle", **values):
        values = {"security_id": 1001, "side": 1, "account": "A000001"} | values
        return self.make(name, price=Decimal(price), order_qty=quantity, **values)

    def about(self, name, order_id, **values):
        values = {"security_id": 1001, "account": "A000001"} | values
        return self.make(name, order_id=order_id, **values)

    def notify(self, count):
        """Numbered messages whose timestamps count up from 1."""
        for number in range(1, count + 1):
            self.simulator.notify("TWIME1", self.make("SystemEvent", timestamp=number))


class Raw(Simulator):
    """A client that sends whatever a test says, and keeps what it gets."""

    def __init__(self, pair, service):
        super().__init__(pair.network.clock)
        self.pair, self.decoder, self.got = pair, pair.package.Decoder(), []
        self.link = self.open_link(pair.simulator.addresses[service])
        pair.network.add(self)
        pair.run(0.01)

    def received(self, link, data):
        self.got += self.decoder.feed(data)

    def send(self, *items):
        """Send messages or bytes, and return what came back."""
        for item in items:
            encode = self.pair.package.encode
            self.link.send(item if isinstance(item, bytes) else encode(item, check=False))
        self.pair.run(0.05)
        got, self.got = self.got, []
        return got


def contents(rows):
    """Rows, whatever their order, their topic_id and their numbers in a session."""
    plain = (replace(row, seq=0, header=replace(row.header, topic_id=0)) for row in rows)
    return sorted(plain, key=lambda row: row.header.topic_seq)


def order_states(orders):
    """Of a tracker's or an engine's orders that reached the exchange."""
    return sorted((o.order_id, o.price, o.filled, o.leaves) for o in orders if o.order_id)
