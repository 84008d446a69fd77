"""The way to a gateway: the entry server names them, and each gets its turn (5.1.1)."""

from collections.abc import Iterable
from enum import Enum, auto
from typing import Final

from ..session.machine import NEVER, Address
from .codes import GatewayType
from .interface import Entry

_TRIES: Final = 3
_PAUSE: Final = 0.5
_SHORT_SESSIONS: Final = 2


class Stage(Enum):
    OFFLINE = auto()
    ASKING = auto()
    """The entry server, for its gateways."""
    RENEWING = auto()
    """Asking it again before the next gateway, which expects us only for a while afterwards."""
    DIALLING = auto()
    LOGGING_IN = auto()
    OPEN = auto()
    DISMISSED = auto()
    """The gateway has sent Logout, and what is missing is fetched before we hang up."""


class Step(Enum):
    BEGIN = auto()
    NAMED = auto()
    CONNECTED = auto()
    REFUSED = auto()
    """The connection was not made, and that took no time."""
    FAILED = auto()
    LOGON = auto()
    LOGOUT = auto()


_MOVES: Final = {
    Stage.OFFLINE: {Step.BEGIN: Stage.ASKING},
    Stage.ASKING: {Step.NAMED: Stage.DIALLING},
    Stage.RENEWING: {
        Step.NAMED: Stage.DIALLING,
        Step.REFUSED: Stage.DIALLING,
        Step.FAILED: Stage.DIALLING,
    },
    Stage.DIALLING: {
        Step.CONNECTED: Stage.LOGGING_IN,
        Step.REFUSED: Stage.DIALLING,
        Step.FAILED: Stage.RENEWING,
    },
    Stage.LOGGING_IN: {Step.LOGON: Stage.OPEN, Step.FAILED: Stage.RENEWING},
    Stage.OPEN: {Step.LOGOUT: Stage.DISMISSED},
    Stage.DISMISSED: {Step.LOGOUT: Stage.DISMISSED},
}
"""A step that a stage does not list ends the attempt."""


def _parse(text: str) -> Address | None:
    host, _, port = text.strip().rpartition(":")
    if host and "?" not in host and port.isascii() and port.isdigit() and 0 < int(port) < 65536:
        return host.strip("[]"), int(port)
    return None


class Approach:
    def __init__(self) -> None:
        self.stage = Stage.OFFLINE
        self.due = NEVER
        """When the next link is to be opened."""
        self._entry: Address = ("", 0)
        self._gateways: list[Address] = []
        self._tries = 0
        self._short_sessions: dict[Address, int] = {}

    def move(self, step: Step) -> None:
        self.stage = _MOVES[self.stage].get(step, Stage.OFFLINE)

    def begin(self, entry: Address) -> None:
        self.end()
        self._entry = entry
        self.move(Step.BEGIN)

    def end(self) -> None:
        self.stage, self.due = Stage.OFFLINE, NEVER

    def offer(self, entries: Iterable[Entry]) -> bool:
        """Plan the attempts, backups last. False if no entry is a risk gateway."""
        if self.stage is Stage.ASKING:
            ranks: dict[Address, tuple[int, int]] = {}
            for entry in entries:
                address = _parse(entry.address)
                if address is not None and int(entry.type) & GatewayType.Risk:
                    failing = self._short_sessions.get(address, 0) // _SHORT_SESSIONS
                    ranks.setdefault(address, (failing, int(entry.type) & GatewayType.Backup))
            self._gateways, self._tries = sorted(ranks, key=ranks.__getitem__), 0
            if not ranks:
                return False
        self.move(Step.NAMED)
        self.due = 0.0
        return True

    def take(self) -> tuple[Address, str]:
        """Where the link that is due goes, and its service."""
        self.due = NEVER
        return (self._entry, "entry") if self.stage is Stage.RENEWING else (self._gateways[0], "")

    def failed(self, step: Step, now: float) -> bool:
        """A link has ended before a Logon. Whether there is more to try."""
        if self.stage is Stage.DIALLING or self.stage is Stage.LOGGING_IN:
            self._tries += 1
            if step is Step.FAILED or self._tries >= _TRIES:
                self._gateways, self._tries = self._gateways[1:], 0
        self.move(step)
        self.due = now + _PAUSE if step is Step.REFUSED else now
        return self.stage is not Stage.OFFLINE and len(self._gateways) > 0

    def session_ended(self, gateway: Address, *, short: bool) -> None:
        """A gateway whose sessions never last gives way to the others."""
        if short:
            self._short_sessions[gateway] = self._short_sessions.get(gateway, 0) + 1
        else:
            self._short_sessions.clear()
