"""The risk gateway's session layer, with no I/O. Section numbers are the document's."""

import copy
import logging
import struct
from collections import deque
from collections.abc import Hashable
from typing import Any, Literal

from ..errors import DecodeError
from ..session.codec import Codec
from ..session.errors import LoginRefused, NotSent, Rejected, SessionClosed
from ..session.machine import NEVER, Address, Clock, Link
from ..session.options import Options
from ..session.pacing import RATE_WINDOW, RateLimiter
from ..session.sequencer import Sequencer
from ..session.state import State
from .entry import Gateways
from .host import Host
from .resends import OLDEST, TODAY, TWO_DAYS, Resends
from .topics import Topics

Replay = Literal["none", "today", "two_days", "all"]

_REPLAYS = {"none": None, "today": TODAY, "two_days": TWO_DAYS, "all": OLDEST}
_DEFAULTS: Options = {"heartbeat": 10.0, "rate": 50}
_FRAME = struct.Struct("<hhq")
_LOGIN_FAULTS = (1000, 5202, 5203, 5206, 5209, 5400)
_TOO_MANY = 5401


class SpbSession(Host):
    """`address` is the entry server's."""

    def __init__(
        self,
        package: Any,
        address: Address,
        *,
        login: str,
        password: str,
        reset_seq: bool = False,
        replay: Replay = "none",
        options: Options | None = None,
        clock: Clock | None = None,
    ) -> None:
        if replay not in _REPLAYS:
            raise ValueError(f"replay is one of {', '.join(_REPLAYS)}, not {replay!r}")
        self._hello = package.Hello(login=login, password=password)
        package.encode(self._hello)
        if not 0.01 <= (options or {}).get("heartbeat", 1) <= 86400:
            raise ValueError("heartbeat must be from 0.01 to 86400 seconds")
        options = _DEFAULTS | (options or {})
        self.package = package
        super().__init__(Codec(package), f"SPB {login}", address, options, clock)
        self.order = Sequencer(self.journal, self.queue_size, self._release)
        self.topics = Topics(self)
        self.queues_messages = self.journal.durable
        """Someone who only reads tables would never empty the inbox."""
        self.unsent: list[Any] = []
        self.lost: list[range] = []
        self._rows = {kind for topic in package.TOPICS.values() for kind in topic.messages}
        self._reset_seq = reset_seq
        self._resends = Resends(self, self.topics, _REPLAYS[replay])
        self._gateways = Gateways()
        self._session_limiter = RateLimiter(options.get("rate"), RATE_WINDOW)
        self._reports: deque[tuple[int, Any]] = deque()
        self._known_until: dict[type, int] = {}

    # Opening (5.1.1, 5.1.2)

    def dial(self, address: Address) -> None:
        self._gateways.clear()
        self.link = self.open_link(address, "entry")

    def log_on(self, link: Link) -> None:
        if link.service == "entry":
            return self.write(link, self._hello)
        self._gateways.clear()
        login = self.package.Login(
            login=self._hello.login,
            password=self._hello.password,
            reset_seq=self.package.ResetSeq(int(self._reset_seq)),
            heartbeat_ms=round(self.heartbeat * 1000),
        )
        self.write(link, login)

    def connection_lost(self, link: Link, reason: str) -> None:
        if link is self.link and self.state is State.CONNECTING and link.decoder is None:
            if self._gateways.failed(self.now()):
                self.link = None
                return
        super().connection_lost(link, reason)

    def _on_entry_report(self, link: Link, report: Any) -> None:
        if report.status:
            cause = report.reason or "wrong login or password, or a blocked login"
            return self.fail(LoginRefused(f"the entry server refused {self._hello.login}: {cause}"))
        if self._gateways.offer(report.addresses):
            self.link = None
        link.close("the entry server named no risk gateway")

    def _on_logon(self, logon: Any) -> None:
        journal, expected = self.journal, logon.expected_seq
        renumbered = logon.last_seq + 1 < self.order.expected or expected < journal.number(
            "taken", 0
        )
        if self._reset_seq or renumbered:
            self.note("the numbering starts again", logging.WARNING * renumbered or logging.INFO)
            self.order.restart(logon.last_seq, 1)
            self.topics.forget_numbers()
        else:
            self.order.restart(logon.last_seq)
            for entry in journal.sent(expected, journal.number("next_out", 1)):
                message = self.decode_stored(entry.frame)
                cause = f"{type(message).__name__} {_request_id(message)} never reached the gateway"
                self.note(cause, logging.WARNING)
                self.unsent.append(message)
                self.requests.settle(_request_id(message), error=NotSent(cause))
        journal.renumber()
        journal.set("next_out", expected)
        journal.set("taken", expected)
        self._reset_seq = False
        self._gateways.succeeded()
        self._resends.begin(logon.last_seq)
        self.logged_on()

    # Receiving

    def handle(self, link: Link, message: Any, frame: bytes) -> None:
        package, kind = self.package, type(message)
        if link.service == "entry":
            if kind is package.Report:
                self._on_entry_report(link, message)
        elif kind is package.Reject:
            self._on_reject(link, message)
        elif kind is package.Logout:
            link.close("the gateway logged out")
        elif self.state is State.CONNECTING:
            if kind is package.Logon:
                self._on_logon(message)
        elif kind is package.ResendReport:
            self._resends.on_report(message.status)
        elif kind is package.GapFill:
            self._resends.on_gap_fill(message.next_seq)
        elif message.seq > 0:
            self._resends.on_message(message.seq)
            self.order.accept(message, message.seq, frame)
        elif kind in (package.TopicReport, package.TopicReject):
            # It has no number, but must not overtake the data that came before it.
            self._reports.append((self.order.newest, message))
        elif kind in self._rows or hasattr(message, "gate_header"):
            self._release(message, 0, frame)
        self._pass_reports(self.order.expected)

    def handle_garbled(self, link: Link, error: DecodeError, frame: bytes) -> None:
        """A numbered message would be as bad when resent, so it goes on as an unknown one."""
        if len(frame) >= _FRAME.size and _FRAME.unpack_from(frame)[2] > 0:
            self.handle(link, self.decode_stored(frame), frame)
        else:
            super().handle_garbled(link, error, frame)

    def decode_stored(self, frame: bytes) -> Any:
        try:
            return self.package.decode(frame)
        except DecodeError:
            _, msgid, seq = _FRAME.unpack_from(frame)
            return self.package.UnknownMessage(msgid=msgid, body=frame[_FRAME.size :], seq=seq)

    def _pass_reports(self, before: int) -> None:
        while self._reports and self._reports[0][0] < before:
            self._on_topic_answer(self._reports.popleft()[1])

    def _on_topic_answer(self, message: Any) -> None:
        if type(message) is self.package.TopicReport:
            self.topics.on_report(message)
        else:
            self.topics.on_topic_reject(message)

    def _release(self, message: Any, seq: int, frame: bytes) -> None:
        self._pass_reports(seq)
        package, kind, repeated = self.package, type(message), False
        if kind in self._rows:
            made, key = message.header.system_time, f"newest {kind.__name__}"
            repeated = made <= self._known_until.get(kind, -1)
            if self.queues_messages and made > self.journal.number(key, -1):
                self.journal.set(key, made)
            self.topics.on_data(message)
        elif kind in (package.TopicReport, package.TopicReject):
            return self._on_topic_answer(message)
        elif kind is package.RejectReport:
            self.requests.settle(message.gate_header.clorder_id, error=self._rejected(message))
        elif hasattr(message, "gate_header"):
            self.requests.settle(message.gate_header.clorder_id, message)
        if self.queues_messages:
            self.deliver(message, seq, frame, repeated)

    def _rejected(self, reject: Any) -> Rejected:
        if reject.reason == _TOO_MANY:
            self.limiter.hold(self.now() + RATE_WINDOW)
        text = self.package.error_text(reject.reason)
        if reject.message and reject.message != text[: len(reject.message)]:
            text += f": {reject.message}"
        return Rejected(reject.reason, text, reject)

    def _on_reject(self, link: Link, reject: Any) -> None:
        error, messages = self._rejected(reject), self.codec.schema.messages
        if self.state is State.CONNECTING:
            if reject.reason in _LOGIN_FAULTS:
                return self.fail(LoginRefused(f"the gateway refused the login: {error}"))
            self.excuse()
            link.close(str(error))
        elif reject.ref_seq > 0:
            for entry in self.journal.sent(reject.ref_seq, reject.ref_seq):
                self.requests.settle(_request_id(self.decode_stored(entry.frame)), error=error)
            if self.queues_messages:
                self.deliver(reject, 0, self.package.encode(reject, check=False))
        elif reject.ref_msgid == messages["ResendRequest"].msgid:
            self._resends.on_reject(reject.reason)
        elif reject.ref_msgid in (messages["TopicRequest"].msgid, messages["TopicCancel"].msgid):
            self.topics.refuse(error)
        else:
            self.note(f"message type {reject.ref_msgid} was rejected: {error}", logging.WARNING)

    def skip_to(self, seq: int) -> None:
        """Messages will not come. They may have been updates, so live tables are taken again."""
        if seq > self.order.expected and self.topics.flowing:
            self.reconnect("the gateway skipped updates")
        self.order.skip_to(seq)

    # Sending

    def transmit(self, message: Any) -> Hashable:
        info = self.codec.schema.records.get(type(message))
        if info is None or info.msgid is None or info.session or info.sender == "server":
            raise TypeError(f"{type(message).__name__} is not a request that a user may send")
        message = copy.copy(message)
        message.seq = self.journal.number("next_out")
        if not _request_id(message):
            number = max(self.clock.time_ns(), self.journal.number("last_id", 0) + 1)
            self.journal.set("last_id", number, lazily=True)
            message.user_header = self.package.UserHeader(clorder_id=f"{number:x}")
        key = _request_id(message)
        if key in self.requests.waiting:
            raise ValueError(f"a request with the clorder_id {key!r} is waiting for its answer")
        frame = self.package.encode(message)
        self.journal.add(True, message.seq, frame)
        self.journal.set("next_out", message.seq + 1)
        assert self.link
        self.write(self.link, message, frame)
        return key

    def reset_sequence(self, next_seq: int) -> None:
        """Move our numbering forward (5.1.7)."""
        self.check_open()
        if self.state is not State.ACTIVE:
            raise NotSent("SequenceReset was not sent: the session has no connection")
        if next_seq < self.journal.number("next_out"):
            raise ValueError(f"next_seq may not be below {self.journal.number('next_out')}")
        self.ask(self.package.SequenceReset(next_seq=next_seq))
        self.journal.set("next_out", next_seq)

    def ask(self, message: Any) -> None:
        """Send a session-level request: these have a rate limit of their own (5.1.4)."""
        assert self.link
        self.write(self.link, message)
        self._session_limiter.record(self.now())

    def ask_for_topic(self, message: Any) -> None:
        # A slice repeats rows under new numbers. Those no newer than we had are marked.
        for kind in self.package.TOPICS[message.topic].messages:
            self._known_until[kind] = self.journal.number(f"newest {kind.__name__}", -1)
        self.ask(message)

    # Staying alive, and ending (5.1.3, 5.1.9)

    def poll(self, now: float) -> float:
        link, due, ready = self.link, NEVER, NEVER
        if self.state is State.CONNECTING and link is None:
            if address := self._gateways.take(now):
                self.link = self.open_link(address)
            else:
                due = self._gateways.due
        elif self.state is State.ACTIVE and link:
            # The gateway allows no grace beyond the interval, so we send at half of it.
            if now >= link.last_sent + self.heartbeat / 2:
                self.write(link, self.package.Heartbeat())
            dead = link.last_heard + self.heartbeat * 1.5
            if now >= dead:
                link.close(f"nothing was heard for {self.heartbeat * 1.5:g} s")
            else:
                ready = self._session_limiter.ready_at()
                due = min(dead, link.last_sent + self.heartbeat / 2, self._resends.poll(now, ready))
        # An earlier connection's rows must be out of the way before a slice begins.
        usable = self.state is State.ACTIVE and not self.order.behind
        return min(due, self.topics.poll(now, ready if usable else NEVER))

    def reconnect(self, reason: str) -> None:
        if self.link and self.state is State.ACTIVE:
            self.link.close(reason)

    def log_off(self, link: Link) -> None:
        self.write(link, self.package.Logout(login=self._hello.login))

    def disconnected(self, reason: str) -> None:
        self._reports.clear()
        self.topics.interrupt()

    def ended(self) -> None:
        self.topics.fail_all(self.error or SessionClosed("the session closed before the answer"))


def _request_id(message: Any) -> str:
    return str(message.user_header.clorder_id)
