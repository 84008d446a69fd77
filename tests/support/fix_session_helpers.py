"""A FIX client and the simulated gate, joined in memory; and frames made without our codec."""

import re
from decimal import Decimal
from functools import cache

from helpers import shared
from specwire.project.packages import load_package
from specwire.simulators.fix import FixSimulator
from specwire.simulators.fix.gate import gate_dialect
from specwire.simulators.network import Network
from specwire_protocols import moex_fix as fix
from specwire_protocols.moex_fix.session import DIALECT
from specwire_runtime import to_datetime
from specwire_runtime.fix.initiator import Initiator
from specwire_runtime.session import State
from specwire_runtime.session.machine import Machine

LOGON = "98=0|108=30|"
BUY, SELL = fix.Side.Buy, fix.Side.Sell


@cache
def stock_package(version="44"):
    return load_package(str(shared(f"fix/quickfix/FIX{version}.xml")))


def order(name, price=89995, quantity=5, side=BUY, symbol="SiZ6", package=fix, **more):
    return package.NewOrderSingle(
        cl_ord_id=name,
        symbol=symbol,
        side=package.Side(side.value),
        price=Decimal(price),
        order_qty=quantity,
        ord_type=package.OrdType.Limit,
        transact_time=10**18,
        **{"account": "001"} | more,
    )


def _about(side, more):
    return {"symbol": "SiZ6", "side": side, "transact_time": 10**18} | more


def cancel(name, of=None, side=BUY, **more):
    about = _about(side, more)
    return fix.OrderCancelRequest(cl_ord_id=name, orig_cl_ord_id=of, order_qty=0, **about)


def replace(name, of, price=89996, quantity=5, side=BUY, **more):
    return fix.OrderCancelReplaceRequest(
        cl_ord_id=name,
        orig_cl_ord_id=of,
        price=Decimal(price),
        order_qty=quantity,
        **_about(side, more),
    )


def mass_cancel(name, kind="8", segment="F", **more):
    return fix.OrderMassCancelRequest(
        cl_ord_id=name,
        mass_cancel_request_type=fix.MassCancelRequestType(kind),
        market_segment_id=fix.MarketSegmentID(segment),
        transact_time=10**18,
        **more,
    )


def status(of, side=BUY):
    return fix.OrderStatusRequest(cl_ord_id=of, symbol="SiZ6", side=side)


def taken(session):
    return list(iter(session.take, None))


def client_state(orders):
    return sorted((o.order_id, o.price, o.filled, o.leaves) for o in orders if o.order_id)


def gate_state(engine):
    return sorted((o.order_id, o.price, o.filled, o.leaves) for o in engine.orders())


class World:
    def __init__(self, seed=0, package=fix, **settings):
        self.network = Network(seed)
        self.package = package
        self.gate = FixSimulator(package, clock=self.network.clock, **settings)
        self.address = self.network.serve(self.gate)
        self.seen = []
        """(login, direction, message), as the gate saw them."""
        self.gate.taps.append(lambda *seen: self.seen.append(seen[:3]))
        self.run = self.network.run

    def start(self, sender="CLIENT1", options=None, **settings):
        dialect, clock = gate_dialect(self.package), self.network.clock
        session = Initiator(dialect, self.address, options or {}, clock, sender=sender, **settings)
        return self.network.add(session)

    def connect(self, *arguments, **settings):
        return self.active(self.start(*arguments, **settings))

    def active(self, session):
        self.run(0.01)
        self.network.run_until(lambda: session.state is State.ACTIVE)
        return session

    def ask(self, session, message):
        return self.network.wait(session.request(message))

    def got(self, cls, direction="in"):
        return [m for _, way, m in self.seen if way == direction and isinstance(m, cls)]


def framed(text):
    """Add BodyLength and CheckSum to `8=...|35=...|`, where they are missing."""
    data = text.replace("|", "\x01").encode("latin-1")
    head, _, rest = data.partition(b"\x01")
    body, trailer = re.fullmatch(rb"(.*?)((?<=\x01)10=.*)?", rest, re.S).groups()
    if head.startswith(b"8=") and not body.startswith(b"9="):
        body = b"9=%d\x01%b" % (len(body), body)
    data = head + b"\x01" + body
    return data + (trailer or b"10=%03d\x01" % (sum(data) % 256))


def fields_of(frame):
    return [tuple(field.split("=", 1)) for field in frame.decode("latin-1").split("\x01")[:-1]]


class Peer(Machine):
    """Sends the bytes that a test gives it, and keeps the frames that come."""

    def __init__(self, network, address=None, ids="49=CLIENT1|56=FG", begin="FIX.4.4"):
        super().__init__(network.clock)
        self.network, self.ids, self.begin = network, ids, begin
        self.frames, self.link, self._data = [], None, b""
        self.address = address or network.listen(self)
        if address:
            network.add(self).open_link(address)
            network.run_until(lambda: self.link)

    def connection_made(self, link):
        self.link = link

    def data_received(self, link, data):
        *frames, self._data = re.split(rb"(?<=\x0110=\d\d\d\x01)", self._data + data)
        self.frames += frames

    def time(self, offset=0):
        return f"{to_datetime(self.clock.time_ns() + offset * 10**9):%Y%m%d-%H:%M:%S}"

    def say(self, kind, seq, body=""):
        """Send a message, and return what has come, each as a dict."""
        head = f"8={self.begin}|35={kind}|{self.ids}|34={seq}|52={self.time()}"
        self.link.send(framed(f"{head}|{body}"))
        return self.hear()

    def hear(self, seconds=0.01):
        self.network.run(seconds)
        frames, self.frames = self.frames, []
        return [{int(tag): value for tag, value in fields_of(frame)} for frame in frames]


def scripted(options=None, **settings):
    """A client that has logged on to a peer which the test speaks for."""
    network = Network()
    peer = Peer(network, ids="49=FG|56=CLIENT1")
    client = Initiator(
        DIALECT, peer.address, options or {}, network.clock, sender="CLIENT1", **settings
    )
    network.add(client)
    assert [(m[35], m[34]) for m in peer.hear()] == [("A", "1")]
    assert (peer.say("A", 1, LOGON), client.state) == ([], State.ACTIVE)
    return peer, client
