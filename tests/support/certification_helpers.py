"""Clients written from the procedure's text. They use neither the scenario files nor our codecs."""

import struct

from fix_session_helpers import Peer, framed
from specwire.certification.running import Run
from specwire.certification.scenarios import load_suite
from specwire.certification.stage import Simulated
from specwire_runtime.session.machine import Machine

WHEN = "60=20261001-09:00:00.000"
FUTURE, OPTION = "55=SiZ6", "55=Si90000BL6|461=OXXXXX"
SPREAD = "55=SiZ6SiH7|461=FMXXXS|167=MLEG"
GTD = "59=6|432=20991231"


def _order(name, instrument, rest):
    return f"35=D|11={name}|{WHEN}|40=2|1=001|{instrument}|{rest}"


FIX_SCRIPT = {
    "1-1": ["logon", "35=0"],
    "1-2": ["35=5", 31, "logon"],
    "2-1": [_order("a", FUTURE, "54=1|38=5|44=89980")],
    "2-2": [_order("b", FUTURE, f"54=2|38=6|44=90020|{GTD}")],
    "2-3": [f"35=F|11=c|41=b|{FUTURE}|54=2|38=6|{WHEN}"],
    "2-4": [_order("d", OPTION, "54=1|38=1|44=1100")],
    "2-5": [
        _order("e", OPTION, f"54=1|38=10|44=1150|{GTD}"),
        f"35=G|11=f|41=e|{OPTION}|54=1|38=10|44=1151|{WHEN}",
    ],
    "2-6": [_order("g", SPREAD, "54=1|38=10|44=1400")],
    "2-7": ["35=H|11=f|55=Si90000BL6|54=1"],
    "2-8": [f"35=q|11=h|530=8|1300=F|1=001|{WHEN}", f"35=q|11=i|530=8|1300=O|1=001|{WHEN}"],
}
COPY_SCRIPT = FIX_SCRIPT | {
    "1-1": ["logon", "copy logon", "copy 35=0"],
    "1-2": ["copy 35=5", 31, "copy logon"],
    "2-7": [_order("p", FUTURE, "54=1|38=99|44=90010|59=3")],
    "2-8": [_order("q", FUTURE, "54=2|38=2|44=89990")],
    "2-9": [
        _order("r", SPREAD, "54=1|38=99|44=1510|59=3"),
        _order("s", SPREAD, "54=2|38=2|44=1490"),
    ],
}

NULL = 2**64 - 1
TOMORROW = (1_790_845_200 + 86400) * 10**9
_LAYOUTS = {
    "establish": (5000, "QI20s", {"time": 1, "interval": 60000, "login": b"TWIME1"}),
    "terminate": (5003, "B", {"code": 0}),
    "again": (5004, "QQI", {"time": 1, "first": 1, "count": 5}),
    "beat": (5006, "Q", {"next": NULL}),
    "new": (
        6000,
        "QQqiiIcBBB7s",
        {"id": 0, "expiry": NULL, "price": 89980, "security": 1001, "link": 0, "size": 5}
        | {"compliance": b" ", "tif": 0, "side": 1, "flags": 0, "account": b"A000001"},
    ),
    "cancel": (
        6006,
        "QqiB7s",
        {"id": 0, "order": 0, "security": 1001, "flags": 0, "account": b"A000001"},
    ),
    "replace": (
        6007,
        "QqqIiicBB7s",
        {"id": 0, "order": 0, "price": 0, "size": 10, "link": 0, "security": 2001}
        | {"compliance": b" ", "mode": 1, "flags": 0, "account": b"A000001"},
    ),
    "mass": (
        6004,
        "QiiBB7s25s",
        {"id": 0, "link": 0, "security": 0, "type": 1, "side": 89}
        | {"account": b"A000001", "group": b""},
    ),
    "collateral": (6005, "Q7s", {"id": 0, "account": b"A000001"}),
}
_FOR_OPTION, _FOR_SPREAD = "security=2001 price=1150", "security=3001 price=1400 size=10"
TWIME_SCRIPT = {
    "1-1": ["establish", "beat"],
    "1-2": [30, "beat", 31, "terminate", "establish"],
    "2-1": ["new id=1 size=5 tif=0"],
    "2-2": [f"new id=2 size=6 tif=6 expiry={TOMORROW}"],
    "2-3": ["cancel id=3 order=2"],
    "2-4": [f"new id=4 {_FOR_OPTION} size=1"],
    "2-5": [f"new id=5 {_FOR_OPTION} size=10 tif=0", "replace id=6 order=5 price=1151"],
    "2-6": [f"new id=7 {_FOR_SPREAD}"],
    "2-7": ["mass id=8 type=1 side=89", "mass id=9 type=2"],
    "2-8": ["again back=5 count=5"],
    "3-1": ["recovery establish", "recovery beat"],
    "3-2": ["recovery again first=1 count=6"],
    "4-1": ["collateral id=10"],
    "5.1": ["new id=11 flags=2"],
    "5.2": [f"new id=12 {_FOR_SPREAD} flags=2"],
    "5.3": ["cancel id=13 order=12 security=3001 flags=2"],
    "5.4": ["replace id=14 order=11 security=1001 price=89981 size=4 mode=1 flags=2"],
}
SCRIPTS = {"fix": FIX_SCRIPT, "drop-copy": COPY_SCRIPT, "twime": TWIME_SCRIPT}


class FixProgram:
    def __init__(self, network, address, login):
        self.network, self.address, self.login, self.seq = network, address, login, 0

    def do(self, line):
        if line.startswith("logon"):
            self.peer = Peer(self.network, self.address, f"49={line[6:] or self.login}|56=FG")
            line = "35=A|98=0|108=300"
        if line == "hang up":
            return self.peer.link.close()
        self.seq += 1
        kind, _, body = line[3:].partition("|")
        header = f"8=FIX.4.4|35={kind}|{self.peer.ids}|34={self.seq}|52={self.peer.time()}|"
        self.peer.link.send(framed(header + body + "|" * bool(body)))


class TwimeProgram(Machine):
    """`order=` is the ClOrdID of the order meant, and `back=` counts from the last message."""

    def __init__(self, network, address):
        super().__init__(network.clock)
        self.network, self.address = network, address
        self.order_ids, self.last, self.data = {}, 0, b""
        network.add(self)

    def data_received(self, link, data):
        self.data += data
        while len(self.data) >= 8 + (size := int.from_bytes(self.data[:2], "little")):
            template = int.from_bytes(self.data[2:4], "little")
            block, self.data = self.data[8 : 8 + size], self.data[8 + size :]
            self.last += template >= 7000
            if template == 7015:
                name, _, _, order_id = struct.unpack_from("<QQQq", block)
                self.order_ids[name] = order_id

    def do(self, line):
        if line == "hang up":
            return self.link.close()
        name, *pairs = line.split()
        if name == "establish":
            self.link = self.open_link(self.address)
            self.network.run(0.01)
        template, layout, values = _LAYOUTS[name]
        given = {key: text for key, _, text in (pair.partition("=") for pair in pairs)}
        values = values | {k: int(v) if v.isdigit() else v.encode() for k, v in given.items()}
        if "back" in values:
            values["first"] = self.last - values.pop("back")
        if "order" in values:
            values["order"] = self.order_ids.get(values["order"], values["order"])
        if "price" in values:
            values["price"] *= 10**5
        block = struct.pack(f"<{layout}", *values.values())
        self.link.send(struct.pack("<4H", len(block), template, 19781, 7) + block)


class Rehearsal:
    """What `--listen` sets up, on simulated time."""

    def __init__(self, name, mode="", seed=0, file=None):
        suite, stage = load_suite(str(file or name)), Simulated(seed)
        run = Run(suite, mode, suite.gateway.settings())
        self.sheet, self.network = run.sheet, stage.network
        self.events, observer = [], run.observe()
        self.exchange = run.serve(stage, lambda e: (self.events.append(e), observer.see(e)))
        addresses = self.exchange.addresses
        if name == "twime":
            self.main = TwimeProgram(self.network, addresses["gateway"])
            self.other = TwimeProgram(self.network, addresses["recovery"])
        else:
            self.main = FixProgram(self.network, addresses["gateway"], "CLIENT1")
            self.other = FixProgram(self.network, addresses["gateway"], "DROPCOPY1")

    def do(self, *lines, gap=0.1):
        for line in lines:
            if isinstance(line, int):
                self.network.run(line)
                continue
            first, _, rest = line.partition(" ")
            self.other.do(rest) if first in ("copy", "recovery") else self.main.do(line)
            self.network.run(gap)
        assert not self.exchange.faults
        return self

    def play(self, script):
        self.do(*(line for lines in script.values() for line in lines)).sheet.close()
        return self.sheet


def unpassed(sheet):
    return {r.test.number: r.detail for r in sheet.results if r.verdict.value != "passed"}
