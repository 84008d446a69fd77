"""The messages in UDP datagrams and TCP streams."""

import struct
from collections.abc import Iterable, Iterator
from functools import partial
from hashlib import blake2b
from itertools import chain
from typing import Any

from specwire_runtime import DecodeError

from .capture import Batch, Fault, Report, Stream, Tally
from .capture.tally import COPIES
from .envelopes.headers import load_envelope
from .envelopes.packets import Opened, Opener, recognise_datagram
from .envelopes.streams import advice, recognise_stream, stream_reader
from .package_decoder import Codec
from .placed_messages import Options, Row, sequence_of
from .streams import Found, StreamReader

DEDUPE_WINDOW = 1 << 17

Place = tuple[int, int, int | None, tuple[str, str]]
"""Packet number, offset, time, and the names of source and destination."""

_PREAMBLE = struct.Struct("<I").unpack_from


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
        self, codec: Codec, header: int | str | None, report: Report, from_start: bool
    ) -> None:
        self._codec, self._header, self._report = codec, header, report
        self._start = "likely" if from_start else "anywhere"
        self._reader: StreamReader[Place] | None = None

    def _open(self, head: bytes) -> StreamReader[Place]:
        envelope = recognise_stream(self._codec, head) if self._header is None else None
        if isinstance(self._header, str) and load_envelope(self._header).delimited:
            envelope = load_envelope(self._header)
        hint = advice(self._codec, head) if self._header is None and not envelope else ""
        skipped = partial(_skipped, self._report, hint)
        return stream_reader(self._codec, envelope, skipped, self._start, by_last=True)

    @staticmethod
    def _rows(found: Iterable[Found[Place]]) -> Iterator[Row]:
        for message, raw, _, (number, offset, time, (source, target)) in found:
            yield message, None, number, offset, time, source, target, sequence_of(raw), raw

    def feed(self, data: bytes, place: Place) -> Iterator[Row]:
        self._reader = self._reader or self._open(data)
        return self._rows(self._reader.feed(data, place))

    def interrupt(self) -> Iterator[Row]:
        return self._rows(self._reader.interrupt() if self._reader else ())


def traffic_rows(
    codec: Codec, batches: Iterable[Batch], options: Options, report: Report, tally: Tally
) -> Iterator[Row]:
    datagrams = Datagrams(codec, options.header)
    duplicates = Duplicates() if options.dedupe else None
    # A feed sends one message in a datagram, and `decode` alone is the quickest way to it.
    decode = codec.package.decode if codec.has_preamble and not options.header else None
    for number, offset, time, flow, payload in chain.from_iterable(batches):
        if isinstance(flow, Stream):
            reader = flow.state or _TcpReader(codec, options.header, report, flow.from_start)
            flow.state, place = reader, (number, offset, time, flow.names)
            yield from reader.interrupt() if payload is None else reader.feed(payload, place)
            continue
        assert payload is not None
        if duplicates and duplicates.is_copy(payload, flow.key):
            tally.pass_over(*COPIES)
            continue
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
        for message, sequence, raw in datagrams.read(payload):
            yield message, None, number, offset, time, source, target, sequence, raw
