"""`simulate` for ASTS Bridge, behind a stand-in for the mtesrl library."""

from types import ModuleType
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ...project.packages import schema_of
from ...simulators.asts import USER, AstsSimulator
from .launch import LibraryFolder, serve


def offers(package: ModuleType) -> bool:
    return schema_of(package).encoding == "asts"


def command(
    context: typer.Context,
    library_dir: LibraryFolder = None,
    login: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[:PASSWORD]", help=f"Repeatable. Default: {USER}, any password."),
    ] = None,
    seed: Annotated[int, typer.Option(help="Decides the market and the rows' forms.")] = 0,
    trades: Annotated[float, typer.Option(min=0, max=1000, help="Made each second.")] = 1,
) -> None:
    """A server and a matching engine, for a program that loads the libmtesrl.so named here."""
    pairs = (text.partition(":") for text in login or ())
    logins = {name: password if colon else None for name, colon, password in pairs}
    try:
        simulator = AstsSimulator(
            context.obj.package, logins=logins or None, seed=seed, trades=trades
        )
    except ValueError as error:
        raise UsageError(str(error)) from None
    serve(simulator, context.obj, library_dir=library_dir)
