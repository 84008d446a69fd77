"""The column engine: from bytes to Arrow buffers, CSV or JSON lines, with no object between.

It is C, and runs a package's steps. It takes only the messages that it is sure of. The readers
give all others to the object decoder, which alone reports faults, and so the output is the same
with the engine as without it.
"""

import importlib
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import suppress
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from specwire_runtime.schema import FieldInfo, RecordInfo

from ..project.packages import schema_of
from ..project.steps import steps_of
from .decoder_state import Dictionaries, move, position_of
from .envelope_plans import plan_envelope
from .native import Native
from .table_plans import Output, Table
from .wire_plans import WIRES, Scale, Unsupported, WirePlanner

if TYPE_CHECKING:
    from specwire_generator.encodings.binary.envelope import Form

Lane = tuple[str, str, bytearray | None]
"""A flow's source and destination, and for TCP what is held of its unfinished message."""
PacketPlace = tuple[int, int, int | None, tuple[str, str]]
"""Packet number, offset, time, and the names of source and destination."""


class Target(NamedTuple):
    """What a writer asks of the engine."""

    output: Output
    table_of: Callable[[tuple[FieldInfo, ...], RecordInfo], Table]
    """Is given the fields of the envelope, if there is one, and the type of a first message."""
    scale: Scale = lambda _: -1
    room: int = 1 << 20
    """The bytes of output after which it is full, and waits for them to be taken."""


class Taken(NamedTuple):
    """Stands among the messages for those that the engine has just read."""

    engine: "Engine"
    messages: int
    unwanted: int


class _Tables:
    def __init__(self, target: Target) -> None:
        self._table_of, self.begun = target.table_of, False
        self.envelope: tuple[FieldInfo, ...] = ()

    def __call__(self, info: RecordInfo) -> Table:
        self.begun = True
        return self._table_of(self.envelope, info)


class Engine:
    def __init__(self, native: Native, tables: _Tables, dictionaries: Dictionaries | None) -> None:
        self.native, self._tables, self._dictionaries = native, tables, dictionaries
        self._forms: list[Form] | None = None
        self._opens = False

    def opens(self, forms: "list[Form]", fields: tuple[FieldInfo, ...]) -> bool:
        """Whether it reads this envelope: only the first that it is asked about, before any row."""
        if self._forms is None and not self._tables.begun:
            self._forms = forms
            with suppress(Unsupported):
                self.native.enclose(plan_envelope(forms, [field.name for field in fields]))
                self._opens, self._tables.envelope = True, fields
        return self._opens and forms is self._forms

    def taken(self) -> Iterator[Taken]:
        native = self.native
        if native.taken or native.passed:
            taken, native.taken, native.passed = Taken(self, native.taken, native.passed), 0, 0
            yield taken

    def stream(
        self, decoder: Any, origin: int, place: PacketPlace | None, least_end: int, enveloped: bool
    ) -> Iterator[Taken]:
        """Reads on from where a package's Decoder stands, and moves it past what is taken.

        The decoder's first byte is at `origin` in the stream. No message that ends before the
        offset `least_end` is taken.
        """
        kept, again = self._dictionaries, True
        while again and (position := position_of(decoder)):
            data, base, start = position.data, origin + position.base, position.at
            least = max(least_end - base, 0)
            try:
                known, forms = (kept.of(decoder), kept.forms) if kept else (None, b"")
            except Unsupported:
                return
            at, again, known = self.native.stream(
                data, start, base, place, least, known, forms, enveloped
            )
            if at == start:
                return
            move(decoder, at)
            if kept:
                kept.give(decoder, known)
            yield from self.taken()

    def log(self, data: bytes, at: int, line: int) -> Generator[Taken, None, tuple[int, int]]:
        """Reads a FIX log from `at`, and returns where and on which line it stopped."""
        again = True
        while again:
            at, again, line = self.native.log(data, at, line)
            yield from self.taken()
        return at, line


def start_engine(
    package: ModuleType, target: Target, wanted: Collection[type], *, preamble: bool
) -> Engine | None:
    """None in the pure build, and for a package whose steps it cannot run."""
    try:
        native = importlib.import_module("._native", __name__).Native
    except ImportError:
        return None
    steps = steps_of(package)
    if steps is None or steps.wire not in WIRES:
        return None
    wire = WirePlanner(steps, schema_of(package), target.scale, wanted).plan(preamble)
    tables = _Tables(target)
    lasting = steps.wire == "fast" and not preamble
    return Engine(
        native(wire, target.output, tables, target.room),
        tables,
        Dictionaries(package, steps) if lasting else None,
    )
