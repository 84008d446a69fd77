"""One HTTP exchange at a time, with nothing repeated, followed or remembered but a server's plea
to wait. It uses httpx's bare transport, which has no cookies, redirects, proxies or .netrc."""

import gzip
import html
import io
import ipaddress
import json
import logging
import math
import os
import re
import ssl
import zlib
from collections import deque
from collections.abc import Callable
from contextlib import closing, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from email.utils import mktime_tz, parsedate_tz
from typing import Protocol
from urllib.parse import quote, quote_plus

import httpx

from specwire_runtime.session import (
    ConnectError,
    JournalError,
    NotSent,
    RequestTimeout,
    SessionClosed,
    SessionError,
)
from specwire_runtime.session.log import MessageLog
from specwire_runtime.text import printable

from .deadline import Deadline

Log = str | os.PathLike[str] | Callable[[str], object] | None

_LARGEST = 64 << 20
_USUAL_PAUSE = 30.0
"""After a 429 that names no time. The exchange's guide to another of its services asks for it."""
_LONGEST_PAUSE = 86_400

_logger = logging.getLogger("specwire.session")
_exchanging = ContextVar("exchanging", default=False)
# At DEBUG, httpcore logs each reply's headers, and the passport token is one.
logging.getLogger("httpcore.http11").addFilter(lambda record: not _exchanging.get())


class Clock(Protocol):
    """The `time` module is one."""

    def monotonic(self) -> float: ...

    def time_ns(self) -> int: ...

    def sleep(self, seconds: float, /) -> None: ...


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes = field(repr=False)
    headers: httpx.Headers = field(repr=False)


class BadReply(SessionError):
    """The reply cannot be read, or is not whole. `answer` is the `Reply`."""

    def __init__(self, text: str, answer: Reply | None = None) -> None:
        super().__init__(text)
        self.answer = answer


def check_address(name: str, address: str) -> None:
    """The errors do not quote it, since a wrong one may hold a password."""
    try:
        url = httpx.URL(address)
        whole = url.scheme in ("http", "https") and url.host and 0 <= (url.port or 0) < 1 << 16
        url.host.encode("idna")
    except (httpx.InvalidURL, TypeError, ValueError):
        whole = False
    if not whole:
        raise ValueError(f"{name} must be a whole address, as https://HOST/PATH")
    if url.userinfo or "?" in address or "#" in address:
        raise ValueError(f"{name} must have no login, password, query or fragment")
    if url.scheme == "http" and not _is_loopback(url.host):
        raise ValueError(f"{name} must be https; http is only for a simulator on 127.0.0.1")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Channel:
    def __init__(self, tls: ssl.SSLContext | bool, timeout: float, log: Log, clock: Clock) -> None:
        context = ssl.create_default_context() if tls is True else tls
        if not isinstance(context, ssl.SSLContext) or not context.check_hostname:
            raise ValueError("tls is True, or an ssl.SSLContext that verifies the server's name")
        if not (isinstance(timeout, int | float) and 0 < timeout < math.inf):
            raise ValueError("timeout is a number of seconds above 0")
        self.clock, self._timeout = clock, timeout
        self._log = None if log is None else MessageLog(log)
        # A kept connection that the server has dropped would leave a transfer in needless doubt.
        limits = httpx.Limits(max_keepalive_connections=0)
        self._transport = httpx.HTTPTransport(verify=context, limits=limits)
        self._lasting: list[str] = []
        self._tokens: deque[str] = deque(maxlen=128)
        self._busy_until: dict[bytes, float] = {}
        self._closed = False

    def close(self) -> None:
        self._closed = True
        self._transport.close()
        if self._log:
            self._log.close()

    def hide(self, secret: str, *, lasting: bool = False) -> None:
        """Also as an address, a form, XML or JSON would quote it."""
        forms = {secret, quote(secret), quote(secret, safe=""), quote_plus(secret)}
        in_json = json.dumps(secret)[1:-1]
        forms |= {html.escape(secret), in_json, in_json.replace("/", "\\/")}
        (self._lasting if lasting else self._tokens).extend(forms)

    def masked(self, text: str) -> str:
        """A server's words, fit for an error."""
        for secret in sorted([*self._lasting, *self._tokens], key=len, reverse=True):
            text = text.replace(secret, "***")
        return printable(" ".join(text[:300].split()))

    def event(self, text: str) -> None:
        self._write("event", text)
        _logger.info("%s", text)

    def pause(self, url: httpx.URL | str) -> float:
        """The seconds for which its server still wants to be left alone."""
        return max(
            0, self._busy_until.get(httpx.URL(url).netloc, -math.inf) - self.clock.monotonic()
        )

    def wait(self, url: httpx.URL | str, patience: float) -> float:
        """Returns what is left of the patience."""
        pause = self.pause(url)
        if pause > patience:
            raise NotSent(f"{url} asked for no requests for another {pause:.0f} s")
        if pause:
            self.event(f"waiting {pause:.0f} s, as the server asked")
            self.clock.sleep(pause)
        return patience - pause

    def exchange(self, request: httpx.Request) -> Reply:
        if self._closed:
            raise SessionClosed("the client is closed")
        what = f"{request.method} {request.url}"
        self._write("out", f"{what}, {len(request.content)} bytes")
        reply = self._attempt(request, what)
        # From here on a full disk must not hide what became of the request. The next one stops.
        with suppress(JournalError):
            if isinstance(reply, Reply):
                self._note_pause(request.url, reply)
                self._write("in", f"{reply.status}, {len(reply.body)} bytes")
            else:
                self.event(str(reply))
        if isinstance(reply, Reply):
            return reply
        raise reply

    def _attempt(self, request: httpx.Request, what: str) -> Reply | SessionError:
        """An error is returned, so that httpx's own, which may quote a header, is not its cause."""
        request.extensions["timeout"] = httpx.Timeout(self._timeout).as_dict()
        request.headers["User-Agent"] = "specwire"
        request.headers["Accept-Encoding"] = "identity"
        deadline, mark = Deadline(self._timeout), _exchanging.set(True)
        request.extensions["trace"] = deadline.trace
        try:
            with deadline, closing(self._transport.handle_request(request)) as response:
                body = bytearray()
                for chunk in response.iter_raw():
                    body += chunk
                    if len(body) > _LARGEST:
                        break
            if not deadline.passed:  # The cut looks like the end of a body of no stated length.
                return _reply(response, bytes(body), what)
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            return ConnectError(f"{what}: no connection: {error}")
        except (httpx.HTTPError, OSError) as error:
            if not (deadline.passed or isinstance(error, httpx.TimeoutException)):
                return RequestTimeout(f"{what}: the answer broke off ({type(error).__name__})")
        finally:
            _exchanging.reset(mark)
        return RequestTimeout(f"{what}: no whole answer in {self._timeout:g} s")

    def _note_pause(self, url: httpx.URL, reply: Reply) -> None:
        if reply.status not in (429, 503):
            return
        asked = reply.headers.get("Retry-After", "").strip()
        seconds = _USUAL_PAUSE if reply.status == 429 else None
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", asked):
            seconds = float(asked)
        elif date := parsedate_tz(asked):
            with suppress(ValueError, OverflowError):
                seconds = mktime_tz(date) - self.clock.time_ns() / 1e9
        if seconds is not None:
            seconds = max(1, min(seconds, _LONGEST_PAUSE), self.pause(url))
            self._busy_until[url.netloc] = self.clock.monotonic() + seconds

    def _write(self, kind: str, text: str) -> None:
        if self._log:
            self._log.add(self.clock.time_ns(), kind, text)
            self._log.flush()


def _reply(response: httpx.Response, body: bytes, what: str) -> Reply | BadReply:
    """We ask for no compression. httpx would undo any with no limit, and take a cut as the end."""
    coding = response.headers.get("Content-Encoding", "").lower()
    if coding == "gzip" and len(body) <= _LARGEST:
        try:
            body = gzip.GzipFile(fileobj=io.BytesIO(body)).read(_LARGEST + 1)
        except (EOFError, OSError, zlib.error):
            return BadReply(f"{what}: the reply's gzip is cut or damaged")
    if len(body) > _LARGEST:
        return BadReply(f"{what}: the reply is over {_LARGEST >> 20} MiB")
    if body and coding not in ("", "identity", "gzip"):
        return BadReply(f"{what}: the reply has a Content-Encoding other than gzip")
    return Reply(response.status_code, body, response.headers)
