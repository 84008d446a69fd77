"""Which FIX a dictionary is of, from the attributes of its root."""

import re
from pathlib import PurePath
from typing import NamedTuple

from ...language.xml_document import Element

APPLICATION_VERSIONS = {
    "4.0": "2", "4.1": "3", "4.2": "4", "4.3": "5", "4.4": "6",
    "5.0": "7", "5.0 SP1": "8", "5.0 SP2": "9", "5.0 SPLatest": "10",
}  # fmt: skip
"""The values of ApplVerID."""

_NUMBER = re.compile(r"(?:FIXT?\.?)?([0-9])\.?([0-9])(?:\W*SP\W*([0-9]))?\.*", re.I)


class Version(NamedTuple):
    kind: str
    """FIX or FIXT."""
    number: str
    service_pack: str
    slips: list[str]


def read_version(root: Element, file: str) -> Version:
    kind, major, minor, pack = (
        root.get(name, "").strip() for name in ("type", "major", "minor", "servicepack")
    )
    if major == "Latest":
        return Version("FIX", "5.0", major, [])
    slips = []
    stated = f"{major}.{minor}"
    if found := _NUMBER.fullmatch(stated):
        number, pack = f"{found[1]}.{found[2]}", found[3] or pack.upper().removeprefix("SP")
    else:
        number = f"{major or 4}.{minor or 4}"
    if number != stated:
        slips.append(f"major and minor say {stated!r}, which is read as {number}")
    if not re.fullmatch(r"FIX[A-Z]*", kind):
        given, kind = kind, "FIXT" if kind.upper() == "FIXT" or number == "1.1" else "FIX"
        if given or kind == "FIXT":
            slips.append(f"the type {given!r} is read as {kind}")
    named = re.search(r"SP([12])(?![0-9])", PurePath(file).name, re.I)
    if number == "5.0" and not pack and named:
        pack = named[1]
        slips.append(f"servicepack is missing, and is taken from the file's name: {pack}")
    return Version(kind, number, pack, slips)
