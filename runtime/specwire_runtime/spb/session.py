"""The risk gateway's session layer, with no I/O. Section numbers are the document's."""

import copy
import logging
from collections import deque
from collections.abc import Hashable
from types import ModuleType
from typing import Final, Literal, cast

from mypy_extensions import mypyc_attr

from ..errors import DecodeError
from ..session.base import Session
from ..session.codec import Codec
from ..session.errors import LoginRefused, NotSent, Rejected, SessionClosed
from ..session.machine import NEVER, Address, Clock, Link
from ..session.mending import mended
from ..session.options import Options, check_options
from ..session.pacing import RATE_WINDOW, RateLimiter
from ..session.requests import Pending
from ..session.state import Phase
from .codes import FRAME, NO_NUMBER, OLDEST, TODAY, TOPIC_ID, TWO_DAYS, Error
from .entry import Approach, Stage, Step
from .feed import Feed
from .interface import (
    Answer,
    Draft,
    Logon,
    Messages,
    Numbered,
    Refusal,
    Reject,
    Report,
    Request,
    Row,
)
from .ledger import Ledger
from .numbering import Numbering
from .reflected import Identifying, Reflected
from .topics import Topics

Replay = Literal["none", "today", "two_days", "all"]

_REPLAYS: Final = {"none": None, "today": TODAY, "two_days": TWO_DAYS, "all": OLDEST}
_DEFAULTS: Final[Options] = {"heartbeat": 10.0, "rate": 50}
_HANDED: Final = 1024


@mypyc_attr(allow_interpreted_subclasses=True)
class SpbSession(Session):
    """`address` is the entry server's. A package of runtime interface 1 gives no `messages`."""

    def __init__(
        self,
        package: ModuleType,
        address: object,
        *,
        login: object,
        password: object,
        reset_seq: object = False,
        replay: object = "none",
        options: Options | None = None,
        clock: Clock | None = None,
        messages: Messages | None = None,
    ) -> None:
        if not isinstance(replay, str) or replay not in _REPLAYS:
            raise ValueError(f"replay is one of {', '.join(_REPLAYS)}, not {replay!r}")
        if not isinstance(login, str) or not isinstance(password, str):
            raise TypeError("login and password must be strings")
        options = _DEFAULTS | (options or {})
        check_options(options)
        if not 0.01 <= options["heartbeat"] <= 86400:
            raise ValueError("heartbeat must be from 0.01 to 86400 seconds")
        codec = Codec(package)
        self.messages: Messages = messages or Reflected(package, codec.schema)
        codec.encode(self.messages.hello(login, password))
        super().__init__(codec, f"SPB {login}", address, options, clock)
        self.queues_messages = self.journal.durable or replay != "none"
        """Someone who only reads tables would never empty the inbox."""
        self._login = login
        self._password = password
        self._reset_seq = bool(reset_seq)
        self._rows: frozenset[type] = frozenset(self.messages.rows)
        self._answers: frozenset[type] = frozenset(self.messages.answers)
        self._kinds: dict[object, type] = {i.msgid: i.type for i in codec.schema.messages.values()}
        self._session_limiter = RateLimiter(options.get("rate"), RATE_WINDOW)
        self._approach = Approach()
        self._leave_at = NEVER
        """When to hang up on a gateway that has sent Logout."""
        self._reports: deque[tuple[int, object]] = deque()
        """Topics' reports have no number, but must not overtake the data that came before them."""
        self._known_until: dict[type, int] = {}
        self._answered_at = 0
        """When the last answer was made, by the gateway's clock."""
        self._handed: deque[tuple[object, int, bytes]] = deque(maxlen=_HANDED)
        """The latest answers that went to their callers alone."""
        self.ledger = Ledger(self, self.messages)
        self.topics = Topics(self, self.messages, self._ask_for_topic, self._reconnect)
        self.numbering = Numbering(
            self,
            self.messages,
            self.ledger,
            _REPLAYS[replay],
            self._ask,
            self._release,
            self.topics.on_skipped,
            self._reconnect,
        )
        self.lost = self.numbering.lost
        try:
            self.ledger.load()
        except BaseException:
            self.abandon()
            raise

    @property
    def unsent(self) -> list[Request]:
        return self.ledger.unsent

    def behind(self) -> bool:
        return self._is_open() and self.numbering.behind

    def set_current(self, current: bool) -> None:
        self.topics.set_current(current)

    def can_send(self) -> bool:
        ready = self._approach.stage is Stage.OPEN and self.numbering.check is None
        return ready and super().can_send()

    def _is_open(self) -> bool:
        stage = self._approach.stage
        return stage is Stage.OPEN or stage is Stage.DISMISSED

    # Opening (5.1.1, 5.1.2)

    def dial(self, address: Address) -> None:
        self._approach.begin(address)
        self.link = self.open_link(address, "entry")

    def log_on(self, link: Link) -> None:
        login, password = self._login, self._password
        if link.service == "entry":
            return self.write(link, self.messages.hello(login, password))
        self._approach.move(Step.CONNECTED)
        interval = round(self.heartbeat * 1000)
        self.write(link, self.messages.log_in(login, password, self._reset_seq, interval))

    def connection_lost(self, link: Link, reason: str) -> None:
        if link is not self.link:
            return
        now = self.now()
        brief = now < link.created + self.timeout
        if self.phase is Phase.LOGGING_ON:
            quick = link.decoder is None and now < link.created + self.timeout / 2
            if self._approach.failed(Step.REFUSED if quick else Step.FAILED, now):
                self.note(f"{link.place}: {reason or 'closed'}")
                self.link = None
                return self.extend_logon()
        elif self._is_open():
            self._approach.session_ended(link.address, short=brief or self.behind())
        super().connection_lost(link, reason)

    def _on_entry_report(self, link: Link, report: Report) -> None:
        if report.status:
            cause = report.reason or "wrong login or password, or a blocked login"
            self._approach.end()
            error = LoginRefused(f"the entry server refused {self._login}: {cause}")
            return self.refused(link, error)
        if self._approach.offer(report.addresses):
            self.link = None
            self.extend_logon()
        link.close("the entry server named no risk gateway")

    def _on_logon(self, link: Link, logon: Logon) -> None:
        if not (0 <= logon.last_seq < NO_NUMBER - 1 and 0 <= logon.expected_seq < NO_NUMBER):
            return link.close(f"the Logon's numbers are impossible: {logon!r}")
        self._approach.move(Step.LOGON)
        gateway = f"{link.place} {logon.system_id}"
        reset, self._reset_seq = self._reset_seq, False
        self.numbering.on_logon(logon, gateway, reset=reset)
        self.logged_on()

    # Receiving

    def handle(self, link: Link, message: object, frame: bytes) -> None:
        messages, numbering, seq = self.messages, self.numbering, cast("Numbered", message).seq
        if link.service == "entry":
            if isinstance(message, messages.report):
                self._on_entry_report(link, message)
        elif isinstance(message, messages.reject):
            self._on_reject(link, message, frame)
        elif isinstance(message, messages.logout):
            self._on_logout(link)
        elif not self._is_open():
            if isinstance(message, messages.logon):
                self._on_logon(link, message)
        elif isinstance(message, messages.resend_report):
            numbering.on_report(message.status)
        elif isinstance(message, messages.gap_fill):
            numbering.on_gap_fill(message.next_seq)
        elif seq == NO_NUMBER:
            link.close(f"a message has the impossible number {seq}")
        elif seq > 0:
            self._on_numbered(message, seq, frame)
        elif isinstance(message, (messages.topic_report, messages.topic_reject)):
            self._reports.append((numbering.order.newest, message))
        elif self._kind_of(frame) in self._rows or type(message) in self._answers:
            self._release(message, 0, frame)
        if self._reports:
            self._pass_reports(numbering.order.expected)

    def handle_garbled(self, link: Link, error: DecodeError, frame: bytes) -> None:
        """A numbered message would be as bad when resent, so it goes on as an unknown one."""
        if len(frame) >= FRAME.size and error.field != "frame":
            message = self.decode_stored(frame)
            if cast("Numbered", message).seq > 0 or type(message) is self._kind_of(frame):
                self.heard(link, message, frame)
                return self.handle(link, message, frame)
        super().handle_garbled(link, error, frame)

    def decode_stored(self, frame: bytes) -> object:
        try:
            return mended(self.codec.decode, frame, Identifying())
        except DecodeError:
            _, msgid, seq = FRAME.unpack_from(frame)
            return self.messages.unknown(msgid, frame[FRAME.size :], seq)

    def _kind_of(self, frame: bytes) -> type | None:
        return self._kinds.get(FRAME.unpack_from(frame)[1])

    def _on_numbered(self, message: object, seq: int, frame: bytes) -> None:
        numbering = self.numbering
        if numbering.is_misnumbered(seq, self._made(message)):
            return self._reconnect(f"a new message has the old number {seq}")
        early = numbering.check is None and seq > numbering.order.expected
        if early and type(message) in self._answers:
            # It is delivered in its turn, but its request need not wait for the gap.
            answer = cast("Answer", message)
            if self.ledger.is_plain(answer):
                self._on_answer(answer, seq)
        if numbering.on_message(message, seq, frame):
            self.topics.on_backlog()

    def _made(self, message: object) -> int:
        if type(message) in self._rows:
            return cast("Row", message).header.system_time
        if type(message) in self._answers:
            return cast("Answer", message).gate_header.system_time
        return 0

    def _pass_reports(self, before: int) -> None:
        while self._reports and self._reports[0][0] < before:
            self._on_topic_answer(self._reports.popleft()[1])

    def _on_topic_answer(self, message: object) -> bool:
        if isinstance(message, self.messages.topic_report):
            self.topics.on_report(message)
        elif isinstance(message, self.messages.topic_reject):
            self.topics.on_reject(message)
        else:
            return False
        return True

    def _release(self, message: object, seq: int, frame: bytes) -> None:
        """Act on an application message, in its turn."""
        self._pass_reports(seq)
        kind, made, wanted = type(message), self._made(message), self.queues_messages
        if seq:
            self.numbering.released(seq, frame, made, answer=kind in self._answers)
        if kind in self._rows:
            self.topics.on_row(cast("Row", message))
        elif kind in self._answers:
            self._answered_at = made
            # An answer that nobody awaited is news, even to one who has not begun to read.
            wanted = not self._on_answer(cast("Answer", message), seq) or wanted
            if not wanted:
                self._handed.append((message, seq, frame))
        elif self._on_topic_answer(message):
            return
        else:
            self._on_unreadable(frame)
        if wanted:
            self.deliver(message, seq, frame, self._is_repeat(kind, made, seq))

    def _is_repeat(self, kind: type, made: int, seq: int) -> bool:
        """A slice, or a new numbering, repeats messages. Those no newer than we had are marked."""
        if kind in self._rows:
            key = f"newest {kind.__name__}"
            if made > self.journal.number(key, -1):
                self.journal.set(key, made)
        return made <= self._known_until.get(kind, -1) or self.numbering.is_reread(seq, made)

    def _on_answer(self, answer: Answer, seq: int) -> bool:
        error = None
        if isinstance(answer, self.messages.reject_report):
            error = self._rejected(answer)
        return self.ledger.on_answer(answer, seq, error)

    def _on_unreadable(self, frame: bytes) -> None:
        kind = self._kind_of(frame)
        if kind is None or kind in self._rows:
            whole = len(frame) >= FRAME.size + TOPIC_ID.size
            topic_id = TOPIC_ID.unpack_from(frame, FRAME.size)[0] if whole else None
            self.topics.on_unreadable(topic_id, kind)
        if kind is self.messages.topic_report or kind is self.messages.topic_reject:
            if self.topics.on_skipped():
                self._reconnect("a report on a topic cannot be read")
        elif kind not in self._rows:
            self.ledger.on_loss()

    def _rejected(self, refusal: Refusal) -> Rejected:
        if refusal.reason == Error.TOO_MANY:
            self.limiter.hold(self.now() + RATE_WINDOW)
        text = self.messages.error_text(refusal.reason)
        if refusal.message and not text.startswith(refusal.message):
            text += f": {refusal.message}"
        return Rejected(refusal.reason, text, refusal)

    def _on_reject(self, link: Link, reject: Reject, frame: bytes) -> None:
        error, named = self._rejected(reject), self.codec.schema.messages
        if not self._is_open():
            if reject.reason in Error.LOGIN_FAULTS:
                return self.refused(link, LoginRefused(f"the gateway refused the login: {error}"))
            self.excuse()
            link.close(str(error))
        elif reject.ref_seq > 0:
            if not self.ledger.on_reject(reject.ref_seq, error) or self.queues_messages:
                self.deliver(reject, 0, frame)
            else:
                self._handed.append((reject, 0, frame))
        elif reject.ref_msgid == named["ResendRequest"].msgid:
            self.numbering.on_reject(reject.reason)
        elif reject.ref_msgid in (named["TopicRequest"].msgid, named["TopicCancel"].msgid):
            self.topics.refuse(error)
        else:
            self.note(f"message type {reject.ref_msgid} was rejected: {error}", logging.WARNING)

    # Sending

    def transmit(self, message: object) -> Hashable:
        if type(message) not in self.messages.requests:
            raise TypeError(f"{type(message).__name__} is not a request that a user may send")
        request = copy.copy(cast("Request", message))
        request.seq = self.journal.number("next_out")
        blank = not request.user_header.clorder_id
        if blank:
            number = max(self.clock.time_ns(), self.journal.number("last_id") + 1)
            self.journal.set("last_id", number, lazily=True)
            cast("Draft", request).user_header = self.messages.user_header(f"{number:x}")
        frame = self.codec.encode(request)
        key = request.user_header.clorder_id
        if self.ledger.is_awaited(key):
            raise ValueError(f"a request with the clorder_id {key!r} is waiting for its answer")
        # The ledger's copy is read from the bytes, since the user may go on to change a part.
        sent = cast("Request", self.codec.decode(frame))
        ticket = self.ledger.sent(sent, frame, self.numbering.order.newest)
        ticket.after, ticket.unique = self._answered_at, blank
        assert self.link
        self.write(self.link, request, frame)
        return ticket

    def walk_away(self, pending: Pending) -> None:
        """The caller has stopped waiting, so the answer is queued, even one that has just come."""
        error = pending.error
        answer = error.answer if isinstance(error, Rejected) else pending.value
        pending.settle()
        for message, seq, frame in self._handed:
            if message is answer and not self.closed:
                self.deliver(message, seq, frame)

    def reset_sequence(self, next_seq: int) -> None:
        """Move our numbering forward (5.1.7)."""
        self.check_open()
        if not self.can_send():
            raise NotSent("SequenceReset was not sent: the session has no usable connection")
        if next_seq < self.journal.number("next_out"):
            raise ValueError(f"next_seq may not be below {self.journal.number('next_out')}")
        self._ask(self.messages.sequence_reset(next_seq))
        self.journal.set("next_out", next_seq)

    def _ask(self, message: object) -> None:
        """Send a session-level request: these have a rate limit of their own (5.1.4)."""
        assert self.link
        self.write(self.link, message)
        self._session_limiter.record(self.now())

    def _ask_for_topic(self, message: object, feed: Feed) -> None:
        for kind in feed.kinds:
            self._known_until[kind] = self.journal.number(f"newest {kind.__name__}", -1)
        self._ask(message)

    # Staying alive, and ending (5.1.3, 5.1.9)

    def poll(self, now: float) -> float:
        link, approach, due = self.link, self._approach, NEVER
        if link is None:
            if now >= approach.due:
                address, service = approach.take()
                self.link = self.open_link(address, service)
                self.extend_logon()
            due = approach.due
        elif self._is_open() and self.phase is not Phase.LOGGING_OUT:
            due = self._keep_up(link, now)
        # An earlier connection's rows must be out of the way before a slice begins.
        usable = self.online and approach.stage is Stage.OPEN and not self.numbering.behind
        return min(
            due, self.topics.poll(now, self._session_limiter.ready_at() if usable else NEVER)
        )

    def _keep_up(self, link: Link, now: float) -> float:
        dead, behind = link.last_heard + self.heartbeat * 1.5, self.numbering.behind
        if not behind:
            self._catch_up()
        if self._approach.stage is Stage.DISMISSED and (not behind or now >= self._leave_at):
            link.close("the gateway logged out")
            return now
        if now >= dead:
            link.close(f"nothing was heard for {self.heartbeat * 1.5:g} s")
            return now
        # The gateway allows no grace beyond the interval, so we send at half of it.
        if now >= link.last_sent + self.heartbeat / 2:
            self.write(link, self.messages.heartbeat())
        due = self.numbering.poll(now, self._session_limiter.ready_at())
        return min(min(due, dead), min(link.last_sent + self.heartbeat / 2, self._leave_at))

    def _catch_up(self) -> None:
        self.ledger.on_caught_up()
        self.ledger.keep_time()

    def _on_logout(self, link: Link) -> None:
        if self.behind() and self.phase is not Phase.LOGGING_OUT:
            self._approach.move(Step.LOGOUT)
            self._leave_at = min(self._leave_at, self.now() + self.timeout / 2)
        else:
            link.close("the gateway logged out")

    def _reconnect(self, reason: str) -> None:
        if self.link is not None and self._is_open():
            self.link.close(reason)

    def log_off(self, link: Link) -> None:
        if not self.numbering.behind:
            self._catch_up()
        self.write(link, self.messages.log_out(self._login))

    def disconnected(self, reason: str) -> None:
        self._approach.end()
        self._leave_at = NEVER
        self.numbering.check = None
        self._reports.clear()
        self.topics.interrupt()

    def ended(self) -> None:
        self.topics.fail_all(self.error or SessionClosed("the session closed before the answer"))
