"""Whole FIX frames as bytes, for what a codec cannot or must not do."""

import re
from collections.abc import Callable, Container
from typing import Final

from ..fix_values import DATA_TAGS
from ..times import to_datetime

_TRAILER: Final = len(b"10=000\x01")
_WHOLE_SECONDS: Final = (b"8=FIX.4.0\x01", b"8=FIX.4.1\x01")
_NO_FRACTION: Final = re.compile(rb"(?<=[0-9])\.0*\Z")
_PASSWORDS: Final = (554, 925, 1402, 1404)
_MAY_BE_SECRET: Final = re.compile(rb"\x01(?:554|925|1402|1404|96)=")


def fields(frame: bytes) -> list[tuple[int | None, bytes]]:
    """Each tag and value of a sound frame, however bad. None stands for a tag that is no number."""
    found: list[tuple[int | None, bytes]] = []
    data_tag: int | None = None
    at, length = 0, 0
    while at < len(frame):
        end = frame.index(1, at)
        name, equals, value = frame[at:end].partition(b"=")
        tag = number(name) if equals else None
        if tag is not None and tag == data_tag:
            start = at + len(name) + 1
            if frame[start + length : start + length + 1] == b"\x01":
                end = start + length
                value = frame[start:end]
        data_tag, length = DATA_TAGS.get(tag or 0), max(number(value) or 0, 0)
        found.append((tag, value))
        at = end + 1
    return found


def first_values(frame: bytes) -> dict[int | None, bytes]:
    return dict(reversed(fields(frame)))


def number(text: bytes) -> int | None:
    return int(text) if len(text) < 19 and text.removeprefix(b"-").isdigit() else None


def as_resent(frame: bytes, now: int) -> bytes:
    """A frame of our own with PossDupFlag and a new SendingTime. No other byte of it changes."""
    start = frame.index(b"\x0135=") + 1
    before, _, after = frame[start:-_TRAILER].partition(b"\x0152=")
    moment = to_datetime(now)
    time = f"{moment:%Y%m%d-%H:%M:%S}.{moment.microsecond // 1000:03}".encode()
    if frame.startswith(_WHOLE_SECONDS):
        time = time[:-4]
    time = time.ljust(after.index(1), b"0")
    return framed(frame, b"%b\x0143=Y\x0152=%b\x01122=%b" % (before, time, after))


def mended(
    frame: bytes, free_text: Container[int | None], whole: Container[int | None], charset: str
) -> bytes:
    """The frame with `?` for each byte that free text cannot hold, a stray SOH among them, and
    with `10` for `10.0` in the tags that are `whole`.
    """
    parts: list[bytes] = []
    in_text = False
    for part in frame[frame.index(b"\x0135=") + 1 : -_TRAILER - 1].split(b"\x01"):
        name, equals, _ = part.partition(b"=")
        tag = number(name) if equals else None
        if tag is None and in_text:
            part = parts.pop() + b"?" + part
        else:
            in_text = tag in free_text
        if tag in whole:
            part = _NO_FRACTION.sub(b"", part)
        parts.append(
            part.decode(charset, "surrogateescape").encode(charset, "replace") if in_text else part
        )
    return framed(frame, b"\x01".join(parts) + b"\x01")


def framed(like: bytes, body: bytes) -> bytes:
    """A body, with the BeginString of another frame."""
    head = b"%b\x019=%d\x01%b" % (like[: like.index(1)], len(body), body)
    return b"%b10=%03d\x01" % (head, sum(head) & 0xFF)


def has_secret(frame: bytes) -> bool:
    return _MAY_BE_SECRET.search(frame) is not None and any(map(_is_secret(frame), fields(frame)))


def masked(frame: bytes) -> str:
    secret = _is_secret(frame)
    shown = [b"%b=%b" % (str(x[0]).encode(), b"***" if secret(x) else x[1]) for x in fields(frame)]
    return b"|".join([*shown, b""]).replace(b"\x01", b"|").decode("latin-1")


def _is_secret(frame: bytes) -> Callable[[tuple[int | None, bytes]], bool]:
    """Older versions have no Password, and a Logon's RawData holds it."""
    logon = b"\x0135=A\x01" in frame
    return lambda field: field[0] in _PASSWORDS or (logon and field[0] == 96)
