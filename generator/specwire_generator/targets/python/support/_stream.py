"""Buffering for a stream of messages that may be cut anywhere."""

from collections.abc import Callable
from typing import Final, Generic, TypeVar

from mypy_extensions import i64

from specwire_runtime.errors import DecodeError, Incomplete

from ._values import as_bytes

M = TypeVar("M")

MAX_MESSAGE: Final = 1 << 20


def expect_end(data: bytes, end: i64, message: object) -> None:
    if end != len(data):
        cause = f"{len(data) - end} bytes follow the message; read a stream with Decoder"
        raise DecodeError(cause, "", end, type(message).__name__)


class Stream(Generic[M]):
    """Offsets in errors count from the start of the stream.

    A bad message raises DecodeError, or goes to `on_error`. Nothing before it is
    lost: the next call returns those messages, and reads on if the framing allows.
    """

    def __init__(self, *, on_error: Callable[[DecodeError], object] | None = None) -> None:
        self._on_error = on_error
        self._data = b""
        self._base = 0
        self._start: i64 = 0
        self._at: i64 = 0
        self._held: list[M] = []
        self._ended = False
        self._failure: DecodeError | None = None

    @property
    def offset(self) -> int:
        """Where the message that `pull` last read starts in the stream."""
        return self._base + int(self._start)

    @property
    def raw(self) -> bytes:
        """The bytes of the message that `pull` last read."""
        return self._data[self._start : self._at]

    def feed(self, chunk: bytes | bytearray | memoryview) -> list[M]:
        """The messages that this chunk completes."""
        self.push(chunk)
        while True:
            message = self.pull()
            if message is None:
                messages, self._held = self._held, []
                return messages
            self._held.append(message)

    def finish(self) -> list[M]:
        """End the stream: returns what is left, and a cut-off message is an error."""
        self.close()
        return self.feed(b"")

    def push(self, chunk: bytes | bytearray | memoryview) -> None:
        """Add bytes for `pull` to read."""
        if self._failure is None:
            self._base += int(self._at)
            self._data = self._data[self._at :] + as_bytes(chunk)
            self._start = self._at = 0

    def close(self) -> None:
        """Tell `pull` that no more bytes will come."""
        self._ended = True

    def pull(self) -> M | None:
        """The next whole message, if there is one."""
        while self._failure is None and self._at < len(self._data):
            self._start = self._at
            try:
                message = self._read()
            except DecodeError as error:
                if isinstance(error, Incomplete) and not self._ended:
                    if len(self._data) - self._start <= MAX_MESSAGE:
                        return None
                    error.cause = f"the message is longer than {MAX_MESSAGE} bytes"
                if self._at == self._start and not self._resynchronise():
                    self._failure = error
                error.offset += self._base
                if self._on_error is None:
                    raise
                self._on_error(error)
            else:
                if message is not None:
                    return message
        if self._failure is not None and self._on_error is None:
            raise self._failure.with_traceback(None)
        return None

    def _read(self) -> M | None:
        """Read at `_at`, and move it on as soon as the end is known. None is for no message."""
        raise NotImplementedError

    def _resynchronise(self) -> bool:
        """Move past a message whose end is unknown, if the encoding has a way."""
        return False
