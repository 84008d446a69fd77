"""`simulate` for Moscow Exchange's MFIX Trade, Trade Capture and Drop Copy."""

from types import ModuleType
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ...simulators.mfix.gateway import (
    ACCOUNT,
    CLIENT_CODE,
    LOGINS,
    OWN_ACCOUNT,
    MfixSimulator,
    mfix_dialect,
)
from .launch import Launch, serve


def offers(package: ModuleType) -> bool:
    return mfix_dialect(package) is not None


def _repeated(help: str, default: str, metavar: str = "NAME") -> object:
    return typer.Option(help=f"{help} May be repeated.", show_default=default, metavar=metavar)


def _pairs(given: list[str] | None, usage: str) -> dict[str, str]:
    if not all(":" in pair for pair in given or ()):
        raise UsageError(usage)
    return dict(pair.split(":", 1) for pair in given or ())


def command(
    context: typer.Context,
    login: Annotated[
        list[str] | None, _repeated("A login of every service.", "TRADER1:secret", "NAME:PASSWORD")
    ] = None,
    account: Annotated[list[str] | None, _repeated("A clients' account.", ACCOUNT)] = None,
    own_account: Annotated[list[str] | None, _repeated("The firm's account.", OWN_ACCOUNT)] = None,
    client_code: Annotated[list[str] | None, _repeated("A client's code.", CLIENT_CODE)] = None,
    comp_id: Annotated[
        list[str] | None, _repeated("A service's CompID.", "those above", "SERVICE:ID")
    ] = None,
    cancel_on_disconnect: Annotated[
        bool, typer.Option("--cancel-on-disconnect", help="Turn that service on for every login.")
    ] = False,
    seed: Annotated[int, typer.Option(help="Of the market's sizes.")] = 0,
) -> None:
    """MFIX Trade (IFIX-EQ-UAT), Trade Capture (IFIX-TC-EQ-UAT) and Drop Copy (IFIX-DC-EQ-UAT), on
    one port. SBER trades around 300 on the board TQBR.
    """
    launch: Launch = context.obj
    try:
        simulator = MfixSimulator(
            launch.package,
            logins=_pairs(login, "--login takes NAME:PASSWORD") or LOGINS,
            accounts=account or [ACCOUNT],
            own_accounts=own_account or [OWN_ACCOUNT],
            client_codes=client_code or [CLIENT_CODE],
            comp_ids=_pairs(comp_id, "--comp-id takes SERVICE:ID"),
            cancel_on_disconnect=cancel_on_disconnect,
            seed=seed,
        )
    except ValueError as error:
        raise UsageError(str(error)) from None
    serve(simulator, launch)
