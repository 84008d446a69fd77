"""The exchanges' side of each protocol.

`specwire simulate` finds its simulators here: a module or subpackage is one if it has these two.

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
from types import ModuleType
from typing import NamedTuple


class Launch(NamedTuple):
    """What the command line says to every simulator."""

    package: ModuleType
    host: str
    port: int
    """0 for any free one."""


def announce(host: str, port: int, service: str = "") -> None:
    """Say where a simulator listens. Announce the main service first, and without a name."""
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    print(f"{service} at {address}" if service else f"listening on {address}", flush=True)


def find_simulator(package: ModuleType) -> ModuleType | None:
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "offers") and module.offers(package):
            return module
    return None
