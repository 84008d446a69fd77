"""No text becomes a formula, whichever separator a spreadsheet splits on."""

import csv
import io
import random
import re

import pytest

from capture_helpers import cli, fix_frame
from specwire.writing.csv_cells import text_cell

HEAD = b"35=5\x0149=A\x0156=B\x0134=1\x0152=20240904-10:00:00\x01"
TEXTS = ["ok;=2+2", "ok\t=2+2\t", "a; @SUM(A1);", 'a;"=1";', "a\n=1\n", "a,=1", "\t=1", ";'=1"]
TEXTS += ["a|=1", "a|b"]


def formulas(text, separators):
    for separator in separators[1:]:
        text = text.replace(separator, separators[0])
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separators[0])
    return [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+-@"))]


def restored(cell):
    """By the rule in docs/captures.md."""
    return re.sub(r"""(?<=[;|\t\r\n])'(?=['" ]*[-=+@])""", "", cell).removeprefix("'")


@pytest.mark.parametrize("separators", [",", ";", "\t", "|", ",;", ",;\t"])
def test_text_and_unknown_tags_stay_text(tmp_path, separators):
    frames = (fix_frame(HEAD + b"58=%b\x019999=%b\x01" % ((text.encode(),) * 2)) for text in TEXTS)
    (tmp_path / "a;=1").write_bytes(b"".join(frames))
    result = cli("moex_fix", tmp_path / "a;=1", "--format", "csv", "--input", "raw")
    assert formulas(result.out, separators) == []
    rows = csv.DictReader(io.StringIO(result.out, newline=""))
    assert [restored(row["Text"]) for row in rows] == TEXTS


@pytest.mark.once
def test_any_text_is_harmless_and_can_be_restored():
    rng = random.Random(1)
    for _ in range(3000):
        texts = ["".join(rng.choices("a=-@ ,;|\t\r\n'\"", k=rng.randint(0, 6))) for _ in range(3)]
        line = ",".join(["x", *map(text_cell, texts)]) + "\r\n"
        (row,) = csv.reader(io.StringIO(line, newline=""))
        assert list(map(restored, row[1:])) == texts
        for separators in (",", ";", "\t", "|", ",;"):
            assert formulas(line, separators) == [], (texts, separators)
