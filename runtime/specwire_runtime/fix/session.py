"""Gaps, heartbeats and logging out: what both sides of a FIX session do."""

import datetime
from collections.abc import Callable
from typing import Any

from ..errors import DecodeError, FixError
from ..session.machine import NEVER, Address, Clock, Link
from ..session.options import Options
from ..session.sequencer import Sequencer
from .dialect import (
    HEARTBEAT,
    INCORRECT,
    INVALID_TYPE,
    LOGON,
    LOGOUT,
    MAX_SEQ,
    NEVER_RESENT,
    REJECT,
    RESEND_REQUEST,
    SEQUENCE_RESET,
    TEST_REQUEST,
    WRONG_PARTY,
    WRONG_TIME,
    Dialect,
    Fault,
    Header,
    Inbound,
)
from .sender import Sender

MOSCOW_MIDNIGHT = datetime.time(21, tzinfo=datetime.UTC)
_DAY = 86400 * 10**9
_PATIENCE = 1.2
"""Heartbeat intervals of silence before a TestRequest."""
_GAP_TRIES = 3


def too_low(expected: int, received: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {received}"


class FixSession(Sender):
    strict = False
    """Whether a message that breaks the spec in any way is rejected."""
    max_skew: int | None = None
    """Nanoseconds by which a SendingTime may differ from our clock."""
    _skip_to: int
    _asked_to: int
    asks_to_end = False
    """Whether a ResendRequest has EndSeqNo=0, or ends where the gap does."""

    def __init__(
        self,
        dialect: Dialect,
        address: Address | None,
        options: Options,
        clock: Clock | None,
        *,
        sender: str,
        target: str,
        resend: bool,
        new_day: datetime.time | None,
    ) -> None:
        self._day_offset = None if new_day is None else _since_midnight(new_day)
        super().__init__(
            dialect, address, options, clock, sender=sender, target=target, resend=resend
        )
        self.inbound = Sequencer(self.journal, self.queue_size, self._process)
        self.disconnected("")

    def disconnected(self, reason: str) -> None:
        self.established = False
        self._leaving = False
        self._tested_at = NEVER
        self._probe_seq = 0
        self._after_probe: list[Callable[[], object]] = []
        self.expect_from(self.next_in or 1)

    # What each side provides

    def first_message(self, link: Link, item: Inbound) -> None:
        """Act on a message that comes before the session is established."""
        raise NotImplementedError

    def reset_asked(self, link: Link, item: Inbound) -> None:
        """A Logon with ResetSeqNumFlag came in mid-session."""
        self.renumber()
        self.expect_from(1)
        self.post(self.logon(reset=True))

    def logon(self, reset: bool) -> Any:
        return self.dialect.make(
            LOGON,
            encrypt_method=0,
            heart_bt_int=int(self.heartbeat),
            reset_seq_num_flag=reset or None,
        )

    def application(self, item: Inbound) -> None:
        """An application message or a Reject, in its turn."""
        self.deliver(item.message, item.header.msg_seq_num, item.frame)

    def wrong_party(self, link: Link, item: Inbound) -> None:
        self._reject_and_leave(link, item, Fault(WRONG_PARTY, "CompID problem"))

    # Sending

    def probe(self, then: Callable[[], object] | None = None) -> None:
        """Send a TestRequest. Once it is answered, each side has all that the other had sent."""
        self._after_probe += [then] if then else []
        self._probe_seq = self.next_out
        self.post(self.dialect.make(TEST_REQUEST, test_req_id=f"SYNC{self._probe_seq}"))

    def asked_again(self, first: int, last: int) -> None:
        if self._after_probe and first <= self._probe_seq <= last:
            self.probe()

    def reject(self, item: Inbound, fault: Fault) -> None:
        self.post(self.dialect.reject(item, fault))

    def leave(self, link: Link, text: str) -> None:
        """Log out and hang up, because of a fault."""
        self.post(self.dialect.make(LOGOUT, text=text))
        link.close(text)

    def log_off(self, link: Link) -> None:
        self.probe(self._log_out)

    def _log_out(self) -> None:
        self._leaving = True
        self.post(self.dialect.make(LOGOUT))

    def _reject_and_leave(self, link: Link, item: Inbound, fault: Fault) -> None:
        self.reject(item, fault)
        self._count_last(item)
        self.leave(link, fault.text)

    # Numbers

    @property
    def next_in(self) -> int:
        return self.inbound.expected

    def expect_from(self, seq: int) -> None:
        """Forget any gap, and what was held behind it."""
        self.inbound.restart(0, seq)
        self._forget_gap()

    def _count_last(self, item: Inbound) -> None:
        if item.header.msg_seq_num == self.next_in:
            self.expect_from(self.next_in + 1)

    def start_day(self) -> bool:
        """Start both numberings again if they are of an earlier day, and say whether it did."""
        if self._day_offset is None:
            return False
        today = (self.clock.time_ns() - self._day_offset) // _DAY
        known = self.journal.get("day")
        if known is None or known < today:
            self.journal.set("day", today)
            if known is not None:
                self.renumber()
                self.expect_from(1)
                return True
        return False

    # Receiving

    def handle(self, link: Link, message: Any, frame: bytes) -> None:
        if kind := self.dialect.kinds.get(type(message)):
            fault = self.dialect.check(message, frame) if self.strict else None
            self._arrived(link, Inbound(kind, message, message, frame, fault))
        else:
            header = Header(frame)
            fault = Fault(INVALID_TYPE, "Invalid MsgType") if self.strict else None
            self._arrived(link, Inbound(header.kind, header, message, frame, fault))

    def handle_garbled(self, link: Link, error: DecodeError, frame: bytes) -> None:
        """FIX ignores a garbled message: the gap that it leaves brings it back."""
        if isinstance(error, FixError) and not (header := Header(frame)).garbled:
            message, fault = self.dialect.decode(frame), self.dialect.unreadable(error, frame)
            self._record("in", message, frame)
            self._arrived(link, Inbound(header.kind, header, message, frame, fault))
        elif not self.established:
            link.close(f"unreadable message: {error}")

    def from_peer(self, header: Any) -> bool:
        return bool(header.sender_comp_id == self.target and header.target_comp_id == self.sender)

    def timely(self, header: Any) -> bool:
        sent = header.sending_time
        if self.max_skew is not None and abs(sent - self.clock.time_ns()) > self.max_skew:
            return False
        return not (header.poss_dup_flag and header.orig_sending_time > sent)

    def _arrived(self, link: Link, item: Inbound) -> None:
        kind, header, message, frame, fault = item
        self._tested_at = NEVER
        if not self.established:
            return self.first_message(link, item)
        if not frame.startswith(self.dialect.start):
            return self.leave(link, "Incorrect BeginString")
        seq = header.msg_seq_num
        if seq is None or not 0 <= seq < MAX_SEQ:
            return self.leave(link, "MsgSeqNum is missing or out of range")
        if not fault:
            if not self.from_peer(header):
                return self.wrong_party(link, item)
            if self.strict and not self.timely(header):
                late = Fault(WRONG_TIME, "SendingTime accuracy problem")
                return self._reject_and_leave(link, item, late)
            if kind in NEVER_RESENT and self._out_of_turn(link, item):
                return
        if seq >= self.next_in:
            self.sequence(item)
        elif not header.poss_dup_flag:
            self.leave(link, too_low(self.next_in, seq))
        elif fault and self.strict:
            self.reject(item, fault)

    def _out_of_turn(self, link: Link, item: Inbound) -> bool:
        """Act on a session message that cannot wait for a gap. True if that is all for it."""
        kind, message = item.kind, item.message
        if kind == LOGOUT:
            self._count_last(item)
            if not self._leaving:
                self.post(self.dialect.make(LOGOUT))
            link.close(f"the peer logged out: {message.text or 'no reason given'}")
            return True
        if kind == SEQUENCE_RESET and not message.gap_fill_flag:
            self._skip(item, self.next_in)
            self._catch_up()
            return True
        if kind == RESEND_REQUEST:
            # Were it held behind a gap, two sides that each lack something would wait for ever.
            seen = message.msg_seq_num < self.next_in
            if not (seen and message.poss_dup_flag):
                self._send_again(link, message.begin_seq_no, message.end_seq_no)
            return bool(seen)
        if kind == LOGON and message.reset_seq_num_flag:
            self.reset_asked(link, item)
        return False

    def sequence(self, item: Inbound) -> None:
        """Take a message whose number is not below the one expected."""
        self.inbound.accept(item, item.header.msg_seq_num, item.frame)
        if self._skip_to or self._asked_to or self.inbound.behind:
            self._catch_up()

    def _process(self, item: Inbound, seq: int, frame: bytes) -> None:
        kind, _, message, _, fault = item
        if fault:
            if kind != REJECT:
                self.reject(item, fault)
            if not self.strict and kind not in NEVER_RESENT:
                self.application(item)
        elif kind not in NEVER_RESENT:
            self.application(item)
        elif kind == TEST_REQUEST:
            self.post(self.dialect.make(HEARTBEAT, test_req_id=message.test_req_id or None))
        elif kind == SEQUENCE_RESET:
            self._skip(item, seq + 1)
        elif kind == HEARTBEAT and message.test_req_id == f"SYNC{self._probe_seq}":
            waiting, self._after_probe = self._after_probe, []
            for then in waiting:
                then()

    def _skip(self, item: Inbound, lowest: int) -> None:
        if lowest <= item.message.new_seq_no < MAX_SEQ:
            self._skip_to = max(self._skip_to, item.message.new_seq_no)
        else:
            self.reject(item, Fault(INCORRECT, f"NewSeqNo must be at least {lowest}"))

    # Gaps

    def _forget_gap(self) -> None:
        self._skip_to = self._asked_to = self._stuck_on = self._tries = 0
        self._stuck_since = NEVER

    def _catch_up(self) -> None:
        while following := self._skip_to:
            # This releases held messages, and another gap fill may be among them.
            self._skip_to = 0
            self.inbound.skip_to(following)
        if not self.inbound.behind:
            return self._forget_gap()
        if self.next_in != self._stuck_on:
            self._stuck_on, self._stuck_since, self._tries = self.next_in, self.now(), 0
        if self.next_in > self._asked_to:
            self._ask()

    def _ask(self) -> None:
        self._asked_to = self.inbound.missing()[1]
        self._stuck_since, self._tries = self.now(), self._tries + 1
        self.note(f"messages {self.next_in} to {self._asked_to} are missing")
        last = 0 if self.asks_to_end else self._asked_to
        self.post(self.dialect.make(RESEND_REQUEST, begin_seq_no=self.next_in, end_seq_no=last))

    # Time

    def poll(self, now: float) -> float:
        link, interval = self.link, self.heartbeat
        if link is None or not self.established:
            return NEVER
        if self.paused:
            self._tested_at = NEVER
            self._stuck_since = now if self.inbound.behind else NEVER
        if now >= self._stuck_since + self.timeout:
            if self._tries >= _GAP_TRIES:
                self.leave(link, f"message {self.next_in} was asked for and never resent")
                return NEVER
            self._ask()
        if not interval:
            return self._stuck_since + self.timeout
        if now >= self._tested_at + interval:
            link.close(f"no answer to a TestRequest in {interval:g} s")
            return NEVER
        silent_at = link.last_received + interval * _PATIENCE
        if self._tested_at == NEVER and now >= silent_at:
            self._tested_at = now
            self.post(self.dialect.make(TEST_REQUEST, test_req_id="TEST"))
        elif now >= link.last_sent + interval:
            self.post(self.dialect.make(HEARTBEAT))
        worry_at = silent_at if self._tested_at == NEVER else self._tested_at + interval
        return min(link.last_sent + interval, worry_at, self._stuck_since + self.timeout)


def _since_midnight(moment: datetime.time) -> int:
    offset = moment.utcoffset()
    if offset is None:
        raise ValueError(f"new_day needs a time zone with a fixed offset, and {moment} has none")
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second - offset.total_seconds()
    return int(seconds) * 10**9
