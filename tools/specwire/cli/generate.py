"""`generate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError
from specwire_generator.targets import output

from .common import PROTOCOL_HELP, app, complain, say


class Target(StrEnum):
    python = "python"
    docs = "docs"
    wireshark = "wireshark"


@app.command()
def generate(
    protocols: Annotated[
        list[str] | None, typer.Argument(metavar="[PROTOCOL]...", help=PROTOCOL_HELP)
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write DIR/<protocol>/.")] = None,
    name: Annotated[str | None, typer.Option(help="Another name for that folder.")] = None,
    check: Annotated[bool, typer.Option("--check", help="Write nothing; exit 1 if stale.")] = False,
    compile: Annotated[bool, typer.Option("--compile", help="Compile it with mypyc.")] = False,
    target: Target = Target.python,
) -> None:
    """Generate a package for each protocol; with none, every shipped one."""
    from ..project import generating

    if compile and (check or target is not Target.python):
        raise UsageError("--compile goes with neither --check nor another --target")
    if protocols:
        chosen = generating.named_protocols(protocols, name, complain)
    elif name:
        raise UsageError("--name takes one PROTOCOL")
    elif out or (target is Target.python and generating.CHECKOUT_OUTPUT.is_dir()):
        chosen, out = generating.shipped_protocols(target), out or generating.CHECKOUT_OUTPUT
    else:
        raise UsageError("name a PROTOCOL, or give --out DIR for every shipped one")
    folders = {(out or Path()) / package: protocol for package, protocol in chosen.items()}
    tree = {
        folder: generating.target_files(protocol, folder, target, compile=compile)
        for folder, protocol in folders.items()
    }
    if check:
        stale = output.stale_files(tree)
        for path in stale:
            complain(f"{path}: stale; run `specwire generate`")
        raise typer.Exit(int(bool(stale)))
    output.write(tree)
    for folder, protocol in folders.items():
        say(f"{folder}: {protocol.name} {protocol.revision}\n")
