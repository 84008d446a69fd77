"""The ways in which a mirror port wraps an Ethernet frame that holds IPv4."""

import struct

from capture_helpers import ethernet, ip, udp_body

SWITCH, PROBE = ("192.0.2.1", 50000), ("192.0.2.2", 4789)


def tagged(text):
    return lambda frame: frame[:12] + bytes.fromhex(text) + frame[12:]


def carried(text, start):
    return lambda frame: frame[:12] + bytes.fromhex(text) + frame[start:]


def in_ip(protocol, text, start=0):
    return lambda frame: ethernet(ip(protocol, bytes.fromhex(text) + frame[start:], SWITCH, PROBE))


def in_udp(port, text):
    def wrap(frame):
        body = udp_body(bytes.fromhex(text) + frame, SWITCH, (PROBE[0], port))
        return ethernet(ip(17, body, SWITCH, PROBE))

    return wrap


def pppoe(frame):
    return frame[:12] + struct.pack(">5H", 0x8864, 0x1100, 7, len(frame) - 12, 0x21) + frame[14:]


def in_ipv6(frame):
    return ethernet(
        struct.pack(">B3xHBB32x", 0x60, len(frame) - 14, 4, 9) + frame[14:], b"\x86\xdd"
    )


WRAPPERS = {
    "VN-Tag": tagged("8926 80010002 8100 0005"),
    "E-Tag": tagged("893f 000000010000"),
    "Cisco metadata": tagged("8909 010100010005"),
    "Arista 64": tagged("d28b 0001 0010 6ab0000000000005"),
    "Arista 48 UTC": tagged("d28b 0001 0120 000100000005"),
    "Arista 64, later chips": tagged("d28b 0001 0111 6ab0000000000005"),
    "Cisco time stamp": tagged("8905 112233445566"),
    "Metamako trailer": lambda frame: frame + bytes.fromhex("11223344 6553f100000000050100070a"),
    "MPLS": carried("8847 00010040 00011140", 14),
    "MPLS pseudowire": carried("8847 00011140 00000001", 0),
    "PPPoE": pppoe,
    "IP in IP": in_ip(4, "", 14),
    "IP in IPv6": in_ipv6,
    "GRE": in_ip(47, "0000 0800", 14),
    "GRE with options": in_ip(47, "b000 6558 00000000 00000001 00000002"),
    "ERSPAN I": in_ip(47, "0000 88be"),
    "ERSPAN II": in_ip(47, "1000 88be 00000001 1000000100000000"),
    "ERSPAN III": in_ip(47, "1000 22eb 00000001 20000001 00000009 00000006"),
    "ERSPAN III, longer": in_ip(47, "1000 22eb 00000001 20000001 00000009 00000007 0c" + "00" * 7),
    "VXLAN": in_udp(4789, "08000000 00002a00"),
    "Geneve": in_udp(6081, "0100 6558 00002a00 01020300"),
}
RARE = {
    "backbone bridge": carried("88e7 00000001", 0),
    "signed MACsec": lambda frame: tagged("88e5 2000 00000001 0200000000010001")(frame) + bytes(16),
    "MPLS around a tagged frame": carried("8847 00011140 444ca8000001 020000000001 8100 0005", 12),
    "MPLS in IP": in_ip(137, "00011140", 14),
    "MPLS in UDP": in_udp(6635, "00011140 00000001"),
    "GRE in UDP": in_udp(4754, "0000 6558"),
    "EtherIP": in_ip(97, "3000"),
    "VXLAN-GPE": in_udp(4790, "0c000003 00002a00"),
    "TZSP": in_udp(37008, "01000001 00 2804 00000009 01"),
}
"""Those that the compiled reader leaves to Python."""
WRAPPERS |= RARE
