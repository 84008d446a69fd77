import random

import pytest

import specwire
from capture_helpers import (
    ACK,
    CLIENT,
    FIN,
    RST,
    SERVER,
    START,
    SYN,
    every_stream,
    messages,
    one_of_each,
    pcap,
    read,
    selective,
    series,
    tcp,
)
from specwire.reading.capture import tcp as reassembly
from specwire_protocols import kase_fast, moex_twime, spb_risk


def cut(data, size, first=1000, **options):
    return [tcp(data[at : at + size], first + at, **options) for at in range(0, len(data), size)]


@every_stream
@pytest.mark.parametrize("opened", [True, False])
def test_disorder_retransmission_overlap_and_wrapping_numbers(package, opened):
    made, frames = series(package, 20)
    data, first = b"".join(frames), 2**32 - 100
    for seed in range(10):
        rng = random.Random(seed)
        parts = cut(data, rng.randint(1, 90), first) + rng.sample(cut(data, 31, first), 5)
        parts += [tcp(b"", first - 1, SYN)] * opened
        rng.shuffle(parts)
        assert messages(package, pcap(parts)) == (made, [])


def test_each_direction_is_its_own_stream_in_the_order_of_the_capture():
    made, frames = series(spb_risk, 3)
    back = {"source": SERVER, "destination": CLIENT}
    parts = [tcp(frames[0][:5], 1), tcp(frames[1], 7, **back), tcp(frames[0][5:] + frames[2], 6)]
    items, faults = read(spb_risk, pcap(parts))
    assert [(item.message, item.packet, item.time, item.source) for item in items] == [
        (made[1], 2, START + 1000, "10.0.0.2:9000"),
        (made[0], 3, START + 2000, "10.0.0.1:40000"),
        (made[2], 3, START + 2000, "10.0.0.1:40000"),
    ]
    assert faults == []


@every_stream
@pytest.mark.parametrize("size", [3, 50, 5000])
def test_a_start_anywhere_inside_a_message(package, size):
    made, frames = series(package, 6)
    for lost in range(1, len(frames[0]), 3):
        found, (fault,) = messages(package, pcap(cut(b"".join(frames)[lost:], size)))
        assert found == made[1:]
        assert fault.startswith("packet 1, offset 24: TCP 10.0.0.1:40000 > 10.0.0.2:9000: ")
        assert f" {len(frames[0]) - lost} bytes are skipped" in fault


@pytest.mark.parametrize("name", ["spb_risk", "moex_twime", "moex_fast"])
def test_no_false_message_is_found_inside_a_real_one(name):
    package, frames = one_of_each(name, 1)
    frames += frames[:3]
    for at in range(0, len(frames) - 3, 2):
        data = b"".join(frames[at : at + 4])[5:]
        wanted = [package.decode(frame) for frame in frames[at + 1 : at + 4]]
        assert messages(package, pcap(cut(data, 1400)))[0] == wanted


@every_stream
def test_a_lost_segment_costs_only_the_messages_that_it_touches(package):
    made, frames = series(package, 10)
    data, start = b"".join(frames), len(b"".join(frames[:4])) + 10
    after = start + len(frames[4])
    found, faults = messages(package, pcap([tcp(data[:start], 0), tcp(data[after:], after)]))
    assert found == made[:4] + made[6:]
    assert any(f"the {after - start} bytes before this packet are missing" in f for f in faults)


def test_a_gap_is_given_up_once_the_peer_has_acknowledged_it():
    made, frames = series(moex_twime, 4)
    back = {"source": SERVER, "destination": CLIENT, "acknowledged": 48}
    parts = [tcp(frames[0], 0), tcp(frames[2], 32), tcp(frames[3], 0, ACK, **back)]
    found, (fault,) = messages(moex_twime, pcap(parts, step=2 * 10**9))
    assert found == [made[0], made[2], made[3]] and "16 bytes before this packet" in fault


def test_a_gap_is_given_up_at_the_limit_of_held_bytes(monkeypatch):
    monkeypatch.setattr(reassembly, "MAX_HELD", 5000)
    made, frames = series(moex_twime, 100)
    parts = cut(b"".join(frames), 16)
    found, (fault,) = messages(moex_twime, pcap([parts[0], *parts[2:], parts[1]]))
    assert found == [made[0], *made[2:]] and "are missing" in fault


def test_ports_used_again_keep_alives_and_a_close_inside_a_message():
    made, frames = series(spb_risk, 2)
    first = [tcp(b"", 99, SYN), tcp(frames[0], 100), tcp(b"\0", 148), tcp(frames[1][:20], 149, FIN)]
    second = [tcp(b"", 4, SYN), tcp(b"", 4, SYN), tcp(frames[1], 5, FIN), tcp(b"", 55, ACK)]
    found, (fault,) = messages(spb_risk, pcap(first + second))
    assert found == made
    assert fault.startswith("packet 4,") and "the bytes end 29 short" in fault


def test_bytes_lost_before_the_close_are_reported():
    made, frames = series(moex_twime, 1)
    found, (fault,) = messages(moex_twime, pcap([tcp(frames[0], 0), tcp(b"", 32, FIN)]))
    assert found == made and "the 16 bytes before this packet are missing" in fault


@every_stream
def test_another_protocol_is_one_fault_and_a_port_leaves_it_out(package):
    made, frames = series(package, 2)
    ssh = {"destination": ("10.0.0.9", 22)}
    other = [tcp(b"", 999, SYN, **ssh), *cut(random.Random(1).randbytes(3000), 700, **ssh)]
    data = pcap(other + cut(b"".join(frames), 99))
    found, (fault,) = messages(package, data)
    assert found == made and "10.0.0.9:22: 3000 bytes are skipped" in fault
    assert messages(package, data, ports=[9000]) == (made, [])


@pytest.mark.parametrize("opening", [[], [tcp(b"", 0, SYN)]])
def test_a_bad_first_message_is_reported_by_its_field(opening):
    _, (frame,) = series(spb_risk, 1)
    _, (fault,) = messages(spb_risk, pcap([*opening, tcp(frame.replace(b"RISK", b"\xffISK"), 1)]))
    assert fault.endswith("Login.login at byte 12: not ascii text")


def test_bare_fast_is_read_only_where_its_dictionary_is_known():
    made, _ = series(kase_fast, 5)
    parts = cut(b"".join(map(kase_fast.Encoder(framing="none").encode, made)), 9)
    assert messages(kase_fast, pcap([tcp(b"", 999, SYN), *parts]), framing="none") == (made, [])
    found, (fault,) = messages(kase_fast, pcap(parts), framing="none")
    assert found == [] and "dictionary" in fault


BACK = {"source": SERVER, "destination": CLIENT}
ONE = series(moex_twime, 1)[1][0]


def acknowledging(number):
    return tcp(b"", 7, ACK, acknowledged=number, **BACK)


@pytest.mark.parametrize(
    "parts, place, cause",
    [
        ([tcp(b"", 99, SYN), tcp(ONE, 132)], 2, "the 32 bytes before"),
        ([tcp(b"", 100, ACK), tcp(ONE, 132)], 2, "the 32 bytes before"),
        ([tcp(b"", 7, SYN | ACK, acknowledged=100, **BACK), tcp(ONE, 132)], 2, "the 32 bytes bef"),
        ([tcp(ONE, 100), tcp(b"", 148, ACK), tcp(ONE, 100)], 2, "the last 32 bytes"),
        ([tcp(ONE, 100), tcp(b"", 148, RST)], 2, "the last 32 bytes"),
        ([tcp(ONE, 100), tcp(b"", 7, ACK, acknowledged=148, **BACK)], 2, "the last 32 bytes"),
        ([tcp(ONE, 7, **BACK), tcp(b"", 100, ACK), tcp(b"", 132, ACK)], 3, "the last 32 bytes"),
        ([tcp(ONE, 100), tcp(b"", 7, RST | ACK, acknowledged=148, **BACK)], 2, "the last 32 bytes"),
        ([tcp(ONE, 100), acknowledging(148), acknowledging(116)], 2, "the last 32 bytes"),
        ([tcp(ONE, 100), selective(acknowledging(116), 32)], 2, "the last 32 bytes"),
    ],
)
def test_bytes_that_only_headers_tell_of_are_reported(parts, place, cause):
    found, (fault,) = messages(moex_twime, pcap(parts))
    assert len(found) == 1 and fault.startswith(f"packet {place}, ")
    assert f"TCP 10.0.0.1:40000 > 10.0.0.2:9000: {cause}" in fault


@pytest.mark.parametrize(
    "parts",
    [
        [tcp(b"", 99, ACK), tcp(ONE, 100)],
        [tcp(ONE, 100), tcp(b"", 7, ACK, acknowledged=117, **BACK)],
        [tcp(b"", 7, ACK, acknowledged=116, **BACK), tcp(ONE, 100)],
        [tcp(b"", 7, ACK, acknowledged=50, **BACK), tcp(ONE, 100)],
        [tcp(b"", 99, SYN | ACK, acknowledged=8), tcp(ONE, 100, ACK, acknowledged=500)],
    ],
    ids=["keep-alive", "unseen FIN", "early ACK", "in flight at the start", "one direction"],
)
def test_what_is_no_loss_is_no_fault(parts):
    assert messages(moex_twime, pcap(parts)) == (series(moex_twime, 1)[0], [])


def test_bytes_after_a_first_acknowledgement_are_counted_or_if_it_is_old_missing():
    parts, tally = [acknowledging(50), tcp(ONE, 100)], specwire.Tally()
    assert len(list(specwire.read(moex_twime, pcap(parts), tally=tally))) == 1
    assert "50 bytes of TCP that the capture began too late for" in str(tally)
    _, (fault,) = messages(moex_twime, pcap(parts, step=2 * 10**9))
    assert fault.endswith("the 50 bytes before this packet are missing")
