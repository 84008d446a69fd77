import io

from capture_helpers import FEED_B, FIN, START, SYN, pcap, tcp, udp
from specwire.reading.capture import Stream, Tally, batches


def events(data, ports=()):
    """Entries and faults in the order in which they are handed over, and the tally."""
    seen, tally = [], Tally()
    for batch in batches(io.BytesIO(data), lambda fault: seen.append(str(fault)), ports, tally):
        for *place, flow, payload in batch:
            kind = flow.from_start if isinstance(flow, Stream) else "UDP"
            seen.append((*place, flow.names[1], kind, payload))
    return seen, tally


def test_datagrams_streams_and_faults_keep_their_order():
    frames = [udp(b"one"), tcp(b"", 0, SYN), tcp(b"cd", 3), udp(b"x" * 50)[:70], tcp(b"ab", 1)]
    frames += [udp(b"two", destination=FEED_B), tcp(b"", 5, FIN)]
    seen, tally = events(pcap(frames), ports=[9000, 16001])
    assert seen[:5] == [
        (1, 24, START, "239.195.1.1:16001", "UDP", b"one"),
        "packet 4, offset 252: the last 22 bytes of the packet were not captured",
        (5, 338, START + 4000, "10.0.0.2:9000", True, b"ab"),
        (3, 176, START + 2000, "10.0.0.2:9000", True, b"cd"),
        (0, 0, None, "10.0.0.2:9000", True, None),
    ]
    assert (tally.packets, tally.passed_over["packet", "of other ports"]) == (7, 1)
