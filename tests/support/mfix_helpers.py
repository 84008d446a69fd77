"""An MFIX client, joined in memory to the simulator or to a peer that a test speaks for."""

from decimal import Decimal

from fix_session_helpers import Peer, World
from specwire.simulators.mfix.gateway import ACCOUNT, COMP_IDS, MfixSimulator
from specwire.simulators.network import Network
from specwire_protocols import moex_mfix as mfix
from specwire_protocols.moex_mfix.session import DIALECT
from specwire_runtime.fix.credentials import Credentials
from specwire_runtime.fix.initiator import Initiator
from specwire_runtime.session import State

BUY, SELL = mfix.Side.Buy, mfix.Side.Sell
NOW = 1_790_845_200 * 10**9


def terms(price="299.95", lots=5, side=BUY, on="TQBR:SBER", code="CLIENT1", **more):
    board, symbol = on.split(":")
    source, role = mfix.PartyIDSource.Proprietary, mfix.PartyRole.ClientID
    return {
        "account": ACCOUNT,
        "parties": (
            [mfix.Party(party_id=code, party_id_source=source, party_role=role)] if code else []
        ),
        "trading_sessions": [mfix.TradingSession(trading_session_id=board)],
        "symbol": symbol,
        "side": side,
        "ord_type": mfix.OrdType.Market if price is None else mfix.OrdType.Limit,
        "price": None if price is None else Decimal(price),
        "order_qty": lots,
        "transact_time": NOW,
    } | more


def order(name, *arguments, **more):
    return mfix.NewOrderSingle(cl_ord_id=name, **terms(*arguments, **more))


def replace(name, of, *arguments, **more):
    fields = terms(*arguments, **more)
    return mfix.OrderCancelReplaceRequest(cl_ord_id=name, orig_cl_ord_id=of, **fields)


def cancel(name, of=None, **more):
    about = {"orig_cl_ord_id": of, "side": BUY, "transact_time": NOW}
    return mfix.OrderCancelRequest(cl_ord_id=name, **about, **more)


def mass_cancel(name, kind="7", **more):
    about = {"mass_cancel_request_type": mfix.MassCancelRequestType(kind), "transact_time": NOW}
    return mfix.OrderMassCancelRequest(cl_ord_id=name, **about, **more)


def client(network, address, service="trade", options=None, secrets=("secret",), **settings):
    settings = {"sender": "TRADER1", "target": COMP_IDS[service]} | settings
    more = {"credentials": Credentials(*secrets), "service": service}
    return network.add(
        Initiator(DIALECT, address, options or {}, network.clock, **more, **settings)
    )


class MfixWorld(World):
    def __init__(self, seed=0, **settings):
        self.network = Network(seed)
        self.gate = MfixSimulator(clock=self.network.clock, **settings)
        self.address = self.network.serve(self.gate)
        self.seen = []
        self.gate.taps.append(lambda *seen: self.seen.append(seen[:3]))
        self.run = self.network.run

    def start(self, *arguments, **settings):
        return client(self.network, self.address, *arguments, **settings)

    def peer(self, service="trade", login="TRADER1"):
        return Peer(self.network, self.address, f"49={login}|56={COMP_IDS[service]}")


class Script:
    """The exchange's side is whatever a test says, numbered in turn. It answers TestRequests."""

    def __init__(self, service="trade", **settings):
        self.network, self.seq = Network(), 0
        self.peer = Peer(self.network, ids=f"49={COMP_IDS[service]}|56=TRADER1")
        self.client = client(self.network, self.peer.address, service, **settings)
        self.orders = self.client.trading.orders

    def log_on(self, more=""):
        """Returns the client's Logon."""
        self.network.run_until(lambda: any(b"\x0135=A\x01" in x for x in self.peer.frames))
        logon = self.peer.hear()[-1]
        self.say("A", f"98=0|108=30|{more}")
        assert self.client.state is State.ACTIVE
        return logon

    def cut(self):
        self.peer.link.close()
        self.network.run(0.01)

    def say(self, kind, body=""):
        """`body` has a comma for each | that is no SOH."""
        self.seq += 1
        head = f"35={kind}|{self.peer.ids}|34={self.seq}|52={self.peer.time()}|"
        return self.send((head + body).replace("|", "\x01").replace(",", "|").encode())

    def send(self, body):
        frame = b"8=FIX.4.4\x019=%d\x01%b" % (len(body), body)
        self.peer.link.send(frame + b"10=%03d\x01" % (sum(frame) % 256))
        heard = self.peer.hear()
        for message in heard:
            if message[35] == "1":
                self.say("0", f"112={message[112]}|")
        return heard
