"""What the compiled part of the engine offers."""

from array import array
from typing import Any, Protocol

from .envelope_plans import Envelope

NO_DATAGRAMS, ENVELOPED = -1, -2


class Native(Protocol):
    """Each way of reading returns where it stopped, and whether that was only for want of room."""

    numbered: int
    """The `_message` of the last row."""
    taken: int
    passed: int
    """Counts of the messages that were written, and of those that were not wanted."""
    full: bool
    waits: bool
    """Whether `stream` last stopped at a message that only lacks its end."""

    def stream(
        self,
        data: bytes,
        at: int,
        base: int,
        place: tuple[int, int, int | None, tuple[str, str]] | None,
        least_end: int,
        dictionary: list[Any] | None,
        forms: bytes,
        enveloped: bool,
        /,
    ) -> tuple[int, bool, list[Any]]:
        """Without a `place`, a message's offset counts from `base`."""

    def packets(
        self,
        data: bytes,
        arrays: "tuple[array[int], ...]",
        dropped: bytes,
        lanes: list[tuple[str, str, bytearray | None]],
        index: int,
        skip: int,
        /,
    ) -> tuple[int, bool]:
        """A packet is taken whole or not at all. `skip` may also be NO_DATAGRAMS or ENVELOPED."""

    def log(self, data: bytes, at: int, line: int, /) -> tuple[int, bool, int]: ...
    def enclose(self, envelope: Envelope, /) -> None: ...
    def take(self) -> list[tuple[Any, Any]]:
        """Each table's key with its columns or its text. Shared text has the key None."""
