"""The groups and data that a newer sender adds, where a header counts them."""

from typing import Final, final

from mypy_extensions import i64

from specwire_runtime import DecodeError

from ._fixed import bounded, read_integer
from ._sbe import Cursor

_MAX_COUNT: Final = 0xFFFF
_MAX_DEPTH: Final = 32


@final
class Skipper:
    """Takes it that a new group or data has the header that all those of the schema have.

    `dimension` is a size, then an offset and a size each for the block length, the entries, the
    groups and the data; empty where the schema has no single one. So is `length` 0.
    """

    def __init__(self, dimension: list[int], length: int, big: bool) -> None:
        self._dimension = dimension
        self._length = length
        self._big = big

    def skip(self, cursor: Cursor, count: int, groups: bool, last: bool) -> list[bytes]:
        """The bytes of each. `last` says that nothing which the spec knows comes after them."""
        if count <= 0:
            return []
        if count > _MAX_COUNT:
            raise DecodeError(f"a count of {count} groups or data", "", cursor.at)
        if last and cursor.whole:
            # Their end is the message's, so their headers need not be guessed.
            return [cursor.octets(len(cursor.data) - cursor.at)] + [b""] * (count - 1)
        found = []
        for _ in range(count):
            start = cursor.at
            if groups:
                self._group(cursor, 0)
            else:
                self._data(cursor)
            found.append(cursor.data[start : cursor.at])
        return found

    def _number(self, cursor: Cursor, at: i64, size: i64) -> int:
        return bounded(read_integer(cursor.data, at, size, self._big, False))

    def _data(self, cursor: Cursor) -> None:
        if not self._length:
            cause = "the sender adds data, and the spec does not tell how its length is sent"
            raise DecodeError(cause, "", cursor.at)
        cursor.take(self._number(cursor, cursor.take(self._length), self._length))

    def _group(self, cursor: Cursor, depth: int) -> None:
        if not self._dimension or depth > _MAX_DEPTH:
            cause = "the sender adds a group, and the spec does not tell how to find its end"
            raise DecodeError(cause, "", cursor.at)
        at, parts = cursor.take(self._dimension[0]), self._dimension
        length, count, groups, data = [
            self._number(cursor, at + parts[index], parts[index + 1]) for index in range(1, 9, 2)
        ]
        for size in cursor.entries(length, count, ""):
            cursor.take(size)
            for _ in range(groups):
                self._group(cursor, depth + 1)
            for _ in range(data):
                self._data(cursor)


def shared_count(counts: list[int]) -> int:
    """The entries of a group have one header, so they must have as many unknown parts."""
    if len(set(counts)) > 1:
        raise ValueError("the entries of a group differ in their number of unknown groups or data")
    return counts[0] if counts else 0
