"""A CGate program as a firm might write it from the manuals, with one mistake if asked."""

import threading
from collections import deque

from cgate_calls import ACTIVE, CLOSED, ERROR, OK, ORDER, PUBLISHER, Library

TRADE, POS, ORDLOG = "FORTS_TRADE_REPL", "FORTS_POS_REPL", "FORTS_ORDLOG_REPL"
NEEDED = {TRADE: ("orders_log", "ext_id", "i4"), POS: ("position", "xpos", "i8")}


class Crash(Exception):
    pass


class Stream:
    """It resumes by life number and revisions, except for positions, which it takes anew."""

    def __init__(self, program, name, url):
        self.program, self.name, self.makes = program, name, program.makes
        self.life, self.revisions, self.rows, self.pending = 0, {}, {}, []
        self.scheme = None
        self.handle = program.cg.listener(program.conn, url, program.guarded(self.take))

    def settings(self):
        if self.makes("is only ever online") or (self.life and self.makes("reopens online")):
            return "mode=online"
        if not self.life or (self.name == POS and not self.makes("resumes positions")):
            return None
        revisions = (f";rev.{table}={revision}" for table, revision in self.revisions.items())
        return f"lifenum={self.life}" + "".join(revisions)

    def take(self, message):
        if message.kind == "LIFENUM":
            if self.life and self.name == TRADE and self.makes("stops at a new life"):
                return 1
            if not (self.life and self.makes("keeps its first life number")):
                self.life = int.from_bytes(message.data[:4], "little")
            self.revisions = {}
            self.rows = self.rows if self.makes("ignores LifeNum") else {}
        elif message.kind == "OPEN":
            return self.check_scheme()
        elif message.kind == "CLEARDELETED" and not self.makes("ignores ClearDeleted"):
            table = [*self.scheme, *[""] * 9][message.data[0]]
            floor = int.from_bytes(message.data[4:12], "little")
            self.rows = {k: rev for k, rev in self.rows.items() if k[0] != table or rev >= floor}
            if floor == 2**63 - 1:
                self.revisions.pop(table, None)
        elif message.kind == "BEGIN":
            self.pending = []
        elif message.kind == "ROW" and message.name in self.scheme:
            if self.name == ORDLOG and self.makes("slow"):
                self.program.clock.now += 0.0001
            if self.makes("counts rows before their commit"):
                self.revisions[message.name] = message.rev
            self.pending.append(message)
        elif message.kind == "COMMIT":
            for row in self.pending:
                self.revisions[row.name] = row.rev
                self.rows[row.name, int.from_bytes(row.data[:8], "little")] = row.rev
        elif message.kind == "ONLINE":
            self.program.misuse_threads(self.handle)

    def check_scheme(self):
        if self.scheme and self.makes("reads the scheme once"):
            return 0
        before, self.scheme = self.scheme, self.program.cg.scheme("lsn", self.handle)
        if before and before != self.scheme and self.makes("refuses additions"):
            return 1
        table, field, kind = NEEDED.get(self.name, ("orders_log", "replID", "i8"))
        if table in self.scheme and self.scheme[table].fields.get(field, "?")[0] == kind:
            return 0
        if self.makes("crashes at a removal"):
            raise Crash
        if not self.makes("reports nothing"):
            self.program.complaints.append(f"{table}.{field} has changed")
            self.program.cg.log_errorstr(self.program.complaints[-1])
            return 1


class Program:
    """Call `step` often. It raises Crash where a real one would die."""

    def __init__(self, library, ports, clock, rate, mistake="", schemes="", ext_id=0):
        self.cg, self.clock, self.rate, self.mistake = Library(library), clock, rate, mistake
        self.ports, self.schemes, self.ext_id = deque(ports), schemes, ext_id
        self.queue, self.sent, self.unanswered = deque(), deque(maxlen=rate), {}
        self.complaints, self.crashed, self.was_active = [], False, False
        self.due, self.busy_at = 0, float("inf")
        self.cg.env_open("key=secret-key")
        self.connect()

    def makes(self, mistake):
        return self.mistake == mistake

    def guarded(self, take):
        def callback(message):
            try:
                return take(message)
            except Crash:
                self.crashed = True

        return callback

    def connect(self):
        cg, makes = self.cg, self.makes
        url = f"p2tcp://127.0.0.1:{self.ports[0]};app_name=firm;local_pass=secret-word"
        self.conn = cg.new("conn", url + ";timout=5" * makes("misspells a parameter"))
        own = f";scheme=|FILE|{self.schemes}|" + "Old" * makes("has an old stream scheme")
        urls = {name: f"p2repl://{name}" for name in (TRADE, POS, ORDLOG)}
        urls[ORDLOG] += f"{own}Log" * bool(self.schemes)
        if makes("names a missing table"):
            urls[POS] += ";tables=positions"
        self.streams = [Stream(self, name, url) for name, url in urls.items()]
        publisher = PUBLISHER + ";timeout=5000" + ";retries=1" * makes("misspells the publisher")
        publisher += f"{own}Commands" * makes("has old commands")
        self.pub = cg.new("pub", self.conn, publisher)
        self.replies = cg.listener(self.conn, "p2mqreply://;ref=PUB", self.guarded(self.take_reply))

    def misuse_threads(self, listener):
        for kind, handle in (("conn", self.conn), ("lsn", listener)):
            if self.makes(f"shares a {kind}"):
                thread = threading.Thread(target=self.cg.state, args=(kind, handle))
                thread.start()
                thread.join()
        if self.makes("closes a publisher in a callback"):
            self.cg.pub_close(self.pub)

    def take_reply(self, message):
        if message.kind in ("DATA", "TIMEOUT"):
            ext_id = self.unanswered.pop(message.user_id)
            if self.makes(f"sends again at {message.msgid or 'a timeout'}"):
                self.queue.append(ext_id)
            if self.makes(f"crashes at {message.msgid or 'a timeout'}"):
                raise Crash
            return self.makes(f"fails at {message.msgid}")

    def order(self):
        self.ext_id += 1
        self.queue.append(self.ext_id)

    def step(self):
        cg, makes, now = self.cg, self.makes, self.clock.monotonic()
        if makes("sleeps when idle") and self.busy_at + 6 < now < self.busy_at + 44:
            return
        self.busy_at = now if self.queue else self.busy_at
        while cg.conn_process(self.conn, 0, None) == OK and not self.crashed:
            pass
        state = cg.state("conn", self.conn)
        if self.crashed or (state != ACTIVE and now > 1 and makes("exits without a network")):
            raise Crash
        if now >= self.due:
            self.due = now + self.pause
            self.reopen(state)
        self.was_active |= state == ACTIVE
        eager = makes("sends without a network") and self.was_active
        while self.queue and (eager or (state == ACTIVE and self.ready())) and self.may_send(now):
            self.sent.append(self.clock.monotonic())
            ext_id = self.queue.popleft()
            self.unanswered[ext_id] = ext_id
            cg.post(self.pub, "AddOrder", ext_id, **ORDER | {"ext_id": ext_id})

    pause = 0.5

    def ready(self):
        return self.cg.state("pub", self.pub) == self.cg.state("lsn", self.replies) == ACTIVE

    def may_send(self, now):
        return len(self.sent) < self.rate or now > self.sent[0] + 1.1 or self.makes("has no limit")

    def reopen(self, state):
        cg, makes = self.cg, self.makes
        if state == ERROR and not makes("leaves a failed connection"):
            cg.conn_close(self.conn)
        elif state == CLOSED and not (self.was_active and makes("connects once")):
            if cg.conn_open(self.conn, None) != OK and not makes("knows no reserve"):
                self.move()
        elif state == ACTIVE:
            objects = [("lsn", stream.handle, stream.settings()) for stream in self.streams]
            for kind, handle, settings in [
                *objects,
                ("pub", self.pub, None),
                ("lsn", self.replies, None),
            ]:
                found = cg.state(kind, handle)
                if found == ERROR and not makes(f"leaves a failed {kind}"):
                    found = getattr(cg, f"{kind}_close")(handle)
                if found == CLOSED:
                    getattr(cg, f"{kind}_open")(handle, settings)
        if makes("looks for the network once"):
            self.due = float("inf") if state != CLOSED else self.due

    def move(self):
        old = self.streams
        for kind, handle in [
            *(("lsn", s.handle) for s in old),
            ("lsn", self.replies),
            ("pub", self.pub),
        ]:
            getattr(self.cg, f"{kind}_destroy")(handle)
        self.cg.conn_destroy(self.conn)
        self.ports.rotate()
        self.connect()
        for stream, before in zip(self.streams, old, strict=True):
            stream.life, stream.revisions, stream.rows = before.life, before.revisions, before.rows
            stream.scheme = before.scheme
