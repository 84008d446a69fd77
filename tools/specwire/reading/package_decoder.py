"""A generated package, as the readers of files see it."""

import re
from collections.abc import Callable
from functools import cached_property, partial
from types import ModuleType
from typing import Any

from specwire_runtime import DecodeError

from ..project.packages import schema_of

PEEK = 32
"""Bytes that are enough to tell a message's type."""


def _raise(error: DecodeError) -> None:
    """A FIX decoder tells only `on_error` of the bytes between messages."""
    raise error


def pull(decoder: Any) -> Any:
    """The next message, or a DecodeError whose offset counts from that message's start, or None."""
    try:
        return decoder.pull()
    except DecodeError as error:
        error.offset -= decoder.offset
        # The traceback would tie the decoder and its buffer into a cycle.
        return error.with_traceback(None)


def _stop_bit(number: int) -> bytes:
    digits = [number >> shift & 0x7F for shift in range(0, number.bit_length() or 1, 7)]
    return bytes([*digits[:0:-1], digits[0] | 0x80])


class Codec:
    def __init__(self, package: ModuleType, framing: str = "preamble") -> None:
        self.package, self.schema = package, schema_of(package)
        self.encoding = self.schema.encoding
        options = {"framing": str(framing)} if self.encoding == "fast" else {}
        self._decoder = partial(package.Decoder, on_error=_raise, **options)
        self.decode: Callable[[bytes], Any] = partial(package.decode, **options)
        self.has_preamble = bool(options) and framing == "preamble"
        self.stateful = bool(options) and not self.has_preamble
        """Whether a message's values depend on the messages before it."""

    def decoder(self, data: bytes = b"", *, ended: bool = False) -> Any:
        decoder = self._decoder()
        decoder.push(data)
        if ended:
            decoder.close()
        return decoder

    @cached_property
    def marks(self) -> re.Pattern[bytes]:
        """Matches before each place that holds a known type's id where a message has it."""
        ids = [info.msgid for info in self.schema.messages.values() if isinstance(info.msgid, int)]
        if self.encoding == "fast":
            before = rb".{4}(?:[\xc0-\xff]|[\x40-\x7f][\0-\x7f]{0,20}[\x80-\xff])\0*"
            forms = list(map(_stop_bit, ids))
        else:
            # The encoder knows where the frame keeps the id: its bytes are those that vary.
            empty = partial(self.package.UnknownMessage, body=b"")
            frames = [self.package.encode(empty(msgid=msgid), check=False) for msgid in (0, *ids)]
            varying = [
                at for at, seen in enumerate(zip(*frames, strict=True)) if len(set(seen)) > 1
            ]
            first, last = min(varying, default=0), max(varying, default=-1)
            before, forms = b".{%d}" % first, [frame[first : last + 1] for frame in frames[1:]]
        return re.compile(b"(?=%b(?:%b))" % (before, b"|".join(map(re.escape, forms))), re.S)

    def is_known(self, message: object) -> bool:
        return self.schema.records[type(message)].msgid is not None

    def starts_message(self, head: bytes) -> bool:
        """Whether these bytes begin like a message of a type in the spec."""
        message = pull(self.decoder(head[:PEEK], ended=True))
        if isinstance(message, DecodeError):
            # A frame that is refused for its size or its schema may still name a type.
            return message.message in self.schema.messages and message.field != "frame"
        return message is not None and self.is_known(message)
