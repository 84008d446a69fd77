"""What the parts of a session share: its settings, its clock, its log, and the way to its user."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ..session.errors import JournalError
from ..session.log import MessageLog
from ..session.machine import Clock
from .options import Settings

_LOGGER = logging.getLogger("specwire.session")

Post = Callable[[Callable[[], object]], object]
"""Runs a function on the user's thread. All that the user sees or is told goes through it."""


class Context:
    def __init__(self, settings: Settings, clock: Clock, post: Post) -> None:
        self.settings, self.clock, self.post = settings, clock, post
        self.decimals: dict[tuple[str, str], int] = {}
        target = settings.log
        if callable(write := target):
            target = lambda line: post(partial(write, line))  # noqa: E731
        self._log = None if target is None else MessageLog(target)

    def now(self) -> float:
        return self.clock.monotonic()

    def announce(self, text: str) -> None:
        """A call that is about to be made, and must not be if this raises JournalError."""
        if self._log:
            self._log.add(self.clock.time_ns(), "out", text)
            self._log.flush()

    def record(self, kind: str, text: str) -> None:
        """What has happened stands, whatever the log does: the next `announce` reports a fault."""
        if kind == "event":
            _LOGGER.info("%s", text)
        if self._log:
            self._log.add(self.clock.time_ns(), kind, text)
            with suppress(JournalError):
                self._log.flush()

    def close(self) -> None:
        if self._log:
            self._log.close()
