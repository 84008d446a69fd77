"""What the command line asks for, and how a run answers while it lasts."""

import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Asked:
    """The options of `certify`, under their own names. One that was not given is None or empty."""

    suite: str
    listen: bool = False
    host: str | None = None
    port: int | None = None
    mode: str | None = None
    login: str | None = None
    copy_login: str | None = None
    account: str | None = None
    instrument: list[str] = field(default_factory=list)
    service: list[str] = field(default_factory=list)
    optional: bool = False
    trader: bool = False
    wait: float | None = None
    timeout: float | None = None
    log: Path | None = None
    recordings: list[str] = field(default_factory=list)
    """The files of `--from`."""
    command: list[str] = field(default_factory=list)
    """The arguments after the suite's name."""
    extra: dict[str, list[str]] = field(default_factory=dict)
    """The registry's options that were given. A flag has no values."""

    def value(self, option: str, default: str = "") -> str:
        return next(reversed(self.extra.get(option, ())), default)


@contextmanager
def on_interrupt(stop: Callable[[], object]) -> Iterator[None]:
    """Ctrl-C and SIGTERM call `stop`, so that a run can end in order and have its reports made."""
    with ExitStack() as handlers:
        for number in (signal.SIGINT, signal.SIGTERM):
            before = signal.signal(number, lambda *_: stop())
            handlers.callback(signal.signal, number, before)
        yield
