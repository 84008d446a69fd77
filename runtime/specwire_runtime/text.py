"""Text from outside: its character set, and showing it safely."""

import codecs
import re

# In windows-1251 a letter followed by ё is valid UTF-8 too. "Гё" is left out: it is UTF-8's ø.
_ONLY_YO_PAIRS = re.compile(r"(?:[\0-\x7f]|[Д-я][Ёё]+)*+")


def marked_charset(data: bytes) -> str | None:
    """The character set that a byte-order mark, or UTF-16's zero bytes, give away."""
    marks = {
        codecs.BOM_UTF32_LE: "utf-32",
        codecs.BOM_UTF32_BE: "utf-32",
        codecs.BOM_UTF16_LE: "utf-16",
        codecs.BOM_UTF16_BE: "utf-16",
        codecs.BOM_UTF8: "utf-8-sig",
    }
    for mark, charset in marks.items():
        if data.startswith(mark):
            return charset
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


def guess_charset(data: bytes, legacy: str) -> str:
    """What a mark says; else UTF-8, if the bytes are valid as that; else the legacy code page."""
    if marked := marked_charset(data):
        return marked
    try:
        text = data.decode()
    except UnicodeDecodeError:
        return legacy
    try:
        text.encode(legacy)
    except UnicodeEncodeError:
        if _ONLY_YO_PAIRS.fullmatch(data.decode(legacy, "replace")):
            return legacy
    return "utf-8"


def printable(text: str) -> str:
    """With control characters escaped, so that it cannot drive a terminal or forge a log line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
