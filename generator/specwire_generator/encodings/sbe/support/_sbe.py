"""Blocks, groups and variable data, one after another."""

from typing import Final, TypeVar, final

from mypy_extensions import i64, mypyc_attr

from specwire_runtime import DecodeError

from ._fixed import decode_text, need, need_block

T = TypeVar("T")

_MAX_EMPTY_ENTRIES: Final = 1 << 16


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Cursor:
    def __init__(self, data: bytes, at: i64, whole: bool) -> None:
        """`whole` says that the message ends where `data` does."""
        self.data = data
        self.at = at
        self.version: i64 = 0
        # Where a stream can go on after a bad message; its start, until the end is known.
        self.known_end = at
        self.whole = whole
        self._empty_entries: i64 = 0

    def take(self, size: i64) -> i64:
        """Move past `size` bytes, and return where they start."""
        start = self.at
        if size < 0:
            raise DecodeError(f"a length of {size}", "", start)
        need(self.data, start + size)
        self.at = start + size
        return start

    def ahead(self, size: i64) -> i64:
        """Where the next `size` bytes start, without moving past them."""
        need(self.data, self.at + size)
        return self.at

    def block(self, length: i64, least: i64, whole_message: bool = False) -> i64:
        """Move past a block of the sender's length, which must hold the fields that we need."""
        start = self.at
        if least <= length <= len(self.data) - start:
            self.at = start + length
        else:
            self.take(length)
        if whole_message:
            self.known_end = self.at
        if length < least:
            need_block(start, self.at, least)
        return start

    def entries(self, length: i64, count: i64, name: str) -> list[int]:
        """The block length, once for each entry of a group."""
        if length <= 0:
            self._empty_entries += count
        if length < 0 or count < 0 or self._empty_entries > _MAX_EMPTY_ENTRIES:
            raise DecodeError(f"a group of {count} entries of {length} bytes", name, self.at)
        if length > 0:
            try:
                need(self.data, self.at + min(length, 1 << 31) * min(count, 1 << 31))
            except DecodeError as error:
                error.field = name
                raise
        return [int(length)] * int(count)

    def octets(self, size: i64) -> bytes:
        start = self.take(size)
        return self.data[start : self.at]

    def text(self, size: i64, charset: str, name: str) -> str:
        start = self.take(size)
        return decode_text(self.data, start, self.at, charset, name)


def longest(extras: list[bytes]) -> int:
    """Entries of a group share one block length, so their unknown bytes must too."""
    return max([len(extra) for extra in extras], default=0)


def exactly(items: list[T], count: int, zero: T) -> list[T]:
    """The items of a fixed array; zeros where an older sender had none."""
    if items and len(items) != count:
        raise ValueError(f"an array has {len(items)} items, not {count}")
    return items or [zero] * count
