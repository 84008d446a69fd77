"""Connects, recovers and disconnects. One thread calls every method, and `step` after each."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from ..asts_wire.layout import Values, layouts_of
from ..schema import Schema
from ..session.errors import (
    ConnectError,
    JournalError,
    LoginRefused,
    SessionClosed,
    SessionError,
)
from ..session.machine import NEVER, Clock
from ..session.rota import Rota
from ..session.state import State
from .context import Context, Post
from .interface import HOPELESS, LOGON, NOTLOGGEDIN, Bridge, Failure, Result
from .link import Link
from .options import Settings
from .store import Store
from .structure import VERSION, Structure
from .subscriptions import Connection, Reopen, Subscriptions
from .transactions import Transactions
from .view import Table


class Session:
    """By default, what is meant for the user's thread is run at once."""

    def __init__(
        self,
        schema: Schema,
        settings: Settings,
        bridge: Bridge,
        clock: Clock,
        post: Post = lambda function: function(),
    ) -> None:
        self._layouts, self._bridge = layouts_of(schema), bridge
        with ExitStack() as stack:
            self._context = context = Context(settings, clock, post)
            stack.callback(context.close)
            store = None
            if settings.journal is not None:
                owner = f"asts {settings.server} {settings.login}"
                store = Store(settings.journal, owner, fsync=settings.fsync)
                stack.callback(store.close)
            self.tables = Subscriptions(context, self._layouts, store)
            self.transactions = Transactions(context, schema)
            self._files = stack.pop_all()
        self.state = State.DISCONNECTED
        self.error: Exception | None = None
        self.differences: list[str] = []
        """How the server's structure differed from the package's, at the latest connection."""
        self._rota = Rota(settings.addresses, settings.reconnect)
        self._link: Link | None = None
        self._connection: Connection | None = None
        self._dial_at, self._connected_at = -NEVER, NEVER
        self._sent_last = False

    def check_open(self) -> None:
        if self.state is State.CLOSED:
            raise self.error or SessionClosed("the session has ended")

    def subscribe(
        self,
        name: str,
        params: Values | None = None,
        on_update: Callable[[Any], object] | None = None,
        *,
        complete: bool = True,
    ) -> "Future[Table[Any]]":
        self.check_open()
        return self.tables.subscribe(name, params or {}, on_update, complete)

    def unsubscribe(self, topic: str | Table[Any]) -> None:
        self.check_open()
        with self._guard():
            self.tables.unsubscribe(topic, self._connection)

    def request(
        self, message: object, asked_at: float | None = None, future: "Future[Result] | None" = None
    ) -> "Future[Result]":
        """Cancelling the future drops the request, if it has not been sent."""
        self.check_open()
        future = future or Future()
        self.transactions.add(
            message, self._context.now() if asked_at is None else asked_at, future
        )
        return future

    def close(self, error: Exception | None = None) -> None:
        if self.state is State.CLOSED:
            return
        self._show(State.CLOSING, str(error or "the program closed it"))
        self.error = error
        self.transactions.end()
        if self._link:
            with suppress(Failure, JournalError):
                for handle in self.tables.handles():
                    self._link.close(handle)
        self._hang_up()
        self._show(State.CLOSED, str(error or "the program closed it"))
        self.tables.end(error or SessionClosed("the session has ended"))
        self._files.close()

    def step(self) -> float:
        """Does one piece of work, if any is due. Returns the monotonic time of the next."""
        if self.state is not State.CLOSED:
            with self._guard():
                return self._work()
        return NEVER if self.state is State.CLOSED else self._context.now()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except Reopen as reason:
            self._hang_up()
            self._show(State.CONNECTING, str(reason))
            self._dial_at = -NEVER
        except Failure as failure:
            self._lost(failure)
        except SessionError as error:
            self.close(error)

    def _work(self) -> float:
        expires, now = self.transactions.expire(), self._context.now()
        if (connection := self._connection) is None:
            if now < self._dial_at:
                return min(self._dial_at, expires, self.tables.expire())
            self.tables.expire()
            self._dial()
        else:
            sending, reading = self.transactions.due_at(), self.tables.due_at()
            if now < min(sending, reading):
                return min(sending, reading, expires)
            # A transaction goes first, but a stream of them does not starve the tables.
            self._sent_last = sending <= now and not (reading <= now and self._sent_last)
            if self._sent_last:
                self.transactions.work(connection.link, connection.structure)
            else:
                self.tables.work(connection)
        if self.state is State.CONNECTING and self.tables.recovered:
            self._show(State.ACTIVE, "every table is current")
        return self._context.now()

    def _log_on(self) -> Link:
        """After a change of password with no answer, the new one is tried and then the old."""
        passwords = self.transactions.passwords
        while True:
            try:
                link = Link(self._bridge, self._context, self._rota.address, passwords[0])
            except Failure as failure:
                if failure.code not in LOGON or len(passwords) == 1:
                    raise
                del passwords[0]
            else:
                del passwords[1:]
                return link

    def _dial(self) -> None:
        self._show(State.CONNECTING, "connecting to {}:{}".format(*self._rota.address))
        self._link = link = self._log_on()
        structure = Structure(link.structure(VERSION), self._layouts)
        self.differences = structure.differences
        for difference in structure.differences:
            self._context.record("event", f"the server's structure differs in {difference}")
        connection = Connection(link, structure, link.trading_session(), set())
        securities = self.tables.securities
        self.tables.open(securities, connection)
        if securities.error and self._connected_at == NEVER:
            return self.close(securities.error)
        self._connection, self._connected_at = connection, self._context.now()
        self._rota.succeeded()

    def _hang_up(self, *, forget: bool = False) -> None:
        link, self._link, self._connection = self._link, None, None
        if link:
            self.tables.lost(forget=forget)
            link.disconnect()

    def _lost(self, failure: Failure) -> None:
        """Any failed call may have moved the tables on, so the connection is never used again."""
        rota, reason = self._rota, "{}:{}: {}".format(*self._rota.address, failure)
        if self._connection:
            age = self._context.now() - self._connected_at
            pause = rota.lost(short=age < self._context.settings.timeout)
        else:
            if failure.function == "MTEConnect" and failure.code in HOPELESS:
                rota.refusal = LoginRefused(reason)
            pause = rota.failed()
        self._hang_up(forget=failure.code == NOTLOGGEDIN)
        if pause is None:
            return self.close(rota.refusal or ConnectError(reason))
        self._dial_at = self._context.now() + pause
        self._show(State.DISCONNECTED, reason)

    def _show(self, state: State, reason: str) -> None:
        self._context.record("event", f"{state.value}: {reason}")
        if state is not self.state:
            self.state = state
            if on_state := self._context.settings.on_state:
                self._context.post(partial(on_state, state, reason))
