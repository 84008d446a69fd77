"""The messages in UDP datagrams and TCP streams."""

import struct
from collections.abc import Iterable, Iterator
from functools import partial
from hashlib import blake2b
from itertools import compress
from operator import not_
from typing import Any

from specwire_runtime import DecodeError

from ..engine import Engine, Lane
from ..engine import PacketPlace as Place
from ..engine.native import ENVELOPED, NO_DATAGRAMS
from .capture import Batch, Fault, Report, Stream, Tally
from .capture.batch import NO_TIME, Entry
from .capture.network import Flow
from .capture.tally import COPIES
from .envelopes.headers import load_envelope
from .envelopes.packets import Opened, Opener, recognise_datagram
from .envelopes.streams import advice, recognise_stream, stream_reader
from .package_decoder import Codec
from .placed_messages import Options, Row, sequence_of, taken_row
from .streams import Found, StreamReader

DEDUPE_WINDOW = 1 << 17

_PREAMBLE = struct.Struct("<I").unpack_from
_PLACE = struct.Struct("3q")


class Duplicates:
    """Remembers at least the last DEDUPE_WINDOW payloads, each with the feed that was first."""

    def __init__(self) -> None:
        self._recent: dict[bytes, object] = {}
        self._older: dict[bytes, object] = {}

    def is_copy(self, payload: bytes, feed: object) -> bool:
        key = blake2b(payload, digest_size=16).digest()
        first = self._recent.get(key, self._older.get(key))
        if first is not None:
            return first != feed
        if len(self._recent) >= DEDUPE_WINDOW:
            self._older, self._recent = self._recent, {}
        self._recent[key] = feed
        return False


class Datagrams:
    """Decodes each datagram by itself, so a bad one spoils no other."""

    def __init__(self, codec: Codec, header: int | str | None) -> None:
        self._codec = codec
        self._skip = header if isinstance(header, int) else 0
        self._opener = Opener(codec, load_envelope(header)) if isinstance(header, str) else None
        self._guessing = header is None and codec.may_be_enveloped

    def start_for(self, engine: Engine) -> int:
        """Where a datagram's messages start, as the engine is told it."""
        if self._opener is None:
            return self._skip
        envelope = self._opener.envelope
        return ENVELOPED if engine.opens(envelope.forms, envelope.fields) else NO_DATAGRAMS

    def _is_sound(self, found: Opened) -> bool:
        return not isinstance(found[0], DecodeError) and self._codec.is_known(found[0])

    def read(self, payload: bytes) -> Iterator[tuple[Any, int | None, bytes]]:
        """Each message or DecodeError, with its sequence number and its own bytes."""
        codec, start, sequence = self._codec, self._skip, None
        opened: Iterable[Opened]
        if self._opener:
            opened = self._opener.datagram(payload)
        elif len(payload) < start:
            opened = [
                (DecodeError(f"the datagram ends inside its header of {start} bytes"), b"", 0)
            ]
        else:
            if codec.has_preamble and len(payload) >= start + 4:
                (sequence,) = _PREAMBLE(payload, start)
            opened = codec.run(payload[start:])
        if self._guessing:
            opened = list(opened)
            if not all(map(self._is_sound, opened)) and (
                guess := recognise_datagram(codec, payload)
            ):
                opened = guess[1]
                if opened:
                    self._opener, self._guessing = Opener(codec, guess[0]), False
        for message, raw, _ in opened:
            yield message, sequence_of(raw) if sequence is None else sequence, raw


def _skipped(report: Report, hint: str, cause: str, place: Place) -> None:
    report(Fault(f"TCP {' > '.join(place[3])}: {cause}{hint}", *place[:2]))


class _TcpReader:
    def __init__(
        self,
        codec: Codec,
        header: int | str | None,
        report: Report,
        stream: Stream,
        engine: Engine | None,
    ) -> None:
        self._codec, self._header, self._report = codec, header, report
        self._start, self._names = "likely" if stream.from_start else "anywhere", stream.names
        self._reader: StreamReader[Place] | None = None
        self._engine = engine
        self.held = bytearray()
        """While the engine follows the stream alone: a place, and the unread bytes from there."""

    def _open(self, head: bytes) -> StreamReader[Place]:
        envelope = recognise_stream(self._codec, head) if self._header is None else None
        if isinstance(self._header, str) and load_envelope(self._header).delimited:
            envelope = load_envelope(self._header)
        hint = advice(self._codec, head) if self._header is None and not envelope else ""
        skipped = partial(_skipped, self._report, hint)
        return stream_reader(
            self._codec, envelope, skipped, self._start, by_last=True, engine=self._engine
        )

    @staticmethod
    def _rows(found: Iterable[Found[Place]]) -> Iterator[Row]:
        for message, raw, _, (number, offset, time, (source, target)) in found:
            yield message, None, number, offset, time, source, target, sequence_of(raw), raw

    def _take_back(self, reader: StreamReader[Place]) -> Iterator[Row]:
        if len(self.held) > _PLACE.size:
            packet, offset, time = _PLACE.unpack_from(self.held)
            place = packet, offset, None if time == NO_TIME else time, self._names
            yield from self._rows(reader.feed(bytes(self.held[_PLACE.size :]), place))
        self.held.clear()

    def feed(self, data: bytes, place: Place) -> Iterator[Row]:
        reader = self._reader = self._reader or self._open(data)
        if self.held:
            yield from self._take_back(reader)
        yield from self._rows(reader.feed(data, place))
        if released := reader.release():
            rest, (packet, offset, time, _) = released
            self.held += _PLACE.pack(packet, offset, NO_TIME if time is None else time) + rest

    def interrupt(self) -> Iterator[Row]:
        if self._reader:
            yield from self._take_back(self._reader)
            yield from self._rows(self._reader.interrupt())


class Traffic:
    def __init__(
        self, codec: Codec, options: Options, report: Report, tally: Tally, engine: Engine | None
    ) -> None:
        self._codec, self._header, self._report = codec, options.header, report
        self._tally, self._engine = tally, engine
        self._datagrams = Datagrams(codec, options.header)
        self._duplicates = Duplicates() if options.dedupe else None
        # A feed sends one message in a datagram, and `decode` alone is the quickest way to it.
        self._decode = codec.package.decode if codec.has_preamble and not options.header else None

    def _reader(self, stream: Stream) -> _TcpReader:
        reader: _TcpReader = stream.state or _TcpReader(
            self._codec, self._header, self._report, stream, self._engine
        )
        stream.state = reader
        return reader

    def _copies(self, batch: Batch) -> bytes:
        """For each entry, whether it is dropped."""
        if self._duplicates is None:
            return bytes(len(batch))
        is_copy = self._duplicates.is_copy
        copies = bytes(
            isinstance(flow, Flow) and is_copy(payload or b"", flow.key)
            for _, _, _, flow, payload in batch
        )
        self._tally.pass_over(*COPIES, sum(copies))
        return copies

    def _decoded(self, entries: Iterable[Entry]) -> Iterator[Row]:
        decode, datagrams = self._decode, self._datagrams
        for number, offset, time, flow, payload in entries:
            if isinstance(flow, Stream):
                reader, place = self._reader(flow), (number, offset, time, flow.names)
                yield from reader.interrupt() if payload is None else reader.feed(payload, place)
                continue
            assert payload is not None
            source, target = flow.names
            if decode:
                try:
                    message = decode(payload)
                except DecodeError:
                    pass
                else:
                    (sequence,) = _PREAMBLE(payload)
                    yield message, None, number, offset, time, source, target, sequence, payload
                    continue
            message = None
            for message, sequence, raw in datagrams.read(payload):
                yield message, None, number, offset, time, source, target, sequence, raw
            if message is None:
                self._tally.pass_over("datagram", "with no message")

    def _with_engine(self, engine: Engine, batch: Batch, copies: bytes) -> Iterator[Row]:
        lanes: list[Lane] = [
            (*flow.names, self._reader(flow).held if isinstance(flow, Stream) else None)
            for flow in batch.flows
        ]
        data, arrays, index = batch.data, batch.arrays, 0
        while index < len(copies):
            start = self._datagrams.start_for(engine)
            index, again = engine.native.packets(data, arrays, copies, lanes, index, start)
            yield from map(taken_row, engine.taken())
            if not again and index < len(copies):
                yield from self._decoded([batch.entry(index)])
                index += 1

    def rows(self, batches: Iterable[Batch]) -> Iterator[Row]:
        for batch in batches:
            copies = self._copies(batch)
            if self._engine:
                yield from self._with_engine(self._engine, batch, copies)
            else:
                yield from self._decoded(compress(batch, map(not_, copies)))
