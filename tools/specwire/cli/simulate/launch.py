"""What the simulators' commands share."""

import threading
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Annotated, NamedTuple

import typer

from ...simulators.server import Server
from ...simulators.simulator import Simulator
from ...simulators.standin import StandIn

LibraryFolder = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where to put the stand-in library. Default: a new folder."),
]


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


def serve(
    simulator: Simulator,
    launch: Launch,
    ports: Mapping[str, int] | None = None,
    library_dir: Path | None = None,
) -> None:
    """For a simulator's `command`: announce each service, and serve until interrupted."""
    with Server(simulator, launch.host, launch.port, ports=ports):
        library = simulator.install(library_dir) if isinstance(simulator, StandIn) else None
        for index, (service, address) in enumerate(simulator.addresses.items()):
            announce(*address, service if index else "")
        if library:
            print(f"library at {library}", flush=True)
        forever = threading.Event()
        while not forever.wait(0.5):  # A signal that another thread caught is seen only here.
            pass
