"""The tables of moex_mfix, against the exchange's own messages and its document's rules."""

import dataclasses
from decimal import Decimal

import pytest

from fix_session_helpers import framed
from helpers import run
from mfix_logs import LOGS, log_path, read_log
from specwire_protocols import moex_mfix as mfix

HEADER = {"sender_comp_id": "A", "target_comp_id": "B", "msg_seq_num": 1, "sending_time": 1}
ORDER = mfix.NewOrderSingle(
    cl_ord_id="a#1 b",
    account="L01",
    trading_sessions=[mfix.TradingSession(trading_session_id="TQBR")],
    symbol="SBER",
    side=mfix.Side.Buy,
    transact_time=0,
    order_qty=1,
    ord_type=mfix.OrdType.Limit,
    price=Decimal("1234567.89"),
    **HEADER,
)


def test_all_that_the_exchange_sent_is_valid_with_no_unknown_tag_and_encodes_to_its_bytes():
    frames = [line.frame for name in LOGS for line in read_log(name) if line.from_exchange]
    assert len(frames) == 702
    for frame in frames:
        message = mfix.decode(frame)
        # An unknown tag, at any depth, and an unknown value of an enum are both violations.
        assert not isinstance(message, mfix.UnknownMessage) and mfix.validate(message) == []
        assert mfix.encode(message) == frame


def test_a_real_trade_has_its_nested_groups_and_a_real_text_its_letters():
    trade = mfix.decode(read_log("capture-2022-b.log")[3].frame)
    (side,) = trade.sides
    assert (trade.exec_id, trade.calculated_ccy_last_qty) == ("113722727|1|103700", 1)
    assert [party.party_role for party in side.parties] == [1, 3, 12]
    assert sum(fee.misc_fee_amt for fee in side.misc_fees) == side.commission == Decimal("25.64")
    assert "Заявка на покупку" in mfix.decode(read_log(LOGS[0])[784].frame).text


@pytest.mark.once
def test_the_command_reads_the_clients_wrong_messages_too_and_hides_passwords():
    paths = [log_path(name) for name in (*LOGS, "client-2011.fix")]
    result = run("decode", "moex_mfix", *paths, "--lenient", "--format", "jsonl")
    assert len(result.lines) == 1254 + 4
    table = run("decode", "moex_mfix", *paths, "--lenient")
    assert "Password" in table.out and read_log(LOGS[0])[0].tags[554] not in table.out + table.err


@pytest.mark.parametrize(
    "change, path",
    [
        ({"cl_ord_id": "#a"}, "cl_ord_id"),
        ({"cl_ord_id": " a"}, "cl_ord_id"),
        ({"cl_ord_id": "a "}, "cl_ord_id"),
        ({"cl_ord_id": "a" * 21}, "cl_ord_id"),
        ({"price": Decimal("12345678.90")}, "price"),
        ({"price": Decimal("1E+10")}, "price"),
        ({"price": Decimal("NaN")}, "price"),
        ({"price": None}, "price"),
        ({"ord_type": mfix.OrdType.Market}, "price"),
        ({"order_qty": None}, "order_qty"),
        ({"cash_order_qty": Decimal(5)}, "cash_order_qty"),
        ({"trading_sessions": []}, "trading_sessions"),
        ({"time_in_force": mfix.TimeInForce.AtTheClose}, "time_in_force"),
    ],
)
def test_an_order_that_breaks_a_rule_of_the_document_is_not_sent(change, path):
    assert mfix.validate(ORDER) == []
    assert [v.path for v in mfix.validate(dataclasses.replace(ORDER, **change))] == [path]


def test_a_negotiated_deal_may_have_a_date_for_its_time():
    head = "8=FIX.4.4|35=AE|49=A|56=B|34=2|52=20220107-07:37:00|571=1|150=F|17=1|55=X|32=1|31=2"
    trade = mfix.decode(framed(f"{head}|60=19700102|552=1|54=1|336=PSEQ|"))
    assert trade.transact_time == 86400 * 10**9
