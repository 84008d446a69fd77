import io

import pytest

from capture_helpers import FEED_A, datagrams, ethernet, ip, pcap, tool, udp
from specwire.reading.capture import Tally, batches
from tunnels import WRAPPERS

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
    data = pcap([wrap(udp(name.encode().ljust(20))) for name, wrap in WRAPPERS.items()])
    (tmp_path / "in").write_bytes(data)
    fields = ["-Tfields", "-Eoccurrence=l", "-eip.dst", "-eudp.dstport", "-eudp.payload"]
    rows = tool("tshark", "-nr", tmp_path / "in", *fields).decode().splitlines()
    found, _ = datagrams(data)
    assert rows == ["{}\t{}\t{}".format(*each.destination, each.payload.hex()) for each in found]
    assert len(rows) == len(WRAPPERS)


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
