import bz2
import gzip
import json
import lzma
import os
import pty
import subprocess
import sys
from collections import Counter

import pytest

import specwire
from capture_helpers import (
    FEED_A,
    FEED_B,
    cli,
    datagrams,
    every_stream,
    messages,
    pcap,
    pcapng,
    read,
    sample,
    series,
    tool,
    udp,
)
from helpers import ROOT, run, shared
from specwire_protocols import kase_fast, moex_fast_2017_03, moex_fix, moex_twime, spb_risk

MADE, FRAMES = series(spb_risk, 3)
MADE.insert(1, spb_risk.UnknownMessage(msgid=7777, body=bytes(99)))
DATA = b"".join(spb_risk.encode(message, check=False) for message in MADE)


@every_stream
def test_each_kind_of_input_is_told_by_its_content(package):
    made, frames = series(package, 4)
    raw, capture = b"".join(frames), pcapng(map(udp, frames))
    for data in (raw, raw.hex().encode(), capture, pcap([udp(raw)])):
        assert messages(package, data) == messages(package, gzip.compress(data)) == (made, [])
    assert messages(package, b"") == ([], [])


@pytest.mark.parametrize(
    "text",
    [
        DATA.hex(" ").upper(),
        DATA.hex(":"),
        DATA.hex("\n", 30),
        "# a login\r\n\r\n" + DATA.hex("\n", 49).replace("\n", "  // one\r\n"),
        "{" + ", ".join(map(hex, DATA)) + "};",
        "".join(f"\\x{byte:02x}" for byte in DATA),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("charset", ["utf-8", "utf-8-sig", "utf-16"])
def test_hex_as_people_type_it(text, charset):
    assert messages(spb_risk, text.encode(charset)) == (MADE, [])


@pytest.mark.parametrize(
    "command", ["xxd", "xxd -p", "xxd -g1 -u", "xxd -i", "hexdump -C", "od -Ax -tx1z", "od -tx1"]
)
def test_hex_as_tools_dump_it(command):
    assert messages(spb_risk, tool(*command.split(), stdin=DATA)) == (MADE, [])
    made, frames = series(moex_fix, 2)
    assert messages(moex_fix, tool(*command.split(), stdin=b"".join(frames))) == (made, [])


def test_other_compression_is_named_and_raw_input_is_taken_as_it_is():
    assert messages(spb_risk, lzma.compress(bz2.compress(DATA))) == (MADE, [])
    cause = "only gzip, zstd, xz and bzip2 are read: unpack this lz4 file first"
    assert messages(spb_risk, b"\4\x22M\x18" + DATA) == ([], [cause])
    like_gzip = sample(kase_fast, 0x088B1F)
    assert messages(kase_fast, kase_fast.encode(like_gzip), input="raw") == ([like_gzip], [])


def test_a_dump_of_swapped_words_is_refused():
    found, (fault,) = messages(spb_risk, tool("hexdump", stdin=DATA))
    assert found == [] and "use hexdump -C" in fault


def test_a_bad_line_of_hex_is_named_and_the_rest_is_read():
    lines = [frame.hex() for frame in FRAMES]
    lines[1] = lines[1][:-1]
    items, (fault,) = read(spb_risk, "\n".join(lines).encode())
    assert [item.line for item in items] == [1, 3]
    assert fault.startswith("line 2: ") and "odd number of digits" in fault


def test_a_line_lost_from_a_dump_is_noticed():
    lines = tool("xxd", stdin=b"".join(FRAMES)).splitlines(keepends=True)
    found, faults = messages(spb_risk, b"".join(lines[:1] + lines[2:]))
    assert [message.login for message in found] == ["RISK1", "RISK2"]
    assert faults[0] == "line 2: the offset is 0x20, where 0x10 should follow"


def test_a_raw_fast_file_is_read_on_after_damage():
    made, frames = series(kase_fast, 9)
    frames[3] = frames[3][:5] + b"\xff" + frames[3][6:]
    found, faults = messages(kase_fast, b"".join(frames))
    assert found == made[:3] + made[4:]
    assert "template 127 is not in the spec" in faults[0]
    assert faults[1].startswith(f"{len(frames[3])} bytes are skipped")


def test_a_bad_datagram_spoils_no_other_and_sets_the_status(tmp_path):
    _, frames = series(kase_fast, 3)
    path = tmp_path / "feed.pcap"
    path.write_bytes(pcap([udp(frames[0]), udp(frames[1][:-3]), udp(frames[2])]))
    result = run("decode", "kase_fast", path, "--format", "jsonl")
    assert (result.status, [line["packet"] for line in result.lines]) == (1, [1, 3])
    assert result.err.startswith(f"{path}: packet 2, offset {40 + len(udp(frames[0]))}: X.")
    assert {key: value for key, value in result.lines[0].items() if key != "fields"} == {
        "message": "X",
        "file": str(path),
        "packet": 1,
        "offset": 24,
        "time": "2023-11-14T22:13:20.123456789Z",
        "source": "10.0.0.1:40000",
        "destination": "239.195.1.1:16001",
        "sequence": 0,
    }
    assert run("encode", "kase_fast", "-", stdin=result.data).data == frames[0] + frames[2]


def test_without_on_error_the_first_fault_is_raised_after_the_good_messages():
    items = specwire.read("spb_risk", pcap(map(udp, FRAMES))[:-1])
    assert [next(items).packet, next(items).packet] == [1, 2]
    with pytest.raises(specwire.ReadError, match="cut off") as caught:
        next(items)
    assert (caught.value.fault.packet, caught.value.fault.offset) == (3, 238)


def test_dedupe_keeps_the_first_copy_and_what_only_one_feed_has():
    made, frames = series(kase_fast, 4)
    sent = [(0, FEED_A), (0, FEED_B), (1, FEED_B), (2, FEED_A), (1, FEED_A), (3, FEED_B)]
    data = pcap(udp(frames[number], destination=feed) for number, feed in sent)
    assert len(read(kase_fast, data)[0]) == 6
    assert [item.packet for item in read(kase_fast, data, dedupe=True)[0]] == [1, 3, 4, 6]
    dump = b"".join(frames[number] for number, _ in sent)
    assert messages(kase_fast, dump, dedupe=True) == (made, [])


def test_dedupe_keeps_another_channel_with_the_same_numbers():
    other = sample(kase_fast, 0)
    other.sending_time += 1
    frames = [kase_fast.encode(message) for message in (sample(kase_fast, 0), other)]
    data = pcap([udp(frames[0]), udp(frames[1], destination=FEED_B)])
    assert len(read(kase_fast, data, dedupe=True)[0]) == 2


def test_filter_by_message_and_skip_a_header():
    assert messages(spb_risk, DATA, messages=["UnknownMessage"]) == ([MADE[1]], [])
    made, frames = series(moex_twime, 2)
    found, (fault,) = messages(
        moex_twime, pcap([udp(b"abc" + b"".join(frames)), udp(b"a")]), header=3
    )
    assert found == made and "ends inside its header" in fault


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["--message", "Logn"], "did you mean"),
        (["--port", "70000"], "65535"),
        (["--header", "moex"], "soup, a number of bytes"),
        (["--input", "log"], "only FIX"),
        (["--format", "parquet"], "--out FOLDER"),
        (["--jobs", "2"], "--out FOLDER"),
        (["--annotate", "--format", "csv"], "--annotate"),
    ],
)
def test_wrong_usage(arguments, cause):
    result = cli("spb_risk", __file__, *arguments)
    assert result.status == 2 and cause in result.err


def test_the_real_simba_capture_decodes_with_no_option():
    schema, path = shared("sbe/simba/simba-v4-subset.xml"), shared("sbe/simba/simba-100.pcap")
    items = list(specwire.read(schema, path))
    assert {item.packet for item in items} == set(range(1, 101))
    assert (items[0].sequence, items[0].destination) == (70157676, "239.195.20.81:20081")
    assert "UnknownMessage" not in Counter(type(item.message).__name__ for item in items)
    lines = "\n".join(datagram.payload.hex() for datagram in datagrams(path.read_bytes())[0])
    assert messages(schema, lines.encode(), header="simba") == ([i.message for i in items], [])
    assert messages(schema, path, header=0)[0] == []


def dump(frames):
    return "".join(f"000000 {frame.hex(' ')}\n" for frame in frames).encode()


@pytest.mark.once
def test_real_packets_wrapped_by_text2pcap_and_merged_by_mergecap(tmp_path):
    with shared("fast/asts-packets/packets.jsonl").open(encoding="utf-8") as file:
        frames = [bytes.fromhex(json.loads(line)["hex"]) for line in file][:311]
    a, b = tmp_path / "a", tmp_path / "b"
    tool("text2pcap", "-F", "pcap", "-u", "1,16001", "-", a, stdin=dump(frames[:200]))
    ipv6 = ["-6", "fd00::1,ff05::1", "-l", "101"]
    tool("text2pcap", *ipv6, "-u", "1,17001", "-", b, stdin=dump(frames[100:]))
    merged = tool("mergecap", "-a", "-w", "-", a, b)
    wanted = list(map(moex_fast_2017_03.decode, frames))
    assert messages(moex_fast_2017_03, merged, dedupe=True) == (wanted, [])
    assert messages(moex_fast_2017_03, merged, ports=[17001]) == (wanted[100:], [])


@pytest.mark.once
def test_tcp_written_by_text2pcap_and_cut_short_by_editcap(tmp_path):
    path = tmp_path / "tcp"
    parts = [DATA[at : at + 70] for at in range(0, len(DATA), 70)]
    tool("text2pcap", "-T", "40000,9000", "-", path, stdin=dump(parts))
    assert messages(spb_risk, path) == (MADE, [])
    bare = tool("text2pcap", "-l", "147", "-", "-", stdin=dump([DATA]))
    assert messages(spb_risk, tool("tshark", "-nr", "-", "-x", stdin=bare)) == (MADE, [])
    found, faults = messages(spb_risk, tool("editcap", "-s", "120", path, "-"))
    assert found[0] == MADE[0] and "the last 4 bytes of the packet were not captured" in faults[0]


@pytest.mark.once
def test_a_terminal_gets_a_progress_bar_and_the_output_stays_clean(tmp_path):
    (tmp_path / "in").write_bytes(DATA)
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "specwire", "decode", "spb_risk", tmp_path / "in"]
    environment = os.environ | {"TERM": "xterm"}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, env=environment)
    os.close(theirs)
    assert b"decoding" in os.read(ours, 1 << 16)
    os.close(ours)
    assert done.stdout == cli("spb_risk", tmp_path / "in").data


@pytest.mark.once
def test_a_pipe_is_decoded_as_it_comes():
    command = [sys.executable, "-m", "specwire", "decode", "spb_risk", "-", "--format", "jsonl"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(pcap([udp(FRAMES[0])]))
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["fields"]["login"] == "RISK0"


@pytest.mark.once
def test_importing_specwire_loads_nothing_and_read_needs_no_arrow():
    script = (
        "import sys, specwire; assert 'specwire.api' not in sys.modules;"
        "list(specwire.read('spb_risk', b''));"
        "print({'pyarrow', 'lark', 'typer', 'distributed'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]) == b"set()\n"


@pytest.mark.once
def test_a_type_checker_sees_the_protocols_own_messages(tmp_path):
    (tmp_path / "user.py").write_text(
        "import specwire\nfrom specwire_protocols import kase_fast\n"
        "reveal_type(next(specwire.read(kase_fast, 'a.pcap', dedupe=True)).message)\n"
    )
    roots = (str(ROOT / root) for root in ("tools", "generated", "runtime", "generator"))
    environment = os.environ | {"MYPYPATH": os.pathsep.join(roots), "PYTHONPATH": ""}
    command = [sys.executable, "-m", "mypy", tmp_path / "user.py"]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "kase_fast.messages.IncrementalRefresh |" in done.stdout
