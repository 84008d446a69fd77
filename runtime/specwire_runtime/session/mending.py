"""Reads a message of a fixed layout whose text holds bytes that its character set lacks."""

from collections.abc import Callable, Container

from ..errors import DecodeError


def mended(decode: Callable[[bytes], object], frame: bytes, keys: Container[str] = ()) -> object:
    """The message with `?` for each such byte, or the DecodeError of any other fault.

    `keys` names the fields, as errors do, whose text says what the message is about.
    """
    while True:
        try:
            return decode(frame)
        except DecodeError as error:
            at, bad_text = error.offset, error.cause.startswith("not ") and error.cause.endswith(
                " text"
            )
            if not bad_text or error.field in keys or frame[at : at + 1] in (b"", b"?"):
                raise
            frame = frame[:at] + b"?" + frame[at + 1 :]
