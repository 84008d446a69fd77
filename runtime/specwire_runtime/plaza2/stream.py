"""A listener to one stream: its transactions, its life number, and where it resumes."""

import logging
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Final, NamedTuple

from ..errors import DecodeError
from ..schema import RecordInfo
from ..session.errors import RequestTimeout
from . import interface
from .context import CHECK_EVERY, Context
from .interface import BEGIN, COMMIT, EVERYTHING, HEAD, CallFailed, Connection, Layout, Status
from .layouts import Reader, SchemeError, differences, least_size, table_name

_REVISION: Final = struct.Struct("<q")


class Position(NamedTuple):
    """How far a stream has been read: up to a commit."""

    life: int | None = None
    revisions: Mapping[str, int] = {}
    replstate: str = ""
    """The library's own word for it. It comes only when a listener closes."""


class Clear(NamedTuple):
    kind: type
    below: int


Step = list[Any] | Clear
"""Rows in the order in which they came, or the end of older ones."""


class Update(NamedTuple):
    """Whole transactions, and the position after them."""

    steps: list[Step]
    position: Position
    live: bool
    error: Exception | None


@dataclass(frozen=True)
class Wish:
    """What the user asked of a stream."""

    name: str
    tables: list[RecordInfo]
    resume: bool
    keep: bool = True
    parameters: str = ""
    """What follows the name in its URL."""


class Way(Enum):
    """Of opening a stream that has a position. The library does not say why an open fails."""

    REPLSTATE = auto()
    REVISIONS = auto()
    PROBE = auto()
    """With no position, to learn the server's life number: one below ours is an error."""
    CONFIRMED = auto()
    """By revisions again, since the life is still ours."""
    ANEW = auto()


_AFTER_FAILURE: Final = {
    Way.REPLSTATE: Way.REVISIONS,
    Way.REVISIONS: Way.PROBE,
    Way.PROBE: Way.REPLSTATE,
    Way.CONFIRMED: Way.ANEW,
    Way.ANEW: Way.REPLSTATE,
}


class _Abandon(Exception):
    """Hear no more from this listener, and open another in this way."""


@dataclass
class _Opening:
    """One listener, from its opening to its end."""

    listener: interface.Listener
    layouts: list[Layout] | None = None
    kinds: dict[int, RecordInfo] = field(default_factory=dict)
    readers: dict[int, Reader] = field(default_factory=dict)
    rows: list[Any] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    """These two are the transaction so far: `steps`, then `rows`."""
    passed: dict[str, int] = field(default_factory=dict)
    """Its revisions of tables that we read past."""
    in_transaction: bool = False
    state_holds: bool = True
    """False from a clearing to the next commit, when a replstate would stand for void rows."""
    online: bool = False
    ended: str = ""


class Stream:
    def __init__(
        self, context: Context, wish: Wish, position: Position, apply: Callable[[Update], object]
    ) -> None:
        self.wish = wish
        self._context, self._apply = context, apply
        self._life, self._replstate = position.life, position.replstate
        self._revisions = dict(position.revisions)
        self._names = {info.type: table_name(info) for info in wish.tables}
        self._opening: _Opening | None = None
        self._way = Way.REPLSTATE
        self._faults = 0
        self._due_at = 0.0
        self._heard = context.now()
        self._ever_online = False
        self._committed: list[Step] = []
        self._error: Exception | None = None
        self._told = Update([], position, False, None)

    def step(self, connection: Connection) -> None:
        """Take what the listener has heard, and open one if there is none."""
        now = self._context.now()
        if self._opening:
            self._hear(self._opening)
        if opening := self._opening:
            if not opening.ended and now >= self._due_at:
                self._due_at = now + CHECK_EVERY
                if (status := opening.listener.status()) in (Status.CLOSED, Status.ERROR):
                    opening.ended = f"the listener's state is {status.name}"
            if opening.ended:
                self._lose(opening)
        elif now >= self._due_at:
            self._open(connection)
        if not (self._ever_online or self._error) and now > self._heard + self._timeout:
            cause = f"{self.wish.name} sent nothing for {self._timeout:g} s"
            self._error = RequestTimeout(f"{cause}: is there such a stream, and may we read it?")
        self._tell()

    def stop(self) -> None:
        """The connection is lost, or the stream is not wanted any more."""
        if self._opening:
            self._close(self._opening)
        self._due_at = 0.0
        self._tell()

    def wait(self) -> None:
        """The time up to now is not held against a stream that has yet to come online."""
        self._heard = self._context.now()

    @property
    def _timeout(self) -> float:
        return self._context.settings.timeout

    def _event(self, text: str, level: int = logging.INFO) -> None:
        self._context.event(f"{self.wish.name}: {text}", level)

    # Opening and closing.

    @property
    def _resumes(self) -> bool:
        starts_over = self._way in (Way.PROBE, Way.ANEW)
        return self.wish.resume and self._life is not None and not starts_over

    def _settings(self) -> str:
        parts = ["mode=snapshot+online"]
        if self._resumes and self._replstate and self._way is Way.REPLSTATE:
            parts.append(f"replstate={self._replstate}")
        elif self._resumes:
            parts.append(f"lifenum={self._life}")
            parts += [f"rev.{name}={number}" for name, number in self._revisions.items()]
        return ";".join(parts)

    def _open(self, connection: Connection) -> None:
        url, settings = f"p2repl://{self.wish.name}{self.wish.parameters}", self._settings()
        self._context.event(f"opening {url} with {settings}")
        try:
            self._opening = opening = _Opening(connection.listener(url))
        except CallFailed as error:
            return self._fail(SchemeError(f"CGate refuses {url}: {error}"))
        try:
            opening.listener.open(settings)
        except CallFailed as error:
            opening.ended = str(error)
            self._lose(opening)

    def _close(self, opening: _Opening, *, listen: bool = True) -> None:
        self._opening = None
        opening.listener.release()
        if listen:
            self._hear(opening)
        if not self.wish.resume and not opening.online:
            self._committed = []

    def _lose(self, opening: _Opening) -> None:
        self._event(opening.ended, logging.WARNING)
        self._close(opening)
        if opening.layouts is None:
            self._way = _AFTER_FAILURE[self._way]
        self._due_at = max(
            self._due_at, self._context.now() + self._context.settings.reconnect.delay
        )

    def _fail(self, error: Exception) -> None:
        """We cannot read on. Trying again from the last commit loses nothing, and may help."""
        self._event(str(error), logging.ERROR)
        self._error = error
        self._due_at = self._context.now() + self._context.settings.reconnect.pause(self._faults)
        self._faults += 1

    # What the listener hears.

    def _hear(self, opening: _Opening) -> None:
        try:
            for event in opening.listener.take():
                self._on(opening, event)
        except (SchemeError, DecodeError, _Abandon) as error:
            # Its replstate would lie beyond the rows that we could not take.
            if self._opening:
                self._close(opening, listen=False)
            if isinstance(error, _Abandon):
                self._way, self._due_at = error.args[0], 0.0
            else:
                self._fail(error.with_traceback(None))

    def _on(self, opening: _Opening, event: interface.Event) -> None:
        match event:
            case interface.Rows(data):
                self._read(opening, data)
                self.wait()
            case interface.Life(number, flags):
                self._new_life(opening, number, flags)
            case interface.Opened(layouts):
                self._check(opening, layouts)
            case interface.Cleared(index, revision) if index < len(opening.layouts or ()):
                self._clear(opening, index, revision)
            case interface.Online():
                self._event("online")
                opening.online = self._ever_online = True
                self._error, self._faults = None, 0
            case interface.ReplState(text) if opening.layouts is not None and opening.state_holds:
                self._event(f"replstate {text}")
                self._replstate = text
            case interface.Closed(reason):
                opening.ended = f"closed {reason}".rstrip()

    def _void(self, opening: _Opening) -> None:
        self._committed = [*self._committed, *(Clear(kind, EVERYTHING) for kind in self._names)]
        self._revisions, self._replstate, opening.state_holds = {}, "", False

    def _new_life(self, opening: _Opening, number: int, flags: int) -> None:
        self._event(f"life number {number}")
        if number == self._life:
            if self._way is Way.PROBE and self.wish.resume:
                raise _Abandon(Way.CONFIRMED)
            return
        if self._life is not None:
            self._committed = [] if not (self.wish.resume or opening.online) else self._committed
            self._void(opening)
            opening.online = False
            self._tell(whole=True)
        self._life = number
        # In the midst of a stream, nothing says that a whole snapshot and ONLINE will follow.
        if opening.layouts is not None or (flags and self._resumes):
            raise _Abandon(Way.REPLSTATE)

    def _check(self, opening: _Opening, layouts: list[Layout]) -> None:
        indexes = {layout.name: index for index, layout in enumerate(layouts)}
        found: list[str] = []
        for info in self.wish.tables:
            index = indexes.get(table_name(info))
            faults = differences(info, None if index is None else layouts[index])
            if index is not None and not faults:
                opening.kinds[index] = info
                opening.readers[index] = self._context.records.reader(info, layouts[index])
            found += faults
        if found:
            raise SchemeError(f"in the scheme of {self.wish.name}, {'; '.join(found)}")
        self._event(f"open, with the tables {', '.join(indexes)}")
        if not self._resumes and (self._revisions or self._ever_online):
            self._void(opening)
        self._revisions = {name: n for name, n in self._revisions.items() if name in indexes}
        opening.layouts, self._way = layouts, Way.REPLSTATE

    def _clear(self, opening: _Opening, index: int, revision: int) -> None:
        assert opening.layouts
        name = opening.layouts[index].name
        self._event(f"{name} is cleared" + f" below revision {revision}" * (revision < EVERYTHING))
        if index in opening.kinds:
            opening.steps += [opening.rows, Clear(opening.kinds[index].type, revision)]
            opening.rows = []
        elif revision == EVERYTHING:
            opening.passed[name] = 0
        if not opening.in_transaction:
            self._commit(opening)
        if revision == EVERYTHING and not opening.in_transaction:
            self._replstate, opening.state_holds = "", False

    def _read(self, opening: _Opening, data: bytes) -> None:
        if opening.layouts is None:
            raise DecodeError("rows came before the stream was open", "", 0, self.wish.name)
        sizes = [layout.size for layout in opening.layouts]
        head, reader_of, add = HEAD.unpack_from, opening.readers.get, opening.rows.append
        at, end = 0, len(data)
        try:
            while at < end:
                index, nulls, size = head(data, at)
                at += 8
                read = reader_of(index)
                if read is not None and size == sizes[index] and not nulls:
                    add(read(data, at, b""))
                elif index == BEGIN:
                    opening.in_transaction = True
                elif index == COMMIT:
                    self._commit(opening)
                    self._replstate, opening.state_holds = "", True
                    add = opening.rows.append
                else:
                    record = data[at : at + size]
                    self._rare(opening, index, record, data[at + size : at + size + nulls])
                    at += nulls
                at += size
        except DecodeError as error:
            name = opening.layouts[index].name if index < len(sizes) else f"table {index}"
            error.message, error.offset = f"{self.wish.name}.{name}", _offset(opening, index, error)
            raise

    def _rare(self, opening: _Opening, index: int, record: bytes, nulls: bytes) -> None:
        """A row with NULLs, of an unusual size, or of a table that we do not take."""
        assert opening.layouts is not None
        if index >= len(opening.layouts):
            raise DecodeError("the scheme has no such table")
        layout = opening.layouts[index]
        if len(record) != layout.size and len(record) < least_size(layout):
            raise DecodeError(f"the row has {len(record)} bytes, and the scheme says {layout.size}")
        if read := opening.readers.get(index):
            opening.rows.append(read(record, 0, nulls))
        elif (column := layout.columns.get("replRev")) and column.size == _REVISION.size:
            (opening.passed[layout.name],) = _REVISION.unpack_from(record, column.offset)

    def _commit(self, opening: _Opening) -> None:
        revisions = self._revisions
        for step in (*opening.steps, opening.rows):
            if isinstance(step, Clear):
                self._committed.append(step)
                if step.below == EVERYTHING:
                    revisions.pop(self._names[step.kind], None)
            elif step := self._unseen(step):
                self._committed.append(step)
                self._log(step)
        if opening.passed:
            self._revisions = {name: n for name, n in (revisions | opening.passed).items() if n}
        opening.steps, opening.rows, opening.passed = [], [], {}
        opening.in_transaction = False

    def _unseen(self, rows: list[Any]) -> list[Any]:
        """Moves the revisions on. The row at which we resumed may come again, and is left out."""
        if not self.wish.resume:
            return rows
        revisions, names, fresh = self._revisions, self._names, []
        for row in rows:
            name, revision = names[type(row)], row.repl_rev
            last = revisions.get(name, -1)
            if revision > last:
                revisions[name] = revision
            if revision != last:
                fresh.append(row)
        return fresh

    def _log(self, rows: list[Any]) -> None:
        if self._context.log:
            for line in map(repr, rows) if self.wish.keep else [f"{len(rows)} rows"]:
                self._context.write("in", f"{self.wish.name} {line}")

    def _tell(self, *, whole: bool = False) -> None:
        """A stream that is taken anew shows nothing of its snapshot before the end."""
        opening, told, steps = self._opening, self._told, []
        if whole or self.wish.resume or opening is None or opening.online:
            steps, self._committed = self._committed, []
        live = opening is not None and opening.online
        position = Position(self._life, self._revisions, self._replstate)
        if steps or (position, live, self._error) != told[1:]:
            position = position._replace(revisions=dict(self._revisions))
            self._told = Update([], position, live, self._error)
            self._context.rows_told += count_rows(steps)
            self._context.tell(self._apply, self._told._replace(steps=steps))


def count_rows(steps: list[Step]) -> int:
    return sum(len(step) for step in steps if not isinstance(step, Clear))


def _offset(opening: _Opening, index: int, error: DecodeError) -> int:
    """Of the field in the library's record, whatever bytes it was read from."""
    layouts = opening.layouts or []
    column = layouts[index].columns.get(error.field) if index < len(layouts) else None
    return column.offset if column else 0
