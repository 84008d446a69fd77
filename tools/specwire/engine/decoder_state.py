"""Hands a stream from its object decoder to the engine, and back.

Nothing else in the tools touches a Decoder's private attributes. They are a part of the steps'
contract, so a change to one needs a new `VERSION` of the steps.
"""

import importlib
from types import ModuleType
from typing import Any, NamedTuple

from specwire_generator.model.steps import Step, Steps
from specwire_runtime import decimals

from .wire_plans import cell_value


class Position(NamedTuple):
    data: bytes
    base: int
    """The offset of `data` among all the bytes that the decoder was given."""
    at: int
    """Where its next message starts in `data`."""


def position_of(decoder: Any) -> Position | None:
    """None where it has stopped for good."""
    if decoder._failure is not None:
        return None
    return Position(decoder._data, decoder._base, decoder._at)


def move(decoder: Any, at: int) -> None:
    decoder._start = decoder._at = at


def _form(step: Step) -> str:
    if step.kind == "integer":
        return "s" if step.signed else "u"
    return "d" if step.kind == "decimal" else "t"


class Dictionaries:
    """The FAST dictionary, as the engine's `stream` takes and returns it."""

    def __init__(self, package: ModuleType, steps: Steps) -> None:
        state = importlib.import_module(f"{package.__name__}._fast_state")
        self._undefined, self._spoiled = state.UNDEFINED, state.OTHER_TYPE
        every = (part for b in steps.blocks for step in b.steps for part in step.parts or (step,))
        by_slot = {step.slot: step for step in every if step.slot is not None}
        self._steps = [by_slot[slot] for slot in range(steps.slots)]
        self.forms = "".join(map(_form, self._steps)).encode()

    def of(self, decoder: Any) -> list[Any]:
        values = [
            ... if v is self._undefined else False if v is self._spoiled else cell_value(v)
            for v in decoder._previous
        ]
        return [*values, decoder._template]

    def _object(self, value: Any, step: Step) -> Any:
        if value is ... or value is False:
            return self._undefined if value else self._spoiled
        if isinstance(value, tuple):
            return decimals.make(*value)
        return value.decode() if value is not None and step.charset == "ascii" else value

    def give(self, decoder: Any, values: list[Any]) -> None:
        decoder._previous = list(map(self._object, values, self._steps))
        decoder._template = values[-1]
