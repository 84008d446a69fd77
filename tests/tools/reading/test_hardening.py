"""Damaged input never crashes the readers, and long input takes no more memory."""

import gzip
import io
import random
import sys
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

import specwire
from capture_helpers import (
    EXAMPLES,
    SYN,
    ethernet,
    every_stream,
    ip,
    messages,
    mutated,
    pcap,
    pcapng,
    read,
    series,
    tcp,
    udp,
    udp_body,
)
from specwire.reading import fix_logs, hex_text, streams, traffic
from specwire.reading.capture import fragments, network
from specwire.reading.capture import tcp as reassembly
from specwire_protocols import moex_fix, moex_twime, spb_risk


def inputs(package):
    frames = series(package, 5)[1]
    raw, body = b"".join(frames), udp_body(frames[0])
    packets = [udp(frame) for frame in frames] + [tcp(b"", 0, SYN)]
    packets += [tcp(raw[at : at + 50], 1 + at) for at in range(0, len(raw), 50)]
    packets += [
        ethernet(ip(17, body[:16], fragment=0x2000)),
        ethernet(ip(17, body[16:], fragment=2)),
    ]
    packets += [
        ethernet(b"\x60\0\0\0\0\0\x2c\1" + bytes(32) + b"\x11" + bytes(7) + body, b"\x86\xdd")
    ]
    dump = "".join(f"{at:08x}  {raw[at : at + 16].hex(' ')}\n" for at in range(0, len(raw), 16))
    packed = gzip.compress(pcap(packets), mtime=0)
    return [pcap(packets), pcapng(packets), packed, raw, dump.encode(), raw.replace(b"\1", b"|")]


@every_stream
def test_mutated_input_gives_messages_and_faults_and_nothing_else(package):
    rng, seeds, counts = random.Random(8), inputs(package), [0, 0]
    for _ in range(EXAMPLES * 4):
        items, faults = read(package, mutated(rng, rng.choice(seeds)), dedupe=rng.random() < 0.5)
        counts = [counts[0] + len(items), counts[1] + len(faults)]
    assert min(counts) > EXAMPLES


class Dripping(io.RawIOBase):
    def __init__(self, data, size):
        self.file, self.size = io.BytesIO(data), size

    def read(self, size):
        return self.file.read(min(size, self.size))


@given(seed=st.integers(0, 2**32), size=st.integers(1, 200), kind=st.sampled_from([0, 1]))
def test_a_damaged_capture_reads_alike_in_pieces_of_any_size(seed, size, kind):
    data = inputs(moex_twime)[kind]
    data = data[:24] + mutated(random.Random(seed), data[24:])
    assert read(moex_twime, Dripping(data, size)) == read(moex_twime, data)


def test_stated_sizes_past_the_limits_are_refused_without_being_allocated():
    frames = [udp(frame) for frame in series(moex_twime, 2)[1]]
    for data, at in ((pcap(frames), 32), (pcapng(frames), 60)):
        damaged = data[:at] + b"\xfc\xff\xff\x7f" * 2 + data[at + 8 :]
        assert peak(moex_twime, damaged) < 1 << 20
        assert [item.packet for item in read(moex_twime, damaged)[0]] == [2]


def test_an_overlong_line_of_hex_is_skipped(monkeypatch):
    monkeypatch.setattr(hex_text, "MAX_LINE", 100)
    made, frames = series(moex_twime, 2)
    found, (fault,) = messages(moex_twime, f"{frames[0].hex() * 9}\n{frames[1].hex()}".encode())
    assert found == made[1:] and fault.startswith("line 1: the line is longer")


def drain(package, data):
    for _ in specwire.read(package, data, dedupe=True, on_error=lambda _: None):
        pass


def peak(package, data):
    tracemalloc.start()
    try:
        drain(package, data)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def steps(package, data):
    """Calls made, which unlike time do not depend on the machine's load."""
    count = 0

    def profile(*_):
        nonlocal count
        count += 1

    sys.setprofile(profile)
    try:
        drain(package, data)
    finally:
        sys.setprofile(None)
    return count


def padded(number):
    return spb_risk.encode(spb_risk.UnknownMessage(msgid=7, body=b"%400d" % number), check=False)


LOGIN = series(spb_risk, 1)[1][0]
SHAPES = {
    "datagrams": lambda n: udp(padded(n)),
    "stream": lambda n: tcp(LOGIN * 8, n * 8 * len(LOGIN)),
    "gaps": lambda n: tcp(LOGIN * 8, n * 9 * len(LOGIN)),
    "connections": lambda n: tcp(LOGIN + padded(n)[:-1], 0, source=("10.0.0.1", n)),
    "fragments": lambda n: ethernet(ip(17, udp_body(padded(n)), fragment=0x2000, name=n)),
    "noise": lambda n: tcp(random.Random(n).randbytes(400), n * 400),
}


@pytest.mark.once
@pytest.mark.parametrize("shape", [*SHAPES, "log", "unclosed log"])
def test_ten_times_the_input_takes_the_same_memory_and_ten_times_the_work(shape, monkeypatch):
    monkeypatch.setattr(reassembly, "MAX_HELD", 30_000)
    monkeypatch.setattr(streams, "MAX_SEARCH", 2000)
    monkeypatch.setattr(fix_logs, "MAX_ENTRY", 30_000)
    for module, limit in [
        (reassembly, "MAX_DIRECTIONS"),
        (network, "MAX_FLOWS"),
        (fragments, "MAX_UNFINISHED"),
        (traffic, "DEDUPE_WINDOW"),
    ]:
        monkeypatch.setattr(module, limit, 50)
    if shape in SHAPES:
        package = spb_risk
        small, large = (pcap(map(SHAPES[shape], range(count))) for count in (300, 3000))
    else:
        package, line = moex_fix, series(moex_fix, 1)[1][0].replace(b"\1", b"|")
        line = (line if shape == "log" else line[:30]).ljust(450)
        small, large = line * 300, line * 3000
    assert peak(package, large) < 1.5 * peak(package, small)
    assert steps(package, large) < 11 * steps(package, small)
