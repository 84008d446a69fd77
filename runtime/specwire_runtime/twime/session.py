"""TWIME's session layer, with no I/O."""

import copy
from collections.abc import Hashable
from types import ModuleType
from typing import Final

from mypy_extensions import mypyc_attr

from ..errors import DecodeError
from ..session.base import Session
from ..session.codec import Codec
from ..session.errors import LoginRefused, NotSent, SessionClosed, SessionError
from ..session.machine import NEVER, Clock, Link
from ..session.mending import mended
from ..session.options import Options, check_address, check_options
from ..session.requests import Pending
from ..session.state import Phase
from . import codes
from .channel import Channel, Stage
from .codes import ANSWER_IDS, HEADER, RECOVERY_PAGE, SESSION_IDS, key_of
from .codes import EstablishmentRejectCodeEnum as Refusal
from .codes import TerminationCodeEnum as Ending
from .describing import describe
from .interface import Ack, Code, Messages
from .numbering import Numbering
from .recovery import REDIAL, Recovery
from .reflected import Reflected
from .tracking import Tracking

GATEWAY_PAGE = codes.GATEWAY_PAGE
"""Generated packages import it from here."""

_DEFAULTS: Final[Options] = {"heartbeat": 5.0, "rate": 30}
_PASSING: Final = (Refusal.AlreadyEstablished, Refusal.Unspecified, Refusal.TooFastReconnect)


@mypyc_attr(allow_interpreted_subclasses=True)
class TwimeSession(Session):
    """A package of runtime interface 1 gives no `messages`."""

    def __init__(
        self,
        package: ModuleType,
        address: object,
        *,
        login: str,
        recovery: object = None,
        from_seq: int | None = None,
        page: int = codes.GATEWAY_PAGE,
        options: Options | None = None,
        clock: Clock | None = None,
        messages: Messages | None = None,
    ) -> None:
        options = _DEFAULTS | (options or {})
        check_options(options)
        if not 1 <= options["heartbeat"] <= 60:
            raise ValueError("heartbeat must be from 1 to 60 seconds")
        if page < 1 or (from_seq is not None and from_seq < 1):
            raise ValueError("page and from_seq must be at least 1")
        codec = Codec(package)
        self.messages: Messages = messages or Reflected(package, codec.schema)
        codec.encode(self.messages.establish(0, 1000, login))
        service = check_address(recovery) if recovery else None
        super().__init__(codec, f"TWIME {login}", address, options, clock)
        self.logon_interval = self.redial_interval = REDIAL
        self._login = login
        self._page = page
        self._key = key = key_of(codec.schema)
        self._requests = {
            info.type
            for info in codec.schema.messages.values()
            if info.msgid not in SESSION_IDS and info.msgid not in ANSWER_IDS
            if info.sender != "server" and any([field.attribute == key for field in info.fields])
        }
        self._main: Channel | None = None
        self._last_id = 0
        self.tracking = Tracking(
            self.messages, self.journal, self.requests, self.decode_stored, key
        )
        try:
            self.tracking.load(self.clock.time_ns())
        except BaseException:
            self.abandon()
            raise
        self.numbering = Numbering(self, self.tracking, from_seq)
        self._recovery = Recovery(self, self.numbering, service)

    def behind(self) -> bool:
        return self._main is not None and self.numbering.behind

    def set_current(self, current: bool) -> None:
        self.tracking.tracker.set_live(current)

    def can_send(self) -> bool:
        main = self._main
        if main is None or main.stage is not Stage.IDLE:
            return False
        # The gateway's pages follow each other with no pause, so no order may go between them.
        return (self._recovery.link is not None or not self.behind()) and super().can_send()

    # Opening

    def log_on(self, link: Link) -> None:
        interval = round(self.heartbeat * 1000)
        self.write(link, self.messages.establish(self.clock.time_ns(), interval, self._login))

    def _on_ack(self, link: Link, ack: Ack) -> None:
        accept, tracking = self.numbering.accept, self.tracking
        if link is self._recovery.link:
            self._recovery.channel = Channel(self, self.messages, link, ack, RECOVERY_PAGE, accept)
        elif link is self.link:
            self._main = Channel(self, self.messages, link, ack, self._page, accept)
            tracking.keep_time(self.clock.time_ns())
            gateway = link.place
            if tracking.tickets:
                tracking.record("connected")
                if gateway != self.journal.get("gateway"):
                    tracking.record("forgot")
            self.journal.set("gateway", gateway)
            self.numbering.established(self._main.next_live)
            self.logged_on()

    def _on_establishment_reject(self, link: Link, code: Code) -> None:
        cause = f"EstablishmentReject: {code.name}"
        if link is self.link:
            if int(code) not in _PASSING:
                error = LoginRefused(f"the gateway refused {self._login}: {cause}")
                return self.refused(link, error)
            self.excuse()
        link.close(cause)

    # Receiving

    def _channel(self, link: Link) -> Channel | None:
        if link is self.link:
            return self._main
        return self._recovery.channel if link is self._recovery.link else None

    def handle(self, link: Link, message: object, frame: bytes) -> None:
        messages, channel = self.messages, self._channel(link)
        if not SESSION_IDS.start <= frame[2] | frame[3] << 8 < SESSION_IDS.stop:
            channel.on_numbered(message, frame) if channel else link.close("no EstablishmentAck")
        elif isinstance(message, messages.terminate):
            self._on_terminate(link, channel, message.termination_code)
        elif isinstance(message, messages.establishment_reject):
            self._on_establishment_reject(link, message.establishment_reject_code)
        elif channel is None:
            if isinstance(message, messages.ack):
                self._on_ack(link, message)
        elif isinstance(message, messages.retransmission):
            channel.on_retransmission(message)
        elif isinstance(message, messages.sequence):
            if link is self.link:
                self._on_heartbeat(channel, message.next_seq_no or channel.next_live)
        elif hasattr(message, self._key):
            if isinstance(message, messages.flood_reject):
                self.limiter.hold(self.now() + (message.penalty_remain or 0) / 1e6)
            self.tracking.received(message, 0, False)
            self.deliver(message, 0, frame)

    def handle_garbled(self, link: Link, error: DecodeError, frame: bytes) -> None:
        """A numbered message would be as bad when resent, so it goes on as an unknown one."""
        if len(frame) < HEADER.size or error.field == "frame":
            return super().handle_garbled(link, error, frame)
        message = self.decode_stored(frame)
        if HEADER.unpack_from(frame)[1] in SESSION_IDS and not hasattr(message, self._key):
            return super().handle_garbled(link, error, frame)
        self.heard(link, message, frame)
        self.handle(link, message, frame)

    def decode_stored(self, frame: bytes) -> object:
        try:
            return mended(self.codec.decode, frame)
        except DecodeError as error:
            if error.field == "frame":
                return super().decode_stored(frame)
        return self.messages.unknown(HEADER.unpack_from(frame)[1], frame[HEADER.size :])

    def _on_heartbeat(self, channel: Channel, next_seq: int) -> None:
        if next_seq < channel.next_live:
            self.numbering.begin_again()
            return channel.link.close("the gateway's numbering went back")
        channel.next_live = next_seq
        self.numbering.order.newest = next_seq - 1
        self.numbering.heard(False)

    def _on_terminate(self, link: Link, channel: Channel | None, code: Code) -> None:
        if channel is not None and channel is self._main:
            if int(code) == Ending.SequenceReset:
                self.numbering.begin_again()
            elif int(code) == Ending.ReRequestOutOfBounds:
                self._recovery.refused(channel)
            elif channel.terminated:
                return channel.await_close()
        if channel is not None:
            channel.terminate()
        link.close(f"Terminate: {code.name}")

    def retransmit(self, first: int, count: int) -> Pending:
        """Fetch messages again, for the caller alone: they are not delivered or tracked."""
        self.check_open()
        if not self.online:
            raise NotSent("RetransmitRequest was not sent: the session has no connection")
        newest = self.numbering.order.newest
        if first < 1 or count < 1 or first + count - 1 > newest:
            raise ValueError(f"the gateway has sent messages 1 to {newest}")
        return self._recovery.fetch(first, count)

    # Sending

    def next_id(self) -> int:
        """Microseconds of the clock, so that a process with no journal repeats none either."""
        floor = max(self._last_id, self.tracking.highest_id) + 1
        self._last_id = max(self.clock.time_ns() // 1000, floor)
        return self._last_id

    def transmit(self, message: object) -> Hashable:
        if type(message) not in self._requests:
            raise TypeError(f"{type(message).__name__} is not a request that a user may send")
        request, tracking = message, self.tracking
        key: int | None = getattr(request, self._key)
        if key is None:
            request, key = copy.copy(request), self.next_id()
            setattr(request, self._key, key)
        earlier = tracking.tickets.get(key)
        # The gateway may not check for a repeat, and an answer would not say whose it is.
        if earlier and earlier.after >= 0:
            raise ValueError(f"a request with the ClOrdID {earlier} is waiting for its answer")
        frame = self.codec.encode(request)
        tracking.keep_time(self.clock.time_ns())
        if self.journal.durable:
            self.journal.add(True, 0, frame)
        ticket = tracking.sent(request, self.numbering.order.newest)
        if tracking.highest_id < 2**63:
            self.journal.set("highest_id", tracking.highest_id)
        assert self.link
        self.write(self.link, request, frame)
        return ticket

    # Staying alive, and ending

    def poll(self, now: float) -> float:
        main, due = self._main, NEVER
        if main is None:
            return NEVER
        if self.phase is Phase.CURRENT:
            self.tracking.keep_time(self.clock.time_ns())
        if self._recovery.wanted and not main.terminated:
            due = self._recovery.poll(main, now)
        for link in list(self.links):
            if channel := self._channel(link):
                due = min(due, channel.poll(now))
            elif now >= link.last_sent + self.timeout:
                link.close(f"no answer in {self.timeout:g} s")
            else:
                due = min(due, link.last_sent + self.timeout)
            # The gateway takes over at once from a Recovery service that has just failed.
            due = now if link.closed else due
        return due

    def log_off(self, link: Link) -> None:
        self._recovery.leave()
        if self._main is not None:
            self._main.terminate()

    def connection_lost(self, link: Link, reason: str) -> None:
        if link is self._recovery.link:
            self._recovery.service_lost(reason)
        super().connection_lost(link, reason)

    def disconnected(self, reason: str) -> None:
        self._main = None
        kind = SessionClosed if self.closed else SessionError
        cause = f"the retransmission was cut short: {reason}"
        self._recovery.disconnected(self.error or kind(cause))
        for link in list(self.links):
            link.close()

    def describe(self, message: object, frame: bytes) -> str:
        return describe(self.codec.schema, message, frame)
