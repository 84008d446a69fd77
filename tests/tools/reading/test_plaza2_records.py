import struct

import pytest

from capture_helpers import cli

pytestmark = pytest.mark.once

BEATS = [struct.pack("<qqqH5BxH2x", n, n, 0, 2026, 10, 1, 12, 0, n, 5) for n in (1, 2)]
TIMES = ["2026-10-01T09:00:01.005Z", "2026-10-01T09:00:02.005Z"]
HEADING = b"heartbeat\0\x24\0\0\0"


def decode(tmp_path, data, *options):
    (tmp_path / "dump").write_bytes(data)
    return cli("moex_plaza2", tmp_path / "dump", *options)


@pytest.mark.parametrize(
    "data",
    [
        b"".join(BEATS),
        "\n".join(beat.hex(" ") for beat in BEATS).encode(),
        HEADING.join([b"", *BEATS]),
    ],
    ids=["bare", "hex", "headed"],
)
def test_a_dump_of_one_table_is_read_with_or_without_headings(tmp_path, data):
    result = decode(tmp_path, data, "--message", "heartbeat", "--format", "jsonl")
    assert (result.status, [line["fields"]["server_time"] for line in result.lines]) == (0, TIMES)


def test_a_bad_record_and_a_cut_one_are_reported_with_their_places(tmp_path):
    data = BEATS[0].replace(b"\x0a\x01", b"\x0d\x01") + BEATS[1] + BEATS[0][:9]
    result = decode(tmp_path, data, "--message", "heartbeat", "--format", "jsonl")
    assert (result.status, len(result.lines)) == (1, 1)
    assert "heartbeat.server_time at byte 24: 2026-13-01" in result.err
    assert "heartbeat at byte 72: the record has 9 bytes" in result.err


@pytest.mark.parametrize("heading", [b"", HEADING])
def test_annotation_names_each_byte(tmp_path, heading):
    shown = decode(tmp_path, heading + BEATS[0], "--message", "heartbeat", "--annotate").out
    lines = [" ".join(line.split()) for line in shown.splitlines()]
    assert f"{len(heading) + 24} ea 07 0a 01 0c 00 01 00 05 00 server_time {TIMES[0]}" in lines
    assert lines[-1] == f"{len(heading) + 34} 00 00 (padding)" and "(no field)" not in shown
