import struct
from dataclasses import replace
from decimal import Decimal

import pytest

from helpers import ROOT, model_of, package_from, paths
from specwire.project.packages import load_package
from specwire_generator.language.problems import SpecError
from specwire_protocols import moex_twime, moex_twime_2
from specwire_runtime import DecodeError, ValidationError

BLOCK = struct.pack(">ibxHxBc2h3sQd", 125, -2, 2026, 255, b"B", 1, -1, b"\0\1\2", 2**63 + 1, 0.5)
LEGS = struct.pack(">HHbHHfB2s", 1, 1, -3, 4, 1, 1.5, 2, "я".encode())


@pytest.fixture
def features():
    return load_package(str(ROOT / "tests/samples/features.xml"))


def quote(block, version, rest):
    return struct.pack(">4H", len(block), 1, 7, version) + block + rest


def test_composites_constants_arrays_groups_and_data_big_endian(features):
    data = quote(BLOCK + struct.pack(">I2x", 9), 2, LEGS + b"\0\0\0\1\xff")
    message = features.decode(data)
    assert message == features.Quote(
        price=Decimal("1.25"),
        month=features.Month(year=2026, month=None, side=features.Side.Buy),
        pair=[1, -1],
        digest=b"\0\1\2",
        bits=features.Bits.Low | features.Bits.High,
        rate=0.5,
        size=9,
        legs=[
            features.Quote_Legs(ratio=-3, fills=[features.Quote_Legs_Fills(amount=1.5)], note="я")
        ],
        extra=b"\xff",
    )
    assert (message.venue, message.kind) == ("XMPL", features.Side.Sell)
    assert features.encode(message) == data


@pytest.mark.parametrize("padding", [b"", b"\xee" * 6])
def test_an_older_sender_lacks_the_later_fields(features, padding):
    message = features.decode(quote(BLOCK + padding, 1, LEGS))
    assert (message.size, message.extra, message.sender_version) == (None, None, 1)
    assert paths(features, message) == ["size", "extra"]
    assert features.decode(features.encode(message, check=False)) == message


def test_a_newer_senders_longer_blocks_are_kept(features):
    legs = struct.pack(">HHb2sHHB", 3, 1, -3, b"ab", 4, 0, 0)
    data = quote(BLOCK + bytes(6) + b"new", 3, legs + bytes(4))
    message = features.decode(data)
    assert (message.unknown, message.legs[0].unknown) == (b"new", b"ab")
    assert paths(features, message) == ["legs[0].unknown", "unknown"]
    assert features.encode(message, check=False) == data


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        (struct.pack(">HH", 65535, 65535), r"Quote\.Legs at byte"),
        (struct.pack(">HH", 0, 65535), "the block has 0 bytes"),
        (LEGS + b"\xff\xff\xff\xff", "short"),
    ],
)
def test_counts_and_lengths_beyond_the_message_are_errors(features, rest, cause):
    with pytest.raises(DecodeError, match=cause):
        features.decode(quote(BLOCK + bytes(6), 2, rest))


def test_the_certification_documents_order_in_revision_2():
    order = moex_twime_2.NewOrderSingle(
        cl_ord_id=102,
        price=Decimal(1),
        security_id=347990,
        cl_ord_link_id=7895424,
        order_qty=5,
        time_in_force=moex_twime_2.TimeInForceEnum.Day,
        side=moex_twime_2.SideEnum.Buy,
        client_flags=moex_twime_2.ClientFlagsSet(1),
        account="AAAA",
    )
    block = struct.pack(
        "<QQqiiIBBB7s", 102, 2**64 - 1, 100000, 347990, 7895424, 5, 0, 1, 1, b"AAAA"
    )
    assert moex_twime_2.encode(order) == struct.pack("<4H", 46, 6000, 19781, 2) + block


def test_twime_nulls_ranges_and_the_space_that_is_an_enum_value():
    assert moex_twime.ComplianceIDEnum.NotAvailable == " "
    assert moex_twime.encode(moex_twime.Sequence())[8:] == b"\xff" * 8
    assert paths(moex_twime, moex_twime.Sequence(next_seq_no=2**64 - 1)) == ["next_seq_no"]
    largest = moex_twime.Sequence(next_seq_no=2**64 - 2)
    assert moex_twime.decode(moex_twime.encode(largest)) == largest
    establish = moex_twime.Establish(keepalive_interval=1000, credentials="LOGIN")
    with pytest.raises(ValidationError, match=r"999 is out of range \(1000..60000\)"):
        moex_twime.encode(replace(establish, keepalive_interval=999))


def test_another_schemas_id_is_an_error_and_an_unknown_template_is_not():
    with pytest.raises(DecodeError, match="schema id is 1, not 19781"):
        moex_twime.decode(struct.pack("<4H", 0, 5006, 1, 7))
    data = struct.pack("<4H", 3, 9999, 19781, 8) + b"abc"
    message, _ = moex_twime.Decoder().feed(data + moex_twime.encode(moex_twime.Sequence()))
    assert moex_twime.encode(message, check=False) == data


@pytest.mark.parametrize("row", ["char[4] constant=é", "uint8 constant=300", "int8 constant=x"])
def test_a_bad_constant_is_one_fault_and_shifts_nothing(row):
    text = f"protocol p revision 1 encoding sbe\nmessage M msgid=1 size=1\n - c {row}\n 0 a int8\n"
    with pytest.raises(SpecError) as error:
        model_of(text)
    assert [problem.place.line for problem in error.value.problems] == [3]


def test_a_frame_s_fields_may_have_the_names_of_the_codec_s_own_attributes():
    p = package_from("""protocol p revision 1 encoding sbe little-endian schema=3
frame
  - blockLength  uint8  role=size
  - templateId   uint8  role=msgid
  - schemaId     uint8  role=schema
  - version      uint8  role=version
  - groups       uint8  role=groups
  - body         uint8
  - msgid        uint8
  - unknown      uint8
  - senderVersion uint8
message M msgid=1
  - n uint8
""")
    known, other = (bytes([2, msgid, 3, 1, 0, 5, 6, 7, 8, 9, 10]) for msgid in (1, 2))
    message = p.decode(known)
    assert (message.n, message.body, message.unknown_2, message.unknown) == (9, 5, 7, b"\n")
    message = p.decode(other)
    assert (message.msgid, message.frame_msgid, message.sender_version) == (2, 6, 1)
    assert (message.body, message.frame_body, message.groups) == (b"\t\n", 5, b"")
    assert all(p.encode(p.decode(frame), check=False) == frame for frame in (known, other))
