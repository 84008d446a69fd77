"""Our own half of a FIX session: numbering, storing and resending what we send."""

import copy
from collections.abc import Hashable, Mapping
from typing import cast

from mypy_extensions import mypyc_attr

from ..errors import ValidationError
from ..session.base import Session
from ..session.machine import Clock, Link
from ..session.options import Options
from . import wire
from .codes import LOGON, MAX_SEQ, NEVER_RESENT, REJECT
from .conversation import Conversation, Stage
from .dialect import SUB_IDS, Dialect
from .greeting import Greeting
from .interface import Logon, Stamped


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
        greeting: Greeting | None = None,
    ) -> None:
        self.dialect = dialect
        self.sender, self.target = sender, target
        self.resend = resend
        self.talk = Conversation()
        self.greeting = greeting = greeting or Greeting()
        template = greeting.logon
        if template is not None and type(template) is not dialect.classes[LOGON]:
            raise TypeError(f"logon must be this package's Logon, not {type(template).__name__}")
        self.version = str(dialect.logon_field(template, 1137) or greeting.version)
        """Over FIXT, our DefaultApplVerID."""
        self.given_header = dialect.standing_header(template) | greeting.sub_ids
        self._standing = dialect.attributes(self.given_header)
        self._check_header(accepts=address is None)
        super().__init__(dialect.codec, f"FIX {sender}->{target}", address, options, clock)
        self.next_out = self.journal.number("next_out", 1)

    def _check_header(self, *, accepts: bool) -> None:
        """An id that cannot be sent is refused before any file is opened."""
        dialect = self.dialect
        try:
            self.check_sendable(dialect.session.heartbeat(None))
        except ValidationError as error:
            # An acceptor learns from the peer's Logon the sub ids that it was not given.
            later = {
                t: None for t in SUB_IDS if dialect.has(LOGON, t) and t not in self.given_header
            }
            names = dialect.attributes(later) if accepts else {}
            if any([violation.path not in names for violation in error.violations]):
                raise

    def check_sendable(self, view: Stamped) -> None:
        self.dialect.codec.encode(self._stamp(view, 1, 1))

    def address_with(self, sub_ids: Mapping[int, object]) -> None:
        """Put these on every message from now on, beside those that the user gave."""
        self._standing = self.dialect.attributes({**sub_ids, **self.given_header})

    def logon(self, reset: bool) -> Logon:
        dialect, template = self.dialect, self.greeting.logon
        if template is None:
            logon = dialect.session.logon(int(self.heartbeat), reset)
        else:
            logon = cast("Logon", dialect.view(copy.deepcopy(template)))
            logon.heart_bt_int, logon.reset_seq_num_flag = int(self.heartbeat), reset or None
        if self.version and dialect.has(LOGON, 1137):
            for name, value in dialect.attributes({1137: self.version}).items():
                setattr(dialect.bare(logon), name, value)
        return logon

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

    def _stamp(self, view: Stamped, seq: int, now: int) -> object:
        """Fill in the header, and return the message itself. It keeps sub ids of its own."""
        view.sender_comp_id, view.target_comp_id = self.sender, self.target
        view.msg_seq_num, view.sending_time = seq, now - now % self.dialect.tick or now
        view.poss_dup_flag = view.orig_sending_time = None
        message = self.dialect.bare(view)
        if self._standing:
            for name, value in self._standing.items():
                if not getattr(message, name, True):
                    setattr(message, name, value)
        return message

    def post(self, view: Stamped) -> int:
        """Number, store and send a message. Before the logon it is only stored, to be asked for."""
        seq = self.next_out
        message = self._stamp(view, seq, self.clock.time_ns())
        kind = self.dialect.kinds[type(message)]
        if self.greeting.sign is not None and kind == LOGON:
            signed = self.greeting.sign(message)
            if signed is not None and type(signed) is not type(message):
                got = type(signed).__name__
                raise TypeError(f"sign must change the Logon or return another, not a {got}")
            message = message if signed is None else signed
        # A Reject quotes what was wrong.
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
        return self.post(self.dialect.view(message))

    def send_again(self, link: Link, first: int, last: int) -> None:
        if last == 999999 and self.dialect.begin_string in ("FIX.4.0", "FIX.4.1", "FIX.4.2"):
            last = 0  # How those versions say "all that follow".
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
            fill, now = self.dialect.session.gap_fill(following), self.clock.time_ns()
            message = self._stamp(fill, first, now)
            if self.dialect.marks_resent:
                fill.poss_dup_flag, fill.orig_sending_time = True, fill.sending_time
                self.write(link, message)
            else:
                self.write(link, message, wire.as_resent(self.codec.encode(message), now))

    def asked_again(self, first: int, last: int) -> None:
        """The peer lacked our messages with these numbers, and has been answered."""
