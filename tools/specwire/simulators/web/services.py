"""What each request is answered. Every body here is made up: none of the exchange's is public."""

import base64
import json
import re
import secrets
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import parse_qs, unquote
from xml.etree.ElementTree import Element, SubElement, tostring

from cryptography import x509

from specwire_runtime.session.machine import Clock

from ...web import fixml
from ...web.client import COOKIE, GRANT
from ...web.table import MARKET, Call, shipped
from .signature import fault_in

LOGIN, PASSWORD = "user@example.com", "simulated-password"
CLIENT_ID, CLIENT_SECRET, SCOPE = "simulated-client", "simulated-secret", "simulated"
PARTY = "FIRM1"
BASES = {"sign-in": "", "clearing": "/clearing", "spfi": "/spfi"}
MARKETS = {"FX": ("RUB", "CNY"), "EQ": ("RUB", "SBER")}

_CODES = ("00001", "00002")
_PARTIES = {"participants": (PARTY, "FIRM2"), "settlement_codes": _CODES}
_TRADES = {"cleared_trades": ("T1", "T2"), "offered_trades": ("T3",), "incoming_trades": ("T4",)}


class Request(NamedTuple):
    method: str
    path: str
    query: str
    headers: Mapping[str, str]
    """By their names in lower case."""
    body: bytes
    whole: bool


class Answer(NamedTuple):
    status: int
    body: bytes = b""
    headers: Mapping[str, str] = {"Content-Type": "application/xml"}


class Seen(NamedTuple):
    """A request, in words of ours alone, so that it holds no secret."""

    api: str
    call: str
    """Its row's name. It is empty if the request is none of the table's."""
    status: int
    fault: str
    time_ns: int
    repeat: bool
    """It is a transfer that was taken, like an earlier one with the same body."""


class Refusal(Exception):
    def __init__(self, status: int, cause: str) -> None:
        self.status, self.cause = status, cause


def plain(status: int, text: str, **headers: str) -> Answer:
    return Answer(status, f"{text}\n".encode(), {"Content-Type": "text/plain", **headers})


class Services:
    def __init__(self, certificate: x509.Certificate, lifetime: int, clock: Clock) -> None:
        self._certificate, self._lifetime, self._clock = certificate, lifetime, clock
        self._passports: set[str] = set()
        self.tokens: dict[str, float] = {}
        self.transfers: list[tuple[str, bytes]] = []
        self.seen: list[Seen] = []

    def answer(self, request: Request, instead: Answer | None = None) -> Answer:
        api, name, fault = api_of(request.path), "", ""
        taken = len(self.transfers)
        try:
            if not request.whole:
                raise Refusal(400, "the body is not of its stated length, or is over 1 MiB")
            call, market = self._route(api, request)
            name = call.name
            if api == "sign-in":
                answer = self._passport(request) if name == "passport" else self._token(request)
            else:
                self._check_token(request)
                if instead:
                    answer = instead
                elif api == "spfi":
                    answer = _spfi(call, fixml.read(request.body)[0][0])
                else:
                    answer = self._clearing(call, market, request)
        except Refusal as refusal:
            answer, fault = plain(refusal.status, refusal.cause), refusal.cause
        repeat = any(self.transfers.count(new) > 1 for new in self.transfers[taken:])
        self.seen.append(Seen(api, name, answer.status, fault, self._clock.time_ns(), repeat))
        return answer

    def _route(self, api: str, request: Request) -> tuple[Call, str | None]:
        path = request.path.removeprefix(BASES[api]) or "/"
        for call in shipped(api).calls.values():
            found = re.fullmatch(re.escape(call.path).replace(re.escape(MARKET), "([^/]+)"), path)
            if not found:
                continue
            if request.method != call.method:
                raise Refusal(405, f"{BASES[api]}{call.path} takes {call.method}")
            if api == "spfi":
                return _spfi_call(request.body), None
            if call.query:
                return call, "&".join(parse_qs(request.query).get(call.query, ()))
            return call, unquote(found[1]) if found.groups() else None
        raise Refusal(404, "no call has this path")

    def _passport(self, request: Request) -> Answer:
        right = base64.b64encode(f"{LOGIN}:{PASSWORD}".encode()).decode()
        if _credential(request, "basic") != right:
            cause = "it needs Basic authentication, with the user's login and password"
            raise Refusal(401, cause)
        # With + / and =, which a client must escape in its form.
        token = f"{secrets.token_hex(24)}+/=="
        self._passports.add(token)
        return Answer(200, b"", {"Set-Cookie": f"{COOKIE}={token}; Path=/; HttpOnly"})

    def _token(self, request: Request) -> Answer:
        kind = "application/x-www-form-urlencoded"
        if request.query or not request.headers.get("content-type", "").lower().startswith(kind):
            raise Refusal(400, f"the parameters go in the body, as {kind}")
        fields = parse_qs(request.body.decode("latin-1"))
        form = {name: values[0] for name, values in fields.items() if len(values) == 1}
        for name, value in GRANT.items():
            if form.get(name) != value:
                raise Refusal(400, f"{name} must be {value}")
        for name, value in (
            ("client_id", CLIENT_ID),
            ("client_secret", CLIENT_SECRET),
            ("scope", SCOPE),
        ):
            if form.get(name) != value:
                raise Refusal(403, f"{name} is missing or wrong")
        if form.get("certificate") not in self._passports:
            raise Refusal(403, "certificate must be the passport token, escaped for a form")
        if form.get("algorithm") != "RSA":
            raise Refusal(403, "algorithm must be RSA here: the simulator cannot verify GOST")
        try:
            signature = base64.b64decode(form.get("signature", ""), validate=True)
        except ValueError:
            cause = "signature must be Base64 with no line breaks, escaped for a form"
            raise Refusal(403, cause) from None
        if fault := fault_in(signature, form["certificate"].encode(), self._certificate):
            raise Refusal(403, fault)
        token = secrets.token_urlsafe(32)
        self.tokens[token] = self._clock.monotonic() + self._lifetime
        granted = {
            "access_token": token,
            "expires_in": self._lifetime,
            "refresh_expires_in": self._lifetime,
            "refresh_token": secrets.token_urlsafe(32),
            "token_type": "Bearer",
            "not-before-policy": 0,
            "session_state": secrets.token_hex(16),
            "scope": SCOPE,
        }
        return Answer(200, json.dumps(granted).encode(), {"Content-Type": "application/json"})

    def _check_token(self, request: Request) -> None:
        expiry = self.tokens.get(_credential(request, "bearer"))
        if expiry is None or self._clock.monotonic() >= expiry:
            raise Refusal(401, "it needs `Authorization: Bearer` with a live access token")

    def _clearing(self, call: Call, market: str | None, request: Request) -> Answer:
        if market is not None and market not in MARKETS:
            raise Refusal(400 if call.query else 404, f"Market is one of {', '.join(MARKETS)}")
        if call.method == "POST":
            if not request.body.strip():
                raise Refusal(400, "a transfer needs a body")
            self.transfers.append((call.name, request.body))
            return Answer(202, b"", {"Location": BASES["clearing"] + _path("requests")})
        codes = {
            "markets": tuple(MARKETS),
            "assets": MARKETS.get(market or "", ()),
            "settlement_codes": _CODES,
            "requests": tuple(f"{n}:{name}" for n, (name, _) in enumerate(self.transfers, 1)),
            "brokers": ("BF01",),
            "clients": ("BF01001",),
        }
        root = Element("Simulated", call=call.name)
        root.extend([Element("Item", code=code) for code in codes[call.name]])
        return Answer(200, tostring(root))


def api_of(path: str) -> str:
    return next((a for a, b in BASES.items() if b and f"{path}/".startswith(f"{b}/")), "sign-in")


def _path(name: str) -> str:
    return shipped("clearing").calls[name].path


def _credential(request: Request, scheme: str) -> str:
    kind, _, value = request.headers.get("authorization", "").partition(" ")
    return value.strip() if kind.lower() == scheme else ""


def _spfi_call(body: bytes) -> Call:
    try:
        root = fixml.parse(body)
    except ValueError:
        raise Refusal(400, "the body must be XML, with no DOCTYPE") from None
    if root.tag != f"{{{fixml.NAMESPACE}}}FIXML" or len(root) != 1:
        raise Refusal(400, f"the body must be one message in FIXML, of {fixml.NAMESPACE}")
    message = fixml.read(body)[0][0]
    for call in shipped("spfi").calls.values():
        roles = [each.get("R") for each in message.findall("Pty" if call.type else "ReqR")]
        if (message.tag, message.get("ReqTyp", "")) == (call.message, call.type):
            if not call.role or roles == [call.role]:
                return call
    raise Refusal(
        400, "the message, its ReqTyp and its role are those of none of the five requests"
    )


def _spfi(call: Call, message: Element) -> Answer:
    number = message.get("ReqID")
    if not number:
        raise Refusal(400, "the request needs a ReqID")
    if not call.type:
        codes = _PARTIES[call.name]
        report = Element("PtyDetlListRpt", RptID=secrets.token_hex(4), ReqID=number, ReqRslt="0")
        report.set("TotNoPtys", str(len(codes)))
        for code in codes:
            SubElement(report, "PtyDetl", ID=code, R=call.role)
        return Answer(200, fixml.write(report))
    if any(party.get("ID") != PARTY for party in message.findall("Pty")):
        raise Refusal(400, f"the party's ID is {PARTY}")
    trades = [Element("TrdCaptRpt", TrdID=code, ReqID=number) for code in _TRADES[call.name]]
    ack = Element("TrdCaptRptReqAck", ReqID=number, ReqTyp=call.type, ReqRslt="0", ReqStat="0")
    ack.set("TotNumTrdRpts", str(len(trades)))
    return Answer(200, fixml.write(ack, *trades))
