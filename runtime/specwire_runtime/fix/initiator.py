"""The side that logs on, with the FIX Gate's rules as its defaults."""

import dataclasses
import datetime
import logging
import re
from collections.abc import Hashable
from typing import Any

from ..fix_values import FloodControl, parse_reject
from ..session.errors import LoginRefused, NotSent, SessionError
from ..session.machine import NEVER, Address, Clock, Link
from ..session.options import Options
from ..session.requests import Pending
from ..session.state import State
from .dialect import LOGON, LOGOUT, MAX_SEQ, REJECT, SEQUENCE_RESET, Dialect, Inbound
from .session import MOSCOW_MIDNIGHT, FixSession
from .trading import Trading

GATE_RATE = 30
_TOO_LOW = re.compile(r"MsgSeqNum too low, expecting (\d{1,9})\b")
# The gate times a logon from its arrival, and one may travel faster than the one before.
_MARGIN = 1.02
_RESET = "sequence reset"
_NO_ANSWER = (
    "; the gate hangs up without a word on an unknown login, a login in use, "
    "and a logon within 30 s of the last"
)


class Initiator(FixSession):
    """It becomes ACTIVE only when neither side lacks a message, so no gap fill skips a new order.

    Besides the two numbers, the journal holds:

    - `confirmed`: the peer is known to have had our messages up to this one;
    - `reset`: we asked for a reset, and it is not confirmed yet;
    - `replayed`: the peer numbered its messages anew, so those up to this one may be old.
      MAX_SEQ until its Logon says how many there are.
    """

    def __init__(
        self,
        dialect: Dialect,
        address: Address,
        options: Options,
        clock: Clock | None = None,
        *,
        sender: str,
        target: str = "FG",
        reset: bool = False,
        resend: bool = False,
        logon_interval: float = 30,
        new_day: datetime.time | None = MOSCOW_MIDNIGHT,
        logon: Any = None,
    ) -> None:
        heartbeat = options.get("heartbeat", 30)
        if isinstance(heartbeat, float) and not heartbeat.is_integer():
            raise ValueError(f"heartbeat must be whole seconds in FIX, not {heartbeat!r}")
        if not 0 <= logon_interval < NEVER:
            raise ValueError(f"logon_interval must be at least 0, not {logon_interval!r}")
        super().__init__(
            dialect,
            address,
            {"rate": GATE_RATE, **options},
            clock,
            sender=sender,
            target=target,
            resend=resend,
            new_day=new_day,
        )
        self.logon_interval = logon_interval * _MARGIN
        self._template = logon
        self._logon_seq = self._corrections = 0
        self._unheard = self._resetting = False
        if reset:
            self.journal.set("reset", 1)
        self.trading = Trading(dialect, self.requests) if dialect.gate else None
        if self.trading:
            for entry in self.journal.history():
                self.trading.replay(entry.outbound, dialect.decode(entry.frame))

    # Logging on

    def logon(self, reset: bool) -> Any:
        plain = super().logon(reset)
        if self._template is None:
            return plain
        return dataclasses.replace(
            self._template,
            heart_bt_int=plain.heart_bt_int,
            reset_seq_num_flag=plain.reset_seq_num_flag,
        )

    def log_on(self, link: Link) -> None:
        if self.start_day():
            self.journal.set("replayed", MAX_SEQ)
        self._unheard, self._corrections = True, 0
        self._send_logon()

    def _send_logon(self) -> None:
        reset = bool(self.journal.get("reset"))
        if reset:
            self.renumber()
        self._logon_seq = self.post(self.logon(reset))

    def renumber(self) -> None:
        super().renumber()
        self.journal.set("confirmed", 0)
        self._logon_seq = 1

    def first_message(self, link: Link, item: Inbound) -> None:
        self._unheard = False
        message = item.message
        if item.header is not message or item.kind not in (LOGON, LOGOUT):
            return link.close(f"the answer to Logon has MsgType {item.kind}, or is unreadable")
        text = getattr(message, "text", None) or ""
        if (low := _TOO_LOW.search(text)) and int(low[1]) > self._logon_seq:
            return self._correct(link, int(low[1]), at_once=item.kind == LOGON)
        if item.kind == LOGOUT:
            cause = f"the Logon was refused: {text or 'no reason given'}"
            return link.close(cause) if self.logons else self.fail(LoginRefused(cause))
        seq = message.msg_seq_num
        if not self.from_peer(message) or not 0 < seq < MAX_SEQ:
            return self.leave(link, "The Logon's CompIDs or MsgSeqNum are wrong")
        if message.reset_seq_num_flag or self.journal.get("reset"):
            self._reset_done()
        elif seq < self.next_in:
            self._start_over(f"its Logon is numbered {seq}, below {self.next_in}")
        if self.journal.get("replayed") == MAX_SEQ:
            self.journal.set("replayed", seq)
        self.established = True
        self.sequence(item)
        if self._logon_seq > 1 or self.inbound.behind:
            self.probe(self._synchronised)
        else:
            self._synchronised()

    def _correct(self, link: Link, expected: int, *, at_once: bool) -> None:
        self.note(f"the peer expects our number to be {expected}", logging.WARNING)
        self.number_from(expected)
        self._corrections += 1
        if at_once and self._corrections == 1:
            self._send_logon()
        else:
            self.excuse()
            link.close(f"MsgSeqNum too low: the next logon is numbered {expected}")

    def _start_over(self, why: str) -> None:
        self.note(f"the peer has numbered its messages anew: {why}", logging.WARNING)
        self.expect_from(1)
        self.journal.set("replayed", MAX_SEQ)

    def _synchronised(self) -> None:
        self.journal.set("confirmed", self._logon_seq)
        self.logged_on()

    def sequence(self, item: Inbound) -> None:
        before = self.next_in
        if self.state is State.CONNECTING and self.journal.get("replayed") == MAX_SEQ:
            self.journal.set("replayed", item.header.msg_seq_num)
        super().sequence(item)
        if self.state is State.CONNECTING and self.next_in > before and item.header.poss_dup_flag:
            # A long recovery is no silence.
            self._due = self.now() + self.timeout

    def connection_lost(self, link: Link, reason: str) -> None:
        if link is self.link:
            reason += _NO_ANSWER if self._unheard and "peer" in reason else ""
            self._unheard = self._resetting = False
        super().connection_lost(link, reason)

    # Resetting in mid-session

    def reset_sequence(self) -> Pending:
        """Start both numberings again, as soon as nothing is in flight."""
        self.check_open()
        if self.state is not State.ACTIVE:
            raise NotSent("the numbers were not reset: the session has no connection")
        if self._resetting or _RESET in self.requests.waiting:
            raise SessionError("a reset is under way already")
        self._resetting = True
        self.probe(self._ask_for_reset)
        return self.requests.expect(_RESET, "the sequence reset", self.now())

    def _ask_for_reset(self) -> None:
        self.journal.set("reset", 1)
        self._send_logon()

    def reset_asked(self, link: Link, item: Inbound) -> None:
        if not self.journal.get("reset"):
            super().reset_asked(link, item)
        self._reset_done()

    def _reset_done(self) -> None:
        self.expect_from(1)
        self.journal.set("reset", 0)
        self.journal.set("replayed", 0)
        self._resetting = False
        self.requests.settle(_RESET)

    def ready_at(self) -> float:
        return NEVER if self._resetting else super().ready_at()

    # Application messages

    def transmit(self, message: Any) -> Hashable:
        if self.trading is None:
            return super().transmit(message)
        self.trading.prepare(message, self.clock.time_ns())
        super().transmit(message)
        return self.trading.sent(message)

    def application(self, item: Inbound) -> None:
        message, seq = item.message, item.header.msg_seq_num
        repeated = bool(item.header.poss_dup_flag) and seq <= self.journal.get("replayed", 0)
        self.deliver(message, seq, item.frame, repeated)
        if item.kind == REJECT and not item.fault:
            details = parse_reject(message.session_reject_reason, message.text)
            if isinstance(details, FloodControl):
                self.limiter.hold(self.now() + details.penalty_remain / 1000)
        if self.trading and (answered := self.trading.received(message)):
            if self.journal.get("confirmed", 0) < answered < self.next_out:
                self.journal.set("confirmed", answered)

    def asked_again(self, first: int, last: int) -> None:
        super().asked_again(first, last)
        if first <= self.journal.get("confirmed", 0):
            # The peer has forgotten what it had, so its asking proves nothing about our orders.
            # A backup server does this, and its own numbers may just happen to reach ours.
            self.journal.set("confirmed", last)
            if first == 1 and self.state is State.CONNECTING and self.next_in > 1 and self.trading:
                self._start_over("it asks for all of ours")
        elif not self.resend:
            # A later message of this connection may be waiting at the peer, behind the gap.
            for entry in list(self.journal.sent(first, min(last, max(first, self._logon_seq)))):
                self._skipped(entry.seq)

    def _skipped(self, seq: int) -> None:
        self.note(f"message {seq} never reached the peer, and is not sent again", logging.WARNING)
        if self.trading:
            skip = self.dialect.make(SEQUENCE_RESET, gap_fill_flag=True, new_seq_no=seq + 1)
            self._stamp(skip, seq, self.clock.time_ns())
            self.journal.add(True, 0, self.package.encode(skip))
            self.trading.replay(True, skip)
