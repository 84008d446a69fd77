"""The engine's tables, text, faults and tally are those of the object decoders, on any input."""

import itertools
import os
import random
import re
from decimal import Decimal
from functools import cache

import pytest

from arbitrary import Arbitrary
from capture_helpers import (
    CLIENT,
    EXAMPLES,
    FEED_A,
    FEED_B,
    SYN,
    fix_frame,
    mutated,
    pcap,
    series,
    tcp,
    udp,
)
from engine_helpers import FORMATS, share_taken
from helpers import ROOT, package_from, shared
from specwire.project.packages import load_package, schema_of
from specwire.project.steps import steps_of
from specwire.writing import columns
from specwire_generator.language.sources import shipped_names
from specwire_generator.loading import load
from specwire_protocols import kase_fast, moex_fast_2017_03, moex_fix, spb_risk

pytest.importorskip("specwire.engine._native", reason="the pure build has no column engine")

SAMPLES = ["features.xml", "operators.xml", "kinds.spec", "extended.spec"]
NAMES = [*shipped_names(), "moex_fast@2017-03", "moex_fast@2025-10", "moex_twime@2"]
NAMES += [str(ROOT / "tests" / "samples" / name) for name in SAMPLES]
NAMES += [str(ROOT / "examples" / "itch50.spec")]
SEPARATORS = [b"\x01", b"|", b"| ", b" | ", b"^A", b"<SOH>", b"\\001", b"#001", b";", b" "]

every_format = pytest.mark.parametrize("format", FORMATS)


class Likely(Arbitrary):
    """Most numbers fit their columns, or few large messages would be the engine's to read."""

    def _value(self, rng, field, depth):
        value = super()._value(rng, field, depth)
        if field.type.kind == "decimal" and rng.random() < 0.9 and field.type.high > 9999:
            lowest, highest = field.type.exponents
            exponent = min(max(rng.randint(-8, 2), lowest), highest)
            if not getattr(field, "operator", None) and not field.parts:
                return Decimal(rng.randint(0, 9999)).scaleb(exponent)
        if field.type.kind in ("time", "integer") and abs(value) >> 63 and rng.random() < 0.7:
            return value if field.enum or getattr(field, "operator", None) else abs(value) % 10**18
        return value


@cache
def _source(name):
    return Likely(load_package(name), load(name))


def _with_odd_tags(rng, frame):
    """A FIX message with fields moved, repeated, changed or added, and a right CheckSum."""
    kind, *fields = frame.split(b"\x01")[2:-2] or [b"35=0"]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(fields) + 1)
        other = rng.choice(fields or [b"1=1"])
        odd = rng.choice(
            [b"", b"-0", b"-1.50", b"007", b"5.", b"9" * 19, b"Y", b"\xff", b"\r\n|", b"a;=1"]
        )
        changed = [fields[at].partition(b"=")[0] + b"=" + odd] if at < len(fields) else []
        fields[at : at + 1] = rng.choice(
            [[], changed, [mutated(rng, other)], [other, *fields[at : at + 1]]]
            + [[b"%d=%b" % (rng.choice([9999, 9998, 554, 95, 96]), odd), *fields[at : at + 1]]] * 3
        )
    head = frame[: frame.index(b"\x01")]
    whole = fix_frame(b"\x01".join([kind, *fields, b""]))[len(b"8=FIX.4.4") : -7]
    return head + whole + b"10=%03d\x01" % (sum(head + whole) % 256)


def _frames(rng, source, framing, damage):
    package, encoding = source.package, source.protocol.encoding.name
    records = rng.choices(source.protocol.messages, k=3)
    made = [source.message(rng, rng.choice(records)) for _ in range(rng.randint(1, 14))]
    if encoding == "fast":
        lasting = package.Encoder(framing=framing).encode
        frames = [lasting(message, check=False) for message in made]
    else:
        frames = [package.encode(message, check=False) for message in made]
    spoil = _with_odd_tags if encoding == "fix" and rng.random() < 0.8 else mutated
    return [spoil(rng, frame) if rng.random() < damage else frame for frame in frames]


def _over_tcp(rng, frames, damage):
    """Two connections at once, whose segments are cut anywhere, and now and then lost."""
    queues = []
    for port in (1, 2):
        data, at, client = b"".join(frames), 0, (CLIENT[0], port)
        queues.append([tcp(b"", -1, SYN, client)])
        while at < len(data):
            size = rng.choice([1, 7, 60, 300, 1400])
            queues[-1] += [tcp(data[at : at + size], at, 0, client)] * (rng.random() > damage / 8)
            at += size
    order = [queue for queue in queues for _ in queue]
    return pcap([queue.pop(0) for queue in rng.sample(order, len(order))])


def _over_udp(rng, frames, header):
    packets = []
    while frames:
        count = rng.choice([0, 1, 1, 1, 3])
        payload, frames = bytes(header or 0) + b"".join(frames[:count]), frames[count:]
        packets += [udp(payload[:60000], CLIENT, feed) for feed in (FEED_A, FEED_B)[: count + 1]]
    return pcap(packets)


def _as_log(rng, frames):
    lines = (
        rng.choice([b"", b"10:00 IN: ", b"\r\nnote 8=FIX\n"])
        + frame.replace(b"\x01", rng.choice(SEPARATORS))
        + rng.choice([b"\n", b"\r\n", b"\r", b""])
        for frame in frames
    )
    return b"start\n" + b"".join(lines)


def _case(rng, source):
    encoding, damage = source.protocol.encoding.name, rng.choice([0, 0.1, 0.5])
    choices = {"raw": rng.random() < 0.3, "scale": rng.choice([0, 12, 12, 20, 38])}
    choices |= {"piece": rng.choice([50, 999, 1 << 20]), "dedupe": rng.random() < 0.2}
    choices["framing"] = rng.choice(["preamble", "none"])
    if rng.random() < 0.15:
        names = list(schema_of(source.package).messages)
        choices["messages"] = rng.sample(names, len(names) // 2)
    frames = _frames(rng, source, choices["framing"], damage)
    kind = rng.choice(["raw", "tcp", "udp"] + ["log"] * 2 * (encoding == "fix"))
    if kind == "udp":
        choices["header"] = rng.choice([None, 0, 3])
        return _over_udp(rng, frames, choices["header"]), choices
    if kind == "tcp":
        return _over_tcp(rng, frames, damage), choices
    return _as_log(rng, frames) if kind == "log" else b"".join(frames), choices | {"input": kind}


@pytest.mark.parametrize("name", NAMES, ids=os.path.basename)
def test_random_messages_sound_and_damaged_in_every_kind_of_input(name):
    steps = steps_of(load_package(name))
    if steps is None or steps.wire not in ("binary", "sbe", "fast", "fix"):
        pytest.skip("the engine does not read this encoding")
    source, shares = _source(name), []
    for seed in range(EXAMPLES // 3):
        print("seed", seed)
        rng = random.Random(f"{os.path.basename(name)} {seed}")
        data, choices = _case(rng, source)
        shares.append(share_taken(source.package, data, FORMATS[seed % 4], **choices))
    assert sum(shares) / len(shares) > 0.25


@cache
def _real_trades():
    data = shared("fast/asts-tlr-2019/data.dat").read_bytes()
    return data, list(map(moex_fast_2017_03.encode, moex_fast_2017_03.Decoder().feed(data)[:300]))


@pytest.mark.parametrize("format", ["arrow", "jsonl"])
def test_the_real_trades_are_all_taken(format):
    assert share_taken(moex_fast_2017_03, _real_trades()[0], format) == 1


@every_format
def test_the_real_trades_with_damage_by_the_exchange_s_own_templates(format, monkeypatch):
    monkeypatch.setattr(columns, "BATCH_BYTES", 5000)
    package = load_package(str(shared("fast/asts-templates/FIX50SP2-2017-Mar.xml")))
    rng = random.Random(format)
    frames = [mutated(rng, f) if rng.random() < 0.2 else f for f in _real_trades()[1]]
    for data in (pcap(map(udp, frames)), b"".join(frames)):
        assert share_taken(package, data, format, raw=format == "csv", scale=20) > 0.5


@every_format
def test_real_fix_messages(format):
    data = shared("fix/moex-messages.fix").read_bytes()
    assert share_taken(moex_fix, data, format) == 1
    assert share_taken(moex_fix, re.sub(b"8=FIX", b"\n8=FIX", data).replace(b"\1", b"|"), format)


@every_format
@pytest.mark.parametrize("package", [spb_risk, moex_fix, kase_fast], ids=lambda p: p.PROTOCOL)
def test_a_sound_connection_needs_no_objects(package, format):
    data = b"".join(series(package, 60)[1])
    segments = [tcp(data[at : at + 333], at) for at in range(0, len(data), 333)]
    assert share_taken(package, pcap([tcp(b"", -1, SYN), *segments]), format) > 0.9


def test_preambles_that_are_lengths_are_still_warned_of():
    frames = [len(f[4:]).to_bytes(4, "little") + f[4:] for f in series(kase_fast, 20)[1]]
    assert 0.5 < share_taken(kase_fast, b"".join(frames), "jsonl") < 1


@pytest.mark.parametrize("format", ["arrow", "jsonl"])
def test_a_lasting_dictionary_goes_to_the_object_decoder_and_back(format):
    package = package_from(
        """<templates xmlns="http://www.fixprotocol.org/ns/fast/td/1.1">
        <template name="A" id="1"><uInt64 name="n"><increment/></uInt64>
          <string name="s"><delta/></string><decimal name="d"><delta/></decimal></template>
        <template name="B" id="2"><uInt64 name="n"><increment/></uInt64><templateRef/></template>
        </templates>""",
        ".xml",
    )
    # B nests a message, so the engine leaves it; each A adds a letter, and one to the mantissa.
    first, again, nested = b"\xe0\x81\x85\x80\xe1\x80\x81", b"\x80\x80\xe2\x80\x81", b"\xc0\x82"
    data = first + (again * 9 + nested + b"\xc0\x81" + again[1:]) * 5
    assert 0.8 < share_taken(package, data, format, framing="none") < 1


def test_fields_of_different_types_under_one_key():
    package = package_from(
        """<templates xmlns="http://www.fixprotocol.org/ns/fast/td/1.1">
        <template name="A" id="1"><uInt32 name="n"><copy key="k"/></uInt32></template>
        <template name="B" id="2"><string name="s"><tail key="k"/></string></template>
        <template name="C" id="3" reset="Y"><int64 name="d"><delta key="k"/></int64></template>
        </templates>""",
        ".xml",
    )
    frames = [b"\xe0\x81\x85", b"\xc0\x81", b"\xe0\x82a\xe2", b"\xc0\x82", b"\xc0\x83\x81", b"\x80"]
    shares = [
        share_taken(package, b"".join(chosen), "jsonl", framing="none", input="raw", piece=piece)
        for chosen in itertools.product(frames, repeat=3)
        for piece in (3, 99)
    ]
    assert max(shares) == 1


def test_a_message_that_expands_past_the_engine_s_memory_is_left_to_the_objects():
    package = package_from(
        """<templates xmlns="http://www.fixprotocol.org/ns/fast/td/1.1"><template name="A" id="1">
        <sequence name="g"><string name="s"><delta/></string></sequence></template></templates>""",
        ".xml",
    )
    small, large = b"\xc0\x81\x81\x80\xe1", b"\xc0\x81\x17\xb8" + b"\x80\xe1" * 3000
    data = small + large + small
    assert share_taken(package, data, "arrow", framing="none", input="raw") == 2 / 3


def test_plain_fast_fields_of_every_size_at_every_place_in_a_window():
    package = package_from(
        """<templates xmlns="http://www.fixprotocol.org/ns/fast/td/1.1"><template name="A" id="1">
        <string name="s"/><uInt64 name="u" presence="optional"/><int64 name="i"/>
        <decimal name="d" presence="optional"/><string name="t" presence="optional"/>
        </template></templates>""",
        ".xml",
    )
    rng, frames = random.Random(1), []
    for size, bits in itertools.product(range(70), range(0, 64, 7)):
        signed = rng.choice([-(1 << bits), (1 << bits) - 1, -(1 << bits) // 2])
        decimal = Decimal(signed).scaleb(-rng.randrange(13))
        message = package.A(s="s" * size, u=1 << bits, i=signed, d=decimal, t="t" * (size * 5))
        frames.append(package.encode(message))
    for format in ("arrow", "jsonl", "csv"):
        assert share_taken(package, b"".join(frames), format, input="raw") == 1
    assert share_taken(package, pcap(map(udp, frames)), "arrow") == 1
