"""`generate`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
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


@contextmanager
def _progress(folder: Path, long: bool) -> Iterator[Callable[[str], None]]:
    """On a terminal, a line that moves. Elsewhere a line a step, but only for long work."""
    if not sys.stderr.isatty():
        yield lambda step: complain(f"{folder}: {step} ...") if long else None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as line:
        task = line.add_task(str(folder))
        yield lambda step: line.update(task, description=f"{folder}: {step}", refresh=True)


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
    from specwire_generator.targets.python.bytecode import precompile
    from specwire_generator.targets.python.classes import is_large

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
    tree = {}
    for folder, protocol in folders.items():
        notes: list[str] = []
        with _progress(folder, compile or is_large(protocol)) as step:
            files = generating.target_files(
                protocol, folder, target, compile=compile, step=step, note=notes.append
            )
        for note in notes:
            complain(f"{folder}: {note}")
        tree[folder] = files
    if check:
        stale = output.stale_files(tree)
        for path in stale:
            complain(f"{path}: stale; run `specwire generate`")
        raise typer.Exit(int(bool(stale)))
    output.write(tree)
    for folder, protocol in folders.items():
        if target is Target.python and is_large(protocol):
            with _progress(folder, True) as step:
                for module in precompile(folder):
                    step(f"bytecode of {module}")
        say(f"{folder}: {protocol.name} {protocol.revision}\n")
