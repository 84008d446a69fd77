"""Decodes a stream of bytes, and finds its feet after a gap, damage or a start in mid-message."""

import re
from collections import deque
from collections.abc import Callable, Generator, Iterator
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from specwire_runtime import DecodeError
from specwire_runtime.errors import Incomplete

from ..engine import Engine
from ..project.traits import Traits
from .package_decoder import pull

MAX_SEARCH = 1 << 17
"""Bytes that are kept while it is not known whether a message starts in them."""

_MAX_CANDIDATES = 64
_MAX_PATIENCE = 63
_PROOF = 3
_FIX = b"8=FIX"
_SHOWN = 256

P = TypeVar("P")
Found = tuple[Any, bytes, int, P]
"""A message, or the DecodeError in its place; its bytes; their offset; where they came from."""


class Framing(Protocol):
    """What a Codec knows of where messages start and end."""

    @property
    def traits(self) -> Traits: ...
    @property
    def stateful(self) -> bool: ...
    @property
    def peek(self) -> int: ...
    @property
    def marks(self) -> re.Pattern[bytes]: ...
    def decoder(self, data: bytes = b"", *, ended: bool = False) -> Any: ...
    def is_known(self, message: Any, /) -> bool: ...
    def starts_message(self, head: bytes) -> bool: ...


class _Search:
    """Looks for an offset from which messages follow each other."""

    def __init__(self, codec: Framing, start: int, first: str) -> None:
        """`first` says whether a message at `start` is "likely", "anywhere" or has "failed"."""
        self._codec, self._trusted = codec, first == "likely"
        self.start, self._tried = start, start + (first == "failed")
        self.explained = False
        """Whether the bytes are reported already, should no message be found in them."""
        self._candidates: list[int] = []

    @property
    def needed(self) -> int:
        """The first offset whose bytes must be kept."""
        return min([*self._candidates[:1], self._tried])

    def _verdict(self, data: bytes, ended: bool) -> bool | None:
        """None where more bytes must come to tell."""
        decoder, count, end = self._codec.decoder(data), 0, 0
        for _ in range(4 * _PROOF):
            message = pull(decoder)
            if message is None:
                break
            if isinstance(message, DecodeError):
                return False
            count += self._codec.is_known(message)
            end = decoder.offset + len(decoder.raw)
            if count == _PROOF:
                return True
        return True if count and (ended or end == len(data)) else None

    def find(self, data: bytes, base: int, ended: bool) -> int | None:
        """`data` starts at offset `base`."""
        codec, end = self._codec, base + len(data)
        if codec.traits.tagged:
            at = data.find(_FIX, self._tried - base)
            self._tried = max(self._tried, end - len(_FIX))
            return None if at < 0 else base + at
        if codec.stateful:
            self._tried = end
            return None
        if self._trusted:
            if codec.starts_message(data):
                return base
            if len(data) < codec.peek and not ended:
                return None
            self._trusted = False
        waiting = [at for at in self._candidates if end - at <= MAX_SEARCH]
        marks = codec.marks.finditer(data, self._tried - base)
        self._candidates = []
        for offsets in (waiting, (base + mark.start() for mark in marks)):
            for at in offsets:
                if codec.starts_message(data[at - base : at - base + codec.peek]):
                    verdict = self._verdict(data[at - base :], ended)
                    # A lone bad message at the very start is worth the decoder's own report.
                    if verdict or (at == self.start and self._is_one(data[at - base :])):
                        return at
                    if verdict is None and at not in self._candidates:
                        self._candidates = [*self._candidates[: _MAX_CANDIDATES - 1], at]
        self._tried = max(self._tried, end - codec.peek)
        self._candidates.sort()
        return None

    def _is_one(self, data: bytes) -> bool:
        decoder = self._codec.decoder(data)
        return isinstance(pull(decoder), DecodeError) and decoder.raw == data


class StreamReader(Generic[P]):
    """Each chunk comes with its place, and a message gets that of its first or its last byte.

    `start` is "message" where the stream is known to start with one, "likely" where it does
    unless it is of another protocol, and "anywhere" where it may start inside one.
    With an `engine`, a place is None or a packet's, and a Taken stands for what the engine read.
    """

    ENVELOPED: ClassVar[bool] = False

    def __init__(
        self,
        codec: Framing,
        skipped: Callable[[str, P], object],
        start: str,
        *,
        by_last: bool = False,
        engine: Engine | None = None,
    ) -> None:
        self._codec, self._skipped, self._by_last = codec, skipped, by_last
        self._data, self._base = b"", 0
        self._places: deque[tuple[int, P]] = deque()
        self._lost_at: list[P] = []
        self._search: _Search | None = None
        self._engine = engine
        self._wait = self._patience = 0
        self._begin(0)
        if start == "anywhere" or (start == "likely" and not codec.stateful):
            self._search = _Search(codec, 0, start)

    def _begin(self, offset: int) -> None:
        self._decoder, self._origin, self._search = self._codec.decoder(), offset, None

    def _place(self, offset: int) -> P:
        places = self._places
        while len(places) > 1 and places[1][0] <= offset:
            places.popleft()
        return places[0][1]

    def _drop(self, offset: int) -> None:
        self._data, self._base = self._data[offset - self._base :], offset
        self._place(offset)

    def _taken(self, engine: Engine) -> Generator[Found[P], None, bool]:
        """Returns whether only an unfinished message is left.

        An engine that takes nothing is asked less and less often.
        """
        if self._wait:
            self._wait -= 1
            return False
        newest_start, newest = self._places[-1]
        self._wait, self._patience = self._patience, min(2 * self._patience + 1, _MAX_PATIENCE)
        # A packet's place is that of the messages which end in it.
        place: Any = newest
        least_end = newest_start + 1 if self._by_last else 0
        for taken in engine.stream(self._decoder, self._origin, place, least_end, self.ENVELOPED):
            self._wait = self._patience = 0
            yield taken, b"", self._base, newest
        return not self._patience and engine.native.waits

    def _decode(self, chunk: bytes, ended: bool) -> Iterator[Found[P]]:
        decoder, (newest_start, newest) = self._decoder, self._places[-1]
        decoder.push(chunk)
        if ended:
            decoder.close()
        while True:
            if self._engine and (yield from self._taken(self._engine)) and not ended:
                break
            if (message := pull(decoder)) is None:
                break
            raw, start = decoder.raw, self._origin + decoder.offset
            if not raw:
                # The bad message's end is unknown, so the decoder has stopped for good.
                self._drop(start)
                self._search = _Search(self._codec, start, "failed")
                self._search.explained = isinstance(message, Incomplete) and ended
                yield message, self._data[: message.offset + _SHOWN], start, self._place(start)
                return
            at = start + len(raw) - 1 if self._by_last else start
            yield message, raw, start, newest if at >= newest_start else self._place(at)
        self._drop(self._origin + decoder.offset + len(decoder.raw))

    def _read(self, chunk: bytes, ended: bool) -> Iterator[Found[P]]:
        while True:
            if self._search is None:
                yield from self._decode(chunk, ended)
            search = self._search
            if search is None:
                return
            self._lost_at = self._lost_at or [self._place(self._base)]
            at = search.find(self._data, self._base, ended)
            if at is None and not ended:
                return self._drop(search.needed)
            self._drop(self._base + len(self._data) if at is None else at)
            place = self._lost_at.pop()
            count = self._base - search.start
            if count and not (search.explained and at is None):
                cause = "they hold no message that can be read"
                if self._codec.stateful:
                    cause = "the FAST dictionary that they depend on is unknown"
                self._skipped(f"{count} bytes are skipped: {cause}", place)
            if at is None:
                return
            self._begin(at)
            chunk = self._data

    def feed(self, chunk: bytes, place: P) -> Iterator[Found[P]]:
        self._places.append((self._base + len(self._data), place))
        self._data += chunk
        return self._read(chunk, False)

    def release(self) -> tuple[bytes, P] | None:
        """Gives up the start of an unfinished message, if feeding it again restores everything."""
        if not self._engine or self.ENVELOPED or self._codec.stateful:
            return None
        if self._search or len(self._places) != 1:
            return None
        data, (_, place) = self._data, self._places.pop()
        self._data = b""
        self._begin(self._base)
        return data, place

    def interrupt(self) -> Iterator[Found[P]]:
        """The bytes end here. Any that follow may start inside a message."""
        if self._places:
            yield from self._read(b"", True)
            self._places.clear()
        self._search = _Search(self._codec, self._base, "anywhere")
