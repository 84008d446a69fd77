"""The part of a capture that is being read."""

import io
import re
from collections.abc import Callable
from typing import NamedTuple

from .compression import CHUNK
from .faults import Fault, Report

Packet = tuple[int, int, int | None, int, bytes, int]
"""Number, offset of the record, time in nanoseconds, link type, bytes, and bytes not captured."""

PCAP_MAGICS = {
    b"\xd4\xc3\xb2\xa1": ("<", 1000, (16, 20, 24)),
    b"\xa1\xb2\xc3\xd4": (">", 1000, (16, 20, 24)),
    b"\x34\xcd\xb2\xa1": ("<", 1000, (24, 28)),
    b"\xa1\xb2\xcd\x34": (">", 1000, (24, 28)),
    b"\x4d\x3c\xb2\xa1": ("<", 1, (16,)),
    b"\xa1\xb2\x3c\x4d": (">", 1, (16,)),
}
"""Byte order, nanoseconds a tick, and the sizes that a record's header has in the variants:
Nokia's has 20 bytes, Red Hat 6.1's and the "modified" one 24, and SuSE 6.3's 28."""
SECTION = re.compile(rb"\n\r\r\n....(\x4d\x3c\x2b\x1a|\x1a\x2b\x3c\x4d)", re.S)


def is_capture(head: bytes) -> bool:
    """Whether these first bytes are those of a pcap or pcapng file."""
    return head[:4] in PCAP_MAGICS or SECTION.match(head) is not None


class Form(NamedTuple):
    """How the records that come next are laid out, as `_scan.c` takes it."""

    header: int
    """The size of a pcap record's header, or 0 in pcapng."""
    big_endian: bool
    interfaces: bytes
    """Three 64-bit integers each: link type, nanoseconds a tick (0 if not whole), time offset."""


class Window:
    """`data[at]` is at offset `base + at`."""

    def __init__(self, stream: io.BufferedIOBase, report: Report) -> None:
        self._stream, self.report = stream, report
        self.data = b""
        self.base = self.at = self.number = 0
        self.form = Form(0, False, b"")
        self.seconds: int | None = None
        """The time of the last good pcap record."""

    @property
    def offset(self) -> int:
        return self.base + self.at

    def has(self, size: int) -> bool:
        """Whether `size` bytes follow `at`, once they are read."""
        missing = self.at + size - len(self.data)
        if missing > 0:
            parts = [self.data[self.at :]]
            while missing > 0 and (chunk := self._stream.read1(CHUNK)):
                parts.append(chunk)
                missing -= len(chunk)
            self.data, self.base, self.at = b"".join(parts), self.base + self.at, 0
        return missing <= 0

    def fault(self, cause: str) -> None:
        self.report(Fault(cause, self.number + 1, self.offset))

    def cut_off(self) -> None:
        if left := len(self.data) - self.at:
            self.fault(f"the file is cut off, {left} bytes into this record")
            self.at += left

    def recover(self, cause: str, mark: re.Pattern[bytes], fits: Callable[[], bool]) -> None:
        """Report a damaged record, and move on to the next place where one fits."""
        start = self.offset
        self.at += 1
        while self.has(16):
            found = mark.search(self.data, self.at)
            self.at = found.start() if found else len(self.data) - 15
            if found and self.has(16):
                if fits():
                    break
                self.at += 1
        else:
            self.at = len(self.data)
        self.number += 1
        skipped = self.offset - start
        self.report(Fault(f"{cause}; {skipped} bytes are skipped", self.number, start))
