"""Reads a stream of packets as if each were a message, so a gap is overcome in the same way."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from specwire_runtime import DecodeError
from specwire_runtime.errors import Incomplete

from ...engine import Engine, Taken
from ...project.traits import Traits
from ..package_decoder import Codec, pull
from ..placed_messages import ENVELOPE_NAMES
from ..streams import Found, P, StreamReader
from .headers import Envelope, load_envelope
from .packets import Opened, Opener

_JUDGED = 3
"""Messages at the start of a stream that must decode for it to count as plain."""


class _PacketDecoder:
    """Has the methods of a generated Decoder. Its messages are lists of what a packet holds."""

    def __init__(self, opener: Opener) -> None:
        self._opener = opener
        self._data, self._base, self._at = b"", 0, 0
        self._ended = False
        self._start, self._failure = 0, None

    @property
    def offset(self) -> int:
        return self._base + self._start

    @property
    def raw(self) -> bytes:
        return self._data[self._start : self._at]

    def push(self, chunk: bytes) -> None:
        self._data, self._base, self._at = self._data[self._at :] + chunk, self._base + self._at, 0
        self._start = 0

    def close(self) -> None:
        self._ended = True

    def pull(self) -> list[Opened] | None:
        data, start = self._data, self._at
        if start == len(data):
            return None
        self._start = start
        try:
            if self._opener.broken:
                raise DecodeError("the FAST dictionary is lost from here on", "", start)
            layout, self._at = self._opener.measure(data, start)
        except DecodeError as error:
            if isinstance(error, Incomplete) and not self._ended:
                return None
            error.offset += self._base
            raise
        return list(self._opener.packet(layout, self.raw))


class _Packets:
    """Answers for packets what a Codec answers for messages."""

    traits = Traits()

    def __init__(self, codec: Codec, envelope: Envelope) -> None:
        self._codec, self._envelope = codec, envelope
        layouts = envelope.layouts
        self.stateful = codec.stateful and not all(layout.reset for layout in layouts)
        self._shortest = min(each.packet.shortest + each.prefix.shortest for each in layouts)
        self._longest = max(each.packet.longest + each.prefix.longest for each in layouts)
        self.peek = self._longest + codec.peek
        self._signed = all(layout.signature for layout in layouts)

    def decoder(self, data: bytes = b"", *, ended: bool = False) -> Any:
        decoder = _PacketDecoder(Opener(self._codec, self._envelope))
        decoder.push(data)
        if ended:
            decoder.close()
        return decoder

    @cached_property
    def marks(self) -> re.Pattern[bytes]:
        ways = [layout.signature or b"" for layout in self._envelope.layouts]
        if not self._signed:
            ways = [b".{%d,%d}%b" % (self._shortest, self._longest, self._codec.marks.pattern)]
        return re.compile(b"(?=%b)" % b"|".join(ways), re.S)

    def is_known(self, packet: Any) -> bool:
        """A header with a fixed value proves itself; another needs a known message."""
        if self._signed:
            return all(raw for _, raw, _ in packet)
        messages = (message for message, _, _ in packet if not isinstance(message, DecodeError))
        return any(map(self._codec.is_known, messages))

    def starts_message(self, head: bytes) -> bool:
        try:
            layout, at, _ = Opener(self._codec, self._envelope).layout_at(head, 0)
            if self._signed:
                return True
            if layout.packet.slots:
                values: dict[str, Any] = {}
                layout.packet.read(head, 0, values)
                at = layout.prefix.read(head, at, values)[0]
        except DecodeError:
            return False
        return self._codec.starts_message(head[at:])


class _EnvelopedReader(StreamReader[P]):
    ENVELOPED = True

    def _decode(self, chunk: bytes, ended: bool) -> Iterator[Found[P]]:
        for packet, raw, start, place in super()._decode(chunk, ended):
            if isinstance(packet, DecodeError | Taken):
                yield packet, raw, start, place
            else:
                for message, own, offset in packet:
                    yield message, own, start + offset, place


def stream_reader(
    codec: Codec,
    envelope: Envelope | None,
    skipped: Callable[[str, P], object],
    start: str,
    *,
    by_last: bool = False,
    engine: Engine | None = None,
) -> StreamReader[P]:
    if envelope is None:
        return StreamReader(codec, skipped, start, by_last=by_last, engine=engine)
    if engine and (codec.stateful or not engine.opens(envelope.forms, envelope.fields)):
        engine = None
    packets = _Packets(codec, envelope)
    return _EnvelopedReader(packets, skipped, start, by_last=by_last, engine=engine)


def _may_be_enveloped(codec: Codec, head: bytes) -> bool:
    """A header may start like a message, as a session's name does with a type's letter."""
    if not codec.may_be_enveloped or not head:
        return False
    decoder = codec.decoder(head)
    return not codec.starts_message(head) or any(
        isinstance(pull(decoder), DecodeError) for _ in range(_JUDGED)
    )


def _fits(codec: Codec, envelope: Envelope, head: bytes) -> bool:
    decoder = _Packets(codec, envelope).decoder(head)
    typed = "type" in envelope.layouts[0].prefix.roles and not codec.traits.versioned
    while isinstance(packet := pull(decoder), list):
        if not all(raw for _, raw, _ in packet):
            return False
        for message, raw, _ in packet:
            if codec.starts_message(raw):
                return True
            if isinstance(message, DecodeError):
                return False
            # An SBE header has the schema's id, so even a message of a new type is proof.
            if codec.traits.versioned:
                return True
            if not message.msgid.isalnum():
                return False
        # With no known message, it takes packets that state their types and fill the bytes.
        if decoder.offset + len(decoder.raw) == len(head):
            return typed
    return False


def recognise_stream(codec: Codec, head: bytes) -> Envelope | None:
    """The shipped envelope of a stream that starts with these bytes, and not with messages."""
    if not _may_be_enveloped(codec, head):
        return None
    shipped = map(load_envelope, ENVELOPE_NAMES)
    return next((each for each in shipped if each.delimited and _fits(codec, each, head)), None)


def advice(codec: Codec, head: bytes) -> str:
    """What to add to a fault, where no envelope is named or recognised."""
    unreadable = codec.may_be_enveloped and not codec.starts_message(head)
    return "; if the messages come in an envelope, name it with --header" * unreadable
