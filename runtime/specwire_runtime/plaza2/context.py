"""What the parts of a session share: its settings, clock and log, and the way to the event loop."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Final

from ..session.log import MessageLog
from ..session.machine import Clock
from ..text import printable
from .layouts import Records
from .options import Settings

CHECK_EVERY: Final = 0.1
"""Seconds between looks at the state of an open listener or publisher."""

_logger: Final = logging.getLogger("specwire.session")


class Context:
    def __init__(self, settings: Settings, records: Records, clock: Clock) -> None:
        self.settings, self.records, self.clock = settings, records, clock
        self.now = clock.monotonic
        self.log = MessageLog(settings.log) if settings.log is not None else None
        self.rows_told = 0
        self._news: list[Callable[[], object]] = []

    def tell(self, function: Callable[..., object], *arguments: object) -> None:
        """Have a function run on the event loop, after those told before."""
        self._news.append(partial(function, *arguments))

    def take_news(self) -> list[Callable[[], object]]:
        news, self._news = self._news, []
        return news

    def write(self, kind: str, text: str) -> None:
        if self.log:
            self.log.add(self.clock.time_ns(), kind, text)

    def event(self, text: str, level: int = logging.INFO) -> None:
        self.write("event", text)
        _logger.log(level, "%s: %s", self.settings.app_name, printable(text))

    def flush(self) -> None:
        if self.log:
            self.log.flush()
