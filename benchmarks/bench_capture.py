"""A capture to Parquet against the decoder alone, and the packet reader against dpkt."""

import io
import itertools
import struct
import tempfile
from decimal import Decimal
from pathlib import Path

import dpkt

from harness import Result, best_times, shared
from specwire.project.packages import load_package
from specwire.reading import capture
from specwire.reading.placed_messages import Options
from specwire.writing import batches
from specwire_protocols import moex_fast_2017_03, spb_risk

MESSAGES = 60_000


def _pcap(payloads, protocol):
    out, sequence = io.BytesIO(), 0
    writer = dpkt.pcap.Writer(out, snaplen=1 << 16)
    for number, payload in enumerate(payloads):
        if protocol == "udp":
            body = struct.pack(">HHHxx", 1, 16001, 8 + len(payload))
        else:
            body = struct.pack(">HHI4xBB6x", 1, 9000, sequence, 0x50, 0)
        packet = dpkt.ip.IP(p=17 if protocol == "udp" else 6, data=body + payload)
        writer.writepkt(bytes(12) + b"\x08\0" + bytes(packet), 1.7e9 + number / 1e4)
        sequence += len(payload)
    return out.getvalue()


def _to_parquet(name, protocol, payloads, data, count):
    """Both sides start from the same payloads, and the decoder's messages are thrown away."""
    package = load_package(protocol)

    def decode():
        feed = package.Decoder().feed
        for payload in payloads:
            feed(payload)

    with tempfile.TemporaryDirectory() as folder:
        path, runs = Path(folder, "in.pcap"), itertools.count()
        path.write_bytes(data)

        def convert():
            job = batches.Job(
                protocol, "in", path, Path(folder, str(next(runs))), "parquet", Options()
            )
            batches.convert(job)
            assert not job.faults.read_text()

        ours, decoder = best_times(convert, decode, rounds=5)
    detail = f"{count / ours:,.0f} against {count / decoder:,.0f} messages a second"
    return Result(
        f"pcap to Parquet, share of the decoder's rate: {name}", decoder / ours, detail, goal=0.333
    )


def _funds(number):
    header = spb_risk.Header(topic_id=1, topic_seq=number, system_time=10**18 + number, source_id=1)
    entity = spb_risk.AccountEntity(
        member_id=1, entity_id=f"C{number % 500}", entity_type=spb_risk.EntityType.CLIENT
    )
    amounts = {
        name: Decimal(number * 7919 + at).scaleb(-2)
        for at, name in enumerate(("free", "reserve", "current", "income"))
    }
    return spb_risk.encode(
        spb_risk.FundsUpdate(header=header, entity=entity, seq=number, **amounts)
    )


def run():
    stream = b"".join(map(_funds, range(MESSAGES)))
    segments = [stream[at : at + 1448] for at in range(0, len(stream), 1448)]
    yield _to_parquet(
        "FundsUpdate over TCP", "spb_risk", segments, _pcap(segments, "tcp"), MESSAGES
    )

    trades = moex_fast_2017_03.Decoder().feed(shared("fast/asts-tlr-2019/data.dat").read_bytes())
    payloads = list(
        itertools.islice(itertools.cycle(map(moex_fast_2017_03.encode, trades)), MESSAGES)
    )
    data = _pcap(payloads, "udp")
    yield _to_parquet("real FAST trades over UDP", "moex_fast@2017-03", payloads, data, MESSAGES)

    def ours():
        for _ in capture.datagrams(io.BytesIO(data), print):
            pass

    def theirs():
        for _, frame in dpkt.pcap.Reader(io.BytesIO(data)):
            dpkt.ethernet.Ethernet(frame)

    own, peer = best_times(ours, theirs, rounds=3)
    yield Result("datagrams from a pcap, times dpkt", peer / own, f"{MESSAGES / own:,.0f} a second")
