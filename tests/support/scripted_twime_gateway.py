"""The TWIME gateway, written from its schema and FAQ for the state machine, bytes and all."""

import struct

from scripted_exchange import DAY, Entry, Ledger
from specwire_runtime.orders import OrderState

NULL, SPREAD = 2**64 - 1, 3
LEGS = {SPREAD: ((1, -1), (2, 1))}
PRICE = 10**5


def frame(template, layout, *values):
    body = struct.pack(f"<{layout}", *values)
    return struct.pack("<4H", len(body), template, 19781, 7) + body


def expiry(day):
    return day * DAY * 10**9 if day else NULL


class Gateway:
    """A request's ClOrdLinkID is its token, and a trade report's is its mark.

    A cancel has no such field, so its Account holds the token.
    """

    def __init__(self, clock, checks_ids):
        self.clock, self.checks_ids = clock, checks_ids
        self.ledger = Ledger(lambda instrument: "", states_totals=False)
        self.link = self.held = self.spoil = None
        self.night()

    def night(self):
        self.sent, self.used = [], set()
        self.ledger.night()
        self.first_trade, self.earlier = len(self.ledger.trades), list(self.ledger.entries)

    def say(self, data):
        if self.link:
            self.wire.say(self.link, data)

    def post(self, data):
        spoil, self.spoil = self.spoil, None
        if spoil == "field":
            data = struct.pack("<H", 8) + data[2:16]
        elif spoil == "text":
            data = data[:2] + struct.pack("<H", 7999) + data[4:]
        self.sent.append(data)
        self.say(frame(5006, "Q", len(self.sent) + 1) if spoil == "lost" else data)

    def opened(self, link):
        pass

    def closed(self, link):
        if link is self.link:
            self.link = None

    def heard(self, link, data):
        asked = False
        while data:
            size, template = struct.unpack_from("<2H", data)
            body, data = data[8 : 8 + size], data[8 + size :]
            if template == 5000:
                self.link = link
                self.say(frame(5001, "QIQ", *struct.unpack_from("<QI", body), len(self.sent) + 1))
            elif template == 5006:
                self.say(frame(5006, "Q", len(self.sent) + 1))
            elif template == 5003:
                self.terminate(0)
            elif template == 5004:
                asked = True
                self.resend(*struct.unpack("<QQI", body))
            else:
                assert not asked, "an order came during a retransmission"
                self.request(template, body)

    def terminate(self, code):
        self.say(frame(5003, "B", code))
        self.say(None)
        self.link = None

    def resend(self, time, first, count):
        if count > 10 or first + count - 1 > len(self.sent):
            return self.terminate(2)
        self.say(frame(5005, "QQI", first, time, count))
        for data in self.sent[first - 1 : first - 1 + count]:
            self.say(data)

    def request(self, template, body):
        (name,) = struct.unpack_from("<Q", body)
        if name in self.used and self.checks_ids:
            return self.say(frame(5008, "QIB", name, 11, 101))
        self.used.add(name)
        if template == 6000:
            _, until, price, instrument, token, size, _, _, side = struct.unpack_from(
                "<QQqiiIcBB", body
            )
            until = 0 if until == NULL else until // 10**9 // DAY
            entry = Entry(name, instrument, side == 1, price // PRICE, size, until, token)
            self.forward(lambda: self.enter(entry))
        elif template == 6006:
            _, number, _, _, token = struct.unpack("<QqiB7s", body)
            self.forward(lambda: self.change(name, number, int(token.rstrip(b"\0")), None))
        else:
            _, number, price, size, token = struct.unpack_from("<QqqIi", body)
            self.forward(lambda: self.change(name, number, token, (price // PRICE, size)))

    def forward(self, action):
        action() if self.held is None else self.held.append(action)

    def release(self):
        held, self.held = self.held or [], None
        for action in held:
            action()

    def now(self):
        self.clock.now += 1e-6
        return self.clock.time_ns()

    def enter(self, entry):
        if entry.price == 13:
            return self.say(frame(5009, "QQi", entry.name, self.now(), 332))
        self.ledger.enter(entry)
        self.accepted(entry)

    def accepted(self, entry):
        ids = entry.name, self.now(), expiry(entry.until), entry.ids[-1], 0, 0
        terms = entry.price * PRICE, entry.instrument, entry.leaves, self.ledger.session, 0
        self.post(frame(7015, "QQQqQQqiIiiBc", *ids, *terms, 2 - entry.buy, b" "))

    def change(self, name, number, token, terms):
        entry = next((x for x in self.ledger.resting() if x.ids[-1] == number), None)
        if entry is None:
            return self.say(frame(5009, "QQi", name, self.now(), 14))
        self.ledger.carried_out.add(token)
        self.replace(entry, *terms, name) if terms else self.cancel(entry, name)

    def cancel(self, entry, name=NULL):
        entry.end, session = OrderState.CANCELED, self.ledger.session
        self.post(
            frame(7017, "QQqQQIii", name, self.now(), entry.ids[-1], 0, 0, entry.leaves, session, 0)
        )

    def replace(self, entry, price, leaves, name=NULL):
        self.ledger.number(entry)
        entry.price, entry.leaves, entry.name = price, leaves, entry.name if name == NULL else name
        ids = name, self.now(), entry.ids[-1], entry.ids[-2], 0, 0
        self.post(
            frame(7018, "QQqqQQqIiic", *ids, price * PRICE, leaves, self.ledger.session, 0, b" ")
        )

    def fill(self, entry, size):
        size, session, price = min(size, entry.leaves), self.ledger.session, entry.price * PRICE
        number, mark = self.ledger.fill(entry, size)
        ids = entry.name, self.now(), entry.ids[-1], number, 0, 0
        rest = size, entry.leaves, session, mark, entry.instrument, 2 - entry.buy
        if entry.instrument != SPREAD:
            return self.post(frame(7019, "QQqqQQqIIiiiB", *ids, price, *rest))
        self.post(frame(7020, "QQqqQQqqIIiiiB", *ids, price, price, *rest))
        for leg, way in LEGS[SPREAD]:
            buy = entry.buy == (way > 0)
            self.ledger.trades.append([(leg, size if buy else -size)])
            rest = size, 0, session, len(self.ledger.trades) - 1, leg, 2 - buy
            self.post(frame(7019, "QQqqQQqIIiiiB", *ids, price, *rest))

    def clearing(self, refuses):
        self.release()
        for entry in self.ledger.resting():
            if refuses or entry.until <= self.clock.day:
                entry.end, refuses = OrderState.EXPIRED, False
        self.post(frame(7010, "Qi", self.now(), self.ledger.session))
        self.ledger.session += 1
        for entry in self.ledger.resting():
            self.ledger.number(entry)
            self.accepted(entry)
