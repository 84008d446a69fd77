"""The TCP replay server. It reads FIX with the moex_fix codec, and answers in FAST."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from specwire_protocols import moex_fix
from specwire_runtime.session.machine import NEVER, Link

from ..simulator import read_messages
from .publisher import Publisher

_USERS = {f"user{n}": f"pass{n}" for n in range(3)}


@dataclass(frozen=True, kw_only=True)
class ReplayLimits:
    """The document names these limits, but gives no numbers."""

    messages: int = 500
    sessions: int = 2
    """At one time. All clients count as one address."""
    connections: int = 1000
    """Until the simulator is reset."""
    timeout: float = 5.0
    byte_order: Literal["little", "big"] = "little"


@dataclass
class _Session:
    due: float
    awaited: Literal["Logon", "MarketDataRequest", "Logout"] = "Logon"
    client: str = ""
    sent: int = 0
    decoder: moex_fix.Decoder = field(default_factory=moex_fix.Decoder)


class ReplayServer:
    def __init__(self, publisher: Publisher, limits: ReplayLimits) -> None:
        self.limits = limits
        self.counts = Counter[str]()
        """connections, refused, served, rejected, and logouts answered or unanswered."""
        self._publisher = publisher
        self._sessions: dict[Link, _Session] = {}

    def accepted(self, link: Link, now: float) -> None:
        self.counts["connections"] += 1
        limits = self.limits
        if (
            len(self._sessions) >= limits.sessions
            or self.counts["connections"] > limits.connections
        ):
            self.counts["refused"] += 1
            link.close("too many connections")
        else:
            self._sessions[link] = _Session(now + limits.timeout)

    def lost(self, link: Link) -> None:
        session = self._sessions.pop(link, None)
        if session and session.awaited == "Logout":
            self.counts["unanswered"] += 1

    def received(self, link: Link, data: bytes, now: float) -> None:
        session = self._sessions[link]
        for message in read_messages(link, session.decoder, data):
            if session.awaited == "Logout":
                if isinstance(message, moex_fix.ReplayLogout):
                    del self._sessions[link]
                    self.counts["answered"] += 1
                    link.close("logged out")
                continue
            session.due = now + self.limits.timeout
            if session.awaited == "Logon" and isinstance(message, moex_fix.ReplayLogon):
                self._log_on(link, session, message)
            elif session.awaited != "Logon" and isinstance(message, moex_fix.MarketDataRequest):
                self._serve(link, session, message)
            else:
                self._reject(link, session, f"A {session.awaited} was expected")

    def poll(self, now: float) -> float:
        for link, session in list(self._sessions.items()):
            if now >= session.due and session.awaited == "MarketDataRequest":
                session.due = now + self.limits.timeout
                self._reject(link, session, "No MarketDataRequest came in time")
            elif now >= session.due:
                link.close(f"no {session.awaited} came in time")
        return min((session.due for session in self._sessions.values()), default=NEVER)

    def _log_on(self, link: Link, session: _Session, logon: moex_fix.ReplayLogon) -> None:
        session.client = logon.sender_comp_id.encode("ascii", "replace").decode()
        if _USERS.get(logon.username) != logon.password:
            return self._reject(link, session, "Unknown user or wrong password")
        session.awaited = "MarketDataRequest"
        self._say(link, session, "A", {108: logon.heart_bt_int or 10, 1137: "9"})

    def _serve(self, link: Link, session: _Session, request: moex_fix.MarketDataRequest) -> None:
        feed, first = str(request.appl_id or ""), request.appl_beg_seq_num or 0
        if feed not in self._publisher.history:
            return self._reject(link, session, "Unknown ApplID")
        most = min(first + self.limits.messages - 1, self._publisher.numbers[feed])
        last = request.appl_end_seq_num or most
        if last - first >= self.limits.messages:
            return self._reject(link, session, f"More than {self.limits.messages} messages")
        packets = self._publisher.recall(feed, first, last)
        if packets is None:
            return self._reject(link, session, "No such messages")
        link.send(b"".join(map(self._frame, packets)))
        self.counts["served"] += 1
        self._log_out(link, session, "Request processed")

    def _reject(self, link: Link, session: _Session, text: str) -> None:
        self.counts["rejected"] += 1
        self._log_out(link, session, text)

    def _log_out(self, link: Link, session: _Session, text: str) -> None:
        session.awaited = "Logout"
        self._say(link, session, "5", {58: text})

    def _say(self, link: Link, session: _Session, kind: str, fields: dict[int, object]) -> None:
        session.sent += 1
        if packet := self._publisher.encode(kind, session.sent, {56: session.client, **fields}):
            link.send(self._frame(packet))
        else:
            link.close("the templates have no replay messages")

    def _frame(self, packet: bytes) -> bytes:
        """The length takes the place of the preamble."""
        return (len(packet) - 4).to_bytes(4, self.limits.byte_order) + packet[4:]
