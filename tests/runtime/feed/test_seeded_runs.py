"""The handler against the simulator, on simulated time."""

import random
from collections import Counter

import pytest

from feed_helpers import Venue, differences
from helpers import shared
from specwire.project.packages import load_package
from specwire.simulators.feed.exchange import FeedSimulator
from specwire.simulators.feed.replay import ReplayLimits
from specwire.simulators.feed.wire import Faults
from specwire_protocols import kase_fast, moex_fast, moex_fast_2017_03, moex_fast_2025_10
from specwire_runtime.feed import FeedOptions, Gap, ReplayFailed, Reset, Silence, Traded

LOSSY = Faults(loss=0.2, duplication=0.05, reordering=0.2)
UNTOUCHED = ("SIM0003", "TQBR")


@pytest.mark.parametrize("batch", range(10))
def test_a_book_that_is_not_stale_equals_the_model_at_each_step_and_all_recover(batch):
    totals = Counter()
    for seed in range(20 * batch, 20 * batch + 20):
        luck = random.Random(seed)
        faults = Faults(
            loss=luck.choice([0.05, 0.1, 0.2, 0.2]),
            duplication=luck.choice([0, 0.1]),
            reordering=luck.choice([0.1, 0.3]),
            delay=luck.choice([0.02, 0.1]),
        )
        market = luck.choice(["FOND", "CURR"])
        venue = Venue(seed=seed, market=market, rate=100, faults=faults, pause=0.4, fragment=6)
        if seed % 3:
            venue.network.run(luck.random())
        options = FeedOptions(
            reorder_limit=luck.choice([3, 1000]), queue_limit=luck.choice([15, 999])
        )
        feeds = None if seed % 5 == 0 else ["OLR"]
        handler = venue.join(feeds, replay=seed % 2 == 0, options=options)
        venue.network.run(1.5)
        venue.settle(handler, *[feeds] * bool(feeds))
        totals.update(handler.counters.as_dict(), checked=venue.checked)
    assert totals["checked"] > 2000
    assert all(totals[name] for name in ("gaps", "replays", "snapshots", "duplicates", "reordered"))
    assert not totals["bad_packets"] and not totals["instrument_gaps"]


def test_a_client_that_is_there_from_the_start_never_needs_a_snapshot():
    venue = Venue(faults=Faults(duplication=0.2))
    handler = venue.join()
    venue.network.run(3)
    assert differences(handler, venue.exchange) == []
    assert (handler.counters.gaps, handler.counters.snapshots) == (0, 0)
    trades = sum(len(security.trades) for security in venue.exchange.market.securities)
    assert sum(isinstance(event, Traded) for event in venue.events) == trades > 10


def test_replay_alone_closes_small_gaps_and_each_session_ends_with_both_logouts():
    venue = Venue(seed=5)
    handler = venue.join()
    venue.network.run(0.1)
    venue.exchange.wire.faults = LOSSY
    venue.network.run(4)
    venue.settle(handler)
    counts = venue.exchange.replay.counts
    assert handler.counters.replays > 10 and handler.counters.snapshots == 0
    assert counts["answered"] >= counts["served"] - 1 > 10
    assert counts["unanswered"] == counts["rejected"] == counts["refused"] == 0


@pytest.mark.parametrize("limits", [{"connections": 2}, {"byte_order": "big"}, {"messages": 1}])
def test_snapshots_take_over_when_the_replay_server_will_not_serve(limits):
    venue = Venue(seed=6, faults=Faults(loss=0.4), limits=ReplayLimits(**limits))
    handler = venue.join(["OLR"])
    venue.network.run(3)
    venue.exchange.wire.faults = Faults()
    venue.settle(handler, ["OLR"])
    assert any(isinstance(event, ReplayFailed) for event in venue.events)


def test_a_replay_connection_may_be_cut_at_any_byte():
    venue = Venue(seed=7, faults=Faults(loss=0.3), pause=0.3)
    handler = venue.join(["OLR"])
    for _ in range(12):
        venue.network.cut_within(400)
        venue.network.run(0.7)
    venue.settle(handler, ["OLR"])
    assert venue.network.cuts > 2


@pytest.mark.parametrize(
    "name",
    [
        "moex_fast@2017-03",
        pytest.param("FIX50SP2-2015-Apr.xml", marks=pytest.mark.once),
        pytest.param("FIX50SP2-2020-Nov.xml", marks=pytest.mark.once),
    ],
)
def test_other_templates_work_unchanged(name):
    package = load_package(name if "@" in name else str(shared("fast/asts-templates") / name))
    assert (package is moex_fast_2017_03) == ("@" in name)
    venue = Venue(package, faults=LOSSY)
    venue.network.run(0.5)
    handler = venue.join()
    venue.network.run(2)
    venue.settle(handler)
    assert handler.counters.replays and handler.counters.snapshots and venue.checked > 100


def test_the_printed_kase_template_gives_books_but_cannot_recover():
    venue = Venue(kase_fast)
    handler = venue.join()
    venue.network.run(2)
    assert differences(handler, venue.exchange, ["OLR", "TLR", "MSR"]) == []
    venue.exchange.go_silent()
    venue.network.run(0.5)
    venue.exchange.resume()
    venue.network.run(2)
    assert all(instrument.book.stale for instrument in handler.instruments.values())
    assert not venue.exchange.replay.counts


@pytest.mark.parametrize(("seconds", "replayed"), [(0.5, True), (5, False)])
def test_a_network_cut_is_recovered_by_replay_if_short_and_else_from_snapshots(seconds, replayed):
    venue = Venue(rate=50)
    handler = venue.join()
    venue.network.run(1)
    venue.exchange.go_silent()
    venue.network.run(seconds)
    assert all(each.book.stale != replayed for each in handler.instruments.values())
    venue.exchange.resume()
    venue.network.run(1)
    venue.settle(handler)
    assert (handler.counters.snapshots == 0) == replayed
    assert (Silence("OLR") in venue.events) != replayed


@pytest.mark.parametrize("unheard", [False, True])
@pytest.mark.parametrize("renumber", [False, True])
@pytest.mark.parametrize("keep_state", [False, True])
def test_every_kind_of_exchange_restart_is_recovered(keep_state, renumber, unheard):
    venue = Venue(seed=3, rate=40, faults=Faults(loss=0.1, reordering=0.1))
    handler = venue.join(check=False)
    venue.network.run(1.5)
    venue.exchange.restart(keep_state=keep_state, renumber=renumber)
    if unheard:
        venue.exchange.go_silent()
        venue.network.run(4)
        venue.exchange.resume()
    venue.network.run(1.5)
    venue.settle(handler)
    if not keep_state or (renumber and not unheard):
        assert any(isinstance(event, Reset) for event in venue.events)


def test_books_are_stale_while_the_feed_has_lost_the_trading_system():
    venue = Venue()
    handler = venue.join()
    venue.network.run(0.5)
    venue.exchange.set_link(101)
    venue.network.run(5)
    assert all(each.book.stale and each.status.stale for each in handler.instruments.values())
    venue.exchange.set_link(102)
    venue.network.run(0.001)
    assert differences(handler, venue.exchange) == []
    assert handler.counters.snapshots == 0


def test_a_backup_with_the_same_stream_takes_over_with_no_gap():
    venue = Venue(seed=9)
    backup = FeedSimulator(moex_fast, seed=9, clock=venue.network.clock)
    address = venue.network.serve(backup)
    handler = venue.join()
    venue.network.run(1)
    venue.exchange.go_silent()
    backup.subscribers.append(venue.receiver.hear)
    venue.receiver.replay_server = address
    venue.network.run(1)
    assert differences(handler, backup) == []
    assert not any(isinstance(event, Gap) for event in venue.events)


def test_reset_joins_a_server_with_other_numbers_and_other_data():
    venue = Venue(seed=1, rate=50)
    handler = venue.join(check=False)
    other = FeedSimulator(moex_fast, seed=2, rate=80, clock=venue.network.clock)
    venue.network.serve(other)
    venue.network.run(1)
    venue.exchange.go_silent()
    assert Reset("OLR", "the user asked for it") in handler.reset()
    assert all(each.book.stale and not each.book.orders for each in handler.instruments.values())
    other.subscribers.append(venue.receiver.hear)
    venue.exchange = other
    venue.settle(handler)


@pytest.mark.parametrize("seed", range(12))
def test_every_kind_of_instrument_comes_back_whatever_the_exchanges_habits(seed):
    venue = Venue(moex_fast_2025_10, seed, instruments=9, faults=Faults(loss=0.1), pause=0.4)
    venue.network.run(0.6)
    handler = venue.join(replay=False)
    venue.network.run(1)
    venue.settle(handler)
    assert len(handler.instruments) == 9 and not handler.counters.instrument_gaps


def test_the_simulator_does_what_the_real_packets_show():
    venue, sent = Venue(instruments=9, rate=400), []
    venue.exchange.subscribers.append(sent.append)
    venue.network.run(3)
    cycles, updates = (
        [moex_fast.decode(d.data) for d in sent if (d.feed, d.line) == (feed, "A")]
        for feed in ("OLS", "OLR")
    )
    assert {type(each) for each in cycles} == {moex_fast.W_OLS_FOND}
    assert [each.msg_seq_num for each in cycles].count(1) == 3
    untouched = [each for each in cycles if (each.symbol, each.trading_session_id) == UNTOUCHED]
    assert {(each.last_msg_seq_num_processed, each.rpt_seq) for each in untouched} == {(0, 0)}
    assert {each.trading_session_id for each in cycles} == {"TQBR", "EQRP"}  # And not PSEQ.
    groups = [getattr(each, "group_md_entries", []) for each in updates]
    assert any(len({row.symbol for row in rows}) > 1 for rows in groups)
    rows = [row for rows in groups for row in rows]
    assert any(row.md_entry_px and row.md_entry_px < 0 for row in rows)
    assert any(row.md_entry_size and row.md_entry_size.as_tuple().exponent > 0 for row in rows)
