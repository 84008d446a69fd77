"""The keyword arguments of `connect`."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final, TypedDict

from ..asts_wire.layout import CHARSET
from ..session.machine import Address
from ..session.options import Reconnect, check_address, check_positive
from ..session.state import State

_Path = str | os.PathLike[str]
_Log = _Path | Callable[[str], object] | None
_OWN: Final = ("HOST", "SERVER", "USERID", "PASSWORD", "INTERFACE", "BOARDS")


class Options(TypedDict, total=False):
    library: _Path | None
    """The mtesrl library. By default SPECWIRE_MTESRL names it, or the system finds it."""
    boards: Sequence[str]
    """The only boards to hear of; by default all."""
    refresh: float
    """Seconds between requests for updates."""
    settings: Mapping[str, str]
    """Further lines for MTEConnect."""
    backups: Sequence[Address]
    """Reserve servers, tried in turn."""
    journal: _Path | None
    """An SQLite file for snapshots and their rows. With None, nothing outlives the process."""
    fsync: bool
    rate: int | None
    """The most transactions in a second; None is no limit."""
    reconnect: Reconnect
    timeout: float
    """Seconds to wait for the server's answer, or for a connection to send on."""
    log: _Log
    on_state: Callable[[State, str], object] | None


def check_refresh(seconds: float) -> float:
    """The exchange allows ten requests a second, and may drop a client that is idle for longer."""
    if not isinstance(seconds, int | float) or not 0.1 <= seconds <= 30:
        raise ValueError(f"refresh must be from 0.1 to 30 seconds, not {seconds!r}")
    return seconds


def _line(name: str, value: object) -> bytes:
    """A value cannot end its line, and so add a setting. No error shows it."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9_.]+", name):
        raise ValueError("a setting's name has Latin letters, digits, `_` and `.` only")
    if not isinstance(value, str):
        raise TypeError(f"the setting {name} must be a str, not {type(value).__name__}")
    if value.isprintable() and len(data := value.encode(CHARSET, "ignore")) == len(value):
        return b"%b=%b" % (name.encode(), data)
    raise ValueError(f"the setting {name} must be one line of Latin or Cyrillic text")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `connect`, checked and with their defaults."""

    address: Address
    login: str
    password: str = field(repr=False)
    server: str
    interface: str
    library: _Path | None = None
    boards: Sequence[str] = ()
    refresh: float = 0.2
    settings: Mapping[str, str] = field(default_factory=dict)
    backups: Sequence[Address] = ()
    journal: _Path | None = None
    fsync: bool = False
    rate: int | None = None
    reconnect: Reconnect = Reconnect()
    timeout: float = 30.0
    log: _Log = None
    on_state: Callable[[State, str], object] | None = None

    def __post_init__(self) -> None:
        check_refresh(self.refresh)
        check_positive("timeout", self.timeout)
        if self.rate is not None:
            check_positive("rate", self.rate)
        if isinstance(self.boards, str):
            raise TypeError("boards is a list of codes, not one code")
        for name in self.settings:
            if str(name).upper() in _OWN:
                raise ValueError(f"{name} is not among the further settings: it has an argument")
        for address in self.addresses:
            self.text(address, self.password)

    @property
    def addresses(self) -> list[Address]:
        return [check_address(address) for address in (self.address, *self.backups)]

    def text(self, address: Address, password: str) -> bytes:
        """What MTEConnect takes."""
        own = "{}:{}".format(*address), self.server, self.login, password, self.interface
        lines = dict(zip(_OWN, own, strict=False))
        lines |= {"BOARDS": ",".join(self.boards)} if self.boards else {}
        # The library must not reconnect by itself: nobody says that it would not send again.
        usual = {"TIMEOUT": str(round(self.timeout * 1000) or 1), "RETRIES": "0", "LOGGING": "2,1"}
        given = {str(name).upper() for name in self.settings}
        lines |= {name: value for name, value in usual.items() if name not in given}
        return b"\r\n".join(_line(*pair) for pair in (*lines.items(), *self.settings.items()))
