"""Link layers, IPv4 and IPv6, and the headers of UDP and TCP."""

import ipaddress
import struct
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from .containers import Packet
from .faults import Fault, Report
from .fragments import Fragments
from .tally import Tally

MAX_FLOWS = 1 << 14

_TCP, _UDP = 6, 17
_IP_TYPES = (b"\x08\x00", b"\x86\xdd")
_VLAN_TYPES = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_TYPED_LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}
"""Ethernet and Linux cooked 1 and 2: where the EtherType and the content are."""
_BARE_LINKS = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0}
"""Loopback and raw IP: where the content is."""

_USUAL = struct.Struct(">12x3sxH2xHxB2x12sH").unpack_from
_TCP_HEADER = struct.Struct(">4xIIBB").unpack_from


class Endpoint(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class Flow:
    """One direction between two endpoints."""

    __slots__ = ("destination", "key", "names", "reverse_key", "source", "wanted")

    def __init__(self, key: bytes, ports: Collection[int]) -> None:
        """`key` is both addresses and both ports, as they are sent."""
        size = len(key) // 2 - 2
        source, destination = struct.unpack(">HH", key[-4:])
        self.key = key
        self.source = Endpoint(str(ipaddress.ip_address(key[:size])), source)
        self.destination = Endpoint(str(ipaddress.ip_address(key[size:-4])), destination)
        self.names = (str(self.source), str(self.destination))
        self.wanted = not ports or source in ports or destination in ports
        self.reverse_key = key[size:-4] + key[:size] + key[-2:] + key[-4:-2]


TcpHeader = tuple[int, int, int]
"""Sequence number, acknowledgement, flags."""
Segment = tuple[int, int, int | None, Flow, bytes, TcpHeader | None]
"""Packet number, offset, time, flow, payload, and the header if it is TCP."""


class _Bad(Exception):
    pass


class Network:
    def __init__(
        self, report: Report, ports: Collection[int], tally: Tally, tcp: bool = True
    ) -> None:
        self._report, self._ports, self._tally = report, ports, tally
        self._protocols = (_UDP, _TCP) if tcp else (_UDP,)
        self._unknown_links: set[int] = set()
        self.flows: dict[bytes, Flow] = {}
        self.fragments = Fragments(report)

    def flow(self, key: bytes) -> Flow:
        if key not in self.flows:
            if len(self.flows) >= MAX_FLOWS:
                self.flows.clear()
            self.flows[key] = Flow(key, self._ports)
        return self.flows[key]

    def _ip_start(self, link: int, data: bytes) -> int | None:
        if link in _BARE_LINKS:
            return _BARE_LINKS[link]
        if link not in _TYPED_LINKS:
            if link in self._unknown_links:
                return None
            self._unknown_links.add(link)
            raise _Bad(f"link type {link} is not supported; all its packets are skipped")
        at, start = _TYPED_LINKS[link]
        while data[at : at + 2] in _VLAN_TYPES:
            at, start = start + 2, start + 4
        if start > len(data):
            raise _Bad("the packet ends inside its link header")
        return start if data[at : at + 2] in _IP_TYPES else None

    def read(self, packet: Packet) -> Segment | None:
        number, offset, time, link, data = packet
        at = self._ip_start(link, data)
        if at is None:
            return None
        version, fragment, name = data[at] >> 4, 0, b""
        if version == 4:
            total, name, fragment, protocol, hosts = struct.unpack_from(">2xH2sHxB2x8s", data, at)
            # A card that cuts segments itself leaves the length at zero in the capture.
            start, end = at + (data[at] & 15) * 4, at + total if total else len(data)
            position, more = (fragment & 0x1FFF) * 8, fragment & 0x2000
            if start < at + 20:
                raise _Bad("the IP header's length is damaged")
        elif version == 6:
            total, protocol, hosts = struct.unpack_from(">4xHBx32s", data, at)
            start, end, position, more = at + 40, at + 40 + total if total else len(data), 0, 0
            while protocol in (0, 43, 60):
                protocol, start = data[start], start + 8 + data[start + 1] * 8
            if protocol == 44:
                protocol, fragment, name = struct.unpack_from(">BxH4s", data, start)
                start, position, more = start + 8, fragment & 0xFFF8, fragment & 1
        else:
            raise _Bad(f"the IP version is {version}")
        if protocol not in self._protocols:
            return None
        if start > end:
            raise _Bad("the IP packet is shorter than its header")
        body, missing = data[start:end], end - len(data)
        if position or more:
            wanted = None if position or len(body) < 4 else self.flow(hosts + body[:4]).wanted
            key = hosts + name + bytes([protocol])
            whole = self.fragments.add(
                key, packet, position, body, not more and missing <= 0, wanted
            )
            if whole is None:
                return None
            body = whole
        flow = self.flow(hosts + struct.unpack_from("4s", body)[0])
        if not flow.wanted:
            self._tally.pass_over("packet", "of other ports")
            return None
        if missing > 0:
            cause = f"the last {missing} bytes of the packet were not captured"
            self._report(Fault(cause, number, offset))
        if protocol == _UDP:
            (size,) = struct.unpack_from(">4xH2x", body)
            if missing > 0:
                return None
            if not 8 <= size <= len(body):
                raise _Bad(f"UDP states {size} bytes, and the packet holds {len(body)}")
            return number, offset, time, flow, body[8:size], None
        sequence, acknowledged, words, flags = _TCP_HEADER(body)
        if not 20 <= (words >> 4) * 4 <= end - start + position:
            raise _Bad("the TCP header's length is damaged")
        return number, offset, time, flow, body[(words >> 4) * 4 :], (sequence, acknowledged, flags)

    def segment(self, packet: Packet) -> Segment | None:
        number, offset, time, link, data = packet
        if link == 1 and len(data) >= 42:
            # A feed is millions of whole IPv4 datagrams on Ethernet: read those in one step.
            shift = 4 if data[12] == 0x81 and data[13] == 0 and len(data) >= 46 else 0
            kind, total, fragment, protocol, key, size = _USUAL(data, shift)
            if (
                protocol == _UDP
                and kind == b"\x08\x00\x45"
                and not fragment & 0x3FFF
                and 28 <= total == size + 20 <= len(data) - 14 - shift
                and (flow := self.flows.get(key))
                and flow.wanted
            ):
                return number, offset, time, flow, data[shift + 42 : shift + 34 + size], None
        try:
            return self.read(packet)
        except (struct.error, IndexError):
            self._report(Fault("the packet ends inside its headers", number, offset))
        except _Bad as bad:
            self._report(Fault(str(bad), number, offset))
        return None

    def finish(self) -> None:
        self.fragments.finish()


def segments(
    packets: Iterable[Packet],
    report: Report,
    ports: Collection[int] = (),
    *,
    tcp: bool = True,
    tally: Tally | None = None,
) -> Iterator[Segment]:
    """The UDP datagrams and TCP segments. Other traffic is passed over.

    Checksums are not tested: a capture made on the sender holds them unfilled.
    """
    network = Network(report, ports, tally or Tally(), tcp)
    yield from filter(None, map(network.segment, packets))
    network.finish()
