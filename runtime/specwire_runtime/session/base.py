"""The part of a session that is the same in every protocol."""

import logging
from collections.abc import Callable, Hashable
from typing import Final, cast

from mypy_extensions import mypyc_attr

from ..errors import DecodeError
from .codec import Codec
from .delivery import Delivery
from .errors import ConnectError, JournalError, NotSent, SessionClosed
from .inbox import Inbox
from .journal import Journal
from .log import MessageLog
from .machine import NEVER, Address, Clock, Link, Machine
from .options import Options, Reconnect, addresses_of, check_options, tls_context
from .pacing import RATE_WINDOW, RateLimiter
from .requests import Pending, Requests
from .rota import Rota
from .state import MOVES, SHOWN, Phase, Signal, State

logger: Final = logging.getLogger("specwire.session")


@mypyc_attr(allow_interpreted_subclasses=True)
class Session(Machine):
    """Connects, reconnects, paces, journals and logs. A protocol fills in the methods under
    "What a protocol provides", using those under "What a protocol calls".

    The crash guarantees rest on one rule: whatever a protocol does between two calls of `step`
    is committed as a whole, before a byte of it is sent or a message of it is handed over. So
    keep each counter in `self.journal`, change it beside the `write` or `deliver` that it counts,
    and never send an application message again on your own.

    `owner` names the session in its journal. With no `address` the session dials nowhere, and
    takes the first link that is accepted for it. A user's flags and addresses are typed `object`
    here and in subclasses: compiled code would refuse a list for a pair, or 1 for True.
    """

    def __init__(
        self,
        codec: Codec,
        owner: str,
        address: object,
        options: Options,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(clock)
        check_options(options)
        self.codec = codec
        self.owner = owner
        self._rota = Rota(addresses_of(address, options), options.get("reconnect", Reconnect()))
        self.heartbeat = float(options.get("heartbeat", 30))
        self.timeout = float(options.get("timeout", 10))
        self.queue_size = options.get("queue_size", 10_000)
        self.logon_interval = 0.0
        """The least time between two logons that the exchange allows. It holds across restarts."""
        self.rests = False
        """Whether the peer counts `logon_interval` from the end of a session."""
        self.redial_interval = 0.0
        """The least time between two attempts at one address."""
        self._dialled_at: dict[Address, float] = {}
        self.limiter = RateLimiter(options.get("rate"), RATE_WINDOW)
        self.tls = tls_context(options.get("tls"))
        self.requests = Requests(self.timeout)
        self.phase = Phase.WAITING
        self.error: Exception | None = None
        """Why it closed, unless it was asked to."""
        self.link: Link | None = None
        self.logons = 0
        self.usable_at = self.clock.monotonic()
        """When it last had a connection to send on."""
        self.taps: list[Callable[[str, object, bytes], object]] = []
        """Each is called with "in" or "out", the message and its frame. Nothing is masked."""
        self._on_state = options.get("on_state")
        self._deadline = 0.0
        """When the phase has lasted too long."""
        self._released = False
        self._log: MessageLog | None = None
        fsync = bool(cast("dict[str, object]", options).get("fsync"))
        self.journal = Journal(options.get("journal"), owner, fsync=fsync)
        self.inbox = Inbox(self.journal, self.decode_stored, self.queue_size)
        try:
            target = options.get("log")
            self._log = None if target is None else MessageLog(target)
            self.journal.commit()
        except BaseException:
            self.abandon()
            raise

    # What a protocol provides

    def dial(self, address: Address) -> None:
        """Start an attempt. It has `timeout` seconds to reach `logged_on`."""
        self.link = self.open_link(address)

    def log_on(self, link: Link) -> None:
        """A link is up: write its first message."""
        raise NotImplementedError

    def handle(self, link: Link, message: object, frame: bytes) -> None:
        """Act on an inbound message, and `deliver` the application's ones in order."""
        raise NotImplementedError

    def handle_garbled(self, link: Link, error: DecodeError, frame: bytes) -> None:
        """Bytes did not decode. If the link stays open, reading goes on after them.

        Call `heard` for what is a message all the same.
        """
        link.close(f"unreadable message: {error}")

    def behind(self) -> bool:
        """Whether inbound messages are known to be missing. The session is not ACTIVE meanwhile."""
        return False

    def set_current(self, current: bool) -> None:
        """The session has become ACTIVE, or is so no longer. It is called before `on_state`."""

    def poll(self, now: float) -> float:
        """Send heartbeats, notice a dead peer, and return when to be called again at the latest.

        It is called after every event, in every phase but CLOSED.
        """
        raise NotImplementedError

    def limiter_for(self, message: object) -> RateLimiter:
        return self.limiter

    def transmit(self, message: object) -> Hashable:
        """Number, encode, journal and `write` a user's message; return the key of its answer.

        Encode before changing anything, so that a ValidationError leaves no trace.
        """
        raise NotImplementedError

    def log_off(self, link: Link) -> None:
        """Start a clean logout; close the link when it is done."""
        link.close()

    def disconnected(self, reason: str) -> None:
        """`self.link` is gone: forget what belonged to it."""

    def ended(self) -> None:
        """The session has closed for good: settle whatever still waits."""

    def describe(self, message: object, frame: bytes) -> str:
        """The message for the log, with its secrets masked."""
        return repr(message)

    def decode_stored(self, frame: bytes) -> object:
        try:
            return self.codec.decode(frame)
        except DecodeError as error:
            raise JournalError(f"the journal holds another revision's message: {error}") from None

    # What a protocol calls

    def write(self, link: Link, message: object, frame: bytes | None = None) -> None:
        """Log and send any message, outside the rate limit."""
        frame = frame or self.codec.encode(message)
        self._record("out", message, frame)
        link.send(frame)

    def flush(self) -> None:
        """Commit and send what was written, so that the work which follows does not delay it."""
        if self.write_now is not None:
            try:
                self._store()
            except Exception as error:
                self.crashed(None, error)
            self.write_now()

    def heard(self, link: Link, message: object, frame: bytes) -> None:
        """Log an inbound message, and count it as a sign of life."""
        link.last_heard = link.last_received
        self._record("in", message, frame)

    def deliver(self, message: object, seq: int, frame: bytes, repeated: bool = False) -> None:
        """Journal an inbound message and queue it for the user; `repeated` marks a redelivery."""
        self.inbox.put(message, seq, frame, repeated)

    def logged_on(self) -> None:
        """The user may send from now on."""
        self.logons += 1
        self._rota.succeeded()
        self._move(Signal.BEHIND if self.behind() else Signal.CAUGHT_UP, "logged on")

    def extend_logon(self) -> None:
        """Logging on has made progress, so its `timeout` starts again."""
        if self.phase is Phase.LOGGING_ON:
            self._deadline = self.now() + self.timeout

    def excuse(self) -> None:
        """Call before closing a link whose failure will pass: it is not counted, up to 3 times."""
        if self.phase is Phase.LOGGING_ON and (pause := self._rota.excused()) is not None:
            self._move(Signal.LINK_LOST, "told to wait", self.now() + pause)

    def refused(self, link: Link, error: Exception) -> None:
        """The login was refused. Unless another address takes it, the session ends with `error`."""
        self._rota.refusal = error
        link.close(str(error))

    def fail(self, error: Exception) -> None:
        """End the session for good. The user's calls raise `error`."""
        if not self.closed:
            self.error = error
            self._move(Signal.FAILED, str(error))

    def note(self, text: str, level: int = logging.INFO) -> None:
        """Put an event in the logs."""
        logger.log(level, "%s: %s", self.owner, text)
        if self._log:
            self._log.add(self.clock.time_ns(), "event", text)

    def now(self) -> float:
        return self.clock.monotonic()

    def read(self, link: Link) -> None:
        """Handle each message that the link's decoder has whole."""
        decoder, failure = link.decoder, None
        while decoder is not None and not link.closed:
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
            self.heard(link, message, frame)
            self.handle(link, message, frame)

    # What the user's side calls

    @property
    def state(self) -> State:
        return SHOWN[self.phase]

    @property
    def online(self) -> bool:
        """Whether it is logged on, and has not been asked to stop."""
        return self.phase is Phase.CURRENT or self.phase is Phase.RECOVERING

    @property
    def closed(self) -> bool:
        return self.phase is Phase.CLOSED

    def can_send(self) -> bool:
        """But for the rate limit."""
        return self.online and self.link is not None and not self.link.congested

    def ready_at(self, message: object = None) -> float:
        """The monotonic time from which `send` is allowed; NEVER while there is no session."""
        return self.limiter_for(message).ready_at() if self.can_send() else NEVER

    def check_open(self) -> None:
        if self.state in (State.CLOSING, State.CLOSED):
            raise self.error or SessionClosed("the session is closed")

    def send(self, message: object) -> Hashable:
        """Send at once, or raise NotSent. Nothing is queued, so nothing stale goes out later."""
        now, ready = self.clock.monotonic(), self.ready_at(message)
        if now < ready:
            self.check_open()
            why = "is at its rate limit" if ready < NEVER else "has no usable connection"
            raise NotSent(f"{type(message).__name__} was not sent: the session {why}")
        key = self.transmit(message)
        self.limiter_for(message).record(now)
        return key

    def request(self, message: object) -> Pending:
        """Send, and expect the protocol to call `requests.settle` with the message's key."""
        key = self.send(message)
        return self.requests.expect(key, f"{type(message).__name__} {key}", self.now())

    def take(self) -> Delivery[object] | None:
        """The next inbound message. Asking for it marks the one before as handled."""
        return self.inbox.take()

    def has_news(self) -> bool:
        """Whether one who waits for a message should wake."""
        return self.inbox.waiting or self.closed

    def stop(self) -> None:
        """Fetch what is missing, and log out. The state is CLOSED within `timeout`."""
        self._follow()
        self._move(Signal.STOP, "logging out" if self.online else "closed")

    def release(self, *, handled: bool = True) -> None:
        """Close the journal and the log. `handled` is about the last message taken."""
        self._move(Signal.FAILED, "closed")
        try:
            if not self._released:
                self.inbox.record(handled=handled)
                self.journal.commit()
        finally:
            self.abandon()

    def abandon(self) -> None:
        """Let go of the files with no last commit, as a killed process does."""
        self._released = True
        self.inbox.close()
        if self._log:
            self._log.close()

    # The Machine

    def connection_made(self, link: Link) -> None:
        if not link.dialled:
            if self.phase is not Phase.WAITING:
                return link.close("a session is open already")
            self.link = link
            self._move(Signal.DIALLED, "accepted", self.now() + self.timeout)
        elif self.logon_interval and link is self.link:
            self.journal.set("logon_time", self.clock.time_ns())
        link.decoder = self.codec.decoder()
        self.log_on(link)

    def data_received(self, link: Link, data: bytes) -> None:
        if link.decoder is not None:
            link.decoder.push(data)
            self.read(link)

    def connection_lost(self, link: Link, reason: str) -> None:
        if link is not self.link:
            return
        if self.can_send():
            self.usable_at = self.now()
        if self.rests and self.logon_interval and self.logons:
            self.journal.set("ended_time", self.clock.time_ns())
        self.link = None
        reason = f"{link.place}: {reason or 'closed'}"
        self.disconnected(reason)
        if self.state is State.CLOSING:
            self._move(Signal.LINK_LOST, "logged out")
        elif self.online:
            short = self.phase is Phase.RECOVERING or self.now() < link.created + self.timeout
            self._retry(reason, self._rota.lost(short=short) if link.dialled else NEVER)
        elif self.phase is Phase.LOGGING_ON:
            self._retry(reason, self._rota.failed() if link.dialled else NEVER)

    def step(self) -> float:
        due = NEVER
        if not self.closed:
            now = self.clock.monotonic()
            if self.can_send():
                self.usable_at = now
            if now >= self._deadline:
                self._overdue(now)
            self._follow()
            if not self.closed:
                due = self.poll(now)
                if self._follow():
                    due = now
                due = min(due, min(self.requests.expire(now), self._deadline))
        self._store()
        return due

    def _store(self) -> None:
        if self._log:
            self._log.flush()
        if self.journal.dirty and not self._released:
            self.journal.commit()

    def crashed(self, link: Link | None, error: Exception) -> None:
        """What was half done is neither stored nor sent: the journal stays at its last commit."""
        for changed in self.changed:
            changed.outgoing.clear()
        on_state, self._on_state = self._on_state, None
        was_open = not self.closed
        self.error = self.error or error
        self._move(Signal.FAILED, str(error))
        self._finish(str(error))
        self.abandon()
        self._log = None
        if on_state and was_open:
            try:
                on_state(State.CLOSED, str(error))
            except Exception:
                logger.exception("on_state failed")

    def _record(self, direction: str, message: object, frame: bytes) -> None:
        if self._log:
            self._log.add(self.clock.time_ns(), direction, self.describe(message, frame))
        for tap in self.taps:
            tap(direction, message, frame)

    def _follow(self) -> bool:
        """Keep the phase true to `behind`, and say whether it has moved."""
        phase = self.phase
        if phase is Phase.CURRENT:
            if self.behind():
                self._move(Signal.BEHIND, "fetching missed messages")
        elif (phase is Phase.RECOVERING or phase is Phase.DRAINING) and not self.behind():
            self._move(Signal.CAUGHT_UP, "no message is missing")
        return self.phase is not phase

    def _move(self, signal: Signal, reason: str, deadline: float = NEVER) -> None:
        before, shown, was_online = self.phase, self.state, self.online
        phase = MOVES[before].get(signal)
        if phase is None:
            return
        if phase is Phase.DRAINING:
            deadline = self.now() + self.timeout / 2
        elif phase is Phase.LOGGING_OUT:
            # Draining has had up to half of the time.
            deadline = self.now() + self.timeout
            deadline = min(deadline, self._deadline + self.timeout / 2)
        self.phase, self._deadline = phase, deadline
        if Phase.CURRENT in (before, phase):
            self.set_current(phase is Phase.CURRENT)
        if self.state is not shown:
            lost = was_online and phase is Phase.WAITING
            self.note(f"{self.state.value}: {reason}", logging.WARNING if lost else logging.INFO)
            if self._on_state:
                self._on_state(self.state, reason)
        if phase is Phase.CLOSED:
            self._finish(reason)
        elif phase is Phase.LOGGING_OUT and self.link:
            self.log_off(self.link)

    def _overdue(self, now: float) -> None:
        reason = f"no answer in {self.timeout:g} s"
        if self.phase is Phase.DRAINING:
            self.note("logging out, though messages are missing", logging.WARNING)
            self._move(Signal.CAUGHT_UP, reason)
        elif self.link:
            self.link.close(reason)
        elif self.phase is not Phase.WAITING:
            self._retry(reason, self._rota.failed())
        elif not self._rota.addresses:
            self._deadline = NEVER
        elif (wait := max(self._logon_wait(), self._redial_wait(now))) > 0:
            self._deadline = now + wait
        else:
            address = self._rota.address
            self._dialled_at[address] = now
            self._move(Signal.DIALLED, f"{address[0]}:{address[1]}", now + self.timeout)
            self.dial(address)

    def _logon_wait(self) -> float:
        # A reconnect is tried sooner, since it may have to go on to a backup.
        ended = 0 if self.logons else self.journal.number("ended_time")
        since = (self.clock.time_ns() - max(self.journal.number("logon_time"), ended)) / 1e9
        # A wall clock that was set back must not keep us out.
        return self.logon_interval - since if 0 <= since < self.logon_interval - 1e-3 else 0.0

    def _redial_wait(self, now: float) -> float:
        return self._dialled_at.get(self._rota.address, -NEVER) + self.redial_interval - now

    def _retry(self, reason: str, pause: float | None) -> None:
        if pause is None:
            self.fail(self._rota.refusal or ConnectError(reason))
        else:
            self._move(Signal.LINK_LOST, reason, self.now() + pause)

    def _finish(self, reason: str) -> None:
        for link in list(self.links):
            link.close(reason)
        cause = "the session closed before the answer; the outcome is unknown"
        self.requests.fail_all(self.error or SessionClosed(cause))
        self.ended()
