"""Builds packets and captures for tests."""

import io
import os
import random
import shutil
import socket
import struct
import subprocess
from contextlib import redirect_stderr, redirect_stdout
from decimal import Decimal
from functools import cache

import pytest

import specwire
from arbitrary import Arbitrary
from helpers import ROOT, Result
from specwire.project.packages import load_package
from specwire.reading import capture
from specwire_generator.loading import load
from specwire_protocols import kase_fast, moex_fix, moex_twime, spb_risk

CLIENT, SERVER = ("10.0.0.1", 40000), ("10.0.0.2", 9000)
FEED_A, FEED_B = ("239.195.1.1", 16001), ("239.195.129.1", 17001)
START = 1_700_000_000_123_456_789
FIN, SYN, RST, ACK = 1, 2, 4, 16
PACKAGES = [spb_risk, moex_twime, moex_fix, kase_fast]


def ip(protocol, body, source=CLIENT, destination=SERVER, fragment=0, name=1):
    hosts = socket.inet_aton(source[0]) + socket.inet_aton(destination[0])
    return (
        struct.pack(">BxHHHBBxx", 0x45, 20 + len(body), name, fragment, 64, protocol) + hosts + body
    )


def ethernet(packet, kind=b"\x08\x00"):
    return (b"\2" * 12 + kind + packet).ljust(60, b"\0")


def udp_body(payload, source=CLIENT, destination=FEED_A):
    return struct.pack(">HHHxx", source[1], destination[1], 8 + len(payload)) + payload


def udp(payload, source=CLIENT, destination=FEED_A):
    return ethernet(ip(17, udp_body(payload, source, destination), source, destination))


def tcp(payload, sequence, flags=0, source=CLIENT, destination=SERVER, acknowledged=0):
    numbers = (sequence % 2**32, acknowledged % 2**32)
    header = struct.pack(">HHIIBBH4x", source[1], destination[1], *numbers, 0x50, flags, 65535)
    return ethernet(ip(6, header + payload, source, destination))


def selective(frame, beyond):
    """An empty TCP frame, which now also acknowledges the block that ends `beyond` further."""
    end = int.from_bytes(frame[42:46]) + beyond
    options = struct.pack(">4BII", 1, 1, 5, 10, (end - 8) % 2**32, end % 2**32)
    return frame[:16] + (52).to_bytes(2) + frame[18:46] + b"\x80" + frame[47:54] + options


def pcap(frames, link=1, order="<", nano=True, step=1000):
    """Packet N is captured at START + (N - 1) * step."""
    parts = [
        struct.pack(order + "IHH8xII", 0xA1B23C4D if nano else 0xA1B2C3D4, 2, 4, 1 << 18, link)
    ]
    for index, frame in enumerate(frames):
        seconds, fraction = divmod(START + index * step, 10**9)
        fraction //= 1 if nano else 1000
        parts += [struct.pack(order + "IIII", seconds, fraction, len(frame), len(frame)), frame]
    return b"".join(parts)


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def pcapng(frames, order="<", options=b"\x09\0\1\0\x09\0\0\0"):
    parts = [
        block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order),
        block(1, struct.pack(order + "HxxI", 1, 0) + options, order),
    ]
    for index, frame in enumerate(frames):
        time = divmod(START + index * 1000, 2**32)
        head = struct.pack(order + "5I", 0, *time, len(frame), len(frame))
        parts.append(block(6, head + frame, order))
    return b"".join(parts)


def datagrams(data, **options):
    """The datagrams of a capture, and its faults as text."""
    faults = []
    found = list(capture.datagrams(io.BytesIO(data), faults.append, **options))
    return found, list(map(str, faults))


def tool(name, *arguments, stdin=b""):
    """The output of another program; the test is skipped where it is not installed."""
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    command = [name, *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, check=True).stdout


def read(package, data, **options):
    """The items of an input, and its faults as text."""
    faults = []
    items = list(specwire.read(package, data, on_error=faults.append, **options))
    return items, list(map(str, faults))


def messages(package, data, **options):
    items, faults = read(package, data, **options)
    return [item.message for item in items], faults


def sample(package, number):
    """The message numbered so, of a series in which no two are alike."""
    if package is spb_risk:
        return spb_risk.Login(
            login=f"RISK{number}",
            password="hunter2",
            reset_seq=spb_risk.ResetSeq(0),
            heartbeat_ms=1000,
        )
    if package is moex_twime:
        return moex_twime.Sequence(next_seq_no=number)
    if package is moex_fix:
        head = {"sender_comp_id": "A", "target_comp_id": "B", "sending_time": 10**18}
        return moex_fix.Logout(**head, msg_seq_num=number + 1, text="bye")
    entry = kase_fast.MDEntry(symbol="KZTK", rpt_seq=number, md_entry_px=Decimal("10.5"))
    return kase_fast.IncrementalRefresh(
        appl_ver_id="9",
        sender_comp_id="KASE",
        msg_seq_num=number,
        sending_time=1,
        group_md_entries=[entry],
    )


def series(package, count):
    """Messages, and the bytes of each."""
    made = [sample(package, number) for number in range(count)]
    return made, [package.encode(message) for message in made]


def fix_frame(body):
    """A FIX message around these fields, framed without the codec."""
    data = b"8=FIX.4.4\x019=%d\x01%b" % (len(body), body)
    return data + b"10=%03d\x01" % (sum(data) % 256)


def cli(*arguments):
    """Run `specwire decode` in this process, which is far quicker than in another."""
    from specwire.cli import main

    out, err = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main(["decode", *map(str, arguments)])
    out.flush()
    return Result(stop.value.code, out.buffer.getvalue(), err.getvalue())


PROTOCOLS = ["spb_risk", "moex_fast", "moex_fix", "moex_twime", "spb_registration"]
PROTOCOLS += [str(ROOT / "tests" / "samples" / name) for name in ("operators.xml", "features.xml")]
every_protocol = pytest.mark.parametrize("name", PROTOCOLS, ids=os.path.basename)
every_stream = pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.PROTOCOL)


@cache
def _arbitrary(name):
    return Arbitrary(load_package(name), load(name))


def one_of_each(name, seed):
    """The package, and the bytes of a random message of each of its types."""
    source, rng = _arbitrary(name), random.Random(seed)
    made = [source.message(rng, record) for record in source.protocol.messages]
    return source.package, [source.package.encode(message, check=False) for message in made]


def mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at, size = rng.randrange(len(data) + 1), rng.choice([1, 1, 2, 4, 40])
        edge = bytes([rng.choice([0, 1, 0x7F, 0x80, 0xFF])]) * size
        copied = data[(start := rng.randrange(len(data) + 1)) : start + size]
        data[at : at + size] = rng.choice(
            [rng.randbytes(size), edge, edge, copied, copied * 2, b""]
        )
    return bytes(data)


EXAMPLES = 3 * int(os.environ.get("SPECWIRE_EXAMPLES", "25"))
