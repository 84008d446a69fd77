"""The document's scenarios, played by a script. Its bytes are packed here, not by our codec."""

import struct

import pytest

from session_helpers import POSITIONS, Spb
from specwire.simulators.simulator import Simulator
from specwire_protocols import spb_risk
from specwire_runtime.session import LoginRefused, Rejected, RequestTimeout, State

START, END, SLICE_END = 0, 1, 2
ACK, MORE, FINISH, DUPLICATE, UNAVAILABLE = range(5)


def frame(msgid, body=b"", seq=0):
    return struct.pack("<hhq", len(body), msgid, seq) + body


def topic_report(topic, marker, last, sent, status=1):
    return frame(401, struct.pack("<46x64sihhqq", topic.encode(), 7, status, marker, last, sent))


def trade(seq, topic_seq):
    groups = struct.pack("<8h", 16, 0, 12, 0, 8, 0, 4, 0)
    return frame(814, struct.pack("<iq208x", 7, topic_seq) + groups, seq)


def position(seq, topic_seq, entity, balance, topic_id=7):
    body = struct.pack("<iq10xi16sxq69xhh", topic_id, topic_seq, 1, entity.encode(), balance, 4, 0)
    return frame(851, body, seq)


def resend_report(status):
    return frame(8105, struct.pack("<h", status))


def reject(msgid, reason, seq=0):
    return frame(8102, struct.pack("<qhh33x", seq, msgid, reason))


class Script(Simulator):
    services = ("entry", "gateway")

    def __init__(self, package, clock):
        super().__init__(clock)
        self.logon = frame(8101, struct.pack("<qq8x", 0, 1))
        self.got = []

    def received(self, link, data):
        link.context = (link.context or b"") + data
        while len(rest := link.context) >= 12 + int.from_bytes(rest[:2], "little"):
            size, msgid, _ = struct.unpack_from("<hhq", rest)
            self.got.append(rest[: 12 + size])
            link.context = rest[12 + size :]
            if msgid == 1:
                address = b"127.0.0.1:%d" % self.addresses["gateway"][1]
                entries = struct.pack("<h2x48sh2x48s", 1, b"127.0.0.1:1", 4, address)
                link.send(frame(2, struct.pack("<130xhh", 4, 2) + entries))
            elif msgid == 8001:
                self.link = link
                link.send(self.logon)


class Play(Spb):
    def __init__(self):
        super().__init__(simulator=Script)

    def say(self, *frames):
        self.run(0.1)
        self.simulator.link.send(b"".join(frames))
        self.run(0.1)

    def asked(self):
        return [struct.unpack("<12xqq", f) for f in self.simulator.got if f[2:4] == b"\x45\x1f"]

    def with_gap(self, last_seq, **options):
        self.connect(**options)
        self.simulator.logon = frame(8101, struct.pack("<qq8x", last_seq, 1))
        self.simulator.drop()
        self.run(1.5)

    def numbers(self):
        return [delivery.seq for delivery in self.drain()]


@pytest.fixture
def play():
    return Play()


def topic_seqs(table):
    return [row.header.topic_seq for row in table]


def test_hello_login_and_topic_request_are_the_documents_bytes(play):
    play.connect(heartbeat=5, reset_seq=True).topics.subscribe("Trades.Trade")
    play.run(0.1)
    assert play.simulator.got == [
        frame(1, struct.pack("16s16s", b"RISK01", b"secret")),
        frame(8001, struct.pack("<16s16sbi", b"RISK01", b"secret", 1, 5000)),
        frame(301, struct.pack("<20x64sqqb", b"Trades.Trade", 0, 0, 1)),
    ]


def test_the_example_of_appended_updates_in_1_3_1(play):
    pending = play.connect().topics.subscribe("Trades.Trade")
    play.say(topic_report("Trades.Trade", START, 100, 0))
    play.say(trade(1, 11), trade(2, 57), trade(3, 32), trade(4, 90))
    assert not pending.done
    play.say(topic_report("Trades.Trade", SLICE_END, 100, 100), trade(5, 110), trade(6, 117))
    assert topic_seqs(pending.result()) == [11, 57, 32, 90, 110, 117]


SLICE = [(424, "entity1", 1000), (318, "entity2", 1000), (342, "entity1", 1001)]
SLICE += [(383, "entity3", 1001)]
UPDATES = [(581, "entity2", 1001), (601, "entity1", 1000), (594, "entity3", 1001)]


@pytest.mark.parametrize("rows", [[*SLICE, None, *UPDATES], [*UPDATES, *SLICE, None]])
def test_the_example_of_replacing_updates_in_1_3_2_also_when_they_overtake_the_slice(play, rows):
    pending, numbers = play.connect().topics.subscribe(POSITIONS), iter(range(1, 8))
    end = topic_report(POSITIONS, SLICE_END, 567, 567)
    play.say(topic_report(POSITIONS, START, 567, 0))
    play.say(*(position(next(numbers), *row) if row else end for row in rows))
    assert {(r.entity.entity_id, r.balance_id): r.header.topic_seq for r in pending.result()} == {
        ("entity1", 1000): 601,
        ("entity2", 1000): 318,
        ("entity1", 1001): 342,
        ("entity3", 1001): 594,
        ("entity2", 1001): 581,
    }


def test_an_update_that_the_slice_covers_or_a_newer_one_overtook_is_ignored(play):
    pending = play.connect().topics.subscribe(POSITIONS)
    play.say(topic_report(POSITIONS, START, 9, 0), position(1, 5, "a", 1))
    play.say(topic_report(POSITIONS, SLICE_END, 9, 9), position(2, 9, "a", 1))
    play.say(position(3, 12, "b", 1), position(4, 11, "b", 1))
    assert topic_seqs(pending.result()) == [5, 12]


def test_rows_under_a_topic_id_that_was_never_reported_go_by_their_type(play):
    pending = play.connect().topics.subscribe(POSITIONS)
    play.say(topic_report(POSITIONS, START, 9, 0), position(1, 5, "a", 1, topic_id=99))
    play.say(topic_report(POSITIONS, SLICE_END, 9, 9))
    assert topic_seqs(pending.result()) == [5]


def test_the_end_of_a_slice_waits_for_rows_that_are_being_resent(play):
    pending = play.connect().topics.subscribe("Trades")
    play.say(topic_report("Trades", START, 9, 0), trade(1, 1), trade(3, 3))
    play.say(topic_report("Trades", SLICE_END, 9, 9))
    assert play.asked() == [(2, 2)] and not pending.done
    play.say(resend_report(ACK), trade(2, 2), resend_report(MORE))
    assert topic_seqs(pending.result()) == [1, 2, 3]


def test_rows_that_come_after_a_cancel_change_nothing(play):
    pending = play.connect().topics.subscribe("Trades")
    play.say(topic_report("Trades", START, 0, 0), topic_report("Trades", SLICE_END, 0, 0))
    cancel = play.session.topics.unsubscribe("Trades")
    play.say(trade(1, 1), topic_report("Trades", END, 1, 1, status=2), trade(2, 2))
    assert play.simulator.got[-1] == frame(302, struct.pack("<20x64si", b"Trades", 7))
    assert cancel.done and topic_seqs(pending.result()) == [1] and not pending.result().live


def test_a_slice_that_stalls_times_out(play):
    pending = play.connect(timeout=3).topics.subscribe("Trades")
    play.say(topic_report("Trades", START, 9, 0))
    for seq in range(1, 4):
        play.run(2)
        play.say(trade(seq, seq))
    assert not pending.done
    with pytest.raises(RequestTimeout, match="no topic data came for 3 s"):
        play.wait(pending)


def test_more_is_followed_by_the_next_page_while_live_messages_wait(play):
    play.with_gap(4)
    play.say(resend_report(ACK), trade(1, 1), trade(5, 5), trade(2, 2), resend_report(MORE))
    play.say(resend_report(ACK), trade(6, 6), trade(3, 3), trade(4, 4), resend_report(MORE))
    assert play.asked() == [(1, 4), (3, 4)]
    assert play.numbers() == [1, 2, 3, 4, 5, 6]


def test_gap_fill_skips_numbers(play):
    play.with_gap(4)
    play.say(resend_report(ACK), trade(5, 5), frame(8106, struct.pack("<q", 4)), trade(4, 4))
    assert play.numbers() == [4, 5] and play.session.lost == []


@pytest.mark.parametrize("status", [DUPLICATE, UNAVAILABLE])
def test_a_refused_resend_is_asked_for_again_and_nothing_overtakes_it(play, status):
    play.with_gap(1)
    play.say(resend_report(status), trade(2, 2))
    assert play.asked() == [(1, 1)] and play.numbers() == []
    play.run(1)
    play.say(resend_report(ACK), trade(1, 1), resend_report(MORE))
    assert play.asked() == [(1, 1), (1, 1)] and play.numbers() == [1, 2]


def test_a_range_that_is_too_large_is_halved(play):
    play.with_gap(100)
    play.say(reject(8005, 5210))
    assert play.asked() == [(1, 100), (1, 50)]


def test_a_numbered_message_that_cannot_be_read_does_not_block_the_rest(play):
    play.connect()
    play.say(frame(852, b"short", 1), frame(9999, b"new", 2), trade(3, 3))
    first, second, third = (delivery.message for delivery in play.drain())
    assert first == spb_risk.UnknownMessage(msgid=852, body=b"short", seq=1)
    assert (second.msgid, third.seq, play.session.logons) == (9999, 3, 1)


def test_a_reject_fails_the_request_with_its_number(play):
    pending = play.connect().request(play.limit())
    play.say(reject(501, 1110, seq=1))
    with pytest.raises(Rejected, match=r"Bad mode \(code 1110\)"):
        pending.result()


def test_a_logout_from_the_gateway_is_followed_by_a_new_session(play):
    play.connect()
    play.say(frame(8002, bytes(16)))
    assert play.session.state is State.DISCONNECTED
    play.until_active()
    assert play.session.logons == 2


def test_a_login_fault_is_final(play):
    play.simulator.logon = reject(8001, 5400)
    with pytest.raises(LoginRefused, match="numbering cannot be reset"):
        play.connect()
