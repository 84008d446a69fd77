"""Which address is tried next, and when."""

from typing import Final

from .machine import Address
from .options import Reconnect

_EXCUSES: Final = 3
_SHORT_SESSIONS: Final = 2


class Rota:
    """A round tries each address once, starting with the last good one."""

    def __init__(self, addresses: list[Address], policy: Reconnect) -> None:
        self.addresses = addresses
        self.refusal: Exception | None = None
        """How an address of this round refused the login. The others still get their turn."""
        self._policy = policy
        self._turn = 0
        self._failures = 0
        self._excuses = 0
        self._short_sessions = 0
        self._ever_succeeded = False

    @property
    def address(self) -> Address:
        return self.addresses[self._turn % len(self.addresses)]

    def succeeded(self) -> None:
        self._failures = self._excuses = 0
        self._ever_succeeded = True
        self.refusal = None

    def excused(self) -> float | None:
        """The pause before the same address is tried again, unless that has happened too often."""
        if self._excuses >= _EXCUSES:
            return None
        self._excuses += 1
        return self._policy.delay

    def pass_on(self) -> None:
        """Try the next address, though this one has not failed."""
        self._turn += 1

    def failed(self) -> float | None:
        """An attempt gave no session. The pause before the next, or None to give up."""
        self._failures += 1
        self._turn += 1
        return self._pause()

    def lost(self, *, short: bool) -> float | None:
        """As `failed`, for a session that ended. An address whose sessions never last is left."""
        self._short_sessions = self._short_sessions + 1 if short else 0
        if self._short_sessions >= _SHORT_SESSIONS:
            self._short_sessions = 0
            self._turn += 1
        return self._pause()

    def _pause(self) -> float | None:
        policy = self._policy
        rounds, within = divmod(self._failures, len(self.addresses))
        if within:
            return 0.0
        allowed = policy.rounds if self._ever_succeeded else policy.first_rounds
        if self.refusal is not None or (allowed is not None and rounds >= allowed):
            return None
        return policy.pause(rounds if self._ever_succeeded else rounds - 1)
