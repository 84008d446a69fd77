import struct
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from helpers import package_from, paths
from specwire_protocols import spb_risk
from specwire_protocols.spb_risk import DecodeError, ValidationError

LOGOUT = bytes.fromhex("1000421f0000000000000000") + b"RISK01".ljust(16, b"\0")
HEADER = struct.pack("<iqqh", 1, 2, 3, 4)
ENTITY = spb_risk.AccountEntity(member_id=1, entity_id="C1", entity_type=spb_risk.EntityType.CLIENT)
LIMIT = spb_risk.LimitRequest(
    user_header=spb_risk.UserHeader(clorder_id="A"),
    balance_id=5,
    entity=ENTITY,
    mode=spb_risk.LimitMode.Enrolment,
    flags=spb_risk.LimitFlags(0),
    amount=Decimal("1.50"),
    seq=1,
)


def frame(msgid, body):
    return struct.pack("<hhq", len(body), msgid, 0) + body


def accrued(offset, count, rest):
    return frame(937, HEADER + struct.pack("<ihh", 9, offset, count) + rest)


def test_the_example_of_the_design():
    assert spb_risk.encode(spb_risk.Logout(login="RISK01")) == LOGOUT
    for data in (LOGOUT, bytearray(LOGOUT), memoryview(LOGOUT)):
        assert spb_risk.decode(data) == spb_risk.Logout(login="RISK01")
    with pytest.raises(TypeError):
        spb_risk.Logout("RISK01")


def test_every_violation_comes_with_its_path():
    entity = replace(ENTITY, member_id=2**31, entity_id="Иван", entity_type=spb_risk.EntityType(9))
    bad = replace(LIMIT, entity=entity, flags=spb_risk.LimitFlags(0x101), amount=Decimal("1e-9"))
    assert [str(violation) for violation in spb_risk.validate(bad)] == [
        "entity.member_id: 2147483648 is out of range (-2147483648..2147483647)",
        "entity.entity_id: holds a character that ascii lacks",
        "entity.entity_type: 9 is not a known EntityType",
        "flags: has unknown bits 0x1",
        "amount: 1E-9 has more than 8 decimal places",
    ]
    with pytest.raises(ValidationError) as caught:
        spb_risk.encode(bad)
    assert caught.value.violations == spb_risk.validate(bad)


@pytest.mark.parametrize("check", [True, False])
@pytest.mark.parametrize(
    "change",
    [
        {"amount": 1.5},
        {"amount": Decimal("NaN")},
        {"amount": Decimal("-Infinity")},
        {"amount": Decimal("1E+999999")},
        {"amount": Decimal(2**63)},
        {"amount": Decimal("0.123456789")},
        {"balance_id": 2**63},
        {"balance_id": -(2**63) - 1},
        {"mode": 128},
        {"mode": "Enrolment"},
        {"user_header": spb_risk.UserHeader(clorder_id="x" * 21)},
        {"user_header": spb_risk.UserHeader(clorder_id="a\0b")},
    ],
)
def test_what_the_wire_cannot_hold_is_refused_even_unchecked(change, check):
    with pytest.raises(ValidationError) as caught:
        spb_risk.encode(replace(LIMIT, **change), check=check)
    assert caught.value.violations[0].path.startswith(*change)


@pytest.mark.parametrize(
    ("amount", "wire"),
    [("1.50", (150, 2)), ("1E+3", (1000, 0)), ("2.0000000000", (200000000, 8)), ("0E-30", (0, 8))],
)
def test_decn_keeps_its_scale_where_that_is_allowed(amount, wire):
    assert (
        struct.unpack("<qB", spb_risk.encode(replace(LIMIT, amount=Decimal(amount)))[-9:]) == wire
    )


def test_any_scale_is_read_and_written_back_unchecked():
    data = spb_risk.encode(LIMIT)[:-9] + struct.pack("<qB", 12345678901, 10)
    message = spb_risk.decode(data)
    assert (message.amount, paths(spb_risk, message)) == (Decimal("1.2345678901"), ["amount"])


def test_lengths_are_counted_in_bytes_and_leave_room_for_the_terminator():
    reject = spb_risk.Reject(ref_seq=0, ref_msgid=0, reason=0, message="я" * 16)
    assert paths(spb_risk, reject) == []
    too_long = replace(reject, message="я" * 16 + "a")
    assert paths(spb_risk, too_long) == ["message"]
    with pytest.raises(ValidationError):
        spb_risk.encode(too_long, check=False)


def test_a_session_message_is_not_numbered():
    assert paths(spb_risk, spb_risk.Heartbeat(seq=1)) == ["seq"]


@pytest.mark.parametrize(
    "data",
    [
        frame(8105, b"\x63\x00"),
        frame(8002, LOGOUT[12:] + b"new field"),
        frame(31000, b"a new message"),
        accrued(7, 1, b"new" + bytes(16) + b"more"),
    ],
    ids=["enum value", "longer block", "message type", "longer block with groups"],
)
def test_what_the_exchange_adds_is_read_refused_and_written_back_unchecked(data):
    message = spb_risk.decode(data)
    with pytest.raises(ValidationError):
        spb_risk.encode(message)
    assert spb_risk.encode(message, check=False) == data


def test_an_unknown_enum_value_is_a_member_that_says_so():
    status = spb_risk.decode(frame(8105, b"\x63\x00")).status
    assert (status, status.known, status.name) == (99, False, "UNKNOWN")
    assert spb_risk.ResendStatus.MORE.known


@pytest.mark.parametrize(
    ("offset", "count"), [(4, 2), (5, 1), (4, -1), (0, 1), (-26, 1), (32767, 32767)]
)
def test_a_group_outside_the_message_is_an_error(offset, count):
    with pytest.raises(
        DecodeError, match="BondAccruedInterest.accrued_interest at byte 38: offset"
    ):
        spb_risk.decode(accrued(offset, count, bytes(16)))


def test_nested_groups_cannot_multiply_the_same_bytes():
    periods, markets = 500, 7000
    body = bytearray(339 + periods * 30 + markets * 2)
    struct.pack_into("<hh", body, 306, 339 - 306, periods)
    for pair in range(339 + 26, 339 + periods * 30, 30):
        struct.pack_into("<hh", body, pair, 339 + periods * 30 - pair, markets)
    with pytest.raises(DecodeError, match="too many times"):
        spb_risk.decode(frame(973, bytes(body)))


def test_a_message_too_long_for_its_frame_is_refused():
    message = spb_risk.decode(accrued(4, 1, bytes(16)))
    with pytest.raises(ValidationError, match="too long"):
        spb_risk.encode(replace(message, accrued_interest=message.accrued_interest * 4095))


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (
            frame(852, HEADER + bytes(4) + b"a\xffc" + bytes(50)),
            "FundsUpdate.entity.entity_id at byte 39",
        ),
        (frame(852, HEADER + bytes(30)), "FundsUpdate.reserve at byte 64: the block has 52 bytes"),
        (frame(852, bytes(79))[:20], "FundsUpdate.header.topic_seq at byte 20"),
        (LOGOUT + b"x", "Logout at byte 28: 1 bytes follow"),
        (struct.pack("<Hhq", 65535, 8002, 0), "Logout.login at byte 12: the bytes end 65535 short"),
    ],
)
def test_an_error_names_the_message_the_field_and_the_offset(data, text):
    with pytest.raises(DecodeError, match=text):
        spb_risk.decode(data)


def test_a_stream_loses_nothing_around_a_bad_frame():
    decoder = spb_risk.Decoder()
    with pytest.raises(DecodeError) as caught:
        decoder.feed(LOGOUT + frame(8002, b"\xff" * 16) + LOGOUT + LOGOUT[:5])
    assert caught.value.offset == 40
    assert decoder.feed(b"") == [spb_risk.Logout(login="RISK01")] * 2
    with pytest.raises(DecodeError, match="byte 89"):
        decoder.finish()


def test_a_secret_is_masked():
    assert repr(spb_risk.Hello(login="A", password="hunter2")).startswith(
        "Hello(login='A', password='***'"
    )
    with pytest.raises(ValidationError) as caught:
        spb_risk.encode(spb_risk.Hello(login="A", password="hunter2" * 3))
    assert "hunter2" not in str(caught.value)


def test_topics_keys_and_error_texts():
    topic = spb_risk.TOPICS["Pos.PositionUpdate"]
    assert topic.updates == "replace"
    assert topic.keys == {spb_risk.PositionUpdate: ("entity", "balance_id", "extra_key")}
    assert spb_risk.TOPICS["Trades"].messages == (spb_risk.Transfer, spb_risk.ClearingTrade)
    assert spb_risk.error_text(5203) == "Wrong login or password"
    assert spb_risk.error_text(11042) == "Moscow Exchange ASTS error 42"
    assert spb_risk.TradingStatus.NO_TRADING == 18


def test_times_convert_in_their_own_unit():
    moment = datetime(2023, 6, 29, 10, 0, 0, 123456, tzinfo=UTC)
    assert spb_risk.to_datetime(1688032800123456789) == moment
    assert spb_risk.from_datetime(moment, "ms") == 1688032800123
    with pytest.raises(ValueError, match="time zone"):
        spb_risk.from_datetime(moment.replace(tzinfo=None))


def test_big_endian_unsigned_and_a_frame_of_ones_own():
    package = package_from(
        "protocol p revision 1 encoding binary big-endian\n"
        "frame\n 0 kind uint1 role=msgid\n 1 length uint2 role=size\n"
        "message M msgid=200\n 0 big uint8\n 8 items int2[]\n 12 fee decn scale=10\n"
    )
    data = bytes.fromhex("c80017 ffffffffffffffff 000d0001 0000000000000001 0a fffe")
    message = package.M(big=2**64 - 1, items=[-2], fee=Decimal("1E-10"))
    assert (package.encode(message), package.decode(data)) == (data, message)
