"""Every table has the columns of an envelope that is recognised after its first rows."""

import csv
import io
import struct

import pandas
import pyarrow.parquet as pq
import pytest

import specwire
from capture_helpers import CLIENT, SYN, cli, pcap, tcp, udp
from specwire.writing import columns, parquet
from specwire_protocols import moex_twime

SEQUENCE = moex_twime.encode(moex_twime.Sequence(next_seq_no=7))
ESTABLISH = moex_twime.encode(
    moex_twime.Establish(timestamp=1, keepalive_interval=1000, credentials="a"), check=False
)
SIMBA = struct.pack("<IHHQ", 55, 16 + len(SEQUENCE), 1, 10**18) + SEQUENCE
SOFH = struct.pack(">IH", 6 + len(SEQUENCE), 0xEB50) + SEQUENCE
NUMBERS, LENGTHS = [None] * 9 + [55, None, None], [None] * 11 + [len(SOFH)]


@pytest.fixture
def capture(tmp_path, monkeypatch):
    """Plain datagrams, one of SIMBA, a plain connection, and one with framing headers."""
    monkeypatch.setattr(columns, "BATCH_MESSAGES", 4)
    monkeypatch.setattr(columns, "BATCH_BYTES", 1)
    monkeypatch.setattr(parquet, "MAX_BUFFERED", 1)
    packets = [udp(each) for each in (ESTABLISH, *[SEQUENCE] * 9, SIMBA)]
    for port, data in enumerate((SEQUENCE, SOFH), 1):
        packets += [tcp(b"", -1, SYN, (CLIENT[0], port)), tcp(data, 0, 0, (CLIENT[0], port))]
    # Its name is in every row, and there it holds a line break inside quotes.
    path = tmp_path / 'a"\r\nb'
    path.write_bytes(pcap(packets))
    return path


def check(sequence, establish, show=lambda value: value):
    assert sequence["_envelope.MsgSeqNum"] == list(map(show, NUMBERS))
    assert sequence["_envelope.MessageLength"] == list(map(show, LENGTHS))
    assert sequence["NextSeqNo"] == [show(7)] * 12
    assert establish["_envelope.MsgSeqNum"] == establish["_envelope.MessageLength"] == [show(None)]


def check_csv(sequence, establish):
    tables = (
        {name: [row[name] for row in rows] for name in rows[0]} for rows in (sequence, establish)
    )
    check(*tables, lambda value: "" if value is None else str(value))
    assert not any(None in row or None in row.values() for row in (*sequence, *establish))


def test_arrow(capture):
    tables = specwire.to_arrow(moex_twime, capture, raw=True)
    check(tables["Sequence"].to_pydict(), tables["Establish"].to_pydict())


@pytest.mark.parametrize("threads", [1, 2])
def test_parquet(capture, tmp_path, threads, monkeypatch):
    write = parquet.write_parquet
    monkeypatch.setattr(parquet, "write_parquet", lambda *given: write(*given[:2], threads))
    assert cli("moex_twime", capture, "--raw", "--format", "parquet", "--out", tmp_path).status == 0
    check(*(pq.read_table(tmp_path / name).to_pydict() for name in ("Sequence", "Establish")))
    assert pandas.read_parquet(tmp_path / "Sequence")["_envelope.MsgSeqNum"].dtype == "Int64"


def test_one_parquet_file(capture, tmp_path):
    assert cli("moex_twime", capture, "--raw", "--out", tmp_path / "all.parquet").status == 0
    table = pq.read_table(tmp_path / "all.parquet").sort_by("_message")
    check(table[1:].to_pydict(), table[:1].to_pydict())


def test_a_csv_file_for_each_type(capture, tmp_path):
    assert cli("moex_twime", capture, "--format", "csv", "--out", tmp_path).status == 0
    files = (next(tmp_path.glob(f"{name}/*")).read_bytes() for name in ("Sequence", "Establish"))
    check_csv(*(list(csv.DictReader(io.StringIO(data.decode(), newline=""))) for data in files))


def test_one_csv_table_has_them_last(capture):
    rows = list(csv.DictReader(io.StringIO(cli("moex_twime", capture, "--format", "csv").out, "")))
    check_csv(rows[1:], rows[:1])
    enveloped = [name.startswith("_envelope.") for name in rows[0]]
    assert enveloped == sorted(enveloped)
