"""`list`, `check`, `copy` and `import`."""

from pathlib import Path
from typing import Annotated

import typer

from specwire_generator.language.problems import SpecError, UsageError
from specwire_generator.language.sources import locate, read_bytes, shipped_names

from .common import PROTOCOL_HELP, app, complain, say


@app.command("list")
def list_protocols() -> None:
    """Show the shipped protocols and their revisions."""
    from rich.console import Console
    from rich.table import Column, Table

    from specwire_generator.loading import read_spec

    table = Table(
        *(Column(name, no_wrap=True) for name in ("protocol", "encoding", "revision")),
        *("other revisions", "description"),
        box=None,
        pad_edge=False,
    )
    for name in shipped_names():
        spec = read_spec(locate(name))
        others = " ".join(each for each in spec.revisions if each != spec.current)
        table.add_row(
            name, spec.heading.cells[3].text, spec.current, others, spec.heading.description
        )
    console = Console()
    Console(width=None if console.is_terminal else 200).print(table)


@app.command()
def check(
    protocols: Annotated[list[str], typer.Argument(metavar="PROTOCOL...", help=PROTOCOL_HELP)],
) -> None:
    """Report every fault of a spec, in each of its revisions."""
    from specwire_generator.encodings.binary.envelope import is_envelope, parse_envelope
    from specwire_generator.loading import read_spec

    failed = False
    for argument, source in [(argument, locate(argument)) for argument in protocols]:
        try:
            if source.path.is_file() and is_envelope(data := read_bytes(source.path)):
                parse_envelope(data, argument)
                say(f"{argument}: no faults in the envelope\n")
                continue
            spec = read_spec(source)
            for warning in spec.warnings():
                complain(str(warning))
            if faults := spec.faults():
                raise SpecError(faults)
            count = len(spec.protocol(source.revision).messages)
            say(f"{argument}: no faults in {count} message{'s' * (count != 1)}\n")
        except SpecError as error:
            failed = True
            complain(str(error))
    raise typer.Exit(int(failed))


@app.command()
def copy(
    name: Annotated[str, typer.Argument(help="A shipped protocol.")],
    folder: Annotated[Path, typer.Argument(help="A new or empty folder.")],
) -> None:
    """Copy a shipped spec, to edit it."""
    source = locate(name)
    if not source.shipped or source.revision:
        raise UsageError(f"{name!r} is not a shipped name; a spec holds all its revisions")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} exists, and is not an empty folder")
    folder.mkdir(parents=True, exist_ok=True)
    for file in source.files:
        (folder / file.name).write_bytes(file.read_bytes())
        say(f"{folder / file.name}\n")


@app.command("import")
def import_xml(
    file: Annotated[
        str,
        typer.Argument(
            help="FAST, SBE or QuickFIX XML, a Plaza II scheme, or a saved ASTS structure."
        ),
    ],
) -> None:
    """Print an exchange's own file as spec tables."""
    from specwire_generator.language.printer import print_tables
    from specwire_generator.loading import importable_kinds, is_importable, read_spec

    source = locate(file)
    if not is_importable(read_bytes(source.files[0]), file):
        raise UsageError(f"import takes a file with {importable_kinds()}; {file} is none of these")
    spec = read_spec(source)
    # Print even with faults: tables are easier to mend than XML.
    used = set(map(id, spec.used))
    say(print_tables([table for table in spec.tables if id(table) not in used]))
    for warning in spec.warnings():
        complain(str(warning))
    if faults := spec.faults():
        raise SpecError(faults)
