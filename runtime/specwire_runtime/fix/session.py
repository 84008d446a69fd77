"""Gaps, heartbeats and logging out: what both sides of a FIX session do."""

import datetime
from typing import Final, cast

from mypy_extensions import mypyc_attr

from ..errors import DecodeError, FixError
from ..session.machine import NEVER, Clock, Link
from ..session.options import Options
from ..session.sequencer import Sequencer
from . import wire
from .codes import (
    HEARTBEAT,
    LOGON,
    LOGOUT,
    MAX_SEQ,
    NEVER_RESENT,
    REJECT,
    RESEND_REQUEST,
    SEQUENCE_RESET,
    TEST_REQUEST,
)
from .codes import SessionRejectReason as Reason
from .conversation import Conversation, Cue, Gap, Stage
from .dialect import Dialect, Fault, Inbound
from .greeting import Greeting
from .interface import Logon, Logout, Probe, ResendRequest, SequenceReset, Stamped
from .sender import Sender

MOSCOW_MIDNIGHT: Final = datetime.time(21, tzinfo=datetime.UTC)
_DAY: Final = 86400 * 10**9
_PATIENCE: Final = 1.2
"""Heartbeat intervals of silence before a TestRequest."""
_GAP_TRIES: Final = 3


def too_low(expected: int, received: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {received}"


@mypyc_attr(allow_interpreted_subclasses=True)
class FixSession(Sender):
    def __init__(
        self,
        dialect: Dialect,
        address: object,
        options: Options,
        clock: Clock | None,
        *,
        sender: str,
        target: str,
        resend: bool,
        new_day: datetime.time | None,
        greeting: Greeting | None = None,
    ) -> None:
        self._day_offset = None if new_day is None else _since_midnight(new_day)
        self.strict = address is None
        """An acceptor rejects what breaks the spec in any way, and asks for a gap with no end."""
        self.max_skew: int | None = None
        """Nanoseconds by which a SendingTime may differ from our clock."""
        self.parting_words: str | None = None
        """The Text of our answer to a Logout."""
        self._resend_limit = dialect.rules.resend_limit
        super().__init__(
            dialect,
            address,
            options,
            clock,
            sender=sender,
            target=target,
            resend=resend,
            greeting=greeting,
        )
        self.inbound: Sequencer[Inbound] = Sequencer(self.journal, self.queue_size, self._process)
        self.expect_from(self.next_in or 1)

    def disconnected(self, reason: str) -> None:
        self.talk = Conversation()
        self.expect_from(self.next_in)

    def behind(self) -> bool:
        return self.inbound.behind

    def can_send(self) -> bool:
        return self.talk.stage is Stage.OPEN and super().can_send()

    # What each side provides

    def first_message(self, link: Link, item: Inbound) -> None:
        """Act on a message that comes before the session is established."""
        raise NotImplementedError

    def synchronised(self) -> None:
        """A probe was answered, and the conversation has moved on."""
        if self.talk.stage is Stage.LOGGING_OUT:
            self.post(self.dialect.session.logout(None))

    def reset_asked(self, link: Link, item: Inbound) -> None:
        """A Logon with ResetSeqNumFlag came in mid-session."""
        self.renumber()
        self.expect_from(1)
        self.post(self.logon(True))

    def application(self, item: Inbound) -> None:
        """An application message or a Reject, in its turn."""
        self.deliver(item.message, item.seq, item.frame)

    def skipped(self, gap_fill: bool) -> None:
        """A SequenceReset has passed over messages that we never had."""

    def came_again(self, item: Inbound) -> None:
        """A possible duplicate has come under a number that we have passed."""

    def faulty(self, item: Inbound, fault: Fault) -> None:
        """A message that breaks the spec, in its turn."""
        if item.kind != REJECT:
            self.reject(item, fault)
        if not self.strict and item.kind not in NEVER_RESENT:
            self.application(item)

    def wrong_party(self, link: Link, item: Inbound) -> None:
        self._reject_and_leave(link, item, Fault(Reason.CompIDProblem, "CompID problem"))

    # Sending

    def probe(self) -> None:
        """Send a TestRequest. Once it is answered, each side has all that the other had sent."""
        self.talk.probe_seq, self.talk.probe_after = self.next_out, self.inbound.newest
        self.post(self.dialect.session.test_request(f"SYNC{self.next_out}"))

    def asked_again(self, first: int, last: int) -> None:
        if first <= self.talk.probe_seq <= last:
            self.probe()

    def reject(self, item: Inbound, fault: Fault) -> None:
        self.post(self.dialect.reject(item, fault))

    def leave(self, link: Link, text: str) -> None:
        """Log out and hang up, because of a fault."""
        self.post(self.dialect.session.logout(text))
        link.close(text)

    def log_off(self, link: Link) -> None:
        if self.talk.move(Cue.STOP):
            self.probe()

    def _reject_and_leave(self, link: Link, item: Inbound, fault: Fault) -> None:
        self.reject(item, fault)
        if item.seq == self.next_in:
            self.expect_from(item.seq + 1)
        self.leave(link, fault.text)

    def _part(self, link: Link) -> None:
        if self.talk.stage is Stage.ANSWERING:
            self.post(self.dialect.session.logout(self.parting_words))
        link.close(f"the peer logged out: {self.talk.farewell or 'no reason given'}")

    # Numbers

    @property
    def next_in(self) -> int:
        return self.inbound.expected

    def expect_from(self, seq: int) -> None:
        """Forget any gap, and what was held behind it."""
        self.inbound.restart(0, seq)
        self.talk.gap, self.talk.skip_to = None, 0

    def start_day(self) -> bool:
        """Start both numberings again if they are of an earlier day, and say whether it did."""
        if self._day_offset is None:
            return False
        today = (self.clock.time_ns() - self._day_offset) // _DAY
        known = self.journal.number("day")
        if known < today:
            self.journal.set("day", today)
            if known:
                self.renumber()
                self.expect_from(1)
                return True
        return False

    # Receiving

    def handle(self, link: Link, message: object, frame: bytes) -> None:
        if kind := self.dialect.kinds.get(type(message)):
            item = Inbound.of(kind, message, self.dialect.view(message), frame)
            if self.strict:
                item.fault = self.dialect.check(message, frame) or self._other_version(item)
        else:
            item = Inbound.raw(message, frame)
            item.fault = Fault(Reason.InvalidMsgType, "Invalid MsgType") if self.strict else None
        self._arrived(link, item)

    def _other_version(self, item: Inbound) -> Fault | None:
        if self.version and b"\x011128=" in item.frame and item.kind not in NEVER_RESENT:
            if wire.first_values(item.frame).get(1128) not in (None, self.version.encode()):
                return Fault(Reason.UnsupportedVersion, f"ApplVerID must be {self.version}", 1128)
        return None

    def handle_garbled(self, link: Link, error: DecodeError, frame: bytes) -> None:
        """FIX ignores a garbled message: the gap that it leaves brings it back."""
        if isinstance(error, FixError):
            if not self.strict and (message := self.dialect.mend(frame)) is not None:
                self.heard(link, message, frame)
                return self.handle(link, message, frame)
            item = Inbound.raw(self.dialect.unknown(frame), frame)
            # What is as bad when it is resent would hold up all that follows.
            if not item.garbled or (item.poss_dup and not self.strict):
                item.fault = self.dialect.unreadable(error, frame)
                self.heard(link, item.message, frame)
                return self._arrived(link, item)
        if not self.established:
            link.close(f"unreadable message: {error}")

    def from_peer(self, item: Inbound) -> bool:
        return item.sender == self.target and item.target == self.sender

    def timely(self, header: Stamped) -> bool:
        sent = header.sending_time
        if self.max_skew is not None and abs(sent - self.clock.time_ns()) > self.max_skew:
            return False
        return not (header.poss_dup_flag and (header.orig_sending_time or 0) > sent)

    def _arrived(self, link: Link, item: Inbound) -> None:
        self.talk.tested_at = NEVER
        if not self.established:
            return self.first_message(link, item)
        if not item.frame.startswith(self.dialect.start):
            return self.leave(link, "Incorrect BeginString")
        if not 0 <= item.seq < MAX_SEQ:
            return self.leave(link, "MsgSeqNum is missing or out of range")
        if item.fault is None:
            if not self.from_peer(item):
                return self.wrong_party(link, item)
            if self.strict and not self.timely(cast("Stamped", item.view)):
                late = Fault(Reason.SendingTimeAccuracyProblem, "SendingTime accuracy problem")
                return self._reject_and_leave(link, item, late)
            if item.kind in NEVER_RESENT and self._out_of_turn(link, item):
                return
        if item.seq >= self.next_in:
            self.sequence(item)
        elif not item.poss_dup:
            self.leave(link, too_low(self.next_in, item.seq))
        elif item.fault and self.strict:
            self.reject(item, item.fault)
        else:
            self.came_again(item)

    def _out_of_turn(self, link: Link, item: Inbound) -> bool:
        """Act on a session message that cannot wait for a gap. True if that is all for it."""
        kind = item.kind
        if kind == LOGOUT:
            self.talk.farewell = cast("Logout", item.view).text or ""
            self.talk.move(Cue.LOGOUT, self.now() + self.timeout)
            if self.strict:
                # QuickFIX's clients expect the answer at once. Their next Logon shows the gap.
                self.expect_from(self.next_in + (item.seq == self.next_in))
            elif item.seq >= self.next_in:
                self.sequence(item)
            self._catch_up()
            return True
        if kind == SEQUENCE_RESET and not cast("SequenceReset", item.view).gap_fill_flag:
            self._skip(item, self.next_in)
            self._catch_up()
            return True
        if kind == RESEND_REQUEST:
            # Were it held behind a gap, two sides that each lack something would wait for ever.
            request, seen = cast("ResendRequest", item.view), item.seq < self.next_in
            if not (seen and item.poss_dup):
                self.send_again(link, request.begin_seq_no, request.end_seq_no)
            return seen
        if kind == LOGON and cast("Logon", item.view).reset_seq_num_flag:
            self.reset_asked(link, item)
        return False

    def sequence(self, item: Inbound) -> None:
        """Take a message whose number is not below the one expected."""
        self.inbound.accept(item, item.seq, item.frame)
        if self.talk.skip_to or self.talk.gap or self.inbound.behind:
            self._catch_up()

    def _process(self, item: Inbound, seq: int, frame: bytes) -> None:
        kind, talk = item.kind, self.talk
        if item.fault:
            self.faulty(item, item.fault)
        elif kind not in NEVER_RESENT:
            self.application(item)
        elif kind == TEST_REQUEST:
            request = cast("Probe", item.view).test_req_id
            self.post(self.dialect.session.heartbeat(request or None))
        elif kind == SEQUENCE_RESET:
            self._skip(item, seq + 1)
        elif kind == HEARTBEAT and talk.probe_seq:
            if cast("Probe", item.view).test_req_id == f"SYNC{talk.probe_seq}":
                talk.probed, talk.probe_seq = talk.probe_seq, 0
                if talk.move(Cue.SYNCHRONISED, talk.deadline):
                    self.synchronised()

    def _skip(self, item: Inbound, lowest: int) -> None:
        reset = cast("SequenceReset", item.view)
        if not lowest <= reset.new_seq_no < MAX_SEQ:
            text = f"NewSeqNo must be at least {lowest}"
            return self.reject(item, Fault(Reason.ValueIsIncorrect, text))
        self.talk.skip_to = max(self.talk.skip_to, reset.new_seq_no)
        if self.talk.probe_seq and reset.new_seq_no > self.talk.probe_after + 1:
            # Its answer may be among what is skipped.
            self.probe()
        if reset.gap_fill_flag or self.inbound.lacks_any_below(reset.new_seq_no):
            self.skipped(bool(reset.gap_fill_flag))

    # Gaps

    def _catch_up(self) -> None:
        talk = self.talk
        while following := talk.skip_to:
            # This releases held messages, and another gap fill may be among them.
            talk.skip_to = 0
            self.inbound.skip_to(following)
        if talk is not self.talk:
            return
        if not self.inbound.behind:
            talk.gap = None
            if self.link and talk.stage in (Stage.ANSWERING, Stage.PARTING):
                self._part(self.link)
            return
        gap = talk.gap = talk.gap or Gap()
        if self.next_in != gap.stuck_on:
            gap.stuck_on, gap.stuck_since, gap.tries = self.next_in, self.now(), 0
        if self.next_in > gap.asked_to:
            self._ask(gap)

    def limit_resends(self, limit: int) -> None:
        """The peer has refused to resend more than this at once."""
        gap = self.talk.gap
        if gap is not None and 0 < limit <= gap.asked_to - self.next_in:
            self._resend_limit = limit
            self._ask(gap)

    def _ask(self, gap: Gap) -> None:
        gap.asked_to = self.inbound.missing()[1]
        if (limit := self._resend_limit) and not self.strict:
            gap.asked_to = min(gap.asked_to, self.next_in + limit - 1)
        gap.stuck_since, gap.tries = self.now(), gap.tries + 1
        self.note(f"messages {self.next_in} to {gap.asked_to} are missing")
        last = 0 if self.strict else gap.asked_to
        self.post(self.dialect.session.resend_request(self.next_in, last))

    # Time

    def poll(self, now: float) -> float:
        link, talk = self.link, self.talk
        if link is None or not self.established:
            return NEVER
        gap = talk.gap
        if now >= talk.deadline:
            if talk.stage in (Stage.ANSWERING, Stage.PARTING):
                self._part(link)
            else:
                self.leave(link, f"the sequence reset had no answer in {self.timeout:g} s")
        elif gap is not None and now >= gap.stuck_since + self.timeout:
            if gap.tries >= _GAP_TRIES:
                self.leave(link, f"message {self.next_in} was asked for and never resent")
            else:
                self._ask(gap)
        due = self._keep_alive(link, now) if self.heartbeat and not link.closed else NEVER
        if talk.gap is not None:
            due = min(due, talk.gap.stuck_since + self.timeout)
        return NEVER if link.closed else min(due, talk.deadline)

    def _keep_alive(self, link: Link, now: float) -> float:
        talk, interval = self.talk, self.heartbeat
        if now >= talk.tested_at + interval:
            link.close(f"no answer to a TestRequest in {interval:g} s")
            return NEVER
        silent_at = link.last_heard + interval * _PATIENCE
        if talk.tested_at == NEVER and now >= silent_at:
            self._read_past_false_start(link)
            if link.closed:
                return NEVER
            talk.tested_at = now
            self.post(self.dialect.session.test_request("TEST"))
        elif now >= link.last_sent + interval:
            self.post(self.dialect.session.heartbeat(None))
        worry_at = silent_at if talk.tested_at == NEVER else talk.tested_at + interval
        return min(link.last_sent + interval, worry_at)

    def _read_past_false_start(self, link: Link) -> None:
        """Bytes came, but no message. Whole ones may be waiting behind too large a BodyLength."""
        if link.decoder is not None and link.last_received > link.last_heard:
            link.decoder.close()
            self.read(link)
            link.decoder = self.codec.decoder()


def _since_midnight(moment: datetime.time) -> int:
    offset = moment.utcoffset()
    if offset is None:
        raise ValueError(f"new_day needs a time zone with a fixed offset, and {moment} has none")
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second - offset.total_seconds()
    return int(seconds) * 10**9
