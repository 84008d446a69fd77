"""What the document leaves open, and no real packet settles. Each seed has its own answers."""

import random
from dataclasses import dataclass
from typing import Literal, Self


@dataclass(frozen=True, kw_only=True)
class Habits:
    tag_369: Literal["updates", "messages", "instrument"] = "updates"
    """It counts the feed's updates, its heartbeats too, or only the instrument's updates."""
    back_to_back: bool = True
    """Cycles follow each other with no pause, and so with no heartbeat."""
    lists_untouched: bool = True
    """An instrument that has had no update is sent with 369=0 and 83=0, rather than left out."""
    prepared: bool = False
    """A snapshot is taken a turn before it is sent, so updates overtake it."""
    batch: int = 1
    """The most events, of any instruments, that share a message."""

    @classmethod
    def of(cls, seed: int) -> Self:
        luck = random.Random(f"habits {seed}")
        return cls(
            tag_369=("updates", "instrument", "messages")[seed % 3],
            back_to_back=seed % 2 == 0,
            lists_untouched=seed % 4 < 3,
            prepared=luck.random() < 0.5,
            batch=luck.choice([2, 3, 4]),
        )
