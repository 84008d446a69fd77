"""`simulate` for Moscow Exchange's FIX Gate and Drop Copy."""

from types import ModuleType
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ...simulators.fix.gate import FixSimulator, gate_dialect
from .launch import Launch, serve


def offers(package: ModuleType) -> bool:
    return gate_dialect(package) is not None


def _names(help: str, default: str) -> object:
    return typer.Option(help=f"{help} May be repeated.", show_default=default, metavar="NAME")


def command(
    context: typer.Context,
    login: Annotated[list[str] | None, _names("A trading SenderCompID.", "CLIENT1")] = None,
    account: Annotated[list[str] | None, _names("A client code.", "001")] = None,
    drop_copy: Annotated[
        list[str] | None, _names("A Drop Copy login for orders and trades.", "DROPCOPY1")
    ] = None,
    trade_copy: Annotated[
        list[str] | None, _names("A Drop Copy login for trades alone.", "DROPCOPY2")
    ] = None,
    rate: Annotated[
        int, typer.Option(min=0, help="Trading messages a second for a login; 0 for no limit.")
    ] = 30,
    logon_interval: Annotated[
        float, typer.Option(min=0, help="The least seconds between a login's attempts.")
    ] = 30,
    cancel_on_disconnect: Annotated[
        bool, typer.Option("--cancel-on-disconnect", help="Turn that service on for every login.")
    ] = False,
    refuse_low_logon: Annotated[
        bool,
        typer.Option("--refuse-low-logon", help="Answer it with 'MsgSeqNum too low', not adjust."),
    ] = False,
    seed: Annotated[int, typer.Option(help="Of the market's sizes.")] = 0,
) -> None:
    """The FIX Gate, FG, with Drop Copy on the same port. SiZ6 trades around 90000."""
    launch: Launch = context.obj
    try:
        simulator = FixSimulator(
            launch.package,
            logins=login or ["CLIENT1"],
            accounts=account or ["001"],
            drop_copy=drop_copy or ["DROPCOPY1"],
            trade_copy=trade_copy or ["DROPCOPY2"],
            rate=rate,
            logon_interval=logon_interval,
            cancel_on_disconnect=cancel_on_disconnect,
            refuse_low_logon=refuse_low_logon,
            seed=seed,
        )
    except ValueError as error:
        raise UsageError(str(error)) from None
    serve(simulator, launch)
