"""Where each test stands."""

from dataclasses import dataclass, field
from enum import Enum

from .scenarios import Scenario


class Verdict(Enum):
    WAITING = "waiting"
    PASSED = "passed"
    FAILED = "FAILED"
    SKIPPED = "skipped"


@dataclass(eq=False)
class Result:
    test: Scenario
    verdict: Verdict = Verdict.WAITING
    detail: str = ""
    """What was wrong, or what is awaited."""

    def set(self, verdict: Verdict, detail: str = "") -> None:
        self.verdict, self.detail = verdict, detail


@dataclass(eq=False)
class Sheet:
    """A suite in one mode."""

    name: str
    title: str
    results: list[Result]
    notices: list[str] = field(default_factory=list)
    """What else a user should know of the traffic."""

    def __getitem__(self, number: str) -> Result:
        return next(result for result in self.results if result.test.number == number)

    @property
    def passed(self) -> bool:
        return all(r.verdict is Verdict.PASSED or r.test.optional for r in self.results)

    def close(self) -> None:
        """Nothing more will come."""
        for result in self.results:
            if result.verdict is Verdict.WAITING:
                verdict = Verdict.SKIPPED if result.test.optional else Verdict.FAILED
                result.set(verdict, f"missing: {result.detail or 'it was not reached'}")
