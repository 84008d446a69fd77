"""`decode`."""

import json
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..packages import load_package, schema_of
from ..plain import Printer
from ..reading import Item, read_items
from ..table import TableFormat
from .common import (
    Findings,
    Framing,
    FramingOption,
    ProtocolArgument,
    app,
    open_input,
    open_output,
    require_files,
)


class Format(StrEnum):
    table = "table"
    jsonl = "jsonl"


@app.command()
def decode(
    protocol: ProtocolArgument,
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="- is standard input.")],
    format: Format = Format.table,
    raw: Annotated[bool, typer.Option("--raw", help="Enums, flags and times as sent.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="PATH", help="Write to this file.")] = None,
    framing: FramingOption = Framing.preamble,
) -> None:
    """Turn bytes into messages."""
    require_files(files)
    package = load_package(protocol)
    printer = Printer(schema_of(package), raw=raw)

    def json_line(item: Item) -> str:
        return json.dumps(printer.message(item.message) | item.origin, ensure_ascii=False) + "\n"

    show = TableFormat(package, raw=raw) if format is Format.table else json_line
    findings = Findings()
    with open_output(out, files) as output:
        for name in files:
            with open_input(name) as stream:
                for item in read_items(package, stream, partial(findings.report, name), framing):
                    text = show(Item(item.message, {"file": name} | item.origin))
                    output.write(text.encode(errors="backslashreplace"))
    findings.exit()
