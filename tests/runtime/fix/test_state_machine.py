"""Days of trading against a scripted gate. What the client calls current must be the ledger's."""

from decimal import Decimal

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from scripted_exchange import SEQUENCES
from scripted_fix_gate import LONG, Gate, date_of
from specwire_protocols import moex_fix as fix
from specwire_protocols.moex_fix.session import DIALECT
from specwire_runtime.fix.initiator import Initiator
from trading_days import CHANGE, FAULTS, PICK, Days, terms

NAMES = st.sampled_from("abcde")
TERMS = terms(["SiZ6", *LONG])


class FixDays(Days):
    drop_copy = False
    instruments = [*LONG, "RIZ6", "RIH7"]

    def make_gate(self, variant):
        return Gate(self.clock, self.drop_copy)

    def make_session(self, options, reset):
        settings = {"sender": "ME", "logon_interval": 0, "reset": reset}
        options |= {"backups": [("gate", 2)]}
        self.wire.listens = lambda address: address[1] == self.gate.active + 1
        session = Initiator(DIALECT, ("gate", 1), options, self.clock, **settings)
        return session, session.trading.orders

    @property
    def origin(self):
        return self.gate.server

    @property
    def tracking(self):
        return self.session.trading

    def log_out(self):
        self.gate.log_out()

    def mark_of(self, message):
        return message.md_entry_id if isinstance(message, fix.ExecutionReport) else None

    def is_spelling(self, shown, symbol):
        return shown in (None, symbol, LONG[symbol])

    def position(self, symbol):
        """Two symbols are known to be one only once an order has had both."""
        symbols = self.session.trading.tracker.positions.symbols
        names = {symbols(name)[0] for name in (symbol, LONG.get(symbol, symbol))}
        return sum(map(self.orders.position, names))

    def send(self, make, **fields):
        if self.session.can_send():
            token = next(self.tokens)
            message = make(transact_time=token * 10**9, **fields)
            stamp = f"19700101-00:{token // 60:02}:{token % 60:02}.000000000"
            self.request(stamp, message)

    def elsewhere(self, name, terms):
        """An order that does not come from our session."""
        symbol, buy, price, size, days = terms
        fields = {35: "D", 11: name, 55: symbol, 54: "21"[buy], 44: price, 38: size, 60: None}
        fields |= {432: f"{date_of(self.clock.day + days):%Y%m%d}"} if days else {}
        self.gate.request(fields)

    @rule(fails_over=st.booleans())
    def the_connection_drops(self, fails_over):
        self.wire.drop()
        self.gate.active ^= fails_over


class Trader(FixDays):
    @rule(name=NAMES, terms=TERMS, fault=FAULTS)
    def order(self, name, terms, fault):
        symbol, buy, price, size, days = terms
        fields = {"cl_ord_id": name, "account": "001", "symbol": symbol, "order_qty": size}
        fields |= {"side": fix.Side("21"[buy]), "ord_type": fix.OrdType.Limit}
        fields |= {"expire_date": date_of(self.clock.day + days) if days else None}
        self.faulty(fault, lambda: self.send(fix.NewOrderSingle, price=Decimal(price), **fields))

    @precondition(lambda self: self.orders.open())
    @rule(name=st.sampled_from("afghij"), pick=PICK, by_id=st.booleans(), to=CHANGE, fault=FAULTS)
    def change(self, name, pick, by_id, to, fault):
        order = self.orders.open()[pick % len(self.orders.open())]
        fields = {"cl_ord_id": name, "symbol": order.instrument, "side": fix.Side("21"[order.buy])}
        by_id = by_id and order.order_id
        fields |= {"order_id": order.order_id} if by_id else {"orig_cl_ord_id": order.cl_ord_id}
        fields |= {"price": Decimal(to[0]), "order_qty": to[1]} if to else {"order_qty": 0}
        make = fix.OrderCancelReplaceRequest if to else fix.OrderCancelRequest
        if order.instrument and (by_id or order.cl_ord_id):
            self.faulty(fault, lambda: self.send(make, **fields))

    @rule(fault=st.sampled_from([None, "in", "out"]))
    def the_numbers_are_reset(self, fault):
        if self.session.can_send():
            self.faulty(fault, self.session.reset_sequence)

    @rule(name=NAMES, terms=TERMS, resets=st.booleans())
    def a_second_program_uses_the_login(self, name, terms, resets):
        self.wire.drop()
        server = self.gate.server
        if resets:
            server.begin(self.ledger)
        server.sent.append(None)
        self.elsewhere(name, terms)
        server.sent.append(None)
        server.next_in = 4
        # A reset after which the numbers are exactly ours again cannot be noticed by anybody.
        while resets and len(server.sent) + 1 <= self.session.next_in < len(server.sent) + 30:
            server.sent.append(None)


class Copy(FixDays):
    drop_copy = True

    @rule(name=NAMES, terms=TERMS, fault=FAULTS)
    def order(self, name, terms, fault):
        """Drop Copy shows many logins, so a ClOrdID may be several orders' at once."""
        self.gate.used.clear()
        self.faulty(fault, lambda: self.elsewhere(name, terms))


TestTrader, TestCopy = Trader.TestCase, Copy.TestCase
TestTrader.settings = TestCopy.settings = SEQUENCES
