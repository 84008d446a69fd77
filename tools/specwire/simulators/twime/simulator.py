"""The session layer of the TWIME gateway and of the Recovery service."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from types import ModuleType
from typing import Any

from specwire_runtime import DecodeError
from specwire_runtime.session.machine import NEVER, Clock, Link
from specwire_runtime.session.pacing import RateLimiter
from specwire_runtime.twime.codes import GATEWAY_PAGE, RECOVERY_PAGE, REQUEST_IDS, SESSION_IDS

from ...project.packages import load_package, schema_of
from ..matching import Engine, Event, Flood, Requests
from ..message_factory import Factory
from ..simulator import Simulator
from .trading import Trading

_ESTABLISH_WITHIN = 10.0
_REPLY_WITHIN = 1.0
_PAGES = {"gateway": GATEWAY_PAGE, "recovery": RECOVERY_PAGE}
_ALL_SIDES = 89


@dataclass
class Account:
    """What the gateway keeps for a login between its connections."""

    login: str
    sent: list[bytes] = field(default_factory=list)
    used: Requests = field(default_factory=Requests)
    links: dict[str, Link] = field(default_factory=dict)
    established_at: dict[str, float] = field(default_factory=dict)


@dataclass
class _Peer:
    decoder: Any
    flood: Flood
    heartbeats: RateLimiter = field(default_factory=lambda: RateLimiter(3))
    account: Account | None = None
    interval: float = 0.0
    resending: bool = False
    """True until the end of the bytes that brought the request."""
    terminated_at: float | None = None


class TwimeSimulator(Simulator):
    """`rate` limits a login's requests in a second; 0 for no limit.

    Give it another simulator's `engine` to have both trade in the same books. A restart without
    state then leaves those books as they are.
    """

    services = tuple(_PAGES)

    def __init__(
        self,
        package: ModuleType | None = None,
        *,
        logins: Iterable[str] = ("TWIME1",),
        seed: int = 0,
        rate: int = 30,
        cancel_on_disconnect: bool = False,
        engine: Engine | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(clock)
        self.package = package or load_package("moex_twime")
        self.rate = rate
        self.cancel_on_disconnect = cancel_on_disconnect
        self._schema = schema_of(self.package)
        self._make = Factory(self.package)
        self._logins = list(logins)
        for login in self._logins:
            self.package.encode(self._make("Establish", keepalive_interval=1000, credentials=login))
        self._seed = seed
        self._shared = engine
        if engine:
            engine.listeners.append(self._report)
        self.reset()

    def reset(self) -> None:
        self.accounts = {login: Account(login) for login in self._logins}
        self.requests: list[Any] = []
        """Every trading request that arrived, a refused one too."""
        self.engine = self._shared or Engine(seed=self._seed)
        if not self._shared:
            self.engine.listeners.append(self._report)
        self._trading = Trading(self.engine, self._make, self.clock, self.notify)

    def hit(self, instrument: str | int, buy: bool, price: Decimal, quantity: int) -> int:
        """The market sends an IOC order, as to fill a client's resting one. Returns what traded."""
        return self.engine.hit(instrument, buy, price, quantity)

    def clearing(self) -> None:
        """End the trading session: EmptyBook, and multi-day orders are listed again."""
        self._trading.clearing()

    def next_day(self) -> None:
        """The nightly reset: sessions are ended, and numbering starts again. Orders stay."""
        for link in list(self.clients):
            self._terminate(link, 11)
            link.close("the nightly reset")
        self.accounts = {login: Account(login) for login in self._logins}

    def notify(self, login: str | None, message: Any) -> None:
        """Send a login, or with None all, a message. A numbered one waits for an absent login."""
        frame = self.package.encode(message, check=False)
        for account in self.accounts.values() if login is None else [self.accounts[login]]:
            if self._schema.records[type(message)].msgid not in SESSION_IDS:
                account.sent.append(frame)
            if link := account.links.get("gateway"):
                link.send(frame)

    def accepted(self, link: Link) -> None:
        link.context = _Peer(self.package.Decoder(), Flood(self.rate))

    def received(self, link: Link, data: bytes) -> None:
        peer: _Peer = link.context
        peer.decoder.push(data)
        try:
            while not link.closed and (message := peer.decoder.pull()) is not None:
                self._handle(link, peer, message)
        except DecodeError as error:
            self._terminate(link, 7)
            link.close(str(error))
        peer.resending = False

    def lost(self, link: Link) -> None:
        account = link.context.account
        if account and account.links.get(link.service) is link:
            del account.links[link.service]
            if self.cancel_on_disconnect and link.service == "gateway":
                self.engine.cancel_on_disconnect(account.login)

    def poll(self, now: float) -> float:
        return min([self._poll_link(link, now) for link in list(self.clients)], default=NEVER)

    def _poll_link(self, link: Link, now: float) -> float:
        peer: _Peer = link.context
        if peer.terminated_at is not None:
            due = peer.terminated_at + _REPLY_WITHIN
        elif peer.account is None:
            due = link.created + _ESTABLISH_WITHIN
        elif now >= link.last_received + peer.interval:
            self._terminate(link, 6)
            return now + _REPLY_WITHIN
        else:
            if now >= link.last_sent + peer.interval:
                self._say(link, "Sequence", next_seq_no=len(peer.account.sent) + 1)
            return min(link.last_sent, link.last_received) + peer.interval
        if now < due:
            return due
        link.close("the client did not answer")
        return NEVER

    def _report(self, event: Event) -> None:
        if event.order.owner in self.accounts:
            self._trading.report(event)

    def _say(self, link: Link, name: str, /, **values: Any) -> None:
        link.send(self.package.encode(self._make(name, **values), check=False))

    def _terminate(self, link: Link, code: int) -> None:
        if link.context.terminated_at is None:
            link.context.terminated_at = self.clock.monotonic()
            self._say(link, "Terminate", termination_code=code)
            self.lost(link)

    def _handle(self, link: Link, peer: _Peer, message: Any) -> None:
        name, info = type(message).__name__, self._schema.records[type(message)]
        if name == "Terminate":
            self._terminate(link, 0)
            link.close("terminated")
        elif peer.terminated_at is not None:
            pass
        elif name == "Establish":
            self._establish(link, peer, message)
        elif peer.account is None:
            self._terminate(link, 7)
        elif name == "Sequence":
            if message.next_seq_no is not None:
                self._terminate(link, 9)
            elif not peer.heartbeats.admit(self.clock.monotonic()):
                self._terminate(link, 4)
        elif name == "RetransmitRequest":
            self._retransmit(link, peer.account, message)
        elif link.service == "recovery" or info.msgid not in REQUEST_IDS:
            self._terminate(link, 7)
        else:
            self._trade(link, peer.account, message)

    def _establish(self, link: Link, peer: _Peer, message: Any) -> None:
        account, now = self.accounts.get(message.credentials), self.clock.monotonic()
        if account is None:
            code = 4
        elif not 1000 <= message.keepalive_interval <= 60000:
            code = 3
        elif peer.account or link.service in account.links:
            code = 1
            # A second connection under one login ends both sessions.
            if (first := account.links.get(link.service, link)) is not link:
                self._terminate(first, 1)
        elif now < account.established_at.get(link.service, -NEVER) + 1:
            code = 6
        else:
            peer.account, peer.interval = account, message.keepalive_interval / 1000
            account.links[link.service], account.established_at[link.service] = link, now
            return self._say(
                link,
                "EstablishmentAck",
                request_timestamp=message.timestamp,
                keepalive_interval=message.keepalive_interval,
                next_seq_no=len(account.sent) + 1,
            )
        values = {"request_timestamp": message.timestamp, "establishment_reject_code": code}
        self._say(link, "EstablishmentReject", **values)
        link.close("Establish was rejected")

    def _retransmit(self, link: Link, account: Account, request: Any) -> None:
        first, count = request.from_seq_no or 0, request.count or 0
        if link.context.resending:
            return self._terminate(link, 3)
        if not (0 < count <= _PAGES[link.service] and 0 < first <= len(account.sent) - count + 1):
            return self._terminate(link, 2)
        link.context.resending = True
        values = {"next_seq_no": first, "request_timestamp": request.timestamp, "count": count}
        self._say(link, "Retransmission", **values)
        link.send(b"".join(account.sent[first - 1 : first - 1 + count]))

    def _trade(self, link: Link, account: Account, request: Any) -> None:
        self.requests.append(request)
        flood, key = link.context.flood, request.cl_ord_id
        if wait := flood.penalty(self.clock.time_ns()):
            if flood.count >= 2 * flood.limit:
                return self._terminate(link, 4)
            values = {"queue_size": flood.count, "penalty_remain": -(-wait // 1000)}
            self._say(link, "FloodReject", cl_ord_id=key, **values)
        elif (tag := self._bad_tag(request)) is not None:
            self._say(link, "SessionReject", cl_ord_id=key, ref_tag_id=tag, session_reject_reason=5)
        elif account.used.repeated(key):
            self._say(
                link, "SessionReject", cl_ord_id=key, ref_tag_id=11, session_reject_reason=101
            )
        else:
            self._trading.serve(account.login, request)

    def _bad_tag(self, request: Any) -> int | None:
        bad = [violation.path for violation in self.package.validate(request)]
        if request.cl_ord_id is None:
            bad.append("cl_ord_id")
        if type(request).__name__.startswith("NewOrder"):
            bad += ["side"] * (request.side == _ALL_SIDES) + ["account"] * (not request.account)
        fields = self._schema.records[type(request)].fields
        return next((f.tag for f in fields if f.attribute in bad and not f.role), None)
