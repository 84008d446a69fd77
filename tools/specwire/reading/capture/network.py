"""IPv4 and IPv6, and the headers of UDP and TCP."""

import ipaddress
import struct
from collections.abc import Collection
from typing import NamedTuple

from .faults import Fault, Report
from .fragments import Fragments
from .links import Damaged, Foreign, UnknownLink, dropped_before, ip_in_link
from .tally import OTHER_PORTS, Tally, counted
from .tunnels import IN_IP, IN_UDP, ip_in_udp
from .window import Packet

MAX_FLOWS = 1 << 14
MAX_LAYERS = 8

TCP, UDP = 6, 17

_AUTHENTICATION, _SELECTIVE_ACK = 51, 5
_NAMES = {1: "ICMP", 2: "IGMP", TCP: "TCP", 50: "IPsec", 58: "ICMPv6", 103: "PIM"}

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


TcpHeader = tuple[int, int, int, list[int]]
"""Sequence number, acknowledgement, flags, and the ends of blocks acknowledged beyond a gap."""
Segment = tuple[int, int, int | None, Flow, bytes, TcpHeader | None]
"""Packet number, offset, time, flow, payload, and the header if it is TCP."""


def _block_ends(options: bytes) -> list[int]:
    at = 0
    while at + 1 < len(options) and options[at]:
        if options[at] == _SELECTIVE_ACK:
            blocks = options[at + 2 : at + options[at + 1]]
            return [int.from_bytes(blocks[end - 4 : end]) for end in range(8, len(blocks) + 1, 8)]
        at += 1 if options[at] == 1 else max(options[at + 1], 2)
    return []


class Network:
    def __init__(
        self, report: Report, ports: Collection[int], tally: Tally, tcp: bool = True
    ) -> None:
        self._report, self._ports, self._tally = report, ports, tally
        self._protocols = {UDP, _AUTHENTICATION, *IN_IP} | ({TCP} if tcp else set())
        self._tunnels = {port.to_bytes(2) for port in IN_UDP if port not in ports}
        self.closed_tunnels = len(self._tunnels) < len(IN_UDP)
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

    def _check(self, protocol: int) -> None:
        if protocol not in self._protocols:
            raise Foreign(_NAMES.get(protocol) or f"IP protocol {protocol}")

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
        self._check(protocol)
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
        if protocol == _AUTHENTICATION:
            protocol, body = body[0], body[8 + 4 * body[1] :]
            self._check(protocol)
        return protocol, hosts, body, missing

    def _read(self, packet: Packet) -> Segment | None:
        link, body, missing = packet[3:]
        if dropped := dropped_before(link, body):
            cause = f"the capture says that it dropped {counted(dropped, 'packet')} before this"
            self._report(Fault(cause, *packet[:2]))
        at: int | None = ip_in_link(link, body)
        layers = 0
        while at is not None:
            if (layers := layers + 1) > MAX_LAYERS:
                raise Damaged(f"the packet lies in {MAX_LAYERS} tunnels or more")
            if not (opened := self._open_ip(packet, body, at, missing)):
                return None
            protocol, hosts, body, missing = opened
            if protocol in IN_IP:
                at = IN_IP[protocol](body)
            elif protocol in (TCP, UDP):
                at = ip_in_udp(body) if protocol == UDP and body[2:4] in self._tunnels else None
            else:
                raise Foreign("IPsec")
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
        if not 20 <= (start := (words >> 4) * 4) <= len(body) + max(missing, 0):
            raise Damaged("the TCP header's length is damaged")
        header = sequence, acknowledged, flags, _block_ends(body[20:start])
        return number, offset, time, flow, body[start:], header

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
