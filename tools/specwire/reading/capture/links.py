"""Finds the IP packet behind link headers, switches' tags and the headers of tunnels.

`_scan.c` walks the same headers, and leaves whatever is not plain to this module.
"""

import struct


class Damaged(Exception):
    """A header that cannot be right."""


class Foreign(Exception):
    """Traffic that cannot hold messages. The argument names it."""


class UnknownLink(Exception):
    pass


_IPV4, _IPV6, _ETHERNET, _MPLS, _PPPOE = 0x0800, 0x86DD, 0x6558, (0x8847, 0x8848), 0x8864
_ARISTA, _BACKBONE, _ERSPAN, _ERSPAN_3 = 0xD28B, 0x88E7, 0x88BE, 0x22EB
_TAGS = {0x8100: 2, 0x88A8: 2, 0x9100: 2, 0x9200: 2, 0x8926: 4, 0x893F: 6, 0x8905: 6, 0x8909: 6}
"""VLAN, VN-Tag, E-Tag, and Cisco's time and metadata tags: the bytes before the next EtherType."""
_ARISTA_SIZES = {0x10: 12, 0x20: 10}
"""By the last byte of the version: a time of 64 or 48 bits."""
_OPENED = {_IPV4, _IPV6, _PPPOE, _ARISTA, *_MPLS, *_TAGS}
_SNAP = b"\xaa\xaa\3\0\0\0"
_LONGEST_FRAME = 1500
_NAMES = {0x0806: "ARP", 0x8809: "LACP", 0x88CC: "LLDP", 0x88E5: "MACsec", 0x88F7: "PTP"}
_TYPED_LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}
"""Ethernet and Linux cooked 1 and 2: where the EtherType and the content are."""
_BARE_LINKS = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0}
"""Loopback and raw IP: where the content is."""
_VXLAN, _GENEVE = (4789, 8472), 6081
TUNNEL_PORTS = (*_VXLAN, _GENEVE)

_WORD = struct.Struct(">H").unpack_from


def _word(data: bytes, at: int) -> int:
    value: int = _WORD(data, at)[0]
    return value


def _is_frame(data: bytes, at: int) -> bool:
    return at + 14 <= len(data) and _word(data, at + 12) in _OPENED


def _after_labels(data: bytes, at: int) -> tuple[int, int]:
    """MPLS does not say what it carries: IP, or Ethernet with or without a control word."""
    while not data[at + 2] & 1:
        at += 4
    at += 4
    version = data[at] >> 4
    if version in (4, 6) and data[at + 12 : at + 15] != b"\x08\0\x45":
        return _IPV4, at
    if version == 0 and _is_frame(data, at + 4):
        return _ETHERNET, at + 4
    if version in (4, 6) or _is_frame(data, at):
        return _ETHERNET, at
    if at + 18 > len(data):
        raise Damaged("the packet ends inside its link header")
    raise Foreign("MPLS with other content")


def _ip_after(kind: int, data: bytes, at: int) -> int:
    """`at` is where the content of this EtherType starts."""
    while kind not in (_IPV4, _IPV6):
        if kind in _TAGS:
            size = _TAGS[kind]
        elif kind in (_ETHERNET, _BACKBONE):
            size = 12 if kind == _ETHERNET else 16
        elif kind == _ARISTA and _word(data, at) == 1 and data[at + 3] in _ARISTA_SIZES:
            size = _ARISTA_SIZES[data[at + 3]]
        elif kind in _MPLS:
            kind, at = _after_labels(data, at)
            continue
        elif kind == _PPPOE:
            if _word(data, at + 6) not in (0x21, 0x57):
                raise Foreign("PPP with other content")
            return at + 8
        elif kind <= _LONGEST_FRAME:
            if not data.startswith(_SNAP, at):
                raise Foreign("LLC")
            size = len(_SNAP)
        else:
            raise Foreign(_NAMES.get(kind) or f"EtherType {kind:#06x}")
        if at + size + 2 > len(data):
            raise Damaged("the packet ends inside its link header")
        kind, at = _word(data, at + size), at + size + 2
    return at


def ip_in_link(link: int, data: bytes) -> int:
    if link in _BARE_LINKS:
        return _BARE_LINKS[link]
    if link not in _TYPED_LINKS:
        raise UnknownLink
    at, start = _TYPED_LINKS[link]
    if start > len(data):
        raise Damaged("the packet ends inside its link header")
    return _ip_after(_word(data, at), data, start)


def holds_ip(link: int, data: bytes) -> bool:
    try:
        first = data[ip_in_link(link, data)]
    except (Damaged, Foreign, UnknownLink, IndexError, struct.error):
        return False
    return first == 0x45 or first >> 4 == 6


def ip_in_gre(data: bytes) -> int:
    flags, kind = _word(data, 0), _word(data, 2)
    if flags & 0x4007:
        raise Foreign("GRE of another version")
    # A checksum, a key and a sequence number take four bytes each.
    at = 4 + 4 * (flags & 0xB000).bit_count()
    if kind == _ERSPAN:
        # Type I has neither a sequence number nor a header.
        kind, at = _ETHERNET, at + (8 if flags & 0x1000 else 0)
    elif kind == _ERSPAN_3:
        word = _word(data, at + 10)
        kind, at = _IPV4 if word >> 10 & 31 == 2 else _ETHERNET, at + (20 if word & 1 else 12)
    return _ip_after(kind, data, at)


def ip_in_udp(data: bytes) -> int | None:
    """None unless the datagram, which starts with its UDP header, is VXLAN or Geneve."""
    port = _word(data, 2)
    if len(data) < 30:
        return None
    if port in _VXLAN and data[8] & 0x7F == 8 and data[9] & 0x37 == 0 and data[15] == 0:
        return _ip_after(_ETHERNET, data, 16)
    if port == _GENEVE and data[8] < 64 and _word(data, 10) in (_ETHERNET, _IPV4, _IPV6):
        return _ip_after(_word(data, 10), data, 16 + 4 * data[8])
    return None
