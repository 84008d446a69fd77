"""Keeps the market out of the garbage collector's sight, so that its pauses do not grow with it.

Compiled, the classes marked `acyclic` are never seen. This hides what holds them.
"""

from importlib import import_module
from typing import Any, Final, TypeVar

_T = TypeVar("_T")


def _load() -> Any:
    try:
        return import_module("specwire_runtime._untrack").untrack
    except ImportError:
        return None


_UNTRACK: Final[Any] = _load()


def unseen(value: _T) -> _T:
    """The same object, freed as ever with its last reference. Nothing in it may lead back to it."""
    if _UNTRACK is not None:
        _UNTRACK(value)
    return value
