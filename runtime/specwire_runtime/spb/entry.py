"""The gateways that the entry server names, and the order in which to try them (5.1.1)."""

from collections.abc import Iterable
from typing import Any

from ..session.machine import Address

RISK, BACKUP = 0x4, 0x4000
_TRIES = 3
_PAUSE = 0.5


def _parse(text: str) -> Address | None:
    host, _, port = text.strip().rpartition(":")
    if host and port.isascii() and port.isdigit() and 0 < int(port) < 65536:
        return host.strip("[]"), int(port)
    return None


class Gateways:
    def __init__(self) -> None:
        self._tries: list[Address] = []
        self._offers = 0
        self.due = 0.0

    def offer(self, entries: Iterable[Any]) -> bool:
        """Plan the attempts, backups last. False if no entry is a risk gateway."""
        usable = sorted((e for e in entries if e.type & RISK), key=lambda e: bool(e.type & BACKUP))
        addresses = [address for entry in usable if (address := _parse(entry.address))]
        if addresses:
            # A gateway that hangs uses up a whole attempt, so the next one starts elsewhere.
            first = self._offers % len(addresses)
            addresses = addresses[first:] + addresses[:first]
        self._offers += 1
        self._tries = [address for address in addresses for _ in range(_TRIES)]
        self.due = 0.0
        return bool(addresses)

    def take(self, now: float) -> Address | None:
        return self._tries.pop(0) if self._tries and now >= self.due else None

    def failed(self, now: float) -> bool:
        """A connection was not made. Whether there is more to try."""
        self.due = now + _PAUSE
        return bool(self._tries)

    def succeeded(self) -> None:
        self._offers = 0

    def clear(self) -> None:
        self._tries = []
