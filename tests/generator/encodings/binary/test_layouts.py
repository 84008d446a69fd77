"""Fixed layouts other than SPB's, and ITCH 5.0 on real packets."""

import random
import struct
from decimal import Decimal

import pytest

import specwire
from arbitrary import Arbitrary
from helpers import ROOT, feed_in_pieces, model_of, package_from, paths, shared
from specwire.project.packages import load_package
from specwire_generator.language.problems import SpecError
from specwire_generator.loading import load
from specwire_runtime import DecodeError, ValidationError

ITCH = str(ROOT / "examples" / "itch50.spec")
ADD_ORDER = struct.pack(
    ">cHH6sQcI8sI", b"A", 7, 0, b"\1" + bytes(5), 9, b"B", 100, b"IVOO    ", 873900
)


def spec(frame, body=" - a uint1", order="big", message="msgid=1"):
    heading = f"protocol p revision 1 encoding binary {order}-endian"
    return f"{heading}\nframe\n{frame}\nmessage M {message}\n{body}\n"


def test_itch_has_letters_odd_widths_short_decimals_and_spaces():
    itch = load_package(ITCH)
    order = itch.decode(ADD_ORDER)
    assert (order.timestamp, order.stock, order.price) == (2**40, "IVOO", Decimal("87.39"))
    assert itch.encode(order) == ADD_ORDER
    order.timestamp, order.stock, order.price = 2**48, "TOO LONG!", Decimal("429496.7296")
    assert paths(itch, order) == ["timestamp", "stock", "price"]
    with pytest.raises(ValidationError):
        itch.encode(order, check=False)


def test_every_itch_message_has_the_documents_size_and_survives_a_stream():
    source, rng = Arbitrary(load_package(ITCH), load(ITCH)), random.Random(5)
    made = [source.message(rng, record) for record in source.protocol.messages * 5]
    frames = [source.package.encode(message) for message in made]
    sizes = [12, 39, 25, 20, 26, 35, 12, 28, 35, 36, 40, 31, 36, 23, 19, 35, 44, 40, 19, 50, 20]
    wanted = dict(zip(b"SRHYLVWKJAFECXDUPQBIN", sizes, strict=True))
    assert {frame[0]: len(frame) for frame in frames} == wanted
    assert feed_in_pieces(source.package.Decoder(), b"".join(frames), 7) == made


def test_with_no_size_a_whole_message_keeps_what_is_new_and_a_stream_cannot():
    itch = load_package(ITCH)
    assert itch.decode(ADD_ORDER + b"new").unknown == b"new"
    for data in (b"hello", b"\xff", b" "):
        unknown = itch.decode(data)
        assert (unknown.msgid, itch.encode(unknown, check=False)) == (chr(data[0]), data)
    with pytest.raises(DecodeError, match="its end is unknown"):
        itch.Decoder().feed(b"hello")
    with pytest.raises(DecodeError, match=r"AddOrder\.Price"):
        itch.decode(ADD_ORDER[:-1])


def test_a_real_itch_order():
    (item,) = specwire.read(ITCH, shared("nasdaq/itch/AddOrderNoMpidAttributionMessage.pcap"))
    order = item.message
    assert (order.stock, order.shares, order.price) == ("IVOO", 1600, Decimal("87.39"))
    # New York's midnight was at 04:00 UTC, and the packet was captured within a millisecond.
    assert 0 < (item.time - 4 * 3600 * 10**9) % (86400 * 10**9) - order.timestamp < 10**6


@pytest.mark.parametrize(("counts", "size"), [("body", 1), ("rest", 3), ("all", 6), ("1", 5)])
def test_a_size_counts_what_its_row_says(counts, size):
    frame = f" 0 magic uint1 values=0xFE\n 1 size uint2 role=size counts={counts}"
    frame += "\n 3 type alpha2 role=msgid"
    demo = package_from(spec(frame, message="msgid=Q"))
    wire = struct.pack(">BH2sB", 0xFE, size, b"Q ", 5)
    assert demo.encode(demo.M(a=5)) == wire
    other = wire.replace(b"Q ", b"ZZ")
    first, second = demo.Decoder().feed(wire + other)
    assert (first, demo.encode(second, check=False)) == (demo.M(a=5), other)


def test_a_size_that_counts_the_frame_is_filled_in_after_groups():
    frame = " 0 size uint3 role=size counts=all\n 3 type uint1 role=msgid"
    demo = package_from(spec(frame, " - a uint1[]"))
    assert demo.encode(demo.M(a=[7, 8])) == b"\0\0\x0a\1" + b"\0\4\0\2\7\x08"
    with pytest.raises(DecodeError, match="a size of 3"):
        demo.decode(b"\0\0\3\1")


@pytest.mark.parametrize("order", ["big", "little"])
def test_integers_of_every_width(order):
    kinds = [(size, signed) for size in range(1, 16) for signed in (True, False)]
    rows = (f" - f{n} {'u' * (not signed)}int{size}" for n, (size, signed) in enumerate(kinds))
    demo = package_from(spec(" 0 type uint1 role=msgid", "\n".join(rows), order))
    rng = random.Random(order)
    for make in (rng.randbytes, lambda size: b"\xff" * size, lambda size: b"\x80" * size):
        parts = [make(size) for size, _ in kinds]
        message = demo.decode(b"\1" + b"".join(parts))
        for n, (part, (_, signed)) in enumerate(zip(parts, kinds, strict=True)):
            assert getattr(message, f"f{n}") == int.from_bytes(part, order, signed=signed)
        assert demo.encode(message) == b"\1" + b"".join(parts)


def test_text_with_spaces_on_either_side_bytes_and_times():
    body = " - a alpha4\n - b alpha4 spaces=left\n - c bytes2\n - d uint4 time=s\n - e Code"
    demo = package_from(spec(" 0 type uint1 role=msgid", body) + 'enum Code alpha2\n "A " One\n')
    wire = b"\1" + b" a  " + b"  b " + b"\0\1" + b"\0\0\0\x09" + b"A "
    message = demo.M(a=" a", b="b ", c=b"\0\1", d=9, e=demo.Code.One)
    assert (demo.decode(wire), demo.encode(message)) == (message, wire)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (spec(" 0 type alpha1 role=msgid", message="msgid=AB"), "too long"),
        (spec(" 0 type uint1 role=msgid", " - a uint16"), "16 bits are uint2"),
        (spec(" 0 type uint1 role=msgid", " - a uint1[]"), "needs role=size"),
        (spec(" 0 type uint1 role=msgid\n 1 n uint1 role=size counts=3"), "lies past"),
        (spec(" 0 type uint1 role=msgid\n 1 n uint1 role=size counts=half"), "counts is all"),
        (spec(" 0 type uint1 role=msgid\n 1 n alpha1 role=size"), "plain integer"),
        (
            spec(" 0 t uint1 role=msgid\n 1 n uint1 role=size counts=all", " - a bytes254"),
            "more than",
        ),
        (
            spec(" 0 t uint1 role=msgid", " 0 a uint1").replace("endian", "endian offsets=frame"),
            "lies at 1",
        ),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_faults(text, cause):
    with pytest.raises(SpecError, match=cause):
        model_of(text)


def test_a_type_that_each_side_uses_in_its_own_way_is_refused_with_the_remedy():
    text = spec(" 0 type alpha1 role=msgid", message="msgid=U from=client")
    with pytest.raises(SpecError, match=r"duplicate msgid 'U'.* a spec for each direction"):
        model_of(text + "message Replaced msgid=U from=server\n - b uint2\n")
