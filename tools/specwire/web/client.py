"""What both APIs share: signing in, and the rules for repeating a request."""

import base64
import json
import math
import re
import ssl
import threading
import time
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self
from urllib.parse import quote, urlencode

import httpx

from specwire_runtime.session import (
    ConnectError,
    LoginRefused,
    NotSent,
    Rejected,
    RequestTimeout,
)
from specwire_runtime.text import guess_charset

from . import table
from .channel import BadReply, Channel, Clock, Log, Reply, check_address
from .signing import File, Signer

COOKIE = "MicexPassportCert"
GRANT = {"grant_type": "password", "grant_type_moex": "passport"}
_TEXT = re.compile(r"[^\x00-\x1f\x7f\ud800-\udfff]+")
_IN_DOUBT = "it may have been carried out, so look in requests() before you send it again"


@dataclass(frozen=True, kw_only=True)
class Account:
    """Where to sign in, and as whom."""

    passport_url: str
    token_url: str
    login: str
    password: str = field(repr=False)
    client_id: str
    client_secret: str = field(repr=False)
    scope: str
    signer: Signer = field(repr=False)

    def __post_init__(self) -> None:
        check_address("passport_url", self.passport_url)
        check_address("token_url", self.token_url)
        for name in ("login", "password", "client_id", "client_secret", "scope"):
            value = getattr(self, name)
            if not (isinstance(value, str) and _TEXT.fullmatch(value)):
                raise ValueError(f"{name} must be text, not empty and with no control character")
        if ":" in self.login:
            raise ValueError("login cannot hold a colon")
        if not (hasattr(self.signer, "sign") and hasattr(self.signer, "algorithm")):
            raise ValueError("signer must have `sign` and `algorithm`, as an RsaSigner has")


class Client:
    _API: ClassVar[str]

    def __init__(
        self,
        url: str,
        account: Account,
        *,
        tls: ssl.SSLContext | bool = True,
        timeout: float = 10,
        max_wait: float = 60,
        content_type: str = "application/xml",
        log: Log = None,
        spec: File | None = None,
        clock: Clock = time,
    ) -> None:
        check_address("url", url)
        if not (isinstance(max_wait, int | float) and 0 <= max_wait < math.inf):
            raise ValueError("max_wait is a number of seconds")
        if not re.fullmatch(r"[!-~]+( [!-~]+)*", content_type):
            raise ValueError("content_type is a media type, as application/xml")
        self._url, self._account = url, account
        self._max_wait, self._content_type = max_wait, content_type
        self._calls = table.load(self._API, spec).calls
        self._channel = Channel(tls, timeout, log, clock)
        self._basic = base64.b64encode(f"{account.login}:{account.password}".encode()).decode()
        for secret in (account.password, account.client_secret, self._basic):
            self._channel.hide(secret, lasting=True)
        self._lock = threading.RLock()
        self._token, self._good_until = "", -math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._channel.close()

    def sign_in(self) -> None:
        """Gets a new access token now. Each call does so by itself when it needs one."""
        with self._lock:
            passport = self._passport()
            start = self._channel.clock.monotonic()
            self._token, lifetime = self._access(passport)
            # Early, so that a token does not expire on its way with a transfer.
            self._good_until = start + max(lifetime - 30, lifetime / 2)
            self._channel.event(f"signed in as {self._account.login}")

    def _passport(self) -> str:
        headers = {"Authorization": f"Basic {self._basic}"}
        request = httpx.Request("GET", self._account.passport_url, headers=headers)
        reply = self._sign_in_step(request, "the login and password")
        for line in reversed(reply.headers.get_list("Set-Cookie")):
            found = re.match(rf'{COOKIE}="?([!#-:<-~]+)"?\s*(;|$)', line)
            if found and not re.search(r"(?i);\s*max-age=0\b", line):
                self._channel.hide(found[1])
                return found[1]
        raise LoginRefused(f"{request.url} answered {_status(reply)} with no cookie {COOKIE}")

    def _access(self, passport: str) -> tuple[str, float]:
        account = self._account
        signature = base64.b64encode(account.signer.sign(passport.encode())).decode()
        self._channel.hide(signature)
        form = GRANT | {
            "scope": account.scope,
            "client_id": account.client_id,
            "client_secret": account.client_secret,
            "certificate": passport,
            "algorithm": account.signer.algorithm,
            "signature": signature,
        }
        request = httpx.Request("POST", account.token_url, data=form)
        reply = self._sign_in_step(request, "the client's id, secret, scope and signature")
        granted = _json(reply.body) if reply.status < 300 else {}
        token, lifetime = granted.get("access_token"), str(granted.get("expires_in"))
        if not (isinstance(token, str) and re.fullmatch("[!-~]+", token)):
            raise LoginRefused(f"{request.url} answered {_status(reply)} with no access token")
        self._channel.hide(token)
        known = re.fullmatch(r"[1-9][0-9]*(\.[0-9]+)?", lifetime)
        return token, float(lifetime) if known else math.inf

    def _sign_in_step(self, request: httpx.Request, what: str) -> Reply:
        """These replies may echo a secret in any form, so no error quotes or carries one."""
        try:
            reply = self._patiently(request)
        except (RequestTimeout, BadReply) as error:
            raise ConnectError(f"signing in failed: {error}") from None
        if reply.status in (400, 401, 403):
            raise LoginRefused(f"{request.url} answered {reply.status}: check {what}")
        if reply.status >= 400:
            raise ConnectError(f"signing in failed: {request.url} answered {_status(reply)}")
        return reply

    def _patiently(self, request: httpx.Request) -> Reply:
        """For what is safe to repeat: it is, while a busy server's pauses fit in `max_wait`."""
        patience = self._max_wait
        while True:
            patience = self._channel.wait(request.url, patience)
            reply = self._channel.exchange(request)
            if reply.status not in (429, 503):
                return reply
            if not 0 < self._channel.pause(request.url) <= patience:
                return reply

    def _request(self, name: str, market: str | None, body: bytes | None) -> httpx.Request:
        call = self._calls[name]
        url = self._url if call.path == "/" else self._url.rstrip("/") + call.path
        if market is not None:
            if not isinstance(market, str) or not market.strip("."):
                raise ValueError(f"{market!r} is not a market's code")
            url = url.replace(table.MARKET, quote(market, safe=""))
            url += f"?{urlencode({call.query: market})}" if call.query else ""
        headers = {} if body is None else {"Content-Type": self._content_type}
        return httpx.Request(call.method, url, headers=headers, content=body)

    def _authorise(self, request: httpx.Request) -> str:
        with self._lock:
            if self._channel.clock.monotonic() >= self._good_until:
                self.sign_in()
            request.headers["Authorization"] = f"Bearer {self._token}"
            return self._token

    def _forget(self, token: str) -> None:
        with self._lock:
            if token == self._token:
                self._good_until = -math.inf

    def _read(self, name: str, market: str | None = None, body: bytes | None = None) -> Reply:
        request = self._request(name, market, body)
        for _ in range(2):
            token = self._authorise(request)
            reply = self._patiently(request)
            if reply.status != 401:
                break
            self._forget(token)
        return self._accepted(request, reply)

    def _send_once(self, name: str, body: bytes) -> Reply:
        if not isinstance(body, bytes) or not body:
            raise ValueError("a transfer's body is bytes, and is not empty")
        request = self._request(name, None, body)
        what = f"{request.method} {request.url}"
        try:
            self._channel.wait(request.url, self._max_wait)
            token = self._authorise(request)
            reply = self._channel.exchange(request)
        except LoginRefused:
            raise
        except ConnectError as error:
            raise NotSent(f"the transfer was not sent: {error}") from None
        except (RequestTimeout, BadReply) as error:
            raise RequestTimeout(f"{error}; {_IN_DOUBT}") from None
        if reply.status == 401:
            self._forget(token)
        if reply.status in (401, 429):
            raise NotSent(f"{what} was turned away with {_status(reply)}; you may send it again")
        # A proxy answers 5xx, 503 too, or 408 when it loses a server that may have acted.
        if reply.status // 100 not in (2, 4) or reply.status == 408:
            said = self._text(reply)
            raise RequestTimeout(f"{what} was answered {_status(reply)}{said}; {_IN_DOUBT}")
        return self._accepted(request, reply)

    def _accepted(self, request: httpx.Request, reply: Reply) -> Reply:
        if reply.status // 100 == 2:
            return reply
        text = f"{request.method} {request.url} was answered {_status(reply)}{self._text(reply)}"
        if pause := self._channel.pause(request.url):
            text += f"; try again in {pause:.0f} s"
        raise Rejected(reply.status, text, reply)

    def _text(self, reply: Reply) -> str:
        text = reply.body.decode(guess_charset(reply.body, "cp1251"), "replace")
        return f": {self._channel.masked(text)}" if text.strip() else ""


def _status(reply: Reply) -> str:
    if reply.status // 100 == 3:
        return f"{reply.status} (a redirect, which is never followed)"
    if reply.status == 503:
        return "503 (unavailable, perhaps out of hours)"
    return f"{reply.status} {httpx.codes.get_reason_phrase(reply.status)}".strip()


def _json(body: bytes) -> dict[str, Any]:
    try:
        found = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}
