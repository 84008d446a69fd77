"""gzip, zstd, xz and bzip2, told by their first bytes."""

import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Callable
from typing import Any

from .faults import Fault, Report
from .formats import unread_archive

CHUNK = 1 << 16
_HEAD = 12
_ZSTD = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
_MAX_LAYERS = 4
_USUAL_RATIO = 4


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


class _Members:
    """Archives back to back. The library's files would end silently at a damaged second one."""

    def __init__(self, file: io.BufferedReader, decompressor: Callable[[], Any]) -> None:
        self._file, self._make, self._member = file, decompressor, decompressor()

    def read1(self, size: int) -> bytes:
        while True:
            data = b""
            if self._member.eof:
                # Zeros may pad an archive.
                data = self._member.unused_data.lstrip(b"\0")
                while not data:
                    if not (data := self._file.read1(CHUNK)):
                        return b""
                    data = data.lstrip(b"\0")
                self._member = self._make()
            elif self._member.needs_input and not (data := self._file.read1(CHUNK)):
                raise EOFError
            if content := self._member.decompress(data, size):
                return bytes(content)


def _guarded(
    file: gzip.GzipFile | _Members, name: str, error: type[Exception], report: Report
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


def _decompressed(plain: io.BufferedReader, report: Report) -> io.BufferedReader | None:
    head = plain.peek()
    if head.startswith(b"\x1f\x8b\x08"):
        return _guarded(gzip.GzipFile(fileobj=plain), "gzip", zlib.error, report)
    if _ZSTD.match(head):
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd
        return _guarded(_Members(plain, zstd.ZstdDecompressor), "zstd", zstd.ZstdError, report)
    if head.startswith(b"\xfd7zXZ\0"):
        import lzma

        return _guarded(_Members(plain, lzma.LZMADecompressor), "xz", lzma.LZMAError, report)
    if _BZIP2.match(head):
        import bz2

        return _guarded(_Members(plain, bz2.BZ2Decompressor), "bzip2", OSError, report)
    return None


def likely_size(path: str | os.PathLike[str]) -> int:
    """About how many bytes a file holds once it is unpacked; 0 for a pipe."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return 0
    with open(path, "rb") as file:
        is_packed = _decompressed(buffered(file), lambda _: None) is not None
    return os.path.getsize(path) * (_USUAL_RATIO if is_packed else 1)


def unpacked(stream: io.BufferedIOBase, report: Report) -> io.BufferedReader:
    """The stream's content, decompressed if need be. Closing it leaves `stream` open."""
    content = buffered(stream)
    for _ in range(_MAX_LAYERS):
        if not (inner := _decompressed(content, report)):
            refusal = unread_archive(content.peek())
            break
        content = inner
    else:
        refusal = f"the file is compressed {_MAX_LAYERS} times or more: unpack it first"
    if refusal:
        report(Fault(refusal))
        return buffered(io.BytesIO())
    return content
