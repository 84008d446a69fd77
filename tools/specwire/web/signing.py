"""The detached signature of the passport token: CMS (PKCS #7), in DER."""

import base64
import os
import re
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs7, pkcs12

from specwire_runtime.session import LoginRefused

File = str | os.PathLike[str]


class Signer(Protocol):
    algorithm: str

    def sign(self, data: bytes) -> bytes: ...


def read_certificates(file: File) -> list[x509.Certificate]:
    """The file's RSA certificates, of which there is at least one."""
    data = Path(file).read_bytes()
    with suppress(ValueError, UnsupportedAlgorithm):
        if b"-----" in data:
            found = x509.load_pem_x509_certificates(data)
        else:
            found = [x509.load_der_x509_certificate(data)]
        if found := [each for each in found if isinstance(each.public_key(), rsa.RSAPublicKey)]:
            return found
    raise ValueError(f"{file} is not an RSA certificate in PEM or DER")


def _read_key(file: File, password: bytes | None) -> tuple[object, list[x509.Certificate]]:
    """The key, and the certificate if the file is PKCS #12."""
    data = Path(file).read_bytes()
    for load in (serialization.load_pem_private_key, serialization.load_der_private_key):
        with suppress(ValueError, TypeError, UnsupportedAlgorithm):
            return load(data, password), []
    with suppress(ValueError, UnsupportedAlgorithm):
        key, certificate, _ = pkcs12.load_key_and_certificates(data, password)
        return key, [certificate] if certificate else []
    cause = "it is not a private key in PEM, DER or PKCS #12, or the password does not fit"
    raise ValueError(f"{file} cannot be read: {cause}")


class RsaSigner:
    """Signs with RSA and SHA-256. The files are PEM or DER, or one PEM or PKCS #12 file has both.
    `password` opens the key."""

    algorithm = "RSA"

    def __init__(
        self, certificate: File, key: File | None = None, password: str | bytes | None = None
    ) -> None:
        key = key or certificate
        for name, file in (("certificate", certificate), ("key", key)):
            if not os.path.exists(file):  # It is not quoted, since it may be a key or a password.
                raise ValueError(f"the {name} is not found: give files' paths, not their contents")
        if isinstance(password, str):
            password = password.encode(errors="replace")
        found, certificates = _read_key(key, password or None)
        if key != certificate or not certificates:
            certificates = read_certificates(certificate)
        if not isinstance(found, rsa.RSAPrivateKey):
            raise ValueError(f"{key} has no RSA key")
        own = [each for each in certificates if each.public_key() == found.public_key()]
        if not own:
            raise ValueError(f"{key} is not the key of {certificate}")
        self._certificate, self._key = own[0], found

    def sign(self, data: bytes) -> bytes:
        builder = pkcs7.PKCS7SignatureBuilder().set_data(data)
        builder = builder.add_signer(self._certificate, self._key, hashes.SHA256())
        options = pkcs7.PKCS7Options
        wanted = [options.DetachedSignature, options.Binary, options.NoCapabilities]
        return builder.sign(serialization.Encoding.DER, wanted)


class CommandSigner:
    """Runs a program, with no shell. In its arguments `{data}` becomes the path of a private file
    with the token, and `{signature}` that of the file to write; without them it is a filter."""

    def __init__(
        self, command: Sequence[File], *, algorithm: str = "GOST", timeout: float = 60
    ) -> None:
        if isinstance(command, str | bytes) or not command:
            raise ValueError("the command is a list: the program, then each argument")
        if algorithm not in ("GOST", "RSA"):
            raise ValueError("the algorithm is GOST or RSA")
        self._command = [os.fspath(word) for word in command]
        self.algorithm, self._timeout = algorithm, timeout

    def sign(self, data: bytes) -> bytes:
        with tempfile.TemporaryDirectory(prefix="specwire-") as folder:
            source, target, printed = (Path(folder, n) for n in ("token", "token.p7d", "printed"))
            source.touch(0o600)
            source.write_bytes(data)
            words = [
                word.replace("{data}", str(source)).replace("{signature}", str(target))
                for word in self._command
            ]
            # A prompt for a PIN must not be answered with the token.
            fed = b"" if any("{data}" in word for word in self._command) else data
            # What it prints, and its arguments, may hold the token or a PIN: neither is quoted.
            # A pipe would stay open in any agent that the program leaves running.
            try:
                with printed.open("wb") as stdout:
                    done = subprocess.run(
                        words,
                        input=fed,
                        stdout=stdout,
                        stderr=subprocess.DEVNULL,
                        timeout=self._timeout,
                    )
            except OSError as error:
                cause = f"cannot be run: {error.strerror}"
            except subprocess.TimeoutExpired:
                cause = f"did not end in {self._timeout:g} s"
            else:
                signature = _der((target if target.is_file() else printed).read_bytes())
                if signature and not done.returncode:
                    return signature
                cause = "gave no signature in DER, PEM or Base64"
                if done.returncode:
                    cause = f"ended with status {done.returncode}; run it on any file to see why"
        raise LoginRefused(f"the signing command {words[0]} {cause}")


def _der(output: bytes) -> bytes:
    if not output.startswith(b"\x30"):
        with suppress(ValueError):
            output = base64.b64decode(re.sub(rb"-----[^-]+-----|\s", b"", output), validate=True)
    return output if output[:1] == b"\x30" and output[1:2] >= b"\x80" else b""
