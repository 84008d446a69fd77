import io
import struct

import pytest

from capture_helpers import FEED_A, datagrams, ethernet, ip, messages, pcap, tool, udp
from specwire.reading.capture import Tally, batches
from specwire.reading.capture.tunnels import IN_UDP
from specwire_protocols import moex_twime
from tunnels import WRAPPERS, in_udp

FRAME = udp(b"hello, mirror port")


@pytest.mark.parametrize("name", WRAPPERS)
def test_what_is_inside_is_read_filtered_and_missed(name):
    frame = WRAPPERS[name](FRAME)
    (found,), faults = datagrams(pcap([frame]), ports=[FEED_A[1]])
    assert (found.destination, found.payload, faults) == (FEED_A, b"hello, mirror port", [])
    for size in range(1, frame.index(b"port") + 4):
        found, (fault, *_) = datagrams(pcap([frame[:size]]))
        assert found == [] and fault.startswith("packet 1, ")


@pytest.mark.once
def test_tshark_finds_the_same_inside(tmp_path):
    # tshark 4.0 knows neither the later chips' stamp nor a frame whose address starts with 4.
    known = {n: w for n, w in WRAPPERS.items() if "later chips" not in n and "tagged" not in n}
    data = pcap([wrap(udp(name.encode().ljust(20))) for name, wrap in known.items()])
    (tmp_path / "in").write_bytes(data)
    fields = ["-Tfields", "-Eoccurrence=l", "-eip.dst", "-eudp.dstport", "-eudp.payload"]
    fields += ["-dethertype==0x8905,ttag"]
    rows = tool("tshark", "-nr", tmp_path / "in", *fields).decode().splitlines()
    found, _ = datagrams(data)
    assert rows == ["{}\t{}\t{}".format(*each.destination, each.payload.hex()) for each in found]
    assert len(rows) == len(known)


def test_a_tunnel_in_fragments_and_one_whose_port_is_asked_for():
    body = WRAPPERS["VXLAN"](FRAME)[34:]
    parts = [ethernet(ip(17, body[:48], fragment=0x2000)), ethernet(ip(17, body[48:], fragment=6))]
    assert datagrams(pcap(parts), ports=[FEED_A[1]])[0][0].payload == b"hello, mirror port"
    assert "fragments" in datagrams(pcap(parts[:1]), ports=[FEED_A[1]])[1][0]
    assert datagrams(pcap(parts), ports=[4789])[0][0].payload == body[8:]


def test_what_is_not_opened_is_counted_by_name():
    frames = [ethernet(b"", kind) for kind in (b"\x08\x06", b"\x08\x06", b"\x12\x34")]
    tally = Tally()
    assert not list(batches(io.BytesIO(pcap([*frames, ethernet(ip(50, b""))])), print, (), tally))
    assert tally.reasons == "2 packets of ARP, 1 packet of EtherType 0x1234, 1 packet of IPsec"


@pytest.mark.parametrize("port", IN_UDP)
def test_a_feed_on_a_tunnels_port_is_no_tunnel(port):
    payloads = [struct.pack("<I", number) + b"\xc0\x81 and so on" * 5 for number in range(1, 300)]
    found, faults = datagrams(pcap([in_udp(port, "")(payload) for payload in payloads]))
    assert ([each.payload for each in found], faults) == (payloads, [])


@pytest.mark.parametrize(
    "link, frame",
    [
        (9, b"\xff\3\0\x21" + FRAME[14:]),
        (9, b"\x21" + FRAME[14:]),
        (51, WRAPPERS["PPPoE"](FRAME)[14:]),
        (104, b"\x0f\0" + FRAME[12:]),
        (1, WRAPPERS["PPPoE"](FRAME)[:20] + bytes.fromhex("0281 00011140") + FRAME[14:]),
        (1, FRAME[:12] + bytes.fromhex("8903 0060") + FRAME),
        (1, ethernet(ip(51, b"\x11\4" + bytes(22) + FRAME[34:]))),
    ],
    ids=["PPP", "short PPP", "PPPoE", "HDLC", "MPLS in PPPoE", "FabricPath", "IPsec AH"],
)
def test_rarer_links(link, frame):
    (found,), faults = datagrams(pcap([frame], link))
    assert (found.payload, faults) == (b"hello, mirror port", [])


@pytest.mark.once
def test_erf_is_named_and_what_editcap_makes_of_it_is_read(tmp_path):
    def record(lost):
        return struct.pack(">4xIBBHHH2x", 1, 2, 4, len(FRAME) + 18, lost, len(FRAME)) + FRAME

    (tmp_path / "in").write_bytes(record(0) + record(3))
    assert "Endace ERF" in messages(moex_twime, tmp_path / "in")[1][0]
    tool("editcap", "-F", "pcapng", tmp_path / "in", tmp_path / "out")
    found, (fault,) = datagrams((tmp_path / "out").read_bytes())
    assert [each.payload for each in found] == [b"hello, mirror port"] * 2
    assert fault.startswith("packet 2, ") and fault.endswith("dropped 3 packets before this")
