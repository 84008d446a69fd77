"""Times a subject and its peer in turns, so that both see the same machine."""

import gc
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("SPECWIRE_SHARED", ROOT.parent / "shared"))


class Skip(Exception):
    """A benchmark cannot run here; the text says why."""


@dataclass(frozen=True)
class Result:
    name: str
    ratio: float
    detail: str = ""
    floor: float | None = None
    """The ratio that the compiled build must reach."""
    goal: float | None = None
    """The ratio that it aims for."""
    lower_is_better: bool = False

    def reaches(self, target: float) -> bool:
        return self.ratio <= target if self.lower_is_better else self.ratio >= target


def shared(path: str) -> Path:
    if not (SHARED / "data" / path).exists():
        raise Skip(f"the outside data is missing: {SHARED / 'data' / path}")
    return SHARED / "data" / path


def best_times(*jobs: Callable[[], object], rounds: int = 15) -> list[float]:
    """Each job's least CPU time in seconds. The collector stays on, as it is for users."""
    best = [float("inf")] * len(jobs)
    gc.collect()
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.process_time()
            job()
            best[index] = min(best[index], time.process_time() - start)
    return best


def each(function: Callable[..., object], items: list) -> Callable[[], None]:
    """A job that calls the function on every item."""

    def job() -> None:
        for item in items:
            function(item)

    return job


def speedup(name, ours, peer, count, floor=None, goal=None) -> Result:
    """How many times faster our job is than the peer's. Each handles `count` messages."""
    our_time, peer_time = (time / count * 1e6 for time in best_times(ours, peer))
    return Result(
        name, peer_time / our_time, f"{our_time:.2f} us against {peer_time:.1f} us", floor, goal
    )
