"""`encode`."""

import io
import json
import re
import shutil
import tempfile
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import typer

from specwire_generator.language.problems import UsageError
from specwire_runtime.schema import Schema
from specwire_runtime.text import marked_charset

from ..project.packages import load_package, schema_of
from ..project.traits import traits_of
from ..reading.forms.requests import Asked
from ..reading.json_messages import Reader
from ..reading.pipes import open_input
from .common import (
    Findings,
    Framing,
    FramingOption,
    ProtocolArgument,
    app,
    open_output,
    require_files,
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
    write_documents,
)


def _decimals(given: list[str], schema: Schema) -> dict[str, object]:
    """Further arguments of `encode`."""
    if given and not traits_of(schema).buffered:
        raise UsageError("--decimals is for ASTS Bridge, whose prices are scaled by their security")
    known = {}
    for text in given:
        if not (match := re.fullmatch(r"([^/]*)/(.+)=([0-9]{1,2})", text)):
            raise UsageError(f"--decimals takes BOARD/CODE=N, such as TQBR/SBER=2, not {text!r}")
        known[match[1], match[2]] = int(match[3])
    return {"decimals": known} if known else {}


def _each_line(
    file: str, stream: io.BufferedReader, take: Callable[[Any], object], findings: Findings
) -> None:
    """`take` gets each line's JSON, and raises ValueError at a fault."""
    charset = marked_charset(stream.peek(4)) or "utf-8"
    for number, line in enumerate(io.TextIOWrapper(stream, charset, "surrogateescape"), 1):
        try:
            if line.strip():
                line.encode()
                take(json.loads(line, parse_float=Decimal))
        except UnicodeEncodeError:
            findings.report(f"{file}:{number}", "the line is not UTF-8 text")
        except json.JSONDecodeError as error:
            findings.report(f"{file}:{number}:{error.colno}", f"bad JSON: {error.msg}")
        except (ValueError, RecursionError) as error:
            findings.report(f"{file}:{number}", error)


def _is_json(file: str, data: bytes) -> bool:
    start = data[:4096].decode(marked_charset(data) or "utf-8", "replace").lstrip()
    return file.lower().endswith((".json", ".jsonl", ".ndjson")) or start.startswith("{")


def _documents(
    package: ModuleType, file: str, data: bytes, asked: Asked, out: Path | None, findings: Findings
) -> None:
    schema, messages = schema_of(package), []
    reader = Reader(schema)

    def take(line: Any) -> None:
        message = reader.message(line)
        written = package.encode(message, check=asked.check)
        if faults := asked.check and package.check_file(written, form=False):
            raise ValueError("; ".join(f"{type(message).__name__} {fault}" for fault in faults))
        messages.append(message)

    if _is_json(file, data):
        if asked.message or asked.values or asked.sheet:
            raise UsageError("--message, --set and --sheet are for a spreadsheet, not for JSON")
        _each_line(file, io.BufferedReader(io.BytesIO(data)), take, findings)
        out = out or Path("-")
    elif is_document(schema, data) and not (asked.message or asked.values or asked.sheet):
        for fault in package.check_file(data, form=False):
            findings.report(file, fault)
        messages += [] if findings.count else [package.decode(data)]
    else:
        messages.append(from_sheet(package, file, data, asked, findings).message)
    out = out or Path()
    named = is_folder(out, may_be_new=len(messages) > 1 or not _is_json(file, data))
    if len(messages) > 1 and not named:
        cause = f"it holds {len(messages)} documents, and each needs a file of its own"
        findings.report(file, f"{cause}; name a folder with --out")
    elif not (messages or findings.count):
        findings.report(file, "the file is empty")
    if not findings.count:
        write_documents(package, messages, out, named, file, findings)


@app.command()
def encode(
    protocol: ProtocolArgument,
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="JSON lines, or a registration's .xlsx or CSV; - is standard input.",
        ),
    ],
    check: Annotated[bool, typer.Option(help="Refuse what breaks the spec.")] = True,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="Write to this file; registration files, to a folder too."
        ),
    ] = None,
    framing: FramingOption = Framing.preamble,
    decimals: Annotated[
        list[str] | None,
        typer.Option(metavar="BOARD/CODE=N", help="ASTS: a security's decimals; repeatable."),
    ] = None,
    message: MessageOption = None,
    values: SetOption = None,
    sheet: SheetOption = None,
) -> None:
    """Turn JSON lines or a spreadsheet into bytes. Nothing is written unless all is good."""
    require_files([file])
    package = load_package(protocol)
    schema = schema_of(package)
    reader, findings = Reader(schema), Findings()
    encoder = package.Encoder(framing=framing) if traits_of(schema).templated else package
    more = _decimals(decimals or [], schema)
    asked = asked_for(schema, message, values, sheet)._replace(check=check)
    if traits_of(schema).tabular:
        if (data := read_whole(file, findings)) is not None:
            _documents(package, file, data, asked, out, findings)
        findings.exit()
    with open_input(file) as stream, tempfile.SpooledTemporaryFile(1 << 24) as held:

        def take(line: Any) -> None:
            held.write(encoder.encode(reader.message(line), check=check, **more))

        _each_line(file, stream, take, findings)
        if not findings.count:
            held.seek(0)
            with open_output(out, [file]) as output:
                shutil.copyfileobj(held, output)
    findings.exit()
