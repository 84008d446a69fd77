"""`explain`."""

from typing import Annotated

import typer

from specwire_generator.language.problems import suggest
from specwire_runtime.text import printable

from .common import ProtocolArgument, app, complain


@app.command()
def explain(
    protocol: ProtocolArgument,
    query: Annotated[
        str,
        typer.Argument(
            metavar="NAME_OR_CODE", help="A message, field, tag, 0x mask or error code."
        ),
    ],
) -> None:
    """Print one entry of a protocol's reference."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    from specwire_generator.loading import load
    from specwire_generator.targets.reference.lookup import Lookup

    lookup = Lookup(load(protocol))
    sections = lookup.find(query)
    if not sections:
        complain(
            f"specwire: {protocol} has nothing called {query!r}{suggest(query, lookup.names())}"
        )
        raise typer.Exit(1)
    console = Console(width=None if Console().is_terminal else 200)
    for index, section in enumerate(sections):
        console.print(Text("\n" * bool(index) + printable(section.title), "bold"))
        for paragraph in section.paragraphs:
            console.print(Text(printable(paragraph)))
        if section.rows:
            table = Table(*(Column(name, overflow="fold") for name in section.header), box=None)
            for row in section.rows:
                table.add_row(*(Text(printable(cell)) for cell in row))
            console.print(table)
        for rule in section.rules:
            console.print(Text(printable(f" rule: {rule}")))
