"""TWIME's session layer, with no I/O."""

import copy
import logging
from collections import deque
from collections.abc import Hashable
from typing import Any

from ..session.base import Session
from ..session.errors import LoginRefused, NotSent, SessionClosed, SessionError
from ..session.machine import NEVER, Address, Clock, Link
from ..session.options import Options, check_address
from ..session.requests import Pending
from ..session.sequencer import Sequencer
from ..session.state import State
from .channel import Channel, Fetch
from .describing import HEADER, describe
from .tracking import Tracking

GATEWAY_PAGE, RECOVERY_PAGE = 10, 1000
# The exchange's schema says which way a message goes only by its template id.
SESSION_IDS, REQUEST_IDS = range(5000, 6000), range(6000, 7000)

_DEFAULTS: Options = {"heartbeat": 5.0, "rate": 30}
_PASSING_REJECTS = (1, 5, 6)
_FINISHED, _OUT_OF_BOUNDS, _SEQUENCE_RESET = 0, 2, 11
_RECOVERY_FROM = 5 * GATEWAY_PAGE
_LATE_ANSWERS = 2.0
_LONG_ABSENCE_NS = 600 * 10**9


class TwimeSession(Session):
    logon_interval = 1.1

    def __init__(
        self,
        package: Any,
        address: Address,
        *,
        login: str,
        recovery: Address | None = None,
        from_seq: int | None = None,
        page: int = GATEWAY_PAGE,
        options: Options | None = None,
        clock: Clock | None = None,
    ) -> None:
        if not 1 <= (options or {}).get("heartbeat", 1) <= 60:
            raise ValueError("heartbeat must be from 1 to 60 seconds")
        if page < 1 or (from_seq is not None and from_seq < 1):
            raise ValueError("page and from_seq must be at least 1")
        package.encode(package.Establish(keepalive_interval=1000, credentials=login))
        self._recovery_address = check_address(recovery) if recovery else None
        super().__init__(package, f"TWIME {login}", address, _DEFAULTS | (options or {}), clock)
        self.order = Sequencer(self.journal, self.queue_size, self._release)
        self.tracking = Tracking()
        self._login = login
        self._from_seq = from_seq
        self._page = page
        self._requests = {
            info.type for info in self.schema.messages.values() if info.msgid in REQUEST_IDS
        }
        self._channels: dict[Link, Channel] = {}
        self._recovery: Link | None = None
        self._recovery_failed = self._gateway_refused = self._terminating = False
        self._fetches: deque[Fetch] = deque()
        self._in_doubt: list[int] = []
        self._verdict_at = NEVER
        self._last_frame = b""
        self._checking = False
        self._last_id = 0
        try:
            self._replay()
        except BaseException:
            self.abandon()
            raise

    def _replay(self) -> None:
        for entry in self.journal.history():
            message = self.decode_stored(entry.frame)
            if entry.outbound:
                self.tracking.sent(message)
            else:
                self.tracking.received(message)
                self._last_frame = entry.frame if entry.seq else self._last_frame
            if entry.id == self.journal.get("renumbered"):
                self.tracking.unanswered.clear()
                self._last_frame = b""

    @property
    def recovering(self) -> bool:
        return self.order.behind or self._checking

    # Opening

    def log_on(self, link: Link) -> None:
        establish = self.package.Establish(
            timestamp=self.clock.time_ns(),
            keepalive_interval=round(self.heartbeat * 1000),
            credentials=self._login,
        )
        self.write(link, establish)

    def _on_ack(self, link: Link, ack: Any) -> None:
        main = link is self.link
        channel = self._channels[link] = Channel(
            self, link, ack, self._page if main else RECOVERY_PAGE, self.accept
        )
        if not main:
            return
        order, newest = self.order, channel.next_live - 1
        order.restart(newest)
        self._in_doubt = list(self.tracking.unanswered)
        if channel.next_live < order.expected:
            self._renumber()
        elif order.expected > 1 and self._last_frame:
            # A counter that was reset overnight may have passed ours since. The last message
            # that we have tells: it is fetched again and compared.
            absence = self.clock.time_ns() - self.journal.get("heard_at", 0)
            self._checking = absence > _LONG_ABSENCE_NS and self._from_seq is None
        if self._from_seq or not order.expected:
            self.journal.set("known", max(order.expected, self.journal.get("known", 0)))
            order.restart(newest, min(self._from_seq or channel.next_live, channel.next_live))
            self._from_seq, self._last_frame = None, b""
        self.logged_on()

    def _renumber(self) -> None:
        self.note("the gateway's numbering starts again", logging.WARNING)
        self.order.restart(self.order.newest, 1)
        self.journal.set("known", 0)
        self.journal.set("renumbered", self.journal.last_id)
        self._last_frame = b""
        # Their answers, if there were any, went with the old numbering.
        for key in self._in_doubt:
            self.tracking.unanswered.pop(key, None)
        self._in_doubt = []

    def _on_establishment_reject(self, link: Link, code: Any) -> None:
        cause = f"EstablishmentReject: {code.name}"
        if link is self.link:
            if code not in _PASSING_REJECTS:
                return self.fail(LoginRefused(f"the gateway refused {self._login}: {cause}"))
            self.excuse()
        link.close(cause)

    # Receiving

    def handle(self, link: Link, message: Any, frame: bytes) -> None:
        package, kind, channel = self.package, type(message), self._channels.get(link)
        if HEADER.unpack_from(frame)[1] not in SESSION_IDS:
            channel.on_numbered(message, frame) if channel else link.close("no EstablishmentAck")
        elif kind is package.Terminate:
            self._on_terminate(link, message.termination_code)
        elif kind is package.EstablishmentReject:
            self._on_establishment_reject(link, message.establishment_reject_code)
        elif channel is None:
            if kind is package.EstablishmentAck:
                self._on_ack(link, message)
        elif kind is package.Retransmission:
            channel.on_retransmission(message)
        elif kind is package.Sequence:
            if link is self.link:
                self._on_heartbeat(channel, message.next_seq_no or channel.next_live)
        elif hasattr(message, "cl_ord_id"):
            if kind is package.FloodReject:
                self.limiter.hold(self.now() + (message.penalty_remain or 0) / 1e6)
            self._release(message, 0, frame)

    def _on_heartbeat(self, channel: Channel, next_seq: int) -> None:
        if next_seq < channel.next_live:
            self._renumber()
            return channel.link.close("the gateway's numbering went back")
        channel.next_live = next_seq
        self.order.newest = next_seq - 1
        self._heard(lazily=False)

    def _heard(self, *, lazily: bool) -> None:
        if not self._checking:
            self.journal.set("heard_at", self.clock.time_ns(), lazily=lazily)

    def accept(self, message: Any, seq: int, frame: bytes) -> None:
        if self._checking:
            self.order.newest = max(self.order.newest, seq)
        else:
            self.order.accept(message, seq, frame)

    def _compare(self, message: Any, seq: int, frame: bytes) -> None:
        self._checking = False
        if frame != self._last_frame:
            self._renumber()
        self._heard(lazily=False)

    def _release(self, message: Any, seq: int, frame: bytes) -> None:
        if seq:
            self._last_frame = frame
            self._heard(lazily=True)
        if answered := self.tracking.received(message):
            self.requests.settle(answered[0], message, answered[1])
        self.deliver(message, seq, frame, 0 < seq < self.journal.get("known", 0))

    def _on_terminate(self, link: Link, code: Any) -> None:
        channel, cause = self._channels.get(link), f"Terminate: {code.name}"
        if not (self._terminating if link is self.link else link is not self._recovery):
            self._terminate(link)
        if link is self.link and code == _SEQUENCE_RESET:
            self._renumber()
        elif link is self.link and code == _OUT_OF_BOUNDS and channel and channel.asked:
            if self._checking:
                self._checking = False
                self._heard(lazily=False)
            elif self.order.behind and channel.asked.start == self.order.expected:
                if self._gateway_refused or not self._recovery_address:
                    first, last = self.order.missing()
                    cause = f"the gateway will not resend messages {first} to {last}"
                    hint = f"pass recovery=, or from_seq={last + 1} to go on without them"
                    return self.fail(SessionError(f"{cause}: {hint}"))
                self._gateway_refused = True
        link.close(cause)

    # Recovering

    def retransmit(self, first: int, count: int) -> Pending:
        """Fetch messages again, for the caller alone: they are not delivered or tracked."""
        self.check_open()
        if self.state is not State.ACTIVE:
            raise NotSent("RetransmitRequest was not sent: the session has no connection")
        if first < 1 or count < 1 or first + count - 1 > self.order.newest:
            raise ValueError(f"the gateway has sent messages 1 to {self.order.newest}")
        self._fetches.append(Fetch(first, count, Pending("RetransmitRequest")))
        return self._fetches[-1].pending

    def _fetched(self, message: Any, seq: int, frame: bytes) -> None:
        if self._fetches:
            fetch = self._fetches[0]
            fetch.messages.append(message)
            if len(fetch.messages) == fetch.count:
                self._fetches.popleft().pending.settle(fetch.messages)

    def _recover(self, main: Channel) -> None:
        order = self.order
        if any(channel.asked for channel in self._channels.values()):
            return
        if self._checking:
            return main.ask(order.expected - 1, order.expected - 1, self._compare)
        if order.behind:
            first, last = order.missing()
            if self._recovery:
                if self._recovery in self._channels:
                    self._channels[self._recovery].ask(first, last, self.accept)
            elif (
                self._recovery_address
                and not self._recovery_failed
                and (last - first >= _RECOVERY_FROM or self._gateway_refused)
            ):
                self._recovery = self.open_link(self._recovery_address, "recovery")
            else:
                main.ask(first, last, self.accept)
            return
        self._gateway_refused = False
        self._leave_recovery()
        if self._fetches:
            fetch = self._fetches[0]
            main.ask(
                fetch.first + len(fetch.messages), fetch.first + fetch.count - 1, self._fetched
            )

    def _leave_recovery(self) -> None:
        link, self._recovery = self._recovery, None
        if link and self._channels.pop(link, None):
            self._terminate(link)
        elif link:
            link.close()

    def _judge(self, now: float) -> float:
        """What was sent before this connection, and is unanswered after recovery, was dropped."""
        if not self._in_doubt or self.recovering:
            self._verdict_at = NEVER
        elif self._verdict_at == NEVER:
            self._verdict_at = now + _LATE_ANSWERS
        elif now >= self._verdict_at:
            for key in self._in_doubt:
                if name := self.tracking.unanswered.pop(key, None):
                    cause = f"{name} {key} was not carried out: the connection was lost"
                    self.note(cause, logging.WARNING)
                    self.tracking.orders.refused(key, cause)
                    self.requests.settle(key, error=NotSent(cause))
            self._in_doubt, self._verdict_at = [], NEVER
        return self._verdict_at

    # Sending

    def next_id(self) -> int:
        """Microseconds of the clock, so that a process with no journal repeats none either."""
        floor = max(self._last_id, self.tracking.highest_id) + 1
        self._last_id = max(self.clock.time_ns() // 1000, floor)
        return self._last_id

    def transmit(self, message: Any) -> Hashable:
        if type(message) not in self._requests:
            raise TypeError(f"{type(message).__name__} is not a request that a user may send")
        if message.cl_ord_id is None:
            message = copy.copy(message)
            message.cl_ord_id = self.next_id()
        key: int = message.cl_ord_id
        if key in self.tracking.unanswered:
            raise ValueError(f"a request with the ClOrdID {key} is waiting for its answer")
        frame = self.package.encode(message)
        if self.journal.durable:
            self.journal.add(True, 0, frame)
        self.tracking.sent(message)
        assert self.link
        self.write(self.link, message, frame)
        return key

    # Staying alive, and ending

    def poll(self, now: float) -> float:
        if self.state is not State.ACTIVE:
            return NEVER
        due = self._poll_links(now)
        if main := self._channels.get(self.link) if self.link else None:
            if self._recovery or self._fetches or self.recovering:
                self._recover(main)
                due = self._poll_links(now)
            due = min(due, self._judge(now))
        return due

    def _poll_links(self, now: float) -> float:
        due = NEVER
        for link in list(self.links):
            if channel := self._channels.get(link):
                due = min(due, channel.poll(now))
            elif now >= link.last_sent + self.timeout:
                link.close(f"no answer in {self.timeout:g} s")
            else:
                due = min(due, link.last_sent + self.timeout)
        return due

    def awaits_answer(self) -> bool:
        return super().awaits_answer() or bool(self._fetches or self._in_doubt)

    def _terminate(self, link: Link) -> None:
        code = self.package.TerminationCodeEnum(_FINISHED)
        self.write(link, self.package.Terminate(termination_code=code))

    def log_off(self, link: Link) -> None:
        self._terminating = True
        self._leave_recovery()
        self._terminate(link)

    def connection_lost(self, link: Link, reason: str) -> None:
        self._channels.pop(link, None)
        if link is self._recovery:
            self._recovery, self._recovery_failed = None, True
            self.note(f"the Recovery service failed: {reason}", logging.WARNING)
        super().connection_lost(link, reason)

    def disconnected(self, reason: str) -> None:
        self._recovery = None
        self._recovery_failed = self._checking = False
        self._verdict_at = NEVER
        for link in list(self.links):
            link.close()
        while self._fetches:
            kind = SessionClosed if self.closed else SessionError
            error = self.error or kind(f"the retransmission was cut short: {reason}")
            self._fetches.pop().pending.settle(error=error)

    def describe(self, message: Any, frame: bytes) -> str:
        return describe(self.schema, message, frame)
