"""`simulate` for SPB Exchange's entry server and risk gateway."""

from types import ModuleType
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ...simulators.spb import SpbSimulator
from .launch import serve


def offers(package: ModuleType) -> bool:
    return {"connect", "Hello", "TopicRequest"} <= set(package.__all__)


def command(
    context: typer.Context,
    login: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[:PASSWORD]", help="Repeatable. Default: RISK01, any password."),
    ] = None,
    seed: Annotated[int, typer.Option(help="Decides the data.")] = 0,
    trades: Annotated[float, typer.Option(min=0, max=1000, help="Made each second.")] = 1,
    rate: Annotated[int, typer.Option(min=0, help="Requests a second; 0 for no limit.")] = 100,
) -> None:
    """The entry server, and behind it a risk gateway and its backup."""
    pairs = (text.partition(":") for text in login or ())
    logins = {name: password if colon else None for name, colon, password in pairs}
    try:
        simulator = SpbSimulator(
            context.obj.package, logins=logins or None, seed=seed, trades=trades, rate=rate
        )
    except ValueError as error:
        raise UsageError(f"--login: {error}") from None
    serve(simulator, context.obj)
