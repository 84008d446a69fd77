"""The compiled packet reader against the Python one."""

import io
import os
import random
import struct

import pytest

from capture_helpers import (
    ACK,
    CLIENT,
    EXAMPLES,
    FEED_A,
    FEED_B,
    FIN,
    RST,
    SERVER,
    SYN,
    block,
    ethernet,
    mutated,
    pcap,
    pcapng,
    selective,
    tcp,
    udp,
)
from specwire.reading.capture import Stream, Tally, batches, network, scanner
from tunnels import RARE, WRAPPERS

pytestmark = pytest.mark.skipif(
    scanner.scan is None and os.environ.get("SPECWIRE_BUILD") != "compiled",
    reason="the pure build has only the Python reader",
)


def outcome(data, ports):
    seen, tally, streams = [], Tally(), {}
    for batch in batches(io.BytesIO(data), seen.append, ports, tally):
        for *place, flow, payload in batch:
            stream = isinstance(flow, Stream) and (streams.setdefault(flow, len(streams)),)
            seen.append((*place, flow.names, stream and (*stream, flow.from_start), payload))
    return seen, tally


def traffic(rng):
    """Datagrams and two connections, with a little loss, disorder and repetition."""
    other = ("10.0.0.3", 40001)
    ends = [(CLIENT, SERVER), (SERVER, CLIENT), (other, SERVER), (SERVER, other)]
    due = [rng.choice([1, 2**32 - 200, rng.getrandbits(32)]) for _ in ends]
    frames = []
    for _ in range(rng.randint(5, 80)):
        payload, side = rng.randbytes(rng.choice([0, 1, 30, 90])), rng.randrange(6)
        if side >= len(ends):
            frame = udp(payload, destination=rng.choice([FEED_A, FEED_B, SERVER]))
        else:
            flags = rng.choice([ACK] * 30 + [0, 0, SYN, SYN | ACK, FIN | ACK, RST])
            frame = tcp(payload, due[side], flags, *ends[side], due[side ^ 1])
            if rng.random() < 0.1:
                frame = tcp(payload, due[side], flags, *ends[side], due[side ^ 1] - 40)
            elif rng.random() < 0.1:
                frame = selective(tcp(b"", due[side], ACK, *ends[side], due[side ^ 1]), 90)
            due[side] += len(payload) + bool(flags & (SYN | FIN))
        if rng.random() < 0.1:
            body = frame[34 : 14 + int.from_bytes(frame[16:18])]
            head = struct.pack(">B3xHBB", 0x60, len(body), frame[23], 1) + frame[26:34] * 4
            frame = ethernet(head + body, b"\x86\xdd")
        elif rng.random() < 0.4:
            frame = rng.choice(list(WRAPPERS.values()))(frame)
        if rng.random() < 0.1:
            frame = mutated(rng, frame)
        for _ in range(rng.choice([1] * 40 + [0, 2])):
            frames.insert(len(frames) - (rng.random() < 0.03), frame)
    return frames


def capture(rng):
    frames, order = traffic(rng), rng.choice("<>")
    if rng.random() < 0.3:
        resolution = struct.pack(order + "HHB3xHHq", 9, 1, rng.choice([9, 9, 6, 12]), 14, 8, -5)
        options = struct.pack(order + "HH4xHHQ", 2, 4, rng.choice([1, 4]), 8, 3)
        last = struct.pack(order + "12xII60s", 60, 60, udp(b"last")) + options
        return pcapng(frames, order, resolution) + block(6, last, order)
    link = rng.choice([1, 1, 1, 113, 276, 101])
    reframed = {
        1: lambda frame: frame,
        113: lambda frame: bytes(2) + frame,
        276: lambda frame: frame[12:14] + bytes(18) + frame[14:],
        101: lambda frame: frame[14:],
    }[link]
    step = rng.choice([1000, 10**8, 10**9])
    return pcap(map(reframed, frames), link, order, rng.random() < 0.5, step)


def test_both_readers_give_the_same_payloads_faults_and_tally(monkeypatch):
    rng = random.Random(15)
    for _ in range(EXAMPLES * 8):
        data = b"".join(capture(rng) for _ in range(rng.choice([1, 1, 2])))
        data = mutated(rng, data) if rng.random() < 0.5 else data
        ports = rng.choice([(), (), (40000,), (16001, 40001), (4789, 9000)])
        compiled = outcome(data, ports)
        with monkeypatch.context() as patch:
            patch.setattr(scanner, "scan", None)
            assert compiled == outcome(data, ports)


@pytest.mark.parametrize("write", [pcap, pcapng])
def test_plain_packets_never_reach_python(write, monkeypatch):
    frames, taken, segment = [tcp(b"", 0, SYN)], [], network.Network.segment
    for number, wrap in enumerate([*WRAPPERS.values()] * 20):
        if wrap not in RARE.values():
            frames += [wrap(udp(b"x" * 30))]
        frames += [tcp(b"y" * 30, 1 + 30 * number, ACK)]
        frames += [tcp(b"", 5, ACK, SERVER, CLIENT, 31 + 30 * number)]
    monkeypatch.setattr(network.Network, "segment", lambda *p: taken.append(1) or segment(*p))
    assert outcome(write(frames), ())[1].packets == len(frames) and len(taken) < 10
