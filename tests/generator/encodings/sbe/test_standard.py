"""SBE 1.0, clause by clause. The bytes are packed here, or are the standard's own examples."""

import math
import struct
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import pytest

from helpers import feed_in_pieces, model_of, package_from, paths, run
from specwire_generator.diff import compare
from specwire_generator.language.printer import print_tables
from specwire_generator.loading import parse_spec
from specwire_runtime import DecodeError, ValidationError


def element(name, primitive, more="", text=""):
    return f'<type name="{name}" primitiveType="{primitive}" {more}>{text}</type>'


def uint16(*names):
    return "".join(element(name, "uint16") for name in names)


def field(name, type, more="", text=""):
    return f'<field name="{name}" id="1" type="{type}" {more}>{text}</field>'


def composite(name, *members):
    return f'<composite name="{name}">{"".join(members)}</composite>'


HEADER = uint16("blockLength", "templateId", "schemaId", "version")
COUNTS = uint16("numGroups", "numVarDataFields")
DIMENSION = uint16("blockLength", "numInGroup")
OPTIONAL, CONSTANT = 'presence="optional"', 'presence="constant"'
BLOB = composite("Blob", element("length", "uint8"), element("data", "uint8", 'length="0"'))
FLAGS = '<set name="Marks" encodingType="uint8"><choice name="Resent">0</choice></set>'
SIDE = '<enum name="Side" encodingType="char"><validValue name="Buy">B</validValue></enum>'
QTY = field("Qty", "uint8")
LEGS = f'<group name="Legs" id="2">{QTY}</group>'
NOTE = '<data name="Note" id="3" type="Blob"/>'


def schema(body=QTY, types="", header=HEADER, dimension=DIMENSION, root='version="1"'):
    return (
        f'<messageSchema package="demo" id="7" {root}><types>{composite("messageHeader", header)}'
        f'{composite("groupSizeEncoding", dimension)}{BLOB}{FLAGS}{SIDE}{types}</types>'
        f'<message name="Tick" id="1">{body}</message></messageSchema>'
    )


def package(*arguments, **keywords):
    return package_from(schema(*arguments, **keywords), ".xml")


def tick(block, rest=b"", version=1):
    return struct.pack("<4H", len(block), 1, 7, version) + block + rest


def both_ways(demo, wire, *, check=True):
    message = demo.decode(wire)
    assert demo.encode(message, check=check) == wire
    return message


def decimal(mantissa="", exponent="", text=""):
    parts = element("mantissa", "int64", mantissa), element("exponent", "int8", exponent, text)
    return composite("T", *parts)


MONTH_YEAR = composite(
    "T",
    element("year", "uint16"),
    element("month", "uint8"),
    *(element(name, "uint8", OPTIONAL) for name in ("day", "week")),
)

# Each is a type, the attributes of a field that has it, the bytes of None, and a value's.
NULLS = {
    "default": (element("T", "uint32"), OPTIONAL, "ffffffff", "10270000"),
    "signed": (element("T", "int16", OPTIONAL), "", "0080", "ffff"),
    "on the type": (element("T", "uint8", 'nullValue="0"'), OPTIONAL, "00", "ff"),
    "on the field": (element("T", "uint8", OPTIONAL), 'nullValue="7"', "07", "ff"),
    "NaN": (element("T", "float", OPTIONAL), "", "0000c07f", "91ad7f43"),
    "float": (element("T", "float", f'{OPTIONAL} nullValue="0.1"'), "", "cdcccc3d", "91ad7f43"),
    "char": (element("T", "char", OPTIONAL), "", "00", "41"),
    "char 0": (element("T", "char", f'{OPTIONAL} nullValue="0"'), "", "00", "30"),
    "char ?": (element("T", "char", f'{OPTIONAL} nullValue="?"'), "", "3f", "41"),
    "char 255": (element("T", "char", f'{OPTIONAL} nullValue="255"'), "", "ff", "41"),
    "text": (element("T", "char", 'length="2" nullValue=" "'), OPTIONAL, "2020", "4100"),
    "bytes": (element("T", "uint8", 'length="2"'), OPTIONAL, "ffff", "ff00"),
    "array": (element("T", "int8", 'length="2" nullValue="9"'), OPTIONAL, "0909", "0901"),
    "enum": (SIDE.replace("Side", "T"), OPTIONAL, "00", "42"),
    "enum's own": (SIDE.replace('"Side"', '"T" nullValue="-"'), OPTIONAL, "2d", "42"),
    "decimal": (decimal(OPTIONAL), "", "000000000000008080", "3930000000000000fe"),
    "exponent": (decimal("", 'nullValue="127"'), OPTIONAL, "00000000000000807f", "01" + "00" * 8),
    "fixed": (decimal('nullValue="0"', CONSTANT, "-2"), OPTIONAL, "00" * 8, "3930" + "00" * 6),
    "composite": (MONTH_YEAR, OPTIONAL, "ffffffffff", "de0706ff03"),
}


@pytest.mark.parametrize(("type", "more", "null", "value"), NULLS.values(), ids=NULLS)
def test_nulls(type, more, null, value):
    demo = package(field("A", "T", more), type)
    assert both_ways(demo, tick(bytes.fromhex(null))) == demo.Tick(a=None)
    assert both_ways(demo, tick(bytes.fromhex(value))).a is not None


@pytest.mark.parametrize(
    ("kind", "value"), [("float", 0.1), ("char ?", "?"), ("text", " A"), ("bytes", b"\xff\xff")]
)
def test_a_value_that_would_be_read_as_null_is_refused(kind, value):
    demo = package(field("A", "T", NULLS[kind][1]), NULLS[kind][0])
    assert paths(demo, demo.Tick(a=value)) == ["a"]


def test_a_set_has_no_null():
    demo = package(field("A", "Marks", OPTIONAL))
    assert demo.encode(demo.Tick()) == tick(b"\0")
    assert demo.decode(tick(b"\xff")).a == 0xFF


CONSTANTS = (
    field("A", "uint8", CONSTANT, "8")
    + field("B", "Venue")
    + field("C", "Side", f'{CONSTANT} valueRef="Side.Buy"')
    + field("D", "char", CONSTANT, "AB")
    + field("E", "Venue", CONSTANT)
    + field("F", "double", CONSTANT, " 0.5 ")
    + QTY,
    element("Venue", "char", f'length="4" {CONSTANT}', "XEUR"),
)


def test_constants_take_no_bytes():
    message = both_ways(package(*CONSTANTS), tick(b"\5"))
    values = [getattr(message, name) for name in (*"abcdef", "qty")]
    assert values == [8, "XEUR", "B", "AB", "XEUR", 0.5, 5]


RANGES = (
    field("A", "uint8", 'maxValue="6"')
    + field("B", "float", 'minValue="0" maxValue="0.1"')
    + field("C", "char", 'minValue="a" maxValue="c"')
    + field("D", "T", 'minValue="100"')
    + LEGS
    + '<data name="Note" id="3" type="Short"/>',
    decimal("", CONSTANT, "-2")
    + composite(
        "Short",
        element("length", "uint8", 'minValue="1" maxValue="2"'),
        element("varData", "uint8", 'length="0"'),
    ),
    HEADER,
    uint16("blockLength") + element("numInGroup", "uint16", 'minValue="1" maxValue="10"'),
)


def test_ranges_of_values_entries_and_data():
    demo = package(*RANGES)
    good = demo.Tick(a=6, b=0.1, c="c", d=Decimal(1), legs=[demo.Tick_Legs(qty=1)], note=b"ab")
    assert paths(demo, demo.decode(demo.encode(good))) == []
    bad = demo.Tick(a=7, b=0.2, c="d", d=Decimal("0.99"), legs=[], note=b"")
    assert paths(demo, bad) == [*"abcd", "legs", "note"]
    assert paths(demo, replace(good, note=b"abc", b=-math.inf)) == ["b", "note"]


@pytest.mark.parametrize("charset", ["UTF-8", "UTF-16LE", "UTF-16", "ISO-8859-1"])
def test_variable_text(charset):
    octets = element("data", "uint8", f'length="0" characterEncoding="{charset}"')
    demo = package(NOTE.replace("Blob", "T"), composite("T", uint16("length"), octets))
    data = "MSFTé".encode(charset)
    assert both_ways(demo, tick(b"", struct.pack("<H", len(data)) + data)).note == "MSFTé"


RICH_HEADER = (
    element("protocolId", "uint8", CONSTANT, "241")
    + '<ref name="flags" type="Marks"/><ref name="side" type="Side"/>'
    + element("messageLength", "uint16")
    + composite("sent", element("time", "int64"), element("venue", "char", 'length="2"'))
    + element("qty", "uint32", 'offset="16"')
    + HEADER
)


def rich(block, padding=b"", template=1):
    size = 28 + len(block) + len(padding)
    head = struct.pack("<BcHq2s2xI4H", 1, b"B", size, -5, b"XM", 9, len(block), template, 7, 1)
    return head + block + padding


def test_a_header_with_sets_constants_composites_and_a_length_that_covers_padding():
    demo = package(header=RICH_HEADER)
    message = both_ways(demo, rich(b"\5", bytes(3)))
    own = {"flags": demo.Marks.Resent, "side": demo.Side.Buy, "sent_time": -5, "sent_venue": "XM"}
    assert message == demo.Tick(qty=5, header_qty=9, padding=3, **own)
    assert message.protocol_id == 241
    assert demo.encode(replace(message, padding=0)) == rich(b"\5")
    frames = [rich(b"\5", bytes(3)), rich(b"ab", b"groups", template=9), rich(b"\6", b"\0\1")]
    read = feed_in_pieces(demo.Decoder(), b"".join(frames), 5)
    assert [demo.encode(each, check=False) for each in read] == frames


def test_a_message_longer_than_its_length_is_one_fault_in_a_stream():
    demo, errors = package(QTY + NOTE, header=RICH_HEADER), []
    read = demo.Decoder(on_error=errors.append).feed(rich(b"\1", b"\x09ab") + rich(b"\2", b"\0"))
    assert [each.qty for each in read] == [2] and len(errors) == 1


def test_a_header_may_lack_the_schema_and_version_and_have_any_widths():
    header = element("templateId", "uint8") + element("blockLength", "uint64")
    demo = package(QTY + field("B", "uint8", 'sinceVersion="1"'), header=header)
    assert both_ways(demo, struct.pack("<BQ2B", 1, 2, 5, 6)) == demo.Tick(qty=5, b=6)
    assert demo.decode(struct.pack("<BQB", 1, 1, 5)).b is None
    with pytest.raises(DecodeError):
        demo.decode(struct.pack("<BQB", 1, 2**64 - 1, 5))


def test_a_constant_schema_id_and_version_are_not_on_the_wire():
    constants = element("schemaId", "uint16", CONSTANT, "7")
    constants += element("version", "uint8", CONSTANT, "1")
    demo = package(header=uint16("blockLength", "templateId") + constants)
    assert both_ways(demo, struct.pack("<2HB", 1, 1, 5)).qty == 5


RICH_DIMENSION = (
    element("blockLength", "uint16", CONSTANT, "1")
    + element("numInGroup", "uint8", 'offset="1"')
    + '<ref name="flags" type="Marks"/>'
)


def test_a_dimension_with_a_constant_padding_and_a_field_of_its_own():
    demo = package(LEGS, dimension=RICH_DIMENSION)
    message = both_ways(demo, tick(b"", b"\0\2\1" + b"\5\6"))
    assert ([leg.qty for leg in message.legs], message.legs_flags) == ([5, 6], demo.Marks.Resent)


COUNTED = (
    QTY + LEGS.replace("</group>", f"{LEGS}{NOTE}{NOTE.replace('Note', 'More')}</group>") + NOTE,
    "",
    HEADER + COUNTS,
    DIMENSION + COUNTS,
)


def counted(groups, data, rest, version=1, template=1):
    return struct.pack("<6HB", 1, template, 7, version, groups, data, 5) + rest


def dimension(length, count, groups=0, data=0):
    return struct.pack("<4H", length, count, groups, data)


def test_counts_of_groups_and_data_are_filled_in():
    demo = package(*COUNTED)
    leg = demo.Tick_Legs(qty=6, note=b"a", more=b"")
    wire = counted(1, 1, dimension(1, 1, 1, 2) + b"\6" + dimension(1, 0) + b"\1a\0" + b"\1z")
    assert demo.encode(demo.Tick(qty=5, legs=[leg], note=b"z")) == wire
    assert demo.decode(wire).legs == [leg]


def test_with_counts_a_newer_senders_groups_and_data_are_passed_at_every_level():
    demo, new = package(*COUNTED), dimension(2, 2, 0, 1) + b"ab\1c" + b"de\0"
    entry = b"\6" + dimension(1, 0) + new + b"\1a\0" + b"\3new"
    wire = counted(2, 2, dimension(1, 2, 2, 3) + entry * 2 + new + b"\1z" + b"\2hi", version=2)
    message = both_ways(demo, wire, check=False)
    assert (message.note, message.legs[1].note) == (b"z", b"a")
    assert (message.unknown_groups, message.legs[0].unknown_data) == ([new], [b"\3new"])
    frames = [wire, counted(1, 1, new + b"\1x", version=2, template=9), wire]
    read = feed_in_pieces(demo.Decoder(), b"".join(frames), 7)
    assert [demo.encode(each, check=False) for each in read] == frames
    with pytest.raises(ValidationError, match="does not know"):
        demo.encode(message)


def test_data_of_an_unknown_form_is_kept_from_a_whole_message_and_refused_in_a_stream():
    wide = composite("Wide", uint16("length"), element("varData", "uint8", 'length="0"'))
    demo, wire = package(QTY, wide, HEADER + COUNTS), counted(0, 2, b"\1a\1b", version=2)
    assert both_ways(demo, wire, check=False).qty == 5
    with pytest.raises(DecodeError, match="how its length is sent"):
        demo.Decoder().feed(wire)


def test_without_counts_only_a_newer_sender_may_append():
    demo, group = package(), struct.pack("<HHB", 1, 1, 9)
    assert both_ways(demo, tick(b"\5", group, version=2), check=False).unknown_tail == group
    for wire in (tick(b"\5", group), tick(b"\5", version=2) * 2):
        with pytest.raises(DecodeError, match="bytes follow the message"):
            demo.decode(wire)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (schema(root='byteOrder="BigEndian"'), "byteOrder is one of"),
        (schema(root='headerType="Head"'), "'Head' is no composite"),
        (schema(root='version="65536"'), "version does not fit"),
        (schema(header=uint16("blockLength")), "role=msgid"),
        (schema(header=HEADER + element("a", "int16", 'length="2"')), "single values"),
        (schema(field("A", "uint8", 'presence="Optional"')), "presence is one of"),
        (schema(field("A", "uint8", CONSTANT)), "needs its value"),
        (schema(field("A", "uint8", f'{OPTIONAL} nullValue="256"')), "out of range"),
        (schema(field("A", "uint8", 'alignment="4"')), "no alignment"),
        (schema(QTY + field("A", "uint8", 'offset="0"')), "stated at offset 0"),
        (schema(LEGS + QTY), "fields come first"),
        (schema(NOTE + LEGS), "then groups, then data"),
        (schema(NOTE.replace("Blob", "uint8")), "no composite of a length"),
        (schema(LEGS.replace("id=", 'offset="4" id=', 1)), "no offset"),
        (schema(QTY.replace("field", "feild")), "did you mean 'field'"),
        (schema(types=element("Side", "uint8")), "already defined"),
        (schema(types=element("T", "Side")), "not a primitive"),
        (schema(types=SIDE.replace("Side", "T").replace(">B<", "><")), "needs its value"),
        (schema(LEGS, dimension=element("blockLength", "uint8", CONSTANT, "2")), "is always 2"),
        (schema(field("A", "T", OPTIONAL), composite("T", element("a", "float"))), "a NaN"),
    ],
    ids=lambda value: value[:30] if value[0] != "<" else "",
)
def test_what_cannot_be_honoured_is_refused(text, cause):
    assert any(cause in fault.cause for fault in parse_spec([("a.xml", text.encode())]).faults())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (schema(field("A", "uint8", 'nullvalue="0"')), "did you mean 'nullValue'"),
        (schema(field("A", "T", 'presence="required"'), NULLS["char"][0]), "taken as optional"),
        (schema(field("A", "Side", 'minValue="A"')), "cannot be held here"),
        (schema(field("A", "uint8", 'nullValue="0"')), "read as a value"),
        (schema(types=decimal('minValue="0"')), "range is not checked"),
    ],
    ids=lambda value: value[:30] if value[0] != "<" else "",
)
def test_what_moves_no_byte_and_is_left_out_is_a_warning(text, cause):
    spec = parse_spec([("a.xml", text.encode())])
    (warning,) = spec.warnings()
    assert cause in warning.cause and not spec.faults()


def everything():
    """One schema with every construct above."""
    nulls = list(enumerate(NULLS.values()))
    body = "".join(field(f"N{n}", f"T{n}", more) for n, (_, more, _, _) in nulls)
    types = "".join(type.replace('"T"', f'"T{n}"') for n, (type, _, _, _) in nulls)
    body += field("Set", "Marks", OPTIONAL) + RANGES[0].replace(LEGS, COUNTED[0][: -len(NOTE)])
    extras = '<ref name="flags" type="Marks"/>' + COUNTS
    return schema(body, types + RANGES[1], RICH_HEADER + COUNTS, DIMENSION + extras)


def test_the_printed_tables_mean_the_same():
    spec = parse_spec([("a.xml", everything().encode())])
    assert compare(spec.protocol(), model_of(print_tables(spec.tables))) == []


@pytest.mark.once
def test_the_generated_code_passes_mypy(tmp_path):
    (tmp_path / "demo.xml").write_text(everything())
    assert run("generate", "demo.xml", "--out", ".", cwd=tmp_path).status == 0
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "demo"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
