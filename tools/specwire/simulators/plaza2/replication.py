"""A `p2repl` listener: one program's reading of one stream."""

import itertools
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter

from ..standin import Call
from .constants import Closing, Message, Rule, State
from .exchange import Exchange
from .ledger import EVERYTHING, Cleared, Stream, Transaction
from .messages import Delivery, RowPacker, plain
from .objects import Listener
from .records import Scheme, by_name
from .schemes import mismatch
from .settings import Position, opening

_MOST_READERS = 20
_SNAPSHOT_ROWS = 1000


@dataclass(eq=False)
class Opening:
    """One `cg_lsn_open` of a stream, and what came of it."""

    stream: str
    call: Call
    mode: str
    start: Position
    """What the program asked for."""
    reached: Position
    """At the last commit that the program was given."""
    tables: str
    """The URL's choice of them, if it has one."""
    servers_scheme: bool
    active: bool = False
    """It has been given OPEN."""
    scheme_read: bool = False
    given_up: bool = False
    """The program closed it while it was active."""
    complete: bool = False
    """It has been given ONLINE, or the whole snapshot that it asked for."""


@dataclass(eq=False)
class Subscription(Listener):
    exchange: Exchange
    own_scheme: Scheme
    opening: Opening | None = field(default=None, init=False)
    _stream: Stream | None = field(default=None, init=False)
    _packers: dict[str, RowPacker] = field(default_factory=dict, init=False)
    _given: Position = field(default=Position(0, {}), init=False)

    @property
    def online(self) -> bool:
        return self.state is State.ACTIVE and self.opening is not None and self.opening.complete

    def open(self, call: Call) -> None:
        super().open(call)
        mode, start = opening(call.text(1), self.url.target)
        self.state, self._given = State.OPENING, Position(start.life, dict(start.tables))
        tables = self.url.parameters.get("tables", "")
        self.opening = Opening(
            self.url.target, call, mode, start, start, tables, not self.own_scheme
        )
        if self.connection.silent:
            return
        stream = self.exchange.streams.get(self.url.target)
        if fault := self._fault(stream, start):
            self.exchange.trace.breach(call, fault[0], f"{self.url.target}: {fault[1]}")
            self.steps.append(self.fail)
        elif stream:
            self._start(stream, mode, start)

    def _wanted(self) -> list[str]:
        return [name.strip() for name in self.url.parameters.get("tables", "").split(",") if name]

    def _fault(self, stream: Stream | None, start: Position) -> tuple[Rule, str] | None:
        if stream is None:
            return Rule.LISTENER_URL, "the server has no such stream"
        if missing := set(self._wanted()) - by_name(stream.scheme).keys():
            return Rule.LISTENER_URL, f"the server has no table {min(missing)}"
        if text := mismatch(self.own_scheme, stream.scheme):
            return Rule.STREAM_SCHEME, text
        if start.life > stream.life:
            return Rule.LISTENER_URL, f"life number {start.life} is above the server's"
        if len(stream.readers) >= _MOST_READERS:
            return Rule.LISTENER_URL, f"a login may open a stream {_MOST_READERS} times at most"
        return None

    def _start(self, stream: Stream, mode: str, start: Position) -> None:
        wanted = self._wanted()
        listed = tuple(table for table in stream.scheme if not wanted or table.name in wanted)
        self.scheme = self.own_scheme or listed
        self.scheme_number = number = self.exchange.number(self.scheme)
        self._packers = {t.name: RowPacker(number, i, t) for i, t in enumerate(self.scheme)}
        if start.life != stream.life:
            start = Position(stream.life, {})
            self.steps.append(partial(self._new_life, stream.life))
        self.steps.append(self.activate)
        snapshot: Transaction = []
        for name in self._packers:
            rows = stream.tables[name]
            era, revision = start.tables.get(name, (None, 0))
            if revision and ((era or 0) != rows.era or revision > rows.revision):
                revision = 0
                self._read(Cleared(name, EVERYTHING, rows.era))
            else:
                self._read(Cleared(name, rows.floor, rows.era))
            if mode == "online":
                self.steps.append(partial(self._reach, name, rows.revision))
            else:
                snapshot += ((name, run) for run in rows.after(revision))
        for part in _parts(snapshot):
            self._transact(part)
        self.steps.append(self._complete)
        if mode != "snapshot":
            self._stream = stream
            stream.readers[self._read] = None

    def _read(self, change: Transaction | Cleared) -> None:
        if self.connection.silent:
            return
        if isinstance(change, Cleared):
            if change.table in self._packers:
                self.steps.append(partial(self._clear, change))
        elif seen := [entry for entry in change if entry[0] in self._packers]:
            self._transact(seen)

    def _transact(self, transaction: Transaction) -> None:
        self.tell(Message.TN_BEGIN)
        for _, entries in itertools.groupby(transaction, itemgetter(0)):
            self.steps.append(partial(self._rows, list(entries)))
        self.steps.append(self._commit)

    def activate(self) -> Delivery:
        assert self.opening
        self.opening.active = True
        return super().activate()

    def _new_life(self, life: int) -> Delivery:
        assert self.opening
        self._given, self.opening.reached = Position(life, {}), Position(life, {})
        return plain(Message.LIFENUM, struct.pack("<II", life, 0))

    def _clear(self, cleared: Cleared) -> Delivery:
        table, revision, era = cleared
        kept = 0 if revision == EVERYTHING else self._given.tables.get(table, (0, 0))[1]
        self._given.tables[table] = era, kept
        payload = struct.pack("<IqI", self._packers[table].index, revision, 0)
        return plain(Message.CLEARDELETED, payload)

    def _reach(self, table: str, revision: int) -> None:
        self._given.tables[table] = self._given.tables[table][0], revision

    def _rows(self, entries: Transaction) -> Delivery:
        table, last = entries[-1]
        self._reach(table, last.last_revision)
        return self._packers[table](run for _, run in entries)

    def _commit(self) -> Delivery:
        assert self.opening
        self.opening.reached = Position(self._given.life, dict(self._given.tables))
        return plain(Message.TN_COMMIT)

    def _complete(self) -> Delivery | None:
        assert self.opening
        self.opening.complete = True
        if self.opening.mode != "snapshot":
            return plain(Message.ONLINE)
        self.end(State.CLOSED, Closing.SNAPSHOT_DONE)
        return None

    def farewell(self) -> None:
        assert self.opening
        self.steps.clear()
        state = self.opening.reached.replstate(self.url.target)
        self.tell(Message.REPLSTATE, state.encode() + b"\0")

    def end(self, state: State, reason: Closing) -> None:
        if self.opening and self.state is State.ACTIVE and state is State.CLOSED:
            self.opening.given_up = reason is not Closing.SNAPSHOT_DONE
        if self._stream:
            del self._stream.readers[self._read]
            self._stream = None
        super().end(state, reason)


def _parts(snapshot: Transaction) -> Iterator[Transaction]:
    """At least one, so that an empty stream has a commit too."""
    part: Transaction = []
    count = 0
    for table, run in snapshot:
        if count >= _SNAPSHOT_ROWS:
            yield part
            part, count = [], 0
        part.append((table, run))
        count += run.stop - run.start
    yield part
