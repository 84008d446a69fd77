"""Given the bare name, `decode` and `book` find the revision."""

import gzip
import json

import pytest

from capture_helpers import pcap, udp
from feed_helpers import bid, heartbeat, update
from feed_publisher import Habits, Publisher
from helpers import run, shared
from specwire.cli.revisions import Revisions
from specwire.reading.placed_messages import Options

pytestmark = pytest.mark.once
exchange = Publisher(["AB"], Habits("updates", True, True, True, 9))
NEW = [*(exchange.heartbeat() for _ in range(4000)), exchange.trade([("AB", "add")])]
OLD = [update(1, bid(1)), heartbeat(2)]
FUTURE = NEW[-1].replace(b"\x16\xe8", b"\x17\xe8")
FORMS = {
    "raw": b"".join,
    "capture": lambda packets: gzip.compress(pcap(list(map(udp, packets)))),
}


@pytest.mark.parametrize("form", ["raw", "capture"])
def test_the_revision_is_found_behind_any_number_of_heartbeats(form):
    data = FORMS[form](NEW)
    decoded = run("decode", "moex_fast", "-", "--format", "jsonl", stdin=data)
    book = run("book", "moex_fast", "-", "--format", "jsonl", stdin=data)
    assert (decoded.status, len(decoded.lines), book.status) == (0, len(NEW), 0)
    assert decoded.remarks == book.remarks == "-: read as moex_fast@2025-10\n"
    assert [(line["symbol"], len(line["asks"])) for line in book.lines] == [("AB", 1)]


def test_each_input_has_its_own_revision(tmp_path):
    (tmp_path / "old.bin").write_bytes(b"".join(OLD))
    decode, new = ("decode", "moex_fast", "old.bin", "-"), NEW[-1]
    result = run(*decode, "--format", "jsonl", stdin=new, cwd=tmp_path)
    assert (result.status, len(result.lines)) == (0, 3)
    assert run(*decode, "--annotate", stdin=new, cwd=tmp_path).out.count("LiquidityType") == 1
    assert run(*decode, "--format", "csv", "--out", "out", stdin=new, cwd=tmp_path).status == 0
    (table,) = tmp_path.glob("out/X-OLR-FOND/*.csv")
    assert "AB" in table.read_text() and list(tmp_path.glob("out/X-Generic/old*"))
    joined = run(*decode, "--format", "csv", stdin=new, cwd=tmp_path)
    assert joined.status == 2 and "different revisions" in joined.err


@pytest.mark.parametrize("command", ["decode", "book"])
@pytest.mark.parametrize("form", ["raw", "capture"])
def test_an_id_that_no_revision_has_says_what_to_do(command, form):
    result = run(command, "moex_fast", "-", stdin=FORMS[form]([FUTURE] * 3))
    assert "template 3048" in result.err and result.err.count("specwire generate FILE.xml") == 1


@pytest.mark.parametrize("command", ["decode", "book"])
def test_the_usual_revision_is_named_too_unless_there_was_no_choice(command):
    data = b"".join(OLD)
    assert run(command, "moex_fast", "-", stdin=data).remarks == "-: read as moex_fast@2020-11\n"
    assert run(command, "moex_fast@2020-11", "-", stdin=data).remarks == ""
    assert "read as" not in run(command, "kase_fast", "-", stdin=data).err


@pytest.mark.parametrize(("packets", "revision"), [(OLD[::-1], "2020-11"), (NEW[-2:], "2025-10")])
def test_a_live_feed_is_named_once(packets, revision, capsys):
    read = Revisions("moex_fast", Options()).dialect("feed.xml").read
    for packet in packets * 2:
        read(packet)
    assert capsys.readouterr().err == f"feed.xml: read as moex_fast@{revision}\n"


def test_a_revision_that_was_named_is_kept():
    result = run("decode", "moex_fast@2020-11", "-", stdin=NEW[-1])
    assert result.status == 1 and "of another revision, moex_fast@2025-10" in result.err


def test_real_packets_whose_id_two_revisions_share_go_to_the_one_that_reads_them():
    lines = shared("fast/asts-packets/packets.jsonl").read_text(encoding="utf-8").splitlines()
    orders = [bytes.fromhex(json.loads(line)["hex"]) for line in lines[:311]]
    for data in (FORMS["capture"](orders), shared("fast/asts-tlr-2019/data.dat").read_bytes()):
        result = run("book", "moex_fast", "-", stdin=data)
        assert (result.status, result.remarks) == (0, "-: read as moex_fast@2017-03\n")
