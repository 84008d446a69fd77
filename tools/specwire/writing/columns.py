"""The columns of a message's table, and the rows that its groups expand to."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple, Protocol, TypeVar

from specwire_runtime.schema import MASK, FieldInfo, RecordInfo, Schema

from ..engine import Engine, Taken
from ..project.traits import traits_of
from ..reading.placed_messages import Enclosed, Row
from .json_values import is_stray_password

BATCH_MESSAGES = 4096
BATCH_BYTES = 2 << 20

C = TypeVar("C")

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
        self.name, self.info = info.name, info
        self.envelope = envelope
        self.level = Level().add(schema, info, "", ())
        self.columns: list[str] = []
        taken = set()
        for name in (
            *(info.name for info in ORIGIN),
            *self.level.names(),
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
        if self.envelope:
            heads = [raw.values if isinstance(raw, Enclosed) else {} for raw in raws]
            for info in self.envelope:
                values = [head.get(info.name) for head in heads]
                own.append(cells.column(f"_envelope.{info.name}", info, values))
        columns = _expand(self.level, messages, own, cells)[0]
        # The envelope's go last, so that no other column's place depends on it.
        start, end = len(ORIGIN), len(ORIGIN) + len(self.envelope)
        return columns[:start] + columns[end:] + columns[start:end]


class Layouts:
    """Those of one input. An envelope may be recognised late, and later layouts are then wider."""

    def __init__(self, schema: Schema, made: Callable[[Layout], object] = lambda _: None) -> None:
        self.schema, self._made = schema, made
        self._envelope: tuple[FieldInfo, ...] = ()
        self._last: tuple[FieldInfo, ...] = ()
        self._layouts: dict[type, Layout] = {}

    def of(self, kind: type, envelope: tuple[FieldInfo, ...] = ()) -> Layout:
        """With a column for each field of this envelope, and of every one before it."""
        if envelope and envelope is not self._last:
            self._last, known = envelope, {info.name for info in self._envelope}
            if added := tuple(info for info in envelope if info.name not in known):
                self._envelope += added
                self._layouts.clear()
        if kind not in self._layouts:
            self._layouts[kind] = Layout(self.schema, self.schema.records[kind], self._envelope)
            self._made(self._layouts[kind])
        return self._layouts[kind]


class Batch(NamedTuple):
    """Messages are numbered from 1, among all those of their input."""

    left: list[tuple[Layout, list[int], list[Row]]]
    """Each layout of which there are objects, with their numbers and their rows."""
    taken: list[tuple[int, Any, Any]]
    """What the engine wrote: the number that it sorts by, a table's key, and its content."""
    last: int
    """The number of its last message."""


def stretch_of(number: int) -> range:
    """The numbers of the BATCH_MESSAGES messages that this one is among."""
    start = number - (number - 1) % BATCH_MESSAGES
    return range(start, start + BATCH_MESSAGES)


def batches(layouts: Layouts, rows: Iterable[Row], *, as_text: bool) -> Iterator[Batch]:
    """A batch ends, at the latest, with a stretch that has objects in it.

    Text is taken from the engine as it comes, so that objects can go between.
    """
    held: dict[Layout, tuple[list[int], list[Row]]] = {}
    taken: list[tuple[int, Any, Any]] = []
    engine: Engine | None = None
    number = size = due = 0

    def batch() -> Batch:
        last = [(number, *each) for each in engine.native.take()] if engine else []
        return Batch([(layout, *pair) for layout, pair in held.items()], taken + last, number)

    for row in rows:
        kind, raw = type(row[0]), row[-1]
        if kind is Taken:
            engine, number = row[0].engine, number + row[0].messages
            assert engine
            if as_text:
                texts = engine.native.take()
                taken += ((number, *each) for each in texts)
                size += sum(len(text) for _, text in texts)
        else:
            layout = layouts.of(kind, raw.fields if type(raw) is Enclosed else ())
            if layout not in held:
                held[layout] = [], []
            number, size = number + 1, size + len(raw)
            due = due or stretch_of(number)[-1]
            held[layout][0].append(number)
            held[layout][1].append(row)
        if 0 < due <= number or size >= BATCH_BYTES or (engine and engine.native.full):
            yield batch()
            held, taken, size, due = {}, [], 0, due * (number < due)
    yield batch()
