from datetime import UTC, datetime

import pytest
import simplefix

from feed_helpers import Rig, Venue, bid, packet, update
from specwire.simulators.feed.replay import ReplayLimits
from specwire_protocols import moex_fast as m
from specwire_protocols import moex_fix
from specwire_runtime.feed import Gap, ReplayFailed, ReplayOptions
from specwire_runtime.session.machine import Machine

# As printed, but for 56: the printed lengths and checksums hold only with MOEX.
LOGON = (
    "8=FIXT.1.1|9=94|35=A|49=SimpleClient|56=MOEX|34=1|52=20150530-11:01:44|"
    "98=0|108=10|553=user0|554=pass0|1137=9|10=078|"
)
REQUEST = (
    "8=FIXT.1.1|9=91|35=V|1128=9|49=SimpleClient|56=MOEX|34=2|52=20150530-11:01:44|"
    "1180=OLR|1182=1000|1183=1400|10=077|"
)
PRINTED_TIME = datetime(2015, 5, 30, 11, 1, 44, tzinfo=UTC).timestamp()


def fix(text):
    return text.replace("|", "\x01").encode()


def framed(data, order="little"):
    return (len(data) - 4).to_bytes(4, order) + data[4:]


def logon():
    return packet(m.Logon, 1, target_comp_id="X", heart_bt_int=10, default_appl_ver_id="9")


def logout(text=None):
    return packet(m.Logout, 2, target_comp_id="X", text=text)


def with_gap(*numbers, **options):
    """Message N adds order N, and only these have come."""
    rig = Rig(replay=ReplayOptions(**options), wall_clock=lambda: PRINTED_TIME)
    sent = {number: update(number, bid(number)) for number in range(numbers[0], numbers[-1] + 1)}
    rig.send(*(sent[number] for number in numbers))
    rig.wait()
    return rig, sent


def test_the_client_writes_the_documents_two_messages_and_moex_fix_reads_all_three():
    rig, _ = with_gap(999, 1401, sender="SimpleClient")
    session = rig.handler.start_replay(rig.now)
    written = [session.outgoing()]
    assert session.outgoing() == b""
    for answer in (logon(), logout()):
        session.receive(framed(answer))
        written.append(session.outgoing())
    assert written[:2] == [fix(LOGON), fix(REQUEST)]
    messages = list(map(moex_fix.decode, written))
    kinds = [moex_fix.ReplayLogon, moex_fix.MarketDataRequest, moex_fix.ReplayLogout]
    assert list(map(type, messages)) == kinds and messages[2].msg_seq_num == 3
    assert list(map(moex_fix.encode, messages)) == written


@pytest.mark.parametrize("order", ["little", "big"])
def test_one_request_closes_several_holes_whatever_the_cuts(order):
    rig, sent = with_gap(1, 3, 6, 7, byte_order=order)
    assert rig.state() == ([1], True) and rig.of(Gap) == [Gap("OLR", 2, 2)]
    session = rig.handler.start_replay(rig.now)
    assert (session.feed, session.first, session.last) == ("OLR", 2, 5)
    assert rig.handler.start_replay(rig.now) is None
    answer = [logon(), *(sent[number] for number in range(2, 6)), logout()]
    for byte in b"".join(framed(data, order) for data in answer):
        assert not session.done
        session.receive(bytes([byte]))
    assert session.done
    rig.handler.end_replay(rig.now)
    assert rig.state() == (list(range(1, 8)), False)
    assert rig.counters.replays == 1 and rig.handler.wanted == {"OLR"}


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (framed(logout("Limit exceeded")), "the server logged out: Limit exceeded"),
        (framed(logon(), "big"), "is byte_order right?"),
        (framed(logon()[:-2]), "the answer cannot be read"),
        (framed(logon()), "the connection closed"),
    ],
)
def test_a_failed_replay_leaves_the_gap_to_the_snapshots(answer, reason):
    rig, _ = with_gap(1, 3)
    rig.handler.start_replay(rig.now).receive(answer)
    failed = rig.handler.end_replay(rig.now)[0]
    assert isinstance(failed, ReplayFailed) and reason in failed.reason
    assert rig.state() == ([1, 3], True) and "OLS" in rig.handler.wanted


def test_a_replay_times_out_and_its_late_answer_changes_nothing():
    rig, sent = with_gap(1, 3)
    session = rig.handler.start_replay(rig.now)
    assert rig.wait(1.9) == []
    assert ReplayFailed("OLR", "no answer came in time") in rig.wait(0.2)
    assert session.done
    session.receive(framed(logon()) + framed(sent[2]))
    assert rig.handler.end_replay(rig.now) == []


def test_a_packet_that_comes_late_ends_the_wait():
    rig, sent = with_gap(1, 3)
    rig.send(sent[2])
    assert rig.state() == ([1, 2, 3], False) and rig.handler.start_replay(rig.now) is None


def test_a_long_gap_is_not_requested():
    rig, _ = with_gap(1, 5, max_messages=2)
    assert rig.handler.start_replay(rig.now) is None and "OLS" in rig.handler.wanted


def test_the_days_connections_are_counted():
    rig, sent = with_gap(1, 3, max_per_day=1)
    rig.handler.start_replay(rig.now).receive(framed(logon()) + framed(sent[2]))
    rig.handler.end_replay(rig.now)
    rig.send(update(5, bid(5)))
    rig.wait()
    assert rig.handler.start_replay(rig.now) is None and rig.state() == ([1, 2, 3, 5], True)
    rig.now += 86400
    rig.send(update(7, bid(7)))
    rig.wait()
    assert rig.handler.start_replay(rig.now).first == 6


def test_a_login_cannot_smuggle_a_field_and_the_password_is_not_shown():
    with pytest.raises(ValueError, match="sender must be printable ASCII"):
        ReplayOptions(sender="me\x01553=you")
    assert "secret" not in repr(ReplayOptions(password="secret"))


class Caller(Machine):
    """Sends its bytes on connecting, and keeps the answer."""

    def __init__(self, venue, data):
        super().__init__(venue.network.clock)
        self.data, self.answer = data, b""
        self.link = venue.network.add(self).open_link(venue.address)

    def connection_made(self, link):
        link.send(self.data)

    def data_received(self, link, data):
        self.answer += data

    def messages(self):
        data, found = self.answer, []
        while data:
            end = 4 + int.from_bytes(data[:4], "little")
            found.append(m.decode(data[4:end], framing="none"))
            data = data[end:]
        return found


def by_simplefix(kind, number, fields):
    message = simplefix.FixMessage()
    header = {8: "FIXT.1.1", 35: kind, 49: "A", 56: "MOEX", 34: number, 52: "20150530-11:01:44"}
    for tag, value in (header | fields).items():
        message.append_pair(tag, value)
    return message.encode()


def request(first, last, feed="OLR"):
    return fix(LOGON) + by_simplefix("V", 2, {1180: feed, 1182: first, 1183: last})


@pytest.fixture
def venue():
    venue = Venue(duration=0.3, limits=ReplayLimits(messages=10))
    venue.network.run(0.5)
    return venue


def test_the_server_answers_the_printed_messages():
    venue = Venue(rate=5000, duration=0.3)
    venue.network.run(0.5)
    caller = Caller(venue, fix(LOGON + REQUEST))
    venue.network.run(0.1)
    first, *middle, last = caller.messages()
    assert (type(first), type(last), first.target_comp_id) == (m.Logon, m.Logout, "SimpleClient")
    assert [message.msg_seq_num for message in middle] == list(range(1000, 1401))
    assert not caller.link.closed
    caller.link.send(by_simplefix("5", 3, {}))
    venue.network.run(0.1)
    assert caller.link.closed and venue.exchange.replay.counts["answered"] == 1


def test_the_server_takes_zero_for_as_many_as_it_allows_and_only_one_request(venue):
    caller = Caller(venue, request(3, 0) + by_simplefix("V", 3, {1180: "OLR", 1182: 1, 1183: 1}))
    venue.network.run(0.1)
    assert [message.msg_seq_num for message in caller.messages()[1:-1]] == list(range(3, 13))


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (request(1, 11), "More than 10 messages"),
        (request(900, 901), "No such messages"),
        (request(5, 4), "No such messages"),
        (request(1, 1, "IDF"), "Unknown ApplID"),
        (fix(REQUEST), "A Logon was expected"),
        (fix(LOGON), "No MarketDataRequest came in time"),
        (by_simplefix("A", 1, {553: "user0", 554: "x", 1137: 9}), "Unknown user or wrong password"),
    ],
)
def test_the_server_says_why_it_refuses_and_then_hangs_up(venue, data, text):
    caller = Caller(venue, data)
    venue.network.run(11)
    assert caller.messages()[-1].text == text
    assert caller.link.closed and venue.exchange.replay.counts["unanswered"] == 1


def test_the_server_limits_the_sessions_at_one_time(venue):
    callers = [Caller(venue, fix(LOGON)) for _ in range(3)]
    venue.network.run(0.1)
    assert [caller.link.closed for caller in callers] == [False, False, True]
