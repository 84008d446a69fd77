"""Where each test stands."""

from dataclasses import dataclass, field
from enum import Enum

from .steps import Scenario


class Verdict(Enum):
    WAITING = "waiting"
    PASSED = "passed"
    FAILED = "FAILED"
    NOT_SHOWN = "not shown"
    """What was seen cannot tell. It never counts as passed."""
    SKIPPED = "skipped"


@dataclass
class Facts:
    """What every report states of a run. The reports add the time and the product's version."""

    login: str = ""
    host: str = ""
    simulated: bool | None = None
    """Whether the exchange was ours. None if that is not known."""
    shortened: str = ""
    """Which waits were shorter than the procedure's, if any."""
    more: dict[str, str] = field(default_factory=dict)
    """Anything else, by its label."""


@dataclass(eq=False)
class Result:
    test: Scenario
    verdict: Verdict = Verdict.WAITING
    detail: str = ""
    """What was wrong, or what is awaited."""
    evidence: list[str] = field(default_factory=list)
    """A line for each message or call that passed or failed it, with no password."""
    beyond: bool = False
    """It is not shown, and no run of this program could show it. It does not decide the status."""

    @property
    def needed(self) -> bool:
        return not (self.test.optional or self.beyond)

    def set(self, verdict: Verdict, detail: str = "") -> None:
        self.verdict, self.detail = verdict, detail


@dataclass(eq=False)
class Sheet:
    """A suite in one mode."""

    name: str
    title: str
    results: list[Result]
    notices: list[str] = field(default_factory=list)
    """What else a user should know of the traffic. The live checklist prints and clears them."""
    facts: Facts = field(default_factory=Facts)
    warnings: list[str] = field(default_factory=list)
    """What makes the status 1 whatever the verdicts, such as an order that may be left open."""

    def __getitem__(self, number: str) -> Result:
        return next(result for result in self.results if result.test.number == number)

    @property
    def passed(self) -> bool:
        return all(r.verdict is Verdict.PASSED or not r.needed for r in self.results)

    def close(self) -> None:
        """Nothing more will come."""
        for result in self.results:
            if result.verdict is Verdict.WAITING:
                verdict = Verdict.SKIPPED if result.test.optional else Verdict.FAILED
                result.set(verdict, f"missing: {result.detail or 'it was not reached'}")
