import json

from feed_helpers import GAZP, SBER, Rig, bid, heartbeat, link, row, snapshot, update
from helpers import shared
from specwire_protocols import moex_fast_2017_03 as old
from specwire_runtime.feed import FeedOptions, Recovered, Reset

LKOH = ("LKOH", "TQBR")


def late_join(**options):
    """Messages 100 and 101 add orders 11 and 12."""
    rig = Rig(**options)
    rig.send(update(100, bid(11)), update(101, bid(12)))
    assert rig.state() == ([11, 12], True)
    return rig


def test_queued_updates_are_applied_on_top_of_a_snapshot():
    rig = late_join()
    rig.send(update(102, row(13, "0", 5, action=2)))
    events = rig.snapshots(snapshot(1, [4, 5, 11], 11, 100))
    assert rig.state() == ([4, 11, 12], False)
    assert Recovered(rig.handler.instruments[SBER], "OLR") in events
    assert (rig.counters.snapshots, rig.counters.recoveries) == (1, 1)


def test_a_snapshot_from_before_the_missing_updates_is_refused():
    rig = late_join()
    rig.snapshots(snapshot(1, [4], 9, 90))
    assert rig.state() == ([11, 12], True)


def test_an_old_snapshot_will_do_if_rpt_seq_follows_on():
    rig = late_join()
    rig.snapshots(snapshot(1, [4], 10, 90))
    assert rig.state() == ([4, 11, 12], False)


def test_a_snapshot_ahead_of_the_updates_waits_for_them():
    rig = late_join()
    rig.snapshots(snapshot(1, [4, 11, 12, 13], 13, 102))
    assert rig.book().stale
    rig.send(update(102, bid(13)), update(103, bid(14)))
    assert rig.state() == ([4, 11, 12, 13, 14], False)


def test_updates_that_the_snapshot_already_holds_are_skipped():
    rig = late_join()
    rig.snapshots(snapshot(1, [12], 14, None))
    rig.send(update(102, bid(13)), update(103, row(14, "0", 13, action=2)), update(104, bid(15)))
    assert rig.state() == ([12, 15], False)


def fragments(first):
    pieces = ([1, 2], [3, 4], [5, 11])
    return [
        snapshot(first + n, ids, 11, 100, first=n == 0, last=n == 2) for n, ids in enumerate(pieces)
    ]


def test_fragments_are_joined_in_any_order_from_both_lines():
    rig, (a, b, c) = late_join(), fragments(7)
    rig.snapshots(c, a, c, a)
    assert rig.book().stale
    rig.snapshots(b)
    assert rig.state() == ([1, 2, 3, 4, 5, 11, 12], False) and rig.counters.duplicates == 2
    assert list(rig.book().orders)[:3] == ["1", "2", "3"]


def test_a_join_in_the_middle_of_a_snapshot_or_a_hole_in_it_waits_for_the_next_cycle():
    rig = late_join()
    rig.snapshots(*fragments(1)[1:], snapshot(4, [8], 3, 100, on=GAZP))
    assert rig.book().stale and rig.state(GAZP) == ([8], False)
    # The piece that the last cycle lacked must not be joined to that cycle's others.
    a, _, c = fragments(1)
    rig.snapshots(a, c)
    assert rig.book().stale
    rig.snapshots(*fragments(1))
    assert rig.state() == ([1, 2, 3, 4, 5, 11, 12], False)


def test_a_straggler_of_the_last_cycle_fills_no_hole_in_this_one():
    rig, (a, b, c), (d, _, f) = late_join(), fragments(1), fragments(1)
    rig.snapshots(a, c, d, f, b)
    assert rig.book().stale


def test_the_snapshot_feed_is_left_after_two_whole_cycles_which_find_the_quiet_instruments():
    rig = late_join()
    rig.snapshots(snapshot(2, [11], 11, 100))
    for _ in range(2):
        assert not rig.book().stale and "OLS" in rig.handler.wanted
        rig.snapshots(snapshot(1, [], 0, 0, on=GAZP), snapshot(2, [11, 12], 12, 101))
    rig.snapshots(snapshot(1, [], 0, 0, on=GAZP))
    assert rig.state(GAZP) == ([], False) and rig.handler.wanted == {"OLR"}


def test_a_quiet_feed_recovers_in_the_second_cycle_although_tag_369_counts_no_heartbeats():
    rig = Rig()
    begun_before = snapshot(1, [3], 3, 400, on=GAZP)
    rig.send(heartbeat(500))
    rig.snapshots(begun_before, snapshot(2, [7], 7, 400))
    for _ in range(2):
        assert rig.book().stale and rig.book(GAZP).stale
        rig.snapshots(snapshot(1, [3], 3, 400, on=GAZP), snapshot(2, [7], 7, 400))
    assert rig.state() == ([7], False)


def test_a_snapshot_that_comes_while_a_gap_is_open_is_kept_for_it():
    rig = Rig()
    rig.send(update(1, bid(1)), heartbeat(3))
    rig.snapshots(snapshot(1, [1], 1, 2))
    rig.wait()
    assert rig.counters.gaps == 1 and rig.state() == ([1], False)


def test_instruments_recover_independently_and_the_next_rpt_seq_is_enough():
    rig = Rig()
    rig.send(update(1, bid(1), bid(1, on=GAZP), bid(1, on=LKOH)))
    rig.send(update(3, bid(3), bid(2, on=GAZP)))
    rig.wait()
    assert [rig.book(key).stale for key in (SBER, GAZP, LKOH)] == [True, False, True]
    rig.snapshots(snapshot(5, [1], 1, 3, on=LKOH))
    assert [rig.book(key).stale for key in (SBER, GAZP, LKOH)] == [True, False, False]


def test_a_gap_in_rpt_seq_alone_spoils_only_its_instrument():
    rig = Rig()
    rig.send(update(1, bid(1), bid(1, on=GAZP)), update(2, bid(3)))
    assert rig.book().stale and not rig.book(GAZP).stale
    assert (rig.counters.gaps, rig.counters.instrument_gaps) == (0, 1)
    rig.snapshots(snapshot(1, [1], 1, 1))
    assert rig.book().stale
    rig.snapshots(snapshot(1, [1, 2, 3], 3, 2))
    assert rig.state() == ([1, 2, 3], False) and rig.handler.wanted == {"OLR"}


def test_after_the_queue_overflows_only_a_later_snapshot_will_do():
    rig = late_join(options=FeedOptions(queue_limit=2))
    rig.send(update(102, bid(13)))
    rig.snapshots(snapshot(2, [11], 11, 100))
    assert rig.book().stale
    rig.snapshots(snapshot(2, [4, 11, 12, 13], 13, 102))
    assert rig.state() == ([4, 11, 12, 13], False)


def test_a_snapshot_from_before_a_restart_is_refused():
    rig = late_join()
    before = snapshot(1, [4, 11, 12], 12, 102)
    rig.send(link(102, 103))
    rig.snapshots(before)
    assert rig.state() == ([], True)


def test_a_missed_restart_is_learnt_from_the_snapshots_once():
    rig = Rig()
    rig.send(update(1, bid(1), bid(1, on=GAZP)), heartbeat(9))
    rig.wait()
    for _ in range(2):
        rig.snapshots(snapshot(1, [], 0, 9, status=103))
    assert len(rig.of(Reset)) == 1
    assert rig.state() == ([], False) and rig.state(GAZP) == ([], True)


def test_an_empty_snapshot_of_the_whole_market_drops_the_data_once():
    rig = late_join()
    for _ in range(2):
        rig.snapshots(snapshot(1, [], 0, 101, on=("", None)))
    assert rig.state() == ([], True) and len(rig.of(Reset)) == 1


def test_an_instrument_that_two_whole_cycles_leave_out_is_empty():
    rig = Rig()
    rig.send(update(1, bid(1), bid(1, on=GAZP)), heartbeat(9))
    rig.wait()
    for _ in range(2):
        rig.snapshots(snapshot(1, [1], 1, 9), heartbeat(2))
        assert rig.state(GAZP) == ([1], True)
    rig.snapshots(snapshot(1, [1], 1, 9))
    assert rig.state(GAZP) == ([], False) and rig.handler.wanted == {"OLR"}


def test_the_real_snapshots():
    with shared("fast/asts-packets/packets.jsonl").open(encoding="utf-8") as file:
        cases = {c["fields"].get("Symbol"): c for c in map(json.loads, file)}
    real = {name: bytes.fromhex(cases[name]["hex"]) for name in ("HKDRUB_TOM", "MVID", "MRKC")}
    handler = old.feed_handler()
    handler.receive("OLS", real["HKDRUB_TOM"], 0)
    handler.receive("OLS", real["MVID"], 0)
    handler.receive("IDF", real["MRKC"], 0)
    handler.finish()
    fragment, empty, defined = handler.instruments.values()
    assert fragment.book.stale and not fragment.book.orders
    assert not empty.book.stale and not empty.book.orders
    assert (defined.definition.isin, defined.definition.lot) == ("RU000A0JPPL8", 1000)
    assert (defined.status.trading_status, defined.status.period) == (17, "N")

    first = old.decode(real["HKDRUB_TOM"])
    last = old.decode(real["HKDRUB_TOM"])
    last.msg_seq_num, last.group_md_entries = 400, []
    last.route_first, last.last_fragment = old.YesNo.No, old.YesNo.Yes
    handler = old.feed_handler()
    for data in (real["HKDRUB_TOM"], old.encode(last)):
        handler.receive("OLS", data, 0)
    handler.finish()
    book = handler.instruments["HKDRUB_TOM", "CETS"].book
    assert list(book.orders) == [entry.md_entry_id for entry in first.group_md_entries]
    assert not book.stale and book.best_bid.price < book.best_ask.price
