"""The blocks of a pcapng file."""

import re
import struct
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from .faults import Fault
from .tally import Tally, counted
from .window import PCAP_MAGICS, SECTION, Form, Packet, Window

MAX_BLOCK = 16 << 20
MAX_INTERFACES = 1 << 16

_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _STATISTICS, _PACKET = 1, 2, 3, 5, 6
_NO_TRAFFIC = (0x0A0D0D0A, 4, 10)
"""A section's header, host names and keys."""
_DROPS_BEFORE = 4
_DROPPERS = {5: "the interface", 7: "the operating system"}
_MAX_SCANNED = 256
"""Interfaces whose packets the compiled reader takes."""


class _Interface(NamedTuple):
    link: int
    snap: int
    per_second: int
    shift: int

    @property
    def packed(self) -> bytes:
        tick, rest = divmod(10**9, self.per_second)
        plain = not rest and abs(self.shift) < 1 << 62
        return struct.pack("3q", self.link, *((tick, self.shift) if plain else (0, 0)))


class Pcapng:
    def __init__(self, window: Window, tally: Tally) -> None:
        self._window, self._tally = window, tally
        self._begin("<")

    def _begin(self, order: str) -> None:
        self._order = order
        self._interfaces: list[_Interface] = []
        self._dropped: Counter[tuple[int, int]] = Counter()
        self._window.form = Form(0, order == ">", b"")

    def _number(self, data: bytes) -> int:
        return int.from_bytes(data, "little" if self._order == "<" else "big")

    def _options(self, block: bytes, at: int) -> Iterator[tuple[int, bytes]]:
        while at + 4 <= len(block):
            code, size = struct.unpack_from(self._order + "HH", block, at)
            yield code, block[at + 4 : at + 4 + size]
            at += 4 + size + -size % 4

    def _describe(self, block: bytes) -> None:
        link, snap = struct.unpack_from(self._order + "HxxI", block, 8)
        per_second, shift = 10**6, 0
        for code, value in self._options(block, 16):
            if code == 9 and value:
                per_second = 2 ** (value[0] & 0x7F) if value[0] & 0x80 else 10 ** value[0]
            elif code == 14 and len(value) == 8:
                shift = struct.unpack(self._order + "q", value)[0] * 10**9
        self._interfaces.append(interface := _Interface(link, snap, per_second, shift))
        if len(self._interfaces) <= _MAX_SCANNED:
            form = self._window.form
            self._window.form = form._replace(interfaces=form.interfaces + interface.packed)

    def _count_drops(self, block: bytes) -> None:
        """The counters run from the start of the capture."""
        window, index = self._window, self._number(block[8:12])
        for code, value in self._options(block, 20):
            if code in _DROPPERS and len(value) == 8 and index < len(self._interfaces):
                total = self._number(value)
                if total < (1 << 64) - 1 and (new := total - self._dropped[index, code]) > 0:
                    self._dropped[index, code] = total
                    cause = f"the capture says that {_DROPPERS[code]} dropped "
                    window.report(Fault(cause + counted(new, "packet"), None, window.offset))

    def _packet(self, kind: int, block: bytes) -> Packet | None:
        window, interfaces, size = self._window, self._interfaces, len(block) + 4
        index, ticks, start, length, sent, dropped = 0, None, 12, size, 0, 0
        if kind != _SIMPLE_PACKET and size >= 32:
            high, low, length, sent = struct.unpack_from(self._order + "4I", block, 12)
            index, ticks, start = self._number(block[8:12]), high << 32 | low, 28
            if kind == _OLD_PACKET:
                index, dropped = self._number(block[8:10]), self._number(block[10:12]) % 0xFFFF
            elif size > 35 + length:
                for code, value in self._options(block, 28 + length + -length % 4):
                    if code == _DROPS_BEFORE and len(value) == 8:
                        dropped = self._number(value) % ((1 << 64) - 1)
        elif kind == _SIMPLE_PACKET and interfaces and size > 12:
            sent = self._number(block[8:12])
            length = min(sent, interfaces[0].snap or sent)
        if index >= len(interfaces):
            window.fault(f"interface {index} is not described")
            return None
        if start + length > len(block):
            window.fault(f"a packet of {length} bytes does not fit its block of {size}")
            return None
        if dropped:
            window.fault(
                f"the capture says that it dropped {counted(dropped, 'packet')} before this"
            )
        link, _, per_second, shift = interfaces[index]
        time = None if ticks is None else ticks * 10**9 // per_second + shift
        if time is not None and not -(1 << 63) < time < 1 << 63:
            window.fault("the packet's time is out of range, and is left out")
            time = None
        frame = block[start : start + length]
        return window.number + 1, window.offset, time, link, frame, sent - length

    def _stated_size(self) -> int:
        return self._number(self._window.data[self._window.at + 4 : self._window.at + 8])

    def _size(self) -> int:
        """Of the next block; 0 if it is damaged, and -1 if the file ends inside it."""
        window, size = self._window, self._stated_size()
        if size < 12 or size % 4 or size > MAX_BLOCK:
            return 0
        if not window.has(size):
            return -1
        data, at = window.data, window.at
        return size if data[at + 4 : at + 8] == data[at + size - 4 : at + size] else 0

    def _recover(self, size: int) -> None:
        kinds = rb"[\1\3\6]\0\0\0" if self._order == "<" else rb"\0\0\0[\1\3\6]"
        mark = re.compile(kinds + rb"|\n\r\r\n")
        cause = "the file is cut off inside this block" if size else "the block's length is damaged"
        self._window.recover(cause, mark, lambda: self._size() > 0)

    def __iter__(self) -> Iterator[Packet | None]:
        """Ends at the header of a pcap file."""
        window = self._window
        while True:
            if window.at + max(self._stated_size(), 12) > len(window.data):
                yield None
            if not window.has(12):
                break
            if section := SECTION.match(window.data, window.at):
                self._begin("<" if section[1][0] == 0x4D else ">")
            elif window.data[window.at : window.at + 4] in PCAP_MAGICS:
                return
            if (size := self._size()) <= 0:
                self._recover(size)
                continue
            block = window.data[window.at : window.at + size - 4]
            kind, packet = self._number(block[:4]), None
            if kind in (_PACKET, _OLD_PACKET, _SIMPLE_PACKET):
                packet = self._packet(kind, block)
                window.number += 1
            elif kind == _INTERFACE and size >= 20 and len(self._interfaces) < MAX_INTERFACES:
                self._describe(block)
            elif kind == _STATISTICS:
                self._count_drops(block)
            elif kind not in _NO_TRAFFIC:
                self._tally.pass_over("pcapng block", "of an unknown type")
            window.at += size
            if packet:
                yield packet
        window.cut_off()
