"""`validate`."""

from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ..project.packages import load_package, schema_of
from ..project.traits import traits_of
from ..reading.inputs import MAX_TEXT_FILE, read_items
from .common import (
    Findings,
    Framing,
    FramingOption,
    ProtocolArgument,
    app,
    complain,
    open_input,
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
    sent_as = str(out) if out else "" if name == "-" else name
    faults = package.check_file(data, sent_as, form=out is None)
    for fault in faults:
        findings.report(name, fault)
    if out and not faults:
        with open_output(out, [name]) as output:
            output.write(package.encode(package.decode(data)))
    elif faults and not package.check_file(data, form=False):
        complain(f"{name}: the content is good; --out PATH writes it in the exchange's form")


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
    package = load_package(protocol)
    delimited = traits_of(schema_of(package)).tabular
    if out and not (delimited and len(files) == 1):
        raise UsageError("--out takes one registration file")
    findings = Findings()
    for name in files:
        before = findings.count
        with open_input(name) as stream:
            if delimited:
                _check_file(package, name, stream.read(MAX_TEXT_FILE + 1), out, findings)
            else:
                for item in read_items(package, stream, partial(findings.report, name), framing):
                    where = ", ".join(f"{key} {value}" for key, value in item.origin.items())
                    for violation in package.validate(item.message):
                        findings.report(name, f"{where}: {type(item.message).__name__}.{violation}")
        if findings.count == before:
            say(f"{name}: no faults\n")
    findings.exit()
