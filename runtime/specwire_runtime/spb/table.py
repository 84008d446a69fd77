"""A topic's data, kept current."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import astuple, is_dataclass
from typing import Any, Generic, TypeVar

from ..schema import Topic

R = TypeVar("R")
K = TypeVar("K")


def _key(kind: type, values: Iterable[Any]) -> tuple[Any, ...]:
    return kind, *(astuple(v) if is_dataclass(v) and not isinstance(v, type) else v for v in values)


def row_key(topic: Topic, row: Any) -> Hashable:
    """Rows with the same key replace each other. An appended row is only ever its own repeat."""
    names = topic.keys.get(type(row))
    if names and topic.updates != "append":
        return _key(type(row), (getattr(row, name) for name in names))
    return type(row).__name__, row.header.topic_seq, row.header.system_time


class Table(Generic[R]):
    """The rows of a topic, in the order in which they first came. Iterating takes a copy."""

    def __init__(self, topic: Topic, on_update: Callable[[R], object] | None = None) -> None:
        self.topic = topic.name
        self.live = False
        """Whether updates are arriving. False during an outage, and after `unsubscribe`."""
        self._spec = topic
        self._on_update = on_update
        self._rows: dict[Hashable, Any] = {}

    def __iter__(self) -> Iterator[R]:
        return iter(list(self._rows.values()))

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Table {self.topic}: {len(self)} rows{', live' * self.live}>"

    def of(self, kind: type[K]) -> list[K]:
        """The rows of one message type."""
        return [row for row in self._rows.values() if type(row) is kind]

    def get(self, *key: object, kind: type | None = None) -> R | None:
        """The row with these values of the spec's keys. A topic of several types needs `kind`."""
        spec = self._spec
        if kind is None and len(spec.messages) > 1:
            raise TypeError(f"{self.topic} holds several message types: pass kind=")
        kind = kind or spec.messages[0]
        names = spec.keys.get(kind)
        if not names or len(names) != len(key):
            raise TypeError(f"the keys of {kind.__name__} are: {', '.join(names or ['none'])}")
        row: R | None = self._rows.get(_key(kind, key))
        return row


class Feed:
    """Fills a table. A slice is gathered aside, so that the table never shows half of one."""

    def __init__(self, table: Table[Any]) -> None:
        self.table = table
        self.spec = table._spec
        self.appends = self.spec.updates == "append"
        self.resume_from = 0
        """The topic_seq to ask for next time; 0 is everything."""
        self.newest = 0
        self.shown = False
        """Whether the user has been given the table."""
        self._slice: dict[Hashable, Any] | None = None
        self._covered = 0

    def begin(self) -> None:
        self._slice = {}

    def add(self, row: Any) -> None:
        # Until the slice ends its rows and the updates cannot be told apart, and need not be:
        # of each key, the highest topic_seq is the current one.
        rows = self.table._rows if self._slice is None else self._slice
        seq, key = row.header.topic_seq, row_key(self.spec, row)
        old = rows.get(key)
        if old is not None and old.header.topic_seq >= seq:
            return
        if self._slice is not None:
            rows[key] = row
        elif self.appends or seq > self._covered:
            rows[key] = row
            self.newest = max(self.newest, seq)
            if self.table._on_update:
                self.table._on_update(row)

    def complete(self, last_sent: int, *, live: bool) -> None:
        table, fresh, old = self.table, self._slice or {}, self.table._rows
        changed = [r for key, r in fresh.items() if key not in old or old[key].header != r.header]
        table._rows = old | fresh if self.resume_from else fresh
        table.live = live
        self._slice, self._covered = None, last_sent
        self.newest = max([last_sent, *(row.header.topic_seq for row in fresh.values())])
        if table._on_update:
            for row in changed:
                table._on_update(row)

    def interrupt(self) -> None:
        """Updates have stopped.

        Replacing updates come out of order, so the newest one seen does not vouch for those
        before it: such a topic is taken again as a whole.
        """
        if self.table.live and self.appends:
            self.resume_from = self.newest + 1
        self.table.live = False
        self._slice = None
