"""`book` reads what `decode` reads, and finds the same damage."""

import gzip

import pytest

from capture_helpers import CLIENT, FEED_A, SERVER, SYN, pcap, pcapng, tcp, udp
from feed_helpers import bid, heartbeat, update
from helpers import run

pytestmark = pytest.mark.once
PACKETS = [update(number, bid(number, 100 + number)) for number in range(1, 8)]
RAW, FRAMES = b"".join(PACKETS), [udp(packet) for packet in PACKETS]
HEX = "".join(f"{packet.hex()}\n" for packet in PACKETS).encode()
REPLAYED = b"".join((len(p) - 4).to_bytes(4, "little") + p[4:] for p in [heartbeat(1), *PACKETS])
OTHER_TRAFFIC = [
    udp(b"no feed at all", destination=("10.0.0.9", 53)),
    tcp(b"8=FIXT.1.1\x019=5\x0135=A\x01", 1),
    tcp(REPLAYED, 1, source=SERVER, destination=CLIENT),
]
SOUND = {
    "pcapng": pcapng(FRAMES),
    "hex": HEX,
    "compressed hex": gzip.compress(HEX),
    "tcp": pcap([tcp(b"", 0, SYN), tcp(RAW[:50], 1), tcp(RAW[50:], 51)]),
    "among other traffic": pcap(OTHER_TRAFFIC + FRAMES),
}
DAMAGED = {
    "raw": b"".join([*PACKETS[:2], b"\0" * 9, *PACKETS[2:]]),
    "hex": HEX.replace(b"\n", b"\n0100000000000000\n", 1),
    "capture": pcap([udp(PACKETS[0][:-3], destination=FEED_A), *FRAMES]),
}


@pytest.fixture(scope="module")
def books():
    result = run("book", "moex_fast", "-", stdin=RAW)
    assert (result.status, result.remarks) == (0, "-: read as moex_fast@2020-11\n")
    assert "107" in result.out
    return result


@pytest.mark.parametrize("kind", SOUND)
def test_every_kind_of_input_gives_the_same_books(kind, books):
    book = run("book", "moex_fast", "-", stdin=SOUND[kind])
    assert (book.status, book.out, book.remarks) == (0, books.out, books.remarks)
    assert ("that is no feed" in book.err) == (kind == "among other traffic")


@pytest.mark.parametrize("kind", DAMAGED)
def test_damage_is_reported_as_by_decode_and_reading_goes_on(kind, books):
    book, decode = (run(name, "moex_fast", "-", stdin=DAMAGED[kind]) for name in ("book", "decode"))
    assert (book.status, book.err, book.out) == (1, decode.err, books.out)


def test_a_stream_whose_first_preamble_is_wrong_is_still_a_feed():
    result = run("book", "moex_fast", "-", stdin=pcap([tcp(b"", 0, SYN), tcp(b"w" + RAW[1:], 1)]))
    assert (result.status, "107" in result.out) == (1, True)
    assert "its first 1 preambles are no MsgSeqNum" in result.err


@pytest.mark.parametrize(
    "frames", [OTHER_TRAFFIC[2:], [udp(packet[:-3]) for packet in PACKETS]], ids=["replay", "cut"]
)
def test_a_capture_with_no_feed_that_can_be_read_says_so(frames):
    result = run("book", "moex_fast", "-", stdin=pcap(frames))
    assert result.status == 1 and ("no feed" in result.err or "none of its" in result.err)
