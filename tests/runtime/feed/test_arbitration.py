import json
import random

import pytest

from feed_helpers import SBER, Rig, bid, heartbeat, update
from helpers import shared
from specwire_protocols import moex_fast_2017_03
from specwire_runtime.feed import (
    BadPacket,
    BookChanged,
    FeedOptions,
    Gap,
    Recovered,
    ReplayOptions,
    Reset,
    Silence,
    Stale,
    Traded,
)


def orders(last):
    """Message N adds order N."""
    return {number: update(number, bid(number)) for number in range(1, last + 1)}


def test_the_documents_example_of_feeds_a_and_b():
    rig, sent = Rig(), orders(65)
    rig.send(*(sent[number] for number in range(1, 59)))
    arrivals = [59, 59, 60, 60, 62, 61, 62, 63, 65, 65]  # A B A B A B B A A B
    positions = []
    for number in arrivals:
        rig.send(sent[number])
        positions.append(rig.handler.position("OLR"))
    # The document drops A's early 62 and takes B's; we hold A's, and B's is the duplicate.
    assert positions == [59, 59, 60, 60, 60, 62, 62, 63, 63, 63]
    assert rig.counters.duplicates == 4
    assert rig.state() == (list(range(1, 64)), False)
    assert "OLS" not in rig.handler.wanted
    assert rig.wait()[:2] == [Gap("OLR", 64, 64), Stale(rig.handler.instruments[SBER], "OLR")]
    assert rig.book().stale and "OLS" in rig.handler.wanted


def test_a_duplicate_is_not_decoded():
    rig, sent = Rig(), orders(3)
    rig.send(sent[1], sent[2], heartbeat(5))
    assert rig.send(sent[2][:4] + b"\x00rubbish", heartbeat(5)[:4] + b"\x00rubbish") == []
    assert (rig.counters.duplicates, rig.counters.bad_packets) == (2, 0)


def test_a_packet_is_held_for_a_bounded_time():
    rig, sent = Rig(options=FeedOptions(gap_timeout=0.5)), orders(5)
    rig.send(sent[1], sent[3])
    assert rig.handler.deadline == 0.5
    assert rig.wait(0.49) == []
    rig.send(sent[2], sent[5])
    assert rig.state() == ([1, 2, 3], False)
    assert rig.wait(0.49) == []
    assert Gap("OLR", 4, 4) in rig.wait(0.02)


def test_only_so_many_packets_are_held():
    rig, sent = Rig(options=FeedOptions(reorder_limit=3)), orders(9)
    rig.send(sent[1], sent[5], sent[4], sent[6])
    assert not rig.of(Gap)
    assert Gap("OLR", 2, 3) in rig.send(sent[7])
    assert rig.state() == ([1, 4, 5, 6, 7], True)


def test_silence_makes_books_stale_until_the_feed_goes_on_where_it_stopped():
    rig = Rig()
    rig.send(update(1, bid(1)))
    for number in (2, 3, 4):
        assert rig.wait(2) == rig.send(heartbeat(number)) == []
    instrument = rig.handler.instruments[SBER]
    assert rig.wait(3) == [Silence("OLR"), Stale(instrument, "OLR")]
    assert rig.wait(60) == [] and rig.handler.deadline is None
    assert rig.send(heartbeat(5)) == [Recovered(instrument, "OLR")]


def test_a_feed_that_never_starts_is_reported():
    rig = Rig()
    assert rig.wait(0) + rig.wait(3) == [Silence("OLR")]


def test_after_a_silence_neither_replay_nor_rpt_seq_is_trusted():
    rig = Rig(replay=ReplayOptions())
    rig.send(update(1, bid(1)))
    rig.wait(5)
    rig.send(update(4, bid(2)))
    rig.wait()
    assert rig.handler.start_replay(rig.now) is None
    assert rig.state() == ([1, 2], True)


@pytest.mark.parametrize(("first", "pause"), [(1, 0), (2, 1)])
def test_a_feed_that_numbers_from_the_start_again_is_not_taken_for_duplicates(first, pause):
    rig, old = Rig(), orders(6)
    rig.send(*(old[number] for number in range(1, 6)))
    rig.wait(pause)
    assert rig.send(old[first]) == []
    assert Reset("OLR", "its numbering started again") in rig.send(update(first, bid(9)))
    rig.send(old[6])
    rig.wait()
    assert rig.state() == ([9], True) and not rig.of(Gap)


def test_the_other_lines_copy_replaces_a_damaged_packet():
    rig, sent = Rig(), orders(2)
    wrong_preamble = (7).to_bytes(4, "little") + sent[2][4:]
    rig.send(sent[1], sent[2][:-3], b"\x02\x00", wrong_preamble, sent[2])
    reasons = [event.reason for event in rig.of(BadPacket)]
    assert "the bytes end" in reasons[0] and "too few" in reasons[1]
    assert reasons[2] == "the preamble is 7, but MsgSeqNum is 2"
    assert rig.state() == ([1, 2], False)


def test_a_message_of_an_unknown_template_may_have_changed_any_book():
    rig = Rig()
    rig.send(update(1, bid(1)), b"\x02\x00\x00\x00\xc0\x85")
    assert rig.of(BadPacket)[0].reason == "template 5 is not in the spec"
    assert rig.book().stale
    rig.send(update(3, bid(2)))
    assert rig.state() == ([1, 2], False)


def test_damaged_packets_raise_nothing():
    luck, sent = random.Random(1), list(orders(40).values())
    rig = Rig("OLR", "TLR", "MSR", "ISF")
    for _ in range(3000):
        data = bytearray(luck.choice(sent))
        data[luck.randrange(len(data))] = luck.randrange(256)
        rig.send(bytes(data), feed=luck.choice(sorted(rig.handler.feeds)))
        rig.wait(0.01)
    assert rig.counters.packets == 3000 > rig.counters.bad_packets > 100


def test_wrong_arguments_are_named():
    with pytest.raises(ValueError, match="feeds must be some of OLR"):
        Rig("OLS")
    with pytest.raises(ValueError, match="'TLR' is none of OLR, OLS"):
        Rig().send(heartbeat(1), feed="TLR")
    with pytest.raises(ValueError, match="gap_timeout must be above zero"):
        FeedOptions(gap_timeout=0)


def test_the_real_order_packets_are_a_late_join_that_leaves_every_book_stale():
    with shared("fast/asts-packets/packets.jsonl").open(encoding="utf-8") as file:
        cases = [json.loads(line) for line in file][:311]
    handler = moex_fast_2017_03.feed_handler()
    events = [e for case in cases for e in handler.receive("OLR", bytes.fromhex(case["hex"]), 0)]
    assert {type(event) for event in events + handler.finish()} == {BookChanged}
    left = {}
    for entry in (entry for case in cases for entry in case["fields"]["GroupMDEntries"]):
        ids = left.setdefault((entry["Symbol"], entry["TradingSessionID"]), set())
        (ids.discard if entry["MDUpdateAction"] == 2 else ids.add)(entry["MDEntryID"])
    assert {key: set(each.book.orders) for key, each in handler.instruments.items()} == left
    assert len(left) == 24 and all(each.book.stale for each in handler.instruments.values())
    assert handler.position("OLR") == 44670 and "OLS" in handler.wanted


def test_the_real_trades_reach_the_tape_across_their_gaps():
    decoder = moex_fast_2017_03.Decoder()
    decoder.push(shared("fast/asts-tlr-2019/data.dat").read_bytes())
    handler = moex_fast_2017_03.feed_handler(["TLR"], options=FeedOptions(reorder_limit=5))
    events, wanted = [], []
    while message := decoder.pull():
        wanted += message.group_md_entries
        events += handler.receive("TLR", decoder.raw, 0)
    trades = [event.trade for event in events + handler.finish() if isinstance(event, Traded)]
    assert [trade.entry for trade in trades] == wanted
    first = trades[0]
    assert (first.id, str(first.price), first.size, first.aggressor) == (
        "80810596",
        "74.78",
        9,
        "sell",
    )
    assert first.time == ((8 * 60 + 36) * 60 + 36) * 10**9 + 236732000
    assert handler.counters.gaps > 1000
