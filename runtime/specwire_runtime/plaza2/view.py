"""A stream's data, as the user sees it."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from operator import attrgetter
from typing import Any, Generic, TypeVar

from ..schema import RecordInfo

R = TypeVar("R")
K = TypeVar("K")


class Rows:
    """One table's rows by replID, and by the spec's keys if it has others."""

    def __init__(self, info: RecordInfo) -> None:
        self.keys = info.keys or ("repl_id",)
        self.by_id: dict[int, Any] = {}
        self._key: Callable[[Any], Hashable] = attrgetter(*self.keys)
        self._by_key: dict[Hashable, dict[int, Any]] | None = None
        """Made when it is first needed. A key's old row may be deleted after its new one came."""

    def put(self, row: Any) -> None:
        if self._by_key is not None:
            self._index(self._by_key, row)
        if row.repl_act:
            self.by_id.pop(row.repl_id, None)
        else:
            self.by_id[row.repl_id] = row

    def _index(self, by_key: dict[Hashable, dict[int, Any]], row: Any) -> None:
        if (old := self.by_id.get(row.repl_id)) is not None:
            same = by_key.get(self._key(old), {})
            same.pop(row.repl_id, None)
            if not same:
                by_key.pop(self._key(old), None)
        if not row.repl_act:
            by_key.setdefault(self._key(row), {})[row.repl_id] = row

    def clear(self, below: int) -> None:
        self.by_id = {key: row for key, row in self.by_id.items() if row.repl_rev >= below}
        self._by_key = None

    def get(self, key: tuple[Any, ...]) -> Any:
        if self.keys == ("repl_id",):
            return self.by_id.get(key[0])
        if self._by_key is None:
            self._by_key = {}
            for row in self.by_id.values():
                self._by_key.setdefault(self._key(row), {})[row.repl_id] = row
        same = self._by_key.get(key if len(key) > 1 else key[0], {})
        return max(same.values(), key=attrgetter("repl_rev"), default=None)


class Table(Generic[R]):
    """The rows of a stream as of a commit, table by table. Iterating takes a copy."""

    def __init__(self, topic: str, tables: Iterable[RecordInfo]) -> None:
        self.topic = topic
        self.live = False
        """Whether it is current: the stream is online, and no row is missing or unreadable."""
        self.error: Exception | None = None
        """The SchemeError or DecodeError that keeps it from being live, if any."""
        self._rows = {info.type: Rows(info) for info in tables}

    def __iter__(self) -> Iterator[R]:
        return iter([row for rows in self._rows.values() for row in rows.by_id.values()])

    def __len__(self) -> int:
        return sum(len(rows.by_id) for rows in self._rows.values())

    def __repr__(self) -> str:
        return f"<Table {self.topic}: {len(self)} rows{', live' * self.live}>"

    def _of(self, kind: type) -> Rows:
        if kind not in self._rows:
            known = ", ".join(each.__name__ for each in self._rows)
            raise TypeError(f"{self.topic} holds {known}, and no {kind.__name__}")
        return self._rows[kind]

    def of(self, kind: type[K]) -> list[K]:
        """The rows of one table, in the order in which they first came."""
        return list(self._of(kind).by_id.values())

    def get(self, *key: object, kind: type | None = None) -> R | None:
        """The row with these values of the spec's keys, in the first table or that of `kind`."""
        kind = kind or next(iter(self._rows))
        rows = self._of(kind)
        if len(key) != len(rows.keys):
            raise TypeError(f"the keys of {kind.__name__} are: {', '.join(rows.keys)}")
        row: R | None = rows.get(key)
        return row
