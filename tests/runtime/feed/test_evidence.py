"""Whatever contradicts a live book makes it stale or corrects it, and every book comes back."""

import gc
import sys

import pytest

from feed_helpers import GAZP, SBER, Rig, bid, heartbeat, link, row, snapshot, update
from specwire_protocols import moex_fast
from specwire_runtime.feed import FeedOptions, Reset
from specwire_runtime.feed._packets import microseconds_between

LKOH = ("LKOH", "TQBR")


def at(seconds):
    return 261001100000000000 + round(seconds * 1e6)


def three_orders(**options):
    rig = Rig(options=FeedOptions(**options))
    rig.send(*(update(n, bid(n), sent=at(n / 100)) for n in (1, 2, 3)))
    return rig


def lose(rig, number, seconds=0.1):
    rig.send(heartbeat(number + 1, at(seconds)))
    rig.wait()
    return rig


@pytest.mark.parametrize("processed", [99, None])
@pytest.mark.parametrize("rpt_seq", [1, 499, 500])
def test_an_update_after_the_snapshot_that_is_said_to_cover_it(rpt_seq, processed):
    rig = Rig()
    rig.send(heartbeat(100, at(0)))
    rig.snapshots(snapshot(1, [7], 500, processed, sent=at(2)))
    assert rig.state() == ([7], False)
    rig.send(update(101, bid(rpt_seq), sent=at(2.1)))
    assert rig.state() == (sorted([7, rpt_seq]), True) and rig.counters.instrument_gaps == 1
    rig.snapshots(snapshot(1, [7], 500, 99, sent=at(4)))
    assert rig.book().stale
    rig.snapshots(snapshot(1, [rpt_seq], rpt_seq, 101, sent=at(5)))
    assert rig.state() == ([rpt_seq], False)


@pytest.mark.parametrize(
    ("ids", "rpt_seq", "processed", "state"),
    [
        ([1, 2, 3, 4], 4, 3, ([1, 2, 3, 4], False)),  # Ahead, with no message missing.
        ([1, 2, 3, 4], 4, 4, ([1, 2, 3], True)),  # Ahead, by a message still to come.
        ([1, 3], 3, 3, ([1, 3], False)),  # Level, with other orders.
        ([1, 2], 3, 2, ([1, 2, 3], True)),  # It claims an update from after it.
        ([1], 1, 3, ([1, 2, 3], True)),  # It lacks updates that it claims.
        ([1], 1, 1, ([1, 2, 3], False)),  # Merely old.
        ([], 0, 0, ([1, 2, 3], False)),
    ],
)
def test_a_snapshot_is_held_against_a_live_book(ids, rpt_seq, processed, state):
    rig = three_orders()
    rig.snapshots(snapshot(1, ids, rpt_seq, processed, sent=at(9)))
    assert rig.state() == state


def test_an_older_snapshot_never_makes_a_book_live_however_often_it_comes():
    rig = lose(three_orders(), 4)
    for cycle in range(1, 9):
        rig.snapshots(snapshot(1, [1], 1, 1, sent=at(cycle * 2)))
        assert rig.state() == ([1, 2, 3], True)


def test_a_queued_update_that_the_snapshot_claims_but_lacks_is_applied():
    rig = Rig()
    rig.send(update(100, bid(11)), update(101, bid(12)))
    rig.snapshots(snapshot(1, [4, 11], 11, 101))
    assert rig.state() == ([4, 11, 12], False)


@pytest.mark.parametrize(("seconds", "stale"), [(0.6, True), (1.2, False)])
def test_a_snapshot_that_does_not_count_the_lost_message_must_come_well_after_it(seconds, stale):
    rig = lose(three_orders(), 4)
    rig.snapshots(snapshot(1, [1, 2, 3], 3, 3, sent=at(seconds)))
    assert rig.book().stale == stale


def test_a_snapshot_that_proves_older_than_assumed_undoes_what_time_had_proven():
    rig = lose(three_orders(), 4)
    rig.snapshots(snapshot(1, [], 0, 0, on=GAZP, sent=at(5)))
    assert not rig.book(GAZP).stale
    rig.snapshots(snapshot(2, [1], 1, 1, sent=at(5.1)), snapshot(3, [], 0, 0, on=LKOH, sent=at(6)))
    assert rig.book(GAZP).stale and rig.book(LKOH).stale


@pytest.mark.parametrize(("ids", "rpt_seq", "processed"), [([], 0, 0), ([9], 1, 5)])
def test_a_lost_restart_is_mended_by_the_second_snapshot(ids, rpt_seq, processed):
    rig = lose(three_orders(), 5)
    rig.snapshots(snapshot(1, ids, rpt_seq, processed, sent=at(2)))
    assert rig.book().stale
    rig.snapshots(snapshot(1, ids, rpt_seq, processed, sent=at(3)))
    assert rig.state() == (ids, False)


@pytest.mark.parametrize("trust", [True, False])
def test_a_lost_emptying_that_rpt_seq_hides_is_never_believed(trust):
    rig = lose(three_orders(trust_rpt_seq=trust), 4)
    rig.send(update(6, bid(4), sent=at(0.2)), update(7, bid(5), sent=at(0.3)))
    assert rig.book().stale and "OLS" in rig.handler.wanted
    rig.snapshots(snapshot(1, [4], 4, 6, sent=at(0.4)))
    assert rig.state() == ([4, 5], False)


def delete(rpt_seq, id, price=100, on=SBER):
    return row(rpt_seq, "0", id, price, action=2, on=on)


@pytest.mark.parametrize(
    ("entry", "stale"),
    [
        (delete(5, 2), False),
        (row(5, "0", 2, 100, 7, action=1), False),
        (bid(5), True),
        (delete(5, 4), True),  # It came after the loss.
        (delete(5, 2, price=99), True),  # Another order, which has the same id.
    ],
)
def test_an_order_that_outlived_the_loss_shows_that_no_restart_was_in_it(entry, stale):
    rig = lose(three_orders(), 9)
    rig.send(update(11, bid(4), sent=at(0.2)), update(12, entry, sent=at(0.3)))
    assert rig.book().stale == stale


def test_an_order_from_between_two_losses_says_nothing_of_the_first():
    rig = lose(three_orders(), 9)
    rig.send(update(11, bid(4), sent=at(0.2)))
    lose(rig, 20, 0.3).send(update(22, delete(5, 4), sent=at(0.4)))
    assert rig.book().stale
    rig.send(update(23, delete(6, 1), sent=at(0.5)))
    assert rig.state() == ([2, 3], False)


@pytest.mark.parametrize(("number", "stale"), [(3, False), (4, True)])
def test_one_lost_message_that_proves_to_be_an_update_hid_no_restart(number, stale):
    rig = Rig()
    rig.send(update(1, bid(1), bid(1, on=GAZP)), update(number, bid(2)))
    rig.wait()
    assert rig.book().stale
    rig.send(update(number + 1, bid(3, on=GAZP)))
    assert rig.state() == ([1, 2], stale) and rig.book(GAZP).stale


def test_a_snapshot_from_before_a_lost_emptying_is_not_joined_to_what_follows():
    rig = lose(three_orders(), 4)
    rig.send(update(6, bid(4), sent=at(0.2)))
    rig.snapshots(snapshot(1, [1, 2, 3], 3, 3, sent=at(0.3)))
    assert rig.book().stale


def test_a_step_back_after_a_loss_casts_doubt_on_every_book_that_only_rpt_seq_has_proven():
    rig = Rig()
    rig.send(update(1, bid(1), bid(2), bid(1, on=GAZP)), update(4, delete(2, 1, on=GAZP)))
    rig.wait()
    assert not rig.book(GAZP).stale
    rig.send(update(5, bid(1)))
    assert rig.book(GAZP).stale


def test_a_feed_whose_empty_books_have_no_rpt_seq_does_not_recover_by_it():
    rig = Rig()
    rig.send(update(1, row(None, "J", on=GAZP), bid(1)), update(3, delete(2, 1)))
    rig.wait()
    assert rig.book().stale


def test_a_restart_is_seen_at_once_in_a_busy_feed_whose_first_messages_are_lost():
    rig = three_orders()
    assert Reset("OLR", "its numbering started again") in rig.send(heartbeat(2, at(1)))


def test_a_snapshot_that_mends_one_gap_is_kept_for_the_next_which_is_still_open():
    rig = lose(three_orders(), 4)
    rig.send(heartbeat(7, at(0.2)))
    rig.snapshots(snapshot(1, [1, 2, 3], 3, 3, sent=at(2)))
    rig.wait()
    assert rig.counters.gaps == 2 and rig.state() == ([1, 2, 3], False)


def test_a_restart_that_only_snapshots_tell_of_does_not_let_an_old_snapshot_in():
    rig = lose(three_orders(), 4)
    rig.send(update(6, bid(2), sent=at(0.2)))
    rig.snapshots(snapshot(1, [1], 1, 5, status=103, sent=at(2)))
    assert rig.of(Reset) and rig.book().stale
    rig.snapshots(snapshot(1, [1, 2], 2, 6, status=103, sent=at(3)))
    assert rig.state() == ([1, 2], False)


def test_a_snapshot_with_no_tag_369_waits_for_the_messages_that_are_held():
    rig = Rig()
    rig.send(update(50, bid(11), bid(12), sent=at(0)))
    rig.send(update(52, row(None, "J", on=("", None)), sent=at(2)))
    rig.snapshots(snapshot(1, [9], 11, None, sent=at(2.01)))
    assert rig.book().stale


def test_a_restart_from_before_a_late_join_drops_nothing():
    rig = Rig()
    rig.send(update(100, bid(11)))
    rig.snapshots(snapshot(1, [4, 11], 11, 100, status=103))
    assert rig.state() == ([4, 11], False) and not rig.of(Reset)


def test_cycles_back_to_back_show_that_what_they_leave_out_is_empty():
    rig = Rig()
    rig.send(update(50, bid(5), bid(5, on=GAZP)), update(52, row(7, "0", 6, action=2)))
    rig.wait()
    for _ in range(3):
        assert rig.state() == ([5], True)
        rig.snapshots(snapshot(1, [5], 5, 52, on=GAZP))
    assert rig.state() == ([], False) and rig.handler.wanted == {"OLR"}


def test_a_book_is_not_emptied_of_an_order_that_came_after_the_last_loss():
    rig = Rig()
    rig.send(update(50, bid(5)))
    for _ in range(9):
        rig.snapshots(snapshot(1, [], 0, 0, on=GAZP))
    assert rig.state() == ([5], True)


def test_the_end_of_a_cycle_may_be_lost_twice_on_a_feed_that_lists_empty_books():
    rig = Rig()
    rig.send(update(1, bid(1)), heartbeat(3))
    rig.wait()
    for _ in range(4):
        rig.snapshots(snapshot(1, [], 2, 2, on=GAZP))
    assert rig.state() == ([1], True)


def test_a_left_out_book_that_we_too_hold_empty_takes_two_cycles():
    rig = Rig()
    rig.send(update(50, delete(5, 1)))
    for _ in range(3):
        assert rig.book().stale
        rig.snapshots(snapshot(1, [], 2, 50, on=GAZP))
    assert rig.state() == ([], False)


def test_neighbours_that_are_left_out_together_take_two_cycles_if_another_came_after_them():
    rig = Rig()
    rig.send(update(50, bid(1), bid(1, on=LKOH)))
    rig.snapshots(snapshot(1, [1], 1, 50), snapshot(2, [1], 1, 50, on=LKOH))
    rig.snapshots(snapshot(3, [], 2, 50, on=GAZP))
    rig.send(heartbeat(60))
    rig.wait()
    for _ in range(3):
        rig.snapshots(snapshot(1, [], 2, 60, on=GAZP))
    assert rig.state() == rig.state(LKOH) == ([], False)


def test_a_cycle_that_ends_as_the_link_changes_may_have_been_cut_short():
    rig = Rig()
    rig.send(update(1, bid(1)), heartbeat(3))
    rig.wait()
    for status in (100, 100, 102):
        rig.snapshots(snapshot(1, [], 0, 0, on=GAZP, status=status))
    assert rig.state() == ([1], True)


def test_one_snapshot_with_a_wrong_time_does_not_shut_out_the_rest():
    rig = Rig()
    rig.send(heartbeat(100, at(0)))
    rig.snapshots(snapshot(1, [], 0, 0, on=GAZP, sent=at(10**7)))
    rig.wait(3)
    rig.send(heartbeat(101, at(3)))
    rig.snapshots(snapshot(1, [7], 7, 99, sent=at(3)))
    assert rig.state() == ([7], False)


def test_after_a_reset_a_handler_is_as_a_new_one_but_for_its_instruments_identity():
    rig = three_orders()
    book = rig.book()
    rig.send(link(4, 101), heartbeat(2, at(30)))
    rig.handler.reset()
    assert book.stale and rig.handler.position("OLR") == 0
    rig.send(update(1, bid(1, 55), sent=at(0)))
    assert rig.book() is book and rig.state() == ([1], False) and rig.handler.wanted == {"OLR"}


def test_a_dropped_handler_frees_its_orders():
    def play():
        Rig().send(update(1, *(bid(n, 100 + n % 5) for n in range(1, 1001))))
        gc.collect()
        return sys.getallocatedblocks()

    first = play()
    assert max(play(), play()) - first < 500


@pytest.mark.skipif(not moex_fast.COMPILED, reason="only compiled books are hidden")
def test_the_garbage_collector_sees_nothing_of_the_books_or_of_a_pause():
    rig, books = Rig(), [(f"S{n}", "TQBR") for n in range(1000)]
    gc.collect()
    before = len(gc.get_objects())
    rig.send(update(50, *(bid(1, on=key) for key in books)))
    assert len(rig.wait(9)) > 1000
    gc.collect()
    assert len(gc.get_objects()) - before < 200


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        (201008160559900000, 201008160601400000),
        (20160915205959900, 20160915210001400),
        (1225153559900000, 1225153601400000),
        (251231235959900000, 260101000001400000),
    ],
)
def test_each_form_of_sending_time_is_understood(earlier, later):
    assert microseconds_between(earlier, later) == 1_500_000
