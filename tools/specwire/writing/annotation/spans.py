"""A walk of a message's steps, and the runs of bytes that it yields."""

from collections.abc import Iterator
from enum import Flag
from typing import Any, NamedTuple

from specwire_generator.model.steps import Block, Step, Steps

from ...project.packages import member_names
from ...reading.package_decoder import Codec

Path = tuple[str | int, ...]
"""Names from the spec, and the indexes of entries."""


class Span(NamedTuple):
    start: int
    end: int
    path: Path
    value: str = ""
    """What the bytes say by themselves."""
    secret: bool = False
    note: str = ""
    reserved: bool = False
    textual: bool = False
    """Whether to show the bytes as text, though not all of the encoding is."""


class Stop(Exception):
    """The bytes end, or can be followed no further."""


def label(path: Path) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)[1:]


class Walk:
    """Over one message's bytes. `decoded` is the message as plain values, if it decodes."""

    def __init__(
        self, steps: Steps, codec: Codec, data: bytes, decoded: dict[str, Any] | None
    ) -> None:
        self._steps, self._codec, self._data, self._decoded = steps, codec, data, decoded
        self._at = 0
        self.name = ""
        """Of the message, once the walk has found it."""

    def spans(self) -> Iterator[Span]:
        raise NotImplementedError

    def _inner(self, step: Step) -> Block | None:
        return None if step.block is None else self._steps.blocks[step.block]

    def _with_msgid(self, msgid: object) -> list[Block]:
        return [block for block in self._steps.messages if block.msgid == msgid]

    def _named(self, step: Step, value: object) -> str:
        """A wire value, or the name that its enum gives it."""
        enum = getattr(self._codec.package.enums, step.enum) if step.enum else None
        members = member_names(self._codec.schema, enum) if enum else {}
        names = (n for n, m in members.items() if m.value == value and not isinstance(m, Flag))
        return next(names, str(value))
