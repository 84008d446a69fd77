"""The records of pcap and pcapng files.

dpkt is not used: it takes longer over a packet than the decoders do, rounds times to floats,
and cannot say where a record lies or read on after a damaged one.
"""

import io
import re
import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .compression import CHUNK
from .faults import Fault, Report
from .tally import Tally

MAX_PACKET = 1 << 20
MAX_BLOCK = 16 << 20
MAX_INTERFACES = 1 << 16

Packet = tuple[int, int, int | None, int, bytes]
"""Number, offset of the record, time in nanoseconds, link type, bytes."""

_PCAP = {
    b"\xd4\xc3\xb2\xa1": ("<", 1000),
    b"\xa1\xb2\xc3\xd4": (">", 1000),
    b"\x4d\x3c\xb2\xa1": ("<", 1),
    b"\xa1\xb2\x3c\x4d": (">", 1),
}
_SECTION = re.compile(rb"\n\r\r\n....(\x4d\x3c\x2b\x1a|\x1a\x2b\x3c\x4d)", re.S)
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_DAY = 86_400


def is_capture(head: bytes) -> bool:
    """Whether these first bytes are those of a pcap or pcapng file."""
    return head[:4] in _PCAP or _SECTION.match(head) is not None


class _Window:
    """The part of a file being read: `data[at]` is at offset `base + at`."""

    def __init__(self, stream: io.BufferedIOBase, report: Report) -> None:
        self._stream, self._report = stream, report
        self.data = b""
        self.base = self.at = self.number = 0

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
        self._report(Fault(cause, self.number + 1, self.base + self.at))

    def cut_off(self) -> None:
        if left := len(self.data) - self.at:
            self.fault(f"the file is cut off, {left} bytes into this record")
            self.at += left

    def recover(self, cause: str, mark: re.Pattern[bytes], fits: Callable[[], bool]) -> None:
        """Report a damaged record, and move on to the next place where one fits."""
        start = self.base + self.at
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
        skipped = self.base + self.at - start
        self._report(Fault(f"{cause}; {skipped} bytes are skipped", self.number, start))


def _recover_pcap(window: _Window, order: str, tick: int, last: int | None, cause: str) -> None:
    def plausible(at: int, near: int | None) -> bool:
        seconds, fraction, size, sent = struct.unpack_from(order + "IIII", window.data, at)
        timely = near is None or abs(seconds - near) <= _DAY
        return bool(timely and fraction * tick < 10**9 and 20 <= size <= sent <= MAX_PACKET)

    def fits() -> bool:
        if not plausible(window.at, last):
            return False
        seconds, _, size = struct.unpack_from(order + "III", window.data, window.at)
        if window.has(size + 32):
            return plausible(window.at + 16 + size, seconds)
        return bool(len(window.data) - window.at == 16 + size)

    size = rb"(?!\0{4})..[\0-\x10]\0" if order == "<" else rb"(?!\0{4})\0[\0-\x10].."
    window.recover(cause, re.compile(rb".{8}" + size * 2, re.S), fits)


def _pcap(window: _Window) -> Iterator[Packet | None]:
    """Ends at the header of another file, as `cat` leaves between two."""
    if not window.has(24):
        return window.cut_off()
    order, tick = _PCAP[window.data[window.at : window.at + 4]]
    link = struct.unpack_from(order + "I", window.data, window.at + 20)[0] & 0xFFFF
    window.at += 24
    unpack, last, second = struct.Struct(order + "IIII").unpack_from, None, 10**9 // tick
    while True:
        data, at = window.data, window.at
        if at + 16 > len(data):
            yield None
            if window.has(16):
                continue
            break
        seconds, fraction, size, sent = unpack(data, at)
        end = at + 16 + size
        if 0 < size <= sent <= MAX_PACKET and fraction <= second:
            if end <= len(data):
                window.at, window.number, last = end, window.number + 1, seconds
                time = seconds * 10**9 + fraction * tick
                yield window.number, window.base + at, time, link, data[at + 16 : end]
                continue
            yield None
            if not window.has(16 + size):
                break
        elif is_capture(data[at : at + 12]):
            return
        elif not 0 < size <= sent <= MAX_PACKET:
            cause = f"the record states {size} bytes of a packet of {sent}"
            _recover_pcap(window, order, tick, last, cause)
        else:
            _recover_pcap(window, order, tick, last, "the record's time is damaged")
    window.cut_off()


class _Interface(NamedTuple):
    link: int
    snap: int
    per_second: int
    shift: int


def _interface(body: bytes, order: str) -> _Interface:
    link, snap = struct.unpack_from(order + "HxxI", body)
    per_second, shift, at = 10**6, 0, 8
    while at + 4 <= len(body):
        code, size = struct.unpack_from(order + "HH", body, at)
        value = body[at + 4 : at + 4 + size]
        if code == 9 and value:
            per_second = 2 ** (value[0] & 0x7F) if value[0] & 0x80 else 10 ** value[0]
        elif code == 14 and len(value) == 8:
            shift = struct.unpack(order + "q", value)[0] * 10**9
        at += 4 + size + -size % 4
    return _Interface(link, snap, per_second, shift)


def _block_size(window: _Window, order: str) -> int:
    """The size of the block at `at`; 0 if it is damaged, and -1 if the file ends inside it."""
    size: int = struct.unpack_from(order + "I", window.data, window.at + 4)[0]
    if size < 12 or size % 4 or size > MAX_BLOCK:
        return 0
    if not window.has(size):
        return -1
    data, at = window.data, window.at
    return size if data[at + 4 : at + 8] == data[at + size - 4 : at + size] else 0


def _recover_pcapng(window: _Window, order: str, size: int) -> None:
    kinds = rb"[\1\3\6]\0\0\0" if order == "<" else rb"\0\0\0[\1\3\6]"
    mark = re.compile(kinds + rb"|\n\r\r\n")
    cause = "the file is cut off inside this block" if size else "the block's length is damaged"
    window.recover(cause, mark, lambda: _block_size(window, order) > 0)


def _pcapng(window: _Window) -> Iterator[Packet | None]:
    order = "<"
    interfaces: list[_Interface] = []
    while True:
        head = window.data[window.at + 4 : window.at + 8]
        size = int.from_bytes(head, "little" if order == "<" else "big")
        if window.at + max(size, 12) > len(window.data):
            yield None
        if not window.has(12):
            break
        if section := _SECTION.match(window.data, window.at):
            order, interfaces = "<" if section[1][0] == 0x4D else ">", []
        elif window.data[window.at : window.at + 4] in _PCAP:
            return
        size = _block_size(window, order)
        if size <= 0:
            _recover_pcapng(window, order, size)
            continue
        data, at = window.data, window.at
        (kind,) = struct.unpack_from(order + "I", data, at)
        if kind == _INTERFACE and size >= 20 and len(interfaces) < MAX_INTERFACES:
            interfaces.append(_interface(data[at + 8 : at + size - 4], order))
        elif kind in (_PACKET, _OLD_PACKET, _SIMPLE_PACKET):
            index, ticks, start, length = 0, None, at + 12, size
            if kind != _SIMPLE_PACKET and size >= 32:
                layout = order + ("IIII" if kind == _PACKET else "HxxIII")
                index, high, low, length = struct.unpack_from(layout, data, at + 8)
                ticks, start = high << 32 | low, at + 28
            elif kind == _SIMPLE_PACKET and interfaces:
                (length,) = struct.unpack_from(order + "I", data, at + 8)
                length = min(length, interfaces[0].snap or length)
            if index >= len(interfaces):
                window.fault(f"interface {index} is not described")
            elif start + length > at + size - 4:
                window.fault(f"a packet of {length} bytes does not fit its block of {size}")
            else:
                link, _, per_second, shift = interfaces[index]
                time = None if ticks is None else ticks * 10**9 // per_second + shift
                if time is not None and not -(1 << 63) < time < 1 << 63:
                    window.fault("the packet's time is out of range, and is left out")
                    time = None
                yield window.number + 1, window.base + at, time, link, data[start : start + length]
            window.number += 1
        window.at += size
    window.cut_off()


class Records:
    """The packets, and None wherever more input may have to be waited for."""

    def __init__(self, stream: io.BufferedIOBase, report: Report, tally: Tally) -> None:
        self._window, self._report, self._tally = _Window(stream, report), report, tally

    def __iter__(self) -> Iterator[Packet | None]:
        window = self._window
        try:
            while window.has(12) or window.at < len(window.data):
                head = window.data[window.at : window.at + 12]
                if not is_capture(head):
                    self._report(Fault("this is not a pcap or pcapng file"))
                    return
                yield from _pcap(window) if head[:4] in _PCAP else _pcapng(window)
        finally:
            self._tally.packets += window.number


def packets(
    stream: io.BufferedIOBase, report: Report, tally: Tally | None = None
) -> Iterator[Packet]:
    return filter(None, Records(stream, report, tally or Tally()))
