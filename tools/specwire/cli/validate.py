"""`validate`."""

import io
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ..project.packages import load_for_objects, schema_of
from ..project.traits import traits_of
from ..reading.capture.compression import likely_size
from ..reading.inputs import MAX_TEXT_FILE, read_items
from ..reading.pipes import open_input
from .common import (
    Findings,
    Framing,
    FramingOption,
    ProtocolArgument,
    app,
    complain,
    open_output,
    require_files,
    say,
)


def _check_file(
    package: ModuleType, name: str, data: bytes, out: Path | None, findings: Findings
) -> None:
    """With `out`, only the content must be right: the form is mended."""
    if len(data) > MAX_TEXT_FILE:
        findings.report(name, f"the file is larger than {MAX_TEXT_FILE >> 20} MiB")
        return
    findings.tally(name).messages += 1
    sent_as = "" if str(out or name) == "-" else str(out or name)
    faults = package.check_file(data, sent_as, form=out is None)
    for fault in faults:
        findings.report(name, fault)
    if out and not faults:
        with open_output(out, [name]) as output:
            output.write(package.encode(package.decode(data)))
    elif faults and not package.check_file(data, form=False):
        complain(f"{name}: the content is good; --out PATH writes it in the exchange's form")


def _check_messages(
    package: ModuleType, name: str, stream: io.BufferedIOBase, framing: str, findings: Findings
) -> None:
    report = partial(findings.report, name)
    for item in read_items(package, stream, report, framing, findings.tally(name)):
        where = ", ".join(f"{key} {value}" for key, value in item.origin.items())
        for violation in package.validate(item.message):
            report(f"{where}: {type(item.message).__name__}.{violation}")


@app.command()
def validate(
    protocol: ProtocolArgument,
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="- is standard input.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Write a good registration file in the exchange's form."),
    ] = None,
    framing: FramingOption = Framing.preamble,
) -> None:
    """Show every fault that would keep a file's messages from being sent."""
    require_files(files)
    package = load_for_objects(protocol, sum(map(likely_size, files)))
    delimited = traits_of(schema_of(package)).tabular
    if out and not (delimited and len(files) == 1):
        raise UsageError("--out takes one registration file")
    findings = Findings()
    with findings.reading():
        for name in files:
            before, tally = findings.count, findings.tally(name)
            with open_input(name) as stream:
                if delimited:
                    _check_file(package, name, stream.read(MAX_TEXT_FILE + 1), out, findings)
                else:
                    _check_messages(package, name, stream, framing, findings)
            if findings.count == before and not tally.is_blank and str(out) != "-":
                say(f"{name}: no faults\n")
