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
from cryptography.hazmat.primitives.serialization import pkcs7

from specwire_runtime.session import LoginRefused

File = str | os.PathLike[str]


class Signer(Protocol):
    algorithm: str

    def sign(self, data: bytes) -> bytes: ...


def read_certificate(file: File) -> x509.Certificate:
    data = Path(file).read_bytes()
    load = x509.load_pem_x509_certificate if b"-----" in data else x509.load_der_x509_certificate
    try:
        certificate = load(data)
        if isinstance(certificate.public_key(), rsa.RSAPublicKey):
            return certificate
    except (ValueError, UnsupportedAlgorithm):
        pass
    raise ValueError(f"{file} is not an RSA certificate in PEM or DER")


class RsaSigner:
    """Signs with RSA and SHA-256. The files are PEM or DER, and `password` opens the key."""

    algorithm = "RSA"

    def __init__(self, certificate: File, key: File, password: str | None = None) -> None:
        if "-----BEGIN" in f"{certificate}{key}":
            raise ValueError("give the paths of the certificate and the key, not their contents")
        self._certificate = read_certificate(certificate)
        data = Path(key).read_bytes()
        pem = b"-----" in data
        load = serialization.load_pem_private_key if pem else serialization.load_der_private_key
        try:
            found = load(data, password.encode() if password else None)
        except (ValueError, TypeError, UnsupportedAlgorithm):
            cause = "it is not a private key in PEM or DER, or the password does not fit"
            raise ValueError(f"{key} cannot be read: {cause}") from None
        public = self._certificate.public_key()
        if not isinstance(found, rsa.RSAPrivateKey) or found.public_key() != public:
            raise ValueError(f"{key} is not the key of {certificate}")
        self._key = found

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
            source, target = Path(folder, "token"), Path(folder, "token.p7d")
            source.touch(0o600)
            source.write_bytes(data)
            words = [
                word.replace("{data}", str(source)).replace("{signature}", str(target))
                for word in self._command
            ]
            # A prompt for a PIN must not be answered with the token.
            fed = b"" if any("{data}" in word for word in self._command) else data
            # What it prints, and its arguments, may hold the token or a PIN: neither is quoted.
            try:
                done = subprocess.run(words, input=fed, capture_output=True, timeout=self._timeout)
            except OSError as error:
                cause = f"cannot be run: {error.strerror}"
            except subprocess.TimeoutExpired:
                cause = f"did not end in {self._timeout:g} s"
            else:
                signature = _der(target.read_bytes() if target.is_file() else done.stdout)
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
