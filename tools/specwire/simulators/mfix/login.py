"""One login's session with one of the three services (sections 3 and 4)."""

import hmac
from collections.abc import Callable
from typing import Any, cast

from specwire_runtime.fix.codes import LOGON, REQUESTS, RESEND_REQUEST
from specwire_runtime.fix.codes import SessionRejectReason as Reason
from specwire_runtime.fix.dialect import Dialect, Fault, Inbound
from specwire_runtime.fix.interface import Logon
from specwire_runtime.session.machine import Clock, Link

from ..fix.front import is_code
from ..fix.login import Login

MAX_PASSWORD = 8
_HEARTBEAT = 108
_ANSWERED = (925, 6867, 6936)
"""A fault in one of these does not cost the Logon its answer."""
_HEADER = (34, 43, 49, 52, 56, 97, 122)
_NOT_IN_TABLE = (Reason.InvalidTagNumber, Reason.TagNotDefinedForMessage)


class MfixLogin(Login):
    """`passwords` is shared by all sessions, since a change holds for every service."""

    def __init__(
        self,
        dialect: Dialect,
        name: str,
        clock: Clock,
        *,
        service: str,
        comp_id: str,
        passwords: dict[str, str],
        on_request: Callable[[Login, Inbound], object],
        on_logon: Callable[["MfixLogin"], object],
    ) -> None:
        super().__init__(dialect, name, clock, on_request, True, comp_id)
        self.service = service
        self.parting_words = "The confirming Logout."
        self.copied = 0
        """How many of the day's reports Drop Copy has sent it."""
        self._passwords = passwords
        self._on_logon = on_logon
        self._asked: Any = None

    def first_message(self, link: Link, item: Inbound) -> None:
        if item.kind == LOGON and item.typed:
            logon, fault = cast("Any", item.message), item.fault
            given = (logon.password or "").encode()
            if not hmac.compare_digest(given, self._passwords[self.name].encode()):
                return link.close(f"{self.name} gave a wrong password")
            if fault and fault.tag == _HEARTBEAT:
                return self.leave(link, "HeartBtInt must be from 1 to 60")
            if fault and (fault.tag in _ANSWERED or fault.reason in _NOT_IN_TABLE):
                item.fault = None
            self._asked = logon
        super().first_message(link, item)

    def logon(self, reset: bool) -> Logon:
        """The answer, which carries out what the client's Logon asked for."""
        asked, self._asked, texts = self._asked, None, []
        answer = cast("Any", super().logon(reset))
        if asked and (new := asked.new_password) is not None:
            fits = is_code(new, 1, MAX_PASSWORD) and new != self._passwords[self.name]
            if fits:
                self._passwords[self.name] = new
            answer.session_status = self.dialect.package.SessionStatus(0 if fits else 3)
            texts.append("(209) Password successfully changed" if fits else "Invalid new password")
        if asked and asked.language_id is not None:
            known = asked.language_id in ("R", "E")
            texts.append(
                "(262) Language successfully changed" if known else "(260) Invalid language code"
            )
        if asked and asked.cancel_on_disconnect is not None:
            texts.append("Cancel on disconnect cannot be changed at logon")
        answer.text = "; ".join(texts) or None
        return cast("Logon", answer)

    def logged_on(self) -> None:
        super().logged_on()
        self._on_logon(self)

    def faulty(self, item: Inbound, fault: Fault) -> None:
        if item.kind in REQUESTS and fault.tag not in _HEADER and self.from_peer(item):
            self.application(item)
        else:
            super().faulty(item, fault)

    def handle(self, link: Link, message: object, frame: bytes) -> None:
        if self.dialect.kinds.get(type(message)) == RESEND_REQUEST:
            self._resend_request = Inbound.raw(message, frame)
        super().handle(link, message, frame)

    def send_again(self, link: Link, first: int, last: int) -> None:
        limit = self.dialect.rules.resend_limit
        if 0 < limit <= (last or self.next_out - 1) - first:
            text = f"Requested range to be resent exceeds the limit {limit}"
            self.reject(self._resend_request, Fault(Reason.ValueIsIncorrect, text, 16))
        else:
            super().send_again(link, first, last)
