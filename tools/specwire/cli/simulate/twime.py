"""`simulate` for Moscow Exchange's TWIME gateway and its Recovery service."""

from types import ModuleType
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ...simulators.twime import TwimeSimulator
from .launch import serve


def offers(package: ModuleType) -> bool:
    return {"connect", "Establish", "NewOrderSingle"} <= set(package.__all__)


def command(
    context: typer.Context,
    login: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeatable. Default: TWIME1.")
    ] = None,
    recovery_port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any.")] = 0,
    seed: Annotated[int, typer.Option(help="Decides the market's orders.")] = 0,
    rate: Annotated[int, typer.Option(min=0, help="Requests a second; 0 for no limit.")] = 30,
    cancel_on_disconnect: Annotated[
        bool, typer.Option("--cancel-on-disconnect", help="Cancel a login's day orders.")
    ] = False,
) -> None:
    """The trading gateway over a matching engine, and the Recovery service."""
    try:
        simulator = TwimeSimulator(
            context.obj.package,
            logins=login or ["TWIME1"],
            seed=seed,
            rate=rate,
            cancel_on_disconnect=cancel_on_disconnect,
        )
    except ValueError as error:
        raise UsageError(f"--login: {error}") from None
    serve(simulator, context.obj, {"recovery": recovery_port})
