"""`simulate` for the web APIs, which have names and no package."""

import time
from pathlib import Path
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

NAMES = ("clearing", "spfi")


def command(
    context: typer.Context,
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The user's RSA certificate. Default: a new one."),
    ] = None,
    tls: Annotated[
        Path | None,
        typer.Option(metavar="FILE.pem", help="Serve https with this certificate and key."),
    ] = None,
    token_lifetime: Annotated[int, typer.Option(min=1, help="Seconds.")] = 300,
) -> None:
    """The passport, the token service, the clearing terminal and SPFI, on one port."""
    host, port = context.obj
    try:
        from ...simulators.web import WebSimulator

        simulator = WebSimulator(
            host, port, certificate=certificate, tls=tls, token_lifetime=token_lifetime
        )
    except (ImportError, ValueError) as error:
        raise UsageError(str(error)) from None
    with simulator:
        print(simulator.introduction(), flush=True)
        while True:
            time.sleep(0.5)  # A signal that another thread caught is seen only here.
