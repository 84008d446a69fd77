"""pytest fixtures: each is a running simulator on a free port of 127.0.0.1.

Installing specwire registers them. `@pytest.mark.simulator(rate=0)` passes arguments to the
test's simulators.
"""

import importlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from .simulators.server import Server
    from .simulators.web import WebSimulator


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "simulator(**arguments): for specwire's simulator fixtures")


def _serve(request: pytest.FixtureRequest, kind: str, protocol: str) -> Iterator["Server[Any]"]:
    # Every pytest run loads this module, so nothing heavy is imported until a fixture is used.
    from .project.packages import load_package
    from .simulators.server import Server

    mark = request.node.get_closest_marker("simulator")
    arguments = dict(mark.kwargs) if mark else {}
    package = arguments.pop("package", protocol)
    package = load_package(package) if isinstance(package, str) else package
    module = importlib.import_module(f"{__package__}.simulators.{kind.lower()}")
    with Server(getattr(module, f"{kind}Simulator")(package, **arguments)) as server:
        yield server


@pytest.fixture
def spb_simulator(request: pytest.FixtureRequest) -> Iterator["Server[Any]"]:
    """SPB Exchange's entry server and risk gateway, with the login RISK01."""
    yield from _serve(request, "Spb", "spb_risk")


@pytest.fixture
def twime_simulator(request: pytest.FixtureRequest) -> Iterator["Server[Any]"]:
    """The TWIME gateway and its Recovery service, with the login TWIME1."""
    yield from _serve(request, "Twime", "moex_twime")


@pytest.fixture
def fix_simulator(request: pytest.FixtureRequest) -> Iterator["Server[Any]"]:
    """The FIX Gate and Drop Copy, with the login CLIENT1."""
    yield from _serve(request, "Fix", "moex_fix")


@pytest.fixture
def plaza2_simulator(request: pytest.FixtureRequest) -> Iterator["Server[Any]"]:
    """Plaza II behind a stand-in for the CGate library, whose path is its `library`."""
    yield from _serve(request, "Plaza2", "moex_plaza2")


@pytest.fixture
def mfix_simulator(request: pytest.FixtureRequest) -> Iterator["Server[Any]"]:
    """MFIX Trade, Trade Capture and Drop Copy, with the login TRADER1."""
    yield from _serve(request, "Mfix", "moex_mfix")


@pytest.fixture
def asts_simulator(request: pytest.FixtureRequest) -> Iterator["Server[Any]"]:
    """ASTS Bridge behind a stand-in for the mtesrl library, whose path is its `library`."""
    yield from _serve(request, "Asts", "moex_asts")


@pytest.fixture
def web_simulator(request: pytest.FixtureRequest) -> Iterator["WebSimulator"]:
    """The web APIs and their sign-in, at its `urls`, for its `account()`."""
    from .simulators.web import WebSimulator

    mark = request.node.get_closest_marker("simulator")
    with WebSimulator(**(mark.kwargs if mark else {})) as simulator:
        yield simulator
