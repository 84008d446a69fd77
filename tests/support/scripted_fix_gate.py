"""The FIX Gate and Drop Copy, written from the document for the state machine, bytes and all."""

import datetime
import itertools
import re

from scripted_exchange import Entry, Ledger
from specwire_runtime.orders import OrderState

LONG = {"SiZ6": "Si-12.26", "Si90000BL6": "Si-12.26M171226CA90000", "SiZ6SiH7": "Si-12.26-3.27"}
LEGS = {"SiZ6SiH7": (("RIZ6", -1), ("RIH7", 1))}
STATUSES = {OrderState.FILLED: 2, OrderState.CANCELED: 4, OrderState.EXPIRED: "C"}
STATUSES[OrderState.REJECTED] = 8
EPOCH = datetime.datetime(1970, 1, 1)


def segment_of(symbol):
    return "O" if symbol == "Si90000BL6" else "F"


def date_of(day):
    return (EPOCH + datetime.timedelta(day)).date()


class Server:
    """The main one or the backup, each with its own numbers. A session message is kept as None."""

    def __init__(self, ledger):
        self.next_in = 1
        self.begin(ledger)

    def begin(self, ledger):
        self.sent, self.first_trade, self.earlier = [], len(ledger.trades), list(ledger.entries)


class Gate:
    def __init__(self, clock, drop_copy=False):
        self.clock, self.drop_copy = clock, drop_copy
        self.ledger = Ledger(segment_of, states_totals=True)
        self.link, self.logged_on = None, False
        self.held = None
        """While a list, requests wait between the gate and the trading system."""
        self.pending = {}
        self.spoil = None
        """What becomes of the next report on its way: "lost", "text" or "field"."""
        self.exec_ids = itertools.count(1)
        self.night()

    def night(self):
        self.servers, self.active = [Server(self.ledger), Server(self.ledger)], 0
        self.used, self.today = set(), self.ledger.resting()
        self.ledger.night()

    @property
    def server(self):
        return self.servers[self.active]

    # Bytes

    def stamp(self):
        moment = EPOCH + datetime.timedelta(microseconds=self.clock.time_ns() // 1000)
        return f"{moment:%Y%m%d-%H:%M:%S.%f}"[:-3]

    def write(self, seq, kind, fields, first_sent=None):
        header = {35: kind, 49: "FG", 56: "ME", 34: seq, 52: self.stamp()}
        header |= {43: "Y", 122: first_sent} if first_sent else {}
        if kind == "8":
            fields = {17: next(self.exec_ids)} | fields
            fields[55] = LONG.get(fields[55], fields[55]) if self.active else fields[55]
        body = "".join(
            f"{tag}={value}|" for tag, value in (header | fields).items() if value is not None
        )
        frame = f"8=FIX.4.4|9={len(body)}|{body}".replace("|", "\x01").encode("latin-1")
        self.wire.say(self.link, frame + b"10=%03d\x01" % (sum(frame) % 256))

    def admin(self, kind, fields=None):
        self.server.sent.append(None)
        self.write(len(self.server.sent), kind, fields or {})

    def post(self, kind, fields, everywhere=True):
        spoil, self.spoil = self.spoil, None
        if kind == "8" and spoil in ("text", "field"):
            fields = fields | ({526: "\xd0\x98|x"} if spoil == "text" else {6: "x"})
        for server in self.servers if everywhere else [self.server]:
            server.sent.append((kind, fields, self.stamp()))
        if self.logged_on and spoil != "lost":
            self.write(len(self.server.sent), kind, fields)
        elif self.logged_on:
            self.admin("0")

    # The session

    def opened(self, link):
        self.link, self.logged_on, self.early = link, False, {}

    def closed(self, link):
        self.logged_on = False

    def heard(self, link, data):
        for frame in re.findall(r"(?s)8=FIX.*?\x0110=\d{3}\x01", data.decode("latin-1")):
            fields = {int(t): v for t, v in (f.split("=", 1) for f in frame.split("\x01")[:-1])}
            self.arrived(int(fields[34]), fields)

    def arrived(self, seq, fields):
        server = self.server
        if fields[35] == "A":
            if 141 in fields:
                server.begin(self.ledger)
            server.next_in, self.logged_on = min(server.next_in, seq), True
            self.admin("A", {98: 0, 108: fields[108], 141: fields.get(141)})
        elif fields[35] == "2":
            self.resend(int(fields[7]), int(fields[16]) or len(server.sent))
        if seq > server.next_in:
            if not self.early:
                self.admin("2", {7: server.next_in, 16: 0})
            self.early[seq] = fields
        elif seq == server.next_in:
            server.next_in = int(fields[36]) if fields[35] == "4" else seq + 1
            self.early = {}
            self.act(fields)

    def resend(self, first, last):
        for seq in range(first, min(last, len(self.server.sent)) + 1):
            if stored := self.server.sent[seq - 1]:
                self.write(seq, *stored)
            else:
                self.write(seq, "4", {123: "Y", 36: seq + 1}, self.stamp())

    def act(self, fields):
        kind = fields[35]
        if kind == "1":
            self.admin("0", {112: fields[112]})
        elif kind == "5":
            self.log_out()
        elif kind == "H":
            self.status(fields)
        elif kind in "DFG":
            self.request(fields)

    def log_out(self):
        if self.logged_on:
            self.admin("5")
            self.wire.say(self.link, None)
            self.logged_on = False

    # Orders

    def state(self, entry):
        return (
            STATUSES[entry.end] if entry.end else self.pending.get(entry) or int(entry.filled > 0)
        )

    def about(self, entry):
        segment, number = segment_of(entry.instrument), entry.ids[-1]
        return {
            11: entry.name,
            39: self.state(entry),
            37: f"DC:{segment}:{number}" if self.drop_copy else number,
            198: f"{segment}:{number}",
            55: entry.instrument,
            54: 1 if entry.buy else 2,
            44: entry.price,
            38: entry.filled + entry.leaves,
            151: 0 if entry.end else entry.leaves,
            14: entry.filled,
            432: f"{date_of(entry.until):%Y%m%d}" if entry.until and not self.drop_copy else None,
        }

    def report(self, entry, change, more=None):
        when = {150: change, 336: self.ledger.session, 60: self.stamp(), 1: "A000001"}
        self.post("8", self.about(entry) | when | (more or {}))

    def refuse(self, fields, reason, more=None):
        sizes = {39: 8, 37: 0, 38: 0, 151: 0, 14: 0, 103: reason, 150: 8}
        self.post("8", {11: fields.get(11), 55: fields[55], 54: fields[54]} | sizes | (more or {}))

    def find(self, order_id, name, fields):
        for entry in reversed([*self.today, *self.pending]):
            same = fields[55] in (entry.instrument, LONG[entry.instrument])
            named = int(order_id) in entry.ids[-1:] if order_id else name in entry.names
            if same and named and entry.buy == (fields[54] == "1"):
                return entry
        return None

    def status(self, fields):
        entry, more = self.find(fields.get(37), fields.get(11), fields), {
            150: "I",
            790: fields[790],
        }
        if entry is None:
            self.refuse(fields, 5, more | {55: "N/A"})
        elif not entry.ids:
            self.refuse(fields, None, more | {55: "N/A", 39: "A"})
        else:
            self.post("8", self.about(entry) | more | {55: "N/A"})

    def request(self, fields):
        name, token = fields[11], fields[60]
        if name in self.used:
            return None if self.drop_copy else self.refuse(fields, 6)
        self.used.add(name)
        if fields[35] == "D":
            until = (
                432 in fields and (datetime.datetime.strptime(fields[432], "%Y%m%d") - EPOCH).days
            )
            terms = fields[55], fields[54] == "1", int(fields[44]), int(fields[38])
            entry = Entry(name, *terms, int(until), token, names=[name])
            self.pending[entry] = "A"
            return self.forward(lambda: self.enter(entry, fields))
        entry = self.find(fields.get(37), fields.get(41), fields)
        if entry is None or entry.end or entry in self.pending:
            return self.refuse_change(entry, fields)
        self.pending[entry] = "6" if fields[35] == "F" else "E"
        if not self.drop_copy:
            self.report(entry, self.pending[entry], {11: name, 41: entry.name, 60: None})
        self.forward(lambda: self.change(entry, fields))

    def forward(self, action):
        action() if self.held is None else self.held.append(action)

    def release(self):
        held, self.held = self.held or [], None
        for action in held:
            action()

    def enter(self, entry, fields):
        del self.pending[entry]
        if entry.price == 13:
            return None if self.drop_copy else self.refuse(fields, 3)
        self.ledger.enter(entry)
        self.today.append(entry)
        self.report(entry, 0)

    def refuse_change(self, entry, fields):
        known = (
            {37: (entry.ids or ["NONE"])[-1], 39: self.state(entry), 41: entry.name}
            if entry
            else {}
        )
        reason = 1 if entry is None else 0 if entry.end else 3
        if not self.drop_copy:
            self.post("9", {11: fields[11], 37: "NONE", 39: 8, 434: 1, 102: reason} | known)

    def change(self, entry, fields):
        del self.pending[entry]
        if entry.end:
            return self.refuse_change(entry, fields)
        self.ledger.carried_out.add(fields[60])
        if fields[35] == "F":
            self.cancel(entry, fields[11])
        else:
            self.replace(entry, int(fields[44]), int(fields[38]) - entry.filled, fields[11])

    def cancel(self, entry, name=""):
        entry.end = OrderState.CANCELED
        self.report(entry, 4, {11: name, 41: entry.name})

    def replace(self, entry, price, leaves, name=""):
        more = {11: name, 41: entry.name, 9945: self.about(entry)[37] if self.drop_copy else None}
        self.ledger.number(entry)
        entry.price, entry.leaves, entry.name = price, max(leaves, 0), name or entry.name
        entry.end = None if entry.leaves else OrderState.FILLED
        entry.names.append(entry.name)
        self.report(entry, 5, more)

    def fill(self, entry, size):
        size, legs = min(size, entry.leaves), LEGS.get(entry.instrument, ())
        number, mark = self.ledger.fill(entry, size, legs)
        more = {44: 0, 32: size, 31: entry.price, 527: number, 278: mark}
        if legs:
            sides = (1 if (way > 0) == entry.buy else 2 for _, way in legs)
            more[555] = "2" + "".join(
                f"|600={x}|624={s}" for (x, _), s in zip(legs, sides, strict=True)
            )
        self.report(entry, "F", more)

    def clearing(self, refuses):
        self.release()
        for entry in self.ledger.resting():
            if entry.until <= self.clock.day:
                entry.end = OrderState.EXPIRED
                self.report(entry, "C")
        self.ledger.session += 1
        for entry in self.ledger.resting():
            if refuses:
                entry.end, refuses = OrderState.REJECTED, False
                self.report(entry, 8, {103: 3})
            else:
                first = f"DC:{segment_of(entry.instrument)}:{entry.ids[0]}"
                self.ledger.number(entry)
                self.report(entry, 0, {39: 0, 20038: first if self.drop_copy else None})
