import subprocess
import sys
from contextlib import suppress
from dataclasses import replace

import pytest

from helpers import run
from specwire.certification.results import Verdict
from specwire.certification.web.exam import Exam
from specwire.web import Account, Clearing, RsaSigner, Spfi
from specwire_runtime.session import SessionError
from web_helpers import identity, listening, simulated

pytestmark = pytest.mark.once


@pytest.mark.parametrize("suite, count", [("clearing", 10), ("spfi", 7)])
def test_our_client_passes(suite, count, tmp_path):
    done = run("certify", suite, "--report", tmp_path / "page", "--junit", tmp_path / "xml")
    assert f"{count} passed: every mandatory test passed" in done.out
    page, xml = (tmp_path / "page").read_text(), (tmp_path / "xml").read_text()
    assert "GET /authenticate (passport): 200" in page
    for secret in ("simulated-password", "simulated-secret", "+/=="):
        assert secret not in page + xml + done.out


def account_at(places):
    return Account(
        passport_url=places["passport"],
        token_url=places["token"],
        login="user@example.com",
        password="simulated-password",
        client_id="simulated-client",
        client_secret="simulated-secret",
        scope="simulated",
        signer=RsaSigner(places["certificate"], places["key"]),
    )


@pytest.mark.parametrize(
    "last, status, line",
    [
        (b"<c/>", 0, "10 passed: every mandatory test passed"),
        (b"<a/>", 1, "2-4 FAILED: Transfer collateral: the same transfer came twice"),
    ],
)
def test_listening_to_transfers(last, status, line):
    with listening("certify", "clearing", "--listen", "--timeout", 60) as process:
        with Clearing(process.places["clearing"], account_at(process.places)) as client:
            client.markets()
            client.assets("FX")
            client.settlement_codes("EQ")
            client.transfer_profile(b"<a/>")
            client.requests()
            client.brokers()
            client.clients()
            for body in (b"<a/>", last, b"<b/>"):
                client.transfer_assets(body)
        assert line in process.stdout.read()
        assert process.wait() == status


@pytest.mark.parametrize(
    "party, status, line",
    [
        ("FIRM1", 0, "7 passed: every mandatory test passed"),
        ("FIRM2", 1, "2-5 FAILED: List the trades that await one's confirmation: answered 400"),
    ],
)
def test_listening(party, status, line):
    with listening("certify", "spfi", "--listen", "--timeout", 60) as process:
        places = process.places
        with Spfi(places["spfi"], account_at(places)) as spfi, suppress(SessionError):
            spfi.participants()
            spfi.settlement_codes()
            spfi.cleared_trades()
            spfi.offered_trades("FIRM1")
            spfi.incoming_trades(party)
        if status:
            process.terminate()
        assert line in process.stdout.read()
        assert process.wait() == status


def unpassed(suite, act):
    with simulated() as simulator:
        exam = Exam(suite, simulator)
        with suppress(SessionError):
            act(simulator)
        exam.judge()
    exam.sheet.close()
    assert not exam.sheet.passed
    return [r.test.number for r in exam.sheet.results if r.verdict is Verdict.FAILED]


def test_another_key_passes_only_the_passport():
    def act(simulator):
        account = replace(simulator.user, signer=identity("other").signer)
        Spfi(simulator.urls["spfi"], account).participants()

    assert unpassed("spfi", act) == ["1-2", "2-1", "2-2", "2-3", "2-4", "2-5"]


def test_a_call_passes_only_its_own_test_and_only_if_it_is_right():
    def act(simulator):
        Spfi(simulator.urls["spfi"], simulator.user).settlement_codes()
        client = Clearing(simulator.urls["clearing"], simulator.user)
        client.markets()
        client.transfer_profile(b"<a/>")
        client.assets("none")

    assert unpassed("clearing", act) == ["2-2", "2-3", "2-4", "2-6"]


def test_an_address_is_only_for_listening():
    assert "--host goes with --listen" in run("certify", "spfi", "--host", "127.0.0.1").err


@pytest.mark.parametrize("command, absent", [("certify", "httpx"), ("simulate", "cryptography")])
def test_without_the_extra_it_says_what_to_install(command, absent):
    program = f"import sys; sys.modules[{absent!r}] = None; from specwire.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", program, command, "spfi"], capture_output=True)
    assert done.returncode == 2 and b'pip install "specwire[web]"' in done.stderr
