"""`specwire simulate` for the feeds, `specwire book`, and the example."""

import gzip
import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import contextmanager
from decimal import Decimal

import pytest

from feed_helpers import GAZP, Model, Venue, bid, heartbeat, link, row, snapshot, update
from helpers import ROOT, package_from, run, shared
from specwire.project.packages import load_package
from specwire.reading.capture import datagrams
from specwire_protocols import kase_fast, moex_fast
from specwire_runtime.feed import read_config

TRADING = ("--seed", 4, "--duration", 2)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("captures")
    faults = ("--loss", 0.2, "--reorder", 0.2, "--duplicate", 0.1)
    for arguments in (("clean.pcap",), ("lossy.pcap", "--config", "feed.xml", *faults)):
        assert run("simulate", "moex_fast", *TRADING, "--pcap", *arguments, cwd=folder) == (
            0,
            b"",
            "",
        )
    return folder


def sent_to(path, line):
    with path.open("rb") as file:
        return [d.payload for d in datagrams(file, pytest.fail) if d.destination.port == line.port]


def test_the_books_of_a_lossy_capture_are_the_models_of_the_clean_one(folder):
    packets = sent_to(folder / "clean.pcap", read_config(folder / "feed.xml").feeds["OLR"][0])
    model = Model(moex_fast, packets)
    model.advance(len(packets))
    result = run("book", "moex_fast", "lossy.pcap", "--format", "jsonl", cwd=folder)
    assert (result.status, len(result.lines)) == (0, 3)
    assert result.remarks == "lossy.pcap: read as moex_fast@2020-11\n"
    for line in result.lines:
        sides = [
            [(Decimal(each["price"]), Decimal(each["size"]), each["orders"]) for each in line[side]]
            for side in ("bids", "asks")
        ]
        assert sides == list(model.view((line["symbol"], line["board"]))[1:])
        assert not line["stale"] and line["last_trade"]["size"]
    zipped = gzip.compress((folder / "lossy.pcap").read_bytes())
    arguments = ("-", "--format", "jsonl", "--config", "feed.xml")
    assert run("book", "moex_fast", *arguments, stdin=zipped, cwd=folder).out == result.out


def test_the_same_seed_gives_the_same_capture(folder):
    run("simulate", "moex_fast", *TRADING, "--pcap", "again.pcap", cwd=folder)
    assert (folder / "again.pcap").read_bytes() == (folder / "clean.pcap").read_bytes()


@pytest.mark.parametrize("market", ["FOND", "CURR"])
def test_the_simulator_sends_valid_messages_that_fit_a_packet_on_all_eight_feeds(market):
    venue, sent = Venue(market=market, rate=400), []
    venue.exchange.subscribers.append(sent.append)
    handler = venue.join(["OLR"], check=False)
    for _ in range(150):
        venue.network.run(0.01)
        for book in (each.book for each in handler.instruments.values()):
            assert not (book.best_bid and book.best_ask) or book.best_bid < book.best_ask[:1]
    a, b = ([(d.feed, d.data) for d in sent if d.line == line] for line in "AB")
    assert a == b and len({feed for feed, _ in a}) == 8
    assert max(len(data) for _, data in a) <= 1300
    assert not any(moex_fast.validate(moex_fast.decode(data)) for _, data in a)


def test_a_file_of_updates_heartbeats_and_snapshots_prints_as_a_ladder():
    packets = [
        heartbeat(7),
        update(8, bid(5, "99.5", 10), row(6, "1", 6, "1E+3", 2), bid(9, on=GAZP)),
        snapshot(1, [1, 2], 4, 6),
        heartbeat(2),
        link(9, 100),
        update(10, bid(7, 100, 3)),
    ]
    assert run("book", "moex_fast", "-", stdin=b"".join(packets)).out == (
        "GAZP TQBR  STALE\n"
        "  orders  size  bid | ask  size  orders\n"
        "       1     1  100 |\n"
        "\n"
        "SBER TQBR\n"
        "  orders  size   bid |  ask  size  orders\n"
        "       3     5   100 | 1000     2       1\n"
        "       1    10  99.5 |\n"
    )


def test_the_real_order_packets_print_as_stale_books():
    lines = shared("fast/asts-packets/packets.jsonl").read_text(encoding="utf-8").splitlines()
    data = b"".join(bytes.fromhex(json.loads(line)["hex"]) for line in lines[:311])
    result = run("book", "moex_fast@2017-03", "-", "--format", "jsonl", stdin=data)
    assert (result.status, result.remarks) == (0, "")
    assert [line["stale"] for line in result.lines] == [True] * 24


def test_what_was_read_before_damage_is_printed_and_a_symbol_stays_text():
    entry = kase_fast.MDEntry(
        md_entry_type=kase_fast.MDEntryType.Bid,
        md_entry_id="1",
        symbol="\x1b[2J",
        rpt_seq=1,
        md_entry_px=Decimal(5),
        md_entry_size=Decimal(1),
    )
    header = {"appl_ver_id": "9", "sender_comp_id": "KASE", "msg_seq_num": 1, "sending_time": 1}
    data = kase_fast.encode(kase_fast.IncrementalRefresh(**header, group_md_entries=[entry]))
    result = run("book", "kase_fast", "-", stdin=data + data[:-2])
    assert result.status == 1 and "the bytes end" in result.err
    assert result.out.startswith("\\x1b[2J\n")


def test_a_capture_of_two_markets_shows_one_and_names_the_other(folder):
    options = ("--market", "CURR", "--feed-port", 17001, "--duration", 0.5)
    run("simulate", "moex_fast", "--pcap", "curr.pcap", *options, cwd=folder)
    both = (folder / "clean.pcap").read_bytes() + (folder / "curr.pcap").read_bytes()[24:]
    first = run("book", "moex_fast", "-", "--format", "jsonl", stdin=both)
    assert {line["board"] for line in first.lines} == {"TQBR"} and "for CURR" in first.err
    options = ("--market", "CURR", "--symbol", "CNYRUB_TOM@CETS", "--depth", 1)
    (line,) = run("book", "moex_fast", "-", "--format", "jsonl", *options, stdin=both).lines
    assert (line["symbol"], line["stale"], len(line["bids"])) == ("CNYRUB_TOM", False, 1)


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        ("book moex_fast", 2, "give a FILE, or --config"),
        ("book spb_risk clean.pcap", 2, "spb_risk has no order books"),
        ("book kase_fast clean.pcap", 1, "holds orders or trades in these templates"),
        ("book moex_fast clean.pcap --symbol NONE", 1, "nothing was seen of NONE"),
        ("book moex_fast --config clean.pcap", 1, "clean.pcap: not well-formed"),
        ("simulate moex_fast --market OTC --pcap x", 2, "no market OTC, only FOND, CURR"),
        ("simulate moex_fast --group 127.0.0.1 --pcap x", 2, "16 multicast groups"),
    ],
)
def test_mistakes_are_named(folder, arguments, status, text):
    result = run(*arguments.split(), cwd=folder)
    assert result.status == status and text in result.err


@contextmanager
def running(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "text": True} | options
    with subprocess.Popen([sys.executable, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def live_config():
    with running("-m", "specwire", "simulate", "moex_fast@2025-10", "--loss", 0.05) as simulator:
        assert simulator.stdout.readline().startswith("listening on 127.0.0.1:")
        path = simulator.stdout.readline().removeprefix("configuration in ").strip()
        yield path
        simulator.terminate()
        assert simulator.wait(30) == 0 and not os.path.exists(path)


@pytest.mark.once
def test_the_example_follows_the_simulator(live_config):
    with running(ROOT / "examples" / "top_of_book.py", live_config) as example:
        lines = (line for _, line in zip(range(3000), example.stdout, strict=False))
        assert any(line.startswith("SBER bid ") for line in lines)
        assert any(" traded " in line for line in lines)


@pytest.mark.once
def test_the_live_ladder_is_redrawn_until_ctrl_c(live_config):
    ours, theirs = pty.openpty()
    command = ("-m", "specwire", "book", "moex_fast", "--config", live_config, "--depth", 2)
    terminal = os.environ | {"TERM": "xterm", "COLUMNS": "120", "LINES": "40"}
    with running(*command, stdout=theirs, env=terminal) as process, open(ours, "rb", 0) as screen:
        os.close(theirs)
        shown = b""
        while b"SBER TQBR  NormalTrading" not in shown and len(shown) < 1_000_000:
            shown += screen.read(65536)
        assert b"SBER TQBR  NormalTrading" in shown and b"FOND: " in shown
        process.send_signal(signal.SIGINT)
        while b"SBER TQBR" not in shown.partition(b"\x1b[?1049l")[2]:  # Off the second screen.
            shown += screen.read(65536)
        assert process.wait(30) == 0


@pytest.mark.once
def test_listening_for_a_time_prints_json(live_config):
    result = run("book", "moex_fast", "--config", live_config, "--duration", 2, "--format", "jsonl")
    assert "read as moex_fast@2025-10" in result.err
    assert result.status == 0 and [line["symbol"] for line in result.lines] == [
        "GAZP",
        "LKOH",
        "SBER",
    ]


OWN_NAMES = """<templates><template name="Tick" id="9">
<string name="Kind" id="35"><constant value="X"/></string><uInt32 name="N" id="34"/>
<sequence name="Rows"><length name="Count" id="268"/>
<uInt32 name="Do" id="279"/><string name="What" id="269"/><uInt64 name="Key" id="278"/>
<byteVector name="Ticker" id="55"/><string name="Venue" id="336"/><int32 name="Step" id="83"/>
<decimal name="At" id="270" presence="optional"/><int64 name="Lots" id="271" presence="optional"/>
<string name="State" id="10505" presence="optional"/>
</sequence></template></templates>"""


def test_fields_are_found_by_tag_whatever_their_names_and_types():
    package = package_from(OWN_NAMES, ".xml")
    venue = Venue(package)
    handler = venue.join(["OLR"], check=False)
    venue.network.run(1)
    venue.settle(handler, ["OLR"])
    assert len(handler.instruments["SBER", "TQBR"].book.orders) > 5


@pytest.mark.once
def test_templates_of_other_feeds_get_no_handler():
    for name in ("spectra-templates/spectra-2021.xml", "cqg/templates.xml"):
        assert not hasattr(load_package(str(shared("fast") / name)), "feed_handler")
