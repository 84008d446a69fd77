"""A run of a message's bytes, and the field that it belongs to."""

from typing import NamedTuple

from specwire_generator.model import Field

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


class Stop(Exception):
    """The bytes end, or can be followed no further."""


def label(path: Path) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)[1:]


def named(field: Field, value: object) -> str:
    """A wire value, or the name that its enum gives it."""
    members = field.enum.members if field.enum and not field.enum.flags else []
    return next((member.name for member in members if member.value == value), str(value))
