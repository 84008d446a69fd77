"""`encode`."""

import io
import json
import re
import shutil
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError
from specwire_runtime.schema import Schema
from specwire_runtime.text import marked_charset

from ..project.packages import load_package, schema_of
from ..project.traits import traits_of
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


@app.command()
def encode(
    protocol: ProtocolArgument,
    file: Annotated[str, typer.Argument(metavar="FILE.jsonl", help="- is standard input.")],
    check: Annotated[bool, typer.Option(help="Refuse what breaks the spec.")] = True,
    out: Annotated[Path | None, typer.Option(metavar="PATH", help="Write to this file.")] = None,
    framing: FramingOption = Framing.preamble,
    decimals: Annotated[
        list[str] | None,
        typer.Option(metavar="BOARD/CODE=N", help="ASTS: a security's decimals; repeatable."),
    ] = None,
) -> None:
    """Turn JSON lines into bytes. Nothing is written unless every line is good."""
    require_files([file])
    package = load_package(protocol)
    schema = schema_of(package)
    reader, findings = Reader(schema), Findings()
    encoder = package.Encoder(framing=framing) if traits_of(schema).templated else package
    more = _decimals(decimals or [], schema)
    with open_input(file) as stream, tempfile.SpooledTemporaryFile(1 << 24) as held:
        charset = marked_charset(stream.peek(4)) or "utf-8"
        for number, line in enumerate(io.TextIOWrapper(stream, charset, "surrogateescape"), 1):
            try:
                if line.strip():
                    line.encode()
                    message = reader.message(json.loads(line, parse_float=Decimal))
                    held.write(encoder.encode(message, check=check, **more))
            except UnicodeEncodeError:
                findings.report(f"{file}:{number}", "the line is not UTF-8 text")
            except json.JSONDecodeError as error:
                findings.report(f"{file}:{number}:{error.colno}", f"bad JSON: {error.msg}")
            except (ValueError, RecursionError) as error:
                findings.report(f"{file}:{number}", error)
        if not findings.count:
            held.seek(0)
            with open_output(out, [file]) as output:
                shutil.copyfileobj(held, output)
    findings.exit()
