"""`simulate`. A module here is a simulator's command if it has these two.

    def offers(package: ModuleType) -> bool:
        # Decide by what the generated package holds, never by its name.

    def command(context: typer.Context, seed: Annotated[int, typer.Option()] = 0) -> None:
        # A typer command with the simulator's own options; its docstring is the help.
        launch: Launch = context.obj
        ...  # bind launch.host and launch.port, call announce(), and serve until interrupted

Ctrl-C and SIGTERM both arrive as KeyboardInterrupt, and end the command with status 0.
"""

import importlib
import pkgutil
import signal
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from types import ModuleType
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ..common import PROTOCOL_HELP, app


def _find_simulator(package: ModuleType) -> ModuleType | None:
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "offers") and module.offers(package):
            return module
    return None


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
    from ...project.packages import load_package
    from . import web
    from .launch import Launch

    if protocol is None and help:
        typer.echo(context.get_help())
        return
    if protocol is None or protocol.startswith("-"):
        raise UsageError("name a PROTOCOL, before its simulator's options")
    package = None if protocol in web.NAMES else load_package(protocol)
    simulator = _find_simulator(package) if package else web
    if simulator is None:
        raise UsageError(f"{protocol} has no simulator: it lacks the messages that one needs")
    own = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    own.command(epilog="It also takes --host and --port.")(_until_interrupted(simulator.command))
    own(
        args=context.args + ["--help"] * help,
        prog_name=f"specwire simulate {protocol}",
        obj=Launch(package, host, port) if package else (host, port),
    )
