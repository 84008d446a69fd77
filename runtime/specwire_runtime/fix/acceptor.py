"""The side that is logged on to."""

import datetime
from collections.abc import Callable
from typing import Any

from ..session.machine import Clock, Link
from ..session.options import Options
from .dialect import LOGON, MAX_SEQ, Dialect, Inbound
from .session import MOSCOW_MIDNIGHT, FixSession, too_low

_MAX_HEARTBEAT = 86400


class Acceptor(FixSession):
    """Serves one counterparty, a connection at a time. A bad Logon gets no answer."""

    strict = asks_to_end = True
    max_skew: int | None = 120 * 10**9

    def __init__(
        self,
        dialect: Dialect,
        options: Options,
        clock: Clock | None = None,
        *,
        sender: str,
        target: str,
        reset: bool = False,
        new_day: datetime.time | None = MOSCOW_MIDNIGHT,
        authenticate: Callable[[Any], bool] | None = None,
    ) -> None:
        super().__init__(
            dialect,
            None,
            options,
            clock,
            sender=sender,
            target=target,
            resend=True,
            new_day=new_day,
        )
        self._always_reset = reset
        self._authenticate = authenticate

    def log_on(self, link: Link) -> None:
        """The peer speaks first."""

    def first_message(self, link: Link, item: Inbound) -> None:
        logon = item.message
        if item.kind != LOGON or item.fault:
            return link.close(item.fault.text if item.fault else "the first message is no Logon")
        if not self.from_peer(logon):
            return self.stranger(link)
        if not (0 < logon.msg_seq_num < MAX_SEQ and 0 <= logon.heart_bt_int <= _MAX_HEARTBEAT):
            return link.close("the Logon's MsgSeqNum or HeartBtInt is out of range")
        if not self.timely(logon):
            return link.close("the Logon's SendingTime is too far from our clock")
        if self._authenticate and not self._authenticate(logon):
            return link.close("the Logon was not authenticated")
        self.start_day()
        self.heartbeat = logon.heart_bt_int
        if logon.reset_seq_num_flag or self._always_reset:
            self.renumber()
            self.expect_from(1)
        if logon.msg_seq_num < self.next_in and not self.admit_low(link, logon.msg_seq_num):
            return
        self.established = True
        self.post(self.logon(bool(logon.reset_seq_num_flag)))
        self.sequence(item)
        self.logged_on()

    def stranger(self, link: Link) -> None:
        link.close("the Logon has another session's CompIDs")

    def admit_low(self, link: Link, seq: int) -> bool:
        """Whether a Logon numbered below what is expected opens the session all the same."""
        self.leave(link, too_low(self.next_in, seq))
        return False
