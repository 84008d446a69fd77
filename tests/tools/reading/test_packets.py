import gzip
import lzma
import socket
import struct
from decimal import Decimal

import pytest

from capture_helpers import (
    CLIENT,
    FEED_A,
    FEED_B,
    START,
    block,
    datagrams,
    ethernet,
    ip,
    messages,
    pcap,
    pcapng,
    read,
    series,
    tcp,
    tool,
    udp,
    udp_body,
)
from helpers import shared
from specwire_protocols import moex_fix, spb_risk

PAYLOADS = [b"one", b"two" * 40, b"three"]
FRAMES = [udp(payload) for payload in PAYLOADS]
PACKET = ip(17, udp_body(b"hello"), CLIENT, FEED_A)


def payloads(data, **options):
    found, faults = datagrams(data, **options)
    return [datagram.payload for datagram in found], faults


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("nano", [True, False])
def test_pcap_in_both_byte_orders_and_resolutions(order, nano):
    found, faults = datagrams(pcap(FRAMES, order=order, nano=nano))
    assert found[1] == (2, 100, START + 1000 - (0 if nano else 789), CLIENT, FEED_A, PAYLOADS[1])
    assert (len(found), faults) == (3, [])


@pytest.mark.parametrize(
    "link, frame",
    [
        (1, ethernet(PACKET, b"\x81\0\0\5\x08\0")),
        (1, ethernet(PACKET, b"\x88\xa8\0\1\x81\0\0\5\x08\0")),
        (1, ethernet(PACKET) + b"a switch's trailer"),
        (113, bytes(14) + b"\x08\0" + PACKET),
        (113, bytes(14) + b"\x81\0\0\5\x08\0" + PACKET),
        (276, b"\x08\0" + bytes(18) + PACKET),
        (0, b"\2\0\0\0" + PACKET),
        (108, b"\0\0\0\2" + PACKET),
        (101, PACKET),
    ],
)
def test_link_layers(link, frame):
    assert payloads(pcap([frame], link)) == ([b"hello"], [])


def test_ipv6_with_an_extension_header():
    body = b"\x11\0" + bytes(6) + udp_body(b"hello")
    hosts = b"".join(socket.inet_pton(socket.AF_INET6, host) for host in ("fd00::1", "ff05::2"))
    packet = struct.pack(">B3xHBB", 0x60, len(body), 0, 1) + hosts + body
    (found,), faults = datagrams(pcap([ethernet(packet, b"\x86\xdd")]))
    assert (str(found.destination), found.payload, faults) == ("[ff05::2]:16001", b"hello", [])


def test_other_traffic_is_passed_over_and_still_counted():
    frames = [
        ethernet(bytes(28), b"\x08\x06"),
        tcp(b"x", 1),
        udp(b"b", destination=FEED_B),
        *FRAMES,
    ]
    found, faults = datagrams(pcap(frames), ports=[FEED_A[1]])
    assert ([datagram.packet for datagram in found], faults) == ([4, 5, 6], [])


def test_fragments_are_joined_in_any_order_and_a_lost_one_is_reported():
    body = udp_body(bytes(range(200)))
    parts = [(0x2000, body[:80]), (0x2000 | 10, body[80:160]), (20, body[160:])]
    first, second, third = (ethernet(ip(17, part, fragment=at)) for at, part in parts)
    assert payloads(pcap([third, first, first, second])) == ([body[8:]], [])
    assert payloads(pcap([first, first, second, second, third, third])) == ([body[8:]], [])
    lost = "packet 1, offset 24: the other fragments of this IP packet are missing"
    assert payloads(pcap([first, third])) == ([], [lost])
    assert payloads(pcap([first, third]), ports=[1]) == ([], [])


def test_pcapng_sections_resolutions_and_simple_blocks():
    binary = struct.pack(">HHB3xHHq", 9, 1, 0x80 | 40, 14, 8, 100)
    simple = block(3, struct.pack("<I", 60) + FRAMES[0])
    found, faults = datagrams(pcapng(FRAMES[:1]) + simple + pcapng(FRAMES[:1], ">", binary))
    assert [datagram.time for datagram in found] == [START, None, (START * 10**9 >> 40) + 10**11]
    assert faults == []


def test_files_joined_with_cat():
    joined = pcap(FRAMES) + pcap(FRAMES, order=">") + pcapng(FRAMES) + pcap(FRAMES)
    assert payloads(joined) == (PAYLOADS * 4, [])


@pytest.mark.parametrize("write, third", [(pcap, 278), (pcapng, 344)])
def test_a_cut_off_file_gives_what_it_holds(write, third):
    for cut in (1, 30, 70):
        found, (fault,) = payloads(write(FRAMES)[:-cut])
        assert found == PAYLOADS[:2]
        assert fault.startswith(f"packet 3, offset {third}: the file is cut off")


@pytest.mark.parametrize("write, second, length", [(pcap, 100, 8), (pcapng, 148, 4)])
def test_reading_goes_on_after_a_damaged_record(write, second, length):
    data = bytearray(write(FRAMES * 2))
    data[second + length : second + length + 4] = b"\xff" * 4
    found, (fault,) = datagrams(bytes(data))
    assert [datagram.packet for datagram in found] == [1, 3, 4, 5, 6]
    assert fault.startswith(f"packet 2, offset {second}: ")


def test_bad_packets_are_reported_by_number_and_offset():
    assert payloads(pcap([FRAMES[1][:100], FRAMES[0][:20], FRAMES[2]])) == (
        [b"three"],
        [
            "packet 1, offset 24: the last 62 bytes of the packet were not captured",
            "packet 2, offset 140: the packet ends inside its headers",
        ],
    )
    assert payloads(pcap(FRAMES, link=105))[1] == [
        "packet 1, offset 24: link type 105 is not supported; all its packets are skipped"
    ]
    assert payloads(b"not a capture at all") == ([], ["this is not a pcap or pcapng file"])


@pytest.mark.parametrize("program", ["gzip", "zstd", "xz"])
def test_compressed_whole_joined_and_cut_off(program):
    wanted = [b"%d" % (number**7) for number in range(6000)]
    packed = tool(program, "-c", stdin=pcap(map(udp, wanted)))
    assert payloads(packed * 2) == (wanted * 2, [])
    found, faults = payloads(packed[:-200])
    assert len(found) > 3000 and found == wanted[: len(found)]
    assert f"the {program} data is cut off" in faults[0]


def test_a_wrong_gzip_checksum_is_reported():
    packed = gzip.compress(pcap(FRAMES))
    found, (fault,) = payloads(packed[:-8] + bytes(4) + packed[-4:])
    assert found == PAYLOADS and "the gzip data is damaged" in fault


@pytest.mark.parametrize("program", ["zstd", "xz", "bzip2"])
def test_damage_at_the_start_of_a_second_archive_is_reported(program):
    packed = tool(program, "-c", stdin=pcap(FRAMES))
    found, (fault,) = payloads(packed + b"?" + packed[1:])
    assert found == PAYLOADS and f"the {program} data is damaged" in fault
    assert payloads(gzip.compress(packed + bytes(8))) == (PAYLOADS, [])


def test_a_record_may_hold_more_than_its_packet_had():
    data = bytearray(pcap([FRAMES[0]] * 3))
    for at in range(24, len(data), 76):
        data[at + 12] -= 16
    assert payloads(bytes(data) * 2) == ([b"one"] * 6, [])


def test_a_snap_length_shows_where_ip_states_no_length():
    frame = bytearray(tcp(b"x" * 100, 1))
    frame[16:18] = bytes(2)
    data = bytearray(pcap([frame[:80]]))
    data[36] = len(frame)
    assert "the last 74 bytes of the packet were not captured" in read(spb_risk, data)[1][0]


def test_pcapng_drop_counters_are_faults():
    def statistics(dropped):
        return block(5, bytes(12) + struct.pack("<HHQ", 5, 8, dropped))

    after = block(6, struct.pack("<12xII60sHHQ", 60, 60, FRAMES[0], 4, 8, 2))
    data = pcapng(FRAMES[:1]) + statistics(0) + after + statistics(7) + statistics(8)
    assert payloads(data) == (
        [b"one", b"one"],
        [
            "packet 2, offset 184: the capture says that it dropped 2 packets before this",
            "offset 288: the capture says that the interface dropped 7 packets",
            "offset 324: the capture says that the interface dropped 1 packet",
        ],
    )


VARIANTS = ["pcap", "nsecpcap", "pcapng", "modpcap", "nokiapcap", "rh6_1pcap", "suse6_3pcap"]
OTHERS = {"5views": "5View", "commview-ncf": "NCF ", "commview-ncfx": "NCFX"}
OTHERS |= {"k12text": "K12", "lanalyzer": "LANalyzer", "netmon1": "NetMon", "netmon2": "NetMon"}
OTHERS |= {"nettl": "nettl", "ngsniffer": "Sniffer", "ngwsniffer_1_1": "NetXray", "snoop": "snoop"}
OTHERS |= {"ngwsniffer_2_0": "NetXray", "observer": "Observer", "visual": "Visual"}


@pytest.mark.once
@pytest.mark.parametrize("kind", [*VARIANTS, *OTHERS])
def test_whatever_editcap_writes_is_read_or_refused_by_name(kind, tmp_path):
    made, frames = series(moex_fix, 2)
    source, path = tmp_path / "source", tmp_path / "copy"
    source.write_bytes(pcapng([ethernet(bytes(28), b"\x08\x06"), tcp(b"".join(frames), 1)]))
    tool("editcap", "-F", kind, source, path)
    found, faults = messages(moex_fix, path)
    if kind in VARIANTS:
        assert (found, faults) == (made, [])
    else:
        assert found == [] and len(faults) == 1 and OTHERS[kind] in faults[0]


def test_a_capture_is_never_scanned_as_text():
    data = pcap([tcp(series(moex_fix, 1)[1][0], 1)])
    for given, options, why in [
        (data[24:], {}, "does not start as pcap"),
        (bytes(9000) + data, {}, "does not start as pcap"),
        (b"\x86\xdd\x60\0\0\0\0\x70\6" + data[61:], {}, "does not start as pcap"),
        (lzma.compress(data, lzma.FORMAT_ALONE), {}, "lzma file"),
        (data, {"input": "log"}, "this is a capture"),
        (b"day.pcap".ljust(257, b"\0") + b"ustar\0".ljust(255, b"\0") + data, {}, "tar file"),
    ]:
        found, faults = messages(moex_fix, given, **options)
        assert found == [] and why in faults[0]


@pytest.mark.once
@pytest.mark.parametrize("kind", VARIANTS)
def test_the_real_capture_reads_as_tshark_reads_it(kind, tmp_path):
    path = tmp_path / "copy"
    tool("editcap", "-F", kind, shared("sbe/simba/simba-100.pcap"), path)
    names = "frame.number frame.time_epoch ip.src udp.srcport ip.dst udp.dstport udp.payload"
    rows = tool("tshark", "-nr", path, "-Tfields", *(f"-e{name}" for name in names.split()))
    wanted = [
        (int(n), int(Decimal(time).scaleb(9)), (a, int(p)), (b, int(q)), bytes.fromhex(payload))
        for n, time, a, p, b, q, payload in map(str.split, rows.decode().splitlines())
    ]
    found, faults = datagrams(path.read_bytes())
    assert [(datagram.packet, *datagram[2:]) for datagram in found] == wanted
    assert (len(found), faults) == (100, [])
