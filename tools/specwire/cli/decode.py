"""`decode`."""

import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import StrEnum
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from specwire_generator.language.problems import UsageError
from specwire_generator.language.sources import locate
from specwire_runtime.text import printable

from ..engine import Target
from ..project.packages import load_package, schema_of
from ..project.traits import traits_of
from ..reading.capture.tally import counted
from ..reading.inputs import check_options, read_rows
from ..reading.package_decoder import Codec
from ..reading.placed_messages import DEFAULT_SCALE, ENVELOPE_NAMES, Options, Row
from ..writing.lenient import Lenient
from ..writing.message_text import JsonFormat, TableFormat, write_text
from ..writing.scratch import scratch_folder
from .common import (
    Framing,
    FramingOption,
    ProtocolArgument,
    app,
    complain,
    has_pipe,
    open_output,
    require_files,
)
from .decode_outputs import Format, choose_output
from .registration import decode_to_workbook, with_verdicts
from .revisions import Revisions

if TYPE_CHECKING:
    from ..writing.batches import Job


class Input(StrEnum):
    auto = "auto"
    raw = "raw"
    hex = "hex"
    log = "log"


Advance = Callable[[int], object]


class _Watched(io.BufferedIOBase):
    def __init__(self, advance: Advance, stream: io.BufferedIOBase) -> None:
        self._advance, self._stream = advance, stream

    def read1(self, size: int = -1, /) -> bytes:
        data = self._stream.read1(size)
        self._advance(len(data))
        return data


@contextmanager
def _progress(files: list[str], to_terminal: bool) -> Iterator[Advance]:
    """A bar of the bytes read, unless it would mix with the messages."""
    if to_terminal or not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import DownloadColumn, Progress

    total = sum(map(os.path.getsize, files)) if all(map(os.path.isfile, files)) else None
    columns = (*Progress.get_default_columns(), DownloadColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        yield partial(bar.advance, bar.add_task("decoding", total=total))


@contextmanager
def _warnings_shown() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain(f"specwire: warning: {message}")
        yield


def _absolute(protocol: str) -> str:
    source = locate(protocol)
    revision = f"@{source.revision}" if source.revision else ""
    paths = "+".join(str(path.resolve()) for path in (source.path, *source.joined))
    return protocol if source.shipped else paths + revision


def _path(name: str) -> Path | None:
    """A pipe such as /dev/fd/63 is a link to no path."""
    if name == "-":
        return None
    return Path(name).resolve() if os.path.isfile(name) else Path(name).absolute()


def _into_folder(
    work: "list[Job]", jobs: int, scheduler: str | None, advance: Advance, findings: Revisions
) -> None:
    from ..writing import batches

    # An input that is named twice is converted once.
    work = list({job.stem: job for job in work}.values())
    here = scheduler is None and min(jobs, len(work)) == 1
    if not here and any(job.is_pipe for job in work):
        raise UsageError("--jobs and --scheduler read files, not standard input or a pipe")
    threads = max(jobs // len(work), 1)
    work = [batches.with_own_name(replace(job, threads=threads)) for job in work]
    if here:
        outcomes = batches.run_here(
            work, lambda stream: _Watched(advance, findings.rewound(stream))
        )
    elif scheduler is None:
        outcomes = batches.run_in_processes(work, jobs)
    else:
        outcomes = batches.run_on_cluster(
            work, scheduler, lambda text: complain(f"specwire: {text}")
        )
    for job, outcome in outcomes:
        tally = findings.tally(job.name)
        if isinstance(outcome, Exception):
            findings.report(job.name, f"not converted: {outcome}")
            continue
        if outcome.skipped:
            complain(f"{job.name}: skipped, converted already")
        elif outcome.replaced:
            complain(f"{job.name}: replaced {counted(outcome.replaced, 'file')} of an earlier run")
        elif job.turn > 1:
            complain(f"{job.name}: written as {job.stem}, beside what earlier pipes gave")
        if outcome.tally:
            tally.add(outcome.tally)
        if job.path and (outcome.skipped or not here):
            advance(job.path.stat().st_size)
        with job.faults.open(encoding="utf-8") as faults:
            for fault in faults:
                findings.report(job.name, printable(fault.rstrip("\n")))


def _is_given(context: typer.Context, option: str) -> bool:
    source = context.get_parameter_source(option)
    return not (source and source.name == "DEFAULT")


def _option(help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, **more)


@app.command()
def decode(
    context: typer.Context,
    protocol: ProtocolArgument,
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="- is standard input.")],
    format: Annotated[
        Format, _option("Unless given, the extension of --out chooses.")
    ] = Format.table,
    raw: Annotated[bool, _option("Enums, flags and times as sent.", "--raw")] = False,
    out: Annotated[
        str | None, _option("Write to this file or folder; - is standard output.", metavar="PATH")
    ] = None,
    framing: FramingOption = Framing.preamble,
    input: Annotated[Input, _option("What the files are, if the guess is wrong.")] = Input.auto,
    port: Annotated[list[int] | None, _option("Only to or from this port; repeatable.")] = None,
    message: Annotated[
        list[str] | None, _option("Only this type; repeatable.", metavar="NAME")
    ] = None,
    dedupe: Annotated[bool, _option("Drop the other feed's copies.", "--dedupe")] = False,
    header: Annotated[
        str | None,
        _option(
            f"The envelope: {', '.join(ENVELOPE_NAMES)}, a file, or bytes to skip.",
            metavar="NAME|FILE|BYTES",
        ),
    ] = None,
    annotate: Annotated[bool, _option("Show each field beside its bytes.", "--annotate")] = False,
    lenient: Annotated[bool, _option("FIX: show bad messages, with faults.", "--lenient")] = False,
    scale: Annotated[
        int, _option("Parquet: decimal places where the spec fixes none.", min=0, max=38)
    ] = DEFAULT_SCALE,
    jobs: Annotated[int, _option("Convert on this many cores.", min=1)] = 1,
    scheduler: Annotated[
        str | None, _option("Convert on this Dask cluster.", metavar="ADDRESS")
    ] = None,
) -> None:
    """Turn captures, raw dumps, hex text and logs into messages."""
    require_files(files)
    package = load_package(protocol)
    if out and out.lower().endswith(".xlsx") and not _is_given(context, "format"):
        if traits_of(schema_of(package)).tabular:
            return decode_to_workbook(package, files, Path(out))
    try:
        skip: Any = int(header) if header and header.isdecimal() else header
        chosen = (tuple(port or ()), tuple(message or ()))
        options = Options(
            # An envelope has another default.
            framing.value if _is_given(context, "framing") else "",
            input.value,
            *chosen,
            dedupe,
            skip,
        )
        codec = Codec(package, options.framing)
        check_options(codec, options)
    except ValueError as error:
        raise UsageError(str(error)) from None
    parallel = jobs > 1 or scheduler is not None
    shared = scheduler is not None or min(jobs, len(files)) > 1
    format, file, folder = choose_output(
        out, format if _is_given(context, "format") else None, parallel, shared
    )
    if format is Format.parquet:
        try:
            from ..writing import arrow
        except ImportError as error:
            raise UsageError(str(error)) from None
    if annotate and (folder or format is not Format.table):
        raise UsageError("--annotate prints text: it takes no --format and no folder")
    if annotate:
        from ..writing.annotation import check_annotates

        check_annotates(codec)
    loose = None
    if lenient:
        if not codec.traits.tagged or annotate or folder or format in (Format.csv, Format.parquet):
            raise UsageError("--lenient prints FIX as a table or JSON lines, without --annotate")
        loose = Lenient(codec.package, raw=raw, as_json=format is Format.jsonl)
    findings = revisions = Revisions(protocol, options)

    def report(name: str, fault: object) -> None:
        findings.report(name, printable(str(fault)))

    def pieces() -> Iterator[Any]:
        schema = revisions.common(files).schema
        for name, read in inputs:
            yield from arrow.tables(schema, name, read, partial(report, name), raw=raw, scale=scale)

    def rows(name: str, target: Target | None) -> Iterator[Row]:
        with revisions.open(name) as stream:
            given = (
                revisions.codec(name),
                _Watched(advance, stream),
                partial(report, name),
                options,
            )
            if loose:
                found = loose.rows(*given, tally=findings.tally(name))
            else:
                found = read_rows(*given, target, keep_bad=annotate, tally=findings.tally(name))
            if codec.traits.tabular:
                found = with_verdicts(codec.schema, name, found, findings)
            yield from revisions.noting(name, found)

    inputs = [(name, partial(rows, name)) for name in files]

    @cache
    def shown(revision: str, codec: Codec) -> Callable[[str, Row], str]:
        if annotate:
            from ..writing.annotation import Annotator

            return Annotator(codec, raw=raw)
        return (TableFormat if format is Format.table else JsonFormat)(codec.package, raw=raw)

    unfinished = f"{out} is left as it was" if file else "run again for the rest" if folder else ""
    to_terminal = not (file or folder) and sys.stdout.isatty()
    with findings.reading(unfinished), _warnings_shown(), _progress(files, to_terminal) as advance:
        if folder:
            from ..writing.batches import Job

            paths = {name: _path(name) for name in files}
            settings = (folder, format.value, options, raw, scale)
            work = [Job(_absolute(revisions.protocol(n)), n, paths[n], *settings) for n in paths]
            _into_folder(work, jobs, scheduler, advance, findings)
            return
        with open_output(file, files) as output:
            if format is Format.csv:
                from ..writing.csv_tables import write_joined

                write_joined(revisions.common(files).schema, inputs, output, raw=raw)
            elif file and format is Format.parquet:
                from ..writing.parquet_joined import write_one_file

                with scratch_folder(
                    file.parent, ".specwire-", from_pipe=has_pipe(files)
                ) as scratch:
                    write_one_file(pieces(), output, scratch, jobs)
            else:
                for name, read in inputs:
                    show = loose or shown(revisions.named(name), revisions.codec(name))
                    live = output.isatty() or not os.path.isfile(name)
                    write_text(show, name, read, output, live=live)
