"""gzip and zstd, told by their first bytes."""

import gzip
import io
import re
import sys
import zlib
from collections.abc import Callable
from typing import Any

from .faults import Fault, Report

CHUNK = 1 << 16
_HEAD = 12
_ZSTD = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")
_OTHERS = re.compile(
    rb"(?P<zip>PK\x03\x04.\0)|(?P<xz>\xfd7zXZ\0)|(?P<bzip2>BZh\d1AY&SY)|(?P<lz4>\x04\x22M\x18)",
    re.S,
)


class _Chunks(io.RawIOBase):
    """A stream whose first read is long enough to tell its kind by, even from a slow pipe."""

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read = read
        self._head = b""
        while len(self._head) < _HEAD and (more := read(CHUNK - len(self._head))):
            self._head += more
        self._ended = len(self._head) < _HEAD

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._head = self._head[: len(buffer)], self._head[len(buffer) :]
        if not data and not self._ended:
            data = self._read(len(buffer))
            self._ended = not data
        buffer[: len(data)] = data
        return len(data)


def _guarded(
    file: io.BufferedIOBase, name: str, error: type[Exception], report: Report
) -> io.BufferedReader:
    """What can be unpacked: damage is reported, and ends the stream."""
    done = 0

    def read(size: int) -> bytes:
        nonlocal done
        try:
            data = file.read1(size)
        except EOFError:
            report(Fault(f"the {name} data is cut off", offset=done))
        except (error, gzip.BadGzipFile) as damage:
            report(Fault(f"the {name} data is damaged: {damage}", offset=done))
        else:
            done += len(data)
            return data
        return b""

    return io.BufferedReader(_Chunks(read), CHUNK)


def buffered(stream: io.BufferedIOBase) -> io.BufferedReader:
    return io.BufferedReader(_Chunks(getattr(stream, "read1", None) or stream.read), CHUNK)


def unpacked(stream: io.BufferedIOBase, report: Report) -> io.BufferedReader:
    """The stream's content, decompressed if need be. Closing it leaves `stream` open."""
    plain = buffered(stream)
    head = plain.peek()
    if head.startswith(b"\x1f\x8b\x08"):
        return _guarded(gzip.GzipFile(fileobj=plain), "gzip", zlib.error, report)
    if _ZSTD.match(head):
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd
        return _guarded(zstd.ZstdFile(plain), "zstd", zstd.ZstdError, report)
    if other := _OTHERS.match(head):
        report(Fault(f"only gzip and zstd are read: unpack this {other.lastgroup} file first"))
        return buffered(io.BytesIO())
    return plain
