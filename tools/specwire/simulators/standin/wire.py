"""The frames between a stand-in library and its simulator, which come from one installation.

A frame is its length in 8 bytes, then values. A value is its kind and its size, in 4 bytes each,
then an integer of 8 bytes, or bytes with 1 to 8 zeros that make a multiple of 8, or nothing.
A call's values are the function's name, the process, the library's copy, the thread, the depth
of callbacks, and the arguments. An answer's are the result and whatever else the function reads.
"""

import struct
from collections.abc import Iterable
from typing import Any

Value = int | bytes | None

_NONE, _INTEGER, _BYTES = range(3)
_HEAD = struct.Struct("=II")
_NUMBER = struct.Struct("=IIq")
_LENGTH = struct.Struct("=Q")
_LONGEST = 1 << 26


def pack_values(values: Iterable[Value]) -> bytes:
    """Values without a frame. Sent as one value, C can read them as an answer of their own."""
    parts = []
    for value in values:
        if value is None:
            parts.append(_HEAD.pack(_NONE, 0))
        elif isinstance(value, int):
            parts.append(_NUMBER.pack(_INTEGER, 8, value))
        else:
            parts += (_HEAD.pack(_BYTES, len(value)), value, bytes(8 - len(value) % 8))
    return b"".join(parts)


def pack(values: Iterable[Value]) -> bytes:
    body = pack_values(values)
    return _LENGTH.pack(len(body)) + body


def take_frame(buffer: bytearray) -> list[Any] | None:
    """Remove the first frame and return its values, or None until it is whole."""
    if len(buffer) < 8:
        return None
    end = 8 + _LENGTH.unpack_from(buffer)[0]
    if end > _LONGEST or end % 8:
        raise ValueError("the bytes are not a stand-in library's")
    if len(buffer) < end:
        return None
    values: list[Value] = []
    place = 8
    while place < end:
        kind, size = _HEAD.unpack_from(buffer, place)
        after = place + 8 + (size + 8 & ~7 if kind == _BYTES else size)
        if after > end or kind != _BYTES and (kind, size) not in ((_NONE, 0), (_INTEGER, 8)):
            raise ValueError(f"the value at byte {place} of a call is damaged")
        if kind == _BYTES:
            values.append(bytes(buffer[place + 8 : place + 8 + size]))
        else:
            values.append(_NUMBER.unpack_from(buffer, place)[2] if size else None)
        place = after
    del buffer[:end]
    return values
