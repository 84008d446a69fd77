import json
import os
import signal
import socket
import subprocess
import sys
import time

import polars
import pytest

from capture_helpers import cli, ethernet, pcap, series, udp
from helpers import run
from specwire.writing import batches
from specwire_protocols import kase_fast, moex_twime

FRAMES = series(moex_twime, 6)[1]


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Three captures of one name."""
    monkeypatch.chdir(tmp_path)
    for day in range(3):
        (tmp_path / f"day{day}").mkdir()
        (tmp_path / f"day{day}/feed.pcap").write_bytes(pcap(map(udp, FRAMES[day * 2 :][:2])))
    return sorted(path.relative_to(tmp_path) for path in tmp_path.glob("day*/*"))


def convert(files, *options):
    return cli("moex_twime", *files, "--format", "parquet", "--out", "out", *options)


def numbers():
    return sorted(polars.read_parquet("out/Sequence/*.parquet")["NextSeqNo"])


def test_a_rerun_skips_what_is_finished_and_redoes_what_changed(files, tmp_path):
    first = convert(files[:2] * 2)
    assert (first.status, first.remarks) == (0, "")
    assert convert(files).err.count("skipped") == 2 and numbers() == list(range(6))
    files[0].write_bytes(pcap([udp(FRAMES[0])]))
    next(tmp_path.glob("out/Sequence/*")).unlink()
    assert convert(files).err.count("skipped") in (1, 2) and numbers() == [0, 2, 3, 4, 5]
    assert convert(files, "--message", "Terminate").err.count("replaced 1 file of an") == 3
    assert list(tmp_path.glob("out/*/*.parquet")) == []


def test_a_skipped_file_still_has_its_faults(files):
    files[1].write_bytes(files[1].read_bytes()[:-5])
    for result in (convert(files), convert(files)):
        assert result.status == 1 and "day1/feed.pcap: packet 2, offset 100: " in result.err
    assert numbers() == [0, 1, 2, 4, 5]


def test_a_full_disk_leaves_no_partial_file_and_the_rerun_completes(files, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        result = convert(files)
    assert result.status == 1 and result.err.count("No space left") == 3
    assert [path for path in (tmp_path / "out").rglob("*") if path.is_file()] == []
    assert convert(files).status == 0 and numbers() == list(range(6))


@pytest.mark.once
def test_a_killed_run_leaves_no_partial_file_and_the_rerun_clears_up(tmp_path):
    source, out = tmp_path / "feed", tmp_path / "out"
    os.mkfifo(source)
    arguments = ["moex_twime", source, "--format", "jsonl", "--out", f"{out}/"]
    with subprocess.Popen([sys.executable, "-m", "specwire", "decode", *arguments]) as process:
        with source.open("wb", 0) as pipe:
            pipe.write(FRAMES[0] * 1000)
            while not any(path.stat().st_size for path in out.glob("*/*partial*/*")):
                assert process.poll() is None
                time.sleep(0.02)
            process.send_signal(signal.SIGKILL)
            process.wait()
    assert list(out.rglob("*.jsonl")) == []
    source.unlink()
    source.write_bytes(FRAMES[1])
    assert cli(*arguments).status == 0 and list(out.glob("*/*partial*")) == []
    assert json.loads(next(out.glob("*.jsonl")).read_text())["fields"] == {"NextSeqNo": 1}


def test_a_name_in_a_spec_stays_one_folder(tmp_path):
    templates = "".join(
        f'<template name="{name}" id="{at}"><uInt32 name="N"/></template>'
        for at, name in enumerate(["../up", "d", "D", batches.STATE], 1)
    )
    (tmp_path / "t.xml").write_text(f"<templates>{templates}</templates>")
    (tmp_path / "in").write_bytes(b"".join(b"\0\0\0\0\xc0%c\x81" % (0x81 + n) for n in range(4)))
    result = cli(tmp_path / "t.xml", tmp_path / "in", "--format", "csv", "--out", tmp_path / "out")
    folders = {path.parent.name.lower() for path in tmp_path.glob("out/*/*.csv")}
    assert (result.remarks, len(folders), batches.STATE in folders) == ("", 4, False)


@pytest.mark.once
def test_jobs(files):
    result = run("decode", "moex_twime", *files, "--format=parquet", "--out=out", "--jobs=2")
    assert (result.status, result.remarks) == (0, "") and numbers() == list(range(6))


def test_a_skipped_file_is_summed_up_again_and_an_old_empty_result_is_redone(files, tmp_path):
    files[0].write_bytes(pcap([ethernet(b"", b"\x08\x06")]))
    for result in (convert(files[:1]), convert(files[:1])):
        assert result.status == 1 and result.err.endswith("passed over: 1 packet of ARP\n")
    convert(files)
    for path in tmp_path.glob("out/*/*.json"):
        path.write_text(path.read_text().replace('"tally"', '"other"'))
    assert convert(files).err.count("skipped") == 2


@pytest.mark.once
def test_each_pipe_adds_to_the_folder(files):
    for frame in FRAMES[:2]:
        result = run("decode", "moex_twime", "-", "--format=parquet", "--out=out", stdin=frame)
    assert numbers() == [0, 1] and "written as stdin-2" in result.err


def test_pipes_with_one_name_add_to_the_folder_too(files):
    for frame in FRAMES[:2]:
        source, sink = os.pipe()
        os.write(sink, frame)
        os.close(sink)
        assert convert([f"/dev/fd/{source}"]).status == 0
        os.close(source)
    assert numbers() == [0, 1]


def test_two_cores_on_one_input_write_the_same_file(tmp_path):
    frames = [udp(frame) for frame in series(kase_fast, 500)[1]] * 2
    (tmp_path / "in").write_bytes(pcap([*frames, udp(b"bad"), *frames]))
    results, written = [], []
    for jobs in (1, 2):
        out = tmp_path / f"out{jobs}"
        results += [
            cli("kase_fast", tmp_path / "in", "--format=parquet", "--out", out, "--jobs", jobs)
        ]
        written += out.glob("X/*.parquet")
    assert results[0] == results[1] and "packet 1001" in results[0].err
    assert written[0].read_bytes() == written[1].read_bytes()


@pytest.mark.once
def test_a_dask_cluster(files, monkeypatch):
    from distributed import LocalCluster

    quiet = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    files[2].write_bytes(files[2].read_bytes()[:-5])
    with LocalCluster(n_workers=0, threads_per_worker=2, **quiet) as cluster:
        # A worker comes only once the command has said that it waits for one.
        monkeypatch.setattr(
            "specwire.cli.decode.complain",
            lambda text: (print(text, file=sys.stderr), "no workers" in text and cluster.scale(1)),
        )
        first, second = (convert(files, "--scheduler", cluster.scheduler_address) for _ in "12")
    assert numbers() == list(range(5)) and second.err.count("skipped") == 3
    assert first.err.count("has no workers; waiting") == 1
    assert first.status == second.status == 1 and "day2/feed.pcap: packet 2" in first.err


@pytest.mark.once
def test_a_scheduler_that_does_not_answer(files, monkeypatch):
    monkeypatch.setattr(batches, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        result = convert(files, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert result.status == 2 and "no Dask scheduler answers" in result.err


def test_parquet_without_pyarrow_names_the_extra(files, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.delitem(sys.modules, "specwire.writing.arrow", raising=False)
    monkeypatch.delattr("specwire.writing.arrow", raising=False)
    result = convert(files)
    assert result.status == 2 and "pip install pyarrow" in result.err
