"""The dissectors under tshark, on captures written here."""

import os
import random
import re
import shutil
import struct
import subprocess
from collections import defaultdict
from dataclasses import fields, is_dataclass
from decimal import Decimal
from xml.etree import ElementTree

import pytest

from arbitrary import Arbitrary
from helpers import ROOT, run, shared
from specwire.project.packages import load_package
from specwire_generator.loading import load
from specwire_generator.targets.python.names import snake_case
from specwire_protocols import spb_risk

pytestmark = [
    pytest.mark.once,
    pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed"),
]


def capture(stream, size):
    """One side of a TCP connection, in segments of that size."""
    data = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)
    for at in range(0, len(stream), size):
        tcp = struct.pack(">HHIIBBHHH", 9000, 50000, 1 + at, 1, 0x50, 0x18, 65535, 0, 0)
        segment = tcp + stream[at : at + size]
        ip = struct.pack(">BBHIBBH", 0x45, 0, 20 + len(segment), 0, 64, 6, 0) + b"\x7f\0\0\1" * 2
        data += struct.pack("<IIII", 0, at % 10**6, *[len(ip + segment)] * 2) + ip + segment
    return data


@pytest.fixture
def tshark(tmp_path):
    def dissect(protocol, stream, *options, size=97):
        assert run("generate", protocol, "--target", "wireshark", "--out", tmp_path).status == 0
        (script,) = tmp_path.glob("*/*.lua")
        (tmp_path / "test.pcap").write_bytes(capture(stream, size))
        command = ["tshark", "-n", "-r", tmp_path / "test.pcap", "-X", f"lua_script:{script}"]
        command += ["-d", f"tcp.port==9000,{script.stem}", *options]
        done = subprocess.run(
            command,
            capture_output=True,
            text=True,
            env={"HOME": str(tmp_path), "PATH": os.environ["PATH"]},
        )
        assert done.returncode == 0, done.stderr
        assert not re.findall("Lua(?::| Error).*", done.stderr + done.stdout)
        return done.stdout

    return dissect


def leaves(value, path):
    if is_dataclass(value):
        for field in fields(value):
            if field.name not in ("seq", "sender_version", "unknown", "unknown_tail"):
                yield from leaves(getattr(value, field.name), f"{path}.{field.name.rstrip('_')}")
    elif isinstance(value, list):
        for item in value:
            yield from leaves(item, path)
    elif value is not None:
        yield path, value


def same(node, value):
    shown = node.get("show")
    if (
        " UTC (" in node.get("showname")
        or node.get("showname").endswith(f"({value})")
        and "," in shown
    ):
        return node.get("showname").endswith(f"({value})")
    if isinstance(value, int):
        return int(shown, 0) == value
    if isinstance(value, bytes):
        return bytes.fromhex(shown.replace(":", "")) == value
    return Decimal(shown) == value if isinstance(value, Decimal | float) else shown == value


@pytest.mark.parametrize(
    "protocol", ["spb_risk", "moex_twime", "moex_twime@2", str(ROOT / "tests/samples/features.xml")]
)
def test_every_field_of_every_message_has_its_value_after_reassembly(tshark, protocol):
    source, rng = Arbitrary(load_package(protocol), load(protocol)), random.Random(1)
    messages = [source.message(rng, record) for record in source.protocol.messages * 3]
    stream = b"".join(source.package.encode(message, check=False) for message in messages)
    name = source.protocol.name
    trees = ElementTree.fromstring(tshark(protocol, stream, "-T", "pdml")).findall(
        f".//proto[@name='{name}']"
    )
    assert len(trees) == len(messages)
    for tree, message in zip(trees, messages, strict=True):
        nodes = defaultdict(list)
        for node in tree.iter("field"):
            nodes[node.get("name")].append(node)
        for path, value in leaves(message, f"{name}.{snake_case(type(message).__name__)}"):
            node = nodes[path].pop(0)
            assert same(node, value), (path, value, node.attrib)


def test_the_twime_frames_show_enum_names_and_filter(tshark):
    rows = shared("sbe/twime/frames.tsv").read_text().splitlines()
    stream = b"".join(bytes.fromhex(row.split("\t")[1]) for row in rows)
    wanted = "moex_twime.new_order_single.price.number > 0"
    wanted += " && moex_twime.new_order_single.side in {Buy, Sell}"
    shown = tshark("moex_twime", stream, "-V", "-Y", wanted, size=5000)
    assert "TerminationCode: MissedHeartbeat (6)" in shown
    assert "Timestamp: Nov 14, 2023 22:13:20.123456789 UTC" in shown
    assert "NextSeqNo: null" in shown
    assert tshark("moex_twime", stream, "-Y", "moex_twime.establish.keepalive_interval == 1") == ""


def test_a_bad_message_is_marked_and_the_next_is_read(tshark):
    bad = struct.pack("<hhq26xhh", 30, 937, 1, 4, 9)
    stream = (
        bad
        + struct.pack("<hhq2s", 2, 31000, 2, b"hi")
        + spb_risk.encode(spb_risk.Logout(login="A"))
    )
    shown = tshark("spb_risk", stream, "-V")
    for text in ("accrued_interest points outside the message", "Unknown 31000", "login: A"):
        assert text in shown


def test_a_specs_text_stays_text_in_lua(tshark, tmp_path):
    spec = 'protocol odd revision 1 encoding binary "\\"]] error(1) --"\n'
    spec += 'message "end\\"\\\\" msgid=1\n 0 "a b\\nя" int1 "\\" .. error(1) .. \\""'
    (tmp_path / "odd.spec").write_text(spec, encoding="utf-8")
    options = ("-T", "fields", "-e", "odd.message", "-e", "odd.end.a_b")
    assert (
        tshark(tmp_path / "odd.spec", struct.pack("<hhqb", 1, 1, 0, -5), *options) == 'end"\\\t-5\n'
    )


def test_other_encodings_are_refused():
    assert run("generate", "moex_fix", "--target", "wireshark").status == 2


def test_letters_odd_widths_and_spaces_with_no_size(tshark):
    order = struct.pack(
        ">cHH6sQcI8sI", b"A", 7, 0, b"\1" + bytes(5), 9, b"B", 1, b"IVOO    ", 873900
    )
    names = [f"-eitch50.add_order.{name}" for name in ("timestamp", "stock", "price")]
    shown = tshark(ROOT / "examples/itch50.spec", order * 2, "-Tfields", *names, size=36)
    assert shown.splitlines() == [f"{2**40}\tIVOO\t87.3900"] * 2


@pytest.mark.parametrize(
    ("heading", "frame", "head", "padding"),
    [
        ("binary", "- n uint3 role=size counts=all\n - t uint1 role=msgid", b"\x09\0\0\1", 0),
        (
            "sbe schema=7",
            "- n uint8 role=length\n - b uint8 role=size\n - t uint8 role=msgid\n"
            " - s uint8 role=schema constant=7\n - g uint8 role=groups\n - size uint8",
            b"\x0c\5\1\0\x63",
            2,
        ),
    ],
    ids=["binary", "sbe"],
)
def test_sizes_that_count_the_frame_and_padding(tshark, tmp_path, heading, frame, head, padding):
    body = "- a int5" if heading == "binary" else "- a int32\n - b int8"
    text = f"protocol pp revision 1 encoding {heading}\nframe\n {frame}\nmessage M msgid=1\n {body}"
    (tmp_path / "p.spec").write_text(text)
    stream = (head + b"\xfe\xff\xff\xff\xff" + bytes(padding)) * 3
    shown = tshark(tmp_path / "p.spec", stream, "-Tfields", "-epp.m.a", "-epp.malformed")
    assert shown.strip() == "-2,-2,-2"
