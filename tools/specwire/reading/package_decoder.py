"""A generated package, as the readers of files see it."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from types import ModuleType
from typing import Any

from specwire_runtime import DecodeError

from ..project.packages import schema_of
from ..project.traits import traits_of

_PEEK = 32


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
        self.encoding, self.traits = self.schema.encoding, traits_of(self.schema)
        options = {"framing": str(framing)} if self.traits.templated else {}
        self._decoder = partial(package.Decoder, on_error=_raise, **options)
        self.decode: Callable[[bytes], Any] = partial(package.decode, **options)
        self.has_preamble = bool(options) and framing == "preamble"
        self.stateful = bool(options) and not self.has_preamble
        """Whether a message's values depend on the messages before it."""
        self._ids = [info.msgid for info in self.schema.messages.values() if info.msgid is not None]
        self._lettered = self.traits.framed and isinstance(self._ids[0], str)
        self.may_be_enveloped = self.traits.versioned or self._lettered
        """Whether it is of a kind that the shipped envelopes carry."""

    def decoder(self, data: bytes = b"", *, ended: bool = False) -> Any:
        decoder = self._decoder()
        decoder.push(data)
        if ended:
            decoder.close()
        return decoder

    def whole(self, data: bytes) -> Any:
        """The one message that an envelope gives these bytes to, or its DecodeError."""
        try:
            return self.decode(data)
        except DecodeError as error:
            # A size may count zeros after the message.
            decoder = self.decoder(data, ended=True)
            message = pull(decoder)
            if message is None or isinstance(message, DecodeError):
                return error.with_traceback(None)
            rest = data[len(decoder.raw) :]
            if any(rest):
                cause = f"its envelope counts {len(rest)} bytes after the message"
                return DecodeError(
                    cause, "", len(decoder.raw), self.schema.records[type(message)].name
                )
            return message

    def run(self, data: bytes) -> Iterator[tuple[Any, bytes, int]]:
        """The messages that fill a datagram, or their DecodeErrors, with bytes and offsets."""
        decoder, base = self.decoder(data, ended=True), 0
        while (message := pull(decoder)) is not None:
            start, raw = base + decoder.offset, decoder.raw
            end = start + len(raw)
            if end < len(data) and self._may_go_on(message):
                if (stop := self._next_header(data, end, message.sender_version)) > end:
                    raw = data[start:stop]
                    message = self.whole(raw)
                    decoder, base = self.decoder(data[stop:], ended=True), stop
            yield message, raw or data[start:], start

    def _may_go_on(self, message: Any) -> bool:
        """Whether an SBE message may have groups or data that the spec lacks."""
        if not self.traits.versioned or isinstance(message, DecodeError):
            return False
        return not self.is_known(message) or message.sender_version > int(self.schema.revision)

    def _next_header(self, data: bytes, end: int, version: int) -> int:
        """Where the same sender's next message starts: at `end`, later, or not in `data`."""
        found = pull(self.decoder(data[end : end + self.peek], ended=True))
        if not isinstance(found, DecodeError) or found.field != "frame":
            return end
        # All that is not zero in an empty message's header is the schema's id and the version.
        empty = self.package.UnknownMessage(msgid=0, body=b"", sender_version=version)
        header = self.package.encode(empty, check=False)
        pattern = b"".join(re.escape(bytes([byte])) if byte else b"." for byte in header)
        marks = re.compile(b"(?=%b)" % pattern, re.S) if any(header) else self.marks
        for mark in marks.finditer(data, end):
            found = pull(self.decoder(data[mark.start() :], ended=True))
            if getattr(found, "sender_version", None) == version:
                return mark.start()
        return len(data)

    def _empty_frame(self, msgid: int | str) -> bytes:
        unknown = self.package.UnknownMessage(msgid=msgid, body=b"")
        frame: bytes = self.package.encode(unknown, check=False)
        return frame

    @cached_property
    def peek(self) -> int:
        """Bytes that are enough to tell a message's type."""
        return max(_PEEK, len(self._empty_frame(self._ids[0]))) if self.traits.framed else _PEEK

    @cached_property
    def marks(self) -> re.Pattern[bytes]:
        """Matches before each place that holds a known type's id where a message has it."""
        if self.traits.tagged:
            return re.compile(b"(?=8=FIX)")
        if self.traits.templated:
            before = (
                b".{4}" * self.has_preamble
                + rb"(?:[\xc0-\xff]|[\x40-\x7f][\0-\x7f]{0,20}[\x80-\xff])\0*"
            )
            forms = [_stop_bit(int(msgid)) for msgid in self._ids]
        elif not self.traits.framed:
            # Nothing says where this encoding keeps the id, so the decoder tries every place.
            return re.compile(b"(?=.)", re.S)
        else:
            # The encoder knows where the frame keeps the id: its bytes are those that vary.
            frames = list(map(self._empty_frame, ["" if self._lettered else 0, *self._ids]))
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
        message = pull(self.decoder(head[: self.peek], ended=True))
        if isinstance(message, DecodeError):
            # A frame that is refused for its size or its schema may still name a type.
            return message.message in self.schema.messages and message.field != "frame"
        return message is not None and self.is_known(message)
