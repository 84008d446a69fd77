"""Finds the IP packet behind link headers and switches' tags.

`_scan.c` walks the same headers, and leaves whatever is not plain to this module.
"""

import struct


class Damaged(Exception):
    """A header that cannot be right."""


class Foreign(Exception):
    """Traffic that cannot hold messages. The argument names it."""


class UnknownLink(Exception):
    pass


IPV4, IPV6, ETHERNET, MPLS = 0x0800, 0x86DD, 0x6558, 0x8847
_LABELLED, _PPPOE, _ARISTA, _MACSEC = (MPLS, 0x8848), 0x8864, 0xD28B, 0x88E5
_TAGS = {0x8100: 2, 0x88A8: 2, 0x9100: 2, 0x9200: 2, 0x8926: 4, 0x893F: 6, 0x8905: 6, 0x8909: 6}
"""VLAN, VN-Tag, E-Tag, and Cisco's time and metadata tags: the bytes before the next EtherType."""
_FRAMES = {ETHERNET: 12, 0x88E7: 16, 0x8903: 14}
"""The same for Ethernet: bare, in backbone bridging and in FabricPath."""
_ARISTA_KINDS = (1, 3)
"""A time stamp after the addresses, and one after GRE."""
_ARISTA_SIZES = {1: 12, 2: 10}
"""By the upper half of the version's last byte: a time of 64 or 48 bits."""
_OPENED = {IPV4, IPV6, _PPPOE, _ARISTA, *_LABELLED, *_TAGS}
_IN_PPP = {0x21: IPV4, 0x57: IPV6, 0x281: MPLS, 0x283: MPLS}
_SNAP = b"\xaa\xaa\3\0\0\0"
_LONGEST_FRAME = 1500
_NAMES = {0x0806: "ARP", 0x8809: "LACP", 0x88CC: "LLDP", _MACSEC: "MACsec", 0x88F7: "PTP"}
_TYPED_LINKS = {1: (12, 14), 104: (2, 4), 113: (14, 16), 276: (0, 20)}
"""Ethernet, Cisco HDLC, and Linux cooked 1 and 2: where the EtherType and the content are."""
_BARE_LINKS = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0}
"""Loopback and raw IP: where the content is."""
_PPP_LINKS, _PPPOE_LINK, _ERF_LINK = (9, 50), 51, 197
_ERF_ETHERNET = (2, 11, 16, 20)
"""Types of record. The first alone counts losses."""
_CUT = "the packet ends inside its link header"

_WORD = struct.Struct(">H").unpack_from


def word(data: bytes, at: int) -> int:
    value: int = _WORD(data, at)[0]
    return value


def _is_frame(data: bytes, at: int) -> bool:
    return at + 14 <= len(data) and word(data, at + 12) in _OPENED


def _after_labels(data: bytes, at: int) -> tuple[int, int]:
    """MPLS does not say what it carries: IP, or Ethernet with or without a control word."""
    while not data[at + 2] & 1:
        at += 4
    at += 4
    version = data[at] >> 4
    # An Ethernet address may start with 4 or 6 too.
    if data[at] == 0x45 or (version == 6 and at + 40 + word(data, at + 4) == len(data)):
        return IPV4, at
    if version == 0 and _is_frame(data, at + 4):
        return ETHERNET, at + 4
    if _is_frame(data, at):
        return ETHERNET, at
    if version in (4, 6):
        return IPV4, at
    if at + 18 > len(data):
        raise Damaged(_CUT)
    raise Foreign("MPLS with other content")


def _in_ppp(data: bytes, at: int) -> tuple[int, int]:
    """An odd first byte is the whole number of the protocol."""
    number, at = (data[at], at + 1) if data[at] & 1 else (word(data, at), at + 2)
    if number not in _IN_PPP:
        raise Foreign("PPP with other content")
    return _IN_PPP[number], at


def _header_size(kind: int, data: bytes, at: int) -> int:
    """The bytes before the next EtherType."""
    if size := _TAGS.get(kind) or _FRAMES.get(kind):
        return size
    if kind == _ARISTA and word(data, at) in _ARISTA_KINDS and data[at + 3] >> 4 in _ARISTA_SIZES:
        return _ARISTA_SIZES[data[at + 3] >> 4]
    if kind == _MACSEC and not data[at] & 0x0C:
        # It is signed and not encrypted, and may name its channel.
        return 14 if data[at] & 0x20 else 6
    if kind > _LONGEST_FRAME:
        raise Foreign(_NAMES.get(kind) or f"EtherType {kind:#06x}")
    if not data.startswith(_SNAP, at):
        raise Foreign("LLC")
    return len(_SNAP)


def ip_after(kind: int, data: bytes, at: int) -> int:
    """`at` is where the content of this EtherType starts."""
    while kind not in (IPV4, IPV6):
        if kind in _LABELLED:
            kind, at = _after_labels(data, at)
        elif kind == _PPPOE:
            kind, at = _in_ppp(data, at + 6)
        else:
            at += _header_size(kind, data, at) + 2
            if at > len(data):
                raise Damaged(_CUT)
            kind = word(data, at - 2)
    return at


def _ip_in_erf(data: bytes) -> int:
    if data[8] & 0x7F not in _ERF_ETHERNET:
        raise Foreign("ERF with no Ethernet")
    at, more = 16, data[8] & 0x80
    while more:
        at, more = at + 8, data[at] & 0x80
    return ip_after(ETHERNET, data, at + 2)


def dropped_before(link: int, data: bytes) -> int:
    """The packets that the capturing card says it lost before this one."""
    return word(data, 12) if link == _ERF_LINK and data[8] & 0x7F == _ERF_ETHERNET[0] else 0


def ip_in_link(link: int, data: bytes) -> int:
    if link in _TYPED_LINKS:
        at, start = _TYPED_LINKS[link]
        if start > len(data):
            raise Damaged(_CUT)
        return ip_after(word(data, at), data, start)
    if link in _BARE_LINKS:
        return _BARE_LINKS[link]
    if link in _PPP_LINKS:
        kind, at = _in_ppp(data, 2 * data.startswith(b"\xff\3"))
        return ip_after(kind, data, at)
    if link == _PPPOE_LINK:
        return ip_after(_PPPOE, data, 0)
    if link == _ERF_LINK:
        return _ip_in_erf(data)
    raise UnknownLink


def holds_ip(link: int, data: bytes) -> bool:
    try:
        first = data[ip_in_link(link, data)]
    except (Damaged, Foreign, UnknownLink, IndexError, struct.error):
        return False
    return first == 0x45 or first >> 4 == 6
