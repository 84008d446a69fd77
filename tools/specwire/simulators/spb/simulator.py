"""The entry server and the gateway's logins."""

import copy
import dataclasses
import random
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from specwire_runtime.session.machine import NEVER, Clock, Link

from ...project.packages import load_package, schema_of
from ..message_factory import Factory
from ..simulator import Simulator, read_messages
from .clearing import Clearing, Refusal
from .connection import Account, Connection

_LOGIN_WINDOW = 10.0
_GATEWAY_TYPES = {"gateway": 0x4 | 0x8, "backup": 0x4 | 0x8 | 0x4000}


@dataclasses.dataclass
class _Peer:
    decoder: Any
    connection: Connection | None = None


class SpbSimulator(Simulator):
    """`logins` gives each login's password, or None for any. `trades` are made each second.

    `rate` limits a login's messages in a second, `page` those of one resend. With `gap_fill`,
    a resend skips topics' rows.
    """

    services = ("entry", *_GATEWAY_TYPES)

    def __init__(
        self,
        package: ModuleType | None = None,
        *,
        logins: Mapping[str, str | None] | None = None,
        seed: int = 0,
        trades: float = 0,
        rate: int = 100,
        page: int = 1000,
        gap_fill: bool = False,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(clock)
        self.package = package or load_package("spb_risk")
        self.schema = schema_of(self.package)
        self.make = Factory(self.package)
        self.rate = rate
        self.page = page
        self.gap_fill = gap_fill
        self.resends = True
        """While false, a ResendRequest gets UNAVAILABLE."""
        self.unavailable: set[str] = set()
        """Topics that get DATA_NOT_AVAILABLE."""
        self.topic_ids = {name: number for number, name in enumerate(self.package.TOPICS, 1)}
        self._passwords = dict({"RISK01": None} if logins is None else logins)
        for login, password in self._passwords.items():
            self.package.encode(self.package.Hello(login=login, password=password or ""))
        self._seed = seed
        self._trade_every = 1 / trades if trades else NEVER
        self._next_trade = self.clock.monotonic() + self._trade_every
        self.reset()

    def reset(self) -> None:
        self.dice = random.Random(self._seed)
        self.accounts = {login: Account(login) for login in self._passwords}
        self.requests: list[Any] = []
        """Every request that reached the application level, a refused one too."""
        logins = list(self.accounts)
        self.clearing = Clearing(self.package, self.clock, self._seed, logins, self._broadcast)

    def rows(self, topic: str) -> list[Any]:
        """What a slice of this topic holds now."""
        return self.clearing.rows(topic)

    def publish(self, row: Any) -> None:
        """Put a row in its topics. Its header is filled in."""
        self.clearing.publish(row)

    def trade(self) -> None:
        """A client buys some shares: a ClearingTrade and a PositionUpdate."""
        self.clearing.trade()

    def notify(self, login: str, message: Any) -> None:
        """Send a login a numbered message, which waits for it if it is not connected."""
        self.send_numbered(self.accounts[login], copy.copy(message))

    def next_day(self) -> None:
        """Request ids may be used again, and only yesterday's messages can still be resent."""
        for account in self.accounts.values():
            account.yesterday, account.today = account.today, len(account.sent) + 1
            account.request_ids.clear()

    def send_numbered(self, account: Account, message: Any, *, is_row: bool = False) -> None:
        message.seq = len(account.sent) + 1
        frame = self.package.encode(message, check=False)
        account.sent.append((frame, is_row))
        if account.connection:
            account.connection.link.send(frame)

    def serve_request(self, account: Account, request: Any, flooded: bool) -> None:
        self.requests.append(request)
        request_id = request.user_header.clorder_id
        try:
            if flooded or not request_id or request_id in account.request_ids:
                raise Refusal(5401 if flooded else 1301 if request_id else 1111)
            account.request_ids.add(request_id)
            name, values = self.clearing.answer(request)
            values |= {f.name: getattr(request, f.name) for f in dataclasses.fields(request)}
        except Refusal as refusal:
            name, values = "RejectReport", {"reason": refusal.args[0]}
        now = self.clock.time_ns()
        header = {"system_time": now, "clorder_id": request_id, "user_id": account.login}
        self.send_numbered(account, self.make(name, gate_header=header, **values))

    def accepted(self, link: Link) -> None:
        link.context = _Peer(self.package.Decoder())

    def received(self, link: Link, data: bytes) -> None:
        peer: _Peer = link.context
        first = self.package.Hello if link.service == "entry" else self.package.Login
        for message in read_messages(link, peer.decoder, data):
            if peer.connection:
                peer.connection.handle(message)
            elif type(message) is not first or message.unknown or message.seq:
                link.close(f"{first.__name__} must come first")
            elif link.service == "entry":
                self._greet(link, message)
            else:
                self._log_in(link, message)

    def lost(self, link: Link) -> None:
        if connection := link.context.connection:
            connection.account.connection = None

    def poll(self, now: float) -> float:
        if now >= self._next_trade:
            self._next_trade = now + self._trade_every
            self.trade()
        due = self._next_trade
        for link in list(self.clients):
            if connection := link.context.connection:
                due = min(due, connection.poll(now))
            elif now >= link.created + _LOGIN_WINDOW:
                link.close("no login")
            else:
                due = min(due, link.created + _LOGIN_WINDOW)
        return due

    def _broadcast(self, row: Any) -> None:
        for account in self.accounts.values():
            if account.connection:
                account.connection.publish(row)

    def _account(self, message: Any) -> Account | None:
        if self._passwords.get(message.login) in (None, message.password):
            return self.accounts.get(message.login)
        return None

    def _greet(self, link: Link, hello: Any) -> None:
        if account := self._account(hello):
            account.admitted_until = self.clock.monotonic() + _LOGIN_WINDOW
            addresses = [
                {"type": kind, "address": f"{link.address[0]}:{self.addresses[service][1]}"}
                for service, kind in _GATEWAY_TYPES.items()
            ]
            report = self.make("Report", status=0, addresses=addresses)
        else:
            report = self.make("Report", status=1, reason="Wrong login or password")
        link.send(self.package.encode(report))
        link.close("answered")

    def _log_in(self, link: Link, login: Any) -> None:
        account = self._account(login)
        if account is None or self.package.validate(login):
            return link.close("a bad Login")
        if self.clock.monotonic() > account.admitted_until:
            return link.close("the entry server was not asked first")
        connection = Connection(self, link, account, login)
        if account.connection or not login.heartbeat_ms:
            msgid = self.schema.messages["Login"].msgid
            connection.say("Reject", ref_msgid=msgid, reason=5200 if account.connection else 5202)
            return link.close("the Login was rejected")
        if login.reset_seq:
            account = connection.account = Account(login.login, request_ids=account.request_ids)
            self.accounts[login.login] = account
        account.admitted_until = -1.0
        account.connection = link.context.connection = connection
        last = len(account.sent)
        connection.say("Logon", last_seq=last, expected_seq=account.expected, system_id="SIM")
