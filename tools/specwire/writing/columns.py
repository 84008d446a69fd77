"""The columns of a message's table, and the rows that its groups expand to."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from operator import attrgetter, itemgetter
from typing import Any, Protocol, TypeVar

from specwire_runtime.schema import MASK, FieldInfo, RecordInfo, Schema

from ..project.traits import traits_of
from ..reading.placed_messages import Enclosed, Row
from .json_values import is_stray_password

BATCH_MESSAGES = 4096
BATCH_BYTES = 2 << 20

C = TypeVar("C")
_MESSAGE, _RAW = itemgetter(0), itemgetter(-1)

ENTRY = FieldInfo("_entry", "", "integer")
CAPTURE_TIME = FieldInfo("_time", "", "time", unit="ns")
ORIGIN = (
    FieldInfo("_file", "", "text"),
    FieldInfo("_message", "", "integer"),
    FieldInfo("_line", "", "integer"),
    FieldInfo("_packet", "", "integer"),
    FieldInfo("_offset", "", "integer"),
    CAPTURE_TIME,
    FieldInfo("_source", "", "text"),
    FieldInfo("_destination", "", "text"),
    FieldInfo("_sequence", "", "integer"),
)


class Cells(Protocol[C]):
    """Makes columns of one kind: Arrow arrays, or lists of text."""

    def column(self, name: str, info: FieldInfo, values: Sequence[Any]) -> C: ...

    def take(self, columns: list[C], rows: Sequence[int | None]) -> list[C]:
        """The cells at these rows; None gives an empty one."""


@dataclass
class Level:
    """A message or a group's entry, with its components' fields among its own."""

    leaves: list[tuple[str, tuple[str, ...], FieldInfo]] = field(default_factory=list)
    """Each column's name, the attributes that lead to its value, and its field."""
    groups: list[tuple[str, tuple[str, ...], "Level"]] = field(default_factory=list)

    def add(self, schema: Schema, info: RecordInfo, prefix: str, path: tuple[str, ...]) -> "Level":
        for member in info.fields:
            name, here = prefix + member.name, (*path, member.attribute)
            # Parquet format 1 gives an SBE message no column for its tail.
            if not member.attribute or (name == "_unknown_tail" and traits_of(schema).versioned):
                continue
            if member.kind != "record" or member.role == "unknown" or member.secret:
                self.leaves.append((name, here, member))
            elif member.repeated:
                entry = Level().add(schema, schema.records[member.type], f"{name}.", ())
                self.groups.append((name, here, entry))
            else:
                self.add(schema, schema.records[member.type], f"{name}.", here)
        return self

    def names(self) -> Iterator[str]:
        yield from (name for name, _, _ in self.leaves)
        for name, _, level in self.groups:
            yield f"{name}.{ENTRY.name}"
            yield from level.names()


def _values(records: Sequence[Any], path: tuple[str, ...]) -> list[Any]:
    try:
        return list(map(attrgetter(".".join(path)), records))
    except AttributeError:
        # An optional component is absent.
        values = list(records)
        for attribute in path:
            values = [None if value is None else getattr(value, attribute) for value in values]
        return values


def _expand(
    level: Level, records: Sequence[Any], own: list[C], cells: Cells[C]
) -> tuple[list[C], Sequence[int]]:
    """The columns, after those in `own`, and for each row the index of its record.

    Each entry of each group is a row, and a record with no entries is one.
    """
    for name, path, info in level.leaves:
        # Every record has the same constant, unless a component around it is absent.
        same = info.constant and len(path) == 1
        values = _values(records[:1], path) * len(records) if same else _values(records, path)
        if info.kind == "bytes" and path == ("value",):
            pairs = zip(records, values, strict=True)
            values = [MASK.encode() if is_stray_password(r) else value for r, value in pairs]
        own.append(cells.column(name, info, values))
    parts: list[tuple[list[C], Sequence[int]]] = []
    for name, path, inner in level.groups:
        lists = _values(records, path)
        holders: Sequence[int] = range(len(records))
        if all(lists) and len(entries := list(chain.from_iterable(lists))) == len(lists):
            numbers = [0] * len(lists)
        else:
            entries = list(chain.from_iterable(filter(None, lists)))
            holders = [at for at, group in enumerate(lists) if group for _ in group]
            numbers = list(chain.from_iterable(map(range, map(len, filter(None, lists)))))
        columns, rows = _expand(inner, entries, [cells.column(name, ENTRY, numbers)], cells)
        parts.append(
            (columns, holders if isinstance(rows, range) else [holders[at] for at in rows])
        )
    if not parts:
        return own, range(len(records))
    columns, rows = parts[0]
    if len(parts) == 1 and all(lists):
        return (own if isinstance(rows, range) else cells.take(own, rows)) + columns, rows
    found = [record for _, rows in parts for record in rows]
    found += set(range(len(records))).difference(found)
    order = sorted(range(len(found)), key=found.__getitem__)
    result, start = cells.take(own, [found[at] for at in order]), 0
    for columns, rows in parts:
        end = start + len(rows)
        result += cells.take(columns, [at - start if start <= at < end else None for at in order])
        start = end
    return result, sorted(found)


class Layout:
    """The table of one type of message."""

    def __init__(
        self, schema: Schema, info: RecordInfo, envelope: tuple[FieldInfo, ...] = ()
    ) -> None:
        self.name = info.name
        self._envelope = envelope
        self._level = Level().add(schema, info, "", ())
        self.columns: list[str] = []
        taken = set()
        for name in (
            *(info.name for info in ORIGIN),
            *self._level.names(),
            *(f"_envelope.{info.name}" for info in envelope),
        ):
            # SQL engines do not tell names apart by case.
            while name.lower() in taken:
                name += "_"
            taken.add(name.lower())
            self.columns.append(name)

    def expand(self, file: str, numbers: list[int], rows: list[Row], cells: Cells[C]) -> list[C]:
        messages, *places, raws = zip(*rows, strict=True)
        known: list[Sequence[Any]] = [[file] * len(rows), numbers, *places]
        origin = zip(ORIGIN, known, strict=True)
        own = [cells.column(info.name, info, values) for info, values in origin]
        if self._envelope:
            heads = [raw.values if isinstance(raw, Enclosed) else {} for raw in raws]
            for info in self._envelope:
                values = [head.get(info.name) for head in heads]
                own.append(cells.column(f"_envelope.{info.name}", info, values))
        columns = _expand(self._level, messages, own, cells)[0]
        # The envelope's go last, so that no other column's place depends on it.
        start, end = len(ORIGIN), len(ORIGIN) + len(self._envelope)
        return columns[:start] + columns[end:] + columns[start:end]


Batch = list[tuple[Layout, list[int], list[Row]]]
"""Each type that occurs, with its rows and their numbers among all the messages, from 1."""


def _batch(rows: Iterator[Row]) -> list[Row]:
    held: list[Row] = []
    size = 0
    while len(held) < BATCH_MESSAGES and size < BATCH_BYTES and (more := list(islice(rows, 16))):
        held += more
        size += sum(map(len, map(_RAW, more)))
    return held


def batches(schema: Schema, rows: Iterable[Row]) -> Iterator[Batch]:
    layouts: dict[type, Layout] = {}
    envelope: tuple[FieldInfo, ...] = ()
    rows, first = iter(rows), 1
    while held := _batch(rows):
        kinds = list(map(type, map(_MESSAGE, held)))
        places: dict[type, list[int]] = {kind: [] for kind in dict.fromkeys(kinds)}
        for kind in places.keys() - layouts.keys():
            envelope = envelope or next(
                (r.fields for r in map(_RAW, held) if isinstance(r, Enclosed)), ()
            )
            layouts[kind] = Layout(schema, schema.records[kind], envelope)
        if len(places) == 1:
            yield [(layouts[kinds[0]], list(range(first, first + len(held))), held)]
        else:
            for number, kind in enumerate(kinds, first):
                places[kind].append(number)
            yield [
                (layouts[kind], numbers, [held[number - first] for number in numbers])
                for kind, numbers in places.items()
            ]
        first += len(held)
