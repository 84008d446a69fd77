"""`specwire certify clearing` and `specwire certify spfi`."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from specwire_generator.language.problems import UsageError

from ..asked import LOOPBACK, Asked, on_interrupt
from ..reports import Checklist
from ..results import Facts, Sheet

if TYPE_CHECKING:
    from .exam import Exam

_GRACE = 10.0
"""Seconds of silence after which a program is taken to leave the optional tests out."""
_LAST_WORD = 1.0
"""Seconds of silence after the last test, in which a repeated transfer is still seen."""


def run(asked: Asked) -> Iterator[Sheet]:
    given = {"--host": asked.host, "--port": asked.port, "--timeout": asked.timeout} | asked.extra
    for option, value in given.items():
        if value is not None and not asked.listen:
            raise UsageError(f"{option} goes with --listen: our client runs only on the simulator")
    try:
        from ...simulators.web import WebSimulator, services
        from .exam import Exam

        simulator = WebSimulator(
            asked.host or LOOPBACK,
            asked.port or 0,
            certificate=asked.value("--certificate") or None,
            tls=asked.value("--tls") or None,
        )
    except (ImportError, ValueError) as error:
        raise UsageError(str(error)) from None
    with simulator:
        exam = Exam(asked.suite, simulator)
        facts = exam.sheet.facts = Facts(services.LOGIN, simulator.address, True)
        facts.more["client"] = "your program" if asked.listen else "specwire's own"
        if asked.listen:
            _listen(exam, simulator.introduction(), asked.timeout)
        else:
            exam.run_own_client()
    yield exam.sheet


def _listen(exam: "Exam", introduction: str, timeout: float | None) -> None:
    sheet, stopped = exam.sheet, threading.Event()
    heard = time.monotonic()
    deadline = math.inf if timeout is None else heard + timeout
    with on_interrupt(stopped.set), closing(Checklist(sheet)) as checklist:
        print(introduction, flush=True)
        ending = False
        while not ending:
            awaited = exam.awaited()
            silence = _GRACE if awaited else _LAST_WORD
            end = math.inf if any(result.needed for result in awaited) else heard + silence
            ending = stopped.is_set() or time.monotonic() >= min(deadline, end)
            time.sleep(0.05)  # Also after the end, so that the last answer is written.
            if exam.judge():
                heard = time.monotonic()
            checklist.refresh()
