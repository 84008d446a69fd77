"""The side that is logged on to."""

import datetime
import inspect
from collections.abc import Callable
from typing import Any, Final, cast

from mypy_extensions import mypyc_attr

from ..session.machine import Clock, Link
from ..session.options import Options
from .codes import LOGON, MAX_SEQ
from .conversation import Cue
from .dialect import SUB_IDS, Dialect, Inbound
from .greeting import Greeting
from .interface import Logon
from .session import MOSCOW_MIDNIGHT, FixSession, too_low

_MAX_HEARTBEAT: Final = 86400


@mypyc_attr(allow_interpreted_subclasses=True)
class Acceptor(FixSession):
    """Serves one counterparty, a connection at a time. A bad Logon gets no answer."""

    def __init__(
        self,
        dialect: Dialect,
        options: Options,
        clock: Clock | None = None,
        *,
        sender: str,
        target: str,
        reset: object = False,
        new_day: datetime.time | None = MOSCOW_MIDNIGHT,
        authenticate: Callable[[Any], object] | None = None,
        greeting: Greeting | None = None,
    ) -> None:
        if inspect.iscoroutinefunction(authenticate):
            raise TypeError("authenticate must answer at once: it cannot be async")
        super().__init__(
            dialect,
            None,
            options,
            clock,
            sender=sender,
            target=target,
            resend=True,
            new_day=new_day,
            greeting=greeting,
        )
        self.max_skew = 120 * 10**9
        self._always_reset = bool(reset)
        self._authenticate = authenticate

    def log_on(self, link: Link) -> None:
        """The peer speaks first."""

    def first_message(self, link: Link, item: Inbound) -> None:
        if item.kind != LOGON or item.fault:
            return link.close(item.fault.text if item.fault else "the first message is no Logon")
        logon = cast("Logon", item.view)
        answers = self._sub_ids_to_answer(item.message)
        differ = [self.given_header.get(tag, value) != value for tag, value in answers.items()]
        if not self.from_peer(item) or any(differ):
            return self.stranger(link)
        if not (0 < item.seq < MAX_SEQ and 0 <= logon.heart_bt_int <= _MAX_HEARTBEAT):
            return link.close("the Logon's MsgSeqNum or HeartBtInt is out of range")
        if not self.timely(logon):
            return link.close("the Logon's SendingTime is too far from our clock")
        if not self._authenticated(item.message):
            return link.close("the Logon was not authenticated")
        self.address_with(answers)
        if self.version and self.dialect.logon_field(item.message, 1137) not in (
            None,
            self.version,
        ):
            return self.leave(link, f"DefaultApplVerID must be {self.version}")
        self.start_day()
        self.heartbeat = float(logon.heart_bt_int)
        if logon.reset_seq_num_flag or self._always_reset:
            self.renumber()
            self.expect_from(1)
        if item.seq < self.next_in and not self.admit_low(link, item.seq):
            return
        self.talk.move(Cue.LOGON)
        self.post(self.logon(bool(logon.reset_seq_num_flag)))
        self.sequence(item)
        # Whatever the peer lacks it will ask for, and we resend it: there is nothing to wait for.
        self.talk.move(Cue.SYNCHRONISED)
        self.logged_on()

    def _authenticated(self, logon: object) -> bool:
        verdict = True if self._authenticate is None else self._authenticate(logon)
        # An awaitable is true whatever it would come to.
        if inspect.isawaitable(verdict):
            raise TypeError("authenticate must answer at once, and returned an awaitable")
        return bool(verdict)

    def _sub_ids_to_answer(self, logon: object) -> dict[int, object]:
        dialect = self.dialect
        found = {ours: dialect.logon_field(logon, theirs) for theirs, ours in SUB_IDS.items()}
        return {tag: value for tag, value in found.items() if value and dialect.has(LOGON, tag)}

    def stranger(self, link: Link) -> None:
        link.close("the Logon has another session's CompIDs or sub ids")

    def admit_low(self, link: Link, seq: int) -> bool:
        """Whether a Logon numbered below what is expected opens the session all the same."""
        self.leave(link, too_low(self.next_in, seq))
        return False
