"""The connection to a router, and the loop that drives its streams and commands."""

import itertools
import logging
from collections.abc import Callable
from typing import Any, Final

from ..session.errors import ConnectError, SessionClosed
from ..session.rota import Rota
from ..session.state import State
from .commands import Command, Commands
from .context import Context
from .interface import CallFailed, Connection, Environment, Status
from .stream import Stream

_LONGEST_PAUSE: Final = 5.0
"""Between calls of `cg_conn_process`, however far behind the event loop is."""
_numbers: Final = itertools.count(1)


class Session:
    """Call `poll` again after the seconds that it returns, and after any other method.

    What it has to say is in the context's news. `on_state` gets each state, its reason, and with
    CLOSED the error that ended the session, if any. `unasked` gets replies that nobody awaits.
    """

    def __init__(
        self,
        context: Context,
        environment: Environment,
        on_state: Callable[[State, str, Exception | None], object],
        unasked: Callable[[Any], object],
    ) -> None:
        self.state = State.DISCONNECTED
        self.rows_applied = 0
        """Counted by the event loop. While it lags, the library is left to hold the rows."""
        self._context, self._settings = context, context.settings
        self._environment, self._on_state = environment, on_state
        self._rota = Rota(self._settings.addresses, self._settings.reconnect)
        self._connection: Connection | None = None
        self._linked = False
        """Whether the router has the exchange."""
        self._succeeded = False
        """Whether this connection has ever had it."""
        self._was_active = False
        self._since = self._processed_at = context.now()
        """When the connection, or the wait for the next, took its present turn."""
        self._due_at = 0.0
        self._streams: list[Stream] = []
        self._commands: Commands | None = None
        self._scheme = self._settings.commands if isinstance(self._settings.commands, str) else ""
        if self._settings.commands and context.records.commands:
            self._commands = Commands(context, f"commands{next(_numbers)}", unasked)

    def subscribe(self, stream: Stream) -> None:
        self._streams.append(stream)

    def unsubscribe(self, stream: Stream) -> None:
        if stream in self._streams:
            self._streams.remove(stream)
            stream.stop()
            self._context.event(f"{stream.wish.name}: unsubscribed")

    def send(self, command: Command) -> None:
        if self._commands and self.state not in (State.CLOSING, State.CLOSED):
            self._commands.add(command)
        else:
            error = SessionClosed(f"{command.info.name} was not sent: the session has ended")
            self._context.tell(command.settle, error)

    def stop(self) -> None:
        """Wait for the replies that are due, for `timeout` at most, and close."""
        if self.state not in (State.CLOSING, State.CLOSED):
            self._show(State.CLOSING, "closed by the user")
            self._due_at = self._context.now() + self._settings.timeout
            if self._commands:
                self._commands.refuse_queued("the session is closing")

    def poll(self) -> float | None:
        """None once it is closed."""
        busy = False
        try:
            if self.state is not State.CLOSED:
                busy = self._step()
                self._context.flush()
        except Exception as error:
            self._end(str(error), error)
        return None if self.state is State.CLOSED else 0.0 if busy else self._settings.poll

    def _show(self, state: State, reason: str, error: Exception | None = None) -> None:
        if state is not self.state and (self.state is not State.CLOSING or state is State.CLOSED):
            self.state = state
            level = logging.WARNING if error or state is State.DISCONNECTED else logging.INFO
            self._context.event(f"{state.value}: {reason}", level)
            self._context.tell(self._on_state, state, reason, error)

    def _step(self) -> bool:
        now, commands, busy = self._context.now(), self._commands, False
        if self.state is State.CLOSING and (not commands or commands.idle or now >= self._due_at):
            self._end("closed by the user", None)
            return False
        try:
            if self._connection is None and now >= self._due_at:
                self._dial()
            if self._connection:
                busy = self._serve(self._connection, now)
        except CallFailed as error:
            self._lose(str(error))
        if not self._linked:
            for stream in self._streams:
                stream.wait()
            if commands:
                commands.post()
        return busy

    def _dial(self) -> None:
        address = self._rota.address
        self._show(State.CONNECTING, f"opening {self._settings.url(address, masked=True)}")
        self._since, self._succeeded = self._context.now(), False
        self._connection = self._environment.connection(self._settings.url(address))
        self._connection.open()

    def _serve(self, connection: Connection, now: float) -> bool:
        context, commands = self._context, self._commands
        self._follow(connection.status(), now)
        if not self._linked and self._settings.backups:
            if now > self._since + self._settings.timeout:
                self._hang_up()
                self._rota.pass_on()
                self._show(State.DISCONNECTED, "the router has no network, so the next is tried")
                return False
        if self._linked and commands:
            commands.post()
        lags = context.rows_told - self.rows_applied > self._settings.queue_size
        if lags and now < self._processed_at + _LONGEST_PAUSE:
            for stream in self._streams:
                stream.wait()
            return False
        self._processed_at = now
        busy = connection.process()
        if self._linked:
            for stream in self._streams:
                stream.step(connection)
            if commands:
                commands.listen(connection, self._command_scheme())
            if commands is None or commands.is_open:
                self._was_active = True
                self._show(State.ACTIVE, "the router has the exchange")
            elif not self._was_active and now > self._since + self._settings.timeout:
                raise ConnectError("the publisher does not open; to read only, pass commands=False")
            else:
                self._show(State.CONNECTING, "the publisher is not open")
        return busy

    def _follow(self, status: Status, now: float) -> None:
        if status in (Status.CLOSED, Status.ERROR):
            raise CallFailed(f"the connection's state is {status.name}")
        if status is Status.ACTIVE:
            if not self._linked:
                self._context.event("the connection is active")
                self._linked, self._succeeded, self._since = True, True, now
                self._rota.succeeded()
        elif self._linked:
            self._since = now
            self._unlink("the router has lost the exchange")
            self._show(State.CONNECTING, "the router has lost the exchange")

    def _command_scheme(self) -> str:
        if not self._scheme:
            path = self._environment.scheme_file(self._context.records.command_scheme())
            self._scheme = f"|FILE|{path}|message"
        return self._scheme

    def _unlink(self, reason: str) -> None:
        self._linked = False
        for stream in self._streams:
            stream.stop()
        if self._commands:
            self._commands.stop(reason)

    def _hang_up(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.release()

    def _lose(self, reason: str) -> None:
        now, (host, port) = self._context.now(), self._rota.address
        self._unlink(reason)
        self._hang_up()
        if self._succeeded:
            pause = self._rota.lost(short=now < self._since + self._settings.timeout)
        else:
            pause = self._rota.failed()
        if self.state is State.CLOSING:
            return
        if pause is None:
            raise ConnectError(f"no connection to the router at {host}:{port}: {reason}")
        self._due_at = now + pause
        self._show(State.DISCONNECTED, reason)

    def _end(self, reason: str, error: Exception | None) -> None:
        try:
            self._unlink("the session has ended")
        finally:
            self._hang_up()
            self._environment.release()
            if self._commands:
                self._commands.refuse_queued(reason)
            self._show(State.CLOSED, reason, error)
            if self._context.log:
                self._context.log.close()
