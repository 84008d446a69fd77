"""Bytes worked out from FAST 1.1 for what its own examples leave out."""

from decimal import Decimal

import pytest

from helpers import package_from, paths
from specwire_protocols import kase_fast
from specwire_runtime import DecodeError, ValidationError


def templates(*bodies):
    text = "".join(
        (
            body
            if body.startswith("<template ")
            else f'<template name="T{n}" id="{n}">{body}</template>'
        )
        for n, body in enumerate(bodies, 1)
    )
    return package_from(f"<templates>{text}</templates>", ".xml")


def read(package, digits):
    decoder = package.Decoder(framing="none")
    return decoder.feed(bytes.fromhex(digits)) + decoder.finish()


def both_ways(package, digits):
    messages, encoder = read(package, digits), package.Encoder(framing="none")
    assert b"".join(map(encoder.encode, messages)) == bytes.fromhex(digits)
    return messages


@pytest.mark.parametrize(
    ("field", "digits", "value"),
    [
        ('uInt64 presence="optional"', "02000000000000000080", 2**64 - 1),
        ("uInt64", "017f7f7f7f7f7f7f7fff", 2**64 - 1),
        ("uInt64", "7f7f7f7f7f7f7f7fff", 2**63 - 1),
        ('int64 presence="optional"', "01000000000000000080", 2**63 - 1),
        ("int64", "7f000000000000000080", -(2**63)),
        ("int64", "400000000000000080", -(2**62)),
        ('uInt32 presence="optional"', "1000000080", 2**32 - 1),
        ('int32 presence="optional"', "0800000080", 2**31 - 1),
        ("int32", "00c0", 64),
        ("int32", "c0", -64),
        ("string", "0080", "\0"),
        ('string presence="optional"', "000080", "\0"),
        ('string charset="unicode"', "82d18f", "я"),
        ("decimal", "c1 7f000000000000000080", Decimal(f"{-(2**63)}E-63")),
    ],
)
def test_values_at_the_edge_of_their_type(field, digits, value):
    assert both_ways(templates(f'<{field} name="V"/>'), "c081" + digits)[0].v == value


@pytest.mark.parametrize(
    ("field", "digits", "cause"),
    [
        ('<uInt32 name="V"/>', "1000000080", "out of range"),
        ('<uInt64 name="V"/>', "02000000000000000080", "out of range"),
        ('<int64 name="V"/>', "00" * 10 + "81", "longer than ten"),
        ('<decimal name="V"/>', "00c0 81", "out of range"),
        ('<byteVector name="V"/>', "0f7f7f7fff", "end inside"),
        ('<string name="V" charset="unicode"/>', "81ff", "UTF-8"),
        ('<uInt32 name="V"><copy/></uInt32>', "", "no previous value"),
        ('<uInt32 name="V"><delta/></uInt32>', "ff", "out of range"),
        ('<string name="V"><delta/></string>', "81c1", "removes 1 of 0"),
        ('<sequence name="V"><int32 name="X"/></sequence>', "0f7f7f7fff", "end before"),
        ('<sequence name="V"></sequence>', "0f7f7f7fff", "take no bytes"),
    ],
)
def test_bad_bytes_name_their_field(field, digits, cause):
    with pytest.raises(DecodeError, match=rf"T1\.V at byte \d+: .*{cause}"):
        read(templates(field), "c081" + digits)


def test_a_presence_map_spans_bytes_and_may_end_early():
    package = templates(
        "".join(f'<uInt32 name="F{n}"><default value="0"/></uInt32>' for n in range(15))
    )
    first, second = both_ways(package, "41 40 c0 81 85 86 87" + "a0 89")
    assert (first.f5, first.f6, first.f13, first.f14) == (5, 6, 7, 0)
    assert (second.f0, second.f14) == (9, 0)


def test_the_tail_operator():
    package = templates('<string name="V" presence="optional"><tail value="ABCD"/></string>')
    messages = both_ways(package, "e081 58d9" + "80" + "a0 4c4f4e4745d2" + "a0 80" + "80" + "a0 da")
    assert [message.v for message in messages] == ["ABXY", "ABXY", "LONGER", None, None, "ABCZ"]
    with pytest.raises(ValidationError, match="cannot shorten"):
        package.encode(package.T1(v="A"))


def test_increment_wraps_around():
    package = templates('<uInt32 name="V"><increment/></uInt32>')
    assert [m.v for m in both_ways(package, "e081 0f7f7f7fff" + "80")] == [2**32 - 1, 0]


@pytest.mark.parametrize(
    ("first", "second", "shared"),
    [
        ("", "", True),
        ('dictionary="template"', 'dictionary="template"', False),
        ('dictionary="mine"', 'dictionary="mine"', True),
        ('dictionary="mine"', "", False),
        ('key="other"', "", False),
        ('dictionary="type"', 'dictionary="type"', False),
    ],
)
def test_dictionary_scopes(first, second, shared):
    package = templates(
        f'<typeRef name="A"/><uInt32 name="V"><copy value="1" {first}/></uInt32>',
        f'<typeRef name="B"/><uInt32 name="V"><copy value="1" {second}/></uInt32>',
    )
    assert [m.v for m in both_ways(package, "e081 87" + "c082")] == [7, 7 if shared else 1]


def test_one_key_with_two_types_is_an_error_not_a_stale_value():
    package = templates('<uInt32 name="V"><copy/></uInt32>', '<string name="V"><copy/></string>')
    assert [m.v for m in both_ways(package, "e081 87" + "e082 c1" + "e081 87")] == [7, "A", 7]
    with pytest.raises(DecodeError, match="another type"):
        read(package, "e081 87" + "e082 c1" + "c081")


@pytest.mark.parametrize("declared", [False, True])
def test_a_reset_clears_delta_bases_too(declared):
    reset = ['<template name="Reset" id="120"></template>'] * declared
    package = templates('<int32 name="V"><delta/></int32>', *reset)
    messages = read(package, "c081 85" + "80 85" + "c0f8" + "c081 85")
    assert [m.v for m in messages if isinstance(m, package.T1)] == [5, 10, 5]
    assert len(messages) == 3 + declared


def test_each_preamble_starts_a_fresh_dictionary():
    package = templates('<uInt32 name="MsgSeqNum" id="34"><delta/></uInt32>')
    data = bytes.fromhex("05000000 c081 85" * 2)
    assert package.Decoder().feed(data) == [package.T1(msg_seq_num=5)] * 2
    assert package.encode(package.T1(msg_seq_num=5)) * 2 == data


def test_groups_have_maps_of_their_own_and_references_nest():
    package = templates(
        '<group name="G" presence="optional"><int32 name="X"><copy/></int32></group><templateRef/>',
        '<int32 name="Y"/>',
    )
    (message,) = both_ways(package, "e081 c0 83 c082 84")
    assert (message.g.x, message.nested) == (3, package.T2(y=4))
    with pytest.raises(DecodeError, match="nest deeper"):
        read(package, "c081" + "80" * 5000)


def test_a_refused_message_leaves_the_encoders_dictionary_alone():
    package = templates('<int32 name="A"><delta/></int32><int32 name="B"/>')
    encoder = package.Encoder(framing="none")
    with pytest.raises(ValidationError):
        encoder.encode(package.T1(a=9, b=2**31), check=False)
    assert encoder.encode(package.T1(a=1, b=2)) == bytes.fromhex("c081 81 82")


def test_a_constant_exponent_rescales_but_never_rounds():
    package = templates(
        '<decimal name="V"><exponent><constant value="-2"/></exponent><mantissa/></decimal>'
    )
    assert package.encode(package.T1(v=Decimal("0.5")), framing="none") == bytes.fromhex("c081 b2")
    assert paths(package, package.T1(v=Decimal("0.505"))) == ["v"]


def test_an_unknown_template_is_a_message_in_a_packet_and_an_error_in_a_stream():
    data = bytes.fromhex("09000000 c0e3 010283")
    message = kase_fast.decode(data)
    assert (message.msgid, kase_fast.encode(message, check=False)) == (99, data)
    with pytest.raises(DecodeError, match="template 99 is not in the spec"):
        kase_fast.Decoder().feed(data)


def test_a_decoder_that_is_reset_is_as_a_new_one():
    package = templates('<uInt32 name="V"><increment value="5"/></uInt32>')
    decoder = package.Decoder(framing="none")
    assert [message.v for message in decoder.feed(bytes.fromhex("e08189 80"))] == [9, 10]
    with pytest.raises(DecodeError, match="template 99"):
        decoder.feed(bytes.fromhex("80 c0e3"))
    decoder.close()
    decoder.reset()
    assert decoder.feed(b"\xc0") == []
    assert [message.v for message in decoder.feed(b"\x81")] == [5] and decoder.offset == 0


def test_the_kase_template_with_its_enums():
    head = "07000000 fc 86 b9 4b4153c5 87 88 82"
    entries = "fe 81 b0 8331 32 854b5a544b 85 fe0082" + "a0 cf"
    message = kase_fast.decode(bytes.fromhex(head + entries))
    first, second = message.group_md_entries
    assert (message.message_type, message.sender_comp_id, message.msg_seq_num) == ("X", "KASE", 7)
    assert first.md_update_action is kase_fast.MDUpdateAction.New
    assert second.md_entry_type is kase_fast.MDEntryType.SessionLowOffer
    assert (second.md_entry_id, second.symbol, second.md_entry_px) == (
        "12",
        "KZTK",
        Decimal("0.02"),
    )


def test_a_users_own_templates_get_the_same_enums_by_tag():
    package = templates('<uInt32 name="Action" id="279"/><byteVector name="Kind" id="269"/>')
    (message,) = both_ways(package, "c081 82 81 4a")
    assert (message.action.name, message.kind.name) == ("Delete", "EmptyBook")
    assert list(package.MDEntryType.__members__) == list(kase_fast.MDEntryType.__members__)
