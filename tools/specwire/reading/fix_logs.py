"""FIX messages as people log them: `|` or `^A` for SOH, and text before and after."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from specwire_runtime.text import marked_charset

from ..engine import Engine, Taken

MAX_ENTRY = 2 << 20

_SEPARATOR = (
    rb"\x01| \| |\| ?|\^A|<SOH>|\[SOH\]|\\x01|[\\#]001|\\u0001|\xe2\x90\x81|\xe2\x98\xba|[; ]"
)
_START = re.compile(rb"8=FIX[0-9A-Z.]{1,12}(" + _SEPARATOR + rb")(?:9|35)=")
_LINE_END = re.compile(rb"[\r\n]")
_LONGEST_START = 40
_TRIES = 8


def is_log(start: bytes) -> bool:
    """Whether the first bytes of a file are lines of text rather than a raw stream."""
    first = _START.search(start)
    if first is None:
        return not start.startswith(b"8=FIX")
    raw = re.search(rb"\x0110=\d{3}\x01(8=FIX|\Z)", start)
    return first[1] != b"\x01" or raw is None or (not raw[1] and first.start() > 0)


def has_entry(start: bytes) -> bool:
    """Whether a message begins in these bytes, other than in the text column of a hex dump."""
    return any(b"=" in start[found.end() : found.end() + 9] for found in _START.finditer(start))


def _is_whole(frame: bytes) -> bool:
    """Whether BodyLength and CheckSum are both right."""
    head = re.match(rb"[^\x01]*\x019=(\d{1,9})\x01", frame)
    if not head or int(head[1]) != len(frame) - head.end() - 7:
        return False
    return b"%03d" % (sum(frame[:-7]) % 256) == frame[-4:-1]


def _readings(text: bytes, separator: bytes, charset: str) -> Iterator[bytes]:
    """What the wire bytes may have been, the likeliest first."""
    fields = re.split(re.escape(separator) + rb"(?=\d+=)", text)
    yield b"\x01".join(fields) + b"\x01"
    # A Text may hold the separator, even before something that looks like a tag.
    at = next((at for at, field in enumerate(fields) if field.startswith(b"58=")), len(fields))
    splits = [fields, text.split(separator)] + [
        [*fields[:at], separator.join(fields[at:end]), *fields[end:]]
        for end in range(at + 2, min(at + 2 + _TRIES, len(fields)))
    ]
    for split in splits:
        frame = b"\x01".join(split) + b"\x01"
        # An editor may have changed its line breaks, and its character set.
        unix = frame.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        for form in dict.fromkeys((frame, unix, unix.replace(b"\n", b"\r\n"))):
            yield form
            for written, sent in (("utf-8", charset), (charset, "utf-8")):
                try:
                    yield form.decode(written).encode(sent)
                except UnicodeError:
                    continue


def _entry(
    data: bytes, start: re.Match[bytes], charset: str, ended: bool
) -> tuple[bytes, int] | None:
    """The frame that starts here and where its text ends; None if more must be read to tell."""
    at, separator = start.start(), start[1]
    # A Text may quote the start of a message, so one more start is looked past.
    later = [found.start() for found in islice(_START.finditer(data, start.end()), 2)]
    trailer = re.compile(re.escape(separator) + rb"10=\d{3}")
    bound = later[1] if len(later) == 2 else len(data)
    ends = []
    for end in islice(trailer.finditer(data, start.end(), bound), _TRIES):
        ends.append(end.end())
        if frame := next(
            filter(_is_whole, _readings(data[at : end.end()], separator, charset)), b""
        ):
            return frame, end.end()
    stop = later[0] if later else len(data)
    closed = bool(ends) and ends[0] <= stop
    if not (ended or len(later) == 2 or len(data) - at > MAX_ENTRY):
        if not (closed and _LINE_END.search(data, ends[0])):
            return None
    if closed:
        return next(_readings(data[at : ends[0]], separator, charset)), ends[0]
    line_end = _LINE_END.search(data, at, stop)
    stop = line_end.start() if line_end else stop
    return data[at:stop].replace(separator, b"\x01"), stop


def _as_utf8(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Recodes UTF-16 and UTF-32. Other text stays as it is: the checksums tell its charset."""
    chunks = iter(chunks)
    first = next(chunks, b"")
    charset = marked_charset(first)
    if charset is None or charset == "utf-8-sig" or (b"8=FIX" in first):
        return chain([first], chunks)
    return (text.encode() for text in codecs.iterdecode(chain([first], chunks), charset, "replace"))


def _line_breaks(data: bytes, start: int, end: int) -> int:
    """A CR at the very end is left to the LF that follows it."""
    both = data.count(b"\r\n", start, end + 1)
    return data.count(b"\n", start, end) + data.count(b"\r", start, end) - both


def frames(
    chunks: Iterable[bytes],
    charset: str,
    engine: Engine | None = None,
    ended: Callable[[int], object] = int,
) -> Iterator[tuple[int, bytes] | Taken]:
    """Each message with its line number, unless the engine takes it. Other text is passed over.

    A message that is damaged or cut short is yielded as it is, for the decoder to report.
    `ended` is told the number of lines.
    """
    data, line = b"", 1
    for chunk in chain(_as_utf8(chunks), [None]):
        data += chunk or b""
        at = counted = 0
        while True:
            if engine:
                at, line = yield from engine.log(data, at, line + _line_breaks(data, counted, at))
                counted = at
            if not (start := _START.search(data, at)):
                at = max(at, len(data) - _LONGEST_START)
                break
            at = start.start()
            entry = _entry(data, start, charset, chunk is None)
            if entry is None:
                break
            line, counted = line + _line_breaks(data, counted, at), at
            yield line, entry[0]
            at = entry[1]
        line, data = line + _line_breaks(data, counted, at), data[at:]
    ended(line + _line_breaks(data, 0, len(data)) - (data[-1:] in b"\r\n"))
