"""Where a session stands."""

from enum import Enum


class State(Enum):
    DISCONNECTED = "disconnected"
    """Waiting for the next attempt."""
    CONNECTING = "connecting"
    ACTIVE = "active"
    CLOSING = "closing"
    CLOSED = "closed"
