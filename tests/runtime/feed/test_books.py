import decimal
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from feed_helpers import GAZP, SBER, Rig, bid, heartbeat, link, packet, row, snapshot, update
from specwire_protocols import moex_fast as m
from specwire_runtime.feed import (
    BookChanged,
    DefinitionChanged,
    FeedOptions,
    LinkChanged,
    Reset,
    StatusChanged,
    Traded,
)

CHANGE, DELETE = 1, 2


def book_after(*rows):
    rig = Rig()
    rig.send(update(1, *rows))
    return rig.book()


def test_levels_add_up_their_orders_and_the_best_comes_first():
    book = book_after(
        row(1, "0", 1, "99.5", 10),
        row(2, "0", 2, "100", 5),
        row(3, "0", 3, "1E+2", 7),
        row(4, "1", 4, "102", 1),
        row(5, "1", 5, "101", 2),
        row(6, "0", 6, "-1", 3),
    )
    assert book.bids() == [(100, 12, 2), (Decimal("99.5"), 10, 1), (-1, 3, 1)]
    assert book.asks() == [(101, 2, 1), (102, 1, 1)]
    assert [book.best_bid, book.best_ask] == book.bids(1) + book.asks(1)
    assert [order.id for order in book.queue("buy", Decimal(100))] == ["2", "3"]
    assert book.queue("sell", Decimal(100)) == [] and not book.stale


def test_a_change_of_size_keeps_the_place_and_a_change_of_price_loses_it():
    rows = [bid(1, 100, 5), bid(2, 100, 5), bid(3, 99, 5), row(4, None, 1, size=2, action=CHANGE)]
    book = book_after(*rows, row(5, "0", 3, 100, action=CHANGE))
    assert [(o.id, o.size) for o in book.queue("buy", Decimal(100))] == [
        ("1", 2),
        ("2", 5),
        ("3", 5),
    ]
    assert book.bids() == [(100, 12, 3)]


def test_market_orders_and_inactive_ones_are_in_no_level():
    rig = Rig()
    rows = row(1, "f", 1, 0, 7), row(2, "g", 2, size=8), row(3, "0", 3, 105, 9, status="T")
    rig.send(update(1, *rows, bid(4)))
    book = rig.book()
    assert (book.bids(), book.asks(), book.best_ask) == ([(100, 1, 1)], [], None)
    assert [(o.side, o.price, o.active) for o in book.orders.values()][:3] == [
        ("buy", None, True),
        ("sell", None, True),
        ("buy", 105, False),
    ]
    rig.send(update(2, row(5, "0", 3, action=CHANGE, status="O"), row(6, "f", 1, action=DELETE)))
    assert book.best_bid == (105, 9, 1) and rig.state() == ([2, 3, 4], False)


def test_a_snapshots_sizes_keep_their_own_exponents():
    sizes, rig = ["10", "1E+1", "10.0", "10", "10"], Rig()
    message = m.decode(snapshot(1, range(1, 6), 5, 9))
    for entry, size in zip(message.group_md_entries, sizes, strict=True):
        entry.md_entry_size = Decimal(size)
    rig.send(heartbeat(9))
    rig.snapshots(m.encode(message))
    assert [str(order.size) for order in rig.book().orders.values()] == sizes


def test_sizes_are_exact_in_any_decimal_context():
    with decimal.localcontext(prec=2):
        book = book_after(row(1, "1", 1, "100.01", 12345), row(2, "1", 2, "100.01", "0.5"))
        assert book.asks() == [(Decimal("100.01"), Decimal("12345.5"), 2)]


def test_prices_and_sizes_of_any_length_stay_apart_and_in_order():
    prices = ["1E-12", "2E-12", "1E-8", "1.00000000001E-8", "5", "9223372036854775807E+20"]
    rows = [row(n, "1", n, price, "0.25") for n, price in enumerate(prices[::-1], 1)]
    book = book_after(*rows, row(7, "1", 7, "1.0E-12", "1E+30"), row(8, "1", 6, action=DELETE))
    assert [level.price for level in book.asks()] == list(map(Decimal, prices))
    assert [level.size for level in book.asks(2)] == [10**30, Decimal("0.25")]


@given(
    st.lists(
        st.tuples(
            st.integers(0, 2),
            st.integers(1, 6),
            st.sampled_from("01f"),
            st.integers(1, 4),
            st.sampled_from("OOT"),
        ),
        max_size=60,
    )
)
def test_levels_always_agree_with_the_orders(steps):
    rows = [
        row(n, kind, id, price, n, action=action, status=status)
        for n, (action, id, kind, price, status) in enumerate(steps, 2)
    ]
    book = book_after(bid(1), *rows)
    for side, levels in (("buy", book.bids()[::-1]), ("sell", book.asks())):
        resting = [o for o in book.orders.values() if o.side == side and o.active and o.price]
        queues = [[o for o in resting if o.price == p] for p in sorted({o.price for o in resting})]
        assert levels == [(q[0].price, sum(o.size for o in q), len(q)) for q in queues]
        assert [set(book.queue(side, level.price)) for level in levels] == list(map(set, queues))
    assert not book.stale


def test_each_book_is_announced_once_after_the_whole_message():
    rig = Rig()
    events = rig.send(update(1, bid(1), bid(1, on=GAZP), bid(2), bid(1, on=("SBER", "SMAL"))))
    assert events == [BookChanged(instrument) for instrument in rig.handler.instruments.values()]
    assert list(rig.handler.instruments) == [SBER, GAZP, ("SBER", "SMAL")]


def test_an_unknown_entry_type_is_ignored_but_takes_its_rpt_seq():
    rig = Rig()
    rig.send(update(1, bid(1)))
    assert rig.send(update(2, row(2, "?", 9, 50, 5))) == []
    rig.send(update(3, bid(3)))
    assert rig.state() == ([1, 3], False)


@pytest.mark.parametrize(
    "entry",
    [
        row(2, "0", 2, size=1),
        row(2, "0", None, 100, 1),
        row(2, "0", 7, action=CHANGE),
        row(2, "0", 2, 100, 1, action=5),
        row(2, "0", 2, 100, 1, on=(None, None)),
    ],
)
def test_an_entry_that_cannot_be_applied_makes_the_book_stale(entry):
    assert book_after(bid(1), entry).stale


def test_empty_book_clears_one_instrument_and_makes_it_right():
    rig = Rig()
    rig.send(update(50, bid(7), bid(7, on=GAZP)), update(51, row(None, "J")), update(52, bid(20)))
    assert rig.state() == ([20], False) and rig.state(GAZP) == ([7], True)


@pytest.mark.parametrize(
    "news", [lambda: update(2, row(None, "J", on=(None, None))), lambda: link(2, 103)]
)
def test_an_empty_market_or_a_restart_drops_the_data_of_every_feed(news):
    rig = Rig("OLR", "TLR")
    rig.send(update(1, bid(1), bid(1, on=GAZP)))
    rig.send(update(1, row(1, "z", 1, 100, 1)), feed="TLR")
    rig.send(news())
    assert [event.feed for event in rig.of(Reset)] == ["OLR", "TLR"]
    assert rig.state() == rig.state(GAZP) == ([], True)
    assert not list(rig.handler.instruments[SBER].trades)
    assert rig.handler.wanted == {"OLR", "OLS", "TLR", "TLS"}
    # The same news on the other feed does not undo what has come since.
    rig.send(update(3, bid(1, 55)))
    rig.send(news(), feed="TLR")
    assert rig.state() == ([1], False)


def test_the_link_to_the_trading_system_is_reported():
    rig = Rig()
    rig.send(update(1, bid(1)), link(2, 101), heartbeat(3))
    assert rig.book().stale and rig.of(LinkChanged) == [LinkChanged("OLR", 101, "")]
    rig.send(link(4, 102))
    assert rig.state() == ([1], False)


def test_the_tape_keeps_the_latest_trades_and_announces_all():
    rig = Rig("TLR", options=FeedOptions(tape_length=3))
    rig.send(update(1, *(row(n, "z", n, 100, n, order_side="B") for n in range(1, 6))), feed="TLR")
    tape = rig.handler.instruments[SBER].trades
    assert [trade.id for trade in tape] == ["3", "4", "5"] and len(tape) == 3
    assert (tape.last.size, tape.last.aggressor, tape.stale) == (5, "buy", False)
    assert len(rig.of(Traded)) == 5
    assert rig.book().stale  # Nobody follows the orders.


def test_statistics_keep_the_previous_day_apart():
    rig = Rig("MSR")
    rows = (
        row(1, "9", price=10),
        row(2, "9", price=8, open_close_settl_flag="4"),
        row(3, "?", price=1),
    )
    rig.send(update(1, *rows, row(4, "0", price=9), row(5, "0", action=DELETE)), feed="MSR")
    statistics = rig.handler.instruments[SBER].statistics
    assert list(statistics.today) == ["9"] and statistics.today["9"].entry == rows[0]
    assert statistics.previous_day[m.MDEntryType.AveragePrice].price == 8


def definition(number, status, on=SBER):
    rule = m.SecurityDefinition_MarketSegmentGrp_TradingSessionRulesGrp(
        trading_session_id=on[1], security_trading_status=m.SecurityTradingStatus(status)
    )
    segment = m.SecurityDefinition_MarketSegmentGrp(
        round_lot=Decimal(10), trading_session_rules_grp=[rule]
    )
    fields = {"symbol": on[0], "tot_num_reports": 2, "market_segment_grp": [segment]}
    return packet(m.SecurityDefinition, number, message_encoding="UTF-8", **fields)


def status_message(number, status):
    status = m.SecurityTradingStatus(status)
    key = {"symbol": "SBER", "trading_session_id": "TQBR"}
    return packet(m.SecurityStatus, number, security_trading_status=status, **key)


def test_a_status_message_outranks_the_definitions_of_a_cycle_that_began_before_it():
    rig = Rig("ISF", "IDF")
    rig.send(definition(1, 17, GAZP), feed="IDF")
    rig.send(status_message(1, 2), feed="ISF")
    rig.send(definition(2, 17), feed="IDF")
    sber = rig.handler.instruments[SBER]
    assert (sber.status.trading_status, sber.status.stale, sber.definition.lot) == (2, False, 10)
    events = rig.send(definition(1, 17, GAZP), definition(2, 18), feed="IDF")
    assert events == [StatusChanged(sber)] and sber.status.trading_status == 18
    assert len(rig.of(DefinitionChanged)) == 2


def test_after_a_late_join_a_status_is_stale_until_a_cycle_that_began_later():
    rig = Rig("ISF", "IDF")
    rig.send(definition(1, 17, GAZP), feed="IDF")
    rig.send(heartbeat(40), feed="ISF")
    rig.send(definition(2, 17), feed="IDF")
    status = rig.handler.instruments[SBER].status
    assert (status.trading_status, status.stale) == (17, True)
    rig.send(definition(1, 17, GAZP), definition(2, 17), feed="IDF")
    assert not status.stale


def test_a_status_recovers_although_the_news_that_the_link_is_back_was_lost():
    rig = Rig("ISF", "IDF")
    rig.send(status_message(1, 2), link(2, 101), heartbeat(4), feed="ISF")
    rig.wait()
    rig.send(definition(1, 17), feed="IDF")
    status = rig.handler.instruments[SBER].status
    assert (status.trading_status, status.stale) == (17, False)
