"""`simulate` for Plaza II, behind a stand-in for the CGate library."""

from pathlib import Path
from types import ModuleType
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ...project.packages import schema_of
from ...simulators.plaza2 import Plaza2Simulator
from .launch import LibraryFolder, serve


def offers(package: ModuleType) -> bool:
    return schema_of(package).encoding == "plaza2"


def command(
    context: typer.Context,
    library_dir: LibraryFolder = None,
    scheme: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.ini", help="Serve its streams or commands too. Repeatable."),
    ] = None,
    reserve_port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any.")] = 0,
    seed: Annotated[int, typer.Option(help="Decides the market's orders.")] = 0,
    rate: Annotated[int, typer.Option(min=0, help="Commands a second; 0 for no limit.")] = 30,
    cancel_on_disconnect: Annotated[
        bool,
        typer.Option("--cancel-on-disconnect", help="Cancel day orders after 20 idle seconds."),
    ] = False,
) -> None:
    """Two routers and a matching engine, for a program that loads the libcgate.so named here."""
    try:
        simulator = Plaza2Simulator(
            context.obj.package,
            schemes=scheme or (),
            seed=seed,
            rate=rate,
            cancel_on_disconnect=cancel_on_disconnect,
        )
    except ValueError as error:
        raise UsageError(f"--scheme: {error}") from None
    serve(simulator, context.obj, {"reserve": reserve_port}, library_dir)
