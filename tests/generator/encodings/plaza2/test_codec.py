import importlib
import random
import struct
from datetime import datetime, timedelta, timezone
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import package_from, paths
from plaza2_files import ini, json_lines
from specwire_protocols import moex_plaza2 as p2
from specwire_protocols.moex_plaza2 import _plaza2

MOSCOW = timezone(timedelta(hours=3))
MINUS_ONE_AND_A_QUARTER = bytes.fromhex("0510800000000001190000")
MOMENT = bytes.fromhex("e307061b0c1d06009001")


def level(price=MINUS_ONE_AND_A_QUARTER, moment=MOMENT):
    return struct.pack("<qqqi11sxq10s2xQb3xq", 1, 2, 0, 1001, price, 5, moment, 2**63, 2, 3)


def test_all_vectors_hold_both_ways():
    vectors = json_lines("value-vectors.jsonl")
    names = {type: f"T{at}" for at, type in enumerate(sorted({v["type"] for v in vectors}))}
    package = package_from(ini(**{name: f"value,{type}" for type, name in names.items()}), ".ini")
    for vector in vectors:
        kind, data = getattr(package, names[vector["type"]]), bytes.fromhex(vector["hex"])
        if vector["type"] == "t":
            moment = datetime.fromisoformat(vector["value"]).replace(tzinfo=MOSCOW)
            value = package.from_datetime(moment, "ms")
        else:
            value = Decimal(vector["value"])
            # The shipped package's reader is the compiled one.
            digits = map(int, vector["type"][1:].split("."))
            assert repr(_plaza2.read_decimal(data, 0, *digits, "value")) == repr(value)
        assert repr(package.unpack(kind, data).value) == repr(value)
        record = package.pack(kind(value=value), check=vector["value"] != "NaN")
        assert record == data + bytes(-len(data) % 4)
    assert len(vectors) == 375


def test_a_row_is_read_from_bytes_that_we_did_not_make():
    row = p2.unpack(p2.OrdersAggr, level())
    assert (row.repl_id, row.isin_id, row.volume, row.synth_volume) == (1, 1001, 5, 3)
    assert (str(row.price), row.dir, row.moment_ns) == ("-1.25000", p2.Side.Sell, 2**63)
    assert p2.to_datetime(row.moment, "ms").isoformat() == "2019-06-27T09:29:06.400000+00:00"
    assert p2.pack(row) == level()


def test_a_command_has_its_defaults_and_its_price_as_text():
    order = p2.AddOrder(
        isin_id=7,
        client_code="001",
        dir=p2.OrderSide.Sell,
        type=p2.OrderType.Day,
        amount=2,
        price=Decimal("9E+4"),
        comment="ёж",
    )
    comment = "ёж".encode("cp1251")
    assert p2.pack(order) == struct.pack(
        "<8xi4siii18s21s57x2s2x", 7, b"001", 2, 1, 2, b"90000", comment, b" "
    )
    order.price, order.client_code = Decimal("0.000001"), "0001"
    assert paths(p2, order) == ["client_code", "price"]
    order.client_code = "001"
    with pytest.raises(p2.ValidationError, match="not a multiple of 0.00001"):
        p2.pack(order, check=False)


def test_zeros_and_the_map_of_nulls_give_none():
    row = p2.unpack(p2.OrdersAggr, level(bytes(11), bytes(10)))
    assert (row.price, row.moment) == (None, None)
    nulls = bytes([0, 0, 0, 0, 1, 0, 1, 0, 0, 1])
    row = p2.unpack(p2.OrdersAggr, level(b"\xff" * 11), nulls)
    assert (row.price, row.moment, row.nulls) == (None, None, nulls)
    assert p2.decode(p2.encode(row)) == row


def test_any_byte_is_text_and_text_ends_at_its_first_zero():
    record = struct.pack("<i256s", 0, b"\xd0\x98\0rest")
    assert p2.unpack(p2.SystemErrorReply, record).message == "Р\x98"


@pytest.mark.parametrize(
    ("record", "error"),
    [
        (level()[:-4], "orders_aggr at byte 0: the record has 76 bytes, and the scheme says 80"),
        (level() + bytes(4), "the record has 84 bytes"),
        (level(b"\2\x10" + bytes(9)), "price at byte 28: a decimal of type d16.2 stands for"),
        (level(b"\5\x10\0\x64" + bytes(7)), "price at byte 31: 0x64 is no pair"),
        (level(b"\5\x10" + bytes(8) + b"\1"), "more than 5 places"),
        (level(moment=b"\xe3\7\2\x1d" + bytes(6)), "moment at byte 48: 2019-02-29 00:00:00.000"),
    ],
    ids=range(6),
)
def test_bad_bytes_are_refused_with_their_place(record, error):
    with pytest.raises(p2.DecodeError, match=error):
        p2.unpack(p2.OrdersAggr, record)


@given(st.datetimes())
def test_times_agree_with_the_calendar(moment):
    parts = (*moment.timetuple()[:6], moment.microsecond // 1000)
    record = bytes(24) + struct.pack("<H5BxH2x", *parts)
    row = p2.unpack(p2.Heartbeat, record)
    assert row.server_time == p2.from_datetime(moment.replace(tzinfo=MOSCOW), "ms")
    assert p2.pack(row) == record


def test_the_rare_types():
    package = package_from(ini(rare="a,a b,b3 f,f u,u2 s,s3.1 v,u1 w,i2"), ".ini")
    record = struct.pack("<c3sdH4sBxh2x", b"Y", b"\0\1\2", 0.5, 65535, b"\1\3\x0c\x1e", 255, -2)
    row = package.unpack(package.Rare, record)
    assert row == package.Rare(a="Y", b=b"\0\1\2", f=0.5, u=65535, s=Decimal("12.3"), v=255, w=-2)
    assert package.pack(row) == record


def test_a_password_is_masked():
    text = ini(ChangePassword="old_pwd,c65 new_pwd,c65") + "msgid=421\nrequest=1\n"
    package = package_from(text, ".ini")
    assert "sesame" not in repr(package.ChangePassword(old_pwd="sesame", new_pwd="sesame"))


@given(st.integers(-(10**16) + 1, 10**16 - 1), st.sampled_from([(16, 5), (26, 2), (20, 15)]))
def test_decimals_agree_with_their_digits(units, type):
    digits, places = type
    size = (digits - places + 1) // 2 + (places + 1) // 2
    text = f"{abs(units)}{'0' * (places % 2)}".zfill(2 * size)
    pairs = bytearray(int(text[at : at + 2]) for at in range(0, len(text), 2))
    pairs[0] |= 0x80 * (units < 0)
    value = _plaza2.read_decimal(bytes([places, digits]) + pairs, 0, digits, places, "value")
    assert repr(value) == repr(Decimal(f"{units}E-{places}"))


@given(st.lists(st.text("aя\x98 ", max_size=20), max_size=8), st.text("ab", max_size=16))
def test_a_text_is_never_taken_for_a_recent_one(starts, end):
    for text in (start + end for start in starts):
        data = text.encode("cp1251", "replace").replace(b"?", b"\x98")
        assert _plaza2.read_text(data + b"\0", 0, 40) == text


def test_a_decimal_is_never_taken_for_a_recent_one():
    for units in range(-2100, 2100):
        pairs = bytes([0x80 * (units < 0), *bytes(6), *divmod(abs(units), 100)])
        for places in (0, 2):
            value = _plaza2.read_decimal(bytes([places, 18]) + pairs, 0, 18, places, "value")
            assert repr(value) == repr(Decimal(f"{units}E-{places}"))


def outcome(read, *arguments):
    try:
        return repr(read(*arguments))
    except p2.DecodeError as error:
        return str(error)


@pytest.mark.skipif(p2.COMPILED, reason="only the pure build uses them")
def test_the_interpreted_readers_of_rows_agree_with_the_ordinary_ones():
    chance = random.Random(1)
    rare = package_from(ini(rare="a,a b,b3 f,f u,u2 s,s3.1 v,u1 w,i2 at,i4 nulls,t"), ".ini")
    for package in (p2, rare):
        quick = importlib.import_module(".rows", package.__name__).READERS
        for name, read in package.decoding.READERS.items():
            for _ in range(100):
                data = bytearray(1000)
                for at in chance.sample(range(400), chance.randrange(40)):
                    data[at] = chance.randrange(256)
                arguments = bytes(data), 3, chance.choice([b"", b"", b"\1" * 12])
                assert outcome(quick[name], *arguments) == outcome(read, *arguments)
    quick = importlib.import_module(".rows", p2.__name__).READERS["orders_aggr"]
    assert quick(level(), 0, b"") == p2.unpack(p2.OrdersAggr, level())


def test_a_table_that_the_spec_lacks_is_kept():
    (message,) = p2.Decoder().feed(b"rates\0\2\0\0\0ab")
    assert message == p2.UnknownMessage(msgid="rates", body=b"ab")
