"""Bytes written as hex: plain digits, or the dumps of xxd, hexdump -C, od and Wireshark."""

import io
import re
from collections.abc import Iterator

from specwire_runtime.text import marked_charset

MAX_LINE = 16 << 20
MAX_REPEAT = 1 << 20

_CONTROL = re.compile(r"[\0-\x08\x0e-\x19\x1b-\x1f]")
_COMMENT = re.compile(r"#|//")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
_SEPARATORS = re.compile(r"""[\s,;:"'{}\[\]-]+|(?=\\x)""")
_GROUP = re.compile(r"(?:0[xX]|\\x)([0-9a-fA-F])|(?:0[xX]|\\x)?((?:[0-9a-fA-F]{2})*+)")
_OFFSET = re.compile(r"(?:0x)?([0-9a-fA-F]{4,16})(:?)(?:\s+|$)")
_PAIRS = r"[0-9a-fA-F]{2}(?: [0-9a-fA-F]{2})"
_DUMPED = re.compile(rf"(?:{_PAIRS}{{7}}  {_PAIRS}{{0,7}}|{_PAIRS}*+)(?=$|  | [|>])")
_WORDS = re.compile(r"0{7}(?: +[0-9a-f]{4})+")


def _plain(text: str) -> bytes:
    try:
        return bytes.fromhex(text)
    except ValueError:
        pass
    digits = []
    for word in _SEPARATORS.split(text):
        group = _GROUP.fullmatch(word)
        if not group:
            odd = re.fullmatch(r"[0-9a-fA-F]+", word)
            raise ValueError(
                f"{word[:24]!r} {'has an odd number of digits' if odd else 'is not hex'}"
            )
        digits.append(f"0{group[1]}" if group[1] else group[2])
    return bytes.fromhex("".join(digits))


class _Lines:
    """A dump states offsets, which tell its columns from plain digits and reveal a lost line."""

    def __init__(self) -> None:
        self._next: int | None = None
        self._last = b""
        self._repeating = self.swapped = False

    def read(self, line: str) -> bytes:
        line = _INVISIBLE.sub("", line).replace("\xa0", " ").strip()
        if line == "*" and self._next is not None:
            self._repeating = True
            return b""
        if _WORDS.fullmatch(line):
            self.swapped = True
            raise ValueError("this dump of 16-bit words hides the byte order: use hexdump -C")
        if head := _OFFSET.match(line):
            offset = int(head[1], 8 if re.fullmatch("[0-7]{7}", head[1]) and not head[2] else 16)
            rest = line[head.end() :]
            if head[2]:
                return self._dumped(offset, _plain(rest.partition("  ")[0]))
            pairs = _DUMPED.match(rest)
            if pairs and (offset == 0 or self._next is not None):
                return self._dumped(offset, bytes.fromhex(pairs[0]))
            if not rest and self._next is not None and (offset == self._next or self._repeating):
                return self._dumped(offset, b"")
        return _plain(_COMMENT.split(line, maxsplit=1)[0])

    def _dumped(self, offset: int, data: bytes) -> bytes:
        expected, last, repeating = self._next, self._last, self._repeating
        self._next, self._last, self._repeating = offset + len(data), data, False
        if expected is None or offset in (0, expected):
            return data
        missing = offset - expected
        if not (repeating and last and 0 < missing <= MAX_REPEAT and missing % len(last) == 0):
            raise ValueError(f"the offset is {offset:#x}, where {expected:#x} should follow")
        return last * (missing // len(last)) + data


def is_hex(head: bytes) -> bool:
    """Whether a file's first bytes are text, with hex in one of its first lines."""
    text = head.decode(marked_charset(head) or "utf-8", "replace")
    if _CONTROL.search(text):
        return False
    reader = _Lines()
    lines = [line for line in text.splitlines() if line.strip() and not _COMMENT.match(line)]
    for line in lines[:8]:
        # The head may end inside a byte, or the line may have a slip in it.
        for part in (line, line[:16], line[:15]):
            try:
                if len(reader.read(part)) >= 3:
                    return True
            except ValueError:
                if reader.swapped:
                    return True
    return False


def first_bytes(head: bytes) -> bytes:
    """What the start of a text stands for, up to its first bad line."""
    data = bytearray()
    for _, line in hex_lines(io.BufferedReader(io.BytesIO(head))):
        if isinstance(line, ValueError):
            break
        data += line
    return bytes(data)


def hex_lines(stream: io.BufferedReader) -> Iterator[tuple[int, bytes | ValueError]]:
    """The number of each line that is not empty, with its bytes or what is wrong with it."""
    text = io.TextIOWrapper(stream, marked_charset(stream.peek()) or "utf-8", "replace")
    reader, number = _Lines(), 0
    while not reader.swapped and (line := text.readline(MAX_LINE)):
        number += 1
        try:
            if len(line) == MAX_LINE:
                while line and not line.endswith("\n"):
                    line = text.readline(MAX_LINE)
                raise ValueError(f"the line is longer than {MAX_LINE >> 20} MiB")
            if data := reader.read(line):
                yield number, data
        except ValueError as error:
            yield number, error
