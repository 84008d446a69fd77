"""What a step's `check=` names: a demand that no single field can state."""

from collections.abc import Callable
from typing import NamedTuple

from .order_trail import Trail
from .settings import Settings
from .wiretap import Event


class Scene(NamedTuple):
    event: Event
    """The step's message."""
    earlier: tuple[Event, ...]
    """Those of the test's steps before it."""
    trail: Trail
    settings: Settings


class Awaited(str):
    """In place of a fault: what a lasting check is still waiting for.

    From any other check it says that a client's message was not meant for this test.
    """


class Check(NamedTuple):
    fault: Callable[[Scene], str | None]
    """What is wrong, a `Doubt`, or None."""
    lasting: bool = False
    """It is about an effect: it is asked once the test has all its messages, and again after each
    later one, so it must be quick. It may answer `Awaited`, and may take a pass back."""
