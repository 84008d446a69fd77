"""The messages in UDP datagrams and TCP streams."""

import struct
from collections.abc import Iterable, Iterator
from hashlib import blake2b
from typing import Any

from specwire_runtime import DecodeError

from .capture import Fault, Report
from .capture.network import Segment
from .capture.tcp import Connections
from .package_decoder import Codec, pull
from .placed_messages import Options, Row
from .streams import Found, StreamReader

DEDUPE_WINDOW = 1 << 17

_SIMBA = struct.Struct("<IHH8x")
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
        self._codec, self._header = codec, header
        self._guessing = header is None and codec.encoding == "sbe"

    def _is_simba(self, payload: bytes) -> bool:
        if len(payload) < _SIMBA.size or self._codec.starts_message(payload):
            return False
        _, size, flags = _SIMBA.unpack_from(payload)
        return size == len(payload) and self._codec.starts_message(payload[_simba_size(flags) :])

    def _body(self, payload: bytes) -> tuple[int | None, bytes]:
        if self._guessing and self._is_simba(payload):
            self._header, self._guessing = "simba", False
        sequence, start = None, self._header or 0
        if isinstance(start, str):
            start = _SIMBA.size
            if len(payload) >= start:
                sequence, size, flags = _SIMBA.unpack_from(payload)
                start = _simba_size(flags)
                if size != len(payload):
                    cause = f"{size} bytes are stated, and the datagram has {len(payload)}"
                    raise DecodeError(cause, "MsgSize", 4)
        if len(payload) < start:
            raise DecodeError(f"the datagram ends inside its header of {start} bytes")
        if self._codec.has_preamble and len(payload) >= start + 4:
            (sequence,) = _PREAMBLE(payload, start)
        return sequence, payload[start:]

    def read(self, payload: bytes) -> Iterator[tuple[Any, int | None, bytes]]:
        """Each message or DecodeError, with the datagram's sequence number and its own bytes."""
        try:
            sequence, body = self._body(payload)
        except DecodeError as error:
            yield error, None, b""
            return
        decoder = self._codec.decoder(body, ended=True)
        while (message := pull(decoder)) is not None:
            yield message, sequence, decoder.raw or body[decoder.offset :]


def _simba_size(flags: int) -> int:
    return _SIMBA.size + 12 * bool(flags & 8)


class _TcpReader:
    def __init__(self, codec: Codec, report: Report, from_start: bool) -> None:
        def skipped(cause: str, segment: Segment) -> None:
            report(Fault(f"TCP {' > '.join(segment[3].names)}: {cause}", *segment[:2]))

        start = "likely" if from_start else "anywhere"
        self._reader = StreamReader(codec, skipped, start, by_last=True)

    @staticmethod
    def _rows(found: Iterable[Found[Segment]]) -> Iterator[Row]:
        for message, raw, _, (number, offset, time, flow, _, _) in found:
            source, target = flow.names
            yield message, None, number, offset, time, source, target, None, raw

    def feed(self, data: bytes, segment: Segment) -> Iterator[Row]:
        return self._rows(self._reader.feed(data, segment))

    def interrupt(self) -> Iterator[Row]:
        return self._rows(self._reader.interrupt())


def traffic_rows(
    codec: Codec, segments: Iterable[Segment], options: Options, report: Report
) -> Iterator[Row]:
    connections = Connections(lambda from_start: _TcpReader(codec, report, from_start), report)
    datagrams = Datagrams(codec, options.header)
    duplicates = Duplicates() if options.dedupe else None
    # A feed sends one message in a datagram, and `decode` alone is the quickest way to it.
    decode = codec.package.decode if codec.has_preamble and not options.header else None
    for segment in segments:
        number, offset, time, flow, payload, header = segment
        if header:
            yield from connections.add(segment, header)
            continue
        if duplicates and duplicates.is_copy(payload, flow.key):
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
    yield from connections.finish()
