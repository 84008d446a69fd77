import sys
from pathlib import Path

import pytest

from specwire.web import Clearing, CommandSigner, RsaSigner
from specwire_runtime.session import LoginRefused
from web_helpers import identity, signing_command, simulated, tool

pytestmark = pytest.mark.once
TOKEN = b"a+token/=\n"


def openssl_verifies(signature, data, folder):
    (folder / "data").write_bytes(data)
    command = "openssl cms -verify -binary -inform DER -content".split()
    trust = ["-CAfile", identity().certificate]
    return tool(*command, folder / "data", *trust, stdin=signature).returncode == 0


def test_openssl_verifies_our_signature_of_that_token_alone(tmp_path):
    signature = identity().signer.sign(TOKEN)
    assert TOKEN not in signature
    assert openssl_verifies(signature, TOKEN, tmp_path)
    assert not openssl_verifies(signature, TOKEN[:-1], tmp_path)


def test_keys_that_are_locked_or_wrong(tmp_path):
    user, locked = identity(), tmp_path / "locked.pem"
    tool("openssl", "pkey", "-in", user.key, "-aes128", "-passout", "pass:right", "-out", locked)
    signature = RsaSigner(user.certificate, locked, "right").sign(TOKEN)
    assert openssl_verifies(signature, TOKEN, tmp_path)
    for arguments, cause in [
        ((user.certificate, locked, "wrong"), "password does not fit"),
        ((user.certificate, identity("other").key), "is not the key of"),
        ((user.key,), "not an RSA certificate"),
        ((user.certificate, user.key.read_text()), "not their contents"),
        ((user.both, "a password"), "^the key is not found"),
    ]:
        with pytest.raises(ValueError, match=cause):
            RsaSigner(*arguments)


def test_one_file_with_both_and_a_chain(tmp_path):
    user, bundle, chain = identity(), tmp_path / "user.p12", tmp_path / "chain.pem"
    export = "openssl pkcs12 -export -passout pass:пароль".split()
    tool(*export, "-in", user.both, "-out", bundle)
    chain.write_bytes(identity("other").certificate.read_bytes() + user.both.read_bytes())
    for signer in (RsaSigner(bundle, password="пароль"), RsaSigner(chain)):
        assert openssl_verifies(signer.sign(TOKEN), TOKEN, tmp_path)
    with pytest.raises(ValueError, match="password does not fit"):
        RsaSigner(bundle, password=b"wrong")


def test_a_command_may_leave_an_agent_running(tmp_path):
    script = 'while [ -d "${1%/*}" ]; do sleep 0.1; done & shift; exec "$@"'
    signer = CommandSigner(["sh", "-c", script, "sh", "{data}", *signing_command("-in", "{data}")])
    assert openssl_verifies(signer.sign(TOKEN), TOKEN, tmp_path)


@pytest.mark.parametrize("more", ["", "-outform PEM", "-in {data} -out {signature}"])
def test_a_command_signs_in(more):
    signer = CommandSigner(signing_command(*more.split()), algorithm="RSA")
    with simulated() as simulator:
        assert (
            Clearing(simulator.urls["clearing"], simulator.account(signer)).markets().status == 200
        )


def test_a_command_is_gost_by_default_which_the_simulator_cannot_verify():
    with simulated() as simulator, pytest.raises(LoginRefused, match="403"):
        account = simulator.account(CommandSigner(signing_command()))
        Clearing(simulator.urls["clearing"], account).sign_in()
    assert "cannot verify GOST" in simulator.seen[-1].fault


def test_a_command_gets_a_private_file_and_no_shell(tmp_path):
    program = """import os, sys
print(*sys.argv[2:], oct(os.stat(sys.argv[2]).st_mode), repr(sys.stdin.read()), file=open(sys.argv[1], "w"))
sys.exit(open(sys.argv[2]).read())"""  # noqa: E501
    signer = CommandSigner([sys.executable, "-c", program, tmp_path / "seen", "{data}", "$HOME;*"])
    with pytest.raises(LoginRefused, match="status 1") as caught:
        signer.sign(TOKEN)
    file, *rest = (tmp_path / "seen").read_text().split()
    assert rest == ["$HOME;*", "0o100600", "''"] and not Path(file).exists()
    assert "a+token" not in str(caught.value)


def test_commands_that_fail(tmp_path):
    for command, cause in [
        ([tmp_path / "absent"], "cannot be run"),
        (["cat"], "gave no signature"),
        (["sleep", "60"], "did not end"),
    ]:
        with pytest.raises(LoginRefused, match=cause):
            CommandSigner(command, timeout=0.1 if "sleep" in command else 60).sign(TOKEN)
    with pytest.raises(ValueError, match="a list"):
        CommandSigner("zpki1utl -sign")
