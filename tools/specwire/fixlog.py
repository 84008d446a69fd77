"""FIX messages as people log them: `|` or `^A` for SOH, and text before and after."""

import re
from collections.abc import Iterable, Iterator

_START = re.compile(
    rb"8=FIX[!-\]_-{]{1,12}?(\x01|\||\^A|<SOH>|\\x01|\\001|\\u0001|\xe2\x90\x81|;)9=\d"
)


def is_log(start: bytes) -> bool:
    """Whether the first bytes of a file are lines of text rather than a raw stream."""
    first = _START.search(start)
    if first is None:
        return not start.startswith(b"8=FIX")
    raw = re.search(rb"\x0110=\d{3}\x01(8=FIX|\Z)", start)
    return first[1] != b"\x01" or raw is None or (not raw[1] and first.start() > 0)


def _is_whole(frame: bytes) -> bool:
    return b"%03d" % (sum(frame[:-7]) % 256) == frame[-4:-1]


def _frame(text: bytes, separator: bytes, charset: str) -> bytes:
    """The wire bytes. A text may hold the separator, and an editor may have recoded it."""
    if separator != b"\x01":
        text = re.sub(re.escape(separator) + rb"(?=\d+=)", b"\x01", text)
    candidates = [text + b"\x01"]
    if not text.isascii():
        for written, sent in (("utf-8", charset), (charset, "utf-8")):
            try:
                candidates.append(candidates[0].decode(written).encode(sent))
            except UnicodeError:
                continue
    return next(filter(_is_whole, candidates), candidates[0])


def frames(lines: Iterable[bytes], charset: str) -> Iterator[tuple[int, bytes]]:
    """Each message with its line number. Lines with no message are passed over.

    A message that is cut short is yielded as it is, for the decoder to report.
    """
    pending, first_line = b"", 0
    for number, line in enumerate(lines, 1):
        # A Text may hold a line break, so an unfinished message goes on in the next line.
        if pending and (_START.search(line) or len(pending) > 1 << 20):
            yield first_line, pending.rstrip(b"\r\n")
            pending = b""
        first_line, line, at = first_line if pending else number, pending + line, 0
        pending = b""
        while start := _START.search(line, at):
            end = re.compile(re.escape(start[1]) + rb"10=\d{3}(?!\d)").search(line, start.end())
            if end is None:
                pending = line[start.start() :]
                break
            yield first_line, _frame(line[start.start() : end.end()], start[1], charset)
            at = end.end()
    if pending:
        yield first_line, pending.rstrip(b"\r\n")
