"""Puts fragmented IP packets together."""

from dataclasses import dataclass, field

from .faults import Fault, Report
from .window import Packet

MAX_UNFINISHED = 256
MAX_FRAGMENTS = 256
_REMEMBERED = 64
_MAX_SIZE = 1 << 16
_LIFETIME = 30 * 10**9


@dataclass
class _Unfinished:
    number: int
    offset: int
    time: int
    parts: dict[int, bytes] = field(default_factory=dict)
    held: int = 0
    size: int | None = None
    wanted: bool = True
    is_copy: bool = False
    """Whether each part so far repeats one of a finished packet, as a mirror port's often do."""


class Fragments:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._unfinished: dict[bytes, _Unfinished] = {}
        self._finished: dict[bytes, dict[int, bytes]] = {}

    def add(
        self, key: bytes, packet: Packet, at: int, body: bytes, last: bool, wanted: bool | None
    ) -> bytes | None:
        """The whole content, if this part completes it. Only the first part knows `wanted`."""
        number, offset, time = packet[0], packet[1], packet[2] or 0
        is_copy = self._finished.get(key, {}).get(at) == body
        # The 16-bit identification comes round again, and must not meet an old part.
        if (old := self._unfinished.get(key)) and (
            time - old.time > _LIFETIME
            or old.parts.get(at, body) != body
            or (old.is_copy and not is_copy and 0 not in old.parts)
        ):
            self._drop(key)
        entry = self._unfinished.setdefault(key, _Unfinished(number, offset, time, is_copy=True))
        entry.is_copy &= is_copy
        entry.held += 0 if at in entry.parts else len(body)
        entry.parts[at] = body
        entry.wanted = entry.wanted if wanted is None else wanted
        entry.size = at + len(body) if last else entry.size
        if entry.held == entry.size:
            whole = b""
            while part := entry.parts.get(len(whole)):
                whole += part
            if len(whole) == entry.size:
                self._finished.pop(key, None)
                self._finished[key] = self._unfinished.pop(key).parts
                if len(self._finished) > _REMEMBERED:
                    del self._finished[next(iter(self._finished))]
                return whole
        if entry.held > _MAX_SIZE or len(entry.parts) >= MAX_FRAGMENTS:
            self._drop(key)
        elif len(self._unfinished) > MAX_UNFINISHED:
            self._drop(next(iter(self._unfinished)))
        return None

    def _drop(self, key: bytes) -> None:
        entry = self._unfinished.pop(key)
        if entry.wanted and not entry.is_copy:
            cause = "the other fragments of this IP packet are missing"
            self._report(Fault(cause, entry.number, entry.offset))

    def finish(self) -> None:
        for key in list(self._unfinished):
            self._drop(key)
