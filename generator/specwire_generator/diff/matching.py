"""Pairs the old with the new, so that a rename is one change and not two."""

import difflib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass
class Match(Generic[T]):
    pairs: list[tuple[T, T]]
    """In the new order."""
    removed: list[T]
    added: list[T]
    moved: list[tuple[T, T]]
    """The fewest pairs that explain a change of order."""


def match(old: Sequence[T], new: Sequence[T], *keys: Callable[[T], Hashable]) -> Match[T]:
    """Pair by each key in turn. A key of None pairs with nothing."""
    old_of: dict[int, int] = {}
    for key in keys:
        taken = set(old_of.values())
        free: dict[Hashable, int] = {}
        for index, item in enumerate(old):
            if index not in taken and key(item) is not None:
                free.setdefault(key(item), index)
        for index, item in enumerate(new):
            if index not in old_of and key(item) in free:
                old_of[index] = free.pop(key(item))
    order = [old_of[index] for index in sorted(old_of)]
    blocks = difflib.SequenceMatcher(
        None, sorted(order), order, autojunk=False
    ).get_matching_blocks()
    steady = {index for _, start, size in blocks for index in order[start : start + size]}
    taken = set(order)
    return Match(
        [(old[old_of[index]], new[index]) for index in sorted(old_of)],
        [item for index, item in enumerate(old) if index not in taken],
        [item for index, item in enumerate(new) if index not in old_of],
        [(old[old_of[i]], new[i]) for i in sorted(old_of) if old_of[i] not in steady],
    )
