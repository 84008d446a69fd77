"""A TWIME session and `iqs-twime`, on a schema that is made up, against a scripted gateway."""

import struct
from decimal import Decimal
from importlib import import_module

import pytest

from certification_recordings import capture, judge, right_run
from helpers import ROOT
from specwire.project.packages import load_package
from specwire.simulators.network import Network
from specwire.simulators.simulator import Simulator
from specwire_runtime.session import Rejected
from specwire_runtime.twime.session import TwimeSession

pytestmark = pytest.mark.once
SCHEMA = ROOT / "tests/samples/made_up_iqs.xml"
KINDS = "--instrument future=7 --instrument option=8"


class Scripted(Simulator):
    """It packs its own bytes. A quote of size 13 is refused."""

    services = ("gateway",)

    def __init__(self, clock):
        super().__init__(clock)
        self.sent, self.data, self.quotes = [], b"", set()

    def accepted(self, link):
        self.data = b""

    def received(self, link, data):
        self.data += data
        while len(self.data) >= 8 + (size := int.from_bytes(self.data[:2], "little")):
            template = int.from_bytes(self.data[2:4], "little")
            block, self.data = self.data[8 : 8 + size], self.data[8 + size :]
            for frame in self.answer(template, block):
                link.send(frame)

    def answer(self, template, block):
        def frame(template, layout, *values):
            body = struct.pack(f"<{layout}", *values)
            return struct.pack("<4H", len(body), template, 999, 1) + body

        if template == 5000:
            return [frame(5001, "QIQ", 1, 60_000, len(self.sent) + 1)]
        if template == 5003:
            return [frame(5003, "B", 0)]
        if template == 5004:
            _, first, count = struct.unpack("<QQI", block)
            return [frame(5005, "QQI", first, 1, count), *self.sent[first - 1 :][:count]]
        if template == 5006:
            return []
        ticket, named = struct.unpack_from("<QQ", block)
        if template == 8000 and block[20] == 13:
            self.sent.append(frame(9001, "QI", ticket, 31))
        elif template == 8003:
            self.sent.append(frame(9002, "QI", ticket, len(self.quotes)))
        else:
            number = named if template == 8001 else 100 + len(self.sent)
            self.quotes = (self.quotes - {named}) ^ ({number} if template != 8001 else set())
            self.sent.append(frame(9000, "QQ", ticket, number))
        return self.sent[-1:]


@pytest.fixture(scope="module")
def log():
    iqs, network, lines = load_package(str(SCHEMA)), Network(0), []
    gateway = Scripted(network.clock)
    network.serve(gateway)

    def session(page=10):
        options = {"log": lines.append}
        made = TwimeSession(
            iqs,
            gateway.addresses["gateway"],
            login="IQS1",
            page=page,
            options=options,
            clock=network.clock,
            messages=import_module(f"{iqs.__name__}.session").MESSAGES,
        )
        network.add(made)
        network.run(4)
        return made

    def ask(pending):
        network.run_until(lambda: pending.done, 5)
        return pending.result()

    def leave(made):
        made.stop()
        network.run_until(lambda: made.closed, 5)

    def quote(security, size):
        terms = {"price": Decimal(10), "time_in_force": 0, "side": iqs.SideEnum.Buy}
        message = iqs.PutQuote(security_id=security, qty=size, account="A1", **terms)
        return ask(client.request(message)).secondary_quote_id

    first = session()
    network.run(60)
    leave(first)
    client = session()
    with pytest.raises(Rejected, match="QuoteReject"):
        quote(8, 13)
    ask(client.request(iqs.DeleteQuote(secondary_quote_id=quote(7, 5))))
    for _ in range(6):
        quote(8, 1)
    ask(client.request(iqs.MoveQuote(secondary_quote_id=quote(8, 10), price=Decimal(11))))
    ask(client.request(iqs.DeleteAllQuotes(side=iqs.SideEnum.All, account="A1")))
    ask(client.retransmit(len(gateway.sent) - 5, 5))
    leave(client)
    recovery = session(page=1000)
    assert len(ask(recovery.retransmit(1, 12))) == 12
    leave(recovery)
    return "\n".join(lines)


def test_a_right_client_passes_and_its_strict_log_does_too(log, tmp_path):
    options = f"--protocol {SCHEMA} {KINDS}"
    done, unpassed = judge(
        tmp_path, "iqs-twime", log.encode(), options=f"{options} --log {tmp_path}/strict"
    )
    assert (done.status, unpassed) == (0, {}) and "unverified" in done.out
    assert judge(tmp_path, "iqs-twime", tmp_path / "strict", options=options)[1] == {}
    assert "PutQuote (blockLength=33, templateId=8000" in (tmp_path / "strict").read_text()


@pytest.mark.parametrize(
    ("before", "after", "numbers", "reason"),
    [
        ("Qty=5,", "Qty=4,", "2-1 2-2", "Size is 4, but must be 5"),
        ("Qty=5, TimeInForce=0", "Qty=5, TimeInForce=3", "2-1 2-2", "TimeInForce is 3"),
        ("Qty=1, TimeInForce=0, Side=1", "Qty=1, TimeInForce=0, Side=2", "2-3", "Side is 2"),
        ("Price=1100000", "Price=1000000", "2-4", "must differ from the quote's (10)"),
        ("109, Price", "108, Price", "2-4", "SecondaryQuoteID is 108, but must be that of"),
        ("Side=89", "Side=1", "2-5", "Side is 1, but must be 89"),
        ("SecurityID=4294967295", "SecurityID=7", "2-5", "leaves the quote in 8"),
        ("TotalAffectedQuotes=7", "TotalAffectedQuotes=0", "2-5", "no quote was cancelled"),
        ("FromSeqNo=7", "FromSeqNo=8", "2-6", "FromSeqNo is 8, but must be N-5 (7)"),
    ],
)
def test_one_mistake_fails_its_test(log, before, after, numbers, reason, tmp_path):
    assert before in log
    wrong = log.replace(before, after).encode()
    unpassed = judge(tmp_path, "iqs-twime", wrong, options=f"--protocol {SCHEMA} {KINDS}")[1]
    assert list(unpassed) == numbers.split() and reason in str(unpassed.values()).replace("\\", "")


def test_a_short_day_is_fetched_from_recovery_too(log, tmp_path):
    short = log.replace("Count=12", "Count=8").encode()
    assert judge(tmp_path, "iqs-twime", short, options=f"--protocol {SCHEMA} {KINDS}")[1] == {}


def test_what_the_schema_lacks_is_named(log, tmp_path):
    other = tmp_path / "other.xml"
    other.write_text(SCHEMA.read_text().replace("SecondaryQuoteID", "Number"))
    text = log.replace("SecondaryQuoteID", "Number").encode()
    unpassed = judge(tmp_path, "iqs-twime", text, options=f"--protocol {other} {KINDS}")[1]
    assert list(unpassed) == ["2-2", "2-4"]
    assert "your file lacks SecondaryQuoteID in any message; Secondary" in unpassed["2-2"]
    orders = capture(right_run("twime"))
    unpassed = judge(tmp_path, "iqs-twime", orders, options="--protocol moex_twime")[1]
    assert "1-1" not in unpassed and "lacks a message that places a quote" in unpassed["2-1"]
