"""Single values of a tab-separated file."""

import ipaddress
import re
from datetime import date

EMPTY = "-"
PADDED_SECRET = "starts or ends with a space, which the file cannot carry; type it without"

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_DATE = re.compile(r"([0-9]{1,2})\.([0-9]{1,2})\.(?:20)?([0-9]{2})")
_INTEGER = re.compile(r"-?[0-9]{1,19}|0[xX][0-9a-fA-F]{1,16}")


def unquote(cell: str, *, always: bool = False) -> str:
    """Undo a spreadsheet's quoting.

    Excel quotes only a cell with a quote or a list separator in it, so other
    quotes are the user's own text, unless the whole file is quoted (`always`).
    """
    match = _QUOTED.fullmatch(cell)
    if match and (always or any(mark in match[1] for mark in '",;')):
        return match[1].replace('""', '"')
    return cell


def text_fault(text: str) -> str:
    """Why the text cannot stand in a cell; empty where it can."""
    if any(ord(character) < 0x20 or character == "\x7f" for character in text):
        return "holds a tab, a line break or another control character"
    if text == EMPTY:
        return f"{EMPTY!r} stands for an empty field"
    if text != text.strip():
        return "starts or ends with a space"
    if text != unquote(text):
        return "is wrapped in quotes, and would be read as a spreadsheet's quoting"
    return ""


def addresses_fault(text: str) -> str:
    """Checks a comma-separated list of A.B.C.D, A.B.C.D/BITS and A.B.C.D/M.M.M.M."""
    for item in text.split(","):
        address, slash, mask = item.strip().partition("/")
        try:
            # The document pads its parts to three digits; ipaddress refuses leading zeros.
            plain = re.sub(r"\b0{1,2}(?=[0-9])", "", address + slash + mask)
            network = ipaddress.IPv4Network(plain, strict=False)
        except ValueError:
            return f"{item!r} is not an IPv4 address, with or without a mask"
        if "." in mask and str(network.netmask) != plain.partition("/")[2]:
            return f"{mask!r} is not a network mask"
    return ""


def read_date(text: str) -> date:
    if match := _DATE.fullmatch(text):
        try:
            return date(2000 + int(match[3]), int(match[2]), int(match[1]))
        except ValueError:
            pass
    raise ValueError(f"{text!r} is not a date written DD.MM.YY")


def read_integer(text: str) -> int:
    if not _INTEGER.fullmatch(text):
        raise ValueError(f"{text!r} is not a decimal or 0x hexadecimal integer")
    return int(text, 16 if "x" in text.lower() else 10)
