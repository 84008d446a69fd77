"""The simulator, against curl and openssl."""

import base64
import json
import re
import subprocess
import sys
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from specwire.simulators.web.signature import fault_in
from specwire.web.signing import read_certificates
from web_helpers import Clock, identity, listening, signing_command, simulated, tool

pytestmark = pytest.mark.once
FIXML = '<FIXML xmlns="http://www.fixprotocol.org/FIXML-5-0-SP2" v="FIX.5.0SP2">{}</FIXML>'


def curl(url, *more):
    trust = ["--cacert", identity("server").certificate] * url.startswith("https")
    done = tool("curl", "-q", "-sS", "--noproxy", "*", "-w", "%{http_code}", *trust, *more, url)
    assert done.returncode == 0, done.stderr
    return int(done.stdout[-3:]), done.stdout[:-3].decode()


@cache
def signed(data, *more, name="user"):
    return tool(*signing_command(*more, name=name), stdin=data).stdout


def sign_in(urls, sign=signed, encode=base64.b64encode, **changes):
    _, headers = curl(
        urls["passport"], "-i", "--anyauth", "-u", "user@example.com:simulated-password"
    )
    token = re.search("MicexPassportCert=([^;]+)", headers)[1]
    form = {
        "grant_type": "password",
        "grant_type_moex": "passport",
        "scope": "simulated",
        "client_id": "simulated-client",
        "client_secret": "simulated-secret",
        "certificate": token,
        "algorithm": "RSA",
        "signature": encode(sign(token.encode())).decode(),
    }
    pairs = (form | changes).items()
    return curl(urls["token"], *(w for k, v in pairs for w in ("--data-urlencode", f"{k}={v}")))


def bearer(urls):
    return "-H", f"Authorization: Bearer {json.loads(sign_in(urls)[1])['access_token']}"


def test_the_command_serves_curl_over_tls():
    files = "--certificate", identity().certificate, "--tls", identity("server").both
    with listening("simulate", "clearing", *files) as process:
        urls = process.places
        token, clearing = bearer(urls), urls["clearing"]
        assert clearing.startswith("https://127.0.0.1:")
        assert curl(f"{clearing}/markets")[0] == 401
        assert 'code="CNY"' in curl(f"{clearing}/markets/FX/assets", *token)[1]
        chunked = "-H", "Transfer-Encoding: chunked"
        assert curl(f"{clearing}/asset-transfers", *token, *chunked, "-d", "<a/>")[0] == 202
        assert "1:transfer_assets" in curl(f"{clearing}/reqs", *token)[1]
        request = '<TrdCaptRptReq ReqID="4" ReqTyp="2"><Pty ID="FIRM1" R="17"/></TrdCaptRptReq>'
        assert 'TrdID="T4" ReqID="4"' in curl(urls["spfi"], *token, "-d", FIXML.format(request))[1]
    assert process.returncode == 0


@pytest.mark.parametrize("more", ["", "-noattr", "-nocerts -keyid", "-md sha512", "-md sha1"])
def test_the_forms_of_a_right_signature(more):
    certificate, signature = read_certificates(identity().certificate)[0], signed(
        b"t", *more.split()
    )
    assert fault_in(signature, b"t", certificate) == ""
    assert fault_in(signature, b"u", certificate) != ""


def test_a_signature_with_an_open_length():
    signature = b"\x30\x80" + signed(b"t")[4:] + b"\0\0"
    assert fault_in(signature, b"t", read_certificates(identity().certificate)[0]) == ""


@given(st.integers(0, 1500), st.binary(min_size=1, max_size=3))
def test_no_damage_makes_a_signature_fit_other_data(at, damage):
    signature = signed(b"t")[:at] + damage + signed(b"t")[at + 1 :]
    assert fault_in(signature, b"u", read_certificates(identity().certificate)[0])


@pytest.mark.parametrize(
    "wrong, status, cause",
    [
        ({"sign": lambda token: signed(token + b"\n")}, 403, "other data"),
        ({"sign": lambda token: signed(token, name="other")}, 403, "user's key"),
        ({"sign": lambda token: signed(token, "-nodetach")}, 403, "must be detached"),
        ({"sign": lambda token: signed(token)[:-1]}, 403, "not CMS"),
        ({"encode": base64.encodebytes}, 403, "no line breaks"),
        ({"certificate": "t", "sign": lambda _: signed(b"t")}, 403, "the passport token"),
        ({"grant_type": "client_credentials"}, 400, "grant_type must be password"),
    ],
)
def test_a_wrong_sign_in(wrong, status, cause):
    with simulated() as simulator:
        answer = sign_in(simulator.urls, **wrong)
    assert answer[0] == status and cause in answer[1]


def test_wrong_calls_and_an_expired_token():
    clock = Clock()
    with simulated(clock=clock) as simulator:
        token, base = bearer(simulator.urls), f"http://{simulator.address}"
        for path, body, status in [
            ("/clearing/regs", None, 404),
            ("/clearing/scodes?market=FX", None, 400),
            ("/clearing/markets/none/assets", None, 404),
            ("/clearing/asset-transfers", None, 405),
            ("/clearing/asset-transfers", "", 400),
            ("/spfi", '<FIXML><TrdCaptRptReq ReqID="1" ReqTyp="1"/></FIXML>', 400),
            ("/spfi", FIXML.format('<TrdCaptRptReq ReqTyp="1"/>'), 400),
            ("/spfi", FIXML.format('<TrdCaptRptReq ReqID="1" ReqTyp="2"/>'), 400),
            (
                "/spfi",
                FIXML.format('<PtyDetlListReq ReqID="1"><ReqR R="2"/></PtyDetlListReq>'),
                400,
            ),
        ]:
            assert curl(base + path, *token, *["-d", body] * (body is not None))[0] == status, path
        assert curl(f"{base}/clearing/asset-transfers", "-H", "Content-Length: -1")[0] == 400
        assert "stated length" in simulator.seen[-1].fault
        assert curl(f"{base}/clearing/markets", *token)[0] == 200
        clock.now = 300
        assert curl(f"{base}/clearing/markets", *token)[0] == 401


def test_the_fixture(tmp_path):
    (tmp_path / "test_user.py").write_text("""import pytest
from specwire.web import Spfi

@pytest.mark.simulator(token_lifetime=5)
def test_it(web_simulator):
    with Spfi(web_simulator.urls["spfi"], web_simulator.account()) as spfi:
        assert [party.get("ID") for party in spfi.participants()] == ["FIRM1", "FIRM2"]
""")
    command = [sys.executable, "-m", "pytest", "--disable-plugin-autoload"]
    done = subprocess.run([*command, "-pspecwire.pytest_plugin"], cwd=tmp_path, capture_output=True)
    assert b"1 passed" in done.stdout, done.stdout
