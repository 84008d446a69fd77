"""Thrift's compact protocol, in which a Parquet file's footer is written. It needs no schema."""

import io
from typing import Any

Struct = dict[int, list[Any]]
"""By field number: its type and its value. A list's value is its items' type, and the items."""

_TRUE, _FALSE, _BYTE, _DOUBLE, _BINARY, _LIST, _STRUCT = 1, 2, 3, 7, 8, 9, 12
_INTEGERS = (4, 5, 6)
_WIDTHS = {_TRUE: 1, _FALSE: 1, _BYTE: 1, _DOUBLE: 8}
_LONG_LIST = 15


def _read_size(data: io.BytesIO) -> int:
    number = shift = 0
    while (byte := data.read(1)[0]) & 0x80:
        number, shift = number | (byte & 0x7F) << shift, shift + 7
    return number | byte << shift


def _read(data: io.BytesIO, kind: int) -> Any:
    if kind in _INTEGERS:
        number = _read_size(data)
        return number >> 1 ^ -(number & 1)
    if kind == _STRUCT:
        return read_struct(data)
    if kind == _LIST:
        count, inner = divmod(data.read(1)[0], 16)
        count = _read_size(data) if count == _LONG_LIST else count
        return inner, [_read(data, inner) for _ in range(count)]
    return data.read(_read_size(data) if kind == _BINARY else _WIDTHS[kind])


def read_struct(data: io.BytesIO) -> Struct:
    fields: Struct = {}
    number = 0
    while head := data.read(1)[0]:
        step, kind = divmod(head, 16)
        number = number + step if step else _read(data, _INTEGERS[0])
        fields[number] = [kind, None if kind in (_TRUE, _FALSE) else _read(data, kind)]
    return fields


def _size(number: int) -> bytes:
    return bytes([number]) if number < 0x80 else bytes([number & 0x7F | 0x80]) + _size(number >> 7)


def _written(kind: int, value: Any) -> bytes:
    if kind in _INTEGERS:
        return _size(value << 1 ^ value >> 63)
    if kind == _STRUCT:
        return struct_bytes(value)
    if kind == _LIST:
        inner, items = value
        head = bytes([min(len(items), _LONG_LIST) << 4 | inner])
        head += _size(len(items)) if len(items) >= _LONG_LIST else b""
        return head + b"".join(_written(inner, item) for item in items)
    return (_size(len(value)) if kind == _BINARY else b"") + bytes(value or b"")


def struct_bytes(fields: Struct) -> bytes:
    parts, last = [], 0
    for number, (kind, value) in fields.items():
        if 0 < number - last < 16:
            parts.append(bytes([number - last << 4 | kind]))
        else:
            parts.append(bytes([kind]) + _written(_INTEGERS[0], number))
        parts.append(_written(kind, value))
        last = number
    return b"".join(parts) + b"\0"
