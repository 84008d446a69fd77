import base64
import gzip
import logging
import socket
import ssl
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from urllib.parse import parse_qs

import pytest

from specwire.web import BadReply, Clearing, channel
from specwire_generator.language.problems import SpecError
from specwire_runtime.session import (
    ConnectError,
    JournalError,
    LoginRefused,
    NotSent,
    Rejected,
    RequestTimeout,
    SessionClosed,
    SessionError,
)
from web_helpers import Clock, http, identity, scripted, simulated, statuses

pytestmark = pytest.mark.once
SIGN_IN = [("passport", 200), ("token", 200)]
BODY = "<Перевод/>\r\n".encode("cp1251")


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def simulator(clock):
    with simulated(clock=clock) as simulator:
        yield simulator


@pytest.fixture
def connect(simulator, clock):
    # Loading the system's certificates would be most of each test's time.
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def connect(url=simulator.urls["clearing"], account=simulator.user, **options):
        return Clearing(url, account, **{"clock": clock, "tls": tls} | options)

    return connect


def test_the_eight_calls_are_those_of_the_procedure(connect):
    with scripted(http(202, BODY, "Location: /reqs/1")) as api, connect(f"{api.url}/v1/") as client:
        client.markets()
        client.assets("a/b ?")
        client.settlement_codes("a&b")
        reply = client.transfer_assets(BODY)
        client.transfer_profile(BODY)
        client.requests()
        client.brokers()
        client.clients()
    assert [request.partition(b" HTTP")[0].decode() for request in api.requests] == [
        "GET /v1/markets",
        "GET /v1/markets/a%2Fb%20%3F/assets",
        "GET /v1/scodes?Market=a%26b",
        "POST /v1/asset-transfers",
        "POST /v1/profile-transfers",
        "GET /v1/reqs",
        "GET /v1/brokers",
        "GET /v1/clr-clients",
    ]
    assert api.requests[3].endswith(b"\r\n\r\n" + BODY)
    assert not any(b"Cookie" in request or b"Basic" in request for request in api.requests)
    assert (reply.status, reply.body, reply.headers["location"]) == (202, BODY, "/reqs/1")
    with pytest.raises(SessionClosed):
        client.markets()


def test_the_form_is_the_guides(simulator, connect):
    passport = http(
        200, b"", "Set-Cookie: other=1", "Set-Cookie: MicexPassportCert=a+b%2F=; Secure"
    )
    with scripted(passport) as first, scripted(http(200, b'{"access_token": "t"}')) as second:
        account = replace(simulator.user, passport_url=first.url, token_url=second.url)
        connect(account=replace(account, login="Aladdin", password="open sesame")).sign_in()
    assert b"Authorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==\r\n" in first.requests[0]
    form = parse_qs(second.requests[0].partition(b"\r\n\r\n")[2].decode())
    assert base64.b64decode(form.pop("signature")[0], validate=True)[0] == 0x30
    assert form == {
        "grant_type": ["password"],
        "grant_type_moex": ["passport"],
        "scope": ["simulated"],
        "client_id": ["simulated-client"],
        "client_secret": ["simulated-secret"],
        "certificate": ["a+b%2F="],
        "algorithm": ["RSA"],
    }


def test_it_signs_in_again_before_expiry_and_after_401(simulator, connect, clock):
    client, good = connect(), ("markets", 200)
    for clock.now in (0, 269, 271):
        client.markets()
    simulator.expire_tokens()
    client.markets()
    expected = [*SIGN_IN, good, good, *SIGN_IN, good, ("markets", 401), *SIGN_IN, good]
    assert statuses(simulator) == expected


def test_a_second_401_is_the_last(connect):
    with scripted(http(401)) as api, pytest.raises(Rejected, match="401"):
        connect(api.url).markets()
    assert len(api.requests) == 2


def test_threads_share_one_sign_in(simulator, connect):
    with ThreadPoolExecutor(4) as pool:
        assert {reply.status for reply in pool.map(connect().assets, ["FX"] * 8)} == {200}
    assert statuses(simulator) == SIGN_IN + [("assets", 200)] * 8


@pytest.mark.parametrize("name", ["login", "password", "client_id", "client_secret", "scope"])
def test_a_refused_sign_in_is_not_tried_again(simulator, connect, name):
    with pytest.raises(LoginRefused, match="40[13]: check the"):
        connect(account=replace(simulator.user, **{name: "wrong"})).transfer_assets(BODY)
    assert len(simulator.seen) <= 2 and not simulator.transfers


@pytest.mark.parametrize(
    "body", [b"", b"[]", b"[" * 9999, b'{"access_token": 1}', b'{"access_token": "a\\r\\nb"}']
)
def test_a_grant_with_no_usable_token(simulator, connect, body):
    with scripted(http(200, body)) as sso, pytest.raises(LoginRefused, match="no access token"):
        connect(account=replace(simulator.user, token_url=sso.url)).markets()


@pytest.mark.parametrize(
    "status, after, waited",
    [
        (429, None, 30),
        (429, "soon", 30),
        (429, 7, 7),
        (429, 0, 1),
        (503, 5, 5),
        (503, "Thu, 01 Oct 2026 09:00:42 GMT", 42),
    ],
)
def test_a_read_waits_as_asked(simulator, connect, clock, status, after, waited):
    simulator.refuse_next(status, after)
    assert connect().markets().status == 200
    assert clock.now == pytest.approx(waited)


@pytest.mark.parametrize("status, tries, waited", [(429, 3, 60), (503, 1, 0), (500, 1, 0)])
def test_waiting_has_an_end(connect, clock, status, tries, waited):
    with scripted(http(status, "Закрыто".encode("cp1251"))) as api:
        with pytest.raises(Rejected, match="Закрыто") as caught:
            connect(api.url).markets()
    assert (caught.value.code, len(api.requests), clock.now) == (status, tries, waited)


def test_no_pause_is_longer_than_a_day(simulator, connect):
    simulator.refuse_next(429, "9" * 400)
    with pytest.raises(Rejected, match="try again in 86400 s"):
        connect().markets()


def test_a_long_pause_binds_later_calls(simulator, connect, clock):
    client = connect()
    simulator.refuse_next(503, 3600)
    with pytest.raises(Rejected, match="try again in 3600 s"):
        client.markets()
    with pytest.raises(NotSent, match="another 3600 s"):
        client.transfer_assets(BODY)
    clock.now = 3590
    client.transfer_assets(BODY)
    assert clock.now == 3600 and simulator.transfers == [("transfer_assets", BODY)]


@pytest.mark.parametrize("call", ["transfer_assets", "transfer_profile"])
@pytest.mark.parametrize(
    "answer, error",
    [
        (http(400), Rejected),
        (http(401), NotSent),
        (http(429, b"", "Retry-After: 1"), NotSent),
        (http(503, b"", "Retry-After: 1"), RequestTimeout),
        (http(408), RequestTimeout),
        (http(504), RequestTimeout),
        (http(307, b"", "Location: /again"), RequestTimeout),
        (http(202, b"cut")[:-1], RequestTimeout),
        (b"", RequestTimeout),
        (None, RequestTimeout),
    ],
)
def test_a_transfer_is_sent_once_whatever_the_answer(connect, call, answer, error):
    with scripted(answer) as api, connect(api.url, timeout=1 if answer is None else 10) as client:
        with pytest.raises(error) as caught:
            getattr(client, call)(BODY)
    assert len(api.requests) == 1
    assert ("may have been carried out" in str(caught.value)) == (error is RequestTimeout)


@pytest.mark.parametrize(
    "start, drop",
    [
        (b"HTTP/1.1 202 X\r\nName: ", b"a"),
        (b"HTTP/1.1 202 X\r\n\r\n", b"a"),
        (b"", b"HTTP/1.1 102 X\r\n\r\n"),
    ],
)
def test_an_answer_that_drips_for_ever_times_out(connect, start, drop):
    def drip():
        with server.accept()[0] as link, pytest.raises(OSError):
            link.sendall(start)
            while not threading.Event().wait(0.02):
                link.sendall(drop)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=drip, daemon=True).start()
        with pytest.raises(RequestTimeout, match="no whole answer in 1 s; it may have been"):
            connect(f"http://127.0.0.1:{server.getsockname()[1]}", timeout=1).transfer_assets(BODY)


def test_a_compressed_reply_is_whole_and_bounded(connect, monkeypatch):
    def markets(body, coding):
        with scripted(http(200, body, f"Content-Encoding: {coding}")) as api:
            return connect(api.url).markets().body

    monkeypatch.setattr(channel, "_LARGEST", 1000)
    assert markets(gzip.compress(BODY), "gzip") == BODY
    for body, coding, cause in [
        (gzip.compress(BODY)[:-9], "gzip", "cut or damaged"),
        (gzip.compress(bytes(1001)), "gzip", "is over"),
        (bytes(1001), "identity", "is over"),
        (BODY, "br", "other than gzip"),
    ]:
        with pytest.raises(BadReply, match=cause):
            markets(body, coding)


def test_a_lost_answer_is_settled_by_the_list_of_requests(simulator, connect):
    client = connect()
    simulator.lose_next_answer()
    with pytest.raises(RequestTimeout):
        client.transfer_assets(BODY)
    assert client.requests().body.count(b"transfer_assets") == 1


def test_a_transfer_that_met_401_can_be_sent_again(simulator, connect):
    client = connect()
    client.sign_in()
    simulator.expire_tokens()
    with pytest.raises(NotSent):
        client.transfer_assets(BODY)
    assert client.transfer_assets(BODY).status == 202 and len(simulator.transfers) == 1


def test_a_transfer_that_never_left_is_not_in_doubt(simulator, connect):
    with socket.socket() as unheard, pytest.raises(NotSent, match="no connection"):
        unheard.bind(("127.0.0.1", 0))
        connect(f"http://127.0.0.1:{unheard.getsockname()[1]}").transfer_assets(BODY)
    with scripted(b"") as sso, pytest.raises(NotSent, match="signing in failed"):
        connect(account=replace(simulator.user, token_url=sso.url)).transfer_assets(BODY)


def test_a_failing_log_stops_a_transfer_but_does_not_hide_its_answer(simulator, connect):
    def log(line):
        if failing in line:
            raise JournalError("full")

    failing, client = "asset-transfers", connect(log=log)
    with pytest.raises(JournalError):
        client.transfer_assets(BODY)
    failing = "202, "
    assert client.transfer_assets(BODY).status == 202 and len(simulator.transfers) == 1


@pytest.mark.parametrize("status", [301, 302, 307, 308])
@pytest.mark.parametrize("where", ["passport_url", "token_url", "url"])
def test_no_redirect_or_proxy_is_followed(simulator, connect, monkeypatch, where, status):
    with (
        scripted(http(200)) as other,
        scripted(http(status, b"", f"Location: {other.url}")) as first,
    ):
        monkeypatch.setenv("ALL_PROXY", other.url)
        with pytest.raises(SessionError, match="redirect"):
            if where == "url":
                connect(first.url).markets()
            else:
                connect(account=replace(simulator.user, **{where: first.url})).markets()
    assert len(first.requests) == 1 and other.requests == []


@pytest.mark.parametrize("where", ["passport_url", "token_url", "url"])
@pytest.mark.parametrize(
    "echo",
    [
        lambda request: http(400, request),
        lambda request: http(500, request),
        lambda request: b"HTTP/1.1 200 OK\r\n" + request.replace(b"\r\n", b" ") + b"\r\n\r\n",
    ],
)
def test_no_secret_is_shown_even_if_a_server_echoes_it(
    simulator, connect, caplog, tmp_path, where, echo
):
    caplog.set_level(logging.DEBUG)
    with scripted(echo) as server:
        account = replace(simulator.user, **({} if where == "url" else {where: server.url}))
        with connect(server.url, account, log=tmp_path / "log") as client:
            with pytest.raises(SessionError) as caught:
                client.markets()
    error, log = caught.value, (tmp_path / "log").read_text()
    shown = [caplog.text, log, *traceback.format_exception(error)]
    shown.append(repr([error, error.__context__, vars(error), account, client]))
    basic = base64.b64encode(b"user@example.com:simulated-password").decode()
    tokens = [*simulator._services.tokens, *simulator._services._passports]
    secrets = ["simulated-password", "simulated-secret", basic, *(token[:20] for token in tokens)]
    assert [secret for secret in secrets if secret in "".join(shown)] == []
    assert f"Z out   GET {account.passport_url}" in log


@pytest.mark.parametrize("echo", [rb"a\/b&", b"a/b&amp;", b"a/b%26", b"a%2Fb%26"])
def test_an_escaped_token_is_masked(simulator, connect, echo):
    with scripted(http(200, b'{"access_token": "a/b&"}')) as sso, scripted(http(400, echo)) as api:
        with pytest.raises(Rejected, match=r"Request: \*\*\* "):
            connect(api.url, replace(simulator.user, token_url=sso.url)).markets()


def test_a_password_is_any_text_and_a_deleted_cookie_is_no_token(simulator, connect):
    with scripted(http(200, b"", "Set-Cookie: MicexPassportCert=deleted; Max-Age=0")) as passport:
        account = replace(simulator.user, passport_url=passport.url, login="a", password="я\xa0:")
        with pytest.raises(LoginRefused, match="no cookie"):
            connect(account=account).sign_in()
    assert b"Basic YTrRj8KgOg==\r\n" in passport.requests[0]
    for name, wrong in [("password", "a\n"), ("password", "\udcff"), ("signer", None)]:
        with pytest.raises(ValueError, match=f"{name} must"):
            replace(account, **{name: wrong})


def test_tls_is_verified():
    trusting = ssl.create_default_context(cafile=identity("server").certificate)
    with simulated(tls=identity("server").both) as simulator:
        url, account = simulator.urls["clearing"], simulator.user
        with pytest.raises(ConnectError, match="CERTIFICATE_VERIFY_FAILED"):
            Clearing(url, account).markets()
        assert simulator.seen == []
        assert Clearing(url, account, tls=trusting).markets().status == 200
        trusting.check_hostname = False
        for tls in (False, None, trusting):
            with pytest.raises(ValueError, match="verifies"):
                Clearing(url, account, tls=tls)


@pytest.mark.parametrize(
    "url",
    ["", None, "127.0.0.1", "ftp://127.0.0.1", "https://127.0.0.1:99999"]
    + ["https://a:hidden@127.0.0.1", "https://127.0.0.1/?hidden", "http://hidden.invalid"],
)
def test_a_bad_address_is_refused_before_any_connection(simulator, connect, url):
    for make in (lambda: connect(url), lambda: replace(simulator.user, token_url=url)):
        with pytest.raises(ValueError, match="url must") as caught:
            make()
        assert "hidden" not in str(caught.value)


def test_bad_arguments_send_nothing(simulator, connect):
    client = connect()
    for call, wrong in [(client.assets, w) for w in ("", "..", None, 1)] + [
        (client.transfer_assets, w) for w in (b"", "text")
    ]:
        with pytest.raises(ValueError):
            call(wrong)
    assert simulator.seen == []


def test_a_users_table_moves_a_path(connect, tmp_path):
    spec = tmp_path / "own.spec"
    spec.write_text("api clearing\n  requests GET /regs\n")
    with scripted(http(200)) as api, connect(api.url, spec=spec) as client:
        client.requests()
        client.markets()
    assert [request.split()[1] for request in api.requests] == [b"/regs", b"/markets"]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("api spfi", "needs one table"),
        ("api clearing format=2", "upgrade"),
        ("api clearing\n request GET /a", "2:2: 'request' is not one of"),
        ("api clearing\n requests GET .other/a", "2:15: a path starts with /"),
        ("api clearing\n requests TAKE /a", "the method is"),
        ("api clearing\n requests GET", "NAME METHOD PATH"),
        ("api clearing\n assets GET /assets", "has a market"),
        ("api clearing\n requests GET /a\n requests GET /b", "two rows"),
    ],
)
def test_a_faulty_table_names_the_place(connect, tmp_path, text, cause):
    (tmp_path / "own.spec").write_text(text)
    with pytest.raises(SpecError, match=cause):
        connect(spec=tmp_path / "own.spec")
