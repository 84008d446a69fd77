"""A message with where it came from, and the choices that reading takes."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from .capture import Fault

DEFAULT_SCALE = 12
"""With more decimal places, DuckDB overflows on a price times a size."""

M_co = TypeVar("M_co", covariant=True)


class Item(NamedTuple, Generic[M_co]):
    """A message and its place. What the kind of input does not have is None."""

    message: M_co
    line: int | None = None
    packet: int | None = None
    """Counted from 1, as in Wireshark. Over TCP, the one with the message's last byte."""
    offset: int | None = None
    """In the uncompressed file: of the message, or in a capture of its packet's record."""
    time: int | None = None
    """When the packet was captured, in nanoseconds since the epoch."""
    source: str | None = None
    destination: str | None = None
    sequence: int | None = None
    """The number in a datagram's FAST preamble or SIMBA header."""

    @property
    def origin(self) -> dict[str, Any]:
        """The parts of its place that are known."""
        places = zip(self._fields[1:], self[1:], strict=True)
        return {name: value for name, value in places if value is not None}


Row = tuple[
    Any, int | None, int | None, int | None, int | None, str | None, str | None, int | None, bytes
]
"""An Item's values and then the message's bytes: a plain tuple is made five times as fast."""


def item_of(row: Row) -> Item[Any]:
    return Item._make(row[:-1])


def fault_at(row: Row, cause: object) -> Fault:
    return Fault(str(cause), line=row[1], packet=row[2], offset=row[3])


@dataclass(frozen=True)
class Options:
    framing: str = "preamble"
    input: str = "auto"
    ports: Collection[int] = ()
    messages: Collection[str] = ()
    dedupe: bool = False
    header: int | Literal["simba"] | None = None

    def __post_init__(self) -> None:
        if self.framing not in ("preamble", "none"):
            raise ValueError(f"framing is preamble or none, not {self.framing!r}")
        if self.input not in ("auto", "raw", "hex", "log"):
            raise ValueError(f"input is auto, raw, hex or log, not {self.input!r}")
        if not all(isinstance(port, int) and 0 <= port <= 0xFFFF for port in self.ports):
            raise ValueError("ports are numbers from 0 to 65535")
        header = self.header
        if header not in (None, "simba") and not (isinstance(header, int) and header >= 0):
            raise ValueError(f"header is simba or a number of bytes, not {header!r}")
