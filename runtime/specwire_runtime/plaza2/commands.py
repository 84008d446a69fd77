"""The publisher and its listener: pacing, replies and timeouts. No command is posted twice."""

import logging
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Final

from ..errors import DecodeError
from ..schema import RecordInfo
from ..session.errors import NotSent, Rejected, RequestTimeout
from ..session.pacing import RATE_WINDOW, RateLimiter
from . import interface
from .context import CHECK_EVERY, Context
from .interface import CallFailed, Connection, Layout, Status
from .layouts import Reader, SchemeError, command_differences, differences, least_size, table_name

TOO_FAST: Final = 99
NOT_DELIVERED: Final = 100
_GRACE: Final = 2.0
"""Seconds by which the library's own timeout may be late."""


@dataclass(eq=False)
class Command:
    info: RecordInfo
    record: bytes
    text: str
    """For the log."""
    settle: Callable[[object], object]
    """Called once, on the event loop: with the reply, an exception, or None when it is posted."""
    awaits_reply: bool
    withdrawn: bool = False
    """Set from the event loop. It is then not posted, unless that has begun."""


class Commands:
    def __init__(self, context: Context, name: str, unasked: Callable[[Any], object]) -> None:
        self.is_open = False
        self._context, self._settings, self._name = context, context.settings, name
        self._unasked = unasked
        self._limiter = RateLimiter(self._settings.rate, RATE_WINDOW)
        self._queue: deque[Command] = deque()
        self._posted: dict[int, tuple[Command, float]] = {}
        """By user_id, with the time at which each is given up; the earliest first."""
        self._last_id = 0
        self._publisher: interface.Publisher | None = None
        self._listener: interface.Listener | None = None
        self._readers: dict[int, tuple[Reader, int]] = {}
        self._unfit: dict[str, list[str]] = {}
        self._due_at = 0.0
        self._usable_at = self._active_at = context.now()

    @property
    def idle(self) -> bool:
        return not self._posted

    def add(self, command: Command) -> None:
        self._queue.append(command)

    def listen(self, connection: Connection, scheme: str) -> None:
        """Take the replies, and open the publisher and its listener if need be."""
        now = self._context.now()
        try:
            if self._listener:
                self._hear(self._listener)
            if self._publisher is None:
                if now >= self._due_at:
                    self._open(connection, scheme)
            elif not self.is_open or now >= self._due_at:
                self._due_at = now + CHECK_EVERY
                self._check(connection, self._publisher)
        except CallFailed as error:
            self._context.event(f"the publisher is lost: {error}", logging.WARNING)
            self.stop(str(error))
            self._due_at = now + self._settings.reconnect.delay

    def post(self) -> None:
        """Post what may go now, and give up what has waited too long."""
        now, timeout = self._context.now(), self._settings.timeout
        if self.is_open:
            self._usable_at = now
            self._beat(now)
        while self._queue:
            command, penalty = self._queue.popleft(), self._limiter.held_until - now
            if command.withdrawn:
                self._context.event(f"{command.info.name} was not sent: its caller gave up")
            elif now > self._usable_at + timeout:
                self._refuse(command, f"there has been no usable connection for {timeout:g} s")
            elif penalty > timeout:
                self._refuse(command, f"a flood penalty lasts {penalty:.1f} s more")
            elif self._publisher and self.is_open and now >= self._limiter.ready_at():
                self._post(self._publisher, command)
            else:
                self._queue.appendleft(command)
                break
        while self._posted and next(iter(self._posted.values()))[1] <= now:
            self._give_up(next(iter(self._posted)), "no reply came")

    def stop(self, reason: str) -> None:
        """Close the publisher. What has no reply by now will get none."""
        publisher, listener = self._publisher, self._listener
        self._publisher = self._listener = None
        if listener:
            listener.release()
        if publisher:
            publisher.release()
        if listener:
            for event in listener.take():
                if isinstance(event, interface.Reply):
                    self._answer(event)
        for user_id in list(self._posted):
            self._give_up(user_id, reason)
        self.is_open, self._due_at = False, 0.0

    def refuse_queued(self, reason: str) -> None:
        while self._queue:
            self._refuse(self._queue.popleft(), reason)

    # Opening.

    def _open(self, connection: Connection, scheme: str) -> None:
        milliseconds = max(round(self._settings.reply_timeout * 1000), 1)
        url = f"p2mq://FORTS_SRV;category=FORTS_MSG;name={self._name};timeout={milliseconds}"
        url += f";scheme={scheme}"
        self._context.event(f"opening {url}")
        try:
            self._publisher = connection.publisher(url)
        except CallFailed as error:
            raise SchemeError(f"CGate refuses {url}: {error}") from None
        self._publisher.open()

    def _check(self, connection: Connection, publisher: interface.Publisher) -> None:
        status = publisher.status()
        if status is Status.ACTIVE and self._listener is None:
            self._listener = connection.listener(f"p2mqreply://;ref={self._name}")
            self._listener.open()
        elif status is Status.ACTIVE and self._listener:
            status = self._listener.status()
        if status in (Status.CLOSED, Status.ERROR):
            raise CallFailed(f"its state is {status.name}")

    def _opened(self, layouts: list[Layout]) -> None:
        """The listener's scheme is the publisher's."""
        records = self._context.records
        by_name = {layout.name: layout for layout in layouts}
        by_id = {layout.msgid: layout for layout in layouts}
        self._readers, unreadable = {}, {}
        for info in records.replies:
            assert isinstance(info.msgid, int)
            layout = by_id.get(info.msgid)
            if (found := differences(info, layout)) or layout is None:
                unreadable[info.msgid] = found
            else:
                self._readers[info.msgid] = records.reader(info, layout), least_size(layout)
        self._unfit = {
            info.name: command_differences(info, by_name.get(table_name(info)))
            + [fault for msgid in info.replies for fault in unreadable.get(msgid, ())]
            for info in records.commands
        }
        self._context.event("the publisher is open")
        for name, found in self._unfit.items():
            if found:
                self._context.event(f"{name} cannot be sent: {'; '.join(found)}", logging.WARNING)
        self.is_open = True

    # Posting.

    def _beat(self, now: float) -> None:
        interval, records = self._settings.heartbeat, self._context.records
        if interval and not self._queue and now >= self._active_at + interval:
            self._active_at, info = now, records.schema.messages["CODHeartbeat"]
            self.add(Command(info, bytes(info.size), "CODHeartbeat()", lambda _: None, False))

    def _refuse(self, command: Command, reason: str, kind: type[Exception] = NotSent) -> None:
        error = kind(f"{command.info.name} was not sent: {reason}")
        self._context.event(str(error), logging.WARNING)
        self._context.tell(command.settle, error)

    def _post(self, publisher: interface.Publisher, command: Command) -> None:
        context, info = self._context, command.info
        if found := self._unfit[info.name]:
            return self._refuse(command, f"in its scheme, {'; '.join(found)}", SchemeError)
        user_id = self._last_id = self._last_id % 0xFFFFFFFF + 1
        context.write("out", f"#{user_id} {command.text}")
        context.flush()
        doubt = ""
        try:
            publisher.post(table_name(info), command.record, user_id, bool(info.replies))
        except CallFailed as error:
            self._due_at = 0.0
            if error.harmless:
                return self._refuse(command, str(error))
            doubt = str(error)
        self._active_at = now = context.now()
        self._limiter.record(now)
        if info.replies or doubt:
            self._posted[user_id] = command, now + self._settings.reply_timeout + _GRACE
        if doubt:
            self._give_up(user_id, doubt, unsettled=True)
        elif not command.awaits_reply:
            context.tell(command.settle, None)

    # Replies.

    def _hear(self, listener: interface.Listener) -> None:
        closed = False
        for event in listener.take():
            match event:
                case interface.Opened(layouts):
                    self._opened(layouts)
                case interface.Reply():
                    self._answer(event)
                case interface.TimedOut(user_id):
                    self._give_up(user_id, "no reply came")
                case interface.Closed():
                    closed = True
        if closed:
            raise CallFailed("the listener for its replies was closed")

    def _give_up(self, user_id: int, reason: str, *, unsettled: bool = False) -> None:
        if user_id in self._posted:
            command, _ = self._posted.pop(user_id)
            text = f"{command.info.name} may have been carried out: {reason}"
            self._context.event(f"#{user_id} {text}", logging.WARNING)
            if command.awaits_reply or unsettled:
                self._context.tell(command.settle, RequestTimeout(text))

    def _decode(self, event: interface.Reply) -> Any:
        if event.msgid not in self._readers:
            raise DecodeError("the package lacks it", "", 0, f"reply {event.msgid}")
        read, size = self._readers[event.msgid]
        if len(event.record) < size:
            raise DecodeError("it is cut short", "", len(event.record), f"reply {event.msgid}")
        return read(event.record, 0, b"")

    def _answer(self, event: interface.Reply) -> None:
        context, user_id = self._context, event.user_id
        try:
            reply = self._decode(event)
        except DecodeError as error:
            context.write("in", f"#{user_id} reply {event.msgid}: {event.record.hex()}")
            return self._give_up(user_id, f"its reply cannot be read: {error}")
        context.write("in", f"#{user_id} {reply!r}")
        code, text = getattr(reply, "code", 0), getattr(reply, "message", "")
        if event.msgid == TOO_FAST:
            code = TOO_FAST
            self._limiter.hold(context.now() + getattr(reply, "penalty_remain", 1000) / 1000)
        command, _ = self._posted.get(user_id, (None, 0))
        if event.msgid == NOT_DELIVERED:
            self._give_up(user_id, f"reply 100 says: {text} (code {code})")
        elif command:
            del self._posted[user_id]
            if command.awaits_reply:
                outcome = Rejected(code, text, reply) if code else reply
                context.tell(self._hand_over, command, outcome, reply)
        if not (command and command.awaits_reply):
            context.tell(self._unasked, reply)

    def _hand_over(self, command: Command, outcome: object, reply: object) -> None:
        """On the event loop, where it is certain whether anybody still waits."""
        if command.withdrawn:
            self._unasked(reply)
        else:
            command.settle(outcome)
