"""Finds the IP packet that a tunnel carries in IP or in UDP.

`_scan.c` opens the commonest tunnels, and must know every port of `IN_UDP`.
"""

import struct
from collections.abc import Callable

from .links import ETHERNET, IPV4, IPV6, MPLS, Damaged, Foreign, ip_after, word

_ERSPAN, _ERSPAN_3 = 0x88BE, 0x22EB
_IN_GPE = {1: IPV4, 2: IPV6, 3: ETHERNET, 5: MPLS}
_UDP_HEADER, _SHORTEST = 8, 30


def _gre(data: bytes, at: int = 0) -> int:
    flags, kind = word(data, at), word(data, at + 2)
    if flags & 0x4007:
        raise Foreign("GRE of another version")
    # A checksum, a key and a sequence number take four bytes each.
    at += 4 + 4 * (flags & 0xB000).bit_count()
    if kind == _ERSPAN:
        # Type I has neither a sequence number nor a header.
        kind, at = ETHERNET, at + (8 if flags & 0x1000 else 0)
    elif kind == _ERSPAN_3:
        form = word(data, at + 10)
        kind, at = IPV4 if form >> 10 & 31 == 2 else ETHERNET, at + (20 if form & 1 else 12)
    return ip_after(kind, data, at)


IN_IP: dict[int, Callable[[bytes], int]] = {
    4: lambda _: 0,
    41: lambda _: 0,
    47: _gre,
    97: lambda data: ip_after(ETHERNET, data, 2),
    137: lambda data: ip_after(MPLS, data, 0),
}
"""By IP's protocol number: IPv4, IPv6, GRE, EtherIP and MPLS."""


def _vxlan(data: bytes) -> int | None:
    if data[15]:
        return None
    if data[8] & 0x7F == 8 and not data[9] & 0x37:
        return ip_after(ETHERNET, data, 16)
    is_extended = data[8] & 0xFC == 0x0C and not word(data, 9) and data[11] in _IN_GPE
    return ip_after(_IN_GPE[data[11]], data, 16) if is_extended else None


def _geneve(data: bytes) -> int | None:
    if data[8] < 64 and word(data, 10) in (ETHERNET, IPV4, IPV6):
        return ip_after(word(data, 10), data, 16 + 4 * data[8])
    return None


def _tzsp(data: bytes) -> int | None:
    if data[8:12] not in (b"\1\0\0\1", b"\1\1\0\1"):
        return None
    # Tag 0 pads, tag 1 is the last, and the others have a length.
    at = 12
    while at < len(data) and data[at] != 1:
        at += 2 + int.from_bytes(data[at + 1 : at + 2]) if data[at] else 1
    return ip_after(ETHERNET, data, at + 1) if at + 15 <= len(data) else None


def _if_whole(find: Callable[[bytes], int]) -> Callable[[bytes], int | None]:
    """For a tunnel that nothing marks: it is one if an IP packet fills the rest of the datagram."""

    def tried(data: bytes) -> int | None:
        try:
            at = find(data)
            size = word(data, at + 4) + 40 if data[at] >> 4 == 6 else word(data, at + 2)
        except (Damaged, Foreign, IndexError, struct.error):
            return None
        # Padding or a checksum may follow it.
        return at if data[at] >> 4 in (4, 6) and 0 <= word(data, 4) - at - size < 32 else None

    return tried


IN_UDP: dict[int, Callable[[bytes], int | None]] = {
    4789: _vxlan,
    4790: _vxlan,
    8472: _vxlan,
    6081: _geneve,
    37008: _tzsp,
    4754: _if_whole(lambda data: _gre(data, _UDP_HEADER)),
    6635: _if_whole(lambda data: ip_after(MPLS, data, _UDP_HEADER)),
}


def ip_in_udp(data: bytes) -> int | None:
    """`data` starts with a UDP header to a port of `IN_UDP`. None if it is no tunnel after all."""
    return IN_UDP[word(data, 2)](data) if len(data) >= _SHORTEST else None
