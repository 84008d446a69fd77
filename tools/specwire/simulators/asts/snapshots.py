"""A snapshot: where a connection stood in each open table. The real one's contents are unknown."""

import json
import zlib
from typing import NamedTuple

from .codes import Code, Failure

_MARK = b"\0SNAP\0"
"""With zero bytes, which a caller that takes a snapshot for a C string loses."""


class Place(NamedTuple):
    handle: int
    name: str
    params: bytes
    place: int


def write_snapshot(session: int, places: list[Place]) -> bytes:
    rows = [[each.handle, each.name, each.params.hex(), each.place] for each in places]
    return _MARK + zlib.compress(json.dumps([session, rows]).encode())


def read_snapshot(data: bytes) -> tuple[int, list[Place]]:
    try:
        session, rows = json.loads(zlib.decompress(data.removeprefix(_MARK)))
        return session, [Place(h, name, bytes.fromhex(p), place) for h, name, p, place in rows]
    except (zlib.error, ValueError, TypeError):
        raise Failure(Code.TSMR, "the bytes are not a snapshot", mistake=True) from None
