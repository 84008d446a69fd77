"""Scheme descriptions and callback messages, as the values that native/callbacks.c reads."""

from collections.abc import Iterable, Iterator

from ..standin.wire import Value
from .constants import Message
from .ledger import ORDER_ID, Run
from .records import Scheme, Table, packed_or_none

Delivery = list[Value]
"""A message's type, then its contents."""


def _hints(table: Table, replies: set[int]) -> dict[str, str]:
    if not table.msgid:
        return {}
    if table.msgid in replies:
        return {"reply": "1"}
    listed = {"replies": ",".join(map(str, table.replies))} if table.replies else {}
    return {"request": "1", **listed}


def describe(scheme: Scheme) -> Iterator[Value]:
    replies = {99, 100}.union(*(table.replies for table in scheme))
    yield len(scheme)
    for table in scheme:
        hints = _hints(table, replies)
        yield from (table.name.encode(), table.msgid, table.size, len(hints))
        yield from (text.encode() for pair in hints.items() for text in pair)
        yield len(table.fields)
        for field in table.fields:
            place = table.places[field.name]
            yield from (field.name.encode(), field.type.encode())
            yield from (place.stop - place.start, place.start)
            yield None if field.default is None else packed_or_none(field.type, field.default)


def plain(kind: Message, data: bytes | None = None, user_id: int = 0) -> Delivery:
    return [kind, data, user_id]


def reply(number: int, index: int, record: bytes, user_id: int) -> Delivery:
    """`number` is the scheme's, and `index` the reply's place in it."""
    return [Message.DATA, record, user_id, number, index]


class RowPacker:
    """Of one table of the scheme with this number. The C side fills in IDs and revisions."""

    def __init__(self, number: int, index: int, table: Table) -> None:
        self.index = index
        self._table = table
        self._head = [Message.STREAM_DATA, number, index, self._at("replID"), self._at("replRev")]
        self._patterns: object = None
        self._packed: tuple[bytes, bytes | None] = b"", None

    def _at(self, name: str) -> int:
        return self._table.places[name].start if self._table.types.get(name) == "i8" else -1

    def __call__(self, runs: Iterable[Run]) -> Delivery:
        values: Delivery = [*self._head]
        for run in runs:
            first = run.patterns[0]
            if run.patterns is not self._patterns:
                records = b"".join(map(self._table.pack, run.patterns))
                self._patterns, self._packed = run.patterns, (records, self._table.nulls(first))
            order = (self._at(ORDER_ID), first[ORDER_ID]) if len(run.patterns) > 1 else (-1, 0)
            values += (*self._packed, run.repl_id, run.revision, *order, run.start, run.stop)
        return values
