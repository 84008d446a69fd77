"""Offset/count groups."""

from typing import Final, final

from librt.strings import BytesWriter, read_i16_be, read_i16_le
from mypy_extensions import i64

from specwire_runtime import DecodeError

from ._fixed import decode_text, patch, surplus

_SHARING: Final = 16
"""Groups may point at the same entries, up to this many times the message's size."""


@final
class Groups:
    """Follows the pairs of one message, and keeps them inside it."""

    def __init__(self, data: bytes, start: i64, end: i64, order: str) -> None:
        self._data = data
        self._start = start
        self._end = end
        self._big = order == "big"
        self._lowest = end
        self._highest = start
        self._budget = (end - start) * _SHARING

    def entries(self, pair: i64, size: i64, name: str) -> range:
        """The offsets of a group's entries."""
        data = self._data
        offset = i64(read_i16_be(data, pair) if self._big else read_i16_le(data, pair))
        count = i64(read_i16_be(data, pair + 2) if self._big else read_i16_le(data, pair + 2))
        if count == 0:
            return range(0)
        first = pair + offset
        end = first + count * size
        if count < 0 or offset < 4 or first < self._start or end > self._end:
            cause = f"offset {offset} and count {count} point outside the message's group data"
            raise DecodeError(cause, name, pair)
        self._budget -= end - first
        if self._budget < 0:
            raise DecodeError("groups point at the same bytes too many times", name, pair)
        self._lowest = min(self._lowest, first)
        self._highest = max(self._highest, end)
        return range(first, end, size)

    def text(self, pair: i64, name: str) -> str:
        span = self.entries(pair, 1, name)
        return decode_text(self._data, span.start, span.stop, "utf-8", name)

    def before(self) -> bytes:
        """What lies between the known fixed fields and the first entry."""
        return surplus(self._data, self._start, self._lowest)

    def after(self) -> bytes:
        """What lies after the last entry."""
        return surplus(self._data, max(self._highest, self._lowest), self._end)


def point(out: BytesWriter, pair: i64, count: i64, order: str) -> i64:
    """Make a pair point at the end of `out`, and return that offset."""
    patch(out, pair, len(out) - pair, 2, 0x7FFF, order)
    patch(out, pair + 2, count, 2, 0x7FFF, order)
    return len(out)


def write_characters(out: BytesWriter, pair: i64, text: str, order: str) -> None:
    encoded = text.encode()
    point(out, pair, len(encoded), order)
    out.write(encoded)
