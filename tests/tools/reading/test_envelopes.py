import csv
import io
import pickle
import random
import struct
from decimal import Decimal

import pytest

import specwire
from capture_helpers import SYN, cli, datagrams, mutated, pcap, read, tcp, udp
from helpers import ROOT, package_from, run, shared
from specwire.project.packages import load_package
from specwire.reading.preambles import ReadWarning
from specwire_generator.encodings.binary.envelope import parse_envelope
from specwire_generator.language.problems import SpecError

ITCH = ROOT / "examples" / "itch50.spec"
LENGTH = ROOT / "examples" / "length-prefix.spec"
SBE = "protocol p revision 1 encoding sbe schema=7\nmessage Tick msgid=1\n - Qty uint32\n"
FAST = """protocol p revision 1 encoding fast
message Quote msgid=1
 34 MsgSeqNum uInt32
 270 Price decimal delta
"""
# 100.25, and then one tick more.
QUOTES = [bytes.fromhex("c0 81 81 fe 004ea9"), bytes.fromhex("c0 81 82 80 81")]


def tick(qty, version=1):
    return struct.pack("<4HI", 4, 1, 7, version, qty)


def delete(number):
    return struct.pack(">cHH6xQ", b"D", 1, 0, number)


def sized(*bodies):
    return b"".join(struct.pack(">H", len(body)) + body for body in bodies)


def mold(number, *bodies, count=None):
    count = len(bodies) if count is None else count
    return struct.pack(">10sQH", b"DAY1      ", number, count) + sized(*bodies)


def simba(body, flags=9):
    extra = struct.pack("<QI", 1_700_000_000_123_456_789, 6001) * bool(flags & 8)
    return struct.pack("<IHHQ", 3, 16 + len(extra + body), flags, 5) + extra + body


def connection(data, size, syn=True):
    pieces = [tcp(data[at : at + size], 1 + at) for at in range(0, len(data), size)]
    return pcap([tcp(b"", 0, SYN)] * syn + pieces)


def causes(faults):
    return "\n".join(map(str, faults))


@pytest.fixture
def envelope(tmp_path):
    def write(text):
        (tmp_path / "own.spec").write_text(text)
        return tmp_path / "own.spec"

    return write


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("protocol", "folder", "header", "count"),
    [
        ("sbe/simba/simba-v4-subset.xml", "sbe/simba", "simba", 100),
        ("sbe/cme/mdp3-9.xml", "sbe/cme/mdp3", "mdp3", 15),
        (None, "nasdaq/itch", "mold64", 46),
    ],
)
def test_real_datagrams_decode_whole_and_encode_back(protocol, folder, header, count, named):
    package, total = load_package(str(shared(protocol) if protocol else ITCH)), 0
    for path in shared(folder).glob("*.pcap"):
        items = list(specwire.read(package, path, header=header if named else None))
        assert not any(isinstance(item.message, package.UnknownMessage) for item in items)
        for number, datagram in enumerate(datagrams(path.read_bytes())[0], 1):
            own = [package.encode(i.message, check=False) for i in items if i.packet == number]
            if header == "mdp3":
                own = [struct.pack("<H", len(each) + 2) + each for each in own]
            body = sized(*own) if header == "mold64" else b"".join(own)
            assert datagram.payload.endswith(body)
            assert len(datagram.payload) - len(body) in (12, 16, 20, 28)
        total += len(items)
    assert total >= count


@pytest.mark.parametrize("header", ["sofh", None])
def test_real_ilink3_segments_decode_and_encode_back(header):
    package, counts = load_package(str(shared("sbe/cme/ilink3-8.5.xml"))), {}
    for path in shared("sbe/cme/ilink3").glob("*.pcap"):
        items, faults = read(package, path, header=header)
        frames = (package.encode(item.message, check=False) for item in items)
        wire = b"".join(struct.pack("<2H", len(frame) + 4, 0xCAFE) + frame for frame in frames)
        assert wire in path.read_bytes()
        counts[path.stem] = (len(items), len(faults))
    # That capture is one segment, which ends inside a fourth message.
    assert counts.pop("QuoteCancelAck") == (3, 1) and set(counts.values()) == {(1, 0)}


def test_real_soup_packets_of_a_protocol_that_the_spec_lacks():
    found = [read(ITCH, path, header="soup") for path in sorted(shared("nasdaq/ouch").iterdir())]
    kinds = [[item.envelope["PacketType"] for item in items] for items, _ in found]
    assert kinds[2] == kinds[5] == [] and found[2][1] == found[5][1] == []
    assert (kinds[3], kinds[4]) == (["U"], ["S"])


def test_the_envelopes_fields_reach_items_json_and_tables(tmp_path):
    (tmp_path / "p.spec").write_text(SBE)
    path = tmp_path / "in.pcap"
    path.write_bytes(pcap([udp(simba(tick(1) + tick(2))), udp(simba(tick(3), flags=1))]))
    first, _, last = specwire.read(tmp_path / "p.spec", path)
    assert first.envelope["TransactTime"] == 1_700_000_000_123_456_789
    assert "TransactTime" not in last.envelope and (len(first), first.sequence) == (8, 3)
    assert pickle.loads(pickle.dumps(first)).envelope == first.envelope
    line = cli(tmp_path / "p.spec", path, "--format", "jsonl").lines[0]
    assert line["envelope"]["TransactTime"] == "2023-11-14T22:13:20.123456789Z"
    table = specwire.to_arrow(tmp_path / "p.spec", path)["Tick"]
    assert table["_envelope.ExchangeTradingSessionID"].to_pylist() == [6001, 6001, None]
    bare = tmp_path / "bare.bin"
    bare.write_bytes(tick(4))
    assert next(specwire.read(tmp_path / "p.spec", bare)).envelope is None
    assert len(specwire.to_arrow(tmp_path / "p.spec", [bare, path])["Tick"]) == 4
    text = cli(tmp_path / "p.spec", path, bare, "--format", "csv").out
    rows = csv.DictReader(io.StringIO(text))
    assert [row["_envelope.MsgFlags"] for row in rows] == ["9", "9", "1", ""]


def test_a_newer_senders_groups_end_where_its_next_message_starts():
    demo, group = package_from(SBE), struct.pack("<HB2q", 8, 2, 100, 200)
    new = struct.pack("<4H", 0, 2, 7, 2)
    frames = [new + group, tick(1, 2) + group, new, tick(2, 2), new + group]
    items, faults = read(demo, pcap([udp(simba(b"".join(frames)))]))
    assert [demo.encode(item.message, check=False) for item in items] == frames and not faults


@pytest.mark.parametrize("header", ["mold64", None])
def test_mold_numbers_each_message_and_has_empty_packets(header):
    packets = [mold(5), mold(5, delete(1), b"", delete(2)), mold(8, count=0xFFFF)]
    items, faults = read(ITCH, pcap(map(udp, packets)), header=header)
    assert [(i.sequence, i.envelope["Session"]) for i in items] == [(5, "DAY1"), (7, "DAY1")]
    assert not faults
    assert read(ITCH, b"".join(packets), header="mold64")[0][1].offset == 20 + 20 + 21 + 4


@pytest.mark.parametrize(
    ("packet", "count", "cause"),
    [
        (mold(1, delete(1), count=2), 1, "2 messages are stated, and the packet has 1"),
        (mold(1, delete(1), delete(2), count=1), 1, "and 21 more bytes"),
        (mold(1, delete(1), delete(2))[:-1], 1, "1 short"),
        (mold(1, delete(1)[:-1], delete(2)), 1, "OrderDelete.OrderReferenceNumber"),
        (mold(1)[:15], 0, "SequenceNumber"),
    ],
)
def test_a_bad_packet_is_one_fault_and_loses_nothing_else(packet, count, cause):
    items, faults = read(ITCH, pcap([udp(packet), udp(mold(9, delete(9)))]), header="mold64")
    assert len(items) == count + 1 and len(faults) == 1 and cause in causes(faults)


SOUP = sized(
    b"+hello",
    b"A" + b"DAY1".rjust(10) + b"41".rjust(20),
    b"H",
    *(b"S" + delete(n) for n in range(5)),
    b"U" + delete(5),
    b"S" + delete(6),
    b"Z",
)


@pytest.mark.parametrize(("size", "header"), [(1, "soup"), (7, "soup"), (999, None)])
def test_soup_counts_from_its_login(size, header):
    items, faults = read(ITCH, connection(SOUP, size), header=header)
    assert [item.sequence for item in items] == [41, 42, 43, 44, 45, None, 46] and not faults


def test_a_file_of_lengths_is_not_taken_for_soups_heartbeats():
    data = sized(b"R" + bytes(38)) * 3
    assert read(ITCH, data, header="soup")[1] and read(ITCH, data)[1]
    assert len(read(ITCH, data, header=LENGTH)[0]) == 3


SOFH = {
    "standard": lambda body: struct.pack(">IH", len(body) + 6, 0xEB50) + body,
    "cme": lambda body: struct.pack("<2H", len(body) + 4, 0xCAFE) + body,
    "b3": lambda body: struct.pack("<2H", len(body) + 4, 0xEB50) + body,
    "binance": lambda body: struct.pack("<IH", len(body) + 6, 0xEB50) + body,
}


@pytest.mark.parametrize("wrap", SOFH.values(), ids=SOFH)
def test_sofh_in_every_kind_of_input(wrap):
    demo = package_from(SBE)
    data = b"".join(wrap(tick(n) + bytes(n % 2 * 4)) for n in range(6))
    inputs = [data, data.hex().encode(), pcap([udp(data)]), connection(data, 5, syn=False)]
    for source in inputs:
        items, faults = read(demo, source, header="sofh")
        assert [item.message.qty for item in items] == list(range(6)) and not faults
    assert len(read(demo, data)[0]) == len(read(demo, connection(data, 99))[0]) == 6
    assert read(demo, data.hex("\n", 16).encode())[0][5].envelope["MessageLength"] > 16
    assert "counts 1 bytes after" in causes(read(demo, wrap(tick(1) + b"\1"), header="sofh")[1])


@pytest.mark.parametrize("header", ["soup", LENGTH])
def test_a_stream_resumes_after_a_late_start_and_a_gap(header):
    data = sized(*(b"S" * (header == "soup") + delete(n) for n in range(40)))
    packets = [tcp(data[5:300], 5), tcp(data[400:], 400)]
    items, faults = read(ITCH, pcap(packets), header=header)
    size = len(data) // 40
    wanted = [*range(1, 300 // size), *range(400 // size + 1, 40)]
    assert [item.message.order_reference_number for item in items] == wanted
    assert "100 bytes before this packet are missing" in causes(faults)


def test_a_length_prefix_on_fast_keeps_the_dictionary(envelope):
    demo, text = package_from(FAST), "envelope e little-endian\nprefix\n 0 n uint4 role=size\n"
    data = b"".join(struct.pack("<I", len(quote)) + quote for quote in QUOTES)

    def prices(source, **options):
        return [item.message.price for item in specwire.read(demo, source, **options)]

    lasting = [Decimal("100.25"), Decimal("100.26")]
    for source in (data, connection(data, 3)):
        assert prices(source, header=envelope(text)) == lasting
    assert prices(pcap([udp(data)] * 2), header=envelope(text)) == lasting * 2
    assert prices(data, header=envelope(text.replace("\n", " reset\n", 1)))[1] == 1
    with pytest.warns(ReadWarning, match="its length"):
        prices(data)
    items, faults = read(demo, b"\3\0\0\0" + QUOTES[0][:3] + data, header=envelope(text))
    assert not items and "dictionary" in causes(faults)


def test_a_packet_header_with_a_count_and_no_prefix(envelope):
    path = envelope(
        "envelope e little-endian\npacket\n 0 kind alpha1 values=Q\n 1 size uint2 role=size\n"
        " 3 count uint1 role=count\n 4 px int2 exponent=-2 if kind = Q and count != 0\n"
    )
    data = struct.pack("<cHBh", b"Q", 24, 2, -150) + tick(1) + tick(2) + b"Q\0\0\0"
    items, faults = read(package_from(SBE), data * 2, header=path)
    assert [item.envelope["px"] for item in items] == [Decimal("-1.5")] * 4 and not faults
    assert "where a packet ends" in causes(read(package_from(SBE), data, header="mdp3")[1])


def test_an_edited_envelope_converts_again(envelope, tmp_path):
    (tmp_path / "in.bin").write_bytes(sized(delete(1)))
    for name in ("Length", "Size"):
        header = envelope(LENGTH.read_text().replace("Length", name))
        cli(
            ITCH,
            tmp_path / "in.bin",
            "--header",
            header,
            "--format",
            "jsonl",
            "--out",
            f"{tmp_path}/o/",
        )
        assert f'"{name}": 19' in next(tmp_path.glob("o/*.jsonl")).read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("envelope e\nprefix\n 0 n uint1", "little-endian or big-endian"),
        ("envelope e big-endian", "needs a packet or a prefix"),
        ("prefix\n 0 n uint1", "`envelope NAME` line"),
        ("envelope e big-endian\nprefix\n 1 n uint1", "lies at 0"),
        ("envelope e big-endian\nprefix\n 0 n uint1 role=count", "one of size"),
        ("envelope e big-endian\nprefix\n 0 n alpha1 role=size", "plain integer"),
        ("envelope e big-endian\nprefix\n 0 n uint1 role=type", "needs carries="),
        ("envelope e big-endian\nprefix\n 0 n uint1[]", "single values"),
        ("envelope e big-endian\nprefix\n 0 n uint1 max=3", "only with values="),
        ("envelope e big-endian\nprefix\n 0 a uint1 if b = 1\n 1 b uint1", "unknown field 'b'"),
        ("envelope e big-endian\npacket\n 0 n uint1\nprefix\n 0 n uint1", "duplicate field"),
    ],
)
def test_faults_in_an_envelope(text, cause):
    with pytest.raises(SpecError, match=cause):
        parse_envelope(text.encode(), "e.spec")


@pytest.mark.once
def test_the_commands_tell_an_envelope_from_a_protocol():
    assert "no faults in the envelope" in run("check", LENGTH).out
    assert "--header takes" in run("decode", LENGTH, LENGTH).err
    assert "`envelope NAME`" in run("decode", ITCH, ITCH, "--header", ITCH).err


@pytest.mark.parametrize("header", ["simba", "mdp3", "sofh", "mold64", "soup", None])
def test_damage_is_only_ever_a_fault(header):
    rng, demo, itch = random.Random(header), package_from(SBE), load_package(str(ITCH))
    mdp3 = bytes(12) + (b"\x0e\0" + tick(1, 2)) * 3
    samples = [simba(tick(1, 2) * 3), mdp3, SOFH["cme"](tick(1)) * 4, SOUP, mold(1, delete(1))]
    faults = 0
    for sample in samples * 12:
        data = mutated(rng, sample)
        for source in (data, pcap([udp(data[:1400])]), connection(data[:1400], 30)):
            faults += len(read(rng.choice([demo, itch]), source, header=header)[1])
    assert faults > 20


def test_a_plain_message_of_a_new_type_is_not_taken_for_a_heartbeat():
    items, faults = read(package_from(SBE), pcap([udp(struct.pack("<4H12x", 12, 9, 7, 1))]))
    assert [item.message.msgid for item in items] == [9] and not faults


@pytest.mark.parametrize("session", [b"SESSION001", b"DAY1      ", b"0000000001"])
def test_a_session_name_is_not_taken_for_a_message(session):
    data = b"".join(session + mold(n, delete(n))[10:] for n in (1, 2))
    for source in (data, data.hex().encode(), connection(data, 99)):
        items, faults = read(ITCH, source)
        assert [(i.sequence, i.message.order_reference_number) for i in items] == [(1, 1), (2, 2)]
        assert not faults


@pytest.mark.parametrize("size", [8, 99])
def test_soup_is_recognised_when_its_first_message_is_of_a_new_type(size):
    items, faults = read(ITCH, connection(sized(b"Shello", b"S" + delete(1)), size))
    assert (items[0].message.body, items[1].message.order_reference_number) == (b"ello", 1)
    assert not faults


def test_an_envelope_that_is_not_shipped_gets_advice():
    event = b"S" + bytes(10) + b"O"
    for source in (sized(event), connection(sized(event, delete(1)), 99)):
        assert "name it with --header" in causes(read(ITCH, source)[1])
    assert "--header" not in causes(read(ITCH, delete(1) + b"\0\0" + delete(2))[1])


def test_xml_is_refused_as_an_envelope_in_one_line():
    with pytest.raises(SpecError, match="this one is XML") as error:
        parse_envelope(b"<messageSchema>\n<types/>\n</messageSchema>", "schema.xml")
    assert len(str(error.value).splitlines()) == 1


def test_each_direction_of_soup_can_have_a_spec_of_its_own(envelope):
    soup = (ROOT / "spec" / "envelopes" / "soup.spec").read_text()
    own = envelope(soup.replace("carries=S,U", "carries=S").replace("ignores=", "ignores=U,"))
    items, faults = read(ITCH, SOUP, header=own)
    assert [item.message.order_reference_number for item in items] == [0, 1, 2, 3, 4, 6]
    assert not faults
