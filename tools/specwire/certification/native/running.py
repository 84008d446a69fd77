"""The stage of an exam: simulated for our client, and real for the user's program."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from specwire_generator.language.problems import UsageError

from ...simulators.standin import StandIn
from ..arguments import read_addresses
from ..asked import LOOPBACK, Asked, on_interrupt
from ..reports import Checklist
from ..results import Facts, Sheet
from ..stage import Real, Simulated, Stage, Stopped


@contextmanager
def open_stage(asked: Asked, sheet: Sheet, kind: type[StandIn]) -> Iterator[Stage]:
    """Ctrl-C and `--timeout` end the block quietly, and leave the remaining tests waiting."""
    for option, given in (
        ("--host", asked.host),
        ("--port", asked.port is not None),
        ("--service", asked.service),
        ("--timeout", asked.timeout is not None),
        ("--library-dir", asked.value("--library-dir")),
    ):
        if given and not asked.listen:
            raise UsageError(f"{option} goes with --listen: a real exchange cannot be made to fail")
    sheet.facts = Facts("none", "none: in this process, on simulated time", True)
    sheet.facts.more["client"] = "your program" if asked.listen else "specwire's own"
    sheet.facts.more["library"] = f"specwire's stand-in for {kind.file_name}"
    if asked.wait is not None:
        sheet.facts.shortened = f"cut to {asked.wait:g} s: the exchange expects them in full"
    # The failures are of our own making, and the table says what came of them.
    logging.getLogger("specwire.session").addHandler(logging.NullHandler())
    if not asked.listen:
        yield Simulated()
        return
    host = asked.host or LOOPBACK
    addresses = read_addresses(asked.service, kind.services[1:], host, listen=True)
    with ExitStack() as stack, suppress(Stopped):
        stage = stack.enter_context(closing(Real(host, addresses | {"": (host, asked.port or 0)})))
        if asked.timeout is not None:
            stage.deadline = stage.clock.monotonic() + asked.timeout
        stack.enter_context(on_interrupt(lambda: setattr(stage, "deadline", 0)))
        stage.on_tick = stack.enter_context(closing(Checklist(sheet))).refresh
        yield stage


def introduce(asked: Asked, sheet: Sheet, simulator: StandIn, *more: str) -> None:
    """Under `--listen`, once the stage serves it: say where it and its library are."""
    folder = asked.value("--library-dir")
    library = simulator.install(Path(folder) if folder else None)
    places = {name: f"{host}:{port}" for name, (host, port) in simulator.addresses.items()}
    main, *others = places.items()
    sheet.facts.host = ", ".join([main[1], *(" ".join(other) for other in others)])
    lines = [f"listening on {main[1]}", *(" at ".join(other) for other in others)]
    print("\n".join([*lines, f"library at {library}", *more]), flush=True)
