"""Where a session stands, and how it may move."""

from collections.abc import Mapping
from enum import Enum, IntEnum, auto
from typing import Final


class State(Enum):
    DISCONNECTED = "disconnected"
    """Waiting for the next attempt."""
    CONNECTING = "connecting"
    """Logging on, or fetching messages that are known to be missing."""
    ACTIVE = "active"
    """Logged on, and lacking no message."""
    CLOSING = "closing"
    CLOSED = "closed"


class Phase(IntEnum):
    """An IntEnum, like the other keys of tables that are read at each step: it hashes in C."""

    WAITING = auto()
    LOGGING_ON = auto()
    RECOVERING = auto()
    """Logged on, so the user may send, but inbound messages are missing."""
    CURRENT = auto()
    DRAINING = auto()
    """Asked to stop, and fetching what is missing first."""
    LOGGING_OUT = auto()
    CLOSED = auto()


class Signal(Enum):
    DIALLED = auto()
    BEHIND = auto()
    CAUGHT_UP = auto()
    LINK_LOST = auto()
    STOP = auto()
    FAILED = auto()


_ONLINE: Final = {
    Signal.BEHIND: Phase.RECOVERING,
    Signal.CAUGHT_UP: Phase.CURRENT,
    Signal.LINK_LOST: Phase.WAITING,
    Signal.FAILED: Phase.CLOSED,
}
_LEAVING: Final = {Signal.LINK_LOST: Phase.CLOSED, Signal.FAILED: Phase.CLOSED}

MOVES: Final[Mapping[Phase, Mapping[Signal, Phase]]] = {
    Phase.WAITING: {
        Signal.DIALLED: Phase.LOGGING_ON,
        Signal.STOP: Phase.CLOSED,
        Signal.FAILED: Phase.CLOSED,
    },
    Phase.LOGGING_ON: {**_ONLINE, Signal.STOP: Phase.CLOSED},
    Phase.RECOVERING: {**_ONLINE, Signal.STOP: Phase.DRAINING},
    Phase.CURRENT: {**_ONLINE, Signal.STOP: Phase.LOGGING_OUT},
    Phase.DRAINING: {**_LEAVING, Signal.CAUGHT_UP: Phase.LOGGING_OUT},
    Phase.LOGGING_OUT: _LEAVING,
    Phase.CLOSED: {},
}
"""A signal that a phase does not list changes nothing."""

SHOWN: Final[Mapping[Phase, State]] = {
    Phase.WAITING: State.DISCONNECTED,
    Phase.LOGGING_ON: State.CONNECTING,
    Phase.RECOVERING: State.CONNECTING,
    Phase.CURRENT: State.ACTIVE,
    Phase.DRAINING: State.CLOSING,
    Phase.LOGGING_OUT: State.CLOSING,
    Phase.CLOSED: State.CLOSED,
}
