"""The exchange's side of the real logs, played to our client.

The frames are the exchange's but for their CompIDs and MsgSeqNum, since our client sends other
session messages than the logged one did. Each logged Logon is a new connection.
"""

import re
from collections import Counter

import pytest

from fix_session_helpers import taken
from mfix_helpers import Script, order
from mfix_logs import read_log
from specwire_protocols import moex_mfix as mfix
from specwire_runtime.orders import OrderState
from specwire_runtime.session import Rejected

CASES = [
    ("trade", ["trade-2022.log"]),
    ("trade_capture", ["capture-2022-b.log"]),
    ("trade_capture", ["capture-2022-c.log", "capture-2022-b.log"]),
    ("drop_copy", ["dropcopy-2022-b.log", "dropcopy-2022-b.log"]),
]


def as_our_order(tags):
    """None for what we would refuse to send."""
    if not tags.keys() >= {1, 11, 38, 40, 54, 55, 336} or (tags[40] == "2") != (44 in tags):
        return None
    more = {"account": tags[1], "code": tags.get(448), "on": f"{tags[336]}:{tags[55]}"}
    return order(tags[11], tags.get(44), int(tags[38]), mfix.Side(tags[54]), **more)


def play(script, lines):
    """Returns each request that we sent in the logged client's place, with its line."""
    asked = []
    for line in lines:
        kind = line.tags[35]
        if not line.from_exchange:
            refused = lines[line.number % len(lines)].tags[35] == "3"
            if kind == "D" and not refused and (message := as_our_order(line.tags)):
                asked.append((line, script.client.request(message)))
                script.peer.hear()
        elif kind == "A":
            if script.seq:
                script.cut()
            script.log_on()
        elif kind in ("8", "AE", "h"):
            script.seq += 1
            ids = f"{script.peer.ids}|34={script.seq}".replace("|", "\x01").encode()
            body = line.frame[line.frame.index(b"35=") : -7]
            assert script.send(re.sub(rb"49=.*?\x0134=\d+", ids, body, count=1)) == []
    return asked


def counted(lines):
    """Each distinct trade, and the positions, from the tags alone."""
    fills = {x.tags[17]: x.tags for x in lines if x.from_exchange and x.tags.get(150) == "F"}
    positions = Counter()
    for tags in fills.values():
        positions[f"{tags[336]}:{tags[55]}"] += int(tags[32]) * (1 if tags[54] == "1" else -1)
    return fills, positions


@pytest.mark.parametrize("service, names", CASES)
def test_the_logs_give_each_trade_once_and_the_positions_of_a_separate_count(
    service, names, tmp_path
):
    lines = [line for name in names for line in read_log(name)]
    options = {"journal": tmp_path / "journal"}
    script = Script(service, options=options)
    play(script, lines)
    script.network.run(2)
    fills, positions = counted(lines)
    messages = [delivery.message for delivery in taken(script.client)]
    delivered = [x.exec_id for x in messages if getattr(x, "exec_type", "") == "F"]
    assert delivered == list(fills) and len(fills) > 15
    numbers = sorted(int(name.split("|")[0]) for name, tags in fills.items() if tags[32] != "0")
    script.network.kill(script.client)
    for orders in (script.orders, Script(service, options=options).orders):
        assert sorted(fill.trade_id for x in orders for fill in x.fills) == numbers
        assert {name: orders.position(name) for name in positions} == positions
        assert orders.position("AMZN-RM") == positions["FQBR:AMZN-RM"] != 0
    assert script.orders.doubts == []


def test_each_logged_request_gets_its_real_answer_and_every_order_ends():
    script, lines = Script(), read_log("trade-2022.log")
    asked = play(script, lines)
    assert len(asked) > 40
    for line, pending in asked:
        real = next(x.tags for x in lines[line.number :] if x.from_exchange and 5979 in x.tags)
        if real[150] == "8":
            with pytest.raises(Rejected) as refusal:
                pending.result()
            assert refusal.value.code == int(real[103])
        else:
            assert pending.result().order_id == real[37]
            assert script.orders[real[11]].state is OrderState.FILLED
    assert script.orders.open() == [] and script.orders.current
    elsewhere = [x for x in script.orders if x.cl_ord_id == "1000000001/"]
    assert [(x.order_id, x.filled) for x in elsewhere] == [(28092528709, 1), (28092528710, 1)]
