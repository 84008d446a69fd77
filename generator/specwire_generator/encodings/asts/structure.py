"""Reads what MTEStructureEx returned. The buffer does not say which version it is of."""

import re
from collections.abc import Callable
from typing import Final, NamedTuple, TypeVar

from ...language.sources import marked_charset
from .types import CHARSET

T = TypeVar("T")

_START: Final = re.compile(rb"(?s)(.{4})??([\x02-\x40])\0\0\0([!-~]{2,})")
_HEX: Final = re.compile(r"[0-9A-Fa-f\s]*")
# Versions 0 and 1 have one layout, and so have 2 and 3. The flag is for titles in every language.
_FORMS: Final = ((3, False), (4, False), (3, True), (4, True), (0, False))
_OLD_DECIMALS: Final = {0x10: 1, 0x20: 3, 0x30: 4}


class Head(NamedTuple):
    offset: int
    name: str
    text: str


class Column(NamedTuple):
    head: Head
    size: int
    type: int
    decimals: int
    flags: int
    enum: str


class Enumeration(NamedTuple):
    head: Head
    size: int
    constants: list[Head]


class Entry(NamedTuple):
    """A table, or a transaction, which has no flags and no outputs."""

    head: Head
    system: int
    flags: int
    inputs: list[Column]
    outputs: list[Column]


class Structure(NamedTuple):
    head: Head
    enums: list[Enumeration]
    tables: list[Entry]
    transactions: list[Entry]


class Damaged(ValueError):
    def __init__(self, offset: int, cause: str) -> None:
        super().__init__(f"the ASTS structure cannot be read at byte {offset}: {cause}")
        self.offset = offset


class _Reader:
    def __init__(self, data: bytes, at: int, version: int, localized: bool) -> None:
        self._data, self._at, self._version, self._localized = data, at, version, localized

    def _integer(self) -> int:
        if self._at + 4 > len(self._data):
            raise Damaged(self._at, "the file ends too soon")
        self._at += 4
        return int.from_bytes(self._data[self._at - 4 : self._at], "little", signed=True)

    def _count(self) -> int:
        count, left = self._integer(), len(self._data) - self._at
        if not 0 <= count <= left:
            raise Damaged(self._at - 4, f"a length or a count is {count}, with {left} bytes left")
        return count

    def _string(self) -> str:
        size = self._count()
        self._at += size
        return self._data[self._at - size : self._at].decode(CHARSET, "replace")

    def _list(self, item: Callable[[], T]) -> list[T]:
        return [item() for _ in range(self._count())]

    def _since_2(self) -> int:
        return self._integer() if self._version >= 2 else 0

    def _text(self) -> str:
        if not self._localized:
            return self._string()
        texts = [text for text in self._list(self._string) if text[3:]]
        return min(texts, key=lambda text: not text.startswith("en:"), default="")[3:]

    def _head(self) -> Head:
        offset, name, title = self._at, self._string(), self._text()
        if not name or not name.isprintable():
            raise Damaged(offset, "a name is empty, or is not text")
        title, _, description = title.partition("\0")
        description = self._text() if self._version >= 2 else description
        return Head(offset, name, " ".join((description.strip() or title).split()))

    def _constant(self) -> Head:
        offset, value = self._at, self._string()
        if self._version >= 2:
            text, short = self._text(), self._text()
            return Head(offset, value, text or short)
        cut = value.find("=", 1)
        return Head(offset, value[:cut], value[cut + 1 :]) if cut > 0 else Head(offset, value, "")

    def _enum(self) -> Enumeration:
        head, size, _ = self._head(), self._integer(), self._integer()
        return Enumeration(head, size, self._list(self._constant))

    def _output(self) -> Column:
        head, size, type = self._head(), self._integer(), self._integer()
        decimals, flags = self._since_2(), self._integer()
        if self._version < 2:
            decimals = _OLD_DECIMALS.get(flags & 0x30, 2)
        return Column(head, size, type, decimals, flags, self._string())

    def _input(self) -> Column:
        column, _default = self._output(), self._string()
        return column

    def _table(self) -> Entry:
        start = self._head(), self._since_2(), self._integer()
        return Entry(*start, self._list(self._input), self._list(self._output))

    def _transaction(self) -> Entry:
        return Entry(self._head(), self._since_2(), 0, self._list(self._input), [])

    def structure(self) -> Structure:
        head = self._head()
        if self._version >= 4:
            self._string()
        enums, tables = self._list(self._enum), self._list(self._table)
        transactions = self._list(self._transaction)
        if any(rest := self._data[self._at :]):
            raise Damaged(self._at, f"{len(rest)} bytes follow the last transaction")
        if not tables and not transactions:
            raise Damaged(0, "it has no table and no transaction")
        return Structure(head, enums, tables, transactions)


def _unhexed(data: bytes) -> tuple[bytes, bool]:
    """The bytes that a file stands for, and whether it is sound to its end."""
    if _START.match(data):
        return data, True
    text = data.decode(marked_charset(data) or "ascii", "replace")
    found = _HEX.match(text)
    digits = "".join(found[0].split()) if found else ""
    whole = bytes.fromhex(digits[: len(digits) // 2 * 2])
    return whole, len(whole) * 2 == len("".join(text.split()))


def _name_at(data: bytes) -> int | None:
    """A structure starts with the interface's name, perhaps after the buffer's DataLen."""
    match = _START.match(data)
    return match.start(2) if match and len(match[3]) >= match[2][0] else None


def is_structure(file: bytes) -> bool:
    return _name_at(_unhexed(file[:2048])[0]) is not None


def read_structure(file: bytes) -> Structure:
    """In the version that fits every byte; else raises the fault of the one that read furthest."""
    data, sound = _unhexed(file)
    if not sound:
        raise Damaged(len(data), "the text there is not two hex digits")
    start, faults = _name_at(data) or 0, []
    if start:
        data = data[: start + int.from_bytes(data[:start], "little")]
    for version, localized in _FORMS:
        try:
            return _Reader(data, start, version, localized).structure()
        except Damaged as fault:
            faults.append(fault)
    raise max(faults, key=lambda fault: fault.offset)
