"""The engine reads envelopes as the object path does."""

import random
import struct

import pytest

from capture_helpers import EXAMPLES, SYN, datagrams, mutated, pcap, series, tcp, udp
from engine_helpers import FORMATS, share_taken
from helpers import ROOT, shared
from specwire.project.packages import load_package
from specwire_protocols import kase_fast, moex_twime

pytest.importorskip("specwire.engine._native", reason="the pure build has no column engine")

OWN = """envelope own  little-endian  format=1  {}
packet
  0  Venue   alpha3
  3  Flags   uint1
  4  Count   uint1   role=count
  5  Sent    time4   if Flags lacks 1
prefix
  0  Length  uint1   role=size  counts=rest
  1  Number  uint2   role=sequence
  3  Key     bytes1  secret
"""


def simba(rng, frames):
    body = rng.choice([b"", struct.pack("<QI", 10**18, 5)])
    flags, body = 8 if body else 1, body + b"".join(frames)
    return struct.pack("<IHHQ", rng.getrandbits(32), 16 + len(body), flags, 10**18) + body


def sofh(rng, frames):
    forms = [(">IH", 6, 0xEB50), ("<HH", 4, 0xCAFE), ("<IH", 6, 0xEB50)]
    layout, size, kind = rng.choice(forms)
    return b"".join(struct.pack(layout, size + len(frame), kind) + frame for frame in frames)


def mold64(rng, frames):
    head = struct.pack(">10sQH", b"DAY 1     ", rng.choice([1, 2**63 - 2]), len(frames))
    return head + b"".join(struct.pack(">H", len(frame)) + frame for frame in frames)


def own(rng, frames):
    flags = rng.randrange(4)
    head = b"=A " + bytes([flags, len(frames)]) + b"\1\2\3\4" * (1 - flags % 2)
    return head + b"".join(struct.pack("<BH", 3 + len(f), 7) + b"k" + f for f in frames)


@pytest.mark.parametrize(
    ("wrap", "package", "option"),
    [(wrap, moex_twime, "") for wrap in (simba, sofh, mold64, own)]
    + [(simba, kase_fast, ""), (own, kase_fast, ""), (own, kase_fast, "reset")],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_sound_and_damaged_packets_in_datagrams_and_streams(tmp_path, wrap, package, option):
    (tmp_path / "own.spec").write_text(OWN.format(option))
    header, shares = tmp_path / "own.spec" if wrap is own else wrap.__name__, []
    messages, frames = series(package, 5)
    if package is kase_fast:
        frames = [package.encode(message, framing="none") for message in messages]
    for seed in range(EXAMPLES // 3):
        rng = random.Random(seed)
        packets = [wrap(rng, rng.sample(frames, rng.randint(0, 3))) for _ in range(12)]
        packets = [mutated(rng, each) if rng.random() < 0.15 else each for each in packets]
        data = b"".join(packets)
        segments = [tcp(data[at : at + 150], at) for at in range(0, len(data), 150)]
        data = [pcap(map(udp, packets)), data, pcap([tcp(b"", -1, SYN), *segments])][seed % 3]
        choices = {"raw": rng.random() < 0.3, "piece": rng.choice([70, 1 << 20])}
        shares.append(share_taken(package, data, FORMATS[seed % 4], header=header, **choices))
    assert sum(shares) / len(shares) > 0.15


@pytest.mark.parametrize(
    ("protocol", "folder", "header"),
    [
        ("sbe/simba/simba-v4-subset.xml", "sbe/simba", "simba"),
        ("sbe/cme/mdp3-9.xml", "sbe/cme/mdp3", "mdp3"),
        (None, "nasdaq/itch", "mold64"),
    ],
)
def test_real_datagrams_are_taken_whether_or_not_the_envelope_is_named(protocol, folder, header):
    package = load_package(str(shared(protocol) if protocol else ROOT / "examples" / "itch50.spec"))
    found = (datagrams(path.read_bytes())[0] for path in sorted(shared(folder).glob("*.pcap")))
    data = pcap(udp(datagram.payload) for each in found for datagram in each)
    for format in FORMATS:
        assert share_taken(package, data, format, header=header) == 1
        assert share_taken(package, data, format) > 0.5
