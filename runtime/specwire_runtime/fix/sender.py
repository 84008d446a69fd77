"""Our own half of a FIX session: numbering, storing and resending what we send."""

from collections.abc import Hashable
from typing import Any

from ..session.base import Session
from ..session.machine import Address, Clock, Link
from ..session.options import Options
from . import wire
from .dialect import HEARTBEAT, LOGON, MAX_SEQ, NEVER_RESENT, REJECT, SEQUENCE_RESET, Dialect


class Sender(Session):
    """With `resend`, a ResendRequest gets the stored bytes; without, only a gap fill."""

    established = False
    """Whether Logons have been exchanged on the link."""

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
    ) -> None:
        self.dialect = dialect
        self.sender, self.target = sender, target
        self.resend = resend
        # A CompID that cannot be sent is refused before any file is opened.
        dialect.package.encode(self._stamp(dialect.make(HEARTBEAT), 1, 1))
        super().__init__(dialect.package, f"FIX {sender}->{target}", address, options, clock)
        self.next_out: int = self.journal.get("next_out", 1)

    def describe(self, message: Any, frame: bytes) -> str:
        # A password may also come as a tag that the spec lacks, and so does not mask.
        return wire.masked(frame) if wire.has_secret(frame) else repr(message)

    def decode_stored(self, frame: bytes) -> Any:
        return self.dialect.decode(frame)

    def number_from(self, seq: int) -> None:
        self.next_out = seq
        self.journal.set("next_out", seq)

    def renumber(self) -> None:
        """Our own numbers start again at 1."""
        self.journal.renumber()
        self.number_from(1)

    def _stamp(self, message: Any, seq: int, now: int) -> Any:
        message.sender_comp_id, message.target_comp_id = self.sender, self.target
        message.msg_seq_num, message.sending_time = seq, now - now % 10**6 or now
        message.poss_dup_flag = message.orig_sending_time = None
        return message

    def post(self, message: Any) -> int:
        """Number, store and send a message. Before the logon it is only stored, to be asked for."""
        seq, kind = self.next_out, self.dialect.kinds[type(message)]
        self._stamp(message, seq, self.clock.time_ns())
        # A Reject quotes what was wrong, and gives reasons that a dictionary may lack.
        frame = self.package.encode(message, check=kind != REJECT)
        self.number_from(seq + 1)
        if kind not in NEVER_RESENT and not wire.has_secret(frame):
            self.journal.add(True, seq, frame)
        if self.link and (self.established or kind in NEVER_RESENT):
            self.write(self.link, message, frame)
        return seq

    def transmit(self, message: Any) -> Hashable:
        if self.dialect.kinds.get(type(message), LOGON) in NEVER_RESENT:
            raise ValueError(f"{type(message).__name__} is not an application message to send")
        return self.post(message)

    def _send_again(self, link: Link, first: int, last: int) -> None:
        first, last = max(first, 1), min(last or MAX_SEQ, self.next_out - 1)
        at, now = first, self.clock.time_ns()
        for entry in self.journal.sent(first, last) if self.resend else ():
            self._fill_gap(link, at, entry.seq)
            frame = wire.as_resent(entry.frame, now)
            self.write(link, self.dialect.decode(frame), frame)
            at = entry.seq + 1
        self._fill_gap(link, at, last + 1)
        self.asked_again(first, last)

    def _fill_gap(self, link: Link, first: int, following: int) -> None:
        if first < following:
            fill = self.dialect.make(SEQUENCE_RESET, gap_fill_flag=True, new_seq_no=following)
            self._stamp(fill, first, self.clock.time_ns())
            fill.poss_dup_flag, fill.orig_sending_time = True, fill.sending_time
            self.write(link, fill)

    def asked_again(self, first: int, last: int) -> None:
        """The peer lacked our messages with these numbers, and has been answered."""
