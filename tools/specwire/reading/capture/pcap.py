"""The records of a pcap file."""

import re
import struct
from collections.abc import Iterator

from .links import holds_ip
from .window import PCAP_MAGICS, Form, Packet, Window, is_capture

MAX_PACKET = 1 << 20

_DAY = 86_400
_COOKED = 20
"""Some builds of libpcap leave the cooked header out of a packet's original length."""


class Pcap:
    """`window` is at a whole file header."""

    def __init__(self, window: Window) -> None:
        self._window, data, at = window, window.data, window.at
        self._order, self._tick, self._headers = PCAP_MAGICS[data[at : at + 4]]
        self._link = struct.unpack_from(self._order + "I", data, at + 20)[0] & 0xFFFF
        self._unpack = struct.Struct(self._order + "IIII").unpack_from
        self._header, self._second = self._headers[0], 10**9 // self._tick
        window.at += 24
        window.seconds = None

    def _is_followed(self, length: int) -> bool:
        """Whether the file ends, or another record starts, `length` bytes after this one does."""
        window = self._window
        if not window.has(length + 16):
            return len(window.data) - window.at == length
        at = window.at + length
        seconds, fraction, size, sent = self._unpack(window.data, at)
        timely = abs(seconds - self._unpack(window.data, window.at)[0]) <= _DAY
        sized = 0 < size <= MAX_PACKET and sent <= MAX_PACKET
        return (timely and sized and fraction <= self._second) or is_capture(
            window.data[at : at + 12]
        )

    def _choose_header(self) -> None:
        """Variants share a magic number. A live pipe's first packet is not kept waiting."""
        window = self._window
        if len(self._headers) == 1 or not window.has(16):
            return
        size = self._unpack(window.data, window.at)[2]
        if size > MAX_PACKET or not window.has(self._header + size):
            return
        start = window.at + self._header
        if not holds_ip(self._link, window.data[start : start + size]):
            fitting = (header for header in self._headers if self._is_followed(header + size))
            self._header = next(fitting, self._header)

    def _recover(self, cause: str) -> None:
        window, header = self._window, self._header

        def plausible(at: int, near: int | None) -> bool:
            seconds, fraction, size, sent = self._unpack(window.data, at)
            timely = near is None or abs(seconds - near) <= _DAY
            sized = 20 <= size <= sent + _COOKED and max(size, sent) <= MAX_PACKET
            return bool(timely and fraction < self._second and sized)

        def fits() -> bool:
            if not plausible(window.at, window.seconds):
                return False
            seconds, _, size, _ = self._unpack(window.data, window.at)
            if window.has(header + size + 16):
                return plausible(window.at + header + size, seconds)
            return bool(len(window.data) - window.at == header + size)

        size = rb"(?!\0{4})..[\0-\x10]\0" if self._order == "<" else rb"(?!\0{4})\0[\0-\x10].."
        window.recover(cause, re.compile(rb".{8}" + size * 2, re.S), fits)

    def __iter__(self) -> Iterator[Packet | None]:
        """Ends at the header of another file, as `cat` leaves between two."""
        yield None
        self._choose_header()
        window, header, tick, link = self._window, self._header, self._tick, self._link
        window.form = Form(header, self._order == ">", struct.pack("3q", link, tick, 0))
        while True:
            data, at = window.data, window.at
            if at + 16 > len(data):
                yield None
                if window.has(16):
                    continue
                break
            seconds, fraction, size, sent = self._unpack(data, at)
            sized = 0 < size <= MAX_PACKET and sent <= MAX_PACKET
            if not (sized and size <= sent and fraction <= self._second):
                if is_capture(data[at : at + 12]):
                    return
                if not sized or (size > sent and not self._is_followed(header + size)):
                    self._recover(f"the record states {size} bytes of a packet of {sent}")
                    continue
                if fraction > self._second:
                    self._recover("the record's time is damaged")
                    continue
                data, at = window.data, window.at
            end = at + header + size
            if end <= len(data):
                window.at, window.number, window.seconds = end, window.number + 1, seconds
                time, frame = seconds * 10**9 + fraction * tick, data[at + header : end]
                yield window.number, window.base + at, time, link, frame, sent - size
            else:
                yield None
                if not window.has(header + size):
                    break
        window.cut_off()
