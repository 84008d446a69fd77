"""A message with where it came from, and the choices that reading takes."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from specwire_runtime.schema import FieldInfo

from ..engine import Taken, Target
from .capture import Fault

DEFAULT_SCALE = 12
"""With more decimal places, DuckDB overflows on a price times a size."""

ENVELOPE_NAMES = ("simba", "mdp3", "sofh", "mold64", "soup")
"""The shipped envelopes, in the order in which they are tried on an input that names none."""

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
    """The number in a datagram's FAST preamble, or the one that an envelope gives."""

    @property
    def envelope(self) -> Mapping[str, Any] | None:
        """The fields of the envelope that it came in, by name."""
        return None

    @property
    def origin(self) -> dict[str, Any]:
        """The parts of its place that are known."""
        places = zip(self._fields[1:], self[1:], strict=True)
        return {name: value for name, value in places if value is not None}


class EnvelopedItem(Item[M_co]):
    """The envelope is no part of the tuple, so that every Item unpacks to the same eight values."""

    _envelope: Mapping[str, Any] | None = None

    @property
    def envelope(self) -> Mapping[str, Any] | None:
        return self._envelope


class Enclosed(bytes):
    """The bytes of a message that came in an envelope."""

    values: Mapping[str, Any]
    sequence: int | None
    fields: tuple[FieldInfo, ...]
    """Every field that the envelope can have."""


def sequence_of(raw: bytes) -> int | None:
    return raw.sequence if type(raw) is Enclosed else None


Row = tuple[
    Any, int | None, int | None, int | None, int | None, str | None, str | None, int | None, bytes
]
"""An Item's values and then the message's bytes: a plain tuple is made five times as fast."""

Read = Callable[[Target | None], Iterator[Row]]
"""Reads an input. Given a target, the engine writes what it can, and a row holds each Taken."""


def taken_row(taken: Taken) -> Row:
    return taken, None, None, None, None, None, None, None, b""


def item_of(row: Row) -> Item[Any]:
    raw = row[-1]
    if type(raw) is not Enclosed:
        return Item._make(row[:-1])
    item: EnvelopedItem[Any] = EnvelopedItem._make(row[:-1])
    item._envelope = {f.name: raw.values[f.name] for f in raw.fields if f.name in raw.values}
    return item


def fault_at(row: Row, cause: object) -> Fault:
    return Fault(str(cause), line=row[1], packet=row[2], offset=row[3])


def _bad_header(header: object) -> str:
    names = ", ".join(ENVELOPE_NAMES)
    return f"header is {names}, a number of bytes or an envelope's file, not {header!r}"


@dataclass(frozen=True)
class Options:
    framing: str = ""
    """By default `preamble`, or `none` inside an envelope, which states any preamble itself."""
    input: str = "auto"
    ports: Collection[int] = ()
    messages: Collection[str] = ()
    dedupe: bool = False
    header: int | str | None = None
    """A number of bytes, a shipped envelope's name, or the absolute path of another."""

    def __post_init__(self) -> None:
        header = self.header
        if isinstance(header, str | os.PathLike) and header not in ENVELOPE_NAMES:
            if os.path.isfile(header):
                object.__setattr__(self, "header", os.path.abspath(header))
            else:
                raise ValueError(_bad_header(os.fspath(header)))
        elif header not in (None, *ENVELOPE_NAMES) and not (
            isinstance(header, int) and header >= 0
        ):
            raise ValueError(_bad_header(header))
        if not self.framing:
            object.__setattr__(
                self, "framing", "none" if isinstance(self.header, str) else "preamble"
            )
        if self.framing not in ("preamble", "none"):
            raise ValueError(f"framing is preamble or none, not {self.framing!r}")
        if self.input not in ("auto", "raw", "hex", "log"):
            raise ValueError(f"input is auto, raw, hex or log, not {self.input!r}")
        if not all(isinstance(port, int) and 0 <= port <= 0xFFFF for port in self.ports):
            raise ValueError("ports are numbers from 0 to 65535")
