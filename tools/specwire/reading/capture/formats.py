"""Names the captures and archives that are not read, so that none is taken for a dump or a log."""

import re
import struct

_DATE = rb"[\xb2-\xff]\x07[\x01-\x0c][\x01-\x1f][\0-\x17][\0-\x3b]{2}"
_CAPTURES = {
    "an InfoVista 5View": rb"\xaa{4}.\0\0\0",
    "a btsnoop": rb"btsnoop\0",
    "a CommView NCF": rb"(..)\1\0" + _DATE,
    "a CommView NCFX": rb"..\0\0" + _DATE,
    "a Catapult DCT2000": rb"Session Transcript",
    "an Endace ERF": rb".{8}(\x02.{21}|\x82.{29})\x08\0\x45|.{8}\x9b.{3}\0\0..\x11",
    "an EyeSDN": rb"EyeSDN",
    "a K12 text": rb"\+-{9}\+-",
    "a Tektronix K12 rf5": rb"\0\0\x02\0\x12\x05\0\x10",
    "a Novell LANalyzer": rb"[\x01\x07]\x10\x4c\0\x01\x05",
    "a Microsoft NetMon": rb"RTSS.\x01|GMBU.\x02",
    "an HP-UX nettl": rb"TR\0\x64\0\0\0",
    "a Sniffer": rb"TRSNIFF data",
    "a NetXray or Windows Sniffer": rb"XCP\0\d{3}\.",
    "a NetScaler": rb".{4,8}NetScaler ",
    "a Viavi Observer": rb"ObserverPktB",
    "a Sun snoop": rb"snoop\0\0\0",
    "a Visual Networks": rb"\x05VNF",
}
_ARCHIVES = {
    "zip": rb"PK\x03\x04.\0",
    "lz4": rb"\x04\x22M\x18",
    "lzma": rb"\x5d\0\0..\xff{7}",
    "lzip": rb"LZIP\x01",
    "Unix compress": rb"\x1f\x9d\x90",
    "7z": rb"7z\xbc\xaf\x27\x1c",
    "rar": rb"Rar!\x1a\x07",
    "tar": rb".{257}ustar(\0| +\0)",
}
_IPV4 = rb"(\x45.{8}[\x06\x11\x2f].{10})"
_ON_ETHERNET = re.compile(rb"\x08\0" + _IPV4, re.S)
_ON_ANY_LINK = re.compile(rb"(?=\x45.[\0-\x23]...[\0\x20\x40]\0)" + _IPV4, re.S)
_IPV6 = re.compile(rb"\x86\xdd[\x60-\x6f]...[\0-\x23].[\x06\x11\x2f]", re.S)
_CONVERT = "convert it with `editcap -F pcapng`"


def _named(patterns: dict[str, bytes], head: bytes) -> str | None:
    return next((name for name, form in patterns.items() if re.match(form, head, re.S)), None)


def unread_archive(head: bytes) -> str | None:
    name = _named(_ARCHIVES, head)
    return name and f"only gzip, zstd, xz and bzip2 are read: unpack this {name} file first"


def _holds_packets(head: bytes, text: bool) -> bool:
    """Where `text` is expected any IP header tells, and elsewhere one whose checksum is right."""
    headers = _ON_ETHERNET.findall(head)
    if text and (headers or _IPV6.search(head)):
        return True
    headers += _ON_ANY_LINK.findall(head) if text else []
    return any(sum(struct.unpack(">10H", header)) % 0xFFFF == 0 for header in headers)


def unread_capture(head: bytes, *, text: bool) -> str | None:
    """Why a file that is neither pcap nor pcapng is refused, if it is a capture all the same."""
    if name := _named(_CAPTURES, head):
        return f"this is {name} capture, and only pcap and pcapng are read: {_CONVERT}"
    if _holds_packets(head, text):
        return (
            "this file holds network packets, but does not start as pcap or pcapng does: "
            f"join it to its first part, or {_CONVERT}"
        )
    return None
