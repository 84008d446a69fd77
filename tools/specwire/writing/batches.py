"""Converts many files into a folder: in parallel, whole or not at all, and only once."""

import glob
import hashlib
import io
import json
import logging
import os
import shutil
import signal
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from multiprocessing import active_children, get_context
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from specwire_generator.language.problems import UsageError
from specwire_runtime.schema import Schema

from ..project.packages import load_package
from ..reading.capture import Report, Tally
from ..reading.inputs import read_rows
from ..reading.package_decoder import Codec
from ..reading.pipes import open_input
from ..reading.placed_messages import DEFAULT_SCALE, ENVELOPE_NAMES, Options
from ..version import __version__
from . import csv_tables
from .message_text import JsonFormat, TableFormat, write_text
from .scratch import scratch_folder

FORMAT = 1
STATE = "_specwire"
"""The folder of receipts. Readers of Parquet data sets pass over a name that starts with _."""

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 0.2


@dataclass(frozen=True)
class Job:
    """Paths are absolute, since a worker may run in another folder."""

    protocol: str
    name: str
    """The input as the user gave it."""
    path: Path | None
    """None is standard input."""
    out: Path
    format: str
    options: Options
    raw: bool = False
    scale: int = DEFAULT_SCALE
    threads: int = 1
    """That encode Parquet, or write text."""
    turn: int = 1
    """Of a pipe: its place among those of its name that were converted into this folder."""

    @property
    def is_pipe(self) -> bool:
        return self.path is None or not self.path.is_file()

    @property
    def stem(self) -> str:
        """Names the outputs. The digest keeps day1/feed.pcap apart from day2/feed.pcap."""
        turn = f"-{self.turn}" * (self.turn > 1)
        if self.path is None:
            return f"stdin{turn}"
        name = quote(os.fsencode(self.path.name), safe="").lstrip("._")[:120]
        return f"{name}-{hashlib.sha256(os.fsencode(self.path)).hexdigest()[:12]}{turn}"

    @property
    def faults(self) -> Path:
        """Holds a line for each fault, so that a rerun reports them as the first run did."""
        return self.out / STATE / f"{self.stem}.{self.format}.faults"

    def outputs(self) -> list[Path]:
        """Those that are in the folder now."""
        name = f"{glob.escape(self.stem)}.{self.format}"
        return [*self.out.glob(name), *self.out.glob(f"*/{name}")]


def with_own_name(job: Job) -> Job:
    """A pipe cannot be read again, so its outputs take a name that no other run has had."""
    if not job.is_pipe:
        return job
    job.faults.parent.mkdir(parents=True, exist_ok=True)
    while True:
        if not job.outputs():
            with suppress(FileExistsError):
                job.faults.touch(exist_ok=False)
                return job
        job = replace(job, turn=job.turn + 1)


def _folder(schema: Schema, message: str) -> str:
    """A name from a spec must stay one folder, also where the case of names is ignored."""
    name = quote(message, safe="").replace(".", "%2E")
    if name.startswith("_"):
        name = "%5F" + name[1:]
    if any(other != message and other.lower() == message.lower() for other in schema.messages):
        name += "-" + hashlib.sha256(message.encode()).hexdigest()[:6]
    return name


def _settings(job: Job, codec: Codec) -> dict[str, Any]:
    """All that the outputs depend on, as it reads back from JSON."""
    status = job.path.stat() if job.path and job.path.is_file() else None
    settings = asdict(job.options) | {
        "input_file": status and [status.st_size, status.st_mtime_ns],
        "protocol": [codec.package.__name__, codec.package.REVISION, __version__],
        "raw": job.raw,
        "scale": job.scale,
    }
    header = job.options.header
    if isinstance(header, str) and header not in ENVELOPE_NAMES:
        settings["envelope"] = hashlib.sha256(Path(header).read_bytes()).hexdigest()
    return dict(json.loads(json.dumps(settings, default=sorted)))


def _receipt(path: Path) -> dict[str, Any]:
    try:
        receipt = json.loads(path.read_bytes())
        if receipt["format"] == FORMAT and all(isinstance(p, str) for p in receipt["outputs"]):
            return dict(receipt)
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return {"outputs": []}


def _write(
    job: Job,
    codec: Codec,
    stream: io.BufferedIOBase,
    report: Report,
    tally: Tally,
    stage: Callable[[str], Path],
) -> None:
    schema, read = codec.schema, partial(read_rows, codec, stream, report, job.options, tally=tally)

    def path_of(message: str) -> Path:
        return stage(f"{_folder(schema, message)}/{job.stem}.{job.format}")

    if job.format == "parquet":
        from .arrow import tables
        from .parquet import write_parquet

        pieces = tables(schema, job.name, read, report, raw=job.raw, scale=job.scale)
        write_parquet(pieces, path_of, job.threads)
    elif job.format == "csv":
        csv_tables.write_tables(schema, job.name, read, path_of, raw=job.raw)
    else:
        show = (JsonFormat if job.format == "jsonl" else TableFormat)(codec.package, raw=job.raw)
        with stage(f"{job.stem}.{job.format}").open("wb") as file:
            write_text(show, job.name, read, file)


def _publish(staged: Path, target: Path) -> None:
    with staged.open("r+b") as file:
        os.fsync(file.fileno())
    target.parent.mkdir(exist_ok=True)
    staged.replace(target)


class Converted(NamedTuple):
    skipped: bool
    """Whether an earlier run had done it already."""
    tally: Tally | None
    """None where that run's receipt has none."""
    replaced: int = 0
    """Files of an earlier run that are gone."""


def _stored_tally(receipt: dict[str, Any]) -> Tally | None:
    try:
        packets, messages, passed = receipt["tally"]
        tally = Tally(int(packets), int(messages))
        for unit, reason, count in passed:
            tally.pass_over(unit, reason, count)
    except (ValueError, KeyError, TypeError):
        return None
    return tally


Watch = Callable[[io.BufferedIOBase], io.BufferedIOBase]


def convert(job: Job, watch: Watch | None = None) -> Converted:
    """Write one input's outputs, unless an earlier run has."""
    codec = Codec(load_package(job.protocol), job.options.framing)
    state, settings = job.out / STATE, _settings(job, codec)
    receipt = state / f"{job.stem}.{job.format}.json"
    earlier = _receipt(receipt)
    kept = [job.faults, *(job.out / name for name in earlier["outputs"])]
    if settings["input_file"] and earlier.get("settings") == settings:
        # Without a tally, a run that wrote nothing may have passed over everything.
        tally = _stored_tally(earlier)
        if all(map(Path.is_file, kept)) and (tally or any(p.stat().st_size for p in kept[1:])):
            return Converted(True, tally)
    tally = Tally()
    state.mkdir(parents=True, exist_ok=True)
    prefix = f"{job.stem}.{job.format}.partial-"
    for killed in state.glob(glob.escape(prefix) + "*"):
        shutil.rmtree(killed, ignore_errors=True)
    with scratch_folder(state, prefix, from_pipe=job.is_pipe) as scratch:
        staged: dict[str, Path] = {}
        with (
            open_input(job.path or "-") as stream,
            open(Path(scratch, "faults"), "w", encoding="utf-8", errors="replace") as faults,
        ):
            _write(
                job,
                codec,
                watch(stream) if watch else stream,
                lambda fault: print(fault, file=faults),
                tally,
                lambda name: staged.setdefault(name, Path(scratch, str(len(staged)))),
            )
        # The receipt goes first and comes last: a run that is killed between is done again.
        receipt.unlink(missing_ok=True)
        stale = job.outputs()
        for name, path in staged.items():
            _publish(path, job.out / name)
        for path in stale:
            if path.relative_to(job.out).as_posix() not in staged:
                path.unlink()
        _publish(Path(scratch, "faults"), job.faults)
        content = {"format": FORMAT, "settings": settings, "outputs": list(staged)}
        passed = [[*why, count] for why, count in tally.passed_over.items()]
        content["tally"] = [tally.packets, tally.messages, passed]
        Path(scratch, "receipt").write_text(json.dumps(content))
        _publish(Path(scratch, "receipt"), receipt)
    return Converted(False, tally, len(stale))


Outcome = tuple[Job, Converted | Exception]


def _outcome(job: Job, result: Callable[..., Converted], *arguments: Any) -> Outcome:
    try:
        return job, result(*arguments)
    except (OSError, BrokenExecutor) as error:
        return job, error


def run_here(jobs: list[Job], watch: Watch | None = None) -> Iterator[Outcome]:
    return (_outcome(job, convert, job, watch) for job in jobs)


def run_in_processes(jobs: list[Job], count: int) -> Iterator[Outcome]:
    # Arrow and the progress bar run threads, which a forked child would inherit half of.
    deaf = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(min(count, len(jobs)), get_context("spawn"), signal.signal, deaf)
    others = set(active_children())
    try:
        futures = {pool.submit(convert, job): job for job in jobs}
        for future in as_completed(futures):
            yield _outcome(futures[future], future.result)
    except BaseException:
        # The pool would finish the inputs that it has begun or queued, which may take an hour.
        for worker in set(active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _finishing(client: Any, pending: set[Any], note: Callable[[str], object]) -> Any:
    """The futures as they finish. Workers may be missing at the start, or leave later."""
    idle = False
    while pending:
        was_idle, idle = idle, not client.nthreads()
        if idle and not was_idle:
            note(f"the scheduler at {client.scheduler.address} has no workers; waiting for one")
        time.sleep(_WATCH_SECONDS)
        done = {future for future in pending if future.done()}
        pending -= done
        yield from done


def run_on_cluster(
    jobs: list[Job], address: str, note: Callable[[str], object]
) -> Iterator[Outcome]:
    try:
        import distributed
    except ImportError:
        raise UsageError("--scheduler needs Dask: pip install distributed") from None
    dask: Any = distributed
    # It logs tracebacks when the scheduler goes away. Each input's outcome says so too.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        futures = {client.submit(convert, job, pure=False): job for job in jobs}
        for future in _finishing(client, set(futures), note):
            try:
                yield futures[future], future.result()
            except Exception as error:
                # A worker may lack the package or the files, or be killed: the others go on.
                yield futures[future], error
