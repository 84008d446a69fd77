"""The part of a session that is the same in every protocol."""

import importlib
import logging
from collections.abc import Callable, Hashable
from contextlib import ExitStack
from typing import Any

from ..errors import DecodeError
from ..schema import Schema
from .errors import ConnectError, JournalError, NotSent, SessionClosed
from .inbox import Delivery, Inbox
from .journal import Journal
from .log import MessageLog
from .machine import NEVER, Address, Clock, Link, Machine
from .options import Options, check_address, check_options, tls_context
from .pacing import RateLimiter, Reconnect
from .requests import Pending, Requests
from .state import State

logger = logging.getLogger("specwire.session")

# Messages that left evenly may arrive bunched, so our second is longer than the exchange's.
RATE_WINDOW = 1.1


class Session(Machine):
    """Connects, reconnects, paces, journals and logs. A protocol fills in the methods under
    "What a protocol provides", using those under "What a protocol calls".

    The crash guarantees rest on one rule: whatever a protocol does between two calls of `step`
    is committed as a whole, before a byte of it is sent or a message of it is handed over. So
    keep each counter in `self.journal`, change it beside the `write` or `deliver` that it counts,
    and never send an application message again on your own.

    `package` is a generated package. `owner` names the session in its journal. With no
    `address` the session dials nowhere, and takes the first link that is accepted for it.
    """

    logon_interval = 0.0
    """The least time between two logons that the exchange allows. It holds across restarts."""

    def __init__(
        self,
        package: Any,
        owner: str,
        address: Address | None,
        options: Options,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(clock)
        check_options(options)
        self.package = package
        self.schema: Schema = importlib.import_module(f"{package.__name__}.schema").SCHEMA
        self.owner = owner
        addresses = [address, *options.get("backups", ())] if address else []
        self.addresses = [check_address(address) for address in addresses]
        self.heartbeat = options.get("heartbeat", 30.0)
        self.timeout = options.get("timeout", 10.0)
        self.queue_size = options.get("queue_size", 10_000)
        self.policy = options.get("reconnect", Reconnect())
        self.limiter = RateLimiter(options.get("rate"), RATE_WINDOW)
        self.tls = tls_context(options.get("tls"))
        self.requests = Requests(self.timeout)
        self.state = State.DISCONNECTED
        self.error: Exception | None = None
        """Why it closed, unless it was asked to."""
        self.link: Link | None = None
        self.logons = 0
        self.usable_at = self.now()
        """When it last had a connection to send on."""
        self.taps: list[Callable[[str, Any, bytes], object]] = []
        """Each is called with "in" or "out", the message and its frame. Nothing is masked."""
        self._on_state = options.get("on_state")
        self._turn = self._failures = self._excuses = 0
        self._due = 0.0
        self._released = False
        with ExitStack() as opened:
            self.journal = Journal(options.get("journal"), owner, fsync=options.get("fsync", False))
            opened.callback(self.journal.close)
            target = options.get("log")
            self._log = None if target is None else MessageLog(target)
            self.inbox: Inbox[Any] = Inbox(self.journal, self.decode_stored, self.queue_size)
            self.journal.commit()
            opened.pop_all()

    # What a protocol provides

    def dial(self, address: Address) -> None:
        """Start an attempt. It has `timeout` seconds to reach `logged_on`."""
        self.link = self.open_link(address)

    def log_on(self, link: Link) -> None:
        """A link is up: write its first message."""
        raise NotImplementedError

    def handle(self, link: Link, message: Any, frame: bytes) -> None:
        """Act on an inbound message, and `deliver` the application's ones in order."""
        raise NotImplementedError

    def handle_garbled(self, link: Link, error: DecodeError, frame: bytes) -> None:
        """Bytes did not decode. If the link stays open, reading goes on after them."""
        link.close(f"unreadable message: {error}")

    def poll(self, now: float) -> float:
        """Send heartbeats, notice a dead peer, and return when to be called again at the latest.

        It is called after every event, in every state but CLOSED.
        """
        raise NotImplementedError

    def transmit(self, message: Any) -> Hashable:
        """Number, encode, journal and `write` a user's message; return the key of its answer.

        Encode before changing anything, so that a ValidationError leaves no trace.
        """
        raise NotImplementedError

    def log_off(self, link: Link) -> None:
        """Start a clean logout; close the link when it is done. It has `timeout` seconds."""
        link.close()

    def disconnected(self, reason: str) -> None:
        """`self.link` is gone: forget what belonged to it."""

    def ended(self) -> None:
        """The session has closed for good: settle whatever still waits."""

    def describe(self, message: Any, frame: bytes) -> str:
        """The message for the log, with its secrets masked."""
        return repr(message)

    # What a protocol calls

    def write(self, link: Link, message: Any, frame: bytes | None = None) -> None:
        """Log and send any message, outside the rate limit."""
        frame = frame or self.package.encode(message)
        self._record("out", message, frame)
        link.send(frame)

    def deliver(self, message: Any, seq: int, frame: bytes, repeated: bool = False) -> None:
        """Journal an inbound message and queue it for the user; `repeated` marks a redelivery."""
        self.inbox.put(message, seq, frame, repeated)

    def logged_on(self) -> None:
        """The user may send from now on."""
        self.logons += 1
        self._failures = self._excuses = 0
        self._enter(State.ACTIVE, "logged on", NEVER)

    def excuse(self) -> None:
        """Call before closing a link whose failure will pass: it is not counted, up to 3 times."""
        if self.state is State.CONNECTING and self._excuses < 3:
            self._excuses += 1
            self._enter(State.DISCONNECTED, "told to wait", self.now() + self.policy.delay)

    def fail(self, error: Exception) -> None:
        """End the session for good. The user's calls raise `error`."""
        if self.state is not State.CLOSED:
            self.error = error
            self._finish(str(error))

    def note(self, text: str, level: int = logging.INFO) -> None:
        """Put an event in the logs."""
        logger.log(level, "%s: %s", self.owner, text)
        if self._log:
            self._log.add(self.clock.time_ns(), "event", text)

    def now(self) -> float:
        return self.clock.monotonic()

    def decode_stored(self, frame: bytes) -> Any:
        try:
            return self.package.decode(frame)
        except DecodeError as error:
            raise JournalError(f"the journal holds another revision's message: {error}") from None

    # What the user's side calls

    def ready_at(self) -> float:
        """The monotonic time from which `send` is allowed; NEVER while there is no session."""
        if self.state is not State.ACTIVE or self.link is None or self.link.congested:
            return NEVER
        return self.limiter.ready_at()

    def check_open(self) -> None:
        if self.state in (State.CLOSING, State.CLOSED):
            raise self.error or SessionClosed("the session is closed")

    def send(self, message: Any) -> Hashable:
        """Send at once, or raise NotSent. Nothing is queued, so nothing stale goes out later."""
        now = self.clock.monotonic()
        if now < self.ready_at():
            self.check_open()
            why = "is at its rate limit" if self.ready_at() < NEVER else "has no usable connection"
            raise NotSent(f"{type(message).__name__} was not sent: the session {why}")
        key = self.transmit(message)
        self.limiter.record(now)
        return key

    def request(self, message: Any) -> Pending:
        """Send, and expect the protocol to call `requests.settle` with the message's key."""
        key = self.send(message)
        return self.requests.expect(key, f"{type(message).__name__} {key}", self.now())

    def take(self) -> Delivery[Any] | None:
        """The next inbound message. Asking for it marks the one before as handled."""
        return self.inbox.take()

    def stop(self) -> None:
        """Log out. The state becomes CLOSED when that is done."""
        if self.state is State.ACTIVE and self.link:
            self._enter(State.CLOSING, "logging out", self.now() + self.timeout)
            self.log_off(self.link)
        elif self.state not in (State.CLOSING, State.CLOSED):
            self._finish("closed")

    def release(self, *, handled: bool = True) -> None:
        """Close the journal and the log. `handled` is about the last message taken."""
        if self.state is not State.CLOSED:
            self._finish("closed")
        try:
            if not self._released:
                self.inbox.close(handled=handled)
                self.journal.commit()
        finally:
            self.abandon()

    def abandon(self) -> None:
        """Let go of the files with no last commit, as a killed process does."""
        self._released = True
        self.inbox.forget()
        self.journal.close()
        if self._log:
            self._log.close()

    # The Machine

    def connection_made(self, link: Link) -> None:
        if not link.dialled:
            if self.state is not State.DISCONNECTED:
                return link.close("a session is open already")
            self.link = link
            self._enter(State.CONNECTING, "accepted", self.now() + self.timeout)
        elif self.logon_interval and link is self.link:
            self.journal.set("logon_time", self.clock.time_ns())
        link.context = self.package.Decoder()
        self.log_on(link)

    def data_received(self, link: Link, data: bytes) -> None:
        decoder = link.context
        decoder.push(data)
        failure = None
        while not link.closed:
            try:
                message = decoder.pull()
            except DecodeError as error:
                if error is failure:
                    return link.close(f"the stream cannot be read on: {error}")
                failure = error
                self.note(f"unreadable message: {error}", logging.WARNING)
                self.handle_garbled(link, error, decoder.raw)
                continue
            if message is None:
                return
            frame = decoder.raw
            self._record("in", message, frame)
            self.handle(link, message, frame)

    def connection_lost(self, link: Link, reason: str) -> None:
        if link is not self.link:
            return
        self.link = None
        if self.state is State.ACTIVE and not link.congested:
            self.usable_at = self.now()
        reason = f"{link.address[0]}:{link.address[1]}: {reason or 'closed'}"
        self.disconnected(reason)
        if self.state is State.CLOSING:
            self._finish("logged out")
        elif self.state in (State.CONNECTING, State.ACTIVE):
            self._retry(reason)

    def step(self) -> float:
        due = NEVER
        if self.state is not State.CLOSED:
            now = self.clock.monotonic()
            if self.state is State.ACTIVE and self.link and not self.link.congested:
                self.usable_at = now
            self._hold_back(now)
            if now >= self._due:
                self._overdue(now)
            if not self.closed:
                due = min(self.poll(now), self.requests.expire(now), self._due)
        if self._log:
            self._log.flush()
        if self.journal.dirty and not self._released:
            self.journal.commit()
        return due

    def crashed(self, link: Link | None, error: Exception) -> None:
        """What was half done is neither stored nor sent: the journal stays at its last commit."""
        for changed in self.changed:
            changed.outgoing.clear()
        self._on_state, on_state = None, self._on_state
        self.error = self.error or error
        self._finish(str(error))
        self.abandon()
        self._log = None
        if on_state:
            try:
                on_state(State.CLOSED, str(error))
            except Exception:
                logger.exception("on_state failed")

    @property
    def closed(self) -> bool:
        return self.state is State.CLOSED

    def _record(self, direction: str, message: Any, frame: bytes) -> None:
        if self._log:
            self._log.add(self.clock.time_ns(), direction, self.describe(message, frame))
        for tap in self.taps:
            tap(direction, message, frame)

    def _hold_back(self, now: float) -> None:
        if self.paused:
            # The silence is of our own making.
            for link in self.links:
                link.last_received = now
        paused = self.inbox.full and self.state is State.ACTIVE and not self.awaits_answer()
        if paused and not self.paused:
            self.note("too many unread messages: reading stops until they are taken")
        self.paused = paused

    def awaits_answer(self) -> bool:
        """While true, reading goes on past a full inbox: the answer lies behind those messages."""
        return bool(self.requests.waiting)

    def _enter(self, state: State, reason: str, due: float) -> None:
        lost = self.state is State.ACTIVE and state is State.DISCONNECTED
        self.state, self._due = state, due
        self.note(f"{state.value}: {reason}", logging.WARNING if lost else logging.INFO)
        if self._on_state:
            self._on_state(state, reason)

    def _overdue(self, now: float) -> None:
        if self.state is not State.DISCONNECTED:
            reason = f"no answer in {self.timeout:g} s"
            self.link.close(reason) if self.link else self._retry(reason)
        elif not self.addresses:
            self._due = NEVER
        elif (wait := self._logon_wait()) > 0:
            self._due = now + wait
        else:
            address = self.addresses[self._turn % len(self.addresses)]
            self._enter(State.CONNECTING, f"{address[0]}:{address[1]}", now + self.timeout)
            self.dial(address)

    def _logon_wait(self) -> float:
        since: float = (self.clock.time_ns() - self.journal.get("logon_time", 0)) / 1e9
        # A wall clock that was set back must not keep us out.
        return self.logon_interval - since if 0 <= since < self.logon_interval - 1e-3 else 0

    def _retry(self, reason: str) -> None:
        if not self.addresses:
            return self._enter(State.DISCONNECTED, reason, NEVER)
        if self.state is State.CONNECTING:
            self._failures += 1
            self._turn += 1
        rounds, within = divmod(self._failures, len(self.addresses))
        allowed = self.policy.rounds if self.logons else self.policy.first_rounds
        if allowed is not None and rounds >= allowed:
            return self.fail(ConnectError(reason))
        pause = 0.0 if within else self.policy.pause(rounds - (not self.logons))
        self._enter(State.DISCONNECTED, reason, self.now() + pause)

    def _finish(self, reason: str) -> None:
        self._enter(State.CLOSED, reason, NEVER)
        for link in list(self.links):
            link.close(reason)
        self.requests.fail_all(self.error or SessionClosed("the session closed before the answer"))
        self.ended()
