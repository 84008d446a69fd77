"""A scripted risk gateway with a ledger of its own. It packs its bytes from the document's tables,
and shares no code with our simulators or our codec."""

import struct
from dataclasses import dataclass, field

START, END, SLICE_END = 0, 1, 2
ACK, MORE, FINISH, DUPLICATE, UNAVAILABLE = range(5)
FUNDS, TRADES, INSTRUMENTS = TOPICS = ("Funds.FundsUpdate", "Trades", "Instruments")
ENTRY, MAIN, BACKUP = (("127.0.0.1", port) for port in (1, 2, 3))
DAY = 86_400 * 10**9


def frame(msgid, body=b"", seq=0):
    return struct.pack("<HHq", len(body), msgid, seq) + body


def funds(entity, value):
    return 852, struct.pack("<i16sbqb27x", 1, entity, 0, value, 0)


def transfer(number, account=b"A"):
    return 802, struct.pack("<16xi16s16xq35x", 1, account, number)


def instrument(number, status, limit, name=b"", markets=()):
    body = bytearray(339)
    struct.pack_into("<i98x128s", body, 22, number, name)
    struct.pack_into("<q", body, 314, limit * 10**8)
    body[253] = status
    for at in (285, 306, 310):
        struct.pack_into("<hh", body, at, 339 - at, len(markets) * (at == 310))
    listings = b"".join(struct.pack("<hi51xb3x", market, number, status) for market in markets)
    return 973, bytes(body[22:]) + listings


def status_notice(number, status, market=1000, comment=b""):
    return 2031, struct.pack("<hib3x64s", market, number, status, comment)


def limits_notice(number, limit):
    return 2032, struct.pack("<iqq", number, limit * 10**8, 0)


class Clock:
    def __init__(self):
        self.now, self.wall = 0.0, 1_790_845_200 * 10**9

    def monotonic(self):
        return self.now

    def time_ns(self):
        self.wall += 1000
        return self.wall + round(self.now * 1e9)


@dataclass
class Stream:
    """A login's numbering. A message that is no longer held is None."""

    expected: int = 1
    held: list = field(default_factory=list)
    today: int = 1


class Exchange:
    """Runs one session at a time, with no network between."""

    def __init__(self, skew=0):
        self.clock, self.skew = Clock(), skew
        self.streams = dict.fromkeys((MAIN, BACKUP), Stream())
        self.faults = {}
        """By address: `down`, `hang`, `drop` or `refuse`."""
        self.page, self.gap_fill, self.resends = 1000, False, True
        self.session = self.link = None
        self.wire, self.heard, self.late = [], [], []
        self.next_request = "answer"
        self.subscribed = set()
        self.ignored = set()
        """The types of message that get no answer."""
        self.rows = {topic: {} for topic in TOPICS}
        self.numbers = dict.fromkeys(TOPICS, 0)
        self.ids = set()
        self.arrived, self.done = set(), set()
        """Requests, by their amounts."""
        self._opened = set()

    @property
    def stream(self):
        return self.streams[self.link.address if self.link else self.gateway]

    @property
    def gateway(self):
        return BACKUP if MAIN in self.faults else MAIN

    def time(self):
        return self.clock.time_ns() + self.skew

    # The network

    def run(self, seconds=0.0):
        session, end = self.session, self.clock.now + seconds
        for _ in range(100_000):
            due = session.step()
            links = session.take_changed()
            for link in links:
                self._serve(link)
            if self.wire:
                link, data = self.wire.pop(0)
                if data is None:
                    link.close("cut")
                elif not link.closed:
                    link.last_received = self.clock.now
                    session.data_received(link, data)
            elif not links:
                if due > end:
                    self.clock.now = end
                    return
                self.clock.now = max(self.clock.now, due + 1e-9)
        raise AssertionError("the session never rests")

    def _serve(self, link):
        if link not in self._opened and not link.closed:
            self._opened.add(link)
            if self.faults.get(link.address) == "down":
                return link.close("refused")
            self.session.connection_made(link)
        frames, link.outgoing[:] = list(link.outgoing), []
        for data in frames:
            _, msgid, seq = struct.unpack_from("<HHq", data)
            self.heard.append((link.address, msgid, data[12:]))
            if msgid in self.ignored or self.faults.get(link.address) == "hang":
                pass
            elif msgid == 1:
                entries = struct.pack("<h2x48sh2x48s", 0x4004, b"127.0.0.1:3", 4, b"127.0.0.1:2")
                status = self.faults.get(link.address) == "refuse"
                self.wire.append((link, frame(2, struct.pack("<h128xhh", status, 4, 2) + entries)))
            elif msgid == 8001:
                self._log_in(link, data[44])
            elif link is self.link:
                self._handle(msgid, seq, data[12:])
        if link.closed and link is self.link:
            self.cut()

    def say(self, data):
        if self.link:
            self.wire.append((self.link, data))

    def cut(self):
        self.say(None)
        self.link, self.subscribed = None, set()

    def post(self, msgid, body, *, arrives=True):
        held = self.stream.held
        held.append(frame(msgid, body, len(held) + 1))
        if arrives:
            self.say(held[-1])

    # The session level

    def _log_in(self, link, reset):
        if self.faults.get(link.address) == "drop":
            return self.wire.append((link, None))
        if self.faults.get(link.address) == "refuse":
            return self.wire.append((link, frame(8102, struct.pack("<qhh33x", 0, 8001, 5206))))
        self.link = link
        if reset:
            self.reset()
        self.say(frame(8101, struct.pack("<qq8x", len(self.stream.held), self.stream.expected)))

    def reset(self):
        stream = self.stream
        stream.expected, stream.held, stream.today = 1, [], 1

    def _handle(self, msgid, seq, body):
        topic = body[20:84].rstrip(b"\0").decode("latin-1")
        if msgid == 8103:
            self.say(frame(8103))
        elif msgid == 8002:
            self.cut()
        elif msgid == 8005:
            self._resend(*struct.unpack("<qq", body))
        elif msgid == 301:
            self.report(topic, START, body[100])
            for row in reversed(self.rows[topic].values()):
                self.post(*row)
            self.report(topic, SLICE_END, body[100])
            self.subscribed |= {topic} if body[100] else set()
        elif msgid == 302:
            self.subscribed.discard(topic)
            self.report(topic, END, 2)
        elif msgid == 501:
            assert seq == self.stream.expected
            self._request(body)

    def _resend(self, first, last):
        held = self.stream.held
        if not self.resends:
            return self.say(frame(8105, struct.pack("<h", UNAVAILABLE)))
        first = self.stream.today if first < 0 else max(first, 1)
        numbers = [n for n in range(first, (last or len(held)) + 1) if held[n - 1]][: self.page]
        self.say(frame(8105, struct.pack("<h", ACK)))
        for number in numbers:
            skipped = self.gap_fill and held[number - 1][2:4] not in (b"\x59\2", b"\xc9\0")
            self.say(frame(8106, struct.pack("<q", number + 1)) if skipped else held[number - 1])
        self.say(frame(8105, struct.pack("<h", FINISH if len(held) in numbers else MORE)))

    # Requests

    def _request(self, body):
        how, self.next_request = self.next_request, "answer"
        if how == "cut before":
            return self.cut()
        answer = self.judge(body)
        if how == "late":
            return self.late.append(answer)
        self.answer_late()
        self.post(*answer, arrives=how == "answer")
        if how == "report lost":
            self.stream.held[-1] = None
        if how in ("cut after", "report lost"):
            self.cut()

    def answer_late(self):
        while self.late:
            self.post(*self.late.pop(0))

    def judge(self, body):
        """A withdrawal is refused, and so is an id that has been used today."""
        key, amount = body[:20], struct.unpack_from("<q", body, 58)[0]
        self.stream.expected += 1
        self.arrived.add(amount)
        header = struct.pack("<q2x20s16x", self.time(), key)
        reason = 1301 if key in self.ids else 2700 if body[49] == 2 else 0
        self.ids.add(key)
        if reason:
            return 201, header + struct.pack("<hh41x", 0, reason)
        self.done.add(amount)
        return 601, header + body[20:] + bytes(9)

    def other_program(self, key, amount, mode=1):
        self.post(*self.judge(struct.pack("<20sqi16sbb8xqb", key, 1, 1, b"K", 0, mode, amount, 0)))

    # Topics

    def report(self, topic, marker, status=1):
        last = self.numbers[topic]
        tail = struct.pack("<ihhqq", TOPICS.index(topic), status, marker, last, last * bool(marker))
        self.say(frame(401, struct.pack("<q38x64s", self.time(), topic.encode()) + tail))

    def make(self, topic, key, row):
        """Enter a row in the ledger, and return its message."""
        self.numbers[topic] += 2
        header = struct.pack("<iqq2x", TOPICS.index(topic), self.numbers[topic], self.time())
        self.rows[topic][key] = row[0], header + row[1]
        return self.rows[topic][key]

    def publish(self, topic, key, row, *, arrives=True):
        message = self.make(topic, key, row)
        if topic in self.subscribed:
            self.post(*message, arrives=arrives)

    def next_day(self):
        """Ids are free again, and only yesterday's messages can still be resent."""
        self.answer_late()
        self.clock.wall += DAY
        self.ids.clear()
        self.rows[TRADES].clear()
        for stream in {id(stream): stream for stream in self.streams.values()}.values():
            stream.held[: stream.today - 1] = [None] * (stream.today - 1)
            stream.today = len(stream.held) + 1

    def restart_topics(self):
        for topic, rows in self.rows.items():
            self.numbers[topic] = 0
            for key, (msgid, body) in sorted(rows.items(), key=lambda item: item[1][1][19:11:-1]):
                self.make(topic, key, (msgid, body[22:]))
