"""BeginString, BodyLength and CheckSum."""

from typing import Final

from mypy_extensions import i64

from specwire_runtime.errors import DecodeError, Incomplete

from ._stream import MAX_MESSAGE
from ._values import COMPILED

START: Final = b"8=FIX"
TRAILER_SIZE: Final = 7
_MAX_HEAD: Final = 40


def checksum(data: bytes, start: i64, end: i64) -> i64:
    if not COMPILED:
        return sum(data[start:end]) & 0xFF
    total: i64 = 0
    for at in range(start, end):
        total += i64(data[at])
    return total & 0xFF


def find_soh(data: bytes, at: i64, end: i64) -> i64:
    """The offset of the next SOH, or `end`."""
    if not COMPILED:
        at = data.find(1, at, end)
        return end if at < 0 else at
    while at < end and data[at] != 1:
        at += 1
    return at


def digits(data: bytes, start: i64, end: i64) -> i64:
    """The value of 1 to 18 digits, or -1."""
    if end <= start or end - start > 18:
        return -1
    if not COMPILED:
        text = data[start:end]
        return int(text) if text.isdigit() else -1
    value: i64 = 0
    for at in range(start, end):
        digit = i64(data[at]) - 48
        if digit < 0 or digit > 9:
            return -1
        value = value * 10 + digit
    return value


def starts_with(data: bytes, at: i64, prefix: bytes) -> bool:
    """Whether the bytes at `at` agree with the prefix, as far as they go."""
    for index in range(min(i64(len(prefix)), len(data) - at)):
        if data[at + index] != prefix[index]:
            return False
    return True


def _head_field(data: bytes, start: i64, at: i64, prefix: bytes, name: str) -> i64:
    limit = min(i64(len(data)), start + _MAX_HEAD)
    end = find_soh(data, at, limit)
    if not starts_with(data, at, prefix) or end == start + _MAX_HEAD:
        raise DecodeError(f"expected {prefix.decode()} and a short value", name, at)
    if end == limit:
        raise Incomplete("the bytes end inside this field", name, at)
    return end


def measure(data: bytes, start: i64) -> tuple[i64, i64, i64]:
    """Where BeginString ends, the body starts and the message ends."""
    begin_end = _head_field(data, start, start, START, "BeginString")
    body = _head_field(data, start, begin_end + 1, b"9=", "BodyLength") + 1
    length = digits(data, begin_end + 3, body - 1)
    if length < 0 or length > MAX_MESSAGE:
        raise DecodeError(f"not a length up to {MAX_MESSAGE}", "BodyLength", begin_end + 1)
    end = body + length + TRAILER_SIZE
    if end > len(data):
        cause = f"{length} bytes are stated, and the bytes end {end - len(data)} short"
        raise Incomplete(cause, "BodyLength", begin_end + 1)
    if not starts_with(data, body + length - 1, b"\x0110=") or data[end - 1] != 1:
        cause = f"{length} bytes are stated, but no CheckSum follows them"
        raise DecodeError(cause, "BodyLength", begin_end + 1)
    return begin_end, body, end


def verify(data: bytes, start: i64, end: i64) -> None:
    actual = checksum(data, start, end - TRAILER_SIZE)
    if digits(data, end - 4, end - 1) != actual:
        stated = data[end - 4 : end - 1].decode("latin-1")
        cause = f"{stated!r} is stated, but the bytes sum to {int(actual):03}"
        raise DecodeError(cause, "CheckSum", end - TRAILER_SIZE)


def next_start(data: bytes, at: i64, ended: bool) -> i64:
    """The first offset from `at` on where a message starts, or may once more bytes come."""
    found: i64 = data.find(START, at)
    if found >= 0:
        return found
    size: i64 = len(data)
    if not ended:
        for tail in range(max(at, size - len(START) + 1), size):
            if starts_with(data, tail, START):
                return tail
    return size
