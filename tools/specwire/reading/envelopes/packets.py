"""Takes the messages out of one packet: a datagram, or as much of a stream as a header covers."""

from collections.abc import Iterator
from typing import Any

from specwire_runtime import DecodeError
from specwire_runtime.errors import Incomplete

from ..package_decoder import Codec, pull
from ..placed_messages import ENVELOPE_NAMES, Enclosed
from .headers import MAX_SIZE, Envelope, Layout, Values, load_envelope

Opened = tuple[Any, bytes, int]
"""A message or a DecodeError, its bytes, and their offset. A fault of the envelope has no bytes."""


def _short(missing: int, field: str, data: bytes) -> Incomplete:
    return Incomplete(f"the bytes end {missing} short of the stated size", field, len(data))


class Opener:
    """Keeps what lasts from packet to packet of a stream: a FAST dictionary, the next number."""

    def __init__(self, codec: Codec, envelope: Envelope) -> None:
        self._codec, self.envelope = codec, envelope
        self._decoder: Any = None
        self._pushed = 0
        self._next: int | None = None
        self.broken = False
        """Whether the FAST dictionary is lost."""

    def layout_at(self, data: bytes, at: int) -> tuple[Layout, int, int | None]:
        """The first form that fits, where its first message starts, and the end that it states."""
        errors = []
        for layout in self.envelope.layouts:
            values: Values = {}
            try:
                if layout.packet.slots:
                    body, end = layout.packet.read(data, at, values)
                    return layout, body, end
                return layout, *layout.prefix.read(data, at, values)
            except DecodeError as error:
                errors.append(error)
        if len(errors) > 1 and not any(isinstance(error, Incomplete) for error in errors):
            causes = "; ".join(f"{error.field}: {error.cause}" for error in errors)
            raise DecodeError(f"no form of {self.envelope.name} fits ({causes})", "", at)
        raise next((error for error in errors if isinstance(error, Incomplete)), errors[0])

    def measure(self, data: bytes, start: int) -> tuple[Layout, int]:
        """The form of the packet that starts there in a stream, and its end."""
        layout, at, end = self.layout_at(data, start)
        if end is None:
            values: Values = {}
            layout.packet.read(data, start, values)
            for _ in range(_count(layout, values) or 0):
                at = layout.prefix.read(data, at, dict(values))[1] or at
                if at - start > 16 * MAX_SIZE:
                    raise DecodeError(f"the packet is longer than {16 * MAX_SIZE} bytes", "", start)
            end = at
        if end > len(data):
            raise _short(end - len(data), "", data)
        return layout, end

    def datagram(self, data: bytes) -> Iterator[Opened]:
        """Nothing lasts from one datagram to the next."""
        self._decoder, self._next, self.broken = None, None, False
        layouts = self.envelope.layouts
        try:
            layout = layouts[0] if len(layouts) == 1 else self.layout_at(data, 0)[0]
        except DecodeError as error:
            return iter([(error.with_traceback(None), b"", 0)])
        return self.packet(layout, data)

    def packet(self, layout: Layout, data: bytes) -> Iterator[Opened]:
        try:
            yield from self._packet(layout, data)
        except DecodeError as error:
            self.broken = self._codec.stateful and not layout.reset
            yield error.with_traceback(None), b"", 0

    def _packet(self, layout: Layout, data: bytes) -> Iterator[Opened]:
        head: Values = {}
        at, end = layout.packet.read(data, 0, head)
        if end is not None and end != len(data):
            size = layout.packet.roles["size"].field
            stated = head[size.name]
            cause = f"{stated} bytes are stated, and the datagram has {stated + len(data) - end}"
            raise DecodeError(cause, size.name, size.offset)
        count, number = _count(layout, head), self._number(layout.packet.roles, head)
        found = 0
        if not layout.prefix.slots and not layout.reset:
            for message, raw, offset in self._run(data[at:]):
                found += 1
                yield message, self._enclosed(raw, head, number, True), at + offset
            at = len(data)
        while at < len(data) and (count is None or found < count):
            if self.broken:
                cause = "the rest is skipped: the FAST dictionary that it depends on is unknown"
                raise DecodeError(cause, "", at)
            opened, at = self._prefixed(layout, data, at, dict(head), number)
            found += 1
            yield from opened
        if count is not None and (found != count or at < len(data)):
            rest = f", and {len(data) - at} more bytes" * (at < len(data))
            cause = f"{count} messages are stated, and the packet has {found}{rest}"
            raise DecodeError(cause, layout.packet.roles["count"].field.name, at)

    def _prefixed(
        self, layout: Layout, data: bytes, at: int, values: Values, number: int | None
    ) -> tuple[list[Opened], int]:
        """What follows one prefix, and where that ends."""
        roles, numbered = layout.prefix.roles, True
        at, end = layout.prefix.read(data, at, values)
        if end is not None and end > len(data):
            raise _short(end - len(data), roles["size"].field.name, data)
        if "sequence" in roles and (own := self._number(roles, values)) is not None:
            number = own
        if kind := roles.get("type"):
            label = values[kind.field.name]
            if label not in kind.lists["carries"]:
                if end is not None and end > at and label not in kind.lists["ignores"]:
                    cause = f"type {label!r} holds no message, but {end - at} bytes follow"
                    raise DecodeError(cause, kind.field.name, at)
                return [], at if end is None else end
            numbered = label in (kind.lists["numbered"] or kind.lists["carries"])
        if end is None:
            opened = [self._first(data[at:])]
            end = at + len(opened[0][1])
        elif end > at:
            opened = self._sized(layout, data[at:end])
        else:
            # An empty message has a number too.
            self._enclosed(b"", values, number, numbered)
            return [], end
        return [
            (message, self._enclosed(raw, values, number, numbered), at + offset)
            for message, raw, offset in opened
        ], end

    def _enclosed(self, raw: bytes, values: Values, number: int | None, numbered: bool) -> Enclosed:
        if numbered and self._next is not None:
            number, self._next = self._next, self._next + 1
        enclosed = Enclosed(raw)
        enclosed.values, enclosed.sequence, enclosed.fields = values, number, self.envelope.fields
        return enclosed

    def _number(self, roles: dict[str, Any], values: Values) -> int | None:
        """A header's own sequence number. One that numbers the messages is remembered instead."""
        slot = roles.get("sequence")
        value = values.get(slot.field.name) if slot else None
        if slot is None or value is None:
            return None
        if isinstance(value, str) and not (value.strip().isdecimal() and len(value) < 100):
            raise DecodeError(f"{value!r} is not a number", slot.field.name, slot.field.offset)
        if not slot.first:
            return int(value)
        self._next = int(value)
        return None

    def _first(self, data: bytes) -> Opened:
        decoder = self._codec.decoder(data, ended=True)
        message = pull(decoder)
        if message is None:
            raise DecodeError("no message follows its prefix")
        return message, data[: decoder.offset] + decoder.raw or data, 0

    def _sized(self, layout: Layout, body: bytes) -> list[Opened]:
        if not self._codec.stateful:
            return [(self._codec.whole(body), body, 0)]
        if layout.reset:
            self._decoder = None
        opened = list(self._run(body))
        self.broken = self.broken and not layout.reset
        return opened

    def _run(self, body: bytes) -> Iterator[Opened]:
        """Messages back to back."""
        if not self._codec.stateful:
            yield from self._codec.run(body)
            return
        if self._decoder is None:
            self._decoder, self._pushed = self._codec.decoder(), 0
        decoder, base = self._decoder, self._pushed
        decoder.push(body)
        self._pushed += len(body)
        while (message := pull(decoder)) is not None and not isinstance(message, DecodeError):
            yield message, decoder.raw, decoder.offset - base
        end = decoder.offset + len(decoder.raw) - base
        if message is not None or end < len(body):
            self.broken = True
            cause = "the message is longer than its envelope says"
            yield message or DecodeError(cause, "", len(body) - end), body[end:], end


def _count(layout: Layout, values: Values) -> int | None:
    slot = layout.packet.roles.get("count")
    if slot is None:
        return None
    count: int = values[slot.field.name]
    return 0 if count in slot.lists["none"] else count


def recognise_datagram(codec: Codec, datagram: bytes) -> tuple[Envelope, list[Opened]] | None:
    """The shipped envelope whose sizes add up here, with what it holds."""
    for envelope in map(load_envelope, ENVELOPE_NAMES):
        opened = list(Opener(codec, envelope).datagram(datagram))
        if not all(raw for _, raw, _ in opened):
            continue
        if opened and (
            codec.starts_message(opened[0][1]) or not isinstance(opened[0][0], DecodeError)
        ):
            return envelope, opened
        # A heartbeat has only its count of 0, which a plain SBE message may well end with.
        counted = "count" in envelope.layouts[0].packet.roles
        if not opened and counted and not codec.traits.versioned:
            return envelope, opened
    return None
