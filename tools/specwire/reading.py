"""Raw files and logs to messages, each with where it came from."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from specwire_runtime import DecodeError
from specwire_runtime.text import marked_charset

from . import fixlog
from .packages import schema_of

_CHUNK = 1 << 16
MAX_TEXT_FILE = 64 << 20

Report = Callable[[str], None]


@dataclass(frozen=True, slots=True)
class Item:
    message: Any
    origin: dict[str, Any]


def _stream(decoder: Any, stream: io.BufferedReader) -> Iterator[Item]:
    while True:
        chunk = stream.read1(_CHUNK)
        decoder.push(chunk)
        if not chunk:
            decoder.close()
        while (message := decoder.pull()) is not None:
            yield Item(message, {"offset": decoder.offset})
        if not chunk:
            return


def _fix_log(package: ModuleType, stream: io.BufferedReader, report: Report) -> Iterator[Item]:
    lines: Iterator[bytes] = stream
    charset = marked_charset(stream.peek(4))
    if charset:
        lines = (line.encode() for line in io.TextIOWrapper(stream, charset, errors="replace"))
    found = False
    empty = not stream.peek(1)
    for line, frame in fixlog.frames(lines, schema_of(package).charset):
        found = True
        try:
            yield Item(package.decode(frame), {"line": line})
        except DecodeError as error:
            report(f"line {line}: {error}")
    if not found and not empty:
        report("no FIX message was found")


def read_items(
    package: ModuleType, stream: io.BufferedReader, report: Report, framing: str = "preamble"
) -> Iterator[Item]:
    """Every message that can be read. Each fault goes to `report`."""
    encoding = schema_of(package).encoding
    if encoding == "fix" and fixlog.is_log(stream.peek(_CHUNK)):
        yield from _fix_log(package, stream, report)
    elif encoding == "delimited":
        data = stream.read(MAX_TEXT_FILE + 1)
        try:
            if len(data) > MAX_TEXT_FILE:
                raise DecodeError(f"the file is larger than {MAX_TEXT_FILE >> 20} MiB")
            yield Item(package.decode(data), {"offset": 0})
        except DecodeError as error:
            for fault in package.check_file(data[:MAX_TEXT_FILE], form=False) or [error]:
                report(str(fault))
    else:
        options = {"framing": framing} if encoding == "fast" else {}
        decoder = package.Decoder(on_error=lambda error: report(str(error)), **options)
        yield from _stream(decoder, stream)
