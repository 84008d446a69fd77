"""The MFIX simulator, against the real logs and the document."""

import asyncio
import re
import subprocess
import sys
from decimal import Decimal

import pytest

from helpers import ROOT, run
from mfix_helpers import MfixWorld, order
from mfix_logs import pairs, read_log
from specwire.simulators.matching import Instrument, Kind
from specwire_protocols import moex_mfix as mfix

LOGON = "98=0|108=30|554=secret|"
ORDER = "1=S01-00000F00|386=1|336=TQBR|55=SBER|54=1|38=1|40=2|44=299|"
LOGGED = {
    "logins": {"MU0000100001": "xxxx"},
    "accounts": ["L00-00000A01"],
    "client_codes": ["1000000001"],
    "instruments": [
        Instrument("TQBR:SBER", 1, Kind.SPOT, Decimal(300), Decimal("0.01")),
        Instrument("FQBR:AMZN-RM", 2, Kind.SPOT, Decimal(248937)),
    ],
}
REPEATS = {43, 97, 122}


def shape(tags):
    """The type, the tags, and the reason with the code in its text."""
    code = re.search(r"\(\d+\)", tags.get(58, ""))
    reason = [tags.get(tag) for tag in (150, 39, 103, 371, 373)]
    return tags[35], set(tags) - REPEATS, reason, code and code[0]


def replay_requests(world):
    """Sends each logged order as it was. Yields its line, our answers, and the real ones."""
    lines, day, peer = read_log("trade-2022.log"), None, None
    for line in (x for x in lines if x.tags[35] == "D"):
        if day != line.tags[52][:8]:
            world.gate.next_day()
            day, seq, peer = line.tags[52][:8], 1, world.peer(login="MU0000100001")
            peer.say("A", 1, "98=0|108=60|554=xxxx|")
        later = [x.tags for x in lines[line.number :] if x.from_exchange]
        first = next(x for x in later if 5979 in x or x[35] == "3")
        fills = [x for x in later if x.get(150) == "F" and x[37] == first.get(37) and 43 not in x]
        # Whether a security is trading is the exchange's state, and no property of the request.
        world.gate.engine.trading = "(134)" not in first.get(58, "")
        seq += 1
        body = "".join(f"{tag}={value}|" for tag, value in pairs(line.frame)[7:-1])
        yield line, peer.say("D", seq, body), [first, *fills]


def test_its_answers_to_the_logged_requests_are_the_real_ones_in_type_tags_and_reason():
    answers = list(replay_requests(MfixWorld(**LOGGED)))
    differ = {
        line.number: (ours, real)
        for line, ours, real in answers
        if list(map(shape, ours)) != list(map(shape, real))
    }
    assert (len(answers), differ) == (59, {})


@pytest.mark.parametrize(
    "service, name", [("trade_capture", "capture-2022-c.log"), ("drop_copy", "dropcopy-2022-b.log")]
)
def test_its_copies_of_those_orders_have_the_tags_of_the_real_ones(service, name):
    world = MfixWorld(**LOGGED)
    list(replay_requests(world))
    ours = world.peer(service, "MU0000100001").say("A", 1, "98=0|108=60|554=xxxx|")
    real = [x.tags for x in read_log(name) if x.from_exchange and x.tags[35] in "A h 8 AE".split()]
    forms = [
        {(x[35], x.get(150), frozenset(x)) for x in side if x.get(828) != "F"}
        for side in (ours, real)
    ]
    assert forms[0] == forms[1]
    assert [x[35] for x in ours[:3]] == [x[35] for x in real[:3]]


def test_an_order_from_elsewhere_is_reported_as_the_real_ones_were():
    world = MfixWorld(**LOGGED)
    peer = world.peer(login="MU0000100001")
    peer.say("A", 1, "98=0|108=60|554=xxxx|")
    world.gate.enter_elsewhere("MU0000100001", "FQBR:AMZN-RM", True, Decimal(256414), 1)
    real = [line.tags for line in read_log("trade-2022.log")[785:787]]
    assert [(set(x), x[11]) for x in peer.hear()] == [(set(x), x[11]) for x in real]


def test_its_session_messages_are_the_real_ones():
    lines, peer = read_log("trade-2022.log"), MfixWorld().peer()
    ours = peer.say("A", 3, f"{LOGON}6936=E|") + peer.say("5", 4)
    for mine, number in zip(ours, (845, 753, 762), strict=True):
        real = lines[number - 1].tags
        assert (list(mine), mine.get(58), mine.get(16)) == (list(real), real.get(58), real.get(16))
        assert len(mine[52]) == len(real[52])


@pytest.mark.parametrize(
    "logon, answer",
    [
        ("98=0|108=30|554=wrong|", []),
        ("98=0|108=30|", []),
        ("98=0|108=61|554=secret|", [("5", None, "HeartBtInt must be from 1 to 60")]),
        (f"{LOGON}553=ignored|", [("A", None, None)]),
        (f"{LOGON}925=too-long-1|", [("A", "3", "Invalid new password")]),
        (f"{LOGON}6936=X|", [("A", None, "(260) Invalid language code")]),
    ],
)
def test_a_logon_is_answered_as_section_3_1_says(logon, answer):
    world = MfixWorld()
    assert [(x[35], x.get(1409), x.get(58)) for x in world.peer().say("A", 1, logon)] == answer
    assert world.gate.passwords == {"TRADER1": "secret"}


@pytest.mark.parametrize(
    "kind, body, expected",
    [
        ("D", f"11=#a|{ORDER}", {35: "3", 373: "5", 371: "11"}),
        ("D", f"11=a |{ORDER}", {35: "3", 373: "5"}),
        ("D", f"11={'a' * 21}|{ORDER}", {35: "8", 103: "11", 58: "ClOrdID is too long"}),
        ("D", f"11=a|{ORDER}59=6|", {35: "3", 373: "5", 371: "59"}),
        ("D", f"11=a|{ORDER}38=2|", {35: "3", 373: "13"}),
        ("D", f"11=a|{ORDER}111=x|", {35: "3", 373: "6"}),
        ("D", f"11=a|{ORDER}453=2|448=A|447=D|452=3|", {35: "3", 373: "16"}),
        ("D", f"11=a|{ORDER.replace('299', '299.00000001')}", {35: "3", 371: "44"}),
        ("D", f"11=a|{ORDER.replace('299', '299.001')}", {35: "8", 103: "99"}),
        ("D", f"11=a|{ORDER.replace('SBER', 'S' * 13)}", {35: "8", 103: "1"}),
        ("D", f"11=a|{ORDER.replace('54=1', '54=9')}", {35: "8", 103: "99"}),
        ("D", f"11=a|{ORDER}100=XMIC|453=1|448=NOBODY|447=D|452=3|", {35: "8", 150: "0"}),
        ("F", "11=b|41=a|", {35: "9", 37: "NONE", 102: "1", 58: "cannot find order"}),
        ("F", "11=b|37=5|", {35: "9", 58: "(219) No orders withdrawn, 0 rejection(s)"}),
        ("q", "11=b|530=1|336=TQBR|55=NONE|", {35: "r", 531: "0", 532: "1"}),
        ("H", "37=5|", {35: "3", 373: "11"}),
        ("AR", "571=1|939=0|", {35: "j", 372: "AR"}),
        ("2", "7=1|16=2001|", {35: "3", 373: "5", 45: "2"}),
        ("2", "7=1|16=2000|", {35: "4"}),
    ],
)
def test_a_request_is_answered_as_the_document_says(kind, body, expected):
    peer = MfixWorld().peer()
    peer.say("A", 1, LOGON)
    (answer,) = peer.say(kind, 2, body)
    assert {tag: answer.get(tag) for tag in expected} == expected


def test_the_fixture_serves_all_three_services_on_sockets(mfix_simulator):
    def connect(target, service):
        ids = {"sender_comp_id": "TRADER1", "target_comp_id": target, "password": "secret"}
        return mfix.connect(mfix_simulator.host, mfix_simulator.port, service=service, **ids)

    async def main():
        async with connect("IFIX-EQ-UAT", "trade") as gate:
            await gate.request(order("a", None))
            with pytest.raises(TypeError, match="no longer answers"):
                await gate.request(mfix.OrderStatusRequest(order_id="1"))
            with pytest.raises(ValueError, match="name the board"):
                gate.reconcile({"SBER": 1})
        for target, service in [
            ("IFIX-TC-EQ-UAT", "trade_capture"),
            ("IFIX-DC-EQ-UAT", "drop_copy"),
        ]:
            async with connect(target, service) as copy:
                await asyncio.wait_for(copy.wait_for(lambda o=copy.orders: o.positions_current), 20)
                assert copy.orders.position("SBER") == 5
                with pytest.raises(TypeError, match="takes no requests"):
                    await copy.request(order("b"))

    asyncio.run(main())
    assert mfix_simulator.faults == []


@pytest.mark.once
def test_the_example_against_the_command():
    command = [sys.executable, "-m", "specwire", "simulate", "moex_mfix"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as simulator:
        try:
            port = simulator.stdout.readline().rpartition(":")[2]
            example = [sys.executable, ROOT / "examples/mfix_orders.py", port]
            assert subprocess.check_output(example, text=True, timeout=60).splitlines() == [
                "CANCELED 0 of 5, limit 299.60",
                "FILLED 5 of 5, limit 301.00",
                "position 5",
            ]
        finally:
            simulator.terminate()


@pytest.mark.once
def test_the_command_refuses_a_long_password_and_does_not_quote_it():
    result = run("simulate", "moex_mfix", "--login", "ME:hunter2-long")
    assert result.status == 2 and "password of ME" in result.err and "hunter" not in result.err


@pytest.mark.once
@pytest.mark.parametrize("given", ["trade", "trade:", "copy:ID", "trade:IFIX-DC-EQ-UAT"])
def test_the_command_refuses_a_comp_id_that_names_no_one_service(given):
    result = run("simulate", "moex_mfix", "--comp-id", given)
    assert result.status == 2 and "service" in result.err.lower()
