"""What could not be read, and where."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """A part of the input that could not be read. A place that does not apply is None."""

    cause: str
    packet: int | None = None
    offset: int | None = None
    """Of the packet's record, in the uncompressed file."""
    line: int | None = None
    file: str = ""

    def __str__(self) -> str:
        places = (("line", self.line), ("packet", self.packet), ("offset", self.offset))
        where = ", ".join(f"{name} {value}" for name, value in places if value is not None)
        return f"{where}: {self.cause}" if where else self.cause


Report = Callable[[Fault], object]
