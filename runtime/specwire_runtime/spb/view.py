"""A topic's data, as the user sees it."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, TypeVar, cast

from ..schema import Topic
from .interface import Row

R = TypeVar("R")
K = TypeVar("K")


def _plain(value: object) -> object:
    names = getattr(value, "__dataclass_fields__", None)
    if isinstance(value, list):
        return tuple([_plain(item) for item in value])
    return value if names is None else tuple([_plain(getattr(value, name)) for name in names])


def _key(kind: type, values: Iterable[object]) -> Hashable:
    return kind, *map(_plain, values)


def row_key(topic: Topic, row: Row) -> Hashable:
    """Rows with the same key replace each other. An appended row is only ever its own repeat."""
    names = topic.keys.get(type(row))
    if names and topic.updates != "append":
        return _key(type(row), [getattr(row, name) for name in names])
    return type(row), row.header.topic_seq, row.header.system_time


def content(row: Row) -> Hashable:
    """What a row says, whatever its numbers and its time."""
    names = [n for n in getattr(row, "__dataclass_fields__", ()) if n not in ("seq", "header")]
    return _key(type(row), [getattr(row, name) for name in names])


class Table(Generic[R]):
    """The rows of a topic, in the order in which they first came. Iterating takes a copy."""

    def __init__(self, topic: Topic) -> None:
        self.topic = topic.name
        self.live = False
        """Whether it is current: updates are arriving, and none is missing or unreadable."""
        self._spec = topic
        self._rows: dict[Hashable, R] = {}

    def __iter__(self) -> Iterator[R]:
        return iter(list(self._rows.values()))

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Table {self.topic}: {len(self)} rows{', live' * self.live}>"

    def of(self, kind: type[K]) -> list[K]:
        """The rows of one message type."""
        return [cast("K", row) for row in self._rows.values() if type(row) is kind]

    def get(self, *key: object, kind: type | None = None) -> R | None:
        """The row with these values of the spec's keys. A topic of several types needs `kind`."""
        spec = self._spec
        if kind is None and len(spec.messages) > 1:
            raise TypeError(f"{self.topic} holds several message types: pass kind=")
        kind = kind or spec.messages[0]
        names = spec.keys.get(kind)
        if not names or len(names) != len(key):
            raise TypeError(f"the keys of {kind.__name__} are: {', '.join(names or ['none'])}")
        return self._rows.get(_key(kind, key))
