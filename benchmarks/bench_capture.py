"""Conversions against the object decoder alone, and the packet reader against dpkt."""

import io
import itertools
import struct
import tempfile
from decimal import Decimal
from functools import partial
from pathlib import Path

import dpkt

import specwire
from bench_fix import BODY, write_simplefix
from harness import ROOT, Result, best_times, shared
from specwire.reading import capture
from specwire.reading.placed_messages import Options
from specwire.writing import batches
from specwire_protocols import moex_fast_2017_03, moex_fix, spb_risk

MESSAGES = 60_000
CHUNK = 1 << 16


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


def _chunks(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


def _against_decoder(name, protocols, package, payloads, data, format, floor, goal):
    """The shipped package's decoder gets the bare payloads, and its messages are thrown away."""

    def decode():
        feed = package.Decoder().feed
        for payload in payloads:
            feed(payload)

    with tempfile.TemporaryDirectory() as folder:
        path, runs = Path(folder, "in"), itertools.count()
        path.write_bytes(data)

        def convert(protocol):
            if format == "arrow":
                specwire.to_arrow(protocol, path)
                return
            out = Path(folder, str(next(runs)))
            job = batches.Job(protocol, "in", path, out, format, Options())
            batches.convert(job)
            assert not job.faults.read_text()

        jobs = (partial(convert, protocol) for protocol in protocols.values())
        *times, decoder = best_times(*jobs, decode, rounds=5)
    for source, time in zip(protocols, times, strict=True):
        detail = f"{MESSAGES / time:,.0f} against {MESSAGES / decoder:,.0f} messages a second"
        yield Result(f"{name}, {source}, times the decoder", decoder / time, detail, floor, goal)


def _with_own_tables(name):
    """The exchange publishes no XML for it. A path, like XML, gets a pure package."""
    return {"shipped": name, "from a user's tables": str(ROOT / "spec" / name)}


def _report(number):
    pairs = (field.split("=") for field in BODY.format(n=1000 + number).split("|"))
    return write_simplefix((int(tag), value) for tag, value in pairs)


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
    segments = _chunks(b"".join(map(_funds, range(MESSAGES))), 1448)
    given = (_with_own_tables("spb_risk"), spb_risk, segments, _pcap(segments, "tcp"))
    yield from _against_decoder("pcap to Parquet, FundsUpdate over TCP", *given, "parquet", 0.33, 1)

    frames = list(map(_report, range(MESSAGES)))
    log = b"".join(b"10:00:00.123 IN %b\n" % frame.replace(b"\1", b"|") for frame in frames)
    given = (_with_own_tables("moex_fix"), moex_fix, _chunks(b"".join(frames), CHUNK), log)
    yield from _against_decoder("FIX log to Parquet", *given, "parquet", 0.7, 2)

    fast = moex_fast_2017_03
    trades = fast.Decoder().feed(shared("fast/asts-tlr-2019/data.dat").read_bytes())
    payloads = list(itertools.islice(itertools.cycle(map(fast.encode, trades)), MESSAGES))
    templates = str(shared("fast/asts-templates/FIX50SP2-2017-Mar.xml"))
    protocols, dump = {"shipped": "moex_fast@2017-03", "from XML": templates}, b"".join(payloads)
    given = (protocols, fast, _chunks(dump, CHUNK), dump)
    yield from _against_decoder("to_arrow, real FAST trades", *given, "arrow", 2, 6)

    data = _pcap(payloads, "udp")
    for format, name, floor, goal in (
        ("parquet", "Parquet", 0.6, 1.5),
        ("jsonl", "JSON lines", 0.25, 1),
        ("csv", "CSV", 0.25, 1),
    ):
        given = (protocols, fast, payloads, data, format)
        yield from _against_decoder(f"pcap to {name}, real FAST trades", *given, floor, goal)

    def ours():
        for _ in capture.datagrams(io.BytesIO(data), print):
            pass

    def theirs():
        for _, frame in dpkt.pcap.Reader(io.BytesIO(data)):
            dpkt.ethernet.Ethernet(frame)

    own, peer = best_times(ours, theirs, rounds=3)
    yield Result("datagrams from a pcap, times dpkt", peer / own, f"{MESSAGES / own:,.0f} a second")
