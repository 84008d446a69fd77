"""Opens tables, refreshes them at the set rate, and keeps a snapshot that stands for their rows."""

import json
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

from ..asts_wire.buffers import Part, RawRow, split
from ..asts_wire.layout import INPUT, SECURITIES, Layout, Values
from ..asts_wire.writing import write_request
from ..errors import DecodeError, ValidationError
from ..session.errors import Rejected, RequestTimeout, SessionError
from ..session.machine import NEVER
from .backlog import LARGE, Backlog, size_of
from .context import Context
from .feed import Feed, Stage
from .interface import NOTIMPLEMENTED, TSMR, Failure
from .link import Link
from .store import Store
from .structure import Structure, StructureError
from .view import Table

_FIRST_PAUSE, _LONGEST_PAUSE = 5.0, 300.0


class Connection(NamedTuple):
    link: Link
    structure: Structure
    trading_session: int
    spent: set[str]
    """The tables that may have given their contents, and will not again."""


class Reopen(Exception):
    """Only a new connection can give a table's contents."""


class Subscriptions:
    def __init__(
        self, context: Context, layouts: Mapping[str, Layout], store: Store | None
    ) -> None:
        self._context, self._layouts, self._store = context, layouts, store
        self.interval = context.settings.refresh
        self._feeds: dict[Hashable, Feed] = {}
        self._refreshed_at = -NEVER
        self._turn = 0
        self._hurried: list[Feed] = []
        self.securities = self._feed(SECURITIES, {}, complete=True)
        self.securities.established = True

    def _at(self, *stages: Stage) -> list[Feed]:
        return [feed for feed in self._feeds.values() if feed.stage in stages]

    @property
    def recovered(self) -> bool:
        """Whether each table that a caller holds is live, or has an error to show."""
        return all(f.error or not f.established for f in self._at(Stage.CLOSED, Stage.BEHIND))

    # What the user asks.

    def _feed(self, name: str, params: Values, *, complete: bool) -> Feed:
        params = {key: value for key, value in params.items() if value is not None}
        key = name, *params.items()
        if key not in self._feeds:
            feed = Feed(self._layouts[name], params, complete=complete)
            if feed.own.once and any(other.name == name for other in self._feeds.values()):
                raise ValueError(f"{name} can be opened only once, and has other parameters")
            if self._store and feed.resumes:
                self._store.load(feed)
            self._feeds[key] = feed
        return self._feeds[key]

    def subscribe(
        self, name: str, params: Values, on_update: Callable[[Any], object] | None, complete: bool
    ) -> "Future[Table[Any]]":
        feed = self._feed(name, params, complete=complete)
        future: Future[Table[Any]] = Future()
        future.set_running_or_notify_cancel()
        if on_update:
            self._context.post(partial(feed.view._listen, on_update))
        if feed.stage is Stage.PAUSED:
            feed.retry_at = 0.0
            self._move(feed, Stage.CLOSED if feed.handle is None else Stage.BEHIND)
        if feed.stage is Stage.LIVE or feed.error:
            future.set_result(feed.view)
        else:
            feed.waiters.append(future)
            feed.deadline = self._context.now() + self._context.settings.timeout
        return future

    def unsubscribe(self, topic: str | Table[Any], connection: Connection | None) -> None:
        feeds = [feed for feed in self._feeds.values() if topic in (feed.name, feed.view)]
        handles = []
        for feed in feeds:
            self._context.post(feed.view._forget_listeners)
            if feed is not self.securities:
                self._drop(feed, SessionError(f"{feed.name} was unsubscribed"))
                handles += [feed.handle] if feed.handle is not None and not feed.own.once else []
        if connection:
            for handle in handles:
                connection.link.close(handle)

    def _drop(self, feed: Feed, error: Exception) -> None:
        feed.established = False
        self._context.post(feed.view._forget_listeners)
        self._move(feed, Stage.PAUSED)
        self._settle(feed, error)
        if not feed.own.once or (feed.handle is None and feed.snapshot is None):
            self._feeds = {key: each for key, each in self._feeds.items() if each is not feed}

    @staticmethod
    def _settle(feed: Feed, error: Exception | None) -> None:
        waiters, feed.waiters = feed.waiters, []
        for waiter in waiters:
            if error:
                waiter.set_exception(error)
            else:
                waiter.set_result(feed.view)

    def _move(self, feed: Feed, stage: Stage, error: Exception | None = None) -> None:
        feed.stage, feed.error = stage, error
        self._context.post(partial(feed.view._mark, stage is Stage.LIVE, error))
        if stage is Stage.LIVE:
            feed.established = True
            self._settle(feed, None)

    # What happens to the connection.

    def lost(self, *, forget: bool) -> None:
        """With `forget`, no snapshot is trusted any more."""
        self._hurried = []
        for feed in self._feeds.values():
            feed.handle, feed.snapshot = None, None if forget else feed.snapshot
            if feed.stage is Stage.BEHIND:
                feed.deadline = self._context.now() + self._context.settings.timeout
            if isinstance(feed.error, StructureError):
                feed.retry_at = 0.0
            if feed.stage is not Stage.PAUSED:
                self._move(feed, Stage.CLOSED, feed.error)

    def expire(self) -> float:
        """While there is no connection. Returns when the next wait ends."""
        timeout = self._context.settings.timeout
        for feed in self._at(Stage.CLOSED):
            if feed.waiters and feed.deadline <= self._context.now():
                error = RequestTimeout(f"{feed.name}: no connection gave it in {timeout:g} s")
                (self._settle if feed.established else self._drop)(feed, error)
        return min((f.deadline for f in self._feeds.values() if f.waiters), default=NEVER)

    def end(self, error: Exception) -> None:
        for feed in self._feeds.values():
            self._settle(feed, error)

    def handles(self) -> list[int]:
        return [feed.handle for feed in self._feeds.values() if feed.handle is not None]

    # The work.

    def due_at(self) -> float:
        if self._hurried:
            return -NEVER
        refresh = self._refreshed_at + self.interval
        return min([refresh, *(feed.retry_at for feed in self._at(Stage.CLOSED))])

    def work(self, connection: Connection) -> None:
        """One opening or one refresh. Raises Failure or Reopen."""
        now = self._context.now()
        closed = [feed for feed in self._at(Stage.CLOSED) if feed.retry_at <= now]
        hurried, self._hurried = [f for f in self._hurried if f.stage is not Stage.PAUSED], []
        if closed:
            self.open(closed[0], connection)
        elif now >= self._refreshed_at + self.interval:
            try:
                self._refresh(self._next_system(), connection)
            finally:
                self._refreshed_at = self._context.now()
        else:
            self._refresh(hurried, connection)
        self._remember(connection)

    def _next_system(self) -> list[Feed]:
        """One refresh takes the tables of one subsystem, so they take turns."""
        feeds = [f for f in self._at(Stage.BEHIND, Stage.LIVE) if f.layout.updates != "none"]
        systems = sorted({feed.layout.system for feed in feeds})
        self._turn += 1
        return [feed for feed in feeds if feed.layout.system == systems[self._turn % len(systems)]]

    def open(self, feed: Feed, connection: Connection) -> None:
        structure, settings = connection.structure, self._context.settings
        if feed is self.securities:
            self._context.decimals.clear()
        try:
            layout = structure.layout(feed.name)
            inputs = structure.layout(feed.name + INPUT, feed.params)
            params = write_request(inputs, feed.params, self._context.decimals)
        except (StructureError, ValidationError) as error:
            return self._fail(feed, error, connection)
        if feed.name in connection.spent:
            raise Reopen(f"{feed.name} gives its contents once in a connection")
        place = settings.server, settings.interface, sorted(settings.boards), params.hex()
        origin = json.dumps([connection.trading_session, *place])
        snapshot = feed.snapshot if feed.origin == origin and layout.updates == "merge" else None
        complete = feed.complete or layout.updates != "merge"
        connection.spent.update([feed.name] * layout.once)
        try:
            feed.handle, data = connection.link.open(feed.name, params, snapshot or complete)
        except Failure as failure:
            if failure.code != TSMR or feed is self.securities:
                raise
            if snapshot:
                return self._distrust()
            return self._fail(
                feed, Rejected(failure.code, f"{feed.name}: {failure.text}"), connection
            )
        feed.layout, feed.backlog = layout, Backlog(layout)
        feed.deadline = self._context.now() + settings.timeout
        if self._take(feed, _parts(data, refresh=False)[0].rows, connection, anew=not snapshot):
            feed.origin = origin
            self._move(feed, Stage.LIVE if complete and not snapshot else Stage.BEHIND)
            if layout.updates == "none":
                self._release(feed, connection)

    def _distrust(self) -> None:
        self._context.record("event", "the snapshot was refused: tables are taken anew")
        for feed in self._feeds.values():
            if feed.handle is None:
                feed.snapshot = None

    def _refresh(self, feeds: list[Feed], connection: Connection) -> None:
        if not feeds:
            return
        handles = [feed.handle or 0 for feed in feeds]
        data = connection.link.refresh([feed.name for feed in feeds], handles)
        parts = _parts(data, refresh=True)
        if strays := [part.ref for part in parts if not 0 <= part.ref < len(feeds)]:
            raise Failure("MTERefresh", 0, f"the reply has a table {strays[0]}, not asked for")
        # SECURITIES is the first feed, so a new security is known before its prices are read.
        for ref, feed in enumerate(feeds):
            own = [part.rows for part in parts if part.ref == ref and part.rows]
            rows = [row for each in own for row in each]
            if feed.stage is Stage.LIVE and feed.layout.once and size_of(rows) > LARGE:
                self._move(feed, Stage.BEHIND)
            if all(self._take(feed, each, connection, anew=False) for each in own):
                self._gauge(feed, rows, len(data))

    def _gauge(self, feed: Feed, rows: list[RawRow], reply_size: int) -> None:
        is_drained, now = feed.backlog.is_drained(rows, reply_size), self._context.now()
        if reply_size > LARGE and (feed.stage is Stage.BEHIND or (rows and feed.layout.once)):
            self._hurried.append(feed)
        if feed.stage is not Stage.BEHIND:
            return
        if is_drained:
            self._move(feed, Stage.LIVE)
        elif size_of(rows) > LARGE:
            feed.deadline = now + self._context.settings.timeout
        elif feed.waiters and feed.deadline <= now:
            self._context.record("event", f"{feed.name} is not live: it may still be behind")
            feed.established = True
            self._settle(feed, None)

    def _take(self, feed: Feed, rows: list[RawRow], connection: Connection, *, anew: bool) -> bool:
        try:
            change = feed.take(rows, self._context.decimals, anew=anew)
        except DecodeError as error:
            feed.snapshot = None
            self._fail(feed, error, connection)
            return False
        self._context.post(partial(feed.view._apply, change))
        return True

    def _fail(self, feed: Feed, error: Exception, connection: Connection) -> None:
        """A new subscriber gets the error. A table that is in use is tried again later."""
        self._context.record("event", f"{feed.name} is not live: {error}")
        handle, feed.handle = feed.handle, None
        if self._context.now() > feed.retry_at + _LONGEST_PAUSE:
            feed.failures = 0
        pause = min(_FIRST_PAUSE * 2 ** min(feed.failures, 16), _LONGEST_PAUSE)
        feed.failures += 1
        feed.retry_at = NEVER if isinstance(error, StructureError) else self._context.now() + pause
        if feed.established:
            self._move(feed, Stage.CLOSED, error)
            self._settle(feed, None)
        else:
            self._drop(feed, error)
        if handle is not None:
            connection.link.close(handle)

    @staticmethod
    def _release(feed: Feed, connection: Connection) -> None:
        handle, feed.handle = feed.handle, None
        connection.link.close(handle or 0)

    def _remember(self, connection: Connection) -> None:
        """At once after rows came: rows that no snapshot stands for must be taken anew."""
        feeds = [f for f in self._feeds.values() if f.resumes and f.handle is not None]
        if feeds := [feed for feed in feeds if feed.snapshot is None]:
            try:
                snapshot = connection.link.snapshot()
            except Failure as failure:
                # A refusal moves no table on, and a lost connection shows at the next refresh.
                if failure.code in (TSMR, NOTIMPLEMENTED):
                    return
                raise
            for feed in feeds:
                feed.snapshot = snapshot
            if self._store:
                self._store.save(feeds)


def _parts(data: bytes, *, refresh: bool) -> list[Part]:
    """If a buffer cannot be cut up, nobody knows what was lost with it."""
    try:
        return split(data, refresh=refresh)
    except DecodeError as error:
        function = "MTERefresh" if refresh else "MTEOpenTable"
        raise Failure(function, 0, f"the reply cannot be read {error}") from None
