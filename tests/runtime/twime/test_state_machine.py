"""Days of trading against a scripted gateway. What the client calls current must be so."""

from decimal import Decimal

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from scripted_exchange import SEQUENCES, Entry
from scripted_twime_gateway import Gateway, expiry
from specwire_protocols import moex_twime as twime
from specwire_protocols.moex_twime.session import MESSAGES
from specwire_runtime.twime.session import TwimeSession
from trading_days import CHANGE, FAULTS, PICK, Days, terms

NAMES = st.integers(1, 5)
TERMS = terms([1, 1, 2, 3])
PLAIN = {"client_flags": twime.ClientFlagsSet(0), "account": "A000001"}
MANUAL = {"compliance_id": twime.ComplianceIDEnum.Manual}


class Trader(Days):
    instruments = [1, 2, 3]

    def make_gate(self, checks_ids):
        return Gateway(self.clock, checks_ids)

    def make_session(self, options, whole_day):
        options |= {"backups": [("backup", 1)], "heartbeat": 20}
        settings = {"login": "ME", "from_seq": 1 if whole_day else None, "messages": MESSAGES}
        session = TwimeSession(twime, ("main", 1), options=options, clock=self.clock, **settings)
        return session, session.tracking.orders

    @property
    def origin(self):
        return self.gate

    @property
    def tracking(self):
        return self.session.tracking

    def log_out(self):
        self.gate.terminate(11)

    def after_a_hidden_night(self):
        """A client that has had no message has nothing by which to notice it."""
        if not self.session.journal.number("last_sum"):
            self.audit.excuse(self.gate.first_trade, self.gate.earlier)

    def mark_of(self, message):
        return message.cl_ord_link_id if hasattr(message, "trd_match_id") else None

    def send(self, token, message):
        if self.session.can_send():
            try:
                self.request(token, message)
            except ValueError as error:
                assert "is waiting for its answer" in str(error)

    @rule(name=NAMES, terms=TERMS, fault=FAULTS)
    def order(self, name, terms, fault):
        instrument, buy, price, size, days = terms
        token = next(self.tokens)
        message = twime.NewOrderSingle(
            cl_ord_id=name,
            cl_ord_link_id=token,
            security_id=instrument,
            side=twime.SideEnum(2 - buy),
            price=Decimal(price),
            order_qty=size,
            time_in_force=twime.TimeInForceEnum(6 if days else 0),
            expire_date=expiry(self.clock.day + days) if days else None,
            **PLAIN | MANUAL,
        )
        self.faulty(fault, lambda: self.send(token, message))

    @precondition(lambda self: any(order.order_id for order in self.orders.open()))
    @rule(name=st.integers(5, 11), pick=PICK, to=CHANGE, fault=FAULTS)
    def change(self, name, pick, to, fault):
        listed, token = [order for order in self.orders.open() if order.order_id], next(self.tokens)
        order = listed[pick % len(listed)]
        fields = PLAIN | {"cl_ord_id": name, "order_id": order.order_id}
        fields |= {"security_id": order.instrument or 1}
        if to:
            fields |= MANUAL | {
                "price": Decimal(to[0]),
                "order_qty": to[1],
                "cl_ord_link_id": token,
            }
            message = twime.OrderReplaceRequest(mode=twime.ModeEnum.ChangeOrderQty, **fields)
        else:
            message = twime.OrderCancelRequest(**fields | {"account": str(token)})
        self.faulty(fault, lambda: self.send(token, message))

    @rule()
    def the_connection_drops(self):
        self.wire.drop()

    @rule(name=NAMES, terms=TERMS)
    def a_second_program_uses_the_login(self, name, terms):
        self.wire.drop()
        self.gate.release()
        *terms, days = terms
        if not (self.gate.checks_ids and name in self.gate.used):
            self.gate.used.add(name)
            self.gate.enter(Entry(name, *terms, days and self.clock.day + days, None))


TestTrader = Trader.TestCase
TestTrader.settings = SEQUENCES
