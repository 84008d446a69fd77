"""IPv4 and IPv6, and the headers of UDP and TCP."""

import ipaddress
import struct
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from .faults import Fault, Report
from .fragments import Fragments
from .links import TUNNEL_PORTS, Damaged, Foreign, UnknownLink, ip_in_gre, ip_in_link, ip_in_udp
from .tally import OTHER_PORTS, Tally
from .window import Packet

MAX_FLOWS = 1 << 14
MAX_LAYERS = 8

TCP, UDP = 6, 17

_GRE, _IP_IN_IP = 47, (4, 41)
_NAMES = {1: "ICMP", 2: "IGMP", TCP: "TCP", 50: "IPsec", 51: "IPsec", 58: "ICMPv6", 103: "PIM"}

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


class Network:
    def __init__(
        self, report: Report, ports: Collection[int], tally: Tally, tcp: bool = True
    ) -> None:
        self._report, self._ports, self._tally = report, ports, tally
        self._protocols = {UDP, _GRE, *_IP_IN_IP} | ({TCP} if tcp else set())
        self._tunnels = {port.to_bytes(2) for port in TUNNEL_PORTS if port not in ports}
        self.closed_tunnels = len(self._tunnels) < len(TUNNEL_PORTS)
        """Whether a tunnel's port is asked for, so that its datagrams are taken as they are."""
        self._unknown_links: set[int] = set()
        self.flows: dict[bytes, Flow] = {}
        self.fragments = Fragments(report)

    def flow(self, key: bytes) -> Flow:
        if key not in self.flows:
            if len(self.flows) >= MAX_FLOWS:
                self.flows.clear()
            self.flows[key] = Flow(key, self._ports)
        return self.flows[key]

    def _is_wanted(self, protocol: int, hosts: bytes, body: bytes) -> bool | None:
        """None if the first fragment does not tell."""
        if protocol not in (TCP, UDP) or len(body) < 4:
            return None
        return (protocol == UDP and body[2:4] in self._tunnels) or self.flow(
            hosts + body[:4]
        ).wanted

    def _open_ip(
        self, packet: Packet, data: bytes, at: int, cut: int
    ) -> tuple[int, bytes, bytes, int] | None:
        """The protocol, both addresses, the content, and the bytes that it lacks at its end."""
        limit = len(data) + max(cut, 0)
        version, fragment, name = data[at] >> 4, 0, b""
        if version == 4:
            total, name, fragment, protocol, hosts = struct.unpack_from(">2xH2sHxB2x8s", data, at)
            # A card that cuts segments itself leaves the length at zero in the capture.
            start, end = at + (data[at] & 15) * 4, at + total if total else limit
            position, more = (fragment & 0x1FFF) * 8, fragment & 0x2000
            if start < at + 20:
                raise Damaged("the IP header's length is damaged")
        elif version == 6:
            total, protocol, hosts = struct.unpack_from(">4xHBx32s", data, at)
            start, end, position, more = at + 40, at + 40 + total if total else limit, 0, 0
            while protocol in (0, 43, 60):
                protocol, start = data[start], start + 8 + data[start + 1] * 8
            if protocol == 44:
                protocol, fragment, name = struct.unpack_from(">BxH4s", data, start)
                start, position, more = start + 8, fragment & 0xFFF8, fragment & 1
        else:
            raise Damaged(f"the IP version is {version}")
        if protocol not in self._protocols:
            raise Foreign(_NAMES.get(protocol) or f"IP protocol {protocol}")
        if start > end:
            raise Damaged("the IP packet is shorter than its header")
        body, missing = data[start:end], end - len(data)
        if position or more:
            wanted = None if position else self._is_wanted(protocol, hosts, body)
            key = hosts + name + bytes([protocol])
            whole = self.fragments.add(
                key, packet, position, body, not more and missing <= 0, wanted
            )
            if whole is None:
                return None
            body = whole
        return protocol, hosts, body, missing

    def _read(self, packet: Packet) -> Segment | None:
        link, body, missing = packet[3:]
        at: int | None = ip_in_link(link, body)
        layers = 0
        while at is not None:
            if (layers := layers + 1) > MAX_LAYERS:
                raise Damaged(f"the packet lies in {MAX_LAYERS} tunnels or more")
            if not (opened := self._open_ip(packet, body, at, missing)):
                return None
            protocol, hosts, body, missing = opened
            if protocol == _GRE:
                at = ip_in_gre(body)
            elif protocol == UDP and body[2:4] in self._tunnels:
                at = ip_in_udp(body)
            else:
                at = 0 if protocol in _IP_IN_IP else None
        return self._transport(packet, protocol, hosts, body, missing)

    def _transport(
        self, packet: Packet, protocol: int, hosts: bytes, body: bytes, missing: int
    ) -> Segment | None:
        number, offset, time = packet[:3]
        flow = self.flow(hosts + struct.unpack_from("4s", body)[0])
        if not flow.wanted:
            self._tally.pass_over(*OTHER_PORTS)
            return None
        if missing > 0:
            cause = f"the last {missing} bytes of the packet were not captured"
            self._report(Fault(cause, number, offset))
        if protocol == UDP:
            (size,) = struct.unpack_from(">4xH2x", body)
            if missing > 0:
                return None
            if not 8 <= size <= len(body):
                raise Damaged(f"UDP states {size} bytes, and the packet holds {len(body)}")
            return number, offset, time, flow, body[8:size], None
        sequence, acknowledged, words, flags = _TCP_HEADER(body)
        if not 20 <= (words >> 4) * 4 <= len(body) + max(missing, 0):
            raise Damaged("the TCP header's length is damaged")
        return number, offset, time, flow, body[(words >> 4) * 4 :], (sequence, acknowledged, flags)

    def segment(self, packet: Packet) -> Segment | None:
        number, offset, time, link, data, _ = packet
        if link == 1 and len(data) >= 42:
            # A feed is millions of whole IPv4 datagrams on Ethernet: read those in one step.
            shift = 4 if data[12] == 0x81 and data[13] == 0 and len(data) >= 46 else 0
            kind, total, fragment, protocol, key, size = _USUAL(data, shift)
            if (
                protocol == UDP
                and kind == b"\x08\x00\x45"
                and not fragment & 0x3FFF
                and 28 <= total == size + 20 <= len(data) - 14 - shift
                and (flow := self.flows.get(key))
                and flow.wanted
                and key[-2:] not in self._tunnels
            ):
                return number, offset, time, flow, data[shift + 42 : shift + 34 + size], None
        try:
            return self._read(packet)
        except (struct.error, IndexError):
            self._report(Fault("the packet ends inside its headers", number, offset))
        except Damaged as bad:
            self._report(Fault(str(bad), number, offset))
        except Foreign as foreign:
            self._tally.pass_over("packet", f"of {foreign}")
        except UnknownLink:
            self._tally.pass_over("packet", f"of link type {link}")
            if link not in self._unknown_links:
                self._unknown_links.add(link)
                cause = f"link type {link} is not supported; all its packets are skipped"
                self._report(Fault(cause, number, offset))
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
