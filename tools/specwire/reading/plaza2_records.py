"""Plaza II records as a program dumps them: all of one table, with no heading."""

import io
from collections.abc import Iterator

from specwire_runtime import DecodeError

from .capture import Fault, Report
from .hex_text import first_bytes, hex_lines
from .package_decoder import Codec
from .placed_messages import Row


def has_headings(codec: Codec, head: bytes, *, is_hex: bool) -> bool:
    data = first_bytes(head) if is_hex else head
    return any(name.encode() + b"\0" in data for name in codec.schema.messages)


def bare_rows(
    codec: Codec, stream: io.BufferedReader, report: Report, kind: type, *, is_hex: bool
) -> Iterator[Row]:
    """In hex, the lines form one run of records."""
    size, rest, offset = codec.schema.records[kind].size, b"", 0
    lines = hex_lines(stream) if is_hex else ((None, c) for c in iter(stream.read1, b""))

    def row(record: bytes, line: int | None) -> Row:
        try:
            message = codec.package.unpack(kind, record)
        except DecodeError as error:
            message = error.with_traceback(None)
        return message, line, None, None if is_hex else offset, None, None, None, None, record

    line = None
    for line, data in lines:
        if isinstance(data, ValueError):
            report(Fault(f"{data}; the rest is skipped", line=line))
            return
        rest += data
        whole = len(rest) - len(rest) % size
        for at in range(0, whole, size):
            yield row(rest[at : at + size], line)
            offset += size
        rest = rest[whole:]
    if rest:
        yield row(rest, line)
