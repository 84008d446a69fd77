"""The side that logs on, by the rules that its spec states."""

import datetime
import logging
import re
from collections.abc import Hashable
from typing import Final, cast

from mypy_extensions import mypyc_attr

from ..errors import ValidationError
from ..fix_values import FloodControl, parse_reject
from ..session.errors import LoginRefused, NotSent, SessionError
from ..session.machine import NEVER, Clock, Link
from ..session.options import Options
from ..session.pacing import RATE_WINDOW, RateLimiter
from ..session.requests import Pending
from ..session.state import Phase
from .asts_desk import SERVICES, TRADE, AstsDesk
from .clerk import Clerk
from .codes import LOGON, LOGOUT, MAX_SEQ, REJECT, STATUS
from .conversation import Cue, Stage
from .credentials import WRONG_PASSWORD, Credentials
from .dialect import Dialect, Inbound
from .greeting import Greeting
from .inquiries import Inquiries
from .interface import Logon, Reject, Stamped
from .session import MOSCOW_MIDNIGHT, FixSession
from .trading import Trading

STATUS_RATE: Final = 500
"""Section 4.3: status requests are counted apart from orders."""
_TOO_LOW: Final = re.compile(r"MsgSeqNum too low, expecting (\d{1,9})\b")
_RESEND_LIMIT: Final = re.compile(r"to be resent exceeds the limit\D{0,3}(\d{1,9})")
# The gate times a logon from its arrival, and one may travel faster than the one before.
_MARGIN: Final = 1.02
_RESET: Final = "sequence reset"
_NO_RESET: Final = "the numbers cannot be reset: this dictionary's Logon has no ResetSeqNumFlag"
_NO_ANSWER: Final = "; the gate hangs up without a word on an unknown login, a login in use, and "


@mypyc_attr(allow_interpreted_subclasses=True)
class Initiator(FixSession):
    """It logs on only when neither side lacks a message, so no gap fill skips a new order.

    Besides the two numbers, the journal holds:

    - `confirmed`: a peer is known to have had our messages up to this one;
    - `answered`: our first Logon after that to get an answer. Its peer never asks from there;
    - `met`: the number of the peer's last Logon, or 0 before the day's first;
    - `server`: its address;
    - `moved`: we have met another server today, so each may have numbers of its own for us;
    - `reset`: we asked for a reset, and it is not confirmed yet;
    - `replayed`: the peer numbered its messages anew, so those up to this one may be old.
      MAX_SEQ until its Logon says how many there are.
    """

    def __init__(
        self,
        dialect: Dialect,
        address: object,
        options: Options,
        clock: Clock | None = None,
        *,
        sender: str,
        target: str | None = None,
        reset: object = False,
        resend: object = False,
        logon_interval: float | None = None,
        new_day: datetime.time | None = MOSCOW_MIDNIGHT,
        logon: object = None,
        greeting: Greeting | None = None,
        credentials: Credentials | None = None,
        service: str = TRADE,
    ) -> None:
        rules = dialect.rules
        logon_interval = float(rules.logon_interval) if logon_interval is None else logon_interval
        heartbeat = cast("dict[str, object]", options).get("heartbeat", 30)
        if isinstance(heartbeat, float) and not heartbeat.is_integer():
            raise ValueError(f"heartbeat must be whole seconds in FIX, not {heartbeat!r}")
        if not 0 <= logon_interval < NEVER:
            raise ValueError(f"logon_interval must be at least 0, not {logon_interval!r}")
        if reset and not dialect.has(LOGON, 141):
            raise ValueError(_NO_RESET)
        if service not in SERVICES:
            raise ValueError(f"service is one of {', '.join(SERVICES)}, not {service!r}")
        self.trading: Clerk | None = None
        self._asking: Trading | None = None
        """The same, where the gateway can be asked about an order."""
        self.credentials = credentials
        super().__init__(
            dialect,
            address,
            {"rate": rules.rate or None, **options},
            clock,
            sender=sender,
            target=rules.target if target is None else target,
            resend=bool(resend),
            new_day=new_day,
            greeting=greeting or Greeting(logon),
        )
        self.logon_interval = logon_interval * _MARGIN
        self.rests = True
        self._status_limiter = RateLimiter(STATUS_RATE, RATE_WINDOW)
        if reset:
            self.journal.set("reset", 1)
        journal, requests, timeout = self.journal, self.requests, self.timeout
        if dialect.gate is not None:
            self.trading = self._asking = Trading(dialect, dialect.gate, journal, requests, timeout)
        elif dialect.asts is not None:
            self.trading = AstsDesk(dialect, dialect.asts, journal, requests, timeout, service)
        try:
            if credentials is not None:
                self.check_sendable(self.logon(False))
            if self.trading:
                self.trading.load(self.clock.time_ns())
        except BaseException:
            self.abandon()
            raise

    # Logging on

    def logon(self, reset: bool) -> Logon:
        logon, dialect = super().logon(reset), self.dialect
        if self.credentials is not None:
            for name, value in dialect.attributes(self.credentials.fields()).items():
                setattr(dialect.bare(logon), name, value)
        return logon

    def log_on(self, link: Link) -> None:
        if self.trading:
            self.trading.keep_time(self.clock.time_ns())
        if self.start_day():
            self.journal.set("replayed", MAX_SEQ)
            self.journal.set("moved", 0)
            self.journal.set("met", 0)
            if self.trading:
                self.trading.new_day(self.clock.time_ns())
        if self.trading:
            self.trading.connected(self.next_in > 1 or self.journal.number("met") > 0)
        self._send_logon()

    def _send_logon(self) -> None:
        reset = bool(self.journal.number("reset"))
        if reset:
            self.renumber()
        self.talk.logon_answered = False
        self.talk.logon_seq = self.post(self.logon(reset))

    def renumber(self) -> None:
        super().renumber()
        self.journal.set("confirmed", 0)
        self.journal.set("answered", 0)
        self.talk.logon_seq = 1
        if self.trading:
            self.trading.record("restarted")

    def first_message(self, link: Link, item: Inbound) -> None:
        talk = self.talk
        talk.logon_answered = True
        if not item.typed or item.kind not in (LOGON, LOGOUT):
            return link.close(f"the answer to Logon has MsgType {item.kind}, or is unreadable")
        text = getattr(item.message, "text", None) or ""
        if (low := _TOO_LOW.search(text)) and int(low[1]) > talk.logon_seq:
            return self._correct(link, int(low[1]), at_once=item.kind == LOGON)
        if item.kind == LOGOUT:
            cause = f"the Logon was refused: {text or 'no reason given'}"
            if WRONG_PASSWORD in text and self._try_other_password():
                return link.close(cause)
            return link.close(cause) if self.logons else self.refused(link, LoginRefused(cause))
        if not self.from_peer(item) or not 0 < item.seq < MAX_SEQ:
            return self.leave(link, "The Logon's CompIDs or MsgSeqNum are wrong")
        if self.credentials is not None:
            status = self.dialect.logon_field(item.message, 1409)
            for warning in self.credentials.accepted(status, text):
                self.note(warning, logging.WARNING)
        server = link.place
        if cast("Logon", item.view).reset_seq_num_flag or self.journal.number("reset"):
            self._reset_done(lossy=True)
        elif item.seq < (least := max(self.next_in, self.journal.number("met") + 1)):
            self._start_over(f"its Logon is numbered {item.seq}, below {least}")
        elif self.trading and self.journal.get("server", server) != server:
            # It may be another server, whose numbers just happen to go on from ours.
            self.trading.suspect()
        self.journal.set("server", server)
        theirs = self.dialect.logon_field(item.message, 1137)
        if theirs and theirs != self.version:
            self.note(
                f"the peer's DefaultApplVerID is {theirs}, not {self.version}", logging.WARNING
            )
        self.journal.set("met", item.seq)
        if self.journal.number("answered") <= self.journal.number("confirmed"):
            self.journal.set("answered", talk.logon_seq)
        talk.move(Cue.LOGON)
        self.sequence(item)
        recaps = self.trading is not None and self.trading.recaps
        if talk.logon_seq > 1 or self.inbound.behind or recaps:
            self.probe()
        elif talk.move(Cue.SYNCHRONISED):
            self.synchronised()

    def _try_other_password(self) -> bool:
        untried = self.credentials is not None and self.credentials.failed()
        if untried:
            self.excuse()
        return untried

    def _correct(self, link: Link, expected: int, *, at_once: bool) -> None:
        self.note(f"the peer expects our number to be {expected}", logging.WARNING)
        if self.trading:
            self.trading.suspect()
        self.number_from(expected)
        self.talk.corrections += 1
        if at_once and self.talk.corrections == 1:
            self._send_logon()
        else:
            self.excuse()
            link.close(f"MsgSeqNum too low: the next logon is numbered {expected}")

    def _start_over(self, why: str) -> None:
        self.note(f"the peer has numbered its messages anew: {why}", logging.WARNING)
        self.expect_from(1)
        self.journal.set("replayed", MAX_SEQ)
        self.journal.set("moved", 1)
        if self.trading:
            self.trading.started_over(self.clock.time_ns())

    def synchronised(self) -> None:
        stage = self.talk.stage
        if stage is Stage.OPEN:
            if self.trading:
                self.trading.synchronised(self.now(), self.clock.time_ns())
            self._confirm(max(self.talk.logon_seq, self.talk.probed))
            self.logged_on()
        elif stage is Stage.RESETTING:
            self.journal.set("reset", 1)
            self._send_logon()
        else:
            super().synchronised()

    def _confirm(self, seq: int) -> None:
        if self.journal.number("confirmed") < seq < self.next_out:
            self.journal.set("confirmed", seq)

    def sequence(self, item: Inbound) -> None:
        if item.kind == REJECT and item.typed and not item.poss_dup:
            # It cannot wait for its turn, which is behind the gap.
            if limit := _RESEND_LIMIT.search(cast("Reject", item.view).text or ""):
                self.limit_resends(int(limit[1]))
        if self.phase is not Phase.LOGGING_ON:
            return super().sequence(item)
        before = self.next_in
        if self.journal.number("replayed") == MAX_SEQ:
            self.journal.set("replayed", item.seq)
        super().sequence(item)
        if self.next_in > before and item.poss_dup:
            # A long recovery is no silence.
            self.extend_logon()

    def connection_lost(self, link: Link, reason: str) -> None:
        talk = self.talk
        waiting = talk.stage is Stage.GREETING and talk.logon_seq > 0 and not talk.logon_answered
        if link is self.link and waiting:
            self._try_other_password()
            if "peer" in reason:
                rest = self.dialect.rules.logon_interval
                last = f"a logon within {rest} s of the last" if rest else "a wrong password"
                reason += _NO_ANSWER + last
        super().connection_lost(link, reason)

    def disconnected(self, reason: str) -> None:
        # Once its Logon has gone out, the next logon finishes a reset.
        if self.talk.stage is Stage.BEFORE_RESET:
            self.requests.settle(_RESET, error=NotSent(f"the numbers were not reset: {reason}"))
        super().disconnected(reason)

    def set_current(self, current: bool) -> None:
        if self.trading:
            self.trading.tracker.set_live(current)

    # Resetting in mid-session

    def reset_sequence(self) -> Pending:
        """Start both numberings again, as soon as nothing is in flight."""
        self.check_open()
        if not self.dialect.has(LOGON, 141):
            raise SessionError(_NO_RESET)
        if not self.online:
            raise NotSent("the numbers were not reset: the session has no connection")
        deadline = self.now() + self.timeout
        if _RESET in self.requests.waiting or not self.talk.move(Cue.RESET, deadline):
            raise SessionError("a reset or a logout is under way already")
        self.probe()
        return self.requests.expect(_RESET, "the sequence reset", self.now())

    def reset_asked(self, link: Link, item: Inbound) -> None:
        lossy = self.inbound.behind
        if not self.journal.number("reset"):
            super().reset_asked(link, item)
        self._reset_done(lossy=lossy)
        self._confirm(1)
        stage = self.talk.stage
        if stage is Stage.SYNCHRONISING or stage is Stage.BEFORE_LOGOUT:
            self.probe()

    def _reset_done(self, *, lossy: bool) -> None:
        if self.trading:
            self.trading.reset(self.clock.time_ns(), lossy=lossy)
        self.expect_from(1)
        self.journal.set("reset", 0)
        self.journal.set("met", 1)
        self.journal.set("replayed", 0)
        self.talk.move(Cue.RESET_DONE)
        self.requests.settle(_RESET)

    # Application messages

    def limiter_for(self, message: object) -> RateLimiter:
        asks = self._asking is not None and self.dialect.kinds.get(type(message)) == STATUS
        return self._status_limiter if asks else self.limiter

    def transmit(self, message: object) -> Hashable:
        trading = self.trading
        if trading is None:
            return super().transmit(message)
        trading.prepare(message, self.clock.time_ns())
        super().transmit(message)
        # The session's own status requests are sent in mid-step, which must commit as a whole.
        if self.dialect.kinds[type(message)] != STATUS:
            self.flush()
        return trading.sent(cast("Stamped", message), self.now(), self.inbound.newest)

    def application(self, item: Inbound) -> None:
        if self.trading and not self.trading.arrived(item.message):
            return
        repeated = item.poss_dup and item.seq <= self.journal.number("replayed")
        self.deliver(item.message, item.seq, item.frame, repeated)
        if item.kind == REJECT and item.typed and not item.poss_dup:
            reject = cast("Reject", item.view)
            details = parse_reject(reject.session_reject_reason, reject.text)
            if isinstance(details, FloodControl):
                asked = self._asking is not None and reject.ref_msg_type == STATUS
                limiter = self._status_limiter if asked else self.limiter
                limiter.hold(self.now() + details.penalty_remain / 1000)
        if self.trading:
            self._confirm(self.trading.received(item.message, item.frame, item.seq, repeated))

    def came_again(self, item: Inbound) -> None:
        if self._asking and self._asking.audit:
            self._asking.came_again(item, self.clock.time_ns())

    def skipped(self, gap_fill: bool) -> None:
        if self.trading and gap_fill:
            self.trading.suspect()
        elif self.trading:
            self.trading.lose(self.clock.time_ns(), "a SequenceReset passed over messages")

    def asked_again(self, first: int, last: int) -> None:
        super().asked_again(first, last)
        trading, confirmed = self.trading, self.journal.number("confirmed")
        if trading is None:
            return
        answered = self.journal.number("answered")
        elsewhere = first == answered < self.talk.logon_seq
        if first > max(confirmed, 1) and not elsewhere:
            if not self.resend:
                # A later message of this connection may be waiting at the peer, behind the gap.
                trading.lacked(first, min(last, max(first, self.talk.logon_seq)), last)
            return
        # The peer has forgotten what it had, so its asking proves nothing about our orders.
        # A backup server does this, and its own numbers may just happen to reach ours.
        if self.talk.stage is Stage.SYNCHRONISING and self.next_in > 1:
            # Back from a backup, the main server asks from where it left off.
            if first == 1 or elsewhere or self.journal.number("moved"):
                self._start_over("it asks for messages of ours that it had")
            else:
                trading.suspect()
        self._confirm(last)

    def behind(self) -> bool:
        return self.inbound.behind or (self._asking is not None and self._asking.inquiries.holding)

    def poll(self, now: float) -> float:
        due, trading = super().poll(now), self.trading
        if trading is None or self.phase is Phase.LOGGING_ON or not self.established:
            return due
        if not self.inbound.behind:
            trading.keep_time(self.clock.time_ns())
            due = min(due, trading.poll(now))
        return due if self._asking is None else self._end_doubts(self._asking, due, now)

    def _end_doubts(self, trading: Trading, due: float, now: float) -> float:
        inquiries = trading.inquiries
        if not self.inbound.behind:
            if trading.audit and not self.talk.audited:
                due = min(due, self._audit(trading.audit, inquiries.not_before, now))
            if inquiries.due < NEVER:
                due = min(due, self._inquire(inquiries, now), trading.poll(now))
        return min(due, inquiries.poll(now))

    def _audit(self, report: int, due: float, now: float) -> float:
        if now >= due and self.can_send():
            self.talk.audited = True
            self.post(self.dialect.session.resend_request(report, report))
        return due if now < due else NEVER

    def _inquire(self, inquiries: Inquiries, now: float) -> float:
        while inquiries.due < NEVER and self.can_send():
            if (ready := max(inquiries.due, self._status_limiter.ready_at())) > now:
                return ready
            try:
                if (inquiry := inquiries.take(self.clock.time_ns())) is not None:
                    self.send(inquiry)
            except ValidationError as error:
                self.note(f"an order cannot be asked about: {error}", logging.WARNING)
        return NEVER
