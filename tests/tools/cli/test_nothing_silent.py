"""Every run says what it read and passed over, and loses or replaces no output without a word."""

import json
import signal
import subprocess
import sys
import time

import polars
import pyarrow.parquet as pq
import pytest

import specwire
from capture_helpers import FEED_B, cli, ethernet, one_of_each, pcap, read, series, udp
from helpers import run
from specwire_protocols import moex_fix, moex_twime

FRAMES = series(moex_twime, 3)[1]
ARP = ethernet(bytes(28), b"\x08\x06")
MIXED = pcap([udp(FRAMES[0]), ARP, udp(FRAMES[1], destination=FEED_B), udp(b"bad")])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mixed").write_bytes(MIXED)
    (tmp_path / "dump").write_bytes(b"".join(FRAMES))
    return tmp_path


@pytest.mark.parametrize("out", ["-", "a.jsonl", "a.csv", "a.parquet", "a/"])
def test_the_summary_ends_the_run(out):
    result = cli("moex_twime", "mixed", "--port", 16001, "--out", out)
    assert result.err.splitlines()[-1] == (
        "mixed: 4 packets read, 1 message, 1 fault; "
        "passed over: 1 packet of ARP, 1 packet of other ports"
    )


@pytest.mark.parametrize("format", ["table", "jsonl"])
def test_a_datagram_with_no_message_is_counted(folder, format):
    (folder / "in").write_bytes(pcap([udp(FRAMES[0]), udp(b""), udp(FRAMES[1])]))
    assert cli("moex_twime", "in", "--format", format).err.endswith("1 datagram with no message\n")


def test_several_inputs_have_a_total_and_a_filter_is_no_finding():
    result = cli("moex_twime", "dump", "./dump", "--message", "Terminate")
    assert result.status == 0
    assert result.err.endswith("2 inputs: 0 messages; passed over: 6 messages of other types\n")


@pytest.mark.once
@pytest.mark.parametrize("command", ["decode", "validate", "book"])
@pytest.mark.parametrize("data", [b"", pcap([ARP])], ids=["empty", "ARP"])
def test_input_that_gives_no_message_is_a_finding(command, data):
    result = run(command, "kase_fast", "-", stdin=data)
    assert (result.status, result.out) == (1, "") and "-: no message was found\n" in result.err
    assert "0 messages" in result.err.splitlines()[-1]


def test_a_program_gets_a_tally_and_hears_of_an_input_without_messages():
    tally = specwire.Tally()
    specwire.to_arrow(moex_twime, ["mixed", "dump"], on_error=id, tally=tally)
    assert str(tally) == "4 packets read, 5 messages, 1 fault; passed over: 1 packet of ARP"
    with pytest.raises(specwire.ReadError, match="no message was found.*1 packet of ARP"):
        list(specwire.read(moex_twime, pcap([ARP])))
    with pytest.warns(UserWarning, match="mixed: no message was found.*3 packets of other ports"):
        assert read(moex_twime, "mixed", ports=[1]) == ([], [])


@pytest.mark.parametrize("format", ["table", "jsonl"])
@pytest.mark.parametrize("end", [b"", b"\r\n"])
def test_a_log_counts_its_lines_with_no_message(folder, format, end):
    good = series(moex_fix, 1)[1][0].replace(b"\1", b"|")
    (folder / "log").write_bytes(b"\r\n".join([b"connected", good, good[3:], good]) + end)
    result = cli("moex_fix", "log", "--format", format)
    assert result.err == "log: 2 messages; passed over: 2 lines with no FIX message\n"


def test_the_extension_chooses_the_format(folder):
    assert len(cli("moex_twime", "dump", "--out", "-", "--format", "jsonl").lines) == 3
    assert cli("moex_twime", "dump", "--out", "a.JSONL").remarks == ""
    assert json.loads((folder / "a.JSONL").read_text().splitlines()[0])["message"] == "Sequence"
    cli("moex_twime", "dump", "--out", "a.csv")
    assert list(polars.read_csv("a.csv")["NextSeqNo"]) == [0, 1, 2]
    assert cli("moex_twime", "dump", "--out", "a.parquet", "--jobs", 2).remarks == ""
    assert (folder / "a.parquet").is_file()
    assert list(polars.read_parquet("a.parquet")["NextSeqNo"]) == [0, 1, 2]
    assert "a folder" in cli("moex_twime", "dump", "--out=b.parquet", "--format=parquet").err
    assert list(polars.read_parquet("b.parquet/Sequence")["NextSeqNo"]) == [0, 1, 2]
    assert cli("moex_twime", "dump", "--out", "-", "--format", "parquet").status == 2


@pytest.mark.parametrize(
    "options, word",
    [
        (["--out=a.xlsx"], "written as a text table"),
        (["--out=a.jsonl.gz"], "written as jsonl, and not compressed"),
        (["--out=a.csv", "--format=jsonl"], "written as jsonl, as --format asks"),
        (["--out=mixed"], "mixed: replaced the file that was there"),
    ],
)
def test_a_surprising_output_has_a_word(options, word):
    assert word in cli("moex_twime", "dump", *options).remarks


@pytest.mark.once
@pytest.mark.parametrize("out, number", [("a.csv", signal.SIGINT), ("a.parquet", signal.SIGTERM)])
def test_stopping_a_live_pipe_keeps_what_it_gave(out, number):
    with subprocess.Popen(
        [sys.executable, "-m", "specwire", "decode", "moex_twime", "-", "--out", out],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # More than a pipe holds, so the write ends only once the command is reading.
        process.stdin.write(FRAMES[1] * 10_000)
        process.stdin.flush()
        process.send_signal(number)
        process.send_signal(number)
        assert process.wait(60) == 128 + number
        assert process.stderr.read().endswith(b"is kept\n-: 10,000 messages\n")
    table = polars.read_csv(out) if out == "a.csv" else polars.read_parquet(out)
    assert len(table) == 10_000


@pytest.mark.parametrize("name", ["spb_risk", "moex_twime"])
def test_one_parquet_file_holds_every_types_table(folder, name):
    package, frames = one_of_each(name, 1)
    (folder / "in").write_bytes(b"".join(frames))
    cli(name, "in", "--out", "a.parquet")
    whole, tables = pq.read_table("a.parquet"), specwire.to_arrow(package, "in", on_error=id)
    rows = whole.to_pylist()
    assert len(tables) > 1 and len(rows) == sum(map(len, tables.values()))
    for message, table in tables.items():
        names = [f"{message}.{n}" if n not in whole.schema.names else n for n in table.schema.names]
        own = [[row[n] for n in names] for row in rows if row["_type"] == message]
        assert repr(own) == repr([list(row.values()) for row in table.to_pylist()])
    integers = {field.name for field in whole.schema if str(field.type).endswith("int64")}
    assert {column["name"] for column in whole.schema.pandas_metadata["columns"]} == integers


def test_json_lines_are_the_same_with_jobs(folder):
    cli("moex_twime", "dump", "--out", "one.jsonl")
    cli("moex_twime", "dump", "--out", "two.jsonl", "--jobs", 2)
    assert (folder / "two.jsonl").read_bytes() == (folder / "one.jsonl").read_bytes() != b""


@pytest.mark.once
def test_a_closed_standard_error_does_not_cost_the_output():
    command = [sys.executable, "-m", "specwire", "decode", "moex_twime", "-", "--out", "a.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stderr.close()
        process.stdin.write(b"".join(FRAMES)[:-1])
    assert process.returncode == 1 and len(polars.read_csv("a.csv")) == 2


@pytest.mark.once
def test_what_a_pipe_gave_outlives_a_failure_to_put_it_in_place(folder):
    (folder / "Sequence").touch()
    result = run("decode", "moex_twime", "-", "--format=csv", "--out=.", stdin=b"".join(FRAMES))
    kept = result.err.splitlines()[0].partition(" is kept in ")[2]
    assert result.status == 1 and len(polars.read_csv(f"{kept}/0")) == 3


@pytest.mark.once
def test_stopping_jobs_does_not_wait_for_their_inputs(folder):
    for name in "abc":
        (folder / name).write_bytes(FRAMES[1] * 1_000_000)
    command = [sys.executable, "-m", "specwire", "decode", "moex_twime", *"abc", "--jobs=2"]
    with subprocess.Popen([*command, "--out=out"], stderr=subprocess.PIPE) as process:
        while process.poll() is None and not list(folder.glob("out/_specwire/*")):
            time.sleep(0.01)
        process.terminate()
        assert b"interrupted; run again for the rest" in process.stderr.read()
    assert process.returncode == 143 and not list(folder.glob("out/*.table"))
