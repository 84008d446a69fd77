"""The gate's side of one login's session."""

import logging
from collections.abc import Callable
from typing import cast

from specwire_runtime.fix.acceptor import Acceptor
from specwire_runtime.fix.codes import LOGON, MAX_SEQ, REJECT
from specwire_runtime.fix.dialect import Dialect, Inbound
from specwire_runtime.fix.interface import Stamped
from specwire_runtime.fix.session import too_low
from specwire_runtime.session.machine import NEVER, Clock, Link

from ..simulator import logger

COMP_ID = "FG"
_VIOLATION = "FIX protocol violation"


class Login(Acceptor):
    def __init__(
        self,
        dialect: Dialect,
        name: str,
        clock: Clock,
        on_request: Callable[["Login", Inbound], object],
        refuse_low_logon: bool,
        comp_id: str = COMP_ID,
    ) -> None:
        super().__init__(dialect, {}, clock, sender=comp_id, target=name, new_day=None)
        self.max_skew = None  # The document names no tolerance.
        self.name = name
        self.last_attempt = -NEVER
        self._on_request = on_request
        self._refuse_low_logon = refuse_low_logon

    def note(self, text: str, level: int = logging.INFO) -> None:
        logger.info("%s: %s", self.target, text)

    def application(self, item: Inbound) -> None:
        if item.kind != REJECT:
            self._on_request(self, item)

    def stranger(self, link: Link) -> None:
        self.leave(link, _VIOLATION)

    def wrong_party(self, link: Link, item: Inbound) -> None:
        self.leave(link, _VIOLATION)

    def admit_low(self, link: Link, seq: int) -> bool:
        """Section 3.2.1 has the gate adjust its counter, and 3.2.5 has it name the right number."""
        if self._refuse_low_logon:
            values = {"heart_bt_int": int(self.heartbeat), "text": too_low(self.next_in, seq)}
            self.post(self.dialect.reflected.make(LOGON, encrypt_method=0, **values))
            return False
        self.expect_from(seq)
        return True

    def start_again(self, *, keep_reports: bool) -> None:
        """Both numberings start at 1. A backup server has the reports, numbered without gaps."""
        stored = list(self.journal.sent(1, MAX_SEQ)) if keep_reports else []
        self.renumber()
        self.expect_from(1)
        for entry in stored:
            message = cast("Stamped", self.codec.decode(entry.frame))
            if self.dialect.kinds[type(message)] != REJECT:
                self.post(message)
