"""`simulate`. The simulators, and their own options, are in `specwire.simulators`."""

import signal
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from .common import PROTOCOL_HELP, app


def _until_interrupted(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**options: object) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            command(**options)

    return run


@app.command(
    add_help_option=False,
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
)
def simulate(
    context: typer.Context,
    protocol: Annotated[str | None, typer.Argument(metavar="PROTOCOL", help=PROTOCOL_HELP)] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 0,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    help: Annotated[
        bool, typer.Option("--help", help="Show this; after PROTOCOL, its simulator's options.")
    ] = False,
) -> None:
    """Play the exchange's side of a protocol, until interrupted."""
    from ..project.packages import load_package
    from ..simulators import Launch, find_simulator

    if protocol is None and help:
        typer.echo(context.get_help())
        return
    if protocol is None or protocol.startswith("-"):
        raise UsageError("name a PROTOCOL, before its simulator's options")
    package = load_package(protocol)
    simulator = find_simulator(package)
    if simulator is None:
        raise UsageError(f"{protocol} has no simulator: it lacks the messages that one needs")
    own = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    own.command(epilog="It also takes --host and --port.")(_until_interrupted(simulator.command))
    own(
        args=context.args + ["--help"] * help,
        prog_name=f"specwire simulate {protocol}",
        obj=Launch(package, host, port),
    )
