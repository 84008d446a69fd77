"""`specwire certify plaza2`."""

from collections.abc import Iterator
from contextlib import closing

from specwire_generator.language.problems import UsageError
from specwire_protocols import moex_plaza2

from ...simulators.plaza2 import Plaza2Simulator
from ..asked import Asked
from ..native.running import introduce, open_stage
from ..results import Sheet
from ..stage import Simulated
from .checklist import MODES, new_sheet
from .client import OwnClient
from .exam import Plaza2Exam


def run(asked: Asked) -> Iterator[Sheet]:
    mode, rate = asked.mode or MODES[0], asked.value("--rate", "30")
    if mode not in MODES:
        raise UsageError(f"--mode {mode}: the modes of plaza2 are {', '.join(MODES)}")
    if not (rate.isascii() and rate.isdigit() and len(rate) < 5 and 0 < int(rate) <= 3000):
        raise UsageError(f"--rate {rate}: give the commands a second, from 1 to 3000")
    sheet = new_sheet(mode)
    with open_stage(asked, sheet, Plaza2Simulator) as stage:
        try:
            schemes = asked.extra.get("--scheme", ())
            simulator = Plaza2Simulator(
                moex_plaza2, schemes=schemes, rate=int(rate), clock=stage.clock
            )
        except ValueError as error:
            raise UsageError(f"--scheme: {error}") from None
        sheet.facts.more["rate"] = f"{int(rate)} commands a second"
        stage.serve(simulator)
        if isinstance(stage, Simulated):
            with closing(OwnClient(simulator, mode)) as client:
                stage.add(client)
                Plaza2Exam(sheet, stage, simulator, client, asked.wait).run()
        else:
            exam = Plaza2Exam(sheet, stage, simulator, None, asked.wait)
            listed = (
                f"{i.symbol} isin_id {i.security_id} at {i.price}"
                for i in simulator.engine.instruments
            )
            limit = f"set your program to {int(rate)} commands a second"
            introduce(asked, sheet, simulator, ", ".join(listed), limit)
            exam.run()
    yield sheet
