import csv
import decimal
import gzip
import io
import json
import random
from decimal import Decimal
from fractions import Fraction

import duckdb
import pandas
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import specwire
from capture_helpers import (
    EXAMPLES,
    START,
    cli,
    every_protocol,
    one_of_each,
    pcap,
    sample,
    series,
    udp,
)
from helpers import package_from, shared, with_decimal_strings
from specwire.project.packages import schema_of
from specwire.writing import columns, parquet
from specwire_protocols import kase_fast, moex_fix, moex_twime

GROUPS = """protocol p revision 1 encoding binary
enum Side int1
  1 Buy
component Part
  0 n int1
component Leg
  0 side Side
  1 parts Part[]
message M msgid=1
  0 id uint8
  8 at time8m
  16 price dec2
  24 legs Leg[]
  28 others Part[]
  32 codes ascii4[]
"""


def grouped():
    p = package_from(GROUPS)
    legs = [p.Leg(side=p.Side.Buy, parts=[p.Part(n=1), p.Part(n=2)]), p.Leg(side=p.Side(9))]
    common = {"at": 1500, "price": Decimal("-0.05")}
    made = [
        p.M(id=1, **common),
        p.M(id=2**64 - 1, **common, legs=legs, others=[p.Part(n=3)], codes=["a", "b"]),
    ]
    return p, b"".join(p.encode(message, check=False) for message in made * 2)


def test_types_come_from_the_spec_and_each_entry_is_a_row():
    table = specwire.to_arrow(*grouped())["M"]
    assert [table.schema.field(name).type for name in ("id", "at", "price", "legs.side")] == [
        pa.uint64(),
        pa.timestamp("ns", "UTC"),
        pa.decimal128(38, 2),
        pa.dictionary(pa.int32(), pa.string()),
    ]
    frame = polars.from_arrow(table)
    names = ["_message", "legs._entry", "legs.side", "legs.parts.n", "others.n", "codes"]
    assert frame[names].rows()[:6] == [
        (1, None, None, None, None, []),
        (2, 0, "Buy", 1, None, ["a", "b"]),
        (2, 0, "Buy", 2, None, ["a", "b"]),
        (2, 1, "9", None, None, ["a", "b"]),
        (2, None, None, None, 3, ["a", "b"]),
        (3, None, None, None, None, []),
    ]
    assert (frame["id"][1], frame["price"][1]) == (2**64 - 1, Decimal("-0.05"))
    assert frame["at"].dt.epoch("ns")[0] == 1_500_000_000
    raw = specwire.to_arrow(*grouped(), raw=True)["M"].to_pylist()[1]
    assert (raw["at"], raw["legs.side"]) == (1500, 1)


def test_a_table_does_not_depend_on_the_size_of_batches(monkeypatch):
    package, data = grouped()
    data = data * 9 + package.encode(package.decode(data[:48])) * 40
    whole = polars.from_arrow(specwire.to_arrow(package, data)["M"])
    monkeypatch.setattr(columns, "BATCH_BYTES", 1)
    pieces = specwire.to_arrow(package, data)["M"]
    assert pieces["id"].num_chunks > 1 and polars.from_arrow(pieces).rows() == whole.rows()


@every_protocol
def test_every_message_has_one_schema_whatever_its_values(name):
    def schemas(seed):
        package, frames = one_of_each(name, seed)
        inputs = frames if name == "spb_registration" else [b"".join(frames)]
        faults = []
        found = specwire.to_arrow(package, inputs, on_error=faults.append)
        assert all("does not fit" in fault.cause for fault in faults)
        assert found.keys() == schema_of(package).messages.keys() - {"UnknownMessage"}
        for table in found.values():
            table.validate(full=True)
        return {key: table.schema for key, table in found.items()}

    assert schemas(1) == schemas(2)


def prices(*values, **options):
    made = sample(kase_fast, 1)
    made.group_md_entries = [kase_fast.MDEntry(md_entry_px=Decimal(value)) for value in values]
    faults, data = [], pcap([udp(series(kase_fast, 1)[1][0]), udp(kase_fast.encode(made))])
    with decimal.localcontext(prec=1, capitals=0):
        table = specwire.to_arrow(kase_fast, data, on_error=faults.append, **options)["X"]
    return table["GroupMDEntries.MDEntryPx"].to_pylist()[1:], faults


def test_decimals_are_exact_or_reported_never_rounded():
    fitting = [
        "1E+3",
        "-9223372036854775808",
        "1E-12",
        "0E-63",
        "0E+63",
        "1000E-15",
        "9E+25",
        "1E-7",
    ]
    assert prices(*fitting) == (list(map(Decimal, fitting)), [])
    for value in ("1E-13", "1E+26", "1E+63", "7E-63", "1.0000001E-7", "-0.1234567890123"):
        found, (fault,) = prices("1", value, "2")
        assert (found, fault.packet) == ([1, None, 2], 2)
        assert value in fault.cause.upper() and "X.GroupMDEntries.MDEntryPx" in fault.cause
    assert prices("1E-13", scale=20) == ([Decimal("1E-13")], [])


@pytest.mark.parametrize("scale", [0, 12, 28, 38])
def test_any_decimal_is_kept_exactly_if_and_only_if_it_fits(scale):
    rng = random.Random(scale)
    for _ in range(EXAMPLES):
        mantissa = rng.randint(-9, 9) * 10 ** rng.randint(0, 18) // rng.choice([1, 1, 7])
        value = Decimal(f"{mantissa}E{rng.randint(-30, 30)}")
        units = Fraction(value) * 10**scale
        fits = units.denominator == 1 and abs(units) < 10**38
        assert prices(value, scale=scale)[0] == [value if fits else None]


def test_a_time_beyond_nanoseconds_is_reported():
    p = package_from(GROUPS)
    with pytest.raises(specwire.ReadError, match="M.at: 4611686018427387904 does not fit"):
        specwire.to_arrow(p, p.encode(p.M(id=1, at=2**62, price=Decimal(0))))


def test_duckdb_sums_the_real_trades_exactly(tmp_path, monkeypatch):
    monkeypatch.setattr(columns, "BATCH_BYTES", 1 << 18)
    monkeypatch.setattr(parquet, "MAX_BUFFERED", 1 << 20)
    path = shared("fast/asts-tlr-2019/data.dat")
    assert cli("moex_fast@2017-03", path, "--format", "parquet", "--out", tmp_path).status == 0
    with gzip.open(path.with_name("expected.jsonl.gz"), "rt") as file:
        lines = [with_decimal_strings(json.loads(line)["fields"]) for line in file]
    entries = [entry for line in lines for entry in line.get("GroupMDEntries", ())]
    value = sum(Decimal(e.get("MDEntryPx", 0)) * Decimal(e.get("MDEntrySize", 0)) for e in entries)
    query = f"""select count(*), sum("GroupMDEntries.MDEntryPx" * "GroupMDEntries.MDEntrySize")
        from '{tmp_path}/X-TLR-FOND/*.parquet'"""
    assert duckdb.sql(query).fetchall() == [(len(entries), value)]
    assert pq.ParquetFile(next(tmp_path.glob("X-TLR-FOND/*"))).num_row_groups > 1
    frame = polars.read_parquet(tmp_path / "X-TLR-FOND")
    assert frame["GroupMDEntries.Symbol"].to_list() == [entry.get("Symbol") for entry in entries]
    assert frame["GroupMDEntries.MDUpdateAction"].dtype == polars.Categorical


def test_capture_times_keep_their_nanoseconds_in_parquet(tmp_path):
    (tmp_path / "in").write_bytes(pcap(map(udp, series(moex_twime, 2)[1])))
    cli("moex_twime", tmp_path / "in", "--format", "parquet", "--out", tmp_path / "out")
    frame = polars.read_parquet(tmp_path / "out" / "Sequence")
    assert frame["_time"].dt.epoch("ns").to_list() == [START, START + 1000]


def test_pandas_keeps_long_ids_in_a_column_with_a_null(tmp_path):
    ids = [None, 1900000000000000001, 2**64 - 2]
    frames = [moex_twime.encode(moex_twime.Sequence(next_seq_no=each)) for each in ids]
    (tmp_path / "in").write_bytes(b"".join(frames))
    cli("moex_twime", tmp_path / "in", "--format", "parquet", "--out", tmp_path / "out")
    stored = pandas.read_parquet(tmp_path / "out" / "Sequence")
    for frame in (stored, specwire.to_arrow(moex_twime, tmp_path / "in")["Sequence"].to_pandas()):
        assert frame["NextSeqNo"].tolist() == [pandas.NA, *ids[1:]]
        assert str(frame["_offset"].dtype) == "Int64" and len(frame.columns) == 12


def csv_rows(tmp_path, protocol, data):
    (tmp_path / "in").write_bytes(data)
    result = cli(protocol, tmp_path / "in", "--format", "csv")
    assert result.status == 0
    return list(csv.DictReader(io.StringIO(result.out, newline="")))


def test_csv_keeps_text_from_becoming_a_formula(tmp_path):
    risky = ["=1+1", "+7", "-x", "@SUM(A1)", "\tx", " =1", "\rx", "'quoted"]
    safe = ['a,"b"\nc', "Да", "a=b"]
    made = [sample(moex_fix, 1) for _ in risky + safe]
    for message, text in zip(made, risky + safe, strict=True):
        message.text = text
    data = b"".join(moex_fix.encode(message, check=False) for message in made)
    rows = csv_rows(tmp_path, "moex_fix", data)
    assert [row["Text"] for row in rows] == [f"'{text}" for text in risky] + safe
    assert rows[0]["SendingTime"] == "2001-09-09T01:46:40.000000000Z"


def test_csv_has_the_rows_and_columns_of_arrow(tmp_path):
    (tmp_path / "p.spec").write_text(GROUPS)
    rows = csv_rows(tmp_path, tmp_path / "p.spec", grouped()[1])
    table = specwire.to_arrow(*grouped())["M"]
    assert list(rows[0]) == ["_type", *table.column_names] and len(rows) == len(table)
    assert [rows[1][name] for name in ("price", "legs.side", "codes")] == [
        "-0.05",
        "Buy",
        '["a", "b"]',
    ]


def test_csv_of_many_types_is_in_order_or_a_file_each(tmp_path):
    package, frames = one_of_each("spb_risk", 3)
    rows = csv_rows(tmp_path, "spb_risk", b"".join(frames * 2))
    numbers = [int(row["_message"]) for row in rows]
    assert numbers == sorted(numbers) and numbers[-1] == 2 * len(frames)
    assert {row["password"] for row in rows} == {"", "***"}
    cli("spb_risk", tmp_path / "in", "--format", "csv", "--out", tmp_path / "out")
    assert len(list(tmp_path.glob("out/*/*.csv"))) == len(frames)
    assert len(polars.read_csv(tmp_path / "out" / "FundsUpdate" / "*.csv")) == 2
    login = specwire.to_arrow(package, tmp_path / "in", messages=["Login"])["Login"]
    assert login["password"].to_pylist() == ["***", "***"]


def test_integers_wider_than_64_bits_are_whole_decimals():
    demo = package_from(
        "protocol p revision 1 encoding binary\nmessage M msgid=1\n"
        " - a uint15\n - b int9\n - c int7\n - d int9[]\n"
    )
    frame = demo.encode(demo.M(a=2**120 - 1, b=-(2**71), c=-1, d=[5]))
    (row,) = specwire.to_arrow(demo, frame)["M"].to_pylist()
    assert (row["a"], row["b"], row["c"], row["d"]) == (2**120 - 1, -(2**71), -1, [5])


def test_every_parquet_column_has_statistics(tmp_path):
    (tmp_path / "p.spec").write_text(GROUPS)
    (tmp_path / "in").write_bytes(grouped()[1])
    cli(tmp_path / "p.spec", tmp_path / "in", "--format", "parquet", "--out", tmp_path / "out")
    group = pq.read_metadata(next(tmp_path.glob("out/M/*"))).row_group(0)
    chunks = map(group.column, range(group.num_columns))
    found = {chunk.path_in_schema: chunk.statistics for chunk in chunks}
    assert all(found.values())
    assert (found["legs.side"].min, found["legs.side"].max) == ("9", "Buy")
    assert (found["codes.list.element"].max, found["price"].min) == ("b", Decimal("-0.05"))
