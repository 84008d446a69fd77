"""Our own half of a FIX session: numbering, storing and resending what we send."""

from collections.abc import Hashable
from typing import cast

from mypy_extensions import mypyc_attr

from ..session.base import Session
from ..session.machine import Clock, Link
from ..session.options import Options
from . import wire
from .codes import LOGON, MAX_SEQ, NEVER_RESENT, REJECT
from .conversation import Conversation, Stage
from .dialect import Dialect
from .interface import Stamped


@mypyc_attr(allow_interpreted_subclasses=True)
class Sender(Session):
    """With `resend`, a ResendRequest gets the stored bytes; without, only a gap fill."""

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
    ) -> None:
        self.dialect = dialect
        self.sender, self.target = sender, target
        self.resend = resend
        self.talk = Conversation()
        # A CompID that cannot be sent is refused before any file is opened.
        dialect.codec.encode(self._stamp(dialect.session.heartbeat(None), 1, 1))
        super().__init__(dialect.codec, f"FIX {sender}->{target}", address, options, clock)
        self.next_out = self.journal.number("next_out", 1)

    @property
    def established(self) -> bool:
        """Whether Logons have been exchanged on the link."""
        return self.talk.stage is not Stage.GREETING

    def describe(self, message: object, frame: bytes) -> str:
        # A password may also come as a tag that the spec lacks, and so does not mask.
        return wire.masked(frame) if wire.has_secret(frame) else repr(message)

    def decode_stored(self, frame: bytes) -> object:
        return self.dialect.decode(frame)

    def number_from(self, seq: int) -> None:
        self.next_out = seq
        self.journal.set("next_out", seq)

    def renumber(self) -> None:
        """Our own numbers start again at 1."""
        self.journal.renumber()
        self.number_from(1)

    def _stamp(self, message: Stamped, seq: int, now: int) -> Stamped:
        message.sender_comp_id, message.target_comp_id = self.sender, self.target
        message.msg_seq_num, message.sending_time = seq, now - now % 10**6 or now
        message.poss_dup_flag = message.orig_sending_time = None
        return message

    def post(self, message: Stamped) -> int:
        """Number, store and send a message. Before the logon it is only stored, to be asked for."""
        seq, kind = self.next_out, self.dialect.kinds[type(message)]
        self._stamp(message, seq, self.clock.time_ns())
        # A Reject quotes what was wrong, and gives reasons that a dictionary may lack.
        frame = self.codec.encode(message, check=kind != REJECT)
        self.number_from(seq + 1)
        of_session = kind in NEVER_RESENT
        if not of_session and (self.resend or self.journal.durable) and not wire.has_secret(frame):
            self.journal.add(True, seq, frame)
        if self.link and (of_session or self.established):
            self.write(self.link, message, frame)
        return seq

    def transmit(self, message: object) -> Hashable:
        if self.dialect.kinds.get(type(message), LOGON) in NEVER_RESENT:
            raise ValueError(f"{type(message).__name__} is not an application message to send")
        return self.post(cast("Stamped", message))

    def send_again(self, link: Link, first: int, last: int) -> None:
        first, last = max(first, 1), min(last or MAX_SEQ, self.next_out - 1)
        at, now = first, self.clock.time_ns()
        if self.resend:
            for entry in self.journal.sent(first, last):
                self._fill_gap(link, at, entry.seq)
                frame = wire.as_resent(entry.frame, now)
                self.write(link, self.dialect.decode(frame), frame)
                at = entry.seq + 1
        self._fill_gap(link, at, last + 1)
        if first <= last:
            self.asked_again(first, last)

    def _fill_gap(self, link: Link, first: int, following: int) -> None:
        if first < following:
            fill = self._stamp(
                self.dialect.session.gap_fill(following), first, self.clock.time_ns()
            )
            fill.poss_dup_flag, fill.orig_sending_time = True, fill.sending_time
            self.write(link, fill)

    def asked_again(self, first: int, last: int) -> None:
        """The peer lacked our messages with these numbers, and has been answered."""
