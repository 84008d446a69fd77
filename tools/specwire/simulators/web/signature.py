"""Checking a detached CMS signature (RFC 5652), which cryptography makes but does not verify."""

import datetime
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa

# Object identifiers, as they are encoded.
_SIGNED_DATA = bytes.fromhex("2a864886f70d010702")
_MESSAGE_DIGEST = bytes.fromhex("2a864886f70d010904")
_DIGESTS: dict[bytes, hashes.HashAlgorithm] = {
    bytes.fromhex("2b0e03021a"): hashes.SHA1(),
    bytes.fromhex("608648016503040201"): hashes.SHA256(),
    bytes.fromhex("608648016503040202"): hashes.SHA384(),
    bytes.fromhex("608648016503040203"): hashes.SHA512(),
}
_SET, _FIRST_OPTIONAL, _CONSTRUCTED = 0x31, 0xA0, 0x20


class _Node(NamedTuple):
    raw: bytes
    value: bytes
    parts: list["_Node"]


def _node(data: bytes, start: int = 0, depth: int = 0) -> _Node:
    """One value in BER, whose open lengths streaming signers use."""
    tag, size, at = data[start], data[start + 1], start + 2
    open_ended = size == 0x80
    if size > 0x80:
        size, at = int.from_bytes(data[at : at + size - 0x80]), at + size - 0x80
    if depth > 32 or (not open_ended and at + size > len(data)):
        raise IndexError
    parts, end = [], at
    while tag & _CONSTRUCTED and (
        data[end : end + 2] != b"\0\0" if open_ended else end < at + size
    ):
        parts.append(_node(data, end, depth + 1))
        end += len(parts[-1].raw)
    end = end + 2 if open_ended else at + size
    return _Node(data[start:end], data[at:end], parts)


def fault_in(signature: bytes, data: bytes, certificate: x509.Certificate) -> str:
    """Why it is not a detached signature of the data by the certificate's key; or nothing."""
    key = certificate.public_key()
    assert isinstance(key, rsa.RSAPublicKey)
    try:
        whole = _node(signature)
        kind, content = whole.parts
        if kind.value != _SIGNED_DATA or whole.raw != signature:
            raise IndexError
        _, _, enclosed, *_, signers = content.parts[0].parts
        if len(enclosed.parts) > 1:
            return "the signature holds the data, and must be detached"
        _, _, algorithm, *rest = signers.parts[0].parts
        digest = _DIGESTS.get(algorithm.parts[0].value)
        if digest is None:
            return "the signature's digest is not SHA-1, SHA-256, SHA-384 or SHA-512"
        if rest[0].raw[0] == _FIRST_OPTIONAL:
            attributes = rest.pop(0)
            stated = {a.parts[0].value: a.parts[1].parts[0].value for a in attributes.parts}
            hasher = hashes.Hash(digest)
            hasher.update(data)
            if stated.get(_MESSAGE_DIGEST) != hasher.finalize():
                return "the signature is of other data: sign the token alone, with no line end"
            data = bytes([_SET]) + attributes.raw[1:]
        key.verify(rest[1].value, data, padding.PKCS1v15(), digest)
    except (IndexError, ValueError):
        return "the signature is not CMS (PKCS #7) in DER"
    except InvalidSignature:
        return "the signature is not of this token by the user's key, with PKCS #1 v1.5 padding"
    return ""


def make_identity(certificate: Path, key: Path, name: str) -> None:
    """Writes a new RSA key, and a certificate that it signed itself."""
    secret = rsa.generate_private_key(65537, 2048)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(1)
    builder = x509.CertificateBuilder(
        subject, subject, secret.public_key(), x509.random_serial_number()
    )
    builder = builder.not_valid_before(now - day).not_valid_after(now + 365 * day)
    pem = serialization.Encoding.PEM
    certificate.write_bytes(builder.sign(secret, hashes.SHA256()).public_bytes(pem))
    key.touch(0o600)
    plain = serialization.NoEncryption()
    key.write_bytes(secret.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain))
