"""What `encode`, `validate` and `decode` do with registration files and spreadsheets."""

from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import typer

from specwire_generator.language.problems import UsageError
from specwire_runtime import ValidationError, delimited
from specwire_runtime.schema import Schema
from specwire_runtime.text import printable

from ..project.packages import schema_of
from ..project.traits import traits_of
from ..reading.capture.tally import counted
from ..reading.forms.answers import Answer, read_answer
from ..reading.forms.requests import Asked, Request, file_name_of, read_request
from ..reading.forms.sheets import SheetError, is_workbook, require_excel
from ..reading.inputs import MAX_TEXT_FILE
from ..reading.pipes import open_input
from ..reading.placed_messages import Row
from .common import Findings, complain, open_output, say

MessageOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The file's request or table, if it does not tell."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="FIELD=VALUE",
        help="A header field, or a value for a column's empty cells; repeatable.",
    ),
]
SheetOption = Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet.")]


def asked_for(
    schema: Schema, message: str | None, values: list[str] | None, sheet: str | None
) -> Asked:
    if (message or values or sheet) and not traits_of(schema).tabular:
        raise UsageError("--message, --set and --sheet are for registration files")
    pairs = [text.partition("=") for text in values or ()]
    for name, sign, _ in pairs:
        if not sign:
            raise UsageError(f"--set takes FIELD=VALUE, not {name!r}")
    return Asked(message or "", tuple((n, value) for n, _, value in pairs), sheet or "")


def read_whole(name: str, findings: Findings) -> bytes | None:
    with open_input(name) as stream:
        data = stream.read(MAX_TEXT_FILE + 1)
    if len(data) <= MAX_TEXT_FILE:
        return data
    findings.report(name, f"the file is larger than {MAX_TEXT_FILE >> 20} MiB")
    return None


def is_document(schema: Schema, data: bytes) -> bool:
    """Whether it is laid out as the exchange's file, and not as a spreadsheet."""
    return not is_workbook(data) and delimited.is_document(schema, data)


def from_sheet(
    package: ModuleType, name: str, data: bytes, asked: Asked, findings: Findings
) -> Request:
    try:
        request = read_request(package, data, name, asked)
    except SheetError as error:
        request = Request(faults=[str(error)])
        if not (asked.message or is_workbook(data)) and b"\t" in data.lstrip().split(b"\n")[0]:
            # It may be the exchange's own form, with a slip in its header.
            request.faults += [fault.text for fault in package.check_file(data, form=False)[:1]]
    for remark in request.remarks:
        complain(f"{name}: note: {printable(remark)}")
    for fault in request.faults:
        findings.report(name, printable(fault))
    return request


def is_folder(out: Path, may_be_new: bool) -> bool:
    """A new name with no extension can be a folder's: the exchange takes no such file."""
    return str(out) != "-" and (out.is_dir() or (may_be_new and not (out.exists() or out.suffix)))


def write_documents(
    package: ModuleType,
    messages: list[Any],
    out: Path,
    named: bool,
    source: str,
    findings: Findings,
) -> None:
    """To a file, or if `named` under their own names into a folder. All are written, or none."""
    schema, files = schema_of(package), {}
    for message in messages:
        path = out / file_name_of(schema, message) if named else out
        try:
            data = package.encode(message, check=False)
        except ValidationError as error:
            return findings.report(source, error)
        if path in files:
            return findings.report(source, f"two documents would be {path}; number them apart")
        if named and path.exists() and path.read_bytes() != data:
            cause = "give this one another number, or delete that file if it was never sent"
            return findings.report(source, f"{path} holds another document; {cause}")
        files[path] = message, data
    if named:
        out.mkdir(exist_ok=True)
    for path, (message, data) in files.items():
        if not (named and path.exists()):
            with open_output(path, [source]) as output:
                output.write(data)
        if path.is_file() and str(path) != "-":
            info = schema.records[type(message)]
            rows = counted(len(getattr(message, info.fields[-1].attribute)), "row")
            say(f"{path}: {info.name}, {rows}\n")
            if not (path.name.startswith(info.file_prefix) and path.suffix.lower() == ".txt"):
                complain(f"{path}: note: the exchange takes it only as {info.file_prefix}*.txt")


def sum_up(answer: Answer, name: str, findings: Findings) -> None:
    """All but the verdict."""
    for remark in answer.remarks:
        complain(f"{name}: note: {printable(remark)}")
    for fault in answer.faults:
        findings.report(name, printable(fault))


def _tell(answer: Answer | None, name: str, findings: Findings) -> None:
    if answer and answer.verdict:
        sum_up(answer, name, findings)
        complain(f"{name}: {printable(answer.verdict)}")


def with_verdicts(
    schema: Schema, name: str, rows: Iterator[Row], findings: Findings
) -> Iterator[Row]:
    for row in rows:
        yield row
        # Whoever read the row has reported its faults.
        answer = read_answer(schema, row[-1])
        _tell(answer and answer._replace(faults=[]), name, findings)


def decode_to_workbook(package: ModuleType, files: list[str], out: Path) -> None:
    schema, findings = schema_of(package), Findings()
    if len(files) != 1:
        raise UsageError("a workbook is written from one registration file")
    require_excel()
    from ..writing.workbooks import write_answer

    name = files[0]
    if (data := read_whole(name, findings)) is not None:
        if answer := read_answer(schema, data):
            _tell(answer, name, findings)
            with open_output(out, files) as output:
                write_answer(answer, output)
        else:
            for fault in package.check_file(data, form=False):
                findings.report(name, printable(str(fault)))
    findings.exit()
