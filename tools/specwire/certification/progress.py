"""How far a client has got with one test."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .checks import Awaited
from .expectations import Doubt
from .results import Result, Verdict
from .steps import CLIENT, Step
from .wiretap import Event

_ATTEMPTS = 100


@dataclass(eq=False)
class Attempt:
    """Messages that have fitted a test's first steps."""

    events: tuple[Event, ...] = ()
    doubt: str = ""
    """What could not be told of one of them."""
    note: str = ""
    """How the latest answer, which is in `noted`, fell short."""
    noted: tuple[Event, ...] = ()
    blamed: bool = False

    @property
    def request(self) -> Event | None:
        return next((event for event in reversed(self.events) if event.sender == CLIENT), None)


Effects = Callable[[tuple[Step, ...], Attempt], Iterable[str | None]]


class Progress:
    def __init__(self, result: Result, describe: Callable[[Event], str]) -> None:
        self.result = result
        self.attempts: deque[Attempt] = deque(maxlen=_ATTEMPTS)
        self.finished: deque[Attempt] = deque(maxlen=_ATTEMPTS)
        """Those that have a message for each step."""
        self.proof: tuple[Event, ...] = ()
        """The messages that passed the test."""
        self.wrong = ""
        self.distance = 0
        """How far the message in `wrong` was from what the step demands."""
        self.hints: dict[str, str] = {}
        """By step: what its checks last found wanting, since its own words do not say."""
        steps = result.test.steps
        self.names = {name for step in steps for name in (step.name, *step.stands_for)}
        self.checked = any(step.checks for step in steps)
        self._weighed: tuple[Attempt, ...] = ()
        self._describe = describe
        self._wrong_at = 0
        self._against: tuple[Event, ...] = ()
        self._open: tuple[str, tuple[Event, ...]] | None = None
        """Why a finished attempt is no proof yet, and its messages."""
        self._shown: tuple[Event, ...] = ()

    def next_step(self, attempt: Attempt) -> Step:
        return self.result.test.steps[len(attempt.events)]

    def is_furthest(self, attempt: Attempt) -> bool:
        length = len(attempt.events)
        return not self.proof and all(len(other.events) <= length for other in self.attempts)

    def awaits_answer(self, attempt: Attempt) -> bool:
        """Whether a right request has got further than this attempt, and lacks only its answer."""
        further = (each for each in self.attempts if len(each.events) > len(attempt.events))
        return any(self.next_step(each).sender != CLIENT for each in further)

    def advance(self, attempt: Attempt, event: Event, doubt: str, *, keep: bool) -> None:
        if not keep and attempt in self.attempts:
            self.attempts.remove(attempt)
        longer = Attempt((*attempt.events, event), attempt.doubt or doubt)
        if len(longer.events) < len(self.result.test.steps):
            self.attempts.append(longer)
        elif not self.proof:
            self.finished.append(longer)
        if len(longer.events) > self._wrong_at:
            self.wrong = ""

    def blame(self, attempt: Attempt, event: Event | None, cause: str, distance: int = 1) -> None:
        self.wrong, self.distance = cause, distance
        self._wrong_at = min(len(attempt.events), len(self.result.test.steps) - 1)
        self._against = (*attempt.events, event) if event else attempt.events
        attempt.blamed = True

    def give_up(self, attempt: Attempt, event: Event, cause: str) -> None:
        """It cannot go on. Where that only follows from a mistake, the mistake stays the reason."""
        self.attempts.remove(attempt)
        if self.result.test.steps[len(attempt.events) - 1].take:
            return  # Any order fits such a step, so this one was hardly meant for it.
        if not (self.wrong and (attempt.blamed or self._wrong_at > len(attempt.events))):
            self.blame(attempt, event, cause)

    def take_back(self, attempt: Attempt, event: Event | None, cause: str) -> None:
        self.finished.remove(attempt)
        self.blame(attempt, event, cause)

    def weigh(self, effects: Effects) -> None:
        """Find the first finished attempt that leaves no doubt, and has had its effects."""
        if not self.checked and self._weighed == tuple(self.finished):
            return
        self.proof, self._open, self._weighed = (), None, tuple(self.finished)
        for attempt in list(self.finished):
            found = [each for each in effects(self.result.test.steps, attempt) if each]
            if faults := [each for each in found if not isinstance(each, Awaited | Doubt)]:
                self.take_back(attempt, None, "; ".join(faults))
            elif found or attempt.doubt:
                self._open = found[0] if found else Doubt(attempt.doubt), attempt.events
            else:
                self.proof = attempt.events
                return

    def publish(self) -> None:
        if self.proof:
            self._set(Verdict.PASSED, "", self.proof)
        elif self._open:
            doubtful = isinstance(self._open[0], Doubt)
            self._set(Verdict.NOT_SHOWN if doubtful else Verdict.WAITING, *self._open)
        elif self.wrong:
            self._set(Verdict.FAILED, self.wrong, self._against)
        elif self.result.verdict is not Verdict.SKIPPED:
            best = max(
                reversed(self.attempts),
                key=lambda attempt: (len(attempt.events), bool(attempt.note)),
                default=Attempt(),
            )
            step = self.next_step(best)
            detail = f"{step}{best.note or self.hints.get(step.number, '')}"
            self._set(Verdict.WAITING, detail, best.events + best.noted)

    def _set(self, verdict: Verdict, detail: str, events: tuple[Event, ...]) -> None:
        self.result.set(verdict, str(detail))
        if events != self._shown:
            self._shown, self.result.evidence = events, list(map(self._describe, events))
