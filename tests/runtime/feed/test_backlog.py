import random

from feed_helpers import Rig, bid, heartbeat, link, row, update
from specwire_runtime.feed import BadPacket, Gap, Overrun, Recovered, Stale, Traded
from specwire_runtime.feed._backlog import Backlog


def market(count):
    rig = Rig("OLR", "TLR", "MSR")
    rig.send(update(1, *(bid(1, on=(f"S{n}", "TQBR")) for n in range(count))))
    rig.send(update(1, row(1, "z", 1, 100, 1)), feed="TLR")
    rig.send(heartbeat(1), feed="MSR")
    return rig


def drained(backlog):
    return list(iter(backlog.take, None))


def test_a_pause_and_a_reset_of_any_size_drop_nothing_and_keep_the_order():
    rig = market(200)
    events = rig.of(Traded) + rig.wait(0) + rig.wait(9) + rig.send(heartbeat(2), link(3, 103))
    backlog = Backlog(20, rig.handler.instruments)
    backlog.add(events)
    assert len(events) > 1200 and drained(backlog) == events


def test_a_reader_that_sleeps_through_many_pauses_gets_every_trade_gap_and_last_state():
    rig, luck = market(5), random.Random(1)
    backlog, facts, stale = Backlog(10, rig.handler.instruments), rig.of(Traded), {}
    facts.append(Gap("OLR", 2, 2))
    backlog.add(facts)
    for _ in range(5000):
        each = luck.choice(list(rig.handler.instruments.values()))
        stale[each] = not stale.get(each, False)
        backlog.add([(Stale if stale[each] else Recovered)(each, "OLR")])
    events, seen = drained(backlog), {}
    assert events[:2] == facts and len(events) < 60
    for event in events[2:]:
        assert isinstance(event, Recovered if seen.get(event.instrument) else Stale)
        seen[event.instrument] = isinstance(event, Stale)
    assert seen == stale


def test_bad_packets_push_out_no_trade_and_trades_no_gap():
    rig, gap = market(1), Gap("OLR", 2, 2)
    trades, bad = rig.of(Traded) * 12, [BadPacket("MSR", "unknown", b"")] * 15
    backlog = Backlog(10, rig.handler.instruments)
    backlog.add([gap, *trades, *bad])
    assert drained(backlog) == [Overrun(7), gap, *trades[2:], *bad[5:]]


def test_changes_do_not_push_out_a_trade():
    rig = market(1)
    backlog = Backlog(10, rig.handler.instruments)
    backlog.add(rig.of(Traded))
    for number in range(2, 32):
        backlog.add(rig.send(update(number, bid(number))))
    assert drained(backlog)[:2] == [Overrun(20), *rig.of(Traded)]
