"""A script that judges a program by its calls into a stand-in library."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, Protocol, TypeVar

from specwire_runtime.session.machine import NEVER

from ...simulators.standin import Call, StandIn
from ..results import Result, Sheet, Verdict
from ..stage import Stage, pause
from ..steps import Scenario

S = TypeVar("S", bound=StandIn)

PATIENCE = 60.0
"""Seconds for what a program does by itself."""
_EVIDENCE = 12

RECOVERY = {
    "cut": Scenario("recovery-1", "The network is cut"),
    "kill": Scenario("recovery-2", "The program restarts"),
    "reload": Scenario("recovery-3", "The exchange restarts, with a reload"),
    "restart": Scenario("recovery-4", "The exchange restarts, with no reload"),
    "fail-over": Scenario("recovery-5", "The reserve server takes over"),
}
"""The five failures of the procedure's section 2."""


class Failure(Exception):
    """Ends a test as failed."""


class Unshown(Exception):
    """Ends a test as not shown: calls cannot tell, so it does not decide the status."""


class Subject(Protocol):
    """Our own client, or a test's. Under `--listen` there is none, and a person is asked."""

    def start(self) -> None: ...

    def kill(self) -> None:
        """As `kill -9`."""

    def order(self) -> None:
        """Try to place one order that rests."""

    def differences(self) -> list[str] | None:
        """Where its state is not the exchange's; None if that cannot be seen."""


class Exam(Generic[S]):
    """A subclass fills in `run`, `describe`, and the methods that `recover` calls."""

    def __init__(
        self,
        sheet: Sheet,
        stage: Stage,
        simulator: S,
        subject: Subject | None,
        longest_wait: float | None = None,
    ) -> None:
        self.sheet, self.stage, self.simulator, self.subject = sheet, stage, simulator, subject
        self.longest_wait = NEVER if longest_wait is None else longest_wait
        self.human = PATIENCE if subject else NEVER
        """Seconds for what a person may have to do."""
        self.began = self.now
        """When the current test did."""
        self._result = sheet.results[0]
        for result in sheet.results:
            result.detail = result.detail or "the tests before it"

    def run(self) -> None:
        raise NotImplementedError

    def describe(self, call: Call) -> str:
        """A call as a line of evidence, with no password."""
        raise NotImplementedError

    def lacks(self) -> str:
        """What the program has yet to do to be at work and up to date, or nothing."""
        raise NotImplementedError

    def programs(self) -> set[int]:
        """Those that are running."""
        raise NotImplementedError

    def trade(self) -> None:
        """Have the program place an order, if it is one that trades."""
        raise NotImplementedError

    def cause(self, failure: str) -> None:
        """One of `RECOVERY` but `kill`; or `miss`, for something to happen while it is away."""
        raise NotImplementedError

    def check_recovery(self) -> None:
        """Raise a Failure if the calls since `began` show that it came back wrongly."""

    @property
    def now(self) -> float:
        return self.stage.clock.monotonic()

    @contextmanager
    def test(self, number: str) -> Iterator[None]:
        """The block passes the test unless it raises. A later block can only make it worse."""
        pause(self.stage, 0.001)  # So that no call of the test before has this one's time.
        result, earlier = self.sheet[number], self.sheet[number].verdict
        self._result = result if earlier is Verdict.WAITING else Result(result.test)
        self.began, verdict, detail = self.now, Verdict.PASSED, ""
        try:
            yield
        except Failure as failure:
            verdict, detail = Verdict.FAILED, str(failure)
        except Unshown as unshown:
            verdict, detail = Verdict.NOT_SHOWN, str(unshown)
        if earlier is Verdict.WAITING or (earlier, verdict) in _WORSE:
            result.set(verdict, detail)
            result.beyond = verdict is Verdict.NOT_SHOWN
            calls = [call for call in self.calls() if not call.quiet]
            result.evidence = self._result.evidence or [*map(self.describe, calls[-_EVIDENCE:])]

    def cite(self, *lines: str) -> None:
        """Evidence for the current test, in place of its last calls."""
        self._result.evidence += lines

    def calls(self, *functions: str, since: float | None = None) -> list[Call]:
        """Those that returned at `since` or later; by default, during the current test."""
        start, found = self.began if since is None else since, []
        for call in self.simulator.trace:
            if call.last >= start and (not functions or call.function in functions):
                found.append(call)
        return found

    def wait(self, lacks: Callable[[], str], limit: float) -> bool:
        """Run until nothing lacks, and say whether that happened. The checklist shows what does."""

        def done() -> bool:
            lacking = lacks()
            self._result.detail = lacking or self._result.detail
            return not lacking

        return self.stage.wait(done, limit)

    def expect(self, lacks: Callable[[], str], limit: float = PATIENCE) -> None:
        if not self.wait(lacks, limit):
            raise Failure(f"missing after {limit:g} s: {self._result.detail}")

    def hold(self, seconds: float, what: str) -> None:
        """Let time pass, through which the program must keep running."""
        running, seconds = self.programs(), min(seconds, self.longest_wait)
        self._result.detail = f"{seconds:g} s {what}"
        if self.stage.wait(lambda: not running & self.programs(), seconds):
            raise Failure("the program ended")

    def agree(self, limit: float = PATIENCE) -> bool:
        """It is at work, and holds what the exchange does. False if only the first can be seen."""
        self.expect(self.lacks, limit)
        if not (subject := self.subject) or subject.differences() is None:
            return False
        self.expect(lambda: self.lacks() or "; ".join((subject.differences() or [])[:3]), 5)
        return True

    def refuse_breaches(self, *rules: str, since: float = -NEVER) -> None:
        """Fail at the first breach of one of these rules."""
        for breach in self.simulator.trace.breaches:
            if breach.rule in rules and breach.call.time >= since:
                self.cite(self.describe(breach.call))
                raise Failure(breach.text)

    def restart_program(self, meanwhile: Callable[[], object] = lambda: None) -> None:
        running = self.programs()
        if self.subject:
            self.subject.kill()
        prompt = "the end of your program: kill it, and start it again"
        self.expect(lambda: prompt * bool(running & self.programs()), self.human)
        meanwhile()
        pause(self.stage, 1.0)  # Its last commands count against the rate for this long.
        if self.subject:
            self.subject.start()
        self.expect(lambda: "" if self.programs() else "your program: start it", self.human)

    def recover(self) -> None:
        """The five failures. Each time it must catch up, and trade again."""
        for failure, test in RECOVERY.items():
            with self.test(test.number):
                self.agree()
                self.trade()
                if failure == "kill":
                    self.restart_program(lambda: self.cause("miss"))
                else:
                    self.cause(failure)
                    self.cause("miss")
                # The procedure lets a person make the move to the reserve.
                self.agree(self.human if failure == "fail-over" else PATIENCE)
                self.trade()
                self.check_recovery()


_WORSE = {
    (Verdict.PASSED, Verdict.FAILED),
    (Verdict.PASSED, Verdict.NOT_SHOWN),
    (Verdict.NOT_SHOWN, Verdict.FAILED),
}
