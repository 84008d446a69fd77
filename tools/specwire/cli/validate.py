"""`validate`."""

import io
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import typer

from specwire_generator.language.problems import UsageError
from specwire_runtime.text import printable

from ..project.packages import load_for_objects, schema_of
from ..project.traits import traits_of
from ..reading.capture.compression import likely_size
from ..reading.forms.answers import read_answer
from ..reading.forms.requests import Asked, form_named
from ..reading.inputs import message_types, read_items
from ..reading.pipes import open_input
from .common import (
    Findings,
    Framing,
    FramingOption,
    ProtocolArgument,
    app,
    complain,
    require_files,
    say,
)
from .registration import (
    MessageOption,
    SetOption,
    SheetOption,
    asked_for,
    from_sheet,
    is_document,
    is_folder,
    read_whole,
    sum_up,
    write_documents,
)


def _check_document(
    package: ModuleType, name: str, data: bytes, out: Path | None, findings: Findings
) -> Any:
    """With `out`, only the content must be right: the form is mended."""
    named = out is not None and is_folder(out, may_be_new=False)
    sent_as = "" if named or str(out or name) == "-" else str(out or name)
    faults = package.check_file(data, sent_as, form=out is None)
    for fault in faults:
        findings.report(name, fault)
    if not faults:
        return package.decode(data)
    if not package.check_file(data, form=False):
        complain(f"{name}: the content is good; --out PATH writes it in the exchange's form")
    return None


def _check_file(
    package: ModuleType, name: str, asked: Asked, out: Path | None, findings: Findings
) -> str:
    """Of an answer, what it says."""
    if (data := read_whole(name, findings)) is None:
        return ""
    findings.tally(name).messages += 1
    schema = schema_of(package)
    answer = read_answer(schema, data)
    if answer and answer.verdict and not (answer.is_typed and (out or asked.message)):
        sum_up(answer, name, findings)
        if answer.faults:
            complain(f"{name}: {printable(answer.verdict)}")
        elif out:
            findings.report(name, f"{printable(answer.name)} is no known type, and is not written")
        return printable(answer.verdict)
    if is_document(schema, data) and not asked.values:
        message = _check_document(package, name, data, out, findings)
        if message and asked.message:
            stated, wanted = schema.records[type(message)], form_named(schema, asked.message).info
            if stated is not wanted:
                findings.report(name, f"its header says {stated.name}, not {wanted.name}")
                return ""
    else:
        request = from_sheet(package, name, data, asked._replace(needs_header=bool(out)), findings)
        message = request.message
        if not (out or request.faults):
            advice = "this is a spreadsheet, not the file to send; `specwire encode` writes that"
            if request.has_header_line and name.lower().endswith(".txt") and not asked.values:
                findings.report(name, f"it does not start with a header line with tabs: {advice}")
            else:
                complain(f"{name}: note: {advice}")
    if out and message is not None:
        named = is_folder(out, may_be_new=False)
        write_documents(package, [message], out, named, name, findings)
    return printable(answer.verdict) if answer else ""


def _check_messages(
    package: ModuleType,
    name: str,
    stream: io.BufferedIOBase,
    framing: str,
    types: list[str],
    findings: Findings,
) -> None:
    report = partial(findings.report, name)
    for item in read_items(package, stream, report, framing, findings.tally(name), types):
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
    message: MessageOption = None,
    values: SetOption = None,
    sheet: SheetOption = None,
) -> None:
    """Show every fault that would keep a file's messages from being sent."""
    require_files(files)
    package = load_for_objects(protocol, sum(map(likely_size, files)))
    delimited = traits_of(schema_of(package)).tabular
    if out and not (delimited and len(files) == 1):
        raise UsageError("--out takes one registration file")
    types: list[str] = []
    if message and traits_of(schema_of(package)).buffered:
        types, message = [message], None
        try:
            message_types(schema_of(package), types)
        except ValueError as error:
            raise UsageError(str(error)) from None
    asked, findings = asked_for(schema_of(package), message, values, sheet), Findings()
    with findings.reading():
        for name in files:
            before, tally = findings.count, findings.tally(name)
            verdict = ""
            if delimited:
                verdict = _check_file(package, name, asked, out, findings)
            else:
                with open_input(name) as stream:
                    _check_messages(package, name, stream, framing, types, findings)
            if findings.count == before and not tally.is_blank and str(out) != "-":
                say(f"{name}: {verdict or 'no faults'}\n")
