"""How far a client has got with one test."""

from collections import deque
from dataclasses import dataclass

from .results import Result, Verdict
from .scenarios import CLIENT, Step
from .wiretap import Event

_ATTEMPTS = 100


@dataclass(eq=False)
class Attempt:
    """Messages that have fitted a test's first steps."""

    events: tuple[Event, ...] = ()
    note: str = ""
    """How the latest answer fell short."""
    blamed: bool = False

    @property
    def request(self) -> Event | None:
        return next((event for event in reversed(self.events) if event.sender == CLIENT), None)


class Progress:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.attempts: deque[Attempt] = deque(maxlen=_ATTEMPTS)
        self.proof: tuple[Event, ...] = ()
        """The messages that passed the test."""
        self.wrong = ""
        self.distance = 0
        """How far the message in `wrong` was from what the step demands."""
        self._wrong_at = 0

    def next_step(self, attempt: Attempt) -> Step:
        return self.result.test.steps[len(attempt.events)]

    def is_furthest(self, attempt: Attempt) -> bool:
        length = len(attempt.events)
        return not self.proof and all(len(other.events) <= length for other in self.attempts)

    def advance(self, attempt: Attempt, event: Event, *, keep: bool) -> None:
        if not keep and attempt in self.attempts:
            self.attempts.remove(attempt)
        events = (*attempt.events, event)
        if len(events) == len(self.result.test.steps):
            self.proof = self.proof or events
        else:
            self.attempts.append(Attempt(events))
        if len(events) > self._wrong_at:
            self.wrong = ""

    def blame(self, attempt: Attempt, cause: str, distance: int = 1) -> None:
        self.wrong, self._wrong_at, self.distance = cause, len(attempt.events), distance
        attempt.blamed = True

    def give_up(self, attempt: Attempt, cause: str) -> None:
        """It cannot go on. Where that only follows from a mistake, the mistake stays the reason."""
        self.attempts.remove(attempt)
        if self.result.test.steps[len(attempt.events) - 1].take:
            return  # Any order fits such a step, so this one was hardly meant for it.
        if not (self.wrong and (attempt.blamed or self._wrong_at > len(attempt.events))):
            self.blame(attempt, cause)

    def publish(self) -> None:
        if self.proof:
            self.result.set(Verdict.PASSED)
        elif self.wrong:
            self.result.set(Verdict.FAILED, self.wrong)
        elif self.result.verdict is not Verdict.SKIPPED:
            best = max(
                reversed(self.attempts),
                key=lambda attempt: (len(attempt.events), bool(attempt.note)),
                default=Attempt(),
            )
            self.result.set(Verdict.WAITING, f"{self.next_step(best)}{best.note}")
